"""The loop of Fan and Tarraf's Algorithms 1 and 2: the first k with d_k ≥ κ·l_k and d_k > 0.

d_k is the least 1-norm distance between the points of two words of k inputs that begin in different blocks, and the
*bar* κ·l_k is what it takes for cells round those points to be both disjoint and closed.

d_k never grows with k, since two words can go on with equal letters. So an upper bound found at one k rules out later
ones for free, and the final lower bound holds for all earlier ones.
"""

import math
from dataclasses import dataclass

from flint import fmpq

from exactbisim.budget import Budget
from exactbisim.certificate.norms import stated
from exactbisim.certificate.types import Bisimulation, CutTrees, PaperValues
from exactbisim.model.exact import to_fraction, to_fractions
from exactbisim.rigorous.algebra import Bounds, outward
from exactbisim.rigorous.bounds import ClosureBound
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.transform import Transform
from exactbisim.search.apart.cuts import exact_trees
from exactbisim.search.apart.pairs import WordPairs
from exactbisim.search.obstacles import Obstacle, TooWide
from exactbisim.search.paper.drift import Drift
from exactbisim.search.paper.levels import LevelTable
from exactbisim.search.paper.partition import PartitionSearch, as_words

LONGEST = 20_000  # bits of a recorded number, past which it is enclosed instead
LONGEST_RADIUS = 100  # bits, past which the radius is rounded down
TABLE_EFFORT = 400_000  # for all the d_k that are computed only to be shown
TEST_EFFORT = 1_000_000  # for one test, and for the final d_k


@dataclass(frozen=True)
class Row:
    k: int
    d: Bounds
    bar: Bounds  # κ·l_k


@dataclass(frozen=True)
class PaperResult:
    """`is_first`: each smaller k is proved to fail. `is_best`: no other partition has a larger d_k."""

    cells: Bisimulation
    least_d: fmpq
    is_first: bool
    is_best: bool


@dataclass(frozen=True)
class _Candidate:
    """Blocks with a lower bound on their d_k, and the trees that prove it if the branch and bound does not."""

    blocks: list[list[int]]
    lower: fmpq
    trees: CutTrees | None = None


def _bits(value: fmpq) -> int:
    return int(value.p.bit_length() + value.q.bit_length())


def shortened(bounds: Bounds) -> Bounds:
    """For the table: as they are if that is short, else rounded outward."""
    return bounds if max(map(_bits, bounds)) < (600 if bounds[0] == bounds[1] else 64) else outward(bounds, 8)


class PaperRun:
    """Algorithm 1 if `binary`, else Algorithm 2. `rows` grows as the loop goes, to be shown if time runs out."""

    def __init__(self, dynamics: Dynamics, norm: Transform, binary: bool, pairs: WordPairs, is_given: bool) -> None:
        """If T `is_given`, the user may compare numbers, so the radius is the paper's own and κ gets more digits."""
        self.dynamics, self.norm, self.binary, self.pairs = dynamics, norm, binary, pairs
        self.is_given, digits = is_given, 30 if is_given else 10
        self.rows: list[Row] = []
        self.kappa, self.stretch = (norm.kappa, norm.kappa), norm.stretch
        if not norm.is_real:  # κ gets the wider margin, so that the paper's closure argument survives the rounding
            margin = fmpq(1, 10 ** (digits - 2))
            self.kappa = outward((norm.kappa * (1 - margin), norm.kappa * (1 + margin)), digits)
            self.stretch = outward((norm.stretch,) * 2, digits)[1]
        self.closure = ClosureBound(dynamics, norm)
        self.drift = Drift(dynamics, 192 + 4 * self.kappa[1].ceil().bit_length())
        self._ceiling: fmpq | None = None  # d_k is at most this from here on, for every partition
        self._hoped: fmpq | None = None  # after a test that could not be settled, go on until the bar is this low
        self._unsettled = 0  # the number of such tests, up to 3; each doubles the effort of the next
        self._spare = TABLE_EFFORT

    def run(self, budget: Budget) -> PaperResult:
        if self.closure.rate <= 0:
            raise TooWide(
                "γ plus its width in the norm of T is not below 1; a smaller γ or the sharp method may do better"
            )
        k, result = 0, None
        while result is None:
            k += 1
            budget.say(f"Algorithm {2 - self.binary}: k = {k}")
            result = self._test(k, budget)
        floor = shortened((result.least_d, self._ceiling))[0]
        self.rows = [Row(row.k, (max(row.d[0], floor), row.d[1]), row.bar) for row in self.rows]
        return result

    def _test(self, k: int, budget: Budget) -> PaperResult | None:
        """Add the row of this k, and return the classes if it passes."""
        l = self.drift.bounds(k, 12)
        bar = self.kappa[0] * l[0], self.kappa[1] * l[1]
        if self._can_skip(bar):
            self.rows.append(Row(k, (fmpq(0), self.rows[-1].d[1]), shortened(bar)))
            return None
        search = self._bounded(k, bar, budget)
        candidate, upper = _Candidate(*search.best()), search.upper()
        self._ceiling = upper if self._ceiling is None else min(self._ceiling, upper)
        self.rows.append(Row(k, shortened((candidate.lower, self._ceiling)), shortened(bar)))
        if self._is_ruled_out(bar[0]):
            return None
        if candidate.lower < bar[1] and (self._unsettled or not candidate.lower):
            candidate = self._by_sharp_trees(k, candidate, budget)
        result = self._result(k, search, candidate)
        if result is None and not self._is_ruled_out(self.kappa[0] * self.drift.exact(k)):
            self._postpone(candidate.lower, bar)
        return result

    def _is_ruled_out(self, bar: fmpq) -> bool:
        return self._ceiling is not None and (self._ceiling < bar or self._ceiling == 0)

    def _can_skip(self, bar: Bounds) -> bool:
        """A k that cannot pass is worked out only for the table, while there is effort to spare."""
        is_too_early = self._hoped is not None and bar[1] > self._hoped
        return is_too_early or (self._spare <= 0 and self._is_ruled_out(bar[0]))

    def _bounded(self, k: int, bar: Bounds, budget: Budget) -> PartitionSearch:
        """The search for d_k, taken as far as the table and the test need."""
        size = self.dynamics.n * self.dynamics.q * self.dynamics.A.numer_denom()[1].bit_length()
        span = min(k, 300 << 2 * self._unsettled, max(8, math.isqrt(3 * 10**8 // size)))
        search = PartitionSearch(LevelTable(self.dynamics.midpoint, self.norm, k, span, budget), self.binary)
        if self._spare > 0:
            with budget.optional():  # bounds are an answer too, so a short timeout only widens them
                search.refine(self._spare // 4, fmpq(0))
            self._spare -= search.levels.effort + 2000
        if not self._is_ruled_out(bar[0]):
            search.refine(TEST_EFFORT << self._unsettled, bar[0])
        return search

    def _postpone(self, lower: fmpq, bar: Bounds) -> None:
        """This k neither passes nor fails, so choose a bar that the proved lower bound on d_k will clear."""
        self._unsettled = min(self._unsettled + 1, 3)
        self._hoped = lower * fmpq(99, 100) if lower else bar[0] / 2
        if not self.dynamics.is_box:
            return
        # The test leaves (1 − γ)r for ‖AᵏBu‖, but the box takes a part of that.
        if self.closure.room(self._ceiling / (2 * self.stretch)) <= 0:
            raise TooWide("d_k gives a smaller radius than the tolerances need; the sharp method may do better")
        if (room := self.closure.room(lower / (2 * self.stretch))) > 0:
            self._hoped = min(self._hoped, room * 2 * self.stretch / (1 - self.norm.gamma))

    def _by_sharp_trees(self, k: int, known: _Candidate, budget: Budget) -> _Candidate:
        """The trees that separate whole pieces bound every d_k from below, so the loop does end."""
        groups = self.pairs.groups().members()
        if self.binary:
            groups = [groups[0], sorted(u for group in groups[1:] for u in group)]
        try:
            apart = exact_trees(self.pairs, as_words(groups), self.norm, fmpq(0), budget)
        except Obstacle:
            return known
        floor = min(slack / max(map(abs, direction.entries())) for direction, slack in apart.slacks)
        return _Candidate(groups, floor, apart.trees) if floor > known.lower and apart.depth <= k else known

    def _radius(self, k: int, d: fmpq) -> fmpq | None:
        """The paper's d/(2‖T‖₁), rounded down if it is long and the cells stay closed. None if they are not closed."""
        radius = d / (2 * self.stretch)
        drift = self.norm.size(self.dynamics.digits * self.dynamics.At**k)
        is_long = not self.is_given and _bits(radius) > LONGEST_RADIUS
        shorter = [outward((radius, radius), digits)[0] for digits in (6, 12, 24) if is_long]
        return next((r for r in (*shorter, radius) if drift <= self.closure.room(r)), None)

    def _result(self, k: int, search: PartitionSearch, candidate: _Candidate) -> PaperResult | None:
        """The exact test, on the numbers as they will be recorded."""
        blocks, lower = candidate.blocks, candidate.lower
        l = (self.drift.exact(k),) * 2
        l = outward(l, 30) if _bits(l[0]) > LONGEST else l
        upper, closest = search.closest(blocks)
        d, bar = (lower, upper), self.kappa[1] * l[1]
        if lower < upper or _bits(lower) > LONGEST:
            short = outward(d, 8)
            d = short if short[0] >= bar else (lower, short[1])
        if d[0] <= 0 or d[0] < bar or (radius := self._radius(k, d[0])) is None:
            return None
        trees = candidate.trees or search.trees(blocks, d[0])
        values = PaperValues(to_fractions(d), to_fractions(l), to_fractions(self.kappa), closest)
        cells = Bisimulation(stated(self.norm), k, to_fraction(radius), as_words(blocks), k, trees, paper=values)
        is_best = self._ceiling <= lower or search.is_best(blocks, lower)
        return PaperResult(cells, d[0], not self._unsettled, is_best)
