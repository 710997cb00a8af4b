"""Points that some sequence of the plants can reach. Any classes must hold them, so they show what is possible."""

from itertools import product

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.plants import Plants
from exactbisim.search.obstacles import TooWide

MAX_HORIZON = 48  # steps that are followed back; older ones are stood in for by the points found before
MAX_POINTS = 3000
THINNEST = 1e-5  # a direction in which the points spread less counts as this wide
UNSTABLE = "no one set of classes serves all of it, since going from one of its plants to another can be unstable"


class Cloud:
    """`extent` has the size of each state, and in the coordinates y = `whitening`·x the points are about round."""

    def __init__(self, plants: Plants, budget: Budget) -> None:
        self.plants, self.budget, n = plants, budget, plants.n
        self.middle = plants.A.mean(axis=0)
        self.rho = float(abs(np.linalg.eigvals(plants.A)).max())
        if not self.rho < 1:
            raise TooWide(UNSTABLE)
        self.horizon = min(MAX_HORIZON, n + int(np.log(1e-6) / np.log(max(self.rho, 1e-3))))
        some = slice(None, None, 1 + len(plants.A) * plants.q // 500)
        resting = np.linalg.solve(np.eye(n) - plants.A[some], plants.B[some] @ plants.U.T)
        self.points = np.asarray(resting.transpose(0, 2, 1).reshape(-1, n))
        self._seeds = len(self.points)
        self.farthest(np.vstack([np.eye(n), -np.eye(n)]))
        for _ in range(2):
            self._measure()
            self.farthest(np.vstack([self.whitening, -self.whitening]))
        self._measure()

    def _measure(self) -> None:
        spread = np.ptp(self.points, axis=0)
        is_still = spread <= 1e-12 * abs(self.points).max(axis=0)
        self.extent = np.where(is_still, spread[~is_still].min() if not is_still.all() else 1, spread)
        centred = np.vstack([self.points - self.points.mean(axis=0), np.zeros_like(self.middle)]) / self.extent
        axes = np.linalg.svd(centred, full_matrices=False)[2]
        self.whitening = axes / np.maximum(np.ptp(centred @ axes.T, axis=0), THINNEST)[:, None] / self.extent

    def farthest(self, directions: Array, words: Array | None = None) -> Array:
        """For each direction c a point with a large c·x, whose newest inputs are that row of `words`.

        Given what each step is worth to the end, the best corner and input are chosen step by step. That changes the
        worths, so it is done twice.
        """
        plants, count, n = self.plants, len(directions), self.plants.n
        forced = 0 if words is None else words.shape[1]
        steps, each = max(self.horizon, forced), np.arange(count)
        self.budget.spend(2 * steps * (70 + count * plants.M.size // 150))
        flat, flat_radius = plants.M.reshape(len(plants.M), -1).T, plants.R.reshape(len(plants.M), -1).T
        maps = np.broadcast_to(self.middle, (steps, count, n, n)).copy()
        gains = np.broadcast_to(plants.B.mean(axis=0), (steps, count, *plants.B.shape[1:])).copy()
        for _ in range(2 if len(plants.M) > 1 or plants.R.max() > 1e-12 else 1):
            worths = [directions]
            for step in maps:
                worths.append(np.einsum("di,dij->dj", worths[-1], step))
            trail = [self.points[(worths[-1] @ self.points.T).argmax(axis=1)]]
            for j in reversed(range(steps)):
                c = worths[j]
                gain = np.einsum("di,dij->dj", c, gains[j])
                u = words[:, j] if words is not None and j < forced else (gain @ plants.U.T).argmax(axis=1)
                z = np.hstack([trail[-1], plants.U[u] + np.sign(gain) * plants.U_radius[u]])
                outer = (c[:, :, None] * z[:, None, :]).reshape(count, -1)
                k = (outer @ flat + abs(outer) @ flat_radius).argmax(axis=1) if len(plants.M) > 1 else 0 * each
                M = plants.M[k] + plants.R[k] * np.sign(outer).reshape(count, n, -1)
                maps[j], gains[j] = M[:, :, :n], M[:, :, n:]
                trail.append(np.einsum("dij,dj->di", M, z))
        if not abs(trail[-1]).max() < 1e100:
            raise TooWide(UNSTABLE)
        found = self.points[self._seeds :][-MAX_POINTS:]
        self.points = np.vstack([self.points[: self._seeds], found, trail[len(trail) // 2], *trail[-2:]])
        return np.asarray(trail[-1])


class Words:
    """All words of one length, newest input first, numbered like the digits of a number. Each has points of its own."""

    def __init__(self, cloud: Cloud, length: int) -> None:
        self.cloud, q = cloud, cloud.plants.q
        self.letters = np.array(list(product(range(q), repeat=length)))
        self.count, numbers = len(self.letters), np.arange(len(self.letters))
        self.successors = numbers[:, None] // q + np.arange(q) * (self.count // q)  # by word and input
        self.sources = numbers[:, None] % (self.count // q) * q + np.arange(q)  # the words whose successor this is
        self.points: list[Array] = [np.empty((0, cloud.plants.n))] * self.count
        axes = np.vstack([cloud.whitening, -cloud.whitening])
        self.reach(np.tile(axes, (self.count, 1)), np.repeat(numbers, len(axes)))

    def reach(self, directions: Array, words: Array) -> Array:
        """Look for a far point of each of these words in its direction. Returns the greatest heights known."""
        found = self.cloud.farthest(directions, self.letters[words])
        heights = np.empty(len(words))
        for word in np.unique(words):
            own = words == word
            self.points[word] = np.vstack([self.points[word], found[own]])
            heights[own] = (directions[own] @ self.points[word].T).max(axis=1)
        return heights

    def heights(self, rows: Array) -> Array:
        """By word and row, from the points known."""
        return np.array([(rows @ points.T).max(axis=1) for points in self.points])
