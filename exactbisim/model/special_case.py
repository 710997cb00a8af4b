"""Special cases of a system with tolerances: the same formulas, with narrower tolerances or with none."""

import itertools
import random
from collections.abc import Iterator
from fractions import Fraction

from flint import ctx

from exactbisim.model.entries import Entry
from exactbisim.model.expressions.intervals import Interval, point
from exactbisim.model.expressions.parser import parse
from exactbisim.model.expressions.ranges import Evaluation, unknowns
from exactbisim.model.expressions.terms import apply
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.resolution import Resolved
from exactbisim.model.system import System, scope_of

BITS = 256
MAX_PLANTS = 64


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
    inside, outside = scope_of(narrow), scope_of(wide)
    further = inside.named.keys() - outside.named.keys()
    if narrow.time != wide.time or not outside.named.keys() <= inside.named.keys() or further & {"pi", "π"}:
        return False
    pairs: list[tuple[Entry, Entry]] = [(inside.named[name], entry) for name, entry in outside.named.items()]
    for mine, theirs in ((narrow.A, wide.A), (narrow.B, wide.B), (narrow.U, wide.U)):
        if (len(mine), len(mine[0])) != (len(theirs), len(theirs[0])):
            return False
        pairs += [pair for rows in zip(mine, theirs) for pair in zip(*rows)]
    for given, allowed in pairs:
        if given != allowed:
            if isinstance(allowed, str) and parse(allowed).names & outside.known.keys():
                return False
            (low, high), taken = inner_range(outside.value(allowed)), outer_range(inside.value(given))
            if not low <= taken.low <= taken.high <= high:
                return False
    return True


def toleranced(system: System) -> list[str]:
    """The parameters, and dt, that are written with a tolerance, the relatively widest first."""
    scope = scope_of(system)
    values = {name: scope.known[name] for name, entry in scope.named.items() if "+/-" in str(entry)}
    ranges = {name: outer_range(value) for name, value in values.items() if isinstance(value, Term) and value.uncertain}
    return sorted(ranges, key=lambda name: -ranges[name].radius / ranges[name].magnitude)


def extreme_plants(system: System) -> Iterator[tuple[dict[str, Value], Resolved]]:
    """Plants that the system denotes: the nominal one, then some with each tolerance at an end.

    Each comes with the values of the parameters, and of the entries, that have a tolerance of their own.
    """
    scope = scope_of(system)
    written = {key: getattr(system, key) for key in "ABU"}
    matrices = {key: [list(map(scope.value, row)) for row in rows] for key, rows in written.items()}
    named = {name: scope.known[name] for name, entry in scope.named.items() if "+/-" in str(entry)}
    for key, rows in written.items():
        places = ((i, j) for i, row in enumerate(rows) for j, entry in enumerate(row) if "+/-" in str(entry))
        named |= {f"{key}({i + 1},{j + 1})": matrices[key][i][j] for i, j in places}
    noises, draw = unknowns(named.values())[0], random.Random(0)
    if 2 ** len(noises) <= MAX_PLANTS:
        corners = list(itertools.product((-1, 1), repeat=len(noises))) if noises else []
    else:
        corners = [tuple(draw.choices((-1, 1), k=len(noises))) for _ in range(MAX_PLANTS)]
    for corner in [(0,) * len(noises), *corners]:
        known: dict[Term, Value] = dict(zip(noises, map(Fraction, corner)))
        A, B, U = (tuple(tuple(_put_in(x, known) for x in row) for row in matrices[key]) for key in "ABU")
        dt = _put_in(scope.known["dt"], known) if system.time == "continuous" else None
        yield {name: _put_in(value, known) for name, value in named.items()}, Resolved(A, B, U, dt, rational=False)


def _put_in(value: Value, known: dict[Term, Value]) -> Value:
    if not isinstance(value, Term) or not value.uncertain:
        return value
    if value not in known:
        known[value] = apply("power" if value.op == "root" else value.op, [_put_in(arg, known) for arg in value.args])
    return known[value]
