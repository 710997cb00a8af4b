"""A transfer function with one input into A and B, in the state that `tf2ss` gives.

Every minimal choice of state gives the same verdict. This one is always controllable, and is minimal once the factors
that the numerator and the denominator share are cancelled. So the numerator plays no other part.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from flint import fmpq_poly

from exactbisim.errors import InputError
from exactbisim.model import attached
from exactbisim.model.entries import Entries, Entry, Reader, counted, placed, rows_of
from exactbisim.model.exact import to_fmpq, to_fraction
from exactbisim.model.expressions.parser import NAME, parse
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.values import Value
from exactbisim.model.limits import MAX_STATES, at_most, quoted
from exactbisim.model.numbers import readable, text

Coefficients: TypeAlias = tuple[Entry, ...]  # highest power first

_STATE = (
    "the transfer function was given the state that tf2ss gives it: the verdict is the same for every minimal "
    "choice of state, but the classes are in this one"
)
_NOT_CANCELLED = (
    "some coefficients are not rational, so no common factor of the numerator and the denominator was cancelled; "
    "if they have one, the state is not minimal"
)


@dataclass(frozen=True)
class Transfer:
    """One numerator for each output, over a common denominator."""

    numerators: tuple[Coefficients, ...]
    denominator: Coefficients

    @property
    def expressions(self) -> list[str]:
        return [entry for row in (*self.numerators, self.denominator) for entry in row if isinstance(entry, str)]


@dataclass(frozen=True)
class Realisation:
    A: Entries
    B: Entries
    notes: tuple[str, ...]


def coefficients(given: Any, key: str, reader: Reader) -> Coefficients:
    rows, _ = rows_of(given, key)
    if len(rows) > 1:
        raise InputError(f"{key} has {len(rows)} rows, but must be one list of coefficients, highest power first")
    at_most(len(rows[0]), MAX_STATES + 1, "coefficients", key)
    return tuple(placed(value, f"{key}, coefficient {i}", reader.entry) for i, value in enumerate(rows[0], 1))


def from_keys(numerator: Any, denominator: Any, named: Mapping[str, Entry], reader: Reader) -> Transfer:
    if numerator is None or denominator is None:
        raise InputError(f"{'numerator' if numerator is None else 'denominator'} is missing: give both")
    transfer = Transfer(
        (coefficients(numerator, "numerator", reader),), coefficients(denominator, "denominator", reader)
    )
    for entry in transfer.expressions:
        if (parse(entry).names - named.keys()) & {"s", "z"}:
            cause = attached.DELAY if "exp(" in entry else "list the coefficients, as [1, 3, 5] for s^2 + 3*s + 5"
            raise InputError(f"the coefficient {quoted(entry)} has the transfer function's variable in it; {cause}")
    return transfer


def with_named_lead(transfer: Transfer, named: Mapping[str, Entry]) -> tuple[Transfer, dict[str, Entry]]:
    """Each entry of A is divided by the leading coefficient. A tolerance in that is one unknown, so it needs a name."""
    denominator = transfer.denominator
    at = next((i for i, entry in enumerate(denominator) if entry != 0), 0)
    if not isinstance(lead := denominator[at], str) or "+/-" not in lead or len(denominator) - at <= 2:
        return transfer, dict(named)
    taken = set(named).union(*(parse(entry).names for entry in transfer.expressions))
    name = "leading"
    while name in taken:
        name += "_"
    return replace(transfer, denominator=(name, *denominator[at + 1 :])), {**named, name: lead}


def realise(transfer: Transfer, value: Callable[[Entry], Value], time: str) -> Realisation:
    """`value` puts the parameters into an entry."""
    bottom = _values(transfer.denominator, "denominator", value)
    tops = [top for row in transfer.numerators if (top := _values(row, "numerator", value))]
    _check_degrees(tops, bottom)
    denominator = transfer.denominator[-len(bottom) :]
    notes = [_STATE]
    if all(isinstance(x, Fraction) for row in (*tops, bottom) for x in row):
        common = reduce(fmpq_poly.gcd, map(polynomial, tops), polynomial(bottom))
        if common.degree() > 0:
            denominator = coefficients_of(polynomial(bottom) // common)
            notes.append(_cancelled(common, time))
    elif all(len(top) > 1 for top in tops):
        notes.append(_NOT_CANCELLED)
    lead, *rest = denominator
    if not rest:
        raise InputError("the transfer function is a constant gain, which has no state")
    size = len(rest)
    first_row = tuple(placed(_minus_ratio(entry, lead), "denominator", Reader("shortest").entry) for entry in rest)
    shifts = (tuple(Fraction(i == j) for j in range(size)) for i in range(size - 1))
    return Realisation((first_row, *shifts), tuple((Fraction(i == 0),) for i in range(size)), tuple(notes))


def polynomial(row: Sequence[Any]) -> fmpq_poly:
    """From rational coefficients, highest power first."""
    return fmpq_poly([to_fmpq(x) for x in reversed(row)])


def coefficients_of(poly: fmpq_poly) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, reversed(poly.coeffs())))


def _values(row: Coefficients, key: str, value: Callable[[Entry], Value]) -> list[Value]:
    """Without leading zeros."""
    values = [placed(entry, f"{key}, coefficient {i}", value) for i, entry in enumerate(row, 1)]
    return values[next((i for i, x in enumerate(values) if x != 0), len(values)) :]


def _check_degrees(tops: list[list[Value]], bottom: list[Value]) -> None:
    if not bottom or not tops:
        raise InputError("the denominator is 0" if not bottom else "the numerator is 0, so there is no state")
    lead = first_range(bottom[0])
    if lead.low <= 0 <= lead.high:
        raise InputError(
            "denominator: its leading coefficient may be 0, which would change the number of states; "
            "narrow its tolerance, or leave it out"
        )
    if (degree := max(map(len, tops)) - 1) >= len(bottom):
        raise InputError(
            f"the transfer function is improper: its numerator has degree {degree} and its denominator only "
            f"{len(bottom) - 1}, so no A and B describe it"
        )


def _minus_ratio(entry: Entry, lead: Entry) -> Entry:
    if isinstance(entry, Fraction) and isinstance(lead, Fraction):
        return -entry / lead
    if entry == 0:
        return entry
    top = text(-entry) if isinstance(entry, Fraction) else f"-{_factor(entry)}"
    return top if lead == 1 else f"{top}/{_factor(lead)}"


def _factor(entry: Entry) -> str:
    written = entry if isinstance(entry, str) else text(entry)
    return written if re.fullmatch(rf"{NAME.pattern}|[0-9]+", written) else f"({written})"


def _cancelled(common: fmpq_poly, time: str) -> str:
    """A cancelled mode cannot be seen at the output, but is still in the plant that was built."""
    degree, is_continuous = common.degree(), time == "continuous"
    words = f"a common factor of degree {degree} was cancelled"
    if degree == 1:
        words += f", with the pole at {readable(-to_fraction(common[0]))}"
    if all(root.real < 0 if is_continuous else abs(root) < 1 for root, _ in common.complex_roots()):
        return words
    return f"{words}; it is not stable, and the verdict leaves out its {counted(degree, 'state')}"
