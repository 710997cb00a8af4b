"""Polyhedra with strict and weak inequalities, and their unions: the classes that a user writes down."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

from exactbisim.model.numbers import Matrix, Vector


@dataclass(frozen=True)
class Inequality:
    """a·x < b if strict, else a·x ≤ b."""

    a: Vector
    b: Fraction
    strict: bool

    def holds_at(self, point: Vector) -> bool:
        height = sum(a * x for a, x in zip(self.a, point) if a)
        return height < self.b if self.strict else height <= self.b

    def negated(self) -> "Inequality":
        return Inequality(tuple(-x for x in self.a), -self.b, not self.strict)

    @cached_property
    def scale(self) -> Fraction:
        """The positive factor that turns `a` into coprime integers."""
        return Fraction(lcm(*(x.denominator for x in self.a)), gcd(*(x.numerator for x in self.a)) or 1)

    @cached_property
    def direction(self) -> tuple[int, ...]:
        return tuple(int(x * self.scale) for x in self.a)

    @cached_property
    def bound(self) -> Fraction:
        """The right-hand side that goes with `direction`."""
        return self.b * self.scale


Polyhedron = tuple[Inequality, ...]
Union = tuple[Polyhedron, ...]


@dataclass(frozen=True)
class Hull:
    """The convex hull of the vertices; if open, its interior within its affine hull."""

    vertices: Matrix
    open: bool


def lies_in(point: Vector, union: Iterable[Polyhedron]) -> bool:
    return any(all(g.holds_at(point) for g in member) for member in union)


def class_of(point: Vector, classes: Iterable[Union]) -> int | None:
    return next((index for index, union in enumerate(classes) if lies_in(point, union)), None)
