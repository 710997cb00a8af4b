"""Parts hold every plant of their system, and `parts_hold` accepts no others."""

import random
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest
from flint import ctx
from scipy.linalg import expm
from scipy.optimize import linprog

import exactbisim as eb
from exactbisim.model.enclosure.parts.coordinates import Coordinates
from exactbisim.model.enclosure.parts.corners import Expansion, parts_hold
from exactbisim.model.expressions.intervals import UNIT
from exactbisim.model.special_case import is_within
from exactbisim.model.system import resolved
from exactbisim.model.tiling import gap

RANGES = {"a": (1, 0.2), "b": (2, 0.3)}
FORMULAS = [
    [["-a/b", "1/b"], ["a", "-a*b"]],
    [["-a/(a+b)", "1"], ["-1/(a*b)", "-b"]],
    [["-sqrt(a)", "cos(b)"], ["exp(-a)*sin(b)", "-a**3"]],
    [["-abs(a-1)", "log(b)"], ["(a-1)*(b-2)", "-1"]],
]


def coordinates(A, dt=None, ranges=RANGES):
    keys = {"time": "continuous", "dt": dt} if dt else {}
    parameters = {name: f"{x} +/- {r}" for name, (x, r) in ranges.items()}
    values = resolved(eb.System(A, ["b", 0], [0, 1], parameters=parameters, **keys))
    return Coordinates(values, values.dt, lambda: None)


def one_part(plant, degree=2):
    return Expansion(plant, [UNIT] * len(plant.terms), 3).part([degree] * len(plant.terms))


def lies_in(matrix, part):
    corners, radius = (
        np.array(part.corners, float).reshape(len(part.corners), -1).T,
        np.ravel(part.radius).astype(float),
    )
    bounds = np.concatenate([matrix.ravel() + radius, radius - matrix.ravel()]) + 1e-9
    return linprog(0 * corners[0], np.vstack([corners, -corners]), bounds, [1 + 0 * corners[0]], [1]).status == 0


@pytest.mark.parametrize("dt", [None, 0.5])
@pytest.mark.parametrize("A", FORMULAS)
def test_each_plant_lies_in_the_part(A, dt, monkeypatch):
    monkeypatch.setattr(ctx, "cap", 2)  # which must make no difference
    part, draw = one_part(coordinates(A, dt)), random.Random(0)
    for _ in range(8):
        values = {name: x + r * draw.choice([-1, 1, draw.uniform(-1, 1)]) for name, (x, r) in RANGES.items()}
        M = np.array([[*(eval(x, {**vars(np), **values}) for x in row), b] for row, b in zip(A, (values["b"], 0))])
        M = expm(np.vstack([M, [0, 0, 0]]) * dt)[:2] if dt else M
        assert lies_in(M, part)
        assert not lies_in(M + np.array([[0, 0, 3], [0, 0, 0]]), part)


def test_factors_that_stand_together_are_one_coordinate():
    system = eb.System(
        [["-1/(R*C)"]],
        "5/(R*C)",
        [0, 1],
        time="continuous",
        dt="1 +/- 1%",
        parameters={"R": "1 +/- 1%", "C": "1 +/- 1%"},
    )
    assert len(Coordinates(resolved(system), resolved(system).dt, lambda: None).terms) == 1


def test_only_parts_that_hold_the_plant_and_cover_its_coordinates_are_accepted():
    plant = coordinates(FORMULAS[0], 0.5)
    rest = [UNIT] * (len(plant.terms) - 1)
    halves = [Expansion(plant, [half, *rest], 3).part([1] * len(plant.terms)) for half in UNIT.halves()]
    first, second = halves
    assert parts_hold(halves, plant)
    narrow = tuple(tuple(x / 2 for x in row) for row in first.radius)
    for spoilt in (
        [first],
        [first, replace(first, cell=second.cell)],
        [replace(first, radius=narrow), second],
        [replace(first, corners=first.corners[::-1]), second],
        [replace(first, corners=first.corners[1:]), second],
        [replace(first, cell=None), second],
        [replace(first, cell=replace(first.cell, order=10**6)), second],
    ):
        assert not parts_hold(spoilt, plant)
    assert not parts_hold(halves, coordinates(FORMULAS[0], 0.5, RANGES | {"a": (1, 0.25)}))


def test_a_gap_is_found_exactly_where_unit_squares_are_missing():
    draw = random.Random(0)
    for _ in range(100):
        boxes = [[tuple(sorted(draw.sample(range(4), 2))) for _ in "xy"] for _ in range(draw.randint(0, 9))]
        covered = {(i, j) for x, y in boxes for i in range(*x) for j in range(*y)}
        found = gap([(F(0), F(3))] * 2, boxes)
        assert (found is None) == (len(covered) == 9)
        assert found is None or (found[0][0], found[1][0]) not in covered


def test_a_special_case_keeps_the_formulas_and_the_dependence():
    def system(B="a", a="0.3 +/- 0.1", c="2*a"):
        return eb.System("c/4", B, [0, 1], parameters={"a": a, "c": c})

    assert all(is_within(system(a=a), system()) for a in ("0.3 +/- 0.1", "0.35 +/- 0.05", "0.2", "1/pi"))
    others = system(a="0.3 +/- 0.11"), system(a="0.41"), system(B="0.3 +/- 0.1"), system(c="0.6"), system(B="a*1.01")
    assert not any(is_within(other, system()) for other in others)
