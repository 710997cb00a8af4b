import os
import pty
import signal
import subprocess
import sys
import termios

import pytest
from listing import PROOFS

import exactbisim as eb
from exactbisim import budget, files

EXAMPLE = PROOFS / "example4.toml"
# Sierpinski's pentagon: its pieces just touch, and its corners are transcendental, so nothing settles it.
CORNERS = [[f"pi*cos(2*pi*{i}/5)", f"pi*sin(2*pi*{i}/5)"] for i in range(5)]
HARD = f'A = [["(3 - sqrt(5))/2", 0], [0, "(3 - sqrt(5))/2"]]\nU = {CORNERS}'


@pytest.fixture
def system(tmp_path):
    def write(content):
        (tmp_path / "system.toml").write_text(content)
        return tmp_path / "system.toml"

    return write


def test_the_main_job(cli, tmp_path):
    certificate = tmp_path / "out.json"
    made = cli("certify", EXAMPLE, "-o", certificate, "--json")
    assert (made.code, made.json) == (0, eb.certify(eb.load(EXAMPLE)).summary)
    checked = cli("check", certificate, "--system", EXAMPLE, "--json")
    assert (checked.code, checked.json["valid"]) == (0, True)
    located = cli("locate", certificate, "1,0", "-1,0", "[0 -1]", "--json")
    assert (located.code, [point["class"] for point in located.json["points"]]) == (0, [0, 1, 3])
    assert cli("locate", certificate, "1,0", "5,5").code == 1
    assert cli("locate", certificate, "1,0", "--timeout", "0").code == 3


def test_the_papers_report(cli):
    ran = cli("certify", EXAMPLE, "--method", "paper", "--transform", "[1 1; 0 1]", "--gamma", "0.3", "--classes", "5")
    assert "Algorithm 2 stops at k = 3: d_k = 3/8, l_k = 1/64, κ = 80/7" in ran.out
    assert [line.split() for line in ran.out.partition("\n\nNext:")[0].splitlines()[-2:]] == [
        ["2", "1/2", "5/7", "fails"],
        ["3", "3/8", "5/28", "passes"],
    ]


@pytest.mark.parametrize(
    ("content", "options", "code", "verdict", "writes"),
    [
        ('A = "1/2"\nU = [0, 1]', [], 1, "connected", True),
        ("A = 2\nU = [0, 1]", [], 1, "unstable", False),
        ("A = 1\nU = [0, 1]", [], 1, "marginal", False),
        ('A = "0.5 +/- 0.05"\nU = [0, 1]', [], 3, "undecided", False),
        ("A = 0\nU = [0, 1]", ["--classes", "3"], 3, "separated", True),
        ('A = "1/3"\nU = [0, 1]', ["--classes", "1e12"], 0, "separated", True),
        (HARD, ["--timeout", "0"], 3, "undecided", False),
    ],
)
def test_exit_codes(cli, system, tmp_path, content, options, code, verdict, writes):
    ran = cli("certify", system(content), "-o", tmp_path / "c.json", "--json", *options)
    assert (ran.code, ran.json["verdict"], (tmp_path / "c.json").exists()) == (code, verdict, writes)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["certify", "missing.toml"], "missing.toml"),
        (["certify", EXAMPLE, "-o", EXAMPLE], "overwrite"),
        (["certify", EXAMPLE, "-o", "no/such/folder/c.json"], "no folder"),
        (["certify", EXAMPLE, "--timeout", "nan"], "seconds"),
        (["certify", EXAMPLE, "--classes", "many"], "classes"),
        (["check", "missing.json"], "cannot read"),
        (["locate", PROOFS / "example4-5.json", "1", "0"], "one argument"),
        (["locate", PROOFS / "example4-5.json", "1,0", "--jsno"], "--jsno"),
        (["prove"], "No such command"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, arguments, words):
    ran = cli(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


def test_a_certificate_of_another_system_or_cut_short_is_rejected(cli, tmp_path):
    other = cli("check", PROOFS / "example4-5.json", "--system", PROOFS / "example2-drawn.toml", "--json")
    assert (other.code, other.json["rule"]) == (1, "system")
    (tmp_path / "cut.json").write_text((PROOFS / "example4-5.json").read_text()[:300])
    assert cli("check", tmp_path / "cut.json").code == cli("locate", tmp_path / "cut.json", "1,0").code == 1


def test_a_crash_never_reads_as_an_answer(cli, monkeypatch):
    monkeypatch.delenv("EXACTBISIM_DEBUG", raising=False)
    monkeypatch.setattr("exactbisim.search.decide.spectrum", lambda *_: 1 / 0)
    ran = cli("certify", EXAMPLE, "--json")
    assert (ran.code, ran.out) == (70, "")
    assert "Traceback" not in ran.err


@pytest.mark.parametrize("options", [{}, {"method": "paper", "classes": 2}, {"classes": 9}])
def test_time_can_run_out_at_any_point(monkeypatch, options):
    """With a clock that moves one second at each look, every timeout ends at another place."""
    clock = iter(range(10**9))
    monkeypatch.setattr(budget.time, "monotonic", lambda: next(clock))
    system, verdicts = eb.System(A=[["1/3", 0], [0, "1/4"]], U=[[0, 0], [1, 0], [2, 0], [0, 1]]), set()
    for timeout in (int(1.15**i) for i in range(70)):
        start = next(clock)
        result = eb.certify(system, timeout=timeout, **options)
        assert next(clock) - start < timeout + 50
        assert str(result).startswith(result.verdict)
        verdicts.add(result.verdict)
    assert verdicts == {"undecided", "separated"}


def test_an_interrupted_write_leaves_the_old_file(cli, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "c.json").write_text("old")
    monkeypatch.setattr(files.os, "fsync", interrupt)
    assert cli("certify", EXAMPLE, "-o", tmp_path / "c.json").code == 130
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"c.json": "old"}


def test_progress_shows_on_a_terminal_and_ctrl_c_ends_cleanly(system, tmp_path):
    terminal, its_end = pty.openpty()
    termios.tcsetwinsize(its_end, (24, 100))
    command = [sys.executable, "-m", "exactbisim", "certify", system(HARD), "-o", tmp_path / "c.json"]
    with subprocess.Popen(command, stderr=its_end, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)) as process:
        os.close(its_end)
        shown = b""
        while b"unsettled" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
    os.close(terminal)
    assert process.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["system.toml"]


SCRIPT = """
import sys, exactbisim as eb
from exactbisim.certificate.record import dumps
plane = lambda x, y: eb.System(A=[[x, "-" + y], [y, x]], U=[[0, 0], [1, 0]])
for system, options in [(eb.load(sys.argv[1]), {"method": "paper"}),
                        (plane("0.66", "0.08"), {}), (plane("0.45", "0.5"), {}),
                        (eb.System(A="1/5", U=[0, 1, 5]), {"classes": 9}), (eb.System(A="exp(-1)", U=[0, "pi"]), {})]:
    print(dumps(eb.certify(system, **options).certificate))
"""


def test_the_same_bytes_under_any_hash_seed():
    command = [sys.executable, "-c", SCRIPT, EXAMPLE]
    outputs = {subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in ("1", "77")}
    assert len(outputs) == 1


def test_the_main_job_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "exactbisim", "certify", EXAMPLE]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "flint" in imported
    assert not imported & {"sympy", "scipy", "matplotlib", "z3", "dask"}


def test_a_legacy_console_gets_the_letters_by_name():
    command = [sys.executable, "-m", "exactbisim", "certify", EXAMPLE, "--method", "paper"]
    assert b"gamma = " in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
