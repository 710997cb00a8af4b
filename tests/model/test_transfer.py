import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.signal

import exactbisim as eb
from exactbisim.model.system import definition, with_values


def plant(numerator, denominator, **keys):
    return eb.System(numerator=numerator, denominator=denominator, U=[0, 1], **keys)


@pytest.mark.parametrize(
    ("numerator", "denominator"), [(6, [1, 3, 5]), ([1, 7], [2, 3, 5, 1]), ([3, 1], [4, 1]), ([0, 0, 1], [0, 2, 1])]
)
@pytest.mark.filterwarnings("ignore:Badly conditioned")
def test_the_state_is_that_of_tf2ss(numerator, denominator):
    A, B, _, _ = scipy.signal.tf2ss(numerator, denominator)
    system = plant(numerator, denominator)
    assert system == eb.System(A, B, [0, 1])
    assert "tf2ss" in system.notes[0]


@pytest.mark.parametrize(
    ("pole", "time", "is_stable"),
    [(-1, "continuous", True), (0, "continuous", False), (0, "discrete", True), (-1, "discrete", False)],
)
def test_a_common_factor_is_cancelled_and_an_unstable_one_is_pointed_out(pole, time, is_stable):
    system = plant([1, -pole], np.polymul([1, -pole], [4, 1]), time=time, dt=1)
    assert system == eb.System("-1/4", 1, [0, 1], time=time, dt=1)
    assert f"cancelled, with the pole at {pole}" in system.notes[-1]
    assert ("not stable" not in system.notes[-1]) == is_stable


def test_other_values_cancel_other_factors_also_after_storing():
    system = plant([1, "z"], [1, "a + 2", "2*a"], parameters={"a": 1, "z": 1})
    for copy in (system, eb.System(**definition(system)), pickle.loads(pickle.dumps(system))):
        assert (copy.A, copy.notes) == (((-2,),), system.notes)
        assert with_values(copy, {"z": Fraction(2)}).A == ((-1,),)
        assert with_values(copy, {"z": Fraction(3)}).A == (("-(a + 2)", "-(2*a)"), (1, 0))
        assert "cancelled" not in " ".join(with_values(copy, {"z": Fraction(3)}).notes)


def test_a_tolerance_on_the_leading_coefficient_is_one_unknown():
    system = plant([1, 1], ["2 +/- 0.1", 3, "leading"], parameters={"leading": 1})
    assert system.A[0] == ("-3/leading_", "-leading/leading_")
    assert system.parameters["leading_"] == "2 +/- 0.1"
    assert "no common factor" in system.notes[-1]
    assert eb.System(**definition(system)) == system


def test_a_file_is_certified_and_its_certificate_states_the_matrices(tmp_path):
    path = tmp_path / "lag.toml"
    path.write_text(
        'numerator = "K"\ndenominator = "[B 1]"\nU = [0, 1]\ntime = "continuous"\ndt = 2\n'
        '[parameters]\nK = 3\nB = "1 +/- 5%"\n'
    )
    result = eb.certify(eb.load(path))
    assert result.verdict == "separated"
    assert result.certificate["system"]["source"]["A"] == [["-1/B"]]
    assert "holds the system given" in eb.check(result, eb.load(path))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"numerator": [1, 0, 0]}, "improper"),
        ({"numerator": ["0 +/- 1", 0, 1]}, "improper"),
        ({"numerator": [2, 2]}, "constant gain"),
        ({"numerator": [0]}, "numerator is 0"),
        ({"numerator": None}, "numerator is missing"),
        ({"numerator": "exp(-2*s)"}, "delay.*docs/recipes.md"),
        ({"numerator": [[1], [2]]}, "one list"),
        ({"numerator": ["k"]}, "numerator, coefficient 1: the name 'k'"),
        ({"denominator": [0, 0]}, "denominator is 0"),
        ({"denominator": "s^2 + 1"}, "list the coefficients"),
        ({"denominator": ["1 +/- 1", 1]}, "leading coefficient may be 0"),
        ({"denominator": [1] * 514}, "limit"),
        ({"B": 1}, "in place of A and B"),
        ({"U": [[0, 1], [1, 0], [1, 1]]}, "has one channel"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(eb.InputError, match=cause):
        eb.System(**{"numerator": 1, "denominator": [1, 1], "U": [0, 1]} | keys)
