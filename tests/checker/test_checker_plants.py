"""Version 2: each condition of each rule accepts a true claim and stops a false one."""

from copy import deepcopy

import pytest
from checker.handmade import cells, link, matrix, verdict
from checker.handmade_plants import (
    by_filter,
    by_volume,
    continuous,
    finest,
    held,
    in_field,
    reduced,
    reduced_lag,
    sampled,
    thirds,
    version_2,
)
from checker.twins_of_plants import PLANTS, TOPICS
from checker.witnesses import flaws

import exactbisim as eb
from exactbisim.checker import cover, reading
from exactbisim.checker.main import check_certificate


def test_no_twins_hide_others_of_the_same_name():
    assert len(PLANTS) == sum(map(len, TOPICS))


@pytest.mark.parametrize("condition", PLANTS)
def test_the_true_claim_is_accepted(condition):
    assert verdict(PLANTS[condition].true) == "accepted"
    assert not set(flaws(PLANTS[condition].true))


@pytest.mark.parametrize("condition", PLANTS)
def test_only_its_rule_stops_the_false_claim(condition, monkeypatch):
    rule, flaw, _, false = PLANTS[condition]
    assert flaw in flaws(false)
    assert verdict(false) == rule
    waived, reject = {rule, "landing"} if rule in ("filter", "cover") else {rule}, reading.reject
    for module in (reading, cover):
        monkeypatch.setattr(module, "reject", lambda name, *why: name in waived or reject(name, *why))
    assert verdict(false) == "accepted"


def with_filter(**keys):
    certificate = by_filter()
    certificate["proof"]["filters"][0] |= keys
    return certificate


def half_a_block():
    certificate = deepcopy(PLANTS["the first of two coordinates lands"].true)
    for key in ("taps", "inverse"):
        certificate["proof"]["filters"][0][key] = [*certificate["proof"]["filters"][0][key], ["0", "0"]]
    return certificate


def with_links(*steps):
    """Inputs 3 and 4 look alike in the frame, so a step from 4 misses."""
    certificate = by_filter(U="0 0; 1 0; 2 0; 3 0; 3 1", B="1 1", frame="1 0")
    return version_2(certificate, proof={"links": [link("filter", *each, filter=0) for each in steps]})


UNPROVED = {
    "the rate is not 0": (by_volume("0.9", "1", rate=0), "rate is out of range"),
    "each Λ of a box is damped": (reduced_lag("0.01", radius={"A": "0.0002 0; 0 0"}, damping="0.9999"), "this rate"),
    "a link lands, though it begins as an earlier one": (
        with_links([(1, 0), (0, 3)], [(1, 0), (3, 0)]),
        "queue is not within",
    ),
    "and does not miss in a later step": (with_links([(1, 0), (0, 3)], [(1, 0), (0, 4)]), "does not absorb"),
    "the box has the states of the plant": (
        version_2(sampled(), {"continuous": continuous("-1 0; 0 -1", "1; 0", 1)}),
        "another number of states",
    ),
    "the ellipsoid's radius is positive": (reduced(R=-4), "radius is not positive"),
    "its floor is not 0": (reduced(floor=0), "floor is 0"),
    "the small system has the plant's inputs": (reduced(U="-1; 1; -1"), "U has another shape"),
    "and its channels": (reduced(B="1 0; 1 0", U="-1 0; 1 0"), "U has another shape"),
    "finest needs an attractor": (finest(reduced("1/3 0; 0 2", R=None)), "no attractor"),
    "a volume link has one step": (
        version_2(by_volume("0.6", "1"), proof={"links": [link("volume", (1, 0), (1, 0), volume=0)]}),
        "a list of 1 items",
    ),
    "the taps are whole blocks": (half_a_block(), "blocks of 2 rows"),
    "each cell has one step": (
        with_filter(steps=[[0, 3], [0, 2], [0, 1], [0, 0], [1, 0], [2, 0], [3, 0], [3, 0]]),
        "of 7",
    ),
    "the grid reaches as far down as up": (
        by_filter(grid="-2.6 -2.5 -1.5 -0.5 0.5 1.5 2.5 3.5"),
        "queue is not within",
    ),
    "and as far up as down": (by_filter(grid="-3.5 -2.5 -1.5 -0.5 0.5 1.5 2.5 2.6"), "queue is not within"),
    "a cell's upper end is near its step": (by_filter(grid="-3.5 -2.5 -1.5 -0.5 0.5 1.5 2.5 9"), "leave the grid"),
    "and its lower end": (by_filter(grid="-9 -2.5 -1.5 -0.5 0.5 1.5 2.5 3.5"), "leave the grid"),
    "p ends in a coefficient that is not 0": (thirds("-2 0 1 0"), "last coefficient is 0"),
    "p changes its sign, and is not just 0 at an end": (in_field(cells("0.6"), "-1 1", "1 2"), "change its sign"),
    "an entry has a lower degree than p": (in_field(cells("0.6"), "-1 1", "0 2", B="1 | 0"), "from 1 to 1"),
    "the box holds the algebraic entries": (
        in_field(by_volume("0.6", "1"), "-2 0 1", "1.4 1.5", B="0 | 1"),
        "the box is not shown to hold it",
    ),
}


@pytest.mark.parametrize("condition", UNPROVED)
def test_a_true_claim_still_needs_its_proof(condition):
    certificate, cause = UNPROVED[condition]
    with pytest.raises(reading.Rejected, match=cause):
        check_certificate(certificate)


def uncertain_input():
    return version_2(by_volume("-1", "1", "0; 1", "1/2"), {"radius": {"U": [["0"], ["1/10"]]}})


@pytest.mark.parametrize(
    ("certificate", "said", "unsaid"),
    [
        (sampled(), "For the continuous plant in this certificate, sampled with a zero-order hold", "box"),
        (sampled(A="0.0001"), "For every continuous plant in the box", "shorter"),
        (by_volume("-1", "1", "0; 1", "1/2"), "at this sampling time and at every shorter one", "box"),
        (uncertain_input(), "For every continuous plant in the box", "the continuous plant"),
        (by_volume("0.9", "1"), "For the system in this certificate", "shorter"),
        (reduced(), "within an invariant ellipsoid", "no bound"),
        (reduced("1/3 0; 1 2", R=None), "with no bound on the rest of x", "ellipsoid"),
        (thirds(), "For the system with algebraic entries", "box"),
    ],
)
def test_the_statement_says_what_was_proved_and_no_more(certificate, said, unsaid):
    statement = check_certificate(certificate)
    assert said in statement
    assert unsaid not in statement


def test_the_papers_values_are_not_said_to_be_the_sampled_plants():
    result = eb.certify(eb.System(-2, 1, [0, 1], time="continuous", dt=1), method="paper")
    assert "For these blocks at the numbers system.A, B and U, d_k" in check_certificate(result.certificate)


def test_a_filter_proves_nothing_of_shorter_sampling_times():
    """The hold of ẋ = −x + u over dt = 1 is a = 0.368, b = 0.632."""
    filtered = by_filter("0.368", slack="0.01", basis="0.632", box={"A": "0.001", "B": "0.001"})
    filtered["system"]["B"], filtered["proof"]["filters"][0]["inverse"] = [["79/125"]], [["43/10"]]
    statement = check_certificate(version_2(filtered, {"continuous": sampled()["system"]["continuous"]}))
    assert "continuous plant" in statement
    assert "shorter" not in statement


def test_one_link_of_the_box_is_enough_to_say_nothing_of_shorter_times():
    certificate = held(by_volume("-1", "1", "0; 1", "1/2"), "1/2")
    assert "shorter" in check_certificate(certificate)
    certificate["proof"]["links"].append(link("determinant", (1, 0)))
    assert "shorter" not in check_certificate(certificate)


def test_a_reduction_speaks_of_the_plant_though_the_box_may_be_too_wide():
    A, B = matrix("1 1; 1 1"), matrix("1; 1")
    box = {"A": A, "B": B, "radius": {"A": matrix("2 2; 2 2"), "B": B, "U": matrix("0; 0")}}
    assert verdict(version_2(reduced_lag("0.01"), box)) == "accepted"


def test_the_version_is_that_of_the_keys():
    assert verdict(cells("1/2") | {"version": 2}) == "format"
    accepted = [twins.true for twins in PLANTS.values() if twins.true["version"] == 2]
    assert {verdict(true | {"version": version}) for true in accepted for version in (1, 3)} == {"format"}


def test_polyhedra_speak_of_the_box():
    """ẋ = u samples to x⁺ = x + u exactly. Its A = 0 and B = 1, misread as a step, would keep x < 2 under u = 1."""

    def half_line(u, multipliers):
        classes = [{"name": "X", "polyhedra": [[{"a": ["1"], "relation": "<", "b": "2"}]]}]
        return version_2(cells(1, "1", u), {"continuous": continuous(0, 1, 1)}) | {
            "claim": {"kind": "polyhedra", "classes": classes, "transitions": [[0]]},
            "proof": {"points": [[["0"]]], "disjoint": [], "images": [[[[0, multipliers]]]]},
        }

    assert verdict(half_line(-1, [[0, "1"], [1, "1"]])) == "accepted"
    assert verdict(half_line(1, [[1, "1"]])) == "motzkin"  # x = 3/2 goes to 5/2


def test_a_rule_of_the_box_needs_a_box():
    certificate = by_volume("-1", "1", "0; 1", "1/2")
    certificate["proof"]["links"] = [{"rule": "determinant", "steps": [[1, 0]]}]
    with pytest.raises(reading.Rejected, match="needs the discrete-time A and B"):
        check_certificate(certificate)


def test_damping_is_needed_only_if_other_modes_move_y():
    alone, coupled = reduced_lag("0"), reduced_lag("0.01")
    del alone["proof"]["reduction"]["damping"], coupled["proof"]["reduction"]["damping"]
    assert (verdict(alone), verdict(coupled)) == ("accepted", "format")


def places(value, path=()):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield (*path, key)
        if isinstance(item, dict | list):
            yield from places(item, (*path, key))


@pytest.mark.parametrize(
    "condition",
    ["for each dt of one", "a slanted one too", "over a sampling time", "a prefix lands", "the words meet modulo p"],
)
def test_a_damaged_certificate_is_rejected_and_nothing_crashes(condition):
    whole = PLANTS[condition].true
    for *path, last in places(whole):
        for damage in (None, {}, [], [[]], "x", 1.5, "longer"):
            holder = damaged = deepcopy(whole)
            for key in path:
                holder = holder[key]
            if damage == "longer":
                if isinstance(holder[last], list):
                    holder[last] += holder[last][-1:]
                    assert isinstance(verdict(damaged), str)  # a repeated row may be harmless, but raises nothing
            elif holder[last] != damage and (last, damage) != (0, {}):  # the volume {} is the whole space
                holder[last] = damage
                assert verdict(damaged) != "accepted", (path, last, damage)
