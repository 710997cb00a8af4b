import json
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from listing import EXAMPLE_4, systems

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.certificate.record import dumps
from exactbisim.certificate.types import Cut
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.numbers import from_text
from exactbisim.search.apart import cuts
from exactbisim.search.decide import Request, Search
from exactbisim.search.obstacles import Obstacle

HAIR = F(1, 10**30)


def certify(A, U, **options):
    result = eb.certify(eb.System(A=A, U=U), **options)
    if result.certificate:
        eb.check(json.loads(dumps(result.certificate)))
    return result


def dense(n, q, rho):
    random = np.random.default_rng(n)
    A = random.normal(size=(n, n))
    return (A * rho / abs(np.linalg.eigvals(A)).max()).round(3), random.normal(size=(q, n)).round(2)


@pytest.mark.parametrize(
    ("A", "U", "classes"),
    [
        (*dense(20, 16, 0.7), 16),
        ([["0.02", "0.01"], [0, "-0.03"]], list(product(range(8), repeat=2)), 64),
        ([["779/500", "-559/500"], ["559/1000", "-119/1000"]], [[0, 0], [3, 2]], 2),
        ([[0, 1], [0, 0]], [[0, 0], [1, 0], [0, 1]], 2),
        ([[0, 0], [0, 0]], [[0, 0], [1, 0], [0, 1]], 3),
        ([["1/4", "-1.5e8"], [0, "1/10"]], [["1e9", 0], ["-1e9", 0], [0, 1], [0, -1], [0, 0]], 5),
        ([["1e-400", 0], [0, "3/5"]], [[0, 0], [1, 1]], 2),
        ([[F(1, 2) - HAIR]], [0, 1], 2),
        ([[0, -1], [F(1, 2) - HAIR, 0]], [[0, 0], [1, 0]], 2),
        ([[F(1, 3) - HAIR, 0], [0, F(1, 3) - HAIR]], [p for p in product(range(3), repeat=2) if p != (1, 1)], 8),
        ([["0.999", 1], [0, F(1, 2) - HAIR]], [[0, 0], [0, 1]], 2),
        ([["0.66", "-0.08"], ["0.08", "0.66"]], [[0, 0], [1, 0]], 2),
    ],
    ids=[
        "20 states",
        "64 inputs",
        "slow mode",
        "nilpotent",
        "zero",
        "scaled by 1e9",
        "nearly singular",
        "tiny gap",
        "tiny gap, turning",
        "tiny gaps along edges",
        "tiny gap and a slow mode",
        "interlocking pieces",
    ],
)
def test_hard_systems_get_one_class_for_each_component(A, U, classes):
    assert certify(A, U).summary["classes"] == classes


def test_a_slow_mode_gives_a_large_depth_and_a_short_certificate():
    result = certify([["0.9995", 1], [0, "1/10"]], [[0, 0], [0, 1]])
    assert result.summary["depth"] > 10_000
    assert len(dumps(result.certificate)) < 1000


def test_a_depth_past_the_limit_ends_the_search_and_says_why():
    system = eb.System([["1 - 1e-9", 1], [0, "1/10"]], U=[[0, 0], [0, 1]])
    with pytest.raises(Obstacle, match="depth"):
        Search(enclose(system), Request(), Budget(None)).run()


def test_example_4_fits_on_one_screen():
    lines = dumps(certify(**EXAMPLE_4).certificate).splitlines()
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 100


@given(systems(states=(1, 2), bound=40), st.data())
def test_the_answer_is_that_of_any_order_origin_scale_or_basis(system, data):
    A, U = system
    n, first = len(A), certify(A, U).summary
    assume(first["verdict"] == "connected" or first.get("finest"))
    order = data.draw(st.permutations(range(len(U))))
    shear = sympy.Matrix(n, n, lambda i, j: 1 if i == j else data.draw(st.integers(-3, 3)) * bool(i > j))
    M = sympy.diag(*(data.draw(st.sampled_from([1, -3, 10**9])) for _ in range(n))) * shear
    moved = [list(M * sympy.Matrix(U[u]) + sympy.ones(n, 1) * 7) for u in order]
    second = certify((M * sympy.Matrix(A) * M.inv()).tolist(), moved).summary
    assert second["verdict"] == first["verdict"]
    blocks = {frozenset(order[u] for (u,) in block) for block in second.get("blocks", ())}
    assert blocks == {frozenset(u for (u,) in block) for block in first.get("blocks", ())}


@pytest.mark.parametrize(
    ("A", "U", "wanted", "classes", "level", "refinements"),
    [
        (*EXAMPLE_4.values(), 6, 25, 1, 1),
        (*EXAMPLE_4.values(), 10**12, 5**18, 1, 17),
        ("1/5", [0, 1, 1, 2], 9, 9, 1, 1),
        ([["1/3", 0], [0, 0]], [[0, 0], [1, 1]], 7, 8, 3, 0),
        ("1/5", [0, 1, 5], 10, 13, 3, 0),
    ],
    ids=["refined", "10^12", "equal digits", "singular", "overlapping"],
)
def test_more_classes_on_request(A, U, wanted, classes, level, refinements):
    summary = certify(A, U, classes=wanted).summary
    assert (summary["classes"], len(summary["blocks"][0][0]), summary["refinements"]) == (classes, level, refinements)


def test_the_best_found_is_returned_where_there_are_no_more():
    summary = certify([["1/2", 0], [0, 0]], [[1, 0], [0, 1], [0, -1], [0, 0]], classes=4).summary
    assert (summary["verdict"], summary["classes"], summary["classes_requested"]) == ("separated", 3, 4)
    assert any("not reached" in note for note in summary["notes"])


def test_a_fault_in_the_search_costs_the_answer_and_no_more(monkeypatch):
    monkeypatch.setattr(cuts, "Cut", lambda direction, terms: Cut((1, 0), terms))
    result = certify(**EXAMPLE_4)
    assert (result.verdict, result.certificate, result.bisimulation) == ("undecided", None, None)
    assert "rule 'separation'" in result.summary["message"]


def test_a_stiff_plant_gets_the_bits_that_refinement_needs():
    system = eb.System([[-60, 1], [1, -1]], [60, 0], [0, 1], dt=1, time="continuous")
    assert eb.certify(system, classes=10**6).summary["classes"] == 2**20


def test_an_enclosure_of_zero_is_not_called_singular():
    notes = eb.certify(eb.System(A="exp(-1e6)", U=[0, 1]), method="paper", classes=8).summary["notes"]
    assert "not shown to be invertible" in notes[0]


def test_the_most_classes_need_no_long_numbers():
    summary = certify(*dense(12, 2, 0.5), classes=10**1000).summary
    assert summary["classes"] >= 10**1000
    assert 0 < from_text(summary["diameter"]) < F(1, 10**900)


def test_a_slow_mode_that_no_input_moves():
    A = [["8599/15000", "12799/15000"], ["12799/30000", "4399/30000"]]  # the eigenvalues are 0.9999 and −0.28
    assert certify(A, [[0, 0], [-4, 4]]).summary["classes"] == 2


def test_deeper_levels_of_a_box_leave_room_for_it():
    summary = certify([["0.25 +/- 0.001", 0], [0, 0]], [[0, 0], [1, 1]], classes=1000).summary
    assert 8 <= summary["classes"] < 1000


@pytest.mark.parametrize(("a", "U"), [("1/2 - 10^-80", [0, 1]), ("10^-60 - 1/3", [0, 1, 2])])
def test_a_tiny_gap_on_a_line_needs_no_branch(a, U):
    result = certify(a, U)
    assert result.summary["classes"] == len(U)
    assert result.certificate["proof"]["branches"] == []
