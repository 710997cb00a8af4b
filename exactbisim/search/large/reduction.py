"""From rows C to a reduced model: the small system that y = Cx follows, and a bound on what the other modes add.

With CW ≈ I, put Λ = CAW and E = CA(I − WC). Then CA = ΛC + E, so y follows (Λ, CB) and is disturbed by Ex. The balls
here are formed in the checker's order, so that a small allowance makes them hold its own.
"""

import math
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.types import Ellipsoid, Reduction
from exactbisim.model.enclosure.box import Enclosure, Radii
from exactbisim.model.exact import identity, midpoint, to_fmpq, to_fraction, to_matrix
from exactbisim.rigorous.algebra import Array, absolute, balls_of, is_zero, pivots, root_above
from exactbisim.rigorous.large.matrix import on_grid, shifted
from exactbisim.search.large.decay import Invariant, short_above, short_below
from exactbisim.search.large.eigenrows import eigenrows
from exactbisim.search.large.hold import ALLOWANCE, small_system
from exactbisim.search.large.modes import ModeChoice
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.obstacles import Obstacle, TooWide


def _damping(modal: arb_mat) -> fmpq:
    """A rate at which ẏ = Λy shrinks the Euclidean length, by Gershgorin's discs with room for rescaling."""
    loss = (-modal - modal.transpose()).tolist()
    discs = (row[i] - 2 * sum(abs(x) for j, x in enumerate(row) if j != i) for i, row in enumerate(loss))
    least = min(midpoint(disc.lower()) for disc in discs)
    if least <= 0:
        raise TooWide("the chosen modes are not shown to decay over all of it")
    return short_below(least * fmpq(2, 5))


def _ellipsoid(plant: BalancedPlant, invariant: Invariant, damping: fmpq | None) -> Ellipsoid:
    lyapunov = invariant.lyapunov
    radius, floor = to_fraction(invariant.radius), to_fraction(lyapunov.floor)
    return Ellipsoid(lyapunov.decay(plant.A), radius, floor, None if damping is None else to_fraction(damping))


def _row_shifts(choice: ModeChoice, bits: int) -> Array:
    """Powers of two that give all rows like errors, since one number bounds them all, and make the largest signal 1."""
    errors = np.array([math.log2(mode.noise / mode.signal + 2.0**-bits) for mode in choice.modes])
    shifts = errors.min() - errors - np.log2([mode.signal for mode in choice.modes])
    return np.repeat(np.round(shifts).astype(int), [mode.dimension for mode in choice.modes])


def modal_reduction(
    plant: BalancedPlant, invariant: Invariant, choice: ModeChoice, margin: int, budget: Budget
) -> Reduction:
    """By eigenvectors, accurate to `margin` bits beyond the narrowest width of the small system's attractor."""
    budget.say(f"reducing the plant to {choice.dimension} of its modes")
    small_bits = margin + math.ceil(choice.thinness)
    row_bits = margin + math.ceil(max(mode.bits for mode in choice.modes)) + plant.n.bit_length()
    shifts = _row_shifts(choice, small_bits)
    with ctx.workprec(row_bits + 128):
        rows = on_grid(eigenrows(plant.A, choice.modes, row_bits, budget), row_bits)
        gram = rows * rows.transpose()
        try:
            inverse = arb_mat(rows.transpose()) * arb_mat(gram).inv()
        except ZeroDivisionError:
            raise Obstacle("the fast modes are too much alike to serve as coordinates") from None
        C, W = shifted(rows, shifts, 0), shifted(on_grid(inverse, row_bits), 0, -shifts)
        budget.tick()
        pushed = arb_mat(C) * plant.A.balls()
        modal = pushed * arb_mat(W)
        budget.tick()
        if plant.A.radius is None:
            leak = pushed - modal * arb_mat(C)
        else:
            leak = pushed * (arb_mat(identity(plant.n)) - arb_mat(W) * arb_mat(C))
        terms = (x.abs_upper() * far for row in leak.tolist() for x, far in zip(row, invariant.reach))
        disturbance = root_above(midpoint(sum((x * x for x in terms), arb(0)).upper())) * ALLOWANCE
        system = small_system(plant, modal, arb_mat(C) * plant.B_balls(), small_bits, budget)
        damping = _damping(modal) if plant.continuous else None
    if damping:
        disturbance *= min(1 / damping, to_fmpq(plant.longest_dt))
    e = plant.A.exponents
    C, W, ellipsoid = shifted(C, 0, -e), shifted(W, e, 0), _ellipsoid(plant, invariant, damping)
    return Reduction(to_matrix(C), to_matrix(W), system, to_fraction(short_above(disturbance)), ellipsoid)


def exact_reduction(
    plant: BalancedPlant, invariant: Invariant | None, C: fmpq_mat, bits: int, budget: Budget
) -> Reduction:
    """By the echelon rows C of a subspace that every A keeps, so that E = 0."""
    W = fmpq_mat(plant.n, C.nrows())
    for column, state in enumerate(pivots(C)):
        W[state, column] = 1
    A, B = C * plant.A.middle * W, C * plant.B
    A_radius = A * 0 if plant.A.radius is None else absolute(C) * plant.A.radius * W
    radii = A_radius, absolute(C) * plant.B_radius, plant.U_radius
    if plant.continuous:
        with ctx.workprec(2 * bits + 64):
            system = small_system(plant, balls_of(A, A_radius), balls_of(B, radii[1]), bits, budget)
    else:
        radius = None if all(map(is_zero, radii)) else Radii(*map(to_matrix, radii))
        system = Enclosure(to_matrix(A), to_matrix(B), plant.box.U, radius)
    ellipsoid = _ellipsoid(plant, invariant, None) if invariant else None
    return Reduction(to_matrix(C), to_matrix(W), system, Fraction(0), ellipsoid)
