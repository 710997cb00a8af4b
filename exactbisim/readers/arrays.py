"""MATLAB's .mat and NumPy's .npz files. Sizes are checked before data is read, and no pickle is ever loaded."""

import contextlib
import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_BINARY_BYTES, MAX_ENTRIES, at_most, quoted
from exactbisim.readers.workspace import VARIABLES, Found, check_spelling, from_variables, listing

_SINGLE = ("name", "time", "dt", "Ts")
_OBJECTS = "MATLAB objects such as ss cannot be read outside MATLAB: save their matrices, from [A, B] = ssdata(sys)"


@contextlib.contextmanager
def _reading(kind: str) -> Iterator[None]:
    """On a damaged file these libraries raise nearly every kind of exception."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is damaged, or is not a {kind} file: {quoted(error)}") from None


def _split(names: list[str]) -> tuple[list[str], list[str]]:
    wanted, unused = [x for x in names if x in VARIABLES], [x for x in names if x not in VARIABLES]
    for name in wanted:
        if wanted.count(name) > 1:
            raise InputError(f"the variable {name} is repeated")
    check_spelling(unused, wanted)
    return wanted, unused


def _found(values: dict[str, Any], unused: list[str]) -> Found:
    for name in values.keys() & _SINGLE:
        value = numpy.asarray(values[name]) if not isinstance(values[name], str | list) else values[name]
        single = isinstance(value, str) or getattr(value, "size", 0) == 1
        if not single or (name in ("name", "time") and not isinstance(value, str) and value.dtype.kind != "U"):
            unused = sorted([*unused, name])  # in a workspace, `time` is as often the axis of a plot
            del values[name]
        elif not isinstance(value, str):
            values[name] = str(value.flat[0]) if value.dtype.kind == "U" else value.flat[0]
    return from_variables(values, unused)


def read_npz(data: bytes) -> Found:
    with _reading(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [(member.filename.removesuffix(".npy"), member) for member in archive.infolist()]
        wanted, unused = _split([name for name, _ in members])
        values = {name: _array(archive, member, name) for name, member in members if name in wanted}
    return _found(values, unused)


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> Any:
    npy = numpy.lib.format
    with archive.open(member) as stream:
        header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = header(stream)
        if dtype.hasobject:
            raise InputError(f"{name} is an array of pickled objects, which are never loaded: save numbers or strings")
        if name in _SINGLE and math.prod(shape) != 1:
            return []
        at_most(math.prod(shape), MAX_ENTRIES, "entries", name)
        at_most(math.prod(shape) * dtype.itemsize, MAX_BINARY_BYTES, "bytes", name)
        stream.seek(0)
        array = npy.read_array(stream, allow_pickle=False)
    array = array.astype(str) if dtype.kind == "S" else array
    return str(array) if array.dtype.kind == "U" and not array.shape else array


def read_mat(data: bytes, entry: str | None) -> Found:
    """The variables at the top, or else the fields of a struct: the one called `entry`, or the only one."""
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("it is in the HDF5 format of MATLAB 7.3: save it again with save(..., '-v7')")
    if data.startswith(b"# "):
        raise InputError("it is in Octave's text format: save it again with save -v7")
    from exactbisim.readers.matfile import MatFile

    with _reading(".mat"):
        file = MatFile(data)
        structs = [name for name, kind in file.kinds if kind == "struct"]
        names = [name for name, _ in file.kinds]
        if entry is None and ("A" in names or not structs):
            if "A" not in names and any(kind == "object" for _, kind in file.kinds):
                raise InputError(f"there is no variable A, and {_OBJECTS}")
            wanted, unused = _split(names)
            values = {name: file.load(name, skip_large=name in _SINGLE) for name in wanted}
        else:
            fields = _fields(file, _chosen(structs, entry, dict(file.kinds)))
            wanted, unused = _split(list(fields))
            values = {name: fields[name] for name in wanted}
        values = {name: _unwrapped(value, name) for name, value in values.items()}
    return _with_vectors_turned(_found(values, unused))


def _chosen(structs: list[str], entry: str | None, kinds: dict[str, str]) -> str:
    if entry is None and len(structs) > 1:
        raise InputError(f"there is no variable A; choose a struct with entry (--entry): {listing(structs)}")
    if entry is not None and entry not in structs:
        hint = _OBJECTS if kinds.get(entry) == "object" else f"its structs are: {listing(structs)}"
        raise InputError(f"there is no struct {quoted(entry)}; {hint}")
    return entry or structs[0]


def _fields(file: Any, name: str) -> dict[str, Any]:
    struct = file.load(name)
    if struct.size != 1:
        raise InputError(f"{name} is an array of {struct.size} structs: save one of them")
    return {field: struct.flat[0][field] for field in struct.dtype.names or ()}


def _unwrapped(value: Any, name: str) -> Any:
    """Text comes as an array of one string, and a cell array as an array of arrays."""
    if not isinstance(value, numpy.ndarray):
        return value
    if value.dtype.names:
        raise InputError(f"{name} is a struct or an object, not a matrix")
    if value.dtype.kind == "U":
        return "\n".join(map(str, value.flat))
    if value.dtype.kind != "O":
        return value
    at_most(value.size, MAX_ENTRIES, "entries", name)
    if name == "levels":
        return [list(cell.flat) if cell.dtype.kind != "U" else [str(cell.flat[0])] for cell in value.flat]
    return [[cell.flat[0] if cell.size == 1 else [cell] for cell in row] for row in value]


def _with_vectors_turned(found: Found) -> Found:
    """A .mat file has no flat lists: MATLAB and SciPy both write them as rows."""
    keys, notes = dict(found.keys), found.notes
    A, B, U, levels = (list(getattr(keys.get(name), "shape", ())) for name in ("A", "B", "U", "levels"))
    if len(A) == 2 and A[0] > 1 and [1, A[0]] == B:
        keys["B"], B, notes = keys["B"].T, B[::-1], (*notes, "B is a row, and was read as a column")
    if len(U) == 2 and U[0] == 1 and (B if "B" in keys else A)[1:] == [1]:
        keys["U"] = keys["U"].T
    if len(levels) == 2 and 1 in levels and isinstance(keys["levels"], numpy.ndarray):
        keys["levels"] = keys["levels"].ravel()
    return Found(keys, notes)
