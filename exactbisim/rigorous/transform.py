"""The paper's norm ‖T⁻¹x‖₁, for a real or a complex T."""

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq, fmpq_mat

from exactbisim.model.exact import identity
from exactbisim.rigorous.algebra import Bounds, absolute, is_zero, largest_row_sum, part, root_above, stack

Complex = tuple[fmpq_mat, fmpq_mat]  # real and imaginary parts


def _moduli(real: fmpq_mat, imaginary: fmpq_mat) -> fmpq_mat:
    if is_zero(imaginary):
        return absolute(real)
    entries = [root_above(a * a + b * b) for a, b in zip(real.entries(), imaginary.entries())]
    return fmpq_mat(real.nrows(), real.ncols(), entries)


def norm1(real: fmpq_mat, imaginary: fmpq_mat) -> Bounds:
    """The largest column sum of moduli. The bounds are equal if it is real, and else within a factor 1 + 2⁻¹⁰⁷."""
    above = _moduli(real, imaginary)
    upper = largest_row_sum(above.transpose())
    if is_zero(imaginary):
        return upper, upper
    # If a root is rounded up, the square over it is that root rounded down.
    below = [
        root and (a * a + b * b) / root for a, b, root in zip(real.entries(), imaginary.entries(), above.entries())
    ]
    return largest_row_sum(fmpq_mat(real.nrows(), real.ncols(), below).transpose()), upper


def inverted(real: fmpq_mat, imaginary: fmpq_mat) -> Complex:
    if is_zero(imaginary):
        return real.inv(), imaginary
    n, left, right = real.nrows(), stack(real, imaginary).transpose(), stack(-imaginary, real).transpose()
    both = stack(left, right).transpose().solve(stack(identity(n), fmpq_mat(n, n)))
    return part(both, range(n), None), part(both, range(n, 2 * n), None)


def _conjugated(A: fmpq_mat, T: Complex, inverse: Complex) -> Complex:
    """T⁻¹AT."""
    (V, W), X, Y = inverse, A * T[0], A * T[1]
    return V * X - W * Y, V * Y + W * X


@dataclass(frozen=True, eq=False)
class Transform:
    """The Norm ‖T⁻¹x‖₁ for T = real + i·imaginary."""

    real: fmpq_mat
    imaginary: fmpq_mat
    inverse: Complex
    gamma: fmpq

    @staticmethod
    def of(real: fmpq_mat, imaginary: fmpq_mat, A: fmpq_mat) -> "Transform | None":
        """With γ = ‖T⁻¹AT‖₁. None if T is singular."""
        try:
            inverse = inverted(real, imaginary)
        except ZeroDivisionError:
            return None
        return Transform(real, imaginary, inverse, norm1(*_conjugated(A, (real, imaginary), inverse))[1])

    def contraction(self, A: fmpq_mat) -> Bounds:
        """‖T⁻¹AT‖₁."""
        return norm1(*_conjugated(A, (self.real, self.imaginary), self.inverse))

    @cached_property
    def is_real(self) -> bool:
        return is_zero(self.imaginary)

    @cached_property
    def stretch(self) -> fmpq:
        """‖T‖₁; a bound within a factor 1 + 2⁻¹⁰⁸ if T is complex."""
        return norm1(self.real, self.imaginary)[1]

    @cached_property
    def kappa(self) -> fmpq:
        return 2 * self.stretch * norm1(*self.inverse)[1] / (1 - self.gamma)

    def size(self, vectors: fmpq_mat) -> fmpq:
        return largest_row_sum(_moduli(*(vectors * half.transpose() for half in self.inverse)))

    def size_within(self, bounds: fmpq_mat) -> fmpq:
        return largest_row_sum(bounds * _moduli(*self.inverse).transpose())

    def support(self, direction: fmpq_mat) -> fmpq:
        return max(_moduli(direction * self.real, direction * self.imaginary).entries())
