"""NumPy's .npz files. No pickle is ever loaded."""

import io
import math
import zipfile
from functools import partial
from typing import Any

from numpy.lib import format as npy

from exactbisim.model.limits import MAX_BINARY_BYTES, at_most
from exactbisim.readers.saved.variables import Listing, SavedVariable, unreadable


def variables(data: bytes) -> Listing:
    archive = zipfile.ZipFile(io.BytesIO(data))
    for member in archive.infolist():
        name = member.filename.removesuffix(".npy")
        try:
            with archive.open(member) as stream:
                is_first_version = npy.read_magic(stream) == (1, 0)
                shape, _, dtype = (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)
        except ValueError:
            yield name, unreadable(name, "is damaged, or is not an array")
            continue
        if dtype.hasobject:
            cause = "is an array of pickled objects, which are never loaded: save numbers or strings"
            yield name, unreadable(name, cause)
        else:
            size = math.prod(shape) * dtype.itemsize
            yield name, SavedVariable(shape or (1, 1), partial(_array, archive, member, name, size))


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, size: int) -> Any:
    at_most(size, MAX_BINARY_BYTES, "bytes", name)
    with archive.open(member) as stream:
        array = npy.read_array(stream, allow_pickle=False)
    array = array.astype(str) if array.dtype.kind == "S" else array
    return str(array) if array.dtype.kind == "U" and not array.shape else array
