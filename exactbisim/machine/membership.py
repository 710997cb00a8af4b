"""Whether a point lies in some cell c(w) + S, by a search over words that prunes with balls and ends exactly."""

from dataclasses import dataclass
from functools import cache, cached_property

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.errors import Undecided
from exactbisim.machine.norms import BallNorm, is_shorter
from exactbisim.rigorous.algebra import balls_of, dot, integers, is_zero, part
from exactbisim.rigorous.dynamics import Dynamics, Word
from exactbisim.rigorous.gramians import gramian
from exactbisim.rigorous.norms import Quadratic
from exactbisim.rigorous.transform import Transform

MAX_BALLS = 3_000_000  # held at once, each about 100 bytes
LOOKAHEAD = 200  # digits whose reach is summed term by term; the norm bounds the later ones


class Straddles(Exception):
    """A set of points may lie partly inside a class and partly outside. A smaller set may do better."""


@dataclass(frozen=True)
class Suffix:
    """About the letters from one position on. The digits are centred, so that what is left to place is near 0."""

    power: arb_mat  # A^level
    moves: dict[int, arb_mat]  # by letter; of letters that move alike, only one
    rest: arb  # bounds the norm of everything from here on
    form: arb_mat  # a guide only: about 1 on the edge of what the rest and S can reach


Trail = tuple[int, "Trail"] | None  # the letters so far, the last one outermost


class Membership:
    """Spells a word from its newest letter on, as long division finds digits: the *residue* is the point less the
    letters so far. A beam keeps the likeliest residues, and widens until it finds a cell or has held them all."""

    def __init__(self, dynamics: Dynamics, norm: Quadratic | Transform, depth: int, radius: fmpq) -> None:
        self.dynamics, self.norm, self.depth, self.radius = dynamics, norm, depth, radius
        self.middle = fmpq_mat([[(max(column) + min(column)) / 2 for column in dynamics.digits.transpose().tolist()]])
        self.digits = dynamics.digits - fmpq_mat([[1]] * dynamics.q) * self.middle
        self.size = norm.size(self.digits)
        if isinstance(norm, Quadratic):
            shape = norm.inverse
        else:
            shape = norm.real * norm.real.transpose() + norm.imaginary * norm.imaginary.transpose()
        sizes = [abs(x) for x in (*shape.entries(), self.size / radius, fmpq(1)) if x]
        self.bits = 192 + 2 * int((max(sizes) / min(sizes)).ceil().bit_length())
        self._levels: dict[int, Suffix] = {}
        self._letters = cache(self._distinct_letters)
        spread = self.digits.transpose() * self.digits / dynamics.q
        total = gramian(dynamics.A, spread, norm.gamma, (1 + 3 * norm.gamma) / 4, self.bits, Budget(None))
        with ctx.workprec(self.bits):
            self._r, self._digits, self.measure = arb(radius), arb_mat(self.digits), BallNorm(norm)
            self._cell, self._gramian = arb_mat(shape * radius**2), arb_mat(spread if total is None else total)

    def _distinct_letters(self, index: int) -> list[int]:
        rows = integers(self.digits * self.dynamics.At**index)[0]
        return sorted({row: u for u, row in reversed(list(enumerate(rows)))}.values())

    def _level(self, index: int) -> Suffix:
        if index not in self._levels:
            if len(self._levels) * self.dynamics.n * (2 * self.dynamics.n + self.dynamics.q) > MAX_BALLS:
                raise Undecided(f"could not decide: the depth {self.depth} is too large to search")
            if index <= 1:
                power = arb_mat(self.dynamics.A**index)
            else:
                low = min(index & -index, index // 2)  # few factors, since balls widen with each
                power = self._level(index - low).power * self._level(low).power
            rows = (self._digits * power.transpose()).tolist()
            moves = {u: arb_mat([rows[u]]) for u in self._letters(min(index, self.dynamics.n))}
            terms = (1 - arb(self.norm.gamma) ** (self.depth - index)) / arb(1 - self.norm.gamma)
            rest = terms * max(self.measure.length(move).upper() for move in moves.values())
            shape = power * self._gramian * power.transpose() * terms + self._cell
            form = shape.mid().solve(arb_mat(self.dynamics.A**0), algorithm="approx", nonstop=True)
            self._levels[index] = Suffix(power, moves, rest, form.mid())
        return self._levels[index]

    @cached_property
    def _ahead(self) -> arb_mat:
        """The columns AⁱBu of the first levels."""
        levels = range(min(self.depth, 1 + LOOKAHEAD // (self.dynamics.q + 2)))
        return arb_mat(
            [row for i in levels for row in (self._digits * self._level(i).power.transpose()).tolist()]
        ).transpose()

    def _is_out_of_reach(self, residue: arb_mat, index: int) -> bool:
        """Whether no letters from position `index` on bring the residue into S."""
        level, q = self._level(index), self.dynamics.q
        if self.measure.length(residue) >= level.rest + self._r:
            return True
        direction = (residue * level.form).mid()
        left = dot(direction, residue) - self._r * self.measure.support(direction)
        if not left > 0:
            return False
        direction = direction * level.power
        heights = (direction * self._ahead).entries()[: q * (self.depth - index)]
        for start in range(0, len(heights), q):
            left -= max(height.upper() for height in heights[start : start + q])
            if not left > 0:
                return False
        if index + (terms := len(heights) // q) < self.depth:
            left -= self.measure.support(direction * self._level(terms).power) * arb(self.size / (1 - self.norm.gamma))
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

    def _beam(self, start: arb_mat, width: int, budget: Budget) -> tuple[list[tuple[arb_mat, Trail]], bool]:
        """Whole words with their residues, keeping the `width` likeliest at each level; and whether those were all."""
        beam: list[tuple[arb_mat, Trail]] = [] if self._is_out_of_reach(start, 0) else [(start, None)]
        complete, index = True, 0
        while beam and index < self.depth:
            moves, form, index = self._level(index).moves, self._level(index + 1).form, index + 1
            children: list[tuple[float, int, arb_mat, Trail]] = []
            for residue, trail in beam:
                budget.tick()
                for u, move in moves.items():
                    child = residue - move
                    children.append((float(dot(child * form, child)), len(children), child, (u, trail)))
            beam = []
            for _, _, child, trail in sorted(children):
                budget.tick()
                if len(beam) == width and not complete:
                    break
                if not self._is_out_of_reach(child, index):
                    complete &= len(beam) < width
                    beam += [(child, trail)][: width - len(beam)]
        return beam, complete

    def word_of(self, point: fmpq_mat, error: fmpq_mat, budget: Budget) -> Word | None:
        """A word whose cell holds all of point ± error, or None if no cell holds any of it; else Straddles."""
        with ctx.workprec(self.bits):
            start, width = balls_of(point, error) - self._sum_of_middles(), 1
            while width * self.dynamics.q * self.dynamics.n <= MAX_BALLS:
                ends, complete = self._beam(start, width, budget)
                straddles = False
                for residue, trail in ends:
                    budget.tick()
                    word, excess = _spelt(trail), self.measure.length(residue) - self._r
                    if not (excess < 0 or excess >= 0) and is_zero(error):
                        excess = -1 if is_shorter(self.norm, point - self._centre(word), self.radius) else 1
                    if excess < 0:
                        return word
                    straddles |= not excess >= 0
                if straddles and (complete or width > 6):  # a wide set meets too many cells to try them all
                    raise Straddles
                if complete:
                    return None
                width *= 6
        raise Undecided("could not decide: too many cells come near the point")


def _spelt(trail: Trail) -> Word:
    letters = []
    while trail:
        letter, trail = trail
        letters.append(letter)
    return tuple(reversed(letters))
