"""Whether one system is a special case of another: the same formulas, with narrower tolerances."""

from fractions import Fraction

from flint import ctx

from exactbisim.model.entries import Entry
from exactbisim.model.expressions.intervals import Interval, point
from exactbisim.model.expressions.parser import parse
from exactbisim.model.expressions.ranges import Evaluation, unknowns
from exactbisim.model.expressions.values import Value
from exactbisim.model.system import System, scope_of

BITS = 256


def inner_range(value: Value) -> tuple[Fraction, Fraction]:
    """Two numbers such that the value takes all between them: it is continuous, and these are at two of its corners."""
    with ctx.workprec(BITS):
        ends = [Evaluation(dict.fromkeys(unknowns([value])[0], point(end))).range(value) for end in (-1, 1)]
    return min(end.high for end in ends), max(end.low for end in ends)


def outer_range(value: Value) -> Interval:
    with ctx.workprec(BITS):
        return Evaluation({}).range(value)


def is_within(narrow: System, wide: System) -> bool:
    """True only if each plant that `narrow` denotes is one that `wide` denotes.

    Each entry, parameter and dt of `wide` must be the same text in `narrow`. Or else it is free: it names no parameter,
    so that its tolerances are its own, and it takes every value that its counterpart can.
    """
    if narrow.time != wide.time or (narrow.dt is None) != (wide.dt is None):
        return False
    if not wide.parameters.keys() <= narrow.parameters.keys() or {"pi", "π"} & (
        narrow.parameters.keys() - wide.parameters.keys()
    ):
        return False
    pairs: list[tuple[Entry, Entry]] = [(narrow.parameters[name], entry) for name, entry in wide.parameters.items()]
    if narrow.dt is not None and wide.dt is not None:
        pairs.append((narrow.dt, wide.dt))
    for mine, theirs in ((narrow.A, wide.A), (narrow.B, wide.B), (narrow.U, wide.U)):
        if (len(mine), len(mine[0])) != (len(theirs), len(theirs[0])):
            return False
        pairs += [pair for rows in zip(mine, theirs) for pair in zip(*rows)]
    inside, outside = scope_of(narrow), scope_of(wide)
    for given, allowed in pairs:
        if given != allowed:
            if isinstance(allowed, str) and parse(allowed).names & outside.known.keys():
                return False
            (low, high), taken = inner_range(outside.value(allowed)), outer_range(inside.value(given))
            if not low <= taken.low <= taken.high <= high:
                return False
    return True
