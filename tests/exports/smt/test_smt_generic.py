"""A query about any one cell reaches real plants, and a false claim is never `unsat`."""

import pytest
from exports.exported import record, source
from exports.solvers import asking, both, by_z3, query, with_radius

from exactbisim.exports.smt.hints import FACTS, define_facts
from exactbisim.exports.smt.query import smt2
from exactbisim.exports.smt.terms import SmtScript

PLANTS = ["room", "room, paper", "motor", "uncertain motor", "hold"]
SMALL = ["example2-printed", "example4-sharp", "skew", "scalar box", "box", "irrational, paper", "branches"]
REFINED = ["refined box", "refined ellipses", "refined room", "trillion", "googol"]
FAULTS = ["empty", "bulge", "overlap", "escape", "astray"]


@both
@pytest.mark.parametrize("name", [*PLANTS, *SMALL, *REFINED, "many states"])
def test_an_accepted_certificate_is_unsat(solve, name):
    written = smt2(source(name))
    assert "any one cell" in written.notes[0] and len(written.notes) == 1
    assert solve(written.text) == "unsat"


@pytest.mark.parametrize("fact", [*FACTS, "not.negative", "same.square"])
def test_a_fact_holds_for_all_numbers(fact):
    script = SmtScript(2)
    define_facts(script)
    count = len(FACTS[fact][0].split()) if fact in FACTS else 4 + (fact == "same.square")
    script.declare(names := [f"z{i}" for i in range(count)])
    assert by_z3("\n".join(script.lines) + f"(assert (not ({fact} {' '.join(names)})))(check-sat)") == "unsat"


def faults(script):
    return [fault for fault in FAULTS if by_z3(asking(script, fault)) == "sat"]


@pytest.mark.parametrize(("radius", "found"), [("30", ["overlap"]), ("(/ 1 1000)", ["escape"]), ("0", ["empty"])])
def test_a_wrong_radius_is_told_apart(radius, found):
    assert faults(with_radius(query("scalar box"), radius)) == found


@both
@pytest.mark.parametrize("name", ["example2-printed", "scalar box", "irrational, paper"])
def test_too_large_a_radius_is_sat(solve, name):
    tampered = record(name)
    tampered["claim"]["radius"] = "3"
    assert solve(query(tampered)) == "sat"


def test_the_room_is_not_unsat_for_nothing():
    assert by_z3(asking(with_radius(query("room"), 9), "overlap")) == "sat"


@pytest.mark.parametrize("key", "ABU")
def test_a_wider_box_is_sat(key):
    tampered = record("scalar box")
    tampered["system"]["radius"][key][0][0] = "1/2"
    assert faults(query(tampered)) == ["escape"]


def test_the_letters_that_are_not_spelt_out_count():
    """With a = 0.6 the first letters alone are 1 apart, and the later ones close the gap."""
    tampered = record("scalar box")
    tampered["system"]["A"], tampered["claim"]["depth"], tampered["claim"]["contraction"] = [["3/5"]], 30, "3/5"
    tampered["claim"]["radius"] = "1/10"
    assert faults(query(tampered)) == ["overlap"]


def test_blocks_that_an_input_splits_are_sat():
    tampered = record("scalar box")
    tampered["claim"] |= {"depth": 3, "blocks": [[[0, 0]], [[0, 1], [1, 0]], [[1, 1]]]}
    tampered["proof"] |= {"pairs": [0] * 5, "branches": []}
    assert "astray" in faults(query(tampered))


def test_a_wrong_reach_or_a_wrong_form_is_sat():
    script = query("skew")
    assert faults(
        script.replace("(define-fun reach.0 () Real (* radius", "(define-fun reach.0 () Real (* 0.9 radius")
    ) == ["bulge"]
    head, tail = script.split("(define-fun axis.0 ((y.0 Real) (y.1 Real)) Real ")
    skewed = f"{head}(define-fun axis.0 ((y.0 Real) (y.1 Real)) Real (+ y.0 y.0 y.1))\n{tail.partition(chr(10))[2]}"
    assert by_z3(asking(skewed, "misfit")) == "sat"


def test_refinement_needs_every_map_one_to_one_and_blocks_that_act_alike():
    singular, unlike = record("refined box"), record("refined ellipses")
    singular["system"]["radius"]["A"] = [["1/4"]]
    unlike["system"]["U"].append(["0", "2"])
    unlike["claim"]["blocks"][1].append([2])
    unlike["proof"] |= {"pairs": [0, 0], "branches": []}
    assert by_z3(asking(query(singular), "singular")) == by_z3(asking(query(unlike), "unlike")) == "sat"
