"""The zero-order hold: sampling ẋ = Ax + Bu gives the first rows of exp(dt·[A B; 0 0])."""

from fractions import Fraction
from math import ceil

from .algebra import Mat
from .balls import Ball
from .plant import Plant
from .reading import require, spend


def chains(pattern: Mat) -> Mat:
    """1 where some positive power of the non-negative `pattern` is not 0, and 0 elsewhere."""
    for _ in range(pattern.height.bit_length() + 1):
        pattern = Mat([[int(x > 0) for x in row] for row in (pattern + pattern @ pattern).rows])
    return pattern


def exponential(M: Ball, extra_bits: int) -> Ball:
    """Taylor's sum for X = M/2^s in Horner's form, with its remainder as the innermost term; then s squarings."""
    n, squarings = M.mid.height, max(ceil(256 * abs(M).largest_row_sum()) - 1, 0).bit_length()
    bits, X, unit = extra_bits + 3 * squarings, M * Fraction(1, 2**squarings), Ball(Mat.identity(n))
    spend((squarings + bits // 10) * n**3, bits, bits)  # so that a hopeless hold fails now
    total = Ball(unit.mid, chains(abs(X)))
    for order in range(bits // 10, 0, -1):
        total = (unit + X @ total * Fraction(1, order)).rounded(bits)
    for _ in range(squarings):
        total = (total @ total).rounded(bits)
    return total


def side_by_side(A: Ball, B: Ball, zero_rows: int = 0) -> Ball:
    """[A B], with so many rows of zeros below."""
    zeros = [Mat([[0] * (A.mid.width + B.mid.width)])] * zero_rows
    mid, rad = (Mat.stacked([Mat.stacked([a.T, b.T]).T, *zeros]) for a, b in ((A.mid, B.mid), (A.rad, B.rad)))
    return Ball(mid, rad)


def rule_hold(A: Ball, B: Ball, dt: Ball | None, box: Plant, rule: str, place: str) -> None:
    """The box holds the system (A, B), sampled if there is a dt."""
    target, n, m = side_by_side(*box.balls[:2]), B.mid.height, B.mid.width
    if dt is None:
        held = target.holds(side_by_side(A, B))
    else:
        M, finest = side_by_side(A, B, m).scaled(dt), target.rad.den.bit_length()
        held = any(target.holds(exponential(M, finest + more).part(range(n), range(n + m))) for more in (64, 1088))
    require(held, rule, place, f"its A and B are not shown to hold those of the {'sampled ' * bool(dt)}plant")
