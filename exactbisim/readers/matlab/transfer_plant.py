"""Where a script has no A, its plant may be a transfer function."""

from collections.abc import Collection, Mapping

from exactbisim.errors import InputError
from exactbisim.model import attached
from exactbisim.readers.matlab.arithmetic import properties, transfer
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.values import Held, Matrix, Struct, as_scalar
from exactbisim.readers.matlab.functions.symbols import numeric
from exactbisim.readers.matlab.outcome import Outcome
from exactbisim.readers.workspace import listing, other_pairs


def candidates(outcome: Outcome, made: Mapping[str, str]) -> list[str]:
    """The variables that may be the plant. `made` is from `transfer_functions`. Copies count once."""
    found: dict[object, str] = {}
    for name, held in outcome.held.items():
        if isinstance(held, Unknown) and name in made:
            if made[name] == name or made[name] not in outcome.held:
                found[name] = name
        elif isinstance(held, Struct) and transfer.is_transfer(held) and not _is_building_block(held):
            has_more = properties.first_objection(held) is not None
            found.setdefault(name if has_more else held.fields[properties.DENOMINATOR], name)
    return list(found.values())


def _is_building_block(held: Struct) -> bool:
    """A gain, or s itself."""
    above, below = (held.fields[key] for key in (properties.NUMERATOR, properties.DENOMINATOR))
    if not (isinstance(above, Matrix) and isinstance(below, Matrix)) or properties.first_objection(held):
        return False
    return below.count == 1 and (above.count == 1 or (above.count == 2 and list(above.entries) == [(0, 0)]))


def chosen(
    outcome: Outcome, made: Mapping[str, str], treated_as_plant: Collection[str], used: Collection[str]
) -> str | None:
    """The transfer function that is the plant, if one is. `used` are the names that the transfer functions need."""
    variables, held, shapes = outcome.variables, outcome.held, outcome.shapes
    if "A" in variables:
        named = held.get(variables["A"])
        is_one = transfer.is_transfer(named) or (isinstance(named, Unknown) and variables["A"] in made)
        return variables["A"] if is_one else None
    if "numerator" in variables:
        _check_no_delay(outcome, made)
        return None
    if not (found := candidates(outcome, made)) or any(name.endswith(".A") for name in held):
        return None
    rivals = [A for A, _ in other_pairs({}, shapes) if A != "A"]
    rivals += [f"{name}.A" for name, x in held.items() if isinstance(x, Struct) and x.is_model and "A" in x.fields]
    if "A" in held:
        shape = shapes["A"]
        if shape is None or shape[0] == shape[1] > 1 or "A" in treated_as_plant:
            return None
        is_parameter = "A" in used and "B" not in held  # as an area is; a row of coefficients is no state matrix either
        rivals += ["A"] if shape == (1, 1) and not is_parameter else []
    else:
        outcome.check_present("A", "A", or_else=f"if the plant is a transfer function, say --variables A={found[0]}")
    if len(found) + len(rivals) > 1:
        raise InputError(
            f"the plant could be any of {listing([*found, *rivals])}: choose one, as in --variables A={found[0]}"
        )
    return found[0]


def _check_no_delay(outcome: Outcome, made: Collection[str]) -> None:
    for name in [name for name in made if name in outcome.held]:
        held = outcome.held[name]
        why = properties.first_objection(held) if isinstance(held, Struct) else held
        if isinstance(why, Unknown) and why.advice == attached.DELAY:
            raise InputError(
                f"the transfer function {name} has a delay, which the coefficients leave out; {why.advice}"
            )


def parts(outcome: Outcome, name: str) -> tuple[dict[str, list[list[Scalar]]], Scalar, Scalar | None]:
    """The numerator and the denominator, each as one row; Ts; and the step with which `c2d` has sampled it."""
    model: Held = outcome.held[name]
    try:
        ratio = transfer.ratio(model, may_be_held=True)
        assert isinstance(model, Struct)
        for key in (properties.NUMERATOR, properties.DENOMINATOR, "Ts"):
            if isinstance(why := numeric(model.fields[key]), Unknown):
                raise why
        step, held_for = as_scalar(model.fields["Ts"]), model.fields.get(properties.HELD_FOR)
    except Unknown as why:
        advice = why.advice or "write its coefficients out in numbers"
        raise outcome.refusal("numerator", name, Unknown(why.cause, why.line, advice)) from None
    rows = {"numerator": [list(ratio.above)], "denominator": [list(ratio.below)]}
    return rows, step, held_for if isinstance(held_for, Scalar) else None
