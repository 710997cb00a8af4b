"""Rows C with CA = ΛC exactly and Λ stable: no other mode disturbs Cx, so the others need not even be stable.

Two kinds are found. The states at the head of a cascade are driven by no others, whatever the tolerances. And each
stable factor f of the characteristic polynomial that has rational coefficients gives the rows with c·f(A) = 0.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np
from flint import fmpq_mat, fmpq_poly

from exactbisim.budget import Budget
from exactbisim.model.exact import identity
from exactbisim.rigorous.algebra import is_zero, part, pivots, to_float
from exactbisim.rigorous.large.matrix import StateMatrix, floats_of, pattern_of
from exactbisim.rigorous.large.subspaces import left_kernel
from exactbisim.rigorous.large.verdict import short_fraction, verdict
from exactbisim.rigorous.stability import MAX_EXACT_STATES, is_quick, polynomial_verdict
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.large.volume import keeps_half

MAX_ROWS = MAX_EXACT_STATES
AMPLE = 3.0  # a mode that shrinks by exp(−3) in a step serves as well as a faster one
MAX_GUESSES = 4


def _speed(plant: BalancedPlant, trace: float, determinant: float, size: int) -> float:
    """The mean of −ln|λ| over some modes in one step."""
    total = -trace * float(plant.dt) if plant.continuous else -math.log(abs(determinant) or 1e-300)
    return min(total / size, AMPLE)


def _heads(plant: BalancedPlant, budget: Budget) -> Iterator[fmpq_mat]:
    """Ever larger sets of states that hold all that drive them, fast and small ones first."""
    A, speeds, is_stable = plant.A, np.zeros(plant.n), np.zeros(plant.n, bool)
    blocks = [block for block in A.blocks if A.influence[block[0]].sum() <= MAX_ROWS]
    for block in blocks:
        on_block = A.on(block)
        M = floats_of(on_block.middle)
        speeds[block] = _speed(plant, M.trace(), np.linalg.det(M), len(block))
        is_stable[block] = len(block) < plant.n and verdict(on_block, budget) == "stable"
    heads = [A.influence[block[0]] for block in blocks if plant.reached[block[0]]]
    states, last = np.zeros(plant.n, bool), 0
    for head in sorted(heads, key=lambda head: -speeds[head].mean() / head.sum()):
        if is_stable[head].all() and (states | head).sum() <= MAX_ROWS:
            states |= head
            if 2 * states.sum() > 3 * last:
                last = states.sum()
                yield part(identity(plant.n), np.flatnonzero(states).tolist(), None)
    if states.sum() > last:
        yield part(identity(plant.n), np.flatnonzero(states).tolist(), None)


def _stable_factors(plant: BalancedPlant, A: StateMatrix, budget: Budget) -> list[fmpq_poly]:
    """The fastest first. Of a large matrix only real eigenvalues are tried that look like short fractions."""
    if is_quick(A.middle):
        factors = [(f / f.leading_coefficient()) ** power for f, power in A.middle.charpoly().factor()[1]]
    else:
        values = A.left_modes[0][np.argsort(A.growth)]
        near = (short_fraction(z.real) for z in values if abs(z - to_float(short_fraction(z.real))) < 1e-13 * abs(z))
        factors = [fmpq_poly([-x, 1]) for x in dict.fromkeys(near)]
    stable = [f for f in factors if polynomial_verdict(f, plant.continuous, budget) == "stable"]
    stable.sort(key=lambda f: -_speed(plant, -to_float(f[f.degree() - 1]), to_float(f[0]), f.degree()))
    return stable if is_quick(A.middle) else stable[:MAX_GUESSES]


def _kernels(plant: BalancedPlant, budget: Budget) -> Iterator[fmpq_mat]:
    """Among the states that no tolerance in A affects."""
    uncertain = np.zeros(plant.n, bool) if plant.A.radius is None else pattern_of(plant.A.radius).any(axis=1)
    states = np.flatnonzero(~(plant.A.influence @ uncertain)).tolist()
    if not states:
        return
    A = plant.A.on(states)
    factors = _stable_factors(plant, A, budget)
    for count in range(1, len(factors) + 1):
        C = left_kernel(factors[:count], A.middle, budget)
        if C is not None and C.nrows() <= MAX_ROWS:
            yield C * part(identity(plant.n), states, None)


def exact_rows(plant: BalancedPlant, budget: Budget) -> Iterator[fmpq_mat]:
    """Echelon rows C such that the inputs move Cx, and its pieces are not connected by their volume alone."""
    seen = []
    for C in chain(_heads(plant, budget), _kernels(plant, budget)):
        if C not in seen and not is_zero(C * plant.B):
            seen.append(C)
            modal = part(C * plant.A.middle, None, pivots(C))
            if is_quick(modal) and not keeps_half(plant, StateMatrix(modal, None, plant.continuous)):
                yield C


def has_exact_rows(plant: BalancedPlant, budget: Budget) -> bool:
    """Whether a search for unbounded classes would have something to try. It is only a hint."""
    with budget.optional(), suppress(np.linalg.LinAlgError):
        return any(True for _ in exact_rows(plant, budget))
    return False
