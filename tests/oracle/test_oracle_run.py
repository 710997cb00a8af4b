"""`oracle run` with real programs, well behaved and not."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from exactbisim.oracle import program
from exactbisim.oracle.cases import case_line, oracle_cases, size

HERE = Path(__file__).parent
FROZEN = HERE.parent / "frozen" / "oracle-cases-v1.jsonl"
FEW = sorted(oracle_cases(seed=0, count=7), key=size)
BOOK = (sys.executable, HERE / "by_the_book.py")

posix = pytest.mark.skipif(sys.platform == "win32", reason="process groups and signals")


def counts(ran):
    return {outcome: count for outcome, count in ran.json["counts"].items() if count}


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


class Unruly:
    def __init__(self, folder):
        self.cases, self.log = folder / "cases.jsonl", folder / "log"
        self.cases.write_text("".join(map(case_line, reversed(FEW))))

    def arguments(self, manner, *options, only=()):
        command = [sys.executable, "-S", HERE / "unruly.py", self.cases, self.log, manner, *only]
        return ["oracle", "run", self.cases, "--json", *options, "--", *command]

    @property
    def started(self):
        return self.log.read_text().split() if self.log.exists() else []

    def all_gone(self):
        def gone(process):
            try:
                return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
            except OSError:
                listed = shutil.which("ps") and subprocess.run(["ps", "-p", process], capture_output=True)
                return not listed or listed.returncode != 0

        return eventually(lambda: all(map(gone, self.started)))


@pytest.fixture
def unruly(tmp_path):
    return Unruly(tmp_path)


def test_an_exact_program_agrees(cli):
    ran = cli("oracle", "run", FROZEN, "--", *BOOK, "exact")
    assert ran.code == 0 and ran.out.startswith("agrees: 36 passed of 36 cases")


@pytest.mark.parametrize("allow", [False, True])
def test_rounding_alone_fails_unless_allowed(cli, tmp_path, allow):
    options = ["--junit", tmp_path / "out.xml", "--json", *["--allow-rounding"] * allow]
    ran = cli("oracle", "run", FROZEN, *options, "--", *BOOK, "float")
    assert ran.code == (0 if allow else 1)
    assert counts(ran).keys() == {"passed", "rounding"} and not ran.json["failures"]
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert int(suite.get("failures")) == (0 if allow else len(ran.json["rounding"]))


def test_the_smallest_failures_come_first(cli):
    arguments = ["oracle", "run", FROZEN, "--allow-rounding", "--", *BOOK, "float", "A transposed"]
    ran = cli(*arguments[:3], "--json", *arguments[3:])
    shapes = [
        (len(x["request"]["exact"]["A"]), len(x["request"]["exact"]["U"]), x["expected"]["k"])
        for x in ran.json["failures"]
    ]
    assert ran.code == 1 and shapes == sorted(shapes) and len(set(shapes)) > 3
    words = cli(*arguments).out
    assert words.splitlines()[0] == words.splitlines()[-1] and words.startswith("disagrees: ")
    assert words.splitlines()[4] == f"{ran.json['failures'][0]['id']}: wrong"
    assert f"And {len(shapes) - 5} more" in words


@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
def test_a_program_in_javascript(cli):
    arguments = ["oracle", "run", FROZEN, "--json", "--allow-rounding", "--", "node", HERE / "floats.js"]
    right, planted = cli(*arguments), cli(*arguments, "strict")
    assert right.code == 0 and counts(right)["skipped"] == 2 and counts(right)["passed"] >= 28
    assert planted.code == 1 and {entry["family"] for entry in planted.json["failures"]} == {"binary-tie"}


@pytest.mark.parametrize(
    ("manner", "starts", "note"),
    [
        ("behaves", 1, ""),
        ("writes as Windows", 1, ""),
        ("misspells", 1, "not checked: raduis"),
        ("answers once", 7, ""),
        ("reads all", 7, "started anew for each case"),
        ("never flushes", 7, "started anew for each case"),
    ],
)
def test_ways_of_talking_that_work(cli, unruly, monkeypatch, manner, starts, note):
    monkeypatch.setattr(program, "PATIENCE", 0.05 if "anew" in note else 10)
    ran = cli(*unruly.arguments(manner))
    assert (ran.code, counts(ran), len(unruly.started)) == (0, {"passed": 7}, starts)
    assert note in ran.err


@posix
@pytest.mark.parametrize(
    ("manner", "outcome", "words"),
    [
        ("raises", "crashed", "exited with code 1"),
        ("is killed", "crashed", "signal 9"),
        ("exits quietly", "crashed", "exited with code 0"),
        ("leaves a child", "crashed", "exited with code 4"),
        ("hangs", "hung", "no answer within 1.5 s"),
        ("floods stderr", "hung", "no answer"),
        ("floods blanks", "hung", "no answer"),
        ("floods", "garbage", "a line of over"),
        ("floods lines", "garbage", "has no id"),
        ("babbles", "garbage", "not one line of JSON"),
        ("answers another", "garbage", 'has the id "other"'),
    ],
)
def test_a_fault_costs_one_case_and_leaves_nothing_running(cli, unruly, tmp_path, manner, outcome, words):
    timeout = 1.5 if outcome == "hung" else 20
    ran = cli(*unruly.arguments(manner, "--timeout", timeout, "--junit", tmp_path / "out.xml", only=[FEW[2].id]))
    assert (ran.code, counts(ran)) == (1, {"passed": 6, outcome: 1})
    [failure] = ran.json["failures"]
    assert failure["id"] == FEW[2].id and words in failure["reasons"][0] and len(ran.out) < 10_000
    assert (r"out of \x1b[31mcheese\x00 <&>" in failure["stderr"]) == (manner == "raises")
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["7", "0", "1", "0"]
    assert suite.find(f"testcase[@name='{FEW[2].id}']/error").get("type") == outcome
    assert unruly.all_gone()


def test_a_crash_that_needs_earlier_cases_says_so(cli, unruly):
    ran = cli(*unruly.arguments("wears out"))
    assert ran.code == 1 and "only after earlier cases" in ran.json["failures"][0]["reasons"][0]


def test_a_program_that_always_hangs_is_given_up(cli, unruly):
    ran = cli(*unruly.arguments("hangs", "--timeout", 0.05))
    assert (ran.code, counts(ran)) == (1, {"hung": 5, "skipped": 2})


def in_words(arguments):
    return [argument for argument in arguments if argument != "--json"]


def test_the_first_line_says_how_many_cases_were_skipped(cli, unruly):
    first, second = cli(*in_words(unruly.arguments("skips", only=[FEW[0].id]))).out.splitlines()
    assert first.startswith("agrees: 6 passed, 1 skipped of 7 cases")
    assert second == "Skipped 1, and so not tested: not today"


def test_every_skipped_case_is_accounted_for_whatever_the_reasons(cli, unruly):
    lines = cli(*in_words(unruly.arguments("makes excuses"))).out.splitlines()
    assert lines[0].startswith("undecided: 7 skipped of 7 cases")
    assert (len(lines), lines[-1]) == (7, "Skipped 2, and so not tested: other reasons")


def test_skipping_everything_is_not_agreement(cli, unruly):
    assert cli(*unruly.arguments("skips", only=[FEW[0].id])).code == 0
    ran = cli(*unruly.arguments("skips"))
    assert (ran.code, ran.json["verdict"]) == (3, "undecided")


@posix
def test_ending_the_oracle_ends_the_program(unruly):
    command = [sys.executable, "-m", "exactbisim", *map(str, unruly.arguments("hangs"))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as oracle:
        assert eventually(lambda: len(unruly.started) == 2)
        oracle.send_signal(signal.SIGTERM)
        assert oracle.wait(30) == 130
    assert unruly.all_gone()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--", "python no such program"], "as separate words"),
        (["--", ""], "cannot start"),
        ([], "Missing argument"),
        (["--timeout", "nan", "--", "cat"], "--timeout"),
        (["--tolerance", "2", "--", "cat"], "between 0 and 0.01"),
        (["--junit", "no/such/folder.xml", "--", "cat"], "there is no folder"),
        (["--junit", "cases.jsonl", "--", "cat"], "overwrite the input"),
    ],
)
def test_bad_usage(cli, unruly, monkeypatch, options, words):
    monkeypatch.chdir(unruly.cases.parent)
    ran = cli("oracle", "run", unruly.cases, *options)
    assert (ran.code, ran.out) == (2, "") and words in ran.err


def test_the_timeout_may_be_infinite_and_the_summary_is_spelt_as_elsewhere(cli, unruly):
    ran = cli("oracle", "run", unruly.cases, "--timeout", "inf", "--json", "--", sys.executable, "-c", "pass")
    assert (counts(ran), ran.json["tolerance"], ran.json["notes"]) == ({"crashed": len(FEW)}, "1/1000000000", [])


def test_the_report_never_overwrites_the_program_under_test(cli, unruly, tmp_path):
    (script := tmp_path / "mine.py").write_text("pass")
    ran = cli("oracle", "run", unruly.cases, "--junit", script, "--", sys.executable, script)
    assert (ran.code, script.read_text()) == (2, "pass")
