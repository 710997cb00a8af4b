"""The multipliers that prove, in exact arithmetic, that given polytopes are bounded and map into each other."""

import math
from fractions import Fraction
from operator import mul

import numpy as np

from exactbisim.budget import Budget
from exactbisim.certificate.polyhedra import Bounding, Image, Multipliers, Steps
from exactbisim.model.exact import to_flint, to_fraction
from exactbisim.model.numbers import Vector, exponent
from exactbisim.model.polyhedra import Inequality, Polyhedron, box_sides
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.plants import Plants
from exactbisim.search.convex.support import FAR, first_bases, multipliers, with_axes
from exactbisim.search.obstacles import Obstacle

LITTLE = (1e-12, 1e-10, 1e-8, 1e-6)


class Polytope:
    """With floats for its linear programs, in coordinates in which it is about round as seen from a point inside."""

    def __init__(self, rows: Polyhedron, inside: Vector, budget: Budget) -> None:
        self.exact, self.budget, n = rows, budget, len(inside)
        self.a, self.b = np.array([g.a for g in rows], float).reshape(-1, n), np.array([g.b for g in rows], float)
        slacks = np.array([g.b - sum(map(mul, g.a, inside)) for g in rows], float)
        if len(rows) <= n or not (slacks > 0).all():
            raise Obstacle("a polyhedron is unbounded, or has no interior")
        frame = np.linalg.qr(self.a / slacks[:, None], mode="r")
        if not np.diag(frame).all():
            raise Obstacle("a polyhedron is unbounded")
        self.back = np.linalg.inv(frame)
        self._lengths = np.maximum(np.linalg.norm(self.a @ self.back, axis=1), 1e-100)
        self._rows = with_axes(self.a @ self.back / self._lengths[:, None])
        self._bounds = np.concatenate([[FAR] * 2 * n, slacks / self._lengths])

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
        directions = np.array([g.a for g in target], float)
        for position, (g, basis) in enumerate(zip(target, self._weights(directions)[0].tolist())):
            self.budget.spend(300)
            weights = self._implying(g, basis, {})
            for share in LITTLE:
                if weights is None:  # a weight of 0 in floats may be just below it, so take a little of each row first
                    little = share * np.linalg.norm(directions[position] @ self.back) / self._lengths
                    basis = self._weights(directions[position, None] - little @ self.a)[0][0].tolist()
                    weights = self._implying(g, basis, {i: Fraction(f"{x:.1e}") for i, x in enumerate(little)})
            if weights is None:
                raise Obstacle("the polytopes that floats found do not bear exact arithmetic")
            unit = math.lcm(*(weight.denominator for weight in weights.values()))
            steps.append((*((i, int(w * unit)) for i, w in weights.items() if w), (len(self.b) + position, unit)))
        return steps

    def _implying(self, g: Inequality, basis: list[int], taken: dict[int, Fraction]) -> dict[int, Fraction] | None:
        """Exact weights with which the rows imply g: those `taken`, and more for the basis."""
        rest = to_flint([g.a])
        if taken:
            rest -= to_flint([list(taken.values())]) * to_flint([self.exact[i].a for i in taken])
        try:
            found = to_flint([self.exact[i].a for i in basis]).transpose().solve(rest.transpose())
        except ZeroDivisionError:
            return None
        weights = taken | {i: taken.get(i, 0) + to_fraction(w) for i, w in zip(basis, found.entries())}
        is_implied = min(weights.values()) >= 0 and sum(w * self.exact[i].b for i, w in weights.items()) < g.b
        return weights if is_implied else None

    def bounding(self) -> Bounding:
        """A box round it, with short numbers."""
        n = len(self.back)
        places, weights = self._weights(np.vstack([-np.eye(n), np.eye(n)]))
        ends = (weights * self.b[places]).sum(axis=1)
        widths = np.tile(np.maximum(ends[:n] + ends[n:], 1e-9 * abs(ends).reshape(2, n).max(axis=0) + 1e-300), 2)
        units = [Fraction(10) ** (exponent(Fraction(width)) - 3) for width in widths]
        rounded = [math.ceil(Fraction(end) / unit + Fraction(1, 2)) * unit for end, unit in zip(ends, units)]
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
        self.budget.spend(100 * len(room))  # with writing and checking them
        terms: list[Multipliers] = [
            (*((i, int(w)) for i, w in zip(own, rounded) if w), (len(self.b), int(scale)))
            for own, rounded, scale in zip(places.tolist(), (weights * scales[:, None]).round().tolist(), scales)
        ]
        return Image(index, [terms[at : at + len(target.b)] for at in range(0, len(terms), len(target.b))])
