""".mat files of the versions 4 to 7, read by SciPy one variable at a time.

SciPy's compiled reader trusts the type codes and sizes in the file: a damaged one can crash the interpreter, and a
small one can unpack to gigabytes. So the tags of the level 5 format are walked here first. A file is a list of
elements, each a type code and a body. The body of an array is a list of elements again: its flags, its shape, its
name, and its data.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_BINARY_BYTES, MAX_ENTRIES, MAX_NESTING, at_most
from exactbisim.readers.saved.variables import OBJECTS, Listing, SavedVariable, unpacked, unreadable

_HEADER = 128
_BYTES, _MATRIX, _COMPRESSED = 1, 14, 15
_DATA_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _DOUBLE, _LAST_NUMERIC, _OPAQUE = 1, 2, 3, 4, 5, 6, 15, 17
_PARTS_BEFORE_CHILDREN = {_CELL: 3, _STRUCT: 5, _OBJECT: 6}  # flags, shape, name; a class; the fields' width and names

Element = tuple[int, memoryview]


def variables(data: bytes) -> Listing:
    if 0 not in data[:4]:
        return _Level5(data).variables()
    import scipy.io

    # Level 4 has only numbers and text, which SciPy reads in plain Python.
    found = scipy.io.whosmat(io.BytesIO(data))
    return [(name, SavedVariable(tuple(map(int, shape)), partial(_by_scipy, data, name))) for name, shape, _ in found]


def _by_scipy(data: bytes, name: str) -> Any:
    import scipy.io

    value = scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]
    _check_indices(value)
    return "\n".join(map(str, value.flat)) if value.dtype.kind == "U" else value


def _check_indices(value: Any) -> None:
    """SciPy would follow a sparse matrix's indices out of bounds."""
    if hasattr(value, "check_format"):
        value.check_format(full_check=True)
    elif value.dtype.hasobject:
        for cell in value.flat:
            _check_indices(cell)


class _Level5:
    def __init__(self, data: bytes) -> None:
        if data[126:_HEADER] not in (b"IM", b"MI"):
            raise ValueError("no header")
        self.data, self.order = data, "<" if data[126:_HEADER] == b"IM" else ">"
        self.is_by_octave = b"Octave" in data[:_HEADER]
        self.room = MAX_BINARY_BYTES  # for all structs together, which must be unpacked to be listed

    def variables(self) -> Listing:
        for element in self._elements(memoryview(self.data)[_HEADER:]):
            code, body = element
            start = memoryview(zlib.decompressobj().decompress(body, 1024))[8:] if code == _COMPRESSED else body
            if name := self._head(self._elements(start))[3]:  # the one without a name holds the insides of objects
                yield from self._listed(name, start, element)

    def _listed(self, name: str, start: memoryview, element: Element) -> Listing:
        """`start` is the beginning of the element's array, unpacked."""
        kind, _, shape, _ = self._head(self._elements(start)) if start else (_CELL, False, (0, 0), "")
        if kind == _OBJECT or kind > _LAST_NUMERIC:
            yield name, unreadable(name)
        elif kind != _STRUCT:
            yield name, SavedVariable(shape, partial(self._read, name, element))
        elif math.prod(shape) != 1 or name.count(".") >= MAX_NESTING:
            yield name, unreadable(name, f"is an array of {math.prod(shape)} structs: save one of them")
        else:
            yield from self._fields(name, element)

    def _fields(self, name: str, element: Element) -> Listing:
        try:
            body = self._body(name, element, self.room)
        except InputError:
            self.room = 0
            yield name, unreadable(name, "is too large once unpacked: save the plant in a file of its own")
            return
        self.room -= len(body) if element[0] == _COMPRESSED else 0
        _, _, _, (_, length), (_, names), *children = self._elements(body)
        (width,) = struct.unpack(f"{self.order}I", length)
        for at, child in zip(range(0, len(names), width or 1), children, strict=True):
            field = bytes(names[at : at + width]).partition(b"\0")[0].decode("latin-1")
            yield from self._listed(f"{name}.{field}", child[1], (_MATRIX, child[1]))

    def _body(self, name: str, element: Element, limit: int) -> memoryview:
        code, body = element
        return next(self._elements(memoryview(unpacked(body, name, limit))))[1] if code == _COMPRESSED else body

    def _read(self, name: str, element: Element) -> Any:
        """Hand SciPy a file that holds this array alone, and under a name, which a struct's field lacks."""
        if not (body := self._body(name, element, MAX_BINARY_BYTES)):
            return []
        self._vet(body, name, 0)
        flags, shape, _, *rest = self._elements(body)
        named = b"".join(self._packed(*part) for part in (flags, shape, (_BYTES, memoryview(b"x")), *rest))
        value = _by_scipy(self.data[:_HEADER] + self._packed(_MATRIX, memoryview(named)), "x")
        is_double = self._head(self._elements(body))[0] == _DOUBLE  # MATLAB packs whole doubles as small integers
        return value.astype(float) if is_double and value.dtype.kind in "iu" else value

    def _packed(self, code: int, body: memoryview) -> bytes:
        return struct.pack(f"{self.order}II", code, len(body)) + body + bytes(-len(body) % 8)

    def _elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            code, start, end, at = self._tag(data, at)
            yield code, data[start:end]

    def _tag(self, data: memoryview, at: int, depth: int = 0) -> tuple[int, int, int, int]:
        """An element's code, where its body starts and ends, and where the next element starts."""
        code, size = struct.unpack_from(f"{self.order}II", data, at)
        small = code >> 16  # up to four bytes of data share the tag's eight
        code, size, start = (code & 0xFFFF, small, at + 4) if small else (code, size, at + 8)
        end = start + size
        if code == _MATRIX and size and self.is_by_octave and depth < MAX_NESTING:
            end = self._true_end(data, start, depth) or end
        if end > len(data) or small > 4:
            raise ValueError("cut short")
        return code, start, end, end if code == _COMPRESSED else at + -(-(end - at) // 8) * 8

    def _true_end(self, data: memoryview, at: int, depth: int) -> int | None:
        """Octave misstates the size of an object, and so of what holds one. The end is found by walking its parts."""
        kind = struct.unpack_from(f"{self.order}I", data, at + 8)[0] & 0xFF
        if kind not in _PARTS_BEFORE_CHILDREN:
            return None
        parts = []
        for _ in range(_PARTS_BEFORE_CHILDREN[kind]):
            _, start, end, at = self._tag(data, at, MAX_NESTING)
            parts.append(data[start:end])
        count = math.prod(side for (side,) in struct.iter_unpack(f"{self.order}I", parts[1][:128]))
        fields = 1 if kind == _CELL else len(parts[-1]) // (struct.unpack(f"{self.order}I", parts[-2])[0] or 1)
        for _ in range(count * fields):
            at = self._tag(data, at, depth + 1)[3]
        return at

    def _head(self, parts: Iterator[Element]) -> tuple[int, bool, tuple[int, ...], str]:
        """The class of an array, whether it is complex, its shape, and its name."""
        flags, _ = struct.unpack(f"{self.order}II", next(parts)[1])
        sides = () if flags & 0xFF == _OPAQUE else struct.iter_unpack(f"{self.order}I", next(parts)[1][:128])
        shape = tuple(side for (side,) in sides)
        return flags & 0xFF, bool(flags & 0x800), shape, bytes(next(parts)[1]).decode("latin-1")

    def _vet(self, body: memoryview, name: str, depth: int) -> None:
        """Every array must have just the parts that its class calls for, each of a known type."""
        if not body:
            return
        parts = self._elements(body)
        kind, is_complex, shape, _ = self._head(parts)
        if kind in (_STRUCT, _OBJECT) or kind > _LAST_NUMERIC:
            raise InputError(f"{name} holds a struct or an object. {OBJECTS}")
        at_most(depth, MAX_NESTING, "levels of nesting", name)
        at_most(math.prod(max(side, 1) for side in shape), MAX_ENTRIES, "entries", name)
        rest = list(parts)
        if kind == _CELL:
            sound = len(rest) == math.prod(shape) and all(code == _MATRIX for code, _ in rest)
            for _, child in rest if sound else ():
                self._vet(child, name, depth + 1)
        else:
            count = 1 if kind == _CHAR else (3 if kind == _SPARSE else 1) + is_complex
            sound = kind > 0 and len(rest) == count and all(code in _DATA_TYPES for code, _ in rest)
        if not sound:
            raise ValueError(f"{name} is malformed")
