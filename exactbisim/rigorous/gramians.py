"""Lyapunov equations and whitening in floating point of any precision. The results are guesses, given as rationals.

The Gramian W = Σ AⁱQAⁱᵀ solves the Lyapunov equation W = Q + AWAᵀ. For Q = BBᵀ its ellipsoid has the shape of what the
inputs reach, and for Aᵀ in place of A it is a norm in which A contracts. To *whiten* is to make that ellipsoid a ball.
"""

import math

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import log2, spectral_norm, to_float, to_floats


def midpoints(matrix: arb_mat) -> fmpq_mat:
    return fmpq_mat(matrix.nrows(), matrix.ncols(), [x.fmpq() for x in matrix.mid().entries()])


def first_precision(rho: fmpq) -> int:
    return 64 + 2 * math.ceil(-log2(1 - rho))


def gramian(A: fmpq_mat, Q: fmpq_mat, rho: fmpq, rate: fmpq, bits: int, budget: Budget) -> fmpq_mat | None:
    """Σ (A/rate)ⁱ Q (A/rate)ⁱᵀ by doubling, for rate > ρ. None if `bits` are too few to keep it from blowing up."""
    doublings = math.ceil(math.log2(bits // 4 + A.nrows()) - log2(1 - rho / rate))
    with ctx.workprec(bits):
        power, total = arb_mat(A / rate).mid(), arb_mat(Q).mid()
        for _ in range(doublings):
            budget.spend(50 + A.nrows() ** 3 * bits // 1000)
            total = (total + power * total * power.transpose()).mid()
            power = (power * power).mid()
        huge = arb(2) ** bits
        if not all(abs(x) < huge for x in power.entries()):
            return None
        return midpoints(total + total.transpose()) / 2


def whitening(W: fmpq_mat, bits: int) -> fmpq_mat | None:
    """A lower triangular F with F W Fᵀ ≈ I, from Cholesky's factor. None if W is not definite at this precision."""
    n = W.nrows()
    with ctx.workprec(bits):
        rows = arb_mat(W).tolist()
        factor: list[list[arb]] = []
        for i in range(n):
            row: list[arb] = []
            factor.append(row)
            for j in range(i + 1):
                rest = (rows[i][j] - sum(x * y for x, y in zip(row, factor[j]))).mid()
                if j == i and not rest > 0:
                    return None
                row.append((rest.sqrt() if j == i else rest / factor[j][j]).mid())
        inverse: list[list[arb]] = []
        for i, row in enumerate(factor):
            solved = [-sum(row[k] * inverse[k][j] for k in range(j, i)) / row[i] for j in range(i)]
            inverse.append([x.mid() for x in solved] + [(1 / row[i]).mid()] + [arb(0)] * (n - 1 - i))
        return midpoints(arb_mat(inverse))


def near_inverse(matrix: fmpq_mat) -> fmpq_mat:
    """An inverse that is good enough for floats. The exact one of a large matrix has very long entries."""
    if matrix.nrows() <= 8:
        return matrix.inv()
    bits = 128 + 2 * max(abs(x.p.bit_length() - x.q.bit_length()) for x in matrix.entries())
    while True:
        with ctx.workprec(bits):
            inverse = arb_mat(matrix).inv(nonstop=True)
            scale = max(abs(x).upper() for x in arb_mat(matrix).entries())
            if all(x.rad() * scale < arb(2) ** -(bits // 2) for x in inverse.entries()):
                return midpoints(inverse)
        bits *= 2


def whitened(A: fmpq_mat, digits: fmpq_mat, rho: fmpq, budget: Budget) -> tuple[fmpq_mat, fmpq_mat]:
    """F and nearly FAF⁻¹, which contracts in the 2-norm by about (1 + ρ)/2. The `digits` must reach every state."""
    rate, bits = (1 + rho) / 2, first_precision(rho)
    while True:
        W = gramian(A, digits.transpose() * digits / digits.nrows(), rho, rate, bits, budget)
        F = None if W is None else whitening(W, bits)
        if F is not None:
            moved = F * A * near_inverse(F)
            near, unit = to_floats(moved), to_floats(F * W * F.transpose())
            if abs(unit - np.eye(len(unit))).max() < 0.01 and (
                spectral_norm(near) < to_float(rate + (1 - rate) / 8) + 1e-14
            ):
                return F, moved
        bits *= 2
