"""Enclosures, held against mpmath, which shares no code with Arb."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction as F

import mpmath
import pytest

from exactbisim.errors import InputError, Undecided
from exactbisim.model.enclosure.box import Enclosure, Radii
from exactbisim.model.enclosure.of_system import contains, contains_continuous, enclose, enclose_continuous
from exactbisim.model.system import System, with_values


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workprec(700):
        yield


def real(value):
    return mpmath.mpf(value.numerator) / value.denominator


def inside(value, centre, radius):
    return abs(value - real(centre)) <= real(radius) + mpmath.mpf(2) ** -600


def pairs(box):
    """The midpoints and radii of [A B], row by row."""
    radius = box.radius or Radii(*([[F(0)] * len(row) for row in rows] for rows in (box.A, box.B, box.U)))
    rows = zip(box.A, box.B, radius.A, radius.B)
    return [pair for a, b, ra, rb in rows for pair in zip([*a, *b], [*ra, *rb])]


def hold(system, values):
    """[A_d B_d] by mpmath, for a system that is rational at these values."""
    fixed = with_values(system, values)
    exact = enclose(System(fixed.A, fixed.B, [fixed.dt], parameters=fixed.parameters))
    size = len(exact.A) + 1
    M = mpmath.matrix([[real(x * exact.U[0][0]) for x in a + b] for a, b in zip(exact.A, exact.B)] + [[0] * size])
    return [x for row in mpmath.expm(M).tolist()[:-1] for x in row]


def test_a_plain_tolerance_is_kept_as_typed():
    box = enclose(System("0.4 ± 0.03", "10 +/- 5%", [0, "1 ± 1e-50"]))
    radii = Radii(((F(3, 100),),), ((F(1, 2),),), ((0,), (F(1, 10**50),)))
    assert box == Enclosure(((F(2, 5),),), ((10,),), ((0,), (1,)), radii)


@pytest.mark.parametrize("bits", [1, 16, 64, 300])
def test_irrational_entries_are_short_and_as_accurate_as_asked(bits):
    system = System([["sqrt(3)/2", "sqrt(1 + 1e-30) - 1"], ["sin(1e50)", "1/3"]], U=[[0, 0]])
    box = enclose(system, bits)
    truth = [mpmath.sqrt(3) / 2, mpmath.sqrt(1 + real(F(1, 10**30))) - 1, mpmath.sin(10**50)]
    for value, centre, radius in zip(truth, sum(box.A, ()), sum(box.radius.A, ())):
        assert inside(value, centre, radius)
        assert 0 < radius <= max(abs(centre) * F(8, 2**bits), F(4, 2 ** (8 * bits)))
        assert centre.numerator.bit_length() <= bits + 2
    assert (box.A[1][1], box.radius.A[1][1]) == (F(1, 3), 0)
    assert contains(box, system)


FUNCTIONS = ["sin", "cos", "tan", "exp", "log", "sqrt", "asin", "acos", "atan", "sinh", "cosh", "tanh", "abs"]


def random_expression(draw, depth):
    """Its text, and the same thing as a function for mpmath."""
    if not depth or draw.random() < 0.1:
        name = draw.choice("xxy23")
        return name, lambda at: at[name] if name in at else mpmath.mpf(name)
    (a, f), (b, g) = random_expression(draw, depth - 1), random_expression(draw, depth - 1)
    if draw.random() < 0.4:
        name = draw.choice(FUNCTIONS)
        return f"{name}({a})", lambda at: getattr(mpmath, name, abs)(f(at))
    sign, method = draw.choice(list(zip("+-*/^", ["add", "sub", "mul", "truediv", "pow"])))
    return f"({a} {sign} {b})", lambda at: getattr(f(at), f"__{method}__")(g(at))


def test_random_expressions_stay_inside():
    draw, tried = random.Random(1), 0
    for _ in range(150):
        written, function = random_expression(draw, 3)
        sides = {name: (F(draw.randint(-20, 20), 10), F(draw.choice([1, 10, 90]), 100)) for name in "xy"}
        try:
            system = System([[written]], U=[0], parameters={k: f"{c} ± {r}" for k, (c, r) in sides.items()})
        except InputError:
            continue
        box, tried = enclose(system), tried + 1
        assert contains(box, system), written
        for where in itertools.product([-1, F(draw.randint(-99, 99), 100), 1], repeat=2):
            at = {name: real(c + r * t) for (name, (c, r)), t in zip(sides.items(), where)}
            value, (centre, radius) = function(at), pairs(box)[0]
            assert inside(value, centre, radius + abs(centre) / 2**600), (written, sides, where)
    assert tried > 60


def test_a_parameter_is_one_unknown_and_two_tolerances_are_two():
    def radius(written):
        return pairs(enclose(System([[written]], U=[0], parameters={"x": "0.5 ± 0.25"})))[0][1]

    assert radius("x - x") == 0
    assert radius("(0.5 ± 0.25) - (0.5 ± 0.25)") == F(1, 2)
    assert F(1, 32) <= radius("x*(1 - x)") < F(1, 31)


def test_the_hold_is_exact_where_the_series_ends():
    def sampled(A, B):
        return enclose(System(A, B, [0, 1], time="continuous", dt="0.1"))

    assert sampled("0 1; 0 0", [0, 1]) == Enclosure(((1, F(1, 10)), (0, 1)), ((F(1, 200),), (F(1, 10),)), ((0,), (1,)))
    assert sampled("1 -1; 1 -1", [1, 0]).radius is None
    motor = sampled("0 1; 0 -1±0.1", [0, 1])
    assert [(motor.A[i][0], motor.radius.A[i][0]) for i in (0, 1)] == [(1, 0), (0, 0)]
    exchange = sampled("-1 1; 1 -1", [1, 1])
    assert (((F(1, 10),),) * 2, ((0,),) * 2) == (exchange.B, exchange.radius.B)


def test_random_holds_stay_inside():
    draw = random.Random(2)
    for _ in range(40):
        n = draw.randint(1, 3)
        A, B = ([[draw.choice([0, 0, 0, 1, -1, -3, "x", "-x/2"]) for _ in range(m)] for _ in range(n)] for m in (n, 1))
        radius = draw.choice([0, F(1, 10)])
        system = System(A, B, [0], time="continuous", dt=draw.choice(["1/2", "x"]), parameters={"x": f"1 ± {radius}"})
        box = enclose(system)
        assert contains(box, system)
        for x in {1 - radius, 1 + radius / 3, 1 + radius}:
            assert all(inside(value, *pair) for value, pair in zip(hold(system, {"x": x}), pairs(box)))


@pytest.mark.parametrize(
    ("A", "dt", "nominal"),
    [
        ("[-0.4 200; -0.05/L -R/L]", "0.05", {"L": F(1, 10**8), "R": F(1, 2)}),
        ("[-k k; k -k-1]", 1, {"k": F(10**6)}),
        ("[-1/R 1/R; 1/(R*C) -1/(R*C)-1/C]", 1, {"R": F(1, 10**5), "C": F(2)}),
        ("[-1 w*1e9; -w*1e-9 -1]", 1, {"w": F(7)}),
    ],
    ids=["stiff", "cancelling", "two capacitors", "badly scaled"],
)
def test_tolerances_do_not_blow_up(A, dt, nominal):
    system = System(A, [1, 0], [0], time="continuous", dt=dt, parameters={k: f"{v} ± 1%" for k, v in nominal.items()})
    box = enclose(system)
    corners = itertools.product(*([v * F(99, 100), v * F(101, 100)] for v in nominal.values()))
    samples = [hold(system, dict(zip(nominal, corner))) for corner in corners]
    for values, (centre, radius) in zip(zip(*samples), pairs(box)):
        assert all(inside(value, centre, radius) for value in values)
        assert real(radius) <= 0.75 * (max(values) - min(values)) + abs(real(centre)) / 1000
    assert contains(box, system)


def test_holds_at_the_extremes():
    def sampled(a):
        return System([[a]], U=[0, 1], time="continuous", dt=1)

    fast = enclose(sampled("-1e100"))
    assert fast.A == ((0,),)
    assert 0 < fast.radius.A[0][0] < F(1, 10**100)
    assert contains(fast, sampled("-1e100"))
    with pytest.raises(InputError, match="too large"):
        enclose(sampled("1e6"))
    with pytest.raises(Undecided, match="too wide"):
        enclose(sampled("0 ± 1e6"))


@pytest.mark.parametrize(
    "keys",
    [{"A": "sqrt(2)/2"}, {"A": "0.4 ± 0.03"}, {"A": "-1 ± 0.1", "time": "continuous", "dt": 1}],
    ids=["irrational", "uncertain", "sampled"],
)
def test_contains_refuses_other_boxes(keys):
    system = System(U=[0, 1], **keys)
    box = enclose(system)
    ((centre,),), ((radius,),) = box.A, box.radius.A
    assert contains(replace(box, radius=replace(box.radius, A=((2 * radius,),))), system)
    for wrong in (
        replace(box, radius=None),
        replace(box, A=((centre + 2 * radius,),)),
        replace(box, radius=replace(box.radius, A=((radius / 10**6,),))),
        replace(box, U=box.U[::-1]),
        replace(box, U=box.U[:1]),
    ):
        assert not contains(wrong, system)


def test_a_box_contains_its_rational_members():
    box = enclose(System("0.4 ± 0.03", U=[0, 1]))
    assert [contains(box, System(a, U=[0, 1])) for a in ("0.43", "0.43 + 1e-99", "sqrt(0.15)")] == [True, False, True]


def test_tick_can_end_the_work():
    def tick():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        enclose(System(-1, U=[0], time="continuous", dt=1), tick=tick)


def test_contains_where_only_the_nominal_value_is_exact():
    system = System([["log((1 ± 0.5)^1e-400)"]], U=[0])
    assert contains(enclose(system, 256), system)


def test_a_continuous_plant_keeps_its_own_numbers():
    def plant(a="-sqrt(2)", b="1/3", dt="0.5 ± 1%", time="continuous"):
        return System([[a, 0], [1, "-1/7"]], [b, 0], [0, 1], time=time, dt=dt)

    own = enclose_continuous(plant())
    assert (own.matrices.A[1], own.matrices.radius.A[1], own.dt, own.dt_radius) == (
        (1, F(-1, 7)),
        (0, 0),
        0.5,
        F(1, 200),
    )
    assert contains_continuous(own, plant()) and contains_continuous(own, plant(dt="0.505"))
    others = plant(a="-sqrt(2) + 1e-9"), plant(b="0.33333333333"), plant(dt="0.506"), plant(time="discrete")
    assert not any(contains_continuous(own, other) for other in others)
    assert enclose_continuous(plant(a=-1, dt=1)).matrices.radius is None
