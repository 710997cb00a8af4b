"""The text of an entry into a tree. No text is ever run as code.

sum     = product { ("+" | "-" | "+/-") product ["%"] }      "%" only after "+/-"
product = signed { ("*" | "/") signed }
signed  = { "+" | "-" } atom [ "^" signed ]
atom    = number | name | name "(" sum ")" | "(" sum ")" | "√" atom
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from exactbisim.model.limits import MAX_DIGITS, MAX_EXPRESSION, MAX_NESTING, Refusal, bounded, quoted, too_long

FUNCTIONS = (
    *("sqrt", "exp", "log", "log10", "log2", "abs", "sin", "cos", "tan", "cot", "sec", "csc"),
    *("asin", "acos", "atan", "sinh", "cosh", "tanh", "sind", "cosd", "tand"),
)
_ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}

NAME = re.compile(r"[^\W\d]\w*")
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
NUMBER = re.compile(rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?[0-9]+)?")
PLAIN_DECIMAL = r"[+-]?+(?:[0-9]{1,400}+\.?+|\.(?=[0-9]))[0-9]{0,400}+(?:[eE][+-]?+[0-9]{1,4}+)?+"  # needs no parser
_TOKEN = re.compile(rf"{NUMBER.pattern}|{NAME.pattern}|\+/-|\S")
_RAISED = "[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]"
_SUPERSCRIPT = re.compile(f"(?:{_RAISED})++")
_POWER_OF_SUPERSCRIPT = re.compile(rf"(?:{_RAISED})(?:\s*+(?:\^|\*\*)|\s++{_RAISED})")
_LOWERED = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", "")
    | {"±": "+/-", "＋": "+", "½": "(1/2)", "⅓": "(1/3)", "⅔": "(2/3)", "¼": "(1/4)", "¾": "(3/4)"}
)


@dataclass(frozen=True)
class Node:
    """`op` is a function's name, "sum", "product", "negative", "inverse", "power", "tolerance" or "percent".

    A tolerance stands only in a sum, where it means ± its argument; a percentage is of the terms before it.
    """

    op: str
    args: tuple["Tree", ...]


Tree: TypeAlias = Fraction | str | Node  # a string is a name


@dataclass(frozen=True)
class Expression:
    text: str  # spaced and spelt in one way, and read back as the same tree
    tree: Tree
    names: frozenset[str]


def plain(written: str) -> str:
    """Replace what word processors and PDFs make of signs and powers."""
    if written.isascii():
        return written
    typed = written.translate(_TYPOGRAPHY)
    if _POWER_OF_SUPERSCRIPT.search(typed):  # in print it is (a²)³, but a^2^3 is a^(2^3)
        raise Refusal(f"{quoted(written)} has a power after a superscript, which is ambiguous: use brackets")
    return _SUPERSCRIPT.sub(lambda found: f"^({found[0].translate(_LOWERED)})", typed)


def from_decimal(value: Decimal) -> Fraction:
    if not value.is_finite():
        raise Refusal(f"{'NaN' if value.is_nan() else 'infinity'} is not a finite number")
    if abs(value.adjusted()) < 400 and len(str(value)) < 400:  # nearly all, and far within the limits
        return Fraction(*value.as_integer_ratio())
    _, digits, power = value.as_tuple()
    if len(digits) > MAX_DIGITS or (value and abs(int(power)) > 2 * MAX_DIGITS):
        raise too_long()
    return bounded(Fraction(value)) if value else Fraction(0)


def decimal(written: str) -> Decimal:
    """A literal whose syntax is known to be right."""
    try:
        return Decimal(written)
    except ArithmeticError:  # an exponent past Decimal's own range
        raise too_long() from None


@lru_cache(maxsize=4096)
def parse(written: str) -> Expression:
    if len(written) > MAX_EXPRESSION:
        raise Refusal(f"an expression has {len(written):,} characters, but the limit is {MAX_EXPRESSION:,}")
    return _Parser(written).expression()


class _Parser:
    def __init__(self, written: str) -> None:
        self.written = written
        self.tokens = [*_TOKEN.findall(plain(written).replace("**", "^")), ""]
        self.at = self.depth = 0
        self.names: set[str] = set()

    def expression(self) -> Expression:
        if len(self.tokens) == 1:
            raise Refusal("the entry is empty")
        tree = self.sum()
        if self.tokens[self.at]:
            raise self.unexpected()
        return Expression("".join(self.tokens), tree, frozenset(self.names))

    def take(self, *choices: str) -> str:
        token = self.tokens[self.at]
        if token not in choices:
            return ""
        self.at += 1
        return token

    def sum(self) -> Tree:
        terms = [self.product()]
        while sign := self.take("+", "-", "+/-"):
            self.tokens[self.at - 1] = f" {sign} "
            if sign != "+/-" and self.tokens[self.at] in ("+", "-") and self._reads_as_tolerance(sign):
                raise Refusal(f"{quoted(self.written)} is ambiguous: write +/- for a tolerance, or use brackets")
            term = self.product()
            if sign == "+/-":
                term = Node("percent" if self.take("%") else "tolerance", (term,))
            terms.append(Node("negative", (term,)) if sign == "-" else term)
        return terms[0] if len(terms) == 1 else Node("sum", tuple(terms))

    def _reads_as_tolerance(self, sign: str) -> bool:
        """`0.4 +- 0.03` is meant as a tolerance far more often than as 0.37; `a + -b` is a sum."""
        return sign != self.tokens[self.at] and bool(re.search(r"(\+-|-\+)", plain(self.written)))

    def product(self) -> Tree:
        factors = [self.signed()]
        while sign := self.take("*", "/"):
            factor = self.signed()
            factors.append(Node("inverse", (factor,)) if sign == "/" else factor)
        return factors[0] if len(factors) == 1 else Node("product", tuple(factors))

    def signed(self) -> Tree:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        self.depth += 1
        tree = self.atom()
        if self.take("^"):
            tree = Node("power", (tree, self.signed()))
        self.depth -= 1
        return Node("negative", (tree,)) if negative else tree

    def atom(self) -> Tree:
        if self.depth > MAX_NESTING + 1:
            raise Refusal(f"an expression is nested too deeply: the limit is {MAX_NESTING} levels")
        token = self.tokens[self.at]
        if self.take("("):
            return self.closed()
        if self.take("√"):
            self.depth += 1
            root = Node("sqrt", (self.atom(),))
            self.depth -= 1
            return root
        if NUMBER.fullmatch(token):
            self.at += 1
            return from_decimal(decimal(token))
        if not NAME.fullmatch(token):
            raise self.unexpected()
        self.at += 1
        if not self.take("("):
            self.names.add(token)
            return token
        function = _ALIASES.get(token, token)
        if function not in FUNCTIONS:
            raise Refusal(f"{quoted(token)} is not a function; write * for a product, or use {', '.join(FUNCTIONS)}")
        return Node(function, (self.closed(),))

    def closed(self) -> Tree:
        tree = self.sum()
        if not self.take(")"):
            raise self.unexpected() if self.tokens[self.at] else Refusal(f"{quoted(self.written)} lacks a ')'")
        return tree

    def unexpected(self) -> Refusal:
        token, before = self.tokens[self.at], self.tokens[self.at - 1]
        after_number = bool(NUMBER.fullmatch(before))
        if not token:
            cause = "it ends too soon"
        elif token == "," and after_number and self.tokens[self.at + 1][:1].isdigit():
            cause = "it has a decimal comma or a thousands separator; write 0.5 and 1000"
        elif token in ("i", "j", "I", "J") and after_number:
            cause = "it is complex, but entries must be real"
        elif token == "+/-":
            cause = "± needs a value before it, as in 0.4 ± 0.03; for two inputs, list both signs"
        elif token == "%":
            cause = "% serves only in a tolerance, as in 10 ± 5%"
        elif after_number and NUMBER.fullmatch(token):
            cause = "two numbers stand side by side"
        elif NAME.fullmatch(token) or NUMBER.fullmatch(token) or token in "(√":
            cause = f"an operator is missing before {quoted(token)}; write * for a product, and leave units out"
        else:
            cause = f"{quoted(token)} is unexpected"
        return Refusal(f"cannot read {quoted(self.written)}: {cause}")
