"""A finished sweep as the object that --json prints, and as text. Neither speaks of values between grid points."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from exactbisim.api.reports.wording import wrapped
from exactbisim.model.entries import counted
from exactbisim.model.numbers import text
from exactbisim.sweep.grid import Axis, exact_text
from exactbisim.sweep.plan import Plan
from exactbisim.sweep.results import VERDICTS, PointResult

MAX_RUNS = 20


def _runs(axis: Axis, results: Sequence[PointResult]) -> Iterator[dict[str, Any]]:
    for (verdict, classes), alike in itertools.groupby(results, lambda result: (result.verdict, result.classes)):
        indices = [result.point[0] for result in alike]
        first, last = text(axis.value(indices[0])), text(axis.value(indices[-1]))
        yield {"from": first, "to": last, "points": len(indices), "verdict": verdict, "classes": classes}


def summary_of(plan: Plan, results: Sequence[PointResult]) -> dict[str, Any]:
    counts, wanted = Counter(result.verdict for result in results), plan.request.classes or 0
    summary = {
        "name": plan.system.name,
        "vary": plan.to_record()["vary"],
        "points": len(results),
        "verdicts": {verdict: counts[verdict] for verdict in VERDICTS},
        "timed_out": sum(result.timeout is not None for result in results),
        "too_few_classes": sum((result.classes or wanted) < wanted for result in results),
    }
    return summary | ({"runs": list(_runs(plan.axes[0], results))} if len(plan.axes) == 1 else {})


def _stretches(axis: Axis, runs: list[dict[str, Any]]) -> Iterator[str]:
    start = 0
    for run in runs[:MAX_RUNS]:
        first, last = exact_text(axis.value(start)), exact_text(axis.value(start + run["points"] - 1))
        where = first if first == last else f"{first} to {last} ({run['points']} points)"
        classes = f", {text(run['classes'])} classes" if run["classes"] else ""
        yield f"  {axis.name} = {where}: {run['verdict']}{classes}"
        start += run["points"]
    if len(runs) > MAX_RUNS:
        yield f"  … and {len(runs) - MAX_RUNS} more, which the CSV has"


def summary_text(plan: Plan, results: Sequence[PointResult], summary: dict[str, Any]) -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in summary["verdicts"].items() if count)
    lines = [f"{counted(len(results), 'point')}: {counts}", *_stretches(plan.axes[0], summary.get("runs", []))]
    for verdict in ("invalid", "failed"):
        if first := next((result for result in results if result.verdict == verdict), None):
            where = ", ".join(f"{axis.name} = {exact_text(axis.value(i))}" for axis, i in zip(plan.axes, first.point))
            lines.append(f"The first {verdict} point is {where}: {first.note}")
    if summary["too_few_classes"]:
        lines.append(
            f"Fewer classes than were asked for were reached at {counted(summary['too_few_classes'], 'point')}."
        )
    if summary["timed_out"]:
        due = counted(summary["timed_out"], "point")
        lines.append(f"More time may help at {due}: the same command with a longer --timeout tries only there.")
    if summary["verdicts"]["failed"]:
        lines.append("The same command tries the failed points again.")
    lines.append("Each verdict is about its grid point only, not about the values between.")
    return "\n".join(wrapped(line, indent=4) for line in lines)
