"""`plot`, as a command and as a function."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Text
from plants import heat

import exactbisim as eb
from exactbisim.figures.plotting import plot
from exactbisim.figures.style import colour

PROOFS = Path(__file__).parents[2] / "proofs"
FIVE, STRIPS = PROOFS / "example4-5.json", PROOFS / "classes" / "example3-strips.cert.json"
EXAMPLE_4 = eb.System(A=[[0.25, -0.15], [0, 0.1]], U=[[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]])
HOSTILE = r"50% of $R_1$ & \foo #2 $ <b>"


def saved(figure, kind="png"):
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=150)
    return stream.getvalue()


def pixels(figure, points):
    image = imread(io.BytesIO(saved(figure)))[::-1, :, :3]
    x, y = (figure.axes[0].transData.transform(points) * 150 / figure.dpi).astype(int).T
    return image[y, x]


def hues(colours):
    return rgb_to_hsv(np.array(colours))[:, 0]


def words(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


@pytest.mark.parametrize("certificate", [FIVE, PROOFS / "classes" / "example4-boxes.cert.json"])
def test_each_class_is_where_locate_finds_it_in_its_colour(certificate):
    machine = eb.load_bisimulation(certificate)
    inside = [(x - 0.15, y + 0.06) for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1), (0, 0))]
    *found, outside = pixels(plot(certificate), [*inside, (1, 1)])
    assert hues(found) == pytest.approx(hues([colour(machine.locate(point)) for point in inside]), abs=0.03)
    assert outside.tolist() == [1, 1, 1]


def test_exact_pictures_have_no_notes_and_labels_do_not_collide():
    figure = plot(PROOFS / "example4-25.json")
    assert isinstance(figure, Figure) and figure.notes == ()
    assert figure.get_suptitle() == "Example 4: 25 classes"
    labels = figure.axes[0].texts
    assert sorted(int(label.get_text()) for label in labels) == list(range(25))
    assert all(a.get_window_extent().count_overlaps([b.get_window_extent() for b in labels]) == 1 for a in labels)


def test_unbounded_polyhedra_and_their_open_edges():
    figure = plot(STRIPS)
    assert figure.notes == ("Unbounded classes are cut off at the edge.",)
    found = pixels(figure, [(-2, 1.5), (2, -1.5), (2, 0.5)])
    assert hues(found) == pytest.approx(hues([colour(0), colour(0), colour(1)]), abs=0.02)
    assert words(figure).count("X1") == 2 and "Dashed" in " ".join(words(figure))
    assert "Dashed" not in " ".join(words(plot(PROOFS / "classes" / "example4-parallelogram.cert.json")))


def test_flat_and_empty_polyhedra_and_hostile_names():
    classes = [
        {
            "name": r"$\oops_",
            "polyhedra": [{"inequalities": ["x1 = 0", "x2 = 0", "x3 = 0"]}, {"inequalities": "9 < x1 < 9"}],
        },
        {"name": "ray 中", "inequalities": ["x1 > 1", "x2 = x1", "x3 = 1"]},
    ]
    found = eb.verify({"system": {"A": [[0] * 3] * 3, "U": [[0] * 3], "name": HOSTILE}, "classes": classes})
    figure = plot(found, ["classes", "zoom", "machine"], class_="ray 中")
    assert {HOSTILE, r"$\oops_", "ray [U+4E2D]", "(b) class 1"} <= set(words(figure))
    assert not any(text.get_parse_math() for text in figure.findobj(Text) if text.get_text() in (HOSTILE, r"$\oops_"))
    assert figure.axes[0].get_xlim()[1] < 9 and "Projection of 3 states" in figure.notes[0]
    assert ElementTree.fromstring(saved(figure, "svg")).tag.endswith("svg")


def test_outer_bounds_and_projections_are_declared_on_the_figure_and_on_standard_error(cli, tmp_path):
    result = eb.certify(eb.System(A=np.diag([0.99, 0.1, 0.2]), U=[[0, 0, 0], [1, 1, 1]]))
    (tmp_path / "c.json").write_text(json.dumps(result.certificate))
    ran = cli("plot", tmp_path / "c.json", "--states", "3,1", "-o", tmp_path / "c.png", "--dpi", 80, "--json")
    assert ran.code == 0 and [f"note: {words}" for words in ran.json["notes"]] == ran.err.splitlines()[:-1]
    assert "onto x3 and x1" in ran.err and "Outer bounds of the classes" in ran.err
    assert "Outer bounds of the classes" in " ".join(words(plot(result, states=2)))


def test_a_trillion_classes():
    figure = plot(eb.certify(EXAMPLE_4, classes=10**12), "classes,zoom,machine", class_=10**12)
    assert "(a) 3,814,697,265,625 classes" in words(figure)
    assert "too many to draw apart" in " ".join(figure.notes) and "shown at 256 of" in figure.notes[-1]


def test_a_box_says_that_its_midpoint_is_drawn():
    for A, said in (("0.25 +/- 0.001", True), ("sqrt(2)/5", False)):
        assert ("midpoint" in " ".join(plot(eb.certify(eb.System(A=A, U=[0, 1]))).notes)) == said


def test_connected_shows_pieces_and_has_no_classes():
    result = eb.certify(eb.System(A=[[0.5, 0], [0, 0.5]], U=[[0, 0], [1, 0], [0, 1]]))
    assert {"connected attractor", "$u_{0}$", "$u_{2}$"} <= set(words(plot(result)))
    for view in ("zoom", "machine", "distances"):
        with pytest.raises(eb.InputError, match="connected"):
            plot(result, view)


def test_machine_has_the_transitions():
    assert len(plot(FIVE, "machine").findobj(FancyArrowPatch)) == 25
    assert len(plot(STRIPS, "machine").findobj(FancyArrowPatch)) == 2
    machine = eb.load_bisimulation(PROOFS / "example4-25.json")
    for line, u in zip(plot(PROOFS / "example4-25.json", "machine").axes[0].lines, machine.inputs, strict=True):
        assert line.get_ydata().tolist() == [machine.step(state, u) for state in range(25)]
    many = eb.certify(eb.System(A=0.01, U=list(range(12))))
    table = [[many.bisimulation.step(state, u) for state in range(12)] for u in range(12)]
    assert plot(many, "machine").axes[0].images[0].get_array().tolist() == table


@pytest.mark.parametrize(
    ("name", "d", "bar"), [("5", [1, 1 / 2, 3 / 8], [20 / 7, 5 / 7, 5 / 28]), ("2", [1, 1], [20 / 7, 5 / 7])]
)
def test_distances_are_those_of_the_certificate(name, d, bar):
    figure = plot(PROOFS / f"example4-{name}.json", "distances")
    lines = figure.axes[0].lines
    assert [10 ** line.get_ydata() for line in lines[:2]] == [pytest.approx(d), pytest.approx(bar)]
    assert lines[2].get_xdata()[0] == len(d) and figure.notes == ()


def test_a_reduced_model_has_no_distances():
    with pytest.raises(eb.InputError, match="decided on a reduced model"):
        plot(eb.certify(heat(70, 1)), "distances")


def test_distances_with_a_complex_transform_a_zero_and_no_time():
    turning = eb.certify(eb.System(A=[[0.4, -0.4], [0.4, 0.4]], U=[[0, 0], [1, 0]]), method="paper")
    assert f"stops at $k$ = {turning.summary['depth']}" in words(plot(turning, "distances"))
    figure = plot(eb.certify(eb.System(A=0, U=[0, 1])), "distances")
    assert figure.axes[0].get_yticklabels()[-1].get_text() == "0" and "not from the paper" in figure.notes[0]
    with pytest.raises(eb.Undecided):
        plot(FIVE, "distances", timeout=0)


def test_bytes_depend_on_neither_the_process_nor_the_user_settings(cli, tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.size: 30\npdf.fonttype: 3\nsavefig.bbox: tight\n")
    script = (
        "import sys; from exactbisim.cli.main import run\n"
        "for kind in 'pdf', 'svg', 'png':\n"
        "    assert run(['plot', sys.argv[1], '--view=classes,machine', '--dpi', '90', '-o', 'there.' + kind]) == 0\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7", "SOURCE_DATE_EPOCH": "5"}
    subprocess.run([sys.executable, "-c", script, FIVE], cwd=tmp_path, env=environment, check=True)
    for kind in ("pdf", "svg", "png"):
        here = tmp_path / f"here.{kind}"
        assert cli("plot", FIVE, "--view", "classes", "--view", "machine", "--dpi", 90, "-o", here).code == 0
        assert here.read_bytes() == (tmp_path / f"there.{kind}").read_bytes()
    pdf = (tmp_path / "here.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_jupyter_gets_an_image_and_settings_are_left_alone():
    before = dict(dict.items(matplotlib.rcParams))
    assert plot(FIVE, title="")._repr_png_()[0].startswith(b"\x89PNG")
    assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--view", "sky"], "view: expected"),
        (["--view", "zoom,zoom"], "only once"),
        (["--class", "5"], "from 0 to 4"),
        (["--class", "-1"], "no class"),
        (["--class", "1/2"], "no class"),
        (["--class", "1", "--view", "machine"], "only the views"),
        (["--states", "0,1"], "from 1 to 2"),
        (["--states", "1,1"], "different"),
        (["--states", "1", "--view", "machine"], "belong to"),
        (["--states", "1", "--projection", "gap"], "only one"),
        (["--projection", "[1 2; 2 4]"], "independent"),
        (["--projection", "[1 2 3]"], "2 columns"),
        (["--width", "nan"], "width"),
        (["-o", "figure.jpg"], ".pdf, .svg or .png"),
        (["-o", "nowhere/figure.png"], "no folder"),
    ],
)
def test_bad_options_are_refused(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    ran = cli("plot", FIVE, "-o", "figure.png", *options)
    assert ran.code == 2 and message in ran.err and not list(tmp_path.iterdir())


def test_only_accepted_certificates_are_drawn(cli, tmp_path):
    (tmp_path / "c.json").write_text(FIVE.read_text().replace('"3/32"', '"3/2"'))
    ran = cli("plot", tmp_path / "c.json", "-o", tmp_path / "c.svg")
    assert ran.code == 1 and "rejected" in ran.err and not (tmp_path / "c.svg").exists()
    with pytest.raises(eb.InputError, match="'unstable', which has no certificate"):
        plot(eb.certify(eb.System(A=2, U=[0, 1])))
    with pytest.raises(eb.InputError, match="not System"):
        plot(EXAMPLE_4)


def test_without_matplotlib(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ran = cli("plot", FIVE, "-o", tmp_path / "c.png")
    assert ran.code == 2 and "pip install 'exactbisim[plot]'" in ran.err


def test_a_long_title_and_the_notes_stay_on_a_narrow_sheet():
    pile = eb.certify(eb.System(A=[[0.9, 0], [0, 0.9]], U=[[i, j] for i in range(5) for j in range(4)]))
    figure = plot(pile, title="A title that goes on and on. " * 4, width=2)
    assert "Of the 20 rims, one in 2 is drawn." in figure.notes
    for text in figure.texts:
        assert figure.bbox.count_contains(text.get_window_extent().corners()) == 4
        assert not text.get_window_extent().overlaps(figure.axes[0].get_window_extent())


@pytest.mark.parametrize(("relation", "says"), [("<", True), ("<=", False)])
def test_a_projection_says_that_it_closes_open_edges(relation, says):
    system = {"A": np.eye(3), "U": [[0, 0, 0]]}
    result = eb.verify({"system": system, "classes": [{"inequalities": f"0 {relation} x1 {relation} 1"}]})
    assert ("Open edges are drawn closed." in plot(result).notes) == says
