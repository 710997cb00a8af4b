"""The text of a script, cut into statements and brought to the plain MATLAB that the grammar knows.

Comments and continuations go, Octave's spellings become MATLAB's, and a command such as `hold on` becomes the call
`hold('on')`. Each quoted text is replaced by its number, so that nothing in it can be taken for code. So is a long
matrix of plain decimals, over which the grammar would take ten times as long as reading them does.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from exactbisim.errors import InputError
from exactbisim.model.expressions.parser import PLAIN_DECIMAL, plain
from exactbisim.model.limits import MAX_NESTING
from exactbisim.readers.matlab.syntax.nodes import Declaration, String, Table

TOLERANCE = "+ plus_or_minus_ + "  # stands for ±, which MATLAB lacks, and binds as + does
TABLE = "table_of_decimals_"
KEYWORDS = (
    "if|elseif|else|end|for|parfor|while|switch|case|otherwise|try|catch|function|break|continue|return|classdef|spmd"
)
ARGUMENTS = re.compile(r"arguments( *\([\w, ]+\))?")

_BLOCK_MARK = re.compile(r"^[^\S\n]*+[%#]([{}])[^\S\n]*+$", re.M)
_CONTINUATION = r"\.\.\.[^\n]*+\n?(?:[^\S\n]*+[%#][^\n]*+\n)*+"
_PIECE = re.compile(rf"""[%#][^\n]*+|{_CONTINUATION}|(?:[^%#.'"()\[\]{{}},;\n]|\.(?!\.\.))++|.""", re.S)
_QUOTED = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_WORD = re.compile(rf"""(?:{_QUOTED.pattern}|\([^()\n]*+\)|(?!\.\.\.)[^\s,;%#])++""")
_GAP = re.compile(rf"(?:[^\S\n]|{_CONTINUATION})*+")
# A name and a space begin a command, unless a bracket, an assignment or an operator with a space after it follows.
_COMMAND = re.compile(
    rf"(?!(?:{KEYWORDS}|until)\b)([A-Za-z]\w*+)[^\S\n]++"
    r"(?![(={,;%#\n]|\.\.\.|[-+*/\\^<>&|~!=:.']++(?:\s|$)|\.?[-+*/^]=|\+\+|--\s*+[;,]|\.\w[^\n;]*=)"
)
_OPENS_BLOCK = re.compile(r"(else|try|otherwise|do|end|case \w+)\b(?=[^\S\n]++\w)")
_CLOSER = re.compile(r"(?<=\s)(?:end|else|elseif|case|otherwise|catch|until)\b")
_SPACED_FIELD = re.compile(r"(?<=\w)\s++(?=\.[A-Za-z])")
_ENDS_IN_KEYWORD = re.compile(r"\b(?:if|elseif|while|until|switch|case)\s*$")
_UPDATE = re.compile(r"([\w.]++(?:\([^=]*\))?)\s*+(\.?[-+*/^])=(.*)", re.S)
_COUNTING = re.compile(r"([\w.]++)\s*+([-+])\2|([-+])\3\s*+([\w.]++)")
_SPELLINGS = (
    (re.compile(r"\bend(?:if|for|parfor|while|switch|function|_try_catch)\b"), "end"),
    (re.compile(r"!"), "~"),
    (re.compile(r"\*\*"), "^"),
    (re.compile(r"\+/-"), TOLERANCE),
    (re.compile(r"[^\S\n]"), " "),
)
_TABLE = re.compile(r"\[([-+\d.eE,;\s]{1000,}+)\]", re.A)
_TABLE_ROW = re.compile(rf"\s*+(?:{PLAIN_DECIMAL}(?:\s*+,\s*+|\s++|$))*+")
_CHAINED = re.compile(r"(\w++)\s*+=\s*+((\w++)\s*+=(?!=).*)", re.S)
_PARTNERS = {")": "(", "]": "[", "}": "{"}


@dataclass(frozen=True)
class Piece:
    """One statement, or the head of a block. `fault` says why it is not MATLAB, where that shows already."""

    line: int
    code: str
    fault: str = ""
    tests_last: bool = False  # of a `while` that stands for Octave's `do`
    declarations: tuple[Declaration, ...] = ()  # of the function that it begins


@dataclass(frozen=True)
class Source:
    pieces: tuple[Piece, ...]
    texts: tuple[str, ...]
    tables: tuple[Table, ...]


def prepare(text: str) -> Source:
    cutter = _Cutter(_without_blocks(text) + "\n")
    return Source(tuple(cutter.pieces()), tuple(cutter.texts), tuple(cutter.tables))


def table_of(text: str) -> Table | None:
    rows = tuple(row for row in re.split("[;\n]", text) if row.strip())
    return Table(rows) if rows and all(map(_TABLE_ROW.fullmatch, rows)) else None


def original(name: str) -> str:
    """A name as it was typed. The grammar knows only ASCII, so other letters pass through it by their number."""
    return re.sub(r"u_(\d+)_u", lambda found: chr(int(found[1]) % 0x110000), name) if "u_" in name else name


def _without_blocks(text: str) -> str:
    """Turn the lines of block comments into empty comments. Blocks nest, and one that is never closed ends the file."""
    kept, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{" and not depth:
            kept.append(text[start : mark.start()])
            start = mark.start()
        elif mark[1] == "}" and depth == 1:
            kept.append("%\n" * text.count("\n", start, mark.end()) + "%")
            start = mark.end()
        depth = max(0, depth + (1 if mark[1] == "{" else -1))
    return "".join(kept) + ("" if depth else text[start:])


def _as_matlab(code: str) -> str:
    if not code.isascii():
        code = re.sub(r"[^\W\x00-\x7f]", lambda found: f"u_{ord(found[0])}_u", plain(code))
    for spelling, replacement in _SPELLINGS:
        code = spelling.sub(replacement, code)
    code = code.strip()
    if found := _UPDATE.fullmatch(code):
        return f"{found[1]} = {found[1]} {found[2]} ({found[3]})"
    if found := _COUNTING.fullmatch(code):
        name = found[1] or found[4]
        return f"{name} = {name} {found[2] or found[3]} 1"
    return code


class _Cutter:
    def __init__(self, text: str) -> None:
        self.text, self.at, self.line = text, 0, 1
        self.is_declaring = False  # in an `arguments` block, where `v double` is no command
        self.texts: list[str] = []
        self.tables: list[Table] = []

    def pieces(self) -> Iterator[Piece]:
        while self._take(_GAP) is not None and self.at < len(self.text):
            line, fault = self.line, ""
            if self.text[self.at] == "!":  # a command for the shell
                self.at = self.text.index("\n", self.at)
                continue
            if found := self._take(_OPENS_BLOCK):
                code = found[0]
            elif not self.is_declaring and (found := self._take(_COMMAND)):
                code = self._command(found[1])
            else:
                code, fault = self._statement()
            code, copies = _as_matlab(code), list[str]()
            self.is_declaring = code != "end" if self.is_declaring else bool(ARGUMENTS.fullmatch(code))
            while len(copies) < MAX_NESTING and (found := _CHAINED.fullmatch(code)):  # Octave's a = b = 1
                code = found[2]
                copies.insert(0, f"{found[1]} = {found[3]}")
            yield from (Piece(line, each, fault) for each in (code, *copies) if each)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
            self.line += found[0].count("\n")
        return found

    def _numbered(self, written: str) -> str:
        text = _QUOTED.sub(lambda found: found[0][1:-1].replace(2 * found[0][0], found[0][0]), written)
        self.texts.append(String(text) if written[0] == '"' else text)
        return f"'{len(self.texts) - 1}'"

    def _command(self, name: str) -> str:
        words = []
        while self._take(_GAP) is not None and (word := self._take(_WORD)):
            words.append(self._numbered(word[0]))
        return f"{'global_' if name in ('global', 'persistent') else name}({', '.join(words)})"

    def _statement(self) -> tuple[str, str]:
        code: list[str] = []
        opened: list[tuple[str, int]] = []
        fault = ""
        while self.at < len(self.text):
            in_matrix = bool(opened) and opened[-1][0] != "("
            if self._starts_text(code, in_matrix):
                if found := self._take(_QUOTED):
                    code.append(self._numbered(found[0]))
                    continue
                fault = "has a quote that is not closed"
            elif self.text[self.at] == "'":
                while code[-1].isspace():
                    code.pop()
                code[-1] = code[-1].rstrip()
            elif self.text[self.at] == "[" and self._took_table():
                code.append(f"{TABLE}{len(self.tables) - 1}")
                continue
            found = self._take(_PIECE)
            assert found
            piece = found[0]
            if not opened and piece[0] not in "%#." and (closer := _CLOSER.search(piece, 0 if code else 1)):
                self.at = found.start() + closer.start()  # as in `if x, y = 1 end`
                return "".join(code) + piece[: closer.start()], fault
            if piece in (",", ";", "\n") and not opened:
                if piece == "," and re.fullmatch(r"\d,\d", self.text[self.at - 2 : self.at + 1]):
                    fault = "has a decimal comma or a thousands separator (write 0.5 and 1000)"
                return "".join(code), fault
            if piece in ("(", "[", "{"):
                opened.append((piece, self.line))
                if len(opened) > MAX_NESTING:
                    raise InputError(f"line {self.line}: brackets are nested too deeply: the limit is {MAX_NESTING}")
            elif piece in _PARTNERS and (not opened or opened.pop()[0] != _PARTNERS[piece]):
                fault = "has brackets that do not match"
            if piece.startswith("...") or (piece == "\n" and opened[-1][0] == "("):
                code.append(" ")
            elif piece[0] not in "%#":
                code.append(";" if piece == "\n" else piece if in_matrix else _SPACED_FIELD.sub("", piece))
        if opened:
            raise InputError(f"line {opened[-1][1]}: the brackets do not match: this {opened[-1][0]} is never closed")
        return "".join(code), fault

    def _took_table(self) -> bool:
        found = _TABLE.match(self.text, self.at)
        if not found or not (table := table_of(found[1])):
            return False
        self.tables.append(table)
        return bool(self._take(_TABLE))

    def _starts_text(self, code: list[str], in_matrix: bool) -> bool:
        """An apostrophe after a value transposes it, but not across a space that separates entries."""
        if (mark := self.text[self.at]) != "'":
            return mark == '"'
        before = next((piece for piece in reversed(code) if not piece.isspace()), "")
        if (in_matrix and code[-1][-1].isspace()) or _ENDS_IN_KEYWORD.search(before[-40:]):
            return True
        return not re.fullmatch(r"[\w)\]}.']", before.rstrip()[-1:])
