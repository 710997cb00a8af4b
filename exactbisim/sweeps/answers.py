"""The answer for one point of a grid, or for one part of a cover."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from typing import cast

from exactbisim.api.certify import decide
from exactbisim.api.outcome import Outcome, Task
from exactbisim.api.routes.attempt import attempt
from exactbisim.api.routes.tolerances import StableParts
from exactbisim.budget import SECOND, Budget, budget_of
from exactbisim.certificate.record import dumps
from exactbisim.errors import InputError
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.special_case import outer_range, toleranced
from exactbisim.model.system import scope_of
from exactbisim.model.tiling import Sides
from exactbisim.search.convex.classes import MAX_STATES
from exactbisim.sweeps.grid import Point
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import FEWER_THAN_SOME, PointResult, WorkerReply, failed, timed_out

# A part that takes more is cut, and its halves take far less. These did best on the benchmark's covers.
PROBE_EFFORT, CLASSES_EFFORT, OTHER_EFFORT = SECOND // 10, 5 * SECOND, SECOND // 2
MAX_PROBES = 5
TOO_WIDE = Outcome("undecided", "", cause="box too wide")


class Answers:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._nominal = {
            name: outer_range(scope_of(plan.system).known[name]).centre for name in toleranced(plan.system)
        }
        self._probed: dict[tuple[Fraction, ...], tuple[str, int]] = {}  # neighbouring parts share their corners

    def reply(self, point: Point, timeout: float) -> WorkerReply:
        budget, most = budget_of(timeout), 0
        try:
            if self.plan.is_cover:
                outcome, most = self._part(point, budget)
            else:
                outcome = decide(Task(self.plan.system_at(point), self.plan.request), budget)
            certificate = dumps(outcome.record).encode() if outcome.record else None
        except InputError as error:
            return WorkerReply(PointResult(point, "invalid", note=str(error)))
        except Exception as error:  # one point's fault must not cost the others
            return failed(point, f"internal error: {type(error).__name__}: {error}")
        if outcome.cause:
            is_late = budget.timed_out
            return (
                timed_out(point, timeout)
                if is_late
                else WorkerReply(PointResult(point, "undecided", note=outcome.cause))
            )
        note = ""
        if 0 < outcome.count < most:
            note = FEWER_THAN_SOME
        elif 0 < outcome.count < (self.plan.request.classes or 0):
            note = "fewer classes than were asked for"
        elif outcome.count and budget.timed_out:
            note = "more time may give more classes"
        time_given = timeout if budget.timed_out and timeout < math.inf else None
        return WorkerReply(PointResult(point, outcome.verdict, outcome.count or None, note, time_given), certificate)

    def _probe(self, values: tuple[Fraction, ...], budget: Budget) -> tuple[str, int]:
        """The verdict and the classes of one plant, after a short look. Other parameters are at their centres."""
        found, named = ("undecided", 0), {axis.name: value for axis, value in zip(self.plan.axes, values)}
        if values not in self._probed:
            with budget.at_most(PROBE_EFFORT):
                if not has_tolerances(system := self.plan.system_with(self._nominal | named)):
                    outcome = attempt(Task(system, any_classes=True), budget)
                    found = outcome.verdict, outcome.count
            if budget.timed_out:
                return found
        return self._probed.setdefault(values, found)

    def _part(self, part: Point, budget: Budget) -> tuple[Outcome, int]:
        """Also the most classes that one of its plants was seen to have. If two of them disagree, nothing is tried."""
        sides, task = cast(Sides, part), Task(self.plan.system_at(part), self.plan.request, any_classes=True)
        corners = list(itertools.product(*sides))
        verdicts, most = set[str](), 0
        for values in [
            *corners[:: -(-len(corners) // (MAX_PROBES - 1))],
            tuple((low + high) / 2 for low, high in sides),
        ]:
            verdict, count = self._probe(values, budget)
            verdicts, most = verdicts | {verdict}, max(most, count)
            if len(verdicts - {"undecided"}) > 1:
                return TOO_WIDE, most
        outcome = replace(TOO_WIDE, cause="limit")
        has_no_classes = bool(verdicts - {"separated", "undecided"})
        with budget.at_most(OTHER_EFFORT if has_no_classes else CLASSES_EFFORT):
            outcome = attempt(replace(task, most_blocks=0 if has_no_classes else most or math.inf), budget)
        if outcome.cause == "limit" and "separated" not in verdicts and len(task.system.A) <= MAX_STATES:
            outcome = found if (found := StableParts.take(task, budget)).is_decided else outcome
        return outcome, 0 if self.plan.request.paper else most
