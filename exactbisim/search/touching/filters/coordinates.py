"""Coordinates z = F·u in which the differences of the inputs lie close together, as on a grid if they can."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.model.exact import identity
from exactbisim.rigorous.algebra import Array, diagonal, from_floats, leading_columns, part, to_floats
from exactbisim.rigorous.dynamics import Dynamics

SAME = 1e-10  # numbers this close, as a share of their range, are one level
MAX_DIFFERENCES = 60_000


def level_numbers(values: Array) -> Array:
    """For each value, the number of its level, counted from the lowest."""
    order = np.argsort(values, kind="stable")
    numbers = np.zeros(len(values), int)
    numbers[order[1:]] = np.cumsum(np.diff(values[order]) > SAME * np.ptp(values))
    return numbers


def distinct(points: Array) -> Array:
    """The number of one row for each different point."""
    numbers = np.column_stack([level_numbers(axis) for axis in points.T])
    return np.sort(np.unique(numbers, axis=0, return_index=True)[1])


def some_pairs(points: Array) -> Array:
    """Pairs (u, v) of rows, one for each difference. Of very many points, v takes the outermost and a spread."""
    count = len(points)
    most = max(2, MAX_DIFFERENCES // (2 * count))
    spread = (points - points.mean(axis=0)) / np.maximum(np.ptp(points, axis=0), SAME)
    outermost = np.argsort(-(spread**2).sum(axis=1), kind="stable")[:most]
    anchors = np.union1d(outermost, np.arange(0, count, -(-count // most)))
    pairs = np.column_stack([np.tile(np.arange(count), len(anchors)), np.repeat(anchors, count)])
    if len(anchors) < count:
        pairs = np.vstack([pairs, pairs[:, ::-1]])
    return np.asarray(pairs[distinct(points[pairs[:, 0]] - points[pairs[:, 1]])])


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Input u lies at `points[u]` = frame·(u − u₀). Between inputs of one fibre, Bu − Bv is nearly z·basis.

    A fibre is a set of inputs that differ only along these axes. There is just one, unless axes were left out.
    """

    frame: fmpq_mat
    basis: fmpq_mat
    points: Array
    fibres: list[Array]

    @property
    def size(self) -> int:
        return int(self.frame.nrows())

    def along(self, axes: Sequence[int]) -> "Coordinates":
        others = [level_numbers(self.points[:, axis]).tolist() for axis in range(self.size) if axis not in axes]
        fibres: dict[tuple[int, ...], list[int]] = {}
        for u, *levels in zip(range(len(self.points)), *others):
            fibres.setdefault(tuple(levels), []).append(u)
        frame, basis = part(self.frame, axes, None), part(self.basis, axes, None)
        return Coordinates(frame, basis, self.points[:, axes], [np.array(fibre) for fibre in fibres.values()])

    def of(self, steps: Array) -> Array:
        return np.asarray(self.points[steps[:, 0]] - self.points[steps[:, 1]])


def _whitened(points: Array) -> Array:
    """The points within their span, with the covariance I. Lengths then depend on no unit or basis."""
    middle = points[distinct(points)].mean(axis=0)
    _, sizes, axes = np.linalg.svd(points[distinct(points)] - middle, full_matrices=False)
    kept = sizes > SAME * sizes[0]
    return np.asarray((points - middle) @ axes[kept].T / sizes[kept])


def _shortest_steps(points: Array) -> Array:
    """The shortest step, the shortest that is independent of it, and so on.

    The channels of a product are orthogonal once whitened, so there these steps move one channel each.
    """
    pairs = some_pairs(points)
    rest = points[pairs[:, 0]] - points[pairs[:, 1]]
    lengths, chosen = np.linalg.norm(rest, axis=1), []
    for _ in range(points.shape[1]):
        is_new = np.linalg.norm(rest, axis=1) > 1e-4 * lengths + 1e-7
        best = int(np.where(is_new, lengths.round(9), np.inf).argmin())
        chosen.append(pairs[best])
        rest = rest - np.outer(rest @ rest[best], rest[best]) / (rest[best] @ rest[best])
    return np.array(chosen)


def _placements(whitened_steps: Array) -> Iterator[fmpq_mat]:
    """Where to put the shortest steps: first as suits a lattice, then as suits a cloud.

    A hexagonal lattice, such as an inverter's, is best covered by bricks, with each row shifted by a half.
    """
    triangle = np.linalg.qr(whitened_steps.T)[1].T
    yield from_floats(np.round(2 * triangle / np.diag(triangle)) / 2)
    if len(triangle) > 1:
        yield from_floats(triangle.astype(np.float32))


def coordinate_systems(dynamics: Dynamics) -> Iterator[Coordinates]:
    """Those of the inputs u themselves; and, if there are more channels than directions, those of the points Bu."""
    offsets = dynamics.U - fmpq_mat([[1]] * dynamics.q) * part(dynamics.U, [0], None)
    sizes = []
    for view in (identity(dynamics.B.ncols()), dynamics.B.transpose()):
        ranges = [max(map(abs, column)) for column in (offsets * view).transpose().tolist()]
        scaled = view * diagonal([1 / (size or fmpq(1)) for size in ranges])
        exact = offsets * scaled
        near = to_floats(exact)
        if not near.any() or (points := _whitened(near)).shape[1] in sizes:
            return
        sizes.append(points.shape[1])
        us, vs = _shortest_steps(points).T.tolist()
        columns = leading_columns(near[us] - near[vs])
        reading = part(scaled, None, columns) * (part(exact, us, columns) - part(exact, vs, columns)).inv()
        for placed in _placements(points[us] - points[vs]):
            frame, basis = reading * placed, placed.inv() * dynamics.differences(list(zip(us, vs)))
            yield Coordinates(frame.transpose(), basis, to_floats(offsets * frame), [np.arange(dynamics.q)])
