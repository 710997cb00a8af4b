"""The checker needs nothing but Python, and says the same as one file."""

import ast
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from checker.handmade import cells
from checker.samples import sample
from checker.twins_of_classes import CLASSES
from checker.twins_of_connection import CONNECTION
from checker.twins_of_plants import PLANTS

import exactbisim.checker
from exactbisim.checker import main
from exactbisim.exports.checker import standalone_checker

MODULES = sorted(Path(exactbisim.checker.__file__).parent.glob("*.py"))
VALID = json.dumps(cells("1/2")).encode()
FILES = {
    "true": (VALID, 0),
    "polyhedra": ((Path(__file__).parents[1] / "frozen/certificate-v1-polyhedra.json").read_bytes(), 0),
    "UTF-16": (VALID.decode().encode("utf-16"), 0),
    "false": (json.dumps(cells(2)).encode(), 1),
    "empty": (b"", 1),
    "a list": (b"[]", 1),
    "no text": (b"\x80\xff\xfe", 1),
    "nested": (b"[" * 100_000, 1),
    "two documents": (VALID + VALID, 1),
    "repeated key": (VALID.replace(b'"depth": 1', b'"depth": 0, "depth": 1'), 1),
    "half a character": (VALID.replace(b'"depth": 1', b'"depth": 1, "\\ud800": 1'), 1),
    "a long count": (VALID.replace(b'"depth": 1', b'"depth": 1' + b"0" * 5000), 1),
    "absurd": (VALID.replace(b'"depth": 1', b'"depth": 1000000000'), 2),
}
EACH_FILE = """
import runpy, sys
run = runpy.run_path(sys.argv[1])["run_checker"]
for file in sys.argv[2:]:
    print(run([file]))
"""


@pytest.fixture(scope="module")
def one_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("referee") / "checker.py"
    path.write_text(standalone_checker(), encoding="utf-8")
    return path


def bare_python(*arguments):
    command = [sys.executable, "-I", "-S", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.name)
def test_a_module_has_no_outside_import_no_assert_and_no_float(module):
    for node in ast.walk(ast.parse(module.read_text(encoding="utf-8"))):
        assert not isinstance(node, ast.Assert)  # python -O would drop it
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float))
        assert not (isinstance(node, ast.Name) and node.id in ("float", "eval", "exec", "__import__"))
        if isinstance(node, ast.Import):
            assert {alias.name for alias in node.names} <= sys.stdlib_module_names
        if isinstance(node, ast.ImportFrom):
            allowed = {path.stem for path in MODULES} if node.level == 1 else sys.stdlib_module_names
            assert node.level <= 1 and node.module.split(".")[0] in allowed


def test_no_name_hides_another_in_the_one_file():
    names = Counter()
    for node in ast.parse(standalone_checker()).body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            names[node.name] += 1
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names.update(target.id for target in getattr(node, "targets", None) or [node.target])
    assert set(names.values()) == {1}


@pytest.mark.parametrize("name", FILES)
def test_the_exit_code_is_that_of_the_command(name, one_file, tmp_path, cli):
    (data, code), file = FILES[name], tmp_path / "certificate.json"
    file.write_bytes(data)
    alone, installed = bare_python(one_file, file), cli("check", file)
    assert (alone.returncode, alone.stderr, installed.code) == (code, "", code)
    assert alone.stdout.startswith("REJECTED by rule" if code else "ACCEPTED. For the system")
    assert alone.stdout == installed.out


def test_every_handmade_claim_has_the_same_outcome(one_file, tmp_path, capsys):
    both_versions = [*CLASSES.values(), *CONNECTION.values(), *PLANTS.values()]
    certificates = [c for twins in both_versions for c in (twins.true, twins.false)]
    files = [tmp_path / f"{index}.json" for index in range(len(certificates))]
    for file, certificate in zip(files, certificates):
        file.write_text(json.dumps(certificate))
        print(main.run_checker([str(file)]))
    assert bare_python("-O", "-c", EACH_FILE, one_file, *files).stdout == capsys.readouterr().out


def test_no_certificate_is_no_answer(one_file, tmp_path):
    for arguments in [[], [tmp_path / "missing.json"], [tmp_path], ["a.json", "b.json"]]:
        ran = bare_python(one_file, *arguments)
        assert (ran.returncode, ran.stdout, ran.stderr.count("\n")) == (2, "", 1)


def test_a_fault_of_the_checker_is_no_answer(tmp_path, monkeypatch, capsys):
    (file := tmp_path / "certificate.json").write_bytes(VALID)
    monkeypatch.setitem(main.CLAIMS, "bisimulation", lambda *_: 1 // 0)
    assert main.run_checker([str(file)]) == 70
    assert capsys.readouterr().out == ""


def test_it_says_that_it_does_not_read_the_source(one_file, tmp_path):
    (file := tmp_path / "box.json").write_text(json.dumps(sample("box")))
    statement, note = bare_python(one_file, file).stdout.splitlines()
    assert statement.startswith("ACCEPTED. For every system in the box")
    assert note.startswith("Not checked here")
