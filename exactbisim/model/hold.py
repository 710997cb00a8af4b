"""The zero-order hold. With M = dt·[A B; 0 0], exp(M) = [A_d B_d; 0 I], whether or not A is invertible.

Under tolerances M is kept in the form C + Σ G_k·ε_k through scaling and squaring, where the ε_k ∈ [−1, 1] are the
unknowns, and C and G_k are matrices of balls. Balls alone would forget that entries move together, and would double
their error at each squaring however fast the plant decays.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from flint import arb, arb_mat, ctx, fmpq_mat, nmod_mat

from exactbisim.model.evaluate import Box, Evaluation, Tick, unknowns
from exactbisim.model.exact import identity, to_flint, to_fraction
from exactbisim.model.intervals import UNIT, ZERO, Interval, Unsure, from_ball, hull, point
from exactbisim.model.limits import MAX_BITS, Refusal
from exactbisim.model.system import Resolved
from exactbisim.model.terms import Term, Value, apply

Place: TypeAlias = tuple[int, int]
_PRIME = 2**61 - 1


@dataclass(frozen=True)
class _Affine:
    """For each ε, the matrix equals C + Σ G_k·ε_k for some C in `centre` and G_k in `slopes`."""

    centre: arb_mat
    slopes: Sequence[arb_mat]

    def spread(self) -> arb_mat:
        total = self.centre * 0
        for slope in self.slopes:
            total += slope * arb(0, 1)
        return total

    def __mul__(self, other: "_Affine") -> "_Affine":
        if not self.slopes:
            return _Affine(self.centre * other.centre, ())
        slopes = [self.centre * right + left * other.centre for left, right in zip(self.slopes, other.slopes)]
        return _Affine(self.centre * other.centre + self.spread() * other.spread(), slopes)

    def scaled(self, factor: arb) -> "_Affine":
        return _Affine(self.centre * factor, [slope * factor for slope in self.slopes])

    def between(self, left: arb_mat, right: arb_mat) -> "_Affine":
        return _Affine(left * self.centre * right, [left * slope * right for slope in self.slopes])

    def norm(self) -> arb:
        """An upper bound on the ∞-norm."""
        rows = (self.centre + self.spread()).tolist()
        return max(sum((x.abs_upper() for x in row), arb(0)).upper() for row in rows)


def _exponential(matrix: _Affine, tick: Tick) -> _Affine:
    size, norm = matrix.centre.nrows(), matrix.norm()
    if not norm.is_finite():
        raise Unsure("the matrix is not finite")
    mantissa, power = norm.man_exp()
    shrink = max(4, int(ctx.prec**0.5))  # the norm after scaling is below 2^−shrink
    squarings = max(0, int(power) + mantissa.bit_length() + shrink)
    with ctx.workprec(ctx.prec + squarings):
        small = matrix.scaled(arb(2) ** -squarings)
        one, terms = arb_mat(identity(size)), ctx.prec // shrink + 1
        result = _Affine(one, [one * 0] * len(matrix.slopes))
        for k in range(terms, 0, -1):
            tick()
            result = (small * result).scaled(1 / arb(k))
            result = _Affine(result.centre + one, result.slopes)
        # The tail of the series has a norm below twice its first term, and no entry exceeds the norm.
        tail = arb(0, 2) * arb(2) ** (-shrink * (terms + 1)) / arb.fac_ui(terms + 1)
        result = _Affine(result.centre + arb_mat(size, size, [tail] * size**2), result.slopes)
        for _ in range(squarings):
            tick()
            result = result * result
    return result


class Hold:
    """The entries of [A_d B_d], row by row."""

    def __init__(self, system: Resolved, dt: Value, tick: Tick) -> None:
        self.states, self.size, self.tick = len(system.A), len(system.A) + len(system.B[0]), tick
        self.M: dict[Place, Value] = {}
        for i, (left, right) in enumerate(zip(system.A, system.B)):
            tick()
            self.M |= {(i, j): apply("product", [dt, x]) for j, x in enumerate(left + right) if x}
        self.places = list(itertools.product(range(self.states), range(self.size)))
        self.exact = _rational_entries(self.M, self.states, self.size, tick)
        self.unknowns, _ = unknowns(self.M.values())

    def nominal(self) -> list[Interval]:
        """With every tolerance at its centre."""
        return self._ranges(self._exponential(dict.fromkeys(self.unknowns, ZERO), []))

    def refinements(self, extra: int) -> Iterator[list[Interval] | None]:
        """Enclosures over all tolerances, from ever more pieces of their box; None where one is of no use.

        The pieces depend on neither the precision nor `extra`, so a check can retrace what a search did.
        """
        weights = self._weights()
        tracked = sorted(weights, key=lambda unknown: -weights[unknown])[: max(2, min(32, 200_000 // self.size**3))]
        pieces = max(1, min(64, 60_000 // ((self.size**3 + 100) * (len(tracked) + 1))))
        boxes = [dict.fromkeys(self.unknowns, UNIT)]
        while len(boxes) <= pieces << extra:
            try:
                parts = [self._ranges(self._exponential(box, tracked)) for box in boxes]
                yield [hull(entry) for entry in zip(*parts)]
            except Unsure:
                yield None
            widest = max(weights, key=weights.__getitem__)
            weights[widest] /= 2
            boxes = [box | {widest: half} for box in boxes for half in box[widest].halves()]

    def _weights(self) -> dict[Term, Fraction]:
        """How far each unknown moves some entry, relative to its size. exp(M) is linear in B, which counts less."""
        weights = dict.fromkeys(self.unknowns, Fraction(0))
        with ctx.workprec(256):
            evaluation = Evaluation({}, self.tick)
            for (_, j), value in self.M.items():
                try:
                    size = evaluation.range(value).magnitude * (1 if j < self.states else 8)
                    moves = {unknown: x.magnitude / (size or 1) for unknown, x in evaluation.slopes(value).items()}
                except Unsure:
                    moves = dict.fromkeys(unknowns([value])[0], Fraction(1))
                for unknown, move in moves.items():
                    weights[unknown] = max(weights[unknown], Fraction(round(move * 10**6), 10**6))
        return weights

    def _exponential(self, box: Box, tracked: Sequence[Term]) -> _Affine:
        """The mean value theorem gives the form of M. Unknowns that are not tracked go into the balls."""
        whole = Evaluation(box, self.tick)
        middle = Evaluation({**box, **{unknown: point(box[unknown].centre) for unknown in tracked}}, self.tick)
        centre = arb_mat(self.size, self.size)
        slopes = {unknown: arb_mat(self.size, self.size) for unknown in tracked}
        for place, value in self.M.items():
            try:
                partials = whole.slopes(value) if tracked else {}
            except Unsure:
                centre[place] = whole.range(value).ball()
                continue
            centre[place] = middle.range(value).ball()
            for unknown in slopes.keys() & partials.keys():
                slopes[unknown][place] = (partials[unknown] * point(box[unknown].radius)).ball()
        return _exponential(_Affine(centre, list(slopes.values())), self.tick)

    def _ranges(self, result: _Affine) -> list[Interval]:
        balls = result.centre + result.spread()
        limit = arb(2) ** MAX_BITS
        if any(balls[place].abs_lower() > limit for place in self.places):
            raise Refusal("exp(A·dt) is too large to write down: the plant is unstable, or dt is in the wrong unit")
        return [point(self.exact[place]) if place in self.exact else from_ball(balls[place]) for place in self.places]


def _rational_entries(M: dict[Place, Value], states: int, size: int, tick: Tick) -> dict[Place, Fraction]:
    """The entries of exp(M) whose series ends, and involves only rational entries of M.

    Entry (i, j) of Mᵏ sums over the paths from i to j. If it vanishes for size ≤ k < 2·size, then by Cayley–Hamilton
    it vanishes for all k ≥ size.
    """
    reach = [1 << i for i in range(size)]  # as sets of bits
    for i, j in M:
        reach[i] |= 1 << j
    for k, i in itertools.product(range(size), repeat=2):
        reach[i] |= reach[k] if reach[i] >> k & 1 else 0
    tainted = [0] * size
    for (a, b), value in M.items():
        tainted[a] |= reach[b] if isinstance(value, Term) else 0
    for k, i in itertools.product(range(size), repeat=2):
        tainted[i] |= tainted[k] if reach[i] >> k & 1 else 0
    places = list(itertools.product(range(states), range(size)))
    exact = {(i, j): Fraction(0) for i, j in places if not reach[i] >> j & 1}
    rational = {place: value for place, value in M.items() if isinstance(value, Fraction)}
    candidates = _ending_modulo_prime(
        rational, size, [(i, j) for i, j in places if (reach[i] & ~tainted[i]) >> j & 1], tick
    )
    if not candidates:
        return exact
    nodes = [k for k in range(size) if any(reach[i] >> k & reach[k] >> j & 1 for i, j in candidates)]
    index = {node: number for number, node in enumerate(nodes)}
    part = to_flint([[rational.get((i, j), 0) for j in nodes] for i in nodes])
    term = total = identity(len(nodes))
    for k in range(1, 2 * len(nodes)):
        tick()
        term = term * part / k
        if term == fmpq_mat(len(nodes), len(nodes)):
            break
        if k < len(nodes):
            total = total + term
        else:
            candidates = [(i, j) for i, j in candidates if term[index[i], index[j]] == 0]
    return exact | {(i, j): to_fraction(total[index[i], index[j]]) for i, j in candidates}


def _ending_modulo_prime(M: dict[Place, Fraction], size: int, places: list[Place], tick: Tick) -> list[Place]:
    """A quick filter, as exact powers are long: what is not zero modulo a prime is not zero."""
    if not places or any(value.denominator % _PRIME == 0 for value in M.values()):
        return places
    residues = nmod_mat(size, size, _PRIME)
    for place, value in M.items():
        residues[place] = value.numerator * pow(value.denominator, -1, _PRIME) % _PRIME
    power = residues**size
    for _ in range(size):
        tick()
        if not (places := [place for place in places if power[place] == 0]):
            break
        power *= residues
    return places
