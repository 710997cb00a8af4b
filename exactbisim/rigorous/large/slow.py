"""A Lyapunov matrix for a plant with a few modes so near the edge of stability that floats cannot tell their side.

An insulated rod whose entries were rounded has such a mode, at ±10⁻¹⁷ in place of 0. The slow modes get coordinates
y = Cx of their own, to hundreds of bits. In them A is block triangular but for a tiny corner, so each of the two blocks
can have its own Lyapunov equation: the small one at full precision, and the large one in floats.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from flint import arb, arb_mat, ctx, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.model.exact import identity
from exactbisim.rigorous.algebra import Array, part
from exactbisim.rigorous.large.lyapunov import lyapunov_solution
from exactbisim.rigorous.large.matrix import StateMatrix, floats_of, midpoints_of, on_grid

BITS = 400
SLOW = 1e-7  # beside the size of A; floats move a double eigenvalue by about the root of their precision
MAX_SLOW_MODES = 6


@dataclass(frozen=True, eq=False)
class SlowSplit:
    """In balanced states, yᵀ·slow·y + zᵀ·rest·z should fall along each motion, for y = weight·Cx and z = x[others].

    The remaining columns of C form the identity.
    """

    C: fmpq_mat
    others: list[int]
    weight: int
    slow: fmpq_mat
    rest: Array

    def form(self) -> arb_mat:
        """That quadratic form in x, at Arb's current precision."""
        n, y = self.C.ncols(), arb_mat(self.C) * self.weight
        padded = np.zeros((n, n))
        padded[np.ix_(self.others, self.others)] = self.rest
        return y.transpose() * arb_mat(self.slow) * y + arb_mat(padded.tolist())

    def states(self) -> arb_mat:
        """The matrix that gives x from (y, z)."""
        k, n = self.C.nrows(), self.C.ncols()
        back = np.zeros((n, n), object)
        back[self.others, k:] = np.eye(n - k, dtype=int)
        kept = sorted(set(range(n)) - set(self.others))
        back[kept, :k] = np.array((identity(k) / self.weight).tolist())
        back[kept, k:] = np.array((-part(self.C, None, self.others)).tolist())
        return arb_mat(back.tolist())


def _columns(matrix: arb_mat, chosen: list[int]) -> arb_mat:
    return arb_mat([[row[j] for j in chosen] for row in matrix.tolist()])


def _small_solution(M: arb_mat, continuous: bool) -> fmpq_mat:
    """The Lyapunov equation as k² linear equations. Raises ZeroDivisionError if they seem singular."""
    k = M.nrows()
    places = list(product(range(k), repeat=2))

    def coefficient(i: int, j: int, a: int, b: int) -> arb:
        if continuous:
            return M[a, i] * int(b == j) + M[b, j] * int(a == i)
        return M[a, i] * M[b, j] - int((a, b) == (i, j))

    equations = arb_mat([[coefficient(*row, *column) for column in places] for row in places])
    P = arb_mat(k, k, equations.solve(arb_mat([[-int(i == j)] for i, j in places])).entries())
    return on_grid((P + P.transpose()) / 2, BITS // 4)


def slow_split(A: StateMatrix, budget: Budget) -> SlowSplit | None:
    """At the midpoint. It is a guess, which its user must test."""
    from scipy import linalg

    near = SLOW * abs(A.floats).max()
    if not 0 < (abs(A.growth) < near).sum() <= min(MAX_SLOW_MODES, A.n - 1):
        return None
    budget.tick()
    _, Q, k = linalg.schur(A.floats.T, sort=lambda x, y: abs(x if A.continuous else math.hypot(x, y) - 1) < near)
    order = linalg.qr(Q[:, :k].T, mode="r", pivoting=True)[1]
    kept, others = sorted(order[:k].tolist()), sorted(order[k:].tolist())
    rows = np.linalg.solve(Q[kept, :k].T, Q[:, :k].T)
    rows[:, kept] = np.eye(k)
    driven = A.floats[np.ix_(others, kept)]
    rest = A.floats[np.ix_(others, others)] - driven @ rows[:, others]
    budget.tick()
    (T, Q), (S, Z) = linalg.schur(rest), linalg.schur(rows @ A.floats[:, kept])
    with ctx.workprec(BITS + 64):
        C, middle, change = arb_mat(rows.tolist()), A.balls().mid(), np.zeros_like(rows)
        for _ in range(BITS // 20):  # Newton's method, with the corrections from a Sylvester equation in floats
            budget.tick()
            pushed = C * middle
            modal = _columns(pushed, kept).mid()
            residual = midpoints_of(pushed - modal * C)[:, others]
            if not abs(residual).max() > near * 2.0**-BITS:
                break
            X, scale, _ = linalg.lapack.dtrsyl(S, T, Z.T @ residual @ Q, isgn=-1)
            change[:, others] = Z @ X @ Q.T / scale
            C = (C + arb_mat(change.tolist())).mid()
        try:
            slow = _small_solution(modal, A.continuous)
        except ZeroDivisionError:
            return None
        if abs(floats_of(slow)).max() * near > 2 ** (BITS / 2):  # for all these bits can tell, a mode is on the edge
            return None
        P = lyapunov_solution(rest, A.continuous)
        # The larger the weight, the less it matters that the slow modes drive the others.
        coupling = A.n * abs((P if A.continuous else rest.T @ P) @ driven).max() + abs(driven.T @ P @ driven).max()
        return SlowSplit(on_grid(C, BITS), others, 2 ** (4 + math.ceil(math.log2(1 + coupling))), slow, P)
