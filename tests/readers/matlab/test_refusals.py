"""Where A or B is not known for certain, the script is refused with the line, and no earlier value is used."""

import random

import pytest

from exactbisim.errors import InputError

UNKNOWN = [
    ("A = rand(2);", "line 1: A .*calls rand.*\\.mat file"),
    ("A = 1; B = 1;\nK = lqr(A, B, 1, 1);\nA = A - B*K;", "line 3: A .*line 2 calls lqr"),
    ("A = -1; B = 1;\n[A, B] = c2d(A, B, 0.1);", "line 2: A .*c2d.*--time continuous --dt 0.1"),
    ("s = c2d(ss(-1, 1, 1, 0), 1);\nA = s.A;", "line 2: A .*line 1 calls c2d"),
    ("pkg load signal\n[A, B] = tf2ss(1, [1 1]);", "Octave.*choice of state"),
    ("[A, B] = ssdata(ss(tf(1, [1 1])));", "choice of state"),
    ("[A, B] = ssdata(tf(1, [1 1]));", "choice of state"),
    ("[A, B] = tf2ss([1 2 3], [1 1]);", "proper fraction"),
    ("g = tf(1, [1 1]); g.den = [1 2];\n[n, d] = tfdata(g, 'v'); A = tf2ss(n, d);", "property 'den'"),
    ("s = LTISystem('A', 1, 'B', 1, 'f', 1); A = s.A;", "constant offset"),
    ("ans = 1; sqrt(4); A = ans;", "may set ans"),
    ("F = eye(2); Ac = F; A = rand(2);", "--variables A=Ac"),
    ("A = 1;\nA(2, 2) = rand;", "line 2"),
    ("A = 1;\n[V, A] = eig(A);", "line 2"),
    ("A = 1; U = [0 1];\nother_script", "line 2.*none in the folder.*comment"),
    ("A = 1;\nother_script();", "line 2.*none in the folder"),
    ("A = 1;\nrun other.m", "line 2 calls run"),
    ("A = 1;\neval('A = 2');", "line 2 calls eval"),
    ("A = 1;\nx = evalc('A = 2');", "line 2 calls evalc"),
    ("A = 1;\nif rand > 0.5, load data, end", "line 2 calls load"),
    ("A = 1;\nload data.mat A", "line 2.*calls load"),
    ("load data\nA = 1;", "does not set B, but line 1 calls load"),
    ("settings\nA(1, 1) = 1; B = 1;", "line 1 calls settings"),
    ("m = 1; settings\nA = m; B = 1;", "line 1 calls settings"),
    ("A = 1;\ntry\nA = f(2);\ncatch\nend", "line 2 begins a try"),
    ("e = 1;\ntry, f(1); catch e, end\nA = e;", "line 2 begins a try"),
    ("A = 1;\ntry\nx = 1;\ncatch\nother\nend", "line 5 calls other"),
    ("A = 1;\nif rand > 0.5\nA = 2;\nend", "line 2 calls rand"),
    ("A = 1; x = input('?');\nswitch x\ncase 1\nA = 2;\nend", "line 2 has a condition.*input"),
    ("A = 1;\nif rand > 0.5, return, end\nA = 2;", "line 2.*may end there"),
    ("A = 1;\nerror('stop');\nA = 2;", "line 2 stops"),
    ("A = 1;\nfor k = 1:3, if rand > 0.5, break, end, A = A + 1; end", "line 2"),
    ("A = 1;\nfor k = 1:3, if rand > 0.5, return, end, end\nA = 2;", "line 2"),
    ("A = 1;\nfor A = rand(1, 2), end", "line 2"),
    ("a = 1;\nsyms a\nA = a;", "line 2 makes a a symbol"),
    ("syms a\nA = a; a = rand;\nA = subs(A);", "line 3.*rand"),
    ("A = 1;\ncvx_begin\nvariable A(2,2)\ncvx_end", "line 3"),
    ("A = 1;\nclear", "line 2 clears A"),
    ("A = 1; B = 1;\nclear B", "line 2 clears B"),
    ("A = 1; if rand, clear all, end", "may clear"),
    ("m = 1; clear m\nA = m;", "uses m, which has no value"),
    ("A = m; m = 1;", "uses m, which has no value"),
    ("global A\nA = 1;\nupdate(2);", "line 3.*shares A"),
    ("global A\nA = 1;\nf(2);\nfunction f(x)\nglobal A\nA = x;\nend", "line 3.*shares A"),
    ("function f\nA = 1;\ng;\nfunction g\nA = 2;\nend\nend", "line 3.*shares A"),
    ("A = 1;\nf(2);\nfunction f(x)\nassignin('caller', 'A', x);\nend", "line 2"),
    ("s = ss(1, 1, 1, 0);\nset(s, 'A', 2);\nA = s.A;", "line 2"),
    ("function A = f(m)\nA = m;", "takes m as an argument"),
    ("A = floor(0.3/0.1);", "rounding"),
    ("A = 1; if 0.1 + 0.2 == 0.3, A = 2; end", "rounding"),
]
FAULTY = [
    ("A = 0,5;", "decimal comma"),
    ("A = 1;\nA = 2 +* 3;", "line 2.*syntax error"),
    ("A = 1; B = 1;\nx(1) = B = 2;", "line 2.*syntax error"),
    ("A = 1; x = 0;\nif x == 1\nelseif x == 0,5\nA = 2;\nend", "line 3 has a decimal comma"),
    ("A = 1;\nload(1 2)", "line 2 has a syntax error"),
    ("A = [1 2\n3 4;", "line 1: the brackets do not match"),
    ("A = 1;\nif A\nA = 2;", "block without its end"),
    ("A = [1 2; 3];", "ragged rows"),
    ("A = [[0 1] [2 3]];", "1×4"),
    ("A = 2*i;", "imaginary"),
    ("A = 1 + 2j;", "complex"),
    ("A = sqrt(-1);", "line 1"),
    ("A = (-8)^(1/3);", "line 1"),
    ("A = 1/0;", "division by zero"),
    ("A = inv([1 2; 2 4]);", "singular"),
    ("A = inv(ones(40));", "singular"),
    ("A = 2^-1^2;", "brackets"),
    ("A = 'text';", "text"),
    ("A = zeros(2, 2, 2);", "not a matrix"),
    ("classdef plant\nend", "class"),
    ("% nothing", "no variable A"),
]
OTHER_VARIABLES = [
    ("plant = ss(1, 1, 1, 0);", "--variables A=plant.A"),
    ("ode45(@f, 1, 1);\nfunction d = f(t, x)\nA = 1; d = A*x;\nend", "line 3 sets one only inside the function f"),
    ("A = 0.5; b = 2;", "'b' but no 'B'"),
    ("F = eye(2); G = [0; 1]; Q = ones(3);", "square matrices are F, Q"),
    ("A = eye(2); G = [0; 1]; s = ss(A, G, [1 0], 0, 1);", "--variables B=G"),
    ("A = 0.3; B = 2; F = [A B; 0 1]; s = ss(F, [0; 1], [1 0], 0);", "may rather be F"),
    ("A = eye(2); B = [0; 1]; M = 2*A; s = dss(A, B, [1 0], 0, M);", "descriptor"),
    ("A = eye(2); B = [0; 1]; E = 2*A;", "descriptor"),
    ("A = 0.5; U = rand(1, 9);", "U cannot be worked out.*--inputs"),
]
LIMITS = [
    ("A = 0; for k = 1:1e9, A = A + 1; end", "100,000 loop steps"),
    ("A = zeros(1e5);", "1,048,576 elements"),
    ("A = 1; A(1e9, 1) = 1;", "1,048,576 elements"),
    ("A = diag(1:1e12);", "1,048,576 elements"),
    ("A = ones(600); A = A*A;", "1,000,000 operations"),
    ("A = 3; for k = 1:99, A = A*A; end", "5,000 digits"),
    ("A = f(1);\nfunction y = f(x)\ny = f(x);\nend", "16 calls"),
    ("A = " + "(" * 99 + "1" + ")" * 99, "nested too deeply"),
    ("if 1\n" * 60 + "end\n" * 60, "nested too deeply"),
    ("A = " + "-" * 5000 + "1;", "nested too deeply"),
]


@pytest.mark.parametrize(("script", "cause"), UNKNOWN + FAULTY + OTHER_VARIABLES + LIMITS, ids=lambda text: text[:40])
def test_refusals(read, script, cause):
    with pytest.raises(InputError, match=f"s.m: .*{cause}"):
        read(script, time="discrete")


@pytest.mark.parametrize(
    "loop", ["while 1, A = A + 1; end", "while 1, A = rand; end", "while A, for k = 1:9, A = k; end, end"]
)
def test_an_endless_loop_is_refused(read, monkeypatch, loop):
    monkeypatch.setattr("exactbisim.readers.matlab.arithmetic.ledger.MAX_STEPS", 500)
    with pytest.raises(InputError, match=r"line 2.*500 loop steps"):
        read(f"A = 1;\n{loop}")


def test_damaged_scripts_are_read_or_refused(read):
    script = (
        "function A = f\np.k = 2; n = 2; c = {1, 'a'};\nfor i = 1:n\nif i > c{1}, A(i, :) = [p.k -1]'; end\nend\n"
        "g = @(x) x.^2; [q, ~] = size(A);\nswitch q, case 2, A = g(A)\\eye(q); end\nhold on; s = ss(A, 1, 1, 0);\n"
    )
    draw, causes = random.Random(1), set()
    pieces = [*"[]{}()\"',;:=.-@~\n%\\A0 ", "end", "...", " if ", "function "]
    for _ in range(300):
        at = draw.randrange(len(script))
        try:
            read(script[:at] + "".join(draw.choices(pieces, k=draw.randint(0, 2))) + script[at + draw.randint(0, 4) :])
        except InputError as error:
            causes.add(str(error))
    assert len(causes) > 20
