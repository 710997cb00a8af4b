"""A cover: the ranges are cut into parts until each is decided, or is narrower than the resolution."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import cast

from exactbisim.errors import InputError
from exactbisim.model.enclosure.of_system import enclose_continuous
from exactbisim.model.numbers import exponent, round_down
from exactbisim.model.system import moves_with_dt
from exactbisim.model.tiling import Sides
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.large.volume import longest_connected_dt
from exactbisim.sweeps.grid import Axis, Point
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import PointResult

MAX_PARTS = 10_000
RESOLUTION = Fraction(1, 100)


def whole(axes: Sequence[Axis]) -> Point:
    return tuple((axis.first, axis.last) for axis in axes)


def share(axes: Sequence[Axis], part: Point) -> Fraction:
    """Of the whole volume."""
    widths = ((high - low) / (axis.last - axis.first) for axis, (low, high) in zip(axes, cast(Sides, part)))
    return math.prod(widths, start=Fraction(1))


def _width(axis: Axis, side: tuple[Fraction, Fraction]) -> Fraction:
    """What the resolution is compared with."""
    low, high = side
    return (high - low) / (low if axis.spans_decades else axis.last - axis.first)


def _shortest_decimal(low: Fraction, high: Fraction) -> Fraction:
    """Between the two, and of those the nearest to their middle."""
    unit = Fraction(10) ** (exponent(max(abs(low), abs(high))) + 1)
    while not low <= (found := round((low + high) / 2 / unit) * unit) <= high:
        unit /= 10
    return found


def _middle(axis: Axis, side: tuple[Fraction, Fraction]) -> Fraction:
    low, high = side
    if axis.spans_decades and high > 2 * low:
        ratio = high / low
        mean = low * Fraction(math.isqrt(ratio.numerator * ratio.denominator * 10**6), ratio.denominator * 10**3)
        return _shortest_decimal(mean * Fraction(9, 10), mean * Fraction(10, 9))
    return _shortest_decimal(low + (high - low) * Fraction(2, 5), high - (high - low) * Fraction(2, 5))


def _by_trace(plan: Plan, part: Point, side: tuple[Fraction, Fraction]) -> Fraction | None:
    """The sampling time within this side up to which the trace shows the part to be connected."""
    if plan.system.time != "continuous" or moves_with_dt(plan.system):
        return None
    try:
        longest = longest_connected_dt(BalancedPlant(enclose_continuous(plan.system_at(part))))
    except InputError:
        return None
    cut = longest and round_down(longest, 3)
    return cut if cut and side[0] * Fraction(101, 100) < cut < side[1] else None


def halves(plan: Plan, part: Point) -> tuple[Point, Point]:
    """Along the axis on which it is widest. The resolution plays no part, so a finer one goes on from a coarser."""
    sides = cast(Sides, part)
    index = max(range(len(sides)), key=lambda i: _width(plan.axes[i], sides[i]))
    axis, (low, high) = plan.axes[index], sides[index]
    cut = (axis.name == "dt" and _by_trace(plan, part, sides[index])) or _middle(axis, sides[index])
    return (*sides[:index], (low, cut), *sides[index + 1 :]), (*sides[:index], (cut, high), *sides[index + 1 :])


class Cover:
    """The tree of parts, which grows by one generation at a time. It depends on the answers, not on their order."""

    def __init__(self, plan: Plan, resolution: Fraction) -> None:
        self.plan, self.resolution = plan, resolution
        self.newest = [whole(plan.axes)]
        self.is_at_limit = False
        self._children: dict[Point, tuple[Point, Point]] = {}

    def is_final(self, result: PointResult) -> bool:
        is_narrow = all(_width(*pair) < self.resolution for pair in zip(self.plan.axes, cast(Sides, result.point)))
        return is_narrow or not result.may_gain_by_cutting

    def grow(self, result_of: Callable[[Point], PointResult]) -> None:
        due = [part for part in self.newest if not self.is_final(result_of(part))]
        room = MAX_PARTS - 1 - len(self._children)
        self.is_at_limit |= len(due) > room
        self._children |= {part: halves(self.plan, part) for part in due[:room]}
        self.newest = [half for part in due[:room] for half in self._children[part]]

    def parts(self, result_of: Callable[[Point], PointResult]) -> list[PointResult]:
        """They tile the ranges. A part with classes gives way to its halves only if all of them have as many."""

        def best(part: Point) -> list[PointResult]:
            own = result_of(part)
            finer = [result for half in self._children.get(part, ()) for result in best(half)]
            least, most = (pick([result.classes or 0 for result in finer], default=0) for pick in (min, max))
            return finer if finer and (not own.classes or (least >= own.classes and most > own.classes)) else [own]

        return sorted(best(whole(self.plan.axes)), key=lambda result: result.point)
