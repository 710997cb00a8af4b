"""The models of the Control System Toolbox, as far as their matrices are fixed by what the script says."""

from collections.abc import Sequence
from itertools import dropwhile

from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, current
from exactbisim.readers.matlab.arithmetic.operators import binary
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, is_zero, whole
from exactbisim.readers.matlab.arithmetic.values import (
    Held,
    HeldModel,
    Matrix,
    Sampled,
    Struct,
    as_matrix,
    as_scalar,
    from_list,
    known,
    settled,
)
from exactbisim.readers.matlab.functions import builders

_CHOICE_OF_STATE = "write A and B out, since the classes depend on the choice of state"
_NOT_READ = Unknown("takes a property of a model that is not read")
_COEFFICIENTS = ("coefficients above", "coefficients below")  # no script can name these fields of a tf


def is_label(key: str) -> bool:
    """Whether a property, such as StateName, leaves the dynamics alone."""
    return "name" in key.lower() or "unit" in key.lower()


def _properties(arguments: Sequence[Held]) -> dict[str, Held]:
    return {key.capitalize(): held for key, held in zip(arguments[::2], arguments[1::2]) if isinstance(key, str)}


def _ss(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) < 4 or any(isinstance(x, str) and x.upper() in ("A", "B", "E", "TS") for x in arguments):
        for argument in arguments:
            known(argument)
        raise Unknown("calls ss otherwise than with A, B, C and D", advice=_CHOICE_OF_STATE)
    has_step = len(arguments) > 4 and not isinstance(arguments[4], str)
    fields = {"A": arguments[0], "B": arguments[1], "Ts": arguments[4] if has_step else ZERO}
    # Where C or D is a lone 0, MATLAB makes a matrix of it.
    fields |= {key: x for key, x in zip("CD", arguments[2:]) if isinstance(x, Matrix) and x.count}
    return [Struct(fields | _properties(arguments[4 + has_step :]), _NOT_READ, is_model=True)]


def _lti_system(arguments: Sequence[Held], outputs: int) -> list[Held]:
    """The discrete model of the Multi-Parametric Toolbox."""
    fields = _properties(arguments)
    if 2 * len(fields) != len(arguments) or not {"A", "B"} <= fields.keys() <= {*"ABCD", "Ts"}:
        raise Unknown("calls LTISystem otherwise than with 'A', 'B', 'C', 'D' and 'Ts'")
    return [Struct(fields, _NOT_READ, is_model=True)]


def _model(held: Held, function: str) -> Struct:
    if not isinstance(model := known(held), Struct) or not model.is_model or "A" not in model.fields:
        raise Unknown(f"calls {function} on something that ss did not make", advice=_CHOICE_OF_STATE)
    return model


def _ssdata(arguments: Sequence[Held], outputs: int) -> list[Held]:
    model = _model(arguments[0] if len(arguments) == 1 else ZERO, "ssdata")
    return [model.fields.get(key, _NOT_READ) for key in ("A", "B", "C", "D", "Ts")]


def _held(A: Held, B: Held, step: Held, method: Sequence[Held]) -> list[Held]:
    if list(method) not in ([], ["zoh"]):
        raise Unknown("samples otherwise than with a zero-order hold")
    hold = HeldModel(as_matrix(A), as_matrix(B), as_scalar(step), current().line)
    return [Sampled(hold, "A"), Sampled(hold, "B")]


def _c2d(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) == 3 and outputs == 2:
        return _held(arguments[0], arguments[1], arguments[2], ())
    fields = _model(arguments[0] if len(arguments) > 1 else ZERO, "c2d").fields
    is_plain = all(key in (*"ABCD", "Ts") or is_label(key) for key in fields)
    if not is_plain or as_scalar(fields.get("Ts", ONE)).value:
        raise Unknown("calls c2d on a model that is discrete, or has a delay or the like")
    A, B = _held(fields["A"], fields["B"], arguments[1], arguments[2:])
    return [Struct({**fields, "A": A, "B": B, "Ts": arguments[1]}, _NOT_READ, is_model=True)]


def _c2dm(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) < 5 or isinstance(arguments[3], str):
        raise Unknown("calls c2dm otherwise than with A, B, C, D and the step", advice=_CHOICE_OF_STATE)
    return [*_held(arguments[0], arguments[1], arguments[4], arguments[5:]), *arguments[2:4]]


def _fraction(arguments: Sequence[Held], function: str) -> tuple[list[Scalar], list[Scalar]]:
    """The numerator and the denominator of a proper transfer function, at one length."""
    rows = [as_matrix(argument) for argument in arguments]
    if len(rows) == 2 and all(row.rows == 1 and any(x.value for x in row.entries.values()) for row in rows):
        above, below = (list(dropwhile(is_zero, row.listed())) for row in rows)
        if len(above) <= len(below) > 1 and below[0].value:
            return [ZERO] * (len(below) - len(above)) + above, below
    raise Unknown(f"calls {function} otherwise than with the two rows of a proper fraction", advice=_CHOICE_OF_STATE)


def _row(entries: Sequence[Scalar]) -> Matrix:
    return from_list(1, len(entries), entries)


def _tf(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) != 2:
        raise Unknown("calls tf, which is not run", advice=_CHOICE_OF_STATE)
    fields = dict(zip(_COEFFICIENTS, map(_row, _fraction(arguments, "tf"))))
    return [Struct(fields, _NOT_READ, is_model=True)]


def _tfdata(arguments: Sequence[Held], outputs: int) -> list[Held]:
    model = known(arguments[0]) if list(arguments[1:]) == ["v"] else None
    if not isinstance(model, Struct) or tuple(model.fields) != _COEFFICIENTS:
        raise Unknown("calls tfdata otherwise than as tfdata(tf(num, den), 'v')")
    return list(model.fields.values())


def _tf2ss(arguments: Sequence[Held], outputs: int) -> list[Held]:
    """The controller canonical form, as MATLAB documents it."""
    if current().is_octave:
        raise Unknown("calls tf2ss, which chooses another state in Octave than in MATLAB", advice=_CHOICE_OF_STATE)
    above, below = _fraction(arguments, "tf2ss")
    D = binary("/", above[0], below[0])
    C = binary("/", binary("-", _row(above[1:]), binary("*", D, _row(below[1:]))), below[0])
    return [settled(builders.compan(_row(below))), settled(builders.eye(whole(len(below) - 1), ONE)), C, D]


MODELS = {
    **{"ss": _ss, "ssdata": _ssdata, "LTISystem": _lti_system, "c2d": _c2d, "c2dm": _c2dm},
    **{"tf": _tf, "tfdata": _tfdata, "tf2ss": _tf2ss},
}
ADVICE = {
    "expm": "for the exact hold, name the continuous matrices with --variables and add --time continuous and --dt",
    **dict.fromkeys(("zpk", "zp2ss", "canon", "minreal"), _CHOICE_OF_STATE),
}
