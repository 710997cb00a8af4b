"""Systems to sweep, and sweeps in processes of their own that a test can kill."""

import csv
import os
import subprocess
import sys
import time

import psutil
import pytest

from exactbisim.sweeps.answers import Answers
from exactbisim.sweeps.worker import Worker

SCALAR = 'name = "scalar"\nA = "a"\nU = [0, 1]\n[parameters]\na = 0.25\n'
PLANE = 'A = [["x", "-y"], ["y", "x"]]\nU = [[0, 0], [1, 0]]\n[parameters]\nx = 0\ny = 0\n'
# Away from the border between the verdicts, so that no point comes near a timeout.
GRID = ("--vary", "x=0:0.44:45", "--vary", "y=0:1:6", "--timeout", "inf")
# The sweep as a user runs it, less the second that a map takes.
PROGRAM = "import sys; sys.modules['matplotlib'] = None; from exactbisim.cli.main import main; main()"


@pytest.fixture
def scalar(tmp_path):
    (path := tmp_path / "scalar.toml").write_text(SCALAR)
    return path


@pytest.fixture
def no_map(monkeypatch):
    monkeypatch.setitem(sys.modules, "exactbisim.sweeps.picture", None)


@pytest.fixture
def solved(monkeypatch):
    """Solve in this process, which saves starting others. The list grows by each point solved."""
    points = []

    def solve(self, plan, point, timeout):
        points.append(point)
        return Answers(plan).reply(point, timeout)

    monkeypatch.setattr(Worker, "solve", solve)
    monkeypatch.setattr("exactbisim.sweeps.local.cores", lambda: 1)
    return points


@pytest.fixture
def sweep(cli, tmp_path, solved, no_map):
    """Sweep into `tmp_path / "out"`."""
    return lambda system, *more: cli("sweep", system, "-o", tmp_path / "out", *more)


@pytest.fixture
def rows(tmp_path):
    return lambda: list(csv.DictReader((tmp_path / "out/results.csv").read_text("utf-8").splitlines()))


@pytest.fixture(scope="session")
def contents():
    def read(folder):
        files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".exactbisim-lock")
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}

    return read


@pytest.fixture(scope="session")
def until():
    def wait(condition):
        end = time.monotonic() + 120  # only so that a fault fails and does not hang
        while not (found := condition()):
            assert time.monotonic() < end
            time.sleep(0.005)
        return found

    return wait


class PlaneSweep(subprocess.Popen):
    total = 45 * 6

    def __init__(self, system, folder, *more):
        self.folder = folder
        command = [sys.executable, "-c", PROGRAM, "sweep", system, *GRID, "-o", folder, "--json", *more]
        pipe, settings = subprocess.PIPE, os.environ | {"PYTHONUTF8": "1"}
        super().__init__(command, stdout=pipe, stderr=pipe, encoding="utf-8", env=settings, start_new_session=True)

    def done(self):
        journal = self.folder / "journal.jsonl"
        return journal.read_bytes().count(b"\n") if journal.exists() else 0

    def workers(self):
        return psutil.Process(self.pid).children()

    def finish(self):
        self.out, self.err = self.communicate(timeout=120)
        return self.returncode


@pytest.fixture(scope="session")
def start(tmp_path_factory):
    (system := tmp_path_factory.mktemp("plane") / "plane.toml").write_text(PLANE)
    started = []

    def begin(folder, *more):
        started.append(PlaneSweep(system, folder, *more))
        return started[-1]

    yield begin
    for process in started:
        process.kill()


@pytest.fixture(scope="session")
def undisturbed(start, contents, tmp_path_factory):
    """The files of a local run on one worker."""
    run = start(tmp_path_factory.mktemp("undisturbed"), "--jobs", "1")
    assert run.finish() == 0, run.err
    return contents(run.folder)
