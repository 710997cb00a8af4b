"""Letters in formulas: the user's parameters keep theirs, and a letter of ours that is in the way is exchanged.

The paragraphs are written with fixed letters, and what comes from the user is marked with `kept`. Exchanging letters
in the finished text then misses none. It is sound because the text defines every letter that it uses.
"""

import re
import string
from collections.abc import Callable, Collection, Mapping

_GREEK = "delta varepsilon zeta eta theta rho tau chi psi alpha beta gamma kappa lambda mu nu xi pi sigma"
_SMALL_GREEK = [f"\\{name}" for name in _GREEK.split()]
SMALL = [*"qzvenmtgfhbcdakprswxyuijl", *_SMALL_GREEK]
CAPITAL = [*"FGMNDQHYZVLEJABCKPRSTUWX", *(f"\\{name}" for name in ("Phi", "Gamma", "Psi", "Theta", "Lambda", "Omega"))]
# What a control engineer would write instead. A real number becomes a Greek letter, so as not to pass for a count.
HABITS = {
    **dict.fromkeys((*"dgr", *_SMALL_GREEK), _SMALL_GREEK),
    **{"A": ["F", r"\Phi"], "B": ["G", r"\Gamma"], "P": ["Q", "M"], "R": [r"\rho"], "k": ["N"]},
    **{"h": [r"\tau", *_SMALL_GREEK], "t": [r"\tau", *_SMALL_GREEK], "u": ["v"], "x": ["z"]},
}

_OPEN, _CLOSE = "\x01", "\x02"  # a user's text has no control characters left in it
_TOKEN = re.compile(
    rf"{_OPEN}[^{_CLOSE}]*{_CLOSE}|\\(?:text\w*|math\w+|operatorname|begin|end)\{{[^{{}}]*\}}|\\[a-zA-Z]+|\\.|[a-zA-Z$]"
)


def kept(tex: str) -> str:
    """Mark what no exchange may touch."""
    return f"{_OPEN}{_unmarked(tex)}{_CLOSE}"


def _unmarked(tex: str) -> str:
    return tex.replace(_OPEN, "").replace(_CLOSE, "")


def _each_letter(tex: str, change: Callable[[str], str]) -> str:
    in_formula = False

    def visit(found: re.Match[str]) -> str:
        nonlocal in_formula
        token = found[0]
        in_formula ^= token == "$"
        if not in_formula or token not in (*SMALL, *CAPITAL) or (new := change(token)) == token:
            return token
        return new if len(token) == len(new) == 1 else f"{{{new}}}"

    return _TOKEN.sub(visit, tex)


def exchanged(tex: str, letters: Mapping[str, str]) -> str:
    return _each_letter(tex, lambda letter: letters.get(letter, letter))


def clear_of(tex: str, taken: Collection[str]) -> str:
    """The finished text, in which no letter of ours is among those `taken`."""
    ours: dict[str, str] = {}
    _each_letter(tex, lambda letter: ours.setdefault(letter, letter))
    clashes = sorted((letter for letter in ours if letter in taken), key=lambda letter: letter not in HABITS)
    sans_serif = [rf"\mathsf{{{letter}}}" for letter in string.ascii_letters]  # no parameter is set in this type
    for letter in clashes:
        choices = [*HABITS.get(letter, ()), *(SMALL if letter in SMALL else CAPITAL), *sans_serif]
        ours[letter] = next(new for new in choices if new not in (*taken, *ours, *ours.values()))
    return _unmarked(exchanged(tex, ours))
