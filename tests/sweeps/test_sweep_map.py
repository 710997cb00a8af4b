"""The map shows each point where it is, in its verdict's colour."""

from fractions import Fraction

import pytest

from exactbisim import System
from exactbisim.sweeps.grid import axes_of, points
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import VERDICTS, PointResult

picture = pytest.importorskip("exactbisim.sweeps.picture", exc_type=ImportError)


def plan_of(*vary, name=None):
    return Plan(System("x*y", U=[0, 1], parameters={"x": 0, "y": 0}, name=name), axes_of(vary))


def test_the_command_draws_whatever_the_system_is_called(cli, solved, scalar, tmp_path):
    scalar.write_text(scalar.read_text().replace('"scalar"', r"'50% of R_1 & #2 $\oops{$ 電'"), "utf-8")
    ran = cli("sweep", scalar, "--vary", "a=0:1:5", "-o", tmp_path / "out", "--json")
    assert (ran.code, ran.json["map"]) == (0, str(tmp_path / "out/map.png"))
    assert (tmp_path / "out/map.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "out/map.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("vary", [("x=0:3.9:40", "y=0:4:5"), ("x=3.9:0:40", "y=4:0:5")])
def test_a_tile_is_drawn_at_its_values(vary):
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    plan, odd = plan_of(*vary), (7, 1)
    results = [PointResult(point, "undecided" if point == odd else "connected") for point in points(plan.axes)]
    figure = picture.figure_of(plan, results)
    (canvas := FigureCanvasAgg(figure)).draw()
    pixels = canvas.buffer_rgba()
    for point in points(plan.axes):
        x, y = figure.axes[0].transData.transform([float(axis.value(i)) for axis, i in zip(plan.axes, point)])
        assert pixels[pixels.shape[0] - int(y), int(x), 0] == (0 if point == odd else 0xE6)


def test_every_point_is_in_one_group_and_no_two_groups_look_alike():
    results = [PointResult((i,), "separated", count) for i, count in enumerate((2, 3, 4, 5, 8, 2**3000))]
    results += [PointResult((i,), verdict) for i, verdict in enumerate(VERDICTS[1:], 6)]
    groups = picture.groups_of(results)
    assert sorted(index for group in groups for index in group.indices[:, 0]) == list(range(12))
    assert len({group.colour for group in groups}) == len({group.marker for group in groups}) == 10
    assert groups[1].label == "separated, 3 to 4 classes"


@pytest.mark.parametrize("vary", ["x=1/2-1e-20:1/2:3", "x=0:1e400:3", "x=0:1e-400:3"])
def test_values_that_floats_cannot_tell_apart_are_drawn_apart(vary):
    plan = plan_of(vary)
    frame = picture.figure_of(plan, [PointResult((i,), "connected") for i in range(3)]).axes[0]
    assert list(map(Fraction, frame.lines[0].get_xdata())) == [0, 1, 2]
    assert frame.get_xlabel().startswith("i, where x = 0")


def test_a_character_that_the_fonts_lack_is_shown_as_in_other_figures():
    figure = picture.figure_of(plan_of("x=0:1:2", name="電 1"), [PointResult((i,), "connected") for i in range(2)])
    assert figure.axes[0].get_title() == "[U+96FB] 1"
