"""The multipliers that prove, in exact arithmetic, that given polytopes are bounded and map into each other."""

import math
from fractions import Fraction

import numpy as np

from exactbisim.budget import Budget
from exactbisim.certificate.polyhedra import Bounding, Image, Multipliers, Steps
from exactbisim.model.exact import to_flint, to_fraction
from exactbisim.model.numbers import exponent
from exactbisim.model.polyhedra import Inequality, Polyhedron, box_sides
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.plants import Plants
from exactbisim.search.convex.support import FAR, first_bases, multipliers, with_axes
from exactbisim.search.obstacles import Obstacle
from exactbisim.search.polyhedra.feasibility import whole_multipliers
from exactbisim.search.polyhedra.guesses import guessed_weights


class Polytope:
    """With floats for its linear programs. In the coordinates y = frame·x it should be neither thin nor huge."""

    def __init__(self, rows: Polyhedron, frame: Array, budget: Budget) -> None:
        self.exact, self.back, self.budget = rows, np.linalg.inv(frame), budget
        self.a = np.array([g.a for g in rows], float).reshape(len(rows), len(frame))
        self.b = np.array([g.b for g in rows], float)
        self._lengths = np.maximum(np.linalg.norm(self.a @ self.back, axis=1), 1e-300)
        self._rows = with_axes(self.a @ self.back / self._lengths[:, None])
        self._bounds = np.concatenate([[FAR] * 2 * len(frame), self.b / self._lengths])

    def _weights(self, directions: Array) -> tuple[Array, Array]:
        """For each direction, some positions of rows, and weights with which these sum to it."""
        pulled, first = directions @ self.back, 2 * len(self.back)
        bases, owners = first_bases(pulled), np.zeros(len(pulled), int)
        weights = multipliers(self._rows, self._bounds[None], owners, pulled, bases, self.budget)
        if (weights * (bases < first)).max() > 1e-7 * weights.max():
            raise Obstacle("a polyhedron is unbounded")
        places = np.maximum(bases - first, 0)
        return places, np.where(bases < first, 0, weights / self._lengths[places])

    def within(self, target: Polyhedron, index: int) -> Steps:
        """Steps of the rule `cases`, for a target with this index that holds the polytope."""
        steps: Steps = [index]
        places, _ = self._weights(np.array([g.a for g in target], float))
        for position, (g, basis) in enumerate(zip(target, places.tolist())):
            self.budget.spend(300)
            region = (*self.exact, g.negated())
            if not (weights := self._by_basis(g, basis) or guessed_weights(region)):
                raise Obstacle("the polytopes that floats found do not bear exact arithmetic")
            terms = whole_multipliers(region, weights)
            steps.append(tuple((i if i < len(self.exact) else i + position, w) for i, w in terms))
        return steps

    def _by_basis(self, g: Inequality, basis: list[int]) -> dict[int, Fraction]:
        """Exact weights for the directions of these rows and of g's negation, if they contradict each other."""
        try:
            found = (
                to_flint([self.exact[i].direction for i in basis])
                .transpose()
                .solve(to_flint([g.direction]).transpose())
            )
        except ZeroDivisionError:
            return {}
        weights = {i: to_fraction(w) for i, w in zip(basis, found.entries()) if w}
        if (
            not weights
            or min(weights.values()) < 0
            or sum(w * self.exact[i].bound for i, w in weights.items()) > g.bound
        ):
            return {}
        return weights | {len(self.exact): Fraction(1)}

    def bounding(self) -> Bounding:
        """A box round it, with short numbers."""
        n = len(self.back)
        places, weights = self._weights(np.vstack([-np.eye(n), np.eye(n)]))
        ends = (weights * self.b[places]).sum(axis=1)
        widths = np.tile(np.maximum(ends[:n] + ends[n:], 1e-9 * abs(ends).reshape(2, n).max(axis=0) + 1e-300), 2)
        units = [Fraction(10) ** (exponent(Fraction(width)) - 3) for width in widths]
        rounded = [(math.floor(Fraction(end) / unit + Fraction(1, 100)) + 1) * unit for end, unit in zip(ends, units)]
        lower, upper = tuple(-x for x in rounded[:n]), tuple(rounded[n:])
        return Bounding(lower, upper, self.within(box_sides(lower, upper), 0))

    def image(self, box: Bounding, plants: Plants, letter: int, target: "Polytope", index: int) -> Image | None:
        """Multipliers of the rule `image`, with as few digits as each row's room allows. None if a row has none."""
        n, (lower, upper) = plants.n, np.array([box.lower, box.upper], float)
        places, weights = self._weights((target.a @ plants.A).reshape(-1, n))
        errors = abs(target.a) @ plants.R[:, :, :n] @ np.maximum(abs(lower), abs(upper))
        room = (target.b - plants.pushes(target.a)[letter] - errors).ravel() - (weights * self.b[places]).sum(axis=1)
        if not room.min() > 0:
            return None
        # Rounding a weight by 1 moves the bound by at most the greatest distance from its row to the box.
        spans = self.b - np.minimum(self.a * lower, self.a * upper).sum(axis=1) + abs(self.a) @ (upper - lower)
        scales = 10.0 ** np.ceil(np.log10(np.maximum((spans[places] * (weights > 0)).sum(axis=1) / room, 1)))
        self.budget.spend(10 * len(room))
        terms: list[Multipliers] = [
            (*((i, int(w)) for i, w in zip(own, rounded) if w), (len(self.b), int(scale)))
            for own, rounded, scale in zip(places.tolist(), (weights * scales[:, None]).round().tolist(), scales)
        ]
        return Image(index, [terms[at : at + len(target.b)] for at in range(0, len(terms), len(target.b))])
