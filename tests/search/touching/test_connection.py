import random
from collections import Counter
from fractions import Fraction as F
from itertools import pairwise, product

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.certificate.links import Link
from exactbisim.certificate.norms import stated
from exactbisim.certificate.types import Connectedness
from exactbisim.certificate.write import bisimulation_claim, connected_claim, envelope
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.stability import spectrum
from exactbisim.search.apart.frames import Frames
from exactbisim.search.apart.graph import DifferenceGraph
from exactbisim.search.apart.pairs import WordPairs
from exactbisim.search.groups import Groups
from exactbisim.search.sharp import pieces
from exactbisim.search.sharp.classes import first_level, stable_norms
from exactbisim.search.touching.contacts import Contacts
from exactbisim.search.touching.grid import Grid, self_covering_cells


def turn(x, y):
    return [[F(x), -F(y)], [F(y), F(x)]]


CUBE = list(product((0, 1), repeat=3))


@pytest.mark.parametrize("method", ["sharp", "paper"])
@pytest.mark.parametrize(
    ("A", "U", "rules"),
    [
        ([["0.99", "0.01"], ["-0.02", "0.98"]], [[0, 0], [0, 1]], {"determinant"}),
        ([["1/2", 0], [0, "1/2"]], [[0, 0], [1, 1], [1, 2]], {"cyclic"}),
        ([["0.6", 0], [0, "0.1"]], [[0, 5], [1, 5]], {"determinant"}),
        ([["1/3", 0], [0, "1/3"]], [p for p in product(range(3), repeat=2) if p != (1, 1)], {"periodic"}),
        ("1/9", [1, 1], {"periodic"}),
        ("0.37", [0, 1, 2], {"cover"}),
        (turn("0.45", "0.5"), [[0, 0], [1, 0]], {"cover"}),
        ([["0.45", "-0.5", 1], ["0.5", "0.45", 2], [0, 0, 0]], [[0, 0, 7], [1, 0, 7]], {"cover"}),
        ([["0.6", "0.1", 0], ["-0.1", "0.6", "0.05"], [0, 0, "0.61"]], CUBE, {"cover"}),
    ],
    ids=[
        "finely sampled",
        "gasket",
        "a state that no input moves",
        "carpet",
        "equal digits",
        "segment",
        "plane",
        "singular, unreachable",
        "three dimensions",
    ],
)
def test_each_rule_proves_its_kind_of_system(A, U, rules, method):
    result = eb.certify(eb.System(A=A, U=U), method=method)
    assert result.verdict == "connected"
    assert {link["rule"] for link in result.certificate["proof"]["links"]} == rules
    assert "does not say that no bisimulation exists" in eb.check(result.certificate)
    assert result.bisimulation is None


def test_a_point_outside_the_subspace_of_a_singular_a_is_cancelled_first():
    system = eb.System(A=[["0.37", 0, 0], [0, 0, 1], [0, 0, 0]], U=[*product(range(3), (0, 1), [0]), [0, 0, 1]])
    result = eb.certify(system)
    assert result.summary["blocks"] == [[[u] for u in range(6)], [[6]]]
    assert {cover["shift"] for cover in result.certificate["proof"]["covers"]} >= {2}


@settings(max_examples=150)
@given(st.integers(-60, 60), st.lists(st.integers(-9, 9), min_size=1, max_size=6))
def test_scalar_systems_are_always_decided(hundredths, U):
    a = F(hundredths, 100)
    width = abs(a) * (max(U) - min(U)) / (1 - abs(a))  # of each piece's hull
    is_interval = all(y - x <= width for x, y in pairwise(sorted(U)))
    assert eb.certify(eb.System(A=a, U=U)).verdict == ("connected" if is_interval else "separated")


def neighbours(M, differences, box):
    """The whole points of K − K for A = M⁻¹, as the largest set in a box from which some step stays in it."""
    (a, b), (c, d) = M
    points = set(product(range(-box, box + 1), repeat=2))
    while True:
        kept = {
            (x, y) for x, y in points if any((a * x + b * y - u, c * x + d * y - v) in points for u, v in differences)
        }
        if kept == points:
            return points
        points = kept


@given(
    st.sampled_from([[[0, -3], [1, 0]], [[2, -1], [1, 2]], [[2, 1], [0, 2]], [[0, 3], [1, 0]], [[3, 0], [0, -2]]]),
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=2, max_size=5, unique=True),
    st.sampled_from([[[1, 0], [0, 1]], [["1/7", 3], [2, "-5/3"]], [[10**6, 1], [0, 1]]]),
)
def test_lattice_systems_get_their_exact_components_in_any_basis(M, U, basis):
    meeting = neighbours(M, {(x - u, y - v) for (x, y), (u, v) in product(U, U)}, 8)
    groups = Groups(len(U))
    for (i, (x, y)), (j, (u, v)) in product(enumerate(U), repeat=2):
        if (x - u, y - v) in meeting:
            groups.join(i, j)
    S = sympy.Matrix(basis)
    summary = eb.certify(eb.System(A=S * sympy.Matrix(M).inv() * S.inv(), B=S, U=U)).summary
    if groups.count == 1:
        assert summary["verdict"] == "connected"
    else:
        assert (summary["blocks"], summary["finest"]) == ([[[u] for u in group] for group in groups.members()], True)


def accepted_answers(system):
    """Run each search with nothing from the other, and give what it finds to the checker."""
    enclosure, budget, answers = enclose(system), Budget(None), set()
    dynamics = Dynamics(enclosure)
    found = spectrum(dynamics.A, budget)
    if found.verdict != "stable":
        return answers
    rho, q = found.rho, dynamics.q

    pairs = WordPairs(DifferenceGraph(Frames(dynamics, rho, budget)), 1, Groups(q), budget)
    cycles = [found for _ in range(2) for found in pairs.advance(20_000, budget)]
    pairs.stuck += [pair for pair, _ in cycles]
    if pairs.groups().count > 1:
        cells = first_level(dynamics, pairs, rho, budget).cells
        eb.check(envelope(system, enclosure, *bisimulation_claim(cells)))
        answers.add("separated")

    contacts, everything = Contacts(dynamics, rho, budget), [(u, v) for v in range(q) for u in range(v)]
    contacts.add(Link("periodic", (pair, *steps), period) for pair, (steps, period) in cycles)
    contacts.try_determinants(everything, len(everything), budget)
    for cells in (0, 10_000):
        contacts.try_covers(everything, dynamics.invariant_span(everything), 0, lambda pair: [(pair,)], cells, budget)
    if contacts.touching.count == 1:
        norm = next(stable_norms(dynamics, rho, budget))[0]
        eb.check(envelope(system, enclosure, *connected_claim(Connectedness(stated(norm), contacts.links))))
        answers.add("connected")
    return answers


def test_no_system_gets_both_answers():
    rng, seen = random.Random(4), Counter()
    for _ in range(150):
        kind = rng.randrange(3)
        if kind == 0:
            a = F(rng.choice([-1, 1]), rng.choice([2, 3, 4])) + rng.choice([-1, 0, 1]) * F(1, 10**20)
            system = eb.System(A=a, U=rng.sample(range(4), rng.randint(2, 4)))
        elif kind == 1:
            x = rng.randint(0, 66)
            y = round((rng.randint(60, 71) ** 2 - min(x, 60) ** 2) ** 0.5)
            system = eb.System(A=turn(F(x, 100), F(y, 100)), U=[[0, 0], [1, 0]])
        else:
            A = [[F(rng.randint(-3, 3), 6) for _ in range(2)] for _ in range(2)]
            system = eb.System(A=A, U=rng.sample(list(product(range(3), repeat=2)), rng.randint(2, 6)))
        answers = accepted_answers(system)
        assert len(answers) < 2, system
        seen.update(answers)
    assert min(seen["separated"], seen["connected"]) > 25


def test_undecided_names_the_pairs_and_how_close_they_come(monkeypatch):
    monkeypatch.setattr(pieces, "GRIDS", (0,))
    monkeypatch.setattr("exactbisim.search.apart.walk.MAX_SIZE", 3000)
    result = eb.certify(eb.System(A=turn("0.66", "0.1"), U=[[0, 0], [1, 0]]))
    (pair,) = result.summary["remaining_pairs"]
    assert (result.verdict, result.certificate, pair["inputs"]) == ("undecided", None, [0, 1])
    assert 0 < F(pair["within"]) < F(1, 1000)
    assert "u0 and u1 within" in str(result)


@pytest.mark.parametrize(("a", "within"), [("0.4 +/- 0.11", F(1, 3)), ("0.5 +/- 0.05", 0)])
def test_a_box_that_is_too_wide_says_so_and_names_the_pair(a, within):
    summary = eb.certify(eb.System(A=a, U=[0, 1])).summary
    (pair,) = summary["remaining_pairs"]
    assert (summary["verdict"], summary["cause"], pair["inputs"]) == ("undecided", "box too wide", [0, 1])
    assert within <= F(pair["within"]) <= within * F(101, 100)


def test_a_box_whose_least_determinant_is_one_half_is_connected():
    assert eb.certify(eb.System(A="0.55 +/- 0.05", U=[0, 1])).verdict == "connected"


def test_too_many_inputs_are_a_stated_limit(monkeypatch):
    monkeypatch.setattr(pieces, "MOST_FOR_PAIRS", 3)
    summary = eb.certify(eb.System(A="1/9", U=[0, 1, 1, 2])).summary
    assert (summary["cause"], summary["remaining_count"], len(summary["remaining_pairs"])) == ("limit", 5, 5)


@given(st.integers(13, 49), st.integers(2, 8), st.sampled_from(["sqrt(2)*1e-9", "0 +/- 1e-12", "0 +/- 1e-5"]))
def test_a_narrow_scalar_box_is_decided_as_its_midpoint_is(hundredths, q, nudge):
    assume(hundredths * q != 100)
    system = eb.System(A=f"{hundredths}/100 + {nudge}", B="pi", U=list(range(q)))
    assert eb.certify(system).verdict == ("connected" if hundredths * q > 100 else "separated")


def test_an_irrational_ratio_next_to_the_border_is_connected():
    assert eb.certify(eb.System(A="1/3 + sqrt(2)*1e-25", U=[0, 1, 2])).verdict == "connected"


def test_a_grid_of_which_every_cell_survives_is_a_cover():
    grid = Grid(np.array([8]), np.array([[1.25]]), np.array([[-3.0], [0.0], [3.0]]), np.zeros((3, 1)))
    assert self_covering_cells(grid, Budget(None)).count(np.array([[0]]), np.array([[16]])) == [16]
