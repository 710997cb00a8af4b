"""The proof that unions of polyhedra are a bisimulation, in the terms of docs/certificate-polyhedra.md."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactbisim.model.numbers import Vector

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
