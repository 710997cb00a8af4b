"""Noise-shaping filters: each step rounds what is due, and its rounding error is made good by later steps.

What is still due is a queue of N blocks q_i, which stands for the state Σ Aⁱb·q_i. Here it is one row of N·p numbers.
"""

from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from .algebra import Mat, matrix
from .balls import Ball
from .plant import Plant, Step
from .reading import count, fields, items, require, spend


class Filter:
    """The queues within ±`bounds`, from which the steps can go on for ever. Building one checks the rule `filter`."""

    def __init__(self, plant: Plant, value: Any, place: str) -> None:
        given = fields(value, place, "frame basis grid steps taps inverse slack")
        self.plant, self.frame = plant, matrix(given["frame"], f"{place}.frame", None, plant.B.width).T
        self.p = p = self.frame.width
        self.basis = matrix(given["basis"], f"{place}.basis", plant.n, p).T
        self.taps = matrix(given["taps"], f"{place}.taps", None, p).T
        self.length = length = self.taps.width
        require(length % p == 0, "format", f"{place}.taps", f"expected blocks of {p} rows")
        inverse = matrix(given["inverse"], f"{place}.inverse", length, plant.n).T
        slack = matrix([given["slack"]], f"{place}.slack", 1, plant.n)
        require(min(slack.rows[0]) >= 0, "filter", f"{place}.slack", "it is negative")

        powers = [self.basis]  # the rows of (Aⁱb)ᵀ
        spend(0, length // p * plant.A.bits, self.basis.bits, length * plant.n)
        for _ in range(length // p):
            powers.append(powers[-1] @ plant.A.T)
        later = Mat.stacked(powers[1:])
        self.residual = abs(self.basis - self.taps @ later)
        self.drift = abs(Mat.stacked(powers[:-1])) @ plant.A_radius.T
        self.room = slack - slack @ abs(Mat.identity(plant.n) - inverse @ later)
        self.correction = slack @ abs(inverse)

        extent, error, miss = self.rounding(given["grid"], given["steps"], place)
        added, bounds = (error @ abs(self.taps) + self.correction).entries(), extent.entries()
        for index, more in enumerate(added):
            bounds.append(bounds[index] - more)
        require(min(bounds) >= 0, "filter", place, "what falls due can leave the grid")
        self.bounds = Mat.of([bounds[:length]])
        self.require_absorbed(error, miss, self.bounds, "filter", place)
        self.landed: set[tuple[Fraction, ...]] = set()

    def rounding(self, grid: Any, steps: Any, place: str) -> tuple[Mat, Mat, Mat]:
        """Each y within ±extent lies within `error` of some step, which misses its place in the state by `miss`."""
        at = f"{place}.grid"
        ends = [matrix([items(axis, at, least=2)], at).entries() for axis in items(grid, at, self.p)]
        items(steps, f"{place}.steps", count(prod(len(axis) - 1 for axis in ends), at))
        coordinates, misses = self.located(self.plant.steps(steps, f"{place}.steps"))
        lows, highs = (Mat.of(list(product(*sides))) for sides in ([e[:-1] for e in ends], [e[1:] for e in ends]))
        distances = Mat.stacked([abs(lows - coordinates), abs(highs - coordinates)])
        error, miss = (Mat([list(map(max, M.T.rows))], M.den) for M in (distances, misses))
        return Mat.of([[min(-axis[0], axis[-1]) for axis in ends]]), error, miss

    def located(self, steps: list[Step]) -> tuple[Mat, Mat]:
        """For each step its coordinates z, and a bound on |Bu − Bv − bz| over the box."""
        plant, (first, second) = self.plant, zip(*steps)
        channels = range(plant.U.width)
        inputs = plant.U.part(first, channels) - plant.U.part(second, channels)
        radii = plant.U_radius.part(first, channels) + plant.U_radius.part(second, channels)
        radii = Mat([[x * (u != v) for x in row] for row, (u, v) in zip(radii.rows, steps)], radii.den)
        coordinates = inputs @ self.frame
        return coordinates, abs(inputs @ plant.B.T - coordinates @ self.basis) + plant.error(inputs, radii)

    def require_absorbed(self, error: Mat, miss: Mat, queue: Mat, rule: str, place: str) -> None:
        """A change of the taps by at most `correction` makes good all that is not exact."""
        lost = error @ self.residual + miss + queue @ self.drift
        require(lost <= self.room, rule, place, "the slack does not absorb what is inexact")

    def rule_landing(self, steps: list[Step], place: str) -> None:
        """The steps lead from the empty queue to one within the bounds, so they go on for ever with the sum 0."""
        coordinates, misses = self.located(steps)
        known = (*coordinates.entries(), *misses.entries())  # nothing else of the steps is used, and many links agree
        if known in self.landed:
            return
        queue, p = Ball(Mat([[0] * self.length])), self.p
        for index in range(len(steps)):
            error = queue.part([0], range(p)) - Ball(coordinates.row(index))
            moved = Ball(*(Mat([[*M.rows[0][p:], *[0] * p]], M.den) for M in (queue.mid, queue.rad)))
            queue = moved + error @ Ball(self.taps) + Ball(self.correction * 0, self.correction)
            self.require_absorbed(abs(error), misses.row(index), abs(queue), "landing", place)
        require(abs(queue) <= self.bounds, "landing", place, "the queue is not within the filter's bounds")
        self.landed.add(known)
