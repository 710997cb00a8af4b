"""Coordinates in which the rest of a pair of words looks the same at every level.

At level j the rest of two words adds a point of Z_j = Σ_{i≥j} AⁱΔ, where Δ is the set of all steps. Z_j spans
V_j = AʲV, for the reachable subspace V. If A is singular the V_j shrink until some level ν, from which on A is
invertible on them. Before that level a partial difference is held as it is. From then on it is multiplied by A⁻¹ at
each level, so that it always faces Z_ν. So ν + 1 frames serve all levels, and each makes its Z about round, whatever
the scaling of the system.
"""

import math
from decimal import Decimal
from functools import cached_property
from operator import mul

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.model.exact import identity
from exactbisim.rigorous.algebra import HUGE, Array, integers, part, pivots, row_basis, stack, to_float, to_floats
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.gramians import near_inverse, whitened
from exactbisim.search.hull import TailHull, lengths

# 64 directions of the plane, coarse ones first.
ANGLES = np.pi * np.array([int(f"{i:06b}"[::-1], 2) for i in range(64)]) / 64
FAN = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def split_coordinates(basis: fmpq_mat) -> fmpq_mat:
    """An invertible matrix whose first rows read off coordinates in an echelon basis, and whose others vanish on it."""
    n, chosen = basis.ncols(), pivots(basis)
    if len(chosen) in (0, n):
        return identity(n)
    reading = part(identity(n), chosen, None)
    return stack(
        reading, part(identity(n) - basis.transpose() * reading, [i for i in range(n) if i not in chosen], None)
    )


def padded(block: fmpq_mat, size: int, rest: fmpq) -> fmpq_mat:
    """`block` in the top left corner, and `rest` on the remaining diagonal."""
    s = block.nrows()
    if s == size:
        return block
    return fmpq_mat([[block[i, j] if max(i, j) < s else rest * int(i == j) for j in range(size)] for i in range(size)])


def to_decimals(matrix: fmpq_mat) -> Array:
    return np.array([[Decimal(int(x.p)) / int(x.q) for x in row] for row in matrix.tolist()], dtype=object)


class Frame:
    """The coordinates `matrix`·x of one level, with a growing pool of directions and the hull's width along each."""

    def __init__(self, dynamics: Dynamics, index: int, basis: fmpq_mat, rho: fmpq, budget: Budget) -> None:
        n, self.dimension, self.basis = dynamics.n, basis.nrows(), basis
        chosen, self.split = pivots(basis), split_coordinates(basis)
        self.digits = dynamics.offsets * dynamics.At**index
        self.inner = part(dynamics.A * basis.transpose(), chosen, None)
        F = moved = fmpq_mat(0, 0)
        if chosen:
            F, moved = whitened(self.inner, part(self.digits, None, chosen), rho, budget)
        self.matrix = padded(F, n, fmpq(1) if len(chosen) == n else 1 / max(dynamics.extents)) * self.split
        self._whitening = F
        self.A, digits = to_floats(padded(moved, n, fmpq(0))), to_floats(self.digits * self.matrix.transpose())
        self._reach = min(HUGE, 5 * float(lengths(digits).max()) * to_float(1 / (1 - rho)))
        self.hull = TailHull.of(self.A, digits, self._reach, 1e-13)
        self.precise_hulls: dict[int, TailHull] = {}
        self.precise: dict[int, tuple[Array, Decimal]] = {}  # by place in the pool: direction and width in Decimals
        self.pool = np.eye(n)
        if self.dimension == 2:
            self.pool = np.concatenate([self.pool, FAN[2:] @ self.pool[:2]])
        elif self.dimension > 2:  # the states' own axes suit grids, and give short directions
            axes = to_floats(self.inverse)
            axes = axes[abs(axes).max(axis=1) > 0]
            axes /= abs(axes).max(axis=1, keepdims=True)
            self.pool = np.vstack([axes / lengths(axes)[:, None], self.pool])
        self.widths = self.hull.widths(self.pool)

    @cached_property
    def inverse(self) -> fmpq_mat:
        return near_inverse(self.matrix)

    @cached_property
    def _integers(self) -> tuple[list[tuple[int, ...]], int]:
        return integers(self.matrix)

    def place(self, point: tuple[int, ...], den: int) -> tuple[float, ...]:
        """Where point/den lies in the frame. One that is absurdly far is drawn in along its ray."""
        rows, unit = self._integers
        tops = [sum(map(mul, row, point)) for row in rows]
        bottom = max(den * unit, max(map(abs, tops)) >> 300)
        return tuple([top / bottom for top in tops])

    def add(self, direction: Array) -> int:
        self.pool = np.vstack([self.pool, direction])
        self.widths = np.append(self.widths, self.hull.widths(direction[None]))
        return len(self.pool) - 1

    @cached_property
    def half_length(self) -> fmpq:
        """In one dimension the hull is an interval, and its terms are a geometric series."""
        heights = part(self.digits * self.matrix.transpose(), None, [0]).entries()
        return (max(heights) - min(heights)) / (1 - abs(self.inner[0, 0]))

    def precise_hull(self, digits: int) -> TailHull:
        """The hull in Decimals. Call it under a decimal context of that precision."""
        if digits not in self.precise_hulls:
            F = self._whitening
            A = to_decimals(padded(F * self.inner * F.inv() if self.dimension else F, len(self.A), fmpq(0)))
            points = to_decimals(self.digits * self.matrix.transpose())
            self.precise_hulls[digits] = TailHull.of(A, points, Decimal(self._reach), Decimal(10) ** -(digits // 2))
        return self.precise_hulls[digits]


class Frames:
    """All frames of a system, each built when it is first needed. `bases` span the V_j."""

    def __init__(self, dynamics: Dynamics, rho: fmpq, budget: Budget) -> None:
        self.dynamics, self.rho, self.budget = dynamics, rho, budget
        self.bases = [dynamics.invariant_span([(u, 0) for u in range(dynamics.q)])]
        singular = dynamics.A.det() == 0
        while singular and (image := row_basis(self.bases[-1] * dynamics.At)) != self.bases[-1]:
            budget.tick()
            self.bases.append(image)
        self.shift = len(self.bases) - 1  # the least ν
        self.last = max(1, self.shift)  # so that pairs which close at once need no A⁻¹
        self._built: dict[int, Frame] = {}
        self._level_maps: dict[int, LevelMap] = {}

    def at(self, level: int) -> Frame:
        index = min(level, self.last)
        if index not in self._built:
            self._built[index] = Frame(self.dynamics, index, self.bases[min(index, self.shift)], self.rho, self.budget)
        return self._built[index]

    @cached_property
    def back(self) -> fmpq_mat:
        """A⁻¹ on the last subspace, made invertible on the whole space."""
        frame = self.at(self.last)
        inverse = frame.inner.inv() if frame.dimension else frame.inner
        if frame.dimension == self.dynamics.n:
            return inverse
        return frame.split.inv() * padded(inverse, self.dynamics.n, fmpq(1)) * frame.split

    def rescaling(self, level: int) -> fmpq_mat:
        """The matrix that takes a partial difference of this level to the point held for it."""
        return self.back ** (level - self.last) if level > self.last else identity(self.dynamics.n)

    def level_map(self, level: int) -> "LevelMap":
        index = min(level, self.last)
        if index not in self._level_maps:
            self._level_maps[index] = LevelMap(self, index)
        return self._level_maps[index]


class LevelMap:
    """The way from one level to the next, x ↦ G(x + digit_u − digit_v): exactly, and between the frames in floats."""

    def __init__(self, frames: Frames, index: int) -> None:
        dynamics = frames.dynamics
        self._frames, self._index = frames, index
        self.G = frames.back if index == frames.last else identity(dynamics.n)
        self.digits = dynamics.offsets * dynamics.At**index * self.G.transpose()
        rows, self.den = integers(stack(self.G, self.digits))
        self.rows, self.moves = rows[: dynamics.n], rows[dynamics.n :]

    @cached_property
    def in_frames(self) -> tuple[Array, Array, Array]:
        """G, the move of each member of Δ, and for each coordinate the size of the numbers that gave the moves."""
        source, target = self._frames.at(self._index), self._frames.at(self._index + 1)
        G = to_floats(target.matrix * self.G * source.inverse)
        digits = to_floats(self.digits * target.matrix.transpose())
        us, vs = np.array(self._frames.dynamics.steps).T
        overflowed = max(abs(G).max(), abs(digits).max()) >= HUGE
        return G, digits[us] - digits[vs], abs(digits).max(axis=0) + (math.inf if overflowed else 0)
