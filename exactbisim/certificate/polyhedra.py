"""The proof that unions of polyhedra are a bisimulation, in the terms of docs/certificate-polyhedra.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import Polyhedron

Multipliers = tuple[tuple[int, int], ...]  # positions of inequalities, each with a positive weight
Steps = list[int | Multipliers]  # split the case by this target, or close it by these multipliers


@dataclass(frozen=True)
class Irregularity:
    """A point of a class that is no limit of interior points, and why the polyhedra at it have no interior."""

    index: int
    point: Vector
    flat: list[Multipliers]


@dataclass(frozen=True)
class Bounding:
    """A box that holds a polyhedron, and the steps that show it."""

    lower: Vector
    upper: Vector
    steps: Steps


@dataclass(frozen=True)
class Image:
    """The polyhedron of the target class that holds an image, and multipliers by corner and by row of it."""

    target: int
    multipliers: list[list[Multipliers]]


@dataclass(frozen=True)
class Proof:
    points: list[list[Vector]]  # by class
    disjoint: list[Multipliers]
    transitions: list[list[int]]  # by class, then by input
    images: Sequence[Sequence[Sequence[Steps | Image]]]  # by class, input and polyhedron; Images if there are boxes
    regularity: list[list[Steps]] | Irregularity | None  # None for a single set
    boxes: list[list[Bounding]] | None = None  # by class and polyhedron

    @property
    def regular(self) -> bool | None:
        """Whether each class lies in the closure of its interior; None for a single set."""
        return None if self.regularity is None else not isinstance(self.regularity, Irregularity)


def whole_multipliers(region: Polyhedron, weights: dict[int, Fraction]) -> Multipliers:
    """From weights for the directions of the inequalities, to the least integers for the inequalities themselves."""
    scaled = {index: weight * region[index].scale for index, weight in weights.items()}
    unit = Fraction(gcd(*(w.numerator for w in scaled.values())), lcm(*(w.denominator for w in scaled.values())))
    return tuple((index, int(weight / unit)) for index, weight in scaled.items())


def opposite_pair(region: Polyhedron) -> dict[int, Fraction]:
    """Two parallel inequalities that exclude each other. That settles boxes and grids without the solver."""
    seen: dict[tuple[int, ...], list[int]] = {}
    for j, g in enumerate(region):
        for i in seen.get(tuple(-x for x in g.direction), ()):
            room = region[i].bound + g.bound
            if any(g.direction) and (room < 0 or (room == 0 and (g.strict or region[i].strict))):
                return {i: Fraction(1), j: Fraction(1)}
        seen.setdefault(g.direction, []).append(j)
    return {}
