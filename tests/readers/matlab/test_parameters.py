"""Scalars stay parameters wherever varying them gives what the script would give."""

from fractions import Fraction as F

import pytest

from exactbisim.errors import InputError
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.system import System, resolved, with_values
from exactbisim.readers.load import load_at


def test_a_script_gives_parameters(read):
    script = "%{\nA = 9;\n%}\nR = 2; Ts = 1 -0.9; C = [1 0];\nA = 1 - ...\n R*Ts, U = -1:1;\nA\n"
    system = read(script, time="discrete")
    assert (((F(4, 5),),), ((-1,), (0,), (1,))) == (enclose(system).A, system.U)
    assert system.notes == (
        "A comes from line 5; B is the identity; U comes from line 6",
        "these variables are not used: C",
    )
    assert ((F(1, 2),),) == enclose(read(script, time="discrete", dt="1/4")).A


def test_entries_keep_the_words_of_the_script(read):
    system = read("R = 0.49 +/- 0.01; L = 2e-3; w = (2*pi)/L; A = [-R/L 1./L; 1e-3*w^2 0*(R)]; U = [0 1; L 0];")
    parameters = {"R": "0.49 +/- 0.01", "L": "2e-3", "w": "(2*pi)/L"}
    assert system == System("[-R/L 1./L; 1e-3*w^2 0*(R)]", U="[0 1; L 0]", parameters=parameters)


@pytest.mark.parametrize(
    "script",
    [
        "m = {}; M = [m 1; 1 3]; A = -M\\[2 m; 0 1]*inv(M)';",
        "m = {}; k = 2*m; for i = 1:3, c = k/i; A(i, 4 - i) = c; end",
        "m = {}; x = 1; for i = 1:60, x = (x + m)/(i + 1); end, A = x;",
        "m = {}; s = ss(m*eye(2), [0; 1], 1, 0); [A, B] = ssdata(s);",
        "m = {}; if m < 0, error('m'), end, A = f(m);\nfunction y = f(x)\nk = x^2; y = 1/k;\nend",
    ],
)
def test_varying_a_parameter_is_editing_the_script(read, script):
    varied = with_values(read(script.format(2), time="discrete"), {"m": F(5)})
    assert resolved(varied).A == resolved(read(script.format(5), time="discrete")).A


def test_names(read):
    system = read("p.m = 2; q = struct('k', 3); L = 4;\nL = L/1000;\npi_ = pi; pi = 3; A = p.m*q.k*L*pi*pi_;")
    assert set(system.parameters) == {"p_m", "q_k", "L", "L_line1", "pi_", "pi_line3"}
    assert (system.parameters["L"], system.parameters["pi_"]) == ("L_line1/1000", "pi")
    assert set(read("p.m = 2; A = p.m;", variables={"parameters": "p"}).parameters) == {"m"}


def test_what_decides_the_structure_cannot_be_varied(read):
    system = read("k = 3; m = 1; n = m + 1; h = 1/n; A = k*h*eye(n); t = 0:k;")
    assert dict(system.parameters) == {"k": 3, "h": F(1, 2)}
    assert any(note.endswith("cannot be varied: n") for note in system.notes)


def test_formulas_too_long_become_numbers(read):
    system = read("m = 2; A = inv(m*eye(22) + ones(22));")
    assert (system.A[0][:2], dict(system.parameters)) == ((F(23, 48), F(-1, 48)), {})


def test_large_dense_algebra_is_done_in_numbers(read):
    system = read("m = 2; k = 3; M = m*eye(40) + triu(ones(40)); A = k*(M\\(M*fliplr(M)*M)/M);")
    assert resolved(system).A == resolved(read("A = 3*fliplr(2*eye(40) + triu(ones(40)));")).A
    assert dict(system.parameters) == {"k": 3}


def test_names_left_to_the_caller(read, tmp_path):
    assert ((F(3, 4),),) == resolved(read("A = 1 - dt;", time="discrete", dt="1/4")).A
    options = {"entry": None, "floats": "shortest", "levels": "0"}
    (tmp_path / "t.m").write_text("A = eye(2)/a;")
    assert load_at([{"a": F(2)}], tmp_path / "t.m", **options).A[0] == ("1/a", 0)
    (tmp_path / "t.m").write_text("A = eye(a)/a;")
    with pytest.raises(InputError, match="a decides a size"):
        load_at([{"a": F(2)}], tmp_path / "t.m", **options)


def test_a_sweep_cannot_vary_what_is_put_in_as_a_number(tmp_path):
    (tmp_path / "t.m").write_text("n = 2; A = -eye(n)/n;")
    with pytest.raises(InputError, match="n cannot be varied"):
        load_at([{"n": F(3), "dt": F(1)}], tmp_path / "t.m", entry=None, floats="shortest", U="0 0", time="continuous")


def test_inputs(read):
    assert read("A = 0.5; U = {0, 1};").U == read("A = 0.5; U = (0:1)';").U == ((0,), (1,))
    assert read("A = eye(2); U = [0 1];").U == ((0, 1),)
    assert len(read("A = eye(2); levels = {[0 1], [0 1 2]};").U) == 6
