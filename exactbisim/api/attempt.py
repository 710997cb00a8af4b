"""One attempt at a system: runs the search at rising precision, and believes only what the checker accepts."""

from contextlib import suppress
from dataclasses import replace

from exactbisim.api import summary as summaries
from exactbisim.api.precision import PRECISIONS, enclosures, plant_verdict
from exactbisim.api.result import Result
from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.record import Record, accept
from exactbisim.certificate.write import bisimulation_claim, connected_claim, envelope
from exactbisim.errors import InputError, InvalidCertificate, Undecided
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.system import System
from exactbisim.search.decide import Connected, NotStable, Request, Search, Separated
from exactbisim.search.witness import Obstacle, TooWide


class Attempt:
    """One call of `certify`."""

    def __init__(self, system: System, request: Request, budget: Budget, unbounded: bool = False) -> None:
        self.system, self.request, self.budget, self.unbounded = system, request, budget, unbounded
        self.search: Search | None = None

    @property
    def was_cut_short(self) -> bool:
        """Whether the clock ended the search for more classes."""
        return bool(self.search and self.search.pieces and self.search.pieces.timed_out)

    def result(self) -> Result:
        blocked = []
        try:
            return self._at_rising_precision()
        except OutOfTime:
            cause = "timeout", "The time ran out before either answer was proved. A longer timeout may settle it."
        except TooWide as error:
            blocked = error.pairs
            if has_tolerances(self.system):
                cause = "box too wide", f"The box is too wide: {error}. Narrower tolerances may settle it."
            else:
                advice = "No box keeps an exact equality, such as pieces that just touch or a mode that no input moves."
                cause = "box too wide", f"The enclosure is too wide even at {PRECISIONS[-1]} bits: {error}. {advice}"
        except Undecided as error:
            cause = "box too wide", f"The box is too wide: {error}."
        except Obstacle as error:
            cause = "limit", f"Neither answer was proved: {error}."
        except InvalidCertificate as error:
            cause = "limit", f"The checker did not accept what the search found ({error}), so nothing is proved."
        return self._result("undecided", {"cause": cause[0]} | summaries.undecided(cause[1], self.search, blocked))

    def _at_rising_precision(self) -> Result:
        self.budget.say("enclosing the system")
        boxes = enclosures(self.system, (self.request.classes or 0) > 2, self.budget)
        enclosure = next(boxes)
        if enclosure.radius and (verdict := plant_verdict(self.system, self.budget)) and verdict != "stable":
            return self._result(verdict, summaries.not_stable(verdict, enclosure, whole_box=False))
        while True:
            try:
                return self._decide(enclosure)
            except TooWide:
                if (finer := next(boxes, None)) is None:
                    raise
                enclosure = finer

    def _decide(self, enclosure: Enclosure) -> Result:
        n, T = len(enclosure.A), self.request.transform
        if T and (T[0].nrows(), T[0].ncols()) != (n, n):
            raise InputError(f"transform: T is {T[0].nrows()}×{T[0].ncols()} but A is {n}×{n}")
        self.search = search = Search(enclosure, self.request, self.budget)
        found = search.run()
        if isinstance(found, NotStable):
            return self._result(found.verdict, summaries.not_stable(found.verdict, enclosure, search.dynamics.is_box))
        try:
            record, statement = self._checked(enclosure, found)
        except InvalidCertificate:
            if isinstance(found, Connected) or not found.links:
                raise
            found = replace(found, links=None)  # the classes may stand without the proof that they are finest
            record, statement = self._checked(enclosure, found)
        if isinstance(found, Connected):
            return self._result("connected", statement | summaries.connected(record, self.request), record)
        with suppress(OutOfTime, Obstacle, InvalidCertificate):  # the last level that was checked stands
            for better in search.deeper:
                (record, statement), found = self._checked(enclosure, better), better
                if len(found.cells.blocks) >= (self.request.classes or 0):
                    break
        return self._result("separated", statement | summaries.separated(record, found, search), record)

    def _checked(self, enclosure: Enclosure, found: Connected | Separated) -> tuple[Record, summaries.Summary]:
        claim, proof = connected_claim(found) if isinstance(found, Connected) else bisimulation_claim(found)
        record = envelope(self.system, enclosure, claim, proof)
        self.budget.say("checking the certificate")
        return record, {"message": accept(record, self.budget.tick)}

    def _result(self, verdict: str, details: summaries.Summary, record: Record | None = None) -> Result:
        return Result(verdict, summaries.whole(verdict, self.system, self.request, details), record)
