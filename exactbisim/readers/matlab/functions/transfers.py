"""MATLAB's functions that make a transfer function, join two, or take one apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from exactbisim.readers.matlab.arithmetic import transfer
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, current
from exactbisim.readers.matlab.arithmetic.operators import binary, complex_parts
from exactbisim.readers.matlab.arithmetic.properties import AS_TYPED
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, whole
from exactbisim.readers.matlab.arithmetic.transfer import CHOICE_OF_STATE, Polynomial, Ratio, is_transfer
from exactbisim.readers.matlab.arithmetic.values import (
    Cell,
    Held,
    Matrix,
    Struct,
    as_matrix,
    as_scalar,
    from_list,
    known,
    settled,
)
from exactbisim.readers.matlab.functions import builders
from exactbisim.readers.matlab.functions.models import by_name

_OPEN_STEP = whole(-1)


def _only(held: Held) -> Held:
    """A cell array has one entry for each pair of an input and an output."""
    if isinstance(held, Cell) and (held.rows, held.columns, len(held.items)) != (1, 1, 1):
        raise Unknown("makes a transfer function with several inputs or outputs", advice=CHOICE_OF_STATE)
    return known(held.items[0, 0] if isinstance(held, Cell) else held)


def _coefficients(held: Held) -> list[Scalar]:
    if (matrix := as_matrix(_only(held))).rows != 1 or not matrix.columns:
        raise Unknown("has something else where a row of coefficients belongs")
    return matrix.listed()


def with_roots(held: Held) -> Polynomial:
    real, imaginary = map(as_matrix, complex_parts(known(_only(held))))
    if min(real.shape) > 1:
        raise Unknown("has a matrix where a list of roots belongs")
    return transfer.from_roots(real.listed(), imaginary.listed())


def _made(name: str, arguments: Sequence[Held], outputs: int) -> list[Held]:
    """`tf`, `zpk` or `filt`."""
    first = known(arguments[0]) if arguments else None
    if isinstance(first, str) and first in ("s", "z") and len(arguments) <= 1 + (first == "z"):
        step = ZERO if first == "s" else (*arguments, _OPEN_STEP)[1]
        return [transfer.model(Ratio([ONE, ZERO], [ONE], step))]
    if len(arguments) == 1 and isinstance(first, Scalar | Struct):
        return [first if is_transfer(first) else transfer.model(transfer.ratio(first))]
    keys = ("zeros", "poles", "gain") if name == "zpk" else ("above", "below")
    fields = by_name((*keys, "Ts"), arguments)
    if not fields.keys() >= {*keys}:
        raise Unknown(f"calls {name} with arguments that are not read")
    parts = [fields.pop(key) for key in keys]
    if name == "zpk":
        above, below = transfer.product([as_scalar(parts[2])], with_roots(parts[0])), with_roots(parts[1])
    else:
        above, below = map(_coefficients, parts)
        if name == "filt" or str(fields.get("Variable")).endswith("^-1"):  # rising powers of 1/z
            length = max(len(above), len(below))
            above, below = ([*row, *[ZERO] * (length - len(row))] for row in (above, below))
    is_discrete = name == "filt" or str(fields.get("Variable"))[0] in "zq"
    made = transfer.model(Ratio(above, below, _OPEN_STEP if is_discrete else ZERO))
    fields |= {AS_TYPED: True} if name == "tf" and not is_discrete else {}
    return [replace(made, fields={**made.fields, **fields})]


def _joined(name: str, arguments: Sequence[Held], outputs: int) -> list[Held]:
    """`feedback`, `series` or `parallel`."""
    values = list(map(known, arguments))
    if len(values) not in ((2, 3) if name == "feedback" else (2,)) or not any(map(is_transfer, values[:2])):
        raise Unknown(f"calls {name} otherwise than with two transfer functions")
    if name != "feedback":
        return [transfer.binary("*" if name == "series" else "+", *values)]
    gain = binary("*", values[2], values[1]) if values[2:] else values[1]
    return [transfer.feedback(values[0], gain, "-" if values[2:] else "+")]


def _minreal(arguments: Sequence[Held], outputs: int) -> list[Held]:
    """A `System` cancels common factors in any case."""
    model = known(arguments[0]) if len(arguments) == 1 else None
    if not isinstance(model, Struct) or not is_transfer(model):
        raise Unknown("calls minreal otherwise than with a transfer function alone", advice=CHOICE_OF_STATE)
    return [replace(model, fields={key: held for key, held in model.fields.items() if key != AS_TYPED})]


def _proper(found: Ratio, function: str) -> tuple[Matrix, Matrix]:
    """The numerator and the denominator at one length."""
    above, below = found.above, found.below
    if not (len(above) <= len(below) > 1 and below[0].value and any(x.value for x in above)):
        raise Unknown(f"calls {function} otherwise than with a proper fraction", advice=CHOICE_OF_STATE)
    return _row([*[ZERO] * (len(below) - len(above)), *above]), _row(below)


def _row(entries: Polynomial) -> Matrix:
    return from_list(1, len(entries), entries)


def _tfdata(arguments: Sequence[Held], outputs: int) -> list[Held]:
    """Only for a function as it was typed: after arithmetic, MATLAB may have kept other factors or another scale."""
    model = known(arguments[0]) if list(arguments[1:]) == ["v"] else None
    if not isinstance(model, Struct) or not is_transfer(model) or AS_TYPED not in model.fields:
        raise Unknown("calls tfdata otherwise than as tfdata(tf(num, den), 'v')")
    return list(_proper(transfer.ratio(model), "tfdata"))


def _tf2ss(arguments: Sequence[Held], outputs: int) -> list[Held]:
    """The controller canonical form, as MATLAB documents it."""
    if current().is_octave:
        raise Unknown("calls tf2ss, which chooses another state in Octave than in MATLAB", advice=CHOICE_OF_STATE)
    if len(arguments) != 2:
        raise Unknown("calls tf2ss otherwise than with a numerator and a denominator")
    found = transfer.ratio(transfer.model(Ratio(_coefficients(arguments[0]), _coefficients(arguments[1]), ZERO)))
    above, below = (row.listed() for row in _proper(found, "tf2ss"))
    D = binary("/", above[0], below[0])
    C = binary("/", binary("-", _row(above[1:]), binary("*", D, _row(below[1:]))), below[0])
    return [settled(builders.compan(_row(below))), settled(builders.eye(whole(len(below) - 1), ONE)), C, D]


TRANSFERS: dict[str, Callable[[Sequence[Held], int], list[Held]]] = {
    **{name: partial(_made, name) for name in ("tf", "zpk", "filt")},
    **{name: partial(_joined, name) for name in ("feedback", "series", "parallel")},
    **{"minreal": _minreal, "tfdata": _tfdata, "tf2ss": _tf2ss},
}
