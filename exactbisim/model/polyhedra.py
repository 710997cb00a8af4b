"""Polyhedra with strict and weak inequalities, and their unions: the classes that a user writes down."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from operator import mul

from exactbisim.model.enclosure.box import Enclosure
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


def pulled_back(system: Enclosure, rows: Sequence[Inequality], letter: int) -> Polyhedron:
    """The states that this input sends into the polyhedron, in an exact system."""
    columns = [*zip(*system.A), [sum(map(mul, row, system.U[letter])) for row in system.B]]

    def before(g: Inequality) -> Inequality:
        *a, moved = (sum((x * y for x, y in zip(g.a, column) if x), Fraction(0)) for column in columns)
        return Inequality(tuple(a), g.b - moved, g.strict)

    return tuple(map(before, rows))


def box_sides(lower: Vector, upper: Vector) -> Polyhedron:
    """−x_i ≤ −lower_i for each state, and then x_i ≤ upper_i."""
    n = len(lower)
    return tuple(
        Inequality(tuple(Fraction(sign * (i == j)) for j in range(n)), sign * ends[i], False)
        for sign, ends in ((-1, lower), (1, upper))
        for i in range(n)
    )
