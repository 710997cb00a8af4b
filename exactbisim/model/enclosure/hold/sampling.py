"""The zero-order hold. With M = dt·[A B; 0 0], exp(M) = [A_d B_d; 0 I], whether or not A is invertible."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from flint import arb, arb_mat, ctx

from exactbisim.model.enclosure.hold.exponential import OVERFLOW, Affine, exponential
from exactbisim.model.enclosure.hold.modes import Modes, Place, modes
from exactbisim.model.enclosure.hold.rational_entries import rational_entries
from exactbisim.model.expressions.intervals import UNIT, ZERO, Interval, Unsure, from_ball, hull, point
from exactbisim.model.expressions.ranges import Box, Evaluation, Tick, unknowns
from exactbisim.model.expressions.terms import apply
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.limits import MAX_BITS, Refusal
from exactbisim.model.resolution import Resolved

_MOST_MODES = 24


class Hold:
    """The entries of [A_d B_d], row by row."""

    def __init__(self, system: Resolved, dt: Value, tick: Tick) -> None:
        self.states, self.size, self.tick = len(system.A), len(system.A) + len(system.B[0]), tick
        self.M: dict[Place, Value] = {}
        for i, (left, right) in enumerate(zip(system.A, system.B)):
            tick()
            self.M |= {(i, j): apply("product", [dt, x]) for j, x in enumerate(left + right) if x}
        self.places = list(itertools.product(range(self.states), range(self.size)))
        self.exact = rational_entries(self.M, self.states, self.size, tick)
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
        basis = self._modes(tracked, extra)
        while len(boxes) <= pieces << extra:
            plain = self._hull(self._exponential(box, tracked) for box in boxes)
            modal = self._hull(self._in_modes(basis, box, tracked) for box in boxes) if basis else None
            yield [x & y for x, y in zip(plain, modal)] if plain and modal else plain or modal
            widest = max(weights, key=weights.__getitem__)
            weights[widest] /= 2
            boxes = [box | {widest: half} for box in boxes for half in box[widest].halves()]

    def _hull(self, results: Iterable[Affine]) -> list[Interval] | None:
        try:
            return [hull(entry) for entry in zip(*map(self._ranges, results))]
        except Unsure:
            return None

    def _modes(self, tracked: Sequence[Term], extra: int) -> Modes | None:
        """Worth their cost only when the error of the plain form is not small beside its linear part."""
        if not 1 < self.states <= _MOST_MODES:
            return None
        result = self._exponential(dict.fromkeys(self.unknowns, UNIT), tracked)
        if _largest_radius(result.centre) * (4 << extra) < _largest_radius(result.spread()) < 2**20:
            return None
        return modes(self.M, self.states, self.size, dict.fromkeys(self.unknowns, ZERO))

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

    def _forms(
        self, values: Iterable[Value], box: Box, tracked: Sequence[Term]
    ) -> Iterator[tuple[arb, dict[Term, arb]]]:
        """Each value as c + Σ g_k·ε_k, by the mean value theorem. Unknowns that are not tracked go into c."""
        whole = Evaluation(box, self.tick)
        middle = Evaluation({**box, **{unknown: point(box[unknown].centre) for unknown in tracked}}, self.tick)
        for value in values:
            try:
                partials = whole.slopes(value) if tracked else {}
            except Unsure:
                yield whole.range(value).ball(), {}
                continue
            slopes = {x: (partials[x] * point(box[x].radius)).ball() for x in tracked if x in partials}
            yield middle.range(value).ball(), slopes

    def _exponential(self, box: Box, tracked: Sequence[Term]) -> Affine:
        centre, slopes = arb_mat(self.size, self.size), {x: arb_mat(self.size, self.size) for x in tracked}
        for place, (constant, linear) in zip(self.M, self._forms(self.M.values(), box, tracked)):
            centre[place] = constant
            for unknown, slope in linear.items():
                slopes[unknown][place] = slope
        return exponential(Affine(centre, list(slopes.values())), self.tick)

    def _in_modes(self, modal: Modes, box: Box, tracked: Sequence[Term]) -> Affine:
        centre, slopes = arb_mat(self.size, self.size), {x: arb_mat(self.size, self.size) for x in tracked}
        values, matrices = zip(*modal.parts)
        for matrix, (constant, linear) in zip(matrices, self._forms(values, box, tracked)):
            centre += matrix * constant
            for unknown, slope in linear.items():
                slopes[unknown] += matrix * slope
        return exponential(Affine(centre, list(slopes.values())), self.tick).between(modal.basis, modal.inverse)

    def _ranges(self, result: Affine) -> list[Interval]:
        balls = result.centre + result.spread()
        limit = arb(2) ** MAX_BITS
        if any(balls[place].abs_lower() > limit for place in self.places):
            raise Refusal(OVERFLOW)
        return [point(self.exact[place]) if place in self.exact else from_ball(balls[place]) for place in self.places]


def _largest_radius(matrix: arb_mat) -> arb:
    return max(entry.rad() for entry in matrix.entries())
