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

from exactbisim.api.outcome import Outcome, Task
from exactbisim.api.routes.attempt import attempt
from exactbisim.api.routes.outcomes import classes_of
from exactbisim.api.trust import qualified
from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.parse import parse
from exactbisim.certificate.record import accept
from exactbisim.certificate.types import Bisimulation
from exactbisim.certificate.write import resized
from exactbisim.errors import InvalidCertificate
from exactbisim.machine.diameter import diameters
from exactbisim.model.exact import to_fmpq
from exactbisim.model.numbers import approximate, round_down
from exactbisim.model.system import System
from exactbisim.rigorous.algebra import log2

MAX_CLASSES = 10**1000


class _OutOfReach(Exception):
    """Its message says why the classes cannot be made narrow enough."""


def narrow_classes(task: Task, wanted: Fraction, budget: Budget) -> Outcome:
    """The first outcome whose classes are narrow enough; or else the last one found, with a note."""

    def with_classes(classes: int | None) -> Outcome:
        return attempt(replace(task, request=replace(task.request, classes=classes)), budget)

    # Asking for classes selects Algorithm 2.
    best = with_classes(task.request.classes or (2 if task.request.paper else None))
    try:
        while best.classes and not best.classes.polytopes and not best.is_narrow(wanted):  # Convex narrows its own
            best = _narrowed(best, task.system, wanted, budget, with_classes)
    except (_OutOfReach, OutOfTime) as error:
        cause = str(error) or "the time ran out"
        shortfall = f"The diameter {approximate(wanted)} was asked for, and the classes do not reach it: {cause}."
        return replace(best, notes=(shortfall, *best.notes))
    return best


def _narrowed(
    outcome: Outcome, system: System, wanted: Fraction, budget: Budget, with_classes: Callable[[int], Outcome]
) -> Outcome:
    """Classes that are narrow enough, or at least more of them."""
    if outcome.classes is None or outcome.classes.diameter is None:
        raise _OutOfReach("these are unbounded")
    narrowing = _Narrowing(outcome, system, wanted, budget)
    try:
        return narrowing.refined()
    except InvalidCertificate as error:
        obstacle = error.cause
    if (more := with_classes(outcome.count + 1)).count > outcome.count:
        return more
    budget.tick()
    if smaller := narrowing.with_smaller_cells():
        return smaller
    raise _OutOfReach(f"they cannot be refined, as {obstacle}, and no more were found")


class _Narrowing:
    """Narrower classes from the proof of an outcome that is `separated`."""

    def __init__(self, outcome: Outcome, system: System, wanted: Fraction, budget: Budget) -> None:
        assert outcome.record
        self.outcome, self.record, self.certificate = outcome, outcome.record, parse(outcome.record)
        assert isinstance(self.certificate.claim, Bisimulation)
        self.claim, self.system, self.wanted, self.budget = self.certificate.claim, system, wanted, budget

    def _diameter(self, claim: Bisimulation) -> Fraction | float:
        return diameters(self.certificate, claim, self.budget)(claim.refinements)

    def _with(self, claim: Bisimulation) -> Outcome:
        """Raises InvalidCertificate if the proof does not serve this claim."""
        record = resized(self.record, claim)
        message = qualified(accept(record, self.budget.tick), self.certificate, self.system)
        classes = classes_of(replace(self.certificate, claim=claim))
        is_finest = bool(self.outcome.classes and self.outcome.classes.is_finest)
        return replace(self.outcome, message=message, record=record, classes=replace(classes, is_finest=is_finest))

    def refined(self) -> Outcome:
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

    def with_smaller_cells(self) -> Outcome | None:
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
                outcome = self._with(replace(claim, radius=round_down(claim.radius * share, 2), depth=depth))
                if outcome.is_narrow(self.wanted):
                    return outcome
        return None
