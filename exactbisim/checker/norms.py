"""The two kinds of norm, and the rule that A contracts. Every square root is rounded up (lemma `norm`)."""

from fractions import Fraction
from typing import Any

from .algebra import ROOT_BITS, Mat, dot, matrix, root_above
from .plant import Plant
from .reading import fields, rational, reject, require, spend


class QuadraticNorm:
    """‖x‖² = xᵀPx."""

    def __init__(self, value: Any, place: str, n: int) -> None:
        self.P = matrix(fields(value, place, "kind P")["P"], f"{place}.P", n, n)
        require(not self.P - self.P.T, "norm", place, "P is not symmetric")
        inverse = self.P.inverted()[1]
        if inverse is None or not self.P.is_semidefinite():
            reject("norm", place, "P is not positive definite")
        self.inverse = inverse

    @staticmethod
    def largest(vectors: Mat, form: Mat) -> Fraction:
        spend(vectors.size, vectors.bits + form.bits, vectors.bits)
        square = max(map(dot, (vectors @ form).rows, vectors.rows))
        return Fraction(root_above(square * form.den), vectors.den * form.den << ROOT_BITS)

    def size(self, vectors: Mat) -> Fraction:
        """At least ‖x‖, for each row x."""
        return self.largest(vectors, self.P)

    def size_within(self, bounds: Mat) -> Fraction:
        """At least ‖x‖, for each x with |x| ≤ some row, entry by entry."""
        return self.largest(bounds, abs(self.P))

    def support(self, direction: Mat) -> Fraction:
        """At least c·x, for ‖x‖ ≤ 1."""
        return self.largest(direction, self.inverse)

    def contracts(self, A: Mat, gamma: Fraction) -> bool:
        return (self.P * gamma**2 - A.T @ self.P @ A).is_semidefinite()


def moduli(real: Mat, imaginary: Mat) -> Mat:
    """Entrywise upper bounds on |real + i·imaginary|."""
    if not imaginary:
        return abs(real)
    spend(4 * real.size, real.bits + imaginary.bits, real.bits + imaginary.bits)
    pairs = (zip(*rows) for rows in zip(real.rows, imaginary.rows))
    rows = [[root_above((a * imaginary.den) ** 2 + (b * real.den) ** 2) for a, b in row] for row in pairs]
    return Mat(rows, real.den * imaginary.den << ROOT_BITS)


class TransformedNorm:
    """‖x‖ = ‖T⁻¹x‖₁ for T = real + i·imaginary. The methods promise what those of QuadraticNorm do."""

    def __init__(self, value: Any, place: str, n: int) -> None:
        given = fields(value, place, "kind T", "T_imaginary")
        self.real = matrix(given["T"], f"{place}.T", n, n)
        self.imaginary = matrix(given.get("T_imaginary", [["0"] * n] * n), f"{place}.T_imaginary", n, n)
        # The inverse of the real matrix [X −Y; Y X] has the same form, and holds the parts of (X + iY)⁻¹.
        X, Y = (self.real * self.imaginary.den).rows, (self.imaginary * self.real.den).rows
        blocks = [[*x, *(-e for e in y)] for x, y in zip(X, Y)] + [[*y, *x] for x, y in zip(X, Y)]
        inverse = (Mat(blocks, self.real.den * self.imaginary.den) if self.imaginary else self.real).inverted()[1]
        if inverse is None:
            reject("norm", place, "T is singular")
        self.inverse_real = inverse.part(range(n), range(n))
        self.inverse_imaginary = inverse.part(range(n, 2 * n), range(n)) if self.imaginary else self.imaginary

    def size(self, vectors: Mat) -> Fraction:
        return moduli(vectors @ self.inverse_real.T, vectors @ self.inverse_imaginary.T).largest_row_sum()

    def size_within(self, bounds: Mat) -> Fraction:
        return (bounds @ moduli(self.inverse_real, self.inverse_imaginary).T).largest_row_sum()

    def support(self, direction: Mat) -> Fraction:
        return moduli(direction @ self.real, direction @ self.imaginary).T.largest_row_sum()

    def contracts(self, A: Mat, gamma: Fraction) -> bool:
        X, Y, V, W = A @ self.real, A @ self.imaginary, self.inverse_real, self.inverse_imaginary
        return moduli(V @ X - W @ Y, V @ Y + W @ X).T.largest_row_sum() <= gamma


Norm = QuadraticNorm | TransformedNorm


def rule_contraction(plant: Plant, holder: dict[str, Any], place: str) -> tuple[Norm, Fraction, Fraction]:
    """The norm, γ ≥ ‖A‖ at the midpoint, and α ≥ ‖A − midpoint‖ over the box, with γ + α < 1."""
    kind = holder["norm"].get("kind") if isinstance(holder["norm"], dict) else None
    require(kind in ("quadratic", "l1"), "format", f"{place}.norm", "expected the kind 'quadratic' or 'l1'")
    norm = (QuadraticNorm if kind == "quadratic" else TransformedNorm)(holder["norm"], f"{place}.norm", plant.n)
    gamma, alpha = rational(holder["contraction"], f"{place}.contraction"), Fraction(0)
    if plant.A_radius:
        axes = Mat.identity(plant.n)
        alpha = norm.size_within(Mat.of([[norm.support(axes.row(j)) for j in range(plant.n)]]) @ plant.A_radius.T)
    require(gamma > 0, "contraction", f"{place}.contraction", "it is not positive")
    require(gamma + alpha < 1, "contraction", f"{place}.contraction", "it is not below 1 for every system")
    require(norm.contracts(plant.A, gamma), "contraction", f"{place}.contraction", "A stretches some vector by more")
    return norm, gamma, alpha
