"""The program that a worker process runs: pickled tasks on standard input, answers on standard output."""

import math
import os
import pickle
import queue
import threading
from contextlib import suppress
from typing import BinaryIO, TypeAlias

from exactbisim.api import outcome
from exactbisim.api.certify import decide
from exactbisim.budget import budget_of
from exactbisim.certificate.record import dumps
from exactbisim.errors import InputError
from exactbisim.isolation import private_pipes
from exactbisim.sweep.grid import Point
from exactbisim.sweep.plan import Plan
from exactbisim.sweep.results import PointResult, WorkerReply, failed, timed_out

IDLE_SECONDS = 10  # a Dask worker outlives the sweep, and its solvers should not

Task: TypeAlias = tuple[Plan | None, Point, float]  # None: the plan of the task before


def solve(plan: Plan, point: Point, timeout: float) -> WorkerReply:
    try:
        result = decide(outcome.Task(plan.system_at(point), plan.request), budget_of(timeout))
        certificate = dumps(result.record).encode() if result.record else None
    except InputError as error:
        return WorkerReply(PointResult(point, "invalid", note=str(error)))
    except Exception as error:  # one point's fault must not cost the others
        return failed(point, f"internal error: {type(error).__name__}: {error}")
    if result.cause == "timeout":
        return timed_out(point, timeout)
    if result.cause:
        return WorkerReply(PointResult(point, "undecided", note=result.cause))
    classes, note = result.count or None, ""
    if classes and classes < (plan.request.classes or 0):
        note = "fewer classes than were asked for"
    elif classes and result.timed_out:
        note = "more time may give more classes"
    time_given = timeout if note and timeout < math.inf else None
    return WorkerReply(PointResult(point, result.verdict, classes, note, time_given), certificate)


def _listen(requests: BinaryIO, tasks: "queue.SimpleQueue[Task]") -> None:
    """The pipe closes however the parent ends, kill -9 too, so no orphan works on."""
    try:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


def serve() -> None:
    requests, replies = private_pipes()
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    plan, reply = None, pickle.dumps("ready")
    with suppress(queue.Empty, BrokenPipeError):
        while True:
            replies.write(reply)
            replies.flush()
            sent, point, timeout = tasks.get(timeout=IDLE_SECONDS)
            plan = sent or plan
            assert plan is not None
            reply = pickle.dumps(solve(plan, point, timeout))
    os._exit(0)  # an orderly exit would wait for the pipe, which the listener holds


if __name__ == "__main__":
    serve()
