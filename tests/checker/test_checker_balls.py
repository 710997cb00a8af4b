"""Ball arithmetic, the exponential and the pivots agree with plainer means."""

import random
from fractions import Fraction
from itertools import product
from math import prod

import mpmath
import pytest
import sympy
from checker import plain

from exactbisim.checker import reading
from exactbisim.checker.algebra import Mat, dot
from exactbisim.checker.balls import Ball, pivots
from exactbisim.checker.hold import exponential


@pytest.fixture(autouse=True)
def meter():
    reading.METER.set(reading.Meter(lambda: None))


def drawn(rng, height, width, size, zeros=0.3):
    return [[0 if rng.random() < zeros else rng.randint(-size, size) for _ in range(width)] for _ in range(height)]


@pytest.mark.parametrize("size", [1, 127, 128, 2**64, 10**60])
def test_the_packed_product_is_the_product(size):
    rng = random.Random(size)
    pairs = [(drawn(rng, 13, 5, size), drawn(rng, 5, 14, size)), ([[size] * 16] * 12, [[-size, size] * 6] * 16)]
    for left, right in [*pairs, ([[0]] * 12, [[size] * 12])]:
        assert (Mat(left) @ Mat(right)).rows == [[dot(row, column) for column in zip(*right)] for row in left]


@pytest.mark.parametrize("seed", range(30))
def test_the_exponential_holds_that_of_each_corner_and_is_narrow(seed):
    rng = random.Random(seed)
    n, den, tolerance = rng.randint(1, 4), rng.choice([3, 100, 10**6]), seed % 2
    mid, rad = drawn(rng, n, n, 50, 0.5), [[tolerance * abs(x) for x in row] for row in drawn(rng, n, n, 3, 0.5)]
    ball = exponential(Ball(Mat(mid, den), Mat(rad, 100 * den)), 200)
    corner = [[100 * x + rng.choice([-1, 1]) * r for x, r in zip(*rows)] for rows in zip(mid, rad)]
    with mpmath.workprec(600):
        true = mpmath.expm(mpmath.matrix(corner) / (100 * den))
        for i, j in ((i, j) for i in range(n) for j in range(n)):
            centre, radius = (mpmath.mpf(M.rows[i][j]) / M.den for M in (ball.mid, ball.rad))
            assert abs(true[i, j] - centre) <= radius + mpmath.mpf(2) ** -450
            assert tolerance or radius <= mpmath.mpf(2) ** -150 * (1 + mpmath.norm(true, 1))


def test_the_exponential_keeps_the_zeros_of_its_structure():
    ball = exponential(Ball(Mat([[-1, 0, 0], [1, -2, 0], [0, 1, -3]])), 100)
    assert [[x > 0 for x in row] for row in abs(ball).rows] == [[j <= i for j in range(3)] for i in range(3)]


@pytest.mark.parametrize("seed", range(40))
def test_pivots_decide_definiteness_near_the_border_and_bound_the_determinant(seed):
    rng = random.Random(seed)
    n = rng.randint(2, 6)
    G, scale = sympy.Matrix(drawn(rng, n, n - 1, 9, 0.1)), sympy.diag(*(10 ** rng.randint(0, 20) for _ in range(n)))

    def shifted(by):
        M = scale * (G * G.T + by * sympy.eye(n)) * scale
        return M, Mat.of([[Fraction(x) for x in row] for row in M.tolist()])

    hair = sympy.Rational(1, 10 ** rng.choice([3, 30]))
    assert pivots(Ball(shifted(0)[1])) == pivots(Ball(shifted(-(hair**9))[1])) == []
    M, mid = shifted(hair)
    assert M.det() / 2 <= sympy.prod(pivots(Ball(mid))) <= M.det()
    assert pivots(Ball(mid, abs(mid - shifted(0)[1]))) == []


def listed(M):
    return [[Fraction(x, M.den) for x in row] for row in M.rows]


def drawn_ball(rng, height, width, zeros=0.3):
    return Ball(Mat(drawn(rng, height, width, 9), 7), abs(Mat(drawn(rng, height, width, 9, zeros), 3)))


def corners(ball):
    ends = [[{x - r, x + r} for x, r in zip(*rows)] for rows in zip(listed(ball.mid), listed(ball.rad))]
    return list(product(*(product(*row) for row in ends)))


def has(ball, member):
    rows = zip(listed(ball.mid), listed(ball.rad), member, strict=True)
    return all(abs(x - mid) <= rad for row in rows for mid, rad, x in zip(*row, strict=True))


OPERATIONS = {
    "sum": ((1, 2), Ball.__add__, plain.combined),
    "difference": ((1, 2), Ball.__sub__, lambda X, Y: plain.combined(X, Y, -1)),
    "product": ((2, 1), Ball.__matmul__, plain.times),
    "product with a ball of one entry": ((1, 1), Ball.scaled, lambda X, y: plain.times(y, X)),
    "product with a number": (
        (1, 1),
        lambda X, _: X * Fraction(-2, 3),
        lambda X, _: plain.times([[Fraction(-2, 3)]], X),
    ),
    "rounding": ((1, 1), lambda X, _: X.rounded(2), lambda X, _: X),
    "transpose": ((1, 1), lambda X, _: X.T, lambda X, _: plain.transposed(X)),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_holds_its_result_at_each_corner(name):
    shape, on_balls, on_members = OPERATIONS[name]
    rng = random.Random(name)
    for _ in range(40):
        X, Y = drawn_ball(rng, 1, 2), drawn_ball(rng, *shape)
        result = on_balls(X, Y)
        assert all(has(result, on_members(x, y)) for x, y in product(corners(X), corners(Y)))


def test_a_ball_holds_another_exactly_if_it_holds_its_corners():
    rng = random.Random(0)
    pairs = [(drawn_ball(rng, 1, 2, 0), drawn_ball(rng, 1, 2)) for _ in range(100)]
    expected = [all(has(X, y) for y in corners(Y)) for X, Y in pairs]
    assert [X.holds(Y) for X, Y in pairs] == expected
    assert set(expected) == {False, True}


@pytest.mark.parametrize("extra_bits", range(1, 26))
def test_the_remainder_holds_what_a_short_sum_leaves_out(extra_bits):
    """A chain through all of six states, which is in the midpoint, or in the radius alone, and one large entry."""
    chain, nothing = Mat([[int(j == i + 1) for j in range(6)] for i in range(6)], 256), Mat([[0] * 6] * 6)
    for ball in (Ball(chain), Ball(nothing, chain), Ball(Mat([[1]], 256)), Ball(Mat([[0]]), Mat([[4]]))):
        with mpmath.workprec(120):
            true = mpmath.expm(mpmath.matrix(abs(ball).rows) / abs(ball).den)
        assert has(exponential(ball, extra_bits), [[Fraction(str(x)) for x in row] for row in true.tolist()])


def test_rounding_does_not_make_a_singular_matrix_definite():
    rng = random.Random(0)
    for n in (2, 3) * 30:
        G = drawn(rng, n, n - 1, 10**40, 0)
        assert pivots(Ball(Mat(plain.times(G, plain.transposed(G))))) == []


def test_rounding_does_not_raise_a_determinant():
    rng = random.Random(0)
    for x in (rng.randrange(1, 10**40) for _ in range(60)):
        assert x / 2 < prod(pivots(Ball(Mat([[x]])))) <= x
