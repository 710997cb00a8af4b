"""Computing terms exactly, in a number field that grows as they need."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from operator import mul

from flint import fmpq_poly, fmpz, fmpz_poly

from exactbisim.model.algebraic.field import MAX_DEGREE, RATIONALS, Extension, NoField, NumberField, X, adjoin
from exactbisim.model.exact import to_fmpq
from exactbisim.model.expressions.ranges import Tick
from exactbisim.model.expressions.terms import apply, fold
from exactbisim.model.expressions.values import Term, Value

_WAVES = ("cos", "sin", "tan")
_ALGEBRAIC = ("sum", "product", "inverse", "power", "root", "abs", *_WAVES)


def in_one_field(values: Sequence[Value], largest: int, tick: Tick) -> tuple[NumberField, list[fmpq_poly]]:
    """A field that holds all the values and their parts, and each value in it. Raises `NoField`.

    No extension whose degree may be above `largest` is tried.
    """
    terms: dict[Term, None] = {}
    _collect(values, terms)
    evaluation = _Evaluation({term: _turns(term.args[0]) for term in terms if term.op in _WAVES}, largest, tick)
    for term in terms:
        tick()
        number = evaluation.computed(term)  # first, since it may rewrite all the others
        evaluation.known[term] = number
    return evaluation.field, list(map(evaluation.of, values))


def _collect(values: Iterable[Value], terms: dict[Term, None]) -> None:
    """Add the terms, each after its parts. An angle is no part: it is not algebraic."""
    for value in values:
        if isinstance(value, Term) and value not in terms:
            if value.uncertain or value.op not in _ALGEBRAIC:
                raise NoField
            _collect(() if value.op in _WAVES else value.args, terms)
            terms[value] = None


def _turns(angle: Value) -> Fraction:
    """The angle over 2π, if that is rational."""
    if isinstance(angle, Term) and angle.op == "pi":
        return Fraction(1, 2)
    if isinstance(angle, Term) and angle.op == "product" and len(angle.args) == 2:
        factor, rest = angle.args
        if isinstance(factor, Fraction):
            return factor * _turns(rest)
    half_turns = apply("product", [angle, apply("inverse", [fold("π", {})])])  # slower, as it takes a proof
    if not isinstance(half_turns, Fraction):
        raise NoField
    return half_turns / 2


def _cosines(op: str, turns: Fraction) -> list[Fraction]:
    """The turns whose cosine is this function. For tan there are two, and it is their quotient."""
    complement = Fraction(1, 4) - turns
    return {"cos": [turns], "sin": [complement], "tan": [complement, turns]}[op]


class _Evaluation:
    """The field starts as that of 2cos(2π/order), which holds all the sines and cosines."""

    def __init__(self, turns: dict[Term, Fraction], largest: int, tick: Tick) -> None:
        self.turns, self.largest, self.tick = turns, largest, tick
        self.order = math.lcm(*(x.denominator for term in turns for x in _cosines(term.op, turns[term])))
        if self.order > 20 * MAX_DEGREE or fmpz(self.order).euler_phi() > 2 * min(largest, MAX_DEGREE):
            raise NoField
        polynomial = fmpz_poly.cos_minpoly(self.order)
        self.field = NumberField(polynomial, polynomial.degree() - 1) if turns else RATIONALS  # its largest root
        self.twice_cosine = self.field.reduced(X)
        self.known: dict[Term, fmpq_poly] = {}
        self.cosines: dict[int, fmpq_poly] = {}  # of k/order turns, by k
        self.roots: dict[int, list[fmpq_poly]] = {}  # the positive ones met so far, by their order

    def of(self, value: Value) -> fmpq_poly:
        return self.known[value] if isinstance(value, Term) else fmpq_poly([to_fmpq(value)])

    def computed(self, term: Term) -> fmpq_poly:
        """The term's parts are known."""
        field = self.field
        if term.op in _WAVES:
            top, *bottom = map(self._cosine, _cosines(term.op, self.turns[term]))
            return field.reduced(top * field.inverse(*bottom)) if bottom else top
        args = list(map(self.of, term.args))
        if term.op == "sum":
            return field.reduced(sum(args, fmpq_poly()))
        if term.op == "product":
            return reduce(lambda x, y: field.reduced(x * y), args)
        if term.op == "inverse":
            return field.inverse(args[0])
        if term.op == "abs":
            return args[0] * field.sign(args[0])
        if not isinstance(exponent := term.args[1], Fraction):
            raise NoField
        root = self._root(args[0], exponent.denominator)
        return self.field.power(root, exponent.numerator)

    def _cosine(self, turns: Fraction) -> fmpq_poly:
        """cos(kx) is Chebyshev's polynomial T_k of cos x."""
        k = int(min(turns % 1, -turns % 1) * self.order)
        if k not in self.cosines:
            self.cosines[k] = self.field.composed(fmpq_poly(fmpz_poly.chebyshev_t(k)), self.twice_cosine / 2)
        return self.cosines[k]

    def _root(self, radicand: fmpq_poly, order: int) -> fmpq_poly:
        """The positive root. Each entry has terms of its own, so that the same root may be asked for many times."""
        if order == 1 or not radicand:
            return radicand
        for root in self.roots.get(order, ()):
            if self.field.power(root, order) == radicand:
                return root
        base = self.field
        if base.degree * order > self.largest or base.sign(radicand) < 0:
            raise NoField
        lower = [-radicand, *[fmpq_poly()] * (order - 1)]
        extension = adjoin(base, lower, lambda: base.ball(radicand).root(order), self.tick)
        if extension.field is not base:
            self._move(extension)
        self.roots.setdefault(order, []).append(extension.number)
        return extension.number

    def _move(self, extension: Extension) -> None:
        """Write all that is known in the larger field."""
        field, powers = extension.field, [fmpq_poly(1)]
        for _ in range(1, self.field.degree):
            self.tick()
            powers.append(field.reduced(powers[-1] * extension.former))

        def moved(number: fmpq_poly) -> fmpq_poly:
            self.tick()
            return field.reduced(sum(map(mul, number.coeffs(), powers), fmpq_poly()))

        self.field, self.twice_cosine = field, moved(self.twice_cosine)
        self.known = {term: moved(number) for term, number in self.known.items()}
        self.cosines = {k: moved(number) for k, number in self.cosines.items()}
        self.roots = {order: list(map(moved, roots)) for order, roots in self.roots.items()}
