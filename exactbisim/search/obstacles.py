"""How a search ends without a witness."""

from exactbisim.rigorous.dynamics import Step


class Obstacle(Exception):
    """A search that has ended without a witness. The message tells the user why."""


class TooWide(Obstacle):
    """The obstacle is the width of the box; a narrower one might be decided."""

    def __init__(self, cause: str, pairs: list[Step] | None = None) -> None:
        super().__init__(cause)
        self.pairs = pairs or []  # of inputs whose pieces are apart at the midpoint, but not by enough
