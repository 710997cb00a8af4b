"""Linearisation with `syms`: derivatives agree with SymPy's, and a symbol never passes for a number."""

from fractions import Fraction

import pytest
import sympy

from exactbisim.errors import InputError

FORMULAS = [
    "x^3*y - x/y + 2",
    "-(x - y)^2/(1 + x*y)/y",
    "y^x + x^-2",
    "sin(x)*cos(x*y) - tan(x/y) + cot(x) + sec(x) - csc(y*x)",
    "sqrt(x + y)*exp(-x*pi) + log(x)",
    "asin(x)*acos(x/2) + atan(x*y) + abs(x - y)",
    "sinh(x)*cosh(2*x) - tanh(x)",
]
VALUES = [
    ("syms x, f = x;" + "f = f + x;" * 400 + "g = diff(f, x); A = 1;", 1),
    ("syms u h, f = 2*u - sqrt(h); A = double(solve(subs(f == 0, h, 9), u));", Fraction(3, 2)),
    ("syms a b k, s = solve([a + k*b == 1, a - b == k], [a b]); A = subs(s.a - 3*s.b, k, 3);", 4),
    ("syms a b, [q, p] = solve(a + b - 3, a == 2*b, b, a); A = 10*p + q;", 21),
    ("syms a, A = a; a = 2; A = subs(A);", 2),
    ("syms a real, f = a^2; b = a; a = 3; A = eval(f) + subs(f, b, 1);", 10),
    ("syms x y, A = subs(subs(x - 2*y, [x y], [y x]), {x, y}, {1, 5});", 3),
    ("syms x, f = x^2; syms x, A = subs(diff(f, x), x, 4);", 8),
    ("x = sym('x', [2 1]); u = sym('u'); A = subs(x'*x*u, {x, u}, {[1; 2], 3});", 15),
    ("syms q, M = [2 cos(q); cos(q) 1]; f = M\\[0; sin(q)]; A = [0 1]*subs(jacobian(f, q), q, pi);", -2),
    ("syms x, f = x; for k = 1:4, f = f*f + 1; end, A = subs(diff(f, x), x, 1);", 2 * 4 * 10 * 52),
    ("syms x, f = 2*x; x = 0; for k = 1:3, x = x + k; end, A = eval(f);", 12),
]
REFUSED = [
    ("syms x\nA = solve(x^2 == 4, x);", "not linear"),
    ("syms x y\nA = solve(x + y == 4, [x y]);", "as many symbols as equations"),
    ("syms x y\n[A, B] = solve([x + y, 2*x + 2*y], [x y]);", "singular"),
    ("syms x\nA = 1; if x == 0, A = 2; end", "an equation"),
    ("syms m\nA = 1/m; m = 2;", "line 1 makes m a symbol"),
    ("syms x y\nA = subs(x*y, x, 1);", "makes y a symbol"),
    ("syms x\nA = 1; if x > 0, A = 2; end", "decides by a symbol"),
    ("syms x\nA = 1; U = {0, x};", "makes x a symbol"),
    ("syms x\nf = x; x = 1; A = subs(f, x, 2);", "where a symbol belongs"),
    ("syms x\nA = subs(x, 2*x, 2);", "where a symbol belongs"),
    ("syms x\nA = subs(x, x, [1 2]);", "one number for each symbol"),
    ("syms x\nA = subs(diff(abs(x), x), x, 0);", "division by zero"),
    ("syms x\nA = subs(x*(1 +/- 0.1), x, 1);", "tolerance"),
    ("t = 1; syms x(t)\nA = t;", "makes t a symbol"),
    ("syms M [2 2]\nA = subs(M, M, 1);", "makes M a symbol"),
    ("A = jacobian([1 3], 1);", "where a symbol belongs"),
    ("A = vpa(1/3, 2);", "vpa"),
    ("A = eval('2');", "calls eval"),
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_derivatives_agree_with_sympy(read, formula):
    system = read(f"syms x y\nA = diag(subs(jacobian({formula}, [x y]), [x y], [0.3 1.7]));", time="discrete")
    x, y = symbols = sympy.symbols("x y", real=True)
    function = sympy.sympify(formula, {"x": x, "y": y})
    for k, symbol in enumerate(symbols):
        expected = function.diff(symbol).subs({x: 0.3, y: 1.7})
        assert float(sympy.sympify(system.A[k][k]).subs(system.parameters)) == pytest.approx(float(expected))


@pytest.mark.parametrize(("script", "value"), VALUES)
def test_values(matrix, script, value):
    assert matrix(script) == ((value,),)


def test_parameters_and_the_operating_point_keep_their_names(read):
    system = read("k = 0.5; syms x\nA = diff(-k*x^2, x); x = 3; A = eval(A);", time="discrete")
    assert system.parameters == {"k": Fraction(1, 2), "x": 3}


@pytest.mark.parametrize(("script", "cause"), REFUSED)
def test_refusals(read, script, cause):
    with pytest.raises(InputError, match=cause):
        read(script, time="discrete")
