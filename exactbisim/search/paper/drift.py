"""l_k = h·‖Aᵏ‖₁, which bounds how far an input that is k steps old still moves the state. h is max ‖Bu‖₁."""

from functools import cache

from flint import arb, arb_mat, ctx, fmpq

from exactbisim.model.exact import midpoint
from exactbisim.rigorous.algebra import Bounds, largest_row_sum
from exactbisim.rigorous.dynamics import Dynamics

EXACT_POWERS = 64  # up to this k, l_k is computed exactly even where bounds would do


class Drift:
    """Exact powers grow long with k, so deep ones are enclosed in balls of `bits` bits."""

    def __init__(self, dynamics: Dynamics, bits: int) -> None:
        self.At, self.bits = dynamics.At, bits
        self.h = largest_row_sum(dynamics.digits)
        self._power = cache(self._ball_power)

    def _ball_power(self, k: int) -> arb_mat:
        """A product of few factors, since balls widen with each."""
        if k == 1:
            return arb_mat(self.At)
        low = k & -k
        return self._power(k // 2) * self._power(k // 2) if low == k else self._power(k - low) * self._power(low)

    def exact(self, k: int) -> fmpq:
        return self.h * largest_row_sum(self.At**k)

    def bounds(self, k: int, digits: int) -> Bounds:
        """Bounds that agree to so many digits."""
        if k > EXACT_POWERS:
            with ctx.workprec(self.bits):
                low = k % 256
                power = self._power(k - low) * self._power(low) if 0 < low < k else self._power(k)
                sums = [sum(map(abs, row), arb(0)) for row in power.tolist()]
                lower, upper = (max(midpoint(end(x)) for x in sums) * self.h for end in (arb.lower, arb.upper))
            if (upper - lower) * 10**digits < lower:
                return lower, upper
        return (self.exact(k),) * 2
