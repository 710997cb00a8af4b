"""Bounds on the 1-norm diameter of the classes (the remark after Corollary 1 of Fan and Tarraf).

A class that was refined η times is a translate of A^η·X_b, and its diameter is at most the sum of its widths along the
axes. It also lies inside a class that was refined less often, so the bound is the least of those up to η.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.norms import computable
from exactbisim.certificate.types import Bisimulation, Certificate, Ellipsoid
from exactbisim.model.exact import identity, midpoint, to_flint, to_fmpq, to_fraction
from exactbisim.model.numbers import round_up
from exactbisim.rigorous.algebra import balls_of, is_zero, part
from exactbisim.rigorous.bounds import HullWidth
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.norms import stretch

DIGITS = 3
MAX_TERMS = 100  # of a width that are summed before the norm bounds the rest
LATER_TERMS = 12  # more than that, once refining has put the slow modes first
INVERTED_STATES = 64  # up to which an ellipsoid's matrix is inverted


def diameters(
    certificate: Certificate, claim: Bisimulation, budget: Budget | None = None
) -> Callable[[int], Fraction | float]:
    """The bound as a function of the number of refinements. It never grows, and is infinite for unbounded classes."""
    if claim.reduction is None:
        return _CellWidths(Dynamics(certificate.cell_system), claim, budget or Budget(None)).diameter
    if (ellipsoid := claim.reduction.ellipsoid) is None:
        return lambda eta: math.inf
    with ctx.workprec(128):
        whole, rate = 2 * _extent(ellipsoid), shrinking(certificate, ellipsoid)

    def diameter(eta: int) -> Fraction:
        with ctx.workprec(128):
            return round_up(to_fraction(_above(whole * (-(rate * eta).min(arb(10**4))).exp())), DIGITS)

    return diameter


def shrinking(certificate: Certificate, ellipsoid: Ellipsoid) -> arb:
    """In a step, the distance of two states in the ellipsoid's norm falls by the factor exp(−this) at least."""
    rate, sampled = ellipsoid.decay.rate, certificate.continuous
    return arb(to_fmpq(rate * (sampled.dt - sampled.dt_radius))) if sampled else -arb(to_fmpq(1 - rate)).log()


def _above(ball: arb) -> fmpq:
    return midpoint(ball.upper())


def _extent(ellipsoid: Ellipsoid) -> arb:
    """A bound on ‖x‖₁ in the ellipsoid: from P ≥ floor·diag(P), or from the diagonal of P⁻¹ if that is better."""
    P, states = ellipsoid.decay.P, range(len(ellipsoid.decay.P))
    extent = sum((arb(to_fmpq(1 / (ellipsoid.floor * P[j][j]))) for j in states), arb(0)).sqrt()
    if len(P) <= INVERTED_STATES:
        inverse = arb_mat(to_flint(P)).inv(nonstop=True)
        if (better := sum((inverse[j, j].sqrt() for j in states), arb(0))) < extent:
            extent = better
    return extent * arb(to_fmpq(ellipsoid.radius))


class _CellWidths:
    def __init__(self, dynamics: Dynamics, claim: Bisimulation, budget: Budget) -> None:
        self.budget = budget
        self.dynamics, self.claim, self.norm = dynamics, claim, computable(claim.norm)
        self._hull, self._lead = HullWidth(dynamics, self.norm), dynamics.A**claim.word_length
        self._axes = [part(identity(dynamics.n), [j], None) for j in range(dynamics.n)]
        self._widths, self._terms = zip(*map(self._width, self._axes))

    def _width(self, direction: fmpq_mat, enough: int | None = None) -> tuple[fmpq, int]:
        """Of the cells that begin with one word, and how many terms it took; by default, until the rest is small."""
        parts = 10 if self.claim.word_length == 1 else 1000  # a deeper level can be only a little narrower
        cell = 2 * to_fmpq(self.claim.radius) * self.norm.support(direction)
        for terms, width, row in self._hull.sums(direction * self._lead, self.budget):
            rest = self._hull.rest(row) if self.claim.word_length + terms < self.claim.depth else 0
            if not rest or terms >= (enough or MAX_TERMS) or (not enough and parts * rest <= width + cell):
                break
        return width + rest + cell, terms

    def _spread(self) -> fmpq:
        """How far the words of one block can lie apart, axis by axis."""
        shared, spread = [block for block in self.claim.blocks if len(block) > 1], fmpq(0)
        levels = range(self.claim.word_length if shared else 0)
        moved = [(self.dynamics.digits * self.dynamics.At**i).tolist() for i in levels]
        for block in shared:
            centres = [map(sum, zip(*(moved[i][u] for i, u in enumerate(word)))) for word in block]
            spread = max(spread, sum(max(values) - min(values) for values in zip(*centres)))
        return spread

    def _refined(self, eta: int) -> tuple[fmpq, fmpq]:
        """The sum of the widths for the midpoint's A^η, and what any other system of the box can add to it.

        The first never grows with η, since each axis keeps its number of terms and A maps a cell into itself.
        """
        with ctx.workprec(256 + 16 * eta.bit_length()):  # the exact power would be too long to write out
            power = arb_mat(self.dynamics.A) ** eta
            rows = (fmpq_mat([list(map(midpoint, row))]) for row in power.tolist())
            total = sum(self._width(row, terms + LATER_TERMS)[0] for row, terms in zip(rows, self._terms))
            added = self._moved(power - power.mid())
            if not is_zero(self.dynamics.A_radius):  # a power of balls can grow although each system contracts
                gamma, (alpha, whole) = arb(self.norm.gamma), self._by_norm
                by_balls = self._moved(balls_of(self.dynamics.A, self.dynamics.A_radius) ** eta - power.mid())
                added = by_balls.min(added + ((gamma + arb(alpha)) ** eta - gamma**eta) * arb(whole))
            return total, _above(added)

    def _moved(self, matrix: arb_mat) -> arb:
        """A bound on the 1-norm diameter of an unrefined class, once this matrix has been applied to it."""
        return sum((x.abs_upper() * arb(w) for row in matrix.tolist() for x, w in zip(row, self._widths)), arb(0))

    @cached_property
    def _by_norm(self) -> tuple[fmpq, fmpq]:
        """How much more than γ a system of the box can stretch, and a 1-norm diameter that shrinks with the norm."""
        across = self.norm.size_within(fmpq_mat([self._widths])) * sum(map(self.norm.support, self._axes))
        return stretch(self.norm, self.dynamics.A_radius), across

    def diameter(self, eta: int) -> Fraction:
        best = sum(self._widths) + self._spread()
        for level in range(eta, 0, -1):
            total, added = self._refined(level)
            best = min(best, total + added)
            if round_up(to_fraction(best), DIGITS) <= round_up(to_fraction(total), DIGITS):
                break  # a lower level has a total that is no smaller
        return round_up(to_fraction(best), DIGITS)
