from fractions import Fraction as F

import pytest
from listing import centre, distance, exact

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.stability import spectrum
from exactbisim.search.sharp.nearest import FLOOR, NearestWords


def nearest(A, U, aim=FLOOR / 10):
    dynamics, budget = Dynamics(enclose(eb.System(A=A, U=U))), Budget(None)
    return NearestWords(dynamics, spectrum(dynamics.A, budget).rho, budget).search((0, 1), 100, aim)


def test_pieces_that_meet_come_as_close_as_floats_tell():
    A, U = exact([["0.45", "-0.5"], ["0.5", "0.45"]]), [[0, 0], [1, 0]]
    found = nearest(A, U)
    assert (found.share, found.is_falling) == (FLOOR, False)
    assert distance(*(centre(A, U, word) for word in zip((0, 1), *found.steps))) < F(1, 10**10)


@pytest.mark.parametrize("scale", [1, 10**20])
def test_the_share_is_the_gap_over_the_diameter(scale):
    assert nearest("1/3", [0, scale]).share == pytest.approx(1 / 3, rel=1e-3)


def test_a_gap_across_a_thin_attractor_does_not_look_like_none():
    assert nearest([["0.9", 0], [0, "0.1"]], [[0, 0], [1, "1e-30"]]).share > 0.05


def test_a_slow_mode_leaves_the_words_still_closing_in(monkeypatch):
    monkeypatch.setattr("exactbisim.search.sharp.nearest.MAX_LEVELS", 100)
    assert nearest([["0.97", 0], [0, "0.7"]], [[0, 0], [1, 1]]).is_falling
    assert not nearest([["0.97", 0], [0, "0.1"]], [[0, 0], [1, 1]]).is_falling
