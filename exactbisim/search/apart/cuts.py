"""From the directions that floats proposed to cuts that hold exactly, as short as will pass.

A *cut* closes the partial difference p of level j by a direction c with |c·p| > Σ_{i≥j} max_δ c·Aⁱδ: whatever steps
follow, they cannot bring the sum back to 0. What is left over is the *slack*, and the cells must fit in that.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, groupby, product
from operator import add, sub

from flint import fmpq, fmpq_mat, fmpz_mat

from exactbisim.budget import Budget
from exactbisim.certificate.types import Cut, CutTrees
from exactbisim.rigorous.algebra import from_floats, integers
from exactbisim.rigorous.bounds import HullWidth
from exactbisim.rigorous.dynamics import Blocks
from exactbisim.rigorous.norms import Norm
from exactbisim.search.apart.graph import Difference
from exactbisim.search.apart.pairs import WordPairs
from exactbisim.search.directions import Direction, roundings
from exactbisim.search.obstacles import Obstacle
from exactbisim.search.trees import BranchList

TERMS = (200, 1500, 20_000)  # all roundings of a direction are tried with few terms before any gets more


@dataclass(frozen=True)
class Separation:
    """Cut trees, the deepest level that they reach, and by how much each of their directions clears the hull."""

    trees: CutTrees
    depth: int
    slacks: list[tuple[fmpq_mat, fmpq]]

    def largest_radius(self, norm: Norm) -> fmpq:
        return min(slack / (2 * norm.support(direction)) for direction, slack in self.slacks)


class _Unroller:
    """Unrolls the graph into trees. Leaves with one level and one proposed direction form a group and share a cut."""

    def __init__(self, pairs: WordPairs, budget: Budget) -> None:
        self.pairs, self.budget = pairs, budget
        self.dynamics = dynamics = pairs.graph.frames.dynamics
        self.A_den = int(dynamics.A.numer_denom()[1])
        self.groups: dict[tuple[int, int], tuple[int, list[list[int]]]] = {}
        self.branches = BranchList()
        self.power = cache(dynamics.A.__pow__)
        self._moves = cache(self._moves_at)

    def _scaled(self, rows: fmpq_mat, level: int) -> list[list[int]]:
        """Partial differences of this level, as integers over the denominator that they all share."""
        return [list(row) for row in integers(rows * (self.dynamics.den * self.A_den**level))[0]]

    def _moves_at(self, level: int) -> list[list[int]]:
        moved = self._scaled(self.dynamics.digits * self.power(level).transpose(), level + 1)
        return [list(map(sub, moved[u], moved[v])) for u, v in self.dynamics.steps]

    def _leaf(self, direction: int, level: int, p: list[int]) -> int:
        group = self.groups.get((level, direction))
        if group is None:
            group = self.groups[level, direction] = len(self.groups), []
        group[1].append(p)
        return group[0]

    def _entry(self, node: Difference, level: int, mirrored: bool, p: list[int]) -> int:
        if node.direction >= 0:
            return self._leaf(node.direction, level, p)
        return self.branches.entry((node, level, mirrored), lambda: self._children(node, level, mirrored, p))

    def roots(self, blocks: Blocks) -> list[int]:
        """An entry for each pair of words in different blocks, in the checker's order."""
        pairs, level, entries = self.pairs, self.pairs.level, []
        centres = [[0] * self.dynamics.n]
        for i in range(level):
            moves = self._scaled(self.dynamics.digits * self.power(i).transpose(), level)
            centres = [[x + y for x, y in zip(centre, move)] for centre in centres for move in moves]
        index, closers = {word: i for i, word in enumerate(pairs.words)}, pairs.closers.tolist()
        for both in combinations([[index[word] for word in block] for block in blocks], 2):
            for a, b in product(*both):
                p = list(map(sub, centres[a], centres[b]))
                if closers[a][b] >= 0:
                    entries.append(self._leaf(closers[a][b], level, p))
                else:
                    entries.append(self._entry(pairs.root((min(a, b), max(a, b))), level, a > b, p))
                if len(entries) % 4096 == 0:
                    self.budget.spend(20_000)
        return entries

    def _children(self, node: Difference, level: int, mirrored: bool, p: list[int]) -> Iterator[int]:
        """The tree of −p is that of p with the children in reverse, since Δ = −Δ."""
        closers = list(enumerate([] if node.closers is None else node.closers.tolist()))
        p = [x * self.A_den for x in p]
        for (index, closer), move in zip(closers[::-1] if mirrored else closers, self._moves(level)):
            child = list(map(add, p, move))
            if closer >= 0:
                yield self._leaf(closer, level + 1, child)
            else:
                yield self._entry(node.children[index], level + 1, mirrored, child)


class _Fitter:
    """Finds for each group of leaves the shortest rounding of its direction that leaves room for `radius`."""

    def __init__(self, unroller: _Unroller, norm: Norm, radius: fmpq, terms: tuple[int, ...]) -> None:
        self.unroller, self.radius, self.terms = unroller, radius, terms
        self.frames, self.width = unroller.pairs.graph.frames, HullWidth(unroller.dynamics, norm)
        self._reading = cache(lambda level: self.frames.at(level).matrix * self.frames.rescaling(level))

    def _clearance(self, candidate: Direction, lowest: fmpq, level: int, most: int) -> tuple[int, fmpq] | None:
        """The terms, up to about `most`, and the slack with which leaves of height `lowest` clear the hull."""
        direction = fmpq_mat([candidate])
        needed = 2 * self.radius * self.width.norm.support(direction) if self.radius else 0
        for terms, total, row in self.width.sums(direction * self.unroller.power(level), self.unroller.budget):
            if lowest - total <= needed or terms > most:
                break
            rest = self.width.rest(row)
            if 2 * rest <= lowest - total - needed:
                return terms, lowest - total - rest
        return None

    def fit(self, level: int, index: int, leaves: list[list[int]]) -> tuple[Direction, int, fmpq]:
        """For direction `index` of the level's pool: the exact direction, its terms and its slack."""
        unroller, frame, points = self.unroller, self.frames.at(level), fmpz_mat(leaves)
        in_frame = frame.precise[index][0] if index in frame.precise else frame.pool[index]
        proposed = from_floats(in_frame[None]) * self._reading(level)
        for most in self.terms:
            for candidate, _ in groupby(roundings(proposed, unroller.dynamics.scales, len(unroller.groups) <= 24)):
                heights = (points * fmpz_mat([[x] for x in candidate])).entries()
                lowest = fmpq(min(map(abs, heights)), unroller.dynamics.den * unroller.A_den**level)
                if found := self._clearance(candidate, lowest, level, most):
                    return candidate, *found
        raise Obstacle("a direction that separates two pieces in floats could not be made exact")


def exact_trees(
    pairs: WordPairs, blocks: Blocks, norm: Norm, radius: fmpq, budget: Budget, terms: tuple[int, ...] = TERMS
) -> Separation:
    """The trees for blocks whose cross pairs are all apart, with room for cells of more than `radius`."""
    unroller = _Unroller(pairs, budget)
    roots = unroller.roots(blocks)
    branches = unroller.branches.finish(budget)
    fitter, numbers = _Fitter(unroller, norm, radius, terms), []
    fitted: dict[Direction, tuple[int, int, fmpq]] = {}  # its number, its terms and its least slack
    for (level, index), (_, leaves) in unroller.groups.items():
        direction, count, slack = fitter.fit(level, index, leaves)
        # More terms never loosen the bound, so groups with one direction can share the longest.
        number, longest, least = fitted.get(direction, (len(fitted), count, slack))
        fitted[direction] = number, max(longest, count), min(least, slack)
        numbers.append(number)

    def renumbered(listed: list[int]) -> list[int]:
        return [numbers[entry] if entry >= 0 else entry for entry in listed]

    cuts = [Cut(direction, longest) for direction, (_, longest, _) in fitted.items()]
    trees = CutTrees(cuts, [renumbered(branch) for branch in branches], renumbered(roots))
    slacks = [(fmpq_mat([direction]), slack) for direction, (_, _, slack) in fitted.items()]
    return Separation(trees, max(level for level, _ in unroller.groups), slacks)
