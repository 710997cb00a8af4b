""".mat files of version 7.3, which are HDF5 files, read by h5py.

MATLAB stores by columns, so each array is transposed here. A struct is a group, and so is a sparse matrix. The
attribute `MATLAB_class` tells numbers from text, cells and objects. HDF5 can point into other files, and such a
pointer is never followed.
"""

import io
import math
from functools import partial
from typing import Any

import numpy

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_BINARY_BYTES, MAX_ENTRIES, MAX_NESTING, at_most
from exactbisim.readers.saved.variables import Listing, SavedVariable, unreadable

_NUMBERS = ("double", "single", "logical", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)))


def variables(data: bytes) -> Listing:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "it is in MATLAB's format 7.3, which needs h5py: run pip install 'exactbisim[mat73]', "
            "or save it again with save(..., '-v7')"
        ) from None
    try:
        file = h5py.File(io.BytesIO(data), "r")
    except OSError:
        raise InputError("it is a damaged file of MATLAB's format 7.3: save it again, best with -v7") from None
    return _fields(file, "")


def _members(group: Any) -> dict[str, Any]:
    """Without the links to elsewhere, and the groups `#refs#` and `#subsystem#`, which hold insides."""
    own = (name for name in group if type(group.get(name, getlink=True)).__name__ == "HardLink")
    return {name: group[name] for name in own if not name.startswith("#")}


def _kind(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", b"")
    return kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)


def _fields(group: Any, prefix: str) -> Listing:
    at_most(prefix.count("."), MAX_NESTING, "levels of nesting", "it")
    for field, node in _members(group).items():
        if _kind(node) == "struct" and not hasattr(node, "shape"):
            yield from _fields(node, f"{prefix}{field}.")
        else:
            yield prefix + field, _variable(node, prefix + field, (*_NUMBERS, "char", "cell"))


def _variable(node: Any, name: str, kinds: tuple[str, ...]) -> SavedVariable:
    if not _kind(node):
        return unreadable(name, "is a field of an array of structs, or was not written by MATLAB: save plain matrices")
    if _kind(node) not in kinds:
        return unreadable(name)
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), len(_members(node)["jc"]) - 1
        return SavedVariable(shape, partial(_sparse, _members(node), shape, name))
    if node.attrs.get("MATLAB_empty"):
        return SavedVariable((0, 0), lambda: "" if _kind(node) == "char" else numpy.zeros((0, 0)))
    return SavedVariable(node.shape[::-1], partial(_array, node, name))


def _contents(dataset: Any, name: str) -> Any:
    if dataset.external or dataset.is_virtual:
        raise InputError(f"{name} lies in another file, which is never opened")
    at_most(dataset.size, MAX_ENTRIES + 1, "entries", name)
    at_most(math.prod(dataset.chunks or dataset.shape) * dataset.dtype.itemsize, MAX_BINARY_BYTES, "bytes", name)
    array = numpy.asarray(dataset[()]).T
    return array["real"] + 1j * array["imag"] if array.dtype.names else array


def _array(dataset: Any, name: str) -> Any:
    array = _contents(dataset, name)
    if _kind(dataset) == "char":
        return "\n".join(row.astype("<u2").tobytes().decode("utf-16-le") for row in array)
    if _kind(dataset) != "cell":
        return array
    cells, entries = numpy.empty(array.shape, dtype=object), 0
    for place, reference in numpy.ndenumerate(array):
        cell = _variable(dataset.file[reference], name, (*_NUMBERS, "char"))
        at_most(entries := entries + math.prod(cell.shape or ()), MAX_ENTRIES, "or more entries", name)
        cells[place] = cell.read()
    return cells


def _sparse(parts: dict[str, Any], shape: tuple[int, int], name: str) -> Any:
    """`ir` has the row of each entry in `data`, and `jc` where each column begins. A zero matrix has only `jc`."""
    if "data" not in parts:
        return numpy.zeros(shape)
    values, rows, starts = (_contents(parts[key], name).ravel() for key in ("data", "ir", "jc"))
    count = int(starts[-1])
    columns = numpy.searchsorted(starts, numpy.arange(min(count, len(values))), side="right") - 1
    matrix = numpy.zeros(shape, values.dtype)
    matrix[rows[:count], columns] = values[:count]
    return matrix
