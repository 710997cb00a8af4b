"""What a run may spend: counted effort, which chooses among results, and time, which only stops the work.

Effort is counted by the search, in about microseconds of a desktop's work, and is the same in every run. So a run that
the clock has not stopped gives the same bytes on a slow machine. A `Budget` remembers whether the clock has.
"""

import math
import numbers
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exactbisim.errors import InputError

SECOND = 1_000_000  # of effort
RESERVE = 0.15  # of the time left; writing and checking a certificate seldom take a tenth of the search for it


class OutOfTime(Exception):
    """Raised by `Budget.tick`."""


class _OutOfEffort(Exception):
    """Raised by `Budget.spend`. It ends the `with` block whose limit was passed."""


class Budget:
    """One object serves a whole run. No `with` block of it may hold a `yield`, or its limit would bind the caller."""

    def __init__(self, timeout: float | None, progress: Callable[[str], None] | None = None) -> None:
        self.deadline = self._last_deadline = math.inf if timeout is None else time.monotonic() + timeout
        self.progress, self.words = progress, ""
        self.effort, self._most_effort = 0, math.inf
        self.timed_out = False

    def remaining(self) -> float:
        """In seconds, for a library that needs a timer of its own. `tick` afterwards, in case that stopped it."""
        return self.deadline - time.monotonic()

    def effort_left(self) -> float:
        return self._most_effort - self.effort

    def tick(self, grace: float = 0) -> None:
        if time.monotonic() > self.deadline + grace:
            self.timed_out = True
            raise OutOfTime
        if self.progress:
            self.progress(self.words)

    def say(self, words: str) -> None:
        """Name the work in hand."""
        self.words = words
        self.tick()

    def spend(self, effort: int) -> None:
        """Count some work, and look at the clock."""
        self.effort += effort
        if self.effort > self._most_effort:
            raise _OutOfEffort
        self.tick()

    @contextmanager
    def at_most(self, effort: float) -> Iterator[None]:
        """Leave the block, with no exception, once it has spent more than this."""
        outer = self._most_effort
        self._most_effort = min(outer, self.effort + effort)
        try:
            yield
        except _OutOfEffort:
            if self.effort > outer:
                raise
        finally:
            self._most_effort = outer

    @contextmanager
    def optional(self, effort: float = math.inf) -> Iterator[None]:
        """As `at_most`, for work that may be dropped: it is also left just in time to finish what is known by then."""
        outer = self.deadline
        if outer < math.inf:
            self.deadline = min(outer, self._last_deadline - RESERVE * (self._last_deadline - time.monotonic()))
        try:
            with self.at_most(effort):
                yield
        except OutOfTime:
            self.timed_out = True
        finally:
            self.deadline = outer


def budget_of(timeout: object, progress: Callable[[str], None] | None = None) -> Budget:
    """From a timeout that a user gave."""
    if timeout is None:
        return Budget(None, progress)
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real) or timeout < 0 or timeout != timeout:
        raise InputError(f"timeout: expected a number of seconds, 0 or more, not {timeout!r}")
    return Budget(float(timeout) if timeout < 10**300 else None, progress)
