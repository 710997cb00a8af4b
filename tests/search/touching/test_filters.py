import random
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.search.groups import Groups
from exactbisim.search.touching.filters.coordinates import Coordinates
from exactbisim.search.touching.filters.links import FilterSearch
from exactbisim.search.touching.filters.quantiser import quantiser_of


def sampled(states, channels, det):
    """A random stable plant, with the sampling time that gives this determinant."""
    rng = np.random.default_rng(states)
    A = rng.normal(size=(states, states))
    A = (A - np.eye(states) * (np.linalg.eigvals(A).real.max() + 1)).round(2)
    dt = round(np.log(det) / np.trace(A), 3)
    return {"A": A, "B": rng.normal(size=(states, channels)).round(2), "time": "continuous", "dt": dt}


def discrete(states, channels, det):
    plant = sampled(states, channels, det)
    A, B = expm(plant["A"] * plant["dt"]).round(4), plant["B"]
    return {key: sympy.Matrix(M).applyfunc(lambda x: sympy.Rational(f"{x:.4f}")) for key, M in (("A", A), ("B", B))}


def mixed(plant, weights):
    return plant | {"B": plant["B"] * sympy.Matrix(weights)}


def with_fast_state(plant, basis):
    """One more state, which only a channel of its own moves, seen in another basis."""
    A, B = sympy.diag(plant["A"], F(1, 10)), sympy.diag(plant["B"], 1)
    return {"A": basis * A * basis.inv(), "B": basis * B}


def filters_of(result):
    proof = result.certificate["proof"]
    return proof["filters"], [link for link in proof["links"] if link["rule"] == "filter"]


GRID = random.Random(0).sample(list(product(range(4), repeat=2)), 16)
INVERTER = sorted({(2 * a - b - c, b - c) for a, b, c in product(range(3), repeat=3)})
CLOUD = np.random.default_rng(0).integers(1000, size=(30, 2))
ASKEW = sympy.Matrix(5, 5, lambda i, j: int(i == j) + 2 * ((i, j) == (4, 0)) + ((i, j) == (1, 4)))


@pytest.mark.parametrize(
    ("plant", "U"),
    [
        (discrete(7, 1, 0.3), range(8)),
        (sampled(4, 2, 0.3), GRID),
        (discrete(4, 2, 0.3), [[10**30 + F(a + 2 * b, 3), F(b - a, 7)] for a, b in GRID]),
        (discrete(5, 1, 0.3), [-16, -8, -4, -2, -1, 0, 1, 2, 4, 8, 16]),
        (discrete(4, 2, 0.3), product([0, 1, "2.2", "3.1", "4.5", "5.3", 7], [0, "pi"])),
        (sampled(4, 2, 0.3), [[F(x, 3), f"{y}/sqrt(3)"] for x, y in INVERTER]),
        (discrete(4, 2, 0.3), CLOUD),
        (mixed(discrete(4, 1, 0.25), [[1, 2, 4, 8]]), product((0, 1), repeat=4)),
        (mixed(discrete(4, 2, 0.3), [[2, -1, -1], [0, 1, -1]]), product((-1, 0, 1), repeat=3)),
        (discrete(4, 1, 0.3), [f"{level} +/- 1e-5" for level in range(12)]),
        (with_fast_state(discrete(4, 1, 0.3), sympy.diag(10**40, 1, F(1, 10**30), 1, 1)), product(range(9), [0])),
        (with_fast_state(discrete(4, 1, 0.3), ASKEW), product(range(9), [0])),
    ],
    ids=[
        "seven states",
        "sampled, in any order",
        "in another basis and far from 0",
        "uneven levels",
        "other counts for each channel",
        "three-level inverter",
        "no pattern",
        "four bits on one line",
        "three phases in a plane",
        "levels with tolerances",
        "badly scaled, with a state that nothing moves",
        "a reachable subspace that lies askew",
    ],
)
def test_a_filter_connects_many_levels(plant, U):
    result = eb.certify(eb.System(**plant, U=list(U)))
    assert result.verdict == "connected"
    assert len(filters_of(result)[0]) == 1


def test_tolerances_on_the_plant_are_absorbed():
    plant = discrete(4, 2, 0.3)
    A = [[f"{x} +/- 1e-4" for x in row] for row in plant["A"].tolist()]
    (found,), _ = filters_of(eb.certify(eb.System(A, plant["B"], GRID)))
    assert min(map(F, found["slack"])) > F(1, 10**4)


def test_two_levels_a_channel_need_first_steps_of_their_own():
    _, links = filters_of(eb.certify(eb.System(**discrete(4, 3, 0.4), levels=[0, 1])))
    assert max(len(link["steps"]) for link in links) > 1


@pytest.mark.parametrize(
    ("plant", "U"),
    [
        (discrete(4, 1, 0.3), [*range(8), *range(1000, 1008)]),
        (with_fast_state(discrete(4, 1, 0.3), ASKEW), [[level, on] for on in (0, 1) for level in range(8)]),
    ],
    ids=["two clusters", "a channel that is apart"],
)
def test_a_filter_proves_blocks_finest(plant, U):
    result = eb.certify(eb.System(**plant, U=U))
    assert result.summary["blocks"] == [[[u] for u in range(8)], [[u] for u in range(8, 16)]]
    assert (result.summary["finest"], len(filters_of(result)[1])) == (True, 14)


def test_a_thousand_inputs_need_no_list_of_pairs(monkeypatch):
    monkeypatch.delattr("exactbisim.search.sharp.pieces.WordPairs")
    monkeypatch.delattr(Dynamics, "steps")
    (found,), links = filters_of(eb.certify(eb.System(**discrete(4, 3, 0.1), levels=list(range(10)))))
    assert len(links) == 999
    assert len(found["steps"]) <= 1000


@pytest.mark.parametrize(
    ("A", "U"),
    [
        ("0.124", range(8)),
        (0, range(8)),
        ([[0, 1], [0, "0.9"]], [[0, 0], [1, 1], [1, 1]]),
        ([["0.9", 0], [0, "0.9"]], [[0, 0], [0, 0]]),
        ([["0.01", 0], [0, "0.01"]], [[x + 10**8 * y, x] for x, y in CLOUD.tolist()]),
    ],
    ids=["just apart", "zero", "singular", "equal inputs", "a thin cloud"],
)
def test_where_there_is_no_filter_the_search_just_ends(A, U):
    dynamics = Dynamics(enclose(eb.System(A=A, U=list(U))))
    assert not list(FilterSearch(dynamics, Groups(dynamics.q), Budget(None)).links())


def test_a_raster_of_too_many_cells_is_refused_before_it_is_built():
    points = np.random.default_rng(0).normal(size=(20, 3)) * [1e30, 1, 1]
    assert quantiser_of(Coordinates(None, None, points, [np.arange(20)]), 1000, 0) is None
