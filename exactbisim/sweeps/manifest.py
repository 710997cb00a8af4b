"""`sweep.json`, which marks a folder as a sweep's and says which sweep."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.model.limits import MAX_BINARY_BYTES
from exactbisim.model.system import System
from exactbisim.readers.document import located
from exactbisim.readers.load import first_system
from exactbisim.readers.text import read_bytes
from exactbisim.sweeps.grid import axes_of
from exactbisim.sweeps.plan import Plan, samples, validate

NAME = "sweep.json"
FORMAT, GRID, COVER = "exactbisim-sweep", 1, 2  # and its versions


def manifest_of(plan: Plan) -> dict[str, Any]:
    return {"format": FORMAT, "version": COVER if plan.is_cover else GRID} | plan.to_record()


def _shown(value: Any) -> str:
    if isinstance(value, dict) and value.keys() - {"count"} == {"name", "from", "to"}:
        return ("{name}={from}:{to}:{count}" if "count" in value else "{name}={from}:{to}").format_map(value)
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


def _stored(folder: Path) -> dict[str, Any]:
    path = folder / NAME
    data = read_bytes(path, MAX_BINARY_BYTES)
    try:
        stored = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: it is damaged, or not a sweep's ({error}); choose another folder") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{path}: it was not written by exactbisim sweep; choose another folder")
    if stored.get("version") not in (GRID, COVER):
        raise InputError(f"{path}: its version is {_shown(stored.get('version'))}, but this exactbisim reads 1 and 2")
    return stored


def read(folder: Path) -> tuple[Plan, dict[str, Any]]:
    """The plan that a folder's manifest stands for, and the manifest."""
    if not (folder / NAME).exists():
        raise InputError(f"{folder}: it is a folder with no {NAME}, so it is neither a certificate nor a sweep")
    stored = _stored(folder)
    try:
        with located(str(folder / NAME)):
            axes = axes_of([_shown(axis) for axis in stored["vary"]])
            keys, options = stored["system"], stored["options"]
            T = options["transform"] and [
                [f"{x}+({y})*i" for x, y in zip(*rows)]
                for rows in zip(options["transform"]["T"], options["transform"]["T_imaginary"])
            ]
            system = first_system(keys, samples(axes), "shortest")
            plan = Plan(system, axes, options["method"], options["classes"], options["gamma"], T)
            if manifest_of(plan) == stored:
                validate(plan)
                return plan, stored
    except (KeyError, TypeError, AttributeError, IndexError):
        pass
    raise InvalidCertificate("format", NAME, "it is not as a sweep writes it")


def difference_from(plan: Plan, system: System) -> str | None:
    """In what the plan's system differs from this one, apart from its name and from the values that are varied."""
    stored, given = (replace(plan, system=one).to_record()["system"] | {"name": None} for one in (plan.system, system))
    return None if stored == given else _difference(stored, given, "system")


def confirm(folder: Path, asked: dict[str, Any]) -> None:
    """Refuse a folder whose manifest is not the one asked for."""
    stored = _stored(folder)
    for key, what in (
        ("system", "of another system"),
        ("vary", "over another grid" if stored["version"] == GRID else "over other ranges"),
        ("options", "with other options"),
    ):
        if stored.get(key) != asked[key]:
            raise InputError(
                f"{folder}: it holds a sweep {what}: {_difference(stored.get(key), asked[key], key)}. "
                "Repeat that sweep's command to go on with it, or choose another folder"
            )
