"""`Machine.bounds` and the margin, held against states that are simulated exactly."""

import math
import random
from fractions import Fraction as F

import pytest
from plants import heat, plant

import exactbisim as eb
from exactbisim.api.outcome import Task
from exactbisim.api.routes.few_modes import FewModes
from exactbisim.budget import Budget

TURN = eb.System("[0.3 0.2; -0.2 0.3]", [1, 0], [0, 1])


def settled(system, draw):
    """A point of the attractor: the input 0 has rested at the origin, and others followed."""
    x = [F(0)] * len(system.A)
    for u in draw.choices(system.U, k=draw.randint(0, 12)):
        x = [sum(a * y for a, y in zip(row + gain, (*x, *u))) for row, gain in zip(system.A, system.B)]
    return x


@pytest.mark.parametrize("options", [{}, {"classes": 8}, {"method": "paper"}, {"convex": True, "classes": 4}])
def test_a_settled_state_keeps_its_class_within_the_margin_and_lies_within_its_bounds(options):
    result, draw = eb.certify(TURN, **options), random.Random(0)
    machine, margin = result.bisimulation, F(result.summary["margin"])
    assert margin > 0
    for _ in range(12):
        x = settled(TURN, draw)
        state, c = machine.locate(x), [draw.randint(-3, 3), draw.randint(1, 3)]
        low, high = machine.bounds(state, c)
        for dx, dy in ((margin, 0), (-margin, 0), (0, margin), (0, -margin)):
            assert machine.locate([x[0] + dx, x[1] + dy]) == state
            assert low <= c[0] * (x[0] + dx) + c[1] * (x[1] + dy) <= high


@pytest.mark.parametrize("refinements", [0, 5, 300])
def test_the_bounds_of_a_scalar_system_are_within_a_percent(refinements):
    result = eb.certify(eb.System("1/3", U=[0, 1]), classes=2 ** (refinements + 1))
    radius, depth = F(result.summary["radius"]), result.summary["depth"]
    shift, scale = sum(F(1, 3**i) for i in range(refinements)), F(1, 3**refinements)
    true = shift + scale * (1 - radius), shift + scale * (sum(F(1, 3**i) for i in range(depth)) + radius)
    low, high = result.bisimulation.bounds(2 ** (refinements + 1) - 1, [1])
    assert low <= true[0] < true[1] <= high
    assert high - low < F(101, 100) * (true[1] - true[0])


def test_a_sampled_plant_is_enclosed_as_closely_as_its_refined_classes_need():
    coarse, fine = (eb.certify(plant(-1, 1, 1), classes=2**k).bisimulation for k in (1, 201))
    (a, b), (c, d) = coarse.bounds(1, [1]), fine.bounds(2**201 - 1, [1])
    assert float((d - c) / (b - a)) == pytest.approx(math.exp(-200), rel=0.01)
    assert fine.locate([(c + d) / 2]) == 2**201 - 1


def test_an_end_that_is_missing_is_infinite():
    strips = eb.certify(plant("[0 1; 0 -2]", [0, 1], 1), unbounded=True, classes=2000)
    machine = strips.bisimulation
    assert (machine.bounds(0, [1, 0]), strips.summary["margin"]) == ((-math.inf, math.inf), None)
    low, high = machine.bounds(machine.locate([7, 0]), [0, 2])
    assert -1e-6 < low < 0 < high < 1e-6
    sides = {
        "system": {"A": [["1/2"]], "U": [0]},
        "classes": [{"inequalities": "x > 0"}, {"inequalities": "-3 < x < 0"}],
    }
    machine = eb.verify(sides).bisimulation
    assert (machine.bounds(0, [2]), machine.bounds(1, [-1]), machine.diameter) == ((0, math.inf), (0, 3), math.inf)


def test_the_classes_of_a_reduced_model_are_bounded_by_their_ellipsoid():
    system = eb.System("[0.1 0 0; 0.3 0.9 0; 0 0.1 0.8]", [1, 0, 0], [0, 1])
    machine, draw = eb.load_bisimulation(FewModes.take(Task(system), Budget(None)).record), random.Random(0)
    assert machine.bounds(0, [1, 0, 0])[1] <= machine.bounds(1, [1, 0, 0])[0] + F(1, 100)
    for x in (settled(system, draw) for _ in range(10)):
        low, high = machine.bounds(machine.locate(x), [1, -2, 3])
        assert -math.inf < low <= x[0] - 2 * x[1] + 3 * x[2] <= high < math.inf


def test_the_report_warns_of_a_tiny_margin_and_claims_none_that_locate_would_not_keep():
    assert "Refining has made that tiny" in " ".join(str(eb.certify(heat(2, 3), classes=64)).split())
    assert eb.certify(eb.System("0.3 +/- 0.02", U=[0, 1]), classes=8).summary["margin"] is None


def test_a_bad_direction_is_named():
    with pytest.raises(eb.InputError, match="c: it has 1 coordinate"):
        eb.certify(TURN).bisimulation.bounds(0, [1])
