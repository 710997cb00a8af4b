"""The Lyapunov equation of a large matrix: solved in floats, and its left side in balls."""

import numpy as np
from flint import arb, arb_mat

from exactbisim.rigorous.algebra import Array


def lyapunov_solution(A: Array, continuous: bool) -> Array:
    """The P with AᵀP + PA = −I, or with AᵀPA − P = −I, which Cayley's transform turns into the first kind."""
    from scipy import linalg

    right = unit = np.eye(len(A))
    if not continuous:
        inverse = np.linalg.inv(A + unit)
        A, right = unit - 2 * inverse, 2 * inverse.T @ inverse
    T, Q = linalg.schur(A)
    X, scale, _ = linalg.lapack.dtrsyl(T, T, -Q.T @ right @ Q, trana="T")
    P = Q @ X @ Q.T / scale
    return np.asarray((P + P.T) / 2)


def loss(A: arb_mat, P: arb_mat, continuous: bool, shift: float = 0) -> arb_mat:
    """The form by which xᵀPx falls along a motion, beyond a growth at the rate `shift` that is allowed for."""
    pushed, s = P * A, arb(shift)
    return P * (2 * s) - pushed - pushed.transpose() if continuous else P * (1 + s) ** 2 - A.transpose() * pushed
