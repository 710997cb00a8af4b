import warnings
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.search.decide import Request, Search
from exactbisim.search.obstacles import Obstacle, TooWide

TURN = [["0.3", "0.1"], ["-0.1", "0.3"]]


@pytest.mark.parametrize("options", [{}, {"classes": 4}, {"method": "paper"}])
def test_floats_that_overflow_stay_within_the_search(options, monkeypatch):
    monkeypatch.setattr("exactbisim.search.sharp.classes.MAX_WORDS", 9)
    monkeypatch.setattr("exactbisim.search.sharp.pieces.SETTLING_ROUNDS", 2)
    system = eb.System(A=TURN, U=[[0, 0], ["1e-315", 0], [1, 1]])
    with warnings.catch_warnings(), np.errstate(all="raise"):
        warnings.simplefilter("error")
        assert eb.certify(system, timeout=None, **options).verdict == "separated"


def disturbed(a, bound):
    request = Request(disturbance=fmpq_mat([[bound]]))
    return Search(enclose(eb.System(A=a, U=[0, 1])), request, Budget(None)).run()


def test_cells_leave_room_for_a_disturbance():
    found = disturbed("1/4", fmpq(1, 5))
    cells = found.cells
    reach = cells.norm.gamma * cells.radius + Fraction(1, 4) ** cells.depth + Fraction(1, 5)
    assert reach <= cells.radius <= Fraction(1, 3)
    assert cells.finest is None


def test_a_disturbance_that_fills_the_gap_is_an_obstacle():
    with pytest.raises(TooWide):
        disturbed("1/4", fmpq(1, 3))


def test_a_disturbed_system_is_never_called_connected():
    with pytest.raises(Obstacle):
        disturbed("0.6", fmpq(0))
