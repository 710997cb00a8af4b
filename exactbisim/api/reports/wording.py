"""Numbers, lists and sentences, cut to fit a terminal. The summary and the certificate have them in full."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction

from exactbisim.certificate.parse import bounds
from exactbisim.model.numbers import approximate, from_text, round_down, round_up, text

WIDTH = 80
MAX_ITEMS = 24
MAX_DIGITS = 14  # of a number that is shown as it is
MAX_DECIMAL_FRACTION = 7  # the same, for a fraction that is also a short decimal
_LONG_NUMBER = re.compile(
    rf"(?<![\w./^])(?=[0-9/]{{{MAX_DECIMAL_FRACTION + 1}}})[0-9]+(/0*[1-9][0-9]*)?(?![\w/]|\.[0-9])"
)
_FORMULA = re.compile(r" [<>=∈] |\(states: [0-9]+, inputs: [0-9]+\)")
_BOUND_SPACE = "\0"  # a space at which no line may break, until the lines are made


def number(value: Fraction | int) -> str:
    """The number itself if it is short, as a fraction or else as a decimal; otherwise "≈" and six digits."""
    value = Fraction(value)
    is_decimal = round_down(value, 6) == value
    if value.numerator.bit_length() + value.denominator.bit_length() < 64:
        written = text(value)
        if len(written.lstrip("-")) <= (MAX_DECIMAL_FRACTION if is_decimal and "/" in written else MAX_DIGITS):
            return written
    return approximate(value) if is_decimal else f"≈{approximate(value)}"


def decimal(value: Fraction) -> str:
    """As `number`, for what users think of as a decimal, such as a time."""
    return approximate(value, 9) if round_down(value, 9) == value else number(value)


def enclosed(written: str | Mapping[str, str]) -> str:
    """A value of a summary: a rational, or bounds on one."""
    lower, upper = bounds(written)
    if lower == upper:
        return number(lower)
    if approximate(lower) == approximate(upper):
        return f"≈{approximate(lower)}"
    return unbroken(f"[{approximate(round_down(lower, 6))}, {approximate(round_up(upper, 6))}]")


def abbreviated(words: str) -> str:
    return _LONG_NUMBER.sub(lambda found: number(from_text(found[0])), words)


def listed(items: Sequence[str], separator: str = " ", most: int = MAX_ITEMS) -> str:
    return separator.join(items if len(items) <= most else [*items[:most], unbroken(f"… ({len(items)} in all)")])


def unbroken(words: str) -> str:
    return words.replace(" ", _BOUND_SPACE) if len(words) < WIDTH // 2 else words


def printable(words: str) -> str:
    return "".join(c if c.isprintable() else " " for c in words)


def wrapped(words: str, opening: str = "", indent: int | None = None) -> str:
    """A paragraph after `opening`, with its later lines indented to match or by `indent`."""
    hanging = " " * (len(opening) if indent is None else indent)
    lines = textwrap.fill(
        words, WIDTH, initial_indent=opening, subsequent_indent=hanging, break_on_hyphens=False, break_long_words=False
    )
    return lines.replace(_BOUND_SPACE, " ")


def statement_text(statement: str) -> str:
    """A statement of the checker, with long numbers abbreviated, and no break inside a formula."""
    return _FORMULA.sub(lambda found: unbroken(found[0]), abbreviated(statement))


def sentences(statement: str, opening: str) -> str:
    """The same, with each sentence beginning a line."""
    parts = re.split(r"(?<=\.) (?=[A-Z])|(?<=\):) ", statement_text(statement))
    return "\n".join(wrapped(part, " " * len(opening) if i else opening) for i, part in enumerate(parts))
