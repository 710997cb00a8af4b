"""Systems in rational numbers alone: what the search and the certificate speak of."""

from dataclasses import dataclass
from fractions import Fraction

from exactbisim.model.numbers import Matrix


@dataclass(frozen=True)
class Radii:
    """How far each entry may lie from the midpoint. The shapes are those of A, B and U."""

    A: Matrix
    B: Matrix
    U: Matrix


@dataclass(frozen=True)
class Enclosure:
    """The midpoint x⁺ = Ax + Bu, with one input a row of U. `radius` is None when the system is exactly that."""

    A: Matrix
    B: Matrix
    U: Matrix
    radius: Radii | None = None


@dataclass(frozen=True)
class Continuous:
    """ẋ = Ax + Bu, with the input held for the time dt ± dt_radius."""

    matrices: Enclosure
    dt: Fraction
    dt_radius: Fraction


@dataclass(frozen=True)
class Cell:
    """How a part was made: the sides of its cell, and the degrees and the order of the polynomial over that."""

    sides: tuple[tuple[Fraction, Fraction], ...]
    degrees: tuple[int, ...]
    order: int


@dataclass(frozen=True)
class Part:
    """The plants whose [A B] lies within `radius`, entry by entry, of the convex hull of the `corners`."""

    corners: tuple[Matrix, ...]
    radius: Matrix
    cell: Cell | None = None


@dataclass(frozen=True)
class Algebraic:
    """Each of A, B and U as coefficients of θ⁰, θ¹, …, where θ is a root of `polynomial` in `interval`."""

    polynomial: tuple[int, ...]
    interval: tuple[Fraction, Fraction]
    A: tuple[Matrix, ...]
    B: tuple[Matrix, ...]
    U: tuple[Matrix, ...]


def as_one_part(box: Enclosure) -> Part:
    corner = tuple(a + b for a, b in zip(box.A, box.B))
    if box.radius is None:
        return Part((corner,), tuple(tuple(0 * x for x in row) for row in corner))
    return Part((corner,), tuple(a + b for a, b in zip(box.radius.A, box.radius.B)))
