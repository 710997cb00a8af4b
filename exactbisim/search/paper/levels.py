"""What each input adds to a point at each level of a word, in the form that a branch and bound over words needs."""

from dataclasses import dataclass
from functools import cached_property
from operator import sub

from flint import fmpq_mat, fmpz_mat

from exactbisim.budget import Budget
from exactbisim.certificate.types import Cut
from exactbisim.rigorous.algebra import Array, integers, stack, to_floats
from exactbisim.rigorous.bounds import HullWidth
from exactbisim.rigorous.dynamics import Dynamics, Step
from exactbisim.rigorous.norms import Norm
from exactbisim.search.directions import Direction


@dataclass(frozen=True)
class Profile:
    """For one direction c: from each level on, how far the rest can lower c·p, and the steps that lower it most."""

    direction: Direction
    widths: list[int]
    steps: list[Step]


class LevelTable:
    """AⁱBu for i < span, as integers over one denominator. If span < k, the norm bounds the levels that follow.

    `moves[i][u]` is Aⁱ(Bu − Bu₀)·den. `effort` counts roughly the microseconds spent by the searches on it.
    """

    def __init__(self, dynamics: Dynamics, norm: Norm, k: int, span: int, budget: Budget) -> None:
        self.dynamics, self.k, self.span, self.budget = dynamics, k, span, budget
        self.tail = HullWidth(dynamics, norm) if span < k else None
        blocks = [dynamics.offsets]
        for _ in range(span - 1):
            budget.tick()
            blocks.append(blocks[-1] * dynamics.At)
        self.exact = stack(*blocks)
        rows, self.den = integers(self.exact)
        self._table = fmpz_mat(rows)
        self.moves = [rows[i : i + dynamics.q] for i in range(0, len(rows), dynamics.q)]
        self.weight = 1 + self.den.bit_length() // 1000
        self.effort = len(rows) * dynamics.n * (2 + dynamics.n // 10) * self.weight
        self._profiles: dict[Direction, Profile] = {}

    @cached_property
    def floats(self) -> Array:
        return to_floats(self.exact).reshape(self.span, self.dynamics.q, -1)

    def profile(self, direction: Direction) -> Profile:
        if direction not in self._profiles:
            self.budget.tick()
            heights, q = (self._table * fmpz_mat([[x] for x in direction])).entries(), self.dynamics.q
            widths, steps = [0], []
            if self.tail:
                widths = [int((self.tail.rest(fmpq_mat([direction]) * self.dynamics.A**self.span) * self.den).ceil())]
            for start in reversed(range(0, len(heights), q)):
                level = heights[start : start + q]
                low, high = min(level), max(level)
                widths.append(widths[-1] + int(high - low))
                steps.append((level.index(low), level.index(high)))
            self._profiles[direction] = Profile(direction, widths[::-1], steps[::-1])
            self.effort += 20 + len(heights) * (1 + self.dynamics.n // 8) * self.weight
        return self._profiles[direction]

    def completed(self, point: list[int], level: int, steps: list[Step]) -> list[int]:
        """Where these steps, taken from `level` on, bring the point."""
        moves = self.moves[level:]
        ahead, behind = [move[u] for move, (u, _) in zip(moves, steps)], [move[v] for move, (_, v) in zip(moves, steps)]
        self.effort += 5 + len(steps) * (len(point) + 4) * self.weight // 6
        return list(map(sub, map(sum, zip(point, *ahead)), map(sum, zip([0] * len(point), *behind))))

    def first_step(self, step: Step) -> list[int]:
        return list(map(sub, self.moves[0][step[0]], self.moves[0][step[1]]))

    def cut(self, profile: Profile, level: int) -> Cut:
        """The cut by which the checker gets the profile's width at this level."""
        return Cut(profile.direction, self.span - level if self.tail else self.k)
