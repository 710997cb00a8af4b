"""From vertices to inequalities, in integers, by the double description method.

The rows (a, −b) of the inequalities that hold at all points form a cone. Its lines are the equations of the affine
hull, and its extreme rays are the facets. The points are taken in one at a time. Qhull works in floats and fails on
flat input, and the exact libraries need a C compiler, hence this module.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import gcd, lcm
from operator import mul

from exactbisim.model.polyhedra import Hull, Inequality, Polyhedron

Row = tuple[int, ...]
Ray = tuple[Row, int]  # a row, and as bits the points at which it is zero


def facets(hull: Hull, tick: Callable[[], None]) -> Polyhedron:
    """The convex hull of the vertices; if `hull.open`, its interior within its affine hull."""
    size = len(hull.vertices[0]) + 1
    lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    rays: list[Ray] = []
    for index, vertex in enumerate(sorted(set(hull.vertices))):
        tick()
        scale = lcm(*(x.denominator for x in vertex))
        point, bit = (*(int(x * scale) for x in vertex), scale), 1 << index
        pivot = next((line for line in lines if _height(line, point)), None)
        if pivot is None:
            rays = list(_cut(rays, point, bit, size - len(lines), tick))
            continue
        lines.remove(pivot)  # the point leaves the affine hull so far, and this line becomes a ray
        below = pivot if _height(pivot, point) < 0 else _negated(pivot)
        lines = [_through(point, line, below) for line in lines]
        rays = [*((_through(point, row, below), zeros | bit) for row, zeros in rays), (below, bit - 1)]
    # The hull of one point has no facet, and its one ray touches nothing.
    rows = [(row, hull.open) for row, zeros in sorted(rays) if zeros]
    rows += [(row, False) for line in lines for row in (line, _negated(line))]
    return tuple(Inequality(tuple(map(Fraction, row[:-1])), Fraction(-row[-1]), strict) for row, strict in rows)


def _height(row: Row, point: Row) -> int:
    height: int = sum(map(mul, row, point))
    return height


def _negated(row: Row) -> Row:
    return tuple(-x for x in row)


def _through(point: Row, row: Row, below: Row) -> Row:
    """A positive multiple of `row` plus a multiple of `below` that is zero at the point."""
    up, down = _height(row, point), -_height(below, point)
    mixed = [down * x + up * y for x, y in zip(row, below)]
    common = gcd(*mixed)
    return tuple(x // common for x in mixed)


def _cut(rays: list[Ray], point: Row, bit: int, dimension: int, tick: Callable[[], None]) -> Iterator[Ray]:
    """The extreme rays of the part of the cone that is ≤ 0 at the point."""
    heights = [_height(row, point) for row, _ in rays]
    yield from ((row, zeros | bit) for (row, zeros), height in zip(rays, heights) if height == 0)
    kept = [ray for ray, height in zip(rays, heights) if height < 0]
    yield from kept
    for lost, lost_zeros in (ray for ray, height in zip(rays, heights) if height > 0):
        tick()
        for row, zeros in kept:
            shared = zeros & lost_zeros
            # Two rays are adjacent when no third is zero wherever both are.
            if shared.bit_count() >= dimension - 2 and sum(other & shared == shared for _, other in rays) == 2:
                yield _through(point, lost, row), shared | bit
