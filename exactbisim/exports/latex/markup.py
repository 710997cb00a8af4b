"""Users' text as text, and the few layouts that the pages use."""

import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactbisim.exports.latex.numbers import given
from exactbisim.exports.latex.symbols import kept
from exactbisim.exports.source import code_point, printable
from exactbisim.model.enclosure.box import Enclosure

MAX_SIZE = 6  # rows and columns
PAPER = "FanTarraf2015"
HATA = "Hata1985"
CITE = rf"\cite{{{PAPER}}}"

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau upsilon "
    "varphi chi psi omega A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma T Upsilon Phi X Psi Omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", _GREEK.split()))
_MATH = GREEK | dict(
    zip("±×÷·≤≥≠≈∞→√∈", ["pm", "times", "div", "cdot", "le", "ge", "ne", "approx", "infty", "to", "surd", "in"])
)
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
# Only what the fonts of a bare LaTeX have, in the encodings OT1 and T1 alike.
_SPELLED = {
    **{c: f"\\{c}" for c in "#%&_"},
    **{c: f"{{{c}}}" for c in "-'`!?,[]*"},  # no ligatures, and no optional argument of what comes before
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"$\\{name}$" if len(name) > 1 else name for c, name in _MATH.items()},
    **{c: f"{{\\{name}}}" for c, name in zip("ßøØæÆœŒłŁı", ["ss", "o", "O", "ae", "AE", "oe", "OE", "l", "L", "i"])},
    **{c: f"$^{{{d}}}$" for c, d in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")},
    **{c: f"$_{{{d}}}$" for c, d in zip("₀₁₂₃₄₅₆₇₈₉", "0123456789")},
    **{"\\": r"$\backslash$", "{": r"$\{$", "}": r"$\}$", "$": r"{\char36}", '"': r"\texttt{\char34}"},
    **{"^": r"\^{}", "~": r"\~{}", "°": r"$^\circ$", "−": "$-$", "–": "{--}", "—": "{---}", "…": r"\dots{}"},
    **{"‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "µ": r"$\mu$"},
}


def _character(c: str) -> str:
    if c in _SPELLED:
        return _SPELLED[c]
    if c.isascii():
        return c
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{{code_point(c)}}}"


def _width(words: str) -> int:
    """About how many letters wide the text will be."""
    return sum(len(code_point(c)) if _character(c) == f"{{{code_point(c)}}}" else 1 for c in words)


def shortened(words: str, most: int) -> str:
    kept = words[:most]
    while _width(kept) > most:
        kept = kept[:-1]
    return kept if kept == words else f"{kept}…"


def escaped(words: str) -> str:
    """Any text in ASCII LaTeX. A character that a bare LaTeX cannot draw appears as its code point."""
    spelled = []
    for word in unicodedata.normalize("NFC", printable(words)).split(" "):
        parts = list(map(_character, word))
        spelled.append((r"\allowbreak{}" if _width(word) > 20 else "").join(parts))
    return kept(rf"\textup{{{' '.join(spelled)}}}")


def counted(count: int, thing: str, things: str = "") -> str:
    return f"one {thing}" if count == 1 else f"{count:,} {things or thing + 's'}"


def line(formula: str, remark: str = "") -> str:
    """A displayed formula that may break, as one with long numbers must."""
    return rf"\ebline{{${formula}${remark}}}"


def listed(items: Sequence[str], most: int, separator: str = r",\penalty500\relax ") -> str:
    return separator.join(items if len(items) <= most else [*items[: most - 2], r"\dots", items[-1]])


def indices(values: Iterable[int], most: int = 12) -> str:
    return rf"\{{{listed(list(map(str, values)), most)}\}}"


def point(entries: Sequence[Fraction]) -> str:
    """The relation and the vector, to follow a symbol."""
    relation, shown = given(entries)
    body = listed(shown, 8)
    return f"{relation} {body if len(entries) == 1 else f'({body})'}"


def grid(rows: Sequence[Sequence[str]]) -> str:
    if len(rows) == len(rows[0]) == 1:
        return rows[0][0]
    between = r" \\ \noalign{\medskip} " if any(r"\dfrac" in entry for row in rows for entry in row) else r" \\ "
    return r"\begin{bmatrix} " + between.join(" & ".join(row) for row in rows) + r" \end{bmatrix}"


def fits(rows: Sequence[Sequence[object]]) -> bool:
    return max(len(rows), len(rows[0])) <= MAX_SIZE


def place(key: str) -> str:
    """A key of the certificate."""
    return r"\textup{\texttt{" + key.replace("_", r"\_").replace(".", r".\allowbreak ") + "}}"


def too_large(symbol: str, rows: Sequence[Sequence[object]], key: str) -> str:
    return rf"${symbol}$ the ${len(rows)} \times {len(rows[0])}$ matrix {place(key)}"


def matrix(symbol: str, rows: Sequence[Sequence[Fraction]], key: str) -> str:
    """A matrix, or where the certificate has it if it is too large for a page."""
    if len(rows) == len(rows[0]) > 1 and all(x == (i == j) for i, row in enumerate(rows) for j, x in enumerate(row)):
        return rf"${symbol} = \mathbf{{I}}$"  # a plain I may be a user's inertia or current
    if not fits(rows):
        return too_large(symbol, rows, key)
    (relation, shown), width = given([x for row in rows for x in row]), len(rows[0])
    return rf"\ebfit{{${symbol} {relation} {grid([shown[i : i + width] for i in range(0, len(shown), width)])}$}}"


def middle(box: Enclosure, symbol: str) -> str:
    """In a box, the midpoint wears a bar, and plain letters are any one system of the box."""
    is_exact = not box.radius or (symbol == "u" and not any(map(any, box.radius.U)))
    return symbol if is_exact else rf"\bar {symbol}"


def side_by_side(items: Iterable[str], stop: str = "") -> str:
    return "\\ebline{" + ",\\ebgap\n  ".join(items) + stop + "}"
