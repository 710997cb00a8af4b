"""Work that no clock can interrupt, such as one long call of FLINT, done in a process that can be killed.

The function and its arguments go to a new interpreter as a pickle, and its result or its exception comes back as one.
"""

import copyreg
import io
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, BinaryIO, TypeVar

from flint import fmpq_mat

from exactbisim.budget import Budget, OutOfTime

T = TypeVar("T")
GRACE = 0.3  # seconds past the deadline, in which the work may still say how far it came
_PROGRAM = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; m._serve()"


def _matrix(rows: list[list[Any]]) -> fmpq_mat:
    return fmpq_mat(rows)


def _pickled(value: object) -> bytes:
    file = io.BytesIO()
    pickler = pickle.Pickler(file)
    pickler.dispatch_table = {**copyreg.dispatch_table, fmpq_mat: lambda matrix: (_matrix, (matrix.tolist(),))}
    pickler.dump(value)
    return file.getvalue()


def _exchange(child: "subprocess.Popen[bytes]", task: bytes) -> bytes:
    assert child.stdin and child.stdout
    view = memoryview(task)
    while view:
        view = view[child.stdin.write(view) :]
    return child.stdout.read()


def isolated(function: Callable[..., T], arguments: tuple[Any, ...], budget: Budget) -> T:
    """function(*arguments, budget), or OutOfTime at the deadline. Raises MemoryError if the process dies."""
    budget.tick()
    if not sys.executable or getattr(sys, "frozen", False):  # there is no interpreter to start
        return function(*arguments, budget)
    task = _pickled(sys.path) + _pickled((function, arguments, budget.deadline))
    command, pipe = [sys.executable, "-P", "-c", _PROGRAM], subprocess.PIPE
    try:
        child = subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        return function(*arguments, budget)
    with child, ThreadPoolExecutor(1) as pool:
        try:
            reply = pool.submit(_exchange, child, task)
            while not wait([reply], 0.05).done:
                if time.monotonic() > budget.deadline + GRACE:
                    raise OutOfTime
                if budget.progress:
                    budget.progress(budget.words)
        finally:
            child.kill()
    try:
        result, error = pickle.loads(reply.result())
    except (OSError, EOFError, pickle.UnpicklingError):
        raise MemoryError("the process for the exact computation ended without an answer") from None
    if error:
        raise error
    return result  # type: ignore[no-any-return]


def private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take the parent's two pipes off standard input and output, where libraries would get at them.

    What a library prints would land among the answers. And on Windows, loading one (SciPy is loaded when the work
    first needs it) probes standard input, which waits for ever while another thread is reading from that pipe.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, replies


def _end_with_parent(requests: BinaryIO) -> None:
    os.read(requests.fileno(), 1)  # returns when the pipe closes, however the parent ends
    os._exit(0)


def _serve() -> None:
    function, arguments, deadline = pickle.load(sys.stdin.buffer)
    requests, answers = private_pipes()
    threading.Thread(target=_end_with_parent, args=(requests,), daemon=True).start()
    reply: tuple[object, Exception | None]
    try:
        reply = function(*arguments, Budget(deadline - time.monotonic())), None
    except Exception as error:
        reply = None, error
    answers.write(_pickled(reply))
    answers.flush()
    os._exit(0)
