"""The state-space models of MATLAB's toolboxes, of CORA and of MPT, as far as the script fixes their matrices."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from exactbisim.readers.matlab.arithmetic import properties, transfer
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, current
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, whole
from exactbisim.readers.matlab.arithmetic.transfer import CHOICE_OF_STATE, is_transfer
from exactbisim.readers.matlab.arithmetic.values import (
    Held,
    HeldModel,
    Matrix,
    Sampled,
    Struct,
    as_matrix,
    as_scalar,
    known,
)

_NOT_READ = Unknown("takes a property of a model that is not read")
_CORA = ("A", "B", "Offset", "C", "D", "Outputoffset", "K", "Outputnoise")
# What the arguments mean by their places, and Ts if none is given: 0 for continuous time, and -1 for discrete.
MAKERS = {
    "ss": (("A", "B", "C", "D", "Ts"), 0),
    "dss": (("A", "B", "C", "D", "E", "Ts"), 0),
    "idss": (("A", "B", "C", "D", "K", "X0", "Ts"), -1),
    "delayss": (("A", "B", "C", "D", "Delay", "Delays"), 0),
    "linearSys": (_CORA, 0),
    "linearSysDT": (_CORA, -1),
    "LTISystem": ((), -1),
}


def places(keys: Sequence[str], arguments: Sequence[object]) -> dict[str, int]:
    """Which argument has each property: first `keys`, and from the first text on, pairs of name and value."""
    count = next((k for k, argument in enumerate(arguments) if isinstance(argument, str)), len(arguments))
    found = dict(zip(keys, range(count)))
    for k in range(len(found), len(arguments), 2):
        is_pair = isinstance(arguments[k], str) and k + 1 < len(arguments)
        found[str(arguments[k]).capitalize() if is_pair else f"Argument {k + 1}"] = k + is_pair
    return found


def by_name(keys: Sequence[str], arguments: Sequence[Held]) -> dict[str, Held]:
    return _inherited({key: arguments[k] for key, k in places(keys, arguments).items()})


def _inherited(fields: dict[str, Held]) -> dict[str, Held]:
    """A model in the place of Ts lends all its properties, delays too."""
    if not isinstance(lender := fields.get("Ts"), Struct):
        return fields
    own = (*"ABCDE", properties.NUMERATOR, properties.DENOMINATOR, properties.AS_TYPED, properties.HELD_FOR)
    lent = {key: held for key, held in lender.fields.items() if key not in own}
    return lent | fields | {"Ts": lender.fields.get(properties.HELD_FOR) or lender.fields.get("Ts", _NOT_READ)}


def places_in(maker: str, arguments: Sequence[Held]) -> dict[str, int]:
    """For one of `MAKERS`. CORA may have a name first, and has the step of a discrete model last."""
    keys, listed = MAKERS[maker][0], list[object](arguments)
    if maker.startswith("linearSys"):
        keys = ("Name", *keys) if arguments and isinstance(arguments[0], str) else keys
        keys = (*keys[: len(arguments) - 1], "Ts") if maker == "linearSysDT" else keys
        listed[:1] = [None]  # so that the name does not begin the pairs
    found = places(keys, listed)
    return found if "A" in found and "B" in found and not isinstance(arguments[found["A"]], Struct) else {}


def made(maker: str, arguments: Sequence[Held]) -> Struct:
    if not (found := places_in(maker, arguments)):
        values = list(map(known, arguments))
        if maker == "ss" and len(values) == 1 and isinstance(values[0], Struct) and values[0].is_model:
            return values[0]  # a transfer function stays one, since MATLAB's state for it is not known
        raise Unknown(f"calls {maker} otherwise than with A and B", advice=CHOICE_OF_STATE)
    fields = _inherited({key: arguments[k] for key, k in found.items()})
    # Where C or D is a lone 0, MATLAB makes a matrix of it.
    fields = {key: x for key, x in fields.items() if key not in ("C", "D") or (isinstance(x, Matrix) and x.count)}
    return Struct({"Ts": whole(MAKERS[maker][1]), **fields}, _NOT_READ, is_model=True)


def _make(maker: str, arguments: Sequence[Held], outputs: int) -> list[Held]:
    return [made(maker, arguments)]


def _model(held: Held, function: str, sees_output: bool = False) -> Struct:
    if not isinstance(model := known(held), Struct) or not model.is_model or "A" not in model.fields:
        raise Unknown(f"calls {function} on something that ss did not make", advice=CHOICE_OF_STATE)
    if why := properties.first_objection(model, sees_output):
        raise why
    return model


def _ssdata(arguments: Sequence[Held], outputs: int) -> list[Held]:
    model = _model(arguments[0] if len(arguments) == 1 else ZERO, "ssdata")
    return [model.fields.get(key, _NOT_READ) for key in ("A", "B", "C", "D", "Ts")]


def _step(step: Held, method: Sequence[Held]) -> Scalar:
    if list(method) not in ([], ["zoh"]):
        raise Unknown("samples otherwise than with a zero-order hold")
    return as_scalar(step)


def _held(A: Held, B: Held, step: Held, method: Sequence[Held]) -> list[Held]:
    hold = HeldModel(as_matrix(A), as_matrix(B), _step(step, method), current().line)
    return [Sampled(hold, "A"), Sampled(hold, "B")]


def _c2d(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) == 3 and outputs == 2:
        return _held(arguments[0], arguments[1], arguments[2], ())
    model = arguments[0] if len(arguments) > 1 else ZERO
    if isinstance(model, Struct) and is_transfer(model):
        transfer.ratio(model)
    else:
        model = _model(model, "c2d", sees_output=True)  # sampling turns a delay of the output into states
    if as_scalar(model.fields.get("Ts", ONE)).value:
        raise Unknown("calls c2d on a model that is discrete")
    if is_transfer(model):
        return [replace(model, fields={**model.fields, properties.HELD_FOR: _step(arguments[1], arguments[2:])})]
    A, B = _held(model.fields["A"], model.fields["B"], arguments[1], arguments[2:])
    return [replace(model, fields={**model.fields, "A": A, "B": B, "Ts": arguments[1]})]


def _c2dm(arguments: Sequence[Held], outputs: int) -> list[Held]:
    if len(arguments) < 5 or isinstance(arguments[3], str):
        raise Unknown("calls c2dm otherwise than with A, B, C, D and the step", advice=CHOICE_OF_STATE)
    return [*_held(arguments[0], arguments[1], arguments[4], arguments[5:]), *arguments[2:4]]


MODELS: dict[str, Callable[[Sequence[Held], int], list[Held]]] = {
    **{maker: partial(_make, maker) for maker in MAKERS},
    "ssdata": _ssdata,
    "c2d": _c2d,
    "c2dm": _c2dm,
}
ADVICE = {
    "expm": "for the exact hold, name the continuous matrices with --variables and add --time continuous and --dt",
    "pade": transfer.delayed().advice,
    **dict.fromkeys(("zp2ss", "canon"), CHOICE_OF_STATE),
}
