"""A MATLAB script of plain assignments, such as `R = 0.49; A = [-R/L -1/L; 1/C 0];`. It is read, never run."""

import re
from collections.abc import Iterator
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.entries import placed
from exactbisim.model.expressions.literal import split_rows
from exactbisim.model.expressions.parser import parse
from exactbisim.model.limits import MAX_ENTRIES, MAX_PARAMETERS, at_most, quoted
from exactbisim.readers.workspace import VARIABLES, Found, check_spelling, from_variables

_BLOCK_COMMENT = re.compile(r"^[ \t]*+%\{[ \t]*+$.*?(?:^[ \t]*+%\}[ \t]*+$|\Z)", re.M | re.S)
_PIECE = re.compile(r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+"|[%#][^\n]*+|\.\.\.[^\n]*+\n?|[\w ]++|.""", re.S)
_ASSIGNMENT = re.compile(r"([^\W\d]\w*)\s*=(?!=)(.*)", re.S)
_HARMLESS = re.compile(r"(clc|close|format|hold|grid|figure)\b[\w \t]*|(disp|fprintf|eig)\s*\(.*|\w+", re.S)
_CLEARING = re.compile(r"clear(vars| all)?")


def read_script(text: str) -> Found:
    assigned: dict[str, list[tuple[int, str]]] = {}
    for line, statement in _statements(text):
        if found := _ASSIGNMENT.fullmatch(statement):
            assigned.setdefault(found[1], []).append((line, found[2].strip()))
            at_most(len(assigned), MAX_PARAMETERS, "or more variables", "the script")
        elif not (_is_harmless(statement, assigned) or (_CLEARING.fullmatch(statement) and not assigned)):
            raise InputError(
                f"line {line}, {quoted(statement)}: only plain assignments are read, and nothing is run; "
                "run the script in MATLAB and save A and B in a .mat file"
            )
    values, parameters = _reached(assigned)
    unused = [name for name in assigned if name not in values and name not in parameters]
    check_spelling(unused, values)
    if not values.keys() & {"time", "dt", "Ts"} and any("c2d" in x for each in assigned.values() for _, x in each):
        values["dt"] = None  # A and B are probably continuous: `load` must ask
    return from_variables(values | {"parameters": parameters}, unused)


def _is_harmless(statement: str, assigned: dict[str, list[tuple[int, str]]]) -> bool:
    """A lone word shows a variable or else runs another script, which could change anything."""
    lone_word = statement.isidentifier() and statement not in ("clc", "close", "figure", "format")
    return bool(_HARMLESS.fullmatch(statement)) and (not lone_word or statement in assigned)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    text = _BLOCK_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    pieces: list[str] = []
    line = start = 1
    depth = 0
    for found in _PIECE.finditer(text + "\n"):
        piece = found[0]
        depth += (piece in ("[", "(", "{")) - (piece in ("]", ")", "}"))
        line += piece.endswith("\n")
        if depth == 0 and piece in (";", ",", "\n"):
            if piece == "," and re.fullmatch(r"\d,\d", text[found.start() - 1 : found.end() + 1]):
                raise InputError(f"line {line} has a decimal comma or a thousands separator; write 0.5 and 1000")
            if statement := "".join(pieces).strip():
                yield start, statement
            pieces, start = [], line
        elif piece[0] not in "%#":
            pieces.append(" " if piece.startswith("...") else piece)
            at_most(len(pieces) // 4, MAX_ENTRIES, "or more entries", f"line {start}")
    if depth:
        raise InputError(f"line {start}: the brackets do not match")


def _reached(assigned: dict[str, list[tuple[int, str]]]) -> tuple[dict[str, Any], dict[str, str]]:
    """The system's own variables, and the scalars that they refer to, directly or not."""
    values: dict[str, Any] = {}
    parameters: dict[str, str] = {}
    waiting = [(name, False) for name in VARIABLES if name in assigned]
    seen = set(waiting)
    for name, is_parameter in waiting:  # the list grows as it is walked
        (line, value), *again = assigned[name]
        if again:
            raise InputError(f"line {again[0][0]}: {name} is repeated, as line {line} sets it too; keep one")
        is_text = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
        if name in ("name", "time") and not is_parameter:
            values |= {name: value[1:-1].replace("''", "'")} if is_text else {}
            continue
        place = f"line {line}, {name}"
        # Outside brackets, `1 -2` is one number.
        rows = placed(value, place, split_rows) if value.startswith(("[", "{")) or ":" in value else [[value]]
        entries = [entry for row in rows for entry in row]
        if (is_parameter or name in ("dt", "Ts")) and len(entries) != 1:
            raise InputError(f"{place}: it is used as a number, but is a matrix; write matrices out entry by entry")
        for entry in dict.fromkeys(entries):
            expression = placed(entry, place, parse)
            if expression.tower:
                raise InputError(f"{place}: {quoted(entry)} is ambiguous, as MATLAB reads a^b^c from the left")
            fresh = [(other, True) for other in sorted(expression.names & assigned.keys()) if (other, True) not in seen]
            waiting += fresh
            seen.update(fresh)
        if is_parameter:
            parameters[name] = entries[0]
        else:
            values[name] = entries[0] if name in ("dt", "Ts") else value if len(entries) > 1 else [entries]
    return values, parameters
