"""The norm of a certificate, made ready to measure vectors: exactly, or in balls."""

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.rigorous.algebra import dot
from exactbisim.rigorous.norms import Quadratic
from exactbisim.rigorous.transform import Transform


def is_shorter(norm: Quadratic | Transform, vector: fmpq_mat, radius: fmpq) -> bool:
    """Exactly whether ‖vector‖ < radius."""
    if isinstance(norm, Quadratic):
        return bool(dot(vector * norm.P, vector) < radius**2)
    real, imaginary = ((vector * half.transpose()).entries() for half in norm.inverse)
    squares = [a * a + b * b for a, b in zip(real, imaginary)]
    if all((x.p * x.q).is_square() for x in squares):
        return bool(sum(fmpq(x.p.isqrt(), x.q.isqrt()) for x in squares) < radius)
    bits = 128  # a sum of square roots with an irrational one among them is irrational, so precision settles it
    while True:
        with ctx.workprec(bits):
            excess = sum(arb(x).sqrt() for x in squares) - arb(radius)
            if excess < 0 or excess > 0:
                return bool(excess < 0)
        bits *= 2


def root(square: arb) -> arb:
    return square.nonnegative_part().sqrt()


class BallNorm:
    """A norm on rows of balls, at the precision in force when it is made."""

    def __init__(self, norm: Quadratic | Transform) -> None:
        self._is_quadratic = isinstance(norm, Quadratic)
        forms = [norm.P, norm.inverse] if isinstance(norm, Quadratic) else [*norm.inverse, norm.real, norm.imaginary]
        self._forms = list(map(arb_mat, forms))

    def length(self, vector: arb_mat) -> arb:
        if self._is_quadratic:
            return root(dot(vector * self._forms[0], vector))
        real, imaginary = ((half * vector.transpose()).entries() for half in self._forms[:2])
        return sum((root(a * a + b * b) for a, b in zip(real, imaginary)), arb(0))

    def support(self, direction: arb_mat) -> arb:
        """The largest c·x for ‖x‖ ≤ 1, or a bound above it."""
        if self._is_quadratic:
            return root(dot(direction * self._forms[1], direction))
        real, imaginary = ((direction * half).entries() for half in self._forms[2:])
        return max(root(a * a + b * b).upper() for a, b in zip(real, imaginary))
