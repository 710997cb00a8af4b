"""The exponential of a matrix M that depends on tolerances, by Taylor's series with scaling and squaring.

M is kept in the form C + Σ G_k·ε_k throughout, where the ε_k ∈ [−1, 1] are the
unknowns, and C and G_k are matrices of balls. Balls alone would forget that entries move together, and would double
their error at each squaring however fast the plant decays.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, ctx

from exactbisim.model.exact import identity
from exactbisim.model.expressions.intervals import Unsure
from exactbisim.model.expressions.ranges import Tick
from exactbisim.model.limits import MAX_BITS, Refusal

OVERFLOW = "exp(A·dt) is too large to write down: the plant is unstable, or dt is in the wrong unit"


@dataclass(frozen=True)
class Affine:
    """For each ε, the matrix equals C + Σ G_k·ε_k for some C in `centre` and G_k in `slopes`."""

    centre: arb_mat
    slopes: Sequence[arb_mat]

    def spread(self) -> arb_mat:
        total = self.centre * 0
        for slope in self.slopes:
            total += slope * arb(0, 1)
        return total

    def __mul__(self, other: "Affine") -> "Affine":
        if not self.slopes:
            return Affine(self.centre * other.centre, ())
        slopes = [self.centre * right + left * other.centre for left, right in zip(self.slopes, other.slopes)]
        return Affine(self.centre * other.centre + self.spread() * other.spread(), slopes)

    def scaled(self, factor: arb) -> "Affine":
        return Affine(self.centre * factor, [slope * factor for slope in self.slopes])

    def between(self, left: arb_mat, right: arb_mat) -> "Affine":
        return Affine(left * self.centre * right, [left * slope * right for slope in self.slopes])

    def norm(self) -> arb:
        """An upper bound on the ∞-norm."""
        rows = (self.centre + self.spread()).tolist()
        return max(sum((x.abs_upper() for x in row), arb(0)).upper() for row in rows)


def exponential(matrix: Affine, tick: Tick) -> Affine:
    size, norm = matrix.centre.nrows(), matrix.norm()
    if not norm.is_finite():
        raise Unsure("the matrix is not finite")
    mantissa, power = norm.man_exp()
    shrink = max(4, int(ctx.prec**0.5))  # the norm after scaling is below 2^−shrink
    squarings = max(0, int(power) + mantissa.bit_length() + shrink)
    with ctx.workprec(ctx.prec + squarings):
        small = matrix.scaled(arb(2) ** -squarings)
        one, terms = arb_mat(identity(size)), ctx.prec // shrink + 1
        result = Affine(one, [one * 0] * len(matrix.slopes))
        for k in range(terms, 0, -1):
            tick()
            result = (small * result).scaled(1 / arb(k))
            result = Affine(result.centre + one, result.slopes)
        # The tail of the series has a norm below twice its first term, and no entry exceeds the norm.
        tail = arb(0, 2) * arb(2) ** (-shrink * (terms + 1)) / arb.fac_ui(terms + 1)
        result = Affine(result.centre + arb_mat(size, size, [tail] * size**2), result.slopes)
        for _ in range(squarings):
            tick()
            result = result * result
            if result.centre.trace().abs_lower() > size * arb(2) ** MAX_BITS:  # an eigenvalue, which only grows
                raise Refusal(OVERFLOW)
    return result
