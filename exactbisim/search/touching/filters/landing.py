"""The first steps of a link, which bring what is due within the filter's bounds.

A step between two inputs is about twice the largest rounding error, so the queue that it leaves may be too long for
plain rounding. With two levels a channel that is the rule. A beam search then looks for steps that shorten the queue.
"""

from functools import cached_property
from typing import Any

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.rigorous.dynamics import Step
from exactbisim.search.beam import Trail
from exactbisim.search.touching.filters.coordinates import Coordinates, distinct, some_pairs
from exactbisim.search.touching.filters.quantiser import Quantiser
from exactbisim.search.touching.filters.taps import SAFETY, Design, Orbit

WIDTHS = (4, 200)  # of the beam, one after the other
MAX_STEPS = 40


class Landing:
    """Finds first steps for one filter. `failures` counts the differences for which it found none."""

    def __init__(self, coordinates: Coordinates, quantiser: Quantiser, orbit: Orbit, design: Design) -> None:
        self.coordinates, self.quantiser, self.design, self.p = coordinates, quantiser, design, coordinates.size
        self._extents = np.tile(quantiser.extent, len(design.bounds) // self.p)
        # A queue is short if its entries are, and if the state that it stands for is; either alone misleads the beam.
        rows = orbit.white[self.p :][: len(design.bounds)]
        self._state = np.linalg.qr(rows * design.bounds[:, None])[0] / design.bounds[:, None]
        self._known: dict[bytes, list[Step] | None] = {}
        self.failures = 0

    @cached_property
    def _choices(self) -> tuple[Array, Any]:
        """The steps that may follow, which include those beyond the grid, and a tree that finds the nearest."""
        from scipy.spatial import KDTree

        inputs = max(self.coordinates.fibres, key=len)
        steps = np.vstack([self.quantiser.steps, inputs[some_pairs(self.coordinates.points[inputs])]])
        steps = steps[distinct(self.coordinates.of(steps))]
        return steps, KDTree(self.coordinates.of(steps) / self.quantiser.error)

    def steps_after(self, first: Step, budget: Budget) -> list[Step] | None:
        """Steps with one difference share the answer."""
        z = self.coordinates.of(np.array([first]))[0]
        key = (np.round(z / self.quantiser.extent, 13) + 0.0).tobytes()
        if key not in self._known:
            found = (self._beam(z, width, budget) for width in WIDTHS)
            self._known[key] = next((steps for steps in found if steps is not None), None)
            self.failures += self._known[key] is None
        return self._known[key]

    def _moved(self, queues: Array, errors: Array, taps: Array) -> Array:
        """The first block of each queue is served, and the taps spread its error over the later ones."""
        return np.asarray(np.pad(queues[:, self.p :], ((0, 0), (0, self.p))) + errors @ taps)

    def _beam(self, z: Array, width: int, budget: Budget) -> list[Step] | None:
        design, p, trail = self.design, self.p, Trail()
        queues, radius = -z[None] @ design.taps, design.correction[None] + SAFETY * 1e-4 * self._extents
        queues = queues[self._is_absorbed(queues, radius)]
        while len(queues) and len(trail) < MAX_STEPS and (radius < design.bounds).all():
            budget.spend(1000)
            if len(landed := np.flatnonzero((abs(queues) + radius <= design.bounds).all(axis=1))):
                return [tuple(self._choices[0][index].tolist()) for index in trail.path(landed[0])]
            steps, tree = self._choices
            count = min(len(steps), 3 ** min(p, 3) + 2)
            taken = tree.query(queues[:, :p] / self.quantiser.error, range(1, count + 1))[1].ravel()
            parents = np.repeat(np.arange(len(queues)), count)
            errors = queues[parents, :p] - self.coordinates.of(steps[taken])
            allowed = (abs(errors) + radius[:, :p] < design.errors).all(axis=1)
            queues = self._moved(queues[parents], errors, design.taps)
            radius = self._moved(radius, radius[:, :p], abs(design.taps)) + design.correction
            lengths = ((queues @ self._state) ** 2).sum(axis=1) + ((queues / self._extents) ** 2).sum(axis=1)
            queues = queues[trail.keep(lengths, allowed & self._is_absorbed(queues, radius), width, parents, taken)]
        return None

    def _is_absorbed(self, queues: Array, radius: Array) -> Array:
        return np.asarray(((abs(queues) + radius) @ self.design.drift).max(axis=1) < 1 - SAFETY)
