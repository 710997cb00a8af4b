"""What stands between an undecided search and an answer: pairs of inputs, and how close their pieces come."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from flint import fmpq

from exactbisim.budget import SECOND, Budget, OutOfTime
from exactbisim.model.exact import to_fraction
from exactbisim.rigorous.algebra import largest_row_sum, outward, quiet_floats
from exactbisim.rigorous.dynamics import Dynamics, Pair, Step
from exactbisim.search.sharp.nearest import FLOOR, Nearest, NearestWords
from exactbisim.search.sharp.pieces import PieceSearch

BEAMS = (100, 1000, 10_000)  # children a level; all pairs get one beam before any gets the next
EFFORT, SECONDS_AFTER_TIMEOUT = 2 * SECOND, 2
MEETING_SHARE = 1e-9  # in the plane, pieces that meet come within 1e-12, and others seldom within 1e-5


@dataclass(frozen=True)
class Approach:
    """How close two pieces come at the midpoint.

    They do come `within` this 1-norm distance. `share` is the least distance that floats found, over the attractor's
    diameter, or None if there was no time to look. It is no proof. If it `is_falling`, longer words would come closer.
    """

    pair: Pair
    within: Fraction
    share: float | None
    is_falling: bool = False

    @property
    def outlook(self) -> str | None:
        if self.share is None:
            return None
        return "meet" if self.share <= MEETING_SHARE else "closing" if self.is_falling else "apart"


def _listed(pieces: PieceSearch, blocked: list[Pair], most: int) -> tuple[int, list[Pair]]:
    if pieces.pairs is not None:
        unsettled = pieces.pairs.unsettled() + blocked
        return len(unsettled), sorted(unsettled[:most])
    q, label = pieces.dynamics.q, pieces.contacts.touching.labels()
    count = (q * q - sum(size * size for size in Counter(label).values())) // 2
    return count, list(islice(((u, v) for v in range(q) for u in range(v) if label[u] != label[v]), most))


def _nearest(pieces: PieceSearch, pairs: list[Pair], budget: Budget) -> dict[Pair, Nearest]:
    """A beam that aims at 0 goes astray if the pieces are apart, so a second one aims just below what was found."""
    alike: dict[tuple[fmpq, ...], list[Pair]] = {}
    for pair in pairs:
        alike.setdefault(tuple(pieces.dynamics.differences([pair]).entries()), []).append(pair)
    found: dict[Pair, Nearest] = {}
    with budget.optional(EFFORT), quiet_floats():
        words = NearestWords(pieces.dynamics, pieces.rho, budget)
        for children in BEAMS:
            for same in alike.values():
                for factor in (0, 0.1):
                    known = found.get(same[0])
                    if known is None or (known.share > FLOOR and not known.is_falling):
                        new = words.search(same[0], children, max(FLOOR / 10, factor * known.share if known else 0))
                        found |= dict.fromkeys(same, known if known and known.share <= new.share else new)
    return found


def _within(dynamics: Dynamics, pair: Pair, words: list[list[Step]], budget: Budget) -> Fraction:
    """Exact sums grow with each step, so long words are cut short."""
    longest = min(400, 8 + 10**6 // (dynamics.n**2 * dynamics.A.numer_denom()[1].bit_length()))
    least = largest_row_sum(dynamics.total([pair]))
    with suppress(OutOfTime):
        for word in words:
            budget.tick()
            least = min(least, largest_row_sum(dynamics.total([pair, *word[:longest]])))
    return to_fraction(outward((least, least), 3)[1])


def approaches(pieces: PieceSearch, blocked: list[Pair], most: int) -> tuple[int, list[Approach]]:
    """How many pairs remain, and how close `most` of them come. This takes a part of the little time that is left.

    `blocked` are pairs that are apart at the midpoint but not over the box.
    """
    if pieces.is_connected:  # at the midpoint only
        firsts = [link.steps[0] for link in pieces.contacts.links]
        return len(firsts), [Approach((min(step), max(step)), Fraction(0), 0.0) for step in firsts[:most]]
    (count, listed), left = _listed(pieces, blocked, most), 0.7 * pieces.budget.remaining()
    budget = Budget(max(0.15, min(SECONDS_AFTER_TIMEOUT, left) if pieces.budget.timed_out else left))
    nearest, found = _nearest(pieces, listed, budget) if listed else {}, []
    for pair in listed:
        words = [nearest[pair].steps] if pair in nearest else []
        if pieces.pairs is not None and (walk := pieces.pairs.started_walk(pair)):
            words += map(walk.steps_to, walk.deepest(3))
        within, near = _within(pieces.dynamics, pair, words, budget), nearest.get(pair)
        found.append(Approach(pair, within, near.share, near.is_falling) if near else Approach(pair, within, None))
    pieces.budget.timed_out |= budget.timed_out
    return count, found
