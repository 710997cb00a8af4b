"""Small exact helpers over flint's matrices, and the way to floats and back. A vector is a matrix with one row."""

import math
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, nmod_mat
from numpy.typing import NDArray

from exactbisim.model.exact import identity, to_fmpq, to_fraction
from exactbisim.model.numbers import simplest_between

Array = NDArray[Any]
Bounds = tuple[fmpq, fmpq]  # lower and upper; equal when the value is exact
HUGE = 1e120  # floats are clamped here, so that products of two stay finite


def stack(*blocks: fmpq_mat) -> fmpq_mat:
    return fmpq_mat(sum(b.nrows() for b in blocks), blocks[0].ncols(), [x for b in blocks for x in b.entries()])


def part(matrix: fmpq_mat, rows: Iterable[int] | None, columns: Iterable[int] | None) -> fmpq_mat:
    """The chosen rows and columns; None takes all."""
    down = range(matrix.nrows()) if rows is None else list(rows)
    across = range(matrix.ncols()) if columns is None else list(columns)
    return fmpq_mat(len(down), len(across), [matrix[i, j] for i in down for j in across])


def diagonal(values: Sequence[fmpq]) -> fmpq_mat:
    size = len(values)
    return fmpq_mat(size, size, [values[i] if i == j else 0 for i in range(size) for j in range(size)])


def absolute(matrix: fmpq_mat) -> fmpq_mat:
    return fmpq_mat(matrix.nrows(), matrix.ncols(), [abs(x) for x in matrix.entries()])


def dot(left: fmpq_mat | arb_mat, right: fmpq_mat | arb_mat) -> fmpq | arb:
    return (left * right.transpose())[0, 0]


def is_zero(matrix: fmpq_mat) -> bool:
    return not matrix


def largest_row_sum(matrix: fmpq_mat) -> fmpq:
    rows, den = matrix.numer_denom()
    return fmpq(max(sum(map(abs, row)) for row in rows.tolist()), den)


def integers(matrix: fmpq_mat) -> tuple[list[tuple[int, ...]], int]:
    """Python's integers over one denominator, which are quicker than flint's one at a time."""
    rows, den = matrix.numer_denom()
    return [tuple(map(int, row)) for row in rows.tolist()], int(den)


def row_basis(rows: fmpq_mat) -> fmpq_mat:
    """The reduced row echelon basis of the span."""
    reduced, rank = rows.rref()
    return fmpq_mat(rank, rows.ncols(), reduced.entries()[: rank * rows.ncols()])


def pivots(basis: fmpq_mat) -> list[int]:
    """In an echelon basis, a vector's entries in these columns are its coordinates."""
    return [next(j for j, x in enumerate(row) if x) for row in basis.tolist()]


def completed(vectors: fmpq_mat, basis: fmpq_mat) -> fmpq_mat:
    """Columns: `vectors`, which span what the echelon `basis` spans, then axes that make a basis of everything."""
    n, chosen = basis.ncols(), pivots(basis)
    return stack(vectors, part(identity(n), [i for i in range(n) if i not in chosen], None)).transpose()


def modular(matrix: fmpq_mat) -> nmod_mat:
    """A multiple of it modulo a prime. A rank that is full there is full, and needs no long numbers."""
    return nmod_mat(matrix.numer_denom()[0], 2**61 - 1)


def is_semidefinite(symmetric: fmpq_mat) -> bool:
    """All eigenvalues are real, so none is negative exactly when det(x + M) has no negative coefficient."""
    return all(c >= 0 for c in (-symmetric.numer_denom()[0]).charpoly().coeffs())


def root_above(square: fmpq) -> fmpq:
    """√square if that is rational, else a bound a little above the one that the checker will use."""
    product = square.p * square.q
    root = product.isqrt()
    if root * root == product:
        return fmpq(root, square.q)
    half = (square.p.bit_length() - square.q.bit_length()) // 2 - 112
    scale = fmpq(2) ** half
    return ((square / (scale * scale)).ceil().isqrt() + 2) * scale


def log2(value: fmpq) -> float:
    """For value > 0, at any magnitude."""
    return math.log2(int(value.p)) - math.log2(int(value.q))


def simplest(low: fmpq, high: fmpq) -> fmpq:
    return to_fmpq(simplest_between(to_fraction(low), to_fraction(high)))


def outward(bounds: Bounds, digits: int) -> Bounds:
    """To about so many significant digits. For bounds ≥ 0."""
    low, high = (fmpq(10) ** (math.floor(log2(end or fmpq(1)) / math.log2(10)) + 1 - digits) for end in bounds)
    return (bounds[0] / low).floor() * low, (bounds[1] / high).ceil() * high


def significant(matrix: fmpq_mat, digits: int) -> fmpq_mat:
    """Each entry rounded to about so many significant digits."""
    units = [x and fmpq(10) ** (math.floor(log2(abs(x)) / math.log2(10)) + 1 - digits) for x in matrix.entries()]
    return fmpq_mat(
        matrix.nrows(), matrix.ncols(), [x and (x / u).round() * u for x, u in zip(matrix.entries(), units)]
    )


def quotient(top: int, bottom: int) -> float:
    try:
        value = top / bottom
    except OverflowError:
        return HUGE if top > 0 else -HUGE
    return value if abs(value) < HUGE else math.copysign(HUGE, value)


def to_float(value: fmpq) -> float:
    return quotient(int(value.p), int(value.q))


def to_floats(matrix: fmpq_mat) -> Array:
    rows, den = matrix.numer_denom()
    values = map(quotient, map(int, rows.entries()), repeat(int(den)))
    return np.fromiter(values, float).reshape(matrix.nrows(), matrix.ncols())


def from_floats(values: Array) -> fmpq_mat:
    """The exact values of a matrix of floats or of Decimals."""
    return fmpq_mat(*values.shape, [fmpq(*x.as_integer_ratio()) for x in values.ravel().tolist()])


def leading_columns(matrix: Array) -> list[int]:
    """As many columns as there are rows, each the farthest from the span of those before it."""
    chosen = []
    for _ in range(len(matrix)):
        chosen.append(int((matrix**2).sum(axis=0).argmax()))
        column = matrix[:, chosen[-1]]
        matrix = matrix - np.outer(column, column @ matrix / (column @ column))
    return sorted(chosen)


def spectral_norm(matrix: Array) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False)[0])


def quiet_floats() -> np.errstate:
    """The context for all guessing in floats: a guess that overflows is only a bad guess, and no news for the user."""
    return np.errstate(all="ignore")


def balls_of(middle: fmpq_mat, radius: fmpq_mat | None) -> arb_mat:
    """At Arb's current precision."""
    return arb_mat(middle) if radius is None else arb_mat(middle) + arb_mat(radius) * arb(0, 1)


def elimination_effort(matrix: fmpq_mat) -> int:
    """About how many microseconds exact elimination takes on a matrix like this one."""
    bits = max(x.bit_length() for x in matrix.numer_denom()[0].entries())
    return 20 + int(matrix.nrows() * matrix.ncols() ** 3 * bits) // 3000
