"""Values, the test and its first k, transitions and points."""

import json
from fractions import Fraction

import numpy as np
import pytest
from crosscheck.float_paper import solve

from exactbisim import oracle_cases

SPIRAL = ([[0.2, -0.3], [0.2, 0.1]], np.eye(2), [[0, 0], [1, 0], [0, 1]])
EXAMPLE_4 = {
    "system": {"A": [[0.25, -0.15], [0, 0.1]], "U": [[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]]},
    "T": [[1, 0], [0, 1]],
    "epsilon": 0.05,
}


def spiral():
    return solve(*SPIRAL, np.linalg.eig(SPIRAL[0])[1], 0.01)


def scalar(a, U=(0, 1), **keys):
    return {"system": {"A": [[a]], "U": list(U)}, "T": [[1]], **keys}


def outcome(ran):
    return ran.code, ran.json["verdict"], ran.json["faults"] or ran.json["rounding"], ran.json["judged"]["verdict"]


def item(ran, name):
    return next(entry for entry in ran.json["items"] if entry["name"] == name)


def test_a_float_result_with_complex_eigenvectors_is_right(check, cli, tmp_path):
    claim = spiral()
    ran = check(claim)
    assert outcome(ran) == (0, "right", [], "holds")
    rho = item(ran, "rho")["exact"]
    assert Fraction(rho["lower"]) ** 2 < Fraction(8, 100) < Fraction(rho["upper"]) ** 2
    assert all(float(item(ran, name)["error"]) < 1e-14 for name in ("kappa", "l_k", "d_k", "radius"))
    proved = json.loads((tmp_path / "cert.json").read_text())["claim"]
    assert (proved["depth"], Fraction(proved["radius"])) == (claim["k"], Fraction(str(claim["radius"])))
    assert [[word[0] for word in block] for block in proved["blocks"]] == claim["blocks"]
    assert cli("check", tmp_path / "cert.json").code == 0


@pytest.mark.parametrize("name", ["kappa", "l_k", "d_k", "radius"])
def test_a_wrong_value_is_named_although_the_classes_hold(check, name):
    claim = spiral()
    claim[name] *= 0.99999
    ran = check(claim)
    assert outcome(ran) == (1, "wrong", ["values"], "holds")
    assert [(entry["name"], entry["error"]) for entry in ran.json["items"] if entry["reason"]] == [(name, "1e-5")]
    assert check(claim, "--tolerance", "1e-4").json["verdict"] == "right"


def test_the_papers_example_has_exact_values(check):
    ran = check(EXAMPLE_4 | {"z": 24})
    assert outcome(ran) == (0, "right", [], "holds")
    found = [item(ran, name)["exact"] for name in ("gamma", "kappa", "k", "l_k", "d_k", "classes")]
    assert found == ["3/10", "20/7", 1, "1/4", "1", 25]
    assert [note.split(" is given")[0] for note in ran.json["notes"]] == ["No eta", "No k", "No radius"]


@pytest.mark.parametrize("case", oracle_cases(seed=3, count=36), ids=str)
def test_it_agrees_with_the_oracle_on_every_partition_and_on_the_first_k(check, case):
    exact, expected = case.request["exact"], case.expected
    claim = {"system": {key: exact[key] for key in "ABU"}, "algorithm": case.request["algorithm"]}
    claim |= {key: exact[key] for key in ("T", "T_imaginary", "gamma")}
    for partition in expected["partitions"][:3]:
        values = {key: expected[key] for key in ("k", "l_k", "kappa")}
        assert check(claim | values | partition, "--tolerance", 0).json["verdict"] == "right"
    for k in {max(1, expected["k"] - 1), expected["k"] + 1} - {expected["k"]}:
        ran = check(claim | {"k": k}, "--tolerance", 0)
        assert ran.code == 1 or item(ran, "k")["status"] == "rounding"  # an exact tie
        assert item(ran, "k")["exact"] == expected["k"]


def test_a_tie_that_floats_miss_is_rounding(check):
    """d_1 = 1 = κ·l_1 for a = 0.15 and γ = 0.7, but floats may see it either way."""
    missed = solve([[0.1]], [[1]], [[0], [1]], [[1]], 0.7000000000000001) | {"epsilon": 0.7}
    assert missed["k"] == 2
    ran = check(missed)
    assert outcome(ran) == (0, "rounding", ["first-k"], "holds")
    assert "d_1 = κ·l_1 = 1 exactly" in item(ran, "k")["reason"]


def test_a_near_tie_that_floats_pass_is_rounding(check):
    passed = solve([[0.25]], [[1]], [[0], [1]], [[1]], 0.25) | {"epsilon": "0.25000000000000000001"}
    assert passed["k"] == 1
    ran = check(passed)
    assert outcome(ran) == (0, "rounding", ["test"], "holds")
    assert item(ran, "k")["exact"] == 2
    assert outcome(check(passed | {"kappa": None}, "--tolerance", 0)) == (1, "wrong", ["test"], "holds")


def test_a_missed_tie_that_floats_compute_exactly_is_wrong(check):
    ran = check(scalar(0.25, gamma=0.5, k=2))
    assert outcome(ran) == (1, "wrong", ["first-k"], "holds")
    assert "is > written for ≥?" in item(ran, "k")["reason"]


def test_a_test_that_clearly_fails_is_wrong_even_if_the_classes_hold(check):
    ran = check(scalar(0.3, gamma=0.9, k=1))
    assert outcome(ran) == (1, "wrong", ["test"], "holds")
    assert item(ran, "k")["exact"] == 3


def test_any_partition_that_passes_is_right(check):
    claim = scalar(0.01, (0, 1, 3, 3.1), gamma=0.02, k=1)
    assert check(claim).json["judged"]["blocks"] == [[0, 1], [2, 3]]
    assert check(claim | {"blocks": [[1, 2, 3], [0]], "d_k": 1}).json["verdict"] == "right"
    for hint in ({"d_k": 1}, {"radius": 0.5}, {"transitions": [[0, 1, 1, 1]] * 2, "index_base": 0}):
        ran = check(claim | hint)
        assert (ran.json["verdict"], ran.json["judged"]["blocks"]) == ("right", [[0], [1, 2, 3]])
    assert check(claim | {"d_k": 0.9}).json["faults"] == ["values"]
    ran = check(claim | {"gamma": 0.5, "blocks": [[0, 1, 2], [3]]})
    assert "another partition passes" in item(ran, "test")["reason"]


def test_a_contraction_above_gamma_is_rounding_or_wrong(check, tmp_path):
    claim = EXAMPLE_4 | {"T": [[1, 0], [0, "1.0000000000000002"]], "epsilon": None, "gamma": 0.3}
    claim["system"] = claim["system"] | {"A": [[0.25, -0.2], [0, 0.1]]}
    assert outcome(check(claim)) == (0, "rounding", ["hypothesis"], "holds")
    assert Fraction(json.loads((tmp_path / "cert.json").read_text())["claim"]["contraction"]) > Fraction(3, 10)
    ran = check(claim | {"T": [[1, 0], [0, 1.5]], "k": 2})
    assert outcome(ran)[:3] == (1, "wrong", ["hypothesis"])
    assert "T⁻¹ in place of T" in item(ran, "contraction")["reason"]


@pytest.mark.parametrize("keys", [{"epsilon": 0}, {"epsilon": 0.75}, {"gamma": 1.5}, {"gamma": 0.25}, {"gamma": 0}])
def test_gamma_must_lie_between_rho_and_one(check, keys):
    assert outcome(check(scalar(0.25, k=1, **keys))) == (1, "wrong", ["hypothesis"], "holds")


def test_no_k_passes_on_a_connected_attractor(check):
    assert outcome(check(scalar(0.6, gamma=0.7))) == (1, "wrong", ["test"], "undecided")
    assert item(check(scalar(0.6, gamma=0.7, k=3)), "k")["exact"] == "none"


def test_the_trace_that_floats_leave_of_a_nilpotent_power_is_no_error(check):
    claim = solve([[0.3, 0.9], [-0.1, -0.3]], np.eye(2), [[0, 0], [1, 0]], [[3, 0], [-1, 0.1]], 0.1)
    ran = check(claim | {"l_k": 3e-17, "kappa": None})
    assert (item(ran, "l_k")["exact"], item(ran, "l_k")["status"]) == ("0", "right")
    assert item(check(claim | {"l_k": 1e-9}), "l_k")["status"] == "wrong"


def test_the_number_of_classes(check):
    assert check(EXAMPLE_4 | {"algorithm": 2, "classes": 125}).json["judged"]["eta"] == 2
    assert check(EXAMPLE_4 | {"eta": 1, "classes": 5}).json["faults"] == ["values"]
    assert check(EXAMPLE_4 | {"eta": 1, "z": 25}).json["faults"] == ["values"]


def test_wrong_transitions(check):
    claim = scalar(0.25, gamma=0.3, index_base=1)
    assert check(claim | {"transitions": [[1, 2], [1, 2]]}).json["verdict"] == "right"
    assert check(claim | {"blocks": [2, 1], "transitions": [[2, 1], [2, 1]]}).json["verdict"] == "right"
    ran = check(claim | {"transitions": [[1, 1], [2, 2]]})
    assert outcome(ran) == (1, "wrong", ["transitions"], "holds")
    assert item(ran, "transitions")["reason"].startswith("input 2 sends class 1 to class 2, not 1")
    assert "transposed" in item(ran, "transitions")["reason"]


def test_points_are_right_wrong_or_on_the_border(check):
    cases = [
        (0.2, 0),
        (0.5, None),
        (0.2, 1),
        (0.2, None),
        (7, 1),
        (0.5, 0),
        ("0.4999999999999", 1),
        ("-0.4999999999999", None),
    ]
    points = [{"x": x, "class": label} for x, label in cases]
    ran = check(scalar(0.25, gamma=0.3, index_base=0, points=points))
    found = [(entry["exact"], entry["status"]) for entry in ran.json["items"][-8:]]
    assert found[:5] == [(0, "right"), ("none", "right"), (0, "wrong"), (0, "wrong"), ("none", "wrong")]
    assert found[5:] == [("none", "rounding"), (0, "rounding"), (0, "rounding")]
    assert outcome(ran) == (1, "wrong", ["points"], "holds")


def test_points_and_transitions_follow_a_run_through_a_great_many_classes(check):
    letters, x, number = [3, 0, 4, 1, 2, 2, 0, 1, 3, 4, 4, 1, 0], np.array([Fraction(0)] * 2), 0
    A = np.array([[Fraction(1, 4), Fraction(-3, 20)], [0, Fraction(1, 10)]])
    for age, u in enumerate(letters):
        x, number = A @ x + EXAMPLE_4["system"]["U"][u], number + u * 5**age
    points = [{"x": list(map(str, x)), "class": label} for label in (number, number + 1, None)]
    ran = check(EXAMPLE_4 | {"eta": 12, "index_base": 0, "points": points})
    assert [(e["exact"], e["status"]) for e in ran.json["items"][-3:]] == [(number, "right"), *[(number, "wrong")] * 2]


def test_a_great_depth(check):
    ran = check({"system": {"A": [[0.98, 0], [0, 0.1]], "U": [[0, 0], [1, 1]]}, "T": [[1, 0], [0, 1]], "epsilon": 0.01})
    assert outcome(ran) == (0, "right", [], "holds")
    assert ran.json["judged"]["k"] > 250
