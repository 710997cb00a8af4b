"""The stated limits on what is read. docs/systems.md lists them."""

from fractions import Fraction

from exactbisim.errors import InputError

MAX_STATES = 512
MAX_CHANNELS = 512
MAX_INPUTS = 10_000
MAX_RANGES = 6  # that one sweep covers
MAX_ENTRIES = 300_000  # in one matrix
MAX_PARAMETERS = 5_000
MAX_DIGITS = 5_000  # of a numerator or a denominator, which bounds exponents too
MAX_EXPRESSION = 20_000  # characters
MAX_NESTING = 50  # brackets, in an expression or a file
MAX_DEPTH = 200  # operations above one another, once parameters are written out
MAX_LINES = 650_000  # of a system file, which may have as many commas
MAX_TEXT_BYTES = 32 * 2**20
MAX_BINARY_BYTES = 128 * 2**20

_TOO_LONG = 10**MAX_DIGITS
MAX_BITS = _TOO_LONG.bit_length()


class Refusal(InputError):
    """A cause whose place the caller adds."""


def too_long() -> Refusal:
    return Refusal(f"a number is too large or too long: the limit is {MAX_DIGITS:,} digits, exponent included")


def bounded(value: Fraction) -> Fraction:
    if abs(value.numerator) >= _TOO_LONG or value.denominator >= _TOO_LONG:
        raise too_long()
    return value


def at_most(count: int, limit: int, things: str, place: str) -> None:
    if count > limit:
        raise InputError(f"{place} has {count:,} {things}, but the limit is {limit:,}")


def quoted(value: object) -> str:
    """A user's text, short and printable enough for a message."""
    words = str(value)
    return repr(words if len(words) <= 50 else f"{words[:47]}...")
