"""The partitions in proofs/classes, with their stored certificates and refutations."""

import json
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from exactbisim.api.verify import verify
from exactbisim.checker.main import check_certificate
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.polyhedra import class_of, lies_in
from exactbisim.readers.partition import read_partition

CLASSES = Path(__file__).parents[3] / "proofs" / "classes"
HOLD = {
    "ball-and-shell": (True, [[0, 0], [0, 0]]),
    "example3-strips": (True, [[1], [1]]),
    "example4-parallelogram": (None, [[0] * 5]),
    "example4-boxes": (True, [[0, 1, 2, 3, 4]] * 5),
    "halves-open": (True, [[0, 1], [0, 1]]),
}
FAIL = {"example1-octants": "split", "example4-printed-boxes": "escape", "halves-closed": "overlap"}


def stored(name):
    return json.loads((CLASSES / name).read_text("utf-8"))


def successor(system, x, letter):
    rows = zip(system.A, system.B)
    return [sum(p * q for p, q in zip([*a, *b], [*x, *system.U[letter]], strict=True)) for a, b in rows]


def test_every_file_is_tested():
    expected = [f"{name}.{end}" for name in HOLD for end in ("toml", "cert.json")]
    expected += [f"{name}.{end}" for name in FAIL for end in ("toml", "refuted.json")]
    assert sorted(path.name for path in CLASSES.iterdir()) == sorted(expected)


@pytest.mark.parametrize("name", HOLD)
def test_holds_and_the_stored_certificate_proves_the_same(name):
    result, record = verify(CLASSES / f"{name}.toml"), stored(f"{name}.cert.json")
    assert result.verdict == "holds"
    assert (result.summary["regular"], result.summary["transitions"]) == HOLD[name]
    assert check_certificate(record) == result.summary["message"]
    assert (record["system"], record["claim"]) == (result.certificate["system"], result.certificate["claim"])


@pytest.mark.parametrize("name", FAIL)
def test_refuted_and_the_stored_refutation_is_right(name):
    given, result = read_partition(CLASSES / f"{name}.toml"), verify(CLASSES / f"{name}.toml")
    assert (result.verdict, result.certificate, result.bisimulation) == ("refuted", None, None)
    for found in (result.summary["refutation"], stored(f"{name}.refuted.json")["refutation"]):
        assert found["reason"] == FAIL[name]
        points = [list(map(Fraction, point)) for point in found["points"]]
        assert all(lies_in(x, given.classes[i]) for x, i in product(points, found["classes"]))
        if found["reason"] == "overlap":
            assert (points, found["classes"]) == ([[1]], [0, 1])
            continue
        images = [successor(enclose(given.system), x, found["input"]) for x in points]
        assert images == [list(map(Fraction, image)) for image in found["images"]]
        assert found["targets"] == [class_of(image, given.classes) for image in images]
        assert found["targets"] == [None] if found["reason"] == "escape" else len(set(found["targets"])) == 2


def test_example_1_prints_the_right_successors():
    given = read_partition(CLASSES / "example1-octants.toml")
    points = [[1, -2, -3], [8, -18, -24]]
    images = [successor(enclose(given.system), x, 0) for x in points]
    assert images == [[125, 40, 34], [160, -86, -156]]
    assert [given.names[class_of(x, given.classes)] for x in points + images] == ["+--", "+--", "+++", "+--"]


def test_the_parallelogram_in_the_certificate_has_the_printed_corners():
    (sides,) = stored("example4-parallelogram.cert.json")["claim"]["classes"][0]["polyhedra"]
    corners = [[sign * Fraction(x, 9) for x in corner] for corner in ([22, 10], [10, -10]) for sign in (1, -1)]
    assert len(sides) == 4
    touched = set()
    for side in sides:
        slack = [Fraction(side["b"]) - sum(Fraction(a) * x for a, x in zip(side["a"], corner)) for corner in corners]
        assert (min(slack), slack.count(0), side["relation"]) == (0, 2, "<=")
        touched.add(tuple(value == 0 for value in slack))
    assert len(touched) == 4
