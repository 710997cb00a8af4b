"""Self-covering sets in an invariant subspace, and words that lead a pair of inputs into them."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.links import Cover, Link
from exactbisim.model.exact import to_matrix
from exactbisim.rigorous.algebra import HUGE, Array, absolute, completed, diagonal, is_zero, part, pivots, to_floats
from exactbisim.rigorous.dynamics import Dynamics, Step
from exactbisim.rigorous.gramians import whitened
from exactbisim.search.beam import Trail
from exactbisim.search.hull import TailHull
from exactbisim.search.touching.determinants import segment_links
from exactbisim.search.touching.grid import CellSet, Grid, self_covering_cells

MAX_DIMENSION = 6
MAX_STEPS = 3000
MAX_EDGES = 3 * 10**7  # cells times steps
BEAM = 3000

Start = tuple[Step, ...]  # at least `shift` steps, whose sum lies in the subspace


def _short(values: Array) -> fmpq_mat:
    """Each column to about six digits."""
    units = [fmpq(10) ** (int(np.floor(np.log10(top))) - 5) for top in abs(values).max(axis=0)]
    return fmpq_mat(
        [[(fmpq(*x.as_integer_ratio()) / u).round() * u for x, u in zip(row, units)] for row in values.tolist()]
    )


def _eigenbasis(A: Array) -> Array:
    """Real columns in which A scales and turns. Each complex pair is turned so that its two columns are orthogonal."""
    columns = []
    for value, vector in zip(*(x.T for x in np.linalg.eig(A))):
        if value.imag > 0:
            vector = vector * np.exp(-0.5j * np.angle(vector @ vector))
            columns += [vector.real, vector.imag]
        elif value.imag == 0:
            columns.append(vector.real)
    return np.array(columns).T


class Subspace:
    """An invariant subspace on which A is invertible, with the steps whose A^shift·(Bu − Bv) lie in it."""

    def __init__(self, dynamics: Dynamics, basis: fmpq_mat, shift: int, rho: fmpq, budget: Budget) -> None:
        self.dynamics, self.basis, self.shift, self.rho, self.budget = dynamics, basis, shift, rho, budget
        self.dimension, self.axes = basis.nrows(), pivots(basis)
        self.inner = part(dynamics.A * basis.transpose(), self.axes, None)
        steps = dynamics.steps[: len(dynamics.steps) // 2]  # one of each ±δ
        steps = steps[:: 1 + len(steps) // 30_000] if self.dimension > 1 else steps
        if steps and self.dimension < dynamics.n:
            moved = dynamics.differences(steps) * dynamics.At**shift
            outside = (moved - part(moved, None, self.axes) * basis).tolist()
            steps = [step for step, row in zip(steps, outside) if not any(row)]
            steps = [step for step in steps if not dynamics.is_box or self.holds(dynamics.seeds([step]))]
        if self.dimension > 1:  # a cover may use any of the steps, so of very many take a spread
            steps = steps[:: 1 + 2 * len(steps) // MAX_STEPS]
        self.steps = [(0, 0), *steps, *((v, u) for u, v in steps)]
        self.digits = part(dynamics.differences(self.steps) * dynamics.At**shift, None, self.axes)
        self.has_volume = abs(self.inner.det()) * len(self.steps) >= 1 and not is_zero(self.digits)

    def holds(self, rows: fmpq_mat) -> bool:
        return bool(part(rows, None, self.axes) * self.basis == rows)

    def segment_links(self, starts: list[Start]) -> Iterator[Link]:
        if self.dimension == 1:
            yield from segment_links(self.dynamics, self.basis, self.steps, self.shift, starts)

    @cached_property
    def frames(self) -> list[fmpq_mat]:
        """Bases whose unit cube just holds K − K. Those in which a box's preimage is most like a box come first."""
        digits = self.digits
        if self.dynamics.is_box:  # the subspace may be larger than the midpoint reaches
            size = max(map(abs, digits.entries()))
            digits = fmpq_mat(digits.tolist() + diagonal([size / 10**6] * self.dimension).tolist())
        F, moved = whitened(self.inner, digits, self.rho, self.budget)
        A, digits, inverse = to_floats(moved), to_floats(digits * F.transpose()), F.inv()
        hull, rated = TailHull.of(A, digits, 100.0, 1e-4), []
        for rank, frame in enumerate([to_floats(F), _eigenbasis(A), np.eye(len(A))][: 1 if len(A) == 1 else 3]):
            frame = frame / np.maximum(abs(frame).max(axis=0), 1 / HUGE)
            if frame.shape != A.shape or not np.linalg.cond(frame) < 1e4:
                continue
            reading = np.linalg.inv(frame)
            widths = hull.widths(reading) / 2  # the digits are differences already
            chosen = inverse * _short(frame * widths)
            back = to_floats(chosen.inv() * self.inner.inv() * chosen)
            slack = abs(np.linalg.det(frame * widths)) ** (0.5 / len(A))
            rated.append((round(float(np.log(abs(back).sum(axis=1)).sum() + np.log(slack)), 2), rank, chosen))
        return [frame for _, _, frame in sorted(rated, key=lambda item: item[:2])]

    def grid_links(
        self, starts: list[Start], needed: Callable[[Start], bool], cells: int, budget: Budget
    ) -> Iterator[Link]:
        """Links for those of `starts` that a grid of about so many cells leads into its self-covering set."""
        side = int(min(cells, MAX_EDGES // len(self.steps)) ** (1 / self.dimension)) // 2
        side = side // 8 if self.dimension == 1 else side  # a line needs far fewer
        if side < 2:
            return
        for frame in self.frames[: 3 if cells < 30_000 else 1]:
            basis = completed((frame / side).transpose() * self.basis, self.basis)
            chart = Chart(self, basis, side)
            found = self_covering_cells(chart.grid(self.steps), budget)
            if found is None:
                continue
            cover = None
            for start in filter(needed, starts):
                if (steps := chart.landing(start, found, budget)) is not None:
                    if cover is None:
                        parts = [(self.steps[i], boxes) for i, boxes in sorted(found.boxes(budget).items())]
                        cover = Cover(to_matrix(basis), (side,) * self.dimension, self.shift, parts)
                    yield Link("cover", steps, cover=cover)
            if cover is not None:
                return


class Chart:
    """A subspace in the coordinates of one grid."""

    def __init__(self, subspace: Subspace, basis: fmpq_mat, side: int) -> None:
        dynamics, inside = subspace.dynamics, range(subspace.dimension)
        self.dynamics, self.shift, self.steps = dynamics, subspace.shift, subspace.steps
        self.reading, spanning = part(basis.inv(), inside, None).transpose(), part(basis, None, inside).transpose()
        drift = fmpq_mat([[side] * len(inside)]) * absolute(spanning) * dynamics.A_radius.transpose()
        self.extent, self.drift = np.full(len(inside), side), to_floats(drift * absolute(self.reading))
        self.back = to_floats((spanning * dynamics.At * self.reading).inv()).T

    def grid(self, steps: list[Step]) -> Grid:
        digits = self.dynamics.differences(steps) * self.dynamics.At**self.shift * self.reading
        errors = to_floats(self.dynamics.errors(steps) * absolute(self.reading)) + self.drift
        return Grid(self.extent, self.back, to_floats(digits), errors)

    def landing(self, start: Start, cells: CellSet, budget: Budget) -> Start | None:
        """Extend `start` until its point lies in the set, by a beam of the points nearest the middle."""
        grid = cells.grid
        centres = -to_floats(self.dynamics.total(start[: self.shift]) * self.reading)
        halves = centres * 0
        for step in start[self.shift :]:
            centres, halves = self.grid([step]).preimages(centres, halves + 1e-13 * grid.extent, 0)
            if not grid.cells(centres, halves)[2][0]:
                return None
        trail, width = Trail(), 3 + 3 * BEAM // len(self.steps)
        while len(centres) and len(trail) < 80:
            budget.spend(1000)
            landed = np.flatnonzero(cells.holds(centres, halves))
            if len(landed):
                return (*start, *(self.steps[index] for index in trail.path(landed[0])))
            parents, taken = np.divmod(np.arange(len(centres) * len(self.steps)), len(self.steps))
            # The half widths carry the floats' own error along, since each step magnifies it.
            centres, halves = grid.preimages(centres[parents], halves[parents] + 1e-13 * grid.extent, taken)
            kept = trail.keep((centres**2).sum(axis=1), grid.cells(centres, halves)[2], width, parents, taken)
            centres, halves = centres[kept], halves[kept]
        return None
