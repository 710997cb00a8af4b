"""The largest set of grid cells that covers itself, in floats. Cell i along an axis is [i − extent, i − extent + 1]."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array

SAFETY = 1e-7  # of a cell: far above the error of these floats, so that the exact check will agree


@dataclass(frozen=True)
class Grid:
    """Under step i, the box centre ± half has its preimage in back·(centre − digits[i]) ± |back|·(half + errors[i])."""

    extent: Array
    back: Array
    digits: Array
    errors: Array

    def preimages(self, centres: Array, halves: Array, step: int | Array) -> tuple[Array, Array]:
        return (centres - self.digits[step]) @ self.back.T, (halves + self.errors[step]) @ abs(self.back).T

    def cells(self, centres: Array, halves: Array) -> tuple[Array, Array, Array]:
        """The range of cells, end excluded, that holds each box, and whether that lies on the grid."""
        low, high = np.floor(centres - halves - SAFETY) + self.extent, np.ceil(centres + halves + SAFETY) + self.extent
        fits = ((low >= 0) & (high <= 2 * self.extent)).all(axis=1)
        return np.where(fits[:, None], low, 0).astype(int), np.where(fits[:, None], high, 0).astype(int), fits


class CellSet:
    """A set of cells, with a table of sums that counts those in any range."""

    def __init__(self, grid: Grid, alive: Array) -> None:
        self.grid, self.sums = grid, np.pad(alive.astype(np.int32), [(1, 0)] * alive.ndim)
        for axis in range(alive.ndim):
            np.cumsum(self.sums, axis=axis, out=self.sums)

    def count(self, low: Array, high: Array) -> Array:
        total = np.zeros(len(low), int)
        for corner in product((0, 1), repeat=low.shape[1]):
            at = tuple((low if lower else high)[:, axis] for axis, lower in enumerate(corner))
            total += (-1) ** sum(corner) * self.sums[at]
        return total

    def holds(self, centres: Array, halves: Array) -> Array:
        low, high, fits = self.grid.cells(centres, halves)
        return np.asarray(fits & (self.count(low, high) == (high - low).prod(axis=1)))

    def _first_steps(self, corners: Array, budget: Budget) -> Array:
        """For each box, the first step that maps it into the set, or −1. Few boxes try many steps at once."""
        (a, b), first, tried = np.hsplit(corners, 2), np.full(len(corners), -1), 0
        while tried < len(self.grid.digits) and len(due := np.flatnonzero(first < 0)):
            budget.spend(300 + 2 * len(due))
            steps = np.arange(tried, min(tried + 1 + 500 // len(due), len(self.grid.digits)))
            box, step = np.repeat(due, len(steps)), np.tile(steps, len(due))
            good = self.holds(*self.grid.preimages((a + b)[box] / 2, (b - a)[box] / 2, step)).reshape(len(due), -1)
            first[due], tried = np.where(good.any(axis=1), tried + good.argmax(axis=1), -1), tried + len(steps)
        return first

    def boxes(self, budget: Budget) -> dict[int, list[list[int]]]:
        """By step, few boxes that make up half of the set and that each map into it. The checker adds the mirror."""
        grid, found = self.grid, dict[int, list[list[int]]]()
        low, high = np.zeros((1, len(grid.extent)), int), 2 * grid.extent[None]
        high[0, 0] = grid.extent[0]
        while len(low):
            counts, volumes = self.count(low, high), (high - low).prod(axis=1)
            full, left = np.flatnonzero(counts == volumes), (counts > 0) & (volumes > 1)
            corners = np.hstack([low[full] - grid.extent, high[full] - grid.extent])
            steps = self._first_steps(corners, budget)
            for step in sorted(set(steps.tolist()) - {-1}):
                found.setdefault(step, []).extend(corners[steps == step].tolist())
            left[full[steps >= 0]] = False
            low, high = low[left], high[left]
            along = np.arange(len(low)), (high - low).argmax(axis=1)
            lower_high, upper_low = high.copy(), low.copy()
            lower_high[along] = upper_low[along] = (low[along] + high[along]) // 2
            low, high = np.vstack([low, upper_low]), np.vstack([lower_high, high])
        return found


def _erosions(alive: Array, strides: list[int], sizes: list[int]) -> Array:
    """For each shape of sizes[axis] or one more cells a side: whether, starting at each cell, all of it is alive."""
    layers = alive[None]
    for stride, size in zip(strides, sizes):
        length = 1
        while length < size:
            more = min(length, size - length)
            layers = _and_shifted(layers, more * stride)
            length += more
        layers = np.concatenate([layers, _and_shifted(layers, stride)])
    return layers.ravel()


def _and_shifted(layers: Array, shift: int) -> Array:
    result = np.zeros_like(layers)
    if shift < layers.shape[1]:
        np.logical_and(layers[:, :-shift], layers[:, shift:], out=result[:, :-shift])
    return result


def self_covering_cells(grid: Grid, budget: Budget) -> CellSet | None:
    """Remove cells that no step maps into the set, until none is left to remove. By symmetry, half are enough."""
    shape = [int(side) for side in 2 * grid.extent]
    total, strides = int(np.prod(shape)), [int(np.prod(shape[axis + 1 :])) for axis in range(len(shape))]
    axes = np.ix_(*(np.arange(-e, e if axis else 0) + 0.5 for axis, e in enumerate(grid.extent)))
    images = [np.ravel(sum(x * axis for x, axis in zip(row, axes))) for row in grid.back]
    # All steps get the largest error, and a little more safety than `cells` asks, so that shapes are few and sure.
    halves = abs(grid.back) @ (0.5 + grid.errors.max(axis=0)) + 2 * SAFETY
    if (halves >= grid.extent).any():
        return None
    sizes = [int(np.ceil(2 * half)) for half in halves]
    sources, targets = [], []
    for offsets in grid.digits @ grid.back.T:
        budget.spend(50 + total // 50)
        fits = np.ones(total // 2, bool)
        for image, offset, half, extent in zip(images, offsets, halves, grid.extent):
            fits &= abs(image - offset) < extent - half - SAFETY
        source = np.flatnonzero(fits)
        target: Array = np.zeros(len(source))
        for axis, (image, offset) in enumerate(zip(images, offsets)):
            centre = image[source] + (grid.extent[axis] - offset)
            low = np.floor(centre - halves[axis])
            target += low * strides[axis] + (centre + halves[axis] > low + sizes[axis]) * float(total << axis)
        sources.append(source)
        targets.append(target.astype(np.intp))
    source, target = np.concatenate(sources), np.concatenate(targets)
    while len(source):
        budget.spend(50 + len(source) // 50)
        alive = np.zeros(total, bool)
        alive[source] = True
        alive[total // 2 :] = alive[total // 2 - 1 :: -1]
        good = _erosions(alive, strides, sizes).take(target)
        if good.all():
            return CellSet(grid, alive.reshape(shape))
        source, target = source[good], target[good]
    return None
