"""`sweep`, for Python."""

import math
import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactbisim.budget import budget_of
from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number
from exactbisim.model.system import System
from exactbisim.sweeps.cover import RESOLUTION
from exactbisim.sweeps.grid import axes_of
from exactbisim.sweeps.plan import Plan, fitted, validate
from exactbisim.sweeps.run import Watcher, run, solver

MAX_JOBS = 1024
FINEST = Fraction(1, 10**12)


def resolution_of(given: object, plan: Plan) -> Fraction:
    if given is None:
        return RESOLUTION
    if not plan.is_cover:
        raise InputError("resolution: it belongs to ranges, NAME=LO:HI; a grid has its COUNT")
    if not FINEST <= (resolution := exact_number(given, "resolution")) <= 1:
        raise InputError("resolution: expected a share from 1e-12 to 1, such as 0.01")
    return resolution


def sweep(
    system: System,
    vary: Sequence[str],
    path: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    timeout: float | None = 10,
    resolution: object = None,
    scheduler: str | None = None,
    method: str = "sharp",
    classes: int | None = None,
    gamma: object = None,
    transform: object = None,
) -> dict[str, Any]:
    """Decide a system over ranges of its parameters, or over a grid, and keep the certificates in the folder `path`.

    Each string of `vary` is "NAME=LO:HI" for every value between, "NAME" for its tolerance, or "NAME=LO:HI:COUNT" for
    a grid. Returns the summary. If it is stopped, the same call goes on from there.
    """
    if not isinstance(system, System):
        raise InputError(f"system: expected a System (from System(...) or load(path)), not {type(system).__name__}")
    if not isinstance(vary, list | tuple) or not all(isinstance(item, str) for item in vary):
        raise InputError('vary: expected a list of strings, such as ["dt=0.001:0.05"]')
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected the name of a folder, not {type(path).__name__}")
    if jobs is not None and (type(jobs) is not int or not 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs: expected a whole number from 1 to {MAX_JOBS}")
    if not isinstance(scheduler, str | None):
        raise InputError(f"scheduler: expected an address, not {type(scheduler).__name__}")
    seconds = float(timeout) if budget_of(timeout).deadline < math.inf and timeout is not None else math.inf
    plan = Plan(system, fitted(axes_of(vary), system), method, classes, gamma, transform)
    notes, finest = validate(plan), resolution_of(resolution, plan)
    watcher = Watcher(lambda words: notes.append(words.removeprefix("note: ")))
    with solver(jobs, scheduler, watcher.note) as solve:
        return run(plan, os.fspath(path), finest, seconds, solve, watcher)[1] | {"notes": notes}
