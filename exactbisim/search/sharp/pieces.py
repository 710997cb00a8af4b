"""One search for both answers among the first-level pieces of an exact system, cheap rules first."""

import math
from contextlib import suppress
from functools import cached_property

from flint import fmpq

from exactbisim.budget import Budget, OutOfTime
from exactbisim.search.apart.frames import Frames
from exactbisim.search.apart.graph import DifferenceGraph
from exactbisim.search.apart.pairs import LEAST_TURN, Groups, Pair, WordPairs
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.touching.contacts import GRIDS, Contacts
from exactbisim.search.touching.cover import Start
from exactbisim.search.witness import Link, Obstacle

MAX_INPUTS = 3000  # the search and the certificate have an entry for each pair
EFFORTS = (1_500, 6_000, 30_000, 80_000, 150_000, 400_000, 1_500_000)  # for the walks, round by round
# Once the verdict is "separated", further work can only add classes or prove them finest, so it gets less.
SETTLING_ROUNDS, SETTLING_GRIDS = 7, 3


def settling_width(round_: int) -> int:
    """A tree that closes is seldom wide, so the costly rounds go to the narrow walks only."""
    return 800 if round_ < 4 else 100 if round_ < 6 else 30


def effort_of(round_: int, pairs: WordPairs) -> int:
    """Many pairs get more, so that most have had a turn before the costly grids are tried."""
    return max(EFFORTS[min(round_, len(EFFORTS) - 1)], min(LEAST_TURN * len(pairs.open), 400_000))


class PieceSearch:
    def __init__(self, dynamics: Dynamics, rho: fmpq, budget: Budget) -> None:
        self.dynamics, self.rho, self.budget = dynamics, rho, budget
        self.contacts = Contacts(dynamics, rho, budget)
        self.pairs: WordPairs | None = None
        self.timed_out = False

    @cached_property
    def frames(self) -> Frames:
        return Frames(self.dynamics, self.rho, self.budget)

    @property
    def is_connected(self) -> bool:
        return self.contacts.touching.count == 1

    def run(self, wanted: int, ample: float = math.inf) -> None:
        """Go on until all pairs are settled or the means run out. Try less from `wanted` blocks on; stop at `ample`."""
        if self.is_connected:
            return
        if self.dynamics.q > MAX_INPUTS:
            raise Obstacle(f"no cheap rule connects the pieces, and the others take at most {MAX_INPUTS} inputs")
        budget = self.budget.portion(0.85)  # the rest is for the certificate and its check
        try:
            budget.say("separating pieces")
            self.pairs = pairs = WordPairs(DifferenceGraph(self.frames), 1, self.contacts.touching, budget)
            round_, separated, grids = 0, False, len(GRIDS)
            while (unsettled := pairs.unsettled()) and (pairs.open or round_ < grids):
                blocks = pairs.groups().count
                if blocks >= ample:
                    break
                if blocks > 1 and not separated:
                    separated, budget = True, budget.portion(0.5)
                if blocks >= wanted:
                    pairs.widest, grids = settling_width(round_), SETTLING_GRIDS
                if separated and pairs.visits_due <= 0 and round_ >= SETTLING_ROUNDS + (blocks < wanted):
                    break
                budget.say(f"round {round_ + 1}: {len(unsettled)} pairs of pieces unsettled, {blocks} block(s) so far")
                self._round(pairs, unsettled, round_, round_ < grids, budget)
                round_ += 1
        except OutOfTime:
            self.timed_out = True

    def _round(self, pairs: WordPairs, unsettled: list[Pair], round_: int, with_covers: bool, budget: Budget) -> None:
        contacts, frames = self.contacts, self.frames
        contacts.try_determinants(unsettled, effort_of(round_, pairs) // 40, budget)
        if round_ == 0 and frames.bases[-1].nrows() == 1 and frames.shift <= 1:
            contacts.try_covers(unsettled, frames.bases[-1], frames.shift, self._starts, 0, budget)
        for pair, (steps, period) in pairs.advance(effort_of(round_, pairs), budget):
            contacts.add([Link("periodic", (pair, *steps), period)])
        if with_covers and (unsettled := pairs.unsettled()):
            for cells in (0, GRIDS[round_]) if round_ == 1 else (GRIDS[round_],) if round_ else ():
                contacts.try_covers(unsettled, frames.bases[-1], frames.shift, self._starts, cells, budget)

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
    with suppress(OutOfTime):
        round_ = 0
        while pairs.open and (round_ < SETTLING_ROUNDS or pairs.visits_due > 0):
            pairs.widest = settling_width(round_)
            for pair, _ in pairs.advance(effort_of(round_, pairs), budget):
                known.join(*pair)
            round_ += 1
    return pairs
