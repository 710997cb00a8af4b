"""Complex numbers as quotients of sums of monomials, with rational coefficients and rational exponents.

Each atom is a definite number, and every operation keeps the value. So a form that comes out as 0 is 0, though one
that is 0 need not come out so. The caller sees to it that whatever is divided by is not 0.
"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from exactbisim.model.expressions.intervals import length
from exactbisim.model.limits import MAX_BITS

MAX_PRODUCTS = 1000  # of small coefficients, in one multiplication


class TooLarge(Exception):
    """The form is not worth multiplying out."""


@dataclass(frozen=True, eq=False)
class Atom:
    """Made by `atom`. What its power e means depends on the kind.

    "integer" and "root": ofᵉ, for an integer above 1 or a form that is real and not negative. "pi": πᵉ. "turn":
    exp(iπe). "exp" and "cis": exp(e·of) and exp(ie·of), for a real form. Any other kind is that function of the form
    `of`, and has whole powers only.
    """

    kind: str
    of: Any


_ATOMS: "WeakValueDictionary[tuple[str, Hashable], Atom]" = WeakValueDictionary()


def atom(kind: str, of: Hashable = None) -> Atom:
    """Equal atoms are one object, so that comparing two does not walk all that they are made of."""
    return _ATOMS.setdefault((kind, of), Atom(kind, of))


Monomial: TypeAlias = frozenset[tuple[Atom, Fraction]]
Sum: TypeAlias = frozenset[tuple[Monomial, Fraction]]
UNIT: Sum = frozenset([(frozenset(), Fraction(1))])


def _raised(base: Fraction, exponent: int) -> Fraction:
    if abs(base) != 1 and length(base) * abs(exponent) > 4 * MAX_BITS:
        raise TooLarge
    return base**exponent


def _monomial(powers: Iterable[tuple[Atom, Fraction]], coefficient: Fraction) -> tuple[Monomial, Fraction]:
    """Whole powers of integers and of the half turn go into the coefficient."""
    exponents: dict[Atom, Fraction] = {}
    for base, exponent in powers:
        exponents[base] = exponents.get(base, 0) + exponent
    for base, exponent in exponents.items():
        if base.kind in ("integer", "turn") and (whole := math.floor(exponent)):
            coefficient *= _raised(Fraction(-1 if base.kind == "turn" else base.of), whole)
            exponents[base] = exponent - whole
    return frozenset(item for item in exponents.items() if item[1]), coefficient


def _collected(terms: Iterable[tuple[Monomial, Fraction]]) -> Sum:
    total: dict[Monomial, Fraction] = {}
    for monomial, coefficient in terms:
        total[monomial] = total.get(monomial, 0) + coefficient
    return frozenset(item for item in total.items() if item[1])


def _product(left: Sum, right: Sum) -> Sum:
    if math.prod(sum(1 + length(c) // 2000 + len(m) // 8 for m, c in side) for side in (left, right)) > MAX_PRODUCTS:
        raise TooLarge
    return _collected(_monomial([*m, *n], c * d) for m, c in left for n, d in right)


@dataclass(frozen=True)
class Form:
    top: Sum
    bottom: Sum = UNIT

    @staticmethod
    def of(coefficient: Fraction | int, *powers: tuple[Atom, Fraction]) -> "Form":
        return Form(_collected([_monomial(powers, Fraction(coefficient))]))

    @property
    def single(self) -> tuple[Monomial, Fraction] | None:
        """The monomial and the coefficient, if it has just one."""
        return next(iter(self.top)) if len(self.top) == 1 and self.bottom == UNIT else None

    def __add__(self, other: "Form") -> "Form":
        if self.bottom == other.bottom:
            return Form(_collected([*self.top, *other.top]), self.bottom)
        top = _collected([*_product(self.top, other.bottom), *_product(other.top, self.bottom)])
        return Form(top, _product(self.bottom, other.bottom))

    def __sub__(self, other: "Form") -> "Form":
        return self + other * Form.of(-1)

    def __mul__(self, other: "Form") -> "Form":
        if self.bottom == other.top:
            return Form(self.top, other.bottom)
        if self.top == other.bottom:
            return Form(other.top, self.bottom)
        return Form(_product(self.top, other.top), _product(self.bottom, other.bottom))

    def __truediv__(self, other: "Form") -> "Form":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Form":
        if single := self.single:
            return Form.of(_raised(single[1], exponent), *((base, e * exponent) for base, e in single[0]))
        if exponent < 0:
            flipped = Form(self.bottom) * Form(self.top) ** -1 if len(self.top) == 1 else Form(self.bottom, self.top)
            return flipped**-exponent
        if exponent > MAX_PRODUCTS:
            raise TooLarge
        if exponent <= 1:
            return self if exponent else Form(UNIT)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half
