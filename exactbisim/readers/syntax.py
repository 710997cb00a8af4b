"""TOML and JSON as people type them: slips with one meaning are mended, and the others get their cause named."""

import json
import re
import tomllib
from decimal import Decimal
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.expressions.parser import decimal, plain
from exactbisim.model.limits import MAX_DIGITS, MAX_NESTING, Refusal, quoted, too_long

_KEPT = r'''"""(?:[^\\"]++|\\.|"(?!""))*+"""|\'\'\'.*?\'\'\'|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|\#[^\n]*+'''
_UNSIGNED = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+−–]?[0-9]++)?+"
_LOOKALIKES = re.compile(rf"{_KEPT}|(?P<curly>[“„][^“”\"\n]*+[”“])|(?P<space>[^\S\n\t ]|[\ufeff\u200b\u2060])", re.S)
_BARE_NUMBERS = re.compile(
    rf"{_KEPT}|(?<=[=\[,:\s])(?P<number>[-+−–]?{_UNSIGNED}(?: *+/ *+{_UNSIGNED})?)(?=[ \t]*+(?:[,\]}}#\n]|\Z))", re.S
)
_TRAILING_COMMAS = re.compile(rf"{_KEPT}|(?<=[^\s\[{{,])(?P<comma>,)(?=\s*+[\]}}])", re.S)
_ROW = r"""\[(?:[-+.\deE, \t\n]++|"[^"\\\n\[\]]*+")*+\]"""
_MATRICES = re.compile(rf"{_KEPT}|^(?P<key>[ABU] *+= *+)(?P<matrix>\[(?:[, \t\n]*+{_ROW})++[, \t\n]*+\])", re.S | re.M)
_FLAT_INPUTS = re.compile(
    rf"""(?:^[ \t]*+|["'])(?P<key>U|levels)["']?\s*+[=:]\s*+\[(?P<items>(?:[-+−\d,\s]|#[^\n]*+)*+)\]|{_KEPT}""",
    re.S | re.M,
)
_DOTTED_KEY = re.compile(rf"""^[ \t\[]*+(?:[\w"'-]++[ \t]*+\.[ \t]*+){{{MAX_NESTING}}}""", re.M)


def parse_table(text: str, prefer_json: bool = False) -> dict[str, Any]:
    """TOML or JSON, told apart by the first character. Decimals come back as `Decimal`."""
    if not text.strip():
        raise InputError("the file is empty")
    as_json = text.lstrip().startswith("{") or (prefer_json and "=" not in text)
    try:
        try:
            document = _parsed(text, as_json)
        except (json.JSONDecodeError, tomllib.TOMLDecodeError):
            document = _parsed(_mended(text, as_json), as_json)
    except (json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(_explained(error, text)) from None
    except RecursionError:
        raise _too_deep() from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an integer
        raise InputError(f"an integer is too long: in quotes, the limit is {MAX_DIGITS:,} digits") from None
    _check_nesting(document)
    if not isinstance(document, dict):
        raise InputError("expected a JSON object with keys, such as A and U")
    return document


def check_commas(text: str) -> None:
    """`U = [0, 0,5]` is valid, and the one place where a decimal comma does not show as a wrong shape."""
    for found in _FLAT_INPUTS.finditer(text) if re.search(r"\d,\d", text) else ():
        items = re.sub("#.*", "", found["items"] or "")
        if re.search(r"\d,\d", items) and re.search(r", +[-+−\d]", items) and not re.search(r",\d++,[-\d]", items):
            raise InputError(
                f"{found['key']} = {quoted(f'[{items}]')} may have a decimal comma; "
                "write 0.5, or a space after every comma"
            )


def _parsed(text: str, as_json: bool) -> Any:
    if as_json:
        return json.loads(text, parse_float=decimal, parse_constant=Decimal, object_pairs_hook=unrepeated)
    if _DOTTED_KEY.search(text):  # tomllib takes quadratic time on these
        raise _too_deep()
    return _toml(text)


def _toml(text: str) -> dict[str, Any]:
    """tomllib takes seconds on a large plant. So a long matrix that is valid JSON too is read as that."""
    matrices: list[Any] = []

    def set_aside(found: re.Match[str]) -> str:
        if not found["matrix"]:
            return found[0]
        try:
            rows = json.loads(re.sub(r"(?<=[\]\d\"]),(?=\s*+\])", "", found["matrix"]), parse_float=decimal)
        except json.JSONDecodeError:
            return found[0]
        matrices.append(rows)
        newlines = "\n" * found["matrix"].count("\n")  # so that a later error names the right line
        return f'{found["key"]}{{"\\u0000" = [{len(matrices) - 1}{newlines}]}}'

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return [restored(item) for item in value]
        if isinstance(value, dict):
            return matrices[value["\0"][0]] if "\0" in value else {key: restored(x) for key, x in value.items()}
        return value

    if len(text) < 100_000 or "\\u0000" in text or "\\U00000000" in text:
        return tomllib.loads(text, parse_float=decimal)
    return dict(restored(tomllib.loads(_MATRICES.sub(set_aside, text), parse_float=decimal)))


def _mended(text: str, as_json: bool) -> str:
    """Change nothing inside strings and comments, and keep the lines."""

    def lookalike(found: re.Match[str]) -> str:
        return f'"{found[0][1:-1]}"' if found["curly"] else " " if found["space"] else found[0]

    text = _LOOKALIKES.sub(lookalike, text)
    text = _BARE_NUMBERS.sub(lambda found: _literal(found[0]) if found["number"] else found[0], text)
    return _TRAILING_COMMAS.sub(lambda found: " " if found["comma"] else found[0], text) if as_json else text


def _literal(number: str) -> str:
    """Leading zeros stay an error, since `0,05` is a decimal comma."""
    if len(number) > 3 * MAX_DIGITS:
        raise too_long()
    number = plain(number).removeprefix("+")
    if "/" in number:
        return f'"{number}"'
    return re.sub(r"\.(?![0-9])", ".0", re.sub(r"^(-?)\.", r"\g<1>0.", number))


def _explained(error: ValueError, text: str) -> str:
    cause = re.sub(r": line \d+ column .*| \(at [^()]*\)$", "", str(error))
    found = re.search(r"line (\d+),? column (\d+)", str(error))
    lines = text.rstrip().split("\n")
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    bare = re.sub(_KEPT, '""', line[:1000])
    if re.match("Cannot (overwrite|declare)|Duplicate", cause):
        key = line.partition("=")[0].strip("[] \t\"'")
        return f"line {number}: " + (
            f"a key is repeated: {cause}" if "Dup" in cause else f"the key {quoted(key)} is repeated"
        )
    if line.startswith(("```", "//", "/*")):
        cause = "remove this line, which is " + ("Markdown" if line[0] == "`" else "no comment in TOML or JSON")
    elif re.search(r"[=:]\s*[-+−]?\d+,\d|\d,0\d|\d,\d+\s*;", bare):
        cause = "it has a decimal comma or a thousands separator; write 0.5 and 1000"
    elif isinstance(error, json.JSONDecodeError):
        cause = f"not valid JSON: {cause}"
    elif re.search(r"\[.*(;|[\d.]\s+[-\d.])", bare) or bare.endswith(";"):
        cause = 'MATLAB syntax goes in quotes, as in A = "[1 0; 0 1]", or in a file whose name ends in .m'
    elif cause.startswith("Invalid value") or re.search(r"=.*[*/^(±]", bare):
        cause = f'not valid TOML: {cause}; names and expressions go in quotes, as in "-R/L"'
    else:
        cause = f"not valid TOML: {cause}"
    return f"line {number}, {quoted(line)}: {cause}"


def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise Refusal(f"the key {quoted(key)} is repeated")
        table[key] = value
    return table


def _too_deep() -> Refusal:
    return Refusal(f"the file is nested too deeply: the limit is {MAX_NESTING} levels")


def _check_nesting(document: Any) -> None:
    level = [document]
    for _ in range(MAX_NESTING + 1):
        level = [x.values() if type(x) is dict else x for x in level if type(x) in (dict, list)]
        if not level:
            return
        level = [x for items in level for x in items]
    raise _too_deep()
