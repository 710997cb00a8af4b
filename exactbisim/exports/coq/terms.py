"""Python's values as Coq's terms, laid out for a reader."""

import textwrap
from collections.abc import Iterable
from fractions import Fraction

from exactbisim.model.numbers import text

WIDTH = 90  # of a list, before it is indented
RATIONAL = "Local Open Scope Q_scope.\n"


def after(opening: str, term: str) -> str:
    """The term follows the opening, and its further lines stand below its first."""
    return opening + term.replace("\n", "\n" + " " * len(opening))


def listed(items: Iterable[str]) -> str:
    lines = textwrap.wrap("; ".join(items), WIDTH, break_long_words=False, break_on_hyphens=False)
    return after("[", "\n".join(lines)) + "]"


def stacked(items: Iterable[str]) -> str:
    """A list with one item a line."""
    return after("[", ";\n".join(items)) + "]"


def applied(function: str, *arguments: str) -> str:
    return after(f"{function} ", "\n".join(arguments))


def pair(first: str, second: str) -> str:
    return after("(", f"{first},\n{second}") + ")"


def vector(values: Iterable[Fraction | int]) -> str:
    return listed(map(text, values))


def matrix(rows: Iterable[Iterable[Fraction | int]]) -> str:
    return stacked(map(vector, rows))


def complex_rows(real: Iterable[Iterable[Fraction]], imaginary: Iterable[Iterable[Fraction]]) -> str:
    return stacked(pair(vector(x), vector(y)) for x, y in zip(real, imaginary))


def record(**fields: str) -> str:
    return after("{| ", ";\n".join(after(f"{name} := ", value) for name, value in fields.items())) + " |}"


def definition(name: str, kind: str, value: str) -> str:
    return f"Definition {name} : {kind} :=\n{after('  ', value)}.\n"


def string(words: str) -> str:
    """A string has no escapes in Coq but the doubled quote."""
    return '"' + words.replace('"', '""') + '"'
