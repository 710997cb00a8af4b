"""Sweeps over ranges, and what `check` and `export` make of a folder."""

import json
import re
import shlex
import shutil
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import pytest

import exactbisim as eb
from exactbisim.sweeps import journal
from exactbisim.sweeps.folder import read_journal

FROZEN = Path(__file__).parents[1] / "frozen"
LAG = eb.System(-1, 1, [0, 1], time="continuous", dt=1)
SCALAR = eb.System("a", U=[0, 1], parameters={"a": "0.3 +/- 0.18"})


@pytest.fixture
def folder(tmp_path):
    """The scalar system for a from 0.1 to 0.9."""
    return shutil.copytree(FROZEN / "sweep-v2" / "folder", tmp_path / "out")


def verdicts(summary):
    return [(float(F(run["from"])), float(F(run["to"])), run["verdict"]) for run in summary["ranges"]]


def test_a_lag_is_connected_up_to_log_2_and_separated_just_past_it(tmp_path, solved, no_map):
    summary = eb.sweep(LAG, ["dt=0.01:10"], tmp_path, resolution=0.1)
    first, border, last = verdicts(summary)
    assert (first, border[2], last[1:]) == ((0.01, 0.693, "connected"), "undecided", (10, "separated"))
    assert last[0] < 0.693 * 1.1
    assert sum(map(F, summary["shares"].values())) == 1
    assert f"For every value with {last[0]:g} ≤ dt ≤ 10, there is a finite uniform bisimulation" in eb.check(
        tmp_path, LAG
    )


def test_no_monotony_is_assumed(tmp_path, solved, no_map):
    summary = eb.sweep(eb.System("a", U=[0, 1], parameters={"a": 0}), ["a=-0.9:1.2"], tmp_path, resolution=0.1)
    decided = [verdict for _, _, verdict in verdicts(summary) if verdict != "undecided"]
    assert decided == ["connected", "separated", "connected", "unstable"]


def test_a_box_that_is_too_wide_leads_to_a_sweep_that_proves_each_plant(cli, tmp_path, solved, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("two.toml").write_text('A = "a"\nB = "b"\n[parameters]\na = "0.3 +/- 0.05"\nb = "1 +/- 60%"\nc = 2\n')
    ran = cli("certify", "two.toml", "--inputs", "0 1")
    command = shlex.split(ran.out[ran.out.index("exactbisim sweep") :].replace("\\\n", " "))[1:]
    assert (ran.code, command[2:]) == (3, ["--inputs", "0 1", "--vary", "b", "--vary", "a", "-o", "two-parts"])
    assert cli(*command, "--json").json["shares"]["separated"] == "1"
    assert "For all these values, there is a finite" in cli("check", "two-parts").out
    assert (tmp_path / "two-parts" / "map.png").exists()


def test_the_tolerances_of_other_parameters_stay_in_force(tmp_path, solved, no_map):
    system = eb.System("a + e", U=[0, 1], parameters={"a": 0, "e": "0 +/- 0.05"})
    assert verdicts(eb.sweep(system, ["a=0.3:0.5"], tmp_path, resolution=0.3))[0][1] <= 0.45
    with pytest.raises(eb.InvalidCertificate, match="another system"):
        eb.check(tmp_path, eb.System("a + e", U=[0, 1], parameters={"a": 0, "e": "0 +/- 0.06"}))


def test_the_frozen_cover_goes_on_to_a_finer_resolution(folder, solved, no_map, contents):
    eb.sweep(SCALAR, ["a=0.1:0.9"], folder, resolution=0.3, timeout=0)
    assert (solved, contents(folder)) == ([], contents(FROZEN / "sweep-v2" / "folder"))
    coarse = eb.check(folder)
    assert eb.sweep(SCALAR, ["a=0.1:0.9"], folder, resolution=0.15)["computed"] == 2
    assert eb.check(folder) != coarse


def test_the_number_of_parts_is_limited(tmp_path, solved, no_map, monkeypatch):
    monkeypatch.setattr("exactbisim.sweeps.cover.MAX_PARTS", 3)
    summary = eb.sweep(SCALAR, ["a=0.1:0.9"], tmp_path)
    assert (summary["parts"], summary["at_limit"]) == (3, True)


def resealed(folder, change):
    """Change the journal's lines as a forger would, who knows how they are checked."""
    seal = journal.digest(json.loads((folder / "sweep.json").read_text()))
    lines = change(read_journal(folder, seal)[0])
    (folder / "journal.jsonl").write_bytes(b"".join(journal.written(line, seal) for line in lines))


def swap(folder, one, other):
    paths = [folder / "certificates" / f"{name}.json" for name in (one, other)]
    for path, data in zip(paths, [path.read_bytes() for path in paths][::-1]):
        path.write_bytes(data)


def forge_a_swap(folder):
    swap(folder, "0.1_0.3", "0.5_0.9")
    a, b = ((F(1, 10), F(3, 10)),), ((F(1, 2), F(9, 10)),)
    swapped = {a: b, b: a}
    resealed(folder, lambda old: [journal.JournalLine(old[p].result, old[swapped.get(p, p)].sha256) for p in old])


def forge_a_count(folder):
    resealed(
        folder, lambda old: [replace(x, result=replace(x.result, classes=x.result.classes and 4)) for x in old.values()]
    )


def edit_parts(change):
    return lambda folder: (folder / "parts.json").write_text(
        json.dumps(change(json.loads((folder / "parts.json").read_text())))
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda folder: (folder / "certificates/0.1_0.3.json").unlink(), "a = 0.1 to 0.3.*cannot be read"),
        (lambda folder: (folder / "certificates/0.5_0.9.json").write_text("{}"), "a = 0.5 to 0.9.*not the file"),
        (lambda folder: swap(folder, "0.1_0.3", "0.5_0.9"), "a = 0.1 to 0.3.*not the file"),
        (forge_a_swap, "a = 0.1 to 0.3.*another system"),
        (forge_a_count, "a = 0.1 to 0.3.*proves something else"),
        (edit_parts(lambda parts: parts[1:]), "a = 0.1 to 0.3.*no part"),
        (edit_parts(lambda parts: [*parts, parts[0]]), "overlap"),
        (edit_parts(lambda parts: [*parts, [["1", "2"]]]), "within the ranges"),
        (edit_parts(lambda parts: [[["1/10", "9/10", "1"]]]), "two ends"),
        (lambda folder: (folder / "parts.json").unlink(), "repeat its command"),
        (lambda folder: (folder / "journal.jsonl").write_text(""), "a = 0.1 to 0.3.*no intact line"),
    ],
)
def test_a_spoilt_folder_is_rejected_and_the_part_is_named(folder, spoil, words, cli):
    spoil(folder)
    ran = cli("check", folder)
    assert ran.code == 1
    assert re.search(words, ran.out)


def test_a_released_grid_is_checked_too(cli, tmp_path):
    grid = shutil.copytree(FROZEN / "sweep-v1" / "folder", tmp_path / "grid")
    ran = cli("check", grid, "--system", FROZEN / "sweep-v1" / "lag.toml")
    assert (ran.code, "grid point" in ran.out, "Nothing is claimed for other values" in ran.out) == (0, True, True)
    assert "evenly spaced values" in eb.export(grid, "latex")
    next((grid / "certificates").iterdir()).unlink()
    assert cli("check", grid).code == 1


def test_the_proposition_states_the_ranges(folder, cli):
    page = cli("export", folder, "--to", "latex", "-o", "-").out
    assert page == eb.export(folder, "latex")
    assert all(words in page for words in (r"a \in [0.1, 0.9]", r"0.5 \le a \le 0.9$, the attractor is connected"))
    assert cli("export", folder, "--to", "coq", "-o", "-").code == 2


def test_a_transfer_function_says_which_state_it_has(tmp_path, solved, no_map):
    system = eb.System(numerator=[1, "-0.1"], denominator=[1, "-(z+0.3)", "0.3*z"], U=[0, 1], parameters={"z": "0.1"})
    eb.sweep(system, ["z=0.095:0.115"], tmp_path)
    assert "cancels only at some values" in eb.check(tmp_path, system)
    assert "bmatrix" in eb.export(tmp_path, "latex")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"vary": "a=0:1"}, "a list of strings"),
        ({"jobs": 0}, "jobs"),
        ({"timeout": -1}, "timeout"),
        ({"vary": []}, "0 times"),
    ],
)
def test_python_names_a_bad_argument(tmp_path, arguments, words):
    with pytest.raises(eb.InputError, match=words):
        eb.sweep(**{"system": SCALAR, "vary": ["a"], "path": tmp_path / "new"} | arguments)
    assert not (tmp_path / "new").exists()


def test_the_clock_changes_no_file_unless_the_summary_says_so(tmp_path, solved, no_map, contents, slow_clock):
    def swept(timeout):
        summary = eb.sweep(SCALAR, ["a=0.1:0.9"], tmp_path / str(timeout), resolution=0.3, timeout=timeout)
        return summary["timed_out"] > 0, contents(tmp_path / str(timeout))

    unhurried, runs = swept(None), [swept(readings) for readings in (3, 30, 300, 10**5)]
    assert all(run == unhurried for run in runs if not run[0])
    assert {was_stopped for was_stopped, _ in runs} == {True, False}
