"""The distance between the depth-k points of two pieces, by branch and bound over words, in exact integers.

A node is the beginning of two words, and p is the difference of their points so far. Any direction c gives a lower
bound for all words that begin so: |c·p|, less the most that the remaining levels can take from it, over the dual norm
of c. Any way to finish the words gives an upper bound. The node with the least lower bound is first given better
directions, and if those do not lift it past the upper bound, a child for each next step.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import add, mul, sub
from typing import Protocol

from flint import fmpq

from exactbisim.budget import Budget
from exactbisim.certificate.types import Cut, CutTrees
from exactbisim.rigorous.algebra import quotient
from exactbisim.rigorous.dynamics import Step
from exactbisim.search.directions import Direction
from exactbisim.search.paper.levels import LevelTable, Profile
from exactbisim.search.paper.relaxation import nearest_by_relaxation
from exactbisim.search.trees import BranchList


class Metric(Protocol):
    """The norm in which distances are taken, for points in units of 1/levels.den."""

    levels: LevelTable
    program_every: int  # in few dimensions, one of so many nodes gets a linear program

    def length(self, point: list[int]) -> int:
        """The norm, rounded down. The search then finds the least of these whole numbers."""

    def support(self, direction: Direction) -> int:
        """At least c·x for each x of norm 1."""

    def steepest(self, point: list[int]) -> Direction:
        """A direction that shows the point's length, or nearly. For the point 0, any."""

    def priority(self, bound: fmpq, point: list[int]) -> tuple[fmpq, float]:
        """The bound, as coarse as will do, and a rank. The least goes first, and of equals the newest, which dives."""

    def relaxed(self, point: list[int], level: int) -> tuple[Direction | None, list[Step], int]:
        """As `nearest_by_relaxation`, for the levels from `level` on."""


@dataclass
class OneNorm:
    """The Metric of d_k."""

    levels: LevelTable
    program_every: int = 8

    def length(self, point: list[int]) -> int:
        return sum(map(abs, point))

    def support(self, direction: Direction) -> int:
        return max(map(abs, direction))

    def steepest(self, point: list[int]) -> Direction:
        return tuple((x > 0) - (x < 0) for x in point)

    def priority(self, bound: fmpq, point: list[int]) -> tuple[fmpq, float]:
        return bound, 0

    def relaxed(self, point: list[int], level: int) -> tuple[Direction | None, list[Step], int]:
        levels = self.levels
        return nearest_by_relaxation(levels.floats[level:], [quotient(x, levels.den) for x in point], levels.budget)


@dataclass(eq=False, slots=True)
class Prefix:
    """A node, with the best direction known for it. A child is a node, or the direction that closed it at once."""

    steps: tuple[Step, ...]
    point: list[int]
    profile: Profile
    improved: bool = False
    children: list["Prefix | Profile"] = field(default_factory=list)


class Distance:
    """Bounds lower ≤ distance ≤ upper for one pair of inputs, which `refine` narrows. `closest` attains `upper`."""

    def __init__(self, metric: Metric, pair: Step, direction: Direction) -> None:
        self.metric, self.levels = metric, metric.levels
        self.root = Prefix((pair,), self.levels.first_step(pair), self.levels.profile(direction))
        self.upper, self.closest = metric.length(self.root.point), self.root.steps
        self.nodes: dict[tuple[int, ...], Prefix] = {}  # by level and point, since equal ones have the same future
        self._heap, self._count = [(self.bound(self.root, self.root.profile), 0.0, 0, self.root)], 0
        self._floor = fmpq(self.upper)  # the least bound among nodes that cannot be branched

    def bound(self, node: Prefix, profile: Profile) -> fmpq:
        height = abs(sum(map(mul, profile.direction, node.point)))
        return fmpq(max(0, height - profile.widths[len(node.steps)]), self.metric.support(profile.direction))

    @property
    def lower(self) -> fmpq:
        return min(self._heap[0][0] if self._heap else self._floor, self._floor, fmpq(self.upper))

    @property
    def is_finished(self) -> bool:
        """Whether `lower` can rise no more."""
        return not self.may_get_closer or self._heap[0][0] >= self._floor

    @property
    def may_get_closer(self) -> bool:
        return bool(self._heap and self._heap[0][0] < self.upper)

    def refine(self) -> None:
        """Work on the node with the least bound."""
        bound, *_, node = self._heap[0]
        self.levels.effort += 20
        if not node.improved:
            bound = self._improve(node)  # the node stays in the heap meanwhile, since time may run out
            heapq.heappop(self._heap)
            self._push(node, bound)
            return
        heapq.heappop(self._heap)
        if len(node.steps) < self.levels.span:
            self._branch(node)
        else:
            self._floor = min(bound, self._floor)

    def _push(self, node: Prefix, bound: fmpq) -> None:
        self._count -= 1
        heapq.heappush(self._heap, (*self.metric.priority(bound, node.point), self._count, node))

    def _offer(self, node: Prefix, rest: list[Step]) -> list[int]:
        """Finish the words with `rest`, keep them if they are the closest yet, and return their difference."""
        end = self.levels.completed(node.point, len(node.steps), rest)
        if (distance := self.metric.length(end)) < self.upper:
            self.upper, self.closest = distance, (*node.steps, *rest)
        return end

    def _improve(self, node: Prefix) -> fmpq:
        """Try steepest directions, each at the end of the last one's best word; then, if it can pay, a program's."""
        level, tried, bound = len(node.steps), set[Direction](), self.bound(node, node.profile)

        def attempt(direction: Direction) -> list[int]:
            nonlocal bound
            profile = self.levels.profile(direction)
            tried.add(direction)
            if (better := self.bound(node, profile)) > bound:
                bound, node.profile = better, profile
            return self._offer(node, profile.steps[level:])

        end = node.point if any(node.point) else self._offer(node, [])
        while bound < self.upper and len(tried) < 3 and (direction := self.metric.steepest(end)) not in tried:
            end = attempt(direction)
        if bound < self.upper and self._is_worth_a_program(node):
            relaxed, rest, effort = self.metric.relaxed(node.point, level)
            self.levels.effort += effort
            self._offer(node, rest)
            if relaxed:
                attempt(relaxed)
        node.improved = True
        return bound

    def _is_worth_a_program(self, node: Prefix) -> bool:
        """A linear program costs as much as some thousand nodes, and in few dimensions seldom beats the signs."""
        level = len(node.steps)
        has_many_words = self.levels.dynamics.q ** (2 * (self.levels.span - level)) > 3000
        return has_many_words and (level < 3 or self._count % self.metric.program_every == 0 or len(node.point) > 3)

    def _branch(self, node: Prefix) -> None:
        levels, level, profile = self.levels, len(node.steps), node.profile
        moves, c = levels.moves[level], profile.direction
        heights, height = [sum(map(mul, c, move)) for move in moves], sum(map(mul, c, node.point))
        enough = self.upper * self.metric.support(c) + profile.widths[level + 1]
        levels.effort += len(levels.dynamics.steps) * levels.weight // 2
        for u, v in levels.dynamics.steps:
            if abs(height + heights[u] - heights[v]) >= enough:
                node.children.append(profile)
                continue
            point = list(map(add, node.point, map(sub, moves[u], moves[v])))
            child = self.nodes.get((level, *point))
            if child is None:
                child = self.nodes[level, *point] = Prefix((*node.steps, (u, v)), point, profile)
                self._push(child, self.bound(child, profile))
            node.children.append(child)
            levels.effort += (8 + len(point) // 2) * levels.weight


def narrowing(distances: Sequence[Distance]) -> Iterator[tuple[fmpq, int]]:
    """Ever closer bounds on the least of these distances, until they can be brought no closer.

    Between two of them the pair with the least lower bound is refined once, so the caller may stop when it has enough.
    """
    heap = sorted((distance.lower, index) for index, distance in enumerate(distances))
    upper = min(distance.upper for distance in distances)
    while True:
        lower, index = heap[0]
        distance = distances[index]
        if lower >= upper or distance.is_finished:
            return
        yield lower, upper
        levels, before = distance.levels, distance.levels.effort
        distance.refine()
        upper = min(upper, distance.upper)
        heapq.heapreplace(heap, (distance.lower, index))
        levels.budget.spend(levels.effort - before)


def trees_of(distances: list[tuple[Distance, bool]], lower: fmpq, levels: LevelTable) -> CutTrees:
    """Trees that prove `lower` for these pairs (True: in the reverse order), cut back as far as that allows."""
    cuts: dict[Cut, int] = {}
    branches = BranchList()

    def entry(distance: Distance, item: Prefix | Profile, level: int, mirrored: bool) -> int:
        if isinstance(item, Prefix) and distance.bound(item, item.profile) < lower:
            children = item.children[::-1] if mirrored else item.children
            return branches.entry((item, mirrored), lambda: (entry(distance, x, level + 1, mirrored) for x in children))
        return cuts.setdefault(levels.cut(item.profile if isinstance(item, Prefix) else item, level), len(cuts))

    pairs = [entry(distance, distance.root, 1, mirrored) for distance, mirrored in distances]
    listed = branches.finish(Budget(None))
    return CutTrees(list(cuts), listed, pairs)
