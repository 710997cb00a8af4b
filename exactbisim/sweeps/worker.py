"""A process that solves points, as its parent sees it. Local runs and Dask tasks both go through one.

Threads would not do: Arb's precision is global, and a crash or a stuck library call could not be contained. Nor would
`ProcessPoolExecutor`, which breaks as a whole when one process dies, cannot tell whose task that was, and leaves
orphans behind after kill -9.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from exactbisim.errors import InputError
from exactbisim.isolation import await_greeting
from exactbisim.sweeps.grid import Point
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import WorkerReply, failed, timed_out

TRIES = 3
GRACE_SECONDS = 30.0
COMMAND = (sys.executable, "-P", "-m", "exactbisim.sweeps.solver")
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_STARTER = ThreadPoolExecutor(1)  # on Linux a process ends with the thread that started it, so that one must stay


class Stopped(Exception):
    """The worker was closed while it had work."""


class _WorkerProcess:
    def __init__(self) -> None:
        settings = os.environ | dict.fromkeys(_THREADS, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
        pipe = subprocess.PIPE
        # Its own session keeps Ctrl-C from it: the parent alone answers that.
        self.child = _STARTER.submit(
            lambda: subprocess.Popen(COMMAND, stdin=pipe, stdout=pipe, env=settings, start_new_session=True)
        ).result()
        self.replies: queue.SimpleQueue[object] = queue.SimpleQueue()  # None once it has ended
        self.plan: Plan | None = None
        self.is_ready = False
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.child.stdout and self.child.stdin
        try:
            with self.child.stdout as stream, suppress(EOFError, pickle.UnpicklingError):
                await_greeting(stream)
                while True:
                    self.replies.put(pickle.load(stream))
        finally:
            self.end()
            with suppress(OSError):
                self.child.stdin.close()
            self.replies.put(None)

    def ask(self, plan: Plan, point: Point, timeout: float) -> WorkerReply | None:
        """None if the process dies."""
        assert self.child.stdin
        self.is_ready = self.is_ready or self.replies.get() is not None
        try:
            self.child.stdin.write(pickle.dumps((None if plan == self.plan else plan, point, timeout)))
            self.child.stdin.flush()
        except (OSError, ValueError):
            return None
        self.plan = plan
        try:
            reply = self.replies.get(timeout=min(2 * timeout + GRACE_SECONDS, threading.TIMEOUT_MAX))
        except queue.Empty:  # stuck in a call that does not look at the clock
            self.end()
            return timed_out(point, timeout)
        return reply if isinstance(reply, WorkerReply) else None

    def end(self) -> int:
        self.child.kill()
        return self.child.wait()


class Worker:
    """Starts its process when there is work, and again when it has died. One thread solves; any may close."""

    def __init__(self) -> None:
        self._process: _WorkerProcess | None = None
        self._closed = False
        self._guard = threading.Lock()

    def _running(self) -> _WorkerProcess:
        with self._guard:
            if self._closed:
                raise Stopped
            if self._process is None or self._process.child.returncode is not None:
                try:
                    self._process = _WorkerProcess()
                except OSError as error:
                    raise InputError(f"cannot start a worker process: {error.strerror}; try fewer of them") from None
            return self._process

    def solve(self, plan: Plan, point: Point, timeout: float) -> WorkerReply:
        started = False
        for _ in range(TRIES):
            process = self._running()
            if reply := process.ask(plan, point, timeout):
                return reply
            code, started = process.end(), started or process.is_ready
        if not started:  # no fault of this point, and every other would fare the same
            raise RuntimeError(f"a worker process could not start (exit code {code})")
        return failed(point, f"its worker process died {TRIES} times (exit code {code}); it may be short of memory")

    def close(self) -> None:
        with self._guard:
            self._closed = True
            if self._process:
                self._process.end()
