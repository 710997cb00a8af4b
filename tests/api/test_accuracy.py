"""`diameter=`, and results wherever a certificate goes."""

import dataclasses
import json
import pickle
from fractions import Fraction as F

import pytest
from listing import EXAMPLE_4, PROOFS

import exactbisim as eb


@pytest.mark.parametrize(
    ("system", "options", "wanted"),
    [
        (eb.System(**EXAMPLE_4), {}, "1e-40"),
        (eb.System(**EXAMPLE_4), {"method": "paper"}, "1/100"),
        (eb.System(A="0.3 +/- 0.01", U=[0, 1]), {}, "1e-5"),
        (eb.System(A="[0 0; 1 1/3]", B="[1; 0]", U=[0, 1]), {}, "0.1"),  # by longer words
        (eb.System(A="[0 0; 1 0]", B="[1; 0]", U=[0, 1]), {}, "1e-6"),  # by smaller cells
    ],
)
def test_the_diameter_asked_for_is_reached_and_checked(system, options, wanted):
    result = eb.certify(system, diameter=wanted, **options)
    summary, machine = result.summary, result.bisimulation
    assert machine.diameter == F(summary["diameter"]) <= F(wanted) == F(summary["diameter_requested"])
    assert machine.class_count == summary["classes"]
    assert eb.check(result, system).startswith(summary["message"][:150])
    assert "classes_requested" not in summary
    assert not any("asked for" in note for note in summary["notes"])


def test_no_more_refinements_are_made_than_it_takes():
    system = eb.System(A="1/3", U=[0, 1])
    count = eb.certify(system, diameter="1e-9").summary["classes"]
    assert F(eb.certify(system, classes=count // 2).summary["diameter"]) > F(1, 10**9)
    assert eb.certify(system, diameter=100).summary["classes"] == 2
    assert eb.certify(system, diameter=100, classes=7).summary["classes"] == 8


def test_a_diameter_out_of_reach_exits_3_with_the_best_found(cli, tmp_path):
    (tmp_path / "s.toml").write_text('A = "[0 0; 0 0.6]"\nU = [[0, 0], [1, 1]]')
    ran = cli("certify", tmp_path / "s.toml", "--diameter", "0.01", "-o", tmp_path / "c.json", "--json")
    assert (ran.code, ran.json["verdict"], cli("check", tmp_path / "c.json").code) == (3, "separated", 0)
    assert "do not reach it" in ran.json["notes"][0]


@pytest.mark.parametrize("diameter", [0, -1, "wide", float("nan"), "1 +/- 1"])
def test_a_senseless_diameter_is_refused(diameter):
    with pytest.raises(eb.InputError, match="diameter"):
        eb.certify(eb.System(A="1/3", U=[0, 1]), diameter=diameter)


@pytest.mark.parametrize(("command", "name"), [("certify", "example4.toml"), ("verify", "classes/halves-open.toml")])
def test_a_result_saves_the_bytes_of_the_command_and_stands_for_its_certificate(cli, tmp_path, command, name):
    result = eb.verify(PROOFS / name) if command == "verify" else eb.certify(eb.load(PROOFS / name))
    result.save(tmp_path / "saved.json")
    cli(command, PROOFS / name, "-o", tmp_path / "written.json")
    assert (tmp_path / "saved.json").read_bytes() == (tmp_path / "written.json").read_bytes()
    assert eb.check(result) == eb.check(tmp_path / "saved.json")
    assert eb.load_bisimulation(result).class_count == result.summary["classes"]
    assert eb.export(result, "dot") == eb.export(tmp_path / "saved.json", "dot")


def test_nothing_is_saved_without_a_certificate(tmp_path):
    with pytest.raises(eb.InputError, match="'unstable', which has no certificate"):
        eb.certify(eb.System(A=2, U=[0, 1])).save(tmp_path / "c.json")
    assert not list(tmp_path.iterdir())


def test_a_result_is_plain_data():
    result = eb.certify(eb.System(A="1/3", U=[0, 1]))
    assert eb.Result(**json.loads(json.dumps(dataclasses.asdict(result)))) == result
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
