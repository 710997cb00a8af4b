"""Transfer functions and state-space models as other libraries hold them."""

from fractions import Fraction
from types import SimpleNamespace

import control
import numpy as np
import pytest
import sympy
from scipy import signal
from sympy.physics.control import StateSpace, TransferFunction

import exactbisim as eb

s, k = sympy.symbols("s k")
A, B = np.array([[-3.0, -5], [1, 0]]), np.array([[1.0], [0]])
CONTINUOUS = [
    control.tf(6, [1, 3, 5]),
    6 / (control.tf("s") ** 2 + 3 * control.tf("s") + 5),
    control.tf([2, 2], np.polymul([2, 2], [1, 3, 5])),
    control.tf([[[1]], [[1, 0]]], [[[1, 3, 5]], [[2, 6, 10]]]),
    signal.lti(6, [1, 3, 5]),
    signal.TransferFunction([[0, 1], [1, 0]], [1, 3, 5]),
    TransferFunction(6, s**2 + 3 * s + 5, s),
    StateSpace(sympy.Matrix(A), sympy.Matrix(B)),
    SimpleNamespace(A=A, B=B, Ts=0, E=np.eye(2), c=np.zeros((2, 1)), K=np.ones((1, 2)), output_delay=2, delay=None),
]


@pytest.mark.parametrize("model", CONTINUOUS, ids=lambda model: type(model).__name__)
def test_continuous_models(model):
    assert eb.System(model, U=[0, 1], dt=2) == eb.System(A, B, [0, 1], time="continuous", dt=2)
    with pytest.raises(eb.InputError, match="needs its sampling time"):
        eb.System(model, U=[0, 1])
    with pytest.raises(eb.InputError, match="is continuous"):
        eb.System(model, U=[0, 1], time="discrete")


@pytest.mark.parametrize("model", [control.tf(1, [2, -1], 0.1), control.tf(1, [2, -1], True), signal.dlti(1, [2, -1])])
def test_discrete_transfer_functions(model):
    assert eb.System(model, U=[0, 1]) == eb.System("1/2", U=[0, 1])


def test_roots_are_multiplied_out_exactly():
    model = signal.ZerosPolesGain([-0.1], [-0.1, -0.7 + 0.1j, -0.7 - 0.1j], 3)
    assert ((Fraction(-7, 5), Fraction(-1, 2)), (1, 0)) == eb.System(model, U=[0, 1], dt=1).A


def test_outputs_with_other_poles_share_one_state():
    model = control.tf([[[1]], [[1]]], [[[1, 1]], [[1, 3, 2]]])
    assert eb.System(model, U=[0, 1], dt=1).A == ((-3, -2), (1, 0))


@pytest.mark.parametrize("model", [(A, B, [[0, 6]], 0), ([6], [1, 3, 5]), ([], np.roots([1, 3, 5]), 6)])
@pytest.mark.filterwarnings("ignore:Badly conditioned")
def test_the_tuple_from_cont2discrete(model):
    system = eb.System(signal.cont2discrete(model, 0.5), U=[0, 1])
    assert system.time == "discrete"
    assert np.allclose(np.poly(np.array(system.A, dtype=float)), np.poly(np.exp(0.5 * np.roots([1, 3, 5]))))


def test_rows_in_a_tuple_are_still_a_matrix():
    assert len(eb.System(tuple(np.eye(3) / 4), levels=[0]).A) == 3


def test_symbols_become_parameters():
    system = eb.System(TransferFunction(1, s + k, s), U=[0, 1], dt=1, parameters={k: "2 +/- 0.1"})
    assert system.A == (("-k",),)


@pytest.mark.parametrize("step", [{}, {"Ts": 2}])
def test_any_object_with_A_and_B_serves_once_its_time_is_given(step):
    model = SimpleNamespace(A=A, B=B, **step)
    with pytest.raises(eb.InputError, match='say time="discrete"'):
        eb.System(model, U=[0, 1])
    assert eb.System(model, U=[0, 1], time="discrete") == eb.System(A, B, [0, 1])
    assert eb.System(model, U=[0, 1], time="continuous", dt=None if step else 2).dt == 2


def test_an_objects_dt_marks_discrete_time_unless_the_caller_says_otherwise():
    model = SimpleNamespace(A=A, B=B, dt=2)
    assert eb.System(model, U=[0, 1]).time == "discrete"
    assert eb.System(model, U=[0, 1], time="continuous").dt == 2


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (control.tf([1, 0, 0], [1, 1]), "improper"),
        (control.tf([[[1], [1]]], [[[1, 1], [1, 2]]]), "2 inputs"),
        (signal.ZerosPolesGain([], [-1 + 1j], 1), "conjugate"),
        (signal.ZerosPolesGain([], [-1], 0), "numerator is 0"),
        (TransferFunction(sympy.exp(-s), s + 1, s), "delay.*recipes"),
        (SimpleNamespace(A=A, B=B, E=2 * np.eye(2)), "descriptor"),
        (SimpleNamespace(A=A, B=B, E=B), "disturbance.*recipes"),
        (SimpleNamespace(A=A, B=B, K=B), "offset.*recipes"),
        (SimpleNamespace(A=A, B=B, offset=[1, 0]), "offset.*recipes"),
        (SimpleNamespace(A=A, B=B, input_delay=0.3), "delay.*recipes"),
        (SimpleNamespace(num=[1], den=[1, 1], delay=2), "delay.*recipes"),
        (SimpleNamespace(A=A, B=None), "B is None"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(model, cause):
    with pytest.raises(eb.InputError, match=cause):
        eb.System(model, U=[0, 1], time="continuous", dt=1)
