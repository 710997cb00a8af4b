"""A plant by its own numbers: a continuous one is not sampled."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb, arb_mat, fmpq_mat

from exactbisim.model.enclosure.box import Continuous, Enclosure
from exactbisim.model.exact import to_flint, to_fmpq
from exactbisim.rigorous.algebra import Array, absolute, balls_of
from exactbisim.rigorous.large.matrix import StateMatrix, floats_of, pattern_of, shifted


class BalancedPlant:
    """x⁺ = Ax + Bu, or ẋ = Ax + Bu with u held for `dt`. Floats and balls are in the balanced states of `A`."""

    def __init__(self, given: Enclosure | Continuous) -> None:
        self.given = given
        self.box = box = given.matrices if isinstance(given, Continuous) else given
        self.continuous = isinstance(given, Continuous)
        self.dt = given.dt if isinstance(given, Continuous) else Fraction(1)
        self.dt_radius = given.dt_radius if isinstance(given, Continuous) else Fraction(0)
        self.A = StateMatrix(to_flint(box.A), to_flint(box.radius.A) if box.radius else None, self.continuous)
        self.B, self.U = to_flint(box.B), to_flint(box.U)
        self.B_radius = to_flint(box.radius.B) if box.radius else self.B * 0
        self.U_radius = to_flint(box.radius.U) if box.radius else self.U * 0
        self.n, self.q = len(box.A), len(box.U)

    @property
    def longest_dt(self) -> Fraction:
        return self.dt + self.dt_radius

    def dt_ball(self) -> arb:
        return arb(to_fmpq(self.dt)) + arb(to_fmpq(self.dt_radius)) * arb(0, 1)

    @cached_property
    def _balanced_B(self) -> tuple[fmpq_mat, fmpq_mat]:
        return shifted(self.B, -self.A.exponents, 0), shifted(self.B_radius, -self.A.exponents, 0)

    def B_balls(self) -> arb_mat:
        return balls_of(*self._balanced_B)

    @cached_property
    def B_floats(self) -> tuple[Array, Array]:
        """The midpoint and the radius."""
        return floats_of(self._balanced_B[0]), floats_of(self._balanced_B[1])

    @cached_property
    def input_sizes(self) -> Array:
        """The largest modulus in each channel."""
        return np.asarray(floats_of(absolute(self.U) + self.U_radius).max(axis=0))

    def step(self, u: int, v: int) -> tuple[fmpq_mat, Array]:
        """The row B(u − v) at the midpoint, and in which states it is uncertain."""
        choice = fmpq_mat(1, self.q)
        choice[0, u], choice[0, v] = 1, -1
        change, doubt = choice * self.U, absolute(choice) * self.U_radius
        uncertain = np.zeros(self.n, bool)
        if self.box.radius:
            error = (absolute(change) + doubt) * self.B_radius.transpose() + doubt * absolute(self.B).transpose()
            uncertain = pattern_of(error)[0]
        return change * self.B.transpose(), uncertain

    @cached_property
    def reached(self) -> Array:
        """For each state, whether some input can move it."""
        return np.asarray(self.A.influence @ (pattern_of(self.B) | pattern_of(self.B_radius)).any(axis=1))

    def with_idle_states_at_rest(self) -> "BalancedPlant":
        """The same plant, balanced so that its ellipsoid is very thin along the states that no input reaches."""
        plant = BalancedPlant(self.given)
        plant.A = StateMatrix(self.A.middle, self.A.radius, self.continuous, undriven=~self.reached)
        return plant
