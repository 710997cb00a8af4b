"""Version 2: each condition stops a false claim, and the arithmetic agrees with plainer means."""

import random
from copy import deepcopy
from fractions import Fraction

import mpmath
import pytest
import sympy
from checker.handmade import cells, verdict
from checker.twins_of_plants import PLANTS, by_filter, by_volume, reduced, reduced_lag, sampled, thirds, version_2

from exactbisim.checker import reading
from exactbisim.checker.algebra import Mat, dot
from exactbisim.checker.balls import Ball, pivots
from exactbisim.checker.hold import exponential
from exactbisim.checker.main import check_certificate


@pytest.fixture(autouse=True)
def meter():
    reading.METER.set(reading.Meter(lambda: None))


@pytest.mark.parametrize("condition", PLANTS)
def test_the_true_claim_is_accepted(condition):
    assert verdict(PLANTS[condition].true) == "accepted"


@pytest.mark.parametrize("condition", PLANTS)
def test_only_its_rule_stops_the_false_claim(condition, monkeypatch):
    rule, _, _, false = PLANTS[condition]
    assert verdict(false) == rule
    waived, reject = {rule, "landing"} if rule == "filter" else {rule}, reading.reject
    monkeypatch.setattr(reading, "reject", lambda name, *why: name in waived or reject(name, *why))
    assert verdict(false) == "accepted"


@pytest.mark.parametrize(
    ("certificate", "said", "unsaid"),
    [
        (sampled(), "For the continuous plant in this certificate, sampled with a zero-order hold", "box"),
        (sampled(A="0.0001"), "For every continuous plant in the box", "shorter"),
        (by_volume("-1", "1", "0; 1", "1/2"), "at this sampling time and at every shorter one", "box"),
        (by_volume("0.9", "1"), "For the system in this certificate", "shorter"),
        (reduced(), "within an invariant ellipsoid", "no bound"),
        (reduced("1/3 0; 1 2", R=None), "with no bound on the rest of x", "ellipsoid"),
        (thirds(), "For the system with algebraic entries", "box"),
    ],
)
def test_the_statement_says_what_was_proved_and_no_more(certificate, said, unsaid):
    statement = check_certificate(certificate)
    assert said in statement
    assert unsaid not in statement


def test_a_filter_proves_nothing_of_shorter_sampling_times():
    """The hold of ẋ = −x + u over dt = 1 is a = 0.368, b = 0.632."""
    filtered = by_filter("0.368", slack="0.01", basis="0.632", box={"A": "0.001", "B": "0.001"})
    filtered["system"]["B"], filtered["proof"]["filters"][0]["inverse"] = [["79/125"]], [["43/10"]]
    statement = check_certificate(version_2(filtered, {"continuous": sampled()["system"]["continuous"]}))
    assert "continuous plant" in statement
    assert "shorter" not in statement


def test_the_version_is_that_of_the_keys():
    assert verdict(cells("1/2") | {"version": 2}) == "format"
    assert {verdict(twins.true | {"version": version}) for twins in PLANTS.values() for version in (1, 3)} == {"format"}


def test_a_rule_of_the_box_needs_a_box():
    certificate = by_volume("-1", "1", "0; 1", "1/2")
    certificate["proof"]["links"] = [{"rule": "determinant", "steps": [[1, 0]]}]
    with pytest.raises(reading.Rejected, match="needs the discrete-time A and B"):
        check_certificate(certificate)


def test_damping_is_needed_only_if_other_modes_move_y():
    alone, coupled = reduced_lag("0"), reduced_lag("0.01")
    del alone["proof"]["reduction"]["damping"], coupled["proof"]["reduction"]["damping"]
    assert (verdict(alone), verdict(coupled)) == ("accepted", "format")


def places(value, path=()):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield (*path, key)
        if isinstance(item, dict | list):
            yield from places(item, (*path, key))


@pytest.mark.parametrize(
    "condition",
    ["for each dt of one", "a slanted one too", "over a sampling time", "a prefix lands", "the words meet modulo p"],
)
def test_a_damaged_certificate_is_rejected_and_nothing_crashes(condition):
    whole = PLANTS[condition].true
    for *path, last in places(whole):
        for damage in (None, {}, [], [[]], "x", 1.5, "longer"):
            holder = damaged = deepcopy(whole)
            for key in path:
                holder = holder[key]
            if damage == "longer":
                if isinstance(holder[last], list):
                    holder[last] += holder[last][-1:]
                    assert isinstance(verdict(damaged), str)  # a repeated row may be harmless, but raises nothing
            elif holder[last] != damage and (last, damage) != (0, {}):  # the volume {} is the whole space
                holder[last] = damage
                assert verdict(damaged) != "accepted", (path, last, damage)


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
