"""What scripts mean: each case is a script, and the A that MATLAB leaves behind."""

import pytest

from exactbisim.model.entries import exact_matrix

SYNTAX = [
    ("A = 2^3^2;", "64"),
    ("switch 2\ncase 1 A = 3;\ncase 2 A = 4;\nend", "4"),
    ("function A = f(m)\nif nargin < 1, m = 2; end\nA = m;", "2"),
    ("global A\nA = 2;\nglobal A", "2"),
    ("A = diag(poly([1 2; 3 4]) + poly([1 2]));", "[2 0 0; 0 -8 0; 0 0 0]"),
    ("A = -2^2;", "-4"),
    ("A = 2^-1*4;", "2"),
    ("A = -[1 2; 3 4]^2';", "[-7 -15; -10 -22]"),
    ("A = 1./[1 2; 4 5];", "[1 1/2; 1/4 1/5]"),
    ("A = 2.^[1 2; 3 4];", "[2 4; 8 16]"),
    ("A = 2\\6*3;", "9"),
    ("A = ~0 + 1 == 2;", "1"),
    ("a = 1; A = [a -2; a - 2, a+ 2];", "[1 -2; -1 3]"),
    ("a = 2; A = [a (1); a(1) (3)];", "[2 1; 2 3]"),
    ("a = [1; 2]; A = [a' ; a.'];", "[1 2; 1 2]"),
    ("A = [[0 1]; [2 3]];", "[0 1; 2 3]"),
    ("A = [[0; 1] [2; 3]];", "[0 2; 1 3]"),
    ("A = diag(0:2 -1);", "[0 0; 0 1]"),
    ("A = [0:0 -1; 1d-1, 2D0];", "[0 -1; 1/10 2]"),
    ("A = [1,2; 3, 4,\n];", "[1 2; 3 4]"),
    ("A = [1 ... it's [\n -2 % ]\n\n% a row\n 3 4];", "[1 -2; 3 4]"),
    ("A = 1 + ...\n% between\n 2;", "3"),
    ("A = 1;\n%{\n%{\nA = 2;\n%}\nA = 3;\n%}", "1"),
    ("A = 1;\n  #{\nA = 2;\n  #}", "1"),
    ("A = 1;\n%{ not alone\nA = 2;\n%}", "2"),
    ("A = 1;\n%{\nA = 2;", "1"),
    ("disp('a; A = 2 % '), A = 1; s = \"it's\"; A = 3; % '", "3"),
    ("A = 1; disp 'x; A = 2', title Step (A, B)", "1"),
    ("A = [1 2; 3 4]; A = A '; t = 'x';", "[1 3; 2 4]"),
    ("hold on, A = 2; grid on; A = 3", "3"),
    ("A (1, 1) = 2; A  = A *3;", "6"),
    ("A = 1; A += 2; A *= 2 + 1; A++; if A != 10, A = 0; endif", "10"),
    ("if (0) A = 1 else A = [2] end", "2"),
    ("p .m = 2; A = 3* p .m ^2;", "12"),
    ("a = b = 2; A = a*b;", "4"),
    ("a = 1; A = [a -...\n 3];", "-2"),
    ("ω = 2; A = −ω**2;", "-4"),
    ("!del A\nA = 1;", "1"),
    ("A = 1; plot(A 2); y = 3 +* 4;", "1"),
    ("A = 2;\nend", "2"),
]
PARTS = [
    ("A(2, 2) = 1; A(end, 1) = 3;", "[0 0; 3 1]"),
    ("A = zeros(2); A(:) = 1:4;", "[1 3; 2 4]"),
    ("A = reshape(1:9, 3, 3); A(1, :) = []; A(:, end) = [];", "[2 5; 3 6]"),
    ("A = [1 2; 3 4]; A(A > 2) = 0;", "[1 2; 0 0]"),
    ("x = [5 6]; A = diag(x([true true]));", "[5 0; 0 6]"),
    ("A = []; A(1, :) = [1 2]; A = [A; A(end:-1:1)];", "[1 2; 2 1]"),
    ("A = eye(2); A(1) = 2; C = A; C(1) = 3; A(4) = 4;", "[2 0; 0 4]"),
    ("F = eye(2); F(1) = 2; p.A = F; F(1) = 3; A = p.A;", "[2 0; 0 1]"),
    ("F = eye(2); F(1) = 2; f = @() F; F(1) = 3; A = f();", "[2 0; 0 1]"),
    ("A = [1 2; 3 4]; A(1) = 1; A([2 1], :) = A;", "[3 4; 1 2]"),
    ("x = [3 4 5]; A = x(min(end, 7));", "5"),
    ("p.m = 2; p.K = rand; p.q.r = 3; A = p.m*p.q.r;", "6"),
    ("p = struct('m', 2, 'n', rand); A = p.('m');", "2"),
    ("c{2} = [1 2; 3 4]; c{1} = rand; A = c{end};", "[1 2; 3 4]"),
    ("[n, m] = size(ones(2, 3)); [~, k] = deal(1, 5); A = n*m*k;", "30"),
    ("M = [2 1; 1 1]; A = M\\[1 0; 0 2] + [1 0; 0 2]/M - inv(M);", "[1 -2; -2 6]"),
    ("m = 0; A = inv([m 1; 1 m]);", "[0 1; 1 0]"),
    ("s = ss([1 2; 3 4], [0; 1], rand(1, 2), 0); [A, B] = ssdata(s); A = A + s.a;", "[2 4; 6 8]"),
    ("pi = 3; eye = [7 8]; i = 2; e = 1; A = pi*eye(2)*i*e;", "48"),
    ("A = ctrb([0 1; 2 3], [0; 1]) + obsv([0 1; 2 3], [1 0]);", "[1 1; 1 4]"),
    ("A = compan(conv([2 2], [1 2]));", "[-3 -2; 1 0]"),
    ("A = dot(cross([1 0 0], [0 2 0]), [0 0 hypot(3, 4)]) + any([0 1]) + all([0 1]);", "11"),
    ("A = sin(pi/6) + cosd(60) + sqrt(4);", "3"),
]
FLOW = [
    ("k = 1; k = k + 1; A = k; k = 5;", "2"),
    ("A = 1; clear A; A(2, 2) = 3;", "[0 0; 0 3]"),
    ("pi = 3; A = 1; clearvars -except A; A = cos(pi);", "-1"),
    ("A = 1; a1 = 2; clear a* clc", "1"),
    ("A = 1; return\nA = 2;", "1"),
    ("A = 1; if A > 0, return, end, A = 2;", "1"),
    ("A = 1; if rand > 0.5, disp(A), return, end, x = 2;", "1"),
    ("if rand > 0.5, error('no'), end, A = 1;", "1"),
    ("A = 1; if [], A = 2; elseif [1 0], A = 3; end", "1"),
    ('m = "ab"; A = 1; if m == "abc", A = 2; elseif m ~= \'ax\', A = 3; end', "3"),
    ("m = 'ab'; A = 1; if m ~= 'ax', A = 2; end", "1"),
    ("if 0 && rand, A = 1; else A = 2; end", "2"),
    ("m = 'b'; switch m, case 'a', A = 1; case {'b', 'c'}, A = 2; otherwise, A = 3; end", "2"),
    ("if ~exist('m', 'var'), m = 4; end, A = m;", "4"),
    ("A = 0; for k = 1:9, if k == 2, continue, end, if k > 3, break, end, A = A + k; end", "4"),
    ("for c = [1 2; 3 4], A = diag(c); end", "[2 0; 0 4]"),
    ("A = 1; while A < 9, A = 2*A; end", "16"),
    ("for k = 1:3, end, A = k;", "3"),
    ("A = 2; x = 0; for k = 1:1e9, x = A*x + 1; if x > rand, break, end, end", "2"),
    ("for i = 1:1e9, x(i) = rand; end\nfor i = 1:2, A(i, i) = i; end", "[1 0; 0 2]"),
    ("A = rand; other_script; load x.mat\nA = 1; B = 1;", "1"),
    ("A = 1; load('x.mat', 'C'); S = load('y.mat'); y = eval('A'); syms s; tic; sim('m');", "1"),
    ("A = 1; try, plot(A); catch e, disp(e); end", "1"),
    ("function [A, B] = f\nA = g(2); B = 1;\nfunction y = g(x)\nA = 7; y = x^2;", "4"),
    ("A = f(2);\nfunction y = f(x)\narguments\nx double = 1\nend\ny = x;\nend", "2"),
    ("A = eye(2);\nfunction y = eye(n)\ny = n;\nend", "2"),
    ("function dx = f(t, x)\nA = 3; dx = A*x;\nend", "3"),
    ("k = 2; f = @(x) k*x; k = 3; g = @abs; A = g(f(-1));", "2"),
    ("global A\nA = 1; plot(A); y = f(1);\nfunction y = f(x)\nglobal A\ny = A*x;\nend", "1"),
]


@pytest.mark.parametrize(("script", "expected"), SYNTAX + PARTS + FLOW)
def test_the_matrix_at_the_end(matrix, script, expected):
    assert matrix(script) == exact_matrix(expected, "A")


def test_a_large_plant_built_in_a_loop(matrix):
    A = matrix("n = 500; k = 2; for i = 1:n, A(i, i) = -2*k; if i < n, A(i, i+1) = k; A(i+1, i) = k; end, end")
    assert (len(A), A[499][497:], sum(map(sum, A))) == (500, (0, 2, -4), -4)


def test_a_long_table_is_read_as_a_short_one(matrix):
    for row, count in (("1, -2.5 +3e-1 .5,", 4), ("1 - 2 3", 2)):
        short = matrix(f"x = [{row}]; A = diag(x);")
        long = matrix(f"x = -[{(row + chr(10)) * 200}]'; A = -diag(x(:, end));")
        assert (long, len(long)) == (short, count)


def test_a_long_script_is_not_limited_by_its_length(matrix, monkeypatch):
    monkeypatch.setattr("exactbisim.readers.matlab.arithmetic.ledger.MAX_OPERATIONS", 100)
    A = matrix("".join(f"A({i}, {j}) = {i} - {j};\n" for i in range(1, 31) for j in range(1, 31)))
    assert tuple(tuple(i - j for j in range(30)) for i in range(30)) == A
