"""One attempt at a system: which routes to take, in which order, and with how much of the time.

    system                                      first        then
    small, with short entries                   WholeState   FewModes, if that leaves it undecided
    large, with long entries or a slow mode     FewModes     WholeState, if the size and the time allow

WholeState's answer is preferred, since its classes need no ellipsoid and every export takes them.
`Unbounded` follows, if it was asked for and the plant is not stable.
"""

from contextlib import suppress
from dataclasses import replace

from exactbisim.api.result import Result
from exactbisim.api.routes.few_modes import FewModes, Unbounded, has_slow_mode
from exactbisim.api.routes.route import RouteResult
from exactbisim.api.routes.whole_state import NotQuick, QuickWholeState, WholeState
from exactbisim.budget import Budget, OutOfTime
from exactbisim.errors import InputError
from exactbisim.isolation import isolated
from exactbisim.model.system import System, is_plain
from exactbisim.rigorous.stability import MAX_EXACT_STATES
from exactbisim.search.decide import Request

MAX_PLAIN_STATES, MAX_BOX_STATES = 256, 59  # for the whole state of a rational discrete system, and of any other
SLOW_MODE_SECONDS = 3  # the whole state is quick where the inputs leave that mode alone, and else hopeless
NONE_UNBOUNDED = (
    "No unbounded classes were found. They need stable modes that tell the inputs apart, and that rational "
    "coordinates part from the other modes."
)


class Attempt:
    """One call of `certify`."""

    def __init__(self, system: System, request: Request, budget: Budget, unbounded: bool = False) -> None:
        self.system, self.request, self.budget, self.unbounded = system, request, budget, unbounded
        self.n, self._task = len(system.A), (system, request, unbounded)
        self.was_cut_short = False  # whether the clock ended the search for more classes

    def result(self) -> Result:
        T = self.request.transform
        if T and (T[0].nrows(), T[0].ncols()) != (self.n, self.n):
            raise InputError(f"transform: T is {T[0].nrows()}×{T[0].ncols()} but A is {self.n}×{self.n}")
        found = self._by_the_table()
        if self.unbounded and found.result.verdict in ("unstable", "marginal"):
            found = self._unbounded(found)
        self.was_cut_short = found.was_cut_short
        return found.result

    def _by_the_table(self) -> RouteResult:
        request, is_small = self.request, self.n <= MAX_EXACT_STATES
        if request.transform or request.gamma is not None or (is_small and request.paper) or self.n == 1:
            return self._whole_state(self.budget)
        if is_small and has_slow_mode(self.system):
            return self._few_modes_first(SLOW_MODE_SECONDS)
        if is_small:
            with suppress(NotQuick):
                return self._whole_state_first()
        left, usual = self.budget.remaining(), (self.n / 26) ** 4
        is_within_reach = self.n <= MAX_BOX_STATES and left > usual
        return self._few_modes_first(max(10, left / 3) if is_within_reach else 0)

    def _whole_state_first(self) -> RouteResult:
        """Time is set aside for FewModes only past three states, since below that it has little to leave out."""
        whole = QuickWholeState.take(*self._task, self.budget.portion(0.9) if self.n > 3 else self.budget)
        return whole if whole.is_decided or not (modal := FewModes.take(*self._task, self.budget)).is_decided else modal

    def _few_modes_first(self, patience: float) -> RouteResult:
        """With an answer in hand, WholeState gets `patience` seconds at most to give the preferred one."""
        modal = FewModes.take(*self._task, self.budget)
        if modal.result.certificate and patience:
            whole = self._whole_state(self.budget.portion(0.5, most=patience))
            return whole if whole.is_decided and whole.classes >= modal.classes else modal
        if modal.is_decided or self.n > (MAX_PLAIN_STATES if is_plain(self.system) else MAX_BOX_STATES):
            return modal
        whole = self._whole_state(self.budget)
        blames_the_box = (
            modal.result.summary["cause"] == "box too wide" and whole.result.summary.get("cause") == "timeout"
        )
        return modal if blames_the_box else whole

    def _whole_state(self, budget: Budget) -> RouteResult:
        """In a process of its own, unless each of its steps is short."""
        if self.n <= MAX_EXACT_STATES:
            with suppress(NotQuick):
                return QuickWholeState.take(*self._task, budget)
        try:
            return isolated(WholeState.take, self._task, budget)
        except (OutOfTime, MemoryError) as error:
            return RouteResult(WholeState(*self._task, budget).given_up(error))

    def _unbounded(self, not_stable: RouteResult) -> RouteResult:
        found = Unbounded.take(*self._task, self.budget)
        if found.is_decided:
            return found
        result, timed_out = not_stable.result, found.result.summary["cause"] == "timeout"
        note = "The time ran out in the search for unbounded classes." if timed_out else NONE_UNBOUNDED
        return RouteResult(replace(result, summary=result.summary | {"notes": [note, *result.summary["notes"]]}))
