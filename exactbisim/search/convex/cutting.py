"""How fine the parts of a plant are made: the degree along each coordinate, and where a cell is halved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactbisim.budget import Budget
from exactbisim.model.enclosure.box import Enclosure, Part
from exactbisim.model.enclosure.of_system import box_of
from exactbisim.model.enclosure.parts.coordinates import Coordinates
from exactbisim.model.enclosure.parts.corners import MAX_ORDER, MAX_TERMS, Expansion, term_count
from exactbisim.model.expressions.intervals import UNIT, Interval
from exactbisim.rigorous.algebra import Array

STAGES = ((1, 32), (1, 256), (4, 256))  # cells, and the corners of each
NEGLIGIBLE = 1e-5  # of all that the tolerances change


def highest_order(plant: Coordinates, terms: int = MAX_TERMS) -> int:
    """0 if there are too many coordinates for any."""
    return max(order for order in range(MAX_ORDER + 1) if term_count(len(plant.terms), order) <= terms)


@dataclass(frozen=True)
class Piece:
    """A cell. `importance` says, for each entry of [A B], what an error of 1 in it costs."""

    plant: Coordinates
    sides: tuple[Interval, ...]
    order: int
    importance: Array

    @cached_property
    def _expansion(self) -> Expansion:
        return Expansion(self.plant, self.sides, self.order)

    @cached_property
    def _sizes(self) -> tuple[Array, Array, float]:
        """The degrees of each term, its cost if it is dropped, and the cost of what is unknown anyway."""
        balls = self._expansion.coefficients.tolist()
        sizes = np.array([[(abs(float(x.mid())), float(x.rad())) for x in row] for row in balls])
        costs = np.einsum("tek,e->kt", sizes, self.importance.ravel())
        return np.array(self._expansion.terms), costs[0], float(costs[1].sum())

    def part(self, corners: int) -> Part:
        """Raise the degree that gains most for its corners, while it gains."""
        (terms, costs, unknown), degrees = self._sizes, np.zeros(len(self.sides), int)
        least = max(unknown / 20, NEGLIGIBLE * costs[1:].sum())
        while True:
            # A term that lacks several raises gives each its share.
            lack = np.maximum(terms - degrees, 0)
            gains = costs @ ((lack > 0) / np.maximum(lack.sum(axis=1, keepdims=True), 1))
            fits = math.prod((degrees + 1).tolist()) * (degrees + 2) <= corners * (degrees + 1)
            merits = np.where(fits & (gains > least), gains / np.log((degrees + 2) / (degrees + 1)), 0)
            if not merits.any():
                return self._expansion.part(degrees.tolist())
            degrees[merits.argmax()] += 1

    def halves(self, bends_only: bool) -> list["Piece"]:
        """Along the coordinate that changes the plant most, or that bends it most."""
        terms, costs, _ = self._sizes
        effects = costs @ (terms * (terms - 0.99 * bends_only))
        axis = int(effects.argmax())
        cells = ((*self.sides[:axis], half, *self.sides[axis + 1 :]) for half in self.sides[axis].halves())
        return [Piece(self.plant, sides, self.order, self.importance) for sides in cells]


def _importance_in(box: Enclosure) -> Array:
    """An error counts by the size of the state or input that it multiplies, over that of the state that it moves."""
    A, B, U = (abs(np.array(matrix, float)) for matrix in (box.A, box.B, box.U))
    sizes = moved = B @ U.max(axis=0)
    for _ in range(2 * len(A)):
        moved = np.array(box.A, float) @ moved
        sizes = np.maximum(sizes, abs(moved))
    sizes = np.where(sizes > 1e-12 * sizes.max(), sizes, sizes.max() or 1)
    return np.asarray(np.concatenate([sizes, U.max(axis=0)]) / sizes[:, None])


def whole_piece(plant: Coordinates, order: int, importance: Array) -> Piece:
    return Piece(plant, (UNIT,) * len(plant.terms), order, importance)


def ever_finer(plant: Coordinates, inputs: Enclosure, budget: Budget) -> Iterator[tuple[Part, ...]]:
    """Parts that hold the plant ever more closely, for the U of `inputs`. Raises Unsure if it has no useful bound."""
    if not plant.terms or not highest_order(plant):
        return
    rough = whole_piece(plant, min(2, highest_order(plant)), np.ones((plant.states, plant.width))).part(1)
    importance, last = _importance_in(box_of([rough], inputs)), None
    for count, corners in STAGES:
        order = max(1, highest_order(plant, min(2 * corners, MAX_TERMS)))
        pieces = [whole_piece(plant, order, importance)]
        while len(pieces) < count:
            pieces = [half for piece in pieces for half in piece.halves(bends_only=True)]
        budget.spend(count * 1500 * term_count(len(plant.terms), order))
        if (parts := tuple(piece.part(corners) for piece in pieces)) != last:
            yield (last := parts)
