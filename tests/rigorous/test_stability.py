import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactbisim as eb


def verdict(A, **keys):
    n = len(A)
    found = eb.certify(eb.System(A=A, U=[[0] * n], **keys)).verdict
    return "stable" if found == "connected" else found  # one input: the attractor is a point


TURN = [["3/5", "-4/5"], ["4/5", "3/5"]]


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        ([["1 - 1e-30"]], "stable"),
        ([["1 + 1e-30"]], "unstable"),
        ([["-1 - 1e-30"]], "unstable"),
        ([[1]], "marginal"),
        ([[-1]], "marginal"),
        ([[0]], "stable"),
        (TURN, "marginal"),
        ([[f"({x})*(1 - 1e-30)" for x in row] for row in TURN], "stable"),
        ([[f"({x})*(1 + 1e-30)" for x in row] for row in TURN], "unstable"),
        ([[1, 1], [0, 1]], "marginal"),
        ([["1 - 1e-30", 1], [0, "1 - 1e-30"]], "stable"),
        ([[2, 0], [0, "1/2"]], "unstable"),
        ([["1 + 1e-30", 0], [0, "1/(1 + 1e-30)"]], "unstable"),
        ([[1, 0], [0, "1 + 1e-30"]], "unstable"),
        ([[1, 0], [0, "1 - 1e-30"]], "marginal"),
        ([[0, 0, 1], [1, 0, 0], [0, 1, 0]], "marginal"),
    ],
)
def test_the_unit_circle_is_decided_exactly(A, expected):
    assert verdict(A) == expected


Q = sympy.Rational
BLOCKS = [(sympy.Matrix(TURN), 1), (sympy.Matrix([[1]]), 1), (sympy.Matrix([[-1, 1], [0, -1]]), 1)]


@given(
    st.lists(
        st.tuples(st.sampled_from(BLOCKS), st.sampled_from([0, Q(1, 2), 1 - Q(1, 10**30), 1, 1 + Q(1, 10**30), 2])),
        min_size=1,
        max_size=3,
    )
)
def test_known_spectra_in_another_basis(parts):
    A = sympy.diag(*(block * scale for (block, _), scale in parts))
    basis = sympy.Matrix(A.rows, A.rows, lambda i, j: min(i, j) + 1)
    rho = max(scale for _, scale in parts)
    assert verdict((basis * A * basis.inv()).tolist()) == (
        "stable" if rho < 1 else "marginal" if rho == 1 else "unstable"
    )


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        ([["1.2 +/- 0.1"]], "unstable"),
        ([["1.05 +/- 0.1"]], "undecided"),
        ([["0.95 +/- 0.1"]], "undecided"),
        ([["0.85 +/- 0.1"]], "stable"),
        ([["exp(1e-30)"]], "unstable"),
        ([["exp(-1e-30)"]], "stable"),
        ([[1, "sqrt(2)"], [0, "0.5 +/- 0.1"]], "marginal"),
        ([[1, 0], [0, "0.95 +/- 0.1"]], "undecided"),
        ([["cos(1)", "-sin(1)"], ["sin(1)", "cos(1)"]], "undecided"),
        ([["1.1 +/- 0.001", "0.1"], ["0.1", "0.2 +/- 0.001"]], "unstable"),
    ],
)
def test_a_box_is_stable_or_unstable_only_if_all_of_it_is(A, expected):
    assert verdict(A) == expected


def message(**system):
    return eb.certify(eb.System(**system)).summary["message"]


def test_unstable_says_what_is_ruled_out_and_under_which_hypotheses():
    plane = message(A=[[2, 0], [0, "1/2"]], U=[[0, 0], [1, 0]])
    assert all(words in plane for words in ("Theorem 4", "0 ∈ U", "regular", "interior", "bounded", "may exist"))
    line = message(A=2, U=[0, 1])
    assert "Corollary 2" in line
    assert "bounded" not in line
    assert "0 is not an input here" in message(A=2, U=[-1, 1])
    assert "0 is not shown to be an input here" in message(A=2, U=["0.05 +/- 0.1", 1])


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        ([[0, 1], [-1, 0]], "marginal"),
        ([[-1, 1], [1, -1]], "marginal"),
        ([[1, 0], [1, -1]], "unstable"),
        ([["1e-400", 1], [-1, 0]], "unstable"),
        ([["-1e-30", 1], [-1, 0]], "stable"),
    ],
)
def test_a_sampled_rational_plant_is_decided_exactly(A, expected):
    assert verdict(A, time="continuous", dt="0.1") == expected
