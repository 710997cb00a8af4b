"""The command, and the machine for graph tools."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import networkx
import pytest
from exports.exported import STORED, record, source

import exactbisim as eb

EXAMPLE = STORED["example4-25"]
FORMS = ["latex", "smt2", "dot", "graphml"]
AWKWARD = '50% of "R_1" &amp; <b>#2</b> \\N ρ温 \\'


@pytest.fixture
def export(cli, tmp_path):
    def call(certificate, target, *more):
        if isinstance(certificate, dict):
            (tmp_path / "cert.json").write_text(json.dumps(certificate))
            certificate = tmp_path / "cert.json"
        return cli("export", certificate, "--to", target, "-o", tmp_path / "out", *more), tmp_path / "out"

    return call


def transitions(certificate):
    machine = source(certificate).machine()
    states = range(machine.class_count)
    return sorted((i, f"u{letter}", machine.step(i, u)) for i in states for letter, u in enumerate(machine.inputs))


def awkward():
    changed = record("halves-open")
    changed["system"]["name"], changed["claim"]["classes"][0]["name"] = AWKWARD, AWKWARD + "\x00\ud800\uffff"
    return changed


@pytest.mark.parametrize("target", FORMS)
def test_the_hash_is_that_of_the_files_bytes(export, tmp_path, target):
    data = b"\xef\xbb\xbf" + EXAMPLE.read_bytes().replace(b"\n", b"\r\n")
    (tmp_path / "windows.json").write_bytes(data)
    ran, out = export(tmp_path / "windows.json", target, "--json")
    digest = hashlib.sha256(data).hexdigest()
    assert (ran.code, ran.json) == (0, {"to": target, "output": str(out), "certificate_sha256": digest, "notes": []})
    assert digest in out.read_text(encoding="utf-8")


def test_another_process_writes_the_same_bytes(export, tmp_path):
    lines = [f"run(['export', {str(EXAMPLE)!r}, '--to', {target!r}, '-o', {target!r}])" for target in FORMS]
    script = "\n".join(["from exactbisim.cli.main import run", *lines])
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": "7"}, check=True)
    for target in FORMS:
        assert export(EXAMPLE, target)[1].read_bytes() == (tmp_path / target).read_bytes()


@pytest.mark.parametrize("target", [*FORMS, "checker"])
def test_an_invalid_certificate_is_not_exported(export, target):
    tampered = record("example4-5")
    tampered["claim"]["radius"] = "3"
    ran, out = export(tampered, target)
    assert (ran.code, out.exists()) == (1, False)
    assert "claim.radius" in ran.err


@pytest.mark.parametrize(
    ("name", "target", "cause"),
    [
        *(("periodic", target, "no machine") for target in ("smt2", "dot", "graphml")),
        *((name, target, "limit of 250,000 edges") for name in ("trillion", "googol") for target in ("dot", "graphml")),
        ("slow", "smt2", "bits in a number, and the limit is 50,000"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(export, name, target, cause):
    ran, out = export(record(name), target)
    assert (ran.code, out.exists()) == (2, False)
    assert "cert.json: " in ran.err
    assert cause in ran.err


def test_bad_usage(cli, export, tmp_path):
    copy = shutil.copy(EXAMPLE, tmp_path)
    for ran, cause in [
        (cli("export", "--to", "dot", "-o", tmp_path / "out"), "needs a certificate"),
        (export(EXAMPLE, "dot", "--standalone")[0], "belongs to --to latex"),
        (export(tmp_path / "missing.json", "dot")[0], "missing.json: cannot read"),
        (cli("export", copy, "--to", "dot", "-o", copy), "would overwrite the input"),
        (cli("export", copy, "--to", "dot", "-o", tmp_path / "no" / "out"), "there is no folder"),
    ]:
        assert (ran.code, cause in ran.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_only_standalone_gives_a_document(export):
    assert r"\documentclass" not in export(EXAMPLE, "latex")[1].read_text()
    assert export(EXAMPLE, "latex", "--standalone")[1].read_text().endswith("\\end{document}\n")


def test_a_nonlinear_query_comes_with_a_warning(export):
    assert "is nonlinear" in export(STORED["example4-sharp"], "smt2")[0].err
    assert "is nonlinear" not in export(EXAMPLE, "smt2")[0].err


def test_the_checker_needs_no_certificate(cli, tmp_path):
    assert cli("export", "--to", "checker", "-o", tmp_path / "checker.py").code == 0
    ran = subprocess.run([sys.executable, "-I", "-S", tmp_path / "checker.py", EXAMPLE], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout[:8]) == (0, "ACCEPTED")


@pytest.mark.parametrize("name", ["example4-25", "example2-printed-paper", "deep blocks", "example4-boxes"])
def test_graphml_reads_back(export, name):
    out = export(record(name), "graphml")[1]
    edges = networkx.read_graphml(out, node_type=int, force_multigraph=True).edges(data=True)
    assert sorted((i, edge["label"], j) for i, j, edge in edges) == transitions(record(name))
    assert all(edge["input"].split(",") == record(name)["system"]["U"][edge["letter"]] for *_, edge in edges)
    ids = [edge.get("id") for edge in ElementTree.parse(out).iterfind(".//{*}edge")]
    assert len(set(ids)) == len(edges)


def test_names_stay_text_in_graphml(export):
    graph = networkx.read_graphml(export(awkward(), "graphml")[1])
    assert graph.graph["name"] == AWKWARD
    assert graph.nodes["0"]["label"] == AWKWARD + "[U+0000][U+D800][U+FFFF]"


def drawn(path, form):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    return subprocess.run(["dot", f"-T{form}", path], capture_output=True, check=True, timeout=120).stdout


@pytest.mark.parametrize("name", ["example4-5", "example2-printed-paper", "deep blocks", "example4-boxes"])
def test_graphviz_reads_the_machine(export, name):
    graph = json.loads(drawn(export(record(name), "dot")[1], "json"))
    names = [int(node["name"]) for node in graph["objects"]]
    assert sorted((names[e["tail"]], e["label"], names[e["head"]]) for e in graph["edges"]) == transitions(record(name))


def test_names_stay_text_in_dot(export):
    picture = ElementTree.fromstring(drawn(export(awkward(), "dot")[1], "svg"))
    assert AWKWARD in [text.text for text in picture.iterfind(".//{*}text")]


def test_a_dash_is_standard_output(cli, export, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli("export", EXAMPLE, "--to", "dot", "-o", "-")
    assert (ran.code, ran.out) == (0, export(EXAMPLE, "dot")[1].read_text("utf-8"))
    assert cli("export", EXAMPLE, "--to", "dot", "-o", "-", "--json").code == 2
    assert not (tmp_path / "-").exists()


@pytest.mark.parametrize("target", [*FORMS, "coq", "checker"])
def test_python_gives_the_text_of_the_command(export, tmp_path, target):
    result = eb.certify(eb.System(A="1/3", U=[0, 1], name="Cantor’s set"))
    result.save(tmp_path / "saved.json")
    text = export(tmp_path / "saved.json", target)[1].read_text("utf-8")
    assert [eb.export(given, target) for given in (result, result.certificate, tmp_path / "saved.json")] == [text] * 3
    assert eb.export(result, target, tmp_path / "again") == (tmp_path / "again").read_text("utf-8") == text


def test_python_writes_a_whole_document_and_the_checker_alone(export):
    assert eb.export(EXAMPLE, "latex", standalone=True) == export(EXAMPLE, "latex", "--standalone")[1].read_text()
    assert eb.export(None, "checker") == eb.export(EXAMPLE, "checker")


def test_bad_arguments_in_python(tmp_path):
    copy = shutil.copy(EXAMPLE, tmp_path)
    for arguments, keywords, cause in [
        ((EXAMPLE, "pdf"), {}, "to: expected one of latex"),
        ((None, "dot"), {}, "only the checker"),
        ((EXAMPLE, "dot"), {"standalone": True}, "belongs to"),
        ((EXAMPLE, "dot", 1), {}, "path: expected"),
        ((copy, "dot", copy), {}, "would overwrite"),
        ((eb.certify(eb.System(A=2, U=[0, 1])), "dot"), {}, "no certificate"),
    ]:
        with pytest.raises(eb.InputError, match=cause):
            eb.export(*arguments, **keywords)


def test_a_name_that_coq_refuses_gets_a_note(cli, tmp_path):
    ran = {
        name: cli("export", STORED["example4-5"], "--to", "coq", "-o", tmp_path / name) for name in ("a-b.v", "ab.v")
    }
    assert [(each.code, "note:" in each.err) for each in ran.values()] == [(0, True), (0, False)]
