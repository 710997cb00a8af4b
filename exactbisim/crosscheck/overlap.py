"""Whether cells of different blocks meet, which they do exactly when their centres are less than 2r apart.

That distance is in the norm of T. The paper's d_k is in the 1-norm, and only gives a sufficient condition.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, product
from operator import add, mul, sub

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.crosscheck.classes import Classes, Counterexample, norming, shortened
from exactbisim.crosscheck.values import Gap
from exactbisim.machine.norms import is_shorter
from exactbisim.search.linalg.exact import Array, from_floats, integers, stack, to_floats
from exactbisim.search.paper.distance import Direction
from exactbisim.search.witness import Cut, CutTrees, Obstacle, Step

ANGLES = 64  # of the polygon that stands for a disc in the linear program
PROGRAM_LEVELS = 40
MAX_NODES = 300_000


@dataclass(eq=False, slots=True)
class _Node:
    """A partial difference, in units of 1/levels.den. A child is a node, or the direction that closes it."""

    steps: tuple[Step, ...]
    point: list[int]
    direction: Direction | None
    children: list["_Node | Direction"] = field(default_factory=list)


class _Met(Exception):
    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps


def _primitive(direction: fmpq_mat) -> Direction | None:
    row = integers(direction)[0][0]
    common = math.gcd(*row)
    return tuple(x // common for x in row) if common else None


class _Search:
    def __init__(self, classes: Classes, gap: Gap, budget: Budget) -> None:
        self.classes, self.norm, self.levels, self.budget = classes, classes.norm, gap.search.levels, budget
        self.unit = 2 * classes.radius * self.levels.den
        self._needed = cache(lambda c: int((self.unit * self.norm.support(fmpq_mat([c]))).ceil()))
        self._known: dict[tuple[int, ...], _Node] = {}
        self._heap: list[tuple[float, int, _Node]] = []

    def _closes(self, c: Direction, point: list[int], level: int) -> bool:
        return bool(abs(sum(map(mul, c, point))) - self.levels.profile(c).widths[level] >= self._needed(c))

    def _node(self, steps: tuple[Step, ...], point: list[int], direction: Direction | None) -> _Node:
        key = (len(steps), *point)
        if key not in self._known:
            self._known[key] = node = _Node(steps, point, direction)
            nearness = float(abs(self._coordinates([point])).sum())
            heapq.heappush(self._heap, (nearness, -len(self._known), node))
        return self._known[key]

    @cached_property
    def _frame(self) -> tuple[fmpq_mat, Array]:
        """A real R⁻¹ that makes S about round, and rows n with sup c·S ≈ r·max n·g for the direction c = gR⁻¹."""
        norm = self.norm
        if norm.is_real:
            axes = np.eye(norm.real.nrows())
            return norm.inverse[0], np.vstack([axes, -axes])
        V = stack(*norm.inverse)
        top = max(map(abs, V.entries()))
        inverse = from_floats(np.linalg.qr(to_floats(V / top))[1]) * top
        columns = (to_floats(inverse * norm.real) + 1j * to_floats(inverse * norm.imaginary)).T
        turns = np.exp(2j * np.pi * np.arange(ANGLES) / ANGLES)
        return inverse, (turns[:, None, None] * columns).real.reshape(-1, len(columns))

    def _coordinates(self, rows: Sequence[Sequence[int]]) -> Array:
        return to_floats(fmpq_mat(rows) * self._frame[0].transpose() / self.unit)

    @cached_property
    def _table(self) -> list[Array]:
        return [self._coordinates(moves) for moves in self.levels.moves[: 3 * PROGRAM_LEVELS]]

    def _by_program(self, node: _Node) -> Direction | None:
        """The direction with the best bound: maximise g·p − Σ (high − low) over the levels that are left."""
        from scipy.optimize import linprog

        (inverse, normals), table = self._frame, self._table[len(node.steps) :][:PROGRAM_LEVELS]
        n, count, q = len(node.point), len(table), self.classes.dynamics.q
        moves, which = np.reshape(table, (-1, n)), np.repeat(np.eye(count), q, axis=0)
        rows = [
            np.hstack([normals, np.zeros((len(normals), 2 * count))]),
            np.hstack([moves, -which, 0 * which]),
            np.hstack([-moves, 0 * which, which]),
        ]
        solution = linprog(
            np.concatenate([-self._coordinates([node.point])[0], np.ones(count), -np.ones(count)]),
            A_ub=np.vstack(rows),
            b_ub=np.concatenate([np.ones(len(normals)), np.zeros(2 * len(moves))]),
            bounds=(None, None),
            options={"time_limit": min(1e6, max(0.01, self.budget.remaining()))},
        )
        if solution.status != 0:
            return None
        # A vertex of the program is often a short rational, and at a tie only that one gives the exact bound.
        g = [Fraction(x).limit_denominator(10**6) for x in solution.x[:n].tolist()]
        return _primitive(fmpq_mat([[fmpq(x.numerator, x.denominator) for x in g]]) * inverse)

    def _directions(self, node: _Node) -> Iterator[Direction]:
        """Each is followed to the end of its best word, which may be an overlap, and gives the next direction."""
        levels, level, end = self.levels, len(node.steps), node.point
        self.offer(node.steps, end)
        for attempt in range(4):
            if attempt < 3:
                c = _primitive(norming(self.norm, fmpq_mat([end])))
            else:
                c = self._by_program(node) if level in (1, 2, levels.span) or len(self._known) % 4 == 0 else None
            if c:
                yield c
                rest = levels.profile(c).steps[level:]
                end = levels.completed(node.point, level, rest)
                self.offer((*node.steps, *rest), end)

    def offer(self, steps: Sequence[Step], end: list[int]) -> None:
        if is_shorter(self.norm, fmpq_mat([end]), self.unit):
            raise _Met(steps)

    def _branch(self, node: _Node, c: Direction | None) -> None:
        level = len(node.steps)
        moves = self.levels.moves[level]
        for u, v in self.classes.dynamics.steps:
            point = list(map(add, node.point, map(sub, moves[u], moves[v])))
            closed = c if c and self._closes(c, point, level + 1) else None
            node.children.append(closed or self._node((*node.steps, (u, v)), point, c))

    def run(self) -> CutTrees:
        first, is_stuck = self.levels.moves[0], False
        pairs = (pair for both in combinations(self.classes.blocks, 2) for pair in product(*both))
        roots = [self._node(((u, v),), list(map(sub, first[u], first[v])), None) for u, v in pairs]
        while self._heap:
            self.budget.tick()
            node = heapq.heappop(self._heap)[2]
            for c in self._directions(node):
                node.direction = c
                if self._closes(c, node.point, len(node.steps)):
                    break
            else:
                if len(self._known) > MAX_NODES:
                    raise Obstacle("the search for cells that meet reached its limit on memory")
                if len(node.steps) == self.levels.span:
                    is_stuck = True
                else:
                    self._branch(node, node.direction)
        if is_stuck:
            raise Obstacle("no two cells were found to meet, but some are too close for the checker to tell apart")
        return self._forest(roots)

    def _forest(self, roots: list[_Node]) -> CutTrees:
        levels = self.levels
        cuts: dict[Cut, int] = {}
        numbers = {node: -1 - i for i, node in enumerate(node for node in self._known.values() if node.children)}

        def entry(item: _Node | Direction, level: int) -> int:
            if isinstance(item, _Node) and item.children:
                return numbers[item]
            direction = item.direction or () if isinstance(item, _Node) else item
            return cuts.setdefault(Cut(direction, levels.span - level if levels.reach else levels.k), len(cuts))

        pairs = [entry(root, 1) for root in roots]
        branches = [[entry(child, len(node.steps) + 1) for child in node.children] for node in numbers]
        return CutTrees(list(cuts), branches, pairs)


def separate(classes: Classes, gap: Gap, budget: Budget) -> CutTrees | Counterexample:
    """The trees that keep the blocks apart, or a point in two classes. Raises Obstacle or OutOfTime."""
    enough = 2 * classes.radius * classes.norm.stretch
    if enough <= gap.d[0]:
        return gap.search.trees(gap.blocks, enough)
    levels = gap.search.levels
    levels.budget = budget
    search = _Search(classes, gap, budget)
    try:
        for distance, _ in sorted(gap.search.across(gap.blocks), key=lambda both: both[0].upper):
            search.offer(distance.closest, levels.completed([0] * classes.dynamics.n, 0, list(distance.closest)))
        return search.run()
    except _Met as met:
        return _overlap(classes, met.steps)


def _overlap(classes: Classes, steps: Sequence[Step]) -> Counterexample:
    words = [[step[side] for step in steps] + [0] * (classes.k - len(steps)) for side in (0, 1)]
    one, other = map(classes.centre, words)
    x = shortened((one + other) / 2, lambda x: classes.is_in_cell(x, one) and classes.is_in_cell(x, other))
    numbers, point = classes.refined(x, (0,) * classes.eta, [classes.block_of[word[0]] for word in words])
    return Counterexample("overlap", tuple(sorted(numbers)), point)
