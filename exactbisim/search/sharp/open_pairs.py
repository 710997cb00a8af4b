"""What stands between an undecided search and an answer: pairs of inputs, and how close their pieces come."""

from collections import Counter
from contextlib import suppress
from itertools import islice

from flint import fmpq

from exactbisim.budget import Budget, OutOfTime
from exactbisim.search.linalg.exact import largest_row_sum, to_floats
from exactbisim.search.sharp.pieces import PieceSearch
from exactbisim.search.witness import Pair, Step

GREEDY_STEPS = 30


def _greedy_words(pieces: PieceSearch, pairs: list[Pair], budget: Budget) -> list[list[Step]]:
    """For each pair, the steps that bring the two words closest one level at a time, one word after the other."""
    dynamics = pieces.dynamics
    words, moves, At = [[pair] for pair in pairs], to_floats(dynamics.offsets), to_floats(dynamics.At)
    points = [moves[u] - moves[v] for u, v in pairs]
    with suppress(OutOfTime):
        for _ in range(GREEDY_STEPS):
            moves = moves @ At
            if not abs(moves).max() < 1e100:
                break
            for word, point in zip(words, points):
                budget.tick()
                v = int(abs(point + moves.mean(axis=0) - moves).sum(axis=1).argmin())
                u = int(abs(point + moves - moves[v]).sum(axis=1).argmin())
                point += moves[u] - moves[v]
                word.append((u, v))
    return words


def open_pairs(pieces: PieceSearch, blocked: list[Pair], most: int) -> tuple[int, list[tuple[Pair, fmpq]]]:
    """How many pairs remain, and for `most` of them a 1-norm distance that their pieces come within, at the midpoint.

    `blocked` are pairs that are apart at the midpoint but not over the box. The search's time is up, so this is brief.
    """
    dynamics, budget = pieces.dynamics, Budget(0.1)
    if pieces.is_connected:  # at the midpoint only
        links = pieces.contacts.links
        return len(links), [((min(link.steps[0]), max(link.steps[0])), fmpq(0)) for link in links[:most]]
    if pieces.pairs is None:
        q, label = dynamics.q, pieces.contacts.touching.labels()
        listed = list(islice(((u, v) for v in range(q) for u in range(v) if label[u] != label[v]), most))
        count = (q * q - sum(size * size for size in Counter(label).values())) // 2
    else:
        unsettled = pieces.pairs.unsettled() + blocked
        count, listed = len(unsettled), sorted(unsettled[:most])
    found = []
    for pair, greedy in zip(listed, _greedy_words(pieces, listed, budget)):
        words = [[pair], greedy]
        if pieces.pairs is not None and (walk := pieces.pairs.started_walk(pair)):
            words += [[pair, *walk.steps_to(node)[:400]] for node in walk.deepest(3)]
        found.append((pair, min(largest_row_sum(dynamics.total(word)) for word in words)))
    return count, found
