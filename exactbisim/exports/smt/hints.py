"""Hints that make the query of `generic` linear in effect: a solver need only add up inequalities between products.

Solvers seldom finish on ellipsoids and on unknown entries. Each hint is an instance of one of the `FACTS`, which hold
for all real numbers, so a hint changes no answer however it was chosen. The certificate's proof guides the choice.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

from flint import fmpq_mat

from exactbisim.certificate.norms import computable
from exactbisim.certificate.types import Bisimulation, QuadraticNorm
from exactbisim.exports.smt.terms import SmtScript, call, combination, minus, number, total, vector
from exactbisim.model.enclosure.box import Enclosure, Radii
from exactbisim.model.exact import identity, to_column, to_flint, to_fmpq, to_fraction, to_matrix
from exactbisim.model.numbers import Matrix, Vector, round_up
from exactbisim.rigorous.algebra import absolute, diagonal, dot, largest_row_sum
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.norms import Quadratic

FACTS = {  # name: (parameters, formula)
    "above.tangent": ("t p", "(>= (* t t) (- (* 2 p t) (* p p)))"),
    "small.square": ("t h", "(=> (<= (- h) t h) (<= (* t t) (* h h)))"),
    "small.product": (
        "a m r t h",
        "(=> (and (<= (- r) (- a m) r) (<= (- h) t h)) (<= (- (* r h)) (- (* a t) (* m t)) (* r h)))",
    ),
    "convex": (
        "t a b g",
        "(=> (and (= t (+ a b)) (< 0 g 1)) (<= (* g (- 1 g) (* t t)) (+ (* (- 1 g) (* a a)) (* g (* b b)))))",
    ),
}


def axes_of(P: Matrix) -> Iterator[tuple[Vector, Fraction]]:
    """Rows z and weights D with yᵀPy = Σ D·(z·y)², by completing squares. P is semidefinite."""
    for i in range(len(P)):
        top, weight = P[i], P[i][i]
        if not weight:
            continue
        yield tuple(x / weight for x in top), weight
        P = tuple(tuple(x - row[i] * t / weight for x, t in zip(row, top)) for row in P)


def _root_above(square: Fraction) -> Fraction:
    """√square if that is rational, and else a decimal of 15 digits just above it."""
    scaled, den = square.numerator * square.denominator * 10**32, square.denominator * 10**16
    whole = math.isqrt(scaled)
    return Fraction(whole, den) if whole**2 == scaled else round_up(Fraction(whole + 1, den), 15)


def define_facts(script: SmtScript) -> None:
    script.remark("Facts that hold for all real numbers. The hints below are instances of them, and change no answer.")
    for name, (parameters, formula) in FACTS.items():
        script.define(name, "Bool", formula, parameters.split())
    m, y = vector("m", script.n), script.y
    products = (f"(* {m[i]} {m[j]} (* {y[min(i, j)]} {y[max(i, j)]}))" for i, j in product(range(script.n), repeat=2))
    script.lines.append("; The square of m.0 y.0 + m.1 y.1 + ..., multiplied out.")
    script.define("squared", "Real", total(products), [*m, *y])
    script.define("not.negative", "Bool", f"(<= 0 {call('squared', [*m, *y])})", [*m, *y])
    same = f"(=> (= t {combination(m, y)}) (= (* t t) {call('squared', [*m, *y])}))"
    script.define("same.square", "Bool", same, ["t", *m, *y])


class Hints:
    """For the unknowns of `generic`: the points p and s of the ball, the state x, and `new`."""

    def __init__(self, script: SmtScript, claim: Bisimulation, system: Enclosure) -> None:
        self.script, self.claim, self.box, self.plant = script, claim, system, Dynamics(system)
        self.norm = computable(claim.norm)
        self.terms = [self.plant.digits]  # row u of terms[i] is AⁱBu
        for _ in range(claim.depth):
            self.terms.append(self.terms[-1] * self.plant.At)

    def support(self, direction: Sequence[Fraction | int]) -> Fraction:
        """The farthest that the ball of radius 1 reaches along a direction, or a short number just above that."""
        row = to_flint([direction])
        if isinstance(self.norm, Quadratic):
            return _root_above(to_fraction(dot(row * self.norm.inverse, row)))
        return to_fraction(self.norm.support(row))

    def _hint(self, fact: str, *arguments: str | Fraction) -> None:
        self.script.require(call(fact, (x if isinstance(x, str) else number(x) for x in arguments)))

    def write(self, directions: Sequence[Sequence[int]]) -> None:
        if self.script.is_linear and not self.plant.is_box:
            return
        define_facts(self.script)
        error = self._products(self.box.radius) if self.box.radius else fmpq_mat(1, self.plant.n)
        self.script.is_easy = True
        if isinstance(self.claim.norm, QuadraticNorm):
            rows, weights = zip(*axes_of(self.claim.norm.P))
            self.script.remark("Hints: the planes that touch the ball across each direction.")
            self._tangents("p", directions, to_flint(rows), weights)
            self._tangents("s", to_matrix(identity(self.plant.n)) if self.box.radius else (), to_flint(rows), weights)
            self._closure(to_flint(rows), weights, error)

    def _products(self, radius: Radii) -> fmpq_mat:
        """Bound the products of unknown entries. Return how far the box can move the next state, entry by entry."""
        plant, box = self.plant, self.box
        sizes = sum((_largest(absolute(term)) for term in self.terms[:-1]), fmpq_mat(1, plant.n))
        balls = (self.claim.radius * self.support(axis) for axis in to_matrix(identity(plant.n)))
        reach = [round_up(size + ball, 6) for size, ball in zip(to_matrix(sizes)[0], balls)]
        self.script.remark("Hints: an unknown entry times a bounded number is near its midpoint times that number.")
        for i, j in product(range(plant.n), repeat=2):
            if radius.A[i][j]:
                self._hint("small.product", f"entry.A.{i}.{j}", box.A[i][j], radius.A[i][j], f"x.{j}", reach[j])
        for i, j, u in product(range(plant.n), range(len(box.U[0])), range(plant.q)):
            if radius.B[i][j] and radius.U[u][j]:
                most = abs(box.U[u][j]) + radius.U[u][j]
                self._hint("small.product", f"entry.B.{i}.{j}", box.B[i][j], radius.B[i][j], f"entry.U.{u}.{j}", most)
        return _largest(plant.error(plant.U, plant.U_radius)) + to_flint([reach]) * plant.A_radius.transpose()

    def kernel(self) -> Vector:
        """Positive weights to scale a vector z by, such that the hints show Az ≠ 0; and those hints."""
        n, radius = self.plant.n, self.box.radius
        weights: Vector = (Fraction(1),) * n
        if radius is None:
            return weights
        with suppress(ZeroDivisionError):  # which only a false claim raises
            relative = absolute(self.plant.A.inv()) * self.plant.A_radius
            if largest_row_sum(relative) >= 1:
                weights = tuple(
                    abs(x) or Fraction(1) for (x,) in to_matrix((identity(n) - relative).solve(to_column(weights)))
                )
        for i, j in product(range(n), repeat=2):
            if radius.A[i][j]:
                self._hint("small.product", f"entry.A.{i}.{j}", self.box.A[i][j], radius.A[i][j], f"z.{j}", weights[j])
        return weights

    def _tangents(
        self, name: str, directions: Iterable[Sequence[Fraction | int]], axes: fmpq_mat, weights: Vector
    ) -> None:
        inverse = axes.inv()
        for direction in directions:
            (row,), support = to_matrix(to_flint([direction]) * inverse), self.support(direction)
            for sign, (i, weight) in product((1, -1), enumerate(weights)):
                self._hint(
                    "above.tangent", f"{name}.axis.{i}", f"(* radius {number(sign * row[i] / weight / support)})"
                )

    def _closure(self, axes: fmpq_mat, weights: Vector, error: fmpq_mat) -> None:
        """`new` is As, in the ball of radius γr, plus a rest in that of radius (1 − γ)r."""
        script, n, gamma = self.script, self.plant.n, self.claim.norm.gamma
        old, new = vector("s.axis", n), vector("new.axis", n)
        A, D = axes * self.plant.A * axes.inv(), diagonal(list(map(to_fmpq, weights)))
        script.remark("Hints: `new` is the image of s, which has shrunk, plus a small rest.")
        shrunk = script.name_vector("shrunk", [combination(row, old) for row in to_matrix(A)])
        rest = script.name_vector("rest", minus(new, shrunk))
        for i, row in enumerate(to_matrix(A)):
            self._hint("same.square", shrunk[i], *row, *old)
            self._hint("convex", new[i], shrunk[i], rest[i], gamma)
        for row, _ in axes_of(to_matrix(D * to_fmpq(gamma) ** 2 - A.transpose() * D * A)):
            self._hint("not.negative", *row, *old)
        doubt = fmpq_mat((error * absolute(axes).transpose()).tolist() * self.plant.q)
        bounds = self._fitting(to_matrix(absolute(self.terms[-1] * axes.transpose()) + doubt), weights)
        script.is_easy = bool(bounds)
        for i, bound in sorted({pair for row in bounds for pair in enumerate(row)}):
            self._hint("small.square", rest[i], bound)

    def _fitting(self, bounds: Matrix, weights: Vector) -> Matrix:
        """The fewest and shortest bounds on the rest that fit its ball, given exact ones for each last letter."""
        room = ((1 - self.claim.norm.gamma) * self.claim.radius) ** 2
        short = tuple(tuple(round_up(x, 6) for x in row) for row in bounds)
        choices = (tuple(map(max, zip(*short))),), short, bounds
        return next((c for c in choices if all(sum(d * x * x for d, x in zip(weights, row)) <= room for row in c)), ())


def _largest(rows: fmpq_mat) -> fmpq_mat:
    return fmpq_mat([list(map(max, rows.transpose().tolist()))])
