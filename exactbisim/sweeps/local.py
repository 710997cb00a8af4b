"""Solving points on this machine's cores."""

import os
import queue
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress

from exactbisim.sweeps.grid import Point
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import WorkerReply
from exactbisim.sweeps.worker import Worker

BACKLOG = 16  # answers that each worker may be ahead of the disk


def cores() -> int:
    """Those that this process may use, which under a batch system are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """They are kept from one call of `solve` to the next, since a cover has a call for each generation of parts."""

    def __init__(self, jobs: int) -> None:
        self._workers = [Worker() for _ in range(jobs)]

    def solve(self, plan: Plan, points: Sequence[Point], timeout: float) -> Generator[WorkerReply, None, None]:
        """An answer for each point, as they come. Points go out one by one, as their costs differ a thousandfold."""
        waiting, workers = deque(points), self._workers[: len(points)]
        replies: queue.SimpleQueue[WorkerReply | Exception] = queue.SimpleQueue()
        room = threading.Semaphore(BACKLOG * len(workers))

        def feed(worker: Worker) -> None:
            while room.acquire():
                try:
                    point = waiting.popleft()
                except IndexError:
                    return
                try:
                    replies.put(worker.solve(plan, point, timeout))
                except Exception as error:
                    return replies.put(error)

        def take() -> WorkerReply | Exception:
            while True:
                with suppress(queue.Empty):  # Ctrl-C does not break a wait without end on every system
                    return replies.get(timeout=0.5)

        try:
            for worker in workers:
                threading.Thread(target=feed, args=(worker,), daemon=True).start()
            for _ in points:
                if isinstance(reply := take(), Exception):
                    raise reply
                yield reply
                room.release()
        finally:
            waiting.clear()
            room.release(len(workers) or 1)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
