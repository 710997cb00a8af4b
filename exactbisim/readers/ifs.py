"""Fractint's .ifs files. The maps x ↦ Ax + t of an entry are the system with B = I and the shifts t as inputs."""

import difflib
import re
from dataclasses import dataclass
from fractions import Fraction

from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number
from exactbisim.model.expressions.parser import NUMBER, plain
from exactbisim.model.limits import MAX_INPUTS, at_most, quoted
from exactbisim.readers.workspace import Found, listing

_SIGNED = re.compile(rf"[+-]?{NUMBER.pattern}")
_THREE = re.compile(r"\(\s*3d\s*\)$", re.I)


@dataclass(frozen=True)
class _Entry:
    name: str
    states: int
    line: int
    body: str


def read_ifs(text: str, entry: str | None) -> Found:
    chosen = _chosen(_entries(text), entry)
    n = chosen.states
    try:
        maps = _maps(chosen)
    except InputError as error:
        raise InputError(f"entry {quoted(chosen.name)}: {error}") from None
    for number, numbers in enumerate(maps, 1):
        if numbers[: n * n] != maps[0][: n * n]:
            raise InputError(
                f"entry {quoted(chosen.name)}: maps 1 and {number} differ in their linear part, "
                "but x⁺ = Ax + Bu has one A for all inputs"
            )
    A = [maps[0][at : at + n] for at in range(0, n * n, n)]
    return Found({"name": chosen.name, "A": A, "U": [numbers[n * n : n * n + n] for numbers in maps]})


def _entries(text: str) -> list[_Entry]:
    entries, line = [], 1
    *blocks, rest = re.sub(";.*", "", text).split("}")
    for block in blocks:
        head, brace, body = block.partition("{")
        line += head.count("\n")
        title = head.strip().rpartition("\n")[2].strip()  # Fractint skips text between entries
        if not brace or "{" in body:
            raise InputError(f"line {line}: the braces do not match")
        name = _THREE.sub("", title).strip()
        if name and name.lower() != "comment":
            entries.append(_Entry(name, 2 if name == title else 3, line, body))
        line += body.count("\n")
    if "{" in rest:
        raise InputError(f"line {line + rest[: rest.index('{')].count(chr(10))}: the entry has no closing brace")
    if not entries:
        raise InputError("it has no entry of the form name { a b c d e f p ... }")
    return entries


def _chosen(entries: list[_Entry], name: str | None) -> _Entry:
    names = [entry.name for entry in entries]
    if name is None and len(entries) > 1:
        raise InputError(f"it has {len(entries)} entries; choose one with entry (--entry): {listing(names, 40)}")
    if name is None:
        return entries[0]
    name = _THREE.sub("", name.strip()).strip()
    matches = [x for x in entries if x.name == name] or [x for x in entries if x.name.lower() == name.lower()]
    if not matches:
        close = difflib.get_close_matches(name, names, 1)
        hint = f"did you mean {quoted(close[0])}?" if close else f"it has {listing(names, 40)}"
        raise InputError(f"there is no entry {quoted(name)}: {hint}")
    if len(matches) > 1:
        raise InputError(f"the entry {quoted(name)} is repeated, at lines {matches[0].line} and {matches[1].line}")
    return matches[0]


def _maps(entry: _Entry) -> list[list[Fraction]]:
    """A map may run over several lines, and a line may hold several whole maps. All or none have a probability."""
    size = entry.states**2 + entry.states + 1
    rows = []
    for number, line in enumerate(plain(entry.body).split("\n"), entry.line):
        if re.search(r"\d,\d", line) and re.search(r"[\d,]\s+[-+.\d]", line):
            raise InputError(f"line {number} may have a decimal comma; write 0.5, and separate numbers in one way")
        rows += [(number, words)] if (words := line.replace(",", " ").split()) else []
    at_most(sum(len(words) for _, words in rows) // size, MAX_INPUTS, "maps (inputs)", "it")
    size -= all(len(words) == size - 1 for _, words in rows)
    numbers: list[Fraction] = []
    for number, words in rows:
        begun = len(numbers) % size
        if begun + len(words) > size and (begun or len(words) % size):
            raise _miscounted(entry, number)
        for word in words:
            if not _SIGNED.fullmatch(word):
                raise InputError(f"line {number}: {quoted(word)} is not a number")
            numbers.append(exact_number(word, f"line {number}"))
    if not numbers:
        raise InputError("it has no maps")
    if len(numbers) % size:
        raise _miscounted(entry, rows[-1][0])
    return [numbers[at : at + size] for at in range(0, len(numbers), size)]


def _miscounted(entry: _Entry, line: int) -> InputError:
    layout = "7 numbers, a b c d e f p, or 13 after `name (3D)`" if entry.states == 2 else "13 numbers in 3D"
    return InputError(f"line {line} or the one before it has too few or too many numbers: a map has {layout}")
