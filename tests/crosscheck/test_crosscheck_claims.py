"""The claim file and the command line."""

import json
from pathlib import Path

import pytest

FROZEN = Path(__file__).parents[1] / "frozen"
CLAIM = {"system": {"A": [[0.1]], "U": [0, 1, 2]}, "T": [[1]], "gamma": 0.2}


@pytest.mark.parametrize(
    ("name", "count", "points"), [("claim-v1.toml", 2, [1, 2, "none"]), ("claim-v1.json", 4, [2, 1, "none"])]
)
def test_frozen_claims(cli, name, count, points):
    summary = cli("crosscheck", FROZEN / name, "--json").json
    assert (summary["verdict"], summary["classes"], summary["notes"]) == ("right", count, [])
    assert [entry["exact"] for entry in summary["items"][-3:]] == points


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"version": 2}, "reads claim files of version 1"),
        ({"format": "exactbisim-certificate"}, "not a claim file"),
        ({"dk": 1}, "did you mean 'd_k'?"),
        ({"T_imag": 1}, "did you mean 'T_imaginary'?"),
        ({"ε": 1}, "did you mean 'epsilon'?"),
        ({"A": [[1]]}, "belongs under 'system'"),
        ({"system": None}, "'system' is missing"),
        ({"system": CLAIM["system"] | {"k": 1}}, "k is no part of the system"),
        ({"system": {"A": [["sqrt(2)/9"]], "U": [0, 1]}}, "that your program computed with"),
        ({"system": {"A": [[0.1]], "U": [0]}}, "must have 2 to 256"),
        ({"T": None}, "T is missing"),
        ({"T": [[0]]}, "T is singular"),
        ({"T": [[1, 0]]}, "T is 1×2 but A is 1×1"),
        ({"T": "1j", "T_imaginary": 1}, "keep one"),
        ({"gamma": None}, "give epsilon"),
        ({"d_k": float("nan")}, "d_k"),
        ({"k": 1.5}, "k is 3/2, but must be a whole number from 1"),
        ({"k": True}, "truth value"),
        ({"T": [[1]], "system": {"A": [[2]], "U": [0, 1]}, "k": 99_999}, "the limit is"),
        ({"blocks": [[1], [2, 4]]}, "index_base = 0 or index_base = 1"),
        ({"transitions": [[0, 1, 1]] * 2}, "index_base = 0 or index_base = 1"),
        ({"blocks": [[0], [1, 2]], "index_base": 1}, "blocks, row 1, item 1 is 0"),
        ({"blocks": [[0], [1]]}, "input 2 is listed 0 times"),
        ({"blocks": [[0, 1, 2], []]}, "none empty"),
        ({"blocks": [0, 1, 2], "algorithm": 1}, "Algorithm 1 has two"),
        ({"eta": 1, "algorithm": 1}, "belongs to Algorithm 2"),
        ({"classes": 9}, "say which this is"),
        ({"words": [[0], [1], [1]], "index_base": 0}, "each word of 1 input once"),
        ({"transitions": [[0, 1]] * 3, "index_base": 0}, "a column for each of the 3 inputs"),
        ({"points": [{"x": 1, "class": 0}], "index_base": 0}, "without blocks"),
        ({"points": [[1, 0]], "index_base": 0}, 'the keys "x" and "class"'),
        ({"points": [{"x": [1, 2], "class": 0}], "index_base": 0}, "x has 2 coordinates"),
        ({"points": [{"x": 1, "class": -1}], "index_base": 0}, 'or "none"'),
    ],
)
def test_bad_claims_are_refused_with_the_cause(check, keys, words):
    ran = check(CLAIM | keys)
    assert (ran.code, ran.out) == (2, "")
    assert "claim.json: " in ran.err
    assert words in ran.err


@pytest.mark.parametrize("tolerance", ["-1e-9", "1", "nan", "tight"])
def test_bad_tolerances(check, tolerance):
    ran = check(CLAIM, f"--tolerance={tolerance}")
    assert ran.code == 2
    assert "tolerance" in ran.err


def test_what_matlabs_jsonencode_writes(check):
    keys = {"system": {"A": 0.1, "B": 1, "U": [0, 1, 2]}, "T": 1, "index_base": 1, "blocks": [[2, 3], 1], "l_k": []}
    ran = check(CLAIM | keys | {"points": {"x": 2, "class": 1}})
    assert (ran.json["verdict"], ran.json["judged"]["blocks"]) == ("right", [[2, 3], [1]])
    assert ran.json["items"][-1]["name"] == "point 1"


def test_a_system_file_is_found_beside_the_claim_and_never_overwritten(cli, tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps(CLAIM["system"]))
    (tmp_path / "claim.json").write_text(json.dumps(CLAIM | {"system": "plant.json"}))
    assert cli("crosscheck", tmp_path / "claim.json", "-o", tmp_path / "cert.json").code == 0
    assert cli("check", tmp_path / "cert.json", "--system", tmp_path / "plant.json").code == 0
    for name in ("plant.json", "claim.json"):
        assert "overwrite" in cli("crosscheck", tmp_path / "claim.json", "-o", tmp_path / name).err


def test_the_table_puts_misplaced_points_first(check):
    points = [{"x": 0, "class": 0}] * 20 + [{"x": 0, "class": 1}]
    out = check(CLAIM | {"blocks": [[0], [1, 2]], "points": points}, as_json=False).out
    assert out.startswith("wrong: points are misplaced. The classes are a bisimulation all the same.")
    assert "point 20 lies in class 0, but is claimed to lie in class 1" in out
    assert "and 11 more points, 11 of them right" in out


def test_blocks_that_count_from_one_show_the_base_as_for_the_oracle(check):
    ran = check(CLAIM | {"blocks": [[1], [2, 3]], "transitions": [[1, 2, 2]] * 2})
    assert (ran.json["verdict"], ran.json["index_base"], ran.json["classes"]) == ("right", 1, 2)
    assert "note: No index_base is given" in ran.err
    assert "note:" not in check(CLAIM, as_json=False).out
