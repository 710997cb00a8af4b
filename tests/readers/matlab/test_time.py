"""Signs of continuous and of discrete time, and the sampling time."""

from fractions import Fraction

import pytest

from exactbisim.errors import InputError
from exactbisim.model.system import resolved

PLANT = "A = [0 1; -2 -3]; B = [0; 1]; C = [1 0]; T = 0.05;\n"
CONTINUOUS = [
    "s = ss(A, B, C, 0);",
    "s = ss(A, B, C, 0, 0);",
    "s = ss(A, B, C, 0, 'StateName', {'x', 'v'});",
    "s = ss(A, B, C);",
    "s = linearSys('oven', A, B);",
    "s = idss(A, B, C, 0, 'Ts', 0);",
    "[t, x] = ode45(@elsewhere, [0 1], [1; 0]);",
    "shows = false; if shows, step(ss(A, B, C, 0)), end",
    "names = {'StateName', 'x'}; s = ss(A, B, C, 0, names{:});",
    "step(A, B, C, 0)",
    "[n, d] = ss2tf(A, B, C, 0); step(n, d)",
    "K = lqr(A', C', eye(2), 1);",
    "P = care(A, B, C'*C);",
    "F = A; P = lyap(F, eye(2));",
    "K = place(A, B, [-2+i, -2-i]);",
    "p = [-2 -3]*2; K = acker(A, B, p);",
    "K = rand(1, 2); s = ss(A - B*K, B, C, 0);",
    "G = [A B; 0 0 0]; s = ss(G, [0; 0; 1], [C 0], 0);",
    "P = [1 1; 0 1]; s = ss(P\\A*P, P\\B, C*P, 0);",
    "[n, d] = ss2tf(A, B, C, 0); g = tf(n, d);",
    "syms s, G = C*inv(s*eye(2) - A)*B;",
    "[t, x] = ode45(@(t, x) A*x, [0 1], [1; 0]);",
    "for k = 1:1e6, xdot = A*x + B*u; end",
    "if all(real(eig(A)) < 0), disp('stable'), end",
    "P = sdpvar(2); F = [A'*P + P*A <= 0];",
    "s = ss(A, B, C, 0); A = [0 2; -2 -3];",
    "s = ss(A, B, C, 0); d = ss(A, B, C, 0, T);",
    "w = sqrt(8); K = place(A, B, [-w + i, -w - i]);",
    "K = acker(A, B, roots([1 4 9]));",
    "[n, d] = ss2tf(A, B, C, 0); printsys(n, d)",
    "damp(A)",
    "lmiterm([1 1 1 P], 1, A, 's')",
    "F = [(A + B*K)'*P + P*(A + B*K) <= 0];",
    "[A, B] = tf2ss(1, [1 3 2]);",
    "syms x y, A = double(jacobian([y, -x], [x y]));",
    "F = A; A = T*F - eye(2); ode45(@elsewhere, [0 1], [1; 0]);",
    "design(A, B); function design(F, G), lqr(F, G, 1, 1); end",
]
SAMPLED = [
    "F = eye(2) + 0.05*A;",
    "d = c2d(ss(A, B, C, 0), T, 'zoh');",
    "dt = 0.025; d = c2d(ss(A, B, C, 0), 2*dt);",
    "[F, G] = c2d(A, B, T);",
    "Ts = 4; s = ss(A, B, C, 0); d = c2d(s, T); K = dlqr(d.A, d.B, 1, 1);",
    "for k = 1:9, k1 = A*x + B; k2 = A*(x + T*k1) + B; x = x + T/2*(k1 + k2); end",
    "for k = 1:9, v(:, k) = A*x(:, k) + B; x(:, k+1) = x(:, k) + v(:, k)*T; end",
    "M = expm([A B; 0 0 0]*T);",
    "I = eye(2); F = I + T*A; K = dlqr(F, B*T, I, 1);",
    "for k = 1:9, x(:, k+1) = x(:, k) + T*(A*x(:, k) + B); end",
]
DISCRETE = [
    "s = ss(A, B, C, 0, T); K = lqr(s, eye(2), 1, 0);",
    "s = ss(A, B, C, 0, -1);",
    "s = idss(A, B, C, 0);",
    "s = linearSysDT('oven', A, B, T);",
    "s = LTISystem('B', B, 'A', A);",
    "s = ss(A, B, C, 0, 'Ts', T); step(s, 'r', s, 'b')",
    "K = dlqr(A, B, eye(2), 1);",
    "[A, B] = tf2ss(1, [1 3 2]); dstep(A, B, C, 0);",
    "F = A; A = eye(2) + 0.01*F;",
    "x_next = A*x + B*u;",
    "F = [x{2} == A*x{1} + B*u];",
    "for k = 1:9, x(:, k+1) = A*x(:, k) + B; end",
    "F = A; s = ss(F, B, C, 0); A = eye(2) + T*F;",
]
NO_SIGN = [
    "",
    "K = place(A, B, [0.1 -0.2]);",
    "K = place(A, B, roots([1 0.5 0.06]));",
    "M = B; M = A*M;",
    "s = ss(-1, 1, 1, 0); g = tf(1, [T 1]);",
    "lqr = 1:4; x = lqr(1, 1, 1, 1);",
]


@pytest.mark.parametrize("use", CONTINUOUS + SAMPLED)
def test_a_sign_of_continuous_time_asks_for_the_flags(read, use):
    step = "0.05" if use in SAMPLED else "STEP"
    with pytest.raises(InputError, match=f"line 2 .*--time continuous --dt {step}"):
        read(PLANT + use)
    assert read(PLANT + use, time="continuous", dt="1/8").dt == Fraction(1, 8)


@pytest.mark.parametrize("use", SAMPLED)
def test_the_step_that_samples_A_is_the_default(read, use):
    assert resolved(read(PLANT + use, time="continuous")).dt == Fraction(1, 20)


@pytest.mark.parametrize("use", DISCRETE)
def test_a_sign_of_discrete_time_settles_what_Ts_means(read, use):
    system = read(f"{PLANT}{use} Ts = 0.1;")
    assert system.time == "discrete"
    assert any(note.startswith("time is discrete, as line 2") for note in system.notes)


@pytest.mark.filterwarnings("ignore:.*stable as a continuous plant")
@pytest.mark.parametrize("use", NO_SIGN)
def test_without_a_sign_discrete_time_is_assumed(read, use):
    assert any("discrete time was assumed" in note for note in read(PLANT + use).notes)


def test_a_step_without_a_sign_is_ambiguous(read):
    with pytest.raises(InputError, match="dt is given without time"):
        read("A = -0.5; U = 0; Ts = 0.1")
    with pytest.raises(InputError, match="continuous time"):
        read("A = -0.5; U = 0; d = c2d(ss(A, 1, 1, 0), 0.1);")


def test_a_matrix_that_is_the_identity_at_step_zero_is_discrete(read):
    assert read("dt = 0.1; c = 3*dt; A = [1 dt; 0 exp(-c)];").time == "discrete"
    with pytest.raises(InputError, match="dt is given without time"):
        read("Ts = 0.1; A = [0 1; 0 -1/Ts];")


def test_the_time_given_beats_a_sign_with_a_note(read):
    system = read(PLANT + "lqr(A, B, 1, 1)", time="discrete")
    assert any("although line 2 passes A to lqr" in note for note in system.notes)


def test_signs_follow_the_variables_chosen(read):
    script = PLANT + "s = ss(A, B, C, 0);\nAd = [1 T; 0 1]; Bd = B*T; K = dlqr(Ad, Bd, 1, 1);"
    assert read(script, variables={"A": "Ad", "B": "Bd"}).A == ((1, "T"), (0, 1))
    assert read(script, variables={"A": "s.A"}, dt=1).time == "continuous"
    with pytest.raises(InputError, match="B=Bd"):
        read(script, variables={"A": "Ad"})


def test_an_irrational_step_is_left_to_the_script(read):
    script = PLANT + "h = pi/50; [F, G] = c2d(A, B, h);"
    with pytest.raises(InputError, match=r"add --time continuous \(the sampling time is then"):
        read(script)
    system = read(script, time="continuous")
    assert (system.dt, system.parameters["h"]) == ("h", "pi/50")


def test_a_step_that_changes_in_a_loop_is_not_taken_from_the_first_pass(read):
    script = "for Ts = [0.1 0.5], A = -1; d = c2d(ss(A, 1, 1, 0), Ts); end"
    assert resolved(read(script, time="continuous")).dt == Fraction(1, 2)


@pytest.mark.parametrize("name", ["Ts", "dt"])
def test_a_constant_with_the_name_of_a_step_is_not_replaced_by_the_step(read, name):
    system = resolved(read(f"{name} = 0.5; A = -1/{name};", time="continuous", dt="0.01"))
    assert (system.A, system.dt) == (((-2,),), Fraction(1, 100))


def test_an_earlier_Ts_is_not_the_step(matrix):
    assert matrix("Ts = 0.5; A = 1 - Ts; Ts = 0.1;") == matrix("dt = 0.5; A = 1 - dt; dt = 0.1;") == ((0.5,),)


def test_the_variables_of_a_simulation_do_no_harm(read):
    script = "A = 0.5; time = 0:0.1:9; dt = 0.1; Ts = 2; name = 3; [U, S] = svd(A);"
    assert read(script, time="discrete").A == read(script, time="continuous", dt=1).A == ((0.5,),)


@pytest.mark.parametrize(
    "use",
    [
        "F = expm(A*Ts/1000);",
        "F = expm(1e-3*(Ts*A));",
        "M = [A B; 0 0 0]*Ts/1000; F = expm(M);",
        "F = expm([A*Ts/1000, B*Ts/1000; 0 0 0]);",
        "F = expm(A*0.5);",
        "F = expm(A*Ts/4000)^4;",
        "h = 0.5; Psi = eye(2) + A*h/2 + A^2*h^2/6; F = eye(2) + Psi*A*h;",
        "F = eye(2) + A*(Ts/1000);",
        "F = (eye(2) + A*Ts/4000)^4;",
        "F = (eye(2) - A*Ts/2000)\\(eye(2) + A*Ts/2000);",
        "for k = 1:9, x = x + Ts/1000*(A*x + B*u); end",
        "for k = 1:9, x = x + A*x*Ts/1000; end",
        "h = 0.5; for k = 1:9, k1 = A*x; y = x + h/2*k1; k2 = A*y; x = x + h/6*(2*k1 + 4*k2); end",
        "d = c2d(ss(A, B, C, 0), Ts/1000);",
    ],
)
def test_a_step_keeps_its_factor(read, use):
    assert resolved(read(f"{PLANT}Ts = 500; {use}", time="continuous")).dt == Fraction(1, 2)


@pytest.mark.parametrize(
    "use",
    [
        "F = expm(A*Ts/rand);",
        "F = exp(A(1, 1)*Ts/1000);",
        "[F, G] = own(A, B, Ts/1000);",
        "F = expm(A*Ts/2); G = expm(A*Ts/4);",
    ],
)
def test_Ts_is_not_taken_where_it_has_an_open_factor(read, use):
    with pytest.raises(InputError, match="Ts may not be it: give --dt"):
        read(f"{PLANT}Ts = 500; {use}", time="continuous")
