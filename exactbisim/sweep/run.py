"""A sweep from start to end: what is left to do, doing it, and the CSV and the map."""

import random
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TypeAlias

from exactbisim.files import write_atomically
from exactbisim.sweep import table
from exactbisim.sweep.folder import Folder
from exactbisim.sweep.grid import Point, points
from exactbisim.sweep.plan import Plan
from exactbisim.sweep.results import PointResult, WorkerReply

MAPS = {"png": "map.png", "pdf": "map.pdf"}

Solve: TypeAlias = Callable[[Plan, Sequence[Point], float], Generator[WorkerReply, None, None]]


def due(plan: Plan, folder: Folder, timeout: float) -> list[Point]:
    """Shuffled: slow points lie together, where they would hold up the end and skew the estimate of the time left."""
    left = [point for point in points(plan.axes) if (old := folder.result(point)) is None or old.is_due(timeout)]
    random.Random(0).shuffle(left)
    return left


def work(
    plan: Plan, folder: Folder, left: Sequence[Point], timeout: float, solve: Solve, advance: Callable[[int], object]
) -> list[PointResult]:
    """Solve what is left, write the CSV, and return every point's result in the grid's order."""
    if left:
        for name in MAPS.values():  # without Matplotlib, nothing would replace a map that is out of date
            (folder.path / name).unlink(missing_ok=True)
        with closing(solve(plan, left, timeout)) as replies:
            for reply in replies:
                folder.add(reply)
                advance(1)
        folder.tidy()
    results = [result for point in points(plan.axes) if (result := folder.result(point))]
    write_atomically(folder.path / table.NAME, table.table(plan.axes, results))
    return results


def draw(plan: Plan, folder: Folder, results: Sequence[PointResult]) -> bool:
    """False if there is no Matplotlib."""
    try:
        from exactbisim.sweep.picture import pictures
    except ImportError:
        return False
    for kind, data in pictures(plan, results, MAPS).items():
        write_atomically(folder.path / MAPS[kind], data)
    return True
