"""Coq on the classes of `verify`, and on convex classes under tolerances."""

import random

from checker.handmade import verdict
from checker.handmade_plants import sampled
from checker.test_checker_parts import GOOD, HALF, OPEN, TWINS, edited, invariant, part
from checker.test_checker_polyhedra import FALSE_CLAIMS, above, add, below, frozen, identity, two_sides, with_point
from checker.test_checker_tampering import near_misses, places, replaced
from exports.coq.prover import proved
from exports.exported import STORED, record

import exactbisim as eb

TRUE_CLAIMS = [
    two_sides(below(0, "<="), above(0)),
    with_point(0, True, regular=[[[0, add(0, 2)]], []]),
    with_point(1, False, irregular={"class": 0, "point": ["1"], "flat": [add(0, 1)]}),
    identity([[[]]], None, points=[[["0"]]], disjoint=[]),
]


def test_coq_proves_true_claims(prover):
    stored = [found for found in map(record, STORED) if found["claim"]["kind"] == "polyhedra"]
    assert len(stored) >= 7
    prover.output(*map(proved, stored + TRUE_CLAIMS))


def test_coq_rejects_each_false_claim(prover):
    rules, certificates = zip(*FALSE_CLAIMS.values())
    for name, rule, said in zip(FALSE_CLAIMS, rules, prover.verdicts(certificates), strict=True):
        assert said == rule or (rule == "motzkin" and said in ("cases", "irregular")), name


def test_coq_proves_the_true_twins_of_an_image_and_rejects_the_false_ones(prover):
    """Coq's rule `image` includes the box round the polyhedron."""
    true, false, rules = zip(*TWINS.values())
    prover.output(*map(proved, true))
    assert prover.verdicts(false) == [rule.replace("motzkin", "image") for rule in rules]


def test_the_theorem_is_about_the_parts_only_if_the_proof_uses_them(prover):
    """Without its parts the box is far too wide. The parts of a continuous plant say nothing of its samples."""
    zero = {"A": [["0"]], "B": [["0"]], "dt": "0"}
    moving = {"A": [["0"]], "B": [["1/2"]], "dt": "1", "radius": zero}
    held = edited(invariant(OPEN, [part("0 1/2")]), "system", "continuous", value=moving)
    assert "Exists (lies_in sys) parts ->" in proved(GOOD) and "lies_in" not in proved(held)
    assert prover.verdicts([held, edited(GOOD, "system", "parts", value=None)]) == ["image", "image"]


def test_coq_proves_convex_classes_on_parts_and_with_the_hold(prover):
    tolerances = {"k": "40 +/- 15%", "c": "4 +/- 15%"}
    spring = eb.System([[0, 1], ["-k", "-c"]], [0, 1], U=[0, 1], time="continuous", dt="0.57", parameters=tolerances)
    found = eb.certify(spring).certificate
    held = invariant(OPEN, HALF)
    held["system"] = sampled(A="0.0001")["system"] | {"U": [["1"]]}
    held["system"]["radius"]["U"] = [["0"]]
    assert (found["version"], verdict(held)) == (3, "accepted")
    prover.output(proved(found), proved(held), imports=True)


def test_coq_agrees_with_the_python_checker_on_mutations(prover):
    valid = [frozen(""), frozen("-irregular"), *TRUE_CLAIMS, GOOD, TWINS["or a strict one, by a strict one"][0]]
    changes = [(old, path, new) for old in valid for path, value in places(old) if path for new in near_misses(value)]
    random.Random(23).shuffle(changes)
    judged = ((changed, verdict(changed), change[1:]) for change in changes for changed in [replaced(*change)])
    readable = (case for case in judged if case[1] not in ("format", "limit"))
    mutants, expected, labels = zip(*(next(readable) for _ in range(100)))
    said = prover.verdicts(mutants)
    assert [label for label, a, b in zip(labels, expected, said) if (a == "accepted") != (b == "accepted")] == []
    assert {"accepted", "member", "motzkin", "cases", "image"} <= set(said)
