"""What people read, and the commands that it offers them."""

import shlex
from fractions import Fraction
from pathlib import Path

import pytest

import exactbisim as eb
from exactbisim.api.reports.wording import abbreviated

ROOM = """name = "Heated room"
time = "continuous"
dt = 3600
A = [["-1/1200", "1/2400"], ["1/9000", "-1/6000"]]
B = "[1/60; 0]"
U = [0, 1]
"""


@pytest.fixture
def room(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my room.toml").write_text(ROOM)
    return "my room.toml"


def offered(report):
    lines = report.replace("\\\n", "").partition("\nNext:\n")[2].splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("    exactbisim ")]


@pytest.mark.parametrize(
    "options",
    [[], ["--method", "paper"], ["--dt", "60"], ["--timeout", "0"], ["--classes", "1e300"], ["--inputs", "0 pi 1e30"]],
)
def test_a_report_opens_with_the_verdict_and_the_plant_and_fits_a_terminal(cli, room, options):
    lines = cli("certify", room, *options).out.splitlines()
    assert lines[0].split()[0].rstrip(":") == cli("certify", room, *options, "--json").json["verdict"]
    assert "plant, sampled with dt =" in " ".join(lines[1:3])
    assert "Next:" in lines
    assert max(map(len, lines)) <= 80


def test_the_commands_offered_do_what_they_say(cli, room):
    (longer,) = offered(cli("certify", room, "--dt", "60", "--inputs", "0 2", "--method", "paper").out)
    assert longer[:-1] in (
        ["certify", room, "--dt", longer[3], "--inputs"],
        ["certify", room, "--inputs", "0 2", "--dt"],
    )
    first = cli(*longer)
    assert first.out.startswith("separated")
    keep, convex, narrower = offered(first.out)
    assert "class 0   " in cli(*convex).out
    assert Fraction(cli(*narrower, "--json").json["diameter"]) < Fraction(cli(*longer, "--json").json["diameter"])
    locate, _, export, _, _ = offered(cli(*keep).out)
    assert cli(*locate).code == cli(*export).code == 0


def test_only_printing_looks_for_a_longer_sampling_time(room, monkeypatch):
    looks = []
    monkeypatch.setattr("exactbisim.api.reports.advice.separated_dt", lambda *_: looks.append(1) or Fraction(1, 4))
    result = eb.certify(eb.load(room, dt=60))
    assert (result.verdict, looks) == ("connected", [])
    assert str(result) == str(result)
    assert ('dt="0.25"' in str(result), looks) == (True, [1])


def test_no_sampling_time_is_offered_unless_it_was_proved_separated():
    report = str(eb.certify(eb.System(A=-1, B=0, U=[0, 1], time="continuous", dt=1)))
    assert "a short look found none" in report


def test_one_input_is_not_said_to_have_pieces_that_meet():
    notes = [eb.certify(eb.System(A="1/2", U=U), method="paper", classes=4).summary["notes"] for U in ([1], [0, 1])]
    assert ["not disjoint" in note for (note,) in notes] == [False, True]


def test_only_long_numbers_are_abbreviated():
    assert abbreviated(f"radius 1/{3 * 10**40}, 2^100 and 3/8.") == "radius ≈3.33333e-41, 2^100 and 3/8."


def test_locate_says_why_and_how_soon(cli, room):
    cli("certify", room, "-o", "room.json")
    inside, outside = cli("locate", "room.json", "0,0", "500,-3", "--json").json["points"]
    assert ("reason" in inside, "attractor" in outside["reason"]) == (False, True)
    assert f"within {outside['enters_within']} steps" in " ".join(cli("locate", "room.json", "500,-3").out.split())


def test_a_wide_table_of_transitions_is_cut_to_fit():
    classes = [{"name": "the left half", "inequalities": "x < 0"}, {"name": "the rest", "inequalities": "x >= 0"}]
    report = str(eb.verify({"system": {"A": [[0]], "U": list(range(-6, 6))}, "classes": classes}))
    assert max(map(len, report.splitlines())) <= 80
    assert [report.count(f"u = {u}") for u in range(-6, 6)] == [1] * 12


@pytest.mark.parametrize(
    ("a", "outlook", "words"), [("1/3", "meet", "almost surely meet"), ("0.33 +/- 0.02", "apart", "no closer than")]
)
def test_an_undecided_report_guesses_and_says_that_it_does(a, outlook, words):
    result = eb.certify(eb.System(A=a, U=[0, "pi", "2*pi"]))
    assert {pair["outlook"] for pair in result.summary["remaining_pairs"]} == {outlook}
    assert all(part in " ".join(str(result).split()) for part in (words, "This is no proof."))


def test_a_look_for_a_sampling_time_that_ran_out_of_time_says_so(room, monkeypatch):
    monkeypatch.setattr("exactbisim.api.result.LOOK_SECONDS", 0)
    report = " ".join(str(eb.certify(eb.load(room, dt=60))).split())
    assert "the time ran out in the look" in report
    assert "found none" not in report


@pytest.mark.parametrize("flags", [["--dt", "0.01"], ["--inputs", "0 5 7"], ["--floats", "shortest"]])
def test_check_refuses_a_flag_for_a_system_that_is_not_given(cli, room, flags):
    cli("certify", room, "-o", certificate := "room.json")
    ran = cli("check", certificate, *flags)
    assert (ran.code, ran.out) == (2, "")
    assert f"{flags[0]} says how to read a system" in ran.err
