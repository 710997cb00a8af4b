"""Looks for a witness against a claim of version 2, as enumeration.py does for version 1. It reads no proof.

A witness is a member of the plant, with an eigenvalue outside the unit circle, a direction that parts the pieces, or
a point and an input that leave the classes. Exponentials, roots and eigenvectors come from mpmath with 120 digits,
and a witness has to clear its inequality by far more than their error.
"""

from fractions import Fraction
from itertools import pairwise, product

import mpmath
from checker import plain
from checker.plain import apply, dot, numbers, plus, series

GROWS, APART = "unstable", "disconnected"
LEAVES, LEAKS, FORKS = "a point leaves the ellipsoid", "a point leaves the cells", "two successors"
MARGIN = Fraction(1, 10**80)
FAR = 10**70

mp = mpmath.mp.clone()
mp.dps = 120


def exact(x):
    return Fraction(int(mp.nint(mp.ldexp(x, 350))), 2**350)


def rounded(rows):
    return mp.matrix([[mp.mpf(x.numerator) / x.denominator for x in row] for row in rows])


def corners(middle, radius):
    """The matrices of `middle`, as they are and then at each corner of the radii."""
    loose = [(key, i, j) for key in radius for i, row in enumerate(radius[key]) for j, x in enumerate(row) if x != "0"]
    for signs in [(), *filter(None, product((-1, 1), repeat=len(loose)))]:
        moved = {key: numbers(rows) for key, rows in middle.items()}
        for sign, (key, i, j) in zip(signs, loose):
            moved[key][i][j] += sign * Fraction(radius[key][i][j])
        yield moved


def sample(A, B, U, dt):
    n, m = len(A), len(B[0])
    step = mp.expm(rounded([a + b for a, b in zip(A, B)] + [[0] * (n + m)] * m) * rounded(dt)[0])
    rows = [list(map(exact, row)) for row in step.tolist()[:n]]
    return {"A": [row[:n] for row in rows], "B": [row[n:] for row in rows], "U": U}


def at_roots(field):
    low, high = sorted(map(Fraction, field["interval"]))
    roots = mp.polyroots([int(x) for x in reversed(field["polynomial"])], maxsteps=200, extraprec=100)
    for theta in (exact(root) for root in roots if not mp.im(root)):
        if low <= theta <= high:
            yield {key: evaluated(field[key], theta) for key in "ABU"}


def evaluated(coefficients, theta):
    first, *rest = coefficients
    return plain.combined(numbers(first), evaluated(rest, theta), theta) if rest else numbers(first)


def members(system):
    """(A, [Bu]) in discrete time, for some of the systems that the certificate is about."""
    radius = system.get("radius", {})
    if "algebraic" in system:
        found = at_roots(system["algebraic"])
    elif "continuous" in system:
        plant = system["continuous"]
        middle, loose = (
            {key: [[value]] if key == "dt" else value for key, value in given.items() if key != "radius"}
            for given in (plant, plant.get("radius", {}))
        )
        found = (sample(**x) for x in corners(middle | {"U": system["U"]}, loose | {"U": radius.get("U", [])}))
    else:
        found = corners({key: system[key] for key in "ABU"}, radius)
    return [(x["A"], [apply(x["B"], u) for u in x["U"]]) for x in found]


def modes(A):
    """Pairs of an eigenvalue and its left eigenvector."""
    if len(A) == 1:
        return [(rounded(A)[0], [1])]
    values, vectors = mp.eig(rounded(A).T)
    return list(zip(values, vectors.T.tolist()))


def is_split(A, digits, group):
    """Along a real left eigenvector the system has one state, and each piece lies in an interval of known width."""
    for value, vector in modes(A):
        if not any(exact(mp.im(x)) for x in (value, *vector)):
            a, direction = abs(exact(mp.re(value))), [exact(mp.re(x)) for x in vector]
            shadows = [dot(direction, digit) for digit in digits]
            width = (max(shadows) - min(shadows)) * a / (1 - a)
            if any(y - x > width + MARGIN for x, y in pairwise(sorted(shadows[u] for u in group))):
                return True
    return False


def against_connected(system, claim):
    for A, digits in members(system):
        if any(exact(abs(value)) > 1 + MARGIN for value, _ in modes(A)):
            yield GROWS
        elif is_split(A, digits, range(len(digits))):
            yield APART


class Classes:
    """The cells of y, within the ellipsoid. Here y is x, or with a reduction x without its last state."""

    def __init__(self, system, claim):
        self.reduction = claim.get("reduction", {})
        small = self.reduction.get("system", system)
        A, digits = numbers(small["A"]), [apply(numbers(small["B"]), u) for u in numbers(small["U"])]
        assert not self.reduction or numbers(self.reduction["C"]) == plain.identity(len(A) + 1)[:-1]
        self.modes, self.radius, self.length = len(A), Fraction(claim["radius"]), plain.length_in(claim["norm"])
        self.cells = [
            (index, series(A, [digits[u] for u in word]))
            for word in product(range(len(digits)), repeat=claim["depth"])
            for index, block in enumerate(claim["blocks"])
            if any(list(word[: len(start)]) == start for start in block)
        ]
        ellipsoid = self.reduction.get("ellipsoid")
        self.P, self.R = (numbers(ellipsoid["P"]), Fraction(ellipsoid["radius"])) if ellipsoid else (None, None)

    def excess(self, x):
        """Negative exactly in the ellipsoid."""
        return dot(x, apply(self.P, x)) - self.R**2 if self.P else -1

    def block_of(self, x):
        """The block of a cell that holds y, or None if y is clear of all."""
        y, reach = x[: self.modes], self.radius + MARGIN
        return next((block for block, centre in self.cells if self.length(plus(y, centre, -1)) < reach), None)

    def above(self, y):
        """Points x with this y, as far out as the ellipsoid lets the last state go."""
        if not self.reduction:
            return [y]
        ends = [-FAR, FAR]
        if self.P and (a := self.P[-1][-1]) > 0:
            b, c = dot(self.P[-1][:-1], y), self.excess([*y, 0])
            ends = [(-b + sign * plain.root(max(b * b - a * c, 0)) * Fraction(9999, 10000)) / a for sign in (-1, 1)]
        return [x for end in ends if self.excess(x := [*y, Fraction(round(end * 10**6), 10**6)]) < 0]

    def points(self):
        """Blocks with points of their classes, at the middle and near the edge of each cell."""
        rays = [ray for ray in product((-1, 0, 1), repeat=self.modes) if any(ray)]
        offsets = [[x * self.radius * Fraction(9999, 10000) / self.length(ray) for x in ray] for ray in rays]
        cells = product(self.cells, [[0] * self.modes, *offsets])
        return [(block, x) for (block, centre), offset in cells for x in self.above(plus(centre, offset))]


def against_motion(A, digits, classes, points):
    targets = {}
    for (block, x), (u, digit) in product(points, enumerate(digits)):
        image = plus(apply(A, x), digit)
        if classes.excess(image) > MARGIN:
            yield LEAVES
        elif (target := classes.block_of(image)) is None:
            yield LEAKS
        elif targets.setdefault((block, u), target) != target:
            yield FORKS


def against_bisimulation(system, claim):
    classes, signs = Classes(system, claim), set()
    points = classes.points()
    for A, digits in members(system):
        yield from against_motion(A, digits, classes, points)
        signs |= {plain.determinant(A) >= 0 and "+", plain.determinant(A) <= 0 and "-"}
        if claim["refinements"] and {"+", "-"} <= signs:  # the box is connected, so it holds a singular A
            yield "not open"
        if claim["refinements"] and len(set(map(tuple, digits))) != len(claim["blocks"]):
            yield "wrong count"
        if "finest" in claim and any(is_split(A, digits, [u for (u,) in b]) for b in claim["blocks"] if len(b) > 1):
            yield "a block splits"


def flaws(certificate):
    """What was found to make the claim false."""
    system, claim = certificate["system"], certificate["claim"]
    if "algebraic" in system and not members(system):
        yield "no such system"
    yield from {"bisimulation": against_bisimulation, "connected": against_connected}[claim["kind"]](system, claim)
