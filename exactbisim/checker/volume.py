"""Invariant subspaces on which a step keeps half of each volume, so that pieces cannot be disjoint."""

from fractions import Fraction
from math import prod
from typing import Any

from .algebra import Mat, matrix
from .balls import Ball, pivots
from .plant import Plant, Step
from .reading import fields, items, require, spend

LN_2_BELOW = sum(Fraction(1, k * 2**k) for k in range(1, 80))  # the series of −ln(1 − 1/2), cut short


class Volume:
    """The span of the rows of `basis`, or the whole space. Building one checks the rule `volume`."""

    def __init__(self, plant: Plant, value: Any, place: str) -> None:
        self.plant, self.places, self.basis = plant, list(range(plant.n)), None
        F = plant.balls[0].T
        if "basis" in fields(value, place, "", "basis"):
            self.basis = basis = matrix(value["basis"], f"{place}.basis", None, plant.n)
            self.places = [next((j for j, x in enumerate(row) if x), 0) for row in basis.rows]
            unit = Mat.identity(basis.height)
            require(not basis.part(range(basis.height), self.places) - unit, "volume", place, "it is no echelon basis")
            F = self.coordinates(Ball(basis) @ F, place)
        if plant.dt:
            least = F.mid - F.rad
            trace = Fraction(sum(row[i] for i, row in enumerate(least.rows)), least.den)
            kept = -trace * abs(plant.dt).largest_row_sum() <= LN_2_BELOW
        else:
            squares = pivots(F @ F.T)
            spend(4 * len(squares) ** 2, F.mid.bits + 500, F.mid.bits + 500)
            kept = bool(squares) and 4 * prod(squares) >= 1
        require(kept, "volume", place, "the determinant of a step is not shown to be 1/2 or more")

    def coordinates(self, vectors: Ball, place: str) -> Ball:
        """The coordinates of rows that must lie in the subspace."""
        rows, others = range(vectors.mid.height), sorted(set(range(self.plant.n)) - set(self.places))
        found = vectors.part(rows, self.places)
        if self.basis and others:
            rest = (vectors - found @ Ball(self.basis)).part(rows, others)
            require(not abs(rest), "volume", place, "it leaves the subspace")
        return found

    def rule_landing(self, steps: list[Step], place: str) -> None:
        step = items(steps, place, 1)[0]
        self.coordinates(Ball(self.plant.difference(step), self.plant.difference_error(step)), place)
