"""A, B and U in shapes that fit together, or a message that says why they do not."""

import itertools
import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.entries import Entries, Reader, comma_hint, convert, counted, rows_of, width
from exactbisim.model.limits import MAX_CHANNELS, MAX_ENTRIES, MAX_INPUTS, MAX_STATES, at_most, quoted


def state_matrix(value: Any, reader: Reader) -> Entries:
    rows, _ = rows_of(value, "A")
    at_most(len(rows), MAX_STATES, "rows (states)", "A")
    if width(rows, "A") != len(rows):
        raise InputError(f"A is {len(rows)}×{len(rows[0])}, but must be square{comma_hint(rows)}")
    return convert(rows, "A", reader.entry)


@lru_cache(maxsize=8)
def identity(size: int) -> Entries:
    return tuple(tuple(Fraction(i == j) for j in range(size)) for i in range(size))


def input_matrix(value: Any, states: int, reader: Reader) -> Entries:
    """A flat list is a column, unless there is one state."""
    if isinstance(value, str) and re.fullmatch(r"\s*[-+−]?\d+,\d+\s*", value):
        raise InputError(f"B is {quoted(value)}, which may have a decimal comma: write 0.5, or put a row in brackets")
    rows, flat = rows_of(value, "B")
    if flat and states > 1:
        rows = [[entry] for entry in rows[0]]
    at_most(width(rows, "B"), MAX_CHANNELS, "columns (channels)", "B")
    if len(rows) != states:
        hint = ": it looks transposed" if len(rows[0]) == states else ""
        if states == 1:
            hint += f"; if A stands for a multiple of the identity, write it out, as A*eye({len(rows)}) in a script"
        elif len(rows) == len(rows[0]) == 1:
            hint += f"; if B stands for a multiple of the identity, write it out, as B*eye({states}) in a script"
        raise InputError(f"B has {counted(len(rows), 'row')} but A is {states}×{states}{hint}")
    return convert(rows, "B", reader.entry)


def inputs(value: Any, channels: int, needed: str, reader: Reader) -> Entries:
    """One input a row. With one channel a flat list serves, and so does a row of text, MATLAB's flat list.

    `needed` says why there are so many channels.
    """
    rows, flat = rows_of(value, "U")
    width(rows, "U")
    if channels == 1 and len(rows) == 1 and (flat or isinstance(value, str)):
        rows, flat = [[entry] for entry in rows[0]], False
    at_most(len(rows), MAX_INPUTS, "rows (inputs)", "U")
    if flat:
        raise InputError(
            f"U is a flat list, which gives each input one entry, but {needed}: "
            "write one input a row, or give levels for each channel"
        )
    if len(rows[0]) != channels:
        hint = ": U looks transposed; write one input a row" if len(rows) == channels else comma_hint(rows)
        raise InputError(f"U has {counted(len(rows[0]), 'entry', 'entries')} in a row, but {needed}{hint}")
    return convert(rows, "U", reader.entry)


def product_of_levels(value: Any, channels: int, reader: Reader) -> Entries:
    """Every choice of one level for each channel, the last varying fastest. A single list serves all channels."""
    rows, flat = rows_of(value, "levels")
    shared = len(rows) == 1 and (flat or isinstance(value, str))
    if not shared and len(rows) != channels:
        raise InputError(f"levels has {counted(len(rows), 'list')}, but the system has {counted(channels, 'channel')}")
    if not all(map(len, rows)):
        raise InputError(f"levels: channel {[len(row) for row in rows].index(0) + 1} has no level")
    copies = channels if shared else 1
    count = math.prod(map(len, rows)) ** copies
    if count > MAX_INPUTS:
        many = f"{count:,}" if count < 10**12 else "more than 10^12"
        raise InputError(f"levels gives {many} inputs, but the limit is {MAX_INPUTS:,}")
    at_most(count * channels, MAX_ENTRIES, "entries", "the product of levels")
    return tuple(itertools.product(*convert(rows, "levels", reader.entry), repeat=copies))
