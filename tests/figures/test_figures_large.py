"""Plants with no box, and classes that come from a reduced model."""

from fractions import Fraction

import numpy as np
import pytest
from exports.exported import record
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import rgb_to_hsv

import exactbisim as eb
from exactbisim.certificate.parse import parse
from exactbisim.figures.frame import plane_of
from exactbisim.figures.large import large_series_of
from exactbisim.figures.scene import series_in, window_of
from exactbisim.figures.series import series_of
from exactbisim.figures.style import colour


@pytest.mark.parametrize("name", ["hold", "trace on a subspace", "reduced and refined", "filter", "algebraic"])
def test_every_kind_is_drawn(name):
    (axes,) = eb.plot(record(name)).axes
    assert axes.patches


@pytest.mark.parametrize(("name", "word"), [("room", ()), ("motor", (1, 0)), ("example4-sharp", (3,))])
def test_floats_give_the_terms_of_long_numbers(name, word):
    certificate = parse(record(name))
    plane = plane_of(certificate, None, None)
    exact, floats = series_of(certificate, plane, word), large_series_of(certificate, plane, word)
    assert np.array(floats.origin, float) == pytest.approx(np.array(exact.origin, float))
    terms = [series.terms[:20] * np.array(series.unit, float) for series in (floats, exact)]
    assert terms[0] == pytest.approx(terms[1], abs=1e-9)


@pytest.mark.parametrize(
    ("system", "ends"),
    [
        ({"A": "-0.001", "B": "0.001", "time": "continuous", "dt": "0.001"}, (0, 1)),
        ({"A": "-0.999999", "B": "0.000002"}, (-1, 1)),
        ({"A": "[0 -0.999999; 0.999999 0]", "B": "[0.000004; 0]"}, (-1, 1)),
    ],
)
def test_a_very_slow_plant_is_drawn_at_its_true_size(system, ends, monkeypatch):
    """A million steps matter, and only the first few are all taken. The ends are those of geometric series."""
    for module in ("series", "large"):
        monkeypatch.setattr(f"exactbisim.figures.{module}.MAX_TERMS", 2048)
    result = eb.certify(eb.System(**system, U=[0, 1]))
    certificate = parse(result.certificate)
    (across, _) = window_of(series_in(certificate, plane_of(certificate, None, None)), [[()]], Fraction(1, 1000))
    assert (float(across.low), float(across.high)) == pytest.approx(ends, abs=0.02)
    assert "is an estimate" in eb.plot(result).notes[-1]


def hue_at(figure, x, y):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    column, row = figure.axes[0].transData.transform((x, y)).astype(int)
    return rgb_to_hsv(np.asarray(canvas.buffer_rgba())[::-1][row, column, :3] / 255)[0]


@pytest.mark.parametrize("name", ["reduced", "unbounded"])
def test_a_reduced_class_is_drawn_where_locate_finds_it(name):
    figure, machine = eb.plot(record(name)), eb.load_bisimulation(record(name))
    assert figure.axes[0].get_xlabel() == "$x_{1}$" and ("ellipsoid" in figure.notes[0]) == (name == "reduced")
    for y in (-1.2, 1.2):
        state = machine.locate([Fraction(str(y)), 0])
        assert hue_at(figure, y, 0.46) == pytest.approx(rgb_to_hsv(colour(state))[0], abs=0.03)


def test_in_the_states_a_reduced_model_shows_the_attractor_alone():
    figure = eb.plot(record("reduced"), states=(1, 2))
    assert "only the attractor is drawn" in " ".join(figure.notes)
    low, high = figure.axes[0].get_ylim()  # x₂⁺ = x₂/2 ± 1 fills [−2, 2]
    assert -3 < low < -2 and 2 < high < 3
    with pytest.raises(eb.InputError, match="states: the classes are unbounded"):
        eb.plot(record("unbounded"), states=(1, 2))


def test_a_mode_that_is_no_state_is_drawn_as_y():
    figure = eb.plot(eb.certify(eb.System(A="[1 0; -0.75 0.25]", U=[[0, 0], [0, 1]]), unbounded=True))
    assert figure.axes[0].get_xlabel() == "$y$" and "whose y lies in its set, where y = [" in figure.notes[0]
