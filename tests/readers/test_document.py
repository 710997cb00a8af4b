"""Slips in system files, also where a partition or a claim holds the system."""

from fractions import Fraction as F

import pytest

from exactbisim import InputError, System, load
from exactbisim.readers.claim import read_claim
from exactbisim.readers.partition import read_partition

PLANT = 'A = "k/4"\nU = [0, 1]\n[parameters]\nk = 1\n'
INSIDE = "[system]\n" + PLANT.replace("[parameters]", "[system.parameters]")
READERS = {
    "system": (load, PLANT),
    "claim": (read_claim, "T = 1\ngamma = 0.5\n" + INSIDE),
    "partition": (read_partition, 'classes = [{inequalities = "x1 < 1"}]\n' + INSIDE),
}


@pytest.fixture
def file(tmp_path):
    def write(text, name="s.toml"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("line", ["B = 3", 'B = "1/k"', 'B = 3\nunused = "B"', "dt = 0.1", 'time = "continuous"'])
def test_a_key_below_parameters_is_refused(file, kind, line):
    read, text = READERS[kind]
    read(file(text))
    with pytest.raises(InputError, match=rf"move {line.split()[0]} above \[parameters\]"):
        read(file(text + line))


def test_a_claimed_value_below_parameters_is_refused(file):
    with pytest.raises(InputError, match=r"move kappa above \[system\]"):
        read_claim(file(READERS["claim"][1] + "kappa = 2"))


def test_a_parameter_may_have_the_name_of_a_key(file):
    friction = load(file('A = "1 - c"\nU = [0]\n[parameters]\nc = "B²*dt"\nB = 2\ndt = 0.1'))
    assert friction.parameters == {"c": "B^(2)*dt", "B": 2, "dt": F(1, 10)}
    assert load(file('B = 5\ntime = "discrete"\n' + PLANT + "B = 3\ndt = 1\nlevels = 4")).B == ((5,),)
    assert load(file(PLANT + "dt = 1"), time="continuous", dt=1).dt == 1


def test_a_decimal_comma_counts_only_in_the_inputs(file):
    assert load(file('A = 0.25\nU = [0, 1]  # not "U" = [0, 0,5]')) == System("1/4", U=[0, 1])
    assert load(file("name = '''\nU = [0, 0,5]'''\nA = 0.25\nU = [0, # 0,5\n1]")).U == ((0,), (1,))
    for text, name in (("A = 0.25\nU = [1, # off\n0, 0,5]", "s.toml"), ('{"A": 0.25, "U": [0, 0,5]}', "s.json")):
        with pytest.raises(InputError, match="decimal comma"):
            load(file(text, name))


@pytest.mark.parametrize("name", ["s.toml", "s.mat", "s.npz", "s.m", "s.ifs"])
@pytest.mark.parametrize("read", [load, read_claim, read_partition])
def test_what_stands_in_for_a_file_is_named(file, read, name):
    with pytest.raises(InputError, match=f"{name}: it is a Git LFS pointer"):
        read(file("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 2048\n", name))
    with pytest.raises(InputError, match=f"{name}: it is a web page"):
        read(file("\n<!DOCTYPE html>\n<html>", name))


def test_variables_serve_only_for_workspaces(file):
    with pytest.raises(InputError, match="serves only for"):
        load(file(PLANT), variables={"A": "Ad"})
