"""The CSV. It holds no timings, so that equal answers give equal bytes."""

import csv
import io
from collections.abc import Sequence
from fractions import Fraction

from exactbisim.model.numbers import approximate, text
from exactbisim.sweep.folder import certificate_name
from exactbisim.sweep.grid import Axis, exact_text
from exactbisim.sweep.results import CERTIFIED, PointResult

NAME = "results.csv"
_COLUMNS = ("verdict", "classes", "certificate", "note")
_PAST_ANY_YEAR = 100_000


def _header(axes: tuple[Axis, ...]) -> list[str]:
    names: list[str] = []
    for name in [axis.name for axis in axes] + [f"{axis.name}_float" for axis in axes]:
        while name in (*names, *_COLUMNS):
            name += "_"
        names.append(name)
    return [*names[: len(axes)], *_COLUMNS, *names[len(axes) :]]


def exact_cell(value: Fraction) -> str:
    """A value that `Fraction` reads back, and that no spreadsheet takes for a date.

    They read 1/3 and 7/2023 as dates, even after a space or in quotes. No date has a part of six digits.
    """
    written = exact_text(value)
    if "/" in written and max(abs(value.numerator), value.denominator) < _PAST_ANY_YEAR:
        return f"{value.numerator * _PAST_ANY_YEAR}/{value.denominator * _PAST_ANY_YEAR}"
    return written


def table(axes: tuple[Axis, ...], results: Sequence[PointResult]) -> str:
    values = [[(exact_cell(v), approximate(v, 17)) for v in map(axis.value, range(axis.count))] for axis in axes]
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(_header(axes))
    for result in results:
        exact, rounded = zip(*(column[index] for column, index in zip(values, result.point)))
        classes = "" if result.classes is None else text(result.classes)
        certificate = certificate_name(axes, result.point) if result.verdict in CERTIFIED else ""
        note = " ".join(result.note.split())
        note = f"'{note}" if note.startswith(("=", "+", "-", "@")) else note  # or a spreadsheet would run it
        writer.writerow([*exact, result.verdict, classes, certificate, note, *rounded])
    return stream.getvalue()
