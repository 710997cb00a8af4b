"""The axes of a grid, and its points, all exact."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number
from exactbisim.model.expressions.parser import NAME, plain
from exactbisim.model.limits import at_most, quoted
from exactbisim.model.numbers import text

MAX_POINTS = 1_000_000
MAX_PLACES = 30

Point: TypeAlias = tuple[int, ...]  # an index on each axis


@dataclass(frozen=True)
class Axis:
    """`count` evenly spaced values from `first` to `last`, both included."""

    name: str
    first: Fraction
    last: Fraction
    count: int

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
    name, _, span = plain(written).partition("=")
    parts = span.split(":")
    if len(parts) != 3 or not NAME.fullmatch(name.strip()):
        raise InputError(f"{place}: expected NAME=LO:HI:COUNT, such as dt=0.001:0.05:50")
    first, last, count = (exact_number(part, f"{place}, {role}") for part, role in zip(parts, ("LO", "HI", "COUNT")))
    if count.denominator != 1 or not 1 <= count <= MAX_POINTS:
        raise InputError(f"{place}: COUNT is the number of points, not a step: a whole number from 1 to {MAX_POINTS:,}")
    if count == 1 and first != last:
        raise InputError(f"{place}: one point cannot be at both LO and HI; the order is LO:HI:COUNT, with no step")
    if count > 1 and first == last:
        raise InputError(f"{place}: LO equals HI, so COUNT must be 1")
    return Axis(name.strip(), first, last, int(count))


def axes_of(written: Sequence[str]) -> tuple[Axis, ...]:
    if not 1 <= len(written) <= 2:
        raise InputError(f"--vary is given {len(written)} times, but a sweep varies one or two parameters")
    axes = tuple(map(_axis, written))
    if len({axis.name for axis in axes}) < len(axes):
        raise InputError(f"--vary names {quoted(axes[0].name)} twice")
    at_most(size(axes), MAX_POINTS, "points", "the grid")
    return axes


def size(axes: Sequence[Axis]) -> int:
    return math.prod(axis.count for axis in axes)


def points(axes: Sequence[Axis]) -> Iterator[Point]:
    """The last axis runs fastest."""
    return itertools.product(*(range(axis.count) for axis in axes))
