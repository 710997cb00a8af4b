"""The exported file as a whole: what it says, what it refuses, and that coqc checks it with nothing else at hand."""

import json
import random
import re

import pytest
from checker.handmade import cells
from checker.handmade_plants import reduced
from exports.coq.prover import AXIOMS_OF_THE_REALS, assumptions, coqc, proved
from exports.exported import ROOT, record, source

from exactbisim.errors import InputError
from exactbisim.exports.coq.document import BORDER, REFEREE, coq, name_note

NAME = 'Kühler *) "x" (* . Axiom cheat : False. %nat \\ '


def preface(name):
    return " ".join(coq(source(name)).text.split("*)")[0].split())


def referee(file):
    """The referee's own file, beside a compiled F.v."""
    (own := file.with_name("Referee.v")).write_text(REFEREE + "\n")
    return coqc(own)


def test_coqc_checks_the_file_alone_and_a_name_stays_text(cli, tmp_path, needs_coq):
    certificate = record("halves-open")
    certificate["system"] |= {"name": NAME}
    certificate["claim"]["classes"][0]["name"] = NAME
    given, file = tmp_path / 'a *) ".json', tmp_path / "F.v"
    given.write_text(json.dumps(certificate))
    assert cli("export", given, "--to", "coq", "-o", file).code == 0
    file.write_text(file.read_text("utf-8") + "Import String.\nEval compute in Plant.name.\n", "utf-8")
    ran = coqc(file)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert not list(tmp_path.glob(".*.cache"))
    theorem, name = ran.stdout.rsplit("     = ", 1)
    assert "bisimulates" in theorem and "claim_holds" in theorem
    assert name.startswith('"' + NAME.strip().replace('"', '""') + '"')
    own = referee(file)
    assert own.returncode == 0
    assert set() < assumptions(own.stdout) == assumptions(theorem) <= AXIOMS_OF_THE_REALS


def test_the_referees_own_file_stops_a_claim_that_was_swapped_below_the_line(tmp_path, needs_coq):
    """The reader sees A = 2/3, for which the claim is false. The module F also tries to capture the name F.Plant."""
    above, below = coq(source("halves-open")).text.split(BORDER)
    plant = above[above.index("Module Plant.") :]
    shown = above.replace("Definition A : qmatrix :=\n  [[1/2]].", "Definition A : qmatrix :=\n  [[2/3]].")
    assert shown != above
    (file := tmp_path / "F.v").write_text(f"{shown}{BORDER}Module F.\n{plant}End F.\nExport F.\n{below}", "utf-8")
    assert coqc(file).returncode == 0
    own = referee(file)
    assert own.returncode == 1 and "is expected to have type" in " ".join(own.stderr.split())


def test_a_file_imports_what_it_uses(prover):
    names = ["complex", "refined room", "reduced and sampled", "reduced and refined"]
    prover.output(*(proved(record(name)) for name in names), imports=True)


def test_the_page_and_the_file_give_the_same_check():
    assert REFEREE in preface("room")
    assert REFEREE in " ".join((ROOT / "docs/coq.md").read_text("utf-8").split())


@pytest.mark.parametrize(
    ("name", "needed", "others"),
    [
        ("example4-sharp", "QuadraticNorm", "L1Norm Refinement Modes Continuous Calculus Polyhedra"),
        ("complex", "L1Norm", "QuadraticNorm Semidefinite"),
        ("room", "Hold", "Dissipation Modes Motzkin"),
        ("reduced and sampled", "HeldReduction", "Reduction Refinement"),
        ("halves-open", "Regular", "Irregular Classes Seminorm"),
    ],
)
def test_a_file_holds_only_the_theories_that_it_needs(name, needed, others):
    modules = set(re.findall(r"(?m)^Module (\w+)\.", coq(source(name)).text))
    assert needed in modules and modules.isdisjoint(others.split())


def test_the_system_is_readable_and_stands_before_the_proof():
    claim, proof = coq(source("example4-sharp")).text.split(BORDER)
    assert "Definition A : qmatrix :=\n  [[1/4; -3/20];\n   [0; 1/10]]." in claim
    assert "Definition claim : Prop :=\n  bisimilar (real_system plant) X M." in claim
    assert "Proof." not in claim
    assert "Theorem claim_holds : Plant.claim." in proof


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("example4-sharp", "NOT PROVED here: that no block", "d_k"),
        ("example4-2", "NOT PROVED here: the values of d_k", "box"),
        ("box", "for every real system in the box", "hold,"),
        ("irrational, paper", "hold the system as its user wrote it", "zero-order"),
        ("uncertain motor", "sampled with a zero-order hold, lies in the box", "as its user wrote"),
        ("motor", "for the differential equation", "zero-order"),
        ("hold", "for every real plant and sampling time in the box", "zero-order"),
        ("certificate-v1-polyhedra-irregular", "It is not regular", "a regular"),
        ("certificate-v1-polyhedra-invariant", "One class is no bisimulation", "disjoint"),
        ("reduced", "PROVED, for the system", "NOT PROVED"),
    ],
)
def test_the_file_says_what_is_and_is_not_proved(name, said, unsaid):
    assert said in preface(name)
    assert unsaid not in preface(name)


def test_a_continuous_plant_is_stated_by_the_users_own_numbers():
    claim = coq(source("room")).text.split(BORDER)[0]
    assert "Definition A : qmatrix :=\n  [[-1/1200; 1/2400];\n   [1/9000; -1/6000]]." in claim
    assert "Definition dt : Q := 3600." in claim
    assert "exists sys, samples (real_system plant) (real dt) sys /\\ bisimilar sys X M." in claim


def test_where_the_hold_rests_on_arb_the_plant_is_stated_by_its_box_and_its_user_is_told():
    written = coq(source("uncertain motor"))
    assert f"[[{record('uncertain motor')['system']['A'][0][0]};" in written.text
    assert "does not prove that the continuous plant" in written.notes[0]


def test_a_long_run_of_coqc_is_announced():
    """The estimate reads sizes alone, so the claim need not be true."""
    n, digits = 100, random.Random(23)
    A = "; ".join(" ".join(f"0.00{digits.getrandbits(150)}" for _ in range(n)) for _ in range(n))
    small = cells("0.6", "1/3")
    certificate = reduced(A, "; ".join("1" * n), small=small, R=None)
    certificate["claim"]["reduction"]["C"] = certificate["claim"]["reduction"]["C"][:1]
    certificate["proof"]["reduction"]["W"] = [row[:1] for row in certificate["proof"]["reduction"]["W"]]
    assert re.match(r"coqc may take about \d+ minutes? on", coq(source(certificate)).notes[-1])
    assert coq(source("room")).notes == ()


def test_what_cannot_be_stated_is_refused_with_the_reason():
    with pytest.raises(InputError, match="proves `connected`"):
        coq(source("cover"))


def test_a_file_name_that_coqc_refuses_is_noted():
    assert [name for name in ("Plant.v", "my-plant/plant_2.v", "Kühler.v") if name_note(name)] == []
    assert all(map(name_note, ("my-plant.v", "2.v", "plant.coq", "plant.cert.v")))
