"""Bounds that both a search and the users of its certificate need: on the hull, on closure, and on a determinant."""

from collections.abc import Iterator

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from exactbisim.budget import Budget
from exactbisim.model.exact import identity
from exactbisim.rigorous.algebra import absolute, is_zero
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.norms import Norm, stretch


class HullWidth:
    """Bounds on Σ_{i≥0} (max_u − min_u of c·AⁱBu): some terms exactly, and the rest by the norm."""

    def __init__(self, dynamics: Dynamics, norm: Norm) -> None:
        self.norm, self.den = norm, dynamics.den
        self.A, self.A_den = dynamics.A.numer_denom()
        self.digits = fmpz_mat(dynamics.points).transpose()
        self.radius = 2 * norm.size(dynamics.offsets) / (1 - norm.gamma)

    def sums(self, direction: fmpq_mat, budget: Budget) -> Iterator[tuple[int, fmpq, fmpq_mat]]:
        """For a growing number of terms: that number, their sum, and the direction that the rest begins with."""
        row, den = direction.numer_denom()
        total, terms = fmpz(0), 0
        while True:
            more, n, bits = 2 + terms // 2, self.A.nrows(), den.bit_length()
            budget.spend(
                30 + more * n * n * (1 + bits * self.A_den.bit_length() // 400_000) // 10 + n * bits**2 // 10**6
            )
            for _ in range(more):
                heights = (row * self.digits).entries()
                total = (total + max(heights) - min(heights)) * self.A_den
                row = row * self.A
            terms, den = terms + more, den * self.A_den**more
            yield terms, fmpq(total, den * self.den), fmpq_mat(row) / den

    def rest(self, direction: fmpq_mat) -> fmpq:
        return self.norm.support(direction) * self.radius


class ClosureBound:
    """Closure needs ‖AᵏBu‖ ≤ rate·r − cost. Without a box, the rate is 1 − γ and the cost is 0."""

    def __init__(self, dynamics: Dynamics, norm: Norm) -> None:
        self.norm, self.rate, self.cost = norm, 1 - norm.gamma, fmpq(0)
        if dynamics.is_box:
            alpha = stretch(norm, dynamics.A_radius)
            beta = norm.size_within(dynamics.error(dynamics.U, dynamics.U_radius))
            self.rate, self.cost = self.rate - alpha, alpha * norm.size(dynamics.digits) / self.rate + beta
        if dynamics.disturbance is not None:
            self.cost += norm.size_within(dynamics.disturbance)

    @property
    def least_radius(self) -> fmpq:
        """For rate > 0, which says that the whole box is stable."""
        return self.cost / self.rate

    def room(self, radius: fmpq) -> fmpq:
        return self.rate * radius - self.cost


def least_determinant(middle: fmpq_mat, radius: fmpq_mat) -> fmpq:
    """A lower bound on |det| over a box of matrices, by Ostrowski's comparison with I − |middle⁻¹|·radius."""
    size = abs(middle.det())
    if not size or is_zero(radius):
        return size
    n, relative = middle.nrows(), absolute(middle.inv()) * radius
    if n > 4:  # as the checker rounds
        relative = fmpq_mat(n, n, [(x * 2**64).ceil() for x in relative.entries()]) / 2**64
    comparison = identity(n) - relative
    shrink = comparison.det()
    return size * shrink if shrink > 0 and min(comparison.inv().entries()) >= 0 else fmpq(0)
