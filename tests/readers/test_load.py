"""System files in TOML and JSON, MATLAB scripts and Fractint entries, as people save and type them."""

import random
from fractions import Fraction as F
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from exactbisim.cli.system_options import system_options
from exactbisim.errors import InputError
from exactbisim.model.system import System, definition
from exactbisim.readers.load import load

FROZEN = Path(__file__).parent.parent / "frozen"
EXPECTED = System([["-1/2", "1/1000"], [0, "1/10"]], U=[[0, 0], [1, 5]], name="é")
SAMPLES = {
    "s.toml": 'name = "é" # ±\nA = [[-0.5, 0.001], [0, 0.1]]\nU = [[0, 0], [1, 5]]\n',
    "s.json": '{"name": "é",\n"A": [[-0.5, 0.001], [0, 0.1]],\n"U": [[0, 0], [1, 5]]}\n',
    "s.m": "clear; clc % ±\nname = 'é';\nA = [-0.5 0.001\n 0 0.1];\nU = [0 1; 0 5]';\n",
    "s.ifs": "é { ; ±\n -0.5 0.001 0 0.1 0 0 .5\n -0.5 0.001 0 0.1 1 5 .5\n}\n",
}


@pytest.fixture
def read(tmp_path):
    def write_and_load(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(tmp_path / name, **options)

    return write_and_load


def test_frozen_samples():
    assert definition(load(FROZEN / "system-v1.toml")) == {
        "A": [["-a", "0"], ["a", "-sqrt(2)"]],
        "B": [["1/2", "0"], ["0", "1"]],
        "U": [["0", "-1"], ["0", "1"], ["1/10", "-1"], ["1/10", "1"]],
        "time": "continuous",
        "dt": "1/4",
        "parameters": {"a": "2*b +/- 1%", "b": "3/20"},
    }
    example = System("[1/4 -3/20; 0 1/10]", U="[1 0; -1 0; 0 1; 0 -1; 0 0]", name="Example 4")
    assert load(FROZEN / "system-v1.json") == example


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(read, name, encoding):
    for newline in ("\n", "\r\n", "\r"):
        system = read(name, SAMPLES[name].replace("\n", newline).encode(encoding))
        assert system == EXPECTED
        assert any("Windows-1252" in note for note in system.notes) == (encoding == "cp1252")
        assert name == "s.m" or len(system.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("clean", "typed"),
    [("-0.5", "−0.5"), ("-0.5", "-.5"), ("0.001", "1E-3"), ("0.1", "+.1"), (" 5", " 5."), (" ", "\xa0"), (" ", " \t ")],
)
def test_ways_of_typing(read, name, clean, typed):
    assert read(name, SAMPLES[name].replace(clean, typed)) == EXPECTED


def test_mending_leaves_strings_alone(read):
    assert read("s.toml", 'name = "a = .5, “b”"\nA = 1/3\nU = [“1/2”]') == System("1/3", U="1/2", name="a = .5, “b”")
    assert read("s.json", '{"A": 0.5, "U": [0, 1,],}') == System("1/2", U=[0, 1])


def test_decimals_are_exact_at_any_length(read):
    assert ((F(1, 2) - F(1, 10**41),),) == read("s.toml", f"A = 0.4{'9' * 40}\nU = 0").A


REFUSALS = [
    ("s.toml", "", "empty"),
    ("s.mat", "", "the file is empty"),
    ("s.mlx", "PK", "live script"),
    ("s.toml", "```toml\nA = 1", "line 1.*Markdown"),
    ("s.toml", 'name = "表x"'.encode("cp932"), "read as Windows-1252"),
    ("s.toml", "A = 0,5\nU = [0]", "line 1.*decimal comma"),
    ("s.toml", "A = [[0,5]]\nU = [0]", "decimal comma"),
    ("s.toml", "A = 0.5\nU = [0, 0,5]", "decimal comma"),
    ("s.json", '{"A": 0,5, "U": [0]}', "decimal comma"),
    ("s.toml", "A = 0.5\na = 0.4\nU = [0]", "'a' stands beside 'A'"),
    ("s.toml", "A = 0.5\nU = [0]\nA = 0.4", "line 3: the key 'A' is repeated"),
    ("s.json", '{"A": 0.5, "A": 0.4}', "'A' is repeated"),
    ("s.toml", "A = 0.5\nU = [0]\n[paramters]", "did you mean 'parameters'"),
    ("s.toml", "A = 0.5\nU = [0]\n[parameters]\nB = [2]", r"move B above \[parameters\]"),
    ("s.toml", "A = [0.5 0; 0 0.5]", "MATLAB syntax goes in quotes"),
    ("s.toml", "A = sqrt(2)/2", "expressions go in quotes"),
    ("s.toml", "A = nan\nU = [0]", "NaN"),
    ("s.json", '{"A": NaN, "U": [0]}', "NaN"),
    ("s.toml", "A = 0.5", "--inputs"),
    ("s.toml", "version = 2\nA = 0.5\nU = [0]", "version 1"),
    ("s.json", '{"format": "exactbisim-certificate"}', "not a system file"),
    ("s.json", "[1]", "JSON object"),
    ("s.toml", "A = 1e999999999\nU = [0]", "limit"),
    ("s.json", '{"A": ' + "1" * 9000 + "}", "limit"),
    ("s.toml", "A = " + "[" * 9000, "limit"),
    ("s.json", '{"A": ' + "[" * 60 + "]" * 60 + "}", "limit"),
    ("s.toml", "a." * 9000 + "a = 1", "limit"),
    ("s.toml", " " * 34_000_000, "limit"),
    ("s.toml", "U = [" + "0," * 700_000, "limit"),
    ("s.toml", b"\x80\x04K\x01.", "pickle"),
    ("s.toml", b"A = 1\0\0\0", "not a text file"),
    ("s.ifs", "a { .5 0 0 .5 0 0 1 }\nb { .5 0 0 .5 0 0 1 }", "--entry.*a, b"),
    ("s.ifs", "a {\n.5 0 0 .5 0 0 .5\n.5 0 0 .4 1 0 .5 }", "maps 1 and 2 differ in their linear part"),
    ("s.ifs", "a {\n.5 0 0 .5 0 0\n.5 0 0 .5 1 0 .5 }", "line 3 .*too few or too many"),
    ("s.ifs", "a {\n0,5 0 0 0,5 0 }", "decimal comma"),
    ("s.ifs", "a {\n.5 0 0 .5 0 nan 1 }", "line 2: 'nan' is not a number"),
    ("s.ifs", "a {\n.5 0 0 .5 0 0 1", "closing brace"),
]


@pytest.mark.parametrize(("name", "content", "cause"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_refusals(read, name, content, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read(name, content)


def test_missing_files_and_folders(tmp_path):
    for path in (tmp_path, tmp_path / "none.toml"):
        with pytest.raises(InputError, match="cannot read"):
            load(path)


def test_what_is_given_beside_a_file(read):
    file = 'A = -1\nU = [0, 1]\ntime = "continuous"\ndt = 1'
    system = read("s.toml", file, levels="-1 1", dt="1/2")
    assert system == System(-1, U=[-1, 1], time="continuous", dt="1/2")
    assert system.notes == ("the inputs given replace the file's U", "the dt given replaces the file's")
    with pytest.raises(InputError, match="the file says 'continuous'"):
        read("s.toml", file, time="discrete")


def test_ifs_entries(read):
    text = "comment { any words }\nflat { .5,0,0,.25,1,2 }\nSolid(3D) {\n .1 .2 .3  .4 .5 .6\n .7 .8 .9  1 2 3  1 }"
    assert read("s.ifs", text, entry="flat") == System("[.5 0; 0 .25]", U="1 2", name="flat")
    assert read("s.ifs", text, entry="solid") == System("[.1 .2 .3; .4 .5 .6; .7 .8 .9]", U="1 2 3", name="Solid")
    with pytest.raises(InputError, match="did you mean 'flat'"):
        read("s.ifs", text, entry="flt")


def test_the_flags_reach_load(tmp_path):
    @click.command()
    @click.argument("system")
    @system_options
    def command(system, read):
        click.echo(read(system) == System(-1, U=[0, 2], time="continuous", dt="0.1"))

    (tmp_path / "s.toml").write_text("A = -1\nU = 1")
    ran = CliRunner().invoke(command, [str(tmp_path / "s.toml"), "--inputs=0 2", "--time=continuous", "--dt=0.1"])
    assert (ran.stdout, ran.stderr) == ("True\n", "note: the inputs given replace the file's U\n")


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text_is_read_or_refused(read, name):
    draw, refused = random.Random(3), 0
    for _ in range(600):
        characters = list(SAMPLES[name])
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(characters))
            characters[at : at + draw.randint(0, 3)] = draw.choices(
                "[]{}()\"',;:=.-e09 \n#%\\−Ai", k=draw.randint(0, 2)
            )
        try:
            system = read(name, "".join(characters))
            assert System(**definition(system), name=system.name) == system
        except InputError as error:
            refused += f"{name}: " in str(error)
    assert refused > 200
