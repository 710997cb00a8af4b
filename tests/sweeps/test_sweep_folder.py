"""The folder: what a later run takes from it, mends in it, and refuses."""

import shutil
from pathlib import Path

import pytest

import exactbisim as eb
from exactbisim.sweeps.results import PointResult, WorkerReply, timed_out
from exactbisim.sweeps.worker import Worker

FROZEN = Path(__file__).parents[1] / "frozen" / "sweep-v1"
GRID = ("--vary", "a=0.2:1.1:4")


@pytest.fixture
def out(sweep, scalar, solved, tmp_path):
    """A finished sweep's folder."""
    assert sweep(scalar, *GRID).code == 0
    solved.clear()
    return tmp_path / "out"


def test_the_frozen_folder_is_taken_up_as_it_stands(sweep, solved, contents, tmp_path, rows):
    out = shutil.copytree(FROZEN / "folder", tmp_path / "out")
    (out / "results.csv").unlink()
    ran = sweep(FROZEN / "lag.toml", "--vary", "dt=0:1:3", "--vary", "a=-1:1:3", "--timeout", "0", "--json")
    assert (ran.code, solved) == (3, [])
    assert contents(out) == contents(FROZEN / "folder")
    assert {row["verdict"] for row in rows()} >= {"separated", "connected", "unstable", "invalid", "undecided"}
    assert all(eb.check(path) for path in (out / "certificates").iterdir())


def test_the_same_question_in_other_words_is_the_same_sweep(sweep, scalar, out, solved):
    scalar.write_text('# again\nU = "[0; 1]"\nname = "scalar"\nA = [["a"]]\n[parameters]\na = 7')
    ran = sweep(scalar, "--vary", "a=1/5:11/10:4", "--jobs", "3", "--timeout", "1")
    assert (ran.code, solved) == (0, [])
    assert "4 of 4 points are done" in ran.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*GRID, "--inputs", "0 2"), 'another system: system.U, row 2, column 1 is "1" there, but "2" now'),
        (("--vary", "a=0.2:1.1:5"), "another grid: vary is a=1/5:11/10:4 there, but a=1/5:11/10:5 now"),
        ((*GRID, "--method", "paper"), 'other options: options.method is "sharp" there, but "paper" now'),
        ((*GRID, "--classes", "4"), 'options.classes is not given there, but "4" now'),
    ],
)
def test_another_question_is_refused(sweep, scalar, out, contents, arguments, cause):
    before, ran = contents(out), sweep(scalar, *arguments)
    assert (ran.code, contents(out)) == (2, before)
    assert cause in ran.err


@pytest.mark.parametrize(
    ("name", "words", "cause"),
    [
        ("results.csv", "mine", "no sweep.json"),
        (".hidden", "mine", "no sweep.json"),
        ("sweep.json", '{"lr": 0.1}', "not written by exactbisim"),
        ("sweep.json", "[1", "damaged"),
        ("sweep.json", "[" * 100_000, "damaged"),
        ("sweep.json", '{"format": "exactbisim-sweep", "version": 3}', "version is 3"),
        ("sweep.json", '{"format": "exactbisim-sweep", "version": 1}', "another system"),
    ],
    ids=range(7),
)
def test_a_foreign_folder_is_left_as_it_is(sweep, scalar, tmp_path, name, words, cause):
    (out := tmp_path / "out").mkdir()
    (out / name).write_text(words)
    ran = sweep(scalar, *GRID)
    assert (ran.code, {path.name: path.read_text() for path in out.iterdir()}) == (2, {name: words})
    assert cause in ran.err


@pytest.mark.parametrize("place", ["", "{}", "{}/below"])
def test_a_file_is_no_folder(cli, scalar, place):
    before, ran = scalar.read_text(), cli("sweep", scalar, *GRID, "-o", place.format(scalar))
    assert (ran.code, scalar.read_text()) == (2, before)
    assert "cannot write" in ran.err


def test_a_run_killed_before_its_manifest_leaves_a_folder_that_serves(sweep, scalar, tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / ".exactbisim-lock").touch()
    (out / ".exactbisim-0a1b.tmp").write_text('{"form')
    assert sweep(scalar, *GRID).code == 0
    assert not list(out.glob("*.tmp"))


def test_a_journal_cut_anywhere_gives_the_same_folder(sweep, scalar, out, solved, contents):
    before = contents(out)
    whole = before["journal.jsonl"]
    for cut in (*range(0, len(whole), 61), whole.index(b"\n"), len(whole) - 2):
        (out / "journal.jsonl").write_bytes(whole[:cut])
        solved.clear()
        assert sweep(scalar, *GRID).code == 0
        assert (len(solved), contents(out)) == (4 - whole[:cut].count(b"}"), before)


@pytest.mark.parametrize(
    ("name", "damage", "again"),
    [
        ("certificates/1.json", lambda data: data[:50], [(1,)]),
        ("certificates/1.json", lambda data: None, [(1,)]),
        ("journal.jsonl", lambda data: data.replace(b'"unstable"', b'"marginal"'), [(3,)]),
        ("journal.jsonl", lambda data: data.replace(b'"2"', b'"3"'), [(0,)]),
        ("journal.jsonl", lambda data: data + b"[]\n7\n{}\n\xff" + bytes(99), []),
        ("journal.jsonl", lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"), []),
        ("results.csv", lambda data: b"edited", []),
    ],
)
def test_only_what_is_damaged_is_done_again(sweep, scalar, out, solved, contents, name, damage, again):
    before = contents(out)
    (out / name).unlink()
    if (data := damage(before[name])) is not None:
        (out / name).write_bytes(data)
    assert sweep(scalar, *GRID).code == 0
    assert (solved, contents(out)) == (again, before)


def test_another_sweeps_journal_is_not_believed(cli, sweep, scalar, out, rows, tmp_path):
    cli("sweep", scalar, "--vary", "a=2:5:4", "-o", tmp_path / "other")
    shutil.copy(tmp_path / "other/journal.jsonl", out)
    assert "4 damaged lines" in sweep(scalar, *GRID).err
    assert rows()[0]["verdict"] == "separated"


def test_a_timeout_stands_until_more_time_is_given(sweep, scalar, solved, rows):
    ran = sweep(scalar, *GRID, "--timeout", "0")
    assert (ran.code, {(row["verdict"], row["note"]) for row in rows()}) == (3, {("undecided", "timeout")})
    assert "longer --timeout" in ran.out
    assert (sweep(scalar, *GRID, "--timeout", "0").code, len(solved)) == (3, 4)
    assert (sweep(scalar, *GRID, "--timeout", "60").code, len(solved)) == (0, 8)
    assert (sweep(scalar, *GRID, "--timeout", "inf").code, len(solved)) == (0, 8)


def test_a_worse_second_try_keeps_the_certificate(sweep, scalar, rows, monkeypatch, tmp_path):
    tries = iter(
        [WorkerReply(PointResult((0,), "separated", 2, "more time may help", 1.0), b"first"), timed_out((0,), 2.0)]
    )
    monkeypatch.setattr(Worker, "solve", lambda *_: next(tries))
    for timeout in (1, 2, 2):
        assert sweep(scalar, "--vary", "a=0:0:1", "--timeout", timeout).code == 0
    assert next(tries, None) is None
    assert (tmp_path / "out" / rows()[0]["certificate"]).read_bytes() == b"first"


def test_a_map_that_is_out_of_date_does_not_stay(sweep, scalar, out):
    (out / "map.png").touch()
    sweep(scalar, *GRID)
    assert (out / "map.png").exists()
    (out / "certificates/0.json").unlink()
    sweep(scalar, *GRID)
    assert not (out / "map.png").exists()
