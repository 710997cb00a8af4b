"""Python values into entries: each is a `Fraction`, or the text of an expression that is not a rational constant.

`exact_number`, `exact_vector`, `exact_matrix` and `gaussian_matrix` are for values that must be rational.
"""

import itertools
import numbers
import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextvars import ContextVar
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

from exactbisim.errors import InputError
from exactbisim.model.expressions.intervals import text_from_ball
from exactbisim.model.expressions.literal import split_rows
from exactbisim.model.expressions.parser import PLAIN_DECIMAL, from_decimal, parse, plain
from exactbisim.model.expressions.terms import fold, fold_complex, toleranced
from exactbisim.model.expressions.values import Term
from exactbisim.model.limits import MAX_ENTRIES, Refusal, at_most, bounded, quoted
from exactbisim.model.numbers import Matrix, Vector

Entry: TypeAlias = Fraction | str
Entries: TypeAlias = tuple[tuple[Entry, ...], ...]
Rows: TypeAlias = Sequence[Sequence[Any]]
T = TypeVar("T")

_ZERO = Fraction(0)
FLOATS = ("shortest", "binary")
_RATIO = re.compile(r"(-?[0-9]{1,500})(?:/([1-9][0-9]{0,500}))?")
_DECIMAL = re.compile(PLAIN_DECIMAL)
_NONZERO = r"(?=[0-9.]*[1-9])[0-9]{1,40}(?:\.[0-9]{1,40})?(?:[eE][+-]?[0-9]{1,2})?"
_TOLERANCED = re.compile(rf"(-?{_NONZERO}) *(?:\+/-|±) *({_NONZERO})(%?)")
# Told what is being read, a row at a time. It is found here, since every way of making a System leads to `convert`.
PROGRESS: ContextVar[Callable[[str], None] | None] = ContextVar("progress", default=None)
_NO_UNITS = "give plain numbers, in the units that A and B assume, such as seconds"
_NOTES = {
    "shortest": "binary floats were read as their shortest decimals, so 0.1 is 1/10; "
    'floats="binary" (--floats binary) takes their exact values',
    "binary": "binary floats were read as their exact values, so 0.1 is slightly more than 1/10",
}


class Reader:
    """Converts single values, and remembers whether a binary float was among them."""

    def __init__(self, floats: str) -> None:
        if not isinstance(floats, str) or floats not in FLOATS:
            raise InputError(f'floats is {quoted(floats)}, but must be "shortest" or "binary"')
        self.floats, self.saw_float = floats, False

    @property
    def notes(self) -> tuple[str, ...]:
        return (_NOTES[self.floats],) if self.saw_float else ()

    def entry(self, value: Any) -> Entry:
        if isinstance(value, str):
            return _from_text(value)
        if type(value) is float:
            return self.float(value)
        if type(value) is Decimal:
            return from_decimal(value)
        if type(value) in (Fraction, int):
            return bounded(Fraction(value) if type(value) is int else value)
        if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
            raise Refusal(f"{value} is a truth value, not a number")
        if isinstance(value, Decimal):
            return from_decimal(value)
        if _has_unit(value):
            raise Refusal(f"{quoted(value)} has a unit: {_NO_UNITS}")
        if hasattr(value, "free_symbols"):  # SymPy, or a subclass defined elsewhere
            from exactbisim.model.symbolic import text_from_sympy

            return _from_text(text_from_sympy(value, self.float, self.floats == "binary"))
        if isinstance(value, numbers.Rational) or type(value).__name__ in ("fmpz", "fmpq"):
            return bounded(Fraction(int(value.numerator), int(value.denominator)))
        if type(value).__name__ == "arb":
            return _from_text(text_from_ball(value))
        if isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio"):
            return self.float(value)
        if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
            if value.imag:
                raise Refusal(f"{value} is complex, but entries must be real")
            return self.entry(value.real)
        if getattr(value, "shape", None) == () and type(value).__name__ == "ndarray":
            return self.entry(value[()])
        found = "nothing" if value is None else "a list" if _is_list(value) else f"a {type(value).__name__}"
        raise Refusal(f"expected a number or an expression, but found {found}")

    def float(self, value: Any) -> Fraction:
        """NumPy's str, unlike its repr, is the shortest decimal for the float's own width."""
        if not value:
            return _ZERO
        shortest = from_decimal(Decimal(float.__repr__(value) if isinstance(value, float) else _shortest(value)))
        if self.saw_float and self.floats == "shortest":
            return shortest
        exact = Fraction(*value.as_integer_ratio())
        self.saw_float |= exact != shortest or exact.denominator != 1
        return shortest if self.floats == "shortest" else bounded(exact)

    def rational(self, value: Any) -> Fraction:
        entry = self.entry(value)
        result = fold(parse(entry).tree, {}) if isinstance(entry, str) else entry
        if not isinstance(result, Fraction):
            raise Refusal(f"{quoted(entry)} is not an exact rational; write a decimal or a fraction")
        return result

    def gaussian(self, value: Any) -> tuple[Fraction, Fraction]:
        if isinstance(value, Mapping):
            if not value or not set(value) <= {"re", "im"}:
                raise Refusal('a complex entry has the keys "re" and "im", and no others')
            return self.rational(value.get("re", 0)), self.rational(value.get("im", 0))
        if isinstance(value, str):
            return fold_complex(parse(_explicit_unit(value)).tree)
        if _library(value) == "sympy" and hasattr(value, "as_real_imag"):
            real, imaginary = value.as_real_imag()
            return self.rational(real), self.rational(imaginary)
        if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
            return self.rational(value.real), self.rational(value.imag)
        return self.rational(value), Fraction(0)


def _shortest(value: Any) -> str:
    if _library(value) != "numpy":
        raise Refusal(f"cannot read a {type(value).__name__}; give it as a string")
    import numpy

    return numpy.format_float_scientific(value, unique=True)


def _explicit_unit(written: str) -> str:
    """1/3j is j/3 here, as in print, and not Python's 1/(3j)."""
    return re.sub(r"(?<=[0-9.)])\s*[ijIJ]\b", "*i", plain(written))


def _from_text(written: str) -> Entry:
    if ratio := _RATIO.fullmatch(written):
        return Fraction(int(ratio[1]), int(ratio[2] or 1))
    if _DECIMAL.fullmatch(written):
        return from_decimal(Decimal(written))
    if found := _TOLERANCED.fullmatch(written):
        return f"{found[1]} +/- {found[2]}{found[3]}"
    return _from_expression(written)


def plain_tolerance(entry: str) -> Term | None:
    """The value of an entry such as "0.49 +/- 0.01" or "10 +/- 5%", which needs no parser."""
    found = _TOLERANCED.fullmatch(entry)
    if not found:
        return None
    return toleranced(from_decimal(Decimal(found[1])), from_decimal(Decimal(found[2])), is_percent=bool(found[3]))


@lru_cache(maxsize=4096)
def _from_expression(written: str) -> Entry:
    expression = parse(str(written))
    if not expression.names and isinstance(value := fold(expression.tree, {}), Fraction):
        return value
    return expression.text


def _library(value: Any) -> str:
    return str(type(value).__module__).partition(".")[0]


def _has_unit(value: Any) -> bool:
    """A time span, or a quantity of Pint or Astropy. NumPy would drop the unit without a word."""
    if isinstance(value, timedelta) or getattr(getattr(value, "dtype", None), "kind", "") == "m":
        return True
    return _library(value) != "pandas" and (hasattr(value, "units") or hasattr(value, "unit"))


def _is_list(value: Any) -> bool:
    if type(value) in (list, tuple):
        return True
    if isinstance(value, str | bytes | bytearray | Mapping):
        return False
    return isinstance(value, Sequence | Set | Iterator) or hasattr(value, "nrows") or bool(getattr(value, "shape", ()))


def _items(value: Any, place: str) -> Sequence[Any]:
    """The items of a list or the rows of a matrix, counted before anything is copied."""
    if isinstance(value, Set):
        try:
            value = sorted(value)  # the same order under any hash seed
        except TypeError:
            raise InputError(f"{place} is a set whose items have no order; use a list") from None
    if not isinstance(value, list | tuple) and isinstance(value, Sequence | Iterator):
        value = list(itertools.islice(value, MAX_ENTRIES + 1))
        at_most(len(value), MAX_ENTRIES, "or more entries", place)
    if isinstance(value, list | tuple):
        at_most(len(value), MAX_ENTRIES, "entries", place)
        return value
    if _has_unit(value):
        raise InputError(f"{place} has a unit: {_NO_UNITS}")
    shape = (value.nrows(), value.ncols()) if hasattr(value, "nrows") else tuple(value.shape)
    if len(shape) > 2:
        raise InputError(f"{place} has {len(shape)} dimensions, but a matrix has two")
    at_most(max(shape[0], 1) * max(shape[-1] if len(shape) == 2 else 1, 1), MAX_ENTRIES, "entries", place)
    if _library(value) in ("sympy", "flint"):
        if not hasattr(value, "tolist"):
            raise InputError(f"{place} is a {type(value).__name__}, but its entries must be written out")
        return list(value.tolist())
    import numpy

    if numpy.ma.is_masked(value):
        raise InputError(f"{place} has masked entries")
    array = numpy.asarray(value.toarray() if hasattr(value, "toarray") else value)
    # Python's own numbers are read faster, but a narrower float would get another shortest decimal.
    return list(array.tolist() if array.dtype == float or array.dtype.kind in "iu" else array)


def rows_of(value: Any, place: str) -> tuple[Rows, bool]:
    """The unconverted rows, and whether it was a flat list or a lone value, which comes back as one row."""
    if isinstance(value, str):
        rows, flat = placed(value, place, split_rows), False
    else:
        rows, flat = _nested(_items(value, place) if _is_list(value) else [value], place)
    if not any(map(len, rows)):
        raise InputError(f"{place} is empty")
    return rows, flat


def _nested(items: Sequence[Any], place: str) -> tuple[list[Any], bool]:
    nested = [_is_list(item) for item in items]
    if not any(nested):
        return [items], True
    if not all(nested):
        raise InputError(f"{place} mixes rows and single entries: item {nested.index(False) + 1} is not a list")
    rows, count = [], 0
    for item in items:
        row = _items(item, place)
        if place == "U" and len(getattr(item, "shape", ())) == 2 and 1 in item.shape:  # a list of column vectors
            row = [entry for part in row for entry in part]
        rows.append(row)
        at_most(count := count + len(row), MAX_ENTRIES, "or more entries", place)
    return rows, False


def width(rows: Rows, place: str) -> int:
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{place} has ragged rows: row {number} has {counted(len(row), 'entry', 'entries')} "
                f"but row 1 has {len(rows[0])}{comma_hint(rows)}"
            )
    return len(rows[0])


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def comma_hint(rows: Rows) -> str:
    """A decimal comma splits a number into two integers, which shows only as a wrong shape."""
    longest = max(rows, key=len)
    whole = len(longest) > 1 and all(type(x) is int or (isinstance(x, str) and _RATIO.fullmatch(x)) for x in longest)
    return "; if a decimal comma split a number, write 0.5 for 0,5" if whole else ""


def convert(rows: Rows, place: str, each: Callable[[Any], T]) -> tuple[tuple[T, ...], ...]:
    try:
        return tuple([tuple(map(each, row)) for row in _shown(rows, place)])
    except Refusal:
        for i, row in enumerate(rows, 1):  # only now is it worth keeping count
            for j, value in enumerate(row, 1):
                lone = len(rows) == len(row) == 1
                placed(value, place if lone else f"{place}, row {i}, column {j}", each)
        raise


def _shown(rows: Rows, place: str) -> Iterator[Sequence[Any]]:
    show = PROGRESS.get()
    for number, row in enumerate(rows, 1):
        if show:
            show(f"reading {place}, row {number} of {len(rows)}")
        yield row


def placed(value: Any, place: str, each: Callable[[Any], T]) -> T:
    try:
        return each(value)
    except Refusal as cause:
        raise InputError(f"{place}: {cause}") from None


def exact_number(value: Any, place: str, floats: str = "shortest") -> Fraction:
    return placed(value, place, Reader(floats).rational)


def exact_vector(value: Any, place: str, floats: str = "shortest") -> Vector:
    """A list, a row or a column."""
    if isinstance(value, Set):
        raise InputError(f"{place} is a set, which has no order; use a list")
    rows, _ = rows_of(value, place)
    if width(rows, place) > 1 and len(rows) > 1:
        raise InputError(f"{place} is a {len(rows)}×{len(rows[0])} matrix, not a vector{comma_hint(rows)}")
    each = Reader(floats).rational
    values = [x for row in rows for x in row]
    return tuple(placed(x, f"{place}, entry {i}" if len(values) > 1 else place, each) for i, x in enumerate(values, 1))


def exact_matrix(value: Any, place: str, floats: str = "shortest") -> Matrix:
    """A flat list is one row."""
    rows, _ = rows_of(value, place)
    width(rows, place)
    return convert(rows, place, Reader(floats).rational)


def gaussian_matrix(value: Any, place: str, floats: str = "shortest") -> tuple[Matrix, Matrix]:
    """The real and the imaginary part."""
    rows, _ = rows_of(value, place)
    width(rows, place)
    pairs = convert(rows, place, Reader(floats).gaussian)
    return tuple(tuple(z[0] for z in row) for row in pairs), tuple(tuple(z[1] for z in row) for row in pairs)
