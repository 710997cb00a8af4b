"""Exact rationals: their types, their text, and rounding them to short ones."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

Vector = tuple[Fraction, ...]
Matrix = tuple[Vector, ...]


def text(value: Fraction | int) -> str:
    """Write "p/q", or "p" for an integer. Decimal is the way round `str`'s refusal of more than 4,300 digits."""
    try:
        return str(value)
    except ValueError:
        top = str(Decimal(value.numerator))
        return top if value.denominator == 1 else f"{top}/{Decimal(value.denominator)}"


def from_text(written: str) -> Fraction:
    """Read what `text` wrote. Only for strings that the checker has accepted, never for a user's."""
    top, _, bottom = written.partition("/")
    if len(written) < 600:
        return Fraction(int(top), int(bottom or 1))
    return Fraction(int(Decimal(top)), int(Decimal(bottom or 1)))


def matrix_text(rows: Iterable[Iterable[Fraction | int]]) -> list[list[str]]:
    return [[text(value) for value in row] for row in rows]


def exponent(value: Fraction) -> int:
    """The e with 10^e ≤ |value| < 10^(e+1), for value ≠ 0."""
    top, bottom = abs(value.numerator), value.denominator
    nearest = round(math.log10(top) - math.log10(bottom))
    is_below = top < bottom * 10**nearest if nearest >= 0 else top * 10**-nearest < bottom
    return nearest - bool(is_below)


def round_down(value: Fraction, digits: int) -> Fraction:
    """The greatest decimal of `digits` significant digits that is at most `value`."""
    if not value:
        return value
    unit = Fraction(10) ** (exponent(value) + 1 - digits)
    return (value // unit) * unit


def round_up(value: Fraction, digits: int) -> Fraction:
    return -round_down(-value, digits)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The rational with the least denominator in [low, high], by continued fractions."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest_between(-high, -low)
    a, b, c, d = low.numerator, low.denominator, high.numerator, high.denominator
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while True:
        whole = -(-a // b)
        if whole * d <= c:
            return Fraction(whole * top + last_top, whole * bottom + last_bottom)
        whole -= 1
        top, bottom, last_top, last_bottom = whole * top + last_top, whole * bottom + last_bottom, top, bottom
        a, b, c, d = d, c - whole * d, b, a - whole * b


def approximate(value: Fraction, digits: int = 6) -> str:
    """A decimal for people to read, at any magnitude. It proves nothing."""
    if not value:
        return "0"
    unit = exponent(value) + 1 - digits
    rounded = Decimal(f"{round(value / Fraction(10) ** unit)}e{unit}")
    if -5 < rounded.adjusted() < digits:
        plain = f"{rounded:f}"
        return plain.rstrip("0").rstrip(".") if "." in plain else plain
    mantissa, _, power = f"{rounded:e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.') if '.' in mantissa else mantissa}e{int(power)}"


def readable(value: Fraction) -> str:
    """The rational itself if it is short, else "≈" and a decimal."""
    short = value.numerator.bit_length() + value.denominator.bit_length() <= 56
    return text(value) if short else f"≈{approximate(value)}"
