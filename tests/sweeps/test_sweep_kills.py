"""Real processes, stopped in every way."""

import json
import os
import signal
import sys
from fractions import Fraction

import psutil
import pytest

from exactbisim import System
from exactbisim.isolation import GREETING
from exactbisim.sweeps import worker
from exactbisim.sweeps.grid import Axis
from exactbisim.sweeps.plan import Plan

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")

PLAN = Plan(System("a", U=[0, 1], parameters={"a": 0}), (Axis("a", Fraction(0), Fraction(1), 5),))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_run_that_suffers_everything_ends_with_the_same_files(start, until, undisturbed, contents, tmp_path):
    killed = start(tmp_path, "--jobs", "2")
    until(lambda: killed.done() >= 5)
    killed.send_signal(signal.SIGSTOP)
    workers = killed.workers()
    assert [process.environ()["OPENBLAS_NUM_THREADS"] for process in workers] == ["1", "1"]

    second = start(tmp_path)
    assert second.finish() == 2
    assert "another sweep is running" in second.err

    killed.kill()
    killed.finish()
    until(lambda: all(map(has_ended, workers)))
    saved = killed.done()
    assert not (tmp_path / "results.csv").exists()

    interrupted = start(tmp_path, "--jobs", "1")
    until(lambda: interrupted.done() >= saved + 5)
    workers = interrupted.workers()
    os.killpg(interrupted.pid, signal.SIGINT)  # as a terminal sends Ctrl-C
    assert (interrupted.finish(), interrupted.out) == (130, "")
    assert "the same command goes on" in interrupted.err
    assert "Traceback" not in interrupted.err
    assert all(map(has_ended, workers))
    saved = interrupted.done()

    last = start(tmp_path, "--jobs", "2")
    until(lambda: last.done() > saved)
    last.workers()[0].kill()
    assert last.finish() == 0, last.err
    assert 0 < json.loads(last.out)["computed"] == last.total - saved
    assert contents(tmp_path) == undisturbed


def stand_in(monkeypatch, then):
    """A solver that says it is ready, waits for a task, and then does something else."""
    ready = f"import os, pickle, time; os.write(1, {GREETING} + pickle.dumps('ready')); os.read(0, 1); "
    monkeypatch.setattr(worker, "COMMAND", (sys.executable, "-c", ready + then))


def test_a_point_that_kills_each_worker_fails_alone(monkeypatch):
    one = worker.Worker()
    with monkeypatch.context() as patch:
        stand_in(patch, "os._exit(9)")
        result = one.solve(PLAN, (1,), 60).result
    assert result.verdict == "failed"
    assert "died 3 times" in result.note
    assert one.solve(PLAN, (1,), 60).result.verdict == "separated"
    one.close()


def test_a_library_that_is_loaded_late_finds_the_standard_streams_free(monkeypatch):
    program = """
import os
from exactbisim.sweeps import solver
def solve(*task, solve=solver.Answers.reply):
    assert os.path.samestat(os.fstat(0), os.stat(os.devnull)) and os.read(0, 1) == b""
    os.write(1, b"a banner")
    return solve(*task)
solver.Answers.reply = solve
solver.serve()
"""
    monkeypatch.setattr(worker, "COMMAND", (sys.executable, "-c", program))
    one = worker.Worker()
    assert one.solve(PLAN, (1,), 60).result.verdict == "separated"
    one.close()


def test_a_worker_that_ignores_the_clock_is_stopped(monkeypatch):
    stand_in(monkeypatch, "time.sleep(600)")
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0.0)
    result = worker.Worker().solve(PLAN, (1,), 0.01).result
    assert (result.verdict, result.timeout) == ("undecided", 0.01)


def test_workers_that_cannot_start_end_the_sweep_and_blame_no_point(cli, scalar, tmp_path, monkeypatch):
    monkeypatch.setattr(worker, "COMMAND", (sys.executable, "-c", "raise SystemExit(4)"))
    ran = cli("sweep", scalar, "--vary", "a=0:1:50", "-o", tmp_path / "out", "--jobs", "1")
    assert (ran.code, (tmp_path / "out/journal.jsonl").read_text()) == (70, "")
    assert "could not start" in ran.err
