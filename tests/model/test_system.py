"""`System`: what it takes, and what it is as a value."""

import copy
import itertools
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction as F
from pathlib import Path

import control
import flint
import numpy as np
import pytest
import scipy.signal
import scipy.sparse
import sympy

from exactbisim.errors import InputError
from exactbisim.model.enclosure.of_system import enclose, has_tolerances
from exactbisim.model.system import System, definition, is_plain, with_values

A = [[0.25, -0.15], [0.0, 0.1]]
EXACT = ((F(1, 4), F(-3, 20)), (0, F(1, 10)))
U = [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    "given",
    [
        A,
        EXACT,
        "[1/4 -3/20; 0 .1]",
        [[Decimal(str(x)) for x in row] for row in A],
        np.array(A),
        np.array(A, dtype=np.float32),
        np.array(A, dtype=complex),
        np.array(EXACT, dtype=object),
        np.array(A).astype(str),
        scipy.sparse.csr_matrix(A),
        sympy.Matrix(EXACT),
        sympy.Matrix(A),
        flint.fmpq_mat([[5, -3], [0, 2]]) / 20,
    ],
    ids=lambda given: type(given).__name__,
)
def test_every_kind_of_matrix(given):
    assert System(given, U=U) == System(EXACT, flint.fmpz_mat(U), np.array(U))


def test_floats_are_read_as_asked_and_noted():
    shortest, binary = (System(0.1, U=[0, 1], floats=floats) for floats in ("shortest", "binary"))
    assert (shortest.A[0][0], binary.A[0][0]) == (F(1, 10), F(0.1))
    assert "shortest decimals" in shortest.notes[0]
    assert "exact values" in binary.notes[0]
    assert System("0.1", U=[0.0, 1.0]).notes == ()


def test_inputs_in_other_forms():
    square = System(A, U=[[0, 0], [0, 1], [1, 0], [1, 1]])
    assert System(A, levels=[0, 1]) == System(A, levels="0 1; 0 1") == square
    assert System(A, U=itertools.product({1, 0}, repeat=2)) == square
    assert System(A, U=[sympy.Matrix(u) for u in square.U]) == square
    assert System(A, levels=[[5], range(2)]).U == ((5, 0), (5, 1))
    assert System(A, [1, 2], "-1:0.5:0") == System(A, [[1], [2]], [[-1], ["-1/2"], [0]])
    assert System(0, U=[1, 1]).U == ((1,), (1,))


def test_names_are_only_names_and_come_in_any_order():
    names = ["E", "I", "S", "beta", "lambda", "pi", "sin", "γ"]
    chain = {name: f"{after} + 1" for name, after in itertools.pairwise(names)} | {"γ": 0}
    assert ((F(1, 7),),) == enclose(System("1/E + sin(0)", U=[0], parameters=chain)).A


def test_sympy_entries_keep_their_meaning():
    x = sympy.Symbol("x", positive=True)
    given = System(sympy.Matrix([[-sympy.sqrt(3) / x**2 + sympy.pi / 8]]), U=[0], parameters={x: 3, "pi": 1})
    assert enclose(given).A == enclose(System("pi/8 - sqrt(3)/9", U=[0])).A


def test_a_flint_ball_is_a_tolerance():
    box = enclose(System(flint.arb_mat([[flint.arb(0.5, 0.125)]]), U=[0]))
    assert ((F(1, 2),),) == box.A
    assert F(1, 8) <= box.radius.A[0][0] < F(1, 7)


def test_state_space_objects():
    B, C, D = [[0.0], [1.0]], [[1.0, 0.0]], [[0.0]]
    discrete, sampled = System(A, B, [0, 1]), System(A, B, [0, 1], time="continuous", dt=0.1)
    for model in (control.ss(A, B, C, D, 0.1), control.ss(A, B, C, D, True), scipy.signal.dlti(A, B, C, D, dt=0.1)):
        assert System(model, U=[0, 1]) == System(model, U=[0, 1], dt="1/10") == discrete
    assert System(scipy.signal.dlti(A, B, C, D, dt=None), U=[0, 1], dt="0.1") == discrete
    for model in (control.ss(A, B, C, D), scipy.signal.StateSpace(A, B, C, D)):
        assert System(model, U=[0, 1], dt=0.1) == sampled
    assert System(control.ss(A, B, C, D, None), U=[0, 1], time="discrete") == discrete
    theirs, ours = control.c2d(control.ss(A, B, C, D), 0.1), enclose(sampled)
    assert np.allclose(np.hstack([theirs.A, theirs.B]), np.hstack([ours.A, ours.B]).astype(float), rtol=1e-12, atol=0)


ONE = (0.5, 1, 1, 0)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"A": control.ss(*ONE)}, "give dt"),
        ({"A": control.ss(*ONE, None)}, "dt=None"),
        ({"A": control.ss(*ONE, 0.1), "dt": 0.2}, "already sampled"),
        ({"A": control.ss(*ONE, 0.1), "time": "continuous"}, "is discrete"),
        ({"A": control.ss(*ONE, 0.1), "B": [0, 1]}, "B is given twice"),
        ({"A": scipy.signal.dlti(*ONE, dt=None), "time": "continuous", "dt": 1}, "is discrete"),
        ({"dt": np.timedelta64(1, "ns"), "time": "continuous"}, "dt: .* has a unit"),
        ({"U": np.array([0, 1], "timedelta64[ns]")}, "U has a unit"),
        ({"A": control.frd([1, 2], [1, 2])}, "neither A and B nor"),
        ({"dt": 0.1}, "dt is given without time"),
        ({"dt": "1 ± 1", "time": "continuous"}, "positive"),
        ({"dt": 1, "time": "continuous", "parameters": {"dt": 2}}, "both as a key and as a parameter"),
        ({"time": "sampled"}, '"discrete" or "continuous"'),
        ({"floats": "exact"}, '"shortest" or "binary"'),
        ({"name": "\ud800"}, "Unicode"),
        ({"U": None}, "inputs are missing"),
        ({"U": []}, "U is empty"),
        ({"levels": [0, 1]}, "both U and levels"),
        ({"U": [[0, 1, 2]]}, "transposed"),
        ({"A": A, "U": [[0, 1, 2], [0, 1, 2]]}, "transposed"),
        ({"A": A}, "flat list"),
        ({"A": A, "B": [[1], [2], [3]]}, "B has 3 rows but A is 2×2"),
        ({"A": [[1, 2], [3]]}, "ragged"),
        ({"A": [[1, 2], 3]}, "mixes"),
        ({"A": "0,5"}, "decimal comma"),
        ({"B": "0,5"}, "decimal comma"),
        ({"A": np.zeros((1, 1, 1))}, "3 dimensions"),
        ({"A": np.ma.masked_array([[1.0]], [[True]])}, "masked"),
        ({"A": "r", "parameters": {"R": 1}}, "did you mean 'R'"),
        ({"parameters": {"a": "b", "b": "2*c", "c": "a"}}, "cycle: a → b → c → a"),
        ({"parameters": {"a b": 1}}, "not a name"),
        ({"parameters": {"a": "1/b", "b": 0}}, "parameter a: division by zero"),
        ({"parameters": {f"a{k}": f"a{k + 1}*a{k + 1}" for k in range(40)} | {"a40": 3}}, "limit"),
        ({"parameters": {f"a{k}": f"sin(a{k + 1})" for k in range(300)} | {"a300": "1±1"}}, "limit"),
        ({"A": np.zeros((513, 513))}, "limit"),
        ({"A": scipy.sparse.eye(10**5)}, "limit"),
        ({"U": range(10_001)}, "limit"),
        ({"U": itertools.count()}, "limit"),
        ({"A": np.eye(64), "U": None, "levels": [0, 1]}, "limit"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(InputError, match=cause):
        System(**{"A": 0.5, "U": [0, 1]} | keys)


def test_the_limits_leave_room():
    box = enclose(System(np.eye(64) / 2, U=np.arange(64_000).reshape(1000, 64)))
    assert (len(box.A), box.U[-1][-1]) == (64, 63_999)


def test_a_system_is_a_value():
    system = System("-a*1e-4500", U=[0, 0.1, "1e-4500"], name="n", time="continuous", dt=1, parameters={"a": "1±5%"})
    for twin in (pickle.loads(pickle.dumps(system)), copy.deepcopy(system)):
        assert (twin, hash(twin), twin.notes) == (system, hash(system), system.notes)
    assert System(**definition(system), name="n") == system != with_values(system, {"a": F(1)})
    assert repr(system) == "<System 'n': 1 state, 3 inputs, sampled, 1 parameter>"
    with pytest.raises(AttributeError):
        system.A = 1
    with pytest.raises(TypeError):
        system.parameters["a"] = 1


def test_systems_pickled_by_the_first_release_load():
    sampled, floats = pickle.loads((Path(__file__).parent.parent / "frozen" / "systems-v1.pickle").read_bytes())
    keys = {"time": "continuous", "dt": "1/4", "parameters": {"a": "sqrt(2) ± 1%", "B": 3}, "name": "é"}
    assert sampled == System([["-a", 0], [1, "-1e-4500"]], [1, 0], [0, "pi"], **keys)
    assert (floats, floats.notes) == (System(EXACT, U=U), System(A, U=U).notes)


def test_with_values():
    system = System([["x", "-y"], ["y", "1 - dt"]], U=U, time="discrete", dt=1, parameters={"x": "0±1", "y": "2*x"})
    changed = with_values(system, {"x": F(1, 3), "dt": F(1, 4)})
    assert ((F(1, 3), F(-2, 3)), (F(2, 3), F(3, 4))) == enclose(changed).A
    assert (has_tolerances(system), has_tolerances(changed)) == (True, False)
    assert (is_plain(changed), is_plain(System(A, U=U))) == (False, True)
    with pytest.raises(InputError, match="no parameter 'z'; it has dt, x, y"):
        with_values(system, {"z": F(1)})


def test_common_systems_load_no_heavy_library(tmp_path):
    (tmp_path / "s.toml").write_text('A = "-sqrt(3)/2"\nU = [0, "1 +/- 0.1"]\ntime = "continuous"\ndt = 0.1')
    program = (
        "import sys; from exactbisim.readers.load import load;"
        "from exactbisim.model.enclosure.of_system import enclose;"
        "enclose(load('s.toml')); print(*sorted({'sympy', 'scipy', 'flint'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True).strip() == "flint"


def test_a_system_goes_to_sympy_and_back():
    system = System(
        A=[["-E/lambda", "sqrt(3)/2"], [0, "0.4 +/- 0.03"]], U=[[0, "pi"]], parameters={"E": "2^-3", "lambda": "2*E"}
    )
    written = system.to_sympy()
    assert str(written["A"][0, 0].subs(written["parameters"]).subs(written["parameters"])) == "-1/2"
    assert enclose(System(**written)) == enclose(system)
