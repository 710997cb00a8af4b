"""Arithmetic on a `Scalar` in all of its three forms, and the decisions that are taken by one."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from exactbisim.model.expressions import parser, terms
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.values import Value
from exactbisim.model.limits import Refusal, bounded, quoted
from exactbisim.model.numbers import text
from exactbisim.readers.matlab.arithmetic.formula import (
    ATOM,
    POWER,
    PRODUCT,
    REFERENCE,
    SIGNED,
    SUM,
    SYMBOLIC,
    Parameter,
    Scalar,
)
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, current, spend

_SHORT = 200  # characters, which also keeps brackets within the limit on nesting
_LONGEST = 10_000
_COST_OF_ENCLOSING = 100

# An operator's level, and the least levels of a left and a right operand that need no brackets.
_LEVELS = {
    **dict.fromkeys(("+", "-", "+/-"), (SUM, SUM, PRODUCT)),
    **dict.fromkeys(("*", "/"), (PRODUCT, PRODUCT, SIGNED)),
    "^": (POWER, ATOM, SIGNED),
}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_FORMULAS = {sign: parser.parse(f"a {sign} b").tree for sign in _LEVELS}
_DOUBLES: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in parser.FUNCTIONS if hasattr(math, name)},
    **_ARITHMETIC,
    **{"^": math.pow, "abs": abs},
}


def _bounds(value: Value) -> tuple[Fraction, Fraction]:
    if isinstance(value, Fraction):
        return value, value
    if value is SYMBOLIC:
        raise Unknown("decides by a symbol")
    bounds = first_range(value)
    return bounds.low, bounds.high


def _double(value: Value) -> float:
    try:
        return float(_bounds(value)[0])
    except OverflowError:
        return math.nan


def rational(value: Fraction, double: float | None = None) -> Scalar:
    level = PRODUCT if value.denominator != 1 else SIGNED if value.numerator < 0 else ATOM
    return Scalar(value, text(value), level, _double(value) if double is None else double)


@lru_cache(maxsize=4096)
def whole(value: int) -> Scalar:
    return rational(Fraction(value))


ZERO, ONE = whole(0), whole(1)


@lru_cache(maxsize=4096)
def literal(written: str) -> Scalar:
    usual = written.replace("d", "e").replace("D", "e")
    try:
        double = float(usual)
        return Scalar(parser.from_decimal(parser.decimal(usual)), usual, SIGNED if usual[0] in "+-" else ATOM, double)
    except Refusal as refusal:
        raise Unknown(f"fails: {refusal}") from None
    except ValueError:
        raise Unknown(f"has {quoted(written)}, which is not a decimal number") from None


def pi() -> Scalar:
    return Scalar(terms.fold("pi", {}), "pi", ATOM, math.pi)


def cost(bits: int) -> int:
    """How many operations it counts as to make a fraction of that length."""
    return 4 + bits // 200 + (bits // 500) ** 2 // 4


def _computed(formula: parser.Tree, name: str, *operands: Scalar) -> tuple[Value, float]:
    values = [operand.value for operand in operands]
    if values[0] is SYMBOLIC or values[-1] is SYMBOLIC:
        spend(4)
        return SYMBOLIC, math.nan
    try:
        if name in _ARITHMETIC and type(values[0]) is type(values[1]) is Fraction and values[1]:
            value = _ARITHMETIC[name](*values)
        else:
            value = terms.fold(formula, dict(zip("ab", values)))
        if type(value) is not Fraction:
            spend(_COST_OF_ENCLOSING)
        elif (bits := value.numerator.bit_length() + value.denominator.bit_length()) > 500:
            spend(cost(bits))
            bounded(value)
        else:
            spend(4)
    except Refusal as refusal:
        raise Unknown(f"fails: {refusal}") from None
    try:
        return value, _DOUBLES[name](*[operand.double for operand in operands])
    except (KeyError, ArithmeticError, ValueError):
        return value, _double(value)


def _is_counter(number: Scalar) -> bool:
    """Whether it is a small whole number, written plainly. Its double is then exact, and quicker to compute with."""
    return len(number.text) < 8 and number.text.removeprefix("-").isdigit() and number.double == int(number.text)


def combine(sign: str, left: Scalar, right: Scalar) -> Scalar:
    """`left sign right`, in the words of the script. In a loop, subscripts are worked out at once."""
    level, on_left, on_right = _LEVELS[sign]
    if current().loops and sign in ("+", "-", "*") and _is_counter(left) and _is_counter(right):
        return whole(_ARITHMETIC[sign](int(left.double), int(right.double)))
    value, double = _computed(_FORMULAS[sign], sign, left, right)
    gap = " " * (level == SUM)
    result = Scalar(value, f"{left.within(on_left)}{gap}{sign}{gap}{right.within(on_right)}", level, double)
    return shortened(result) if len(result.text) > _LONGEST else result


def function(name: str, argument: Scalar) -> Scalar:
    if name == "abs" and current().loops and _is_counter(argument):
        return whole(abs(int(argument.double)))
    value, double = _computed(parser.parse(f"{name}(a)").tree, name, argument)
    return Scalar(value, f"{name}({argument.text})", ATOM, double)


def signed(sign: str, operand: Scalar) -> Scalar:
    """Brackets keep "-+" out of the text, which an entry may not hold."""
    inner = operand.within(ATOM if operand.text[0] in "+-" and operand.text[0] != sign else PRODUCT)
    level = PRODUCT if operand.level == PRODUCT else SIGNED
    if sign == "+":
        return Scalar(operand.value, f"+{inner}", level, operand.double)
    if operand.is_symbolic:
        return Scalar(SYMBOLIC, f"-{inner}", level, math.nan)
    spend(1 if type(operand.value) is Fraction else _COST_OF_ENCLOSING)
    return Scalar(terms.apply("negative", [operand.value]), f"-{inner}", level, -operand.double)


def bracketed(inner: Scalar) -> Scalar:
    return Scalar(inner.value, f"({inner.text})", ATOM, inner.double)


def is_zero(number: Scalar) -> bool:
    """Whether it is the plain number zero, in doubles too, which a matrix need not store."""
    return not number.value and not number.double and not number.has_names


def _is(number: Scalar, value: int) -> bool:
    return number.is_plain and number.value == value == number.double


def derive(sign: str, left: Scalar, right: Scalar) -> Scalar:
    """`left sign right` as a step of a matrix operation: tidied, since nobody typed it."""
    if _is(right, 0 if sign in "+-" else 1):
        return left
    if sign == "*" and (is_zero(left) or is_zero(right)):
        return ZERO
    if sign in "+*" and _is(left, 0 if sign == "+" else 1):
        return right
    if sign in "-*" and _is(left, 0 if sign == "-" else -1):
        return negated(right)
    if sign == "*" and _is(right, -1):
        return negated(left)
    if sign == "/" and is_zero(left) and right.value:
        return ZERO
    return shortened(combine(sign, left, right))


def negated(number: Scalar) -> Scalar:
    result = signed("-", number)
    return shortened(replace(result, text=result.text.removeprefix("--")))


def shortened(number: Scalar) -> Scalar:
    """The same number with a text that may safely be built on, again and again."""
    if isinstance(number.value, Fraction) and "{" not in number.text:
        return number if number.level == ATOM and number.text[0] != "(" else rational(number.value, number.double)
    return named(number, None, 0) if len(number.text) > _SHORT else number


def named(number: Scalar, name: str | None, line: int) -> Scalar:
    parameters = current().parameters
    parameters.append(Parameter(name, line, number))
    return Scalar(number.value, f"{{{len(parameters) - 1}}}", ATOM, number.double)


def _decisive(number: Scalar) -> tuple[Fraction, Fraction]:
    """Bounds on a number that is about to decide something. Its parameters can then not be varied."""
    if "{" in number.text and (ledger := current()).is_needed:
        ledger.fixed.update(map(int, REFERENCE.findall(number.text)))
    return _bounds(number.value)


def decide(question: Callable[[Fraction | float], int], number: Scalar, *, as_double: bool = True) -> int:
    """The answer to a monotone question, such as the floor, where the number and its double agree on it."""
    low, high = _decisive(number)
    answer = question(low)
    if high is not low and question(high) != answer:
        raise Unknown("decides by a number that is uncertain, or too close to call")
    if as_double and not (math.isfinite(number.double) and question(number.double) == answer):
        raise changed_by_rounding()
    return answer


def changed_by_rounding() -> Unknown:
    return Unknown("decides by a number that MATLAB's rounding changes", advice="use round, or whole numbers")


def sign_of(number: Scalar) -> int:
    return decide(lambda x: (x > 0) - (x < 0), number)


def compare(left: Scalar, right: Scalar) -> int:
    if _is_counter(left) and _is_counter(right):
        return (left.double > right.double) - (left.double < right.double)
    return sign_of(combine("-", left, right))


def integer(number: Scalar) -> int:
    """A size or a subscript."""
    low, high = _decisive(number)
    if low != high or low.denominator != 1:
        raise Unknown("has a size or a subscript that is not a whole number")
    return low.numerator


def fixed(number: Scalar) -> Scalar:
    """The number, free of its parameters if it is rational. They can then not be varied."""
    low, high = _decisive(number)
    return rational(low, number.double) if low == high else number
