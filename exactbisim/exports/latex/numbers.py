"""Numbers and inequalities in LaTeX. What follows =, ≤ or ≥ is true as printed; a mere approximation follows ≈."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from exactbisim.model.numbers import exponent, round_down, round_up, text

DIGITS = 4  # significant ones, where an inequality needs no more
SHORT = 10  # digits in all, for a rational to be printed as it is
LONGEST = 240


def _decimal(value: Fraction) -> tuple[str, int] | None:
    """The significant digits of |value| and the exponent of the first, if the decimal ends."""
    den = value.denominator
    if pow(10, den.bit_length(), den):
        return None
    return text(abs(value.numerator) * 10 ** den.bit_length() // den).rstrip("0"), exponent(value)


def _fraction_length(value: Fraction) -> int:
    return len(text(abs(value)).replace("/", ""))


def length(value: Fraction) -> int:
    """How many digits it takes to print the value exactly."""
    if value.numerator.bit_length() + value.denominator.bit_length() > 40_000:
        return 10_000  # far past every use, and slow to count
    decimal = _decimal(value) if value else None
    return min(len(decimal[0]), _fraction_length(value)) if decimal else _fraction_length(value)


def is_short(value: Fraction) -> bool:
    return length(value) <= SHORT


def _breakable(digits: str) -> str:
    if len(digits) <= 20:
        return digits
    return r"\allowbreak ".join(digits[i : i + 10] for i in range(0, len(digits), 10))


def exact(value: Fraction | int, decimal: bool = False) -> str:
    """The value itself. A very short fraction stays one, unless `decimal` asks otherwise."""
    value = Fraction(value)
    ending, sign, size = _decimal(value) if value else None, "-" * (value < 0), _fraction_length(value)
    if ending is None or len(ending[0]) > size + 2 or (size <= 4 and not decimal):
        return _breakable(text(value))
    digits, power = ending
    if not -5 < power < max(6, len(digits)):
        mantissa = _breakable(f"{digits[0]}.{digits[1:]}".rstrip("."))
        return sign + (rf"{mantissa} \times " if digits != "1" else "") + f"10^{{{power}}}"
    if power < 0:
        return sign + _breakable(f"0.{'0' * (-power - 1)}{digits}")
    return sign + _breakable(f"{digits[: power + 1].ljust(power + 1, '0')}.{digits[power + 1 :]}".rstrip("."))


def _to_digits(value: Fraction, digits: int) -> Fraction:
    unit = Fraction(10) ** (exponent(value) + 1 - digits)
    return round(value / unit) * unit


def _nearby(value: Fraction) -> Fraction:
    """Six digits, or more where they would hide the point, as 0.5 would for 1/2 − 10⁻³⁰."""
    if is_short(value):
        return value
    for digits in range(6, 41):
        rounded = _to_digits(value, digits)
        if rounded == value or rounded != _to_digits(value, digits - 4):
            break
    return rounded


def given(values: Sequence[Fraction]) -> tuple[str, list[str]]:
    """The relation = or ≈, and the numbers to follow it: all as fractions, or all as decimals."""
    shown = list(map(_nearby, values))
    decimal = any("." in exact(value) for value in shown)
    if decimal and any("/" in exact(value, decimal) for value in shown):
        if shown == list(values) and all(_fraction_length(value) <= SHORT for value in values):
            return "=", list(map(text, values))
        shown = [_to_digits(value, 6) if "/" in exact(value, decimal) else value for value in shown]
    return "=" if shown == list(values) else r"\approx", [exact(value, decimal) for value in shown]


def equals(value: Fraction) -> str:
    """The relation and the number, to follow a symbol."""
    relation, (shown,) = ("=", [exact(value)]) if length(value) <= 2 * SHORT else given([value])
    return f"{relation} {shown}"


def _rounded(value: Fraction, up: bool, digits: int) -> Fraction:
    return value if length(value) <= digits + 2 else (round_up if up else round_down)(value, digits)


def bound(value: Fraction, up: bool) -> str:
    rounded = _rounded(value, up, DIGITS)
    return exact(rounded, decimal=rounded != value)


def outward(values: Sequence[Fraction], ups: Sequence[bool], holds: Callable[..., bool]) -> list[str] | None:
    """Short bounds on the values, from above where `ups` says so, of which `holds` is still true.

    None if they would be too long to print, as happens when long numbers tie.
    """
    if not holds(*values):
        # The checker takes square roots to more places than the bounds here, so it can tell a closer tie.
        if holds(*(value + abs(value) / 2**100 * (-1 if up else 1) for value, up in zip(values, ups))):
            return None
        raise ArithmeticError("an inequality of an accepted certificate does not hold")
    digits = DIGITS
    while not holds(*(bounds := [_rounded(value, up, digits) for value, up in zip(values, ups)])):
        digits += 1 + digits // 40
        if digits > LONGEST:
            return None
    for i, (value, up) in enumerate(zip(values, ups)):  # a small term may not need what the large ones do
        trial = [*bounds[:i], _rounded(value, up, DIGITS), *bounds[i + 1 :]]
        bounds = trial if holds(*trial) else bounds
    decimal = bounds != list(values) or any("." in exact(value) for value in bounds)
    return [exact(value, decimal) for value in bounds]


def chain(
    left: str, terms: Sequence[Fraction], right: str, least: Fraction, strict: bool = False, is_value: bool = False
) -> str:
    """left ≤ Σ terms ≤ least ≤ right, given that the terms bound `left` from above and `least` bounds `right`.

    `is_value` says that `least` is `right` itself.
    """
    relation = "<" if strict else r"\le"

    def holds(*numbers: Fraction) -> bool:
        return sum(numbers[:-1]) < numbers[-1] if strict else sum(numbers[:-1]) <= numbers[-1]

    printed = outward([*terms, least], [True] * len(terms) + [False], holds)
    if printed is None:
        return rf"{left} {relation} {right} \quad \text{{(by numbers too long to print)}}"
    middle = " + ".join(printed[:-1])
    middle += "" if middle == printed[-1] else f" {relation} {printed[-1]}"
    last = "=" if is_value and printed[-1] in (exact(least), exact(least, decimal=True)) else r"\le"
    return rf"{left} \le {middle}" + ("" if right == printed[-1] else f" {last} {right}")
