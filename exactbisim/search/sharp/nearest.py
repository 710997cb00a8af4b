"""A beam search in floats for two words whose points come close. It proves nothing, but tells which answer is likely.

Distances are taken in coordinates in which the attractor is about round. In the states' own, a gap across a thin
attractor would look like none.
"""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import to_floats
from exactbisim.rigorous.dynamics import Dynamics, Pair, Step
from exactbisim.search.apart.frames import Frame
from exactbisim.search.beam import Trail
from exactbisim.search.touching.filters.coordinates import some_pairs

FLOOR = 1e-12  # of the attractor's size; floats tell nothing finer
MAX_LEVELS = 5000
MAX_STEPS = 2000


@dataclass(frozen=True)
class Nearest:
    """The steps that follow a pair's own, and the distance that they leave, as a share of the attractor's diameter."""

    steps: list[Step]
    share: float
    is_falling: bool  # a mode is so slow that the words reached their greatest length while still closing in


class NearestWords:
    def __init__(self, dynamics: Dynamics, rho: fmpq, budget: Budget) -> None:
        reachable = dynamics.invariant_span([(u, 0) for u in range(dynamics.q)])
        frame, self.budget = Frame(dynamics, 0, reachable, rho, budget), budget
        inside = slice(frame.dimension)
        self.At = frame.A[inside, inside].T
        self.digits = to_floats(frame.digits * frame.matrix.transpose())[:, inside] / frame.widths.max()
        steps = some_pairs(self.digits)
        self.steps = np.vstack([[(0, 0)], steps[steps[:, 0] != steps[:, 1]][:: 1 + len(steps) // MAX_STEPS]])
        self.moves = self.digits[self.steps[:, 0]] - self.digits[self.steps[:, 1]]
        # The rows of `spread` span an ellipsoid shaped like the attractor.
        terms = frame.hull.table[:, :, inside] / frame.widths.max()
        self.spread = np.linalg.qr((terms - terms.mean(axis=1, keepdims=True)).reshape(-1, frame.dimension), "r")

    def search(self, pair: Pair, children: int, aim: float) -> Nearest:
        """With about so many children a level, and caring for no part of a distance that is below `aim`."""
        points, moves = (self.digits[pair[0]] - self.digits[pair[1]])[None], self.moves
        rest, trail, width = self.spread @ self.At, Trail(), max(2, children // len(moves))
        least, best = float(np.linalg.norm(points)), (0, 0)
        while least > FLOOR and len(trail) < MAX_LEVELS and abs(rest).max() > max(aim / 10, least / 10**4):
            self.budget.spend(150 + len(points) * len(moves) * len(self.At) // 10)
            moves, rest = moves @ self.At, rest @ self.At
            # A direction weighs the more, the less the rest of the words can still do along it.
            _, sizes, axes = np.linalg.svd(rest)
            metric = axes.T / np.hypot(sizes, aim)
            here, there = points @ metric, moves @ metric
            scores = ((here[:, None] + there) ** 2).sum(axis=2).ravel()
            parents, taken = np.divmod(np.arange(len(scores)), len(moves))
            kept = trail.keep(scores, np.isfinite(scores), width, parents, taken)
            points = points[parents[kept]] + moves[taken[kept]]
            distances = np.linalg.norm(points, axis=1)
            if distances.min() < least:
                least, best = float(distances.min()), (len(trail), int(distances.argmin()))
        is_falling = len(trail) == MAX_LEVELS and bool(least < 10 * np.linalg.norm(rest))
        found = self.steps[trail.path(best[1], best[0])]
        return Nearest([(u, v) for u, v in found.tolist()], max(least, FLOOR), is_falling)
