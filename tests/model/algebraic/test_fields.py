"""Entries as polynomials in θ, held against mpmath, and the proof that such polynomials are a system."""

import random
from dataclasses import replace
from fractions import Fraction as F

import mpmath
import pytest
from flint import ctx

from exactbisim import System
from exactbisim.model.algebraic.of_system import as_certified, denotes, in_one_field
from exactbisim.model.enclosure.box import Algebraic
from exactbisim.model.enclosure.of_system import enclose


def inputs(*entries, **keys):
    return System("1/3", U=list(entries), **keys)


@pytest.mark.parametrize(
    ("left", "right", "degree"),
    [
        ("sqrt(3 + 2*sqrt(2))", "1 + sqrt(8)/2", 2),
        ("sqrt(2)*sqrt(3)", "6^0.5", 4),
        ("(2 + sqrt(5))^(1/3)", "2*cos(pi/5)", 2),
        ("4^(-2/3)", "2^(2/3)/4", 3),
        ("tan(pi/8)", "abs(1 - sqrt(2))", 4),
        ("2*sind(15)", "sqrt(2 - sqrt(3))", 4),
        ("sin(-2*pi/7 + pi)", "sqrt(1 - cos(4*atan(1)*2/7)^2)", 6),
    ],
)
def test_equal_numbers_are_equal_polynomials(left, right, degree):
    exact = in_one_field(inputs(left, right, f"({right}) + 1e-900"))
    (first,), (second,), (third,) = exact.U
    assert (first == second != third, exact.field.degree) == (True, degree)


def drawn(draw, depth):
    """The text of an algebraic number, and its value."""
    k, n = draw.randint(1, 9), draw.choice([5, 6, 8])
    if not depth:
        return draw.choice([(f"{k}", mpmath.mpf(k)), (f"cos({k}*pi/{n})", mpmath.cospi(mpmath.mpf(k) / n))])
    (a, x), (b, y) = drawn(draw, depth - 1), drawn(draw, depth - 1)
    choices = [(f"({a} - {b})", x - y), (f"({a}*{b})", x * y), (f"({a}/(11 + {b}^2))", x / (11 + y**2))]
    choices += [(f"sqrt({k} + abs({a}))", mpmath.sqrt(k + abs(x))), (f"(({k} + {a}^2)^(1/3))", mpmath.cbrt(k + x**2))]
    return draw.choice(choices)


def test_random_entries_have_their_values():
    draw, irrational = random.Random(1), 0
    with mpmath.workprec(300), ctx.workprec(3000):
        for _ in range(30):
            texts, values = zip(drawn(draw, 2), drawn(draw, 1))
            if exact := in_one_field(inputs(*texts), largest=24):
                irrational += exact.field.degree > 1
                for (number,), value in zip(exact.U, values):
                    assert abs(mpmath.mpf(exact.field.ball(number).mid().str(90, radius=False)) - value) < 1e-70
    assert irrational > 15


@pytest.mark.parametrize(
    "entry", ["pi", "cos(1)", "2^sqrt(2)", "log(2)", "sqrt(2) ± 0.1", "2^(1/49)", "cos(pi/101)", "cos(pi/1e30)"]
)
def test_what_has_no_field(entry):
    assert in_one_field(inputs(0, entry)) is None


def test_the_limit_on_the_degree_leaves_room():
    assert in_one_field(inputs("sind(1)", "cosd(77)")).field.degree == 48
    assert in_one_field(inputs(0, "sqrt(2)", time="continuous", dt=1)) is None


def test_a_certificate_denotes_its_system_and_no_other():
    system = inputs(0, "sqrt(2)", "x + cos(pi/5)", parameters={"x": "sqrt(2)"})
    certified = as_certified(in_one_field(system), enclose(system))
    assert denotes(certified, system)
    assert denotes(certified, inputs(0, "2/sqrt(2)", "sqrt(2) + (1 + sqrt(5))/4"))  # in which θ is another number
    for other in (
        inputs(0, "sqrt(2) + 1e-2000", "sqrt(2) + cos(pi/5)"),
        inputs(0, "sqrt(2) + sin(log(1 + exp(-400)))", "sqrt(2) + cos(pi/5)"),  # SymPy takes that for 0
        inputs(0, "-sqrt(2)", "-sqrt(2) + cos(pi/5)"),  # a conjugate
        inputs(0, "sqrt(2) ± 1e-99", "sqrt(2) + cos(pi/5)"),
        inputs(0, "sqrt(2)"),
        System("1/3", 2, [0, "sqrt(2)", "sqrt(2) + cos(pi/5)"]),
    ):
        assert not denotes(certified, other)


def test_the_interval_says_which_root_is_meant():
    def numbers(*entries):
        return tuple((F(entry),) for entry in entries)

    U = numbers(0, 0), numbers(0, 1)
    reducible = Algebraic((6, -2, -3, 1), (F(1), F(2)), (numbers("1/3"),), (numbers(1),), U)  # (x² − 2)(x − 3)
    systems = [inputs(0, root) for root in ("-sqrt(2)", "sqrt(2)", 3)]
    for interval, expected in {(-2, 0): [1, 0, 0], (1, 2): [0, 1, 0], (4, 2): [0, 0, 1]}.items():
        certified = replace(reducible, interval=tuple(map(F, interval)))
        assert [denotes(certified, system) for system in systems] == expected
