"""The memory of a beam search, which keeps only the best few words of each length."""

import numpy as np

from exactbisim.rigorous.algebra import Array


class Trail:
    """For each length, the parent and the last step of each word that was kept."""

    def __init__(self) -> None:
        self._levels: list[tuple[Array, Array]] = []

    def __len__(self) -> int:
        return len(self._levels)

    def keep(self, scores: Array, allowed: Array, width: int, parents: Array, steps: Array) -> Array:
        """Of the allowed children, those with the least scores. In this order they are the next parents."""
        kept = np.flatnonzero(allowed)
        kept = kept[np.argsort(scores[kept], kind="stable")[:width]]
        self._levels.append((parents[kept], steps[kept]))
        return kept

    def path(self, index: int, length: int | None = None) -> list[int]:
        """The steps of one of the words that were kept at this length, or else last."""
        found = []
        for parents, steps in reversed(self._levels[:length]):
            found.append(int(steps[index]))
            index = parents[index]
        return found[::-1]
