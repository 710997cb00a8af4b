"""A plant with tolerances, as a function of few coordinates.

Each entry is multiplied out into products of factors. Factors that always stand together, and share no tolerance with
another, are one coordinate: in a ladder of equal stages, all is a multiple of dt/(RC). Each tolerance that is left is
a coordinate of its own. The coordinates are numbered as they first occur, row by row.
"""

import functools
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import arb, arb_mat, ctx

from exactbisim.model.enclosure.hold.modes import Place, expanded, powers_of
from exactbisim.model.enclosure.parts.taylor import Taylor, exponential
from exactbisim.model.exact import to_fmpq
from exactbisim.model.expressions.intervals import Interval, Unsure
from exactbisim.model.expressions.ranges import Evaluation, Tick, unknowns
from exactbisim.model.expressions.terms import ONE, apply
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.resolution import Resolved

BITS = 128
LARGEST_TERM = 400  # a larger one is not multiplied out
SERIES: dict[str, Callable[[Any], Any]] = {
    name: operator.methodcaller(name) for name in ("exp", "log", "sin", "cos", "tan", "atan", "asin", "acos")
}


def _is_one_tolerance(term: Term) -> bool:
    return len(unknowns([term])[0]) <= 1


class Coordinates:
    """Those of [A B]; with `dt`, of the plant sampled for that time. `ranges` has what [−1, 1] stands for."""

    def __init__(self, system: Resolved, dt: Value | None, tick: Tick) -> None:
        self.states, self.width, self.tick = len(system.A), len(system.A) + len(system.B[0]), tick
        self.is_sampled = dt is not None
        self.products: list[tuple[Place, Fraction, dict[Term, int]]] = []
        for i, (left, right) in enumerate(zip(system.A, system.B)):
            tick()
            for j, entry in enumerate(left + right):
                if entry:
                    self._multiply_out((i, j), entry if dt is None else apply("product", [dt, entry]))
        self.terms = self._grouped()
        with ctx.workprec(BITS):
            self.ranges = [Evaluation({}, tick).range(term) for term in self.terms]

    def _multiply_out(self, place: Place, value: Value) -> None:
        if isinstance(value, Term) and value.size > LARGEST_TERM:
            self.products.append((place, ONE, {value: 1}))
            return
        for coefficient, factors in expanded(value, 1, _is_one_tolerance):
            self.products.append((place, coefficient, powers_of(factors)))

    def _grouped(self) -> list[Term]:
        """Put one term in place of each group of factors. Returns the coordinates."""
        factors = {x: unknowns([x])[0] for _, _, powers in self.products for x in powers if x.uncertain}
        users = Counter(unknown for inside in factors.values() for unknown in inside)
        groups: dict[object, list[Term]] = {}
        for factor, inside in factors.items():
            if any(users[unknown] > 1 for unknown in inside):
                groups |= {unknown: [] for unknown in inside}
                continue
            column = [powers.get(factor, 0) for _, _, powers in self.products]
            # With the sign that makes the plant a polynomial in the coordinate, if there is one.
            sign = 1 if next(filter(None, column)) > 0 else -1
            power = factor if sign > 0 else apply("inverse", [factor])
            assert isinstance(power, Term)
            groups.setdefault(tuple(sign * k for k in column), []).append(power)
            for _, _, powers in self.products:
                powers.pop(factor, None)
        terms = []
        for key, members in groups.items():
            term = apply("product", members) if members else key
            assert isinstance(term, Term)
            terms.append(term)
            for (_, _, powers), k in zip(self.products, key if isinstance(key, tuple) else ()):
                if k:
                    powers[term] = k
        return terms

    def model(self, cell: Sequence[Interval], order: int) -> Taylor:
        """[A B] over a cell of [−1, 1]ᵏ, which is itself mapped to [−1, 1]ᵏ. A sampled plant has further rows."""
        zero = (0,) * len(self.terms)
        box = {
            term: Interval(whole.centre + whole.radius * side.low, whole.centre + whole.radius * side.high)
            for term, whole, side in zip(self.terms, self.ranges, cell, strict=True)
        }
        known = {
            term: Taylor({zero: _ball(side.centre), (*zero[:i], 1, *zero[i + 1 :]): _ball(side.radius)}, order)
            for i, (term, side) in enumerate(box.items())
        }
        models = _Models(Taylor({zero: arb(1)}, order), known, Evaluation(box, self.tick))
        height = self.width if self.is_sampled else self.states
        terms = {zero: arb_mat(height, self.width)}
        for place, coefficient, powers in self.products:
            product = functools.reduce(operator.mul, (models.power(*pair) for pair in powers.items()), models.one)
            for key, value in product.terms.items():
                terms.setdefault(key, arb_mat(height, self.width))[place] += value * _ball(coefficient)
        return exponential(Taylor(terms, order), self.tick) if self.is_sampled else Taylor(terms, order)


def _ball(value: Fraction) -> arb:
    return arb(to_fmpq(value))


class _Models:
    """Taylor models of terms. Where a function has none, its range stands in for it."""

    def __init__(self, one: Taylor, known: dict[Term, Taylor], ranges: Evaluation) -> None:
        self.one, self.known, self.ranges = one, known, ranges

    def of(self, value: Value) -> Taylor:
        if not isinstance(value, Term) or not value.uncertain:
            return self._constant(value)
        if value not in self.known:
            self.ranges.tick()
            self.known[value] = self._computed(value)
        return self.known[value]

    def _constant(self, value: Value) -> Taylor:
        return self.one.constant(self.ranges.range(value).ball())

    def _computed(self, term: Term) -> Taylor:
        first = term.args[0]
        if term.op in ("sum", "product"):
            return functools.reduce(operator.add if term.op == "sum" else operator.mul, map(self.of, term.args))
        if term.op == "inverse":
            return self.power(first, -1)
        if term.op in ("power", "root") and isinstance(exponent := term.args[1], Fraction):
            if exponent.denominator == 1:
                return self.power(first, int(exponent))
            return self._through(lambda x: (x.log() * _ball(exponent)).exp(), first) or self._constant(term)
        return (self._through(SERIES[term.op], first) if term.op in SERIES else None) or self._constant(term)

    def power(self, base: Value, exponent: int) -> Taylor:
        if exponent < 0:
            inverse = self._through(lambda x: x.inv(), base) or self.one.constant(1 / self.ranges.range(base).ball())
        factor, total = inverse if exponent < 0 else self.of(base), self.one
        for bit in bin(abs(exponent))[2:]:
            total = total * total * factor if bit == "1" else total * total
        return total

    def _through(self, function: Callable[[Any], Any], argument: Value) -> Taylor | None:
        try:
            return self.of(argument).through(function, self.ranges.range(argument).ball())
        except Unsure:
            return None
