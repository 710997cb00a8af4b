"""The CSV. It holds no timings, so that equal answers give equal bytes."""

import csv
import io
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from exactbisim.model.numbers import approximate, text
from exactbisim.sweeps.folder import certificate_name
from exactbisim.sweeps.grid import Axis, exact_text
from exactbisim.sweeps.results import CERTIFIED, PointResult

NAME = "results.csv"
_COLUMNS = ("verdict", "classes", "certificate", "note")
_PAST_ANY_YEAR = 100_000


def _header(exact: Sequence[str]) -> list[str]:
    names: list[str] = []
    for name in [*exact, *(f"{name}_float" for name in exact)]:
        while name in (*names, *_COLUMNS):
            name += "_"
        names.append(name)
    return [*names[: len(exact)], *_COLUMNS, *names[len(exact) :]]


def exact_cell(value: Fraction) -> str:
    """A value that `Fraction` reads back, and that no spreadsheet takes for a date.

    They read 1/3 and 7/2023 as dates, even after a space or in quotes. No date has a part of six digits.
    """
    written = exact_text(value)
    if "/" in written and max(abs(value.numerator), value.denominator) < _PAST_ANY_YEAR:
        return f"{value.numerator * _PAST_ANY_YEAR}/{value.denominator * _PAST_ANY_YEAR}"
    return written


def table(axes: tuple[Axis, ...], results: Sequence[PointResult]) -> str:
    cells = cache(lambda value: (exact_cell(value), approximate(value, 17)))
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(_header([axis.name + end for axis in axes for end in ([""] if axis.count else ["_from", "_to"])]))
    for result in results:
        values = (x for axis, at in zip(axes, result.point) for x in ([axis.value(at)] if axis.count else at))
        exact, rounded = zip(*map(cells, values))
        classes = "" if result.classes is None else text(result.classes)
        certificate = certificate_name(axes, result.point) if result.verdict in CERTIFIED else ""
        note = " ".join(result.note.split())
        note = f"'{note}" if note.startswith(("=", "+", "-", "@")) else note  # or a spreadsheet would run it
        writer.writerow([*exact, result.verdict, classes, certificate, note, *rounded])
    return stream.getvalue()
