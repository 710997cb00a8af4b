"""Stability by a Lyapunov matrix P, at any size: nothing is inverted, and no number grows."""

from fractions import Fraction

from .algebra import Mat
from .balls import Ball, pivots
from .reading import require


def rule_decay(A: Ball, continuous: bool, P: Mat, rate: Fraction, floor: Fraction, place: str) -> None:
    """P ≻ floor·diag(P) for a floor in [0, 1), and ‖x‖_P shrinks at the rate under every member of A."""
    require(rate > 0 and (continuous or rate < 1), "decay", place, "the rate is out of range")
    require(not P - P.T, "decay", place, "P is not symmetric")
    diagonal = Mat([[x * (i == j) for j, x in enumerate(row)] for i, row in enumerate(P.rows)], P.den)
    require(0 <= floor < 1 and pivots(Ball(P - diagonal * floor)), "decay", place, "P is not shown to be definite")
    half = A.T @ Ball(P)
    loss = Ball(P * (-2 * rate)) - half - half.T if continuous else Ball(P * (1 - rate) ** 2) - A.T @ half.T
    require(pivots(loss), "decay", place, "the state is not shown to shrink at this rate")
