"""Enclosing a system that is irrational, uncertain or sampled, at whatever precision that takes."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias, TypeVar

from flint import ctx

from exactbisim.errors import Undecided
from exactbisim.model.enclosure.box import Enclosure, Radii
from exactbisim.model.enclosure.hold.sampling import Hold
from exactbisim.model.expressions.intervals import ZERO, Interval, Unsure, binary_exponent, length
from exactbisim.model.expressions.ranges import Evaluation, Tick, tight_range, unknowns
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.limits import MAX_BITS
from exactbisim.model.numbers import Matrix
from exactbisim.model.resolution import Resolved

Ball: TypeAlias = tuple[Fraction, Fraction]  # a midpoint and a radius
T = TypeVar("T")

_NOTHING = Fraction(0)
_GUARD = 32
_SPLITS = 6


class _Listed:
    """Entries that are given as they stand, with the methods of `Hold`."""

    def __init__(self, values: Sequence[Value], tick: Tick) -> None:
        self.values, self.tick = values, tick
        self.unknowns, _ = unknowns(values)

    def nominal(self) -> list[Interval]:
        return list(map(Evaluation(dict.fromkeys(self.unknowns, ZERO), self.tick).range, self.values))

    def refinements(self, extra: int) -> Iterator[list[Interval] | None]:
        for splits in range(_SPLITS, _SPLITS + 2 * extra + 1, 2):
            ranges = {value: tight_range(value, splits, self.tick) for value in dict.fromkeys(self.values)}
            yield [ranges[value] for value in self.values]


def _settled(
    source: Hold | _Listed, precision: int, goal: Callable[[list[Interval]], bool]
) -> tuple[int, list[Interval]]:
    """Double the precision until the nominal system meets the goal, or no number within the limits could need more."""
    most = max(4 * MAX_BITS, 16 * precision)
    while True:
        try:
            with ctx.workprec(precision):
                nominal = source.nominal()
                if isinstance(source, _Listed):  # an operation may be defined at the centre sooner than on the box
                    list(map(Evaluation({}, source.tick).range, source.values))
            if precision > most or goal(nominal):
                return precision, nominal
        except Unsure:
            if precision > most:
                raise
        precision *= 2


def _narrowing(source: Hold | _Listed, extra: int) -> Iterator[list[Interval]]:
    best = None
    for ranges in source.refinements(extra):
        if ranges is not None:
            yield (best := ranges if best is None else [old & new for old, new in zip(best, ranges)])


def _unit(entry: Interval, bits: int) -> Fraction:
    """The last binary place that counts. Relative accuracy stops at 2^(−8·bits): a fast mode may be e^(−10⁶)."""
    return Fraction(2) ** max(binary_exponent(entry.magnitude) - bits, -8 * bits)


def _enclosed(source: Hold | _Listed, bits: int) -> list[Interval]:
    precision, best = _settled(
        source, bits + _GUARD, lambda ranges: all(not x.radius or 8 * x.radius <= _unit(x, bits) for x in ranges)
    )
    if not source.unknowns:
        return best
    history: list[list[Interval]] = []
    with ctx.workprec(precision):
        for best in _narrowing(source, 0):
            history.append(best)
            # Stop once a split along each unknown has gained under 1%.
            earlier = history[-1 - len(source.unknowns) :][0] if len(history) > len(source.unknowns) else None
            if earlier and all(100 * new.radius >= 99 * old.radius for old, new in zip(earlier, best)):
                break
    if not history:
        raise Undecided("the tolerances are too wide: no useful bound on exp(A·dt) holds over all of them")
    return best


def _short(entry: Interval, bits: int, as_typed: bool) -> Ball:
    """A midpoint and a radius, with a margin of a quarter unit for a later Arb that rounds otherwise."""
    centre, radius = entry.centre, entry.radius
    if not radius or (entry.exact and (as_typed or length(centre) + length(radius) <= 2 * bits)):
        return centre, radius
    unit = max(_unit(entry, bits), Fraction(2) ** (binary_exponent(radius) - min(20, 2 + bits // 6)))
    middle = round(centre / unit) * unit
    return middle, -(-(radius + abs(middle - centre) + unit / 4) // unit) * unit


def around_values(values: Sequence[Value], bits: int, tick: Tick) -> list[Ball]:
    terms = [*dict.fromkeys(value for value in values if type(value) is Term)]
    ranges = _enclosed(_Listed(terms, tick), bits)
    balls = {term: _short(entry, bits, as_typed=term.size <= 5) for term, entry in zip(terms, ranges)}
    return [balls[value] if isinstance(value, Term) else (value, _NOTHING) for value in values]


def box_around(system: Resolved, bits: int, tick: Tick) -> Enclosure:
    if system.dt is None:
        balls = around_values(_side_by_side(system.A, system.B), bits, tick)
    else:
        balls = [_short(entry, bits, as_typed=False) for entry in _enclosed(Hold(system, system.dt, tick), bits)]
    balls += around_values(_side_by_side(system.U), bits, tick)
    centres, radii = (_matrices(part, len(system.A), len(system.B[0])) for part in zip(*balls))
    return Enclosure(*centres, Radii(*radii) if any(radius for _, radius in balls) else None)


def _side_by_side(*matrices: Sequence[Sequence[T]]) -> list[T]:
    """The entries of [A B], row by row."""
    return [entry for rows in zip(*matrices) for row in rows for entry in row]


def _matrices(entries: tuple[Fraction, ...], states: int, channels: int) -> tuple[Matrix, Matrix, Matrix]:
    width = states + channels
    rows = [entries[at : at + width] for at in range(0, states * width, width)]
    U = tuple(entries[at : at + channels] for at in range(states * width, len(entries), channels))
    return tuple(row[:states] for row in rows), tuple(row[states:] for row in rows), U


def box_holds(box: Enclosure, system: Resolved, tick: Tick) -> bool:
    radius = box.radius or Radii(*(tuple((_NOTHING,) * len(row) for row in rows) for rows in (box.A, box.B, box.U)))
    for key in "ABU":
        shapes = [list(map(len, getattr(holder, key))) for holder in (box, radius, system)]
        if not shapes[0] == shapes[1] == shapes[2]:
            return False
    plant = [*zip(_side_by_side(box.A, box.B), _side_by_side(radius.A, radius.B))]
    if not hold_values([*zip(_side_by_side(box.U), _side_by_side(radius.U))], _side_by_side(system.U), tick):
        return False
    if system.dt is None:
        return hold_values(plant, _side_by_side(system.A, system.B), tick)
    return _inside(Hold(system, system.dt, tick), [Interval(centre - r, centre + r) for centre, r in plant])


def hold_values(balls: Sequence[Ball], values: Sequence[Value], tick: Tick) -> bool:
    """True only if each ball is proved to hold its value, over all tolerances."""
    terms, targets = [], []
    for (centre, radius), value in zip(balls, values, strict=True):
        if isinstance(value, Term):
            terms.append(value)
            targets.append(Interval(centre - radius, centre + radius))
        elif value != centre and abs(value - centre) > radius:
            return False
    return _inside(_Listed(terms, tick), targets)


def _inside(source: Hold | _Listed, targets: list[Interval]) -> bool:
    def held(ranges: list[Interval]) -> bool:
        return all(target.holds(x) for target, x in zip(targets, ranges))

    def hopeless(ranges: list[Interval]) -> bool:
        # A value is found as a point at once or never, so a box of no width need not wait for more precision.
        return any(not target.meets(x) or (x.radius and not target.radius) for target, x in zip(targets, ranges))

    def decisive(ranges: list[Interval]) -> bool:
        if hopeless(ranges) or not source.unknowns:
            return hopeless(ranges) or held(ranges)
        return all(x.radius * 2**_GUARD <= target.radius for target, x in zip(targets, ranges))

    precision, nominal = _settled(source, 64 + _GUARD, decisive)
    if hopeless(nominal) or not source.unknowns:
        return held(nominal)
    # A nominal value that happens to be exact says nothing of the precision that the values round it need.
    longest = max(length(target.radius) for target in targets)
    for enough in (precision, 4 * precision + 2 * longest):
        with ctx.workprec(enough):
            if any(map(held, _narrowing(source, 1))):
                return True
    return False
