"""A sweep from start to end: what is left to do, doing it, and the CSV and the map."""

import random
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TypeAlias

from exactbisim.files import write_atomically
from exactbisim.sweep import table
from exactbisim.sweep.folder import Folder
from exactbisim.sweep.grid import Point, points
from exactbisim.sweep.outcome import Answer, Outcome
from exactbisim.sweep.plan import Plan

MAPS = {"png": "map.png", "pdf": "map.pdf"}

Solve: TypeAlias = Callable[[Plan, Sequence[Point], float], Generator[Answer, None, None]]


def due(plan: Plan, folder: Folder, timeout: float) -> list[Point]:
    """Shuffled: slow points lie together, where they would hold up the end and skew the estimate of the time left."""
    left = [point for point in points(plan.axes) if (old := folder.outcome(point)) is None or old.is_due(timeout)]
    random.Random(0).shuffle(left)
    return left


def work(
    plan: Plan, folder: Folder, left: Sequence[Point], timeout: float, solve: Solve, advance: Callable[[int], object]
) -> list[Outcome]:
    """Solve what is left, write the CSV, and return every point's outcome in the grid's order."""
    if left:
        for name in MAPS.values():  # without Matplotlib, nothing would replace a map that is out of date
            (folder.path / name).unlink(missing_ok=True)
        with closing(solve(plan, left, timeout)) as answers:
            for answer in answers:
                folder.add(answer)
                advance(1)
        folder.tidy()
    outcomes = [outcome for point in points(plan.axes) if (outcome := folder.outcome(point))]
    write_atomically(folder.path / table.NAME, table.table(plan.axes, outcomes))
    return outcomes


def draw(plan: Plan, folder: Folder, outcomes: Sequence[Outcome]) -> bool:
    """False if there is no Matplotlib."""
    try:
        from exactbisim.sweep.picture import pictures
    except ImportError:
        return False
    for kind, data in pictures(plan, outcomes, MAPS).items():
        write_atomically(folder.path / MAPS[kind], data)
    return True
