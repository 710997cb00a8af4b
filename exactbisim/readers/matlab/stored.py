"""What `load` finds in a file, as assignments. A variable is read only when its turn comes, and if it is needed."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from functools import partial, reduce
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.entries import Reader
from exactbisim.model.limits import MAX_ENTRIES
from exactbisim.readers.matlab.arithmetic import scalars
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, spend
from exactbisim.readers.matlab.arithmetic.values import Cell, NotDouble, Value, filled, settled
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression, Statement
from exactbisim.readers.matlab.syntax.source import table_of


def table(data: bytes) -> nodes.Table | None:
    """The matrix in a text file of plain decimals, as `save -ascii` writes it."""
    if not re.match(rb"\s*+(?:%[^\n]*+\s*+)*+[-+.\d]", data):
        return None
    return table_of(re.sub(r"%.*", "", data.decode("latin-1")).replace("\r", "\n"))


def named_after(file: str) -> str:
    """The variable that `load` makes of a text file."""
    name = re.sub(r"\W", "_", os.path.splitext(file)[0])
    return name if name[:1].isalpha() else f"X{name}"


def assignments(
    data: bytes, patterns: Sequence[str], target: Expression | None, line: int, reader: Reader
) -> Iterator[Statement]:
    """`patterns` choose among the variables, and `target` is the S of `S = load(...)`."""
    from exactbisim.readers.saved.read import listed  # which brings in NumPy

    def place(path: Sequence[str]) -> Expression:
        first, fields = (target, path) if target else (nodes.Name(path[0]), path[1:])
        return reduce(lambda base, name: nodes.Field(base, nodes.Text(name)), fields, first)

    def is_chosen(name: str) -> bool:
        return not patterns or any(fnmatchcase(name.partition(".")[0], pattern) for pattern in patterns)

    saved = {name: variable for name, variable in listed(data).items() if is_chosen(name)}
    structs = [[]] if target else [[name] for name in sorted({x.partition(".")[0] for x in saved if "." in x})]
    for path in structs:
        yield nodes.Assign(line, (place(path),), nodes.Index(nodes.Name("struct"), ()))
    sizes = {name: math.prod(variable.shape or ()) for name, variable in saved.items()}
    for name in sorted(saved, key=sizes.__getitem__):  # so that a long record cannot use up the plant's budget
        value = nodes.Stored(partial(_read, saved[name].read, sizes[name], name, reader))
        yield nodes.Assign(line, (place(name.split(".")),), value)


def _read(read: Any, size: int, name: str, reader: Reader) -> Value:
    from exactbisim.readers.saved.read import guarded

    if size > MAX_ENTRIES:
        raise Unknown(f"loads {name}, which has {size:,} entries, but the limit is {MAX_ENTRIES:,}")
    spend(size // 4)
    try:
        with guarded(".mat"):
            return _value(read(), reader)
    except InputError as error:
        raise Unknown(f"loads {name}, which cannot be read: {error}") from None


def _value(array: Any, reader: Reader) -> Value:
    import numpy

    if isinstance(array, str):
        return array
    array = numpy.asarray(array.toarray() if hasattr(array, "toarray") else array)
    if array.dtype.kind == "U" and array.size == 1:
        return str(array.flat[0])
    if array.ndim != 2:
        raise InputError("it is not a matrix")
    rows, columns = array.shape
    if array.dtype.kind == "O":
        return Cell(rows, columns, {(i, j): _value(array[i, j], reader) for i in range(rows) for j in range(columns)})
    if array.dtype.kind not in "biuf":
        raise InputError("its entries are not real numbers")
    numbers = array.astype(int) if array.dtype.kind == "b" else array
    places = ((int(i), int(j)) for i, j in numpy.argwhere(numbers))
    entries = ((at, scalars.rational(reader.rational(numbers[at]), float(numbers[at]))) for at in places)
    matrix = filled(rows, columns, entries)
    return settled(matrix) if array.dtype == float else NotDouble(matrix)
