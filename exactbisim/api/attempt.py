"""One attempt at a system: which routes to take, in which order, and with how much of the time.

    system                          first        then
    up to 24 states                 WholeState   FewModes, if that leaves it undecided
    larger, or with a slow mode     FewModes     WholeState, if the size and the time allow

WholeState's answer is preferred, since its classes need no ellipsoid and every export takes them.
`Unbounded` follows, if it was asked for and the plant is not stable.
"""

from dataclasses import replace
from fractions import Fraction

from exactbisim.api.few_modes import FewModes, Unbounded, has_slow_mode
from exactbisim.api.result import Result
from exactbisim.api.route import Route, RouteResult
from exactbisim.api.whole_state import WholeState
from exactbisim.budget import Budget, OutOfTime
from exactbisim.errors import InputError
from exactbisim.isolation import isolated
from exactbisim.model.system import System, is_plain, resolved
from exactbisim.search.decide import Request
from exactbisim.search.stability import MAX_EXACT_STATES

MAX_PLAIN_STATES, MAX_BOX_STATES = 256, 59  # for the whole state of a rational discrete system, and of any other
MAX_QUICK_BITS = 20_000  # the states times the longest entry; past it one exact step can outlast the timeout
SLOW_MODE_SECONDS = 3  # the whole state is quick where the inputs leave that mode alone, and else hopeless
NONE_UNBOUNDED = (
    "No unbounded classes were found. They need stable modes that tell the inputs apart, and that rational "
    "coordinates part from the other modes."
)


class Attempt:
    """One call of `certify`."""

    def __init__(self, system: System, request: Request, budget: Budget, unbounded: bool = False) -> None:
        self.system, self.request, self.budget, self.unbounded = system, request, budget, unbounded
        self.n = len(system.A)
        self.was_cut_short = False  # whether the clock ended the search for more classes

    def result(self) -> Result:
        T = self.request.transform
        if T and (T[0].nrows(), T[0].ncols()) != (self.n, self.n):
            raise InputError(f"transform: T is {T[0].nrows()}×{T[0].ncols()} but A is {self.n}×{self.n}")
        if T or self.request.gamma is not None:  # they speak of the whole state
            outcome = self._take(WholeState)
        elif self.n > MAX_EXACT_STATES or (not self.request.paper and has_slow_mode(self.system)):
            outcome = self._few_modes_first()
        else:
            outcome = self._whole_state_first()
        if self.unbounded and outcome.result.verdict in ("unstable", "marginal"):
            outcome = self._unbounded(outcome)
        self.was_cut_short = outcome.was_cut_short
        return outcome.result

    def _whole_state_first(self) -> RouteResult:
        if self.n == 1 or self.request.paper:
            return self._take(WholeState)
        whole = self._take(WholeState, self.budget.portion(0.9))
        return whole if whole.is_decided or not (modal := self._take(FewModes)).is_decided else modal

    def _few_modes_first(self) -> RouteResult:
        modal = self._take(FewModes)
        if not modal.is_decided:
            if self.n > (MAX_PLAIN_STATES if is_plain(self.system) else MAX_BOX_STATES):
                return modal
            whole = self._take(WholeState)
            return whole if whole.is_decided or modal.result.summary["cause"] != "box too wide" else modal
        if not modal.result.certificate or not (seconds := self._time_for_the_preferred_answer()):
            return modal
        whole = self._take(WholeState, self.budget.portion(0.6, most=seconds))
        return whole if whole.is_decided and whole.classes >= modal.classes else modal

    def _time_for_the_preferred_answer(self) -> float:
        """With an answer in hand, WholeState gets a part of the time, and none if it would only delay that answer."""
        left, usual = self.budget.remaining(), (self.n / 26) ** 4
        if self.n > MAX_BOX_STATES or left < usual:
            return 0
        return SLOW_MODE_SECONDS if self.n <= MAX_EXACT_STATES else max(10, left / 3)

    def _unbounded(self, not_stable: RouteResult) -> RouteResult:
        found = self._take(Unbounded)
        if found.is_decided:
            return found
        result, timed_out = not_stable.result, found.result.summary["cause"] == "timeout"
        note = "The time ran out in the search for unbounded classes." if timed_out else NONE_UNBOUNDED
        return RouteResult(replace(result, summary=result.summary | {"notes": [note, *result.summary["notes"]]}))

    def _take(self, route: type[Route], budget: Budget | None = None) -> RouteResult:
        arguments, budget = (self.system, self.request, self.unbounded), budget or self.budget
        if not self._may_overrun(route):
            return route.take(*arguments, budget)
        try:
            return isolated(route.take, arguments, budget)
        except (OutOfTime, MemoryError) as error:
            return RouteResult(route(*arguments, budget).given_up(error))

    def _may_overrun(self, route: type[Route]) -> bool:
        """Whether a single step of exact arithmetic can be so long that the route needs a process of its own."""
        if route is WholeState and self.n > MAX_EXACT_STATES:
            return True
        rows = resolved(self.system).A[:MAX_EXACT_STATES]
        lengths = (
            x.numerator.bit_length() + x.denominator.bit_length() for row in rows for x in row if type(x) is Fraction
        )
        return len(rows) * max(lengths, default=0) > MAX_QUICK_BITS
