"""Reading and writing parts of matrices and cell arrays, by MATLAB's rules for subscripts."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactbisim.readers.matlab.arithmetic import scalars
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, spend
from exactbisim.readers.matlab.arithmetic.values import (
    EMPTY,
    Cell,
    Held,
    Matrix,
    Place,
    Value,
    as_matrix,
    check_size,
    filled,
    from_list,
    settled,
)

Subscript = Value | None  # None is the lone colon


@dataclass(frozen=True)
class _Selection:
    """The positions along one axis, from 0, and the shape of the subscript that listed them."""

    positions: Sequence[int]
    shape: Place


def _select(subscript: Subscript, extent: int) -> _Selection:
    if subscript is None:
        return _Selection(range(extent), (extent, 1))
    if isinstance(subscript, Scalar):
        positions, shape = [scalars.integer(subscript) - 1], (1, 1)
    elif (matrix := as_matrix(subscript)).is_logical:
        spend(len(matrix.entries))
        positions = sorted(i + j * matrix.rows for i, j in matrix.entries)
        shape = (1, len(positions)) if matrix.rows == 1 else (len(positions), 1)
        shape = (len(positions),) * 2 if matrix.count == 1 else shape
    else:
        positions, shape = [scalars.integer(entry) - 1 for entry in matrix.listed()], matrix.shape
    if positions and min(positions) < 0:
        raise Unknown("has a subscript below 1")
    return _Selection(positions, shape)


def _of_matrix(subscripts: Sequence[Subscript]) -> Sequence[Subscript]:
    """A third subscript of 1 changes nothing."""
    if not subscripts or any(list(_select(further, 1).positions) != [0] for further in subscripts[2:]):
        raise Unknown(f"has {len(subscripts)} subscripts, but only matrices are worked out")
    return subscripts[:2]


def _inside(selection: _Selection, extent: int) -> Sequence[int]:
    if max(selection.positions, default=-1) >= extent:
        raise Unknown(f"has the subscript {max(selection.positions) + 1} where there are only {extent}")
    return selection.positions


def read(matrix: Matrix, subscripts: Sequence[Subscript]) -> Value:
    if len(subscripts := _of_matrix(subscripts)) == 2:
        rows, columns = (_inside(_select(s, extent), extent) for s, extent in zip(subscripts, matrix.shape))
        result = _block(matrix, rows, columns)
    else:
        selection = _select(subscripts[0], matrix.count)
        spend(count := len(selection.positions))
        shape = selection.shape
        if subscripts[0] is not None and 1 in shape and 1 in matrix.shape and matrix.count != 1:
            shape = (1, count) if matrix.rows == 1 else (count, 1)  # a part of a vector lies as the vector does
        listed = (matrix[k % matrix.rows, k // matrix.rows] for k in _inside(selection, matrix.count))
        result = from_list(*shape, listed, matrix.is_logical)
    value = settled(result)
    return scalars.shortened(value) if isinstance(value, Scalar) else value


def _block(matrix: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
    spend(len(rows) * len(columns) // 8)
    stored = matrix.entries
    entries = (((a, b), stored[i, j]) for a, i in enumerate(rows) for b, j in enumerate(columns) if (i, j) in stored)
    return filled(len(rows), len(columns), entries, matrix.is_logical)


def _places(shape: Place, subscripts: Sequence[Subscript], given: Place) -> tuple[Place, list[Place]]:
    """The shape after writing something of shape `given`, and the places written, column by column."""
    if shape == (0, 0) and None in subscripts[2:]:  # the colon would take its length from what is written
        raise Unknown("makes an array that is not a matrix")
    subscripts, (rows, columns) = _of_matrix(subscripts), shape
    if len(subscripts) == 1:
        positions = _select(subscripts[0], rows * columns).positions
        if (end := max(positions, default=-1) + 1) > rows * columns:
            if min(shape) > 1 or (0 in shape and shape not in ((0, 0), (1, 0))):
                raise Unknown("writes past the end of a matrix with a single subscript")
            rows, columns = (end, 1) if rows > 1 else (1, end)
        fits = given[0] * given[1] == len(positions)
        spend(len(positions) // 2)
        places = [(k % rows, k // rows) for k in positions]
    else:
        extents = shape
        if shape == (0, 0):  # a colon then takes its length from what is written
            is_line = 1 in given and any(isinstance(subscript, Scalar) for subscript in subscripts)
            extents = (given[0] * given[1],) * 2 if is_line else given
        down, across = (_select(subscript, extent).positions for subscript, extent in zip(subscripts, extents))
        rows, columns = max(rows, max(down, default=-1) + 1), max(columns, max(across, default=-1) + 1)
        fits = [n for n in given if n != 1] == [n for n in (len(down), len(across)) if n != 1]
        check_size(rows, columns)
        spend(len(down) * len(across) // 2)
        places = [(i, j) for j in across for i in down]
    if given != (1, 1) and not fits:
        raise Unknown(f"writes a {given[0]}×{given[1]} matrix into a part of another size")
    return (rows, columns), places


def write(matrix: Matrix, subscripts: Sequence[Subscript], value: Value, in_place: bool) -> Value:
    """`in_place` is for a matrix that nothing else holds. It keeps a long run of such statements linear in time."""
    given = as_matrix(value)
    shape, places = _places(matrix.shape, subscripts, given.shape)
    listed = [given[0, 0]] * len(places) if given.count == 1 else given.listed()
    spend(0 if in_place else len(matrix.entries) // 100)
    entries = matrix.entries if in_place else dict(matrix.entries)
    for place, entry in zip(places, listed):
        if scalars.is_zero(entry):
            entries.pop(place, None)
        else:
            entries[place] = entry
    if matrix.is_logical and not given.is_logical:
        raise Unknown("writes a number into a logical array")
    return settled(Matrix(*shape, entries, matrix.is_logical))


def delete(matrix: Matrix, subscripts: Sequence[Subscript]) -> Value:
    """`matrix(subscripts) = []`."""
    if len(subscripts) == 1 and 1 in matrix.shape and subscripts[0] is not None:
        subscripts = [None, *subscripts] if matrix.rows == 1 else [*subscripts, None]
    if len(subscripts) != 2 or sum(subscript is None for subscript in subscripts) != 1:
        raise Unknown("deletes something other than whole rows or columns")
    kept: list[Sequence[int]] = []
    for subscript, extent in zip(subscripts, matrix.shape):
        spend(extent // 8)
        gone = set() if subscript is None else set(_inside(_select(subscript, extent), extent))
        kept.append([k for k in range(extent) if k not in gone])
    return settled(_block(matrix, *kept))


def _one_cell(cell: Cell, subscripts: Sequence[Subscript]) -> tuple[Place, Place]:
    shape, places = _places((cell.rows, cell.columns), subscripts, (1, 1))
    if len(places) != 1:
        raise Unknown("takes several cells at once")
    return shape, places[0]


def read_cell(cell: Cell, subscripts: Sequence[Subscript]) -> Held:
    shape, place = _one_cell(cell, subscripts)
    if shape != (cell.rows, cell.columns):
        raise Unknown("has a subscript past the end of a cell array")
    return cell.items.get(place, EMPTY)


def write_cell(cell: Cell, subscripts: Sequence[Subscript], value: Held) -> Cell:
    shape, place = _one_cell(cell, subscripts)
    check_size(*shape)
    spend(len(cell.items) // 100)
    return Cell(*shape, {**cell.items, place: value})
