"""A state matrix of any size, in the three forms that its analysis needs: exact, as balls, and as floats.

Floats and balls are *balanced*: each state is divided by a power of two, so that rows and columns are of like size.
That changes no eigenvalue and loses no digit, and without it floats make little of a plant in physical units.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.model.exact import midpoint
from exactbisim.rigorous.algebra import Array, balls_of, part, quotient

FAINT_BITS = 100


def floats_of(matrix: fmpq_mat) -> Array:
    """Entry by entry, since a common denominator of a large matrix can be very long."""
    entries = [quotient(int(x.p), int(x.q)) if x else 0.0 for x in matrix.entries()]
    return np.array(entries).reshape(matrix.nrows(), matrix.ncols())


def midpoints_of(matrix: arb_mat) -> Array:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def pattern_of(matrix: fmpq_mat) -> Array:
    return np.array(list(map(bool, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def shifted(matrix: fmpq_mat, rows: Array | int, columns: Array | int) -> fmpq_mat:
    """Each entry times 2 to the power of its row's number plus its column's."""
    shifts = (np.zeros((matrix.nrows(), matrix.ncols()), int) + np.reshape(rows, (-1, 1)) + columns).ravel().tolist()
    powers = {shift: fmpq(2) ** shift for shift in set(shifts)}
    entries = [x * powers[shift] if shift and x else x for x, shift in zip(matrix.entries(), shifts)]
    return fmpq_mat(matrix.nrows(), matrix.ncols(), entries)


def on_grid(matrix: arb_mat, bits: int) -> fmpq_mat:
    """The midpoints, rounded to so many binary places."""
    scaled = (midpoint(x).round() for x in (matrix * arb(2) ** bits).entries())
    return fmpq_mat(matrix.nrows(), matrix.ncols(), list(scaled)) / 2**bits


def symmetrising_logs(A: Array) -> Array:
    """log₂ of scales that give |A_ij| = |A_ji| along a spanning forest of the pairs of states that drive each other."""
    mutual, logs, unseen = (A != 0) & (A.T != 0), np.zeros(len(A)), np.ones(len(A), bool)
    while unseen.any():
        due = [int(unseen.argmax())]
        unseen[due] = False
        for i in due:
            found = np.flatnonzero(mutual[i] & unseen)
            logs[found] = logs[i] + (np.log2(abs(A[found, i])) - np.log2(abs(A[i, found]))) / 2
            unseen[found] = False
            due += found.tolist()
    return logs


def _rescaled(A: Array, logs: Array) -> Array:
    exponents = np.round(logs).astype(int)
    return np.asarray(np.ldexp(A, exponents - exponents[:, None]))


class StateMatrix:
    """The matrices `middle` ± `radius` of ẋ = Ax, or of x⁺ = Ax if not `continuous`.

    The states marked `undriven`, which no others may drive, get so small a unit that floats see them drive no others.
    """

    def __init__(
        self, middle: fmpq_mat, radius: fmpq_mat | None, continuous: bool, undriven: Array | None = None
    ) -> None:
        self.middle, self.continuous, self.n = middle, continuous, int(middle.nrows())
        self._undriven = np.zeros(self.n, bool) if undriven is None else undriven
        self.radius = radius if radius is not None and any(radius.entries()) else None
        self._balls: dict[int, arb_mat] = {}

    def on(self, states: Sequence[int]) -> "StateMatrix":
        if len(states) == self.n:
            return self
        radius = None if self.radius is None else part(self.radius, states, states)
        return StateMatrix(part(self.middle, states, states), radius, self.continuous)

    @cached_property
    def influence(self) -> Array:
        """At (i, j): whether state j is state i, or drives it through some chain of entries that may not be 0."""
        found = pattern_of(self.middle) | np.eye(self.n, dtype=bool)
        if self.radius is not None:
            found |= pattern_of(self.radius)
        while not found.all():
            steps = found.astype(np.float32)
            found, last = steps @ steps > 0, found
            if (found == last).all():
                break
        return found

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The sets of states that drive each other. A is block triangular over them, so they share out its modes."""
        first = (self.influence & self.influence.T).argmax(axis=1)
        return [np.flatnonzero(first == state).tolist() for state in sorted(set(first.tolist()))]

    @cached_property
    def _unbalanced(self) -> Array:
        return floats_of(self.middle)

    @cached_property
    def log_scales(self) -> Array:
        """LAPACK's balance sees nothing to do in a chain with a drift, whose states must be scaled geometrically."""
        from scipy.linalg.lapack import dgebal

        A = self._unbalanced
        plain, geometric = np.log2(dgebal(A, scale=1, permute=0)[3]), symmetrising_logs(A)
        is_better = np.linalg.norm(A * 2 ** (geometric - geometric[:, None])) < np.linalg.norm(_rescaled(A, plain))
        return np.asarray((geometric if is_better else plain) - FAINT_BITS * self._undriven)

    @cached_property
    def exponents(self) -> Array:
        """A state is 2 to this power times its balanced value."""
        return np.round(self.log_scales).astype(int)

    @cached_property
    def floats(self) -> Array:
        return _rescaled(self._unbalanced * np.equal.outer(self._undriven, self._undriven), self.log_scales)

    @cached_property
    def float_radius(self) -> Array:
        return self.floats * 0 if self.radius is None else _rescaled(floats_of(self.radius), self.log_scales)

    @cached_property
    def _balanced(self) -> tuple[fmpq_mat, fmpq_mat | None]:
        e = self.exponents
        return shifted(self.middle, -e, e), None if self.radius is None else shifted(self.radius, -e, e)

    def balls(self) -> arb_mat:
        """Balanced, at Arb's current precision."""
        if ctx.prec not in self._balls:
            self._balls = {ctx.prec: balls_of(*self._balanced)}
        return self._balls[ctx.prec]

    @cached_property
    def left_modes(self) -> tuple[Array, Array]:
        """Eigenvalues λ, and unit rows w with wA = λw."""
        values, vectors = (np.linalg.eigh if (self.floats == self.floats.T).all() else np.linalg.eig)(self.floats.T)
        return values.astype(complex), vectors.T.astype(complex)

    @property
    def growth(self) -> Array:
        """For each mode, how far it lies beyond the edge of stability."""
        values = self.left_modes[0]
        return np.asarray(values.real if self.continuous else abs(values) - 1)
