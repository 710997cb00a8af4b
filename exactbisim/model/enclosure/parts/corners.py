"""From a Taylor model to corners, and the proof that given parts hold a system.

The model is written in Chebyshev polynomials, which lie in [−1, 1]. So the terms past a coordinate's degree add their
coefficients to the radius. The rest is written in Bernstein polynomials, which are non-negative and sum to 1. So its
values lie in the convex hull of those coefficients: they are the corners.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from exactbisim.model.enclosure.box import Cell, Part
from exactbisim.model.enclosure.parts.coordinates import BITS, Coordinates
from exactbisim.model.exact import midpoint, to_fmpq, to_fraction
from exactbisim.model.expressions.intervals import UNIT, Interval, Unsure
from exactbisim.model.numbers import Matrix, exponent, round_up
from exactbisim.model.tiling import gap

MAX_ORDER = 8
MAX_TERMS = 130
SPARE = Fraction(17, 16)  # in each radius, so that a later check need not repeat the roundings


def term_count(coordinates: int, order: int) -> int:
    return math.comb(coordinates + order, order)


@cache
def _in_chebyshev(power: int, degree: int) -> fmpq:
    """The coefficient of T_degree in θ^power."""
    if degree > power or (power - degree) % 2:
        return fmpq(0)
    return fmpq(math.comb(power, (power - degree) // 2) * (2 if degree else 1), 2**power)


@cache
def _in_bernstein(degree: int, of: int) -> list[fmpq]:
    """The coefficients of T_degree in the Bernstein polynomials of the degree `of`, on [−1, 1]."""
    powers = fmpq_poly(fmpz_poly.chebyshev_t(degree))(fmpq_poly([-1, 2])).coeffs()
    return [
        sum((x * fmpq(math.comb(i, j), math.comb(of, j)) for j, x in enumerate(powers)), fmpq(0)) for i in range(of + 1)
    ]


class Expansion:
    """[A B] over a cell. Row t of `coefficients` belongs to the Chebyshev polynomial with the degrees `terms[t]`."""

    def __init__(self, plant: Coordinates, sides: Sequence[Interval], order: int) -> None:
        self.sides, self.order, self.width = tuple(sides), order, plant.width
        with ctx.workprec(BITS):
            model = plant.model(sides, order)
            self.terms = sorted({lower for powers in model.terms for lower in product(*(range(k + 1) for k in powers))})
            change = [[math.prod(map(_in_chebyshev, powers, term)) for powers in model.terms] for term in self.terms]
            rows = [matrix.entries()[: plant.states * plant.width] for matrix in model.terms.values()]
            self.coefficients = arb_mat(fmpq_mat(change)) * arb_mat(rows)
        if not all(abs(x) < arb(2) ** 900 for x in self.coefficients.entries()):
            raise Unsure("the plant has no useful bound over this cell")

    def _corners(self, degrees: Sequence[int]) -> tuple[list[list[arb]], list[arb]]:
        """Exact corners, each with its entries in a row, and the radius."""
        rows, kept, radius = self.coefficients.tolist(), [], [arb(0)] * self.coefficients.ncols()
        weights = []
        for term, row in zip(self.terms, rows):
            if is_kept := all(k <= degree for k, degree in zip(term, degrees)):
                kept.append([x.mid() for x in row])
                weights.append(list(map(math.prod, product(*map(_in_bernstein, term, degrees)))))
            radius = [r + (x.rad() if is_kept else x.abs_upper()) for r, x in zip(radius, row)]
        corners = (arb_mat(fmpq_mat(weights).transpose()) * arb_mat(kept)).tolist()
        radius = [(r + max(x.rad() for x in column)).upper() for r, column in zip(radius, zip(*corners))]
        return [[x.mid() for x in corner] for corner in corners], radius

    def part(self, degrees: Sequence[int]) -> Part:
        """With decimals that are as short as the radius allows."""
        with ctx.workprec(BITS):
            corners, radii = self._corners(degrees)
        columns, radius = [], []
        for column, ball in zip(zip(*corners), radii):
            entries, error = [midpoint(x) for x in column], to_fraction(midpoint(ball))
            least = max(error / 16, to_fraction(max(map(abs, entries))) / 10**14)
            unit = Fraction(10) ** exponent(least) if least else Fraction(0)
            columns.append([int((x / to_fmpq(unit)).round()) * unit if unit else unit for x in entries])
            radius.append(round_up(SPARE * error + unit, 2))
        cell = Cell(tuple((side.low, side.high) for side in self.sides), tuple(degrees), self.order)
        return Part(tuple(map(self._matrix, zip(*columns))), self._matrix(radius), cell)

    def _matrix(self, entries: Sequence[Fraction]) -> Matrix:
        return tuple(tuple(entries[at : at + self.width]) for at in range(0, len(entries), self.width))

    def lies_in(self, part: Part, degrees: Sequence[int]) -> bool:
        """Each corner, with its radius, lies within the radius of the part's corner of the same number."""
        with ctx.workprec(BITS):
            corners, radii = self._corners(degrees)
        room = [to_fmpq(r) - midpoint(error) for r, error in zip((r for row in part.radius for r in row), radii)]
        return all(
            abs(to_fmpq(given) - midpoint(x)) <= r
            for corner, matrix in zip(corners, part.corners, strict=True)
            for given, x, r in zip((entry for row in matrix for entry in row), corner, room, strict=True)
        )


def parts_hold(parts: Sequence[Part], plant: Coordinates) -> bool:
    """True only if the parts' cells cover all coordinates, and each part is proved to hold the plant over its cell."""
    count, cells = len(plant.terms), [part.cell for part in parts if part.cell]
    for part in parts:
        cell = part.cell
        if not cell or not len(cell.sides) == len(cell.degrees) == count:
            return False
        if not 1 <= cell.order <= MAX_ORDER or term_count(count, cell.order) > MAX_TERMS:
            return False
        if max(cell.degrees, default=0) > cell.order or math.prod(k + 1 for k in cell.degrees) != len(part.corners):
            return False
        if not all(-1 <= low < high <= 1 for low, high in cell.sides):
            return False
    if gap([(UNIT.low, UNIT.high)] * count, [cell.sides for cell in cells]) is not None:
        return False
    try:
        return all(
            Expansion(plant, [Interval(*side) for side in cell.sides], cell.order).lies_in(part, cell.degrees)
            for part, cell in zip(parts, cells)
        )
    except Unsure:
        return False
