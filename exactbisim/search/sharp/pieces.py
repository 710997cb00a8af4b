"""One search for both answers among the first-level pieces of an exact system.

Nobody knows beforehand whether two pieces are apart or meet, nor which proof will be short. So the search goes in
rounds of growing effort, and each round gives every means a turn on the pairs that are still unsettled: determinants,
the walks of the difference graph, and self-covering sets on a finer grid.
"""

import math
from functools import cached_property
from itertools import count

from flint import fmpq

from exactbisim.budget import SECOND, Budget
from exactbisim.certificate.links import Link
from exactbisim.rigorous.dynamics import Dynamics, Pair
from exactbisim.search.apart.frames import Frames
from exactbisim.search.apart.graph import DifferenceGraph
from exactbisim.search.apart.pairs import LEAST_TURN, WordPairs
from exactbisim.search.groups import Groups
from exactbisim.search.obstacles import Obstacle
from exactbisim.search.touching.contacts import GRIDS, Contacts, ExactLinks
from exactbisim.search.touching.cover import Start

MOST_FOR_PAIRS = 3000  # the search and the certificate have an entry for each pair
MANY_INPUTS = 100  # from here on, even a list of the pairs costs more than a filter
EFFORTS = (1_500, 6_000, 30_000, 80_000, 150_000, 400_000, 1_500_000)  # for the walks, round by round
# Once the verdict is "separated", further work can only add classes or prove them finest, so it gets less.
SETTLING_ROUNDS, SETTLING_GRIDS, SETTLING_EFFORT = 7, 3, 20 * SECOND
BRIEF_ROUNDS = 3


def settling_width(round_: int) -> int:
    """A tree that closes is seldom wide, so the costly rounds go to the narrow walks only."""
    return 800 if round_ < 4 else 100 if round_ < 6 else 30


def effort_of(round_: int, pairs: WordPairs) -> int:
    """Many pairs get more, so that most have had a turn before the costly grids are tried."""
    return max(EFFORTS[min(round_, len(EFFORTS) - 1)], min(LEAST_TURN * len(pairs.open), 400_000))


class PieceSearch:
    """After `run`, `contacts` has the pieces that meet, and `pairs` those that are apart, if any were sought."""

    def __init__(
        self, dynamics: Dynamics, rho: fmpq, budget: Budget, apart_only: bool = False, exact: ExactLinks | None = None
    ) -> None:
        """With `apart_only`, no costly proof that pieces meet is sought, and one block is soon given up."""
        self.dynamics, self.rho, self.budget, self.apart_only = dynamics, rho, budget, apart_only
        self.contacts, self.exact = Contacts(dynamics, rho, budget), exact
        self.pairs: WordPairs | None = None
        self.was_stopped = False  # by the clock

    @cached_property
    def frames(self) -> Frames:
        return Frames(self.dynamics, self.rho, self.budget)

    @property
    def is_connected(self) -> bool:
        return self.contacts.touching.count == 1

    def run(self, wanted: int, ample: float = math.inf) -> None:
        """Go on until all pairs are settled or the means run out. Try less from `wanted` blocks on; stop at `ample`."""
        if self.dynamics.q > MANY_INPUTS and not self.apart_only and self._may_fill():
            self.contacts.try_filters(self.budget)
        if self.is_connected:
            return
        if self.dynamics.q > MOST_FOR_PAIRS:
            raise Obstacle(f"no cheap rule connects the pieces, and the others take at most {MOST_FOR_PAIRS} inputs")
        self.was_stopped = True
        with self.budget.optional():
            self._run_rounds(wanted, ample, self.budget)
            self.was_stopped = False

    def _may_fill(self) -> bool:
        """Whether the pieces may be large enough for a filter, or are too many for anything else.

        In r dimensions a grid of q inputs has about 2ʳq differences, and a piece has at most the share ρʳ of the whole.
        """
        q = self.dynamics.q
        return q > MOST_FOR_PAIRS or bool((2 * self.rho) ** self.dynamics.offsets.rank() * q >= 1)

    def _run_rounds(self, wanted: int, ample: float, budget: Budget) -> None:
        budget.say("separating pieces")
        self.pairs = pairs = WordPairs(DifferenceGraph(self.frames), 1, self.contacts.touching, budget)
        last_effort, grids = math.inf, 0 if self.apart_only else len(GRIDS)
        for round_ in count():
            unsettled, has_means = pairs.unsettled(), pairs.open or round_ < grids
            if not unsettled or not has_means or (blocks := pairs.groups().count) >= ample:
                return
            if blocks > 1:
                last_effort = min(last_effort, budget.effort + SETTLING_EFFORT)
            if blocks >= wanted:
                pairs.widest, grids = settling_width(round_), min(grids, SETTLING_GRIDS)
            if budget.effort > last_effort or (self.apart_only and blocks == 1 and round_ >= BRIEF_ROUNDS):
                return
            if blocks > 1 and pairs.visits_due <= 0 and round_ >= SETTLING_ROUNDS + (blocks < wanted):
                return
            budget.say(f"round {round_ + 1}: {len(unsettled)} pairs of pieces unsettled, {blocks} block(s) so far")
            self._try_cheap_links(unsettled, round_, effort_of(round_, pairs), budget)
            if grids and round_ >= min(self._filter_round, grids - 1) and pairs.unsettled():
                self.contacts.try_filters(budget)
            self._walk(pairs, effort_of(round_, pairs), budget)
            if 0 < round_ < grids:
                self._try_grids(pairs.unsettled(), round_, budget)

    @cached_property
    def _filter_round(self) -> int:
        """Grids make the plainer proof, so they go first in the few dimensions in which they mostly succeed.

        Elsewhere a filter waits for the first walks only if the pieces are small enough to be apart.
        """
        if self.frames.bases[-1].nrows() <= 3:
            return 5
        return 0 if abs(self.dynamics.A.det()) * self.dynamics.q >= 1 else 2

    def _try_cheap_links(self, unsettled: list[Pair], round_: int, effort: int, budget: Budget) -> None:
        """Determinants, equalities of algebraic entries, and on a line the segment, which settles all that meet."""
        self.contacts.try_determinants(unsettled, effort // 40, budget)
        if self.exact:
            self.contacts.add(self.exact.advance(effort, budget))
        if round_ == 0 and self.frames.bases[-1].nrows() == 1 and self.frames.shift <= 1:
            self._try_covers(unsettled, 0, budget)

    def _walk(self, pairs: WordPairs, effort: int, budget: Budget) -> None:
        """A walk that ends in a cycle has found two words that meet."""
        for pair, (steps, period) in pairs.advance(effort, budget):
            self.contacts.add([Link("periodic", (pair, *steps), period)])

    def _try_grids(self, unsettled: list[Pair], round_: int, budget: Budget) -> None:
        if unsettled and round_ == 1:
            self._try_covers(unsettled, 0, budget)
        if unsettled:
            self._try_covers(unsettled, GRIDS[round_], budget)

    def _try_covers(self, unsettled: list[Pair], cells: int, budget: Budget) -> None:
        self.contacts.try_covers(unsettled, self.frames.bases[-1], self.frames.shift, self._starts, cells, budget)

    def _starts(self, pair: Pair) -> list[Start]:
        """Beginnings of words that get past the levels at which a singular A still loses dimensions."""
        if self.frames.shift <= 1 or self.pairs is None:
            return [(pair,)]
        walk = self.pairs.walk(pair)
        paths = (walk.steps_to(node) for node in list(walk.origin)[:500] if not node.dead)
        return [(pair, *path) for path in paths if len(path) == self.frames.shift - 1][:20]


def split(graph: DifferenceGraph, level: int, known: Groups, budget: Budget) -> WordPairs:
    """Separate the pieces of one level as far as a bounded effort can. No proof is kept that the others meet."""
    pairs = WordPairs(graph, level, known, budget)
    with budget.optional(SETTLING_EFFORT):
        round_ = 0
        while pairs.open and (round_ < SETTLING_ROUNDS or pairs.visits_due > 0):
            pairs.widest = settling_width(round_)
            for pair, _ in pairs.advance(effort_of(round_, pairs), budget):
                known.join(*pair)
            round_ += 1
    return pairs
