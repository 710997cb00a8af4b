"""A system over a number field of degree d, as a rational system with d times as many states.

A number is the row of its coefficients of θ⁰ … θᵈ⁻¹, and multiplying by a fixed number is a linear map of such rows.
So flint's rational matrices do exact linear algebra over the field, and equal vectors are equal rows.
"""

from flint import arb, ctx, fmpq_mat, fmpq_poly

from exactbisim.model.algebraic.field import MAX_WORK, NoField, X
from exactbisim.model.algebraic.of_system import FieldSystem, Polynomials
from exactbisim.model.exact import identity, midpoint
from exactbisim.rigorous.algebra import part, pivots, row_basis

MAX_COORDINATES = 200  # states times the degree of the field
GROWTH = 300  # bits by which a row may outgrow the system's own numbers and still be placed accurately


def height(rows: fmpq_mat) -> int:
    """The bits of the longest integer in it, over one denominator."""
    numerators, denominator = rows.numer_denom()
    return max(int(x.bit_length()) for x in (denominator, *numerators.entries()))


def _is_quick_to_invert(matrix: fmpq_mat) -> bool:
    """The inverse cannot be interrupted. Its entries are about as long as the determinant, which is cheaper to find."""
    size, bits = matrix.nrows(), height(matrix)
    if size**2 * bits > 2 * MAX_WORK:
        return False
    determinant = matrix.det()
    return bool(size**2 * (determinant.height_bits() if determinant else size * bits) <= 4 * MAX_WORK)


class Lifted:
    """Vectors are rows, so `x * At` is Ax. `offsets` has the row Bu − Bu₀ for each input u.

    The powers of a singular A lose dimensions up to the `index`-th, whose range is the core. `back` undoes A there.
    `x * values` is the vector's n real coordinates, very nearly, as long as `height(x)` is at most `tallest`.
    Raises `NoField` if the system is too large for that.
    """

    def __init__(self, system: FieldSystem) -> None:
        self.field, self.n = system.field, len(system.A)
        if self.n * self.field.degree > MAX_COORDINATES:
            raise NoField
        self.At = self._acting(system.A)
        if not _is_quick_to_invert(self.At):
            raise NoField
        differences = ([x - first for x, first in zip(u, system.U[0])] for u in system.U)
        inputs = fmpq_mat([[c for x in u for c in self.field.coordinates(x)] for u in differences])
        self.offsets = inputs * self._acting(system.B)
        self.index, core = 0, identity(self.At.nrows())
        while core.nrows() and (smaller := row_basis(core * self.At)).nrows() < core.nrows():
            self.index, core = self.index + 1, smaller
        self.back = self._inverse_on(core) if core.nrows() else self.At * 0
        self.tallest = GROWTH + height(self.offsets) + (self.index + 3) * height(self.At)
        self.values = self._values(3 * self.tallest)

    def _acting(self, matrix: Polynomials) -> fmpq_mat:
        """The rational matrix that takes the row of x to the row of matrix·x."""
        rows = []
        for column in zip(*matrix):
            multiples = list(column)
            for _ in range(self.field.degree):
                rows.append([c for entry in multiples for c in self.field.coordinates(entry)])
                multiples = [entry * X % fmpq_poly(self.field.polynomial) for entry in multiples]
        return fmpq_mat(rows)

    def _inverse_on(self, core: fmpq_mat) -> fmpq_mat:
        chosen = pivots(core)
        return part(identity(core.ncols()), None, chosen) * part(core * self.At, None, chosen).inv() * core

    def _values(self, precision: int) -> fmpq_mat:
        degree = self.field.degree
        with ctx.workprec(precision + degree * self.field.polynomial.height_bits()):
            powers = [midpoint(arb(self.field.theta() ** power)) for power in range(degree)]
        return fmpq_mat([[x * (i == j) for j in range(self.n)] for i in range(self.n) for x in powers])
