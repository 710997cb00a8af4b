import os
import signal
import subprocess
import sys
import time

import pytest
from flint import fmpq_mat, fmpz

from exactbisim.budget import Budget, OutOfTime
from exactbisim.isolation import isolated
from exactbisim.rigorous.stability import exact_verdict


def sleep(seconds, budget):
    time.sleep(seconds)


def die(budget):
    os._exit(1)


def overspend(budget):
    budget.timed_out = True
    while True:
        budget.spend(3)


def factor_for_ever(path, budget):
    """FLINT keeps the interpreter's lock, so no other thread runs. The file is open while this process lives."""
    with open(path, "w") as alive:
        print(os.getpid(), file=alive, flush=True)
        fmpz((2**521 - 1) * (2**607 - 1)).factor()


@pytest.fixture
def importable(monkeypatch, request):
    """The other process finds a function by the name of its module."""
    monkeypatch.syspath_prepend(request.path.parent)
    return __import__(request.path.stem)


def test_work_that_ignores_the_clock_is_ended(importable):
    budget = Budget(0.2)
    with pytest.raises(OutOfTime):
        isolated(importable.sleep, (10**6,), budget)
    assert budget.timed_out


def test_a_process_that_dies_is_reported(importable):
    with pytest.raises(MemoryError):
        isolated(importable.die, (), Budget(None))


def test_the_other_process_spends_from_the_same_budget(importable):
    budget = Budget(None)
    with budget.at_most(10):
        isolated(importable.overspend, (), budget)
        pytest.fail("the block goes on past its limit")
    assert (budget.effort, budget.timed_out) == (12, True)


def test_exact_matrices_come_through_whatever_is_printed_at_the_start(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('one line', flush=True); print('and a half', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert isolated(exact_verdict, (fmpq_mat([[0, 1], [-1, 0]]), True), Budget(None)) == "marginal"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a process with its parent")
def test_the_other_process_ends_with_its_parent_even_inside_flint(tmp_path, request):
    import select

    os.mkfifo(path := tmp_path / "alive")
    program = f"import test_isolation as t; t.isolated(t.factor_for_ever, ({str(path)!r},), t.Budget(None))"
    parent = subprocess.Popen([sys.executable, "-c", program], cwd=request.path.parent)
    with open(path) as alive:
        child = int(alive.readline())
        parent.terminate()
        parent.wait()
        if not select.select([alive], [], [], 30)[0]:
            os.kill(child, signal.SIGKILL)
            pytest.fail("it outlives its parent")
