"""A plant at the limit on states loads from every format, and long files mean what short ones do."""

import json
import tomllib
from decimal import Decimal

import numpy as np
import pytest
import scipy.io

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_STATES
from exactbisim.readers.load import load
from exactbisim.readers.syntax import parse_table

WRITERS = {
    "s.npz": lambda path, A: np.savez(path, A=A),
    "s.mat": lambda path, A: scipy.io.savemat(path, {"A": A}),
    "s.json": lambda path, A: path.write_text(json.dumps({"A": A.tolist()}, indent=1)),
    "s.toml": lambda path, A: path.write_text(f"A = {A.tolist()}"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_limit_on_states(tmp_path, name):
    WRITERS[name](tmp_path / name, 2 * np.eye(MAX_STATES, dtype=int))
    system = load(tmp_path / name, U=[[1] * MAX_STATES])
    assert (len(system.A), system.A[-1][-2:]) == (512, (0, 2))
    WRITERS[name](tmp_path / name, np.eye(MAX_STATES + 1, dtype=int))
    with pytest.raises(InputError, match="the limit is 512"):
        load(tmp_path / name, U=[[1] * MAX_STATES])


@pytest.mark.parametrize(
    "text",
    [
        'A = [\n [1, -2.5e-3,],\n ["1/3", "a,b"],\n]\nU = [[0], [1]] # c\n[parameters]\nB = [[1]]',
        "A = [[+1, 1_0], [0.5, 2]]\nB = [[1], # one\n[2]]",
        'name = """\nA = [[1]]\n"""\nA = [[2]]',
    ],
)
def test_long_toml_means_what_short_toml_does(text):
    padding = "\n#" + " " * 100_000
    assert parse_table(text + padding) == tomllib.loads(text, parse_float=Decimal)
    with pytest.raises(InputError, match=f"line {text.count(chr(10)) + 2}, 'oops'"):
        parse_table(text + "\noops" + padding)
