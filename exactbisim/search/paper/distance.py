"""The 1-norm distance between the depth-k points of two pieces, by branch and bound in exact integers."""

import heapq
from dataclasses import dataclass, field
from functools import cached_property
from operator import add, mul, sub

from flint import fmpq, fmpq_mat, fmpz_mat

from exactbisim.budget import Budget
from exactbisim.search.apart.cuts import HullWidth
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import Array, integers, quotient, stack, to_floats
from exactbisim.search.paper.relaxation import nearest_by_relaxation
from exactbisim.search.witness import Cut, CutTrees, Norm, Step

Direction = tuple[int, ...]


@dataclass(frozen=True)
class Profile:
    """For one direction c: from each level on, how far the rest can lower c·p, and the steps that lower it most."""

    direction: Direction
    largest: int
    widths: list[int]
    steps: list[Step]


class LevelTable:
    """AⁱBu for i < span, as integers over one denominator. If span < k, the norm bounds the levels that follow."""

    def __init__(self, dynamics: Dynamics, norm: Norm, k: int, span: int, budget: Budget) -> None:
        self.dynamics, self.k, self.span, self.budget = dynamics, k, span, budget
        self.reach = HullWidth(dynamics, norm) if span < k else None
        blocks = [dynamics.offsets]
        for _ in range(span - 1):
            budget.tick()
            blocks.append(blocks[-1] * dynamics.At)
        self._exact = stack(*blocks)
        rows, self.den = integers(self._exact)
        self._table = fmpz_mat(rows)
        self.moves = [rows[i : i + dynamics.q] for i in range(0, len(rows), dynamics.q)]
        self.weight = 1 + self.den.bit_length() // 1000
        self.effort = len(rows) * dynamics.n * (2 + dynamics.n // 10) * self.weight
        self._profiles: dict[Direction, Profile] = {}

    @cached_property
    def floats(self) -> Array:
        return to_floats(self._exact).reshape(self.span, self.dynamics.q, -1)

    def profile(self, direction: Direction) -> Profile:
        if direction not in self._profiles:
            self.budget.tick()
            heights, q = (self._table * fmpz_mat([[x] for x in direction])).entries(), self.dynamics.q
            widths, steps = [0], []
            if self.reach:
                widths = [int((self.reach.rest(fmpq_mat([direction]) * self.dynamics.A**self.span) * self.den).ceil())]
            for start in reversed(range(0, len(heights), q)):
                level = heights[start : start + q]
                low, high = min(level), max(level)
                widths.append(widths[-1] + int(high - low))
                steps.append((level.index(low), level.index(high)))
            self._profiles[direction] = Profile(direction, max(map(abs, direction)), widths[::-1], steps[::-1])
            self.effort += 20 + len(heights) * (1 + self.dynamics.n // 8) * self.weight
        return self._profiles[direction]

    def completed(self, point: list[int], level: int, steps: list[Step]) -> list[int]:
        moves = self.moves[level:]
        ahead, behind = [move[u] for move, (u, _) in zip(moves, steps)], [move[v] for move, (_, v) in zip(moves, steps)]
        self.effort += 5 + len(steps) * (len(point) + 4) * self.weight // 6
        return list(map(sub, map(sum, zip(point, *ahead)), map(sum, zip([0] * len(point), *behind))))


@dataclass(eq=False, slots=True)
class Node:
    steps: tuple[Step, ...]
    point: list[int]
    profile: Profile
    improved: bool = False
    children: list["Node | Profile"] = field(default_factory=list)


def _signs(point: list[int]) -> Direction:
    return tuple((x > 0) - (x < 0) for x in point) if any(point) else (1,) + (0,) * (len(point) - 1)


class Distance:
    """Bounds lower ≤ distance ≤ upper for one pair of inputs, in units of 1/levels.den. `closest` attains `upper`."""

    def __init__(self, levels: LevelTable, pair: Step, profile: Profile) -> None:
        point = list(map(sub, levels.moves[0][pair[0]], levels.moves[0][pair[1]]))
        self.levels, self.root = levels, Node((pair,), point, profile)
        self.upper, self.closest = sum(map(abs, point)), self.root.steps
        self._heap, self._count = [(self.bound(self.root, profile), 0, self.root)], 0
        self._known: dict[tuple[int, ...], Node] = {}
        self._floor = fmpq(self.upper)  # the least bound among nodes that cannot be branched

    def bound(self, node: Node, profile: Profile) -> fmpq:
        height = abs(sum(map(mul, profile.direction, node.point)))
        return fmpq(max(0, height - profile.widths[len(node.steps)]), profile.largest)

    @property
    def lower(self) -> fmpq:
        return min(fmpq(self.upper), self._floor, *(entry[0] for entry in self._heap[:1]))

    @property
    def is_finished(self) -> bool:
        return not self._heap or self._heap[0][0] >= min(self._floor, self.upper)

    def _push(self, node: Node, bound: fmpq) -> None:
        self._count -= 1  # among equal bounds the newest goes first, which dives towards a word
        heapq.heappush(self._heap, (bound, self._count, node))

    def _offer(self, node: Node, rest: list[Step]) -> list[int]:
        end = self.levels.completed(node.point, len(node.steps), rest)
        if (distance := sum(map(abs, end))) < self.upper:
            self.upper, self.closest = distance, (*node.steps, *rest)
        return end

    def _improve(self, node: Node, bound: fmpq) -> fmpq:
        """Try directions of signs, each from the end of the last one's best word; then, if it can pay, an LP's."""
        levels, level, tried = self.levels, len(node.steps), set[Direction]()

        def attempt(direction: Direction) -> Direction:
            nonlocal bound
            profile = levels.profile(direction)
            tried.add(direction)
            if (better := self.bound(node, profile)) > bound:
                bound, node.profile = better, profile
            return _signs(self._offer(node, profile.steps[level:]))

        direction = _signs(node.point)
        while bound < self.upper and direction not in tried and len(tried) < 3:
            direction = attempt(direction)
        left, q = levels.span - level, levels.dynamics.q
        if bound < self.upper and q ** (2 * left) > 3000 and (level < 3 or self._count % 8 == 0 or len(node.point) > 3):
            point = [quotient(x, levels.den) for x in node.point]
            relaxed, rest, effort = nearest_by_relaxation(levels.floats[level:], point, levels.budget)
            levels.effort += effort
            self._offer(node, rest)
            if relaxed:
                attempt(relaxed)
        node.improved = True
        return bound

    def _branch(self, node: Node) -> None:
        levels, level, profile = self.levels, len(node.steps), node.profile
        moves, c = levels.moves[level], profile.direction
        heights, height = [sum(map(mul, c, move)) for move in moves], sum(map(mul, c, node.point))
        enough = self.upper * profile.largest + profile.widths[level + 1]
        levels.effort += len(levels.dynamics.steps) * levels.weight // 2
        for u, v in levels.dynamics.steps:
            if abs(height + heights[u] - heights[v]) >= enough:
                node.children.append(profile)
                continue
            point = list(map(add, node.point, map(sub, moves[u], moves[v])))
            child = self._known.get((level, *point))
            if child is None:
                child = self._known[level, *point] = Node((*node.steps, (u, v)), point, profile)
                self._push(child, self.bound(child, profile))
            node.children.append(child)
            levels.effort += (8 + len(point) // 2) * levels.weight

    def refine(self) -> None:
        """Work on the node with the least bound."""
        bound, _, node = self._heap[0]
        self.levels.effort += 20
        if not node.improved:
            bound = self._improve(node, bound)
            heapq.heappop(self._heap)
            self._push(node, bound)
            return
        heapq.heappop(self._heap)
        if len(node.steps) < self.levels.span:
            self._branch(node)
        else:
            self._floor = min(bound, self._floor)


def trees_of(distances: list[tuple[Distance, bool]], lower: fmpq) -> CutTrees:
    """Trees that prove `lower` for these pairs (True: in the reverse order), cut back as far as that allows."""
    cuts: dict[tuple[Direction, int], int] = {}
    branches: list[list[int]] = []
    numbered: dict[tuple[Node, bool], int] = {}
    due: list[tuple[Distance, Node, bool, list[int]]] = []

    def entry(distance: Distance, item: Node | Profile, level: int, mirrored: bool) -> int:
        if isinstance(item, Node) and distance.bound(item, item.profile) < lower:
            if (item, mirrored) not in numbered:
                branches.append([])
                numbered[item, mirrored] = -len(branches)
                due.append((distance, item, mirrored, branches[-1]))
            return numbered[item, mirrored]
        levels, direction = distance.levels, (item.profile if isinstance(item, Node) else item).direction
        return cuts.setdefault((direction, levels.span - level if levels.reach else levels.k), len(cuts))

    pairs = [entry(distance, distance.root, 1, mirrored) for distance, mirrored in distances]
    while due:
        distance, node, mirrored, entries = due.pop()
        children = node.children[::-1] if mirrored else node.children
        entries += [entry(distance, child, len(node.steps) + 1, mirrored) for child in children]
    return CutTrees([Cut(*key) for key in cuts], branches, pairs)


Levels = LevelTable  # ALIAS
