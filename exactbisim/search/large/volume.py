"""Pieces meet where a step keeps half of each volume.

If the pieces of two inputs were apart, the 2ᵏ images of a small ball under their words would be disjoint within a
bounded set, which takes |det A| < 1/2. For a continuous plant det exp(A·dt) = exp(dt·tr A), so the trace decides, and
for each shorter sampling time too. It is enough to look at the subspace that the difference of the two inputs reaches.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.links import Link, Volume
from exactbisim.model.exact import identity, to_fmpq, to_fraction, to_matrix
from exactbisim.rigorous.algebra import is_zero, part, pivots
from exactbisim.rigorous.dynamics import Dynamics, Step
from exactbisim.rigorous.large.matrix import StateMatrix, floats_of, pattern_of
from exactbisim.rigorous.large.subspaces import orbit_span
from exactbisim.rigorous.norms import Norm
from exactbisim.rigorous.stability import spectrum
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.sharp.classes import stable_norms

LN_2_BELOW = fmpq(69314718055994530941, 10**20)
MAX_DIRECTIONS = 32


def _least_trace(F: StateMatrix) -> fmpq:
    return sum(F.middle[i, i] - (0 if F.radius is None else F.radius[i, i]) for i in range(F.n))


def longest_connected_dt(plant: BalancedPlant) -> Fraction | None:
    """For a continuous plant: up to which sampling time a step keeps half of each volume, if there is an end to it."""
    return to_fraction(-LN_2_BELOW / trace) if (trace := _least_trace(plant.A)) < 0 else None


def keeps_half(plant: BalancedPlant, F: StateMatrix) -> bool:
    """Whether a step does, on a subspace where the plant's A acts as F."""
    if plant.continuous:
        return bool(-_least_trace(F) * to_fmpq(plant.longest_dt) <= LN_2_BELOW)
    return bool(np.linalg.slogdet(floats_of(F.middle))[1] > 1e-9 - math.log(2))


def _steps_by_direction(plant: BalancedPlant) -> list[list[Step]]:
    """Steps that join up all inputs, each in as few channels as may be. Parallel steps reach the same subspace."""
    labels = np.array([np.unique(np.array(channel), return_inverse=True)[1] for channel in zip(*plant.box.U)]).T
    found: dict[object, list[Step]] = {}
    for u in range(1, plant.q):
        v = int((labels[:u] != labels[u]).sum(axis=1).argmin())
        change = [x - y for x, y in zip(plant.box.U[u], plant.box.U[v])]
        first = next((x for x in change if x), Fraction(1))
        found.setdefault(tuple(x / first for x in change) if is_zero(plant.U_radius) else u, []).append((u, v))
    return list(found.values())


def _subspaces(plant: BalancedPlant, step: Step, budget: Budget) -> Iterator[tuple[fmpq_mat, StateMatrix]]:
    """Invariant subspaces that hold the step, each with the matrix of A on it: the states it reaches, then less."""
    row, uncertain = plant.step(*step)
    states = np.flatnonzero(plant.A.influence @ (pattern_of(row)[0] | uncertain)).tolist()
    A = plant.A.on(states)
    if len(states) < plant.n:
        yield part(identity(plant.n), states, None), A
    if A.radius is None and not uncertain.any():
        basis = orbit_span(part(row, None, states), A.middle.transpose(), budget)
        if basis is not None:
            F = StateMatrix(part(basis * A.middle.transpose(), None, pivots(basis)), None, plant.continuous)
            yield basis * part(identity(plant.n), states, None), F


def _links(basis: fmpq_mat | None, steps: list[Step]) -> tuple[Link, ...]:
    volume = Volume(None if basis is None else to_matrix(basis))
    return tuple(Link("volume", (step,), volume=volume) for step in steps)


def whole_volume(plant: BalancedPlant) -> tuple[Link, ...]:
    """Links that join up all inputs by the volume of the whole space, or none."""
    return _links(None, [(u, 0) for u in range(1, plant.q)]) if keeps_half(plant, plant.A) else ()


def reached_volumes(plant: BalancedPlant, budget: Budget) -> tuple[Link, ...]:
    """Links that join up all inputs, each on the subspace that it reaches, or none."""
    directions, volumes, idle = _steps_by_direction(plant), [], []
    for steps in directions if len(directions) <= MAX_DIRECTIONS else ():
        row, uncertain = plant.step(*steps[0])
        if is_zero(row) and not uncertain.any():
            idle += steps
            continue
        basis = next((basis for basis, F in _subspaces(plant, steps[0], budget) if keeps_half(plant, F)), None)
        if basis is None:
            return ()
        volumes.append((basis, list(steps)))
    if volumes:
        volumes[0][1].extend(idle)  # a step that moves nothing lies in any subspace
    return tuple(link for basis, steps in volumes for link in _links(basis, steps))


def box_norm(dynamics: Dynamics, budget: Budget) -> Norm | None:
    """A norm in which every matrix of a small box contracts, if its midpoint is stable. Raises TooWide if none does."""
    found = spectrum(dynamics.A, budget)
    return next(stable_norms(dynamics, found.rho, budget))[0] if found.verdict == "stable" else None
