"""The oracle passes right implementations, catches planted faults, and tells them from rounding."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from unittest import SkipTest

import numpy as np
import pytest
from oracle.by_the_book import solve

from exactbisim.errors import InputError
from exactbisim.oracle.cases import OracleCase, oracle_cases, problem_of
from exactbisim.oracle.judge import judge
from exactbisim.oracle.reference import Problem, binary_partitions

CASES = oracle_cases(seed=0, count=156)
TOLERANCE = Fraction(1, 10**9)


def judged(cases, *how, **options):
    return [(case, judge(problem_of(case), solve(case.request, *how, **options), TOLERANCE)) for case in cases]


def outcomes(results):
    return Counter(str(judgement.outcome) for _, judgement in results)


@pytest.mark.parametrize("order", [list, lambda partitions: partitions[::-1]], ids=["forwards", "backwards"])
def test_an_exact_implementation_passes_whichever_partition_it_finds(order):
    assert outcomes(judged(CASES, "exact", order=order)) == {"passed": len(CASES)}


def test_some_cases_have_several_right_answers():
    assert any(len({entry["d_k"] for entry in case.expected["partitions"]}) > 1 for case in CASES)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_right_float_implementation_only_ever_rounds(seed):
    results = judged(oracle_cases(seed, 120), "float")
    assert outcomes(results).keys() == {"passed", "rounding"}
    rounded = {case.family for case, judgement in results if judgement.outcome == "rounding"}
    assert "near-tie" in rounded and rounded <= {"tie", "near-tie", "nilpotent"}


@pytest.mark.parametrize("seed", [0, 5])
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("strict", "is > written for ≥?"),
        ("inf-norm", "∞-norm"),
        ("inf-norm in h", "the ∞-norm of Bu"),
        ("inf-norm in l", "A transposed or its ∞-norm"),
        ("inf-norm in d", "d_2 across"),
        ("inf-norm in kappa", "the ∞-norm of T"),
        ("inf-norm in radius", "radius is"),
        ("power k-1", "Aᵏ⁻¹ for Aᵏ"),
        ("kappa without 2", "κ without its 2"),
        ("A transposed", "A transposed"),
        ("partition left out", "no other partition passes"),
        ("zero accepted", "require d_k > 0"),
        ("absolute slack", "< κ·l_"),
        ("at least z", "greater than z"),
    ],
)
def test_a_planted_fault_is_wrong_and_named(fault, words, seed):
    results = judged(oracle_cases(seed, 60), "float", fault)
    assert any(words in reason for _, found in results if found.outcome == "wrong" for reason in found.reasons)


@pytest.mark.parametrize("blocks", [blocks for q in (3, 4, 5) for blocks in binary_partitions(q)], ids=str)
def test_no_partition_can_be_left_out(blocks):
    left_out = list(map(list, blocks))
    case = next(c for c in CASES if c.family == "one-partition" and c.expected["partitions"][0]["blocks"] == left_out)
    # Without its partition a program may never end; either way it does not give this case's answer.
    results = judged([case], "float", order=lambda partitions: [p for p in partitions if p != left_out])
    assert outcomes(results).keys() <= {"wrong", "skipped"}
    assert len(case.expected["partitions"]) == 1


@pytest.mark.parametrize("start", range(3))
def test_zero_distance_is_met_in_any_order(start):
    cases = [case for case in CASES if case.family == "zero-distance"][:3]
    results = judged(cases, "float", "zero accepted", order=lambda partitions: partitions[start:] + partitions[:start])
    assert outcomes(results)["wrong"] == 2


def test_an_exact_program_cannot_plead_rounding():
    ties = [case for case in CASES if case.family == "tie"]
    assert outcomes(judged(ties, "exact", "strict")) == {"wrong": len(ties)}


def scalar(a, gamma, inputs=(0, 1), z=None):
    def one(x):
        return ((Fraction(x),),)

    U = tuple((Fraction(u),) for u in inputs)
    return OracleCase("scalar", "own", Problem(one(a), one(1), U, one(1), one(0), Fraction(gamma), z))


RIGHT = {"k": 1, "blocks": [[0], [1]], "d_k": 1.0, "l_k": 0.25, "kappa": 4.0}
LATE = {**RIGHT, "k": 2, "d_k": 0.75, "l_k": 0.0625}
DECIMAL_LATE = {**RIGHT, "k": 2, "d_k": 0.9, "l_k": 0.01, "kappa": 10.0}


@pytest.mark.parametrize(
    ("case", "answer", "outcome"),
    [
        (scalar("1/4", "1/2"), LATE, "wrong"),
        (scalar("1/4", "1/2"), {**LATE, "kappa": 4.000000000000001}, "rounding"),
        (scalar("1/10", "4/5"), DECIMAL_LATE, "rounding"),
        (scalar("1/10", "4/5"), {**DECIMAL_LATE, "d_k": 0.91}, "wrong"),
        (scalar("1/10", "4/5"), {**DECIMAL_LATE, "k": 3, "d_k": 0.89, "l_k": 0.001}, "wrong"),
        (scalar("1/4", "0.50000000000000000001"), RIGHT, "rounding"),
        (scalar("1/4", "0.500001"), {**RIGHT, "kappa": 2 / 0.499999}, "wrong"),
        (scalar("1/4", "0.499999"), {**LATE, "kappa": 2 / 0.500001}, "wrong"),
    ],
)
def test_rounding_excuses_a_near_tie_and_nothing_else(case, answer, outcome):
    assert judge(problem_of(case), answer, TOLERANCE).outcome == outcome


@pytest.mark.parametrize(
    ("change", "outcome"),
    [
        ({"blocks": [[2], [1]]}, "passed"),
        ({"blocks": [1, 0]}, "passed"),
        ({"blocks": ({0}, np.array([1])), "k": np.int64(1), "l_k": np.float32(0.25)}, "passed"),
        ({"k": 1.0, "d_k": 1, "l_k": Decimal("0.2500000000001"), "kappa": "4.0e0", "classes": 2}, "passed"),
        ({"d_k": "1", "l_k": "2/8", "kappa": Fraction(4), "radius": "1/2"}, "passed"),
        ({"d_k": 1, "l_k": "2500000000001/10000000000000", "kappa": "4"}, "wrong"),
        ({"l_k": 0.250000001}, "wrong"),
        ({"radius": 1.0}, "wrong"),
        ({"classes": 4}, "wrong"),
        *[({"k": k}, "wrong") for k in (0, -1, 64, 10**50)],
        *[({"blocks": b}, "wrong") for b in ([], [[0, 1]], [[0, 1], []], [[0], [0, 1]], [[0], [2]], [[0], [-1]])],
        *[({"k": k}, "garbage") for k in (True, None, 1.5, "one", [1], 10**200)],
        *[({"d_k": d}, "garbage") for d in (float("nan"), float("inf"), "1/0", "1e999999999", {}, "１")],
        *[({"blocks": b}, "garbage") for b in ("01", 1, {0: 1}, [[[0]], [[1]]], [[False], [True]])],
    ],
    ids=lambda value: str(value)[:60],
)
def test_forms_of_an_answer(change, outcome):
    assert judge(problem_of(scalar("1/4", "1/2")), RIGHT | change, TOLERANCE).outcome == outcome


@pytest.mark.parametrize(("classes", "right"), [(8, True), (2**40, True), (4, False), (12, False), (-8, False)])
def test_any_eta_with_more_than_z_classes(classes, right):
    outcome = judge(problem_of(scalar("1/4", "1/2", z=4)), RIGHT | {"classes": classes}, TOLERANCE).outcome
    assert outcome == ("passed" if right else "wrong")


def test_check_is_an_assertion():
    case = scalar("1/10", "4/5")
    case.check(DECIMAL_LATE, allow_rounding=True)
    case.check(DECIMAL_LATE | {"d_k": 0.9001}, allow_rounding=True, tolerance=1e-3)
    with pytest.raises(AssertionError, match=r"scalar: rounding\n.*\n  Algorithm 1: A = \[1/10\]"):
        case.check(DECIMAL_LATE)
    with pytest.raises(AssertionError, match=r"d_2 across \[\[0\], \[1\]\] is 0.9001, not 0.9"):
        case.check(DECIMAL_LATE | {"d_k": 0.9001}, allow_rounding=True)
    with pytest.raises(AssertionError, match="lacks d_k, l_k, kappa, blocks"):
        case.check({"k": 1})
    with pytest.raises(AssertionError, match="NoneType"):
        case.check(None)
    with pytest.raises(SkipTest, match="not yet"):
        case.check({"skip": "not yet"})
    with pytest.raises(InputError, match="tolerance"):
        case.check(DECIMAL_LATE, tolerance=1)
