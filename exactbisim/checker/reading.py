"""Rejection, the bound on work, and strict reading of JSON values."""

import re
from collections.abc import Callable
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

MAX_COUNT = 10**7  # for a depth, a number of terms, an index
MAX_DIGITS = 100_000
MAX_WORK = 2 * 10**9  # in multiplications of small integers: a few minutes
MAX_BITS = 2**32  # in any one table: 512 MiB
INTEGER = re.compile(r"-?[0-9]+")


class Rejected(Exception):
    """Its arguments are the rule, the place and the cause."""


def reject(rule: str, place: str, cause: str) -> NoReturn:
    raise Rejected(rule, place, cause)


def require(condition: object, rule: str, place: str, cause: str) -> None:
    if not condition:
        reject(rule, place, cause)


class Meter:
    """The work of one check. `tick` lets a caller stop the check by raising."""

    def __init__(self, tick: Callable[[], None]) -> None:
        self.tick, self.spent = tick, 0


METER: ContextVar[Meter] = ContextVar("meter")


def spend(products: int, bits: int = 0, other_bits: int = 0, kept: int = 0) -> None:
    """Pay, before doing them, for so many products of integers of these sizes, with `kept` results held at once."""
    meter = METER.get()
    meter.spent += products * (1 + (bits + 30) * (other_bits + 30) // 200_000)
    if meter.spent > MAX_WORK or kept * (bits + other_bits + 300) > MAX_BITS:
        reject("limit", "certificate", "it asks for more work or memory than this checker will spend")
    meter.tick()


def fields(value: Any, place: str, required: str, optional: str = "") -> dict[str, Any]:
    """An object with all the required keys and no unknown one."""
    if not isinstance(value, dict):
        reject("format", place, "expected an object")
    for key in sorted(value.keys() ^ required.split(), key=ascii):
        if key not in optional.split():
            reject("format", place, f"unknown key {key!a:.40}" if key in value else f"the key {key!a} is missing")
    return value


def items(value: Any, place: str, length: int | None = None, least: int = 1) -> list[Any]:
    if not isinstance(value, list) or (len(value) < least if length is None else len(value) != length):
        reject("format", place, f"expected a list of {f'at least {least}' if length is None else length} items")
    return value


def count(value: Any, place: str, low: int = 0, high: int | None = None) -> int:
    """A JSON integer in [low, high]. Python's True is an int, hence `type`."""
    if type(value) is not int or value < low or (high is not None and value > high):
        reject("format", place, f"expected an integer from {low}" + ("" if high is None else f" to {high}"))
    if value > MAX_COUNT:
        reject("limit", place, f"more than {MAX_COUNT}")
    return value


def integer(value: Any, place: str) -> int:
    """An integer in a string. `int` alone would take "1_0" and refuse 4,301 digits."""
    if not isinstance(value, str) or not INTEGER.fullmatch(value):
        reject("format", place, "expected a number in a string of decimal digits")
    if len(value) < 600:
        return int(value)
    require(len(value) <= MAX_DIGITS, "limit", place, f"more than {MAX_DIGITS} digits")
    spend(10, 4 * len(value), 4 * len(value))
    return int(Decimal(value))


def rational(value: Any, place: str) -> Fraction:
    if not isinstance(value, str) or "/" not in value:
        return Fraction(integer(value, place))
    top, bottom = (integer(part, place) for part in value.split("/", 1))
    require(bottom > 0, "format", place, "the denominator must be positive")
    return Fraction(top, bottom)


def shown(value: Fraction | int) -> str:
    """A rational for a statement, in full."""
    return str(Decimal(value.numerator)) + (f"/{Decimal(value.denominator)}" if value.denominator > 1 else "")
