"""Whether a point lies in some cell c(w) + S, by a search over words that prunes with balls and ends exactly."""

from dataclasses import dataclass
from functools import cache

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.errors import Undecided
from exactbisim.search.budget import Budget
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linear import integers, is_zero, part
from exactbisim.search.norms import Quadratic
from exactbisim.search.stability import balls
from exactbisim.search.transform import Transform
from exactbisim.search.witness import Word

MAX_LEVELS = 300_000  # each takes about a kilobyte
LOOKAHEAD = 6


def _dot(left: arb_mat, right: arb_mat) -> arb:
    return (left * right.transpose())[0, 0]


def _root(square: arb) -> arb:
    return square.nonnegative_part().sqrt()


def is_shorter(norm: Quadratic | Transform, vector: fmpq_mat, radius: fmpq) -> bool:
    """Exactly whether ‖vector‖ < radius."""
    if isinstance(norm, Quadratic):
        return bool((vector * norm.P * vector.transpose())[0, 0] < radius**2)
    real, imaginary = ((vector * half.transpose()).entries() for half in norm.inverse)
    squares = [a * a + b * b for a, b in zip(real, imaginary)]
    if all((x.p * x.q).is_square() for x in squares):
        return bool(sum(fmpq(x.p.isqrt(), x.q.isqrt()) for x in squares) < radius)
    bits = 128  # a sum of square roots with an irrational one among them is irrational, so precision settles it
    while True:
        with ctx.workprec(bits):
            excess = sum(arb(x).sqrt() for x in squares) - arb(radius)
            if excess < 0 or excess > 0:
                return bool(excess < 0)
        bits *= 2


@dataclass(frozen=True)
class Level:
    """About the letters from one position on. The digits are centred, so that what is left to place is near 0."""

    power: arb_mat  # A^level
    moves: dict[int, arb_mat]  # by letter; of letters that move alike, only one
    rest: arb  # bounds the norm of everything from here on
    shape: arb_mat  # of an ellipsoid around the same


class Membership:
    def __init__(self, dynamics: Dynamics, norm: Quadratic | Transform, depth: int, radius: fmpq) -> None:
        self.dynamics, self.norm, self.depth, self.radius = dynamics, norm, depth, radius
        middle = fmpq_mat([[(max(column) + min(column)) / 2 for column in dynamics.digits.transpose().tolist()]])
        self.middle, self.digits = middle, dynamics.digits - fmpq_mat([[1]] * dynamics.q) * middle
        self.size = norm.size(self.digits)
        shape = (
            norm.inverse
            if isinstance(norm, Quadratic)
            else sum((X * X.transpose() for X in (norm.real, norm.imaginary)), dynamics.A * 0)
        )
        sizes = [abs(x) for x in (*shape.entries(), self.size / radius, fmpq(1)) if x]
        self.bits = 192 + 2 * int((max(sizes) / min(sizes)).ceil().bit_length())
        self._levels: dict[int, Level] = {}
        self._letters = cache(self._distinct_letters)
        with ctx.workprec(self.bits):
            self._shape, self._r, self._digits = arb_mat(shape), arb(radius), arb_mat(self.digits)
            pair = (norm.P, norm.inverse) if isinstance(norm, Quadratic) else (*norm.inverse, norm.real, norm.imaginary)
            self._forms = [arb_mat(matrix) for matrix in pair]

    def _distinct_letters(self, index: int) -> list[int]:
        rows = integers(self.digits * self.dynamics.At**index)[0]
        return sorted({row: u for u, row in reversed(list(enumerate(rows)))}.values())

    def _length(self, vector: arb_mat) -> arb:
        if isinstance(self.norm, Quadratic):
            return _root(_dot(vector * self._forms[0], vector))
        real, imaginary = ((half * vector.transpose()).entries() for half in self._forms[:2])
        return sum((_root(a * a + b * b) for a, b in zip(real, imaginary)), arb(0))

    def _support(self, direction: arb_mat) -> arb:
        if isinstance(self.norm, Quadratic):
            return _root(_dot(direction * self._forms[1], direction))
        real, imaginary = ((direction * half).entries() for half in self._forms[2:])
        return max(_root(a * a + b * b).upper() for a, b in zip(real, imaginary))

    def _level(self, index: int) -> Level:
        if index not in self._levels:
            low = index & -index  # few factors, since balls widen with each
            if index <= 1:
                power = arb_mat(self.dynamics.A**index)
            else:
                low = index // 2 if low == index else low
                power = self._level(index - low).power * self._level(low).power
            rows = (self._digits * power.transpose()).tolist()
            moves = {u: arb_mat([rows[u]]) for u in self._letters(min(index, self.dynamics.n))}
            gamma = arb(self.norm.gamma)
            terms = (1 - gamma ** (self.depth - index)) / arb(1 - self.norm.gamma)
            rest = terms * max(self._length(move).upper() for move in moves.values())
            shape = power * self._shape * power.transpose() * (terms * arb(self.size)) ** 2
            self._levels[index] = Level(
                power, moves, rest, (shape + self._shape * self._r**2).mid().inv(nonstop=True).mid()
            )
        return self._levels[index]

    def _is_out_of_reach(self, residue: arb_mat, index: int) -> bool:
        """Whether no letters from position `index` on bring the residue into S."""
        level = self._level(index)
        if self._length(residue) >= level.rest + self._r:
            return True
        direction = (residue * level.shape).mid()
        left = _dot(direction, residue) - self._r * self._support(direction)
        stop = min(self.depth, index + LOOKAHEAD)
        for position in range(index, stop):
            if not left > 0:
                return False
            heights = self._digits * (direction * self._level(position).power).transpose()
            left -= max(height.upper() for height in heights.entries())
        if stop < self.depth:
            left -= self._support(direction * self._level(stop).power) * arb(self.size / (1 - self.norm.gamma))
        return bool(left > 0)

    def _centre(self, word: Word) -> fmpq_mat:
        if len(word) == 1:
            return part(self.dynamics.digits, word, None)
        half = len(word) // 2
        return self._centre(word[:half]) + self._centre(word[half:]) * self.dynamics.At**half

    def _sum_of_middles(self) -> arb_mat:
        """Σ_{i<depth} Aⁱ·middle."""
        fixed = arb_mat(self.middle * (self.dynamics.At**0 - self.dynamics.At).inv())
        return fixed - fixed * self._level(self.depth).power.transpose()

    def word_of(self, point: fmpq_mat, error: fmpq_mat, budget: Budget) -> Word | None:
        """A word whose cell holds all of point ± error, or None if no cell holds any of it."""
        with ctx.workprec(self.bits):
            stack = [(balls(point, error) - self._sum_of_middles(), 0, 0)]
            word: list[int] = []
            straddles = False
            while stack:
                budget.tick()
                residue, index, letter = stack.pop()
                word[max(0, index - 1) :] = [letter] if index else []
                if index == self.depth:
                    excess = self._length(residue) - self._r
                    if not (excess < 0 or excess >= 0) and is_zero(error):
                        excess = -1 if is_shorter(self.norm, point - self._centre(tuple(word)), self.radius) else 1
                    if excess < 0:
                        return tuple(word)
                    straddles |= not excess >= 0
                elif len(self._levels) > MAX_LEVELS:
                    raise Undecided(f"could not decide: the depth {self.depth} is too large to search")
                elif not self._is_out_of_reach(residue, index):
                    shape = self._level(index + 1).shape
                    children = [(residue - move, index + 1, u) for u, move in self._level(index).moves.items()]
                    stack += sorted(children, key=lambda child: -_dot(child[0] * shape, child[0]).mid())
        if straddles:
            raise Undecided("could not decide: the refined classes depend on the system, and the box leaves it open")
        return None
