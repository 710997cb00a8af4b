"""Arithmetic on transfer functions with one input and one output. A polynomial has its highest power first."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile, zip_longest

from exactbisim.model import attached
from exactbisim.model.limits import MAX_STATES
from exactbisim.readers.matlab.arithmetic import scalars
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, spend
from exactbisim.readers.matlab.arithmetic.properties import DENOMINATOR, HELD_FOR, NUMERATOR, first_objection
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, derive
from exactbisim.readers.matlab.arithmetic.values import Held, Struct, as_matrix, as_scalar, from_list, known

Polynomial = Sequence[Scalar]

CHOICE_OF_STATE = "write A and B out, since the classes depend on the choice of state"
_NO_MATRICES = Unknown("asks a transfer function for something that is not read", advice=CHOICE_OF_STATE)


@dataclass(frozen=True)
class Ratio:
    """`step` is MATLAB's Ts: 0 in continuous time, and -1 if it is left open. A constant has none."""

    above: Polynomial
    below: Polynomial
    step: Held | None


def is_transfer(held: object) -> bool:
    return isinstance(held, Struct) and held.is_model and NUMERATOR in held.fields


def _trimmed(polynomial: Polynomial) -> Polynomial:
    return list(dropwhile(lambda x: x.is_plain and not x.value, polynomial)) or [ZERO]


def model(ratio: Ratio) -> Struct:
    above, below = _trimmed(ratio.above), _trimmed(ratio.below)
    if not any(x.value for x in below):
        raise Unknown("divides a transfer function by zero")
    if max(len(above), len(below)) > MAX_STATES + 1:
        raise Unknown(f"makes a transfer function past the limit of {MAX_STATES} states")
    fields: dict[str, Held] = {NUMERATOR: from_list(1, len(above), above), DENOMINATOR: from_list(1, len(below), below)}
    return Struct(fields | {"Ts": ZERO if ratio.step is None else ratio.step}, _NO_MATRICES, is_model=True)


def ratio(held: Held, may_be_held: bool = False) -> Ratio:
    """A transfer function or a number. With `may_be_held`, what `c2d` gave stands for the one that it samples."""
    if not isinstance(value := known(held), Struct) or not is_transfer(value):
        return Ratio([as_scalar(value)], [ONE], None)
    if why := first_objection(value):
        raise why
    if HELD_FOR in value.fields and not may_be_held:
        raise Unknown("computes with what c2d gives, which is rounded", advice="take the continuous transfer function")
    above, below = (as_matrix(value.fields[key]).listed() for key in (NUMERATOR, DENOMINATOR))
    return Ratio(above, below, None if len(above) == len(below) == 1 else value.fields["Ts"])


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    spend(len(left) * len(right))
    result = [ZERO] * (len(left) + len(right) - 1)
    for i, x in enumerate(left):
        for j, y in enumerate(right):
            result[i + j] = derive("+", result[i + j], derive("*", x, y))
    return result


def _sum(sign: str, left: Polynomial, right: Polynomial) -> Polynomial:
    return [derive(sign, x, y) for x, y in zip_longest(left[::-1], right[::-1], fillvalue=ZERO)][::-1]


def _apart(left: Polynomial, right: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Both without what they plainly share. Where coefficients are uncertain, no factor can be cancelled later."""
    if [x.text for x in left] == [x.text for x in right] and not any("+/-" in x.text for x in left):
        return [ONE], [ONE]
    while min(len(left), len(right)) > 1 and scalars.is_zero(left[-1]) and scalars.is_zero(right[-1]):
        left, right = left[:-1], right[:-1]
    return left, right


def _common_step(left: Ratio, right: Ratio) -> Held | None:
    if left.step is None or right.step is None or left.step is right.step:
        return right.step if left.step is None else left.step
    a, b = as_scalar(left.step), as_scalar(right.step)
    if -1 in (a.value, b.value) and 0 not in (a.value, b.value):
        return b if a.value == -1 else a
    if a.text != b.text and a.value != b.value:
        raise Unknown("joins transfer functions with different sampling times")
    return a


def binary(sign: str, left: Held, right: Held) -> Struct:
    if sign == "\\":
        return binary("/", right, left)
    if sign in ("^", ".^"):
        return _power(left, right)
    a, b = ratio(left), ratio(right)
    step = _common_step(a, b)
    own, other = _apart(a.below, b.below)
    if sign in ("+", "-"):
        return model(Ratio(_sum(sign, product(a.above, other), product(b.above, own)), product(a.below, other), step))
    if sign == "/":
        return model(Ratio(*_apart(product(a.above, other), product(b.above, own)), step))
    if sign not in ("*", ".*"):
        raise Unknown(f"applies {sign} to a transfer function")
    (first, second), (third, fourth) = _apart(a.above, b.below), _apart(b.above, a.below)
    return model(Ratio(product(first, third), product(second, fourth), step))


def _power(base: Held, exponent: Held) -> Struct:
    if is_transfer(exponent):  # as in e^(-s*T)
        raise delayed()
    a, count = ratio(base), scalars.integer(as_scalar(exponent))
    result = model(Ratio([ONE], [ONE], a.step))
    for _ in range(min(abs(count), MAX_STATES + 1)):
        result = binary("*" if count > 0 else "/", result, base)
    if abs(count) > MAX_STATES:
        raise Unknown(f"makes a transfer function past the limit of {MAX_STATES} states")
    return result


def delayed() -> Unknown:
    return Unknown("has the exponential of a transfer function, which is a delay", advice=attached.DELAY)


def feedback(forward: Held, back: Held, sign: str) -> Struct:
    """forward/(1 `sign` forward·back)."""
    a, b = ratio(forward), ratio(back)
    below = _sum(sign, product(a.below, b.below), product(a.above, b.above))
    return model(Ratio(product(a.above, b.below), below, _common_step(a, b)))


def from_roots(real: Sequence[Scalar], imaginary: Sequence[Scalar]) -> Polynomial:
    """Complex roots must be written as conjugates, so that they stay so when a parameter is varied."""
    result: Polynomial = [ONE]
    waiting = list(zip(real, imaginary))
    while waiting:
        spend(len(waiting))
        x, y = waiting.pop(0)
        if scalars.is_zero(y):
            result = product(result, [ONE, scalars.negated(x)])
            continue
        twins = [root for root in waiting if _is_same(root[0], x) and _is_opposite(root[1], y)]
        if not twins:
            raise Unknown("has a complex root that is not listed with its conjugate")
        waiting.remove(twins[0])
        square = derive("+", derive("^", x, scalars.whole(2)), derive("^", y, scalars.whole(2)))
        result = product(result, [ONE, derive("*", scalars.whole(-2), x), square])
    return result


def _is_same(x: Scalar, y: Scalar) -> bool:
    return x.text == y.text or (x.is_plain and y.is_plain and x.value == y.value)


def _is_opposite(x: Scalar, y: Scalar) -> bool:
    return _is_same(scalars.negated(x), y) or _is_same(x, scalars.negated(y))
