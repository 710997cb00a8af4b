"""Linear programs over a polyhedron, in rationals.

Floats lose flat, thin and badly scaled polyhedra, and cannot tell 0 < x < 0 from a point. z3 is only an extra.
So this is a small simplex method, with Bland's rule.
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat

from exactbisim.model.exact import to_flint, to_fraction
from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import Inequality, Polyhedron

ZERO, ONE = Fraction(0), Fraction(1)


def dot(left: Sequence[Fraction], right: Sequence[Fraction]) -> Fraction:
    return sum((x * y for x, y in zip(left, right) if x), ZERO)


class Simplex:
    """Walks over the closure of a polyhedron from a point of it.

    The table gives x, and then the slacks, as affine functions of n variables that are 0 at the present point.
    """

    def __init__(self, region: Polyhedron, start: Vector) -> None:
        self.n = n = len(start)
        rows = [[x, *(Fraction(i == j) for j in range(n))] for i, x in enumerate(start)]
        self.table = to_flint(rows + [[g.b - dot(g.a, start), *(-x for x in g.a)] for g in region])
        self.rows = [-1] * n  # whose slack each variable is; −1 while it is free

    def maximise(self, direction: Sequence[Fraction]) -> Vector | None:
        """A point that is farthest along `direction`, or None if there is no end."""
        n, height = self.n, self.table.nrows()
        aim = to_flint([[*direction, *[ZERO] * (height - n)]])
        while True:
            table, gains = self.table, (aim * self.table).entries()
            useful = [(row, j) for j, row in enumerate(self.rows, 1) if gains[j] > 0 or (row < 0 and gains[j])]
            if not useful:
                return tuple(to_fraction(table[i, 0]) for i in range(n))
            j = min(useful)[1]
            column = [table[i, j] for i in range(height)]
            stops = [(table[i, 0] / abs(column[i]), i) for i in range(n, height) if column[i] * gains[j] < 0]
            if not stops:
                return None
            self.rows[j - 1] = i = min(stops)[1]
            pivot = [(table[i, k] - int(k == j)) / column[i] for k in range(n + 1)]
            self.table = table - fmpq_mat(height, 1, column) * fmpq_mat(1, n + 1, pivot)


def _deepest(region: Polyhedron, pushed: Sequence[bool], start: Vector) -> Vector:
    """(x, t) with the greatest t ≤ 1 such that the pushed inequalities hold with t to spare."""
    up = (*[ZERO] * (len(start) - 1), ONE)
    lifted = [Inequality((*g.a, Fraction(push)), g.b, False) for g, push in zip(region, pushed)]
    return Simplex((*lifted, Inequality(up, ONE, False)), start).maximise(up) or start


def point_in(region: Polyhedron, n: int) -> Vector | None:
    """A point of the polyhedron, strict inequalities respected; None if it is empty."""
    found = _deepest(region, [True] * len(region), (*[ZERO] * n, min([ONE, *(g.b for g in region)])))
    if found[-1] == 0:
        found = _deepest(region, [g.strict for g in region], found)
    return found[:-1] if found[-1] > 0 else None


def deep_point(region: Polyhedron, n: int) -> Vector:
    """The mean of the farthest points from each side. It is well inside a polytope that has an interior."""
    start = point_in(region, n) or (ZERO,) * n
    walk = Simplex(region, start) if all(g.holds_at(start) for g in region) else None
    ends = [end for g in region if walk and (end := walk.maximise(g.negated().a))] or [start]
    return tuple(sum(axis, ZERO) / len(ends) for axis in zip(*ends))
