"""The bounds of filters, reduced models and algebraic entries are those of docs/certificate-v2.md.

Some terms decide only for claims too large to write by hand, so each is compared here, on numbers with no symmetry.
"""

import random
from fractions import Fraction
from itertools import pairwise, product

import pytest
import sympy
from checker import plain
from checker.handmade import HAIR
from checker.plain import absolute, apply, combined, numbers, plus, times

from exactbisim.checker import reading, reduction
from exactbisim.checker.algebra import Mat
from exactbisim.checker.algebraic import rule_algebraic
from exactbisim.checker.filter import Filter
from exactbisim.checker.plant import read_box
from exactbisim.checker.system import System


@pytest.fixture(autouse=True)
def meter():
    reading.METER.set(reading.Meter(lambda: None))


def drawn(rng, height, width, den=7, low=-9):
    return [[str(Fraction(rng.randint(low, 9), den)) for _ in range(width)] for _ in range(height)]


def drawn_box(rng, n, m, q):
    shapes = {"A": (n, n), "B": (n, m), "U": (q, m)}
    radius = {key: drawn(rng, *shape, 100, 0) for key, shape in shapes.items()}
    return {key: drawn(rng, *shape) for key, shape in shapes.items()} | {"radius": radius}


def moduli(vector):
    return [abs(x) for x in vector]


def total(*vectors):
    return list(map(sum, zip(*vectors, strict=True)))


def side_by_side(blocks):
    return [[x for row in rows for x in row] for rows in zip(*blocks)]


class FilterByTheSpec:
    """The filter's bounds Q, and the room that each of its inequalities leaves."""

    def __init__(self, system, given):
        self.system = system
        self.F, self.b, self.H, self.Z = (numbers(given[key]) for key in ("frame", "basis", "taps", "inverse"))
        self.p, (self.slack,) = len(self.F), numbers([given["slack"]])
        powers = [times(plain.power(numbers(system["A"]), i), self.b) for i in range(len(self.H) // self.p + 1)]
        self.K, self.K0 = side_by_side(powers[1:]), side_by_side(powers[:-1])
        self.correction = apply(absolute(self.Z), self.slack)

        grid, located = numbers(given["grid"]), [self.located(*step) for step in given["steps"]]
        cells = list(zip(product(*map(pairwise, grid)), located, strict=True))
        error = [max(abs(end - z[j]) for cell, (z, _) in cells for end in cell[j]) for j in range(self.p)]
        miss = list(map(max, zip(*(miss for _, miss in located))))
        added, Q = plus(apply(absolute(self.H), error), self.correction), [[min(-x[0], x[-1]) for x in grid]]
        for at in range(0, len(added), self.p):
            Q.append(plus(Q[-1], added[at : at + self.p], -1))
        self.Q = [x for block in Q[:-1] for x in block]
        self.rooms = [self.room(error, miss, self.Q)]

    def located(self, u, v):
        B, U = numbers(self.system["B"]), numbers(self.system["U"])
        B_radius, U_radius = (numbers(self.system["radius"][key]) for key in "BU")
        step, radius = plus(U[u], U[v], -1), [x * (u != v) for x in plus(U_radius[u], U_radius[v])]
        z, error = apply(self.F, step), plus(apply(B_radius, plus(moduli(step), radius)), apply(absolute(B), radius))
        return z, plus(moduli(plus(apply(B, step), apply(self.b, z), -1)), error)

    def room(self, error, miss, queue):
        lost = total(
            apply(absolute(combined(plain.identity(len(self.b)), times(self.K, self.Z), -1)), self.slack),
            apply(absolute(combined(self.b, times(self.K, self.H), -1)), error),
            miss,
            apply(numbers(self.system["radius"]["A"]), apply(absolute(self.K0), queue)),
        )
        return plus(self.slack, lost, -1)

    def land(self, steps):
        p, mid, radius = self.p, [0] * len(self.H), [0] * len(self.H)
        for z, miss in (self.located(*step) for step in steps):
            e, e_radius = plus(mid[:p], z, -1), radius[:p]
            mid = plus(mid[p:] + [0] * p, apply(self.H, e))
            radius = total(radius[p:] + [0] * p, apply(absolute(self.H), e_radius), self.correction)
            self.rooms.append(self.room(plus(moduli(e), e_radius), miss, plus(moduli(mid), radius)))
        self.rooms.append(plus(self.Q, plus(moduli(mid), radius), -1))


@pytest.mark.parametrize("seed", range(8))
def test_each_inequality_of_a_filter_leaves_the_room_that_the_spec_says(seed, monkeypatch):
    """Four states, two coordinates and three taps. The filter is random, so its failures are waived."""
    rng = random.Random(seed)
    system, steps = drawn_box(rng, 4, 3, 5), [[rng.randrange(5), rng.randrange(5)] for _ in range(9)]
    shapes = {"frame": (2, 3), "basis": (4, 2), "taps": (6, 2), "inverse": (6, 4)}
    given = {key: drawn(rng, *shape) for key, shape in shapes.items()} | {"slack": drawn(rng, 1, 4, low=1)[0]}
    given |= {"grid": drawn(rng, 1, 3, 1) + drawn(rng, 1, 4, 1), "steps": steps[:6]}
    rooms = []
    monkeypatch.setattr(reading, "reject", lambda *_: None)
    monkeypatch.setattr(Mat, "__le__", lambda left, right: rooms.append((right - left).entries()))
    Filter(read_box(system, "system"), given, "filter").rule_landing([*steps[6:], (1, 1)], "link")
    expected = FilterByTheSpec(system, given)
    expected.land([*steps[6:], (1, 1)])
    assert rooms == expected.rooms


@pytest.mark.parametrize(("dt", "tau"), [(None, 1), ("1/2", "3/5"), ("3", "31/10"), ("9", "5")])
def test_the_least_disturbance_is_that_of_the_spec(dt, tau):
    """τ is 1, or the lesser of the largest dt and 1/ν = 5. The small box is wide enough to hold anything."""
    rng, a = random.Random(0), Fraction(-1, 2) if dt else Fraction(1, 3)
    A = combined(numbers(drawn(rng, 3, 3, 500)), plain.identity(3), a)
    radius, P = drawn(rng, 3, 3, 10**4, 0), [["2", "1/3", "0"], ["1/3", "3", "-1"], ["0", "-1", "7/2"]]
    C, W = [["1", "0", "1/2"], ["0", "1", "-1/3"]], [["1", "1/9"], ["0", "1"], ["0", "-1/5"]]
    plant = {"A": [list(map(str, row)) for row in A], "B": [["1"]] * 3, "radius": {"A": radius, "B": [["0"]] * 3}}
    proof, U = {"W": W, "rate": "1/4", "floor": "1/2"}, [["1"]]
    if dt:
        plant["dt"], plant["radius"]["dt"], proof["damping"] = dt, "1/10", "1/5"
        system = {"continuous": plant, "U": U}
    else:
        plant["radius"]["U"], system = [["0"]], plant | {"U": U}
    wide = {"A": [["1000"] * 2] * 2, "B": [["1000"]] * 2, "U": [["0"]]}
    small = {"A": [["0"] * 2] * 2, "B": [["0"]] * 2, "U": U, "radius": wide}

    def checked(disturbance):
        claim = {"C": C, "system": small, "ellipsoid": {"P": P, "radius": "20"}}
        return reduction.rule_reduction(System(system).plant, claim | {"disturbance": str(disturbance)}, proof)[1]

    rest = combined(plain.identity(3), times(numbers(W), numbers(C)), -1)
    spread = times(times(absolute(numbers(C)), numbers(radius)), absolute(rest))
    E = combined(absolute(times(times(numbers(C), A), rest)), spread)
    least = Fraction(tau) * 20 * plain.root(sum(2 * x**2 / Fraction(P[j][j]) for row in E for j, x in enumerate(row)))
    assert checked(least + HAIR) == least + HAIR
    with pytest.raises(reading.Rejected, match="it is too small"):
        checked(least - HAIR)


@pytest.mark.parametrize("seed", range(3))
def test_the_lifted_system_steps_as_polynomials_do_modulo_p(seed):
    rng, theta = random.Random(seed), sympy.Symbol("theta")
    p, shapes = sympy.Poly([5, 3, -2, -7], theta), {"A": (2, 2), "B": (2, 3), "U": (2, 3)}
    given = {key: [drawn(rng, *shape) for _ in range(3)] for key, shape in shapes.items()}
    box = {key: [["0"] * width] * height for key, (height, width) in shapes.items()}
    box["radius"] = {key: [["99"] * width] * height for key, (height, width) in shapes.items()}
    field = given | {"polynomial": ["-7", "-2", "3", "5"], "interval": ["1", "2"]}
    lifted = rule_algebraic(read_box(box, "system"), field)

    A, B, U = (
        sum((sympy.Matrix(M) * theta**i for i, M in enumerate(given[key])), sympy.zeros(*shapes[key])) for key in "ABU"
    )
    step = B * (U.row(1) - U.row(0)).T
    remainders = [sympy.Poly(x, theta).rem(p) for x in step - A * step]
    assert lifted.total([(1, 0), (0, 1)]).entries() == [x.nth(i) for x in remainders for i in range(3)]
