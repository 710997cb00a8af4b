"""The exported file as a whole: what it says, what it refuses, and that coqc checks it with nothing else at hand."""

import json

import pytest
from checker.twins_of_plants import refined
from exports.coq.prover import AXIOMS_OF_THE_REALS, assumptions, coqc
from exports.exported import record, source

from exactbisim.errors import InputError
from exactbisim.exports.coq.document import BORDER, coq, name_note

NAME = 'Kühler *) "x" (* . Axiom cheat : False. %nat \\ '


def preface(name):
    return " ".join(coq(source(name)).text.split("*)")[0].split())


def test_coqc_checks_the_file_alone_and_a_name_stays_text(cli, tmp_path, needs_coq):
    """A reduced and refined box needs each theory."""
    certificate = refined("1/3 0.01; 0 1/2", radius={"A": "0 0.001; 0 0", "B": "0; 0.1"})
    certificate["system"] |= {"name": NAME}
    given, file = tmp_path / 'a *) ".json', tmp_path / "Plant.v"
    given.write_text(json.dumps(certificate))
    assert cli("export", given, "--to", "coq", "-o", file).code == 0
    file.write_text(file.read_text("utf-8") + "Import String.\nEval compute in Plant.name.\n", "utf-8")
    ran = coqc(file)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert not list(tmp_path.glob(".*.cache"))
    theorem, name = ran.stdout.rsplit("     = ", 1)
    assert "forall sys" in theorem and "claim_holds" in theorem
    assert assumptions(theorem) == AXIOMS_OF_THE_REALS
    assert name.startswith('"' + NAME.strip().replace('"', '""') + '"')


def test_the_system_is_readable_and_stands_before_the_proof():
    claim, proof = coq(source("example4-sharp")).text.split(BORDER)
    assert "Definition A : qmatrix :=\n  [[1/4; -3/20];\n   [0; 1/10]]." in claim
    assert "Definition claim : Prop :=\n  bisimilar (real_system plant) X M." in claim
    assert "Proof." not in claim
    assert "Theorem claim_holds : Plant.claim." in proof
    assert "Module Refinement" not in proof and "Module Reduction" not in proof


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("example4-sharp", "NOT PROVED here: that no block", "d_k"),
        ("example4-2", "NOT PROVED here: the values of d_k", "box"),
        ("box", "for every real system in the box", "hold,"),
        ("irrational, paper", "hold the system as its user wrote it", "zero-order"),
        ("motor", "sampled with a zero-order hold, lies in the box", "as its user wrote"),
        ("reduced", "PROVED, for the system", "NOT PROVED"),
    ],
)
def test_the_file_says_what_is_and_is_not_proved(name, said, unsaid):
    assert said in preface(name)
    assert unsaid not in preface(name)


def test_a_sampled_plant_is_stated_by_its_box_and_its_user_is_told():
    written = coq(source("motor"))
    assert f"[[{record('motor')['system']['A'][0][0]};" in written.text
    assert "does not prove that the continuous plant" in written.notes[0]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("cover", "proves `connected`"),
        ("halves-open", "these are polyhedra"),
        ("reduced and sampled", "zero-order hold"),
    ],
)
def test_what_cannot_be_stated_is_refused_with_the_reason(name, reason):
    with pytest.raises(InputError, match=reason):
        coq(source(name))


def test_a_file_name_that_coqc_refuses_is_noted():
    assert [name for name in ("Plant.v", "my-plant/plant_2.v", "Kühler.v") if name_note(name)] == []
    assert all(map(name_note, ("my-plant.v", "2.v", "plant.coq", "plant.cert.v")))
