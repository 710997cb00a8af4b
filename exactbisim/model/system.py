"""`System`, and the operations on it that are not public."""

import graphlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from types import MappingProxyType
from typing import Any, TypeAlias, cast

from exactbisim.errors import InputError
from exactbisim.model import shapes, statespace
from exactbisim.model.entries import Entries, Entry, Reader, convert, counted, placed
from exactbisim.model.expressions.parser import NAME, parse, plain
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.terms import fold
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.limits import MAX_PARAMETERS, at_most, quoted
from exactbisim.model.numbers import text

TIMES = ("discrete", "continuous")
Values: TypeAlias = tuple[tuple[Value, ...], ...]


@dataclass(frozen=True)
class _Written:
    """What was given, which is all that equality looks at."""

    A: Entries
    B: Entries
    U: Entries
    time: str
    dt: Entry | None
    parameters: tuple[tuple[str, Entry], ...]
    name: str | None
    notes: tuple[str, ...] = field(compare=False)


@dataclass(frozen=True)
class Resolved:
    """A system with its parameters put in. `dt` is None in discrete time."""

    A: Values
    B: Values
    U: Values
    dt: Value | None
    rational: bool


class System:
    """x⁺ = Ax + Bu with u among the rows of U; or ẋ = Ax + Bu with u held for a time dt.

    A, B and U are lists, arrays, SymPy or flint matrices, or MATLAB literals; A may also be a state-space object of
    python-control or SciPy. B defaults to the identity. In place of U, `levels` lists the values of each channel.
    An entry is a number or an expression in `parameters`, such as "-R/L", "sqrt(3)/2" or "0.49 +/- 0.01".
    `time` is "discrete", the default, or "continuous". A binary float means its shortest decimal, or with
    `floats="binary"` its exact value.

    >>> System("1/3", U=[0, 1])
    <System: 1 state, 2 inputs>
    """

    __slots__ = ("_resolved", "_written")
    _written: _Written
    _resolved: Resolved

    def __init__(
        self,
        A: Any,
        B: Any = None,
        U: Any = None,
        *,
        levels: Any = None,
        name: str | None = None,
        time: str | None = None,
        dt: Any = None,
        parameters: Mapping[Any, Any] | None = None,
        floats: str = "shortest",
    ) -> None:
        reader = Reader(floats)
        if name is not None and not isinstance(name, str):
            raise InputError("name must be text, in quotes")
        if name and not name.isascii() and re.search("[\ud800-\udfff]", name):
            raise InputError("name is not valid Unicode")
        time = _time(time)
        if isinstance(A, System):
            raise InputError("A is a System already; pass its attributes, as in System(s.A, s.B, U=...)")
        if statespace.is_model(A):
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
        A, has_B = shapes.state_matrix(A, reader), B is not None
        B = shapes.input_matrix(B, len(A), reader) if has_B else shapes.identity(len(A))
        if levels is None:
            U = shapes.inputs(U, len(B[0]), has_B, reader)
        else:
            U = shapes.product_of_levels(levels, len(B[0]), reader)
        dt = None if dt is None else placed(dt, "dt", reader.entry)
        named = () if parameters is None else _parameters(parameters, reader)
        _fill(self, _Written(A, B, U, time or "discrete", dt, named, name, reader.notes))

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
        return self._written.notes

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
        return _unpickle, (definition(self), self.name, self.notes)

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


def _parameters(given: Any, reader: Reader) -> tuple[tuple[str, Entry], ...]:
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
    return tuple(sorted(found.items()))


def _fill(system: System, written: _Written) -> System:
    written = _without_idle_dt(written)
    object.__setattr__(system, "_written", written)
    object.__setattr__(system, "_resolved", _resolve(written))
    return system


def _unpickle(keys: dict[str, Any], name: str | None, notes: tuple[str, ...]) -> System:
    """Stored pickles name this function and its module, so neither can move."""
    return with_notes(System(**keys, name=name), notes)


def _expressions(written: _Written) -> list[str]:
    rows = (*written.A, *written.B, *written.U, [value for _, value in written.parameters])
    return [entry for row in rows for entry in row if type(entry) is str]


def _without_idle_dt(written: _Written) -> _Written:
    """In discrete time dt matters only where an entry names it, as in a forward Euler step."""
    if written.dt is None or written.time == "continuous":
        return written
    if any("dt" in parse(entry).names for entry in _expressions(written)):
        return written
    return replace(written, dt=None, notes=(*written.notes, "dt is not used, as the system is in discrete time"))


def _resolve(written: _Written) -> Resolved:
    named = dict(written.parameters)
    if written.dt is not None and named.setdefault("dt", written.dt) != written.dt and written.dt != "dt":
        raise InputError('dt is given both as a key and as a parameter, with different values: keep one, or dt = "dt"')
    known: dict[str, Value] = {}
    shared: dict[str, Value] = {}
    rational = True

    def value(entry: Entry) -> Value:
        nonlocal rational
        if not isinstance(entry, str):
            return entry
        if entry in shared:
            rational &= isinstance(shared[entry], Fraction)
            return shared[entry]
        expression = parse(entry)
        # Offer every name for a "did you mean", also those whose turn has not come.
        scope = known if expression.names <= known.keys() else dict.fromkeys(named, Fraction(1)) | known
        result = fold(expression.tree, scope)
        rational &= isinstance(result, Fraction)
        if "+/-" not in entry:  # two tolerances are two unknowns, even if they are typed alike
            shared[entry] = result
        return result

    for name in _in_order(named):
        known[name] = placed(named[name], "dt" if name == "dt" else f"parameter {name}", value)
    dt = None if written.dt is None else known["dt"]
    if dt is not None and first_range(dt).low <= 0:
        raise InputError("dt must be positive" + (" over all of its tolerance" if isinstance(dt, Term) else ""))
    rational = True
    A, B, U = (
        convert(rows, key, value) if any(str in map(type, row) for row in rows) else cast(Values, rows)
        for key, rows in zip("ABU", (written.A, written.B, written.U))
    )
    return Resolved(A, B, U, dt if written.time == "continuous" else None, rational)


def _in_order(named: Mapping[str, Entry]) -> Iterable[str]:
    """Each name after those it refers to."""
    uses = {name: sorted(parse(entry).names & named.keys()) for name, entry in named.items() if isinstance(entry, str)}
    if not any(uses.values()):
        return named
    try:
        return list(graphlib.TopologicalSorter({name: uses.get(name, []) for name in named}).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        shown = cycle if len(cycle) <= 12 else [*cycle[:10], "...", cycle[-1]]
        raise InputError(f"parameters refer to each other in a cycle: {' → '.join(shown)}") from None


def resolved(system: System) -> Resolved:
    """The values of the entries. It is a function, as are those below, to keep it out of the public class."""
    return system._resolved


def definition(system: System) -> dict[str, Any]:
    """The file's keys with strings for values, such that `System(**definition(s), name=s.name) == s`."""

    def words(entry: Entry) -> str:
        return entry if isinstance(entry, str) else text(entry)

    keys: dict[str, Any] = {key: [list(map(words, row)) for row in getattr(system, key)] for key in "ABU"}
    if system.dt is not None:
        keys |= {"time": system.time, "dt": words(system.dt)}
    if system.parameters:
        keys["parameters"] = {name: words(value) for name, value in system.parameters.items()}
    return keys


def is_plain(system: System) -> bool:
    """Whether A, B and U are just rational numbers in discrete time, with no parameters."""
    return system.dt is None and not system._written.parameters and not _expressions(system._written)


def with_values(system: System, values: Mapping[str, Fraction]) -> System:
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


def with_notes(system: System, notes: Iterable[str]) -> System:
    copy = object.__new__(System)
    object.__setattr__(copy, "_written", replace(system._written, notes=(*system.notes, *notes)))
    object.__setattr__(copy, "_resolved", system._resolved)
    return copy
