"""The functions of MATLAB that are worked out exactly. A call of any other gives an unknown value."""

import inspect
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import accumulate

from exactbisim.model.expressions.parser import FUNCTIONS
from exactbisim.readers.matlab.arithmetic import algebra, indexing, scalars, transfer
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, spend
from exactbisim.readers.matlab.arithmetic.operators import binary, colon, entrywise, is_true, join, pairwise, unary
from exactbisim.readers.matlab.arithmetic.scalars import ONE, combine, derive, whole
from exactbisim.readers.matlab.arithmetic.values import (
    EMPTY,
    Cell,
    Complex,
    Held,
    Matrix,
    Struct,
    Value,
    as_double,
    as_matrix,
    as_scalar,
    as_text,
    from_list,
    known,
    settled,
    shape_of,
)
from exactbisim.readers.matlab.functions import symbols
from exactbisim.readers.matlab.functions.builders import BUILDERS
from exactbisim.readers.matlab.functions.models import ADVICE, MODELS
from exactbisim.readers.matlab.functions.transfers import TRANSFERS, with_roots

Step = Callable[[Scalar, Scalar], Scalar]

_ROUNDINGS: dict[str, Callable[[Fraction | float], int]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "fix": math.trunc,
    "round": lambda x: math.trunc(Fraction(x) + Fraction(1 if x > 0 else -1, 2)),
    "sign": lambda x: (x > 0) - (x < 0),
}
_OPERATORS = {
    **{"plus": "+", "minus": "-", "times": ".*", "mtimes": "*", "power": ".^", "mpower": "^"},
    **{"rdivide": "./", "mrdivide": "/", "mldivide": "\\", "linsolve": "\\"},
}


def _rounded(name: str, number: Scalar) -> Scalar:
    return whole(scalars.decide(_ROUNDINGS[name], number))


def _remainder(rounding: str, x: Scalar, y: Scalar) -> Scalar:
    return derive("-", x, derive("*", y, _rounded(rounding, combine("/", x, y))))


def _extreme(sign: int, x: Scalar, y: Scalar) -> Scalar:
    """A near tie does no harm here, whichever way MATLAB's rounding breaks it."""
    return y if scalars.decide(_ROUNDINGS["sign"], combine("-", y, x), as_double=False) == sign else x


def _degrees(radians: Scalar) -> Scalar:
    return combine("/", combine("*", radians, whole(180)), scalars.pi())


def _radians(degrees: Scalar) -> Scalar:
    return combine("/", combine("*", degrees, scalars.pi()), whole(180))


def _angle(y: Scalar, x: Scalar) -> Scalar:
    if not scalars.sign_of(x):
        return derive("*", scalars.rational(Fraction(scalars.sign_of(y), 2)), scalars.pi())
    principal = scalars.function("atan", combine("/", y, x))
    return principal if scalars.sign_of(x) > 0 else combine("-+"[scalars.sign_of(y) >= 0], principal, scalars.pi())


def _reduced(step: Step, value: Value, dimension: Value | None = None) -> Value:
    """`sum` and its like run down the columns, or along a single row."""
    matrix = as_matrix(value)
    axis = int(matrix.rows == 1) if dimension is None else scalars.integer(as_scalar(dimension)) - 1
    if not matrix.count or axis not in (0, 1):
        raise Unknown("runs along an empty matrix, or a third dimension")
    matrix = algebra.transpose(matrix) if axis else matrix
    listed = matrix.listed()
    results = [reduce(step, listed[k : k + matrix.rows]) for k in range(0, matrix.count, matrix.rows)]
    return settled(from_list(*((len(results), 1) if axis else (1, len(results))), results))


def _max_or_min(sign: int, left: Value, right: Value | None = None) -> Value:
    if as_matrix(left).is_logical:
        raise Unknown("takes the extreme of truth values")
    return _reduced(partial(_extreme, sign), left) if right is None else pairwise(partial(_extreme, sign), left, right)


def _sum(value: Value, dimension: Value | None = None) -> Value:
    return _reduced(partial(derive, "+"), value, dimension)


def _difference(value: Value, by: Value = ONE, dimension: Value | None = None) -> Value:
    """`diff`: the derivative by a symbol, or else differences of neighbours, taken `by` times."""
    if dimension is None and isinstance(by, Scalar) and by.is_symbolic:
        return symbols.diff(value, by)
    if any(entry.is_symbolic for entry in as_matrix(value).entries.values()):
        raise Unknown("calls diff on symbols without naming the one to differentiate by")
    for _ in range(1 if by is EMPTY else scalars.integer(as_scalar(by))):
        matrix = as_matrix(value)
        axis = int(matrix.rows == 1) if dimension is None else scalars.integer(as_scalar(dimension)) - 1
        if axis not in (0, 1) or (length := matrix.shape[axis]) < 2:
            raise Unknown("calls diff along fewer than two entries")
        later, earlier = (colon(whole(first), whole(first + length - 2)) for first in (2, 1))
        value = binary("-", *(indexing.read(matrix, [None, at] if axis else [at, None]) for at in (later, earlier)))
    return value


def _column(value: Value) -> Value:
    if 1 not in (matrix := as_matrix(value)).shape:
        raise Unknown("has a matrix where only a vector is worked out")
    return settled(algebra.transpose(matrix) if matrix.rows == 1 else matrix)


def _dot(left: Value, right: Value) -> Value:
    return settled(algebra.product(algebra.transpose(as_matrix(_column(left))), as_matrix(_column(right))))


def _cross(left: Value, right: Value) -> Value:
    if shape_of(left) != shape_of(right) or shape_of(left) not in ((1, 3), (3, 1)):
        raise Unknown("takes the cross product of something other than two rows or two columns of three")
    a, b = as_matrix(left).listed(), as_matrix(right).listed()
    listed = [derive("-", derive("*", a[k - 2], b[k - 1]), derive("*", a[k - 1], b[k - 2])) for k in range(3)]
    return from_list(*shape_of(left), listed)


def _reachability(A: Value, B: Value) -> Value:
    return join(list(accumulate(range(1, as_matrix(A).rows), lambda block, _: binary("*", A, block), initial=B)), 1)


def _convolution(left: Value, right: Value) -> Value:
    """The product of two polynomials, each a row of coefficients."""
    a, b = as_matrix(left), as_matrix(right)
    if a.rows != 1 or b.rows != 1 or not a.count * b.count:
        raise Unknown("calls conv with something other than two rows")
    spend(a.count * len(b.entries))
    shifts = {(i, i + j): entry for i in range(a.count) for (_, j), entry in b.entries.items()}
    return algebra.product(a, Matrix(a.count, a.count + b.count - 1, shifts))


def _polynomial(value: Value) -> Value:
    """The characteristic polynomial, by Faddeev and LeVerrier. A vector lists the roots."""
    if 1 in shape_of(value):
        return from_list(1, len(expanded := with_roots(value)), expanded)
    matrix = as_matrix(value)
    identity = algebra.identity(matrix.rows, matrix.rows)
    coefficients, partial_sum = [ONE], identity
    for k in range(1, matrix.rows + 1):
        product = algebra.product(partial_sum, matrix)
        coefficients.append(derive("/", as_scalar(_trace(product)), whole(-k)))
        partial_sum = as_matrix(binary("+", product, binary("*", coefficients[-1], identity)))
    return from_list(1, len(coefficients), coefficients)


def _trace(value: Value) -> Value:
    return settled(_sum(BUILDERS["diag"](value) if len(set(shape_of(value))) == 1 else EMPTY))


def _conjugate(value: Value) -> Value:
    return Complex(value.real, unary("-", value.imaginary)) if isinstance(value, Complex) else as_matrix(value)


def _exponential(value: Value) -> Value:
    if transfer.is_transfer(value):
        raise transfer.delayed()
    return entrywise(partial(scalars.function, "exp"), value)


def _inverse(value: Value) -> Value:
    if transfer.is_transfer(value):
        return binary("/", ONE, value)
    if isinstance(value, Matrix):
        return algebra.solve(value, algebra.identity(value.rows, value.rows))
    return combine("/", ONE, as_scalar(value))


def _same_text(fold: Callable[[str], str], left: Value, right: Value) -> bool:
    return fold(as_text(left)) == fold(as_text(right))


_ENTRYWISE: dict[str, Callable[[Scalar], Scalar]] = {
    **{name: partial(scalars.function, name) for name in (*FUNCTIONS, "ln", "arcsin", "arccos", "arctan")},
    **{name: partial(_rounded, name) for name in _ROUNDINGS},
    **dict.fromkeys(("real", "simplify", "expand", "vpa"), lambda x: x),
    "deg2rad": _radians,
    "rad2deg": _degrees,
    "asind": lambda x: _degrees(scalars.function("asin", x)),
    "acosd": lambda x: _degrees(scalars.function("acos", x)),
    "atand": lambda x: _degrees(scalars.function("atan", x)),
}
_OF_VALUES: dict[str, Callable[..., Value]] = {
    **BUILDERS,
    **{name: partial(entrywise, function) for name, function in _ENTRYWISE.items()},
    **{name: partial(binary, sign) for name, sign in _OPERATORS.items()},
    **dict.fromkeys(("pi", "π"), scalars.pi),
    **dict.fromkeys(("transpose", "ctranspose"), partial(unary, "'")),
    **dict.fromkeys(("inv", "inverse"), _inverse),
    "double": lambda x: entrywise(lambda entry: entry, as_double(x)),
    "conj": _conjugate,
    "exp": _exponential,
    "true": lambda: True,
    "false": lambda: False,
    "full": lambda x: as_matrix(x),
    "not": partial(unary, "~"),
    "det": lambda x: algebra.determinant(as_matrix(x)),
    "trace": _trace,
    "sum": _sum,
    "prod": partial(_reduced, partial(derive, "*")),
    "mean": lambda x: binary("/", _sum(_column(x)), whole(as_matrix(x).count)),
    "max": partial(_max_or_min, 1),
    "min": partial(_max_or_min, -1),
    "mod": partial(pairwise, partial(_remainder, "floor")),
    "rem": partial(pairwise, partial(_remainder, "fix")),
    "atan2": partial(pairwise, _angle),
    "hypot": partial(pairwise, lambda x, y: scalars.function("sqrt", as_scalar(_dot(*[from_list(2, 1, [x, y])] * 2)))),
    "any": lambda x: any(map(scalars.sign_of, as_matrix(_column(x)).listed())),
    "all": lambda x: all(map(scalars.sign_of, as_matrix(_column(x)).listed())),
    "ctrb": _reachability,
    "obsv": lambda A, C: unary("'", _reachability(unary("'", A), unary("'", C))),
    "conv": _convolution,
    "poly": _polynomial,
    "sym": symbols.sym,
    "subs": symbols.subs,
    "diff": _difference,
    "jacobian": symbols.jacobian,
    "dot": _dot,
    "cross": _cross,
    "norm": lambda x: scalars.function("sqrt", as_scalar(_dot(x, x))),
    "numel": lambda x: whole(math.prod(shape_of(x))),
    "length": lambda x: whole(max(shape_of(x)) if all(shape_of(x)) else 0),
    "rows": lambda x: whole(shape_of(x)[0]),
    "columns": lambda x: whole(shape_of(x)[1]),
    "isempty": lambda x: 0 in shape_of(x),
    "isequal": lambda x, y: shape_of(x) == shape_of(y) and (0 in shape_of(x) or is_true(binary("==", x, y))),
    "strcmp": partial(_same_text, str),
    "strcmpi": partial(_same_text, str.lower),
    "lower": lambda x: type(x)(as_text(x).lower()),
    "upper": lambda x: type(x)(as_text(x).upper()),
}


def _size(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) not in (1, 2):
        raise Unknown("calls size with arguments that are not read")
    sides = [*map(whole, shape_of(arguments[0])), *[ONE] * outputs]
    if len(arguments) == 1:
        return [*sides] if outputs > 1 else [from_list(1, 2, sides[:2])]
    if (dimension := scalars.integer(as_scalar(arguments[1]))) < 1:
        raise Unknown("asks for the size along a dimension below 1")
    return [sides[min(dimension, 3) - 1]]


def _deal(arguments: Sequence[Held], outputs: int) -> list[Held]:
    return list(arguments) * (outputs if len(arguments) == 1 else 1)


def _struct(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) % 2 or any(isinstance(argument, Cell) for argument in arguments):
        raise Unknown("makes an array of structs")
    return [Struct(dict(zip(map(as_text, arguments[::2]), arguments[1::2])))]


# These may have several outputs, and an unknown argument spoils only its own part of the result.
_OF_HELD: dict[str, Callable[[Sequence[Held], int], list[Held]]] = {
    "size": _size,
    "deal": _deal,
    "struct": _struct,
    "solve": symbols.solve,
    **MODELS,
    **TRANSFERS,
}

NAMES = frozenset({*_OF_VALUES, *_OF_HELD})


@cache
def _takes(name: str, count: int) -> bool:
    try:
        inspect.signature(_OF_VALUES[name]).bind(*[None] * count)
    except TypeError:
        return False
    return True


def not_worked_out(name: str) -> Unknown:
    return Unknown(f"calls {name}, which is not run", advice=ADVICE.get(name, ""))


def call(name: str, arguments: Sequence[Held], outputs: int) -> list[Held]:
    if name in _OF_HELD:
        return _OF_HELD[name](arguments, outputs)
    if not _takes(name, len(arguments)):
        raise Unknown(f"calls {name} with arguments that are not read")
    return [settled(_OF_VALUES[name](*map(known, arguments)))]
