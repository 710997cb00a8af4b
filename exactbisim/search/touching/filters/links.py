"""Tries filters on the likely coordinates and channels, and joins neighbouring inputs with those that work."""

import math
from collections.abc import Iterator

import numpy as np
from flint import fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.links import Link
from exactbisim.rigorous.algebra import Array, leading_columns, log2, part, pivots
from exactbisim.rigorous.dynamics import Dynamics, Step
from exactbisim.search.groups import Groups
from exactbisim.search.touching.filters.coordinates import Coordinates, coordinate_systems
from exactbisim.search.touching.filters.landing import Landing
from exactbisim.search.touching.filters.quantiser import Quantiser, quantiser_of
from exactbisim.search.touching.filters.taps import Designer, Orbit, least_taps

CELLS = (1000, 20_000)  # a small grid makes a short certificate, and mostly has levels enough
EASY_AXES, MAX_AXES = 6, 8  # even two levels a channel take 3⁶ and 3⁸ cells
MAX_PROGRAMS = 40
MAX_FAILURES = 20  # different first steps for which one filter finds no landing


def _axis_sets(size: int) -> Iterator[tuple[int, list[int]]]:
    """Runs of neighbouring axes, each with its turn.

    As many as make a small grid go first, and then more. Fewer come last: a channel whose pieces are apart must be
    left out.
    """
    easy = min(size, EASY_AXES)
    for turn, count in enumerate([*range(easy, min(size, MAX_AXES) + 1), *range(easy - 1, 0, -1)]):
        for start in range(size if count < size else 1):
            yield turn, sorted((start + i) % size for i in range(count))


def _neighbours(points: Array, inputs: Array, touching: Groups) -> Iterator[Step]:
    """Pairs that may join these inputs, without a look at every pair.

    First each with its nearest, the closest first. Then, for inputs that lie in clusters, each group with the nearest
    input outside it, for as long as the caller joins any.
    """
    from scipy.spatial import KDTree

    points, count = points[inputs], min(len(inputs), 3 ** min(points.shape[1], 3))
    distances, nearest = KDTree(points).query(points, range(1, count + 1))
    for index in np.argsort(distances.round(9), axis=None, kind="stable").tolist():
        yield int(inputs[index // count]), int(inputs[nearest.flat[index]])
    groups = 0
    while groups != touching.count:
        groups = touching.count
        labels = np.array(touching.labels())[inputs]
        for inside in (labels == label for label in np.unique(labels)[1:]):
            distances, nearest = KDTree(points[~inside]).query(points[inside])
            yield int(inputs[inside][distances.argmin()]), int(inputs[~inside][nearest[distances.argmin()]])


class FilterSearch:
    """`touching` is the caller's, who joins the inputs of each link before asking for the next."""

    def __init__(self, dynamics: Dynamics, touching: Groups, budget: Budget) -> None:
        self.dynamics, self.touching, self.budget = dynamics, touching, budget
        self._programs = 0

    def links(self) -> Iterator[Link]:
        systems = coordinate_systems(self.dynamics)
        candidates = [(turn, whole, axes) for whole in systems for turn, axes in _axis_sets(whole.size)]
        for _, whole, axes in sorted(candidates, key=lambda candidate: candidate[0]):
            self.budget.tick()
            if self.touching.count == 1 or self._programs >= MAX_PROGRAMS:
                return
            yield from self._links_along(whole.along(axes))

    def _open_fibres(self, coordinates: Coordinates) -> list[Array]:
        labels = np.array(self.touching.labels())
        return [fibre for fibre in coordinates.fibres if np.ptp(labels[fibre])]

    def _links_along(self, coordinates: Coordinates) -> Iterator[Link]:
        fibre = max(coordinates.fibres, key=len)
        if len(fibre) <= coordinates.size or not self._open_fibres(coordinates):
            return
        offsets = coordinates.points[fibre] - coordinates.points[fibre[0]]
        span = self.dynamics.invariant_span([(u, int(fibre[0])) for u in fibre[leading_columns(offsets.T)].tolist()])
        # A shrinks each volume in the span, and the steps must make up for that. Most systems end here.
        shrink = abs(part(self.dynamics.A * span.transpose(), pivots(span), None).det()) if span.nrows() else 0
        if shrink * len(fibre) ** 2 < 1:
            return
        needed = -log2(shrink) * math.log(2)
        for cells in CELLS:
            if self._open_fibres(coordinates) and (quantiser := quantiser_of(coordinates, cells, needed)):
                needed = quantiser.resolution + 0.01  # a larger grid is worth a try only if it is finer
                if landing := self._landing(coordinates, quantiser, span):
                    for fibre in self._open_fibres(coordinates):
                        yield from self._joined(fibre, landing)

    def _joined(self, fibre: Array, landing: Landing) -> Iterator[Link]:
        for pair in _neighbours(landing.coordinates.points / landing.quantiser.error, fibre, self.touching):
            if self.touching.count == 1 or landing.failures >= MAX_FAILURES:
                return
            first = min(pair), max(pair)
            if not self.touching.together(*first) and (steps := landing.steps_after(first, self.budget)) is not None:
                yield Link("filter", (first, *steps), filter=landing.design.filter)

    def _landing(self, coordinates: Coordinates, quantiser: Quantiser, span: fmpq_mat) -> Landing | None:
        """A filter for this quantiser in this invariant subspace, if there is one."""
        dynamics, states = self.dynamics, pivots(span)
        is_askew = sum(map(bool, span.entries())) > len(states)
        shortest = max(24, 3 * len(states) // coordinates.size)
        for length in (shortest, 4 * shortest):
            if (orbit := Orbit.of(dynamics, coordinates.basis, states, length, self.budget)) is None:
                return None
            self._programs += 1
            taps, share = least_taps(orbit, quantiser, self.budget)
            if share < 1:
                designer = Designer(dynamics, coordinates, quantiser, orbit, taps)
                if design := designer.exact() if is_askew else designer.rounded():
                    return Landing(coordinates, quantiser, orbit, design)
            if not taps[:, -coordinates.size * length // 4 :].any():  # more taps help only where the last are in use
                return None
        return None
