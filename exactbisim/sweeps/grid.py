"""The axes of a sweep, and its points, all exact."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number
from exactbisim.model.expressions.parser import NAME, plain
from exactbisim.model.limits import MAX_RANGES, at_most, quoted
from exactbisim.model.numbers import text

MAX_POINTS = 1_000_000
MAX_PLACES = 30


Point: TypeAlias = tuple[Any, ...]  # for each axis: in a grid an index, and in a cover the two ends of a part


@dataclass(frozen=True)
class Axis:
    """`count` evenly spaced values from `first` to `last`, both included; or, if the count is 0, all of them.

    A range with equal ends stands for the parameter's tolerance, until `plan.fitted` has looked that up.
    """

    name: str
    first: Fraction
    last: Fraction
    count: int

    @property
    def spans_decades(self) -> bool:
        return 0 < 10 * self.first <= self.last

    @property
    def step(self) -> Fraction:
        return (self.last - self.first) / max(self.count - 1, 1)

    def value(self, index: int) -> Fraction:
        return self.first + index * self.step


def exact_text(value: Fraction) -> str:
    """A decimal where a short one is exact, else "p/q"."""
    if value.denominator == 1 or 10**MAX_PLACES % value.denominator:
        return text(value)
    return f"{Decimal(f'{text(value * 10**MAX_PLACES)}e-{MAX_PLACES}'):f}".rstrip("0")


def _axis(written: str) -> Axis:
    place = f"--vary {quoted(written)}"
    name, sign, span = plain(written).partition("=")
    parts = span.split(":") if sign else []
    if len(parts) not in (0, 2, 3) or not NAME.fullmatch(name.strip()):
        raise InputError(
            f"{place}: expected NAME=LO:HI for a range, such as dt=0.001:0.05; NAME for its tolerance; or "
            "NAME=LO:HI:COUNT for a grid"
        )
    if len(parts) < 3:
        ends = [exact_number(part, f"{place}, {role}") for part, role in zip(parts, ("LO", "HI"))]
        if ends and not ends[0] < ends[1]:
            raise InputError(f"{place}: LO must be below HI")
        first, last = ends or (Fraction(0), Fraction(0))
        return Axis(name.strip(), first, last, 0)
    first, last, count = (exact_number(part, f"{place}, {role}") for part, role in zip(parts, ("LO", "HI", "COUNT")))
    if count.denominator != 1 or not 1 <= count <= MAX_POINTS:
        raise InputError(f"{place}: COUNT is the number of points, not a step: a whole number from 1 to {MAX_POINTS:,}")
    if count == 1 and first != last:
        raise InputError(f"{place}: one point cannot be at both LO and HI; the order is LO:HI:COUNT, with no step")
    if count > 1 and first == last:
        raise InputError(f"{place}: LO equals HI, so COUNT must be 1")
    return Axis(name.strip(), first, last, int(count))


def axes_of(written: Sequence[str]) -> tuple[Axis, ...]:
    axes = tuple(map(_axis, written))
    names, counts = [axis.name for axis in axes], [axis.count for axis in axes]
    if any(counts) and not all(counts):
        raise InputError("--vary: give a COUNT for every parameter, for a grid, or for none, to cover the ranges")
    if not 1 <= len(axes) <= (2 if any(counts) else MAX_RANGES):
        kind = "a grid varies one or two" if any(counts) else f"a sweep covers one to {MAX_RANGES}"
        raise InputError(f"--vary is given {len(axes)} times, but {kind} parameters")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"--vary names {quoted(twice[0])} twice")
    at_most(size(axes), MAX_POINTS, "points", "the grid")
    return axes


def size(axes: Sequence[Axis]) -> int:
    return math.prod(axis.count for axis in axes)


def points(axes: Sequence[Axis]) -> Iterator[Point]:
    """The last axis runs fastest."""
    return itertools.product(*(range(axis.count) for axis in axes))


def where(axes: Sequence[Axis], point: Point) -> str:
    values = (
        exact_text(axis.value(at)) if axis.count else " to ".join(map(exact_text, at)) for axis, at in zip(axes, point)
    )
    return ", ".join(f"{axis.name} = {value}" for axis, value in zip(axes, values))


def point_record(point: Point) -> list[Any]:
    return [at if isinstance(at, int) else list(map(text, at)) for at in point]


def point_of(record: Any) -> Point:
    """Raises ValueError, TypeError or ZeroDivisionError unless `point_record` could have written it."""
    point = tuple(
        at if type(at) is int else tuple(Fraction(*map(int, str(end).split("/"))) for end in at) for at in record
    )
    if point_record(point) != record:
        raise ValueError("it is not written in the lowest terms")
    return point
