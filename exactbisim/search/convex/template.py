"""A polytope for each word, made of rows from one list, and the least bounds with which they map into each other.

An input sends the polytope of s into that of t if, for each corner and each row g of t, g·A is a sum of rows of s with
weights λ ≥ 0 whose bounds add up to little enough. For fixed weights these conditions are linear in the bounds. So
the weights and the bounds are improved in turn.
"""

import copy
import warnings
from typing import Any

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.cloud import Words
from exactbisim.search.convex.support import FAR, first_bases, multipliers, with_axes

CAP = 1e3  # a new row starts so far out, in widths of the attractor
SLACK = 1e-9  # that each condition leaves for the roundings of floats


class Template:
    """The polytope of word s is rows·x < bounds[s], over the rows that are `present` in it.

    Each row has the length 1 in the cloud's round coordinates. `bases` and `weights` are by source, corner and row.
    """

    def __init__(self, words: Words, budget: Budget) -> None:
        self.words, self.plants, self.budget = words, words.cloud.plants, budget
        n, self.back = self.plants.n, np.linalg.inv(words.cloud.whitening)
        self.rows = with_axes(np.empty((0, n))) @ words.cloud.whitening
        self.bounds = np.full((words.count, 2 * n), FAR)
        self.present = np.zeros(self.bounds.shape, bool)
        self.restart()

    def copy(self) -> "Template":
        other = copy.copy(self)
        for name in ("rows", "bounds", "present", "bases", "box_bases"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def _pulled(self, rows: Array) -> Array:
        """By source, corner and row g: g·A."""
        return np.broadcast_to(pulled := rows @ self.plants.A @ self.back, (self.words.count, *pulled.shape))

    def restart(self) -> None:
        """After rows have changed."""
        self.bases = first_bases(self._pulled(self.rows))
        self._axes = np.tile(np.vstack([self.back, -self.back]), (self.words.count, 1))
        self.box_bases = first_bases(self._axes)

    def add(self, rows: Array, present: Array) -> None:
        """`present` is by word and new row."""
        rows = rows / np.linalg.norm(rows @ self.back, axis=1, keepdims=True)
        self.rows, self.present = np.vstack([self.rows, rows]), np.hstack([self.present, present])
        self.bounds = np.hstack([self.bounds, np.where(present, self.words.heights(rows) + CAP, FAR)])
        self.bases = np.concatenate([self.bases, first_bases(self._pulled(rows))], axis=2)

    def weigh(self) -> None:
        """Find the best weights for the present bounds."""
        count, n, round_rows = self.words.count, self.plants.n, self.rows @ self.back
        needed = self.present[self.words.successors].any(axis=1)
        due = np.nonzero(np.broadcast_to(needed[:, None], self.bases.shape[:3]))
        bases, directions = self.bases[due], self._pulled(self.rows)[due]
        self.weights = np.zeros(self.bases.shape)
        self.weights[due] = multipliers(round_rows, self.bounds, due[0], directions, bases, self.budget)
        self.bases[due] = bases
        owners = np.repeat(np.arange(count), 2 * n)
        self._box_weights = multipliers(round_rows, self.bounds, owners, self._axes, self.box_bases, self.budget)
        self._pushes = self.plants.pushes(self.rows)[self.words.letters[:, 0]]
        self._errors = abs(self.rows) @ self.plants.R[:, :, :n]
        self._places = self.bases + (np.arange(count) * len(self.rows))[:, None, None, None]

    def boxes(self, bounds: Array) -> tuple[Array, Array]:
        """By word, the lower and the upper ends of each state."""
        count, n = self.words.count, self.plants.n
        owners = np.repeat(np.arange(count), 2 * n)[:, None]
        ends = (self._box_weights * bounds[owners, self.box_bases]).sum(axis=1).reshape(count, 2, n)
        return -ends[:, 1], ends[:, 0]

    def sizes(self, bounds: Array) -> Array:
        return np.asarray(abs(np.array(self.boxes(bounds))).max(axis=0))

    def images(self, bounds: Array, sizes: Array) -> tuple[Array, Array, Array]:
        """By target and row: how far the images reach, and the source and the corner that reach so far."""
        self.budget.spend(100 + self.weights.size // 100)
        heights = np.einsum("skrn,skrn->skr", self.weights, bounds.ravel()[self._places])
        heights += (self._errors @ sizes.T).transpose(2, 0, 1)
        # Words that differ only in their newest input have the same sources.
        sources = self.words.sources[: self.words.count // self.plants.q]
        gathered, group = heights[sources], np.arange(self.words.count) % len(sources)
        total = gathered.max(axis=1)[group] + self._pushes
        corner, row = total.argmax(axis=1), np.arange(len(self.rows))
        source = sources[group[:, None], gathered.argmax(axis=1)[group[:, None], corner, row]]
        return total.max(axis=1), source, corner

    def dependence(self, free: Array, source: Array, corner: Array) -> Any:
        """I − Λ, where Λ takes a change of the bounds to the change of the images in the `free` rows."""
        from scipy import sparse

        target, row = np.nonzero(free)
        chosen = source[free], corner[free], row
        own = np.repeat(target * len(self.rows) + row, self.plants.n)
        shape = (free.size, free.size)
        effect = sparse.csc_matrix((self.weights[chosen].ravel(), (own, self._places[chosen].ravel())), shape)
        return sparse.identity(free.size, format="csc") - effect

    def least(self, floor: Array, slack: Array | float = 0, held: Array | None = None) -> Array | None:
        """The least bounds above `floor` that hold the images with `slack`, for the present weights; or None.

        Rows that are `held` keep their bounds. The others rise: each takes the source and the corner that push it
        most, and the linear equations of that choice are solved, until the choice stands.
        """
        from scipy.sparse.linalg import spsolve

        movable = self.present if held is None else self.present & ~held
        bounds, free = np.where(movable, floor, self.bounds), np.zeros(floor.shape, bool)
        sizes = np.zeros((self.words.count, self.plants.n))
        for _ in range(40):
            true_sizes = self.sizes(bounds)
            sizes = np.where(true_sizes > sizes, 1.01 * true_sizes, sizes)
            reach, source, corner = self.images(bounds, sizes)
            tiny = SLACK * (1 + abs(bounds))
            lack = reach + slack + tiny - bounds
            if not (rising := movable & (lack > tiny / 2)).any():
                return bounds
            free |= rising
            self.budget.spend(700 + 20 * int(free.sum()))
            with warnings.catch_warnings(action="ignore"):  # a singular matrix gives NaN, which is seen below
                rise = spsolve(self.dependence(free, source, corner), np.where(free, lack, 0).ravel())
            rise = np.where(free, rise.reshape(floor.shape), 0)
            if not (rise[rising] > 0).all() or not abs(rise).max() < FAR / 100:
                return None
            bounds = bounds + rise
        return None
