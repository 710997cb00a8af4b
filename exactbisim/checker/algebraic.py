"""Entries that are polynomials in one algebraic number θ, a root of p."""

from fractions import Fraction
from typing import Any

from .algebra import Mat, matrix
from .balls import Ball
from .plant import Plant
from .reading import count, fields, integer, items, require, spend


def evaluated(coefficients: list[Mat], theta: Ball) -> Ball:
    """Σ coefficients[i]·θⁱ, by Horner's rule."""
    total = Ball(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = total.scaled(theta) + Ball(coefficient)
    return total


def lift(coefficients: list[Mat], companion: Mat) -> Mat:
    """Σ coefficients[i] ⊗ companionⁱ: the matrix over the rationals, with d coordinates for each number."""
    terms, power = [], Mat.identity(companion.height)
    for M in coefficients:
        spend(M.size * power.size, M.bits, power.bits, M.size * power.size * len(coefficients))
        terms.append(Mat([[x * y for x in a for y in b] for a in M.rows for b in power.rows], M.den * power.den))
        power = power @ companion
    return sum(terms[1:], terms[0])


def rule_algebraic(box: Plant, value: Any) -> Plant:
    """p has a root θ in the interval, and the box holds the system there. Returns that system modulo p."""
    place = "system.algebraic"
    given = fields(value, place, "polynomial interval A B U")
    *lower, leading = p = [integer(x, place) for x in items(given["polynomial"], f"{place}.polynomial", least=2)]
    require(leading, "format", f"{place}.polynomial", "its last coefficient is 0")
    degree, ends = len(lower), matrix([given["interval"]], f"{place}.interval", 1, 2).entries()
    left, right = (evaluated([Mat([[x]]) for x in p], Ball(Mat.of([[end]]))).mid.rows[0][0] for end in ends)
    require(left * right < 0, "algebraic", f"{place}.interval", "the polynomial does not change its sign")
    theta = Ball(Mat.of([[(ends[0] + ends[1]) / 2]]), Mat.of([[abs(ends[0] - ends[1]) / 2]]))
    companion = Mat.of([[*unit[1:], Fraction(-x, leading)] for unit, x in zip(Mat.identity(degree).rows, lower)])
    lifted = []
    for key, ball in zip("ABU", box.balls):
        at = f"{place}.{key}"
        count(len(items(given[key], at)), at, 1, degree)
        coefficients = [matrix(M, at, ball.mid.height, ball.mid.width) for M in given[key]]
        require(ball.holds(evaluated(coefficients, theta)), "algebraic", at, "the box is not shown to hold it")
        lifted.append(lift([M.T for M in coefficients] if key == "U" else coefficients, companion))
    A, B, U = lifted  # an input is a column of U's transpose times 1, and 1 is the first of the d coordinates
    return Plant(Ball(A), Ball(B), Ball(U.T.part(range(0, U.width, degree), range(U.height))), False)
