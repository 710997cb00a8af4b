"""An outcome as the object that --json prints."""

from fractions import Fraction
from typing import Any

from exactbisim.api.outcome import Classes, Outcome, Task
from exactbisim.model.numbers import matrix_text, text
from exactbisim.search.sharp.open_pairs import Approach


def summary_of(task: Task, outcome: Outcome) -> dict[str, Any]:
    summary: dict[str, Any] = {"verdict": outcome.verdict, "classes": None, "name": task.system.name}
    summary |= {"method": "paper" if task.request.paper else "sharp", "message": outcome.message}
    if outcome.classes:
        summary |= _classes(outcome.classes)
    where_they_apply = {
        "classes_requested": task.request.classes if outcome.classes else None,
        "diameter_requested": _text(task.diameter) if outcome.classes else None,
        "every_shorter_dt": outcome.every_shorter_dt,
        "unbounded_may_help": outcome.unbounded_may_help or None,
        "cause": outcome.cause,
        "remaining_count": outcome.open_count,
        "remaining_pairs": None if outcome.open_count is None else list(map(_approach, outcome.open_pairs)),
    }
    summary |= {key: value for key, value in where_they_apply.items() if value is not None}
    return summary | {**outcome.paper, "timed_out": outcome.timed_out, "notes": [*outcome.notes, *task.system.notes]}


def _text(value: Fraction | None) -> str | None:
    return None if value is None else text(value)


def _classes(classes: Classes) -> dict[str, Any]:
    keys = {
        "classes": classes.count,
        "depth": classes.depth,
        "radius": _text(classes.radius),
        "refinements": classes.refinements,
        "diameter": _text(classes.diameter),
        "contraction": _text(classes.contraction),
        "margin": _text(classes.margin),
        "finest": classes.is_finest,
        "blocks": [list(map(list, block)) for block in classes.blocks],
    }
    return keys | ({"reduced_states": len(classes.C), "C": matrix_text(classes.C)} if classes.C else {})


def _approach(near: Approach) -> dict[str, Any]:
    share = None if near.share is None else float(f"{near.share:.2g}")
    return {"inputs": list(near.pair), "within": text(near.within), "share": share, "outlook": near.outlook}
