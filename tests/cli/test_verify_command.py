"""The partition file, the command and the machine, as a user meets them."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from exactbisim.api.verify import verify
from exactbisim.errors import InputError
from exactbisim.readers.partition import read_partition
from exactbisim.search.polyhedra.feasibility import Feasibility

ROOT = Path(__file__).parents[2]
CLASSES, FROZEN = ROOT / "proofs" / "classes", ROOT / "tests" / "frozen"
PLANE = {"A": [[1, 0], [0, 1]], "U": [[0, 0]]}


def rows(**shape):
    ((member,),) = read_partition({"system": PLANE, "classes": [shape]}).classes
    return [(*g.a, "<" if g.strict else "<=", g.b) for g in member]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("x1 <= 0.1", [(1, 0, "<=", Fraction(1, 10))]),
        ("1 > x_2 >= -x1", [(0, 1, "<", 1), (-1, -1, "<=", 0)]),
        ("2*(x1 - 1)/3 − x2*1e-1 ≤ 2^-1", [(Fraction(2, 3), Fraction(-1, 10), "<=", Fraction(7, 6))]),
        ("x1 == x2", [(1, -1, "<=", 0), (-1, 1, "<=", 0)]),
        ("x1 < 1.00000000000000000001", [(1, 0, "<", 1 + Fraction(1, 10**20))]),
    ],
)
def test_inequalities_mean_what_was_typed(line, expected):
    assert rows(inequalities=[line]) == expected


def test_binary_floats_are_read_as_asked_and_the_summary_says_so():
    given = {"system": {"A": [[0]], "U": ["1/10"]}, "classes": [{"vertices": np.array([0.1])}]}
    assert (verify(given).verdict, verify(given, floats="binary").verdict) == ("holds", "refuted")
    assert "shortest decimals" in verify(given).summary["notes"][0]


@pytest.mark.parametrize("timeout", ["-1", "nan"])
def test_a_senseless_time_limit_is_refused(cli, timeout):
    assert cli("verify", CLASSES / "halves-open.toml", "--timeout", timeout).code == 2


def test_the_matrix_form():
    assert rows(H="[1 0; 0 -1]", h=[1, "1/3"], strict=[True, False]) == [(1, 0, "<", 1), (0, -1, "<=", Fraction(1, 3))]


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ({"inequalities": ["x1*x2 < 1"]}, "not linear"),
        ({"inequalities": ["x1^2 < 1"]}, "not linear"),
        ({"inequalities": ["1/x1 < 1"]}, "not linear"),
        ({"inequalities": ["abs(x1) < 1"]}, "not linear"),
        ({"inequalities": ["x1 < sqrt(2)"]}, "rational"),
        ({"inequalities": ["x1/0 < 1"]}, "division by zero"),
        ({"inequalities": ["x1 < 1 +/- 0.1"]}, "tolerance"),
        ({"inequalities": ["x1 < 0,5"]}, "decimal comma"),
        ({"inequalities": ["x3 < 1"]}, "x1 to x2"),
        ({"inequalities": ["x0 < 1"]}, "x1 to x2"),
        ({"inequalities": ["x < 1"]}, "x1 to x2"),
        ({"inequalities": ["2x1 < 1"]}, "operator is missing"),
        ({"inequalities": ["0x1 < 1"]}, "0x1"),
        ({"inequalities": ["x1 != 1"]}, "between them"),
        ({"inequalities": ["x1 =< 1"]}, "between them"),
        ({"inequalities": ["x1 < 1, x2 < 1"]}, "a string of its own"),
        ({"inequalities": ["x1 < 1 and x2 < 1"]}, "a string of its own"),
        ({"inequalities": ["x1 < 1 # + x2"]}, "unexpected"),
        ({"inequalities": ["x1" + " + x1" * 5000 + " < 1"]}, "the limit"),
        ({"inequalities": [[1, 0, 1]]}, "list of strings"),
        ({"inequalities": ["x1 <= 1"], "open": True}, "'open' has no meaning"),
        ({"vertices": [[0, 0]], "strict": True}, "'strict' has no meaning"),
        ({"vertices": [[0, 0]], "open": "false"}, "true or false"),
        ({"vertices": [[0, 0, 0]]}, "3 entries but must have 2"),
        ({"vertices": []}, "vertices"),
        ({"vertices": [[0, 0]], "inequalities": []}, "exactly one"),
        ({"vertexes": [[0, 0]]}, "found 'vertexes'"),
        ({"H": [[1, 0]]}, "'h' is missing"),
        ({"H": [[1, 0]], "h": [1, 2]}, "h has 2 entries but H has 1"),
        ({"H": [[1, 0]], "h": [1], "strict": [True, True]}, "strict has 2 entries"),
        ({"polyhedra": []}, "one or more"),
        ({"polyhedra": [{"inequalities": []}, "x1 < 1"]}, "polyhedron 2"),
        ({"polyhedra": [{"inequalities": []}], "open": True}, "'open' has no meaning"),
    ],
)
def test_a_bad_class_is_named_with_the_cause(shape, words):
    with pytest.raises(InputError, match=f"class 'X0'.*{words}"):
        rows(**shape)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "of version 1"),
        ({"classes": []}, "one or more"),
        ({"clases": []}, "'clases'"),
        ({"classes": [{"name": "X1", "inequalities": []}, {"inequalities": []}]}, "both are called 'X1'"),
        ({"classes": [{"name": "a\nb", "inequalities": []}]}, "one line"),
        ({"system": [1]}, "system: expected a table"),
    ],
)
def test_a_bad_file_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        verify({"system": PLANE, "classes": [{"inequalities": []}], **change})


def test_the_system_may_be_a_file_beside_the_partition(tmp_path):
    (tmp_path / "plant.toml").write_text('A = [["1/2"]]\nU = [0, 1]\n')
    (tmp_path / "p.json").write_text('{"system": "plant.toml", "classes": [{"vertices": [0, 2]}]}')
    assert verify(tmp_path / "p.json").verdict == "holds"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_encoding_is_noted_only_if_it_had_to_be_assumed(cli, tmp_path, encoding):
    written = (CLASSES / "halves-open.toml").read_text("utf-8").replace('"high"', '"élevé"')
    (tmp_path / "p.toml").write_text(written, encoding, newline="\r\n")
    ran = cli("verify", tmp_path / "p.toml", "--json")
    assert (ran.json["names"], "Windows-1252" in ran.err) == (["low", "élevé"], encoding == "cp1252")


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_frozen_partitions_open(suffix):
    found = verify(FROZEN / f"partition-v1.{suffix}").certificate
    assert found["claim"] == json.loads((FROZEN / "certificate-v1-polyhedra.json").read_text("utf-8"))["claim"]


def test_the_machine_locates_exactly_and_steps():
    machine = verify(CLASSES / "halves-open.toml").bisimulation
    assert [machine.locate([x]) for x in (0, "1 - 10^-30", 1, "1 + 10^-30", 2)] == [None, 0, None, 1, None]
    assert (machine.class_count, machine.step(0, [1]), machine.step(1, [0]), machine.label(1)) == (2, 1, 0, "high")
    assert verify(CLASSES / "example4-parallelogram.toml").bisimulation is None


def test_holds_prints_the_table_and_writes_a_certificate(cli, tmp_path):
    ran = cli("verify", CLASSES / "halves-open.toml", "-o", tmp_path / "c.json")
    assert ran.code == 0
    assert ran.out.splitlines()[-3:] == ["class  u = 0  u = 1", "low    low    high", "high   low    high"]
    assert json.loads((tmp_path / "c.json").read_text("utf-8")) == verify(CLASSES / "halves-open.toml").certificate


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("halves-closed", "the point 1 lies in both low and high"),
        ("example1-octants", "u = (0, 60) sends points of +++ into two classes"),
        ("example4-printed-boxes", "in no class"),
    ],
)
def test_refuted_writes_nothing(cli, tmp_path, name, words):
    ran = cli("verify", CLASSES / f"{name}.toml", "-o", tmp_path / "c.json")
    assert (ran.code, list(tmp_path.iterdir())) == (1, [])
    assert words in ran.out
    assert cli("verify", CLASSES / f"{name}.toml", "--json").json == verify(CLASSES / f"{name}.toml").summary


def test_the_partition_file_is_not_overwritten(cli, tmp_path):
    path, content = tmp_path / "p.toml", (CLASSES / "halves-open.toml").read_bytes()
    path.write_bytes(content)
    assert (cli("verify", path, "-o", path).code, path.read_bytes()) == (2, content)


def test_no_time_gives_undecided(cli):
    ran = cli("verify", CLASSES / "example4-boxes.toml", "--timeout", "1e-9", "--json")
    assert (ran.code, ran.json["verdict"]) == (3, "undecided")


def test_without_z3_the_message_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    ran = cli("verify", CLASSES / "halves-open.toml")
    assert (ran.code, ran.out) == (2, "")
    assert "exactbisim[verify]" in ran.err


def test_a_wrong_proof_from_the_search_is_no_answer(cli, monkeypatch):
    monkeypatch.setattr(Feasibility, "multipliers", lambda self, region: ((0, 1),))
    ran = cli("verify", CLASSES / "halves-closed.toml")
    assert (ran.code, ran.out) == (70, "")


def test_another_process_writes_the_same_bytes(cli, tmp_path):
    arguments = ["verify", str(FROZEN / "partition-v1.toml"), "-o"]
    subprocess.run([sys.executable, "-m", "exactbisim", *arguments, tmp_path / "a"], check=True, capture_output=True)
    assert cli(*arguments, tmp_path / "b").code == 0
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_the_system_file_that_a_partition_names_is_never_overwritten(cli, tmp_path):
    (plant := tmp_path / "plant.json").write_text(json.dumps(PLANE))
    (tmp_path / "p.json").write_text(json.dumps({"system": "plant.json", "classes": [{"inequalities": []}]}))
    ran = cli("verify", tmp_path / "p.json", "-o", plant)
    assert (ran.code, json.loads(plant.read_text())) == (2, PLANE)


def test_a_partition_given_as_a_system_is_recognised(cli):
    ran = cli("check", CLASSES / "halves-open.cert.json", "--system", CLASSES / "halves-open.toml")
    assert ran.code == 2 and "a file of its own" in ran.err


@pytest.mark.parametrize(
    ("name", "timeout", "verdict"),
    [("halves-open", 60, "holds"), ("halves-closed", 60, "refuted"), ("halves-open", 0, "undecided")],
)
def test_a_verification_shows_the_commands_report(cli, name, timeout, verdict):
    result = verify(CLASSES / f"{name}.toml", timeout=timeout)
    assert f"{result}\n" == cli("verify", CLASSES / f"{name}.toml", "--timeout", timeout).out
    assert repr(result) == f"<Verification {verdict}: 2 classes>"
    assert result.summary["message"] and result.summary.get("cause") == (None if timeout else "timeout")


def test_names_stay_text_in_jupyter_and_default_to_the_number_of_the_class():
    result = verify({"system": PLANE, "classes": [{"name": "<i>", "inequalities": "x1<0"}, {"inequalities": "x1>0"}]})
    assert "&lt;i&gt;" in result._repr_html_() and "<i>" not in result._repr_html_()
    assert result.bisimulation.label(1) == "X1"
    for state in (-1, 2):
        with pytest.raises(InputError, match="there is no class"):
            result.bisimulation.label(state)
