"""How far classes made of cells reach in a direction, and how far inside them the attractor lies."""

import functools
import math
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_mat, ctx, fmpq

from exactbisim.machine.norms import BallNorm, root
from exactbisim.machine.region import Region
from exactbisim.model.enclosure.box import Continuous, Enclosure
from exactbisim.model.enclosure.of_system import enclose, enclose_continuous
from exactbisim.model.exact import identity, midpoint, to_flint, to_fmpq, to_fraction
from exactbisim.model.numbers import Vector, exponent, round_down
from exactbisim.rigorous.algebra import balls_of, dot, is_zero
from exactbisim.rigorous.bounds import ClosureBound
from exactbisim.rigorous.dynamics import Word

Ends = tuple[Fraction | float, Fraction | float]
ALL: Ends = (-math.inf, math.inf)
FIRST_BITS, MOST_BITS = 128, 2**16
MAX_TERMS = 2**17  # of a cell's centre that are summed before the norm bounds the rest
TAIL_TERMS = 6  # of the inputs older than a cell's, likewise


def _balls(box: Enclosure) -> list[arb_mat]:
    return [balls_of(to_flint(getattr(box, key)), box.radius and to_flint(getattr(box.radius, key))) for key in "ABU"]


class Extents:
    """With an ellipsoid or without a reduced model, it works on the plant's states; else on those of the model."""

    def __init__(self, region: Region) -> None:
        self.region, self.certificate, self.claim = region, region.certificate, region.claim
        reduction = self.claim.reduction
        self._C = to_flint(reduction.C) if reduction else None
        self._W = to_flint(reduction.W) if reduction and not reduction.ellipsoid else None
        self._steps: dict[int, tuple[arb_mat, arb_mat]] = {}

    def _step(self) -> tuple[arb_mat, arb_mat]:
        """A of one step, and the columns Bu, at the present precision."""
        if ctx.prec not in self._steps:
            certificate = self.certificate
            plant: Enclosure | Continuous | None = certificate.box or certificate.continuous
            if certificate.is_one_plant:
                system = certificate.system
                plant = (enclose_continuous if system.time == "continuous" else enclose)(system, ctx.prec)
            assert plant
            A, B, U = _balls(plant.matrices if isinstance(plant, Continuous) else plant)
            if self._C is not None and self._W is not None:  # without an ellipsoid, the rule shows that CA = CAW·C
                A, B = self._C * A * self._W, self._C * B
            if isinstance(plant, Continuous):
                n, dt = A.nrows(), arb(to_fmpq(plant.dt)) + arb(to_fmpq(plant.dt_radius)) * arb(0, 1)
                rows = [a + b for a, b in zip(A.tolist(), B.tolist())] + [[0] * (n + B.ncols())] * B.ncols()
                held = (arb_mat(rows) * dt).exp().tolist()[:n]
                A, B = arb_mat([row[:n] for row in held]), arb_mat([row[n:] for row in held])
            self._steps[ctx.prec] = A, B * U.transpose()
        return self._steps[ctx.prec]

    def bounds(self, blocks: Word, c: Vector) -> Ends:
        """Of c·x over the class with these blocks, newest first."""
        row = to_flint([c])
        if self._C is not None and self._W is not None:
            if not is_zero(row * self._W * self._C - row):
                return ALL
            row *= self._W
        bits, is_exact = FIRST_BITS, self.certificate.is_one_plant
        while True:
            with ctx.workprec(bits):
                low, high, doubt = self._refined(blocks, arb_mat(row))
            if not is_exact or 10**4 * doubt <= high - low or bits >= MOST_BITS or is_zero(row):
                return _shortened(low, high)
            bits *= 4

    def _refined(self, blocks: Word, row: arb_mat) -> tuple[fmpq, fmpq, fmpq]:
        """The ends, and how much of their distance is due to the balls' radii.

        A class lies in each one that was refined less often. Under tolerances, one of those may have closer bounds.
        """
        shift, found, last = arb(0), [], len(blocks) - 1
        for level, block in enumerate(blocks):
            if level == last or level & (level - 1) == 0:
                low, high = (shift + end for end in self._unrefined(block, row))
                if low.is_finite() and high.is_finite():
                    found.append((midpoint(low.lower()), midpoint(high.upper()), midpoint(low.rad() + high.rad())))
            if level < last:
                A, digits = self._step()
                shift, row = shift + (row * digits)[0, self.claim.blocks[block][0][0]], row * A
        return max(low for low, _, _ in found), min(high for _, high, _ in found), found[-1][2]

    def _unrefined(self, block: int, row: arb_mat) -> tuple[arb, arb]:
        """With an ellipsoid, c = aC + rest for some a. The cells bound the first term, and the ellipsoid the second."""
        ellipsoid = self.region.ellipsoid
        if ellipsoid is None or self._C is None:
            return self._of_cells(block, row)
        inverse, C = self._inverse, arb_mat(self._C)
        nearest = (C * inverse * C.transpose()).solve(C * inverse * row.transpose(), algorithm="approx").transpose()
        ends = []
        for share in (1, 0):
            a = (nearest * share).mid()
            reach = root(dot((row - a * C) * inverse, row - a * C)) * to_fmpq(ellipsoid.radius)
            low, high = self._of_cells(block, a)
            ends.append((low - reach, high + reach))
        return ends[0][0].max(ends[1][0]), ends[0][1].min(ends[1][1])

    @cached_property
    def _inverse(self) -> arb_mat:
        with ctx.workprec(4 * FIRST_BITS):
            return arb_mat(self.region.P).inv()

    def _of_cells(self, block: int, row: arb_mat) -> tuple[arb, arb]:
        """A cell's centre is Σ AⁱBu_i at the midpoint. The first letters are the block's, and the others are free."""
        claim, dynamics, norm = self.claim, self.region.dynamics, BallNorm(self.region.norm)
        digits, first = arb_mat(dynamics.digits.transpose()), claim.word_length
        largest = arb(self.region.norm.size(dynamics.digits) / (1 - self.region.norm.gamma))
        cell = norm.support(row) * to_fmpq(claim.radius)
        rows, power, heights = row, arb_mat(dynamics.A), []
        while True:
            heights = (rows * digits).tolist()[: claim.depth]
            rest = norm.support(row * power) * largest if len(heights) < claim.depth else arb(0)
            if len(heights) >= first and (len(heights) >= min(claim.depth, MAX_TERMS) or 1000 * rest < cell):
                break
            rows, power = arb_mat(rows.tolist() + (rows * power).tolist()), power * power
        heads = [sum((level[u] for level, u in zip(heights, word)), arb(0)) for word in claim.blocks[block]]
        levels = [heads, *heights[first:]]
        low = sum((functools.reduce(arb.min, level) for level in levels), arb(0))
        high = sum((functools.reduce(arb.max, level) for level in levels), arb(0))
        return low - cell - rest, high + cell + rest

    def margin(self) -> Fraction | None:
        """A point of the attractor is within `tail` of its cell's centre. Refining shrinks the ball round it by A^η."""
        claim, dynamics, norm = self.claim, self.region.dynamics, self.region.norm
        if claim.reduction or (claim.refinements and not self.certificate.is_one_plant):
            return None  # the second has other classes for each plant, and `locate` needs them to agree
        closure = ClosureBound(dynamics, norm)
        with ctx.workprec(FIRST_BITS + 4 * claim.refinements):
            lengths, At = BallNorm(norm), arb_mat(dynamics.At)

            def longest(rows: arb_mat) -> arb:
                return functools.reduce(arb.max, (lengths.length(arb_mat([row])) for row in rows.tolist()))

            # Deeper cells close with a smaller radius, and lie within the terms so far of these.
            terms, passed, tails = arb_mat(dynamics.digits) * At**claim.depth, arb(closure.least_radius), []
            for _ in range(TAIL_TERMS):
                size = longest(terms)
                tails.append(passed + size / closure.rate)
                terms, passed = terms * At, passed + size
            axes = arb_mat(identity(dynamics.n))
            if claim.refinements:
                axes = self._step()[0].transpose().inv(nonstop=True) ** claim.refinements
            margin = (to_fmpq(claim.radius) - functools.reduce(arb.min, tails)) / longest(axes)
            return round_down(to_fraction(midpoint(margin.lower())), 2) if margin > 0 else None


def _shortened(low: fmpq, high: fmpq) -> Ends:
    """Rounded outward, to four digits of their distance."""
    ends = to_fraction(low), to_fraction(high)
    unit = Fraction(10) ** (exponent(ends[1] - ends[0]) - 3) if low < high else 0
    return (math.floor(ends[0] / unit) * unit, math.ceil(ends[1] / unit) * unit) if unit else ends
