"""The routes that never sample or eliminate on the whole state: for large plants, slow modes, and unstable ones."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactbisim.api.outcome import Outcome
from exactbisim.api.routes import outcomes
from exactbisim.api.routes.precision import own_numbers
from exactbisim.api.routes.route import Route
from exactbisim.certificate.links import Link
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Connectedness
from exactbisim.certificate.write import bisimulation_claim, connected_claim, envelope
from exactbisim.model.enclosure.box import Continuous
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.values import Value
from exactbisim.model.system import System, resolved
from exactbisim.rigorous.algebra import quiet_floats, quotient
from exactbisim.rigorous.large.verdict import verdict
from exactbisim.rigorous.stability import is_quick
from exactbisim.search.large.decay import Invariant, tightest_invariant
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.large.separate import separate
from exactbisim.search.large.volume import reached_volumes, whole_volume
from exactbisim.search.obstacles import Obstacle, TooWide
from exactbisim.search.sharp.classes import STRADDLES

BITS = (96, 1024)  # of irrational entries
SLOW = 1e-6  # of decay in a step
PAPER_NOTE = (
    "The paper's algorithm was run on the reduced model, in which the depth is its k. "
    "d_k, l_k and κ are not given, as they would not be those of the plant."
)


def has_slow_mode(system: System) -> bool:
    """Whether, as far as floats can tell, a mode takes so many steps to decay that no search could follow it."""
    values = resolved(system)
    with quiet_floats(), suppress(np.linalg.LinAlgError):
        A = np.array([[_near(x) for x in row] for row in values.A])
        modes = np.linalg.eigvals(A)
        growth = abs(modes).max() - 1 if values.dt is None else modes.real.max() * _near(values.dt)
        return bool(-SLOW < growth < SLOW**2)
    return False


def _near(value: Value) -> float:
    centre = value if isinstance(value, Fraction) else first_range(value).centre
    return quotient(centre.numerator, centre.denominator)


class FewModes(Route):
    """Proves decay, and then `connected` by a volume or `separated` by a reduced model."""

    def decide(self) -> Outcome:
        self.budget.say("enclosing the system")
        plant = BalancedPlant(own_numbers(self.system, BITS[0], self.budget))
        try:
            if plant.box.radius and not has_tolerances(self.system):
                with suppress(Obstacle):
                    return self._of_plant(plant)
                plant = BalancedPlant(own_numbers(self.system, BITS[1], self.budget))
            return self._of_plant(plant)
        except (np.linalg.LinAlgError, OverflowError):
            raise Obstacle("the plant's numbers span more than floating point can") from None

    def _of_plant(self, plant: BalancedPlant) -> Outcome:
        is_hopeless = plant.A.radius is None and is_quick(plant.A.middle) and verdict(plant.A, self.budget) != "stable"
        if is_hopeless or not (invariant := tightest_invariant(plant, self.budget)):
            return self._without_decay(plant)
        if (volumes := whole_volume(plant)) or plant.q == 1:
            return self._connected(plant, invariant, volumes)
        try:
            return self._separated(plant, invariant)
        except Obstacle:
            if volumes := reached_volumes(plant, self.budget):
                return self._connected(plant, invariant, volumes)
            plant = plant.with_idle_states_at_rest()
            if plant.reached.all() or not (thin := tightest_invariant(plant, self.budget)):
                raise
        return self._separated(plant, thin)

    def _without_decay(self, plant: BalancedPlant) -> Outcome:
        found = verdict(plant.A, self.budget)
        if found is None or (found == "stable" and plant.A.radius is not None):
            raise TooWide(STRADDLES)
        if found == "stable":
            raise Obstacle("A is stable, but so narrowly that no proof of that was found for the checker")
        return self.not_stable(found, plant, whole_box=plant.A.radius is not None)

    def _connected(self, plant: BalancedPlant, invariant: Invariant, volumes: tuple[Link, ...]) -> Outcome:
        claim, proof = connected_claim(Connectedness(invariant.lyapunov.decay(plant.A), volumes))
        return self.connected(self._record(plant, claim, proof))

    def _separated(self, plant: BalancedPlant, invariant: Invariant | None) -> Outcome:
        classes = separate(plant, invariant, self.request, self.budget)
        record = self._record(plant, *bisimulation_claim(replace(classes.found.cells, reduction=classes.reduction)))
        outcome = outcomes.separated(self.task, record, self.checked(record), classes.found, classes.search)
        return replace(outcome, notes=(*outcome.notes, PAPER_NOTE)) if self.request.paper else outcome

    def _record(self, plant: BalancedPlant, claim: Record, proof: Record) -> Record:
        self.budget.say("writing the certificate")
        if isinstance(plant.given, Continuous):
            return envelope(self.system, None, claim, proof, plant.given)
        return envelope(self.system, plant.given, claim, proof)


class Unbounded(FewModes):
    """For a plant that is not stable: classes of stable modes that the others do not disturb."""

    def _of_plant(self, plant: BalancedPlant) -> Outcome:
        return self._separated(plant, None)
