"""The exceptions that exactbisim raises on purpose."""


class ExactbisimError(Exception):
    """The root of every exception below."""


class InputError(ExactbisimError, ValueError):
    """Bad input, or input past a stated limit. The message names the place and the cause."""


class InvalidCertificate(ExactbisimError):
    """The checker rejected a certificate. `rule` names the rule that failed, and `place` where."""

    def __init__(self, rule: str, place: str, cause: str) -> None:
        super().__init__(rule, place, cause)
        self.rule, self.place, self.cause = rule, place, cause

    def __str__(self) -> str:
        return f"rule '{self.rule}' at {self.place}: {self.cause}"


class Undecided(ExactbisimError):
    """A question with no room for a third answer, such as `locate`, was not settled within its budget."""
