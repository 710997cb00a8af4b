"""Classes for a large plant: reduce it to ever more modes, and let the search for small systems decide each."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain

import numpy as np

from exactbisim.budget import SECOND, Budget
from exactbisim.certificate.types import Reduction
from exactbisim.model.exact import to_flint
from exactbisim.rigorous.algebra import is_zero
from exactbisim.rigorous.dynamics import Blocks
from exactbisim.search.decide import Request, Search, Separated
from exactbisim.search.large.decay import Invariant
from exactbisim.search.large.exact_rows import exact_rows
from exactbisim.search.large.modes import SAMPLE, ModeChoice, choices
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.large.reduction import exact_reduction, modal_reduction
from exactbisim.search.obstacles import Obstacle, TooWide
from exactbisim.search.sharp.classes import refinements_for

MARGINS = (32, 128, 512)  # bits of accuracy in the small system
CHEAP_ROWS = 8  # so few cost no more than fewer
MAX_WORDS = 600  # past this many classes, refining by the plant's own maps makes a far shorter proof
PATIENCE = 2  # reduced models that add no class, once there are classes
MORE_CLASSES_EFFORT = 15 * SECOND  # a quarter of the default timeout


@dataclass(frozen=True)
class Candidate:
    """A way to reduce the plant with a given margin, and the most blocks that it could give."""

    reduce: Callable[[int, Budget], Reduction]
    groups: float = math.inf


@dataclass(frozen=True)
class ReducedClasses:
    """`found` and `search` are those of the small system."""

    reduction: Reduction
    found: Separated
    search: Search

    @property
    def count(self) -> int:
        return len(self.found.cells.blocks)


def _levels(plant: BalancedPlant, request: Request) -> int:
    """How many letters the words of the classes will have."""
    wanted = request.classes or 2
    return 1 if request.paper or wanted > MAX_WORDS or plant.q < 2 else refinements_for(plant.q, wanted) + 1


def _worth_trying(all_choices: Iterable[ModeChoice]) -> list[ModeChoice]:
    """Those worth a search: each half as large again as the last, from the first likely one if that is small."""
    possible = [choice for choice in all_choices if choice.groups > 1]
    start = next((i for i, choice in enumerate(possible) if choice.is_likely and choice.dimension <= CHEAP_ROWS), 0)
    kept: list[ModeChoice] = []
    for choice in possible[start:]:
        if not kept or 2 * choice.dimension >= 3 * kept[-1].dimension or choice is possible[-1]:
            kept.append(choice)
    return kept + possible[:start][-2:]  # fewer modes suffer less from tolerances


def _modal_candidates(
    plant: BalancedPlant, invariant: Invariant, request: Request, budget: Budget
) -> Iterator[Candidate]:
    """First those that show older inputs too. Tolerances may drown these, and still leave the newest to be seen."""
    for levels in dict.fromkeys([_levels(plant, request), 1]):
        for choice in _worth_trying(choices(plant, invariant.float_reach, levels, budget)):
            yield Candidate(partial(modal_reduction, plant, invariant, choice), choice.groups)


def _exact_candidates(plant: BalancedPlant, invariant: Invariant | None, budget: Budget) -> Iterator[Candidate]:
    return (Candidate(partial(exact_reduction, plant, invariant, C)) for C in exact_rows(plant, budget))


def _searched(candidate: Candidate, request: Request, budget: Budget) -> ReducedClasses:
    """With more digits for as long as the small box is too wide and they make it narrower."""
    last_width: Fraction | float = math.inf
    obstacle = Obstacle("the reduced model is not stable")
    for margin in MARGINS:
        reduction = candidate.reduce(margin, budget)
        box, width = reduction.system, _width(reduction)
        if 2 * width >= last_width:
            break
        disturbance = to_flint([[reduction.disturbance] * len(box.A)])
        last_width, search = width, Search(box, replace(request, disturbance=disturbance), budget)
        try:
            if isinstance(found := search.run(), Separated):
                return ReducedClasses(reduction, found, search)
        except TooWide as error:
            obstacle = error
    raise obstacle


def _width(reduction: Reduction) -> Fraction:
    radius = reduction.system.radius
    return reduction.disturbance + (max(map(max, radius.A)) if radius else 0)


def _first_level(
    plant: BalancedPlant, options: Iterable[Candidate], request: Request, budget: Budget
) -> ReducedClasses:
    """The most blocks that a few more modes give. Raises the most telling obstacle if there are none."""
    distinct = len(set(map(tuple, (plant.U * plant.B.transpose()).tolist())))
    enough = 2 if request.paper and not request.classes else distinct
    best, patience, options = None, PATIENCE, iter(options)
    obstacle = Obstacle("no few modes were found that tell the inputs apart")
    for candidate in options:
        try:
            best = _searched(candidate, request, budget)
            break
        except TooWide as error:
            obstacle = error
        except Obstacle:
            pass
    if not best:
        raise obstacle
    with budget.optional(MORE_CLASSES_EFFORT):
        while best.count < enough and patience and (other := next(options, None)):
            if other.groups > best.count or best.count >= SAMPLE:
                patience -= 1
                with suppress(Obstacle):
                    if (found := _searched(other, request, budget)).count > best.count:
                        best, patience = found, PATIENCE
    return best


def _refinement_obstacle(plant: BalancedPlant, blocks: Blocks) -> str | None:
    """Why the images of the classes under the plant's maps would not be classes again. exp(A·dt) is invertible."""
    if not plant.continuous:
        sizes = np.linalg.svd(plant.A.floats, compute_uv=False)
        # The checker factors AᵀA as it stands, unbalanced, with 239 bits.
        least = sizes[0] * max(1e-13, 2.0 ** min(np.ptp(plant.A.exponents) - 110, 0))
        if not sizes[-1] > least or sizes[-1] ** 2 < 8 * sizes[0] * np.linalg.norm(plant.A.float_radius):
            return "A is not shown to be invertible"
    steps = (plant.step(block[0][0], word[0]) for block in blocks for word in block[1:])
    if not all(is_zero(row) and not uncertain.any() for row, uncertain in steps):
        return "some pieces are not shown to be apart"
    return None


def _with_more_classes(plant: BalancedPlant, first: ReducedClasses) -> ReducedClasses:
    """By longer words where they reach the number, since a state is far easier to locate in those."""
    wanted, cells = first.search.request.classes or 2, replace(first.found.cells, refinements=0, paper=None)
    found = replace(first.found, cells=cells, paper=None)
    if first.count >= wanted or found.algorithm == 1:
        return replace(first, found=found)
    obstacle, deepest = _refinement_obstacle(plant, found.cells.blocks), found
    if obstacle or wanted <= MAX_WORDS:
        with first.search.budget.optional(), suppress(Obstacle):
            for deepest in first.search.deeper:
                if len(deepest.cells.blocks) >= wanted:
                    return replace(first, found=deepest)
    if obstacle:
        return replace(first, found=replace(deepest, obstacle=obstacle))
    cells = replace(cells, refinements=refinements_for(first.count, wanted))
    return replace(first, found=replace(found, cells=cells, obstacle=None))


def _with_more_rows(
    plant: BalancedPlant, invariant: Invariant | None, best: ReducedClasses, budget: Budget
) -> ReducedClasses:
    """Where A is singular, as in a delay line, older inputs show only in further states."""
    request = best.search.request
    with budget.optional(MORE_CLASSES_EFFORT):
        for candidate in _exact_candidates(plant, invariant, budget):
            with suppress(Obstacle):
                other = _with_more_classes(plant, _searched(candidate, request, budget))
                best = other if other.count > best.count else best
            if best.count >= (request.classes or 0):
                break
    return best


def separate(plant: BalancedPlant, invariant: Invariant | None, request: Request, budget: Budget) -> ReducedClasses:
    """Classes within the `invariant` ellipsoid, or unbounded ones without it. Raises Obstacle if none are found."""
    by_modes = _modal_candidates(plant, invariant, request, budget) if invariant else ()
    try:
        first = _first_level(plant, chain(by_modes, _exact_candidates(plant, invariant, budget)), request, budget)
    except Obstacle:
        if invariant and plant.box.radius:
            nominal = choices(plant, invariant.float_reach, 1, budget, at_midpoint=True)
            if any(choice.is_likely for choice in nominal):
                raise TooWide("a few modes tell the inputs apart at its midpoint, but not over all of it") from None
        raise
    best = _with_more_classes(plant, first)
    if best.found.obstacle and not request.paper:
        best = _with_more_rows(plant, invariant, best, budget)
    blocks = best.found.cells.blocks
    is_finest = invariant and len(blocks) == plant.q and len(blocks[0][0]) == 1
    cells = replace(best.found.cells, finest=() if is_finest else None)
    return replace(best, found=replace(best.found, cells=cells))
