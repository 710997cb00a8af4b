"""A sweep from start to end: what is left to do, doing it, and the CSV and the map."""

import itertools
import random
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from exactbisim.files import write_atomically
from exactbisim.model.entries import counted
from exactbisim.sweeps import cluster, local, table
from exactbisim.sweeps.cover import Cover, share
from exactbisim.sweeps.folder import PARTS, Folder, opened, write_parts
from exactbisim.sweeps.grid import Point, points, size
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import PointResult, WorkerReply
from exactbisim.sweeps.summary import summary_of

MAPS = {"png": "map.png", "pdf": "map.pdf"}
STEPS = 1000  # of the volume of a cover, in its progress

Solve: TypeAlias = Callable[[Plan, Sequence[Point], float], Generator[WorkerReply, None, None]]
Advance: TypeAlias = Callable[[int], object]


@dataclass(frozen=True)
class Watcher:
    """`progress` takes the total, the name of its unit, and how much is done already."""

    note: Callable[[str], None]
    progress: Callable[[int, str, int], AbstractContextManager[Advance]] = lambda *_: nullcontext(lambda _: None)


@contextmanager
def solver(jobs: int | None, scheduler: str | None, note: Callable[[str], None]) -> Iterator[Solve]:
    if scheduler is None:
        with closing(local.Workers(jobs or local.cores())) as workers:
            yield workers.solve
        return
    if jobs:
        note("note: --jobs is not used with --scheduler: the sweep takes every worker of the cluster")
    with cluster.connect(scheduler, note) as connected:
        yield connected.solve


class Run:
    def __init__(self, plan: Plan, folder: Folder, timeout: float, solve: Solve, watcher: Watcher) -> None:
        self.plan, self.folder, self.timeout, self.solve, self.watcher = plan, folder, timeout, solve, watcher
        self.computed = 0

    def _due(self, among: Sequence[Point]) -> list[Point]:
        """Shuffled: slow points lie together, where they would hold up the end and skew the estimate of time left."""
        left = [point for point in among if (old := self.folder.result(point)) is None or old.is_due(self.timeout)]
        random.Random(0).shuffle(left)
        return left

    def _answers(self, left: Sequence[Point]) -> Iterator[PointResult]:
        if not left:
            return
        for name in (PARTS, *MAPS.values()):  # without Matplotlib, nothing would replace a map that is out of date
            (self.folder.path / name).unlink(missing_ok=True)
        with closing(self.solve(self.plan, left, self.timeout)) as replies:
            for reply in replies:
                self.folder.add(reply)
                self.computed += 1
                yield self._result(reply.result.point)

    def _result(self, point: Point) -> PointResult:
        result = self.folder.result(point)
        assert result
        return result

    def grid(self) -> list[PointResult]:
        """Every point's result, in the grid's order."""
        left, total = self._due(list(points(self.plan.axes))), size(self.plan.axes)
        if len(self.folder):
            self.watcher.note(f"Going on in {self.folder.path}: {total - len(left)} of {total} points are done")
        with self.watcher.progress(total, "point", total - len(left)) as advance:
            for _ in self._answers(left):
                advance(1)
        return list(map(self._result, points(self.plan.axes)))

    def cover(self, cover: Cover) -> list[PointResult]:
        if len(self.folder):
            self.watcher.note(f"Going on in {self.folder.path}: {counted(len(self.folder), 'part')} tried so far")
        settled = Fraction(0)
        with self.watcher.progress(STEPS, "‰", 0) as advance:
            while cover.newest:
                left = self._due(cover.newest)
                known = map(self._result, set(cover.newest) - set(left))
                for result in itertools.chain(known, self._answers(left)):
                    before, settled = settled, settled + share(self.plan.axes, result.point) * cover.is_final(result)
                    advance(int(STEPS * settled) - int(STEPS * before))
                cover.grow(self._result)
        parts = cover.parts(self._result)
        write_parts(self.folder.path, [result.point for result in parts])
        return parts

    def draw(self, results: Sequence[PointResult]) -> str | None:
        """The path of the map, if there is one."""
        if len(self.plan.axes) > 2:
            return None
        try:
            from exactbisim.sweeps.picture import pictures
        except ImportError:
            self.watcher.note("note: the map needs Matplotlib: pip install 'exactbisim[plot]', and repeat the command")
            return None
        for kind, picture in pictures(self.plan, results, MAPS).items():
            write_atomically(self.folder.path / MAPS[kind], picture)
        return str(self.folder.path / MAPS["png"])


def run(
    plan: Plan, place: str, resolution: Fraction, timeout: float, solve: Solve, watcher: Watcher
) -> tuple[list[PointResult], dict[str, Any]]:
    """The results, and the summary."""
    with opened(place, plan, watcher.note) as folder:
        work, cover = Run(plan, folder, timeout, solve, watcher), Cover(plan, resolution)
        try:
            results = work.cover(cover) if plan.is_cover else work.grid()
        except (KeyboardInterrupt, Exception):
            saved = counted(len(folder), "part") if plan.is_cover else f"{len(folder)} of {size(plan.axes)} points"
            watcher.note(f"{saved} are saved in {place}; the same command goes on from there")
            raise
        folder.tidy()
        write_atomically(folder.path / table.NAME, table.table(plan.axes, results))
        files = {"csv": str(folder.path / table.NAME), "map": work.draw(results)}
    return results, summary_of(plan, results, cover.is_at_limit) | {"computed": work.computed} | files
