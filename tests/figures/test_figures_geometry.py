"""What is drawn is held against exact points, against `locate`, and against sets known by hand."""

import random
from fractions import Fraction as F
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactbisim as eb
from exactbisim.certificate.parse import parse
from exactbisim.figures import cells, series
from exactbisim.figures.frame import AxisScale, plane_of
from exactbisim.figures.scene import scene_of, window_of
from exactbisim.figures.shadows import extremes, shadow
from exactbisim.model.polyhedra import Inequality
from exactbisim.rigorous.simplex import dot, point_in

CROSS = [[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]]
EXAMPLE_4 = {"A": [[0.25, -0.15], [0, 0.1]], "U": CROSS}
TURNING = {"A": [[0.4, -0.4], [0.4, 0.4]], "U": [[0, 0], [1, 0]]}
CUBIC = {"A": [[0.3, 0.2, 0], [-0.2, 0.3, 0.1], [0, 0, 0.2]], "U": [[0, 0, 0], [1, 0, 1], [0, 1, -1]]}
PAPER = {"method": "paper", "transform": [[1, 1], [0, 1]], "gamma": "3/10"}
CASES = {
    "l1": (EXAMPLE_4, PAPER | {"classes": 25}),
    "merged blocks": (EXAMPLE_4, PAPER),
    "quadratic": (EXAMPLE_4, {}),
    "complex T": (TURNING, {"method": "paper"}),
    "deeper blocks": ({"A": [[0.3, 0], [0, 0]], "U": [[0, 0], [1, 0], [0, 1]]}, {"classes": 9}),
    "scaled and far": ({"A": [[0.25, "-0.15e400"], [0, 0.1]], "U": [["1e400", "1e20"], [0, "1e20+1"]]}, {}),
    "many inputs": ({"A": [[0.05, 0], [0.01, 0.05]], "U": [[i, j + 3] for i in range(6) for j in range(6)]}, {}),
    "slow": ({"A": [[0.95, 0], [0, 0.1]], "U": [[0, 0], [1, 1]]}, {}),
    "projected": (CUBIC, {}),
    "line": ({"A": "-1/3", "U": [1, 2]}, {"classes": 4}),
}


def certified(name):
    system, options = CASES[name]
    return eb.certify(eb.System(**system), **options)


def follow(certificate, word, x=None):
    """f_word(x), exactly."""
    system = certificate.cell_system
    x = x or [F(0)] * len(system.A)
    for u in reversed(word):
        x = [dot(a, x) + dot(b, system.U[u]) for a, b in zip(system.A, system.B)]
    return x


def winding(path, point):
    """Matplotlib's own test does not know holes."""
    (x0, y0), (x1, y1) = ((part - point).T for part in (path.vertices[:-1], path.vertices[1:]))
    side, drawn = x0 * y1 - x1 * y0, path.codes[1:] != path.MOVETO
    return (drawn & (y0 <= 0) & (y1 > 0) & (side > 0)).sum() - (drawn & (y0 > 0) & (y1 <= 0) & (side < 0)).sum()


def painted(certificate, plane, drawn, groups):
    scales = window_of(drawn, groups, F(1, 12))

    def place(x):
        values = [float((dot(row, x) - s.low) / (s.high - s.low)) for row, s in zip(plane.rows, scales)]
        return np.array([*values, 0.35][:2])

    return cells.Painting(plane, scene_of(drawn, groups, scales)), scales, place


@pytest.mark.parametrize("limit", [0, cells.MAX_CELLS], ids=["traced", "listed"])
@pytest.mark.parametrize("name", CASES)
def test_each_class_holds_its_exact_points(name, limit, monkeypatch):
    monkeypatch.setattr(cells, "MAX_CELLS", limit)
    result, rng = certified(name), random.Random(1)
    certificate, machine, plane = (
        parse(result.certificate),
        result.bisimulation,
        plane_of(parse(result.certificate), None, None),
    )
    painting, _, place = painted(
        certificate, plane, series.series_of(certificate, plane), cells._groups(certificate)[0]
    )
    length, q = certificate.claim.depth + certificate.claim.refinements, len(machine.inputs)
    for word in [[u] * length for u in range(q)] + [rng.choices(range(q), k=length) for _ in range(20)]:
        state = machine.run(0, [machine.inputs[u] for u in reversed(word)])[-1]
        assert winding(painting.bodies[state], place(follow(certificate, word)))


@pytest.mark.parametrize("name", ["l1", "merged blocks", "quadratic", "complex T", "deeper blocks"])
def test_listed_cells_agree_with_locate_and_outer_bounds_hold_them(name, monkeypatch):
    result, rng = certified(name), random.Random(2)
    certificate, plane = parse(result.certificate), plane_of(parse(result.certificate), None, None)
    last = result.bisimulation.class_count - 1
    listed, scales, _ = painted(certificate, plane, *cells._one_class(certificate, certificate.claim, plane, last))
    monkeypatch.setattr(cells, "MAX_CELLS", 0)
    traced = painted(certificate, plane, *cells._one_class(certificate, certificate.claim, plane, last))[0]
    assert listed.cells.listed and not traced.cells.listed
    answers = []
    for _ in range(120):
        at = np.array([rng.random(), rng.random()])
        point = [s.low + F(t) * (s.high - s.low) for s, t in zip(scales, at)]
        answers.append(result.bisimulation.locate(point) == last)
        assert bool(winding(listed.bodies[0], at)) == answers[-1]
        near = [winding(listed.bodies[0], at + step) for step in 0.005 * np.array([(0, 0), *CROSS[:4]])]
        assert answers[-1] <= bool(winding(traced.bodies[0], at)) <= any(near)
    assert 10 < sum(answers) < 110


def test_outer_bounds_hold_the_corners_of_cells(monkeypatch):
    monkeypatch.setattr(cells, "MAX_CELLS", 0)
    certificate = parse(certified("merged blocks").certificate)
    plane, r = plane_of(certificate, None, None), F(certificate.claim.radius)
    painting, _, place = painted(certificate, plane, series.series_of(certificate, plane), certificate.claim.blocks)
    for second in range(5):
        x, y = follow(certificate, [3, second])
        for dx, dy in ((r, 0), (-r, 0), (r, r), (-r, -r)):
            assert winding(painting.bodies[1], place([x + dx, y + dy]))


def test_a_zoom_on_one_of_a_trillion_classes_holds_its_points():
    result = eb.certify(eb.System(**EXAMPLE_4), classes=10**12)
    certificate, rng, plane = (
        parse(result.certificate),
        random.Random(3),
        plane_of(parse(result.certificate), None, None),
    )
    head = rng.choices(range(5), k=certificate.claim.refinements + 1)
    number = result.bisimulation.locate(follow(certificate, head + [4] * 3))
    painting, scales, place = painted(
        certificate, plane, *cells._one_class(certificate, certificate.claim, plane, number)
    )
    assert scales[1].high - scales[1].low < F(1, 10**16)
    for _ in range(20):
        x = place(follow(certificate, head + rng.choices(range(5), k=40)))
        assert winding(painting.bodies[0], x) and winding(painting.pieces.paths[0], x)


def test_terms_past_the_limit_are_bounded(monkeypatch):
    monkeypatch.setattr(series, "MAX_TERMS", 64)
    certificate = parse(eb.certify(eb.System(A=[[0.999, 0], [0, 0.99]], U=[[0, 0], [1, 1]])).certificate)
    plane = plane_of(certificate, None, None)
    painting, _, place = painted(certificate, plane, series.series_of(certificate, plane), [[[0]], [[1]]])
    assert winding(painting.pieces.paths[1], place([F(1000), F(100)]))
    assert winding(painting.pieces.paths[0], place([F(0), F(0)]))
    assert "Outer bounds of the attractor." in painting.notes(certificate)


def test_a_state_that_no_input_moves_has_no_extent():
    certificate = parse(
        eb.certify(eb.System(A=[[0.6, 0], [0, 0.5]], B=[[1, 0], ["1/3", -1]], U=[[0, 0], [3, 1]])).certificate
    )
    assert series.series_of(certificate, plane_of(certificate, None, None)).unit[1] == 0


def test_gap_projection_parts_what_the_states_do_not():
    certificate = parse(eb.certify(eb.System(A=[[0.99, 0], [0.445, 0.1]], U=[[0, 0], [1, 1]])).certificate)
    for projection, apart in ((None, False), ("gap", True)):
        plane = plane_of(certificate, None, projection)
        painting = painted(certificate, plane, series.series_of(certificate, plane), [[[0]], [[1]]])[0]
        left, right = sorted((path.get_extents() for path in painting.pieces.paths), key=lambda box: box.x0)
        assert (left.x1 < right.x0) == apart


@pytest.mark.parametrize(
    ("low", "high", "label"),
    [
        (F(-1), F(2), "$x$"),
        (F(0), F(3 * 10**9), r"$x\,/\,10^{9}$"),
        (F("-1.23457"), F("-1.23455"), r"$(x+1.23456)\,/\,10^{-5}$"),
        (F(1, 3), F(1, 3) + F(2, 10**500), r"$(x-0.333333\ldots)\,/\,10^{-500}$"),
    ],
)
def test_axis_labels_undo_the_shift_and_the_scale(low, high, label):
    scale = AxisScale.of(low, high)
    assert scale.label("x") == label
    assert 1 <= scale.limits[1] - scale.limits[0] < 10 and abs(scale.limits[0]) < 10


def region(*rows):
    return tuple(Inequality(tuple(map(F, a)), F(b), relation == "<") for *a, relation, b in rows)


def test_emptiness_respects_strict_inequalities():
    assert point_in(region((1, "<", 0), (-1, "<=", 0)), 1) is None
    assert point_in(region((1, "<=", 5), (-1, "<=", -5)), 1) == (5,)
    assert point_in(region((0, "<", 0)), 1) is None
    assert point_in((), 2) is not None


def test_shadows_of_flat_and_unbounded_polyhedra():
    rows = ((F(1), F(0), F(0)), (F(0), F(1), F(0)))
    ray = region((1, 0, -1, "<=", 0), (-1, 0, 1, "<=", 0), (0, 1, 0, "<=", 2), (0, -1, 0, "<=", -2), (0, 0, -1, "<", 0))
    right, _, left, _ = extremes(ray, point_in(ray, 3), rows)
    assert (right, left) == (None, (0, 2))
    segment = ray + region((0, 0, 1, "<=", 10**30))
    assert sorted(shadow(segment, point_in(segment, 3), rows)) == [(0, 2), (10**30, 2)]


@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 3), max_size=5))
def test_shadow_in_the_plane_has_the_vertices_found_by_brute_force(extra):
    rows = [(1, 0, 4), (-1, 0, 4), (0, 1, 4), (0, -1, 4), *extra]
    polygon = region(*((a, b, "<=", c) for a, b, c in rows))
    crossings = {
        (F(c * e - b * f, a * e - b * d), F(a * f - c * d, a * e - b * d))
        for (a, b, c), (d, e, f) in combinations(rows, 2)
        if a * e != b * d
    }
    vertices = {p for p in crossings if all(a * p[0] + b * p[1] <= c for a, b, c in rows)}
    start = point_in(polygon, 2)
    assert (start is None) == (not vertices)
    if start is not None:
        assert set(shadow(polygon, start, ((F(1), F(0)), (F(0), F(1))))) == vertices
