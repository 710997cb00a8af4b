"""Products, powers and linear systems of matrices whose entries may hold parameters."""

from collections import defaultdict
from functools import reduce

from exactbisim.readers.matlab.formula import Scalar
from exactbisim.readers.matlab.ledger import Unknown, spend
from exactbisim.readers.matlab.scalars import ONE, ZERO, derive, is_zero, negated
from exactbisim.readers.matlab.values import Matrix, Place, check_size, filled

Row = dict[int, Scalar]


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


def product(left: Matrix, right: Matrix) -> Matrix:
    if left.columns != right.rows:
        raise Unknown(f"multiplies a {left.rows}×{left.columns} by a {right.rows}×{right.columns} matrix")
    rows = _rows(right)
    spend(len(left.entries) // 4 + sum(len(rows[k]) for _, k in left.entries))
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
