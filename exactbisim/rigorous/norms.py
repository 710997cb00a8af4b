"""Quadratic norms in which A contracts, with short entries."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul
from typing import Protocol

from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.model.exact import identity
from exactbisim.rigorous.algebra import (
    absolute,
    diagonal,
    dot,
    elimination_effort,
    is_semidefinite,
    log2,
    part,
    root_above,
    simplest,
    spectral_norm,
    to_floats,
)
from exactbisim.rigorous.gramians import first_precision, gramian, whitening


class Norm(Protocol):
    """A norm in which A contracts by `gamma`. Each method gives an upper bound, no less than the checker's."""

    @property
    def gamma(self) -> fmpq: ...

    def size(self, vectors: fmpq_mat) -> fmpq:
        """On ‖x‖ for each row x."""

    def size_within(self, bounds: fmpq_mat) -> fmpq:
        """On ‖x‖ for each x with |x| ≤ some row, entry by entry."""

    def support(self, direction: fmpq_mat) -> fmpq:
        """On c·x for ‖x‖ ≤ 1."""


def _longest(vectors: fmpq_mat, form: fmpq_mat) -> fmpq:
    if vectors.nrows() == 1:
        return root_above(dot(vectors * form, vectors))
    return root_above(max(sum(map(mul, x, y)) for x, y in zip((vectors * form).tolist(), vectors.tolist())))


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The Norm ‖x‖² = xᵀPx."""

    P: fmpq_mat
    gamma: fmpq

    @cached_property
    def inverse(self) -> fmpq_mat:
        return self.P.inv()

    def size(self, vectors: fmpq_mat) -> fmpq:
        return _longest(vectors, self.P)

    def size_within(self, bounds: fmpq_mat) -> fmpq:
        return _longest(bounds, absolute(self.P))

    def support(self, direction: fmpq_mat) -> fmpq:
        return _longest(direction, self.inverse)

    def contracts(self, A: fmpq_mat) -> bool:
        return is_semidefinite(self.P * self.gamma**2 - A.transpose() * self.P * A)


def stretch(norm: Norm, radius: fmpq_mat) -> fmpq:
    """A bound on ‖E‖ for every matrix E with |E| ≤ radius."""
    axes = identity(radius.nrows())
    reach = fmpq_mat([[norm.support(part(axes, [j], None)) for j in range(radius.nrows())]])
    return norm.size_within(reach * radius.transpose())


def _diagonal_norm(A: fmpq_mat, scales: Sequence[fmpq], most: fmpq) -> Quadratic | None:
    """The Euclidean norm of the scaled states, if A contracts in it by `most` or better."""
    top = max(scales)
    weights = diagonal([top / scale for scale in scales])
    guess = spectral_norm(to_floats(weights * A * diagonal(scales) / top))
    near = fmpq(*(guess * (1 - 1e-12)).as_integer_ratio()) if A.nrows() > 1 else abs(A[0, 0])
    if near > most:
        return None
    room = (1 - near) / 32
    for low in (max(near, room / 2), near + room / 2):  # the first hits the norm itself, if that is a short rational
        norm = Quadratic(weights * weights, simplest(low, near + room))
        if norm.contracts(A):
            return norm
    return None


def _rounded(P: fmpq_mat, digits: int) -> fmpq_mat:
    """P scaled to a least diagonal entry near 1, with each entry rounded against its two diagonal entries."""
    n = P.nrows()
    P = P / min(P[i, i] for i in range(n))
    sizes = [log2(P[i, i]) / 3.3219 for i in range(n)]
    units = [fmpq(10) ** (math.floor((a + b) / 2 + 1e-9) - digits) for a in sizes for b in sizes]
    return fmpq_mat(n, n, [(x / unit + fmpq(1, 2)).floor() * unit for x, unit in zip(P.entries(), units)])


def _short_norm(
    A: fmpq_mat, rho: fmpq, rate: fmpq, solved: Callable[[int], fmpq_mat | None], budget: Budget
) -> Quadratic:
    """From solved(bits), a P in which A contracts by about `rate`, with as few digits as keep that true."""
    room = min(1 - rate, rate - rho) / 2
    gamma, bits, digits = simplest(rate + room / 2, rate + room), first_precision(rho), 0
    while True:
        P = solved(bits)
        while P is not None and all(P[i, i] > 0 for i in range(A.nrows())) and 4 * digits < bits:
            budget.spend(elimination_effort(A))
            norm = Quadratic(_rounded(P, digits), gamma)
            if norm.contracts(A) and norm.P.det() != 0:  # with γ > ρ, these two make P definite
                return norm
            digits += 1 + digits // 2
        bits, digits = 2 * bits, digits // 2


def _lyapunov_norm(A: fmpq_mat, rho: fmpq, rate: fmpq, scales: Sequence[fmpq], budget: Budget) -> Quadratic:
    Q = diagonal([1 / scale**2 for scale in scales])
    return _short_norm(A, rho, rate, lambda bits: gramian(A.transpose(), Q, rho, rate, bits, budget), budget)


def _near(rho: fmpq) -> fmpq:
    return simplest(rho + (1 - rho) / 8, rho + (1 - rho) / 4)


def plain_norm(A: fmpq_mat, rho: fmpq, scales: Sequence[fmpq], budget: Budget) -> Quadratic:
    """A norm that is short to write, with γ not far above ρ."""
    return _diagonal_norm(A, scales, rho + (1 - rho) / 3) or _lyapunov_norm(A, rho, _near(rho), scales, budget)


def shaped_norm(A: fmpq_mat, digits: fmpq_mat, rho: fmpq, extents: Sequence[fmpq], budget: Budget) -> Quadratic:
    """A norm whose ball is shaped like the attractor, and so is thin along modes that the digits hardly move."""
    Q = digits.transpose() * digits + diagonal([(extent * (1 - rho) ** 2 / 1000) ** 2 for extent in extents])

    def solved(bits: int) -> fmpq_mat | None:
        W = gramian(A, Q, rho, _near(rho), bits, budget)
        F = None if W is None else whitening(W, bits)
        return None if F is None else F.transpose() * F

    return _short_norm(A, rho, _near(rho), solved, budget)


def _tightened(norm: Quadratic, A: fmpq_mat, rho: fmpq, budget: Budget) -> Quadratic:
    """The same norm with nearly the least γ, by bisection."""
    low = rho * fmpq(999, 1000) if rho < fmpq(1, 2) else 1 - (1 - rho) * fmpq(1001, 1000)
    while (width := norm.gamma - low) * 512 > 1 - norm.gamma:
        budget.spend(elimination_effort(A))
        trial = replace(norm, gamma=simplest(low + width / 3, norm.gamma - width / 3))
        norm, low = (trial, low) if trial.contracts(A) else (norm, trial.gamma)
    return norm


def quadratic_norms(A: fmpq_mat, rho: fmpq, extents: Sequence[fmpq], budget: Budget) -> Iterator[Quadratic]:
    """Norms of several shapes, each with a tight γ. A box needs the choice: what it costs depends on the norm."""
    least = min(extents)
    levelled = [simplest(x / least * fmpq(9, 10), x / least * fmpq(11, 10)) for x in extents]
    ones = [fmpq(1)] * len(extents)
    for scales in [ones] if levelled == ones else [ones, levelled]:
        if found := _diagonal_norm(A, scales, 1 - (1 - rho) / 16):
            yield _tightened(found, A, rho, budget)
        for share in (fmpq(1, 4), fmpq(1, 16), fmpq(2, 3)) if A.nrows() > 1 else ():
            rate = simplest(rho + (1 - rho) * share * fmpq(9, 10), rho + (1 - rho) * share)
            yield _tightened(_lyapunov_norm(A, rho, rate, scales, budget), A, rho, budget)
