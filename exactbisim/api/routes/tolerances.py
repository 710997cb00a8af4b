"""The routes that bear wide tolerances: convex classes, and stability part by part."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np

from exactbisim.api.outcome import Outcome
from exactbisim.api.routes import outcomes
from exactbisim.api.routes.precision import own_numbers
from exactbisim.api.routes.route import Route
from exactbisim.budget import SECOND, Budget
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Connectedness, Polyhedra
from exactbisim.certificate.write import connected_claim, envelope, polyhedra_claim
from exactbisim.errors import InvalidCertificate
from exactbisim.model.enclosure.box import Continuous, Enclosure, Part
from exactbisim.model.enclosure.of_system import box_of, enclose, enclose_continuous, has_tolerances
from exactbisim.model.enclosure.parts.coordinates import Coordinates
from exactbisim.model.expressions.intervals import Unsure
from exactbisim.model.system import System, resolved
from exactbisim.search.convex.classes import MAX_POLYTOPES, ConvexClasses, ConvexSearch
from exactbisim.search.convex.cutting import ever_finer
from exactbisim.search.convex.stability import stable_parts
from exactbisim.search.large.hold import widened
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.large.volume import reached_volumes, whole_volume
from exactbisim.search.obstacles import Obstacle, TooWide

BITS = 64
EXACT_LENGTH, UNCERTAIN_LENGTH = 7, 4  # of the words of a union; longer ones gain little under tolerances
FIRST_EFFORT, MORE_EFFORT = 40 * SECOND, 8 * SECOND  # for any classes, within the default timeout; then for more
NO_FLOATS = (np.linalg.LinAlgError, OverflowError, Unsure)


@dataclass(frozen=True)
class PlantSet:
    """What a claim about polytopes is made for: a box, or its `parts`. With `plant`, the checker proves the hold."""

    box: Enclosure
    parts: tuple[Part, ...] = ()
    plant: Continuous | None = None

    def record(self, system: System, claim: Polyhedra) -> Record:
        written = polyhedra_claim(claim.names, claim.classes, claim.proof)
        return envelope(system, self.box, *written, self.plant, self.parts)


def plant_sets(system: System, budget: Budget, parts_only: bool = False) -> Iterator[PlantSet]:
    """Ever closer ones. The first leaves nothing to Arb but the entries themselves, and takes longest to make."""
    values, is_uncertain = resolved(system), has_tolerances(system)
    if values.dt is not None and not (parts_only and is_uncertain):
        box, plant = enclose(system, BITS, budget.tick), enclose_continuous(system, 2 * BITS, budget.tick)
        with suppress(TooWide):
            yield PlantSet(widened(box, BalancedPlant(plant), BITS, budget), plant=plant)
    if values.dt is None or not is_uncertain:
        yield PlantSet(enclose(system, BITS, budget.tick))
    if is_uncertain:
        own = own_numbers(system, BITS, budget)
        inputs = own.matrices if isinstance(own, Continuous) else own
        with suppress(*NO_FLOATS):
            for parts in ever_finer(Coordinates(values, values.dt, budget.tick), inputs, budget):
                yield PlantSet(box_of(parts, inputs), parts)


class Convex(Route):
    """Classes that are polytopes, or unions of them: one for each word of recent inputs."""

    def decide(self) -> Outcome:
        if len(self.system.U) < 2:
            raise TooWide("it has one input, and so nothing for classes to tell apart")
        self.budget.say("enclosing the system")
        self._searches: list[tuple[PlantSet, ConvexSearch]] = []
        self._sets, best = plant_sets(self.system, self.budget, self.task.any_classes), None
        with self.budget.at_most(FIRST_EFFORT):
            best = self._first(1, 2)
        if not best:
            where = "that serve all of it " if has_tolerances(self.system) else ""
            cause = f"no convex classes {where}were found, in up to {MAX_POLYTOPES} polytopes"
            raise TooWide(cause) if where else Obstacle(cause)
        with self.budget.optional(MORE_EFFORT):
            while (
                best.count < self.task.most_blocks and not _is_finest(best) and (more := self._first(1, best.count + 1))
            ):
                best = more
        with self.budget.optional(FIRST_EFFORT):
            blocks, memory = best.count, 2
            while not best.fulfils(self.task) and (more := self._first(memory, blocks)):
                best, memory = more, memory + 1
        return outcomes.with_shortfall(self.task, best)

    def _each_search(self) -> Iterator[tuple[PlantSet, ConvexSearch]]:
        """A set is made when it is first needed, and kept."""
        yield from list(self._searches)
        for plants in self._sets:
            try:
                self._searches.append((plants, ConvexSearch(plants.box, plants.parts, self.budget)))
            except (TooWide, *NO_FLOATS):
                continue
            yield self._searches[-1]

    def _first(self, memory: int, blocks: int) -> Outcome | None:
        """With the shortest words, and then the plainest set, that tell so many blocks of the last inputs."""
        diameter = math.inf if self.task.diameter is None else 0.97 * float(min(self.task.diameter, Fraction(10**300)))
        longest = memory + (UNCERTAIN_LENGTH if has_tolerances(self.system) else EXACT_LENGTH) - 1
        lengths = [length for length in range(memory, longest + 1) if len(self.system.U) ** length <= MAX_POLYTOPES]
        # Where the checker proves the hold for cells, the first set gets all lengths before any other is tried.
        for sets in (slice(1), slice(1, None)) if self.task.has_checked_hold else (slice(None),):
            for length in lengths:
                for plants, search in islice(self._each_search(), sets.start, sets.stop):
                    with suppress(Obstacle, InvalidCertificate, *NO_FLOATS):
                        if found := search.classes(length, memory, blocks, diameter):
                            return self._outcome(plants, found)
        return None

    def _outcome(self, plants: PlantSet, found: ConvexClasses) -> Outcome:
        record, margin = plants.record(self.system, found.claim), None
        statement = self.checked(record)
        if not self.task.any_classes:
            with suppress(Obstacle, InvalidCertificate, *NO_FLOATS):
                self.checked(replace(plants, plant=None).record(self.system, inner := found.inner()))
                margin = _margin(found.claim, inner)
        return outcomes.convex(self.task, record, statement, found, margin)


def _is_finest(outcome: Outcome) -> bool:
    return bool(outcome.classes and outcome.classes.is_finest)


def _margin(claim: Polyhedra, inner: Polyhedra) -> Fraction | None:
    """The inner classes hold the attractor in their closure, and each of their rows lies so far inside its own."""
    members = (pair for unions in zip(claim.classes, inner.classes) for pair in zip(*unions))
    least = min((g.b - h.b) / max(map(abs, g.a)) for pair in members for g, h in zip(*pair))
    return least if least > 0 else None


class StableParts(Route):
    """Proves `connected` by a volume, for a plant whose stability needs more than one Lyapunov matrix."""

    def decide(self) -> Outcome:
        given = own_numbers(self.system, BITS, self.budget)
        plant, continuous = BalancedPlant(given), given if isinstance(given, Continuous) else None
        if not (volumes := whole_volume(plant) or reached_volumes(plant, self.budget)) and plant.q > 1:
            raise TooWide("no volume shows that the pieces of all its plants meet")
        coordinates = Coordinates(resolved(self.system), None, self.budget.tick)
        try:
            found = stable_parts(coordinates, np.array(plant.box.A, float), bool(continuous), self.budget)
        except NO_FLOATS:
            raise Obstacle("the plant's numbers span more than floating point can") from None
        parts, decays = zip(*found)
        claim, proof = connected_claim(Connectedness(decays, volumes))
        return self.connected(envelope(self.system, None if continuous else plant.box, claim, proof, continuous, parts))
