"""Corners of the language where a plain reading would give another matrix than MATLAB or Octave does."""

import pytest

from exactbisim.errors import InputError

FUNCTION = "A = f({});\nfunction M = f(v)\narguments\n{}\nend\nM = v*v';\nend"
VALUES = [
    ("g = []; A = 1; if isempty(g) | g == 0, A = 2; end", 2),
    ("g = []; A = 1; if (0 | 1) | g(3), A = 2; end", 2),
    ("v = [1 1]; A = 1; while A <= 2 & v(A), A = A + 1; end", 3),
    ("A = 1; if [1 0] | [0 1], A = 2; end", 2),
    ("A = numel(0:0.1:0.3);", 4),
    ("x = (0:3)*0.1; A = x(4) - 0.3;", 0),
    ("A = 0; do A = A + 1; until A > 2", 3),
    ("A = 5; do\nA++;\nuntil true", 6),
    ("A = 0; k = 0; do, k++; if k == 2, continue, end, do A += k; until (1), until k >= 3", 4),
    ("v = [3 4]; m = []; m(1) = true; m(2) = true; A = sum(v(m));", 6),
    ("v = [3 4]; m(1) = true; m(2) = true; A = sum(v(m));", 7),
    ("M = [1 2; 3 4]; M(2, 1, 1) = 5; A = M(2, 1, 1) + M(1, 2, end, :);", 7),
    ("A = diff([1 4 9], 2) + sum(diff([1 2; 4 8])) + sum(diff([1 2; 4 8], 1, 2));", 16),
    (FUNCTION.format("[1 2]", "v (1,:) double {mustBeReal}"), 5),
    (FUNCTION.format("3", "v double"), 9),
    ("A = 1; B = 1; load -mat missing x", 1),
    ("A = 1; y = feval('sin', 2);", 1),
    ("y1 = 1; y2 = 1; xy = 2; clear y*; A = xy + exist('y2', 'var');", 2),
]
REFUSED = [
    ("A = 1; if [1 1] | zeros(0, 2), A = 2; end", "write \\|\\|"),
    ("x = (0:3)*0.1; A = diag(x - 0.3 > 0);", "rounding"),
    ("x = [0.1 0.2]*[1; 1] - [0.3 0]; A = any(x(1));", "rounding"),
    ("A = 1; for k = 1:(10.1 - 10)/0.05, A = A/2; end", "rounding"),
    ("pkg load control\nA = numel(0.1:0.2:0.3);", "rounding"),
    ("A = 0; do A = A + 1; until rand > 0.5", "rand"),
    ("M = eye(2); A = M(:, :, 2);", "3 subscripts"),
    (FUNCTION.format("[1 2]", "v (:,1)"), "line 4 .*arguments block"),
    (FUNCTION.format("3", "v (1,2) double"), "arguments block"),
    (FUNCTION.format("0.4", "v int8"), "arguments block"),
    ("function A = f\narguments (Output)\nA logical\nend\nA = 0.5;\nend", "arguments block"),
    ("A = 1; B = 1; load -mat missing", "calls load"),
    ("A = 1; B = 1; load('-ascii', name)", "calls load"),
    ("A = 1; feval('eval', 'A = 2');", "eval"),
    ("A = 1; f = 'evalin'; feval(f, 'base', 'A = 2');", "evalin"),
    ("A = 1; cellfun(@eval, {'A = 2'});", "eval"),
    ("f = @eval; A = 1; B = 1; f('A = 2');", "could set any variable"),
]


@pytest.mark.parametrize(("script", "value"), VALUES)
def test_values(matrix, script, value):
    assert matrix(script) == ((value,),)


@pytest.mark.parametrize(("script", "cause"), REFUSED)
def test_refusals(matrix, script, cause):
    with pytest.raises(InputError, match=cause):
        matrix(script)


def test_clear_looks_only_at_names_that_may_match(matrix, monkeypatch):
    monkeypatch.setattr("exactbisim.readers.matlab.running.effects._MOST_SCANNED", 200)
    script = "A = 1;" + "".join(f"x{k} = 1; y = 1; clear {{0}}\n" for k in range(100))
    assert matrix(script.format("y*")) == ((1,),)
    with pytest.raises(InputError, match="names that clear looks at"):
        matrix(script.format("*y"))
