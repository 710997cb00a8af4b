"""The program that a worker process runs: pickled tasks on standard input, answers on standard output."""

import os
import pickle
import queue
import threading
from contextlib import suppress
from typing import BinaryIO, TypeAlias

from exactbisim.isolation import private_pipes
from exactbisim.sweeps.answers import Answers
from exactbisim.sweeps.grid import Point
from exactbisim.sweeps.plan import Plan

IDLE_SECONDS = 10  # a Dask worker outlives the sweep, and its solvers should not

Task: TypeAlias = tuple[Plan | None, Point, float]  # None: the plan of the task before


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
    answers, reply = None, pickle.dumps("ready")
    with suppress(queue.Empty, BrokenPipeError):
        while True:
            replies.write(reply)
            replies.flush()
            sent, point, timeout = tasks.get(timeout=IDLE_SECONDS)
            answers = Answers(sent) if sent else answers
            assert answers is not None
            reply = pickle.dumps(answers.reply(point, timeout))
    os._exit(0)  # an orderly exit would wait for the pipe, which the listener holds


if __name__ == "__main__":
    serve()
