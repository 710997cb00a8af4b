"""No checker stands behind these verdicts, so each is compared with the characteristic polynomial's."""

from fractions import Fraction

import numpy as np
import pytest
from plants import laplacian, masses, tridiagonal
from scipy.linalg import block_diag

from exactbisim.budget import Budget
from exactbisim.model.exact import to_flint
from exactbisim.rigorous.algebra import quiet_floats
from exactbisim.rigorous.large import verdict as module
from exactbisim.rigorous.large.matrix import StateMatrix
from exactbisim.rigorous.stability import exact_verdict

N = 12


@pytest.fixture(autouse=True)
def no_block_is_small(monkeypatch):
    """So that small matrices take the tests for large ones, and the polynomial is no way out."""
    monkeypatch.setattr(module, "is_quick", lambda A: A.nrows() <= 2)
    monkeypatch.setattr(module, "isolated", lambda *_: None)


def exactly(A):
    return to_flint([[Fraction(str(x)) for x in row] for row in np.asarray(A).tolist()])


def verdict(A, continuous, radius=None):
    with quiet_floats():
        return module.verdict(StateMatrix(exactly(A), radius, continuous), Budget(None))


def mixed(A):
    """In a basis of integers in which each state drives each."""
    T = np.triu(np.ones((len(A), len(A)), int)) @ np.tril(np.ones((len(A), len(A)), int))
    return (exactly(T) * exactly(A) * exactly(T).inv()).tolist()


def stochastic():
    counts = np.random.default_rng(0).integers(1, 9, (N, N)).tolist()
    return [[Fraction(x, sum(row)) for x in row] for row in counts]


SPRINGS, ROD = tridiagonal(N // 2, 1, -2, 1), laplacian(np.ones(N - 1, int))
CASES = [
    (tridiagonal(N, 1, -2, 1), True, "stable"),
    (tridiagonal(N, 1, -1.9, 1), True, "unstable"),
    (ROD, True, "marginal"),
    (mixed(ROD), True, "marginal"),
    (ROD + np.eye(N), True, "unstable"),
    (mixed(block_diag([[0, 2], [-2, 0]], SPRINGS)), True, "marginal"),
    (masses(np.arange(1, 7)[:, None] * SPRINGS, 0 * SPRINGS), True, "marginal"),
    (masses(laplacian(np.ones(5)), laplacian(np.ones(5))), True, "marginal"),
    (masses(tridiagonal(6, 1, -2, -1), 0 * SPRINGS), True, "unstable"),
    (masses(SPRINGS, 1e-9 * np.eye(6)), True, "unstable"),
    (tridiagonal(N, 1, 0, 0), True, "marginal"),
    (stochastic(), False, "marginal"),
    (np.roll(np.eye(N), 1, 0), False, "marginal"),
    (np.roll(np.eye(N), 1, 0) * 0.99, False, "stable"),
    (np.roll(np.eye(N), 1, 0) * 1.01, False, "unstable"),
    (mixed(block_diag([[0.6, 0.8], [-0.8, 0.6]], SPRINGS / 5)), False, "marginal"),
    (mixed(block_diag([[-1]], [[-2]], SPRINGS / 5)), False, "unstable"),
]


@pytest.mark.parametrize("A, continuous, expected", CASES)
def test_each_kind_of_matrix(A, continuous, expected):
    assert verdict(A, continuous) == expected == exact_verdict(exactly(A), continuous, Budget(None))


@pytest.mark.parametrize("kind", ["rod", "discrete rod", "free masses"])
def test_a_mode_that_rounding_has_moved_off_the_edge(kind):
    """Those a hair inside are left to the proof of decay, but must never be called unstable."""
    truths = set()
    for seed in range(8):
        A = laplacian(np.random.default_rng(seed).uniform(0.5, 2, N // 2))
        A = {"rod": A, "discrete rod": np.eye(len(A)) + A / 5, "free masses": masses(A, A)}[kind]
        truths.add(truth := exact_verdict(exactly(A), kind != "discrete rod", Budget(None)))
        assert verdict(A, kind != "discrete rod") in ((truth,) if truth == "unstable" else (truth, None))
    assert truths >= {"stable", "unstable"}


@pytest.mark.parametrize("diagonal, expected", [(-1.5, "unstable"), (-1.94, None), (-2.5, "stable")])
def test_a_box_has_a_verdict_only_if_all_of_it_agrees(diagonal, expected):
    assert verdict(tridiagonal(N, 1, diagonal, 1), True, exactly(np.eye(N) * 0.01)) == expected
