"""Stable, marginal or unstable, exactly, for a matrix too large for its characteristic polynomial.

No certificate records these verdicts, so each is proved here. Floats only propose: what counts is a test in ball
arithmetic or over the rationals. Each diagonal block gets the first of these that applies:

- Off the edge of stability, a solution P of a Lyapunov equation tells the side, by whether it is definite.
- A plant without friction has its eigenvalues on the imaginary axis by its form.
- Modes exactly on the edge, such as integrators, are split off by an exact subspace, and the rest is tested again.
- Modes a hair beyond the edge get a Lyapunov equation of their own, with more digits.
- Failing those, the characteristic polynomial is computed after all, for as long as the time lasts.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from operator import le

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpq_poly

from exactbisim.budget import Budget
from exactbisim.isolation import isolated
from exactbisim.model.exact import to_fmpq
from exactbisim.rigorous.algebra import Array, absolute, is_semidefinite, part, pivots
from exactbisim.rigorous.large.lyapunov import loss, lyapunov_solution
from exactbisim.rigorous.large.matrix import StateMatrix, pattern_of
from exactbisim.rigorous.large.slow import BITS, slow_split
from exactbisim.rigorous.large.subspaces import left_kernel
from exactbisim.rigorous.stability import exact_verdict, is_quick

EDGE = 1e-6  # beside the size of A; floats move a double eigenvalue by about the root of their precision
MAX_EDGE_MODES = 12


def _worst(verdicts: set[str | None]) -> str | None:
    return next((found for found in ("unstable", None, "marginal") if found in verdicts), "stable")


def _is_dominant(M: arb_mat, budget: Budget) -> bool:
    """Whether each diagonal entry exceeds the moduli of the rest of its row: a symmetric member is then definite."""
    budget.tick()
    return all(row[i] > sum(map(abs, row[:i] + row[i + 1 :]), arb(0)) for i, row in enumerate(M.tolist()))


def _shift(A: StateMatrix) -> float:
    """How far to move the edge towards the worst mode, so that no two modes mirror each other in it."""
    values, worst = A.left_modes[0], A.growth.max()

    def clearance(shift: float) -> float:
        if A.continuous:
            return float(abs(values + values.conj()[:, None] - 2 * shift).min())
        return float(min(abs(values * values.conj()[:, None] - (1 + shift) ** 2).min(), abs(values + 1 + shift).min()))

    return max((float(worst * share) for share in (0.23, 0.47, 0.71, 0.83, 0.97)), key=clearance) if worst > 0 else 0.0


def _is_definite(P: Array, least: float, budget: Budget) -> bool:
    """P − LLᵀ is dominant for a Cholesky factor L of P − I·least/2."""
    L = arb_mat(np.linalg.cholesky(P - np.eye(len(P)) * least / 2).tolist())
    budget.tick()
    return _is_dominant(arb_mat(P.tolist()) - L * L.transpose(), budget)


def _by_inertia(A: StateMatrix, budget: Budget) -> str | None:
    """If xᵀPx falls along every motion, then no eigenvalue is on the edge, and all are inside exactly when P ≻ 0.

    With the edge moved outward, that an eigenvalue lies beyond it proves A unstable.
    """
    if abs(A.growth.max()) < 1e-15 * abs(A.floats).max():
        return None
    shift = _shift(A)
    budget.tick()
    P = lyapunov_solution(A.floats - shift * np.eye(A.n) if A.continuous else A.floats / (1 + shift), A.continuous)
    if not np.isfinite(P).all():
        return None
    with ctx.workprec(80):
        budget.tick()
        form = arb_mat(P.tolist())
        if not _is_dominant(loss(A.balls(), form, A.continuous, shift), budget):
            return None
        values, vectors = np.linalg.eigh(P)
        x = arb_mat([vectors[:, 0].tolist()])
        if (x * form * x.transpose())[0, 0] < 0:
            return "unstable"
        return "stable" if not shift and _is_definite(P, values[0], budget) else None


def _by_slow_modes(A: StateMatrix, budget: Budget) -> str | None:
    """The same test, in coordinates in which P is block diagonal. Only "unstable" needs it: decay has its own."""
    split = slow_split(A, budget)
    if split is None or is_semidefinite(split.slow):
        return None
    with ctx.workprec(BITS + 64):
        lost = loss(A.balls(), split.form(), A.continuous)
        budget.tick()
        states = split.states()
        lost = states.transpose() * lost
        budget.tick()
        return "unstable" if _is_dominant(lost * states, budget) else None


def _cannot_grow(A: StateMatrix) -> bool:
    """Whether Gershgorin's discs, of the rows or of the columns, all lie on the stable side or touch its edge."""
    sizes, ones = absolute(A.middle), fmpq_mat([[1]] * A.n)
    room = [sizes[i, i] - A.middle[i, i] if A.continuous else 1 for i in range(A.n)]
    return any(all(map(le, (M * ones).entries(), room)) for M in (sizes, sizes.transpose()))


def _has_real_modes(K: fmpq_mat) -> bool:
    """Whether DK is symmetric for some positive diagonal D."""
    rows, weights = K.tolist(), dict[int, fmpq]()
    for root in range(len(rows)):
        due = [] if root in weights else [root]
        weights.setdefault(root, fmpq(1))
        for i in due:
            for j in (j for j, x in enumerate(rows[i]) if x):
                if j not in weights and rows[i][j] * rows[j][i] > 0:
                    weights[j] = weights[i] * rows[i][j] / rows[j][i]
                    due.append(j)
                if j not in weights or weights[i] * rows[i][j] != weights[j] * rows[j][i]:
                    return False
    return True


def _without_friction(A: StateMatrix, budget: Budget) -> str | None:
    """Positions drive only velocities, and those only positions: A = [0 X; Y 0], whose eigenvalues are 0 or ±√eig(XY).

    So they are all imaginary if those of XY are real and none is positive.
    """
    drives, positions = pattern_of(A.middle), np.arange(A.n) == 0
    for _ in range(A.n):
        positions, last = positions | (drives @ (drives @ positions)), positions
        if (positions == last).all():
            break
    if not A.continuous or drives[np.equal.outer(positions, positions)].any():
        return None
    first, second = np.flatnonzero(positions).tolist(), np.flatnonzero(~positions).tolist()
    K = part(A.middle, first, second) * part(A.middle, second, first)
    budget.tick()
    if not _has_real_modes(K):
        return None
    found = verdict(StateMatrix(K, None, True), budget)
    return "marginal" if found == "stable" else found


def short_fraction(value: float) -> fmpq:
    return to_fmpq(Fraction(value).limit_denominator(10**5))


def _edge_factors(A: StateMatrix) -> Iterator[fmpq_poly]:
    """Polynomials whose roots all lie on the edge, and may be eigenvalues."""
    values = A.left_modes[0][abs(A.growth) < EDGE * abs(A.floats).max()]
    yield from [fmpq_poly([0, 1])] if A.continuous else [fmpq_poly([-1, 1]), fmpq_poly([1, 1])]
    for z in values[values.imag > 0] if len(values) <= MAX_EDGE_MODES else ():
        if A.continuous:
            yield fmpq_poly([short_fraction(abs(z) ** 2), 0, 1])
        elif abs(middle := short_fraction(-2 * z.real)) < 2:
            yield fmpq_poly([1, middle, 1])


def _by_splitting(A: StateMatrix, budget: Budget) -> str | None:
    """With CM = ΛC, the eigenvalues of M are those of Λ and those of M on the kernel of C. M is A or its transpose."""
    for factor in _edge_factors(A):
        for M in (A.middle, A.middle.transpose()):
            if (C := left_kernel([factor], M, budget)) is not None:
                if _cannot_grow(A):
                    return "marginal"
                kept = pivots(C)
                others = sorted(set(range(A.n)) - set(kept))
                rest = part(M, others, others) - part(M, others, kept) * part(C, None, others)
                parts = (part(C * M, None, kept), rest)
                return _worst({verdict(StateMatrix(matrix, None, A.continuous), budget) for matrix in parts})
    return None


def _of_block(A: StateMatrix, budget: Budget) -> str | None:
    budget.tick()
    if A.radius is None and is_quick(A.middle):
        return exact_verdict(A.middle, A.continuous, budget)
    for test in (
        (_by_inertia,) if A.radius is not None else (_by_inertia, _without_friction, _by_splitting, _by_slow_modes)
    ):
        with suppress(np.linalg.LinAlgError):
            if found := test(A, budget):
                return found
    return None if A.radius is not None else isolated(exact_verdict, (A.middle, A.continuous), budget)


def verdict(A: StateMatrix, budget: Budget) -> str | None:
    """ "stable", "marginal" or "unstable" if every matrix of the ball is shown to be so, and else None."""
    budget.say("locating the eigenvalues")
    verdicts: set[str | None] = set()
    for block in sorted(A.blocks, key=len):
        if "unstable" not in verdicts:
            verdicts.add(_of_block(A.on(block), budget))
    return _worst(verdicts)
