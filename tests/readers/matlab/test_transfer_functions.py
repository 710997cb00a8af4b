from fractions import Fraction

import pytest

from exactbisim.errors import InputError
from exactbisim.model.system import resolved, with_values

SAME = [
    "G = tf(6, [1 3 5]);",
    "G = tf({[0 12]}, {[0 2 6 10]}, 'InputName', 'u'); G.InputDelay = 0;",
    "s = tf('s'); G = 6/(s^2 + 3*s + 5); bode(G), p = pole(G); y = step(G);",
    "s = zpk('s'); G = -(s + 1)*inv(s*(s + 3) + 5)/(1 + s);",
    "s = tf('s'); G = s^-2/(1 + 3/s + 5*s^-2);",
    "G = feedback(tf(5, [1 3 0]), 1);",
    "G = feedback(tf(1, [1 3 7]), 2, +1);",
    "G = parallel(tf(1, [1 3 5]), series(tf([1 0], [2 6 10]), 2));",
    "G = zpk(-4, [-4, -1.5 + sqrt(2.75)*i, -1.5 - sqrt(2.75)*1j], 2); G = tf(1, [1 3 5]);",
    "G = tf(1, [1 3 5]); H = tf(1); G2 = minreal(G); Gd = c2d(G, 1); Gt = c2d(G, 1, 'tustin'); m = ss(G);",
    "B = [6]; A = [1 3 5]; G = tf(B, A);",
    "A = 3; G = tf(1, [1 A 5]);",
    "J = 1; B = 3; p.G = tf(1, [J B 5]);",
    "G = 1; for k = 1:1, G = G*tf(1, [1 3 5]); end",
    "num = 6; den = [1 3 5]; numerator = num; denominator = den;",
]
REFUSED = [
    ("s = tf('s'); G = s^2/(s + 1);", "improper"),
    ("s = tf('s'); G = exp(-2*s)/(s + 1);", "delay.*recipes"),
    ("G = tf(1, [1 1], 'InputDelay', 2);", "delay.*recipes"),
    ("G = tf(1, [1 1]); G.OutputDelay = 2;", "delay.*recipes"),
    ("G = tf(1, [1 1]); set(G, 'ioDelay', 2);", "delay.*recipes"),
    ("G = 2*zpk([], -1, 1, 'ioDelay', 2);", "delay.*recipes"),
    ("s = tf('s'); G0 = 1/(s + 1); G = G0*exp(-s);", "any of G0, G"),
    ("G0 = tf(1, [1 1]); G = G0; G.InputDelay = 1;", "any of G0, G"),
    ("G = tf(1, [rand 1]); C = tf([1 1], [1 9]);", "any of G, C"),
    ("P = ss(-1, 1, 1, 0); C = tf([1 1], [1 9]);", "any of C, P.A"),
    ("Ac = -eye(2); Bc = [1; 2]; C = tf([1 1], [1 9]);", "any of C, Ac"),
    ("P = own_plant(2); margin(P), C = tf([1 1], [1 9]);", "any of P, C"),
    ("A = 2; B = 3; G = tf(B, [1 A]);", "any of G, A"),
    ("G = tf(1, [rand 1]);", "G cannot be worked out.*rand"),
    ("syms k, G = tf(1, [1 k]);", "symbol"),
    ("G = tf({1, 1}, {[1 1], [1 2]});", "several inputs"),
    ("G = [tf(1, [1 1]), tf(1, [1 2])];", "several inputs"),
    ("G = zpk([], [-1 + 2i, -1], 1);", "conjugate"),
    ("G = tf(1, [1 1])*tf(1, [1 1], 0.1);", "different sampling times"),
    ("G = 2*c2d(tf(1, [1 1]), 0.1);", "rounded"),
    ("G = tf(1, [1 1])^9999;", "limit"),
    ("G = tf(1, [1 1]); [A, B] = ssdata(G);", "--variables A=G"),
    ("G = tf(1, [1 1], 0.1);", "the file says 'discrete'"),
    ("num = 1; den = [1 1]; step(num, den)", "numerator=num,denominator=den"),
]


@pytest.mark.parametrize("script", SAME)
def test_the_state_is_that_of_tf2ss(read, script):
    system = read(script, time="continuous", dt=1)
    assert (resolved(system).A, resolved(system).B) == (((-3, -5), (1, 0)), ((1,), (0,)))
    assert any("state that tf2ss gives" in note for note in system.notes)


@pytest.mark.parametrize(("script", "cause"), REFUSED)
def test_refusals(read, script, cause):
    with pytest.raises(InputError, match=cause):
        read(script, time="continuous", dt=1)


@pytest.mark.parametrize(
    "script",
    [
        "G = tf(1, [2 -1 0], 0.1);",
        "z = tf('z', 0.1); G = 1/(2*z^2 - z);",
        "z = tf('z'); Ts = 2; G = z^-1*tf(1, [2 -1], Ts);",
        "G = filt([0 0 1], [2 -1]);",
        "G = tf([0 0 1], [2 -1], -1, 'Variable', 'z^-1');",
        "G = zpk([], [0.5 0], 1, 'Ts', 0.1);",
    ],
)
def test_a_discrete_one_states_its_time(read, script):
    system = resolved(read(script))
    assert (system.A, system.dt) == (((0.5, 0), (1, 0)), None)


@pytest.mark.parametrize("script", ["G = tf(1, [1 1]); Gd = c2d(G, 0.25);", "Gd = c2d(tf(1, [1 1]), 0.25, 'zoh');"])
def test_a_continuous_one_asks_for_its_step(read, script):
    with pytest.raises(InputError, match=r"--time continuous --dt 0\.25"):
        read(script)
    assert read(script, time="continuous").dt == Fraction(1, 4)
    assert (read(script, dt=2).dt, read(script, dt=2).time) == (2, "continuous")


def test_complex_roots_keep_their_parameters(read):
    system = read("a = 1; w = 2; p = -a + w*i; G = zpk([], [p conj(p)], 1);", dt=1)
    assert resolved(system).A[0] == (-2, -5)
    assert resolved(with_values(system, {"w": Fraction(3)})).A[0] == (-2, -10)


def test_tolerances_bring_no_spare_states(read):
    script = "R = 2 +/- 0.1; s = tf('s'); G = 1/(R*s + 1); T = G/(1 + G); Z = (1/s)/(R + 1/s); K = pid(1, 2);"
    assert [len(read(script, dt=1, variables={"A": name}).A) for name in "GTZ"] == [1, 1, 1]


def test_coefficients_can_be_named(read):
    names = {"numerator": "n", "denominator": "d"}
    assert read("n = 1; d = [4 -1]; A = 7;", variables=names).A == ((0.25,),)
    with pytest.raises(InputError, match="continuous"):
        read("n = 1; d = [4 -1]; G = tf(n, d);", variables=names)
    with pytest.raises(InputError, match="delay"):
        read("n = 1; d = [4 -1]; G = tf(n, d, 1, 'ioDelay', 2);", variables=names, time="discrete")
