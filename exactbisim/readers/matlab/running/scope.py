"""The variables of a script, or of one call of a function."""

from bisect import bisect_left, insort
from dataclasses import dataclass, field

from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.values import Held


@dataclass
class Variable:
    held: Held
    lines: dict[int, None]  # that gave it this value, as an ordered set
    born: int  # how many possible stops came before it
    turn: int  # how many values were set before this one
    is_private: bool = False  # whether nothing else holds its matrix, which may then be changed in place


@dataclass
class Scope:
    """`others` is why variables may exist that are not listed: a file was loaded, or another script ran.

    `stops` are the places where the script may have ended. If a variable changes after one, its last value is in doubt.
    """

    variables: dict[str, Variable] = field(default_factory=dict)
    others: Unknown | None = None
    stops: list[Unknown] = field(default_factory=list)
    doubts: dict[str, Unknown] = field(default_factory=dict)
    cleared: dict[str, tuple[int, int]] = field(default_factory=dict)  # the line, and the turn
    globals: set[str] = field(default_factory=set)
    _fresh: set[str] = field(default_factory=set)  # the names that were set since all were last forgotten
    _sorted: list[str] = field(default_factory=list)  # the names of the variables
    _turns: int = 0

    def set(self, name: str, held: Held, line: int, in_part: bool = False) -> Variable:
        old = self.variables.get(name)
        self._note_change(name)
        lines = old.lines if old and in_part else {}
        lines[line] = None
        self._fresh.add(name)
        self._turns += 1
        if not old:
            insort(self._sorted, name)
        self.variables[name] = Variable(held, lines, old.born if old else len(self.stops), self._turns)
        return self.variables[name]

    def starting_with(self, start: str) -> list[str]:
        return self._sorted[bisect_left(self._sorted, start) : bisect_left(self._sorted, f"{start}\U0010ffff")]

    def _note_change(self, name: str) -> None:
        if (old := self.variables.get(name)) and old.born < len(self.stops):
            self.doubts[name] = self.stops[old.born]

    def clear(self, name: str, line: int) -> None:
        if name in self.variables:
            self._note_change(name)
            del self.variables[name]
            del self._sorted[bisect_left(self._sorted, name)]
            self.cleared[name] = line, self._turns

    def forget(self, name: str, why: Unknown) -> None:
        self.set(name, why, why.line, in_part=True)

    def forget_all(self, why: Unknown, adds_others: bool = True) -> None:
        while self._fresh:
            variable = self.variables.get(name := self._fresh.pop())
            if variable and not isinstance(variable.held, Unknown):
                self._note_change(name)
                variable.held = why
        self.others = why if adds_others else self.others

    def close(self) -> None:
        for name, why in self.doubts.items():
            self.forget(name, why)
