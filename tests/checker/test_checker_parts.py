"""Twins for the rules of version 3. The systems have one state, so that the truth of each claim is worked out here."""

import copy
import random
from fractions import Fraction as F
from itertools import product

import pytest
from checker.handmade import verdict

from exactbisim.checker.algebra import Mat
from exactbisim.checker.balls import Ball
from exactbisim.checker.main import check_certificate
from exactbisim.checker.polyhedra import rule_image
from exactbisim.checker.reading import METER, Meter, Rejected


def interval(low, high, relations="< <"):
    below, above = relations.split()
    return [{"a": ["-1"], "relation": below, "b": str(-F(low))}, {"a": ["1"], "relation": above, "b": str(F(high))}]


def part(*corners, radius="0 0"):
    return {
        "corners": [[[str(F(x)) for x in c.split()]] for c in corners],
        "radius": [[str(F(x)) for x in radius.split()]],
    }


def invariant(members, parts, u="1", u_radius="0", ends=None, rows=None, targets=None):
    """The claim that a union of intervals is invariant under x⁺ = ax + bu, for (a, b) in the parts."""
    radius = {"A": [["9"]], "B": [["9"]], "U": [[str(F(u_radius))]]}
    system = {"A": [["0"]], "B": [["0"]], "U": [[str(F(u))]], "radius": radius, "parts": parts}
    own = [(str(-F(low["b"])), high["b"]) for low, high in members]
    steps = [0, [[0, "1"], [2, "1"]], [[1, "1"], [3, "1"]]]
    boxes = [{"ends": [[low], [high]], "steps": steps} for low, high in ([ends] if ends else own)]
    multipliers = [rows or [[[2, "1"]], [[2, "1"]]]] * sum(len(p["corners"]) for p in parts)
    images = [{"target": t, "multipliers": multipliers} for t in targets or [0] * len(members)]
    point = str(sum(map(F, own[0])) / 2)
    proof = {"points": [[[point]]], "disjoint": [], "boxes": [boxes], "images": [[images]]}
    claim = {"kind": "polyhedra", "classes": [{"name": "X", "polyhedra": members}], "transitions": [[0]]}
    return {"format": "exactbisim-certificate", "version": 3, "system": system, "claim": claim, "proof": proof}


def plants(record):
    """(a, b) at each corner and between the first two, with the radius taken each way."""
    system = record["system"]
    box = (
        [{"corners": [[system["A"][0] + system["B"][0]]], "radius": [[system["radius"][key][0][0] for key in "AB"]]}]
        if "parts" not in system
        else []
    )
    for given in system.get("parts", box):
        corners = [tuple(map(F, corner[0])) for corner in given["corners"]]
        corners.append(tuple(sum(pair) / 2 for pair in zip(corners[0], corners[-1])))
        ra, rb = (abs(F(r)) for r in given["radius"][0])
        yield from ((a + s * ra, b + t * rb) for a, b in corners for s, t in product((-1, 1), repeat=2))


def is_invariant(record):
    members = record["claim"]["classes"][0]["polyhedra"]

    def holds(x):
        heights = ([(F(g["a"][0]) * x - F(g["b"]), g["relation"]) for g in member] for member in members)
        return any(all(h < 0 or (h == 0 and relation == "<=") for h, relation in member) for member in heights)

    inputs = [
        F(u) + s * F(r) for (u,), (r,) in zip(record["system"]["U"], record["system"]["radius"]["U"]) for s in (-1, 1)
    ]
    points = [
        x
        for member in members
        for g in member
        for d in (-1, 0, 1)
        if holds(x := F(g["b"]) / F(g["a"][0]) + F(d, 10**6))
    ]
    return all(holds(a * x + b * u) for a, b in plants(record) for x in points for u in inputs)


OPEN, CLOSED, HALF = [interval(0, 2)], [interval(0, 2, "<= <=")], [part("1/2 1/2")]
BY_THE_UPPER_END = [[[2, "1"]], [[1, "1"], [2, "2"]]]
TWO = [interval(-3, -1), interval(1, 3)]


def twins(claim, true, false):
    return claim(true), claim(false), "image"


def with_second_input(u):
    record = invariant(OPEN, HALF)
    record["system"]["U"].append([u])
    record["system"]["radius"]["U"] *= 2
    record["claim"]["transitions"] = [[0, 0]]
    record["proof"]["images"][0] *= 2
    return record


def in_a_box(radius, of_B="0"):
    record = invariant(OPEN, HALF)
    del record["system"]["parts"]
    record["system"] |= {"A": [["1/2"]], "B": [["1/2"]], "radius": {"A": [[radius]], "B": [[of_B]], "U": [["0"]]}}
    return record


TWINS = {
    "the bound is below the target's": (
        invariant(OPEN, [part("1/2 0.9")]),
        invariant(OPEN, [part("1/2 1.1")]),
        "image",
    ),
    "the lower end of the box counts": (
        invariant(OPEN, [part("1/2 0.1")]),
        invariant(OPEN, [part("1/2 -0.1")]),
        "image",
    ),
    "a tie keeps only a weak inequality": (invariant(CLOSED, [part("0 2")]), invariant(OPEN, [part("0 2")]), "image"),
    "or a strict one, by a strict one": (
        invariant(OPEN, [part("1/2 1")], rows=BY_THE_UPPER_END),
        invariant([interval(0, 2, "<= <")], [part("-1/2 2")], rows=[[[2, "1"]], [[0, "1"], [2, "2"]]]),
        "image",
    ),
    "weights are positive": (
        invariant(OPEN, HALF, rows=BY_THE_UPPER_END),
        invariant(OPEN, [part("0 3")], rows=[[[2, "1"]], [[0, "-2"], [1, "-2"], [2, "1"]]]),
        "image",
    ),
    "the target's row has a weight": (
        invariant(OPEN, HALF),
        invariant(OPEN, [part("0 3")], rows=[[[2, "1"]], [[2, "-1"]]]),
        "image",
    ),
    "each corner counts": (
        invariant(OPEN, [part("1/2 1/2", "0 1")]),
        invariant(OPEN, [part("1/2 1/2", "0 3")]),
        "image",
    ),
    "each part counts": (invariant(OPEN, [*HALF, part("0 1")]), invariant(OPEN, [*HALF, part("0 3")]), "image"),
    "the radius of A counts": (
        invariant(OPEN, [part("1/2 1/2", radius="0.2 0")]),
        invariant(OPEN, [part("1/2 1/2", radius="0.3 0")]),
        "image",
    ),
    "the radius of B counts, for a negative input too": (
        invariant(OPEN, [part("1/2 -1/2", radius="0 0.4")], u=-1),
        invariant(OPEN, [part("1/2 -1/2", radius="0 0.6")], u=-1),
        "image",
    ),
    "no radius is negative": (
        invariant(OPEN, [part("1/2 0.8", radius="0 0.1")]),
        invariant(OPEN, [part("1/2 1.1", radius="0 -0.2")]),
        "radius",
    ),
    "the radius of the input counts": (
        invariant(OPEN, HALF, u_radius="0.9"),
        invariant(OPEN, HALF, u_radius="1.1"),
        "image",
    ),
    "the box holds the polyhedron": (
        invariant(OPEN, [part("1/4 1")], ends=("0", "3")),
        invariant(OPEN, [part("1/2 1.2")], ends=("0", "1")),
        "motzkin",
    ),
    "no weight is zero": (
        invariant(CLOSED, HALF),
        invariant(CLOSED, [part("0 3")], rows=[[[2, "1"]], [[2, "0"]]]),
        "image",
    ),
    "the bounds of the rows that are used count": (
        invariant(OPEN, [part("1/2 0.9")], rows=BY_THE_UPPER_END),
        invariant(OPEN, [part("1/2 1.1")], rows=BY_THE_UPPER_END),
        "image",
    ),
    "a radius counts against a negative row": twins(
        lambda r: invariant(OPEN, [part("1/4 0.3", radius=f"0 {r}")]), 0.2, 0.4
    ),
    "a radius counts at the lower end": twins(
        lambda r: invariant([interval(-2, 0)], [part("1/2 -1/2", radius=f"{r} 0")]), 0.2, 0.3
    ),
    "and at a negative upper end": twins(
        lambda r: invariant([interval(-3, -1)], [part("1/2 -0.7", radius=f"{r} 0")]), 0.1, 0.25
    ),
    "a radius takes the target's weight": twins(
        lambda r: invariant(OPEN, [part("1/2 1/2", radius=f"{r} 0")], rows=[[[2, "10"]]] * 2), 0.2, 0.3
    ),
    "the upper end of the input counts": twins(lambda r: invariant(OPEN, [part("1/2 0.8")], u_radius=r), "0.2", "0.3"),
    "the lower end of the input counts": twins(lambda r: invariant(OPEN, [part("1/4 0.3")], u_radius=r), "0.9", "1.1"),
    "each polyhedron counts": twins(lambda b: invariant(TWO, [part(f"0.1 {b}")], targets=[1, 1]), 2.5, 2.8),
    "each input counts": twins(with_second_input, "3/2", "5/2"),
    "without parts, the radius of the box counts": twins(in_a_box, "1/5", "3/10"),
    "and so does its radius of B": twins(lambda r: in_a_box("0", r), "2/5", "3/5"),
    "each part has its own radius": twins(
        lambda r: invariant(OPEN, [*HALF, part("1/2 1/2", radius=f"{r} 0")]), 0.2, 0.3
    ),
    "all corners have one target": (
        invariant(TWO, [part("0 1.5", "0 2")], targets=[1, 1]),
        invariant(TWO, [part("0 -2", "0 2")], targets=[1, 1]),
        "image",
    ),
}


@pytest.mark.parametrize(("true", "false", "rule"), TWINS.values(), ids=TWINS)
def test_each_condition_of_an_image_stops_a_false_claim(true, false, rule):
    assert (is_invariant(true), is_invariant(false)) == (True, False)
    assert (verdict(true), verdict(false)) == ("accepted", rule)


def stable(*parts, continuous=False):
    """The claim `connected` for one input, which only says that each plant is stable."""
    plant = {"A": [["0"]], "B": [["1"]], "radius": {"A": [["9"]], "B": [["0"]]}}
    if continuous:
        system = {"continuous": plant | {"dt": "1", "radius": plant["radius"] | {"dt": "0"}}}
    else:
        system = plant | {"radius": plant["radius"] | {"U": [["0"]]}}
    proof = {"decay": [{"P": [["1"]], "rate": "1/100"}] * len(parts), "links": [], "covers": []}
    system |= {"U": [["0"]], "parts": list(parts)}
    return {
        "format": "exactbisim-certificate",
        "version": 3,
        "system": system,
        "claim": {"kind": "connected"},
        "proof": proof,
    }


@pytest.mark.parametrize(
    ("true", "false", "continuous"),
    [
        ([part("0 1", "0.9 1")], [part("0 1", "1.1 1")], False),
        ([part("0 1"), part("-0.9 1")], [part("0 1"), part("-1.1 1")], False),
        ([part("0.8 1", radius="0.1 0")], [part("0.8 1", radius="0.3 0")], False),
        ([part("-5 1", "-0.1 1")], [part("-5 1", "0.1 1")], True),
    ],
)
def test_decay_must_hold_at_each_corner_of_each_part(true, false, continuous):
    true, false = (stable(*parts, continuous=continuous) for parts in (true, false))
    assert [all(a < 0 if continuous else abs(a) < 1 for a, _ in plants(r)) for r in (true, false)] == [True, False]
    assert (verdict(true), verdict(false)) == ("accepted", "decay")


def test_the_parts_of_a_continuous_plant_do_not_stand_in_for_its_samples():
    """ẋ = u/2 moves on for ever, although x⁺ = u/2 stays in (0, 2)."""
    record = invariant(OPEN, [part("0 1/2")])
    zero = {"A": [["0"]], "B": [["0"]]}
    record["system"] |= {"continuous": {"A": [["0"]], "B": [["1/2"]], "dt": "1", "radius": zero | {"dt": "0"}}}
    assert verdict(record) == "image"


def edited(record, *path, value):
    holder = record = copy.deepcopy(record)
    for key in path[:-1]:
        holder = holder[key]
    if value is None:
        del holder[path[-1]]
    else:
        holder[path[-1]] = value
    return record


GOOD, IMAGE = invariant(OPEN, [part("1/2 1/2", "0 1")]), ("proof", "images", 0, 0, 0)


@pytest.mark.parametrize(
    "record",
    [
        edited(GOOD, "version", value=2),
        edited(GOOD, "proof", "boxes", value=None),
        edited(GOOD, "proof", "boxes", 0, value=[]),
        edited(GOOD, "system", "radius", value=None),
        edited(GOOD, "system", "parts", value=[]),
        edited(GOOD, "system", "parts", 0, "corners", value=[]),
        edited(GOOD, "system", "parts", 0, "cell", value={"sides": [["0", "1"]], "degrees": [], "order": 1}),
        edited(GOOD, "system", "algebraic", value={}),
        edited(GOOD, *IMAGE, "target", value=1),
        edited(GOOD, *IMAGE, "multipliers", 1, value=None),
        edited(GOOD, *IMAGE, "multipliers", 0, value=[[[2, "1"]]]),
        edited(GOOD, *IMAGE, "multipliers", 0, 0, value=[[0, "1"]]),
        edited(GOOD, *IMAGE, "multipliers", 0, 0, value=[[2, "1"], [2, "1"]]),
        edited(stable(part("0 1"), part("2 1")), "proof", "decay", value=[{"P": [["1"]], "rate": "1/100"}]),
    ],
)
def test_nothing_may_be_left_out(record):
    assert verdict(record) == "format"


def test_the_statement_names_the_parts_and_allows_drift_only_for_common_classes():
    assert "that lies in one of its parts" in check_certificate(GOOD)
    assert "may change from step to step" in check_certificate(GOOD)
    assert "may change" not in check_certificate(stable(part("0 1")))


def height_by_the_spec(member, ends, M, R, g, terms):
    """H + w·g₀ of docs/certificate-v3.md. A row of `member` is (a₁, a₂, b)."""
    *used, (_, w) = terms
    total = sum(v * member[i][2] for i, v in used)
    for j, both in enumerate(zip(*ends)):
        D = w * sum(x * row[j] for x, row in zip(g, M)) - sum(v * member[i][j] for i, v in used if j < 2)
        E = w * sum(abs(x) * row[j] for x, row in zip(g, R))
        total += max(D * end + E * abs(end) for end in both)
    return total


@pytest.mark.parametrize("seed", range(25))
def test_with_two_states_and_two_channels_each_bound_is_the_least_that_the_rule_accepts(seed):
    draw = random.Random(seed)

    def numbers(height, width, least=-9):
        return [[F(draw.randint(least, 9), draw.randint(1, 7)) for _ in range(width)] for _ in range(height)]

    member, normals = numbers(seed % 4, 3), numbers(1 + seed % 3, 2)
    ends = list(zip(*map(sorted, numbers(4, 2))))
    corners = [(numbers(2, 4), numbers(2, 4, least=0)) for _ in range(3)]
    weights = [[[(i, draw.randint(1, 9)) for i in range(len(member) + 1)] for _ in normals] for _ in corners]
    least = [
        max(
            height_by_the_spec(member, ends, *corner, g, own[k]) / own[k][-1][1]
            for corner, own in zip(corners, weights)
        )
        for k, g in enumerate(normals)
    ]

    def check(bounds):
        METER.set(Meter(lambda: None))
        source, target = ([(Mat.of([[x, y, -b]]), False) for x, y, b in rows] for rows in (member, bounds))
        written = [[[[i, str(w)] for i, w in terms] for terms in own] for own in weights]
        rule_image(source, Mat.of(ends), [Ball(Mat.of(M), Mat.of(R)) for M, R in corners], target, written, "here")

    check([(*g, b) for g, b in zip(normals, least)])
    for lowered in range(len(normals)):
        with pytest.raises(Rejected, match="image"):
            check([(*g, b - F(k == lowered, 10**9)) for k, (g, b) in enumerate(zip(normals, least))])
