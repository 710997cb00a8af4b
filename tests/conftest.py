"""Shared fixtures. Property tests are seeded, so that a run can be repeated."""

import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from exactbisim.cli.main import run

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs every outside program, so a skip there would hide a missing one."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def call(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Ran(code, *capsys.readouterr())

    return call


@dataclass
class SlowClock:
    """A machine on which one `step` of time passes whenever the clock is read."""

    step: float = 1.0
    readings: int = 0

    def monotonic(self):
        self.readings += 1
        return self.readings * self.step


@pytest.fixture
def slow_clock(monkeypatch):
    monkeypatch.setattr("exactbisim.budget.time", clock := SlowClock())
    return clock
