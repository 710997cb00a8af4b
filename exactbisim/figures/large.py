"""The attractor of a plant that is too large or too slow for `series`, or has no box: the same terms, in floats."""

import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from scipy import linalg

from exactbisim.certificate.types import Certificate
from exactbisim.figures.frame import Plane
from exactbisim.figures.series import LEAST_TERMS, MAX_POINTS, MAX_TERMS, NEGLIGIBLE, Floats, Series
from exactbisim.model.numbers import Matrix

PER_STRIDE = 32  # chunks of terms, before the stride doubles
SLOWEST = 1e-13  # of 1 − ρ(A), which floats can still tell from 0


def _floats(rows: Matrix) -> Floats:
    return np.array([[x.numerator / x.denominator for x in row] for row in rows])


def _step(certificate: Certificate) -> tuple[Floats, Floats, Floats]:
    """A and B of one step, in states that are scaled to balance A; and those scales."""
    A, (scales, _) = linalg.matrix_balance(_floats(certificate.plant.A), permute=False, separate=True)
    B = _floats(certificate.plant.B) / scales[:, None]
    if certificate.continuous:
        (n, m), size = B.shape, np.abs(B).max() or 1
        held = linalg.expm(np.block([[A, B / size], [np.zeros((m, n + m))]]) * float(certificate.continuous.dt))
        A, B = held[:n, :n], held[:n, n:] * size
    return A, B, scales


def _ellipse(rows: Floats, form: Floats) -> Floats:
    values, vectors = np.linalg.eigh(rows @ form @ rows.T)
    return np.asarray(vectors * np.sqrt(np.abs(values)))


def _chunks(rows: Floats, A: Floats, steps: Floats, exact: int) -> Iterator[tuple[Floats, Floats, int]]:
    """Some terms rows·Aⁱ·steps, the rows that the next ones begin with, and the stride between these terms.

    After `exact` chunks the stride grows, and a term counts as many times as it is long. Its lengths 2ʲ + 1 keep it
    from falling into step with a mode that turns.
    """
    doubled, stride, power, count = A, 1, A, exact
    for j in range(1, 64):
        ahead = [steps * stride]
        while len(ahead) < LEAST_TERMS:
            ahead.append(power @ ahead[-1])
        chunk, leap = np.array(ahead), np.linalg.matrix_power(power, LEAST_TERMS)
        for _ in range(count):
            yield (rows @ chunk).transpose(0, 2, 1), (rows := rows @ leap), stride
        doubled = doubled @ doubled
        stride, power, count = 2**j + 1, doubled @ A, min(exact, PER_STRIDE)


def _terms(rows: Floats, A: Floats, steps: Floats, W: Floats) -> tuple[Floats, Floats, bool]:
    """The terms until the rest is negligible, a bound on that rest, and whether some were only sampled."""
    terms, extent = [], np.zeros(2)
    exact = max(4, min(MAX_TERMS, MAX_POINTS // 8 // steps.shape[1]) // LEAST_TERMS)
    for chunk, later, stride in _chunks(rows, A, steps, exact):
        terms.append(chunk)
        extent, rest = extent + np.ptp(chunk, axis=1).sum(axis=0), _ellipse(later, W)
        if (np.hypot(*rest.T) <= NEGLIGIBLE * extent).all():
            return np.concatenate(terms), rest, stride > 1
    raise OverflowError


def _series(certificate: Certificate, plane: Plane, word: Sequence[int]) -> Series | None:
    A, B, scales = _step(certificate)
    rho = np.abs(np.linalg.eigvals(A)).max()
    if not rho < 1 - SLOWEST:
        return None
    digits, n, gamma = B @ _floats(certificate.plant.U).T, len(A), (1 + rho) / 2
    steps, C = digits - digits[:, :1], np.vstack([_floats(plane.rows), np.zeros(n)])[:2] * scales
    point = np.linalg.solve(np.eye(n) - A, digits[:, 0])
    for letter in reversed(word):
        point = A @ point + digits[:, letter]
    # As in `series`: Σ_i max_u |c·Aⁱ·step_u| ≤ √(cᵀWc).
    W = linalg.solve_discrete_lyapunov(A / gamma, steps @ steps.T) / (1 - gamma**2)
    rows = C @ np.linalg.matrix_power(A, len(word))
    sizes = np.sqrt(np.abs(np.diag(rows @ W @ rows.T)))
    terms, rest, is_estimate = _terms(rows / np.where(sizes, sizes, np.inf)[:, None], A, steps, W)
    origin, unit = tuple(map(Fraction, C @ point)), tuple(map(Fraction, sizes))
    return Series(origin, unit, terms, rest, 0, np.zeros(2), None, is_estimate)


def large_series_of(certificate: Certificate, plane: Plane, word: Sequence[int] = ()) -> Series | None:
    """The picture of f_word(attractor). None if floats do not find A stable, or cannot hold its numbers."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return _series(certificate, plane, word)
    except (OverflowError, ValueError):  # also what NumPy and Fraction raise for infinities
        return None
