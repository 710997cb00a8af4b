"""How far another program's floats may be off: the one rule for `crosscheck` and the oracle."""

from fractions import Fraction

from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number
from exactbisim.model.numbers import approximate

# A sum that cancels keeps the rounding error of its terms, so no value is judged finer than this share of them.
CANCELLATION = Fraction(1, 10_000)
MOST_FOR_ORACLE = Fraction(1, 100)  # past this, a wrong formula would often pass for rounding
MOST_FOR_CLAIMS = Fraction(1, 2)  # a claim may be copied from print, with one digit


def read_tolerance(value: object, most: Fraction = MOST_FOR_ORACLE) -> Fraction:
    tolerance = exact_number(value, "tolerance")
    if not 0 <= tolerance <= most:
        raise InputError(f"tolerance is {approximate(tolerance)}, but must lie between 0 and {approximate(most)}")
    return tolerance
