"""Polytopes that close and are apart, made fit to print and to use: few rows, short numbers, and room."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactbisim.budget import SECOND, Budget
from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import Inequality, Polyhedron
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.closing import Gaps
from exactbisim.search.convex.support import FAR
from exactbisim.search.convex.template import Template

PRUNING_EFFORT, GROWING_EFFORT = SECOND, SECOND // 2  # enough for a few states; longer lists are not read anyway
DIGITS = (2, 3, 4, 6, 9, 13)
KEPT = 0.75  # of the gaps, by each of pruning and rounding; four digits are worth more, and need keep only its cube
MOST_ROOM = 0.25  # round the attractor, in widths of it
WIDEST = 1.5  # of a polytope before it grows, likewise


@dataclass(frozen=True)
class Polytopes:
    """By word. The `inner` ones have the same rows and map into each other too, so they show how much room there is."""

    outer: list[Polyhedron]
    inner: list[Polyhedron]


class _Polisher:
    def __init__(self, template: Template, gaps: Gaps, budget: Budget) -> None:
        self.template, self.gaps, self.budget = template, gaps, budget
        self.extent = template.words.cloud.extent
        self.widest = np.maximum(WIDEST * self.extent, 1.1 * self._widths(template, template.bounds).max(axis=0))

    @staticmethod
    def _widths(template: Template, bounds: Array) -> Array:
        low, high = template.boxes(bounds)
        return np.asarray(high - low)

    def _adopts(self, trial: Template, least_gaps: Array) -> bool:
        """A template that was changed, if it closes again with these gaps."""
        floor = trial.words.heights(trial.rows)
        for _ in range(2):
            trial.weigh()
            if (bounds := trial.least(floor)) is None:
                return False
            trial.bounds = bounds
        if (self.gaps.between(trial.bounds) < least_gaps).any():
            return False
        if (self._widths(trial, trial.bounds) > self.widest).any():
            return False
        self.template = trial
        return True

    def prune(self) -> None:
        """Try to do without rows: in halves of ever fewer, the latest first; then in each polytope alone."""
        gaps = self.gaps.between(self.template.bounds)
        least, parting = KEPT * np.minimum(gaps, 4 * gaps.min()), np.zeros(self.template.present.shape, bool)
        parting[self.gaps.low] = parting[self.gaps.high] = True

        def drops(words: slice | int, rows: Array | int) -> bool:
            trial, dropped = self.template.copy(), np.zeros(parting.shape, bool)
            dropped[words, rows] = True
            dropped &= trial.present & ~parting
            trial.present[dropped], trial.bounds[dropped] = False, FAR
            return not dropped.any() or self._adopts(trial, least)

        with self.budget.at_most(PRUNING_EFFORT):
            waiting = [np.flatnonzero(self.template.present.any(axis=0))]
            for rows in waiting:
                if not drops(slice(None), rows) and len(rows) > 1:
                    waiting += np.array_split(rows, 2)[::-1]
            for word, row in np.argwhere(self.template.present)[::-1]:
                drops(word, row)

    def shorten_rows(self) -> list[Vector]:
        """Each row in the units of its weightiest state, with as few digits as will do."""
        rows, gaps = self.template.rows, self.gaps.between(self.template.bounds)
        weights = abs(rows) * self.extent
        lead = abs(rows[np.arange(len(rows)), weights.argmax(axis=1)])
        rows, shares = rows / lead[:, None], weights / weights.max(axis=1, keepdims=True)
        for digits in DIGITS:
            exact = [
                tuple(_rounded(x, digits + math.ceil(math.log10(s))) if s else Fraction(0) for x, s in zip(*both))
                for both in zip(rows, shares)
            ]
            trial, first = self.template.copy(), 2 * len(self.extent)
            short = np.array(exact[first:], float)
            trial.rows[first:] = short / np.linalg.norm(short @ trial.back, axis=1, keepdims=True)
            shift = trial.words.heights(trial.rows) - trial.words.heights(self.template.rows)
            trial.bounds += np.where(trial.present, shift, 0)
            trial.restart()
            if self._adopts(trial, (KEPT if digits < 4 else KEPT**3) * np.minimum(gaps, 4 * gaps.min())):
                return exact
        return [tuple(map(Fraction, row)) for row in self.template.rows]

    def _grown(self, floor: Array, diameter: float, slack: Array | float = 0) -> Array | None:
        bounds = self.template.least(floor, slack)
        if bounds is None or self.gaps.between(bounds).min() < 0:
            return None
        return bounds if self._diameter(bounds) <= diameter else None

    def _diameter(self, bounds: Array) -> float:
        (low, high), owners = self.template.boxes(bounds), self.gaps.classes
        return max(float((high[owners == c].max(axis=0) - low[owners == c].min(axis=0)).sum()) for c in set(owners))

    def room(self, diameter: float) -> Array:
        """By word and row: first the same for all, as much as keeps the classes apart; then more where it is free."""
        template, tight = self.template, self.template.bounds
        most = np.where(template.present, MOST_ROOM * (abs(template.rows) * self.extent).max(axis=1), 0)
        share = 0.0
        for _ in range(2):
            low, high = math.log(share or 1e-12), 0.1
            while high - low > 0.05:
                middle = (low + high) / 2
                low, high = (
                    (low, middle) if self._grown(tight + math.exp(middle) * most, diameter) is None else (middle, high)
                )
            share = min(1.0, math.exp(low))
            if (bounds := self._grown(tight + share * most, diameter)) is not None:
                template.bounds = bounds
                template.weigh()
        room, widest = 0.95 * share * most, self._widths(template, template.bounds) + self.extent / 2
        with self.budget.at_most(GROWING_EFFORT):
            for factor in (16, 4, 2, 1.5):
                for row in np.flatnonzero(template.present.any(axis=0)):
                    more = room.copy()
                    more[:, row] = np.minimum(factor * room[:, row], most[:, row])
                    bounds = self._grown(tight + more, diameter) if (more > room).any() else None
                    if bounds is not None and (self._widths(template, bounds) <= widest).all():
                        room = more
        return np.asarray(room)

    def polytopes(self, diameter: float) -> Polytopes | None:
        self.prune()
        rows, template = self.shorten_rows(), self.template
        tight, before = template.bounds, template.copy()
        if self._diameter(tight) >= diameter:
            diameter = math.inf
        room = self.room(diameter)
        inner = before.least(tight, room * (1 - template.words.cloud.rho) / 100)
        scale = abs(np.array(rows, float)).max(axis=1) / abs(template.rows).max(axis=1)
        size = np.maximum(1.2 * abs(template.bounds), 10 * room) * scale
        for digits in DIGITS:
            # A bound that holds the images with a unit to spare may be rounded down to that unit.
            powers = np.floor(np.log10(np.maximum(size, 1e-300))).astype(int) + 1 - digits
            units = np.where(template.present, 10.0**powers / scale, 0)
            for share in (0.9, 0.5, 0.25)[: 1 if digits < 4 else 3]:
                if (bounds := self._grown(tight + share * room + units, diameter, units)) is not None:
                    outer = [
                        [math.floor(x / 10.0**k) * Fraction(10) ** int(k) for x, k in zip(*both)]
                        for both in zip(np.where(template.present, bounds * scale, 0), powers)
                    ]
                    least = outer if inner is None else (inner * scale).tolist()
                    return Polytopes(*(_exact(rows, ends, template.present) for ends in (outer, least)))
        return None


def _rounded(value: float, digits: int) -> Fraction:
    return Fraction(f"{value:.{digits - 1}e}") if digits > 0 else Fraction(0)


def _exact(rows: list[Vector], bounds: list[list[Fraction]], present: Array) -> list[Polyhedron]:
    return [
        tuple(Inequality(row, Fraction(bound), True) for row, bound, has in zip(rows, own, kept) if has)
        for own, kept in zip(bounds, present)
    ]


def polish(template: Template, gaps: Gaps, diameter: float, budget: Budget) -> Polytopes | None:
    """The classes grow no wider than `diameter`, in the 1-norm, if they are that narrow to begin with."""
    return _Polisher(template, gaps, budget).polytopes(diameter)
