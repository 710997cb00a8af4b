"""The convex hull of K − K, and directions that separate a point from it. The arrays hold floats or Decimals."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array

MAX_TERMS = 2048
MAX_TABLE = 4_000_000


@dataclass(frozen=True)
class TailHull:
    """Σ_i conv(table[i] − table[i]), plus the image of the unit ball under each of `ellipsoids`."""

    table: Array  # terms × inputs × states
    ellipsoids: tuple[Array, ...] = ()

    @staticmethod
    def of(A: Array, digits: Array, reach: Any, accuracy: Any) -> "TailHull":
        """For ‖A‖₂ ≤ 1 and a hull within `reach` of 0. Terms too slow to list are bounded by an ellipsoid."""
        table, power = digits[None], A
        most = MAX_TABLE if A.dtype != object else MAX_TABLE // 200
        while abs(power).max() * reach > accuracy:
            if len(table) >= MAX_TERMS or table.size * 2 > most:
                # The checker bounds the same terms in another norm, so leave it room.
                return TailHull(table, (power * (16 * reach),))
            table, power = np.concatenate([table, table @ power.T]), power @ power
        return TailHull(table)

    def widened(self, ellipsoid: Array | None) -> "TailHull":
        return self if ellipsoid is None else replace(self, ellipsoids=(*self.ellipsoids, ellipsoid))

    def widths(self, directions: Array) -> Array:
        """The greatest e·z over the hull, for each row e."""
        heights = self.table @ directions.T
        total: Array = (heights.max(axis=1) - heights.min(axis=1)).sum(axis=0)
        for ellipsoid in self.ellipsoids:
            total = total + lengths(directions @ ellipsoid)
        return total

    def farthest(self, direction: Array) -> Array:
        terms, inputs, states = self.table.shape
        flat = self.table.reshape(-1, states)
        heights, starts = (flat @ direction).reshape(terms, inputs), np.arange(0, terms * inputs, inputs)
        point: Array = (flat[starts + heights.argmax(axis=1)] - flat[starts + heights.argmin(axis=1)]).sum(axis=0)
        for ellipsoid in self.ellipsoids:
            seen = direction @ ellipsoid
            if seen.any():
                seen = seen / abs(seen).max()
                point = point + ellipsoid @ seen / lengths(seen[None])[0]
        return point


def lengths(rows: Array) -> Array:
    result: Array = np.sqrt((rows * rows).sum(axis=1))
    return result


def _solve(matrix: Array, right: Array) -> Array:
    """For a positive definite matrix. LAPACK takes no Decimals."""
    if matrix.dtype != object:
        return np.linalg.solve(matrix, right)
    rows = np.column_stack([matrix, right])
    for i in range(len(rows)):
        top = rows[i] / rows[i, i]
        rows = rows - np.outer(rows[:, i], top)
        rows[i] = top
    return rows[:, -1]


def _nearest_in_simplex(corners: Array, weights: Array) -> tuple[Array, Array]:
    """Wolfe's minor cycle: move towards the affine hull's point nearest 0, dropping the corners that fall away."""
    while True:
        target = _solve(corners @ corners.T + 1, weights * 0 + 1)
        target = target / target.sum()
        falling = np.flatnonzero(target <= 0)
        if not len(falling):
            return corners, target
        ratios = weights[falling] / (weights[falling] - target[falling])
        weights = weights + (target - weights) * ratios.min()
        kept = np.arange(len(weights)) != falling[ratios.argmin()]
        corners, weights = corners[kept], weights[kept]


def separating_direction(hull: TailHull, point: Array, accuracy: Any, budget: Budget) -> tuple[Array | None, int]:
    """A unit e with e·point above the hull's width, if Wolfe's nearest-point method finds one; and its iterations."""
    scale = abs(point).max()
    if not scale:
        return None, 0
    corners = -point[None] / scale
    weights = abs(corners).max(axis=1)
    best, best_gap, last, iteration = None, 0, None, 0
    while iteration < 60 + 20 * len(point) + (300 if point.dtype == object else 0):
        iteration += 1
        budget.spend((2000 if point.dtype == object else 120) + corners.size)
        nearest = weights @ corners
        distance = lengths(nearest[None])[0]
        if distance < accuracy or (last is not None and not distance < last):
            break
        direction, last = -nearest / distance, distance
        corner = (hull.farthest(direction) - point) / scale
        gap = -(direction @ corner)
        if gap > best_gap:
            best, best_gap = direction, gap
        if 10 * best_gap > 8 * distance:
            break
        try:
            with np.errstate(all="raise", under="ignore"):
                corners, weights = _nearest_in_simplex(np.vstack([corners, corner]), np.append(weights, scale * 0))
        except (ArithmeticError, np.linalg.LinAlgError):
            break
    return best, iteration
