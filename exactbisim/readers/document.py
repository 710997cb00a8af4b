"""TOML and JSON files into dicts, with decimals kept exact, and a table of a system's keys into a `System`."""

import difflib
import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.expressions.parser import NAME
from exactbisim.model.limits import MAX_TEXT_BYTES, quoted
from exactbisim.model.system import System
from exactbisim.readers.syntax import parse_table
from exactbisim.readers.text import Path, decoded, read_bytes

KEYS = ("A", "B", "U", "levels", "name", "time", "dt", "parameters", "numerator", "denominator")
VERSION = 1
_NO_SUPERSCRIPTS = str.maketrans(dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹½⅓⅔¼¾", " "))  # Python counts them as part of a word


@contextmanager
def located(place: str) -> Iterator[None]:
    """Begin messages with `place`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_text(path: Path) -> str:
    data = read_bytes(path, MAX_TEXT_BYTES)
    with located(os.fspath(path)):
        return decoded(data)[0]


def read_document(path: Path) -> tuple[dict[str, Any], tuple[str, ...]]:
    """A TOML or JSON file, with its decimals as `Decimal`; and a note if its code page had to be assumed."""
    data, place = read_bytes(path, MAX_TEXT_BYTES), os.fspath(path)
    with located(place):
        text, assumed = decoded(data)
        document = parse_table(text, prefer_json=place.lower().endswith(".json"))
    doubt = f"{place} is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8"
    return document, (doubt,) if assumed else ()


def check_header(document: Mapping[str, Any], kind: str) -> None:
    """In a file that people type, `format` and `version` may be left out."""
    if (found := document.get("format", f"exactbisim-{kind}")) != f"exactbisim-{kind}":
        raise InputError(f"its format is {quoted(found)}, so it is not a {kind} file")
    if str(version := document.get("version", VERSION)) not in (f"{VERSION}", f"{VERSION}.0"):
        raise InputError(f"version is {quoted(version)}, but this exactbisim reads {kind} files of version {VERSION}")


def system_from_document(document: Any, place: str, floats: str = "shortest", outer: Collection[str] = ()) -> System:
    """A table with the keys of a system file, inside a file whose own missing keys are `outer`."""
    with located(place):
        keys = system_keys(document)
        check_parameters(keys, outer)
        return System(**keys, floats=floats)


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
    has_plant = bool(keys.keys() & {"A", "numerator", "denominator"})
    if "system" in keys and not has_plant:
        raise InputError(
            "it is not a system file, but has a system under the key 'system', as the files for `verify` and "
            "`crosscheck` do. Put that system in a file of its own, which `system` can then name"
        )
    for key in keys:
        if key not in KEYS:
            raise InputError(_unknown(key, keys))
    if not has_plant:
        named = keys["parameters"] if isinstance(keys.get("parameters"), Mapping) else ()
        below = " and ".join(key for key in ("A", "numerator", "denominator") if key in named)
        raise InputError("the key A is missing" + (f": move {below} above [parameters]" if below else ""))
    return keys


def check_parameters(keys: Mapping[str, Any], outer: Collection[str] = ()) -> None:
    """In TOML every line below [parameters] belongs to it, so a key that slips there is lost without a word.

    That is taken to have happened where a parameter has the name of a key that is missing, and no entry uses it.
    `outer` has the keys of the file round the system, if there is one.
    """
    parameters = keys.get("parameters")
    if not isinstance(parameters, Mapping):
        return
    settled = {key for key, value in keys.items() if value is not None}
    settled |= {"U", "levels"} if settled & {"U", "levels"} else set()
    settled |= {"B"} if "denominator" in settled else set()
    settled |= {"dt"} if str(keys.get("time")).strip().lower() == "discrete" else set()
    for name, value in parameters.items():
        key = str(name).strip()
        is_key = key in ("B", "U", "levels", "time", "dt", *outer) and key not in settled
        if is_key and (isinstance(value, list) or key not in _names_in_use(keys, parameters)):
            place = "[system] and [system.parameters]" if key in outer else "[parameters]"
            raise InputError(f"{key} stands among the parameters, where nothing uses it: move {key} above {place}")


def _names_in_use(keys: Mapping[str, Any], parameters: Mapping[Any, Any]) -> set[str]:
    """The names in the system's entries, and in the parameters that those name."""
    named = {str(name).strip(): value for name, value in parameters.items()}
    found: set[str] = set()
    waiting = [keys.get(key) for key in ("A", "B", "U", "levels", "dt", "numerator", "denominator")]
    while waiting:
        value = waiting.pop()
        if isinstance(value, list | tuple):
            waiting += value
        elif not isinstance(value, int | float | Decimal | None):
            fresh = set(NAME.findall(str(value).translate(_NO_SUPERSCRIPTS))) - found
            found |= fresh
            waiting += [named[name] for name in fresh & named.keys()]
    return found


def _unknown(key: str, keys: Mapping[str, Any]) -> str:
    spellings = {known.lower(): known for known in KEYS} | {"ts": "dt", "inputs": "U", "params": "parameters"}
    spellings |= {"num": "numerator", "den": "denominator"}
    close = difflib.get_close_matches(key.lower(), spellings, 1, 0.65)
    if close and spellings[close[0]] in keys:
        return f"the key {quoted(key)} stands beside {spellings[close[0]]!r}: keep one, or move it under [parameters]"
    if close:
        return f"the key {quoted(key)} is unknown: did you mean {spellings[close[0]]!r}?"
    if key in ("C", "D"):
        return f"the key {key!r} is unknown: outputs play no part, so remove it, or move a scalar under [parameters]"
    return f"the key {quoted(key)} is unknown: the keys are {', '.join(KEYS)}; named values go under [parameters]"
