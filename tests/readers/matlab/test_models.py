"""Plants that go through `c2d`, `tf2ss` and their like."""

from fractions import Fraction

import pytest

from exactbisim.errors import InputError
from exactbisim.model.system import resolved

PLANT = "A = [0 1; -2 -3]; B = [0; 1]; C = [1 0]; T = 0.05; s = ss(A, B, C, 0);\n"
HELD = [
    "[A, B] = c2d(A, B, T); K = dlqr(A, B, 1, 1);",
    "[A, B, C, D] = c2dm(A, B, C, 0, T, 'zoh');",
    "s.StateName = {'x', 'v'}; d = c2d(s, T, 'zoh'); A = d.a; B = d.b; Ts = 4;",
    "[A, B] = ssdata(c2d(ss(A, B, C, 0, 'InputName', 'u'), T));",
]
NOT_HELD = [
    "[A, B] = ssdata(c2d(s, T, 'tustin'));",
    "[A, B] = ssdata(c2d(ss(A, B, C, 0, 'InputDelay', 0.01), T));",
    "s.InputDelay = 0.01; [A, B] = ssdata(c2d(s, T));",
    "set(s, 'InputDelay', 0.01); [A, B] = ssdata(c2d(s, T));",
    "[A, B] = ssdata(c2d(c2d(s, T), T));",
    "[A, B] = c2d(A, B, T); A = A - B*[1 1];",
    "[A, B] = c2d(A, B, T); A(1, 1) = 0;",
    "[A, B] = c2d(A, B, T); A = A';",
    "[A, G] = c2d(A, B, T);",
    "[F, B] = c2d(A, B, T);",
    "[F, G] = c2d(A, B, T); [~, B] = c2d(A, B, 2*T); A = F;",
]


@pytest.mark.parametrize("use", HELD)
def test_sampled_matrices_stand_for_the_exact_hold_once_asked(read, use):
    with pytest.raises(InputError, match=r"line 2.*c2d.*--time continuous --dt 0\.05"):
        read(PLANT + use)
    system = resolved(read(PLANT + use, time="continuous"))
    assert (system.A, system.B, system.dt) == (((0, 1), (-2, -3)), ((0,), (1,)), Fraction(1, 20))


@pytest.mark.parametrize("use", NOT_HELD)
def test_anything_else_that_comes_of_sampling_is_unknown(read, use):
    with pytest.raises(InputError, match=r"line 2: . cannot be worked out"):
        read(PLANT + use, time="continuous", dt="0.05")


@pytest.mark.parametrize("fraction", ["n = [4 2 6]; d = [0 2 6 4];", "[n, d] = tfdata(tf([4 2 6], [2 6 4]), 'v');"])
def test_tf2ss_gives_the_controller_canonical_form(read, fraction):
    script = f"{fraction} [A, B, C, D] = tf2ss(n, d); M = [C; D 0];"
    system = read(script, time="discrete")
    assert (system.A, system.B) == (((-3, -2), (1, 0)), ((1,), (0,)))
    assert any("canonical form" in note for note in system.notes)
    assert resolved(read(script, time="discrete", variables={"A": "M", "B": "B"})).A == ((-5, -1), (2, 0))


def test_a_model_of_the_multi_parametric_toolbox(read):
    system = read("m = LTISystem('A', 0.5, 'B', 2); m.x.min = -1;", variables={"A": "m.A"})
    assert (system.A, system.B, system.time) == (((0.5,),), ((2,),), "discrete")
