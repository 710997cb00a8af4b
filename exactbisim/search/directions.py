"""Directions as short vectors of integers, which is how a certificate gives them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import fmpq, fmpq_mat

from exactbisim.model.numbers import simplest_between
from exactbisim.rigorous.algebra import Array, diagonal, integers

Direction = tuple[int, ...]


def primitive(vector: Sequence[int | Fraction]) -> Direction:
    """The shortest integer vector that points the same way. Zero stays zero.

    >>> primitive([Fraction(2, 3), -4])
    (1, -6)
    """
    unit = math.lcm(*(x.denominator for x in vector))
    whole = [x.numerator * (unit // x.denominator) for x in vector]
    common = math.gcd(*whole) or 1
    return tuple(x // common for x in whole)


def vertex_direction(floats: Array) -> Direction:
    """For a vertex of a linear program. That is often a short rational, and only that one gives the exact bound."""
    exact = [Fraction(x) for x in (floats / abs(floats).max()).tolist()]
    ratios = [x.limit_denominator(2000) for x in exact]
    if any(abs(x - ratio) > abs(x) / 10**9 for x, ratio in zip(exact, ratios)):
        ratios = [Fraction(f"{float(x):.9e}") for x in exact]
    return primitive(ratios)


def roundings(row: fmpq_mat, scales: list[fmpq], thorough: bool) -> Iterator[Direction]:
    """Ever closer directions, and last the row's own. Each has its first non-zero entry positive.

    Entries are rounded for states in units of `scales`. With `thorough`, the very shortest are tried too.
    """
    scaled = integers(row * diagonal(scales))[0][0]
    factors = [int((max(scales) / scale).p) for scale in scales]

    def unscaled(near: Sequence[int | Fraction]) -> Direction:
        sign = 1 if next(x for x in near if x) > 0 else -1
        return primitive([sign * x * factor for x, factor in zip(near, factors)])

    top, unit = max(map(abs, scaled)), 1 if thorough else 100
    while unit < top:
        if thorough and len(scaled) <= 3 and unit > 1:
            ranges = ([Fraction(x * unit + error, top * unit) for error in (-top, top)] for x in scaled)
            yield unscaled([simplest_between(*ends) for ends in ranges])
        else:
            yield unscaled([(2 * x * unit + top) // (2 * top) for x in scaled])
        unit *= 10 ** max(1, len(f"{unit:x}") // 2)
    yield unscaled(scaled)
