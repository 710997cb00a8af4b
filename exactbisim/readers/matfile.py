"""The variables of a .mat file, one at a time, each vetted before SciPy reads it.

SciPy's compiled reader trusts the type codes and sizes in the file: a damaged one can crash the interpreter, and a
small one can unpack to gigabytes. So the tags of the level 5 format are walked here first.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import scipy.io

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_BINARY_BYTES, MAX_ENTRIES, MAX_NESTING, at_most

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _LAST_NUMERIC, _OPAQUE = 1, 2, 3, 4, 5, 15, 17


class MatFile:
    """`kinds` pairs each variable's name with "struct", "object" or "array"."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._level_4 = 0 in data[:4]  # only numbers and text, which SciPy reads in plain Python
        self._elements: dict[str, tuple[int, memoryview]] = {}
        self.kinds: list[tuple[str, str]] = []
        self._sizes: dict[str, int] = {}
        if self._level_4:
            for name, shape, _ in scipy.io.whosmat(io.BytesIO(data)):
                self.kinds.append((name, "array"))
                self._sizes[name] = math.prod(map(int, shape))
            return
        if data[126:_HEADER] not in (b"IM", b"MI"):
            raise ValueError("no header")
        self._order = "<" if data[126:_HEADER] == b"IM" else ">"
        for code, body in self._walk(memoryview(data)[_HEADER:]):
            start = memoryview(zlib.decompressobj().decompress(body, 1024))[8:] if code == _COMPRESSED else body
            kind, _, size, name = self._head(self._walk(start))
            if name:  # the one without a name holds the insides of objects
                label = (
                    "struct" if kind == _STRUCT else "object" if kind == _OBJECT or kind > _LAST_NUMERIC else "array"
                )
                self.kinds.append((name, label))
                self._elements[name], self._sizes[name] = (code, body), size

    def load(self, name: str, skip_large: bool = False) -> Any:
        if skip_large and self._sizes[name] > 10_000:
            return []
        at_most(self._sizes[name], MAX_ENTRIES, "entries", name)
        if self._level_4:
            return scipy.io.loadmat(io.BytesIO(self._data), variable_names=[name])[name]
        code, body = self._elements[name]
        if code == _COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(body, MAX_BINARY_BYTES)
            if len(unpacked) == MAX_BINARY_BYTES:
                raise InputError(f"{name} is too large once unpacked: the limit is {MAX_BINARY_BYTES // 2**20} MiB")
            if not unpacker.eof:
                raise ValueError("cut short")
            _, body = next(self._walk(memoryview(unpacked)))
        self._vet(body, name, 0)
        alone = self._data[:_HEADER] + struct.pack(f"{self._order}II", _MATRIX, len(body)) + body
        value = scipy.io.loadmat(io.BytesIO(alone))[name]
        _check_indices(value)
        return value

    def _walk(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            code, size = struct.unpack_from(f"{self._order}II", data, at)
            small = code >> 16  # up to four bytes of data share the tag's eight
            code, size, start = (code & 0xFFFF, small, at + 4) if small else (code, size, at + 8)
            if start + size > len(data) or small > 4:
                raise ValueError("cut short")
            yield code, data[start : start + size]
            at = start + size if code == _COMPRESSED else at + -(-(start + size - at) // 8) * 8

    def _head(self, parts: Iterator[tuple[int, memoryview]]) -> tuple[int, bool, int, str]:
        """The class of an array, whether it is complex, its number of entries, and its name."""
        flags, _ = struct.unpack(f"{self._order}II", next(parts)[1])
        shape = () if flags & 0xFF == _OPAQUE else struct.iter_unpack(f"{self._order}I", next(parts)[1][:128])
        size = math.prod(max(side, 1) if flags & 0xFF == _SPARSE else side for (side,) in shape)
        return flags & 0xFF, bool(flags & 0x800), size, bytes(next(parts)[1]).decode("latin-1")

    def _vet(self, body: memoryview, name: str, depth: int) -> None:
        """Every array must have just the parts that its class calls for, each of a known type."""
        if not body:
            return
        parts = self._walk(body)
        kind, is_complex, size, _ = self._head(parts)
        if kind == _OBJECT or kind > _LAST_NUMERIC:
            raise InputError(
                f"{name} is or holds a MATLAB object, such as a string, a sym or an ss, which cannot be read outside "
                "MATLAB: save plain matrices, and text in single quotes"
            )
        at_most(depth, MAX_NESTING, "levels of nesting", name)
        rest = list(parts)
        if kind in (_CELL, _STRUCT):
            at_most(size, MAX_ENTRIES, "entries", name)
            fields = len(rest[1][1]) // struct.unpack(f"{self._order}I", rest[0][1])[0] if kind == _STRUCT else 1
            children = rest[2:] if kind == _STRUCT else rest
            sound = len(children) == size * fields and all(code == _MATRIX for code, _ in children)
            for _, child in children if sound else ():
                self._vet(child, name, depth + 1)
        else:
            count = 1 if kind == _CHAR else (3 if kind == _SPARSE else 1) + is_complex
            sound = kind > 0 and len(rest) == count and all(code in _DATA_TYPES for code, _ in rest)
            sound &= size <= max(len(body), MAX_ENTRIES) or kind == _SPARSE
        if not sound:
            raise ValueError(f"{name} is malformed")


def _check_indices(value: Any) -> None:
    """SciPy would follow a sparse matrix's indices out of bounds."""
    if hasattr(value, "check_format"):
        value.check_format(full_check=True)
    elif value.dtype.hasobject:
        for item in value.flat:
            for part in item if value.dtype.names else [item]:
                if part is not None:
                    _check_indices(part)
