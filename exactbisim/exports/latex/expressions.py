"""The entries of a user's system, such as "-1/(R_1*C)" or "0.49 +/- 2%", set as mathematics."""

import re
from collections.abc import Iterable
from fractions import Fraction

from exactbisim.exports.latex.markup import GREEK, escaped
from exactbisim.exports.latex.numbers import exact
from exactbisim.exports.latex.symbols import kept
from exactbisim.model.expressions.parser import Node, Tree, parse

_LETTERS = {
    **{name: f"\\{name}" for name in GREEK.values() if len(name) > 1},
    **{letter: f"\\{name}" if len(name) > 1 else name for letter, name in GREEK.items()},
    **{"epsilon": r"\varepsilon", "phi": r"\varphi", "µ": r"\mu", "ϕ": r"\varphi"},
}
_FUNCTIONS = {
    **{name: f"\\{name}" for name in ("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")},
    **{f"a{name}": f"\\arc{name}" for name in ("sin", "cos", "tan")},
    **{"log": r"\ln", "log10": r"\log_{10}", "log2": r"\log_2"},
}
_SIGNS = {"negative": "-", "tolerance": r"\pm", "percent": r"\pm"}


def _op(tree: Tree) -> str:
    return tree.op if isinstance(tree, Node) else ""


def _word(word: str) -> str:
    if word in _LETTERS or not word or re.fullmatch("[a-zA-Z]|[0-9]+", word):
        return _LETTERS.get(word, word)
    return rf"\mathrm{{{word}}}" if word.isascii() and word.isalnum() else rf"\text{{{escaped(word)}}}"


def _split(name: str) -> tuple[str, str]:
    """The letter and its subscript: R_load, a1, omega0 and Vdc have both."""
    if re.fullmatch("[A-Z][a-z]{1,2}", name) and name not in _LETTERS:
        return name[0], name[1:]
    found = re.fullmatch(r"([^_]+)_(.+)", name) or re.fullmatch(r"([^\d_]+)([0-9]+)", name)
    return (found[1], found[2]) if found else (name, "")


class Typesetter:
    """Sets expressions in these parameters. `taken` has the letters that the rest of the page must leave to them."""

    def __init__(self, parameters: Iterable[str], sampled: bool) -> None:
        self.symbols, self.taken = {"dt": "h"} if sampled else {}, set[str]()
        for name in parameters:
            if name not in self.symbols:
                self._name(name)

    def _name(self, name: str) -> None:
        letter, subscript = _split(name)
        symbol = _word(letter) + (f"_{{{_word(subscript)}}}" if subscript else "")
        while name not in ("pi", "π") and kept(symbol) in self.symbols.values():  # as for a1 beside a_1
            symbol += "'"
        self.symbols[name] = kept(symbol)
        if len(subscript) <= 1 or subscript.isdigit():  # u_max cannot be taken for one of our u_j
            self.taken.add(_word(letter))

    def symbol(self, name: str) -> str:
        if name not in self.symbols:  # the constant π
            self._name(name)
        return self.symbols[name]

    def __call__(self, expression: str) -> str:
        return self._set(parse(expression).tree)

    def _set(self, tree: Tree) -> str:
        if isinstance(tree, str):
            return self.symbol(tree)
        if isinstance(tree, Fraction):
            return exact(tree, decimal=True)
        first = tree.args[0]
        match tree.op:
            case "sum":
                return " ".join([self._term(first).removeprefix("+ "), *map(self._term, tree.args[1:])])
            case "negative":
                return "-" + self._bracketed(first, "sum", "negative")
            case "product":
                return self._product(tree.args)
            case "power":
                is_plain = isinstance(first, str) or re.fullmatch(r"[\d.]+", self._set(first))
                base = f"{{{self._set(first)}}}" if is_plain else rf"\left({self._set(first)}\right)"
                return base + "^{" + self._set(tree.args[1]).replace(r"\dfrac", r"\frac") + "}"
            case "sqrt":
                return rf"\sqrt{{{self._set(first)}}}"
            case "abs":
                return rf"\left|{self._set(first)}\right|"
            case "sind" | "cosd" | "tand":
                return rf"\{tree.op[:3]}\left({{{self._bracketed(first, 'sum', 'product', 'power')}}}^\circ\right)"
        return rf"{_FUNCTIONS[tree.op]}\left({self._set(first)}\right)"

    def _bracketed(self, tree: Tree, *ops: str) -> str:
        tex = self._set(tree)
        needs = _op(tree) in ops or ("negative" in ops and tex.startswith("-"))
        return rf"\left({tex}\right)" if needs else tex

    def _term(self, tree: Tree) -> str:
        if isinstance(tree, Node) and tree.op in _SIGNS:
            percent = r"\,\%" * (tree.op == "percent")
            return f"{_SIGNS[tree.op]} {self._bracketed(tree.args[0], 'sum', 'negative')}{percent}"
        tex = self._bracketed(tree, "sum")
        return f"- {tex[1:]}" if tex.startswith("-") else f"+ {tex}"

    def _product(self, factors: Iterable[Tree]) -> str:
        """One fraction with one sign, however the divisions and signs were strung together."""
        sides: tuple[list[Tree], list[Tree]] = [], []
        negative, due = False, [(factor, False) for factor in factors]
        while due:
            factor, below = due.pop(0)
            if isinstance(factor, Node) and factor.op in ("negative", "inverse", "product"):
                negative ^= factor.op == "negative"
                due[:0] = [(arg, below ^ (factor.op == "inverse")) for arg in factor.args]
            elif factor != 1:
                sides[below].append(factor)
        above, under = (self._factors(side, is_alone=bool(sides[1])) for side in sides)
        return "-" * negative + (rf"\dfrac{{{above}}}{{{under}}}" if sides[1] else above)

    def _factors(self, factors: list[Tree], is_alone: bool) -> str:
        if len(factors) == 1 and is_alone:
            return self._set(factors[0])
        parts = [self._bracketed(factor, "sum") for factor in factors] or ["1"]
        # Side by side, 2 3 would read as 23, and Vbus X as one name.
        needs_dots = any(re.match(r"\{*\d", part) for part in parts[1:]) or r"\mathrm" in "".join(parts)
        return (r" \cdot " if needs_dots else r"\,").join(parts)
