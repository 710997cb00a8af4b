"""The generated cases, and the file that holds them."""

import hashlib
import json
import os
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from exactbisim.errors import InputError
from exactbisim.oracle.cases import case_line, load_oracle_cases, oracle_cases, problem_of
from exactbisim.oracle.families import FAMILIES

FROZEN = Path(__file__).parent.parent / "frozen" / "oracle-cases-v1.jsonl"
CASES = oracle_cases(seed=3, count=144)
HEAD = {"format": "exactbisim-oracle-case", "version": 1, "algorithm": 1}
# Fan and Tarraf, Example 4.
EXAMPLE = {**HEAD, "A": [[0.25, -0.15], [0, 0.1]], "U": [[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]], "gamma": 0.3}


def family(name):
    return [problem_of(case) for case in CASES if case.family == name]


def margin(problem, k):
    level = problem.levels.at(k)
    return level.d(problem.best(level)) / (problem.kappa * level.l) - 1


@pytest.fixture
def load(tmp_path):
    def call(*lines):
        path = tmp_path / "cases.jsonl"
        path.write_text("\n".join(x if isinstance(x, str) else json.dumps(x) for x in lines), encoding="utf-8")
        return load_oracle_cases(path)

    return call


def test_the_frozen_file_opens_and_is_still_what_its_seed_gives(cli, tmp_path):
    assert load_oracle_cases(FROZEN) == oracle_cases(seed=1, count=36)
    assert cli("oracle", "generate", "--seed", 1, "--count", 36, "-o", tmp_path / "again").code == 0
    assert (tmp_path / "again").read_text().splitlines() == FROZEN.read_text().splitlines()


def test_the_default_cases_keep_their_bytes_in_another_process():
    command = [sys.executable, "-m", "exactbisim", "oracle", "generate"]
    output = subprocess.run(command, capture_output=True, check=True, env=os.environ | {"PYTHONHASHSEED": "77"}).stdout
    assert hashlib.sha256(output).hexdigest() == "f86668940b462d175eb5ac97dde5f6a2f4af9b3bed1dbc63d9ae5ba5a4d74fdc"


def test_a_count_only_adds_cases_and_a_seed_changes_them():
    assert oracle_cases(3, 5) == CASES[:5]
    assert problem_of(oracle_cases(4, 1)[0]) != problem_of(CASES[0])
    assert pickle.loads(pickle.dumps(CASES[7])) == CASES[7]


def test_every_case_meets_the_hypotheses_of_the_paper():
    assert {case.family for case in CASES} == set(FAMILIES)
    for case in CASES:
        A, U, T, T_imaginary, gamma = (
            np.array(case.request["float"][key]) for key in ("A", "U", "T", "T_imaginary", "gamma")
        )
        T = T + 1j * T_imaginary
        assert np.linalg.norm(np.linalg.solve(T, A @ T), 1) + 0.005 < gamma < 1
        assert not U.any(axis=1).all() and len(np.unique(U, axis=0)) == len(U)
        assert len(U) ** case.expected["k"] <= 81


def test_ties_are_exact_and_near_ties_are_below_float_resolution():
    assert {margin(problem, problem.solution.k) for problem in family("tie") + family("binary-tie")} == {0}
    for problem in family("binary-tie"):
        numbers = [x for matrix in (problem.A, problem.B, problem.U) for row in matrix for x in row]
        assert all(Fraction(float(x)) == x for x in [*numbers, problem.gamma, problem.kappa])
    near = [min((margin(p, k) for k in range(1, p.solution.k + 1)), key=abs) for p in family("near-tie")]
    assert all(0 < abs(x) < 2**-54 for x in near) and min(near) < 0 < max(near)


def test_families_are_what_their_names_say():
    def floats(matrix):
        return np.array(matrix, dtype=float)

    for problem in family("nilpotent") + family("zero-distance"):
        assert not np.linalg.matrix_power(np.array(problem.A), len(problem.A)).any()
    for problem in family("defective"):
        A, n = np.array(problem.A), len(problem.A)
        shifted = A - np.trace(A) / n * np.eye(n, dtype=int)
        assert shifted.any() and not np.linalg.matrix_power(shifted, n).any()
    assert all(np.linalg.eigvals(floats(p.A)).imag.max() > 0.01 for p in family("complex"))
    assert {bool(floats(p.T_imaginary).any()) for p in family("complex")} == {False, True}
    assert all(np.linalg.matrix_rank(floats(p.A)) == 1 for p in family("singular"))
    sizes = [abs(floats(p.A))[floats(p.A) != 0] for p in family("badly-scaled")]
    assert max(x.max() / x.min() for x in sizes) > 1e12


@pytest.mark.parametrize(
    ("change", "k", "d_k", "l_k", "kappa", "classes"),
    [
        ({}, 1, "1", "1/4", "20/7", 2),
        ({"T": [[1, 1], [0, 1]]}, 2, "1", "1/16", "80/7", 2),
        ({"T": [[1, 1], [0, 1]], "algorithm": 2, "z": 4}, 3, "3/8", "1/64", "80/7", 5),
        ({"T": [[0, 0], [0, 0]], "T_imaginary": [[1, 0], [0, 1]], "algorithm": 2, "z": 5}, 1, "1", "1/4", "20/7", 25),
    ],
)
def test_example_4(load, change, k, d_k, l_k, kappa, classes):
    expected = load(EXAMPLE | change)[0].expected
    assert [expected[key] for key in ("k", "l_k", "kappa", "classes")] == [k, l_k, kappa, classes]
    assert max(Fraction(entry["d_k"]) for entry in expected["partitions"]) == Fraction(d_k)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n\r\n"), ("ascii", "\r")])
def test_a_file_as_windows_saves_it(tmp_path, encoding, newline):
    (tmp_path / "cases").write_bytes("".join(map(case_line, CASES[:3])).replace("\n", newline).encode(encoding))
    assert load_oracle_cases(tmp_path / "cases") == CASES[:3]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("{", "not one line of JSON"),
        ("[1]", "not a JSON object"),
        pytest.param("[" * 100_000, "too deep", id="nested"),
        ('{"a": 1e99999999999999999999}', "too long"),
        ('{"A": 1, "A": 2}', "the key 'A' is repeated"),
        ({"A": [[0.5]]}, "not an oracle case"),
        (EXAMPLE | {"version": 2}, "reads version 1"),
        (EXAMPLE | {"Gamma": 1}, 'unknown key "Gamma"'),
        (HEAD, "lacks A, U, gamma"),
        (EXAMPLE | {"id": "line-1"}, "already that of line 1"),
        (EXAMPLE | {"id": "a\x1b"}, "printable"),
        (EXAMPLE | {"A": [[1, 2], [3]]}, "differ in length"),
        (EXAMPLE | {"A": [[0, 0]]}, "A is 1×2, but must be 1×1"),
        (EXAMPLE | {"U": [0, 1]}, "list of rows"),
        (EXAMPLE | {"U": [[0, 1]]}, "two inputs"),
        (EXAMPLE | {"U": [[0, u] for u in range(9)]}, "limit of 8"),
        (EXAMPLE | {"A": [[0, "x"], [0, 0]]}, 'A, row 1, column 2 is "x"'),
        (EXAMPLE | {"B": [["1e400", 0], [0, 1]]}, "limit of 10"),
        (EXAMPLE | {"algorithm": 2}, "with a positive z"),
        (EXAMPLE | {"algorithm": 2, "z": 3, "A": [[0, 0], [0, 0]]}, "invertible A"),
        (EXAMPLE | {"gamma": 1}, "between 0 and 1"),
        (EXAMPLE | {"gamma": 0.2}, "0.25 exceeds gamma"),
        (EXAMPLE | {"T": [[1, 1], [1, 1]]}, "T is singular"),
        (EXAMPLE | {"T_imaginary": [[1, 0], [0, 1]]}, "irrational"),
        (EXAMPLE | {"A": [[0.5]], "U": [[0], [1]], "gamma": 0.6}, "enumerates no further"),
        (EXAMPLE | {"U": [[1, 1], [1, 1]]}, "enumerates no further"),
        (EXAMPLE | {"expected": {"kappa": "10/7"}}, 'expected.kappa does not agree with the data, which give "20/7"'),
        (EXAMPLE | {"expected": {"partitions": []}}, "expected.partitions does not agree"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_line_is_named(load, line, words):
    with pytest.raises(InputError) as raised:
        load(EXAMPLE, "", line)
    assert "cases.jsonl: line 3: " in str(raised.value) and words in str(raised.value)


def test_a_file_without_cases_is_no_success(load):
    with pytest.raises(InputError, match=r"no cases|empty"):
        load("", " ")


@pytest.mark.parametrize("option", [("--count", 0), ("--count", 10**9), ("--seed", -1), ("--seed", "x")])
def test_bad_options(cli, option):
    ran = cli("oracle", "generate", *option)
    assert (ran.code, ran.out) == (2, "") and option[0][2:] in ran.err
