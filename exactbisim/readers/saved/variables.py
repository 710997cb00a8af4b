"""From the variables of a saved workspace to the arguments of `System`."""

import math
import zlib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_ENTRIES, at_most
from exactbisim.readers import workspace
from exactbisim.readers.workspace import Found

MAX_VARIABLES = 20_000
OBJECTS = (
    "MATLAB objects, such as a string, a sym or an ss, cannot be read outside MATLAB: "
    "save text in single quotes, and plain matrices, as from [A, B] = ssdata(sys)"
)


@dataclass(frozen=True)
class SavedVariable:
    """`read` gives a text, an array, a sparse matrix or an array of cells, or refuses. An object has no shape."""

    shape: tuple[int, ...] | None
    read: Callable[[], Any]


Listing: TypeAlias = Iterable[tuple[str, SavedVariable]]  # a struct is listed by its fields: "plant.A"


def unreadable(name: str, cause: str = f"is or holds an object. {OBJECTS}") -> SavedVariable:
    def refuse() -> None:
        raise InputError(f"{name} {cause}")

    return SavedVariable(None, refuse)


def unpacked(packed: bytes | memoryview, name: str, limit: int) -> bytes:
    """The contents of a zlib or gzip stream. A small one can unpack to gigabytes."""
    unpacker = zlib.decompressobj(wbits=47)
    contents = unpacker.decompress(packed, limit + 1)
    if len(contents) > limit:
        raise InputError(f"{name} is too large once unpacked: the limit is {limit // 2**20} MiB")
    if not unpacker.eof:
        raise ValueError("cut short")
    return contents


def by_name(listing: Listing) -> dict[str, SavedVariable]:
    saved: dict[str, SavedVariable] = {}
    for name, variable in listing:
        saved[name] = unreadable(name, "is repeated") if name in saved else variable
        at_most(len(saved), MAX_VARIABLES, "or more variables and fields", "it")
    return saved


def system_among(
    listing: Listing, variables: Mapping[str, str], entry: str | None, given: Collection[str], has_flat_lists: bool
) -> Found:
    """`given` has the keys that the caller supplies."""
    saved = by_name(listing)
    shapes = {name: variable.shape for name, variable in saved.items()}
    try:
        names = workspace.choose(shapes, variables, entry)
    except InputError as error:
        hint = None in shapes.values() and str(error).startswith("there is no")
        raise InputError(f"{error}. {OBJECTS}" if hint else str(error)) from None
    keys: dict[str, Any] = {}
    for key, name in names.items():
        if key in ("U", "levels") and {"U", "levels"} & {*given}:
            keys[key] = None  # it is replaced, and may well be the long record of a simulation
        elif key in ("A", "B", "U", "levels", *workspace.COEFFICIENTS):
            keys[key] = _matrix(_read(saved[name], name), name, key)
        elif (value := _single(saved[name], name, key, key in given)) is not None:
            keys[key] = value
        elif name in variables.values():
            raise InputError(f"{name} is not {'text' if key in ('name', 'time') else 'one number'}, as {key} must be")
    used = {name for key, name in names.items() if key in keys}
    unused = [name for name in saved if name not in used]
    identities = [name for name in workspace.descriptors(names, shapes) if _is_identity(saved[name], name)]
    doubtful = [name for name in unused if name not in identities]
    workspace.check_ignored(names, shapes, doubtful, variables, lambda name: _is_zero(saved[name], name))
    if fields := [key for key in keys if key.startswith("parameters.")]:
        keys["parameters"] = {key.removeprefix("parameters."): keys.pop(key) for key in fields}
    keys, notes = workspace.with_step(keys), workspace.unused_note(unused)
    notes += workspace.pairs_note(workspace.other_pairs(names, shapes))
    if not has_flat_lists:
        notes += _turn_vectors(keys)
    return Found(keys, notes, is_time_assumed="time" not in keys and "time" not in given)


def _read(variable: SavedVariable, name: str) -> Any:
    at_most(math.prod(max(side, 1) for side in variable.shape or ()), MAX_ENTRIES, "entries", name)
    return variable.read()


def _single(variable: SavedVariable, name: str, key: str, is_given: bool) -> Any:
    """One number or one text, also from inside a cell; None for anything else, such as the time axis of a plot."""
    if variable.shape is None and (is_given or key not in ("time", "dt", "Ts")):
        return None  # but an object that may say what the time is must not be passed over
    if math.prod(variable.shape or ()) > 10_000:
        return None
    value = _dense(variable.read())
    while isinstance(value, numpy.ndarray) and value.size == 1:
        value = value.flat[0]
    if isinstance(value, str):
        return str(value)
    return None if isinstance(value, numpy.ndarray) or key in ("name", "time") else value


def _dense(value: Any) -> Any:
    return value.toarray() if hasattr(value, "toarray") else value


def _is_zero(variable: SavedVariable, name: str) -> bool:
    if variable.shape is None:
        return False
    array = numpy.asarray(_dense(_read(variable, name)))
    return array.dtype.kind in "biufc" and not array.any()


def _is_identity(variable: SavedVariable, name: str) -> bool:
    matrix = numpy.atleast_2d(_dense(_read(variable, name)))
    return matrix.dtype.kind in "biufc" and numpy.array_equal(matrix, numpy.eye(len(matrix)))


def _matrix(value: Any, name: str, key: str) -> Any:
    """A cell array comes as an array of arrays."""
    if not isinstance(value, numpy.ndarray):
        return value
    if value.dtype.names:
        raise InputError(f"{name} is a struct or an object, not a matrix")
    if value.dtype.kind != "O":
        return value
    if key == "levels":
        return [list(numpy.ravel(_dense(cell))) for cell in value.flat]
    return [[numpy.ravel(_dense(x))[0] if numpy.size(_dense(x)) == 1 else [x] for x in row] for row in value]


def _turn_vectors(keys: dict[str, Any]) -> tuple[str, ...]:
    """A .mat file has no flat lists: MATLAB and SciPy both write them as rows. Returns a note, if one is due."""
    A, B, U, levels = (list(getattr(keys.get(name), "shape", ())) for name in ("A", "B", "U", "levels"))
    turned = len(A) == 2 and A[0] > 1 and [1, A[0]] == B
    if turned:
        keys["B"], B = keys["B"].T, B[::-1]
    if len(U) == 2 and U[0] == 1 and (B if "B" in keys else A)[1:] == [1]:
        keys["U"] = keys["U"].T
    if len(levels) == 2 and 1 in levels and isinstance(keys["levels"], numpy.ndarray):
        keys["levels"] = keys["levels"].ravel()
    return ("B is a row, and was read as a column",) if turned else ()
