"""All pairs of words of one length: which are apart, and the blocks that the others make."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import chain, product
from operator import mul, sub

import numpy as np
from flint import fmpq_mat

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import HUGE, Array, integers, to_floats
from exactbisim.rigorous.dynamics import Blocks, Pair, Step
from exactbisim.search.apart.graph import NOISE, Difference, DifferenceGraph
from exactbisim.search.apart.walk import Walk
from exactbisim.search.groups import Groups

LEAST_TURN = 1500  # of effort


class WordPairs:
    """`touching` joins the words that need not be told apart. `open` holds the pairs not yet apart, closest first."""

    def __init__(self, graph: DifferenceGraph, level: int, touching: Groups, budget: Budget) -> None:
        self.graph, self.level, self.touching = graph, level, touching
        self.words = list(product(range(graph.frames.dynamics.q), repeat=level))
        self._points, self._den = self._positions()
        self._walks: dict[Difference, Walk] = {}
        self._roots: dict[Pair, Difference] = {}
        frame = graph.frames.at(level).matrix
        self._places = to_floats(fmpq_mat(self._points) * frame.transpose() / self._den)
        sizes = abs(self._places).sum(axis=1)
        self._noise = np.where(sizes < HUGE, NOISE * sizes, np.inf)
        self.closers = np.full((len(self.words),) * 2, -1, np.int32)
        numbers = np.arange(len(self.words))
        left: list[Array] = [np.empty((0, 2), int)]
        pairs, chunk = np.argwhere(numbers[:, None] < numbers), 8000
        for start in range(0, len(pairs), chunk):
            budget.spend(chunk // 4)
            left.append(self._sift(pairs[start : start + chunk]))
        pairs = np.concatenate(left)
        if len(pairs) > 1:
            distances = abs(self._places[pairs[:, 0]] - self._places[pairs[:, 1]]).sum(axis=1)
            pairs = pairs[np.argsort(distances, kind="stable")]
        self.open: deque[Pair] = deque((a, b) for a, b in pairs.tolist())
        self.stuck: list[Pair] = []
        self.widest = math.inf  # for the walks
        self.visits_due = len(self.open)  # until every pair has had one turn

    def _positions(self) -> tuple[list[list[int]], int]:
        rows, den = integers(self.graph.frames.dynamics.offsets)
        points = list(map(list, rows))
        for level in range(1, self.level):
            level_map = self.graph.frames.level_map(level)
            images = [[sum(map(mul, row, point)) for row in level_map.rows] for point in points]
            points = [[x + y * den for x, y in zip(image, move)] for image in images for move in level_map.moves]
            den *= level_map.den
        return points, den

    def _sift(self, pairs: Array) -> Array:
        """Close the pairs that the pool closes outright, and return the others."""
        a, b = pairs.T
        found = self.graph.sift(self._places[a] - self._places[b], self._noise[a] + self._noise[b], self.level)
        self.closers[a, b] = self.closers[b, a] = found
        return np.asarray(pairs[found < 0])

    def root(self, pair: Pair) -> Difference:
        if pair not in self._roots:
            difference = list(map(sub, self._points[pair[0]], self._points[pair[1]]))
            self._roots[pair] = self.graph.node(self.level, difference, self._den)
        return self._roots[pair]

    def walk(self, pair: Pair) -> Walk:
        """Pairs with one difference share a walk."""
        root = self.root(pair)
        if root not in self._walks:
            self._walks[root] = Walk(self.graph, root, self.level)
        return self._walks[root]

    def started_walk(self, pair: Pair) -> Walk | None:
        return self._walks.get(self._roots[pair]) if pair in self._roots else None

    def advance(self, effort: int, budget: Budget) -> Iterator[tuple[Pair, tuple[list[Step], int]]]:
        """Share `effort` among the open pairs in turn, so that none can starve the rest. Yields those with a cycle."""
        stop, share = self.graph.effort + effort, max(LEAST_TURN, effort // max(1, len(self.open)))
        served: set[Walk] = set()
        for _ in range(len(self.open)):
            if self.graph.effort > stop:
                return
            budget.tick()
            pair = self.open[0]  # it stays listed until its turn is over, since time can run out in between
            if not self.touching.together(*pair):
                walk = self.walk(pair)
                if not walk.is_over and walk not in served:
                    served.add(walk)
                    walk.advance(share, self.widest, budget)
                if walk.cycle:
                    yield pair, walk.cycle
                elif not walk.root.dead:
                    (self.stuck if walk.stuck else self.open).append(pair)
            self.open.popleft()
            self.visits_due -= 1

    def unsettled(self) -> list[Pair]:
        label = self.touching.labels()
        listed = (pair for pair in (*self.open, *self.stuck) if label[pair[0]] != label[pair[1]])
        return [pair for pair in listed if pair not in self._roots or not self._roots[pair].dead]

    def groups(self) -> Groups:
        """The finest partition that keeps together what is not apart, and in which each input maps block into block."""
        size, q = len(self.words), self.graph.frames.dynamics.q
        groups = Groups(size, chain(enumerate(self.touching.labels()), self.unsettled()))
        count = 0
        while self.level > 1 and count != groups.count:
            count = groups.count
            # A new input goes in front of a word and pushes its oldest one out.
            for a, b in {(word // q, label // q) for word, label in enumerate(groups.labels())}:
                for start in range(0, size, size // q):
                    groups.join(start + a, start + b)
        return groups

    def blocks(self) -> Blocks:
        return [[self.words[index] for index in group] for group in self.groups().members()]
