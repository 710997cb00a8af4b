"""A grid of cells with a step for each, so that every point of the grid lies near a difference of two inputs."""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from exactbisim.rigorous.algebra import Array
from exactbisim.search.touching.filters.coordinates import SAME, Coordinates, distinct, level_numbers, some_pairs

MAX_SIDE = 2001  # cells along one axis


@dataclass(frozen=True, eq=False)
class Quantiser:
    """Each point within ±`extent` lies within ±`error` of the step of its cell. The last axis varies fastest."""

    ends: list[Array]
    steps: Array
    extent: Array
    error: Array

    @staticmethod
    def of(ends: list[Array], steps: Array, coordinates: Coordinates) -> "Quantiser":
        """With the ends rounded to seven digits of the narrowest cell."""
        ends = [axis.round(6 - math.floor(math.log10(np.diff(axis).min()))) for axis in ends]
        sides = (np.meshgrid(*(axis[side] for axis in ends), indexing="ij") for side in (slice(-1), slice(1, None)))
        corners = np.array(list(sides)).reshape(2, len(ends), -1).transpose(0, 2, 1)
        error = abs(corners - coordinates.of(steps)).max(axis=(0, 1))
        return Quantiser(ends, steps, np.array([min(-axis[0], axis[-1]) for axis in ends]), error)

    @property
    def resolution(self) -> float:
        """The logarithm of the number of boxes ±error that fill the grid."""
        return float(np.log(self.extent / self.error).sum())


def _ladder(differences: list[float], gap: float, most: int) -> list[int]:
    """From 0, up to `most` times, the farthest difference that is within `gap` of the last."""
    kept = [0]
    while len(kept) <= most and (top := bisect_right(differences, differences[kept[-1]] + gap) - 1) > kept[-1]:
        kept.append(top)
    return kept


def _channel(levels: Array, side: int) -> tuple[Array, Array]:
    """For one channel: the ends of at most `side` cells, and the two levels of each. Their range in gaps is greatest.

    With uneven levels the largest differences may be far apart, and are then better left out.
    """
    pairs = some_pairs(levels[:, None])
    values = levels[pairs[:, 0]] - levels[pairs[:, 1]]
    order = np.argsort(values)[np.count_nonzero(values < -SAME * values.max()) :]
    pairs, values = pairs[order], values[order]

    def merit(kept: list[int]) -> tuple[float, float]:
        return round(values[kept[-1]] / np.diff(values[kept]).max(), 6), values[kept[-1]]

    gaps = np.union1d(np.maximum.accumulate(np.diff(values)), np.geomspace(values[1], values[-1], 24))
    kept = max((_ladder(values.tolist(), gap * (1 + 1e-7), side // 2) for gap in gaps), key=merit)
    chosen = values[kept]
    ends = np.append((chosen[1:] + chosen[:-1]) / 2, chosen[-1] + np.diff(chosen).max() / 2)
    return np.concatenate([-ends[::-1], ends]), np.vstack([pairs[kept[:0:-1], ::-1], pairs[kept]])


def _by_channels(coordinates: Coordinates, table: Array, cells: int) -> Quantiser:
    """For a product, whose input with the levels i, j, … is table[i, j, …]. Each channel is rounded by itself."""
    found = {}
    for done, axis in enumerate(np.argsort(table.shape, kind="stable").tolist()):
        side = min(MAX_SIDE, max(3, int(cells ** (1 / (table.ndim - done)) + 1e-9) - 1 | 1))
        line = np.moveaxis(table, axis, 0).reshape(table.shape[axis], -1)[:, 0]
        found[axis] = _channel(coordinates.points[line, axis], side)
        cells //= len(found[axis][1])
    ends, pairs = zip(*(found[axis] for axis in range(table.ndim)))
    steps = [table[np.ix_(*(channel[:, side] for channel in pairs))].ravel() for side in (0, 1)]
    return Quantiser.of(list(ends), np.column_stack(steps), coordinates)


def _raster(differences: Array, cells: int) -> tuple[float, list[Array]] | None:
    """The width and the centres of about so many equal cells. On a lattice their ends are those of its own cells."""
    tops = abs(differences).max(axis=0)
    width = float(np.exp(np.log(2 * tops).mean() - math.log(cells) / len(tops)))
    is_whole, is_halves = (bool(abs(x - x.round()).max() < 1e-6) for x in (differences, 2 * differences))
    if is_halves:
        width = 0.5 if not is_whole and width < 0.6 else math.ceil(width - 0.1) or 1
    if tops.min() < width or np.prod(2 * tops / width + 2) > 8 * cells:
        return None
    halves = [np.arange(0 if width == round(width) else 0.5, top / width + 1) * width for top in tops]
    return width, [np.union1d(-half, half) for half in halves]


def _by_nearest(coordinates: Coordinates, inputs: Array, cells: int) -> Quantiser | None:
    """For any other set: each cell gets the nearest step, and the grid is cut back to where those are near enough."""
    from scipy.spatial import KDTree

    steps = inputs[some_pairs(coordinates.points[inputs])]
    if (raster := _raster(coordinates.of(steps), cells)) is None:
        return None
    width, centres = raster
    places = np.stack(np.meshgrid(*centres, indexing="ij"), axis=-1)
    distances, nearest = KDTree(coordinates.of(steps)).query(places, p=np.inf, eps=1e-3)  # exact ties are slow
    errors = distances + width / 2  # and then, for each corner in the positive orthant, the worst within ±corner
    for axis, line in enumerate(centres):
        folded = np.maximum(errors, np.flip(errors, axis)).take(np.flatnonzero(line >= 0), axis)
        errors = np.maximum.accumulate(folded, axis)
    halves = [line[line >= 0] for line in centres]
    merit = math.prod(np.maximum(0, (half + width / 2) / errors - 1) for half in np.ix_(*halves))
    if not np.any(merit):
        return None
    corner = np.unravel_index(np.argmax(merit), errors.shape)
    kept = [abs(line) <= half[index] for line, half, index in zip(centres, halves, corner)]
    ends = [np.append(line[mask] - width / 2, line[mask][-1] + width / 2) for line, mask in zip(centres, kept)]
    return Quantiser.of(ends, steps[nearest[np.ix_(*kept)].ravel()], coordinates)


def quantiser_of(coordinates: Coordinates, cells: int, needed: float) -> Quantiser | None:
    """From the inputs of the largest fibre, with about so many cells at most and a resolution above `needed`."""
    inputs = max(coordinates.fibres, key=len)
    inputs = inputs[distinct(coordinates.points[inputs])]
    numbers = tuple(level_numbers(axis) for axis in coordinates.points[inputs].T)
    shape = [int(axis.max()) + 1 for axis in numbers]
    if min(shape) < 2:
        return None
    found: Quantiser | None
    if math.prod(shape) == len(inputs):
        table = np.empty(shape, int)
        table[numbers] = inputs
        found = _by_channels(coordinates, table, cells)
    else:
        # Each axis needs three steps, and boxes use a quarter of a scattered set's differences at best.
        has_enough = 2 * math.log(len(inputs)) >= max(len(shape) * math.log(2.9), needed + math.log(4))
        found = _by_nearest(coordinates, inputs, cells) if has_enough else None
    return found if found and found.resolution > needed else None
