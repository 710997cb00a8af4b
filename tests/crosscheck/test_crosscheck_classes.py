"""The verdict on the classes, held against plain enumeration."""

import json
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from crosscheck.float_paper import Enumerated, solve
from scipy.linalg import schur

from exactbisim import check as check_certificate


def plane(A, U, T=((1, 0), (0, 1)), **keys):
    return {"system": {"A": A, "U": U}, "T": T, "gamma": 0.9, "k": 1, **keys}


def refutation(check, claim, *options):
    ran = check(claim, *options)
    judged = ran.json["judged"]
    assert (ran.code, ran.json["verdict"]) == (1, "refuted")
    assert Enumerated(claim, judged).confirms(judged["refutation"])
    return judged["refutation"]["reason"]


def test_a_radius_that_was_rounded_up_makes_the_classes_overlap(check, tmp_path):
    claim = solve([[0.41]], [[1]], [[0], [1]], [[1]], 0.01)
    assert refutation(check, claim, "--tolerance", "0.1") == "overlap"
    assert not (tmp_path / "cert.json").exists()
    ran = check(claim)
    assert (ran.json["faults"], ran.json["judged"]["safe_radius"]) == ([], "59/200")
    assert refutation(check, claim | {"radius": None}) == "overlap"  # from its d_k
    assert check(claim | {"radius": None, "d_k": None}).json["verdict"] == "right"
    assert "The point 0.705 lies in both class 0 and class 1." in check(claim, as_json=False).out


def test_d_k_of_zero_gives_empty_classes(check):
    claim = solve([[0, 1], [0, 0]], np.eye(2), [[0, 0], [1, 0], [0, 1]], [[1, 0], [0, 0.1]], 0.1)
    assert claim["d_k"] == 0
    assert refutation(check, claim) == "empty"
    assert check(claim).json["faults"] == ["test"]


@pytest.mark.parametrize("eta", [0, 2])
@pytest.mark.parametrize("a", ["1/4", "-1/4"])
def test_closure_is_decided_at_the_tie(check, a, eta):
    """|a|·r + |a| ≤ r from r = 1/3 on."""
    claim = {"system": {"A": [[a]], "U": [[0], [1]]}, "T": [[1]], "gamma": 0.3, "k": 1, "eta": eta}
    assert check(claim | {"radius": "1/3"}).json["judged"]["verdict"] == "holds"
    assert refutation(check, claim | {"radius": "0." + "3" * 40}) == "escape"


def test_ties_with_a_complex_transform(check):
    """The norm is the Euclidean one, so the cells are discs: closed from r = 1/3 on, and disjoint up to r = 1/2."""
    claim = plane([[0.15, -0.2], [0.2, 0.15]], [[0, 0], [0.6, 0.8]], [[1, 1], [0, 0]], T_imaginary=[[0, 0], [-1, 1]])
    for radius in ("1/3", "1/2"):
        assert check(claim | {"radius": radius}).json["judged"]["verdict"] == "holds"
    assert refutation(check, claim | {"radius": "0." + "3" * 25}) == "escape"
    assert refutation(check, claim | {"radius": "0.5" + "0" * 25 + "1"}) == "overlap"


def test_disjointness_is_decided_in_the_norm_of_the_transform(check):
    claim = plane([[0.1, 0], [0, 0.1]], [[0, 0], [0, 1]], [[10, 0], [0, 1]], k=6)
    apart = Fraction(88889, 100000) / 2  # ten times what d_k gives
    assert check(claim | {"radius": str(apart)}).json["judged"]["verdict"] == "holds"
    assert refutation(check, claim | {"radius": str(apart + Fraction(1, 10**30))}) == "overlap"


def test_pieces_whose_hulls_meet_are_separated_by_branching(check, tmp_path):
    claim = plane([[0.1, 0], [0, 0.1]], [[0, 0], [10, 0], [0.5, 0]], [[1, 0], [0, 9]], k=2, radius=0.12)
    claim |= {"blocks": [[0, 1], [2]]}
    assert check(claim).json["judged"]["verdict"] == "holds"
    assert json.loads((tmp_path / "cert.json").read_text())["proof"]["branches"]


def test_an_unstable_system_has_a_point_that_leaves(check):
    claim = plane([[2, 0], [0, 0.1]], [[0, 0], [0, 1]], k=2, radius=0.2, index_base=0)
    assert refutation(check, claim) == "escape"
    ran = check(claim | {"points": [{"x": [0, 1.1], "class": 1}, {"x": [0.2, 1.1], "class": 1}]})
    assert [entry["exact"] for entry in ran.json["items"][-2:]] == [1, "none"]


def test_closed_classes_that_miss_the_checkers_rule_are_proved_cell_by_cell(check, tmp_path, monkeypatch):
    """The drift (0.2, 0.2) and the columns ±(0.2, −0.2), ±(0.2, 0) never add up in full."""
    claim = plane([[0.2, 0.2], [-0.2, 0]], [[0, 0], [-1, 2]], radius=0.55)
    assert check(claim).json["judged"]["verdict"] == "holds"
    assert json.loads((tmp_path / "cert.json").read_text())["claim"]["kind"] == "polyhedra"
    assert "bisimulation" in check_certificate(tmp_path / "cert.json")
    assert refutation(check, claim | {"radius": 0.49}) == "escape"
    monkeypatch.setattr("exactbisim.crosscheck.verdict.find_spec", lambda name: None)
    assert "exactbisim[verify]" in check(claim).json["judged"]["message"]


def test_refining_with_a_singular_matrix(check):
    A = [[0.25, 0], [0, 0]]
    found = check(plane(A, [[0, 0], [0, 1]], eta=1, radius=0.3)).json["judged"]["refutation"]
    assert found == {"reason": "overlap", "points": [["0", "0"]], "classes": [0, 1]}
    ran = check(plane(A, [[0, 0], [1, 0]], gamma=0.3, eta=1, index_base=0, points=[{"x": [1.25, 0], "class": 3}]))
    assert (ran.json["faults"], ran.json["judged"]["verdict"]) == (["hypothesis"], "holds")
    assert ran.json["items"][-1]["status"] == "right"


def test_no_time_gives_no_answer(check, tmp_path):
    ran = check(plane([[0.1, 0], [0, 0.1]], [[0, 0], [0, 1]]), "--timeout", 0)
    assert (ran.code, ran.json["verdict"], ran.json["judged"]["verdict"]) == (3, "undecided", "undecided")
    assert (ran.json["cause"], ran.json["classes"]) == ("timeout", None)
    assert not (tmp_path / "cert.json").exists()


def random_claim(seed):
    random = np.random.default_rng(seed)
    n, q = random.integers(1, 4), random.integers(2, 4)
    A = random.normal(size=(n, n))
    A *= random.uniform(0.1, 0.4) / abs(np.linalg.eigvals(A)).max()
    T = (np.linalg.eig(A)[1], schur(A, output="complex")[1], np.eye(n) + 0.2 * random.normal(size=(n, n)))[seed % 3]
    epsilon = max(np.linalg.norm(np.linalg.solve(T, A @ T), 1) - abs(np.linalg.eigvals(A)).max(), 0.01)
    claim = solve(A, np.eye(n), random.normal(size=(q, n)), T, epsilon, 1 + (seed % 4 == 0), 3)
    if claim and claim["algorithm"] == 2:
        claim["eta"] = seed % 3
    return claim if claim and claim["kappa"] > 0 else None, random


def test_random_float_results_and_spoilt_ones(check):
    seen = Counter()
    for seed in range(50):
        claim, random = random_claim(seed)
        if claim is None:
            continue
        assert check(claim).json["faults"] == []
        assert check(claim | {"radius": claim["radius"] * (1 - 1e-12)}).code == 0
        claim |= {
            "k": int(random.integers(1, 4)),
            "radius": claim["radius"] * random.uniform(0.1, 1.8),
            "index_base": 0,
        }
        points = (
            np.array(claim["system"]["U"]) + random.normal(size=(1, len(claim["T"]))) * claim["radius"] / 3
        ).tolist()
        summary = check(claim | {"points": [{"x": x, "class": None} for x in points]}).json
        judged = summary["judged"]
        plain = Enumerated(claim, judged)
        for x, entry in zip(points, summary["items"][-len(points) :]):
            assert entry["exact"] in (plain.classes_of(x) or ["none"])
        if judged["verdict"] == "refuted":
            assert plain.confirms(judged["refutation"])
        else:
            assert not plain.overlap()
        seen[judged.get("refutation", {}).get("reason", judged["verdict"])] += 1
    assert min(seen["holds"], seen["overlap"], seen["escape"]) >= 3
    assert seen["undecided"] <= 1


def test_points_are_located_among_many_classes_that_are_not_closed(check):
    claim = {"system": {"A": [[0.3]], "U": [0, 1]}, "T": 1, "gamma": 0.4, "k": 1, "eta": 100, "radius": 0.01}
    ran = check(claim | {"index_base": 0, "points": [{"x": x, "class": None} for x in (0.2, 1.3)]})
    assert ran.json["verdict"] == "refuted"
    assert [entry["exact"] for entry in ran.json["items"][-2:]] == ["none", 2**100 + 2**99]


def test_cells_that_barely_meet_are_found_in_few_nodes(check, monkeypatch):
    monkeypatch.setattr("exactbisim.crosscheck.overlap.MAX_NODES", 100)
    for name in ("EFFORT", "MOST_EFFORT"):  # for d_k, which is not the point here
        monkeypatch.setattr(f"exactbisim.crosscheck.values.{name}", 5000)
    T = [[-0.7393, -0.4262], [-0.6734, -0.9046]]
    claim = plane([[0.09, 0.3], [-0.58, 1]], [[1, -8], [1, -5]], T, k=35, radius=0.86719, blocks=[[0], [1]])
    assert check(claim | {"index_base": 0}).json["judged"]["refutation"]["reason"] == "overlap"


def test_the_clock_changes_no_finding_unless_it_says_so(check, slow_clock):
    claim = plane([[0.3, 0.1], [-0.1, 0.3]], [[0, 0], [0, 1], [1, 1]])
    unhurried, needed, seen = check(claim, "--timeout", 10**9).json, slow_clock.monotonic(), set()
    for share in (0.2, 0.5, 0.8, 1.02, 1.3):
        found = check(claim, "--timeout", share * needed).json
        seen.add(found == unhurried)
        assert found == unhurried or (found["timed_out"] and "the time ran out" in found["notes"][-1])
    assert seen == {True, False}
