"""Floats propose multipliers or a point, and exact arithmetic keeps or drops the proposal.

z3 pivots in rationals, and takes about a second for sixty dense inequalities in ten states. This takes milliseconds.

With s = 1 for a strict inequality and 0 otherwise, multipliers are the y ≥ 0 that, with some t ≥ 0, solve
Σ y·(a, b, s) + t·(0, 1, 1) = (0, 0, 1). Non-negative least squares finds which of them are not zero. If there are none,
its residual (x, w, ·) has w < 0, and −x/w satisfies the inequalities.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import nnls

from exactbisim.model.exact import to_flint, to_matrix
from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import Polyhedron, lies_in

DENOMINATORS = (1, 10, 10**3, 10**6, 10**12)


def guessed_weights(region: Polyhedron) -> dict[int, Fraction]:
    """Exact multipliers for the inequalities' directions, or none."""
    fit = _least_squares(region, [g.strict for g in region])
    support = [index for index in range(len(region)) if fit and fit[0][index] > 0]
    if not support:
        return {}
    zeros = [0] * len(region[0].a)
    columns: list[list[Any]] = [[*region[i].direction, region[i].bound, int(region[i].strict)] for i in support]
    reduced, rank = to_flint([*columns, [*zeros, 1, 1], [*zeros, 0, 1]]).transpose().rref()
    solution = {next(j for j, x in enumerate(row) if x): row[-1] for row in to_matrix(reduced)[:rank]}
    if len(support) + 1 in solution or min(solution.values()) < 0:  # a pivot in the last column: no solution
        return {}
    return {index: solution[j] for j, index in enumerate(support) if solution.get(j)}


def guessed_point(region: Polyhedron) -> Vector | None:
    """A point of the region with short entries, or None, which proves nothing."""
    fit = _least_squares(region, [any(g.a) for g in region])  # aim at the interior, which leaves room for rounding
    if not fit or not np.isfinite(fit[1]).all():
        return None
    points = (tuple(Fraction(round(Fraction(x) * bottom), bottom) for x in fit[1]) for bottom in DENOMINATORS)
    return next((point for point in points if lies_in(point, [region])), None)


def _least_squares(region: Polyhedron, strict: list[bool]) -> tuple[Any, Any] | None:
    """Approximate multipliers, and an approximate point; at most one of them is any good."""
    try:
        with np.errstate(all="ignore"):
            rows = np.array([(*g.a, g.b) for g in region], dtype=float)
            rows /= np.maximum(abs(rows[:, :-1]).max(axis=1, keepdims=True), 1e-100)
            units = np.maximum(abs(rows).max(axis=0), 1e-100)
            zeros = [0] * (len(units) - 1)
            matrix = np.vstack([np.column_stack([rows / units, strict]), [*zeros, 1, 1]]).T
            goal = np.array([*zeros, 0, 1])
            weights, _ = nnls(matrix, goal)
            residual = (goal - matrix @ weights)[:-1] / units
            return weights, -residual[:-1] / residual[-1]
    except (OverflowError, ValueError, RuntimeError, np.linalg.LinAlgError):  # past floats' range, or no convergence
        return None
