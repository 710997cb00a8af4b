"""d_k at one depth: of all inputs apart (Algorithm 2), or of the best binary partition (Algorithm 1)."""

from collections.abc import Callable
from itertools import combinations, product

from flint import fmpq

from exactbisim.certificate.types import CutTrees
from exactbisim.rigorous.dynamics import Blocks, Pair, Step
from exactbisim.search.groups import Groups
from exactbisim.search.paper.distance import Distance, OneNorm, narrowing, trees_of
from exactbisim.search.paper.levels import LevelTable


class PartitionSearch:
    """The least distance across the best binary partition is the longest edge of a minimum spanning tree.

    So single linkage on the pairs' upper bounds gives an upper bound for every partition, and single linkage on their
    lower bounds gives a partition with the best lower bound. Pairs are refined only as far as those two need.
    """

    def __init__(self, levels: LevelTable, binary: bool) -> None:
        self.levels, self.binary, self.q = levels, binary, levels.dynamics.q
        self.distances: dict[Pair, Distance] = {}
        self._order, self._linked = list[Pair](), list[list[int]]()
        metric = OneNorm(levels)
        for pair in combinations(range(self.q), 2):
            levels.budget.tick()
            point = levels.first_step(pair)
            axis = max(range(len(point)), key=lambda i: abs(point[i]))
            self.distances[pair] = Distance(metric, pair, tuple(int(i == axis) for i in range(len(point))))
        levels.effort += len(self.distances) * (15 + levels.dynamics.n)

    def _blocks(self, length: Callable[[Distance], fmpq | int]) -> list[list[int]]:
        """Kruskal's method, stopped at two groups. NetworkX's needs a new graph each time: 5 to 12 times as long."""
        if not self.binary:
            return [[u] for u in range(self.q)]
        self.levels.effort += 3 * len(self.distances)
        order = sorted(self.distances, key=lambda pair: length(self.distances[pair]))
        if order != self._order:  # it seldom changes from one call to the next
            groups, edges = Groups(self.q), iter(order)
            while groups.count > 2:
                groups.join(*next(edges))
            self._order, self._linked = order, groups.members()
        return self._linked

    def across(self, blocks: list[list[int]]) -> list[tuple[Distance, bool]]:
        """In the checker's order, each with whether that is the reverse of the pair's own."""
        pairs = (pair for both in combinations(blocks, 2) for pair in product(*both))
        return [(self.distances[min(u, v), max(u, v)], u > v) for u, v in pairs]

    def refine(self, effort: int, bar: fmpq) -> None:
        """Until d_k is exact, or known to be below `bar`, or `effort` is spent."""
        levels, stop = self.levels, self.levels.effort + effort
        while True:
            levels.budget.tick()
            crossing = [distance for distance, _ in self.across(self._blocks(lambda distance: distance.upper))]
            start = min(distance.upper for distance in crossing)
            # Another partition can only overtake this one when its upper bound falls, and it is seldom worth a look.
            look = levels.effort + 10 * len(self.distances)
            for _, upper in narrowing(crossing):
                if upper < bar * levels.den or (self.binary and upper < start and levels.effort > look):
                    break
                if levels.effort > stop:
                    return
            if not self.binary or min(distance.upper for distance in crossing) == start:
                return

    def upper(self) -> fmpq:
        """Holds for every partition."""
        crossing = self.across(self._blocks(lambda distance: distance.upper))
        return fmpq(min(distance.upper for distance, _ in crossing), self.levels.den)

    def best(self) -> tuple[list[list[int]], fmpq]:
        """The blocks with the best lower bound, and that bound."""
        blocks = self._blocks(lambda distance: distance.lower)
        return blocks, min(distance.lower for distance, _ in self.across(blocks)) / self.levels.den

    def is_best(self, blocks: list[list[int]], lower: fmpq) -> bool:
        """Whether no other partition has a d_k above `lower`. It would part a block, so closer pairs must span each."""
        side = {u: index for index, block in enumerate(blocks) for u in block}
        close = (pair for pair, distance in self.distances.items() if distance.upper <= lower * self.levels.den)
        return Groups(self.q, ((u, v) for u, v in close if side[u] == side[v])).count == len(blocks)

    def closest(self, blocks: list[list[int]]) -> tuple[fmpq, tuple[Step, ...]]:
        distance = min((distance for distance, _ in self.across(blocks)), key=lambda distance: distance.upper)
        return fmpq(distance.upper, self.levels.den), distance.closest

    def trees(self, blocks: list[list[int]], lower: fmpq) -> CutTrees:
        return trees_of(self.across(blocks), lower * self.levels.den, self.levels)


def as_words(blocks: list[list[int]]) -> Blocks:
    return [[(u,) for u in block] for block in blocks]
