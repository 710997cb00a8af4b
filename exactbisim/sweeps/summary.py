"""A finished sweep as the object that --json prints, and as text."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactbisim.api.reports.wording import wrapped
from exactbisim.model.entries import counted
from exactbisim.model.numbers import approximate, from_text, round_down, text
from exactbisim.model.system import definition
from exactbisim.sweeps.cover import MAX_PARTS, share
from exactbisim.sweeps.grid import Axis, exact_text, where
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import VERDICTS, PointResult

MAX_RUNS = 20


@dataclass(frozen=True)
class Stretch:
    """Neighbours along one axis, `count` of them, with one verdict and one number of classes."""

    name: str
    first: Fraction
    last: Fraction
    count: int
    verdict: str
    classes: int | None

    @property
    def where(self) -> str:
        return f"{self.name} = " + " to ".join(map(exact_text, dict.fromkeys((self.first, self.last))))


def stretches(axis: Axis, results: Sequence[PointResult]) -> list[Stretch]:
    found = []
    for (verdict, classes), alike in itertools.groupby(results, lambda result: (result.verdict, result.classes)):
        at = [result.point[0] for result in alike]
        first, last = (axis.value(at[0]), axis.value(at[-1])) if axis.count else (at[0][0], at[-1][1])
        found.append(Stretch(axis.name, first, last, len(at), verdict, classes))
    return found


def state_note(plan: Plan) -> str | None:
    """For a transfer function, whose state can change with its parameters."""
    if "numerator" not in definition(plan.system):
        return None
    if plan.is_cover:
        return "The state is that of the controller form, and a factor that cancels only at some values stays in it."
    return "The state is that of the controller form, less any factor that cancels at the grid point."


def percent(part: Fraction | int) -> str:
    """Rounded down, so that only the whole is 100%."""
    return f"{approximate(round_down(100 * Fraction(part), 3))}%"


def summary_of(plan: Plan, results: Sequence[PointResult], is_at_limit: bool = False) -> dict[str, Any]:
    counts, wanted = Counter(result.verdict for result in results), plan.request.classes or 0
    summary: dict[str, Any] = {
        "name": plan.system.name,
        "vary": plan.to_record()["vary"],
        "parts" if plan.is_cover else "points": len(results),
        "verdicts": {verdict: counts[verdict] for verdict in VERDICTS},
        "timed_out": sum(result.timeout is not None for result in results),
        "too_few_classes": sum((result.classes or wanted) < wanted for result in results),
    }
    if plan.is_cover:
        shares = dict.fromkeys(VERDICTS, Fraction(0))
        for result in results:
            shares[result.verdict] += share(plan.axes, result.point)
        summary |= {"shares": {verdict: text(part) for verdict, part in shares.items()}, "at_limit": is_at_limit}
    if len(plan.axes) == 1:
        summary["ranges" if plan.is_cover else "runs"] = [
            {"from": text(run.first), "to": text(run.last)}
            | ({} if plan.is_cover else {"points": run.count})
            | {"verdict": run.verdict, "classes": run.classes}
            for run in stretches(plan.axes[0], results)
        ]
    return summary


def _stretch_lines(plan: Plan, results: Sequence[PointResult]) -> list[str]:
    runs, lines = stretches(plan.axes[0], results) if len(plan.axes) == 1 else [], []
    for run in runs[:MAX_RUNS]:
        classes = f", {text(run.classes)} classes" if run.classes else ""
        count = f" ({run.count} points)" if run.count > 1 and not plan.is_cover else ""
        lines.append(f"{run.where}{count}: {run.verdict}{classes}")
    return [*lines, f"… and {len(runs) - MAX_RUNS} more, which the CSV has"] if len(runs) > MAX_RUNS else lines


def summary_text(plan: Plan, results: Sequence[PointResult], summary: dict[str, Any]) -> str:
    unit, lines = "part" if plan.is_cover else "point", _stretch_lines(plan, results)
    if not plan.is_cover:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in summary["verdicts"].items() if count)
        lines = [f"{counted(len(results), 'point')}: {counts}", *(f"  {line}" for line in lines)]
    elif len(plan.axes) > 1:
        shares = ", ".join(f"{percent(from_text(x))} {verdict}" for verdict, x in summary["shares"].items() if x != "0")
        lines = [f"{counted(len(results), 'part')}, by volume: {shares}"]
    for verdict in ("invalid", "failed"):
        if first := next((result for result in results if result.verdict == verdict), None):
            lines.append(f"The first {verdict} {unit} is {where(plan.axes, first.point)}: {first.note}")
    if few := summary["too_few_classes"]:
        lines.append(f"Fewer classes than were asked for were reached at {counted(few, unit)}.")
    if due := summary["timed_out"]:
        lines.append(
            f"More time may help at {counted(due, unit)}: the same command with a longer --timeout tries only there."
        )
    if summary["verdicts"]["failed"]:
        lines.append(f"The same command tries the failed {unit}s again.")
    if summary.get("at_limit"):
        lines.append(f"The limit of {MAX_PARTS:,} parts was reached before the resolution. Try narrower ranges.")
    lines += filter(None, [state_note(plan)])
    if not plan.is_cover:
        lines.append("Each verdict is about its grid point only. Without the COUNT, a sweep covers the values between.")
    return "\n".join(wrapped(line, indent=4) for line in lines)
