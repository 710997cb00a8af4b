"""The route for small systems: the search works on all states, in a box that is narrowed until it decides."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from exactbisim.api.outcome import Outcome
from exactbisim.api.routes import outcomes
from exactbisim.api.routes.precision import enclosures, own_numbers
from exactbisim.api.routes.route import Route
from exactbisim.budget import SECOND
from exactbisim.certificate.links import Link
from exactbisim.certificate.norms import stated
from exactbisim.certificate.parse import is_continuous
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Connectedness
from exactbisim.certificate.write import bisimulation_claim, connected_claim, envelope
from exactbisim.errors import InvalidCertificate
from exactbisim.model.enclosure.box import Continuous, Enclosure
from exactbisim.model.enclosure.of_system import enclose_continuous
from exactbisim.model.exact import to_flint
from exactbisim.rigorous.large.verdict import verdict
from exactbisim.rigorous.stability import is_quick
from exactbisim.search.algebraic.contacts import ExactContacts
from exactbisim.search.decide import NotStable, Search, Separated
from exactbisim.search.large.hold import widened
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.large.volume import box_norm, reached_volumes, whole_volume
from exactbisim.search.obstacles import Obstacle, TooWide

SECOND_TRY_EFFORT = 20 * SECOND  # a third of the default timeout


class WholeState(Route):
    """A sampled plant's certificate is about the plant itself, if the checker can confirm that the box holds it."""

    @cached_property
    def _plant(self) -> BalancedPlant:
        return BalancedPlant(own_numbers(self.system, 128, self.budget))

    @cached_property
    def _volumes(self) -> tuple[Link, ...]:
        return whole_volume(self._plant) or reached_volumes(self._plant, self.budget)

    @cached_property
    def _exact(self) -> ExactContacts:
        """For algebraic entries. One walk goes on through all precisions."""
        return ExactContacts(self.system)

    def decide(self) -> Outcome:
        self.budget.say("enclosing the system")
        boxes = enclosures(self.system, (self.request.classes or 0) > 2, self.budget)
        bits, box = next(boxes)
        # The plant's own eigenvalues settle what no box round its hold can: an undamped mode.
        is_exact = self.system.time == "continuous" and self._plant.A.radius is None
        if is_exact and (found := verdict(self._plant.A, self.budget)) and found != "stable":
            return self.not_stable(found, self._plant, whole_box=False)
        while True:
            try:
                return self._sampled(box, bits) if self.system.time == "continuous" else self._in_box(box, None)
            except TooWide:
                if self._exact.has_found_more(self.budget):
                    continue
                if (finer := next(boxes, None)) is None:
                    raise
                bits, box = finer

    def _sampled(self, box: Enclosure, bits: int) -> Outcome:
        """Arb's box knows that entries move together. The checker's hold does not, and may need a wider one."""
        plant = enclose_continuous(self.system, 2 * bits, self.budget.tick)
        outcome = self._in_box(box, plant)
        if outcome.record and not is_continuous(outcome.record):
            with self.budget.optional(SECOND_TRY_EFFORT), suppress(Obstacle, InvalidCertificate):
                wider = widened(box, BalancedPlant(plant), bits, self.budget)
                other = WholeState(self.task, self.budget)._in_box(wider, plant)
                if other.record and is_continuous(other.record) and other.count >= outcome.count:
                    return other
        return outcome

    def _in_box(self, box: Enclosure, plant: Continuous | None) -> Outcome:
        self.search = search = Search(box, self.request, self.budget, self._exact)
        if plant and (result := self._by_trace(box, plant, search)):
            return result
        found = search.run()
        if isinstance(found, NotStable):
            own = self._plant if plant else BalancedPlant(box)
            return self.not_stable(found.verdict, own, search.dynamics.is_box)
        try:
            record, statement = self._certified(box, plant, found)
        except InvalidCertificate:
            if isinstance(found, Connectedness) or not found.cells.finest:
                raise
            # The classes may stand without the proof that they are finest.
            found = replace(found, cells=replace(found.cells, finest=None))
            record, statement = self._certified(box, plant, found)
        if isinstance(found, Connectedness):
            return outcomes.connected(self.task, record, statement)
        with self.budget.optional(), suppress(Obstacle, InvalidCertificate):  # the last level that was checked stands
            for better in search.deeper:
                (record, statement), found = self._certified(box, plant, better), better
                if len(found.cells.blocks) >= (self.request.classes or 0):
                    break
        return outcomes.separated(self.task, record, statement, found, search)

    def _by_trace(self, box: Enclosure, plant: Continuous, search: Search) -> Outcome | None:
        """It comes first, since it proves more than the other links: every shorter sampling time."""
        has_own_norm = self.request.gamma is not None or self.request.transform is not None  # which must be checked
        if not has_own_norm and self._volumes and (norm := box_norm(search.dynamics, self.budget)):
            record = envelope(self.system, box, *connected_claim(Connectedness(stated(norm), self._volumes)), plant)
            with suppress(InvalidCertificate):
                return self.connected(record)
        return None

    def _certified(
        self, box: Enclosure, plant: Continuous | None, found: Connectedness | Separated
    ) -> tuple[Record, str]:
        if isinstance(found, Connectedness):
            (claim, proof), links = connected_claim(found), found.links
        else:
            (claim, proof), links = bisimulation_claim(found.cells), found.cells.finest or ()
        record = envelope(self.system, box, claim, proof, plant or self._exact.certified(links, box))
        try:
            return record, self.checked(record)
        except InvalidCertificate as error:
            if not plant or error.rule not in ("hold", "limit"):
                raise
        return self._certified(box, None, found)


class NotQuick(Exception):
    """A single step of the search in this box could outlast the timeout."""


class QuickWholeState(WholeState):
    """WholeState for the caller's own process. It raises NotQuick where the clock might not be looked at in time."""

    def _in_box(self, box: Enclosure, plant: Continuous | None) -> Outcome:
        if not is_quick(to_flint(box.A)):
            raise NotQuick
        return super()._in_box(box, plant)
