"""The search against answers that are known in other ways."""

import random
from fractions import Fraction
from itertools import combinations, product

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from exactbisim.api.verify import verify
from exactbisim.budget import Budget
from exactbisim.model.exact import to_column, to_flint, to_matrix
from exactbisim.model.polyhedra import Hull, Inequality, lies_in
from exactbisim.search.polyhedra.feasibility import Feasibility
from exactbisim.search.polyhedra.hull import facets
from exactbisim.search.polyhedra.refutation import empty

STILL = {"A": [[1, 0], [0, 1]], "U": [[0, 0]]}
FAR = {"inequalities": "x1 > 100"}


def union(*members):
    return {"polyhedra": [member if isinstance(member, dict) else {"inequalities": member} for member in members]}


def run(system, *classes):
    return verify({"system": system, "classes": list(classes)}).summary


@pytest.mark.parametrize(("middle", "verdict"), [("1 <= x < 3", "holds"), ("1 < x < 3", "refuted")])
def test_an_image_that_only_two_polyhedra_together_cover(middle, verdict):
    summary = run({"A": [[1]], "U": ["-1/2"]}, union("x < 1", middle))
    assert summary["verdict"] == verdict
    assert verdict == "holds" or summary["refutation"]["images"] == [["1"]]


def test_a_long_chain_of_cases():
    pieces = [f"{i} <= x < {i + 1}" for i in range(40)]
    assert run({"A": [[40]], "U": [0]}, union("x >= 40", *pieces), union("x < 0"))["transitions"] == [[0], [1]]


SQUARE = ["0 < x1 < 1", "0 < x2 < 1"]


@pytest.mark.parametrize(
    ("members", "regular"),
    [
        ([SQUARE, {"vertices": [[0, 0], [1, 0]]}], True),
        ([SQUARE, {"vertices": [[1, 1]]}], True),
        ([SQUARE, ["x1 < 0", "x1 > 0"]], True),
        ([[*SQUARE, "0 <= 0"]], True),
        ([SQUARE, ["1 < x1 < 2", "-1 < x2 < 0"], ["x2 = 0", "0 <= x1 <= 2"]], True),
        ([SQUARE, ["1.001 < x1 < 2", "-1 < x2 < 0"], ["x2 = 0", "0 <= x1 <= 2"]], False),
        ([SQUARE, {"vertices": [[0, 0], [2, 2]], "open": True}], False),
        ([["x1 < 5", "x1 < 0 < x1"], ["x1 = x2", "x1 < 5"]], False),
        ([{"vertices": [[0, 0]], "open": True}], False),
    ],
)
def test_regularity_belongs_to_the_class_and_not_to_its_polyhedra(members, regular):
    summary = run(STILL, FAR, union(*members))
    assert summary["regular"] is regular
    assert regular or summary["irregular"]["class"] == 1


def test_an_empty_class_is_refuted():
    summary = run(STILL, FAR, union(["x1 + x2 < 0", "x1 >= 0", "x2 >= 0"], "0 < 0"))
    assert summary["refutation"] == {"reason": "empty", "classes": [1], "points": []}


def test_the_whole_space_is_invariant_and_overlaps_itself():
    everything = {"inequalities": []}
    assert run(STILL, everything)["verdict"] == "holds"
    assert run(STILL, everything, everything)["refutation"]["reason"] == "overlap"


@pytest.mark.parametrize(("a", "verdict"), [("1/2 - 10^-4500", "holds"), ("1/2 + 10^-4500", "refuted")])
def test_a_difference_far_below_float_resolution(a, verdict):
    assert run({"A": [[a]], "U": [0, 1]}, union("0 < x < 1"), union("1 < x < 2"))["verdict"] == verdict


def test_a_wrong_point_from_the_solver_is_never_reported(monkeypatch):
    monkeypatch.setattr(Feasibility, "multipliers", lambda self, region: None)
    monkeypatch.setattr(Feasibility, "point", lambda self, region: (Fraction(0), Fraction(0)))
    with pytest.raises(RuntimeError, match="not confirmed"):
        run(STILL, FAR, union(SQUARE))


small = st.integers(-2, 2)
pair = st.lists(small, min_size=2, max_size=2)


@given(
    st.lists(st.tuples(pair, small, st.booleans()), min_size=1, max_size=6),
    st.sampled_from([0, Fraction(1, 10**30), Fraction(-1, 10**30)]),
    st.sampled_from([1, 10**20, 10**400]),
    st.sampled_from([1, 11]),
)
def test_there_is_a_point_or_there_are_multipliers_and_never_both(rows, nudge, unit, copies):
    """Eleven copies make the region large enough for floats to be tried, which ties and bad scaling then defeat."""
    region = tuple(Inequality((Fraction(p * unit), Fraction(q)), Fraction(b + nudge), s) for (p, q), b, s in rows)
    region *= copies
    solver = Feasibility(2, Budget(None))
    point, terms = solver.point(region), solver.multipliers(region)
    assert (point is None) != (terms is None)
    assert lies_in(point, [region]) if point else empty([(region,)], 0, [terms]).reason == "empty"


@pytest.mark.parametrize(("shift", "verdict"), [(0, "holds"), (5, "refuted")])
def test_dense_polytopes_in_eight_states_need_no_slow_solver(shift, verdict, monkeypatch):
    draw = random.Random(1)
    H = [[draw.randint(-999, 999) for _ in range(8)] for _ in range(24)]
    A = [[Fraction(draw.randint(-9, 9), 1000) for _ in range(8)] for _ in range(8)]
    monkeypatch.setattr(Feasibility, "_solve", lambda *_: pytest.fail("z3 was asked"))
    polytope = {"H": H + [[-x for x in row] for row in H], "h": [1000] * 48}
    assert run({"A": A, "U": [[shift] * 8]}, polytope)["verdict"] == verdict


@st.composite
def arrangements(draw):
    """The faces of a few lines through the origin, dealt out to classes: such classes often hold."""
    lines = draw(st.sampled_from([[(1, 0)], [(1, 0), (0, 1)], [(1, 1), (1, -1)], [(1, 0), (0, 1), (1, 1)]]))
    faces = list(product("<=>", repeat=len(lines)))
    owners = draw(st.lists(st.sampled_from([0, 0, 0, 1, 1, 2]), min_size=len(faces), max_size=len(faces)))
    classes = [[list(zip(lines, face)) for face, o in zip(faces, owners) if o == owner] for owner in range(2)]
    A = draw(st.sampled_from([[[2, 0], [0, 2]], [[0, 0], [0, 0]], [[1, 0], [0, 0]]]) | st.tuples(pair, pair))
    return (
        A,
        draw(st.just([[0, 0]]) | st.lists(pair, min_size=1, max_size=2, unique_by=tuple)),
        [c for c in classes if c] or [[[]]],
    )


def satisfiable(*formulas):
    solver = z3.SimpleSolver()
    solver.add(*formulas)
    return solver.check() == z3.sat


@given(arrangements())
def test_the_verdict_is_that_of_the_definition_as_one_formula(case):
    A, U, classes = case
    x = z3.Reals("p q")

    def inside(members, y):
        def holds(a, sign):
            height = a[0] * y[0] + a[1] * y[1]
            return {"<": height < 0, "=": height == 0, ">": height > 0}[sign]

        return z3.Or([z3.And([holds(*row) for row in member]) for member in members])

    def sent_into(source, u, target):
        image = [row[0] * x[0] + row[1] * x[1] + shift for row, shift in zip(A, u)]
        return not satisfiable(inside(source, x), z3.Not(inside(target, image)))

    expected = all(satisfiable(inside(c, x)) for c in classes) and all(
        any(sent_into(c, u, d) for d in classes) for c in classes for u in U
    )
    written = [union(*([f"{a}*x1 + {b}*x2 {sign} 0" for (a, b), sign in member] for member in c)) for c in classes]
    assert run({"A": A, "U": U}, *written)["verdict"] == ("holds" if expected else "refuted")


@given(st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=9))
def test_regularity_on_a_grid(cells):
    """Odd coordinates stand for open unit intervals and even ones for points, so the squares are the odd pairs."""

    def side(axis, k):
        return f"{k // 2} < x{axis} < {k // 2 + 1}" if k % 2 else f"x{axis} = {k // 2}"

    squares = [(i, j) for i, j in cells if i % 2 and j % 2]
    expected = all(any(abs(i - p) <= 1 and abs(j - q) <= 1 for p, q in squares) for i, j in cells)
    assert run(STILL, FAR, union(*([side(1, i), side(2, j)] for i, j in sorted(cells))))["regular"] is expected


@st.composite
def point_sets(draw):
    """Points of a small grid, put into ℝⁿ by a map that need not be one to one: flat and degenerate hulls abound."""
    n, dimension = draw(st.integers(1, 4)), draw(st.integers(1, 4))
    rows = draw(st.lists(st.lists(small, min_size=dimension, max_size=dimension), min_size=n, max_size=n))
    points = draw(st.lists(st.lists(small, min_size=dimension, max_size=dimension), min_size=1, max_size=8))
    return tuple(tuple(Fraction(1 + sum(a * x for a, x in zip(row, p)), 3) for row in rows) for p in points)


@given(point_sets(), st.booleans())
def test_facets_describe_exactly_the_hull(points, is_open):
    rows = facets(Hull(points, is_open), lambda: None)
    weights = z3.RealVector("w", len(points))
    x = z3.RealVector("x", len(points[0]))
    mixed = [z3.Sum([w * z3.RealVal(p[i]) for w, p in zip(weights, points)]) == x[i] for i in range(len(x))]
    in_hull = z3.And(z3.Sum(weights) == 1, *(w > 0 if is_open else w >= 0 for w in weights), *mixed)
    heights = [z3.Sum([z3.RealVal(a) * y for a, y in zip(g.a, x)]) - z3.RealVal(g.b) for g in rows]
    described = z3.And([height < 0 if g.strict else height <= 0 for g, height in zip(rows, heights)])
    assert not satisfiable(in_hull, z3.Not(described))
    # The other inclusion: the polyhedron is bounded, its corners are given points, and only facets are strict.
    closed = facets(Hull(points, False), lambda: None)
    assert set(corners(closed)) <= set(points)
    assert [g.strict for g in rows] == [is_open and not all(on(g, p) for p in points) for g in closed]
    assert not satisfiable(described, z3.Or([z3.Or(y > 100, y < -100) for y in x]))


def on(g, point):
    return sum(a * x for a, x in zip(g.a, point)) == g.b


def corners(rows):
    n = len(rows[0].a)
    for chosen in combinations(rows, n):
        matrix = to_flint([g.a for g in chosen])
        if matrix.det():
            point = tuple(x for (x,) in to_matrix(matrix.solve(to_column(g.b for g in chosen))))
            if lies_in(point, [rows]):
                yield point


def test_a_cube_has_two_facets_an_axis_in_whatever_order_it_is_given():
    points = tuple(product((Fraction(0), Fraction(1, 2), Fraction(1)), repeat=4))
    rows = facets(Hull(points, False), lambda: None)
    assert len(rows) == 8
    assert rows == facets(Hull(points[::-1], False), lambda: None)
