"""`sweep.json`, which marks a folder as a sweep's and says which sweep."""

import json
from pathlib import Path
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_BINARY_BYTES
from exactbisim.readers.text import read_bytes
from exactbisim.sweep.plan import Plan

NAME = "sweep.json"
FORMAT, VERSION = "exactbisim-sweep", 1


def manifest_of(plan: Plan) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION} | plan.to_record()


def _shown(value: Any) -> str:
    if isinstance(value, dict) and value.keys() == {"name", "from", "to", "count"}:
        return "{name}={from}:{to}:{count}".format_map(value)
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return " and ".join(map(_shown, value))
    words = "not given" if value is None else json.dumps(value, ensure_ascii=False)
    return words if len(words) <= 70 else f"{words[:67]}..."


def _difference(stored: Any, asked: Any, place: str) -> str:
    """The first place at which two unequal values differ."""
    if isinstance(stored, dict) and isinstance(asked, dict):
        for key in asked | stored:
            if stored.get(key) != asked.get(key):
                return _difference(stored.get(key), asked.get(key), f"{place}.{key}")
    if isinstance(stored, list) and isinstance(asked, list) and len(stored) == len(asked) and place != "vary":
        index = next(i for i, pair in enumerate(zip(stored, asked)) if pair[0] != pair[1])
        part = "column" if ", row " in place else "row"
        return _difference(stored[index], asked[index], f"{place}, {part} {index + 1}")
    return f"{place} is {_shown(stored)} there, but {_shown(asked)} now"


def confirm(folder: Path, asked: dict[str, Any]) -> None:
    """Refuse a folder whose manifest is not the one asked for."""
    path = folder / NAME
    data = read_bytes(path, MAX_BINARY_BYTES)
    try:
        stored = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: it is damaged, or not a sweep's ({error}); choose another folder") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{path}: it was not written by exactbisim sweep; choose another folder")
    if stored.get("version") != VERSION:
        raise InputError(f"{path}: its version is {_shown(stored.get('version'))}, but this exactbisim reads {VERSION}")
    for key, what in (
        ("system", "of another system"),
        ("vary", "over another grid"),
        ("options", "with other options"),
    ):
        if stored.get(key) != asked[key]:
            raise InputError(
                f"{folder}: it holds a sweep {what}: {_difference(stored.get(key), asked[key], key)}. "
                "Repeat that sweep's command to go on with it, or choose another folder"
            )
