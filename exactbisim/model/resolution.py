"""From a system as it was written to the values of its entries: the parameters are put in, each before its users."""

import graphlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias, cast

from exactbisim.errors import InputError
from exactbisim.model.entries import Entries, Entry, convert, placed, plain_tolerance
from exactbisim.model.expressions.parser import parse
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.terms import fold
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.transfer import Transfer, realise

Values: TypeAlias = tuple[tuple[Value, ...], ...]


@dataclass(frozen=True)
class Written:
    """What was given, which is all that equality looks at."""

    A: Entries
    B: Entries
    U: Entries
    time: str
    dt: Entry | None
    parameters: tuple[tuple[str, Entry], ...]
    name: str | None
    notes: tuple[str, ...] = field(compare=False)
    # Kept where its coefficients have names in them, since other values may cancel other factors.
    transfer: Transfer | None = field(compare=False, default=None)


@dataclass(frozen=True)
class Resolved:
    """A system with its parameters put in. `dt` is None in discrete time."""

    A: Values
    B: Values
    U: Values
    dt: Value | None
    rational: bool
    notes: tuple[str, ...] = ()  # those that hold only for these values of the parameters


def expressions(written: Written) -> list[str]:
    rows = (*written.A, *written.B, *written.U, [value for _, value in written.parameters])
    found = [entry for row in rows for entry in row if type(entry) is str]
    return found + (written.transfer.expressions if written.transfer else [])


def without_idle_dt(written: Written) -> Written:
    """In discrete time dt matters only where an entry names it, as in a forward Euler step."""
    if written.dt is None or written.time == "continuous":
        return written
    if any("dt" in entry and "dt" in parse(entry).names for entry in expressions(written)):
        return written
    return replace(written, dt=None, notes=(*written.notes, "dt is not used, as the system is in discrete time"))


class Scope:
    """The values of a system's parameters, and through them of its entries."""

    def __init__(self, written: Written) -> None:
        self.named = dict(written.parameters)
        if written.dt is not None and self.named.setdefault("dt", written.dt) != written.dt and written.dt != "dt":
            raise InputError(
                'dt is given both as a key and as a parameter, with different values: keep one, or dt = "dt"'
            )
        self.known: dict[str, Value] = {}
        self._shared: dict[str, Value] = {}
        for name in _in_order(self.named):
            self.known[name] = placed(self.named[name], "dt" if name == "dt" else f"parameter {name}", self.value)

    def value(self, entry: Entry) -> Value:
        if not isinstance(entry, str):
            return entry
        if entry in self._shared:
            return self._shared[entry]
        if term := plain_tolerance(entry):
            return term
        expression, known = parse(entry), self.known
        # Offer every name for a "did you mean", also those whose turn has not come.
        scope = known if expression.names <= known.keys() else dict.fromkeys(self.named, Fraction(1)) | known
        result = fold(expression.tree, scope)
        if "+/-" not in entry:  # two tolerances are two unknowns, even if they are typed alike
            self._shared[entry] = result
        return result


def resolve(written: Written) -> tuple[Written, Resolved]:
    """The values; and what was written, with the A and B that a transfer function has at these parameters."""
    scope = Scope(written)
    dt = None if written.dt is None else scope.known["dt"]
    if dt is not None and first_range(dt).low <= 0:
        raise InputError("dt must be positive" + (" over all of its tolerance" if isinstance(dt, Term) else ""))
    notes: tuple[str, ...] = ()
    if transfer := written.transfer:
        state = realise(transfer, scope.value, written.time)
        written = replace(written, A=state.A, B=state.B)
        if any(parse(entry).names for entry in transfer.expressions):
            notes = state.notes
        else:
            written = replace(written, notes=(*written.notes, *state.notes), transfer=None)
    matrices, rational = [], True
    for key, rows in zip("ABU", (written.A, written.B, written.U)):
        values = cast(Values, rows)
        if any(str in map(type, row) for row in rows):
            values = convert(rows, key, scope.value)
            rational &= not any(Term in map(type, row) for row in values)
        matrices.append(values)
    A, B, U = matrices
    return written, Resolved(A, B, U, dt if written.time == "continuous" else None, rational, notes)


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
