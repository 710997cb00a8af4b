"""The answer for one point of a grid, or for one part of a cover."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import cast

from exactbisim.api.certify import decide
from exactbisim.api.outcome import Outcome, Task
from exactbisim.api.routes.attempt import attempt
from exactbisim.api.routes.tolerances import Convex, StableParts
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

# A part that takes more is cut, and its halves take far less.
CORNER_EFFORT, LONG_EFFORT = SECOND // 20, 5 * SECOND
CENTRE_EFFORT = SECOND // 8  # for each state
MAX_CORNERS = 4
TOO_WIDE = Outcome("undecided", "", cause="box too wide")


class Answers:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        known = scope_of(plan.system).known
        self._nominal = {name: outer_range(known[name]).centre for name in toleranced(plan.system)}
        self._probed: dict[tuple[tuple[Fraction, ...], int], Outcome] = {}  # neighbours share their corners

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
        if outcome.cause and budget.timed_out:
            return timed_out(point, timeout)
        if outcome.cause:
            return WorkerReply(PointResult(point, "undecided", note=outcome.cause))
        note = ""
        if 0 < outcome.count < most:
            note = FEWER_THAN_SOME
        elif 0 < outcome.count < (self.plan.request.classes or 0):
            note = "fewer classes than were asked for"
        elif outcome.count and budget.timed_out:
            note = "more time may give more classes"
        time_given = timeout if budget.timed_out and timeout < math.inf else None
        return WorkerReply(PointResult(point, outcome.verdict, outcome.count or None, note, time_given), certificate)

    def _probe(self, values: tuple[Fraction, ...], effort: int, budget: Budget) -> Outcome | None:
        """A short look at one plant, with other parameters at their centres. None if an entry keeps a tolerance."""
        if (values, effort) not in self._probed:
            system = self.plan.system_with(self._nominal | {axis.name: x for axis, x in zip(self.plan.axes, values)})
            if has_tolerances(system):
                return None
            found = replace(_within(effort, attempt, Task(system, any_classes=True), budget), record=None)
            if budget.timed_out:
                return found
            self._probed[values, effort] = found
        return self._probed[values, effort]

    def _part(self, part: Point, budget: Budget) -> tuple[Outcome, int]:
        """Also the most classes that one of its plants was seen to have.

        Nothing is tried if two of its plants disagree, or if its centre is hard to decide: the part would be harder.
        """
        sides, task = cast(Sides, part), Task(self.plan.system_at(part), self.plan.request, any_classes=True)
        corners, n = list(itertools.product(*sides)), len(task.system.A)
        probes = [self._probe(values, CORNER_EFFORT, budget) for values in corners[:: -(-len(corners) // MAX_CORNERS)]]
        verdicts = {probe.verdict for probe in probes if probe and probe.is_decided}
        if not verdicts:
            probes = [self._probe(tuple((low + high) / 2 for low, high in sides), n * CENTRE_EFFORT, budget)]
            verdicts = {probe.verdict for probe in probes if probe}
        most = max(probe.count if probe else 0 for probe in probes)
        if len(verdicts) > 1 or "undecided" in verdicts:
            return TOO_WIDE, most
        if n > MAX_STATES or task.request.paper or task.request.classes:
            return _within(LONG_EFFORT, attempt, task, budget), 0 if task.request.paper else most
        if verdicts <= {"separated"}:  # convex classes bear far more than cells, and fail sooner
            outcome = _within(LONG_EFFORT, Convex.take, replace(task, most_blocks=most or math.inf), budget)
            if outcome.is_decided:
                return outcome, most
        outcome = _within(n * CENTRE_EFFORT, attempt, replace(task, most_blocks=0), budget)
        if outcome.cause == "limit" and "separated" not in verdicts:
            outcome = _within(LONG_EFFORT, StableParts.take, task, budget)
        return outcome, most


def _within(effort: int, take: Callable[[Task, Budget], Outcome], task: Task, budget: Budget) -> Outcome:
    with budget.at_most(effort):
        return take(task, budget)
    return replace(TOO_WIDE, cause="limit")
