"""Stability at any size: a matrix P such that √(xᵀPx) falls at a known rate, and the ellipsoid that this keeps.

P comes from floats, and is rounded to as few digits as leave its margin. The checker wants two matrices positive
definite, P itself and the *loss* −(AᵀP + PA) − 2σP, or (1 − σ)²P − AᵀPA in discrete time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from operator import mul

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.types import Decay
from exactbisim.model.exact import identity, midpoint, to_fmpq, to_fraction, to_matrix
from exactbisim.model.numbers import round_down, round_up
from exactbisim.rigorous.algebra import Array, balls_of, from_floats, is_semidefinite, log2, root_above
from exactbisim.rigorous.large.lyapunov import lyapunov_solution
from exactbisim.rigorous.large.matrix import StateMatrix, floats_of, on_grid, shifted
from exactbisim.rigorous.large.slow import BITS, SLOW, slow_split
from exactbisim.rigorous.norms import plain_norm
from exactbisim.rigorous.stability import is_quick, spectrum
from exactbisim.search.large.plant import BalancedPlant

DIGITS = (10, 20, 30, 40, 53)  # binary places of P beside its diagonal
RESCALINGS = 4
ROUNDING = 2.0**-52


@dataclass(frozen=True, eq=False)
class Lyapunov:
    """A decay in balanced states, with P ≻ floor·diag(P)."""

    P: fmpq_mat
    rate: fmpq
    floor: fmpq

    def decay(self, A: StateMatrix) -> Decay:
        """In the plant's own states."""
        return Decay(to_matrix(shifted(self.P, -A.exponents, -A.exponents)), to_fraction(self.rate))


def short_below(value: fmpq | float) -> fmpq:
    return to_fmpq(round_down(Fraction(value) if isinstance(value, float) else to_fraction(value), 2))


def short_above(value: fmpq) -> fmpq:
    return to_fmpq(round_up(to_fraction(value), 3))


def _candidates(A: StateMatrix, budget: Budget) -> Iterator[Array]:
    """The sparsest first. A diagonal P serves a plant that only dissipates, such as a heat equation."""
    yield np.diag(4 ** (A.exponents - A.log_scales))
    if A.growth.max() >= -ROUNDING * abs(A.floats).max():
        return
    scales = np.ones(A.n)
    for _ in range(RESCALINGS):
        # Along a cascade with gain, P grows geometrically, and its margin I is lost unless the states follow suit.
        budget.tick()
        P = lyapunov_solution(A.floats * scales[:, None] / scales, A.continuous) * np.outer(scales, scales)
        yield P
        weights = abs(P.diagonal())
        if not 1e6 < (weights / scales**2).max() / (weights / scales**2).min() < math.inf:
            break
        scales = np.sqrt(weights)
    rows = A.left_modes[1]
    yield (rows.conj().T @ rows).real


def _rounded(P: Array, digits: int) -> Array:
    exponents = np.frexp(np.sqrt(P.diagonal()))[1]
    places = digits - exponents - exponents[:, None]
    return np.asarray(np.ldexp(np.round(np.ldexp((P + P.T) / 2, places)), -places))


def _margins(A: StateMatrix, P: Array) -> tuple[float, float] | None:
    """The greatest rate and floor that P allows, if both are positive."""
    from scipy import linalg

    doubt = A.float_radius + ROUNDING * abs(A.floats)
    pushed, spread = P @ A.floats, abs(P) @ doubt
    if A.continuous:
        loss, radius = -pushed - pushed.T, spread + spread.T
    else:
        loss, radius = P - A.floats.T @ pushed, doubt.T @ (abs(pushed) + spread) + abs(A.floats).T @ spread
    sizes, unit = np.sqrt(loss.diagonal()), np.outer(*[P.diagonal() ** -0.5] * 2)
    # The checker takes each row's radii from the diagonal, after a scaling that is within a factor of 2 of this one.
    loss -= np.diag(2 * sizes * (radius @ (1 / sizes)))
    try:
        np.linalg.cholesky(loss * unit)
        # The largest eigenvalue of the reversed pencil is accurate where the least of the other is lost in rounding.
        slowest = linalg.eigh(P * unit, loss * unit, eigvals_only=True)[-1]
        floor = np.linalg.eigvalsh(P * unit)[0]
    except (np.linalg.LinAlgError, ValueError):
        return None
    return (float(0.5 / slowest), float(floor)) if slowest > 0 and floor > 1e-15 else None


def _shortened(A: StateMatrix, P: Array, budget: Budget) -> Lyapunov | None:
    if not (best := _margins(A, P)):
        return None
    for digits in DIGITS:
        budget.tick()
        found = _margins(A, short := _rounded(P, digits))
        if found and 2 * min(found[0] / best[0], found[1] / best[1]) > 1:
            return Lyapunov(from_floats(short), short_below(0.9 * found[0]), short_below(0.9 * found[1]))
    return None


def _exactly(A: StateMatrix, budget: Budget) -> Lyapunov | None:
    """For a small plant with a mode too slow for floats. The trace of a matrix bounds its largest eigenvalue."""
    M, unit = shifted(A.middle, -A.exponents, A.exponents), identity(A.n)
    if A.continuous and not (unit - M).det():
        return None
    stepped = (unit + M) * (unit - M).inv() if A.continuous else M
    found = spectrum(stepped, budget)
    if found.verdict != "stable":
        return None
    P = plain_norm(stepped, found.rho, [fmpq(1)] * A.n, budget).P
    loss = -M.transpose() * P - P * M if A.continuous else P - M.transpose() * P * M
    ratio, inverse = loss.solve(P), P.inv()
    slowest, thinnest = sum(ratio[i, i] for i in range(A.n)), sum(inverse[i, i] * P[i, i] for i in range(A.n))
    return Lyapunov(P, short_below(1 / (4 * slowest)), short_below(1 / (2 * thinnest)))


def _with_slow_modes(A: StateMatrix, budget: Budget) -> Lyapunov | None:
    """For a large plant with a mode too slow for floats. Both parts of the form have the loss I, or nearly."""
    split = None if A.radius is not None or A.growth.max() > SLOW * abs(A.floats).max() else slow_split(A, budget)
    if split is None or not is_semidefinite(split.slow) or (sizes := np.linalg.eigvalsh(split.rest))[0] <= 0:
        return None
    size = np.linalg.norm(A.floats)
    with ctx.workprec(2 * BITS):
        form = split.form()
        P = on_grid((form + form.transpose()) / 2, 16 + math.ceil(math.log2(A.n * size)))
    slowest = max(sum(split.slow[i, i] for i in range(split.slow.nrows())), to_fmpq(Fraction(sizes[-1])))
    least = min(sizes[0], 1 / (2 * size)) / (1 + np.linalg.norm(floats_of(split.C))) ** 2
    floor = short_below(float(least) / 2) / max(P[j, j] for j in range(A.n))
    return Lyapunov(P, short_below(1 / (8 * slowest)), short_below(floor))


def _is_wide(A: StateMatrix) -> bool:
    """Whether floats can see the radii, as those of tolerances but not those round irrational entries."""
    return A.radius is not None and bool(A.float_radius.max() > ROUNDING * abs(A.floats).max())


def _lyapunovs(A: StateMatrix, budget: Budget) -> Iterator[Lyapunov]:
    """Proofs of decay for every matrix of the ball, if any are found."""
    budget.say("proving decay")
    is_proved = False
    for P in _candidates(A, budget):
        budget.tick()
        if found := _shortened(A, P, budget):
            is_proved = True
            yield found
    with_more_digits = _exactly if is_quick(A.middle) else _with_slow_modes
    if not is_proved and not _is_wide(A) and (found := with_more_digits(A, budget)):
        yield found


@dataclass(frozen=True, eq=False)
class Invariant:
    """No input leads out of the ellipsoid xᵀPx < radius². Within it, e·x is at most the length of e·`reach`."""

    lyapunov: Lyapunov
    radius: fmpq
    reach: list[fmpq]

    @property
    def float_reach(self) -> Array:
        return np.asarray(floats_of(fmpq_mat([self.reach]))[0])

    @property
    def log_volume(self) -> float:
        return sum(map(log2, self.reach))


def _invariant(plant: BalancedPlant, lyapunov: Lyapunov) -> Invariant:
    """The input adds at most ‖Bu‖ to the norm, and on the boundary the decay takes rate·radius away."""
    P = lyapunov.P
    with ctx.workprec(128 - int(log2(lyapunov.floor))):
        B, U = plant.B_balls(), balls_of(plant.U, plant.U_radius)
        weighted = U * (B.transpose() * arb_mat(P) * B)
        squares = (sum(map(mul, *rows), arb(0)) for rows in zip(weighted.tolist(), U.tolist()))
        push = root_above(max(midpoint(square.abs_upper()) for square in squares))
    radius = short_above(push * fmpq(1001, 1000) / lyapunov.rate) or fmpq(1)
    return Invariant(lyapunov, radius, [radius * root_above(1 / (lyapunov.floor * P[j, j])) for j in range(plant.n)])


def tightest_invariant(plant: BalancedPlant, budget: Budget) -> Invariant | None:
    """Any will do for an exact plant, since more digits make up for its size. None if no decay is found."""
    found = (_invariant(plant, lyapunov) for lyapunov in _lyapunovs(plant.A, budget))
    return min(found, key=lambda each: each.log_volume, default=None) if _is_wide(plant.A) else next(found, None)
