"""Guesses for a 1-norm distance, from the linear program in which each level may mix its inputs."""

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.rigorous.dynamics import Step
from exactbisim.search.directions import Direction, vertex_direction


def _rounded_word(table: Array, point: Array, mixes: Array) -> list[Step]:
    """Replace each mix by the input that leaves the sum least, level by level, and go over them again."""
    signs = (1, -1)
    parts = np.einsum("slq,lqn->sln", mixes, table) * np.array(signs)[:, None, None]
    total, chosen = point + parts.sum(axis=(0, 1)), np.zeros((len(table), 2), int)
    for _ in range(2):
        for level, moves in enumerate(table):
            for side, sign in enumerate(signs):
                options = total - parts[side, level] + sign * moves
                chosen[level, side] = best = abs(options).sum(axis=1).argmin()
                total, parts[side, level] = options[best], sign * moves[best]
    return [(u, v) for u, v in chosen.tolist()]


def nearest_by_relaxation(table: Array, start: list[float], budget: Budget) -> tuple[Direction | None, list[Step], int]:
    """For min ‖start + Σ_i (table[i, u_i] − table[i, v_i])‖₁: a direction for a lower bound, a word, and the effort."""
    from scipy import sparse
    from scipy.optimize import linprog

    point = np.array(start)
    size = max(abs(point).max(), abs(table).max())
    levels = int(np.count_nonzero(np.maximum.accumulate(abs(table).max(axis=(1, 2))[::-1]) > 1e-8 * size))
    if not levels:
        return None, [], 100
    _, q, n = table.shape
    table, point = table[:levels] / size, point / size
    moves = table.reshape(-1, n).T
    # Variables: the mixes of both words, then the positive and negative parts of the sum.
    sums = sparse.csr_matrix(np.hstack([moves, -moves, -np.eye(n), np.eye(n)]))
    mixes = np.arange(2 * levels * q)
    convex = sparse.csr_matrix((np.ones(len(mixes)), (mixes // q, mixes)), (2 * levels, sums.shape[1]))
    budget.tick()
    solution = linprog(
        np.concatenate([np.zeros(2 * levels * q), np.ones(2 * n)]),
        A_eq=sparse.vstack([sums, convex]),
        b_eq=np.concatenate([-point, np.ones(2 * levels)]),
        options={"time_limit": min(1e6, max(0.01, budget.remaining()))},
    )
    effort = 3000 + 80 * levels + 2 * table.size
    budget.tick()  # in case its timer stopped it
    if solution.status != 0:
        return None, [], effort
    direction = -solution.eqlin.marginals[:n]
    word = _rounded_word(table, point, solution.x[: 2 * levels * q].reshape(2, levels, q))
    return vertex_direction(direction) if direction.any() else None, word, effort
