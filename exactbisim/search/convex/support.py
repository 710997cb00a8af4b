"""Many small linear programs at once: the dual simplex method, in NumPy.

A solver's call takes milliseconds, and one step of the search has tens of thousands of programs. They differ little
from those of the step before, so they start from its bases.
"""

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array

FAR = 1e9  # the bound of a row that a polytope does not have
CHUNK = 8000


def with_axes(rows: Array) -> Array:
    """Every list of rows begins with each axis and its negative, at the bound FAR, so that there is a first basis."""
    n = rows.shape[1]
    return np.vstack([np.kron(np.eye(n), [[1], [-1]]), rows])


def first_bases(directions: Array) -> Array:
    return np.asarray(2 * np.arange(directions.shape[-1]) + (directions < 0), np.int16)


def multipliers(rows: Array, bounds: Array, owners: Array, directions: Array, bases: Array, budget: Budget) -> Array:
    """For each direction a, weights λ ≥ 0 of the rows in its basis with λ·rows = a, and the least λ·bounds.

    That is the maximum of a·y over the polytope rows·y ≤ bounds[owner]. The bases are changed in place.
    """
    n, weights = rows.shape[1], np.empty(directions.shape)
    for start in range(0, len(directions), CHUNK):
        due = np.arange(start, min(start + CHUNK, len(directions)))
        for _ in range(50 + 20 * n):
            budget.spend(60 + len(due) * (n * n + len(rows) + 20) // 50)
            inverse, own = np.linalg.inv(rows[bases[due]]), bounds[owners[due]]
            weights[due] = np.einsum("di,dij->dj", directions[due], inverse)
            vertex = np.einsum("dij,dj->di", inverse, np.take_along_axis(own, bases[due], axis=1))
            excess = vertex @ rows.T - own
            entering, each = excess.argmax(axis=1), np.arange(len(due))
            shares = np.einsum("di,dij->dj", rows[entering], inverse)
            can_leave = shares > 1e-7 * abs(shares).max(axis=1, keepdims=True)
            goes_on = (excess[each, entering] > 1e-11 * (1 + abs(vertex).max(axis=1))) & can_leave.any(axis=1)
            # A little is added to each weight, so that among ties the largest pivot is taken.
            padded = np.maximum(weights[due], 0) + 1e-14 * abs(weights[due]).max(axis=1, keepdims=True) + 1e-300
            leaving = np.where(can_leave, padded / np.where(can_leave, shares, 1), np.inf).argmin(axis=1)
            due = due[goes_on]
            if not len(due):
                break
            bases[due, leaving[goes_on]] = entering[goes_on]
        else:
            weights[due] = np.einsum("di,dij->dj", directions[due], np.linalg.inv(rows[bases[due]]))
    return np.maximum(weights, 0)
