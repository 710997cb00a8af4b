"""Checks the options, runs the search at rising precision, and believes only what the checker accepts."""

from contextlib import suppress
from dataclasses import replace

from exactbisim.api import summary as summaries
from exactbisim.api.precision import PRECISIONS, enclosures, plant_verdict
from exactbisim.api.result import Result
from exactbisim.budget import Budget, OutOfTime, budget_of
from exactbisim.certificate.claims import bisimulation_claim, connected_claim
from exactbisim.certificate.record import Record, accept, envelope
from exactbisim.errors import InputError, InvalidCertificate, Undecided
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.entries import exact_number, gaussian_matrix
from exactbisim.model.exact import to_flint, to_fmpq
from exactbisim.model.system import System
from exactbisim.search.decide import Connected, NotStable, Request, Search, Separated
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.witness import Obstacle, TooWide

MAX_CLASSES = 10**1000


def request_of(method: object, classes: object, gamma: object, transform: object) -> Request:
    if method not in ("sharp", "paper"):
        raise InputError(f"method: expected 'sharp' or 'paper', not {method!r}")
    if method == "sharp" and (gamma is not None or transform is not None):
        raise InputError("gamma and transform belong to the method 'paper'; the sharp method chooses its own norm")
    wanted = None if classes is None else exact_number(classes, "classes")
    if wanted is not None and (wanted.denominator != 1 or not 1 <= wanted <= MAX_CLASSES):
        raise InputError("classes: expected a whole number from 1 to 10^1000")
    T = None if transform is None else gaussian_matrix(transform, "transform")
    return Request(
        paper=method == "paper",
        classes=None if wanted is None else int(wanted),
        gamma=None if gamma is None else to_fmpq(exact_number(gamma, "gamma")),
        transform=None if T is None else (to_flint(T[0]), to_flint(T[1])),
    )


class Attempt:
    """One call of `certify`."""

    def __init__(self, system: System, request: Request, budget: Budget) -> None:
        self.system, self.request, self.budget = system, request, budget
        self.search: Search | None = None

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
            return self._result(verdict, summaries.not_stable(verdict, Dynamics(enclosure), whole_box=False))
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
            return self._result(
                found.verdict, summaries.not_stable(found.verdict, search.dynamics, search.dynamics.is_box)
            )
        try:
            record, statement = self._checked(enclosure, found)
        except InvalidCertificate:
            if isinstance(found, Connected) or not found.links:
                raise
            found = replace(found, links=None)  # the classes may stand without the proof that they are finest
            record, statement = self._checked(enclosure, found)
        if isinstance(found, Connected):
            refused = self.request.paper and self.request.classes
            notes = ["Algorithm 2 does not apply: the pieces are not disjoint."] if refused else []
            return self._result("connected", statement | {"notes": notes}, record)
        with suppress(OutOfTime, Obstacle, InvalidCertificate):  # the last level that was checked stands
            for better in search.deeper:
                (record, statement), found = self._checked(enclosure, better), better
                if len(found.cells.blocks) >= (self.request.classes or 0):
                    break
        return self._result("separated", statement | summaries.separated(found, search, record), record)

    def _checked(self, enclosure: Enclosure, found: Connected | Separated) -> tuple[Record, summaries.Summary]:
        claim, proof = connected_claim(found) if isinstance(found, Connected) else bisimulation_claim(found)
        record = envelope(self.system, enclosure, claim, proof)
        self.budget.say("checking the certificate")
        return record, {"message": accept(record, self.budget.tick)}

    def _result(self, verdict: str, details: summaries.Summary, record: Record | None = None) -> Result:
        summary = {"verdict": verdict, "classes": None, "name": self.system.name}
        summary |= {"method": "paper" if self.request.paper else "sharp"} | details
        return Result(verdict, summary | {"notes": [*details.get("notes", ()), *self.system.notes]}, record)


def certify(
    system: System,
    *,
    method: str = "sharp",
    classes: int | None = None,
    gamma: object = None,
    transform: object = None,
    timeout: float | None = 60,
) -> Result:
    """Decide whether the attractor of x⁺ = Ax + Bu falls apart, and certify the answer.

    `classes` asks for at least so many; with method="paper" it selects Algorithm 2 of Fan and Tarraf. `gamma` (their
    ρ + ε) and `transform` (their T) are checked if given, and chosen if not. `timeout` is in seconds, or None.

    >>> certify(System(A="1/3", U=[0, 1])).summary["classes"]
    2
    """
    if not isinstance(system, System):
        raise InputError(f"system: expected a System (from System(...) or load(path)), not {type(system).__name__}")
    return Attempt(system, request_of(method, classes, gamma, transform), budget_of(timeout)).result()
