"""The shadow of a polyhedron on a plane, in rationals."""

from fractions import Fraction

from exactbisim.model.numbers import Matrix, Vector
from exactbisim.model.polyhedra import Polyhedron
from exactbisim.rigorous.simplex import Simplex, dot

Point = tuple[Fraction, Fraction]


def seen(rows: Matrix, x: Vector) -> Point:
    return dot(rows[0], x), dot(rows[1], x)


def _farthest(walk: Simplex, rows: Matrix, dx: Fraction | int, dy: Fraction | int) -> Point | None:
    found = walk.maximise([dx * a + dy * b for a, b in zip(*rows)])
    return None if found is None else seen(rows, found)


def extremes(region: Polyhedron, start: Vector, rows: Matrix) -> list[Point | None]:
    """The farthest points of the shadow to the right, top, left and bottom; None where it goes on for ever."""
    walk = Simplex(region, start)
    return [_farthest(walk, rows, dx, dy) for dx, dy in ((1, 0), (0, 1), (-1, 0), (0, -1))]


def shadow(region: Polyhedron, start: Vector, rows: Matrix) -> list[Point]:
    """The corners of the closure of a bounded shadow, anticlockwise: one for a point, two for a segment."""
    walk, corners = Simplex(region, start), list(dict.fromkeys(filter(None, extremes(region, start, rows))))
    index = 0
    while index < len(corners) and len(corners) > 1:
        (x0, y0), (x1, y1) = corners[index], corners[(index + 1) % len(corners)]
        far = _farthest(walk, rows, y1 - y0, x0 - x1)
        if far and (y1 - y0) * (far[0] - x0) + (x0 - x1) * (far[1] - y0) > 0:
            corners.insert(index + 1, far)
        else:
            index += 1
    # The farthest point along an axis can lie within an edge.
    turns = zip([corners[-1], *corners], corners, [*corners[1:], corners[0]])
    proper = [b for a, b, c in turns if (b[0] - a[0]) * (c[1] - a[1]) != (b[1] - a[1]) * (c[0] - a[0])]
    return proper or sorted({min(corners), max(corners)})
