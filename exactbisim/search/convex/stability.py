"""Stability over wide tolerances: the plant is cut into parts until each has a Lyapunov matrix of its own.

One matrix for all seldom exists. Changing the L and C of a lightly damped circuit in time can pump it.
"""

from fractions import Fraction

import numpy as np

from exactbisim.budget import Budget
from exactbisim.certificate.types import Decay
from exactbisim.model.enclosure.box import Part
from exactbisim.model.enclosure.parts.coordinates import Coordinates
from exactbisim.model.numbers import round_down
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.cutting import highest_order, whole_piece
from exactbisim.search.obstacles import TooWide

MAX_PARTS, MAX_CORNERS = 512, 64
DIGITS = 12  # of P, beside its diagonal


def _growth(X: Array, continuous: bool) -> tuple[Array, Array]:
    """The eigenvalues, and their vectors, that are negative if ‖x‖₂ falls under each of the matrices."""
    Xt = X.transpose(0, 2, 1)
    values, vectors = np.linalg.eigh(X + Xt if continuous else Xt @ X - np.eye(X.shape[1]))
    return values, vectors


def _frame(A: Array, continuous: bool, budget: Budget) -> Array:
    """T such that ‖Tx‖₂ falls under all the corners A, if one is found. It starts from their mean's, and descends."""
    from scipy.linalg import matrix_balance, solve_continuous_lyapunov, solve_discrete_lyapunov

    n, middle = A.shape[1], A.mean(axis=0)
    balanced, scales = matrix_balance(middle, permute=False)
    P = (
        solve_continuous_lyapunov(balanced.T, -np.eye(n))
        if continuous
        else solve_discrete_lyapunov(balanced.T, np.eye(n))
    )
    T, step = np.linalg.cholesky((P + P.T) / 2).T @ np.linalg.inv(scales), 0.2
    modes = np.linalg.eigvals(middle)
    best = -2 * modes.real.max() if continuous else 1 - abs(modes).max() ** 2  # no T does better
    values, vectors = _growth(X := T @ A @ np.linalg.inv(T), continuous)
    for _ in range(80):
        if values.max() < -best / 20 or step < 1e-5:
            break
        budget.spend(150 + len(A) * n * n // 2)
        weights = np.exp((values - values.max()) / (abs(values.max()) / 3 + best / 30))
        G = (vectors * weights[:, None, :]) @ vectors.transpose(0, 2, 1)
        G, Xt = G if continuous else X @ G, X.transpose(0, 2, 1)
        slope = (G @ Xt - Xt @ G).sum(axis=0)
        trial = (np.eye(n) - step * slope / (np.linalg.norm(slope) + 1e-300)) @ T
        found = _growth(moved := trial @ A @ np.linalg.inv(trial), continuous)
        if found[0].max() < values.max():
            T, X, (values, vectors), step = trial, moved, found, min(1.5 * step, 0.5)
        else:
            step /= 2
    return np.asarray(T)


def _decay(part: Part, continuous: bool, budget: Budget) -> Decay | None:
    """Raises TooWide if the middle of the part is not stable."""
    n = len(part.radius)
    A, R = np.array(part.corners, float)[:, :, :n], np.array(part.radius, float)[:, :n]
    modes = np.linalg.eigvals(A)
    if (modes.real if continuous else abs(modes) - 1).max() >= 0:
        middle = np.linalg.eigvals(A.mean(axis=0))
        if (middle.real if continuous else abs(middle) - 1).max() >= 0:
            raise TooWide("some of its plants seem not to be stable")
        return None
    T = _frame(A, continuous, budget)
    if (loss := -_growth(T @ A @ np.linalg.inv(T), continuous)[0].max()) <= 0:
        return None
    P = T.T @ T / abs(T).max() ** 2
    # What the checker will ask: in the units of its diagonal, the loss outweighs the row sums of its radius.
    rate, pushed, spread = loss / 100, P @ A, abs(P) @ R
    if continuous:
        losses, radii = -pushed - pushed.transpose(0, 2, 1) - 2 * rate * P, (spread + spread.T)[None]
    else:
        losses = (1 - rate) ** 2 * P - A.transpose(0, 2, 1) @ pushed
        radii = R.T @ (abs(pushed) + spread) + abs(A).transpose(0, 2, 1) @ spread
    units = np.einsum("kii->ki", losses) ** -0.5
    scaled = units[:, :, None] * units[:, None, :]
    rest = losses * scaled - 2.1 * (radii * scaled).sum(axis=2)[:, :, None] * np.eye(n)
    if not np.linalg.eigvalsh(rest).min() > 0:
        return None
    grid = 10.0 ** (np.floor(np.log10(np.outer(*[np.diag(P) ** 0.5] * 2))) - DIGITS)
    rounded = ((P + P.T) / 2 / grid).round()
    exact = tuple(tuple(int(x) * Fraction(f"{unit:.0e}") for x, unit in zip(*both)) for both in zip(rounded, grid))
    return Decay(exact, round_down(Fraction(rate), 1))


def stable_parts(plant: Coordinates, middle: Array, continuous: bool, budget: Budget) -> list[tuple[Part, Decay]]:
    """`middle` is about the nominal A. Raises TooWide if no such parts are found."""
    from scipy.linalg import matrix_balance

    scales = np.diag(matrix_balance(middle, permute=False)[1])
    importance = np.hstack([scales / scales[:, None], np.zeros((plant.states, plant.width - plant.states))])
    if not plant.terms or not highest_order(plant):
        raise TooWide("it has too many tolerances to be cut into parts")
    waiting = [whole_piece(plant, max(1, min(3, highest_order(plant, 60))), importance)]
    done: list[tuple[Part, Decay]] = []
    while waiting:
        budget.say(f"proving stability: {len(done)} part(s) done, {len(waiting)} waiting")
        piece = waiting.pop(0)
        budget.spend(10_000)
        if decay := _decay(part := piece.part(MAX_CORNERS), continuous, budget):
            done.append((part, decay))
        elif len(done) + len(waiting) + 2 > MAX_PARTS:
            raise TooWide(f"{MAX_PARTS} parts of it were too few to show that each plant is stable")
        else:
            waiting += piece.halves(bends_only=False)
    return done
