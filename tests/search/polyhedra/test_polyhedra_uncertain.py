"""`verify` for plants that are sampled or uncertain."""

from fractions import Fraction as F

import pytest

import exactbisim as eb

LAG = {"A": "-1/T", "B": "1/T", "U": [0, 1], "time": "continuous", "dt": 1}


def verified(system, *classes):
    return eb.verify({"system": system, "classes": [{"inequalities": given} for given in classes]})


@pytest.mark.parametrize(("T", "holder"), [("1", "continuous"), ("1 +/- 15%", "parts")])
def test_classes_with_room_hold(T, holder):
    system = LAG | {"parameters": {"T": T}}
    result = verified(system, "-0.01 < x < 0.44", "0.56 <= x <= 1.01")
    assert (result.verdict, result.summary["transitions"]) == ("holds", [[0, 1], [0, 1]])
    assert holder in result.certificate["system"]
    assert eb.check(result, eb.System(**system))


def test_a_refutation_names_a_real_plant_and_a_real_state():
    result = verified(
        {"A": "a", "U": [0, "1 +/- 0.01"], "parameters": {"a": "0.3 +/- 0.1"}}, "-1 < x < 0.5", "0.6 < x < 1.5"
    )
    found = result.summary["refutation"]
    a, u = F(found["plant"]["a"]), [0, F(found["plant"]["U(2,1)"])][found["input"]]
    assert abs(a - F("0.3")) <= F("0.1")
    assert (result.verdict, a * F(found["points"][0][0]) + u) == ("refuted", F(found["images"][0][0]))
    assert "with a = " in str(result)


def test_a_sampled_plant_is_refuted_only_beyond_its_enclosure():
    result = verified(LAG | {"parameters": {"T": 1}}, "-0.1 < x < 0.3", "0.6 < x < 1.1")
    assert (result.verdict, result.summary["refutation"]["exact_images"]) == ("refuted", False)
    tie = verified(LAG | {"parameters": {"T": 1}}, "-0.1 < x < 0.4", "0.59 < x <= 1")  # 1 goes to exactly 1
    assert (tie.verdict, tie.summary["cause"]) == ("undecided", "limit")


@pytest.mark.parametrize(
    ("classes", "verdict", "words"),
    [(["x < 1", "x > 0"], "refuted", "lies in both"), (["x > -1"], "undecided", "unbounded")],
)
def test_what_needs_no_plant_is_refuted_and_what_has_no_box_is_undecided(classes, verdict, words):
    result = verified({"A": "0.3 +/- 0.1", "U": [0, 1]}, *classes)
    assert result.verdict == verdict
    assert words in result.summary["message"]
