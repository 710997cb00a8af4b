"""A toleranced matrix in the basis of its nominal modes, where a fast mode's uncertainty stays out of the slow ones.

In [−k k; k −k−1] with k = 10⁶ ± 1%, the slow mode barely depends on k, but only because large entries cancel.
Writing the matrix as Σ m·K_m, with products m of parameters and known matrices K_m, lets them cancel before any
tolerance is applied. Soundness needs nothing of the basis but that Arb inverts it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from flint import acb_mat, arb, arb_mat, ctx

from exactbisim.model.exact import identity, to_fmpq
from exactbisim.model.expressions.ranges import Box, Evaluation
from exactbisim.model.expressions.terms import ONE, apply
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.limits import Refusal

Place: TypeAlias = tuple[int, int]
Polynomial: TypeAlias = list[tuple[Fraction, tuple[tuple[Term, int], ...]]]  # coefficients and factors with exponents

_MOST_SUMMANDS = 32
_MOST_PRODUCTS = 100
_LARGEST_TERM = 400
_TOLERANCE_SIZE = 5  # of the term c + r·noise, which is best left whole


@dataclass(frozen=True)
class Modes:
    """M = basis · (Σ value·matrix) · inverse."""

    basis: arb_mat
    inverse: arb_mat
    parts: list[tuple[Value, arb_mat]]


def modes(M: Mapping[Place, Value], states: int, size: int, nominal: Box) -> Modes | None:
    """None where the modes are of no use: too many products, or a matrix without a basis of eigenvectors."""
    parts: dict[frozenset[tuple[Term, int]], tuple[tuple[tuple[Term, int], ...], arb_mat]] = {}
    for place, value in M.items():
        if isinstance(value, Term) and value.size > _LARGEST_TERM:
            return None
        for coefficient, factors in expanded(value, 1, lambda term: term.size <= _TOLERANCE_SIZE):
            product = tuple(powers_of(factors).items())
            parts.setdefault(frozenset(product), (product, arb_mat(size, size)))[1][place] += arb(to_fmpq(coefficient))
        if len(parts) > _MOST_PRODUCTS:
            return None
    try:
        basis = _basis(M, states, size, nominal)
        inverse = basis.inv()
        return Modes(basis, inverse, [(_value(product), inverse * K * basis) for product, K in parts.values()])
    except (ZeroDivisionError, Refusal):
        return None


def _value(product: tuple[tuple[Term, int], ...]) -> Value:
    return apply("product", [ONE, *(x if k == 1 else apply("power", [x, Fraction(k)]) for x, k in product)])


def powers_of(factors: Iterable[tuple[Term, int]]) -> dict[Term, int]:
    """The exponent of each factor of a product, less those that cancel."""
    exponents: Counter[Term] = Counter()
    for factor, exponent in factors:
        exponents[factor] += exponent
    return {factor: exponent for factor, exponent in exponents.items() if exponent}


def expanded(value: Value, sign: int, stays_whole: Callable[[Term], bool]) -> Polynomial:
    """The value, or for sign −1 its inverse, multiplied out as far as that stays short. Some sums may stay whole."""
    if not isinstance(value, Term):
        return [(value**sign, ())]
    found: Polynomial = []
    if value.op == "inverse":
        return expanded(value.args[0], -sign, stays_whole)
    if value.op == "sum" and sign > 0 and not stays_whole(value):
        found = [summand for arg in value.args for summand in expanded(arg, 1, stays_whole)]
    elif value.op == "product" or (value.op == "power" and value.args[1] == 2):
        found = [(ONE, ())]
        for arg in value.args if value.op == "product" else value.args[:1] * 2:
            more = expanded(arg, sign, stays_whole)
            found = [(a * b, x + y) for a, x in found for b, y in more]
            if len(found) > _MOST_SUMMANDS:
                break
    return found if 0 < len(found) <= _MOST_SUMMANDS else [(ONE, ((value, sign),))]


def _basis(M: Mapping[Place, Value], states: int, size: int, nominal: Box) -> arb_mat:
    """Real and imaginary parts of approximate eigenvectors, found at a fixed precision so that checks repeat them."""
    with ctx.workprec(256):
        evaluation = Evaluation(nominal)
        A = acb_mat(states, states)
        for place, value in M.items():
            if place[1] < states:
                A[place] = evaluation.range(value).ball().mid()
        eigenvalues, vectors = A.eig(right=True, algorithm="approx")
        columns = []
        for eigenvalue, vector in zip(eigenvalues, vectors.transpose().tolist()):
            largest = max(vector, key=lambda x: abs(x).mid())
            vector = [x / largest for x in vector]
            if abs(eigenvalue.imag) <= abs(eigenvalue) * 2**-60 + arb(2) ** -200:
                columns.append([x.real.mid() for x in vector])
            elif eigenvalue.imag > 0:
                columns += [[x.real.mid() for x in vector], [x.imag.mid() for x in vector]]
    basis = arb_mat(identity(size))
    for j, column in enumerate(columns[:states]):
        for i, entry in enumerate(column):
            basis[i, j] = entry
    return basis
