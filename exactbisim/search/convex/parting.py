"""Directions that part the points of two words, and the blocks of inputs that no direction parts."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.cloud import Words
from exactbisim.search.groups import Groups

LEAST_GAP = 1e-7  # of the distance between the middles of two words' points
STEEPEST = 1e3  # a direction may lean so far from the line between them


@dataclass(frozen=True)
class Parting:
    """`labels` has a tuple for each word: the blocks of its newest inputs. Words with one label are one class.

    For each row (s, t, i) of `pairs`, the points of s lie lower in `directions[i]` than those of t.
    """

    blocks: list[list[int]]
    labels: list[tuple[int, ...]]
    directions: Array
    pairs: Array


def _direction(words: Words, s: int, t: int, budget: Budget) -> Array | None:
    """Nearly the one with the widest gap, by Kelley's cutting planes: each try at it brings new far points."""
    from scipy.optimize import linprog

    W, n = words.cloud.whitening, words.cloud.plants.n
    between = W @ (words.points[t].mean(axis=0) - words.points[s].mean(axis=0))
    if not (length := np.linalg.norm(between)) > 1e-13:
        return None
    best, best_gap, reach = between / length, -np.inf, 1.0
    c, hoped = best, np.inf
    for _ in range(20 + 15 * n):
        gap = -words.reach(np.array([c @ W, -c @ W]), np.array([s, t])).sum() / length
        best_gap = ((words.points[t] @ (best @ W)).min() - (words.points[s] @ (best @ W)).max()) / length
        if gap > best_gap:
            best, best_gap, reach = c, gap, min(2 * reach, STEEPEST)
        if best_gap > 0.9 * hoped:
            break
        low, high = ((words.points[word] - words.points[s][0]) @ W.T / length for word in (s, t))
        ones = [np.ones((len(points), 1)) for points in (low, high)]
        rows = np.block([[low, -ones[0], 0 * ones[0]], [-high, 0 * ones[1], ones[1]]])
        while True:  # within `reach` of the best so far, since the points known say little about far directions
            budget.spend(2500 + 2 * rows.size)
            bounds = [*((x - reach, x + reach) for x in best), (None, None), (None, None)]
            found = linprog([0] * n + [1, -1], rows, 0 * rows[:, 0], [[*between / length, 0, 0]], [1], bounds)
            if found.status != 0:
                return None
            c, hoped = found.x[:n], -found.fun
            if hoped > LEAST_GAP:
                break
            if reach >= STEEPEST:
                return None
            reach = min(8 * reach, STEEPEST)
    return np.asarray(best @ W / np.linalg.norm(best)) if best_gap > LEAST_GAP else None


def part(words: Words, memory: int, least: int, budget: Budget) -> Parting | None:
    """Classes that tell the blocks of the last `memory` inputs, if `least` blocks or more can be told apart."""
    groups, directions = Groups(words.cloud.plants.q), np.empty((0, words.cloud.plants.n))
    centres = np.array([points.mean(axis=0) for points in words.points]) @ words.cloud.whitening.T
    distances = np.linalg.norm(centres[:, None] - centres, axis=2).round(9)
    newest, narrowest = words.letters[:, :memory].tolist(), np.inf
    heights, chosen = np.empty((words.count, 0)), []

    def label(word: int) -> tuple[int, ...]:
        return tuple(block[u] for u in newest[word])

    block = groups.labels()
    for s, t in sorted(combinations(range(words.count), 2), key=lambda pair: distances[pair]):
        if label(s) == label(t):
            continue
        budget.spend(20)
        gaps = -heights[s] - heights[t, np.arange(len(directions)) ^ 1]
        if not len(gaps) or gaps.max() < max(narrowest / 2, distances[s, t] / 50):
            if (c := _direction(words, s, t, budget)) is None:
                groups.join(*next((u, v) for u, v in zip(newest[s], newest[t]) if block[u] != block[v]))
                block = groups.labels()
                if groups.count < least:
                    return None
                continue
            directions, everyone = np.vstack([directions, c, -c]), np.repeat(np.arange(words.count), 2)
            found = words.reach(np.tile([c, -c], (words.count, 1)), everyone)
            heights = np.hstack([heights, found.reshape(-1, 2)])
            gaps = -heights[s] - heights[t, np.arange(len(directions)) ^ 1]
            narrowest = min(narrowest, gaps.max())
        chosen.append((s, t, int(gaps.argmax())))
    blocks = groups.members()
    block = [next(i for i, members in enumerate(blocks) if u in members) for u in range(len(block))]
    pairs = np.array([(s, t, i) for s, t, i in chosen if label(s) != label(t)])
    return Parting(blocks, list(map(label, range(words.count))), directions, pairs)
