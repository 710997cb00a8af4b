"""A matrix typed as text into the text of its entries: "[1 0; 0 1]", "[[1, 0], [0, 1]]", "(1/2, -0.3)", "0 1"."""

import re
from fractions import Fraction

from exactbisim.model.expressions.parser import NAME, NUMBER, PLAIN_DECIMAL, parse, plain
from exactbisim.model.expressions.terms import fold
from exactbisim.model.limits import MAX_ENTRIES, MAX_EXPRESSION, MAX_INPUTS, MAX_TEXT_BYTES, Refusal, quoted
from exactbisim.model.numbers import text

_PIECE = re.compile(rf"[^\S\n]+|{NUMBER.pattern}|{NAME.pattern}|\+/-|.|\n")
# A comma with no space after it may be a decimal comma, unless a point comes before it.
_PLAIN_ROW = re.compile(rf"(?:{PLAIN_DECIMAL}(?:,?[ \t]++|$))++|(?:(?=[^,]*\.){PLAIN_DECIMAL}(?:,|$))++")
_INNER_ROW = re.compile(r"\s*\[([^\[\];]*)\]\s*[,;]?\s*")
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_SEPARATORS = (",", ";", "\n")
_OPERATORS = ("+", "-", "*", "/", "^", "+/-", "√", ":")


def split_rows(written: str) -> list[list[str]]:
    """The rows may differ in length. As in MATLAB, "1 -2" is two entries and "1 - 2" is one."""
    if len(written) > MAX_TEXT_BYTES or written.count(",") + written.count(";") > 2 * MAX_ENTRIES:
        raise _too_many()
    body = re.sub(r"\.\.\.[^\S\n]*\n", " ", plain(written).replace("\r\n", "\n").replace("\r", "\n"))
    body = body.strip().removesuffix(";").rstrip()
    if transposed := body.endswith(("]'", "].'")):
        body = body[: body.rindex("]") + 1]
    body = _unwrapped(body)
    if body.lstrip().startswith("["):
        body = _inner_rows(body, written)
    rows = _plain_rows(body) or _scan(body, written)
    if transposed and len(set(map(len, rows))) == 1:
        return [list(column) for column in zip(*rows)]
    return rows


def _too_many() -> Refusal:
    return Refusal(f"the matrix is too large: the limit is {MAX_ENTRIES:,} entries")


def _unwrapped(body: str) -> str:
    """Drop the brackets round the whole, but not those of "(1 + a)/(1 - a)" or "(a -b)"."""
    if not body or body[-1] != _CLOSERS.get(body[0]):
        return body
    depth = 0
    for bracket in re.findall(f"[{re.escape(body[0] + body[-1])}]", body[:-1]):
        depth += 1 if bracket == body[0] else -1
        if not depth:
            return body
    lone_expression = body[0] == "(" and not re.search(r"[,;]|[\w.]\s+[\w.]", body)
    return body if lone_expression else body[1:-1]


def _inner_rows(body: str, written: str) -> str:
    rows, at = [], 0
    while at < len(body):
        if not (found := _INNER_ROW.match(body, at)):
            raise Refusal(f"cannot read {quoted(written)}: its brackets do not enclose rows; write [1 0; 0 1]")
        rows.append(found[1].replace("\n", " "))  # NumPy wraps long rows when it prints them
        at = found.end()
    return ";".join(rows)


def _plain_rows(body: str) -> list[list[str]] | None:
    """The rows of a large matrix of plain decimals, found twenty times as fast as by `_scan`."""
    lines = [line.strip() for line in body.replace(";", "\n").split("\n")]
    if not all(_PLAIN_ROW.fullmatch(line) for line in lines if line):
        return None
    rows = [line.replace(",", " ").split() for line in lines if line]
    if sum(map(len, rows)) > MAX_ENTRIES:
        raise _too_many()
    return rows


def _scan(body: str, written: str) -> list[list[str]]:
    rows: list[list[str]] = []
    row: list[str] = []
    entry, last, depth, count = "", "", 0, 0
    tight_comma = loose_separator = False
    for found in _PIECE.finditer(body + ";"):
        piece, end = found[0], found.end()
        if piece in "[]{}":
            raise Refusal(f"cannot read {quoted(written)}: a {piece!r} is out of place or has no partner")
        depth += (piece == "(") - (piece == ")")
        if depth == 0 and piece in _SEPARATORS:
            if piece == "," and not entry:
                raise Refusal(f"cannot read {quoted(written)}: an entry is missing before a comma")
            if piece == ",":
                tight_comma |= last.isdigit() and bool(re.match(r"[0-9]+(?![0-9.])", body[end : end + 40]))
                loose_separator |= bool(re.match(" |0[0-9]", body[end : end + 2]))
        elif depth == 0 and piece.isspace() and _starts_entry(last, body[end : end + 3]):
            loose_separator = True
        else:
            entry += piece if entry or not piece.isspace() else ""
            last = last if piece.isspace() else piece
            if len(entry) > MAX_EXPRESSION:
                raise Refusal(f"an entry is too long: the limit is {MAX_EXPRESSION:,} characters")
            continue
        entries = _range(entry) if ":" in entry else [entry.strip()] if entry else []
        row += entries
        entry, last, count = "", "", count + len(entries)
        if count > MAX_ENTRIES:
            raise _too_many()
        if piece in ";\n" and row:
            if tight_comma and loose_separator:
                raise Refusal(f"{quoted(written)} may have a decimal comma; write 0.5, and separate entries in one way")
            rows.append(row)
            row, tight_comma, loose_separator = [], False, False
    if depth:
        raise Refusal(f"cannot read {quoted(written)}: its round brackets do not match")
    return rows


def _range(written: str) -> list[str]:
    """MATLAB's first:last and first:step:last, with exact steps."""
    ends = [fold(parse(part).tree, {}) for part in written.split(":", 2)]
    first, step, last = (ends[0], Fraction(1), ends[1]) if len(ends) == 2 else ends
    if not (isinstance(first, Fraction) and isinstance(step, Fraction) and isinstance(last, Fraction)):
        raise Refusal(f"the range {quoted(written)} needs rational numbers")
    if not step or (last - first) / step < 0:
        raise Refusal(f"the range {quoted(written)} is empty")
    if (count := (last - first) // step + 1) > MAX_INPUTS:
        raise Refusal(f"the range {quoted(written)} is too long: the limit is {MAX_INPUTS:,} values")
    return [text(first + k * step) for k in range(count)]


def _starts_entry(last: str, ahead: str) -> bool:
    """Whether the space between `last` and `ahead` separates two entries."""
    if not last or last in _OPERATORS or not ahead or ahead[0] in ",;\n*/^%:" or ahead == "+/-":
        return False
    return ahead[0] not in "+-" or not (ahead[1:2].isspace() or ahead[1:2] in "+-")
