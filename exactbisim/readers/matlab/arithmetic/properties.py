"""A model's properties. One that is not known to leave the state alone makes it more than its A and B."""

import re

from exactbisim.model import attached
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.values import Held, Matrix, Struct, as_matrix

# No script can name these fields, as a model's keys are capitalised.
NUMERATOR, DENOMINATOR = "numerator", "denominator"
HELD_FOR = "held for"  # the step of a transfer function that `c2d` has sampled
AS_TYPED = "as typed"  # marks one that `tf` made of two rows

_HARMLESS = re.compile(
    r"[ABCDG]|Ts|Tsam|X0?|[UY]|\w*(name|unit|group)s?|Notes|Userdata|Scaled|Variable|Displayformat|Samplinggrid"
    r"|Statepath|Structure|Domain|Noisevariance|Output(offset|noise)",
    re.IGNORECASE,
)
_KINDS = (
    (r"\w*delay\w*|Td", "a delay", attached.DELAY),
    (r"Offsets?|F", "a constant offset", attached.OFFSET),
    (r"K", "a disturbance", attached.DISTURBANCE),
    (r"E", "a matrix E", attached.DESCRIPTOR),
)


def is_zero(held: Held) -> bool:
    return isinstance(held, Matrix | Scalar | bool) and not any(x.value for x in as_matrix(held).entries.values())


def is_identity(held: Held) -> bool:
    if not isinstance(held, Matrix | Scalar):
        return False
    ones = {place for place, x in as_matrix(held).entries.items() if x.value}
    size = max(as_matrix(held).shape)
    return ones == {(i, i) for i in range(size)} and all(as_matrix(held)[place].value == 1 for place in ones)


def objection(key: str, held: Held, sees_output: bool = False) -> Unknown | None:
    """Why a property makes it another plant, if it does. A delay of the output counts only if `sees_output`."""
    if key in (NUMERATOR, DENOMINATOR, HELD_FOR, AS_TYPED):
        return None
    key = key.capitalize()
    if _HARMLESS.fullmatch(key) or (key == "Outputdelay" and not sees_output) or (key, held) == ("Intersample", "zoh"):
        return None
    for pattern, what, way_out in _KINDS:
        if re.fullmatch(pattern, key, re.IGNORECASE):
            is_idle = is_identity(held) if key == "E" else is_zero(held)
            return None if is_idle else Unknown(f"gives the model {what}", advice=way_out)
    return Unknown(f"gives the model the property {key.lower()!r}, which is not read", advice=attached.UNKNOWN)


def first_objection(model: Struct, sees_output: bool = False) -> Unknown | None:
    sees_output |= NUMERATOR in model.fields
    found = (objection(key, held, sees_output) for key, held in model.fields.items())
    why = next(filter(None, found), None)
    return why and Unknown(why.cause.replace("gives the model", "takes a model with"), advice=why.advice)


def field(struct: Struct, name: str) -> Held | None:
    """A field, if it is known to be there. The A and B of a model that has more to it are not given out."""
    key = struct.key(name)
    why = first_objection(struct) if struct.is_model and key in ("A", "B") else None
    return why or struct.fields.get(key, struct.others)
