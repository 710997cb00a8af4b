"""Entries and matrix literals: what they mean, and what is refused."""

import contextlib
from contextvars import copy_context
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactbisim.errors import InputError
from exactbisim.model.enclosure.of_system import contains, enclose
from exactbisim.model.entries import PROGRESS, exact_matrix, exact_number, exact_vector, gaussian_matrix
from exactbisim.model.expressions.parser import parse
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.terms import fold
from exactbisim.model.symbolic import to_sympy
from exactbisim.model.system import System, definition, resolved

RATIONAL = {
    "0.1": F(1, 10),
    ".5": F(1, 2),
    "5.": 5,
    "1E-3": F(1, 1000),
    " − 3 / 20 ": F(-3, 20),
    "1_000": 1000,
    "1/40e3": F(1, 40000),
    "1/2 - 1e-30": F(1, 2) - F(1, 10**30),
    "1/2 - 10^-30": F(1, 2) - F(1, 10**30),
    "½ − 10⁻³⁰": F(1, 2) - F(1, 10**30),
    "2×10³": 2000,
    "2⁻³⁺²": F(1, 2),
    "(0.9²)^3": F(9, 10) ** 6,
    "2^3²": 512,
    "-2^2": -4,
    "2**3**2": 512,
    "2^-1*4": 2,
    "1/2/4": F(1, 8),
    "1 - 2 - 3": -4,
    "1 + -2": -1,
    "8^(2/3)": 4,
    "√9": 3,
    "abs(-2)": 2,
    "3 ± 0": 3,
    "0*pi": 0,
    "exp(0)": 1,
    "sqrt(4)/cos(pi/3)": 4,
    "sqrt(2)*sqrt(8)*1e-100": F(4, 10**100),
    "1/(sqrt(2) - 1) - sqrt(2)": 1,
    "sin(1)^2 + cos(1)^2": 1,
    "exp(ln(2.5))": F(5, 2),
    "log10(1000) + log2(8)": 6,
    "sin(pi)": 0,
    "sqrt(2 - sqrt(2)^2)": 0,
    "sind(30)*tand(45)*sec(pi/3)*cot(pi/4)": 1,
    "4*atan(1)/π": 1,
}


@pytest.mark.parametrize("written", RATIONAL)
def test_rational_entries_stay_exact(written):
    assert exact_number(written, "x") == RATIONAL[written]
    box = enclose(System([[written]], U=[0]))
    assert (box.A, box.radius) == (((RATIONAL[written],),), None)


@pytest.mark.parametrize("written", ["1 + exp(-1000)", "sqrt(1 + 1e-200)", "cos(1e-60)", "(1 + 1e-100)^(1e100 + 0.5)"])
def test_what_is_only_near_a_rational_is_not_taken_for_one(written):
    assert enclose(System([[written]], U=[0])).radius.A[0][0] > 0


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("0,5", "decimal comma"),
        ("0.9²^3", "after a superscript"),
        ("0.9² ** 3", "after a superscript"),
        ("0.9² ³", "after a superscript"),
        (np.timedelta64(5, "ns"), "has a unit"),
        (np.timedelta64(5, "ms"), "has a unit"),
        (timedelta(seconds=1), "has a unit"),
        ("1 000", "side by side"),
        ("2 pi", "operator is missing"),
        ("1+2i", "complex"),
        (1 + 2j, "complex"),
        (sympy.I, "complex"),
        ("sqrt(-1)", "complex"),
        ("(-8)^(1/3)", "complex"),
        ("asin(2)", "complex"),
        ("NaN", "NaN"),
        (float("nan"), "NaN"),
        (np.float32("inf"), "infinity"),
        (Decimal("sNaN"), "NaN"),
        (sympy.oo, "infinity"),
        ("1/0", "division by zero"),
        ("1/sin(pi)", "division by zero"),
        ("0^-0.5", "zero"),
        ("1/(1 ± 2)", "may be zero"),
        ("log(0)", "logarithm"),
        ("tan(pi/2)", "pole"),
        ("1 ± -1", "negative"),
        ("±1", "list both signs"),
        ("0.4 +- 0.03", r"write \+/-"),
        ("5%", "only in a tolerance"),
        ("e", r"exp\(1\)"),
        ("(1", r"lacks a '\)'"),
        ("", "empty"),
        (True, "truth value"),
        (None, "nothing"),
        ("__import__('os')", "not a function"),
        ("pi.real", "unexpected"),
        (sympy.Function("sin")(1), "not supported"),
        ("9^9^9^9", "limit"),
        ("1e999999999", "limit"),
        ("1e-999999999", "limit"),
        ("1e" + "9" * 30, "limit"),
        ("exp(exp(exp(9)))", "limit"),
        ("pi^1e100", "limit"),
        pytest.param("1" * 6000, "limit", id="digits"),
        pytest.param(10**6000, "limit", id="integer"),
        pytest.param("(" * 2000 + "1" + ")" * 2000, "limit", id="brackets"),
        pytest.param("2^" * 2000 + "1", "limit", id="tower"),
        pytest.param("1+" * 20000 + "1", "limit", id="length"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(value, cause):
    with pytest.raises(InputError, match=f"^A, row 1, column 2: .*{cause}"):
        System([[0, value], [0, 0]], U=[[0, 0]])


@pytest.mark.parametrize(
    "written",
    [
        "[1 -2; 0.5 3]",
        "1, -2; 1/2, 3",
        "[1,-2;.5,3;];",
        "[ 2 - 1  -2\r\n 1 / 2 +3 ]",
        "[[1, -2], [0.5, 3]]",
        "[[ 1.  -2. ]\n [ 0.5  3. ]]",
        "[1 0.5; −2 3]'",
        "[1 ...\n -2; (1 -0.5) sqrt(9)]",
    ],
)
def test_matrix_literals(written):
    assert exact_matrix(written, "T") == ((1, -2), (F(1, 2), 3))


@pytest.mark.parametrize("value", ["1, 0", "1 0", "1,0", "[1; 0]", "(1, 0)", "(1 0)", "1:-1:0", np.array([[1], [0]])])
def test_vectors(value):
    assert exact_vector(value, "x") == (1, 0)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("[0,5 0; 0 0,5]", "decimal comma"),
        ("0,05", "decimal comma"),
        ("[1 2; 3]", "ragged"),
        ("[1,,2]", "missing"),
        ("[1 2", "brackets"),
        ("[1 (2]", "brackets"),
        ("[1 2]/3", "brackets"),
        ("[sqrt(2)]", "not an exact rational"),
        ("[1 ± 0.1]", "not an exact rational"),
        ("0:1e9", "limit"),
        ("[]", "empty"),
    ],
)
def test_bad_literals(written, cause):
    with pytest.raises(InputError, match=f"^T.*{cause}"):
        exact_matrix(written, "T")


def test_gaussian_entries():
    expected = ((1, F(1, 2)), (0, F(1, 2))), ((2, F(-1, 3)), (-1, F(-1, 2)))
    assert gaussian_matrix("[1+2i 0.5-1/3j; -i 1/(1+i)]", "T") == expected
    assert gaussian_matrix([[1 + 2j, {"re": 0.5, "im": "-1/3"}], [-sympy.I, np.complex64(0.5 - 0.5j)]], "T") == expected
    for bad in ("sqrt(2)*i", "1 ± 1", {"real": 1}, "1/(i - i)"):
        with pytest.raises(InputError, match=r"^T"):
            gaussian_matrix([[bad]], "T")


def test_expressions_for_display():
    R, L, E = sympy.symbols("R L E")
    assert to_sympy("-R/L + sqrt(3)/2*E^2 + pi") == -R / L + sympy.sqrt(3) / 2 * E**2 + sympy.pi
    assert to_sympy("pi", ["pi"]) == sympy.Symbol("pi")
    assert sympy.latex(to_sympy("0.4 +/- 0.03")) == r"\left(\frac{2}{5} \pm \frac{3}{100}\right)"


PIECES = [*"0123.e+-*/^(),;:[] \nx%±−²√i'", "+/-", "**", "pi", "sqrt(", "exp(", "log(", "tan(", "1e400", "99"]


@settings(max_examples=1000)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=8))
def test_any_text_is_read_or_refused(written):
    for read in (exact_number, exact_vector, gaussian_matrix):
        with contextlib.suppress(InputError):
            read(written, "x")
    try:
        system = System([[written]], U=[0], parameters={"x": "1 ± 0.5"})
    except InputError as error:
        assert str(error).startswith("A: ")
    else:
        assert System(**definition(system)) == system
        assert contains(enclose(system), system)


@pytest.mark.parametrize("written", ["0.49 +/- 0.01", "-12±5%", "1e-3+/-2.5E-4", "-0.5 +/- 200%"])
def test_a_plain_tolerance_is_what_the_parser_makes_of_it(written):
    quick, parsed = (System(entry, U=[0]) for entry in (written, f" {written}"))
    assert quick == parsed
    by_parser = fold(parse(written).tree, {})
    assert first_range(resolved(quick).A[0][0]) == first_range(by_parser)


@pytest.mark.parametrize("written", ["10 +/- 0%", "10 ± 0.0", "10 +/- 0e5", "10 + (0 +/- 5%)"])
def test_a_tolerance_of_zero_is_an_exact_number(written):
    assert System(written, U=[0]).A == ((10,),)


def test_reading_tells_its_progress():
    shown, watched = [], copy_context()
    watched.run(PROGRESS.set, shown.append)
    watched.run(System, [["1 +/- 1%", 0], [0, 0]], levels=[0])
    assert "reading A, row 2 of 2" in shown
