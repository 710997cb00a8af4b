"""A point and an input that leave the classes.

With S = {‖s‖ < r}, an input takes the cell of a word that ends in v to c(w) + AᵏBv + AS, for a word w of k letters.
If AᵏBv + AS ⊂ S for all v, the classes are closed. If not, some direction c has c·(AᵏBv + As) ≥ r ≥ sup c·S, and
for the w that goes farthest along c this image is beyond every cell. So neighbouring cells never come to the rescue.
"""

from collections.abc import Iterator

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.crosscheck.classes import Classes, Counterexample, norming, phase, shortened
from exactbisim.rigorous.algebra import Array, dot, from_floats, is_zero, part, to_floats
from exactbisim.rigorous.transform import Transform

CLIMBS = 3


def _aligned(norm: Transform, column: int, direction: fmpq_mat) -> fmpq_mat:
    """The real part of a column of T, turned so that it goes farthest along the direction."""
    X, Y = (part(half, None, [column]).transpose() for half in (norm.real, norm.imaginary))
    a, b = phase(dot(direction, X), dot(direction, Y))
    return X * a + Y * b


def _by_floats(classes: Classes, drift: fmpq_mat, start: fmpq_mat) -> fmpq_mat:
    """A local maximum of ‖drift + As‖ over ‖s‖ = r, for a complex T whose columns do not point at one."""
    from scipy.optimize import minimize

    def coordinates(rows: fmpq_mat) -> Array:
        real, imaginary = (to_floats(rows * half.transpose()) for half in classes.norm.inverse)
        return np.asarray(real + 1j * imaginary)

    # Real vectors that span all directions, and are of like size in the norm.
    parts = (
        part(half, None, [j]).transpose()
        for half in (classes.norm.real, classes.norm.imaginary)
        for j in range(start.ncols())
    )
    frame = fmpq_mat([(x / classes.norm.size(x)).entries() for x in (start, *parts) if not is_zero(x)])
    here, there, offset = (
        coordinates(frame),
        coordinates(frame * classes.dynamics.At),
        coordinates(drift / classes.radius),
    )

    def loss(weights: Array) -> float:
        return -float(abs(offset + weights @ there / max(abs(weights @ here).sum(), 1e-300)).sum())

    weights = minimize(
        loss, np.eye(len(here))[0], method="Powell", options={"maxfev": 3000, "xtol": 1e-9, "ftol": 1e-13}
    ).x
    return from_floats(weights[None]) * frame if np.isfinite(weights).all() else start


def _proposals(classes: Classes, drift: fmpq_mat, thorough: bool) -> Iterator[fmpq_mat]:
    """Directions of s. For a real T these are the vertices of S, among which a convex function has its maximum."""
    norm, A = classes.norm, classes.dynamics.A
    for column in range(A.nrows()):
        X, Y = (part(half, None, [column]).transpose() for half in (norm.real, norm.imaginary))
        if norm.is_real:
            yield from (X, -X)
            continue
        for s in (_aligned(norm, column, norming(norm, drift) * A), X, -X, Y, -Y):
            for _ in range(CLIMBS):
                if not is_zero(s):
                    yield s
                    image = drift + s * A.transpose() * (classes.radius / norm.size(s))
                    s = _aligned(norm, column, norming(norm, image) * A)
            if thorough and not is_zero(s):
                yield _by_floats(classes, drift, s)


def find_escape(classes: Classes, budget: Budget) -> Counterexample | None:
    """For a real T, None means that there is none. A must be invertible if the classes are refined."""
    dynamics, norm, r = classes.dynamics, classes.norm, classes.radius
    drifts = dynamics.digits * dynamics.At**classes.k
    for thorough in (False,) if norm.is_real else (False, True):
        for v in range(dynamics.q):
            drift = part(drifts, [v], None)
            if norm.size(drift) + norm.gamma * r <= r:
                continue
            for direction in _proposals(classes, drift, thorough):
                budget.tick()
                if is_zero(direction):
                    continue
                s = direction * (r / norm.size(direction))
                c = norming(norm, drift + s * dynamics.At)
                slope = dot(c, s * dynamics.At)
                if (excess := dot(c, drift) + slope - r) > 0:
                    inwards = 1 - excess / (2 * slope) if 2 * slope > excess else fmpq(0)  # S is open
                    return _escape(classes, v, s * inwards, c, budget)
    return None


def _escape(classes: Classes, v: int, s: fmpq_mat, c: fmpq_mat, budget: Budget) -> Counterexample:
    """c·x ≤ ‖x‖ for all x, so every point of the classes has c·x < `beyond`."""
    dynamics, farthest, row = classes.dynamics, [], c
    for _ in range(classes.k):
        budget.tick()
        heights = (row.numer_denom()[0] * dynamics.digits.numer_denom()[0].transpose()).entries()
        farthest.append(heights.index(max(heights)))
        row = fmpq_mat(row.numer_denom()[0] * dynamics.A.numer_denom()[0])  # only its direction matters
    beyond = dot(c, classes.centre(farthest)) + classes.radius
    letter, word = farthest[0], (*farthest[1:], v)
    centre = classes.centre(word)
    x = shortened(centre + s, lambda x: classes.is_in_cell(x, centre) and dot(c, classes.moved(x, [letter])) >= beyond)
    if classes.eta:
        # The same argument for k + η letters and the direction c·A^−η.
        row, newest = c * dynamics.A.inv() ** classes.eta, []
        for _ in range(classes.eta):
            heights = (row * dynamics.digits.transpose()).entries()
            newest.append(heights.index(max(heights)))
            row = row * dynamics.A
        letter, *older = *newest, letter
        numbers, x = classes.refined(x, tuple(older), [classes.block_of[word[0]]])
    else:
        numbers = (classes.number((classes.block_of[word[0]],)),)
    return Counterexample("escape", numbers, x, letter, classes.moved(x, [letter]))
