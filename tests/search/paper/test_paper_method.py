from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from listing import EXAMPLE_4, PAPER_4, best_d, centre, distance, norm1, power, systems

import exactbisim as eb
from exactbisim.model.numbers import from_text
from exactbisim.search.paper import loop as paper


def ends(value):
    return (from_text(value),) * 2 if isinstance(value, str) else (from_text(value["lower"]), from_text(value["upper"]))


def test_example_4_by_algorithm_2():
    result = eb.certify(eb.System(**EXAMPLE_4), classes=5, **PAPER_4)
    assert result.summary["paper"] == {"k": 3, "d_k": "3/8", "l_k": "1/64", "kappa": "80/7"}
    assert [(row["d_k"], row["kappa_l_k"]) for row in result.summary["paper_rows"]] == [
        ("1", "20/7"),
        ("1/2", "5/7"),
        ("3/8", "5/28"),
    ]
    assert result.certificate["claim"]["radius"] == "3/32"


@pytest.mark.parametrize(("gamma", "k"), [("24/25", 1), ("24/25 + 1e-40", 2)])
def test_a_tie_passes_and_a_hair_less_does_not(gamma, k):
    result = eb.certify(eb.System(A="1/50", U=[0, 1]), method="paper", transform=[[1]], gamma=gamma)
    assert result.summary["paper"]["k"] == k


@settings(max_examples=120)
@given(systems(bound=22), st.booleans())
def test_against_plain_enumeration(system, binary):
    A, U = system
    gamma, identity = norm1(A) + F(1, 20), power(A, 0)
    kappa, h = 2 / (1 - gamma), max(sum(map(abs, u)) for u in U)
    rows = []
    for k in range(1, 4):
        rows.append((best_d(A, U, k, binary), h * norm1(power(A, k))))
        if rows[-1][0] > 0 and rows[-1][0] >= kappa * rows[-1][1]:
            break
    else:
        assume(False)
    options = {} if binary else {"classes": len(U)}
    summary = eb.certify(eb.System(A=A, U=U), method="paper", transform=identity, gamma=gamma, **options).summary
    assert summary["paper"] == {"k": k, "d_k": str(rows[-1][0]), "l_k": str(rows[-1][1]), "kappa": str(kappa)}
    assert [(F(row["d_k"]), F(row["kappa_l_k"])) for row in summary["paper_rows"]] == [(d, kappa * l) for d, l in rows]
    assert summary["paper_details"]["k_is_first"]
    words = summary["paper_details"]["closest_words"]
    assert [len(word) for word in words] == [k, k]
    assert distance(*(centre(A, U, word) for word in words)) == rows[-1][0]


@pytest.mark.parametrize(
    ("A", "U"),
    [
        ([["3/5", "-3/5", 0], ["3/5", "3/5", 0], [0, 0, "1/10"]], [[0, 0, 0], [0, 0, 1]]),
        ([["1/4", 1, 0], [0, "1/4", 1], [0, 0, "1/4"]], [[0, 0, 0], [0, 0, 1]]),
        ([["5/4", -1], [1, "-3/4"]], [[0, 0], [1, 0]]),
        ([[0, 5], [0, 0]], [[0, 0], [0, 1]]),
        ([[0, 0], [0, 0]], [[0, 0], [0, 1]]),
        ([["1/4", "-1.5e8"], [0, "1/10"]], [["1e9", 0], [0, 1], [0, 0]]),
    ],
    ids=["complex", "defective", "defective in another basis", "nilpotent", "zero", "badly scaled"],
)
def test_t_and_gamma_are_chosen_for_any_stable_a(A, U):
    result = eb.certify(eb.System(A=A, U=U), method="paper")
    assert result.summary["classes"] == 2
    assert "d_k, l_k and kappa have the recorded values" in eb.check(result.certificate)


def test_the_choice_keeps_kappa_small():
    kappa = eb.certify(eb.System(**EXAMPLE_4), method="paper").summary["paper"]["kappa"]
    assert F(8, 3) < F(kappa) < 3  # 2/(1 − ρ) is the least that any T gives


def test_a_gamma_very_close_to_rho_of_a_defective_a_still_gets_its_t():
    result = eb.certify(
        eb.System(A=[["5/4", -1], [1, "-3/4"]], U=[[0, 0], [1, 0]]), method="paper", gamma="1/4 + 1e-20"
    )
    assert result.certificate["claim"]["contraction"] == str(F(1, 4) + F(1, 10**20))


def test_a_complex_t_gives_bounds_on_kappa():
    system = eb.System(A=[["1/5", "-1/5"], ["1/5", "1/5"]], U=[[0, 0], [1, 0]])
    summary = eb.certify(system, method="paper", transform=[["1+i", "1-i"], ["1-i", "1+i"]], gamma="1/2").summary
    lower, upper = ends(summary["paper"]["kappa"])
    assert lower < 8 < upper < lower + F(1, 10**20)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gamma": "1/4"}, "strictly between"),
        ({"gamma": 1}, "strictly between"),
        ({"gamma": 0}, "strictly between"),
        ({"transform": [[1, 1], [1, 1]]}, "singular"),
        ({"transform": [[1]]}, "T is 1×1 but A is 2×2"),
        ({"transform": [[1, 0], [0, 100]]}, "not below 1"),
        ({"transform": [[1, 0], [0, 2]], "gamma": "3/10"}, "exceeds gamma"),
        ({"classes": 0}, "whole number"),
        ({"classes": "5/2"}, "whole number"),
        ({"timeout": float("nan")}, "seconds"),
        ({"method": "sharp", "gamma": "1/2"}, "belong to the method 'paper'"),
        ({"method": "fast"}, "'sharp' or 'paper'"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(eb.InputError, match=words):
        eb.certify(eb.System(**EXAMPLE_4), **{"method": "paper"} | options)


@pytest.mark.parametrize(
    ("system", "classes", "words"),
    [
        ({"A": [["1/5", 0], [0, 0]], "U": [[0, 0], [1, 1], [0, 3]]}, 3, "A is singular"),
        ({"A": "1/5", "B": [[1, 1]], "U": [[0, 0], [1, 0], [0, 1]]}, 2, "inputs 1 and 2 are not disjoint"),
        ({"A": "1/2", "U": [0, 1]}, None, "not disjoint"),
        ({"A": 0, "U": [0, "sqrt(2)", "sqrt(2) + 10^-30"]}, 2, "inputs 1 and 2 are not shown to be disjoint"),
    ],
)
def test_algorithm_2_names_the_hypothesis_that_fails(system, classes, words):
    summary = eb.certify(eb.System(**system), method="paper", classes=9).summary
    assert summary["classes"] == classes
    assert any("Algorithm 2 does not apply" in note and words in note for note in summary["notes"])


def test_many_inputs_need_no_list_of_partitions():
    summary = eb.certify(eb.System(A="1/200", U=[*range(40), 45]), method="paper").summary
    assert summary["blocks"][1] == [[40]]


def test_bounds_replace_a_minimum_that_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(paper, "TEST_EFFORT", 20_000)
    monkeypatch.setattr(paper, "TABLE_EFFORT", 20_000)
    system = eb.System(A=[["153/100", "-27/25"], ["27/50", "-9/100"]], U=[[0, 0], [3, 2]])
    summary = eb.certify(system, method="paper").summary
    lower, upper = ends(summary["paper"]["d_k"])
    assert ends(summary["paper"]["kappa"])[1] * ends(summary["paper"]["l_k"])[1] <= lower < upper
    assert len(summary["paper_rows"]) == summary["paper"]["k"] > 1000
    ruled_out = all(ends(row["d_k"])[1] < ends(row["kappa_l_k"])[0] for row in summary["paper_rows"][:-1])
    assert summary["paper_details"]["k_is_first"] == ruled_out
    assert any("not proved to be the first" in note for note in summary["notes"]) != ruled_out


def test_a_gamma_closer_to_rho_than_moduli_are_rounded_is_a_stated_limit():
    system = eb.System([["0.3", "-0.4"], ["0.4", "0.3"]], [1, 0], [0, 1])
    summary = eb.certify(system, method="paper", gamma="0.5 + 1e-40").summary
    assert (summary["cause"], "no T was found" in summary["message"]) == ("limit", True)
    assert eb.certify(system, method="paper", gamma="0.5 + 1e-30").verdict == "separated"


ROOM = {"A": [["-1/1200", "1/2400"], ["1/9000", "-1/6000"]], "B": "[1/60; 0]", "U": [0, 1]}


def test_a_long_radius_is_rounded_down_where_there_is_room():
    result = eb.certify(eb.System(**ROOM, time="continuous", dt=3600), method="paper")
    assert len(result.summary["radius"]) < 20
    assert "d_k, l_k and kappa have the recorded values" in eb.check(result.certificate)


def test_with_a_given_t_the_radius_is_the_papers_own():
    summary = eb.certify(eb.System(A=F(1, 3**50), U=[0, 1, F(5, 7**40)]), method="paper", transform=[[1]]).summary
    assert F(summary["radius"]) == F(summary["paper"]["d_k"]) / 2
    assert len(summary["radius"]) > 60


def test_a_choice_of_partition_that_was_stopped_is_noted(monkeypatch):
    system = eb.System(A=[["0.1", "0.2"], ["-0.2", "0.1"]], U=[[0, 0], [7, 0], [0, 8], [9, 9]])
    options = {"method": "paper", "transform": [[1, 0], [0, 1]], "gamma": "1/3"}
    best = eb.certify(system, **options).summary
    assert best["paper_details"]["partition_is_best"]
    assert not any("best partition" in note for note in best["notes"])

    monkeypatch.setattr("exactbisim.search.paper.partition.PartitionSearch.refine", lambda *_: None)
    stopped = eb.certify(system, **options).summary
    assert not stopped["paper_details"]["partition_is_best"]
    assert any("best partition" in note for note in stopped["notes"])


def test_a_single_input_is_not_said_to_have_pieces_that_meet():
    (note,) = eb.certify(eb.System(A="1/3", U=[1]), method="paper", classes=4).summary["notes"]
    assert "one input" in note
    assert "disjoint" not in note
