"""The scripts, functions and saved files beside a script."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.io

from exactbisim.errors import InputError
from exactbisim.model.system import resolved
from exactbisim.readers.load import load

FILES = {
    "values.m": "clear\ndecay = 0.5;\nif 1, return, end\ndecay = 9;",
    "outer.m": "values\ndecay = half(2*decay);\nfunction y = half(x)\ny = x/2;\nend",
    "model.m": "function [F, G] = other_name(k)\nF = half(k); G = 1;\nend\nfunction y = half(x)\ny = x/2;\nend",
    "third.m": "function y = third(x)\ny = half(x);\nend\nfunction y = half(x)\ny = x/3;\nend",
    "draw.m": "function draw\nA = 7; k = evalin('base', 'A'); plot(k)\nend",
    "random.m": "\nA = rand;",
    "broken.m": "A = [1 2",
    "sets.m": "function sets(x)\nassignin('base', 'A', x);\nend",
    "ping.m": "pong",
    "pong.m": "run ping.m",
    "diagram.slx": "",
    "decay.txt": "% the decay\n 5.0e-01\n",
    "damaged.mat": "MATLAB 5.0 MAT-file",
}


@pytest.fixture
def beside(tmp_path):
    folder = tmp_path / "plant"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    saved = {"decay": 0.5, "A": 0.1, "p": {"q": {"decay": 0.5}}, "n": np.int32(2), "z": 1j, "log": np.ones(10**5)}
    scipy.io.savemat(folder / "data.mat", saved, do_compression=True)
    (tmp_path / "above.m").write_text("A = 0.5;")

    def read(text, **options):
        (folder / "main.m").write_text(text)
        return load(folder / "main.m", levels="0", **options)

    read.folder = folder
    return read


@pytest.mark.parametrize(
    ("script", "files"),
    [
        ("values; A = decay;", "values.m"),
        ("values(); A = decay;", "values.m"),
        ("run values\nA = decay;", "values.m"),
        ("cd(fileparts(mfilename('fullpath'))); run('./values.m'); A = decay;", "values.m"),
        ("outer\nA = decay;", "outer.m, values.m"),
        ("[A, B] = model(3*third(1));", "model.m, third.m"),
        ("A = 0.5;\ndraw", "draw.m"),
        ("load data decay\nA = decay;", "data.mat"),
        ("load -mat data.mat d*\nA = decay;", "data.mat"),
        ("A = 0.5; load('data', 'decay');", "data.mat"),
        ("load data\nA = p.q.decay*double(n)/2;", "data.mat"),
        ("S = load('data.mat', 'decay'); A = S.decay;", "data.mat"),
        ("A = load('decay.txt');", "decay.txt"),
        ("load decay.txt\nA = decay; save decay A", "decay.txt"),
        ("A = 0.5;\ndiagram", None),
        ("A = 0.5; values = 3;\nvalues", None),
    ],
)
def test_files_in_the_folder_are_followed_and_listed(beside, script, files):
    system = beside(script)
    assert resolved(system).A == ((0.5,),)
    assert [note.partition(": ")[2] for note in system.notes if "were read too" in note] == [files] * bool(files)


def test_scalars_of_other_files_are_parameters_and_floats_follow_the_flag(beside):
    assert beside("values; A = decay;").parameters == beside("load data\nA = decay;").parameters == {"decay": 0.5}
    assert ((Fraction(1, 10),),) == beside("load data").A
    assert ((Fraction(0.1),),) == beside("load data", floats="binary").A


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("random", "line 2 of random.m: A .*calls rand"),
        ("A = 1;\nbroken", "broken.m: line 1: the brackets"),
        ("A = 1;\nsets(2)", "could set any variable"),
        ("A = 1;\nping", "cycle: ping.m → pong.m → ping.m"),
        ("A = 1;\nmain", "cycle: main.m → main.m"),
        ("A = 1;\nmissing", "none in the folder.*comment"),
        ("run ../above.m", "names no script"),
        ("above", "none in the folder"),
        ("cd ..\nvalues\nA = decay; B = 1;", "line 2 calls values"),
        ("decay = 0.2; save data decay\nload data\nA = decay;", "may be an old one"),
        ("name = 'data';\nload(name)", "calls load"),
        ("A = 1;\nload damaged", "damaged.mat: it is damaged"),
        ("load data\nA = 1/n;", "not doubles"),
        ("load data\nA = z;", "not real"),
        ("if rand, values, end\nA = decay;", "line 1 calls rand"),
        ("values\n" * 201 + "A = decay;", "limit of 200 files"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(beside, script, cause):
    with pytest.raises(InputError, match=cause):
        beside(script)


def test_a_link_out_of_the_folder_is_not_followed(beside):
    try:
        (beside.folder / "link.m").symlink_to(beside.folder.parent / "above.m")
    except OSError:
        pytest.skip("links cannot be made here")
    with pytest.raises(InputError, match="leads out of the folder"):
        beside("link")


def test_all_files_share_the_limits(beside):
    (beside.folder / "long.m").write_text("%" + "=" * 30_000)
    assert beside("long\nA = 0.5;").A == ((0.5,),)
    with pytest.raises(InputError, match=r"with the files read before.*50,000"):
        beside("long\nlong\nA = 0.5;")
