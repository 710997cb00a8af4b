"""The proof that a form is 0: each algebraic coefficient of it is smaller than a non-zero one can be.

That is Liouville's inequality: an algebraic x ≠ 0 of degree at most D and of logarithmic Weil height at most h has
|x| ≥ 2^(−Dh). In bits, h(xy) ≤ h(x) + h(y), h(xᵉ) = |e|·h(x), a root of unity has height 0, and a sum of n terms has
at most log₂ n more than its terms have together.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from flint import acb, arb, ctx, fmpz

from exactbisim.model.exact import to_fmpq
from exactbisim.model.expressions.forms import Atom, Form, Monomial, Sum, TooLarge
from exactbisim.model.expressions.intervals import length

MAX_PRECISION = 50_000
MAX_ADDITIONS = 20_000
MAX_ORDER = 10**6  # of a root


def _powers(terms: Sum) -> Iterator[tuple[Atom, Fraction]]:
    """Those under the roots too."""
    seen, due = set[Atom](), [terms]
    while due:
        for base, exponent in (power for monomial, _ in due.pop() for power in monomial):
            yield base, exponent
            if base.kind == "root" and base not in seen:
                seen.add(base)
                due += base.of.top, base.of.bottom


def _is_algebraic(base: Atom) -> bool:
    inner = _powers(base.of.top | base.of.bottom) if base.kind == "root" else ()
    return all(found.kind in ("integer", "turn", "root") for found in (base, *(found for found, _ in inner)))


def _height(terms: Sum, known: dict[Atom, int]) -> int:
    total = len(terms).bit_length()
    for monomial, coefficient in terms:
        total += length(coefficient)
        for base, exponent in monomial:
            if base.kind == "root" and base not in known:
                known[base] = _height(base.of.top, known) + _height(base.of.bottom, known)
            total += math.ceil(abs(exponent) * (known[base] if base.kind == "root" else (base.of or 0).bit_length()))
    return total


def _ball(terms: Sum, known: dict[Atom, arb]) -> acb:
    total = acb(0)
    for monomial, coefficient in terms:
        term = acb(to_fmpq(coefficient))
        for base, exponent in monomial:
            if base.kind == "root" and base not in known:
                known[base] = abs(_ball(base.of.top, known) / _ball(base.of.bottom, known))
            if base.kind == "turn":
                sine, cosine = arb.sin_cos_pi_fmpq(to_fmpq(exponent))
                term *= acb(cosine, sine)
            else:
                size = known[base] if base.kind == "root" else arb(base.of)
                term *= size.root(exponent.denominator) ** fmpz(exponent.numerator)
        total += term
    return total


def _vanishes(terms: Sum) -> bool:
    """For a sum of algebraic monomials. It lies in the field that one root of each atom generates."""
    orders: dict[Atom, int] = {}
    for base, exponent in _powers(terms):
        orders[base] = math.lcm(orders.get(base, 1), exponent.denominator)
    if max(orders.values(), default=1) > MAX_ORDER:
        return False
    degree = math.prod(int(fmpz(2 * n).euler_phi()) if base.kind == "turn" else n for base, n in orders.items())
    height = _height(terms, {})
    if (precision := (degree + 2) * height + 256) > MAX_PRECISION:
        return False
    with ctx.workprec(precision):
        return bool(abs(_ball(terms, {})) < arb(2) ** -(degree * height))


def _whole_roots_expanded(terms: Sum) -> Sum:
    """A sum that is 0 just if this one is, in which no root has a power outside (0, 1)."""
    while any(base.kind == "root" and not 0 < e < 1 for monomial, _ in terms for base, e in monomial):
        total = Form.of(0)
        for monomial, coefficient in terms:
            if len(terms) * len(total.top) > MAX_ADDITIONS:
                raise TooLarge
            term = Form.of(coefficient, *((base, e % 1 if base.kind == "root" else e) for base, e in monomial))
            total += math.prod((base.of ** math.floor(e) for base, e in monomial if base.kind == "root"), start=term)
        terms = total.top
    return terms


def is_zero(form: Form) -> bool:
    """True only with a proof."""
    coefficients: dict[Monomial, list[tuple[Monomial, Fraction]]] = {}
    for monomial, coefficient in _whole_roots_expanded(form.top):
        algebraic = frozenset(power for power in monomial if _is_algebraic(power[0]))
        coefficients.setdefault(monomial - algebraic, []).append((algebraic, coefficient))
    return all(_vanishes(frozenset(terms)) for terms in coefficients.values())
