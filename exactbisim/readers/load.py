"""`load`: a file of any kind that exactbisim reads into a `System`."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.entries import Reader
from exactbisim.model.limits import MAX_BINARY_BYTES, MAX_TEXT_BYTES, quoted
from exactbisim.model.system import System, cautions, with_notes
from exactbisim.readers.assumed_time import assumed_note
from exactbisim.readers.document import check_parameters, located, system_keys
from exactbisim.readers.syntax import check_commas, parse_table
from exactbisim.readers.text import Path, TextLimits, decoded, read_bytes
from exactbisim.readers.workspace import Found, checked_variables

Samples = Sequence[Mapping[str, Fraction]]

_SAVED = re.compile(rb"PK\x03\x04|MATLAB .{,4}MAT-file|Octave-1-|\x89HDF|# Created by Octave.*\n# name: ")
_NOT_READ = {
    ".mlx": "it is a live script: in MATLAB, save it as a plain .m file",
    ".slx": "it is a Simulink model: linearise it in MATLAB, and save A and B in a .mat file",
    ".pkl": "it is a pickle, which is never loaded: save A, B and U with numpy.savez",
    ".npy": "an .npy file holds one array: save A, B and U by name, with numpy.savez(path, A=A, ...)",
}


def load(
    path: Path,
    *,
    U: Any = None,
    levels: Any = None,
    entry: str | None = None,
    dt: Any = None,
    time: str | None = None,
    floats: str = "shortest",
    variables: Mapping[str, str] | None = None,
) -> System:
    """Read a system from a TOML, JSON, .mat, .npz, .m or Fractint .ifs file.

    `U` or `levels`, `dt` and `time` supply what the file lacks. The first three also replace what it has, and the
    system's `notes` then say so. `entry` picks an entry of an .ifs file, or a struct of a .mat file. `variables`
    says which variables of a .m, .mat or .npz file hold the system, as in {"A": "Ad", "B": "Bd"}.
    It warns if such a file does not give its time, and A looks continuous.
    """
    system = load_at((), path, U=U, levels=levels, entry=entry, dt=dt, time=time, floats=floats, variables=variables)
    for caution in cautions(system):
        warnings.warn(f'{os.fspath(path)}: {caution}. In Python these are time="..." and dt=...', stacklevel=2)
    return system


def load_at(
    samples: Samples, path: Path, *, entry: str | None, floats: str, variables: Any = None, **given: Any
) -> System:
    """`load`, for a sweep. If the file alone is no system, the first of `samples` that makes it one is put in."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load needs the path of a file, not a {type(path).__name__}; System takes matrices")
    place = os.fspath(path)
    suffix = os.path.splitext(place)[1].lower()
    variables, given = checked_variables(variables), {key: value for key, value in given.items() if value is not None}
    data = read_bytes(path, MAX_BINARY_BYTES if suffix in (".mat", ".npz") else MAX_TEXT_BYTES)
    with located(place):
        sample = samples[len(samples) // 2] if samples else {}  # so that a reader does not miss what a sweep supplies
        swept = {"parameters": sample} if sample and suffix == ".m" else {"dt": sample["dt"]} if "dt" in sample else {}
        found = _read(data, place, floats, None if entry is None else str(entry), variables, given | swept)
        found = _completed(found, given)
        system = with_notes(first_system(found.keys, ({}, *samples), floats), found.notes)
        return with_notes(system, [assumed_note(system)]) if found.is_time_assumed else system


def first_system(keys: dict[str, Any], samples: Samples, floats: str) -> System:
    """With the first of these values that makes the keys a system."""
    for values in samples[:-1]:
        with suppress(InputError):
            return System(**_put(values, keys), floats=floats)
    return System(**_put(samples[-1], keys), floats=floats)


def _put(values: Mapping[str, Fraction], keys: dict[str, Any]) -> dict[str, Any]:
    named = {} if keys.get("parameters") is None else keys["parameters"]
    if not values or not isinstance(named, Mapping):
        return keys
    is_timed = keys.get("time") is not None or keys.get("dt") is not None  # else dt is a parameter like any other
    step = {"dt": values["dt"]} if "dt" in values and is_timed else {}
    put = {name: value for name, value in values.items() if name in named or name not in step}
    return keys | step | {"parameters": {**named, **put}}


def _read(
    data: bytes, path: str, floats: str, entry: str | None, variables: dict[str, str], given: dict[str, Any]
) -> Found:
    suffix = os.path.splitext(path)[1].lower()
    if not data:
        raise InputError("the file is empty")
    if re.match(rb"\x80[\x02-\x05]", data) or suffix == ".pickle":
        suffix = ".pkl"
    if cause := _NOT_READ.get(".npy" if data.startswith(b"\x93NUMPY") else suffix):
        raise InputError(cause)
    if suffix in (".mat", ".npz") or _SAVED.match(data):
        from exactbisim.readers.saved.read import read_saved

        return read_saved(data, suffix, variables, entry, given)
    if entry is not None and suffix in (".toml", ".json", ".m"):
        raise InputError("entry (--entry) serves only for .ifs and .mat files, and this file holds one system")
    if variables and suffix != ".m":
        raise InputError("variables (--variables) serves only for .m, .mat and .npz files")
    text, assumed = decoded(data)
    notes = ("the file is not in UTF-8 or UTF-16, so it was read as Windows-1252",) if assumed else ()
    try:
        (limits := TextLimits()).count(text)
        if suffix == ".m":
            from exactbisim.readers.matlab.folder import Folder
            from exactbisim.readers.matlab.script import read_script

            found = read_script(text, Folder(path, Reader(floats), limits), variables, given)
        else:
            found = _read_text(text, suffix, entry, given)
    except InputError as error:
        raise InputError("; ".join([str(error), *notes])) from None
    return replace(found, notes=found.notes + notes)


def _read_text(text: str, suffix: str, entry: str | None, given: dict[str, Any]) -> Found:
    if suffix == ".ifs" or entry is not None:
        from exactbisim.readers.ifs import read_ifs

        return read_ifs(text, entry)
    keys = system_keys(parse_table(text, prefer_json=suffix == ".json"))
    check_commas(text)
    check_parameters(keys | given)
    return Found(keys)


def _completed(found: Found, given: dict[str, Any]) -> Found:
    keys, notes = dict(found.keys), list(found.notes)
    if "time" in given and str(keys.get("time") or given["time"]).strip().lower() != str(given["time"]).lower():
        raise InputError(f"time is given as {quoted(given['time'])}, but the file says {quoted(keys['time'])}")
    if (keys | given).get("dt") is not None and (keys | given).get("time") is None:
        raise InputError(
            "dt is given without time, which is ambiguous: give time (--time) as continuous to sample A and B with a "
            "zero-order hold, or as discrete if they are already sampled"
        )
    if given.keys() & {"U", "levels"}:
        notes += [f"the inputs given replace the file's {key}" for key in ("U", "levels") if key in keys]
        keys = {key: value for key, value in keys.items() if key not in ("U", "levels")}
    elif keys.get("U") is None and keys.get("levels") is None:
        raise InputError("the inputs are missing: add U to the file, or give U (--inputs) or levels (--levels)")
    if "dt" in given and keys.get("dt") is not None:
        notes.append("the dt given replaces the file's")
        if isinstance(named := keys.get("parameters"), dict) and "dt" in named:
            keys["parameters"] = named | {"dt": given["dt"]}
    return replace(found, keys=keys | given, notes=tuple(notes))
