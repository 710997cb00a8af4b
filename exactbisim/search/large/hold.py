"""Boxes that the checker will find to hold a sampled plant.

The checker encloses exp(dt·[A B; 0 0]) in plain balls, which forget that entries move together. So the same steps are
taken here, in Arb's balls, and their radii get a small allowance.
"""

from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.model.enclosure.box import Enclosure, Radii
from exactbisim.model.exact import identity, midpoint, to_fmpq, to_fraction, to_matrix
from exactbisim.model.numbers import Matrix, round_up
from exactbisim.rigorous.algebra import balls_of
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.obstacles import TooWide

ALLOWANCE = fmpq(17, 16)


def _sampled(A: arb_mat, B: arb_mat, budget: Budget) -> tuple[arb_mat, arb_mat]:
    """The upper blocks of exp([A B; 0 0]): Taylor's sum for a 2ˢ-th of it, squared s times.

    The sum's remainder is below the precision, and is left out.
    """
    norm = max(midpoint(sum(map(abs, a + b), arb(0)).upper()) for a, b in zip(A.tolist(), B.tolist()))
    squarings = max(int((256 * norm).ceil()) - 1, 0).bit_length()
    with ctx.workprec(ctx.prec + 2 * squarings):
        A, B, unit = A / 2**squarings, B / 2**squarings, arb_mat(identity(A.nrows()))
        step, held = unit, B * 0
        for order in range(ctx.prec // 8, 0, -1):
            budget.tick()
            step, held = unit + A * step / order, (A * held + B) / order
        for _ in range(squarings):
            budget.tick()
            step, held = step * step, step * held + held
    return step, held


def _stepped(plant: BalancedPlant, A: arb_mat, B: arb_mat, budget: Budget) -> list[list[arb]]:
    """The rows of [A B], sampled if the plant is."""
    if plant.continuous:
        A, B = _sampled(A * plant.dt_ball(), B * plant.dt_ball(), budget)
    rows = [left + right for left, right in zip(A.tolist(), B.tolist())]
    if not all(x.rad() < arb(2) ** ctx.prec for row in rows for x in row):
        raise TooWide("no useful bound on a step holds over all of it")
    return rows


def _halves(rows: list[list[fmpq]]) -> tuple[Matrix, Matrix]:
    n = len(rows)
    return to_matrix(fmpq_mat([row[:n] for row in rows])), to_matrix(fmpq_mat([row[n:] for row in rows]))


def small_system(plant: BalancedPlant, A: arb_mat, B: arb_mat, bits: int, budget: Budget) -> Enclosure:
    """A box round a reduced model (A, B) of the plant, which adds about 2^−bits to the error of a step."""
    with ctx.workprec(bits + 64):
        rows = _stepped(plant, A, B, budget)
    units = [fmpq(2) ** -(bits + shift) for shift in [0] * len(rows) + np.frexp(plant.input_sizes)[1].tolist()]
    middle = [[_on_lattice(x, unit) for x, unit in zip(row, units)] for row in rows]
    radius = [[_on_lattice(x.rad() * ALLOWANCE, unit) + 2 * unit for x, unit in zip(row, units)] for row in rows]
    return Enclosure(*_halves(middle), plant.box.U, Radii(*_halves(radius), to_matrix(plant.U_radius)))


def _on_lattice(x: arb, unit: fmpq) -> fmpq:
    """The multiple of `unit` nearest the midpoint. A fast mode's exp(−10¹²) is never written out."""
    return (midpoint(x) / unit).round() * unit if abs(x.mid()) > unit / 4 else fmpq(0)


def widened(box: Enclosure, plant: BalancedPlant, bits: int, budget: Budget) -> Enclosure:
    """A `box` round the sampled plant, with radii large enough for the checker's hold."""
    old = box.radius or Radii(*(tuple((Fraction(0),) * len(row) for row in M) for M in (box.A, box.B, box.U)))
    least = arb(2) ** (-2 * bits)

    def radius(x: arb, middle: Fraction, before: Fraction) -> fmpq:
        needed = arb(0) if x.is_zero() else (abs(x - arb(to_fmpq(middle))) * ALLOWANCE + least).upper()
        return to_fmpq(max(before, round_up(to_fraction(midpoint(needed)), 3)))

    with ctx.workprec(2 * bits + 64):
        rows = _stepped(plant, balls_of(plant.A.middle, plant.A.radius), balls_of(plant.B, plant.B_radius), budget)
        radii = [list(map(radius, row, a + b, ra + rb)) for row, a, b, ra, rb in zip(rows, box.A, box.B, old.A, old.B)]
    return Enclosure(box.A, box.B, box.U, Radii(*_halves(radii), old.U))
