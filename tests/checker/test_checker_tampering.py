"""Whatever is accepted after a change is still true, and nothing gives another exception than a rejection."""

import json
import re
from copy import copy
from fractions import Fraction

import pytest
from checker.by_the_spec import verdict_by_the_spec
from checker.enumeration import flaw
from checker.handmade import verdict
from checker.samples import KINDS, sample

from exactbisim.checker.main import run_checker

NUMBER = re.compile(r"-?\d+(/\d+)?")
MISSPELLED = ["", " 1", "1\n", "+1", "1_0", "1.5", "1e3", "١", "1/0", "1/-2", "1/2/3", "nan"]


def places(value, path=()):
    """Every value that the checker reads, with its path."""
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            if key not in ("source", "name"):
                yield from places(value[key], (*path, key))


def replaced(value, path, new):
    if not path:
        return new
    changed = copy(value)
    changed[path[0]] = replaced(value[path[0]], path[1:], new) if path[1:] else new
    return changed


def near_misses(value):
    """Other values of the same type."""
    if isinstance(value, dict):
        return [{key: item for key, item in value.items() if key != dropped} for dropped in value]
    if isinstance(value, list):
        return [[], value[1:], value[:-1], value[::-1], value + value[-1:]]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value - 1, value + 1, 0, -1 - value]
    if NUMBER.fullmatch(value):
        x = Fraction(value)
        return [str(y) for y in (0, -x, x * Fraction(9, 10), 2 * x, x + 1, x + Fraction(1, 50))]
    return ["quadratic", "l1", "bisimulation", "connected", "polyhedra", "periodic", "determinant", "cyclic", "cover"]


def test_the_searched_samples_are_of_their_kinds():
    claims = {kind: sample(kind)["claim"] for kind in KINDS}
    assert claims["sharp"]["norm"]["kind"] == "quadratic"
    assert "paper" in claims["paper"]
    assert "T_imaginary" in claims["complex T"]["norm"]
    assert claims["refined"]["refinements"] == 2
    assert len(claims["deeper blocks"]["blocks"][0][0]) == 2
    assert "radius" in sample("box")["system"]
    assert claims["finest"]["finest"] and sample("finest")["proof"]["links"]
    assert sample("connected")["proof"]["covers"]


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_still_accepted_is_true(kind):
    original, rules = sample(kind), set()
    assert verdict(original) == "accepted"
    for path, value in places(original):
        for new in near_misses(value):
            changed = replaced(original, path, new)
            rules.add(said := verdict(changed))
            if said == "accepted":
                assert flaw(changed) is None, (path, new)
            if said == "accepted" and changed["claim"]["kind"] == "bisimulation":
                assert verdict_by_the_spec(changed) == "accepted", (path, new)
    assert {"accepted", "format", "contraction"} < rules


@pytest.mark.parametrize("kind", KINDS)
def test_a_value_of_another_type_is_rejected(kind):
    original = sample(kind)
    for path, value in places(original):
        others = [x for x in (None, True, 1, 1.0, "1", [], [[]], {}) if type(x) is not type(value)]
        if path[-1:] in [("d_k",), ("l_k",), ("kappa",)] and isinstance(value, dict):
            others.remove("1")  # bounds may be one rational
        if isinstance(value, dict):
            others.append(value | {"extra": 0})
        for new in others:
            assert verdict(replaced(original, path, new)) == "format", (path, new)


@pytest.mark.parametrize("kind", ["paper", "cover with a shift"])
def test_a_misspelled_number_or_name_is_rejected(kind):
    original = sample(kind)
    for path, value in places(original):
        for new in MISSPELLED if isinstance(value, str) else []:
            assert verdict(replaced(original, path, new)) == "format", (path, new)


@pytest.mark.parametrize(
    ("kind", "path", "new", "rule"),
    [
        ("sharp", ("version",), 2, "format"),
        ("sharp", ("system", "name"), 1, "format"),
        ("sharp", ("system", "source"), [], "format"),
        ("finest", ("claim", "finest"), False, "format"),
        ("finest", ("claim", "depth"), 0, "format"),
        ("paper", ("claim", "norm"), {"kind": "l1", "T": [["1", "1"], ["1", "1"]]}, "norm"),
        ("paper", ("claim", "norm"), {"kind": "quadratic", "P": [["1", "0"], ["0", "1"]]}, "format"),
        ("cover in the plane", ("proof", "covers", 0, "extent"), ["1000", "7"], "cover"),
        ("cover in the plane", ("proof", "covers", 0, "parts", 0, "boxes", 0), ["-6", "0", "-2", "0"], "format"),
        ("cyclic", ("proof", "links", 0, "degree"), 3, "format"),
        ("cyclic", ("proof", "links", 0, "steps"), [[1, 0], [1, 0]], "format"),
        ("branches", ("proof", "branches"), [[0, 0, -2], [0, 0, 0], [0, 0, 0]], "format"),
        ("branches", ("proof", "branches"), [[0, 0, -2], [0, 0, -3], [0, 0, 0]], "separation"),
        ("periodic", ("proof", "links", 0, "period"), 0, "format"),
        ("periodic", ("proof", "links", 0, "period"), 3, "format"),
        ("determinant", ("proof", "links", 0, "steps"), [[1, 1]], "determinant"),
        ("determinant", ("proof", "links", 0, "steps"), [[1, 0], [1, 0]], "format"),
        ("cover with a shift", ("proof", "covers", 0, "basis", 1), ["0", "0"], "cover"),
        ("cover with a shift", ("proof", "covers", 0, "parts", 0, "boxes"), [["0", "4"], ["1", "1"]], "format"),
        ("cover with a shift", ("proof", "covers", 0, "parts", 0, "boxes"), [["0", "1"], ["2", "4"]], "cover"),
        ("cover with a shift", ("system", "A", 0, 0), "0", "cover"),
    ],
)
def test_what_the_format_forbids_is_rejected_although_the_claim_may_be_true(kind, path, new, rule):
    assert verdict(replaced(sample(kind), path, new)) == rule


def test_a_file_cut_short_is_rejected(tmp_path, capsys):
    data, file = json.dumps(sample("branches")).encode(), tmp_path / "cut.json"
    for length in range(len(data) + 1):
        file.write_bytes(data[:length])
        assert run_checker([str(file)]) == (length < len(data))
        assert capsys.readouterr().out.startswith("REJECTED by rule 'format'" if length < len(data) else "ACCEPTED")
