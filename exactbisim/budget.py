"""Time limits and progress. Effort is counted apart from time, so that results don't depend on the machine's load."""

import math
import numbers
import time
from collections.abc import Callable

from exactbisim.errors import InputError


class OutOfTime(Exception):
    """Raised by `Budget.tick`; whoever set the limit catches it."""


class Budget:
    def __init__(self, timeout: float | None, progress: Callable[[str], None] | None = None) -> None:
        self.deadline = math.inf if timeout is None else time.monotonic() + timeout
        self.progress = progress
        self._words = [""]  # shared with each portion

    @property
    def words(self) -> str:
        return self._words[0]

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def tick(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime
        if self.progress:
            self.progress(self.words)

    def say(self, words: str) -> None:
        """Name the work in hand."""
        self._words[0] = words
        self.tick()

    def portion(self, share: float, most: float = math.inf) -> "Budget":
        """A budget that ends when `share` of the time left has passed, or `most` seconds."""
        part = Budget(min(self.remaining() * share, most), self.progress)
        part._words = self._words
        return part


def budget_of(timeout: object, progress: Callable[[str], None] | None = None) -> Budget:
    """From a timeout that a user gave."""
    if timeout is None:
        return Budget(None, progress)
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real) or timeout < 0 or timeout != timeout:
        raise InputError(f"timeout: expected a number of seconds, 0 or more, not {timeout!r}")
    return Budget(float(timeout) if timeout < 10**300 else None, progress)
