"""From the directions that floats proposed to cuts that hold exactly, as short as will pass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from operator import add, sub

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from exactbisim.budget import Budget
from exactbisim.model.numbers import simplest_between
from exactbisim.search.apart.graph import Difference
from exactbisim.search.apart.pairs import WordPairs
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import diagonal, from_floats, integers
from exactbisim.search.witness import Blocks, Cut, CutTrees, Norm, Obstacle

TERMS = (200, 1500, 20_000)  # all roundings of a direction are tried with few terms before any gets more


class HullWidth:
    """Bounds on Σ_{i≥0} (max_u − min_u of c·AⁱBu): some terms exactly, and the rest by the norm."""

    def __init__(self, dynamics: Dynamics, norm: Norm) -> None:
        self.norm, self.den = norm, dynamics.den
        self.A, self.A_den = dynamics.A.numer_denom()
        self.digits = fmpz_mat(dynamics.points).transpose()
        self.radius = 2 * norm.size(dynamics.offsets) / (1 - norm.gamma)

    def sums(self, direction: fmpq_mat, budget: Budget) -> Iterator[tuple[int, fmpq, fmpq_mat]]:
        """For a growing number of terms: that number, their sum, and the direction that the rest begins with."""
        row, den = direction.numer_denom()
        total, terms = fmpz(0), 0
        while True:
            budget.tick()
            more = 2 + terms // 2
            for _ in range(more):
                heights = (row * self.digits).entries()
                total = (total + max(heights) - min(heights)) * self.A_den
                row = row * self.A
            terms, den = terms + more, den * self.A_den**more
            yield terms, fmpq(total, den * self.den), fmpq_mat(row) / den

    def rest(self, direction: fmpq_mat) -> fmpq:
        return self.norm.support(direction) * self.radius


@dataclass(frozen=True)
class Separation:
    """A forest, the deepest level that it reaches, and by how much each of its directions clears the hull."""

    trees: CutTrees
    depth: int
    slacks: list[tuple[fmpq_mat, fmpq]]

    def largest_radius(self, norm: Norm) -> fmpq:
        return min(slack / (2 * norm.support(direction)) for direction, slack in self.slacks)


def _primitive(vector: list[int]) -> tuple[int, ...]:
    common = math.gcd(*vector) * (1 if next(x for x in vector if x) > 0 else -1)
    return tuple(x // common for x in vector)


def _roundings(exact: fmpq_mat, scales: list[fmpq], thorough: bool) -> Iterator[tuple[int, ...]]:
    """Ever closer integer directions, and last the direction itself."""
    scaled = integers(exact * diagonal(scales))[0][0]
    factors = [int((max(scales) / scale).p) for scale in scales]
    top, unit = max(map(abs, scaled)), 1 if thorough else 100
    while unit < top:
        if thorough and len(scaled) <= 3 and unit > 1:
            ratios = [simplest_between(*(Fraction(x * unit + e, top * unit) for e in (-top, top))) for x in scaled]
            common = math.lcm(*(ratio.denominator for ratio in ratios))
            near = [int(ratio * common) for ratio in ratios]
        else:
            near = [(2 * x * unit + top) // (2 * top) for x in scaled]
        yield _primitive([x * factor for x, factor in zip(near, factors)])
        unit *= 10 ** max(1, len(f"{unit:x}") // 2)
    yield _primitive([x * factor for x, factor in zip(scaled, factors)])


class _Builder:
    """Unrolls the graph into trees. Leaves with one level and one proposed direction form a group and share a cut."""

    def __init__(self, pairs: WordPairs, budget: Budget) -> None:
        self.pairs, self.budget = pairs, budget
        self.dynamics = dynamics = pairs.graph.frames.dynamics
        self.A_den = int(dynamics.A.numer_denom()[1])
        self.groups: dict[tuple[int, int], tuple[int, list[list[int]]]] = {}
        self.branches: list[list[int]] = []
        self._numbered: dict[tuple[Difference, int, bool], int] = {}
        self._due: list[tuple[Difference, int, bool, list[int], list[int]]] = []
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
        if (node, level, mirrored) not in self._numbered:
            self.branches.append([])
            self._numbered[node, level, mirrored] = -len(self.branches)
            self._due.append((node, level, mirrored, p, self.branches[-1]))
        return self._numbered[node, level, mirrored]

    def unroll(self, blocks: Blocks) -> list[int]:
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
                    self.budget.tick()
        while self._due:
            self.budget.tick()
            self._unroll_branch(*self._due.pop())
        return entries

    def _unroll_branch(self, node: Difference, level: int, mirrored: bool, p: list[int], entries: list[int]) -> None:
        """The tree of −p is that of p with the children in reverse, since Δ = −Δ."""
        closers = list(enumerate([] if node.closers is None else node.closers.tolist()))
        p = [x * self.A_den for x in p]
        for (index, closer), move in zip(closers[::-1] if mirrored else closers, self._moves(level)):
            child = list(map(add, p, move))
            if closer >= 0:
                entries.append(self._leaf(closer, level + 1, child))
            else:
                entries.append(self._entry(node.children[index], level + 1, mirrored, child))


def _fit(
    candidate: tuple[int, ...], lowest: fmpq, power: fmpq_mat, reach: HullWidth, radius: fmpq, most: int, budget: Budget
) -> tuple[int, fmpq] | None:
    """The terms and the slack with which the direction clears the hull and leaves room for `radius`, if it does."""
    direction = fmpq_mat([candidate])
    needed = 2 * radius * reach.norm.support(direction) if radius else 0
    for terms, total, row in reach.sums(direction * power, budget):
        if lowest - total <= needed or terms > most:
            break
        rest = reach.rest(row)
        if 2 * rest <= lowest - total - needed:
            return terms, lowest - total - rest
    return None


def exact_trees(
    pairs: WordPairs, blocks: Blocks, norm: Norm, radius: fmpq, budget: Budget, terms: tuple[int, ...] = TERMS
) -> Separation:
    """The trees for blocks whose cross pairs are all apart, with room for cells of more than `radius`."""
    builder, frames = _Builder(pairs, budget), pairs.graph.frames
    entries, dynamics = builder.unroll(blocks), builder.dynamics
    reach, readings = HullWidth(dynamics, norm), cache(lambda level: frames.at(level).matrix * frames.rescaling(level))
    fitted: dict[tuple[int, ...], tuple[int, int, fmpq]] = {}  # by direction: its number, terms and least slack
    numbers = []
    for (level, index), (_, leaves) in builder.groups.items():
        frame, points = frames.at(level), fmpz_mat(leaves)
        proposed = from_floats((frame.precise[index][0] if index in frame.precise else frame.pool[index])[None])
        for most, candidate in (
            (most, candidate)
            for most in terms
            for candidate in _roundings(proposed * readings(level), dynamics.scales, len(builder.groups) <= 24)
        ):
            heights = (points * fmpz_mat([[x] for x in candidate])).entries()
            lowest = fmpq(min(map(abs, heights)), dynamics.den * builder.A_den**level)
            if fit := _fit(candidate, lowest, builder.power(level), reach, radius, most, budget):
                break
        else:
            raise Obstacle("a direction that separates two pieces in floats could not be made exact")
        # More terms never loosen the bound, so groups with one direction can share the longest.
        number, longest, slack = fitted.get(candidate, (len(fitted), *fit))
        fitted[candidate] = number, max(longest, fit[0]), min(slack, fit[1])
        numbers.append(number)

    def renumbered(listed: list[int]) -> list[int]:
        return [numbers[entry] if entry >= 0 else entry for entry in listed]

    cuts = [Cut(direction, longest) for direction, (_, longest, _) in fitted.items()]
    forest = CutTrees(cuts, [renumbered(branch) for branch in builder.branches], renumbered(entries))
    slacks = [(fmpq_mat([direction]), slack) for direction, (_, _, slack) in fitted.items()]
    return Separation(forest, max(level for level, _ in builder.groups), slacks)


Reach = HullWidth  # ALIAS
