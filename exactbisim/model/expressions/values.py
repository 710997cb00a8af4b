"""The value of an entry: a `Fraction`, or else a `Term`, which keeps the operations that lead to it."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from exactbisim.model.expressions.intervals import Interval


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """A real number that is irrational or uncertain, known to be defined over all of its tolerances.

    `op` is "pi", "sum", "product", "inverse", "power" (to an integer), "root" (any other power), a function, or
    "noise": an unknown in [-1, 1]. Terms are compared by identity, so a parameter is one unknown wherever it is used.
    """

    op: str
    args: tuple["Value", ...]
    uncertain: bool
    depth: int
    size: int  # with parameters written out
    bits: int  # of the rationals in it
    ranges: dict[int, Interval] = field(default_factory=dict)  # over all tolerances, by precision


Value: TypeAlias = Fraction | Term
