"""Which few modes tell the inputs apart? Floats answer, by how well the modes reveal the newest input.

Ask for the best least-squares estimate of the newest input v from some modes, with all older inputs as noise. Its
error is Tv, for an m × m matrix T that starts as I. A further mode, which a step multiplies by λ and which the inputs
move along the row p, shrinks T along p by the factor |λ|. So the modes are taken greedily, by what they take from T.

A mode that is close to one already taken tells something new only through their difference, which is small. The
Schur algorithm for Pick matrices tracks that without cancellation: it multiplies the part along p of each other mode's
row by (λ′ − λ)/(1 − λ̄λ′). What is left of a row says how many digits that mode will need.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mat

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.rigorous.large.matrix import floats_of
from exactbisim.search.large.plant import BalancedPlant

MAX_ROWS = 64
SAMPLE = 256  # inputs, whose pairs stand for all
NEGLIGIBLE = 1e-11  # beside the numbers that gave it, so that it may be rounding error
# Ratios of signal to noise, squared. With one channel, pieces meet for certain at 3 or less.
POSSIBLE, LIKELY = 2.9, 8.0
MANY_ROWS, POSSIBLE_WITH_MANY = 16, 6.0  # there a proof would branch too widely below this


@dataclass(frozen=True, eq=False)
class Mode:
    """row·A ≈ value·row in balanced states. A complex mode stands for its conjugate too.

    An input moves it by about `signal`, and the tolerances by about `noise`. Its row needs `bits` correct bits before
    the error in it is as small as what the mode adds to those before it.
    """

    value: complex
    row: Array
    signal: float
    noise: float
    bits: float

    @property
    def dimension(self) -> int:
        return 2 if self.value.imag else 1


@dataclass(frozen=True)
class ModeChoice:
    """The modes may split the inputs into as many as `groups`; if `is_likely`, they probably separate them all."""

    modes: tuple[Mode, ...]
    groups: int
    is_likely: bool
    thinness: float  # in bits: how much narrower the attractor is in some direction than in others

    @property
    def dimension(self) -> int:
        return sum(mode.dimension for mode in self.modes)


def _whitened_inputs(plant: BalancedPlant) -> tuple[Array, Array]:
    """Coordinates of the inputs that vary like independent switches, and the matrix that takes them back."""
    offsets = floats_of(plant.U - fmpq_mat([[1]] * plant.q) * fmpq_mat([plant.U.tolist()[0]]))
    spans = abs(offsets).max(axis=0)
    offsets = offsets / np.where(spans, spans, 1)
    left, sizes, right = np.linalg.svd(offsets - offsets.mean(axis=0), full_matrices=False)
    kept, scale = sizes > NEGLIGIBLE * sizes[0], math.sqrt(plant.q) / 2
    return left[:SAMPLE, kept] * scale, spans[:, None] * right[kept].T * sizes[kept] / scale


def _outlook(inputs: Array, T: Array, rows: int) -> tuple[int, bool]:
    """How many groups the inputs may fall into, and whether all that the modes can see are likely to be apart."""
    from scipy.sparse.csgraph import connected_components

    seen = np.eye(len(T)) - (T.conj().T @ T).real

    def squares(form: Array) -> Array:
        gram = inputs @ form @ inputs.T
        return np.asarray(gram.diagonal() + gram.diagonal()[:, None] - 2 * gram)

    signal = squares(seen)
    ratios = np.maximum(signal, 0) ** 2 / (abs(signal - squares(seen @ seen)) + 1e-14)
    groups = connected_components(ratios < (POSSIBLE if rows < MANY_ROWS else POSSIBLE_WITH_MANY), directed=False)[0]
    return int(groups), bool((ratios[squares(np.eye(len(T))) > NEGLIGIBLE] > LIKELY * len(T)).all())


class _Ranking:
    """The modes not yet taken, each with what is left of its row of the input matrix."""

    def __init__(self, plant: BalancedPlant, mixing: Array, reach: Array, levels: int) -> None:
        A, (B, B_radius) = plant.A, plant.B_floats
        self.values, self.rows = A.left_modes
        dt, rate = float(plant.dt), np.maximum(-A.growth, 1e-300)
        self.steps = np.exp(self.values * dt) if plant.continuous else self.values
        held = np.expm1(self.values * dt) / self.values if plant.continuous else np.ones(plant.n)
        lasting = np.minimum(dt, 1 / rate) if plant.continuous else held

        moved = self.rows @ (B @ mixing)
        moved[abs(moved) < NEGLIGIBLE * np.linalg.norm(B @ mixing, axis=0)] = 0
        self.left = moved * held[:, None]
        self.signal = np.linalg.norm(self.left, axis=1)
        leak = np.linalg.norm(abs(self.rows) @ A.float_radius * reach, axis=1)
        self.noise = lasting * (2 * leak + abs(self.rows) @ B_radius @ plant.input_sizes)
        self.size = float(abs(A.floats).sum(axis=1).max()) or 1.0
        self.bits = np.log2(lasting) + math.log2(self.size) + np.log2(np.linalg.norm(reach))
        # The older letters of a word show in a mode only after steps that each shrink it.
        fading = rate * dt / math.log(2) if plant.continuous else -np.log2(abs(self.steps))
        self.depth = (levels - 1) * np.minimum(fading, 300)

    def best(self, T: Array) -> tuple[int, Mode] | None:
        sizes = np.linalg.norm(self.left, axis=1)
        bits = np.maximum(self.bits - np.log2(sizes), 0) + self.depth
        gains = (1 - abs(self.steps) ** 2) * (np.linalg.norm(self.left @ T, axis=1) / sizes) ** 2
        worth = gains / (1 + bits / 64) / (1 + 16 * self.noise / sizes * 2**self.depth)
        worth[~((sizes > 2 * self.noise) & (gains > 1e-3 * abs(T).max() ** 2) & (self.values.imag >= 0))] = 0
        k = int(np.nan_to_num(worth).argmax())
        if not worth[k] > 0:
            return None
        return k, Mode(complex(self.values[k]), self.rows[k], self.signal[k], self.noise[k], bits[k])

    def take(self, k: int, T: Array) -> Array:
        """The T that remains after mode k."""
        if not self.left[k].any():
            return T
        p, step = self.left[k] / np.linalg.norm(self.left[k]), self.steps[k]
        along = np.outer(self.left @ p.conj(), p)
        across = self.left - along
        across[np.linalg.norm(across, axis=1) < 100 * NEGLIGIBLE * np.linalg.norm(along, axis=1)] = 0
        factors = (self.steps - step) / (1 - step.conjugate() * self.steps)
        factors[abs(self.values - self.values[k]) < NEGLIGIBLE * self.size / 100] = 0
        self.left = across + along * factors[:, None]
        return np.asarray(T - (1 + step.conjugate()) * np.outer(p.conj(), p @ T))


def choices(
    plant: BalancedPlant, reach: Array, levels: int, budget: Budget, at_midpoint: bool = False
) -> Iterator[ModeChoice]:
    """Ever longer lists of modes, for words of `levels` letters. `reach` bounds each state."""
    budget.say("choosing modes")
    inputs, mixing = _whitened_inputs(plant)
    if not mixing.size:
        return
    ranking, T = _Ranking(plant, mixing, reach, levels), np.eye(mixing.shape[1], dtype=complex)
    ranking.noise *= not at_midpoint
    choice = ModeChoice((), 1, False, 0)
    while choice.dimension < MAX_ROWS and (found := ranking.best(T)):
        budget.tick()
        k, mode = found
        thinness = choice.thinness
        for member in [k, k + 1][: mode.dimension]:  # LAPACK lists a conjugate next
            if size := np.linalg.norm(ranking.left[member]):
                thinness = max(thinness, math.log2(mode.signal) - math.log2(size) + ranking.depth[k])
            T = ranking.take(member, T)
        choice = ModeChoice((*choice.modes, mode), *_outlook(inputs, T, choice.dimension + mode.dimension), thinness)
        yield choice
