"""Classes that are no wider than a given diameter.

There are three ways to narrow them, tried in this order. Refining costs nothing, and needs an invertible A and pieces
that are apart. A new attempt for more classes may part more pieces, or find deeper levels. Last, the cells can shrink.
The first and the last only change numbers in the claim, so the checker is simply asked whether the proof still stands.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from exactbisim.api.reports.summary import sizes
from exactbisim.api.result import Result
from exactbisim.api.routes.attempt import Attempt
from exactbisim.api.trust import subject_of, unchecked_step
from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.parse import parse
from exactbisim.certificate.record import accept
from exactbisim.certificate.types import Bisimulation
from exactbisim.certificate.write import resized
from exactbisim.errors import InvalidCertificate
from exactbisim.machine.diameter import diameters
from exactbisim.model.exact import to_fmpq
from exactbisim.model.numbers import approximate, from_text, round_down, text
from exactbisim.model.system import System
from exactbisim.rigorous.algebra import log2
from exactbisim.search.decide import Request

MAX_CLASSES = 10**1000


class _OutOfReach(Exception):
    """Its message says why the classes cannot be made narrow enough."""


def is_narrow(result: Result, wanted: Fraction) -> bool:
    bound = result.summary.get("diameter")
    return bound is not None and from_text(bound) <= wanted


def narrow_classes(system: System, request: Request, wanted: Fraction, unbounded: bool, budget: Budget) -> Result:
    """The first result whose classes are narrow enough; or else the last one found, with a note."""

    def attempt(classes: int | None) -> Result:
        return Attempt(system, replace(request, classes=classes), budget, unbounded).result()

    best = attempt(request.classes or (2 if request.paper else None))  # asking for classes selects Algorithm 2
    if best.verdict != "separated":
        return best
    cause = ""
    try:
        while not is_narrow(best, wanted):
            best = _narrowed(best, system, wanted, budget, attempt)
    except _OutOfReach as error:
        cause = str(error)
    except OutOfTime:
        cause = "the time ran out"
    summary = {key: value for key, value in best.summary.items() if key != "classes_requested"}
    summary |= {"classes_requested": request.classes} if request.classes else {}
    if cause:
        shortfall = f"The diameter {approximate(wanted)} was asked for, and the classes do not reach it: {cause}."
        summary["notes"] = [shortfall, *summary["notes"]]
    return replace(best, summary=summary | {"diameter_requested": text(wanted)})


def _narrowed(
    result: Result, system: System, wanted: Fraction, budget: Budget, attempt: Callable[[int], Result]
) -> Result:
    """Classes that are narrow enough, or at least more of them."""
    if result.summary["diameter"] is None:
        raise _OutOfReach("these are unbounded")
    narrowing = _Narrowing(result, system, wanted, budget)
    try:
        return narrowing.refined()
    except InvalidCertificate as error:
        obstacle = error.cause
    more = attempt(result.summary["classes"] + 1)
    if (more.summary["classes"] or 0) > result.summary["classes"]:
        return more
    budget.tick()
    if smaller := narrowing.with_smaller_cells():
        return smaller
    raise _OutOfReach(f"they cannot be refined, as {obstacle}, and no more were found")


class _Narrowing:
    """Narrower classes from the proof of a result that is `separated`."""

    def __init__(self, result: Result, system: System, wanted: Fraction, budget: Budget) -> None:
        assert result.certificate
        self.result, self.record, self.certificate = result, result.certificate, parse(result.certificate)
        assert isinstance(self.certificate.claim, Bisimulation)
        self.claim, self.system, self.wanted, self.budget = self.certificate.claim, system, wanted, budget

    def _diameter(self, claim: Bisimulation) -> Fraction | float:
        return diameters(self.certificate, claim, self.budget)(claim.refinements)

    def _with(self, claim: Bisimulation) -> Result:
        """Raises InvalidCertificate if the proof does not serve this claim."""
        record = resized(self.record, claim)
        message = f"{accept(record, self.budget.tick)} {unchecked_step(subject_of(self.certificate), self.system)}"
        summary = self.result.summary | sizes(claim, self._diameter(claim)) | {"message": message.rstrip()}
        return Result("separated", summary, record)

    def refined(self) -> Result:
        """Refined as often as it takes. Raises InvalidCertificate if they cannot be refined at all."""
        self.budget.say("refining the classes")
        claim, diameter = self.claim, diameters(self.certificate, self.claim, self.budget)
        if claim.word_length > 1:
            raise InvalidCertificate("refinement", "claim.blocks", "their blocks are made of longer words")
        most = max(claim.refinements, int(math.log(MAX_CLASSES, len(claim.blocks)) - 1.001))
        accept(resized(self.record, replace(claim, refinements=1)), self.budget.tick)
        low = high = claim.refinements
        while high < most and diameter(high) > self.wanted:
            low, high = high, min(most, 2 * high + 1)
        if (least := diameter(high)) > self.wanted:
            raise _OutOfReach(f"even 10^1000 classes could be {approximate(Fraction(least))} wide")
        eta = bisect_left(range(high), True, low, key=lambda eta: diameter(eta) <= self.wanted)
        return self._with(replace(claim, refinements=eta))

    def with_smaller_cells(self) -> Result | None:
        """The same blocks with a smaller radius, if that is enough, and the greater depth that it may need."""
        claim = self.claim
        if claim.paper or claim.reduction:  # the first ties the radius to d_k; the second is as wide as its ellipsoid
            return None
        bare, whole = self._diameter(replace(claim, radius=Fraction(0))), self._diameter(claim)
        if bare >= self.wanted:
            return None
        share = Fraction(self.wanted - bare) / Fraction(whole - bare) / 2
        more = math.ceil(log2(to_fmpq(share / 2)) / min(log2(to_fmpq(claim.norm.gamma)), -1e-9))
        for depth in (claim.depth, claim.depth + more):
            with suppress(InvalidCertificate):
                result = self._with(replace(claim, radius=round_down(claim.radius * share, 2), depth=depth))
                if is_narrow(result, self.wanted):
                    return result
        return None
