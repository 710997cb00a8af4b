"""Work that no clock can interrupt, such as one long call of FLINT, done in a process that can be killed.

The function and its arguments go to a new interpreter as a pickle, and its result or its exception comes back as one.
"""

import copyreg
import ctypes
import io
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import IO, Any, BinaryIO, TypeVar

from flint import fmpq_mat

from exactbisim.budget import Budget, OutOfTime

T = TypeVar("T")
GRACE = 0.3  # seconds past the deadline, in which the work may still say how far it came
GREETING = b"exactbisim answers from here on\n"
_PR_SET_PDEATHSIG = 1  # of Linux's prctl: the signal that a process gets when its parent ends
_PROGRAM = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; m._serve()"


def _matrix(rows: list[list[Any]]) -> fmpq_mat:
    return fmpq_mat(rows)


def _pickled(value: object) -> bytes:
    file = io.BytesIO()
    pickler = pickle.Pickler(file)
    pickler.dispatch_table = {**copyreg.dispatch_table, fmpq_mat: lambda matrix: (_matrix, (matrix.tolist(),))}
    pickler.dump(value)
    return file.getvalue()


def _send(value: object, pipe: IO[bytes]) -> None:
    view = memoryview(_pickled(value))
    while view:
        view = view[pipe.write(view) :]


def _exchange(child: "subprocess.Popen[bytes]", task: object, budget: Budget) -> bytes:
    assert child.stdin and child.stdout
    _send(sys.path, child.stdin)
    await_greeting(child.stdout)
    _send((task, budget.remaining(), budget.effort_left()), child.stdin)
    return child.stdout.read()


def isolated(function: Callable[..., T], arguments: tuple[Any, ...], budget: Budget) -> T:
    """function(*arguments, budget), or OutOfTime at the deadline. Raises MemoryError if the process dies."""
    budget.tick()
    if not sys.executable or getattr(sys, "frozen", False):  # there is no interpreter to start
        return function(*arguments, budget)
    command, pipe = [sys.executable, "-P", "-c", _PROGRAM], subprocess.PIPE
    try:
        child = subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        return function(*arguments, budget)
    with child, ThreadPoolExecutor(1) as pool:
        try:
            reply = pool.submit(_exchange, child, (function, arguments), budget)
            while not wait([reply], 0.05).done:
                budget.tick(GRACE)
        finally:
            child.kill()
    try:
        result, error, effort, timed_out = pickle.loads(reply.result())
    except (OSError, EOFError, pickle.UnpicklingError):
        raise MemoryError("the process for the exact computation ended without an answer") from None
    budget.timed_out |= timed_out
    with suppress(OutOfTime):  # the answer is here, even if it came late
        budget.spend(effort)
    if error:
        raise error
    return result  # type: ignore[no-any-return]


def private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """The first call of a second process. Its parent must `await_greeting`, and keep the thread that started it.

    The parent's two pipes are taken off standard input and output, where libraries would get at them. What one prints
    would land among the answers. And on Windows, loading one (SciPy is loaded when the work first needs it) probes
    standard input, which waits for ever while another thread is reading from that pipe.

    A thread of this process can see that the parent has ended, but does not run during a call of FLINT. So on Linux
    the kernel is asked to end this process with its parent.
    """
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # a static build has no C library to load
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    replies.write(GREETING)
    replies.flush()
    return requests, replies


def await_greeting(replies: IO[bytes]) -> None:
    """Skip what a second process printed while it started, as a `sitecustomize` may."""
    for line in replies:
        if line.endswith(GREETING):
            return


def _end_with_parent(requests: BinaryIO) -> None:
    os.read(requests.fileno(), 1)  # returns when the pipe closes, however the parent ends
    os._exit(0)


def _serve() -> None:
    requests, answers = private_pipes()
    (function, arguments), seconds, effort = pickle.load(requests)
    threading.Thread(target=_end_with_parent, args=(requests,), daemon=True).start()
    budget, result, error = Budget(seconds), None, None
    try:
        with budget.at_most(effort):  # the parent is told what was spent, and so passes its own limit too
            result = function(*arguments, budget)
    except Exception as raised:
        error = raised
    _send((result, error, budget.effort, budget.timed_out), answers)
    answers.flush()
    os._exit(0)
