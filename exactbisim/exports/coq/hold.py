"""How Coq is to enclose the zero-order hold: the cheapest of a few schemes that is narrow enough.

Coq multiplies bit by bit, so each scheme is tried here first. Nothing here is trusted.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from exactbisim.exports.coq import terms
from exactbisim.exports.coq.balls import Ball
from exactbisim.model.enclosure.box import Continuous, Enclosure
from exactbisim.model.exact import identity, to_fmpq, to_matrix
from exactbisim.rigorous.algebra import largest_row_sum, log2


@dataclass(frozen=True)
class Scheme:
    """Taylor's sum of so many terms over dt/2^halvings, with so many binary places."""

    places: int
    terms: int
    halvings: int


@dataclass(frozen=True)
class Hold:
    """That `target` holds the plants (A, B), sampled at each time within `dt_radius` of `dt`."""

    A: Ball
    B: Ball
    dt: fmpq
    dt_radius: fmpq
    target: tuple[Ball, Ball]

    @staticmethod
    def of(A: Ball, B: Ball, times: Continuous, target: Enclosure) -> "Hold":
        return Hold(A, B, to_fmpq(times.dt), to_fmpq(times.dt_radius), (Ball.of(target, "A"), Ball.of(target, "B")))

    def scheme(self) -> Scheme:
        """For a false claim it is the first, for Coq to reject."""
        return next(filter(self._is_narrow_enough, self._schemes()), next(self._schemes()))

    def hint(self, scheme: Scheme) -> str:
        rest_of_A, rest_of_B = (terms.matrix(to_matrix(rest)) for rest in self._rests(scheme))
        counts = {"places": scheme.places, "taylor_terms": scheme.terms, "halvings": scheme.halvings}
        return terms.record(**{key: str(n) for key, n in counts.items()}, rest_of_A=rest_of_A, rest_of_B=rest_of_B)

    def _size(self, ball: Ball) -> fmpq:
        return largest_row_sum(ball.magnitude()) * (abs(self.dt) + abs(self.dt_radius))

    def _schemes(self) -> Iterator[Scheme]:
        """The last two are at least as fine as those of the Python checker. Tolerances call for more halvings."""
        size_of_A, size_of_B = self._size(self.A), self._size(self.B)
        fewest, most = (math.ceil(log2(max(size, fmpq(1)))) for size in (size_of_A, 256 * (size_of_A + size_of_B)))
        radii = [radius for ball in self.target for radius in ball.rad.entries() if radius > 0]
        finest = max(0, math.ceil(-log2(min(radii, default=fmpq(1)))))
        longest = max(int(x.q).bit_length() for ball in self.target for x in ball.mid.entries() + ball.rad.entries())
        for halvings, places in [
            (fewest, finest + fewest + 12),
            (fewest + 3, finest + fewest + 36),
            (most, longest + 3 * most + 72),
            (most, longest + 3 * most + 1096),
        ]:
            step = log2(size_of_A) - halvings if size_of_A else -places
            count, error = 0, math.log2(self._slack(halvings))
            while error > -places or count < 2:
                count += 1
                error += step - math.log2(count)
            yield Scheme(places, count + 1, halvings)

    def _slack(self, halvings: int) -> int:
        return 1 + int((self._size(self.B) / 2**halvings).ceil())

    def _rests(self, scheme: Scheme) -> tuple[fmpq_mat, fmpq_mat]:
        """The radii of the innermost brackets. They are 0 where no chain of entries leads, so that 0 stays exact."""
        reach = _pattern(self.A.magnitude() + identity(self.A.mid.nrows()))
        while (further := _pattern(reach * reach)) != reach:
            reach = further
        of_A, of_B = (_pattern(reach * ball.magnitude()) for ball in (self.A, self.B))
        return of_A, of_B * self._slack(scheme.halvings)

    def _is_narrow_enough(self, scheme: Scheme) -> bool:
        unit, (rest_of_A, rest_of_B) = identity(self.A.mid.nrows()), self._rests(scheme)
        F, G = Ball(unit, rest_of_A), Ball(self.B.mid * 0, rest_of_B)
        for order in range(scheme.terms, 0, -1):
            time = (self.dt / (order << scheme.halvings), self.dt_radius / (order << scheme.halvings))
            F = (Ball.point(unit) + (self.A @ F).scaled(*time)).rounded(scheme.places)
            G = (self.A @ G + self.B).scaled(*time).rounded(scheme.places)
        for _ in range(scheme.halvings):
            F, G = (F @ F).rounded(scheme.places), (F @ G + G).rounded(scheme.places)
        return self.target[0].holds(F) and self.target[1].holds(G)


def _pattern(matrix: fmpq_mat) -> fmpq_mat:
    return fmpq_mat(matrix.nrows(), matrix.ncols(), [int(entry != 0) for entry in matrix.entries()])
