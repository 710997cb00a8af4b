"""The loop of Fan and Tarraf's Algorithms 1 and 2: the first k with d_k ≥ κ·l_k and d_k > 0.

d_k never grows with k, since two words can go on with equal letters. So an upper bound found at one k rules out later
ones for free, and the final lower bound holds for all earlier ones.
"""

import math
from dataclasses import dataclass
from functools import cache

from flint import arb, arb_mat, ctx, fmpq

from exactbisim.budget import Budget
from exactbisim.model.exact import midpoint
from exactbisim.search.apart.closure import ClosureBound
from exactbisim.search.apart.cuts import exact_trees
from exactbisim.search.apart.pairs import WordPairs
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import largest_row_sum, log2
from exactbisim.search.paper.distance import LevelTable
from exactbisim.search.paper.partition import PartitionSearch, as_words
from exactbisim.search.paper.transform import Transform
from exactbisim.search.witness import Cells, CutTrees, Obstacle, Step, TooWide

Bounds = tuple[fmpq, fmpq]  # lower and upper; equal when the value is exact

EXACT_ROWS = 64  # up to this k, l_k is computed exactly even where a ball would settle the test
LONGEST = 20_000  # bits of a recorded number, past which it is enclosed instead
TABLE_EFFORT = 400_000  # for all the d_k that are computed only to be shown
TEST_EFFORT = 1_000_000  # for one test, and for the final d_k


@dataclass(frozen=True)
class Row:
    k: int
    d: Bounds
    bar: Bounds  # κ·l_k


@dataclass(frozen=True)
class PaperResult:
    cells: Cells
    d: Bounds
    l: Bounds
    kappa: Bounds
    closest: tuple[Step, ...]
    is_first: bool


def outward(bounds: Bounds, digits: int) -> Bounds:
    """To about so many significant digits. For bounds ≥ 0."""
    low, high = (fmpq(10) ** (math.floor(log2(end or fmpq(1)) / math.log2(10)) + 1 - digits) for end in bounds)
    return (bounds[0] / low).floor() * low, (bounds[1] / high).ceil() * high


def _bits(value: fmpq) -> int:
    return int(value.p.bit_length() + value.q.bit_length())


def shortened(bounds: Bounds) -> Bounds:
    """For the table: as they are if that is short, else rounded outward."""
    return bounds if max(map(_bits, bounds)) < (600 if bounds[0] == bounds[1] else 64) else outward(bounds, 8)


class PaperRun:
    """`rows` grows as the loop goes, so that it can be shown if time runs out."""

    def __init__(self, dynamics: Dynamics, norm: Transform, binary: bool, pairs: WordPairs, digits: int) -> None:
        self.dynamics, self.norm, self.binary, self.pairs = dynamics, norm, binary, pairs
        self.rows: list[Row] = []
        self.h = largest_row_sum(dynamics.digits)
        self.kappa, self.stretch = (norm.kappa, norm.kappa), norm.stretch
        if not norm.is_real:  # κ gets the wider margin, so that the paper's closure argument survives the rounding
            margin = fmpq(1, 10 ** (digits - 2))
            self.kappa = outward((norm.kappa * (1 - margin), norm.kappa * (1 + margin)), digits)
            self.stretch = outward((norm.stretch,) * 2, digits)[1]
        self.closure = ClosureBound(dynamics, norm)
        self._power = cache(self._ball_power)

    def _ball_power(self, k: int) -> arb_mat:
        """A product of few factors, since balls widen with each."""
        if k == 1:
            return arb_mat(self.dynamics.At)
        low = k & -k
        return self._power(k // 2) * self._power(k // 2) if low == k else self._power(k - low) * self._power(low)

    def _exact_l(self, k: int) -> fmpq:
        return self.h * largest_row_sum(self.dynamics.At**k)

    def _l(self, k: int) -> Bounds:
        if k > EXACT_ROWS:
            with ctx.workprec(192 + 4 * self.kappa[1].ceil().bit_length()):
                low = k % 256
                power = self._power(k - low) * self._power(low) if 0 < low < k else self._power(k)
                sums = [sum(map(abs, row), arb(0)) for row in power.tolist()]
                lower, upper = (max(midpoint(end(x)) for x in sums) * self.h for end in (arb.lower, arb.upper))
            if (upper - lower) * 10**12 < lower:
                return lower, upper
        return (self._exact_l(k),) * 2

    def _partitions(self, k: int, attempt: int, budget: Budget) -> PartitionSearch:
        size = self.dynamics.n * self.dynamics.q * self.dynamics.A.numer_denom()[1].bit_length()
        span = min(k, 300 << 2 * attempt, max(8, math.isqrt(3 * 10**8 // size)))
        return PartitionSearch(LevelTable(self.dynamics.midpoint, self.norm, k, span, budget), self.binary)

    def run(self, budget: Budget) -> PaperResult:
        if self.closure.rate <= 0:
            raise TooWide(
                "γ plus its width in the norm of T is not below 1; a smaller γ or the sharp method may do better"
            )
        known: fmpq | None = None  # d_k is at most this, for every partition
        hoped: fmpq | None = None  # after a test that could not be settled, go on until the bar is this low
        spare, is_first, attempt, k = TABLE_EFFORT, True, 0, 0
        while True:
            k += 1
            budget.say(f"Algorithm {2 - self.binary}: k = {k}")
            l = self._l(k)
            bar = self.kappa[0] * l[0], self.kappa[1] * l[1]
            hopeless = known is not None and (known < bar[0] or known == 0)
            if known is not None and ((hopeless and spare <= 0) or (hoped is not None and bar[1] > hoped)):
                self.rows.append(Row(k, (fmpq(0), self.rows[-1].d[1]), shortened(bar)))
                continue
            search = self._partitions(k, attempt, budget)
            if spare > 0:
                search.refine(spare // 4, fmpq(0))
                spare -= search.levels.effort + 2000
            if not hopeless:
                search.refine(TEST_EFFORT << attempt, bar[0])
            blocks, lower = search.best()
            known = search.upper() if known is None else min(known, search.upper())
            self.rows.append(Row(k, shortened((lower, known)), shortened(bar)))
            if known < bar[0] or known == 0:
                continue
            trees = None
            if lower < bar[1] and (attempt or not lower):
                blocks, lower, trees = self._by_sharp_trees(k, budget, blocks, lower)
            result = self._result(k, search, blocks, lower, trees, is_first)
            if result:
                floor = shortened((result.d[0], known))[0]
                self.rows = [Row(row.k, (max(row.d[0], floor), row.d[1]), row.bar) for row in self.rows]
                return result
            if known > 0 and known >= self.kappa[0] * self._exact_l(k):
                is_first, attempt = False, min(attempt + 1, 3)
                hoped = lower * fmpq(99, 100) if lower else bar[0] / 2
                if self.dynamics.is_box:
                    hoped = self._bar_for_box(lower, known, hoped)

    def _bar_for_box(self, lower: fmpq, upper: fmpq, hoped: fmpq) -> fmpq:
        """The test leaves (1 − γ)r for ‖AᵏBu‖, but the box takes a part of that."""
        if self.closure.room(upper / (2 * self.stretch)) <= 0:
            raise TooWide("d_k gives a smaller radius than the tolerances need; the sharp method may do better")
        room = self.closure.room(lower / (2 * self.stretch))
        return min(hoped, room * 2 * self.stretch / (1 - self.norm.gamma)) if room > 0 else hoped

    def _by_sharp_trees(
        self, k: int, budget: Budget, blocks: list[list[int]], lower: fmpq
    ) -> tuple[list[list[int]], fmpq, CutTrees | None]:
        """The trees that separate whole pieces bound every d_k from below, so the loop does end."""
        groups = self.pairs.groups().members()
        if self.binary:
            groups = [groups[0], sorted(u for group in groups[1:] for u in group)]
        try:
            apart = exact_trees(self.pairs, as_words(groups), self.norm, fmpq(0), budget)
        except Obstacle:
            return blocks, lower, None
        floor = min(slack / max(map(abs, direction.entries())) for direction, slack in apart.slacks)
        return (groups, floor, apart.trees) if floor > lower and apart.depth <= k else (blocks, lower, None)

    def _result(
        self,
        k: int,
        search: PartitionSearch,
        blocks: list[list[int]],
        lower: fmpq,
        trees: CutTrees | None,
        is_first: bool,
    ) -> PaperResult | None:
        l = (self._exact_l(k),) * 2
        l = outward(l, 30) if _bits(l[0]) > LONGEST else l
        upper, closest = search.closest(blocks)
        d, bar = (lower, upper), self.kappa[1] * l[1]
        if lower < upper or _bits(lower) > LONGEST:
            short = outward(d, 8)
            d = short if short[0] >= bar else (lower, short[1])
        radius = d[0] / (2 * self.stretch)
        if d[0] <= 0 or d[0] < bar:
            return None
        if self.norm.size(self.dynamics.digits * self.dynamics.At**k) > self.closure.room(radius):
            return None
        cells = Cells(self.norm, k, radius, k, as_words(blocks), trees or search.trees(blocks, d[0]))
        return PaperResult(cells, d, l, self.kappa, closest, is_first)
