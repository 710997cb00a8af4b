"""TOML and JSON files into dicts, with decimals kept exact, and a table of a system's keys into a `System`."""

import codecs
import difflib
import json
import os
import re
import sys
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, TypeAlias

from exactbisim.errors import InputError
from exactbisim.model.expression import decimal
from exactbisim.model.limits import MAX_NESTING, MAX_TEXT_BYTES, Refusal, quoted
from exactbisim.model.system import System

Path: TypeAlias = str | os.PathLike[str]
KEYS = ("A", "B", "U", "levels", "name", "time", "dt", "parameters")
VERSION = 1

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The path "-" is standard input."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limit + 1)
        else:
            with open(path, "rb") as stream:
                large = os.fstat(stream.fileno()).st_size > limit
                data = b"" if large else stream.read(limit + 1)
            if large:
                raise _too_large(path, limit)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{os.fspath(path)}: cannot read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise _too_large(path, limit)
    return data


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{os.fspath(path)}: the file is too large: the limit is {limit // 2**20} MiB")


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252, with bare newlines."""
    return decode(read_bytes(path, MAX_TEXT_BYTES), os.fspath(path))[0]


def decode(data: bytes, place: str) -> tuple[str, bool]:
    """The text, and whether its code page had to be assumed."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding, assumed = marked or json.detect_encoding(data), False  # which tells wide encodings by their zero bytes
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if marked or encoding != "utf-8":
            raise InputError(f"{place}: the file is cut short, or is not text in {encoding.upper()}") from None
        text, assumed = data.decode("cp1252", errors="replace"), True
    if "\0" in text:
        raise InputError(f"{place}: this is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), assumed


def read_document(path: Path) -> dict[str, Any]:
    """A TOML or JSON file, told apart by its first character. Decimals come back as `Decimal`."""
    return parse_document(read_text(path), os.fspath(path))


def parse_document(text: str, place: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError(f"{place}: the file is empty")
    as_json = text.lstrip().startswith("{") or (place.lower().endswith(".json") and "=" not in text)
    try:
        document = _json(text) if as_json else tomllib.loads(text, parse_float=decimal)
        _check_nesting(document)
    except Refusal as cause:
        raise InputError(f"{place}: {cause}") from None
    except RecursionError:
        raise InputError(f"{place}: {_too_deep()}") from None
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{place}: expected a JSON object with keys, such as A and U")
    return document


def _json(text: str) -> Any:
    return json.loads(text, parse_float=decimal, parse_constant=Decimal, object_pairs_hook=_unrepeated)


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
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
        level = [x.values() if isinstance(x, dict) else x for x in level if isinstance(x, dict | list)]
        if not level:
            return
        level = [x for items in level for x in items]
    raise _too_deep()


def system_from_document(document: Any, place: str, floats: str = "shortest") -> System:
    """A table with the keys of a system file. Messages begin with `place`."""
    try:
        return System(**system_keys(document), floats=floats)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def system_keys(document: Any) -> dict[str, Any]:
    """Check the keys of a system's table, and return them as arguments of `System`."""
    if not isinstance(document, Mapping):
        raise InputError("expected a table with the keys of a system, such as A and U")
    keys: dict[str, Any] = {}
    for key, value in document.items():
        if (clean := str(key).strip()) in keys:
            raise InputError(f"the key {quoted(clean)} is repeated")
        keys[clean] = value
    if keys.pop("format", "exactbisim-system") != "exactbisim-system":
        raise InputError(f"its format is {quoted(document.get('format'))}, so it is not a system file")
    if (version := keys.pop("version", VERSION)) not in (VERSION, str(VERSION)):
        raise InputError(f"version is {quoted(version)}, but this exactbisim reads system files of version {VERSION}")
    for key in keys:
        if key not in KEYS:
            raise InputError(_unknown(key, keys))
    if "A" not in keys:
        raise InputError("the key A is missing" + _swallowed(keys, "A"))
    for key in ("B", "U", "levels", "time"):
        if hint := _swallowed(keys, key):
            raise InputError(f"{key} is not a parameter{hint}")
    return keys


def _swallowed(keys: Mapping[str, Any], key: str) -> str:
    """In TOML every line below [parameters] belongs to it, which is easy to miss."""
    parameters = keys.get("parameters")
    if key in keys or not isinstance(parameters, Mapping) or key not in parameters:
        return ""
    value = parameters[key]
    misplaced = isinstance(value, list) or (isinstance(value, str) and re.match(r"\s*(\[|continuous|discrete)", value))
    return f": move {key} above [parameters]" if misplaced or key == "A" else ""


def _unknown(key: str, keys: Mapping[str, Any]) -> str:
    spellings = {known.lower(): known for known in KEYS} | {"ts": "dt", "inputs": "U", "params": "parameters"}
    close = difflib.get_close_matches(key.lower(), spellings, 1, 0.65)
    if close and spellings[close[0]] in keys:
        return f"the key {quoted(key)} stands beside {spellings[close[0]]!r}: keep one, or move it under [parameters]"
    if close:
        return f"the key {quoted(key)} is unknown: did you mean {spellings[close[0]]!r}?"
    if key in ("C", "D"):
        return f"the key {key!r} is unknown: outputs play no part, so remove it, or move a scalar under [parameters]"
    return f"the key {quoted(key)} is unknown: the keys are {', '.join(KEYS)}; named values go under [parameters]"
