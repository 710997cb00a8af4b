"""The user's names for axes and inputs."""

import io
from fractions import Fraction

import pytest
from exports.exported import STORED, record
from matplotlib.text import Text

import exactbisim as eb
from exactbisim.figures.frame import AxisScale

HOSTILE = [r"$\oops_", "_50% $a$"]


def texts(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=50)  # which fails on TeX that makes no sense
    return {text.get_text(): text for text in figure.findobj(Text) if text.get_text()}


def test_axes_classes_and_arrows_carry_the_names():
    figure = eb.plot(record("room"), "classes,machine", xlabel="room (°C)", ylabel="wall (°C)", input_names="off, on")
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("room (°C)", "wall (°C)")
    assert {"0: off", "1: on", "off", "on"} <= texts(figure).keys()
    assert not any("$u_" in words for words in texts(figure))


@pytest.mark.parametrize(
    ("system", "classes", "view"),
    [("1/3", 2, "machine"), ("1/3", 4, "machine"), ("1/3", 16, "machine"), ("2/3", None, "classes")],
)
def test_names_stay_text(system, classes, view):
    shown = texts(eb.plot(eb.certify(eb.System(A=system, U=[0, 1]), classes=classes), view, input_names=HOSTILE))
    assert [shown[name].get_parse_math() for name in HOSTILE] == [False, False]


def test_many_inputs_name_the_rows_of_the_map():
    figure = eb.plot(eb.certify(eb.System(A=0.01, U=list(range(12)))), "machine", input_names=[*HOSTILE, *"cdefghijkl"])
    assert [text.get_text() for text in figure.axes[0].get_yticklabels()] == [*HOSTILE, *"cdefghijkl"]
    assert not texts(figure)[HOSTILE[0]].get_parse_math()


def test_a_named_axis_still_undoes_its_shift_and_scale():
    assert AxisScale.of(Fraction("-1.23457"), Fraction("-1.23455")).plain_label("$a-b") == "($a-b + 1.23456) / 10⁻⁵"
    assert not texts(eb.plot(STORED["example4-5"], xlabel=HOSTILE[0]))[HOSTILE[0]].get_parse_math()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--input-names", "a,b"], "there are 2, but the system has 5"),
        (["--input-names", "a,b,,d,e"], "some text for each input"),
        (["--input-names", "a,b,c,d,a"], "the same name"),
        (["--input-names", "a,b,c,d,e", "--view", "zoom"], "show no inputs"),
        (["--xlabel", "a", "--view", "machine"], "belong to"),
        (["--ylabel", "a", "--states", "1"], "only one axis"),
    ],
)
def test_bad_names_are_refused(cli, tmp_path, options, message):
    ran = cli("plot", STORED["example4-5"], "-o", tmp_path / "figure.png", *options)
    assert ran.code == 2 and message in ran.err and not list(tmp_path.iterdir())
