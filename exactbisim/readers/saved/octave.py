"""Octave's text format, which its `save` writes unless told otherwise.

Each variable is a record: a line `# name: A`, a line `# type: matrix`, more such headers, and the data. A struct, a
cell array or a function handle is followed by the records inside it, with no mark of their end, so they are counted.
"""

import math
import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_ENTRIES, MAX_NESTING, at_most, quoted
from exactbisim.readers.ranges import octave_count
from exactbisim.readers.saved.variables import MAX_VARIABLES, Listing, SavedVariable, unreadable

_START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.M)
_HEADER = re.compile(r"^[#%] (\w+): (.*)\n", re.M)
_NUMBERS = re.compile(r"(float |u?int\d+ |sparse )?(complex |bool |diagonal |null_)*(matrix|scalar)|bool")
_TEXT = ("string", "sq_string", "null_string", "null_sq_string")
_HOLDERS = ("scalar struct", "struct", "class", "function handle")  # the header `length` counts their records
_RANGES = ("range", "double_range")


@dataclass(frozen=True)
class _Record:
    name: str
    kind: str
    shape: tuple[int, ...]
    data: str
    by_columns: bool
    inner: list["_Record"]


def variables(text: str) -> Listing:
    records = _Records(text + "\n")
    while record := records.next(0):
        yield from _listed(record, record.name)


class _Records:
    def __init__(self, text: str) -> None:
        self.text, self.at, self.count = text, 0, 0

    def next(self, depth: int) -> _Record | None:
        if not (start := _START.search(self.text, self.at)):
            return None
        self.count += 1
        at_most(self.count, 5 * MAX_VARIABLES, "or more variables and cells", "it")
        at_most(depth, MAX_NESTING, "levels of nesting", "it")
        name, kind, self.at = start[1].strip(), start[2].strip(), start.end()
        if kind in _TEXT:
            return _Record(name, kind, (1, 1), self._string(), False, [])
        following = _START.search(self.text, self.at)
        body = self.text[self.at : following.start() if following else None]
        headers, data = dict(_HEADER.findall(body)), re.sub(r"(?m)^[#%].*\n", "", body)
        shape: tuple[int, ...] = int(headers.get("rows", 1)), int(headers.get("columns", 1))
        if "ndims" in headers:
            sides, _, data = data.partition("\n")
            shape = tuple(map(int, sides.split()))
        if not (_NUMBERS.fullmatch(kind) or kind in (*_HOLDERS, *_RANGES, "cell", "permutation matrix")):
            raise InputError(f"{name} has Octave's type {quoted(kind)}: save just the plant's matrices, or use -v7")
        if "nnz" in headers and len(data.split()) != 3 * int(headers["nnz"]):
            raise ValueError("cut short")
        count = math.prod(shape) if kind == "cell" else int(headers.get("length", 0)) if kind in _HOLDERS else 0
        inner = []
        for _ in range(count):
            if not (record := self.next(depth + 1)):
                raise ValueError("cut short")
            inner.append(record)
        return _Record(name, kind, shape, data, "ndims" in headers, inner)

    def _string(self) -> str:
        """Its rows are taken by their lengths in bytes, since one may hold what looks like a header."""
        rows = []
        while header := _HEADER.match(self.text, self.at):
            if header[1] == "name":
                break
            self.at = header.end()
            if header[1] == "length":
                row = self.text[self.at : self.at + int(header[2])].encode()[: int(header[2])].decode(errors="ignore")
                rows.append(row)
                self.at += len(row) + 1
        return "\n".join(rows)


def _listed(record: _Record, name: str) -> Listing:
    if record.kind == "scalar struct":
        for field in record.inner:
            yield from _listed(field, f"{name}.{field.name}")
    else:
        yield name, _variable(record, name)


def _variable(record: _Record, name: str) -> SavedVariable:
    if record.kind in _TEXT:
        return SavedVariable(record.shape, lambda: record.data)
    if record.kind == "cell":
        return SavedVariable(record.shape, partial(_cells, record, name))
    if record.kind in _RANGES:
        first, last, step = map(float, record.data.split()[:3])
        length = octave_count(first, step, last) if step else max(0, int(last))  # with no step, the limit is the count
        ends = sorted((first, last)) if step else (first, first)  # Octave keeps the last value from passing the limit
        return SavedVariable((1, length), lambda: (first + step * numpy.arange(length)).clip(*ends)[None])
    if _NUMBERS.fullmatch(record.kind):
        return SavedVariable(record.shape, partial(_numbers, record))
    return unreadable(name, f"is Octave's {record.kind}: save a plain matrix, as from full(P) or ssdata(sys)")


def _cells(record: _Record, name: str) -> Any:
    cells, entries = numpy.empty(len(record.inner), dtype=object), 0
    for index, inner in enumerate(record.inner):
        cell = _variable(inner, name)
        at_most(entries := entries + math.prod(cell.shape or ()), MAX_ENTRIES, "or more entries", name)
        cells[index] = cell.read()
    return cells.reshape(record.shape, order="F")


def _number(word: str) -> complex:
    if word.startswith("("):
        return complex(*map(float, word.strip("()").split(",")))
    return math.nan if word == "NA" else float(word)


def _numbers(record: _Record) -> Any:
    words, kind = record.data.split(), record.kind
    is_whole = "int" in kind or "bool" in kind
    values = numpy.array([int(word) for word in words] if is_whole else [_number(word) for word in words])
    if "float" in kind:
        values = values.astype(numpy.complex64 if "complex" in kind else numpy.float32)
    if "sparse" not in kind and "diagonal" not in kind:
        return values.reshape(record.shape, order="F" if record.by_columns else "C")
    matrix = numpy.zeros(record.shape, values.dtype)
    if "diagonal" in kind:
        matrix[numpy.diag_indices(min(record.shape))] = values.reshape(min(record.shape))
    else:
        rows, columns, entries = values.reshape(-1, 3).T
        places = numpy.ravel_multi_index((rows.real.astype(int) - 1, columns.real.astype(int) - 1), record.shape)
        matrix.flat[places] = entries
    return matrix
