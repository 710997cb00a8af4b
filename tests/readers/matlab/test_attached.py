"""What stands beside A: properties of its model, other terms of its step, and its input matrix."""

import pytest

from exactbisim.errors import InputError
from exactbisim.model.system import resolved

PLANT = "A = [0.5 0; 0 0.25]; B = [2; 1]; C = [1 0]; c = [5; -3]; M = [2 0; 0 1];\n"
STEP = "for k = 3:9, x(:, k+1) = A*x(:, k) + {}; end"
DELAYED = [
    "s = ss(A, B, C, 0, 'InputDelay', 0.3);",
    "step(ss(A, B, C, 0, 0.1, InputDelay=2))",
    "s = ss(A, B, C, 0); s.inputdelay = rand;",
    "s = ss(A, B, C, 0); s.InputDelay(1) = 2;",
    "s = ss(A, B, C, 0); set(s, 'Name', 'oven', 'ioDelay', 2);",
    "p.s = ss(A, B, C, 0); p.s.InputDelay = 2;",
    "d = c2d(ss(A, B, C, 0), 0.1); d.InputDelay = 2;",
    "options = {'InputDelay', 2}; s = ss(A, B, C, 0, options{:});",
    "g = tf(1, [1 1], 'InputDelay', 2); s = ss(A, B, C, 0, g);",
    "s = tf('s'); m = ss(A, B, C, 0)*exp(-2*s);",
    "s = tf('s'); late = exp(-2*s); m = ss(A, B, C, 0); g = series(late, m);",
    "s = delayss(A, B, C, 0, struct('delay', 1));",
    "[F, G] = c2dt(A, B, C, 0.1, 0.25);",
    "s = own_model(A, B, 'InputDelay', 2);",
    "s = ss(A, B, C, 0, 'InputDelay', 1); [A, B] = ssdata(s);",
    "s = ss(2*A, B, C, 0, 'InputDelay', 1); A = 3*s.A;",
    "if rand, s = ss(A, B, C, 0, 'InputDelay', 1); end",
    "s = make(A, B); function s = make(F, G), s = ss(F, G, 1, 0, 'InputDelay', 1); end",
    "g = tf(ss(A, B, C, 0)); g.InputDelay = 2;",
    STEP.format("B*u(k-2)"),
    STEP.format("B*u(k) + M*x(:, k-d)"),
]
OFFSET = [
    "s = linearSysDT(A, B, c, 0.5);",
    "s = linearSys('oven', A, B, c, C);",
    "s = LTISystem('A', A, 'B', B, 'f', c);",
    "s = ss(A, B, C, 0, 'Offsets', struct('dx', c));",
    "s = ULTISystem('A', A, 'B', B, 'f', c);",
    "s = own_model(A, B, 'Offset', c);",
    "p.A = A; p.B = B; p.f = c;",
    "f = @(x, u) A*x + B*u + [1; 2];",
    STEP.format("B*u(k) + c"),
    "outside = 12; " + STEP.format("B*u(k) + c*outside"),
]
DESCRIPTOR = [
    "s = dss(A, B, C, 0, M);",
    "s = ss(A, B, C, 0); s.e = M;",
    "s = ss(A, B, C, 0, 'E', M); A = s.A;",
    "s = ss(M\\A, inv(M)*B, C, 0);",
    "xdot = M\\(A*x + B*u);",
]
OTHER = [
    ("s = idss(A, B, C, 0, c);", "disturbance"),
    ("s = ss(A, B, C, 0, 'Colour', 3);", "'colour'.*recipes"),
    ("s = ss(A, B, C, 0, unknown{:});", "not read"),
    ("s = idss(A, B, C, 0, 'InterSample', 'foh');", "'intersample'"),
]
HARMLESS = [
    "s = ss(A, B, C, 0, 'InputDelay', 0, 'StateName', {'x', 'v'}, 'Notes', 'oven'); s.TimeUnit = 'hours';",
    "s = ss(A, B, C, 0, 'OutputDelay', 3); s.u = 'heat'; set(s, 'InputName', 'heat');",
    "s = dss(A, B, C, 0, eye(2)); s.E = [];",
    "s = linearSysDT('oven', A, B, [], C, 0, 4, 0.5);",
    "s = linearSys(A, B, zeros(2, 1));",
    "s = LTISystem('A', A, 'B', B, 'g', 1); s.x.min = c; s.u.max = 1;",
    "s = ss(M, B, C, 0, 'InputDelay', 2);",
    "s = idss(A, B, C, 0, [0; 0], c, 0.1);",
    "for k = 2:9, x(:, k) = A*x(:, k-1) + B*u(k-1); end",
    "for k = 1:9, w = c*sin(k); x = A*x + B*u + w; end",
    "for k = 1:9, x = A*x + B*u + c*(y(k) - C*x); end",
    "x = [1; 1]; miss = A*x + B*1 - c;",
    "L = c; y = 1; x = A*x + B*u + L*y;",
    "Bu = 3*B; x = A*x + Bu;",
]


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        *((use, "delay.*An input delay") for use in DELAYED),
        *((use, "A constant offset") for use in OFFSET),
        *((use, "descriptor") for use in DESCRIPTOR),
        *OTHER,
    ],
)
def test_what_makes_it_another_plant_is_refused(read, use, cause):
    with pytest.raises(InputError, match=cause):
        read(PLANT + use, time="discrete")


@pytest.mark.parametrize("use", HARMLESS)
def test_what_leaves_the_state_alone_is_passed(read, use):
    system = resolved(read(PLANT + use, time="discrete"))
    assert (system.A, system.B) == (((0.5, 0), (0, 0.25)), ((2,), (1,)))


def test_a_model_with_a_delay_cannot_be_named_but_its_delay_as_states_can(read):
    script = PLANT + "s = ss(A, B, C, 0, 1, 'InputDelay', 1); Aa = [A B; 0 0 0]; Ba = [0; 0; 1];"
    with pytest.raises(InputError, match="An input delay"):
        read(script, variables={"A": "s.A"})
    assert len(read(script, variables={"A": "Aa", "B": "Ba"}).A) == 3


def test_a_term_that_varies_gets_a_note_and_a_constant_can_be_left_out(read):
    assert "also adds a term with w" in " ".join(read(PLANT + STEP.format("B*u(k) + w(:, k)")).notes)
    assert read(PLANT + STEP.format("B*u(k) + c"), variables={"c": ""}).B == ((2,), (1,))


@pytest.mark.parametrize(
    ("field", "cause"), [("f = [1; 2]", "offset"), ("delay = 2", "delay"), ("E = 2*eye(2)", "descriptor")]
)
def test_the_other_fields_of_a_struct(read, field, cause):
    script = f"p.A = eye(2)/2; p.B = [2; 1]; p.c = [1 0]; p.x0 = [1; 1]; p.{field};"
    with pytest.raises(InputError, match=cause):
        read(script)
    assert read(script, variables={field.split()[0]: ""}).B == ((2,), (1,))


@pytest.mark.parametrize(
    ("use", "way_out"),
    [
        ("P.B1 = [2; 1];", "B=P.B1"),
        ("Bw = [2; 1]; A = A - Bw*[0 0.1];", "B=Bw"),
        ("Gamma = [2; 1];", "B=Gamma"),
        ("W = [2; 1]; x = A*x + W*u;", "B=W"),
        ("p.w = [2; 1]; x = x + h*(p.w*u + A*x);", "B=p.w"),
        ("W = [2; 1]; x = A*x + W;", "B=W"),
        ("W = [2; 1]; rank(ctrb(A, W))", "B=W"),
        ("W = [2; 1]; eig(A - W*K)", "B=W"),
        ("x = A*x + 0.1*u;", "set B"),
        ("s = ss(A, [2; 1], [1 0], 0, 1);", "set B"),
    ],
)
def test_B_is_not_guessed(read, use, way_out):
    with pytest.raises(InputError, match=way_out):
        read(f"A = eye(2)/2;\n{use}", time="discrete")
    assert read(f"A = eye(2)/2;\n{use}", time="discrete", variables={"B": ""}).B == ((1, 0), (0, 1))


@pytest.mark.parametrize(
    "use",
    ["x0 = [1; 1];", "u = [1; 0]; x = A*x + u;", "x = A*x + U(k, :)' + 0.1*randn(2, 1);", "linearSysDT(A, 1, 1);"],
)
def test_B_is_the_identity_where_nothing_looks_like_it(read, use):
    assert read(f"A = eye(2)/2;\n{use}").B == ((1, 0), (0, 1))


@pytest.mark.parametrize(
    ("use", "pair"),
    [
        ("Ad = M; Bd = c;", "A=Ad,B=Bd"),
        ("[Ad, Bd] = own(A, B);", "A=Ad,B=Bd"),
        ("Phi = M; Gamma = c;", "A=Phi,B=Gamma"),
        ("other = ss(M, c, C, 0, 1);", "A=other.A,B=other.B"),
        ("x = A*x + c*u;", "A=A,B=c"),
        ("Ad = A; Bd = B; s = ss(A - B*C, B, C, 0, 1);", None),
    ],
)
def test_a_note_names_a_second_pair(read, use, pair):
    notes = [note for note in read(PLANT + use, time="discrete").notes if "could also be" in note]
    assert [note.rpartition(" ")[2] for note in notes] == ([pair] if pair else [])


@pytest.mark.parametrize("script", ["A = eye(2)/2; B = 1;", "A = 0.8; B = [1 0 1; 0 1 1];"])
def test_a_scalar_for_a_multiple_of_the_identity_is_refused_with_the_way_out(read, script):
    with pytest.raises(InputError, match=r"\*eye\(2\)"):
        read(script)
