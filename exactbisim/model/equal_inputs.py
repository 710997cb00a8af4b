"""Inputs that move the state alike, such as the two zero vectors of an inverter. No box can keep that equality."""

from collections.abc import Sequence
from fractions import Fraction

from exactbisim.model.enclosure.hold.modes import expanded, powers_of
from exactbisim.model.expressions.identities import is_equal
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.terms import apply
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.system import System, resolved


def act_alike(system: System, inputs: Sequence[int]) -> bool:
    """True only if Bu is proved to be the same for these rows of U, at every value of the parameters."""
    values, (first, *others) = resolved(system), inputs
    for u in others:
        for row in values.B:
            terms = [apply("product", [b, x]) for b, x in zip(row, values.U[u])]
            terms += [apply("product", [Fraction(-1), b, x]) for b, x in zip(row, values.U[first])]
            if not _cancel(terms):
                return False
    return True


def _cancel(terms: Sequence[Value]) -> bool:
    """Multiplied out, the coefficients of each product of uncertain factors must sum to 0."""
    sums: dict[frozenset[tuple[Term, int]], list[Value]] = {}
    for coefficient, factors in (summand for term in terms for summand in expanded(term, 1, lambda _: True)):
        powers = powers_of(factors)
        known = [apply("power", [factor, Fraction(power)]) for factor, power in powers.items() if not factor.uncertain]
        unknown = frozenset((factor, power) for factor, power in powers.items() if factor.uncertain)
        sums.setdefault(unknown, []).append(apply("product", [coefficient, *known]))
    return all(map(_is_zero, (apply("sum", summands) for summands in sums.values())))


def _is_zero(value: Value) -> bool:
    if not isinstance(value, Term):
        return not value
    return first_range(value).low <= 0 <= first_range(value).high and is_equal(value, Fraction(0))
