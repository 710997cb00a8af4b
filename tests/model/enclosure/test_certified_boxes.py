"""One certificate covers every system in its box."""

import itertools
import random
from fractions import Fraction as F

import pytest

import exactbisim as eb
from exactbisim.certificate.parse import parse


@pytest.mark.parametrize("method", ["sharp", "paper"])
@pytest.mark.parametrize(
    ("a", "verdict"), [("0.4 ± 0.03", "separated"), ("0.6 ± 0.05", "connected"), ("0.5 ± 0.05", "undecided")]
)
def test_a_scalar_with_a_tolerance(a, verdict, method):
    assert eb.certify(eb.System(a, U=[0, 1]), method=method, timeout=None).verdict == verdict


def drawn(draw, centres, radii, corner):
    def offset():
        return draw.choice([-1, 1]) if corner else F(draw.randint(-100, 100), 100)

    return [[c + r * offset() for c, r in zip(*rows)] for rows in zip(centres, radii)]


def times(matrix, vector):
    return [sum(a * x for a, x in zip(row, vector)) for row in matrix]


@pytest.mark.parametrize("method", ["sharp", "paper"])
@pytest.mark.parametrize(
    "system",
    [
        eb.System("0.3 ± 0.02", "1 ± 1%", [0, "1 ± 0.01"]),
        eb.System("[1/4±0.002 -3/20; 0±0.002 sqrt(2)/14]", U="[0 0; 1 0; 0 1±0.002]"),
        eb.System("[-a 1; 0 -3]", [1, 1], [0, 1], time="continuous", dt=1, parameters={"a": "2 ± 1%"}),
    ],
    ids=["scalar", "plane", "sampled"],
)
def test_systems_from_the_box_move_as_the_machine_says(system, method):
    result, draw = eb.certify(system, method=method, timeout=None), random.Random(5)
    box, machine = parse(result.certificate).box, result.bisimulation
    for corner in itertools.islice(itertools.cycle([True, True, False]), 12):
        A, B, U = (drawn(draw, getattr(box, key), getattr(box.radius, key), corner) for key in "ABU")
        x = [F(0)] * len(A)  # at rest under the input 0
        state = machine.locate(x)
        for letter in draw.choices(range(len(U)), k=10):
            x = [a + b for a, b in zip(times(A, x), times(B, U[letter]))]
            state = machine.step(state, box.U[letter])
            assert machine.locate(x) == state
