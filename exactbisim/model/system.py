"""`System`, and the operations on it that are not public."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model import shapes, statespace, transfer
from exactbisim.model.entries import Entries, Entry, Reader, counted, placed
from exactbisim.model.expressions.parser import NAME, parse, plain
from exactbisim.model.limits import MAX_PARAMETERS, at_most, quoted
from exactbisim.model.numbers import text
from exactbisim.model.resolution import Resolved, Scope, Written, expressions, resolve, without_idle_dt

TIMES = ("discrete", "continuous")


class Caution(str):
    """A note that the plant was probably misread. A report puts it next to the verdict, and `load` warns of it."""


class System:
    """x⁺ = Ax + Bu with u among the rows of U; or ẋ = Ax + Bu with u held for a time dt.

    A, B and U are lists, arrays, SymPy or flint matrices, or MATLAB literals. B defaults to the identity. In place of
    A and B, give a model of python-control, SciPy or SymPy, or a transfer function's `numerator` and `denominator`,
    highest power first. In place of U, `levels` lists the values of each channel.
    An entry is a number or an expression in `parameters`, such as "-R/L", "sqrt(3)/2" or "0.49 +/- 0.01".
    `time` is "discrete", the default, or "continuous". A binary float means its shortest decimal, or with
    `floats="binary"` its exact value.

    >>> System("1/3", U=[0, 1])
    <System: 1 state, 2 inputs>
    """

    __slots__ = ("_resolved", "_written")
    _written: Written
    _resolved: Resolved

    def __init__(
        self,
        A: Any = None,
        B: Any = None,
        U: Any = None,
        *,
        levels: Any = None,
        name: str | None = None,
        time: str | None = None,
        dt: Any = None,
        parameters: Mapping[Any, Any] | None = None,
        floats: str = "shortest",
        numerator: Any = None,
        denominator: Any = None,
    ) -> None:
        reader = Reader(floats)
        if name is not None and not isinstance(name, str):
            raise InputError("name must be text, in quotes")
        if name and not name.isascii() and re.search("[\ud800-\udfff]", name):
            raise InputError("name is not valid Unicode")
        time = _time(time)
        if isinstance(A, System):
            raise InputError("A is a System already; pass its attributes, as in System(s.A, s.B, U=...)")
        named = {} if parameters is None else _parameters(parameters, reader)
        if numerator is not None or denominator is not None:
            if A is not None or B is not None:
                raise InputError("numerator and denominator stand in place of A and B: keep one pair")
            A = transfer.from_keys(numerator, denominator, named, reader)
        elif A is None:
            raise InputError("A is missing: give A, or a transfer function's numerator and denominator")
        elif statespace.is_model(A):
            A, B, time, dt = statespace.unpack(A, B, time, dt, reader)
        if dt is not None and time is None:
            raise InputError(
                'dt is given without time, which is ambiguous: say time = "continuous" to sample A and B '
                'with a zero-order hold, or time = "discrete" if they are already sampled'
            )
        if dt is None and time == "continuous":
            raise InputError("a continuous-time system needs its sampling time: give dt")
        if (U is None) == (levels is None):
            raise InputError(
                "the inputs are missing: give U, one input a row, or levels for each channel"
                if U is None
                else "both U and levels are given: keep one"
            )
        if isinstance(A, transfer.Transfer):
            function, named = transfer.with_named_lead(A, named)
            A, B, channels, why = (), (), 1, "a transfer function has one channel"  # `resolve` makes A and B
        else:
            function, A = None, shapes.state_matrix(A, reader)
            why = f"without B an input has {len(A)}, as the state has" if B is None else ""
            B = shapes.identity(len(A)) if B is None else shapes.input_matrix(B, len(A), reader)
            channels = len(B[0])
        if levels is None:
            U = shapes.inputs(U, channels, why or f"B has {counted(channels, 'column')}", reader)
        else:
            U = shapes.product_of_levels(levels, channels, reader)
        dt = None if dt is None else placed(dt, "dt", reader.entry)
        in_order = tuple(sorted(named.items()))
        _fill(self, Written(A, B, U, time or "discrete", dt, in_order, name, reader.notes, function))

    @property
    def A(self) -> Entries:
        """Rows of entries, each a `Fraction` or the text of an expression; so too `B` and `U`."""
        return self._written.A

    @property
    def B(self) -> Entries:
        return self._written.B

    @property
    def U(self) -> Entries:
        return self._written.U

    @property
    def time(self) -> str:
        return self._written.time

    @property
    def dt(self) -> Entry | None:
        return self._written.dt

    @property
    def parameters(self) -> Mapping[str, Entry]:
        return MappingProxyType(dict(self._written.parameters))

    @property
    def name(self) -> str | None:
        return self._written.name

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about how the input was read."""
        return (*self._written.notes, *self._resolved.notes)

    def to_sympy(self) -> dict[str, Any]:
        """SymPy matrices "A", "B" and "U", "dt" or None, and "parameters" from each symbol to its expression."""
        import sympy

        from exactbisim.model.symbolic import to_sympy

        named = self.parameters
        rows = {key: [[to_sympy(x, named) for x in row] for row in getattr(self, key)] for key in "ABU"}
        return {key: sympy.Matrix(entries) for key, entries in rows.items()} | {
            "dt": None if self.dt is None else to_sympy(self.dt, named),
            "parameters": {sympy.Symbol(name): to_sympy(value, named) for name, value in named.items()},
        }

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError("a System cannot be changed; make a new one")

    def __delattr__(self, key: str) -> None:
        raise AttributeError("a System cannot be changed; make a new one")

    def __eq__(self, other: object) -> bool:
        return self._written == other._written if isinstance(other, System) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._written)

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle's early protocols write a Fraction with str, which refuses long integers.
        return _unpickle, (definition(self), self.name, self._written.notes)

    def __repr__(self) -> str:
        parts = [counted(len(self.A), "state"), counted(len(self.U), "input")]
        parts += ["sampled"] if self.time == "continuous" else []
        parts += [counted(len(self.parameters), "parameter")] if self.parameters else []
        return f"<System{' ' + quoted(self.name) if self.name else ''}: {', '.join(parts)}>"


def _time(time: Any) -> str | None:
    if time is None:
        return None
    if not isinstance(time, str) or time.strip().lower() not in TIMES:
        raise InputError(f'time is {quoted(time)}, but must be "discrete" or "continuous"')
    return time.strip().lower()


def _parameters(given: Any, reader: Reader) -> dict[str, Entry]:
    if not isinstance(given, Mapping):
        raise InputError("parameters must be a table of names and values")
    at_most(len(given), MAX_PARAMETERS, "names", "parameters")
    found: dict[str, Entry] = {}
    for key, value in given.items():
        name = plain(str(key)).strip()  # a SymPy symbol serves as a key
        if not NAME.fullmatch(name):
            raise InputError(f"parameters: {quoted(key)} is not a name: use letters, digits and _, a letter first")
        if name in found:
            raise InputError(f"parameters: {quoted(name)} is repeated")
        found[name] = placed(value, f"parameter {name}", reader.entry)
    return found


def _fill(system: System, written: Written) -> System:
    written, values = resolve(without_idle_dt(written))
    object.__setattr__(system, "_written", written)
    object.__setattr__(system, "_resolved", values)
    return system


def _unpickle(keys: dict[str, Any], name: str | None, notes: tuple[str, ...]) -> System:
    """Stored pickles name this function and its module, so neither can move."""
    return with_notes(System(**keys, name=name), notes)


def resolved(system: System) -> Resolved:
    """The values of the entries. It is a function, as are those below, to keep it out of the public class."""
    return system._resolved


def scope_of(system: System) -> Scope:
    return Scope(system._written)


def definition(system: System, as_matrices: bool = False) -> dict[str, Any]:
    """The file's keys with strings for values, such that `System(**definition(s), name=s.name) == s`.

    A transfer function with parameters stays one, so that these can be given other values; unless `as_matrices`.
    """

    def words(entry: Entry) -> str:
        return entry if isinstance(entry, str) else text(entry)

    keys: dict[str, Any] = {key: [list(map(words, row)) for row in getattr(system, key)] for key in "ABU"}
    if (function := system._written.transfer) and not as_matrices:
        numerator, denominator = (list(map(words, row)) for row in (*function.numerators, function.denominator))
        keys = {"numerator": numerator, "denominator": denominator, "U": keys["U"]}
    if system.dt is not None:
        keys |= {"time": system.time, "dt": words(system.dt)}
    if system.parameters:
        keys["parameters"] = {name: words(value) for name, value in system.parameters.items()}
    return keys


def is_plain(system: System) -> bool:
    """Whether A, B and U are just rational numbers in discrete time, with no parameters."""
    return system.dt is None and not system._written.parameters and not expressions(system._written)


def moves_with_dt(system: System) -> bool:
    """Whether A, B or U depends on dt, or on a parameter that dt is made from."""
    named = {"dt": system.dt} | dict(system.parameters)

    def names_behind(entries: Iterable[Entry | None]) -> set[str]:
        found, waiting = set[str](), list(entries)
        while waiting:
            if isinstance(entry := waiting.pop(), str):
                fresh = (parse(entry).names & named.keys()) - found
                found |= fresh
                waiting += [named[name] for name in fresh]
        return found

    entries = {entry for rows in (system.A, system.B, system.U) for row in rows for entry in row if type(entry) is str}
    return not names_behind(entries).isdisjoint(names_behind(["dt"]))


def with_values(system: System, values: Mapping[str, Entry]) -> System:
    """The system with other values for some of its parameters, or for "dt". A tolerance goes with the old value."""
    written = system._written
    named, dt = dict(written.parameters), written.dt
    reader = Reader("shortest")
    for name, value in values.items():
        if name not in named and not (name == "dt" and dt is not None):
            choices = ", ".join(sorted({*named, *(["dt"] if dt is not None else [])})) or "none"
            raise InputError(f"the system has no parameter {quoted(name)}; it has {choices}")
        entry = placed(value, f"parameter {name}", reader.entry)
        if name in named:
            named[name] = entry
        if name == "dt" and dt not in (None, "dt"):
            dt = entry
    return _fill(object.__new__(System), replace(written, parameters=tuple(named.items()), dt=dt))


def cautions(system: System) -> list[str]:
    return [note for note in system.notes if isinstance(note, Caution)]


def with_notes(system: System, notes: Iterable[str]) -> System:
    copy = object.__new__(System)
    object.__setattr__(copy, "_written", replace(system._written, notes=(*system._written.notes, *notes)))
    object.__setattr__(copy, "_resolved", system._resolved)
    return copy
