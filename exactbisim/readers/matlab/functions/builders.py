"""MATLAB's functions that build a matrix or rearrange one."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from exactbisim.readers.matlab.arithmetic import algebra, operators
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, spend
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, derive, integer, whole
from exactbisim.readers.matlab.arithmetic.values import (
    EMPTY,
    Cell,
    Matrix,
    Place,
    Value,
    as_matrix,
    as_scalar,
    check_size,
    filled,
    from_list,
)


def _whole(value: Value) -> int:
    return integer(as_scalar(value))


def _size(arguments: Iterable[Value]) -> Place:
    """The size as `zeros` takes it: n, or m and n, or [m n]."""
    sizes = [max(integer(entry), 0) for argument in arguments for entry in _vector(argument)]
    if not 1 <= len(sizes) <= 2:
        raise Unknown("asks for an array that is not a matrix")
    check_size(sizes[0], sizes[-1])
    return sizes[0], sizes[-1]


def _vector(value: Value) -> list[Scalar]:
    if min((matrix := as_matrix(value)).shape) > 1:
        raise Unknown("has a matrix where a vector belongs")
    return matrix.listed()


def _tabulated(rows: int, columns: int, entry: Callable[[int, int], Scalar]) -> Matrix:
    check_size(rows, columns)
    spend(rows * columns // 2)
    return filled(rows, columns, (((i, j), entry(i, j)) for i in range(rows) for j in range(columns)))


def _moved(matrix: Matrix, shape: Place, move: Callable[[int, int], Place]) -> Matrix:
    spend(len(matrix.entries) // 4)
    return Matrix(*shape, {move(*place): entry for place, entry in matrix.entries.items()}, matrix.is_logical)


def zeros(*size: Value) -> Matrix:
    return Matrix(*_size(size), {})


def ones(*size: Value) -> Matrix:
    return _tabulated(*_size(size), lambda i, j: ONE)


def eye(*size: Value) -> Matrix:
    return algebra.identity(*_size(size))


def cell(*size: Value) -> Cell:
    return Cell(*_size(size), {})


def diag(value: Value, offset: Value = ZERO) -> Matrix:
    matrix, k = as_matrix(value), _whole(offset)
    down, across = max(-k, 0), max(k, 0)
    if 1 in matrix.shape:
        return _moved(matrix, (matrix.count + abs(k),) * 2, lambda i, j: (i + j + down, i + j + across))
    if (count := min(matrix.rows - down, matrix.columns - across)) <= 0:
        raise Unknown("asks for a diagonal that is empty")
    return replace(_tabulated(count, 1, lambda i, _: matrix[i + down, i + across]), is_logical=matrix.is_logical)


def blkdiag(*blocks: Value) -> Matrix:
    entries: dict[Place, Scalar] = {}
    rows = columns = 0
    for block in map(as_matrix, blocks):
        spend(len(block.entries) // 4)
        entries |= {(rows + i, columns + j): entry for (i, j), entry in block.entries.items()}
        rows, columns = rows + block.rows, columns + block.columns
    return Matrix(rows, columns, entries)


def kron(left: Value, right: Value) -> Matrix:
    a, b = as_matrix(left), as_matrix(right)
    spend(len(a.entries) * len(b.entries))
    pairs = ((p, x, q, y) for p, x in a.entries.items() for q, y in b.entries.items())
    entries = (((i * b.rows + k, j * b.columns + l), derive("*", x, y)) for (i, j), x, (k, l), y in pairs)
    return filled(a.rows * b.rows, a.columns * b.columns, entries)


def repmat(value: Value, *size: Value) -> Matrix:
    return replace(kron(ones(*size), value), is_logical=as_matrix(value).is_logical)


def reshape(value: Value, *size: Value) -> Matrix:
    matrix = as_matrix(value)
    if len(size) == 2 and sum(side is EMPTY for side in size) == 1:  # [] stands for the side that is left
        other = max(_whole(size[size[0] is EMPTY]), 1)
        size = tuple(whole(matrix.count // other) if side is EMPTY else side for side in size)
    rows, columns = _size(size)
    if rows * columns != matrix.count:
        raise Unknown("reshapes a matrix to another number of elements")
    return _moved(matrix, (rows, columns), lambda i, j: ((i + j * matrix.rows) % rows, (i + j * matrix.rows) // rows))


def fliplr(value: Value) -> Matrix:
    matrix = as_matrix(value)
    return _moved(matrix, matrix.shape, lambda i, j: (i, matrix.columns - 1 - j))


def flipud(value: Value) -> Matrix:
    matrix = as_matrix(value)
    return _moved(matrix, matrix.shape, lambda i, j: (matrix.rows - 1 - i, j))


def flip(value: Value) -> Matrix:
    return fliplr(value) if as_matrix(value).rows == 1 else flipud(value)


def circshift(value: Value, shift: Value, dimension: Value | None = None) -> Matrix:
    matrix, steps = as_matrix(value), [integer(step) for step in _vector(shift)]
    axis = int(matrix.rows == 1) if dimension is None else _whole(dimension) - 1
    if len(steps) == 1 and axis in (0, 1):
        steps.insert(1 - axis, 0)
    if len(steps) != 2:
        raise Unknown("shifts along more than two dimensions")
    return _moved(matrix, matrix.shape, lambda i, j: ((i + steps[0]) % matrix.rows, (j + steps[1]) % matrix.columns))


def triu(value: Value, offset: Value = ZERO) -> Matrix:
    matrix, k = as_matrix(value), _whole(offset)
    spend(len(matrix.entries) // 4)
    return replace(matrix, entries={(i, j): entry for (i, j), entry in matrix.entries.items() if j - i >= k})


def tril(value: Value, offset: Value = ZERO) -> Matrix:
    return algebra.transpose(triu(algebra.transpose(as_matrix(value)), whole(-_whole(offset))))


def toeplitz(column: Value, row: Value | None = None) -> Matrix:
    down, across = _vector(column), _vector(column if row is None else row)
    return _tabulated(len(down), len(across), lambda i, j: down[i - j] if i >= j else across[j - i])


def compan(polynomial: Value) -> Matrix:
    if len(coefficients := _vector(polynomial)) < 2:
        raise Unknown("asks for the companion matrix of a constant")
    size, top = len(coefficients) - 1, [derive("/", derive("-", ZERO, c), coefficients[0]) for c in coefficients[1:]]
    return _tabulated(size, size, lambda i, j: whole(int(i == j + 1)) if i else top[j])


def linspace(first: Value, last: Value, count: Value | None = None) -> Matrix:
    start, end, n = as_scalar(first), as_scalar(last), 100 if count is None else _whole(count)
    if n < 2:
        raise Unknown("asks linspace for fewer than two points")
    check_size(1, n)
    spend(n)
    step = derive("/", derive("-", end, start), whole(n - 1))
    return from_list(1, n, [*(derive("+", start, derive("*", whole(k), step)) for k in range(n - 1)), end])


def sparse(*arguments: Value) -> Value:
    if len(arguments) <= 2:
        return zeros(*arguments) if len(arguments) != 1 else as_matrix(arguments[0])
    lists = [as_matrix(argument).listed() for argument in arguments[:3]]
    count = max(map(len, lists))
    down, across, numbers = (part * count if len(part) == 1 else part for part in lists)
    places = [(integer(i) - 1, integer(j) - 1) for i, j in zip(down, across)]
    extent = [max((place[axis] + 1 for place in places), default=0) for axis in (0, 1)]
    rows, columns = _size(arguments[3:5]) if arguments[3:] else extent
    if {len(down), len(across), len(numbers)} != {count} or not all(
        0 <= i < rows and 0 <= j < columns for i, j in places
    ):
        raise Unknown("gives sparse subscripts that do not fit")
    sums: dict[Place, Scalar] = {}
    for place, number in zip(places, numbers):
        sums[place] = derive("+", sums.get(place, ZERO), number)
    return filled(rows, columns, sums.items())


def spdiags(columns: Value, offsets: Value, rows: Value, width: Value) -> Matrix:
    """In a square matrix, each entry comes from the row of `columns` that has the number of its own column."""
    source, (size, other), diagonals = as_matrix(columns), _size([rows, width]), list(map(integer, _vector(offsets)))
    if size != other or source.shape != (size, len(diagonals)) or len(set(diagonals)) != len(diagonals):
        raise Unknown("uses spdiags otherwise than for a square matrix, with a full column for each diagonal")
    spend(len(source.entries) // 4)
    entries = (((j - diagonals[k], j), entry) for (j, k), entry in source.entries.items())
    return filled(size, size, (((i, j), entry) for (i, j), entry in entries if 0 <= i < size))


def horzcat(*values: Value) -> Value:
    return operators.join(values, 1)


def vertcat(*values: Value) -> Value:
    return operators.join(values, 0)


def cat(dimension: Value, *values: Value) -> Value:
    if (axis := _whole(dimension) - 1) not in (0, 1):
        raise Unknown("asks for an array that is not a matrix")
    return operators.join(values, axis)


_ALL: tuple[Callable[..., Value], ...] = (
    *(zeros, ones, eye, cell, diag, blkdiag, kron, repmat, reshape, fliplr, flipud, flip, circshift, triu, tril),
    *(toeplitz, compan, linspace, sparse, spdiags, horzcat, vertcat, cat),
)
BUILDERS = {function.__name__: function for function in _ALL} | {"speye": eye}
