"""Classes that are read from a few modes, against exact runs of the whole plant."""

import math
import random
from fractions import Fraction as F

import pytest
import sympy
from listing import exact, successor

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.machine.base import why_outside

U = [[0, 0], [0, 1]]
SLOW = exact([[1 - F(1, 10**9), 1], [0, "1/10"]])
INTEGRATOR = exact([[1, 1], [0, "1/10"]])
MOTOR = eb.System(A="[0 1; 0 -2]", B="[0; 1]", U=[-1, 1], time="continuous", dt=1)


def machine_of(A, **options):
    result = eb.certify(eb.System(A=A, U=U), unbounded=True, **options)
    assert result.summary["reduced_states"] == 1
    return result.bisimulation


@pytest.mark.parametrize("A", [SLOW, INTEGRATOR])
@pytest.mark.parametrize("classes", [2, 4, 10**6])
def test_a_run_follows_the_machine_once_the_steps_promised_have_passed(A, classes):
    machine, rng, x = machine_of(A, classes=classes), random.Random(1), (F(5), F(-70))
    assert machine.locate(x) is None
    for _ in range(why_outside(machine, x, Budget(None)).steps):
        x = successor(A, x, rng.choice(U))
    word, points = rng.choices(U, k=6), [x]
    for u in word:
        points.append(successor(A, points[-1], u))
    assert machine.run(machine.locate(x), word) == [machine.locate(point) for point in points]


def test_only_an_ellipsoid_bounds_the_other_modes():
    bounded, unbounded = machine_of(SLOW), machine_of(INTEGRATOR)
    assert (unbounded.diameter, unbounded.locate([10**99, 1]), unbounded.graph().number_of_edges()) == (math.inf, 1, 4)
    inside = max(x for x in (2**i for i in range(80)) if bounded.locate([x, 1]) == bounded.locate([-x, 1]) == 1)
    assert 2 * inside <= bounded.diameter < 2**80
    far = (bounded.diameter, F(1))
    outside = why_outside(bounded, far, Budget(None))
    assert (bounded.locate(far), "ellipsoid" in outside.reason) == (None, True)
    assert float(far[0]) * (1 - 1e-9) ** outside.steps < 2 * inside  # the free decay alone must be back by then


def test_refined_classes_of_a_sampled_plant_are_found_at_any_depth():
    """Undoing 130 steps magnifies an error by 10^112, which no stored box would survive."""
    machine, word = (
        eb.certify(MOTOR, unbounded=True, classes=2**130).bisimulation,
        random.Random(2).choices((-1, 1), k=140),
    )
    decay = F(str(sympy.exp(-2).evalf(150)))
    speed = F(0)
    for u in word:
        speed = decay * speed + (1 - decay) * u / 2
    assert machine.locate([7, speed]) == machine.run(0, word)[-1]


def test_a_diameter_that_no_refining_reaches_leaves_the_classes_as_they_are():
    for A, words in ((SLOW, "even 10^1000 classes"), (INTEGRATOR, "unbounded")):
        summary = eb.certify(eb.System(A=A, U=U), unbounded=True, diameter=1).summary
        assert (summary["classes"], words in summary["notes"][0]) == (2, True)
