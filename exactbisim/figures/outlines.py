"""Outlines of sets head + Σ_i {terms[i, u]} + body, in coordinates where the picture is the unit square.

Few cells are listed. Otherwise the first terms are listed, the others give way to their convex hull, and the union is
traced on a grid. Each step only enlarges the set.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from contourpy import contour_generator
from matplotlib.path import Path
from scipy import fft, ndimage
from scipy.spatial import ConvexHull

from exactbisim.figures.series import Floats

MAX_CELLS = 1300  # that are drawn one by one
MAX_CENTRES = 1_500_000
GRID = 1800  # pixels across the picture
MAX_PIXELS = 8_000_000  # over all shapes; past it the grid is coarser
SHARP = 4e-3  # an excess below this is thinner than a line


@dataclass(frozen=True)
class MinkowskiSum:
    """Σ_i {terms[i, u]} + the ellipse `rest` + the hull of the ellipses `cell`."""

    terms: Floats
    rest: Floats
    cell: Floats | None = None

    def support(self, directions: Floats, start: int = 0) -> Floats:
        """Of the convex hull, without the terms before `start`."""
        total: Floats = np.linalg.norm(directions @ self.rest, axis=1)
        stride = max(1, 4000 // self.terms.shape[1])
        for i in range(start, len(self.terms), stride):
            total += (self.terms[i : i + stride] @ directions.T).max(axis=1).sum(axis=0)
        if self.cell is not None:
            total += np.linalg.norm(directions @ self.cell, axis=2).max(axis=0)
        return total

    def ends(self, start: int) -> Floats:
        """The lower and the upper corner of the bounding box."""
        return np.array([-self.support(-np.eye(2), start), self.support(np.eye(2), start)])

    @cached_property
    def bounds(self) -> Floats:
        return self.ends(0)

    def hull(self, start: int, pad: float) -> Floats:
        """A polygon round the convex hull, at least `pad` away from it."""
        count = 4 * int(np.clip(2e7 // max(1, self.terms[start:].size), 8, 180))
        angles = np.arange(count) * 2 * np.pi / count
        normals = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        heights = self.support(normals, start) + pad
        along = (np.roll(heights, -1) - heights * np.cos(angles[1])) / np.sin(angles[1])
        corners: Floats = normals * heights[:, None] + normals[:, ::-1] * [-1, 1] * along[:, None]
        return corners


@dataclass(frozen=True)
class Outlines:
    """A path for each head. `listed`: made of the cells themselves. `sharp`: too large by less than can be seen."""

    paths: list[Path]
    listed: bool
    sharp: bool


def polygons(corners: Floats) -> Path:
    """One path from an array of polygons of equal length."""
    closed = np.concatenate([corners, corners[:, :1]], axis=1)
    codes = [Path.MOVETO, *[Path.LINETO] * (corners.shape[1] - 1), Path.CLOSEPOLY]
    return Path(closed.reshape(-1, 2), np.tile(codes, len(corners)))


def area(path: Path) -> float:
    """Polygons that overlap count twice."""
    x, y = np.asarray(path.vertices).T
    return abs(float((x[:-1] * y[1:] - x[1:] * y[:-1])[np.asarray(path.codes)[1:] != Path.MOVETO].sum())) / 2


def _distinct(points: Floats) -> Floats:
    found = np.unique(np.round(points[:, 0], 11) + 1j * np.round(points[:, 1], 11))
    return np.stack([found.real, found.imag], axis=1)


def _add(points: Floats, others: Floats) -> Floats:
    sums: Floats = (points[:, None] + others).reshape(-1, 2)
    return sums


def _expand(whole: MinkowskiSum, limit: int, fine: float) -> tuple[Floats, int, float]:
    """At most `limit` sums of the first terms, the number of those terms, and the extent of the others."""
    extents = np.append(np.cumsum(np.ptp(whole.terms, axis=1)[::-1], axis=0)[::-1].max(axis=1), 0)
    centres, level = np.zeros((1, 2)), 0
    while level < min(len(whole.terms), 256) and extents[level] > fine:
        term = _distinct(whole.terms[level])
        if len(centres) * len(term) > limit:
            break
        centres, level = _add(centres, term), level + 1
        centres = _distinct(centres) if len(centres) < 50_000 else centres
    return centres, level, float(extents[level] + 2 * np.hypot(*whole.rest.T).max())


def _cell(ellipses: Floats, sides: int) -> Floats:
    angles = np.arange(sides) * 2 * np.pi / sides
    points = (ellipses @ np.stack([np.cos(angles), np.sin(angles)])).transpose(0, 2, 1).reshape(-1, 2)
    if not ellipses[:, :, 1].any():
        points = np.concatenate([ellipses[:, :, 0], -ellipses[:, :, 0]] * 2)
    sizes = np.abs(points).max(axis=0)
    if sizes.max() < 1e-9:
        return np.array([[1e-9, 0], [0, 1e-9], [-1e-9, 0], [0, -1e-9]])
    return np.asarray(points[ConvexHull(points / np.where(sizes, sizes, 1), qhull_options="QJ").vertices])


def _bars(lows: Floats, highs: Floats) -> Path:
    """The union of intervals of one length, as rectangles of height 1."""
    lows, highs = np.sort(lows), np.sort(highs)
    gaps = lows[1:] > highs[:-1] + 0.2 / GRID
    lows, highs = lows[np.append(True, gaps)], highs[np.append(gaps, True)]
    xs = np.stack([lows, highs, highs, lows], axis=1)
    return polygons(np.stack([xs, np.broadcast_to([-0.5, -0.5, 0.5, 0.5], xs.shape)], axis=2))


def _stamp(corners: Floats) -> tuple[Floats, Floats]:
    """The grid points in a convex polygon, as a mask, and the place of its first entry."""
    low, high = np.floor(corners.min(axis=0)), np.ceil(corners.max(axis=0))
    xs, ys = np.arange(low[0], high[0] + 1), np.arange(low[1], high[1] + 1)
    half = len(corners) // 2  # the corners start at the right, and go over the top
    top, bottom = corners[:half][::-1], corners[half:]
    above, below = (np.interp(xs, np.maximum.accumulate(side[:, 0]), side[:, 1])[:, None] for side in (top, bottom))
    return ((below <= ys) & (ys <= above)).astype(np.float64), low


def _trace(centres: Floats, stamp: Floats, corner: Floats) -> Path:
    """The boundary of the stamp laid on each centre. In pixels."""
    pixels = np.rint(centres).astype(np.int64)
    low = pixels.min(axis=0)
    mask = np.zeros(pixels.max(axis=0) - low + 1, dtype=np.float32)
    mask[tuple((pixels - low).T)] = 1
    size = [a + b - 1 for a, b in zip(mask.shape, stamp.shape)]
    fast = [fft.next_fast_len(length, real=True) for length in size]
    covered = fft.irfft2(fft.rfft2(mask.astype(np.float64), fast) * fft.rfft2(stamp, fast), fast) > 0.5
    covered = np.pad(covered[: size[0], : size[1]], 3).astype(np.float32)
    # The blur takes the stairs out of the boundary; the maximum keeps every covered pixel inside it.
    field = np.maximum(ndimage.gaussian_filter(covered, 1.0), 0.4 * covered)
    (points,), (codes,) = contour_generator(z=field.T, fill_type="ChunkCombinedCode").filled(0.3, 2)[:2]
    return _thinned(np.asarray(points) + low + corner - 3, np.asarray(codes))


def _thinned(points: Floats, codes: Floats) -> Path:
    """Drop every other vertex where that moves the boundary by next to nothing, a few times over."""
    for _ in range(6):
        chord, side = points[2:] - points[:-2], points[1:-1] - points[:-2]
        area = np.abs(chord[:, 0] * side[:, 1] - chord[:, 1] * side[:, 0])
        drop = np.pad(area < 0.12 * np.hypot(*chord.T), 1) & (codes == Path.LINETO)
        drop[::2] = False
        points, codes = points[~drop], codes[~drop]
    return Path(points, codes.astype(Path.code_type))


def outlines(heads: Sequence[Floats], whole: MinkowskiSum, line: bool, limit: int = MAX_CELLS) -> Outlines:
    """For each array of points in `heads`, the outline of those points + `whole`. Up to `limit` cells are listed."""
    if whole.cell is not None and not line:
        centres, _, excess = _expand(whole, limit // sum(map(len, heads)), 0)
        if not excess and len(centres) * sum(map(len, heads)) <= limit:
            cell = _cell(whole.cell, 160 if len(centres) * len(heads) <= 32 else 48)
            return Outlines([polygons(_add(head, centres)[:, None] + cell) for head in heads], True, True)
    keys = [np.round(head - head[0], 9).tobytes() for head in heads]
    shapes = {key: head - head[0] for key, head in zip(keys, heads)}  # most classes are translates of one another
    centres, level, excess = _expand(whole, MAX_CENTRES // sum(map(len, shapes.values())), 0.5 / GRID)
    if line:
        low, high = (end[0] for end in whole.ends(level))
        places = {key: _add(shape, centres)[:, 0] for key, shape in shapes.items()}
        traced = {key: _bars(xs + low, xs + high) for key, xs in places.items()}
    else:
        low, high = whole.bounds
        room = sum(np.prod(np.ptp(shape, axis=0) + high - low) for shape in shapes.values())
        grid = min(GRID, np.sqrt(MAX_PIXELS / max(room, 1e-9)))
        # Rounding moves a centre by up to 0.71 pixels. The rest of the pad, and the contour, make up for the sampling.
        stamp, corner = _stamp(whole.hull(level, 1.2 / grid) * grid)
        pixels = {key: _trace(_add(shape, centres) * grid, stamp, corner) for key, shape in shapes.items()}
        traced = {key: Path(np.asarray(path.vertices) / grid, path.codes) for key, path in pixels.items()}
        excess += 2 / grid
    paths = [Path(traced[key].vertices + head[0], traced[key].codes) for key, head in zip(keys, heads)]
    return Outlines(paths, line and not excess, excess < SHARP)
