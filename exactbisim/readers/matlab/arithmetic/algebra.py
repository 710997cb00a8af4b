"""Products, powers and linear systems of matrices whose entries may hold parameters.

Where the formulas would be far too long to keep, the parameters are put in as numbers and flint does the work.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce

from flint import fmpq_mat

from exactbisim.model.exact import to_fmpq, to_fraction
from exactbisim.model.limits import MAX_BITS
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, spend
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, cost, derive, fixed, is_zero, negated, rational
from exactbisim.readers.matlab.arithmetic.values import Matrix, Place, check_size, filled

Row = dict[int, Scalar]

_MOST_PRODUCTS = 50_000  # of entries, in a product that is kept as formulas
_MOST_ROWS = 32  # of a system that is solved as formulas, unless it has at most two entries a row


def identity(rows: int, columns: int) -> Matrix:
    check_size(rows, columns)
    spend(min(rows, columns) // 4)
    return Matrix(rows, columns, {(i, i): ONE for i in range(min(rows, columns))})


def transpose(matrix: Matrix) -> Matrix:
    spend(len(matrix.entries) // 8)
    entries = {(j, i): entry for (i, j), entry in matrix.entries.items()}
    return Matrix(matrix.columns, matrix.rows, entries, matrix.is_logical)


def _rows(matrix: Matrix) -> dict[int, Row]:
    spend(len(matrix.entries) // 4)
    rows: dict[int, Row] = defaultdict(dict)
    for (i, j), entry in sorted(matrix.entries.items()):
        rows[i][j] = entry
    return rows


def _are_rational(*matrices: Matrix) -> bool:
    spend(sum(len(matrix.entries) for matrix in matrices))
    return all(isinstance(entry.value, Fraction) for matrix in matrices for entry in matrix.entries.values())


def _bits(entries: Iterable[Scalar]) -> int:
    """About the length of the numbers when they are brought to a common denominator."""
    values, common = [entry.value for entry in entries if isinstance(entry.value, Fraction)], 1
    for denominator in {value.denominator for value in values}:
        if (common := math.lcm(common, denominator)).bit_length() > MAX_BITS:
            break
    return (common * sum(abs(value.numerator) // value.denominator + 1 for value in values)).bit_length()


def _pay(rows: int, inner: int, columns: int, bits: int) -> None:
    check_size(rows, columns)
    spend(rows * columns * cost(2 * bits) + rows * inner * max(inner, columns) * (1 + bits // 64) // 500)


def _to_flint(matrix: Matrix) -> fmpq_mat:
    result = fmpq_mat(matrix.rows, matrix.columns)
    for place, entry in matrix.entries.items():
        value = entry.value if entry.is_plain else fixed(entry).value
        assert isinstance(value, Fraction)
        result[place] = to_fmpq(value)
    return result


def _from_flint(matrix: fmpq_mat) -> Matrix:
    rows = enumerate(matrix.tolist())
    entries = (((i, j), rational(to_fraction(x))) for i, row in rows for j, x in enumerate(row) if x)
    return filled(matrix.nrows(), matrix.ncols(), entries)


def product(left: Matrix, right: Matrix) -> Matrix:
    if left.columns != right.rows:
        raise Unknown(f"multiplies a {left.rows}×{left.columns} by a {right.rows}×{right.columns} matrix")
    rows = _rows(right)
    count = sum(len(rows[k]) for _, k in left.entries)
    if count > _MOST_PRODUCTS and _are_rational(left, right):
        _pay(left.rows, left.columns, right.columns, _bits(left.entries.values()) + _bits(right.entries.values()))
        return _from_flint(_to_flint(left) * _to_flint(right))
    spend(len(left.entries) // 4 + count)
    sums: dict[Place, Scalar] = {}
    for (i, k), factor in sorted(left.entries.items()):
        for j, entry in rows[k].items():
            sums[i, j] = derive("+", sums.get((i, j), ZERO), derive("*", factor, entry))
    return filled(left.rows, right.columns, sums.items())


def power(matrix: Matrix, exponent: int) -> Matrix:
    _check_square(matrix, "takes a power of")
    result = identity(*matrix.shape)
    base = solve(matrix, result) if exponent < 0 else matrix
    for digit in f"{abs(exponent):b}":
        result = product(result, result)
        result = product(result, base) if digit == "1" else result
    return result


def _check_square(matrix: Matrix, doing: str) -> None:
    if matrix.rows != matrix.columns:
        raise Unknown(f"{doing} a {matrix.rows}×{matrix.columns} matrix, which is not square")


def _subtract(row: Row, factor: Scalar, other: Row) -> None:
    spend(len(other))
    for j, entry in other.items():
        row[j] = derive("-", row.get(j, ZERO), derive("*", factor, entry))
        if is_zero(row[j]):
            del row[j]


def _eliminate(rows: dict[int, Row], size: int) -> list[tuple[int, Scalar]]:
    """Gaussian elimination in place. For each column in turn it gives the pivot and its row, which loses the pivot.

    A pivot is nonzero at the script's own values. If a sweep makes it zero, the system is refused for dividing by
    zero, so no wrong entry can come of the choice. The list is short if the matrix is singular.
    """
    pivots: list[tuple[int, Scalar]] = []
    free = list(range(size))
    for column in range(size):
        spend(len(free) // 32)
        holders = [i for i in free if column in rows[i]]
        if not (usable := [i for i in holders if rows[i][column].value]):
            break
        chosen = min(usable, key=lambda i: (not rows[i][column].is_plain, i))
        pivot = rows[chosen].pop(column)
        free.remove(chosen)
        pivots.append((chosen, pivot))
        for i in holders:
            if i != chosen:
                _subtract(rows[i], derive("/", rows[i].pop(column), pivot), rows[chosen])
    return pivots


def solve(matrix: Matrix, sides: Matrix) -> Matrix:
    """matrix \\ sides."""
    _check_square(matrix, "divides by")
    if (size := matrix.rows) != sides.rows:
        raise Unknown(f"divides a matrix by one whose size, {size}×{size}, does not fit")
    rows = _rows(matrix)
    if size > _MOST_ROWS and len(matrix.entries) > 2 * size and _are_rational(matrix, sides):
        bits = sum(_bits(row.values()) for row in rows.values())  # Hadamard's bound, which Cramer's rule passes on
        _pay(size, size, sides.columns, bits + _bits(sides.entries.values()))
        try:
            return _from_flint(_to_flint(matrix).solve(_to_flint(sides)))
        except ZeroDivisionError:
            raise Unknown("divides by a singular matrix") from None
    for i, row in _rows(sides).items():
        rows[i].update({size + j: entry for j, entry in row.items()})
    if len(pivots := _eliminate(rows, size)) < size:
        raise Unknown("divides by a singular matrix")
    solved: dict[int, Row] = {}
    for column, (i, pivot) in reversed(list(enumerate(pivots))):
        side = {j - size: entry for j, entry in rows[i].items() if j >= size}
        for j in sorted(j for j in rows[i] if j < size):
            _subtract(side, rows[i][j], solved[j])
        spend(len(side))
        solved[column] = {j: derive("/", entry, pivot) for j, entry in side.items()}
    return filled(size, sides.columns, (((i, j), entry) for i, row in solved.items() for j, entry in row.items()))


def determinant(matrix: Matrix) -> Scalar:
    _check_square(matrix, "takes the determinant of")
    if len(pivots := _eliminate(_rows(matrix), matrix.rows)) < matrix.rows:
        raise Unknown("takes the determinant of a singular matrix, which rounding may keep from zero")
    order = [i for i, _ in pivots]
    swaps = sum(earlier > later for k, later in enumerate(order) for earlier in order[:k])
    result = reduce(lambda x, y: derive("*", x, y), (pivot for _, pivot in pivots), ONE)
    return negated(result) if swaps % 2 else result
