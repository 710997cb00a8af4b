"""What api/routes/route.py promises, for each route and for their choice."""

import json
from dataclasses import replace

import pytest
from plants import axes, heat, plant

import exactbisim as eb
from exactbisim.api.certify import decide
from exactbisim.api.outcome import Task
from exactbisim.api.reports.report import report_text
from exactbisim.api.routes.few_modes import FewModes, Unbounded
from exactbisim.api.routes.tolerances import Convex, StableParts
from exactbisim.api.routes.whole_state import WholeState
from exactbisim.budget import Budget
from exactbisim.errors import InvalidCertificate
from exactbisim.search.decide import Request

DELAY = eb.System("[0 0 0; 1 0 0; 0 1 0]", [1, 0, 0], [0, 1])
TURN = eb.System("[0.3 0.1; -0.1 0.3]", U="[0 0; 1 0; 1 1; 1.01 1]")
CASES = {
    "whole state": (WholeState.take, Task(heat(2, 1)), "separated"),
    "whole state, connected": (WholeState.take, Task(heat(2, "0.1")), "connected"),
    "whole state, deeper": (WholeState.take, Task(DELAY, Request(classes=8)), "separated"),
    "whole state, paper": (WholeState.take, Task(TURN, Request(paper=True)), "separated"),
    "few modes": (FewModes.take, Task(heat(6, 1, axes(6, 0, 5))), "separated"),
    "few modes, deeper": (FewModes.take, Task(DELAY, Request(classes=8)), "separated"),
    "few modes, connected": (FewModes.take, Task(heat(6, "0.01")), "connected"),
    "unbounded": (Unbounded.take, Task(plant("[0 1; 0 -2]", [0, 1], 1), unbounded=True), "separated"),
    "convex": (Convex.take, Task(plant([["0.3 +/- 0.1"]], 1), Request(classes=4)), "separated"),
    "stable parts": (
        StableParts.take,
        Task(eb.System("-a", 1, [0, 1], time="continuous", dt="0.1", parameters={"a": "1 +/- 0.5"})),
        "connected",
    ),
    "the table": (decide, Task(heat(4, 1), Request(classes=32)), "separated"),
}
each_case = pytest.mark.parametrize(("take", "task", "verdict"), CASES.values(), ids=CASES)


@each_case
def test_a_verdict_has_a_certificate_about_the_system(take, task, verdict):
    outcome = take(task, Budget(None))
    assert outcome.verdict == verdict
    assert eb.check(json.loads(json.dumps(outcome.record)), task.system)


@each_case
def test_a_rejection_by_the_checker_is_undecided(take, task, verdict, monkeypatch):
    def reject(*_):
        raise InvalidCertificate("cut", "proof", "it is false")

    monkeypatch.setattr("exactbisim.api.routes.route.accept", reject)
    outcome = take(task, Budget(None))
    assert (outcome.verdict, outcome.record) == ("undecided", None)
    assert outcome.cause in ("limit", "box too wide")


@each_case
def test_the_clock_changes_nothing_unless_the_outcome_says_so(take, task, verdict, slow_clock):
    take(task, Budget(None))  # caches save some looks at the clock
    start = slow_clock.monotonic()
    unhurried = take(task, Budget(1e9))
    needed, seen = slow_clock.monotonic() - start, set()
    for share in (0, 0.3, 0.6, 0.9, 1.02, 1.25):
        outcome = take(task, budget := Budget(share * needed))
        seen.add(budget.timed_out)
        if not budget.timed_out:
            assert outcome == unhurried
        elif outcome.is_decided:
            assert "The time ran out" in report_text(task, replace(outcome, timed_out=True), [])
        else:
            assert outcome.cause == "timeout"
    assert seen == {True, False}
