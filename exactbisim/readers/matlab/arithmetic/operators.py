"""MATLAB's operators, ranges and brackets, on values."""

import functools
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from exactbisim.readers.matlab.arithmetic import algebra, scalars, transfer
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import MAX_ELEMENTS, Unknown, current, spend
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, derive
from exactbisim.readers.matlab.arithmetic.values import (
    EMPTY,
    Cell,
    Complex,
    Equations,
    Matrix,
    Place,
    Value,
    as_matrix,
    as_scalar,
    check_size,
    filled,
    from_list,
    known,
    settled,
    shape_of,
)
from exactbisim.readers.matlab.syntax.nodes import String
from exactbisim.readers.ranges import matlab_count, octave_count

_COMPARISONS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "~=": operator.ne},
}


def is_true(value: Value) -> bool:
    """As a condition: not empty, and no entry zero."""
    if isinstance(value, bool):
        return value
    if isinstance(value, Matrix):
        return value.count > 0 and all(map(scalars.sign_of, value.listed()))
    return scalars.sign_of(as_scalar(value)) != 0


def unary(sign: str, value: Value) -> Value:
    if sign == "(":
        return scalars.bracketed(value) if isinstance(value, Scalar) else value
    if sign in "+-" and (isinstance(value, Complex) or transfer.is_transfer(value)):
        return binary("*", scalars.whole(-1 if sign == "-" else 1), value)
    if sign == "'":
        return algebra.transpose(value) if isinstance(value, Matrix) else settled(as_matrix(value))
    if sign == "~":
        return binary("==", value, ZERO)
    if not isinstance(value, Matrix):
        return scalars.signed(sign, as_scalar(value))
    return entrywise(scalars.negated, value) if sign == "-" else replace(value, is_logical=False)


def _has_symbol(value: Value) -> bool:
    entries = value.entries.values() if isinstance(value, Matrix) else [value]
    return any(isinstance(entry, Scalar) and entry.is_symbolic for entry in entries)


def complex_parts(value: Value) -> tuple[Value, Value]:
    return (
        (value.real, value.imaginary) if isinstance(value, Complex) else (value, settled(Matrix(*shape_of(value), {})))
    )


def _complex(sign: str, left: Value, right: Value) -> Value:
    """Sums, products, and division by a real number."""
    (a, b), (c, d) = (map(as_matrix, complex_parts(value)) for value in (left, right))
    if sign in ("+", "-"):
        return Complex(binary(sign, a, c), binary(sign, b, d))
    if sign in ("/", "./") and not isinstance(right, Complex) and c.count == 1:
        return Complex(binary("./", a, c), binary("./", b, c))
    if sign != ".*" and (sign != "*" or 1 not in (a.count, c.count)):
        as_scalar(left if isinstance(left, Complex) else right)  # which says that it is complex
    ac, bd, ad, bc = (as_matrix(binary(".*", x, y)) for x, y in ((a, c), (b, d), (a, d), (b, c)))
    return Complex(binary("-", ac, bd), binary("+", ad, bc))


def binary(sign: str, left: Value, right: Value) -> Value:
    if type(left) is not Scalar or type(right) is not Scalar:
        if transfer.is_transfer(left) or transfer.is_transfer(right):
            return transfer.binary(sign, left, right)
        if isinstance(left, Complex) or isinstance(right, Complex):
            return _complex(sign, left, right)
    if sign == "==" and current().symbols and (_has_symbol(left) or _has_symbol(right)):
        return Equations(as_matrix(binary("-", left, right)))
    if sign in _COMPARISONS and isinstance(left, Scalar) and isinstance(right, Scalar):
        return bool(_COMPARISONS[sign](scalars.compare(left, right), 0))
    if sign == "case":
        return _matches(left, right)
    if sign in _COMPARISONS or sign in "&|":
        return _logical(sign, left, right)
    if sign == ".\\" or (sign == "\\" and not isinstance(left, Matrix)):
        return binary("./", right, left)
    if not isinstance(left, Matrix) and not isinstance(right, Matrix):
        return scalars.combine(sign.lstrip("."), as_scalar(left), as_scalar(right))
    if sign == "+/-":
        raise Unknown("puts a tolerance on a whole matrix", advice="put one on each entry")
    if sign == "*" and isinstance(left, Matrix) and isinstance(right, Matrix):
        return settled(algebra.product(left, right))
    if sign == "\\":
        return settled(algebra.solve(as_matrix(left), as_matrix(right)))
    if sign == "/" and isinstance(right, Matrix):
        return settled(algebra.transpose(algebra.solve(algebra.transpose(right), algebra.transpose(as_matrix(left)))))
    if sign == "^":
        return algebra.power(as_matrix(left), scalars.integer(as_scalar(right)))
    return pairwise(functools.partial(derive, sign.lstrip(".")), left, right)


def entrywise(function: Callable[[Scalar], Scalar], value: Value) -> Value:
    if not isinstance(value, Matrix):
        return function(as_scalar(value))
    return pairwise(lambda entry, _: scalars.shortened(function(entry)), value, ZERO)


def pairwise(function: Callable[[Scalar, Scalar], Scalar], left: Value, right: Value) -> Value:
    """Apply a function entry by entry. A single row or column is repeated to fit the other operand."""
    a, b = as_matrix(left), as_matrix(right)
    if any(x != y and 1 not in (x, y) for x, y in zip(a.shape, b.shape)):
        raise Unknown(f"combines a {a.rows}×{a.columns} and a {b.rows}×{b.columns} matrix entry by entry")
    rows, columns = (y if x == 1 else x for x, y in zip(a.shape, b.shape))
    check_size(rows, columns)
    apply = functools.cache(function)

    def entry(matrix: Matrix, i: int, j: int) -> Scalar:
        return matrix[i % matrix.rows, j % matrix.columns]

    def keeps_zeros() -> bool:
        try:
            return scalars.is_zero(apply(*(m[0, 0] if m.count == 1 else ZERO for m in (a, b))))
        except Unknown:
            return False

    places: Iterable[Place]
    if all(m.shape in ((1, 1), (rows, columns)) for m in (a, b)) and keeps_zeros():
        places = {place: None for m in (a, b) if m.shape == (rows, columns) for place in m.entries}
        spend(len(places))
    else:
        spend(rows * columns)
        places = ((i, j) for i in range(rows) for j in range(columns))
    return settled(filled(rows, columns, ((at, apply(entry(a, *at), entry(b, *at))) for at in places)))


def _logical(sign: str, left: Value, right: Value) -> Value:
    def holds(x: Scalar, y: Scalar) -> bool:
        if sign in _COMPARISONS:
            return bool(_COMPARISONS[sign](scalars.compare(x, y), 0))
        return (all if sign == "&" else any)([scalars.sign_of(x), scalars.sign_of(y)])

    if isinstance(left, str) and isinstance(right, str) and sign in ("==", "~="):
        if isinstance(left, String) or isinstance(right, String):
            return (left == right) == (sign == "==")
        left, right = (settled(from_list(1, len(x), (scalars.whole(ord(c)) for c in x))) for x in (left, right))
    if not isinstance(left, Matrix) and not isinstance(right, Matrix):
        return holds(as_scalar(left), as_scalar(right))
    return replace(as_matrix(pairwise(lambda x, y: ONE if holds(x, y) else ZERO, left, right)), is_logical=True)


def _matches(subject: Value, case: Value) -> bool:
    if isinstance(case, Cell):
        return any(_matches(subject, known(item)) for item in case.items.values())
    if isinstance(subject, str) and isinstance(case, str):
        return subject == case
    return scalars.compare(as_scalar(subject), as_scalar(case)) == 0


def steps(*bounds: Value) -> tuple[int, Callable[[int], Scalar]]:
    """The length of first:last or first:step:last, and its k-th element."""
    if len(bounds) > 3:
        raise Unknown("has a range with more than two colons")
    first, *middle, last = (scalars.fixed(as_scalar(bound)) for bound in bounds)
    step = middle[0] if middle else ONE
    count = 0
    if scalars.sign_of(step):
        count = max(0, 1 + scalars.decide(math.floor, derive("/", derive("-", last, first), step), as_double=False))
        in_doubles = octave_count if current().is_octave else matlab_count
        if count <= MAX_ELEMENTS and count != in_doubles(first.double, step.double, last.double):
            raise scalars.changed_by_rounding()
    if step is ONE and first.is_plain and first.text.isdigit():
        start = scalars.integer(first)
        return count, lambda k: scalars.whole(start + k)
    return count, lambda k: derive("+", first, derive("*", scalars.whole(k), step))


def colon(*bounds: Value) -> Value:
    count, element = steps(*bounds)
    check_size(1, count)
    spend(count)
    return settled(from_list(1, count, map(element, range(count))))


def join(values: Sequence[Value], axis: int) -> Value:
    """One above the other for axis 0, side by side for axis 1."""
    if len(values) == 1:
        return values[0]
    if axis and values and all(type(value) is str for value in values):
        spend(sum(len(str(value)) for value in values) // 20)
        return "".join(map(str, values))
    if values and len(residuals := [x.residuals for x in values if isinstance(x, Equations)]) == len(values):
        return Equations(as_matrix(join(residuals, axis)))
    if any(isinstance(value, Complex) for value in values):
        return Complex(*(join(parts, axis) for parts in zip(*map(complex_parts, values))))
    if any(map(transfer.is_transfer, values)):
        raise Unknown("makes a transfer function with several inputs or outputs", advice=transfer.CHOICE_OF_STATE)
    spend(len(values))
    blocks = [block for block in map(as_matrix, values) if block.shape != (0, 0)]
    if any(block.count for block in blocks):  # an empty block that does not fit is left out
        breadth = next(block for block in blocks if block.count).shape[1 - axis]
        blocks = [block for block in blocks if block.count or block.shape[1 - axis] == breadth]
    if not blocks:
        return EMPTY
    entries: dict[Place, Scalar] = {}
    at, breadth = 0, blocks[0].shape[1 - axis]
    for block in blocks:
        if block.shape[1 - axis] != breadth:
            fault = "blocks side by side with {} and {} rows" if axis else "ragged rows, with {} and {} columns"
            raise Unknown(f"has {fault.format(breadth, block.shape[1 - axis])}", advice="correct the matrix")
        spend(len(block.entries) // 8)
        entries.update({(i, j + at) if axis else (i + at, j): entry for (i, j), entry in block.entries.items()})
        at += block.shape[axis]
    is_logical = all(as_matrix(value).is_logical for value in values)
    return settled(Matrix(breadth, at, entries, is_logical) if axis else Matrix(at, breadth, entries, is_logical))
