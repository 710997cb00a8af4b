"""The checker's rules, on certificates that are written out here. No search is involved."""

import copy
import json
from pathlib import Path

import pytest

from exactbisim.checker import polyhedra
from exactbisim.checker.algebra import matrix
from exactbisim.checker.main import check_certificate
from exactbisim.checker.reading import Rejected

FROZEN = Path(__file__).parents[1] / "frozen"


def below(b, relation="<"):
    return {"a": ["1"], "relation": relation, "b": str(b)}


def above(b, relation="<"):
    return {"a": ["-1"], "relation": relation, "b": str(-b)}


def add(*positions):
    return [[position, "1"] for position in positions]


def identity(classes, is_regular, **proof):
    """A certificate for x⁺ = x, where each polyhedron is its own target."""
    images = [[[[j, *(add(i, len(p) + i) for i in range(len(p)))] for j, p in enumerate(union)]] for union in classes]
    claim = {
        "kind": "polyhedra",
        "classes": [{"name": "X", "polyhedra": union} for union in classes],
        "transitions": [[i] for i in range(len(classes))],
        **({} if is_regular is None else {"regular": is_regular}),
    }
    system = {"A": [["1"]], "B": [["1"]], "U": [["0"]]}
    proof = {"images": images, **proof}
    return {"format": "exactbisim-certificate", "version": 1, "system": system, "claim": claim, "proof": proof}


def two_sides(left, right, **proof):
    proof = {"points": [[["-5"]], [["5"]]], "disjoint": [add(0, 1)], "regular": [[], []], **proof}
    return identity([[[left]], [[right]]], True, **proof)


def with_point(x, is_regular, **proof):
    """The classes (−∞, 0) ∪ {x} and (2, ∞)."""
    classes = [[[below(0)], [below(x, "<="), above(x, "<=")]], [[above(2)]]]
    return identity(classes, is_regular, **{"points": [[["-1"]], [["3"]]], "disjoint": [add(0, 1), add(0, 2)], **proof})


def shifted(shift, steps):
    """The claim that (−∞, 0) is invariant under x⁺ = x + shift."""
    record = identity([[[below(0)]]], None, points=[[["-1"]]], disjoint=[], images=[[[steps]]])
    record["system"]["U"] = [[str(shift)]]
    return record


def rejection(record):
    with pytest.raises(Rejected) as caught:
        check_certificate(record)
    return caught.value.args[0]


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (two_sides(below(0), above(0)), "It is regular."),
        (two_sides(below(0, "<="), above(0)), "It is regular."),
        (two_sides(below(0, "<="), above(1, "<=")), "It is regular."),
        (with_point(0, True, regular=[[[0, add(0, 2)]], []]), "It is regular."),
        (with_point(1, False, irregular={"class": 0, "point": ["1"], "flat": [add(0, 1)]}), "It is not regular."),
        (shifted(-1, [0, add(0, 1)]), "One class is no bisimulation."),
        (identity([[[]]], None, points=[[["0"]]], disjoint=[]), "invariant"),
    ],
)
def test_true_claims_are_accepted(record, words):
    assert words in check_certificate(record)


def both(weights):
    return [[0, weights[0]], [1, weights[1]]]


ZERO = {"a": ["0"], "relation": "<=", "b": "0"}
FALSE_CLAIMS = {
    "an empty set": ("member", identity([[[above(0), below(0)]]], None, points=[[["0"]]], disjoint=[])),
    "closed classes that touch": ("motzkin", two_sides(below(0, "<="), above(0, "<="))),
    "open classes that overlap": ("motzkin", two_sides(below(1), above(0))),
    "negative multipliers": ("motzkin", two_sides(below(1), above(0), disjoint=[both(["-1", "-1"])])),
    "zero multipliers": ("motzkin", two_sides(below(1), above(0), disjoint=[both(["0", "0"])])),
    "variables that remain": ("motzkin", two_sides(below(1), above(0), disjoint=[add(1)])),
    "an image that sticks out": ("motzkin", shifted(1, [0, add(0, 1)])),
    "a case left out": ("cases", shifted(1, [0])),
    "an isolated point, called regular": ("regular", with_point(1, True, regular=[[], []])),
    "single points, called regular": (
        "regular",
        identity(
            [[[below(0, "<="), above(0, "<=")]], [[above(2)]]],
            True,
            points=[[["0"]], [["3"]]],
            disjoint=[add(0, 2)],
            regular=[[], []],
        ),
    ),
    "an end point, called irregular": (
        "irregular",
        with_point(0, False, irregular={"class": 0, "point": ["0"], "flat": [add(0, 1)]}),
    ),
    "a point of no class, called irregular": (
        "member",
        with_point(0, False, irregular={"class": 0, "point": ["1"], "flat": []}),
    ),
    "0 <= 0, called flat": (
        "motzkin",
        identity(
            [[[below(0), ZERO]], [[above(0)]]],
            False,
            points=[[["-1"]], [["1"]]],
            disjoint=[add(0, 2)],
            images=[[[[0, add(0, 2), add(3)]]], [[[0, add(0, 1)]]]],
            irregular={"class": 0, "point": ["-1"], "flat": [add(1)]},
        ),
    ),
}


@pytest.mark.parametrize("name", FALSE_CLAIMS)
def test_a_false_claim_is_stopped_by_one_rule_alone(name, monkeypatch):
    rule, record = FALSE_CLAIMS[name]
    # A list of the wrong length is how a missing proof of regularity shows.
    assert rejection(record) == ("format" if name.startswith("an isolated point") else rule)

    def unchecked_point(members, value, place, n):
        return matrix([[*value, "1"]], place)

    monkeypatch.setattr(polyhedra, f"rule_{rule}", unchecked_point if rule == "member" else lambda *_: None)
    assert "For the system" in check_certificate(record)


def test_an_isolated_point_is_not_covered_by_the_closure_of_the_rest():
    assert rejection(with_point(1, True, regular=[[[0, add(0, 2)]], []])) == "motzkin"


def test_the_negation_of_a_strict_inequality_keeps_the_boundary():
    record = shifted(0, [0, add(0, 1)])
    record["system"]["A"] = [["0"]]  # everything goes to 0, which is just outside (−∞, 0)
    record["proof"]["images"] = [[[[0, add(1)]]]]
    assert rejection(record) == "motzkin"
    record["claim"]["classes"][0]["polyhedra"] = [[below(0, "<=")]]
    assert "invariant" in check_certificate(record)


def test_one_class_is_never_called_a_bisimulation():
    record = shifted(-1, [0, add(0, 1)])
    assert "they are a finite uniform bisimulation" not in check_certificate(record)
    record["claim"]["regular"], record["proof"]["regular"] = True, [[]]
    assert rejection(record) == "format"


def test_a_box_of_systems_is_rejected():
    record = shifted(-1, [0, add(0, 1)])
    record["system"]["radius"] = {"A": [["0"]], "B": [["0"]], "U": [["2"]]}
    assert rejection(record) == "format"


def frozen(name):
    return json.loads((FROZEN / f"certificate-v1-polyhedra{name}.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "words"), [("", "It is regular."), ("-irregular", "It is not regular."), ("-invariant", "invariant under")]
)
def test_frozen_certificates_are_accepted(name, words):
    assert words in check_certificate(frozen(name))


def places(value, path=()):
    yield path, value
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield from places(child, (*path, key))


def changed(record, path, value):
    record = holder = copy.deepcopy(record)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return record


def own_places(record):
    return [(path, value) for part in ("claim", "proof") for path, value in places(record[part], (part,))]


@pytest.mark.parametrize("name", ["", "-irregular", "-invariant"])
def test_a_value_of_the_wrong_type_is_rejected_anywhere(name):
    record = frozen(name)
    for path, value in own_places(record):
        for junk in (None, 0.5, -1, {"key": 1}, 1 if isinstance(value, bool) else True):
            assert rejection(changed(record, path, junk)) == "format", (path, junk)


@pytest.mark.parametrize("name", ["", "-irregular", "-invariant"])
def test_no_part_of_the_proof_can_be_left_out(name):
    record = frozen(name)
    for path, value in places(record["proof"], ("proof",)):
        if isinstance(value, dict):
            for key in value:
                assert rejection(changed(record, path, {k: v for k, v in value.items() if k != key})) == "format"
        elif isinstance(value, list) and value and not (path[1] == "points" and len(path) == 3):
            assert rejection(changed(record, path, value[:-1])), path


@pytest.mark.parametrize("name", ["", "-irregular"])
def test_every_other_transition_and_the_other_regularity_are_rejected(name):
    record = frozen(name)
    table = record["claim"]["transitions"]
    for i, row in enumerate(table):
        for u, target in enumerate(row):
            for other in set(range(len(table) + 1)) - {target}:
                assert rejection(changed(record, ("claim", "transitions", i, u), other))
    assert rejection(changed(record, ("claim", "regular"), not record["claim"]["regular"])) == "format"


@pytest.mark.parametrize(("key", "value"), [("A", [["3/4"]]), ("B", [["2"]]), ("U", [["0"], ["3/2"]])])
def test_the_proof_does_not_fit_another_system(key, value):
    record = json.loads((Path(__file__).parents[2] / "proofs/classes/halves-open.cert.json").read_text("utf-8"))
    assert rejection(changed(record, ("system", key), value)) == "motzkin"
