"""The views `classes` and `zoom` for classes that are unions of polyhedra."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path

from exactbisim.certificate.types import Certificate, Polyhedra
from exactbisim.figures.frame import AxisScale, Plane, scales_around, squared
from exactbisim.figures.labels import MAX_TAGS
from exactbisim.figures.outlines import outlines
from exactbisim.figures.panel import TINY, Panel, Tag, add_dots, add_shape, lane, mark, projection_notes, set_axes
from exactbisim.figures.scene import attractor_notes, scene_of, series_in, window_of
from exactbisim.figures.series import Floats
from exactbisim.figures.shadows import Point, extremes, seen, shadow
from exactbisim.figures.style import PALETTE, colour, printable
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.exact import to_column, to_flint, to_matrix
from exactbisim.model.numbers import Matrix, Vector
from exactbisim.model.polyhedra import Inequality, Polyhedron, lies_in
from exactbisim.rigorous.simplex import ZERO, point_in

MARGIN = Fraction(1, 12)
FAR = 10**6  # times the size of what is bounded: corners beyond it stay out of the picture


@dataclass(frozen=True)
class Member:
    """A non-empty polyhedron of class `owner`, a point of it, and its extremes."""

    owner: int
    region: Polyhedron
    point: Vector
    ends: list[Point | None]


def _members(claim: Polyhedra, rows: Matrix) -> list[Member]:
    members = []
    for owner, union in enumerate(claim.classes):
        for region in union:
            point = point_in(region, len(rows[0]))
            if point is not None:
                members.append(Member(owner, region, point, extremes(region, point, rows)))
    return members


def _window(members: Sequence[Member], rows: Matrix) -> tuple[AxisScale, ...]:
    """Round the bounded shadows and the corners of the others, with room to see those go on."""
    points = [end for member in members for end in member.ends if end]
    points += [seen(rows, member.point) for member in members if not any(member.ends)]
    reach = FAR * (1 + max(abs(x) for point in points for x in point))
    wide = [AxisScale.of(-reach, reach)] * 2
    for member in (member for member in members if None in member.ends):
        corners = _corners(member, rows, wide)
        points += [point for point in corners if all(s.low < x < s.high for x, s in zip(point, wide))]
    lows, highs = ([pick(axis) for axis in zip(*points)] for pick in (min, max))
    spans = [high - low for low, high in zip(lows, highs)]
    for j in (0, 1):
        room = spans[j] / 3 or max(max(spans), abs(lows[j])) / 2 or Fraction(1)
        highs[j] += room * any(member.ends[j] is None for member in members)
        lows[j] -= room * any(member.ends[j + 2] is None for member in members)
    return scales_around(lows, highs, MARGIN)


def _corners(member: Member, rows: Matrix, scales: Sequence[AxisScale]) -> list[Point]:
    """Cut off a little outside the axes, so that the cut is not seen."""
    region = member.region
    for row, scale in zip(rows, scales):
        beyond = (scale.high - scale.low) / 50
        region += (
            Inequality(row, scale.high + beyond, False),
            Inequality(tuple(-x for x in row), beyond - scale.low, False),
        )
    return shadow(region, point_in(region, len(rows[0])) or member.point, rows)


def _holds(union: Sequence[Polyhedron], plane: Plane, point: Point) -> bool:
    """Whether a drawn point is in the class. A projection is drawn closed."""
    if plane.is_lossy:
        return True
    x = to_matrix(to_flint(plane.rows).solve(to_column(point[: len(plane.rows)])).transpose())[0]
    return lies_in(x, union)


def _dots(axes: Axes, places: Floats, closed: Sequence[bool], index: int) -> None:
    for (x, y), inside in zip(places, closed):
        face = colour(index, -0.15) if inside else "white"
        look = {"markersize": 3.5, "markeredgewidth": 0.7, "markerfacecolor": face, "zorder": 3 + inside}
        axes.plot(x, y, "o", color=colour(index, -0.15), transform=axes.transAxes)[0].set(**look)


def _paint(axes: Axes, plane: Plane, union: Sequence[Polyhedron], corners: list[Point], xy: Floats, index: int) -> bool:
    """Draw one polyhedron, and say whether some of its boundary is not in the class."""
    if len(corners) <= 2:
        add_shape(axes, Path(xy), fill=False, edgecolor=colour(index), linewidth=2, zorder=2)
        closed = [_holds(union, plane, corner) for corner in corners]
        _dots(axes, xy, closed, index)
        return not all(closed)
    add_shape(axes, Path([*xy, xy[0]], closed=True), facecolor=(*colour(index), 0.35), linewidth=0, zorder=1.1)
    closed = []
    for i, (start, end) in enumerate(zip(corners, [*corners[1:], corners[0]])):
        closed.append(_holds(union, plane, ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)))
        edge = Path(xy[[i, (i + 1) % len(xy)]] if start < end else xy[[(i + 1) % len(xy), i]])
        style = "solid" if closed[-1] else (0, (3, 3))
        add_shape(
            axes,
            edge,
            fill=False,
            edgecolor=colour(index, -0.3),
            linewidth=0.7,
            linestyle=style,
            zorder=1.2 + closed[-1] / 10,
        )
    return not all(closed)


def _attractor(axes: Axes, certificate: Certificate, plane: Plane, scales: Sequence[AxisScale]) -> list[str] | None:
    """Draw it in grey if A is stable and it is about as large as the picture, or smaller. Returns its notes."""
    if certificate.parts and certificate.box:  # the midpoint of the box need not lie among them
        corners = [to_flint(corner) for part in certificate.parts for corner in part.corners]
        mean, n = to_matrix(sum(corners[1:], corners[0]) / len(corners)), len(certificate.box.A)
        box = replace(certificate.box, A=tuple(row[:n] for row in mean), B=tuple(row[n:] for row in mean))
        certificate = replace(certificate, box=box)
    series = series_in(certificate, plane)
    if series is None or (plane.is_line and plane.is_lossy):
        return None
    own = window_of(series, [[()]], MARGIN)
    for j, (mine, given) in enumerate(zip(own, scales[: len(plane.rows)])):
        span = given.high - given.low
        low, high = (mine.low, mine.high) if series.terms[..., j].any() else (series.origin[j],) * 2
        if low < given.low - span or high > given.high + span or high < given.low or low > given.high:
            return None
    scene = scene_of(series, [[()]], scales)
    found = outlines(scene.heads, scene.attractor, plane.is_line)
    path = found.paths[0]
    if plane.is_line:
        path = Path(np.asarray(path.vertices) * [1, 0.08] + [0, 0.08], path.codes)
    low, high = scene.attractor.bounds
    add_shape(axes, path, color="0.45", linewidth=0.4, zorder=1.0)
    if (high - low).max() < TINY and not plane.is_line:
        add_dots(axes, scene.heads[0] + (low + high) / 2, "0.45")
    return attractor_notes(scene, found)


def _tags(name: str, shapes: list[Floats]) -> list[Tag]:
    """For the largest polyhedron of a class, and for the next few if they have room."""
    tags: list[Tag] = []
    for xy in sorted(shapes, key=lambda points: -np.prod(np.ptp(points, axis=0) + 1e-3))[:4]:
        x, y = np.clip(xy.mean(axis=0), 0.02, 0.98)
        tags.append(Tag(name, (x, y), Path([*xy, xy[0]], closed=True), inside=True, optional=bool(tags)))
    return tags


def draw_polyhedra(
    axes: Axes, certificate: Certificate, claim: Polyhedra, plane: Plane, number: int | None, zoom: bool
) -> Panel:
    """All classes, with a box round the class `number` if there is one; or with `zoom`, that class alone."""
    rows = (*plane.rows, (ZERO,) * len(plane.rows[0]))[:2]
    members = _members(claim, rows)
    chosen = [member for member in members if member.owner == number]
    members = chosen if zoom else members
    owners, scales = sorted({member.owner for member in members}), squared(plane, _window(members, rows))
    shape, is_open, tags = set_axes(axes, plane, scales), False, []
    names = [printable(name, 24) or str(i) for i, name in enumerate(claim.names)]
    for place, owner in enumerate(owners):
        union, shapes = [member for member in members if member.owner == owner], []
        for member in union:
            corners = _corners(member, rows, scales)
            xy = np.array([[float((x - s.low) / (s.high - s.low)) for x, s in zip(p, scales)] for p in corners])
            if plane.is_line:
                xy[:, 1] = lane(plane, place, len(owners))[0]
            is_open |= _paint(axes, plane, [other.region for other in union], corners, xy, owner)
            shapes.append(xy)
        tags += _tags(names[owner], shapes) if len(owners) <= MAX_TAGS else []
    if chosen and not zoom:
        mark(axes, plane, scales, _window(chosen, rows))
    drawn = _attractor(axes, certificate, plane, scales)
    key = ["Grey: the attractor."] * (drawn is not None) + [
        "Dashed edges and hollow dots are not in the class."
    ] * is_open
    notes = projection_notes(plane, "classes") + (drawn or [])
    if drawn is not None and certificate.source is not None and has_tolerances(certificate.system):
        notes.append("The attractor is that of one system in the middle of the tolerances.")
    if plane.is_lossy and any(g.strict for member in members for g in member.region):
        notes.append("Open edges are drawn closed.")
    if any(None in member.ends for member in members):
        notes.append("Unbounded classes are cut off at the edge.")
    if zoom:
        return Panel(f"class {number}", shape, " ".join(key), notes, tags)
    key += ["Colours repeat."] * (len(owners) > len(PALETTE))
    title = f"{len(owners)} classes" if len(owners) > 1 else "invariant set"
    return Panel(title, shape, " ".join(key), notes, tags)
