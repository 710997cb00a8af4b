"""Whether cells of different blocks meet, which they do exactly when their centres are less than 2r apart.

That distance is in the norm of T. The paper's d_k is in the 1-norm, and only gives a sufficient condition. So the
branch and bound that finds d_k is run again, in the other norm.
"""

from collections import deque
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import chain

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.types import CutTrees
from exactbisim.crosscheck.classes import Classes, Counterexample, norming, shortened
from exactbisim.crosscheck.values import Gap
from exactbisim.machine.norms import is_shorter
from exactbisim.rigorous.algebra import Array, from_floats, integers, stack, to_floats
from exactbisim.rigorous.dynamics import Step
from exactbisim.rigorous.transform import Transform
from exactbisim.search.directions import Direction, primitive
from exactbisim.search.obstacles import Obstacle
from exactbisim.search.paper.distance import Distance, trees_of
from exactbisim.search.paper.levels import LevelTable
from exactbisim.search.paper.relaxation import nearest_by_relaxation

ANGLES = 12  # a polygon of twice as many corners stands for a disc in the linear program
PROGRAM_LEVELS = 40
MAX_NODES = 300_000


def _direction(row: fmpq_mat) -> Direction:
    return primitive(integers(row)[0][0])


class _CellMetric:
    """The Metric ‖T⁻¹x‖₁/2r. Only whether it is below 1 matters, so each length is given as 0 or 1."""

    program_every = 1  # near a tie, the words that a program rounds to are much the likeliest to meet

    def __init__(self, levels: LevelTable, norm: Transform, radius: fmpq) -> None:
        self.levels, self.norm, self.unit = levels, norm, 2 * radius * levels.den
        self._reading = stack(*norm.inverse).transpose() / self.unit
        self._support = cache(lambda c: int((self.unit * norm.support(fmpq_mat([c]))).ceil()))

    def length(self, point: list[int]) -> int:
        return 0 if is_shorter(self.norm, fmpq_mat([point]), self.unit) else 1

    def support(self, direction: Direction) -> int:
        return self._support(direction)

    def steepest(self, point: list[int]) -> Direction:
        return _direction(norming(self.norm, fmpq_mat([point]))) if any(point) else (1, *point[1:])

    def priority(self, bound: fmpq, point: list[int]) -> tuple[fmpq, float]:
        """Any two cells that meet will do, and they are most likely found below the points nearest 0."""
        return fmpq(bound.floor()), float(abs(self._lifted([point])).sum())

    @cached_property
    def _turns(self) -> Array:
        """From the parts of T⁻¹x to numbers whose 1-norm is nearly proportional to the norm.

        For |z| is nearly proportional to the sum of |Re(z·e^iθ)| over evenly spread θ.
        """
        angles = np.pi * np.arange(1 if self.norm.is_real else ANGLES) / ANGLES
        return np.kron(np.round(1e6 * np.array([np.cos(angles), np.sin(angles)])), np.eye(self.levels.dynamics.n))

    def _lifted(self, rows: Sequence[Sequence[int]]) -> Array:
        return to_floats(fmpq_mat(rows) * self._reading) @ self._turns

    @cached_property
    def _table(self) -> Array:
        levels = self.levels.moves[: 3 * PROGRAM_LEVELS]
        return self._lifted(list(chain(*levels))).reshape(len(levels), self.levels.dynamics.q, -1)

    def relaxed(self, point: list[int], level: int) -> tuple[Direction | None, list[Step], int]:
        table = self._table[level:][:PROGRAM_LEVELS]
        if not len(table):
            return None, [], 0
        lifted, word, effort = nearest_by_relaxation(table, self._lifted([point])[0].tolist(), self.levels.budget)
        if not lifted:
            return None, word, effort
        direction = _direction(fmpq_mat([lifted]) * from_floats(self._turns.T) * self._reading.transpose())
        return direction if any(direction) else None, word, effort


def _first_to_meet(distances: list[Distance], budget: Budget) -> Distance | None:
    """The pairs take turns, so that one which nearly meets cannot hide one which plainly does."""
    waiting, nodes = deque(distances), 0
    while waiting and nodes <= MAX_NODES:
        budget.spend(100)
        distance = waiting.popleft()
        if not distance.upper:
            return distance
        if distance.may_get_closer:
            before = len(distance.nodes)
            distance.refine()
            nodes += len(distance.nodes) - before
            waiting.append(distance)
    if waiting:
        raise Obstacle("the search for cells that meet reached its limit on memory")
    return None


def separate(classes: Classes, gap: Gap, budget: Budget) -> CutTrees | Counterexample:
    """The trees that keep the blocks apart, or a point in two classes. Raises Obstacle or OutOfTime."""
    enough = 2 * classes.radius * classes.norm.stretch
    if enough <= gap.d[0]:
        return gap.search.trees(gap.blocks, enough)
    levels, across = gap.search.levels, gap.search.across(gap.blocks)
    metric = _CellMetric(levels, classes.norm, classes.radius)
    for known, _ in sorted(across, key=lambda both: both[0].upper):
        if not metric.length(levels.completed([0] * classes.dynamics.n, 0, list(known.closest))):
            return _overlap(classes, known.closest)
    searches: dict[tuple[int, ...], Distance] = {}  # pairs with one difference share a search
    for known, _ in across:
        if tuple(known.root.point) not in searches:
            searches[*known.root.point] = Distance(metric, known.root.steps[0], metric.steepest(known.root.point))
    if met := _first_to_meet(list(searches.values()), budget):
        return _overlap(classes, met.closest)
    if any(distance.lower < 1 for distance in searches.values()):
        raise Obstacle("no two cells were found to meet, but some are too close for the checker to tell apart")
    return trees_of([(searches[*known.root.point], mirrored) for known, mirrored in across], fmpq(1), levels)


def _overlap(classes: Classes, steps: Sequence[Step]) -> Counterexample:
    words = [[step[side] for step in steps] + [0] * (classes.k - len(steps)) for side in (0, 1)]
    one, other = map(classes.centre, words)
    x = shortened((one + other) / 2, lambda x: classes.is_in_cell(x, one) and classes.is_in_cell(x, other))
    numbers, point = classes.refined(x, (0,) * classes.eta, [classes.block_of[word[0]] for word in words])
    return Counterexample("overlap", tuple(sorted(numbers)), point)
