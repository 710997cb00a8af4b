"""The taps H with KH = b for K = [Ab … Aᴺb], and the slack that absorbs whatever is not exact.

Rounded taps, steps that miss their coordinates, and the radii of a box each leave a small error w in the state. It is
made good like a rounding error, through a right inverse Z of K, and so takes |Z|·|w| from the quantiser's range.
Vectors are rows here, as in all of the search, so each matrix is the transpose of the certificate's.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.links import Filter
from exactbisim.model.exact import identity, to_matrix
from exactbisim.rigorous.algebra import (
    Array,
    absolute,
    diagonal,
    from_floats,
    is_zero,
    leading_columns,
    log2,
    part,
    significant,
    stack,
    to_floats,
)
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.gramians import midpoints, near_inverse, whitening
from exactbisim.search.touching.filters.coordinates import Coordinates
from exactbisim.search.touching.filters.quantiser import Quantiser

SAFETY = 1e-8  # of the grid's extent: far above the error of these floats, so that the exact check will agree


@dataclass(frozen=True, eq=False)
class Orbit:
    """The rows Aⁱb for i = 0 … N, to many digits.

    `states` are coordinates for their span, and `white` has the rows in a basis of it that makes K orthonormal.
    """

    rows: fmpq_mat
    states: list[int]
    white: Array

    @staticmethod
    def of(dynamics: Dynamics, basis: fmpq_mat, states: list[int], length: int, budget: Budget) -> "Orbit | None":
        """None if the later rows do not span those states. The raw rows are too nearly dependent for floats."""
        for bits in (128, 256, 512, 1024):
            with ctx.workprec(bits):
                At, blocks = arb_mat(dynamics.At), [arb_mat(basis).mid()]
                for _ in range(length):
                    budget.tick()
                    blocks.append((blocks[-1] * At).mid())
                rows = stack(*map(midpoints, blocks))
                read = arb_mat(part(rows, None, states))
                later = arb_mat(read.tolist()[basis.nrows() :])
                F = whitening(midpoints(later.transpose() * later), bits)
                white = None if F is None else to_floats(midpoints(read * arb_mat(F).transpose()))
            if white is not None and np.allclose(np.linalg.svd(white[basis.nrows() :])[1], 1, atol=1e-6):
                return Orbit(rows, states, white)
        return None


def least_taps(orbit: Orbit, quantiser: Quantiser, budget: Budget) -> tuple[Array, float]:
    """H, and the least share of the range that any taps need: max_j Σ_i (|H_i|·error)_j / extent_j."""
    from scipy import sparse
    from scipy.optimize import linprog

    p = len(quantiser.extent)
    length = len(orbit.white) // p - 1
    extents = np.tile(quantiser.extent, length)
    K, b = orbit.white[p:].T * extents / extents.max(), orbit.white[:p] * quantiser.error[:, None] / extents.max()
    # The variables: for each channel the positive and the negative parts of its column, in shares; then the bound.
    equations = sparse.hstack([sparse.block_diag([np.hstack([K, -K])] * p), sparse.csr_matrix((b.size, 1))])
    sums = np.hstack([np.tile(np.eye(p), 2 * length * p), -np.ones((p, 1))])
    lateness = np.tile(np.repeat(np.linspace(1, 2, length), p), 2 * p)  # among equals, prefer few and early taps
    budget.spend(5000 + 2 * equations.nnz)
    solution = linprog(
        np.append(lateness / (100 * p), 1),
        A_ub=sums,
        b_ub=np.zeros(p),
        A_eq=equations,
        b_eq=b.ravel(),
        options={"time_limit": min(1e6, max(0.01, budget.remaining()))},
    )
    budget.tick()
    if solution.status != 0:
        return np.zeros((p, length * p)), math.inf
    parts = solution.x[:-1].reshape(p, 2, -1)
    return (parts[:, 0] - parts[:, 1]) * extents / quantiser.error[:, None], float(solution.x[-1])


@dataclass(frozen=True, eq=False)
class Design:
    """A filter that the checker will accept, and in floats what it asks of the first steps of a link.

    A queue must end within ±`bounds`, and gains the radius `correction` with each step. On the way an error must stay
    within ±`errors`, and |queue|·`drift` must stay below 1.
    """

    filter: Filter
    taps: Array
    bounds: Array
    correction: Array
    errors: Array
    drift: Array


def _row(values: Array) -> fmpq_mat:
    return from_floats(values[None])


def _worst_miss(dynamics: Dynamics, coordinates: Coordinates) -> fmpq_mat:
    """A bound on |Bu − Bv − bz| over the box, for all steps within a fibre."""

    def spread(matrix: fmpq_mat) -> fmpq_mat:
        columns, fibres = matrix.transpose().tolist(), [fibre.tolist() for fibre in coordinates.fibres]
        ranges = ([[column[u] for u in fibre] for fibre in fibres] for column in columns)
        return fmpq_mat([[max(max(values) - min(values) for values in each) for each in ranges]])

    off = dynamics.digits - dynamics.U * (coordinates.frame.transpose() * coordinates.basis)
    radii = fmpq_mat([[2 * max(column) for column in dynamics.U_radius.transpose().tolist()]])
    return spread(off) + dynamics.error(spread(dynamics.U), radii)


class Designer:
    """Makes float taps exact enough, and finds the slack.

    Z is the inverse of as many rows of K as there are states, and 0 elsewhere. The same rows take up what rounding the
    taps leaves of b − KH.
    """

    def __init__(
        self, dynamics: Dynamics, coordinates: Coordinates, quantiser: Quantiser, orbit: Orbit, taps: Array
    ) -> None:
        self.dynamics, self.coordinates, self.quantiser, self.states = dynamics, coordinates, quantiser, orbit.states
        self.p = p = coordinates.size
        # The rows that Z uses should be large, and early, so that the filter stays short.
        weights = np.tile(quantiser.extent, taps.shape[1] // p) / (1 + np.arange(taps.shape[1]) // p / 50)
        self.chosen = leading_columns(orbit.white[p:].T * weights)
        self.length = length = (max(*self.chosen, *np.flatnonzero(taps.any(axis=0)).tolist()) // p + 1) * p
        self.earlier, self.later = part(orbit.rows, range(length), None), part(orbit.rows, range(p, length + p), None)
        self.guess = significant(from_floats(taps[:, :length]), 8)
        self.miss = _worst_miss(dynamics, coordinates)
        self.errors = 4 * (quantiser.extent + np.ptp(coordinates.points, axis=0))

    def _placed(self, inverse: fmpq_mat) -> fmpq_mat:
        """The inverse of the chosen rows as one of all rows, with zeros for the others."""
        choice = fmpq_mat([[int(i == row) for i in range(self.length)] for row in self.chosen])
        return part(identity(self.dynamics.n), None, self.states) * inverse * choice

    def _bounds(self, taps: Array, correction: Array) -> Array:
        """Q_0 … Q_N, in one row."""
        added = (self.quantiser.error @ abs(taps) + correction).reshape(-1, self.p)
        spent = np.vstack([np.zeros(self.p), added.cumsum(axis=0)])
        return np.asarray(self.quantiser.extent * (1 - SAFETY) - spent * (1 + SAFETY)).ravel()

    def _design(self, taps: fmpq_mat, inverse: fmpq_mat, slack: fmpq_mat, drift: Array) -> Design | None:
        """None unless the queue stays within the grid, and the slack absorbs what the box adds to it."""
        near, correction = to_floats(taps), to_floats(slack * absolute(inverse))[0]
        bounds = self._bounds(near, correction)
        if not (bounds.min() >= 0 and (bounds[: -self.p] @ drift).max() < 1 - SAFETY):
            return None
        found = Filter(
            frame=to_matrix(self.coordinates.frame),
            basis=to_matrix(self.coordinates.basis.transpose()),
            grid=tuple(tuple(Fraction(repr(x)) for x in axis.tolist()) for axis in self.quantiser.ends),
            steps=tuple((u, v) for u, v in self.quantiser.steps.tolist()),
            taps=to_matrix(taps.transpose()),
            inverse=to_matrix(inverse.transpose()),
            slack=to_matrix(slack)[0],
        )
        return Design(found, near, bounds[: -self.p], correction, self.errors, drift)

    def exact(self) -> Design | None:
        """Without any slack. In a subspace that lies askew the least error would leave it, and could not be undone."""
        dynamics, blocks = self.dynamics, [self.coordinates.basis]
        if not is_zero(self.miss) or not is_zero(absolute(self.earlier) * dynamics.A_radius.transpose()):
            return None
        for _ in range(self.length // self.p):
            blocks.append(blocks[-1] * dynamics.At)
        later = stack(*blocks[1:])
        inverse = self._placed(part(later, self.chosen, self.states).inv())
        taps = self.guess + (blocks[0] - self.guess * later) * inverse
        return self._design(taps, inverse * 0, self.miss, np.zeros((self.length, 1)))

    def rounded(self) -> Design | None:
        """With short numbers, where the filter moves just the `states`."""
        basis, sizes = self.coordinates.basis, fmpq_mat([[1] * self.length]) * absolute(self.later)
        inverse = self._placed(near_inverse(part(self.later, self.chosen, self.states)))
        digits = 12 + max(0, math.ceil(log2(max((sizes * absolute(inverse)).entries())) / math.log2(10)))
        inverse = significant(inverse, digits)
        taps = significant(self.guess + (basis - self.guess * self.later) * inverse, digits + 6)
        fixed = _row(self.errors) * absolute(basis - taps * self.later) + self.miss + sizes / 10 ** (digits + 6)
        drift = absolute(self.earlier) * self.dynamics.A_radius.transpose()
        slack = self._slack(to_floats(taps), inverse, fixed, drift, sizes)
        room = slack - slack * absolute(identity(self.dynamics.n) - inverse * self.later) - fixed
        if min(room.entries()) < 0 or any(x and not r for x, r in zip(slack.entries(), room.entries())):
            return None
        return self._design(taps, inverse, slack, to_floats(drift * diagonal([r and 1 / r for r in room.entries()])))

    def _slack(self, taps: Array, inverse: fmpq_mat, fixed: fmpq_mat, drift: fmpq_mat, sizes: fmpq_mat) -> fmpq_mat:
        """What the filter itself needs; and more, as far as the range allows, for the longer queues of first steps."""
        bounds = self._bounds(taps, np.zeros(self.length))
        needed = fixed + _row(np.maximum(bounds[: -self.p], 0)) * drift
        # Z is rounded too, which spills a little from each state into the others, so none may have next to nothing.
        needed += sizes * max(x / size for x, size in zip(needed.entries(), sizes.entries()) if size) / 10**4
        cost = to_floats(needed * absolute(inverse)).reshape(-1, self.p).sum(axis=0)
        affordable = float((bounds[-self.p :] / np.maximum(cost, 1e-300)).min())
        return significant(needed * fmpq(*max(1.02, min(30.0, max(0.0, affordable) ** 0.3)).as_integer_ratio()), 3)
