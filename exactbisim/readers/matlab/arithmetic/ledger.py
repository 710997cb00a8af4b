"""What one reading of a script keeps count of: its work, and the scalars that may become parameters.

Arithmetic deep down must reach this, so it is found through a context variable and not handed to every function.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from exactbisim.readers.matlab.arithmetic.formula import Parameter, Scalar

MAX_STEPS = 100_000  # of all loops together
MAX_OPERATIONS = 1_000_000  # beyond the allowance of each statement
MAX_ELEMENTS = 1024**2  # of one array, zeros included
MAX_CALLS = 16  # of local functions within one another
COST_OF_CALL = 25  # operations
_ALLOWANCE = 20  # operations for each name, number or operator, so that a long script never runs out by length alone
_SPARE_OPERATIONS = 50_000
_SPARE_AT_ONCE = 5_000


class Unknown(Exception):
    """A value that cannot be worked out. It is raised through expressions, and then kept in the variable's place.

    `cause` completes "line 7 ...", and `advice` is the way out, where there is a better one than to save a file.
    """

    def __init__(self, cause: str, line: int = 0, advice: str = "") -> None:
        super().__init__(cause)
        self.cause, self.line, self.advice = cause, line, advice

    def at(self, line: int) -> "Unknown":
        """A copy without a traceback, blamed on `line` unless an earlier line has the blame."""
        return Unknown(self.cause, self.line or line, self.advice)


class Ledger:
    """`is_needed` says whether the system depends on the statement at hand. The others share a small spare budget."""

    def __init__(self) -> None:
        self.parameters: list[Parameter] = []
        self.fixed: set[int] = set()  # the parameters that decided a size, a subscript or a branch
        self.supplied: dict[str, Scalar] = {}  # names that the script leaves to the caller: dt, or those of a sweep
        self.symbols: dict[str, Scalar] = {}
        self.is_octave = False  # whether the script shows that it is not for MATLAB
        self.line = 0  # of the statement at hand
        self.is_needed = True
        self.left = {True: MAX_OPERATIONS, False: _SPARE_OPERATIONS}
        self.steps = 0
        self.loops = 0  # that are open

    def allow(self, size: int) -> None:
        self.left[self.is_needed] = max(self.left[self.is_needed], 0) + _ALLOWANCE * size

    def spend(self, operations: int) -> None:
        if operations > self.left[self.is_needed] or (not self.is_needed and operations > _SPARE_AT_ONCE):
            raise Unknown(f"passes the limit of {MAX_OPERATIONS:,} operations")
        self.left[self.is_needed] -= operations

    def owe(self, operations: int) -> None:
        """Count work that must be done in any case. The loop around it stops at its next step."""
        self.left[True] -= operations

    def step(self, ahead: int = 0) -> None:
        self.steps += 1
        if self.steps + ahead > MAX_STEPS:
            raise Unknown(f"passes the limit of {MAX_STEPS:,} loop steps")
        self.spend(2)


_CURRENT: ContextVar[Ledger] = ContextVar("ledger")
current = _CURRENT.get


def spend(operations: int) -> None:
    current().spend(operations)


@contextmanager
def opened() -> Iterator[Ledger]:
    token = _CURRENT.set(Ledger())
    try:
        yield current()
    finally:
        _CURRENT.reset(token)
