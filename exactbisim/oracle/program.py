"""Asking a program under test one line at a time, whatever it does in return."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import IO

from exactbisim.errors import InputError
from exactbisim.oracle.judge import CaseOutcome

LONGEST_LINE = 1 << 20
STDERR_KEPT = 2000
PATIENCE = 1.0  # seconds of silence from a new program before its input is closed, to see if it waits for that
GRACE = 1.0  # seconds for a program to finish by itself, and write its coverage data or the like
POLL = 0.05


@dataclass(frozen=True)
class Reply:
    """A line of output, or else the kind of fault and its cause."""

    line: str = ""
    fault: CaseOutcome | None = None
    cause: str = ""
    stderr: str = ""


class _Process:
    """One run of the program. A thread serves each pipe, so that none can block us, and each closes its own."""

    def __init__(self, command: Sequence[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
        except OSError as error:
            hint = "; give the program and its arguments as separate words" if " " in command[0] else ""
            raise InputError(f"cannot start {command[0]!r}: {error.strerror or error}{hint}") from None
        self._requests: queue.Queue[bytes] = queue.Queue()
        self._lines: queue.Queue[bytes] = queue.Queue(maxsize=1)  # a flood then waits in the pipe, not in our memory
        self._stopped = threading.Event()
        self._stderr = b""
        self.input_open = True
        self._stderr_thread = threading.Thread(target=self._keep_stderr, args=[self._child.stderr], daemon=True)
        self._stderr_thread.start()
        threading.Thread(target=self._write, args=[self._child.stdin], daemon=True).start()
        threading.Thread(target=self._read, args=[self._child.stdout], daemon=True).start()

    def _write(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(OSError), stream:  # a program that has gone shows as the end of its output
            while request := self._requests.get():
                stream.write(request)
                stream.flush()

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            while not self._stopped.is_set():
                line = stream.readline(LONGEST_LINE)
                if not line.isspace():
                    self._lines.put(line)
                if not line:
                    return

    def _keep_stderr(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self._stderr = (self._stderr + chunk)[-STDERR_KEPT:]

    @property
    def stderr(self) -> str:
        """The end of what the program has written there since the last request."""
        return self._stderr.decode("utf-8", "replace")

    def send(self, request: bytes) -> None:
        self._stderr = b""
        self._requests.put(request)

    def close_input(self) -> None:
        self.input_open = False
        self._requests.put(b"")

    def receive(self, seconds: float) -> bytes | None:
        """The next line that is not blank, b"" if there will be none, or None if the time runs out."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            # A child of a program that has failed may hold the pipe open, and then no end of output comes.
            failed = bool(self._child.poll())
            try:
                return self._lines.get(timeout=GRACE if failed else min(left, POLL))
            except queue.Empty:
                if failed:
                    return b""
        return None

    def stop(self, grace: float = 0.0) -> tuple[int | None, str]:
        """End the program and all that it started. Returns its exit code, if it had one, and its last stderr."""
        code = None
        try:
            if grace:
                self.close_input()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    code = self._child.wait(grace)
        finally:
            self._kill_group()
        self._child.wait()
        self.close_input()
        self._stopped.set()
        with contextlib.suppress(queue.Empty):
            self._lines.get_nowait()  # frees the reader, if it is waiting for room
        self._stderr_thread.join(GRACE)
        return code, self.stderr

    def _kill_group(self) -> None:
        if sys.platform == "win32":
            if self._child.poll() is None:
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._child.pid)], capture_output=True)
        else:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()


class ProgramUnderTest:
    """Keeps the program running from case to case, and starts it again when it has ended or misbehaved.

    A program that does not flush, or reads all its input first, answers only once that input is closed. Closing it
    does a slow program no harm, so silence is met that way, and twice is taken to mean: one process for each case.
    """

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        self._command, self._timeout = list(command), timeout
        self._process: _Process | None = None
        self._patience = PATIENCE
        self._late_answers = 0
        self._streams = False

    @property
    def needs_end_of_input(self) -> bool:
        return self._late_answers >= 2

    def ask(self, request: str) -> Reply:
        reused = self._process is not None
        reply, code = self._exchange(request)
        if not (reused and reply.fault is CaseOutcome.CRASHED):
            return reply
        # The program may have ended after its last answer, which is its right if it ended well.
        again, _ = self._exchange(request)
        if code == 0 or again.fault:
            return again
        return replace(reply, cause=f"{reply.cause}, but only after earlier cases: started afresh, it replies")

    def _exchange(self, request: str) -> tuple[Reply, int | None]:
        process = self._process = self._process or _Process(self._command)
        process.send(request.encode() + b"\n")
        line = self._await(process)
        if line is None:
            return Reply("", CaseOutcome.HUNG, f"no answer within {self._timeout:g} s", self.stop()[1]), None
        if not line:
            code, stderr = self.stop(GRACE)
            return Reply("", CaseOutcome.CRASHED, f"{_ending(code)} without an answer", stderr), code
        if len(line) >= LONGEST_LINE:
            return Reply("", CaseOutcome.GARBAGE, f"a line of over {LONGEST_LINE:,} bytes", self.stop()[1]), None
        stderr = process.stderr if process.input_open else self.stop(GRACE)[1]
        return Reply(line.decode("utf-8-sig", "replace").strip(), stderr=stderr), None

    def _await(self, process: _Process) -> bytes | None:
        if self.needs_end_of_input:
            process.close_input()
        if self._streams or self.needs_end_of_input:
            return process.receive(self._timeout)
        start = time.monotonic()
        line = process.receive(min(self._patience, self._timeout))
        if line is not None:
            self._streams = line.endswith(b"\n")
            return line
        process.close_input()
        if line := process.receive(self._timeout):
            self._late_answers += 1
            self._patience = 2 * (time.monotonic() - start)
        return line

    def stop(self, grace: float = 0.0) -> tuple[int | None, str]:
        process, self._process = self._process, None
        return process.stop(grace) if process else (None, "")


def _ending(code: int | None) -> str:
    if code is None:
        return "closed its output"
    if code >= 0:
        return f"exited with code {code}"
    return f"was killed by signal {-code} ({signal.strsignal(-code)})"
