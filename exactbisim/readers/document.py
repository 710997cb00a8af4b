"""TOML and JSON files into dicts, with decimals kept exact, and a table of a system's keys into a `System`."""

import difflib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_TEXT_BYTES, quoted
from exactbisim.model.system import System
from exactbisim.readers.syntax import parse_table
from exactbisim.readers.text import Path, decoded, read_bytes

__all__ = [
    "check_header",
    "decode",
    "located",
    "parse_document",
    "read_bytes",
    "read_document",
    "read_text",
    "system_from_document",
    "system_keys",
]

KEYS = ("A", "B", "U", "levels", "name", "time", "dt", "parameters")
VERSION = 1


@contextmanager
def located(place: str) -> Iterator[None]:
    """Begin messages with `place`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def decode(data: bytes, place: str) -> tuple[str, bool]:
    """The text, and whether its code page had to be assumed."""
    with located(place):
        return decoded(data)


def read_text(path: Path) -> str:
    return decode(read_bytes(path, MAX_TEXT_BYTES), os.fspath(path))[0]


def parse_document(text: str, place: str) -> dict[str, Any]:
    """TOML or JSON. Decimals come back as `Decimal`, and an unquoted fraction as a string."""
    with located(place):
        return parse_table(text, prefer_json=place.lower().endswith(".json"))


def read_document(path: Path) -> dict[str, Any]:
    return parse_document(read_text(path), os.fspath(path))


def check_header(document: Mapping[str, Any], kind: str) -> None:
    """In a file that people type, `format` and `version` may be left out."""
    if (found := document.get("format", f"exactbisim-{kind}")) != f"exactbisim-{kind}":
        raise InputError(f"its format is {quoted(found)}, so it is not a {kind} file")
    if str(version := document.get("version", VERSION)) not in (f"{VERSION}", f"{VERSION}.0"):
        raise InputError(f"version is {quoted(version)}, but this exactbisim reads {kind} files of version {VERSION}")


def system_from_document(document: Any, place: str, floats: str = "shortest") -> System:
    """A table with the keys of a system file."""
    with located(place):
        return System(**system_keys(document), floats=floats)


def system_keys(document: Any) -> dict[str, Any]:
    """Check the keys of a system's table, and return them as arguments of `System`."""
    if not isinstance(document, Mapping):
        raise InputError("expected a table with the keys of a system, such as A and U")
    keys: dict[str, Any] = {}
    for key, value in document.items():
        if (clean := str(key).strip()) in keys:
            raise InputError(f"the key {quoted(clean)} is repeated")
        keys[clean] = value
    check_header(keys, "system")
    keys = {key: value for key, value in keys.items() if key not in ("format", "version")}
    if "system" in keys and "A" not in keys:
        raise InputError(
            "it is not a system file, but has a system under the key 'system', as the files for `verify` and "
            "`crosscheck` do. Put that system in a file of its own, which `system` can then name"
        )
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
