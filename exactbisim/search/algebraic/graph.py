"""The graph of partial differences of a lifted system.

The pieces of u and v meet when Bu − Bv + Σ_{i≥1} Aⁱδ_i = 0 for some differences δ_i of inputs. A node at level j is the
sum x of the first j terms, and is alive only if the other terms may still cancel it. From the last level on, each sum
is multiplied by A⁻¹ to stay at that level. So a cycle is a pair of words that repeat for ever and reach one point.

Nodes are exact, and floats only choose which to look at. They are generous, since a node that just touches the hull
of the other terms is the very one that is sought. One that lies slightly outside moves away with each step.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.rigorous.algebra import Array, absolute, diagonal, integers, part, quotient, stack
from exactbisim.rigorous.dynamics import Step
from exactbisim.search.algebraic.lifting import Lifted, height

SLACK = 1e-7  # of a hull's width
NOISE = 1e-14  # relative, in a float
MAX_TERMS = 2000
MAX_PAIRS, MAX_CHILDREN = 50_000, 500  # so many come only from pieces that overlap, which a box can show
PRIME = 2**61 - 1


@dataclass(frozen=True)
class Sum:
    level: int
    numerators: tuple[int, ...]
    denominator: int
    row: fmpq_mat = field(compare=False)


class SumBounds:
    """A polytope round all sums Σ_{i≥level} Aⁱδ_i, in coordinates that floats can hold."""

    def __init__(self, system: Lifted, level: int) -> None:
        rows = [system.offsets * system.At**level]
        for _ in range(min(system.n - 1, 8)):
            rows.append(rows[-1] * system.At)
        extents = [max(column) for column in absolute(stack(*rows) * system.values).transpose().tolist()]
        scales = [extent or max(extents) or fmpq(1) for extent in extents]
        self._to_place = (system.values * diagonal([1 / scale for scale in scales])).numer_denom()
        images = part(system.At, range(0, system.At.nrows(), system.field.degree), None)  # of the axes
        terms, At = [self.place(rows[0])], self.place(diagonal(scales) * images)
        while len(terms) < MAX_TERMS and (len(terms) <= system.n or SLACK / 1e4 < abs(terms[-1]).max() < 1e100):
            terms.append(terms[-1] @ At)
        directions = _directions(np.nan_to_num(np.concatenate(terms[:100])).clip(-1e100, 1e100))
        widths = np.sum([np.ptp(term @ directions, axis=0) for term in terms], axis=0)
        self.directions = directions / (widths + SLACK)

    def place(self, rows: fmpq_mat) -> Array:
        """In integers, since reducing the fractions would take most of the time."""
        (numerators, denominator), (matrix, scale) = rows.numer_denom(), self._to_place
        whole = int(denominator * scale)
        return np.array([[quotient(int(x), whole) for x in row] for row in (numerators * matrix).tolist()])

    def reach(self, places: Array) -> Array:
        """For each place, about the least multiple of the polytope that holds it."""
        chunks = np.split(places, range(4000, len(places), 4000))
        return np.concatenate([abs(chunk @ self.directions).max(axis=1) for chunk in chunks])

    def near(self, start: Array, moves: Array, sizes: Array) -> Array:
        """The numbers of the moves that may lead from `start` into the hull. `sizes` bound what cancelled in each."""
        bounds = 1 + SLACK + NOISE * (abs(start).max() + sizes) * abs(self.directions).sum(axis=0).max()
        axes = self.directions[:, : len(start)]
        left = np.flatnonzero(abs((start + moves) @ axes).max(axis=1) <= bounds)  # most fail on these few
        return np.asarray(left[self.reach(start + moves[left]) <= bounds[left]])


def _directions(points: Array) -> Array:
    """Columns: the principal axes of the points, and then others, spread evenly once the points are made round."""
    n = points.shape[1]
    _, spreads, axes = np.linalg.svd(points, full_matrices=False)
    rounding = axes.T / (spreads + 1e-5 * spreads[0] + 1e-100)
    return np.asarray(rounding @ np.hstack([np.eye(n), np.random.default_rng(0).normal(size=(n, 60 * (n - 1)))]))


class SumGraph:
    """`effort` counts roughly microseconds of work, the same in every run."""

    def __init__(self, system: Lifted) -> None:
        self.system, self.last, self.effort = system, max(system.index, 1), 0
        self.hulls = {level: SumBounds(system, level) for level in range(1, self.last + 1)}
        # What each input adds on the way to each level, and at last on staying there.
        self._terms = [system.offsets * system.At**level for level in range(self.last)]
        self._terms.append(self._terms[-1] * system.At * system.back)
        self.labels = _labels(system.offsets)
        _, firsts = np.unique((self.labels[:, None] - self.labels) % PRIME, return_index=True)
        self._steps = np.divmod(firsts, len(self.labels))  # one for each difference
        self._moves = [self._differences(level, *self._steps) for level in range(self.last + 1)]
        self._children: dict[Sum, dict[Sum, Step]] = {}

    def _hull_after(self, level: int) -> SumBounds:
        return self.hulls[min(level + 1, self.last)]

    def _differences(self, level: int, us: Array, vs: Array) -> tuple[Array, Array]:
        places = self._hull_after(level).place(self._terms[level])
        sizes = abs(places).max(axis=1)
        return places[us] - places[vs], sizes[us] + sizes[vs]

    def close_pairs(self) -> Iterator[list[Step]]:
        """Pairs of inputs that floats do not part, by their difference. The farthest, which may touch, first."""
        us, vs = np.triu_indices(len(self.labels), 1)
        moves, sizes = self._differences(0, us, vs)
        near = self.hulls[1].near(np.zeros(self.system.n), moves, sizes)
        near = near[np.argsort(-self.hulls[1].reach(moves[near]), kind="stable")][:MAX_PAIRS]
        alike: dict[int, list[Step]] = {}
        for u, v in zip(us[near].tolist(), vs[near].tolist()):
            label = int(self.labels[u] - self.labels[v]) % PRIME
            alike.setdefault(min(label, PRIME - label), []).append((u, v) if 2 * label < PRIME else (v, u))
        return iter(alike.values())

    def root(self, pair: Step) -> Sum:
        return self._after(0, fmpq_mat(1, self.system.At.nrows()), pair)

    def _after(self, level: int, start: fmpq_mat, step: Step) -> Sum:
        choice = fmpq_mat(1, len(self.labels))
        choice[0, step[0]] += 1
        choice[0, step[1]] -= 1
        row = start + choice * self._terms[level]
        (numerators,), denominator = integers(row)
        self.effort += 20 + 2 * len(numerators) + len(self.labels) * len(numerators) // 20
        return Sum(min(level + 1, self.last), numerators, denominator, row)

    def children(self, node: Sum) -> dict[Sum, Step]:
        self.effort += 20
        if node not in self._children:
            self._children[node] = {self._after(node.level, start, step): step for start, step in self._exits(node)}
        return self._children[node]

    def _exits(self, node: Sum) -> Iterator[tuple[fmpq_mat, Step]]:
        system, start = self.system, node.row
        self.effort += (150 + len(node.numerators) ** 2 // 4) * (1 + system.tallest // 1000) + len(self._steps[0]) // 20
        # A sum whose digits have grown this long will not come round again.
        if height(start) > system.tallest or self.hulls[node.level].reach(self.hulls[node.level].place(start))[0] > 2:
            return
        if node.level == self.last:
            start = start * system.back
            if height(start) > 2 * system.tallest or start * system.At != node.row:  # no term reaches outside the core
                return
        hull = self._hull_after(node.level)
        for index in hull.near(hull.place(start)[0], *self._moves[node.level])[:MAX_CHILDREN]:
            yield start, (int(self._steps[0][index]), int(self._steps[1][index]))


def _labels(rows: fmpq_mat) -> Array:
    """A hash of each row that is linear modulo PRIME, so that equal differences are found without forming them."""
    points, _ = integers(rows)
    weights = np.random.default_rng(0).integers(1, PRIME, len(points[0])).tolist()
    return np.array([sum(x * weight for x, weight in zip(point, weights)) % PRIME for point in points])
