"""Coq proves what the Python checker accepts, and rejects what it rejects."""

import json
import random
import re
from fractions import Fraction

import pytest
from checker.handmade import cells, quadratic, verdict
from checker.samples import KINDS, sample
from checker.test_checker_tampering import near_misses, places, replaced
from checker.twins_of_classes import CLASSES
from checker.twins_of_plants import PLANTS
from exports.coq.prover import proved, stated
from exports.exported import ROOT, record, source

import exactbisim as eb

OUT_OF_SCOPE = {"paper", "finest", "closest", "links", "covers", "volumes", "filters"}
MADE = ["box", "refined box", "irrational, paper", "complex", "refined ellipses", "deep blocks", "branches", "slow"]
MADE += ["trillion", "tiny gap", "tiny gap, paper", "long tie", "motor", "room, paper", "example4-25", "example4-2"]
MADE += ["hold", "reduced box", "unbounded"]
NOT_A_NUMBER = "a letter does not count from the end"
FLOOR_OF_ZERO = ((("proof", "reduction", "floor"), "0"), "ellipsoid", "decay")  # both reject it, by other names
MUTATIONS = 200


def in_scope(certificate):
    return certificate["claim"]["kind"] != "connected"


def stripped(certificate):
    """Without the keys that the theorem does not speak of."""
    kept = {part: {k: v for k, v in certificate[part].items() if k not in OUT_OF_SCOPE} for part in ("claim", "proof")}
    return certificate | kept


def same_rule(python, coq):
    """A word that is missing from the blocks shows in Coq as a missing successor, and a repeated one as an overlap."""
    return python == coq or (python == "partition" and coq in ("successor", "separation"))


def test_coq_proves_each_stored_certificate_in_scope(prover):
    stored = [json.loads(file.read_text("utf-8")) for file in sorted(ROOT.glob("tests/frozen/**/*.json"))]
    stored = [found for found in stored if isinstance(found, dict)]
    certificates = [found for found in stored if found.get("format") == "exactbisim-certificate" and in_scope(found)]
    assert len(certificates) >= 10
    prover.output(*map(proved, certificates))


def test_coq_proves_what_the_search_finds(prover):
    slow_mode = eb.certify(eb.System([["1 - 1e-9", 1], [0, "1/10"]], U=[[0, 0], [0, 1]])).certificate
    assert "reduction" in slow_mode["claim"]
    prover.output(*map(proved, [*map(record, MADE), slow_mode]))


def long_tie(depth):
    """The least radius that closes, for an a whose powers are too long for Coq's quick, rounded attempt."""
    a = Fraction(3**60, 7**35)
    return cells(a**depth / (1 - a), str(a), depth=depth, terms=depth, norm={"kind": "l1", "T": [["1"]]})


def test_coq_proves_claims_on_the_very_border(prover):
    """γ is the norm of A, which only an exact factorisation shows; and the cells of a = 1/2 touch."""
    rank_one = cells("1/2", "0.12 0.16; 0.16 -0.12", "-1 0; 1 0", gamma="1/5")
    skew = cells("1/2", "0.2 0; 0 0.1", "-1 0; 1 0", norm=quadratic("1 0; 0 7"), gamma="1/5")
    flat = cells("1/2", "0.04 0.08; 0.08 0.16", "-1 0; 1 0", gamma="1/5")
    touching = cells(Fraction(1, 2**99), "1/2", depth=100, terms=0)
    certificates = [rank_one, skew, flat, touching, long_tie(5)]
    assert set(map(verdict, certificates)) == {"accepted"}
    prover.output(*map(proved, certificates))
    short = long_tie(5)
    short["claim"]["radius"] = str(Fraction(short["claim"]["radius"]) * (1 - Fraction(1, 2**400)))
    assert [verdict(short)] == prover.verdicts([short]) == ["closure"]


def test_coq_accepts_the_true_twins_and_rejects_the_false_ones(prover):
    twins = {name: both for name, both in (CLASSES | PLANTS).items() if in_scope(both.true) and name != NOT_A_NUMBER}
    # A claim that is false only in its paper values or in `finest` is true in what the theorem says.
    false = {name: both for name, both in twins.items() if verdict(stripped(both.false)) != "accepted"}
    said = prover.verdicts([both.true for both in twins.values()] + [both.false for both in false.values()])
    assert dict(zip(twins, said)) == dict.fromkeys(twins, "accepted")
    assert len(false) > 70
    for (name, both), rule in zip(false.items(), said[len(twins) :], strict=True):
        expected = verdict(stripped(both.false))
        assert rule != "accepted", name
        assert expected == "format" or same_rule(expected, rule), name


@pytest.mark.parametrize("condition", [NOT_A_NUMBER, "cells are disjoint"])
def test_the_file_of_a_false_claim_does_not_compile(prover, condition):
    ran = prover.run(proved(CLASSES[condition].false))
    assert ran.returncode == 1
    assert ("nat" if condition == NOT_A_NUMBER else "Accepted") in ran.stderr


def test_coq_agrees_with_the_python_checker_on_mutations(prover):
    """A mutation that breaks the JSON format is no certificate, and is left out."""
    reduced = ["refinement needs the whole A invertible", "for each A of a box", "not in any system of a box"]
    reduced += ["for each dt of one", "over a sampling time"]
    valid = [stripped(sample(kind)) for kind in KINDS if in_scope(sample(kind))] + [PLANTS[x].true for x in reduced]
    changes = [(old, path, new) for old in valid for path, value in places(old) if path for new in near_misses(value)]
    random.Random(15).shuffle(changes)
    judged = ((changed, verdict(changed), change[1:]) for change in changes for changed in [replaced(*change)])
    readable = (case for case in judged if case[1] not in ("format", "limit"))
    mutants, expected, labels = zip(*(next(readable) for _ in range(MUTATIONS)))
    said = prover.verdicts(mutants)
    differ = [(label, a, b) for label, a, b in zip(labels, expected, said) if not same_rule(a, b)]
    assert [case for case in differ if case != FLOOR_OF_ZERO] == []
    assert {"accepted", "radius", "norm", "contraction", "closure", "separation", "reduction", "decay", "hold"} <= set(
        said
    )


@pytest.mark.parametrize("name", ["deep blocks", "example4-25"])
def test_the_theorem_is_about_the_users_numbers_and_machine(prover, name):
    machine, (text, certificate, _) = source(name).machine(), stated(record(name))
    table = f"map (fun i => map (next Plant.M i) (seq 0 {len(machine.inputs)})) (seq 0 (states Plant.M))"
    entries = "map (fun x => (Qnum x, Zpos (Qden x))) (concat (qA Plant.plant ++ qB Plant.plant ++ qU Plant.plant))"
    output = prover.output(f"{text}\nEval vm_compute in {table}.\nEval vm_compute in {entries}.")
    steps, numbers = ([int(x) for x in re.findall(r"-?\d+", answer)] for answer in output.split("=")[1:])
    assert steps == [machine.step(state, u) for state in range(machine.class_count) for u in machine.inputs]
    given = [entry for key in "ABU" for row in getattr(certificate.box, key) for entry in row]
    assert list(map(Fraction, numbers[::2], numbers[1::2])) == given
