"""A real `dask scheduler` and two `dask worker` processes, on loopback only."""

import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from exactbisim.errors import InputError
from exactbisim.sweeps import cluster, versions

distributed = pytest.importorskip("distributed")
HOST = "127.0.0.1"


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server((HOST, 0))).getsockname()[1] for _ in range(count)]


@pytest.fixture
def dask(tmp_path):
    """Each process works in an empty folder of its own."""
    started = []

    def launch(http_port, *arguments):
        (home := tmp_path / f"node{len(started)}").mkdir()
        # Dask serves HTTP even with no dashboard, and on every interface unless it is told otherwise.
        local = ("--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:{http_port}")
        with open(home / "log", "wb") as log:
            command = [sys.executable, "-m", "dask", *map(str, arguments), *local]
            started.append(subprocess.Popen(command, cwd=home, stdout=log, stderr=log))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_files_of_a_local_run(
    dask, start, until, undisturbed, contents, tmp_path
):
    port, *ports = free_ports(6)
    address = f"tcp://{HOST}:{port}"
    scheduler = dask(ports.pop(), "scheduler", "--port", port)
    options = ("--no-nanny", "--local-directory", ".")
    workers = [
        dask(ports.pop(), "worker", address, "--worker-port", ports.pop(), "--nthreads", threads, *options)
        for threads in (1, 2)
    ]
    with distributed.Client(address, timeout=120) as client:
        client.wait_for_workers(2, timeout=120)
    for process in (scheduler, *workers):
        assert {link.laddr.ip for link in psutil.Process(process.pid).net_connections()} == {HOST}

    run = start(tmp_path / "out", "--scheduler", address)
    until(lambda: run.done() and psutil.Process(workers[0].pid).children())
    workers[0].kill()
    assert run.done() < run.total
    assert run.finish() == 0, run.err
    assert contents(run.folder) == undisturbed

    run = start(tmp_path / "cut", "--scheduler", address)
    until(run.done)
    scheduler.kill()
    assert run.finish() == 2
    assert "lost the Dask scheduler" in run.err
    assert "Traceback" not in run.err


@pytest.mark.parametrize("machine", ["scheduler", "worker"])
def test_another_version_of_dask_is_named_before_any_work_is_sent(cli, scalar, tmp_path, machine):
    local = {"host": HOST, "protocol": "tcp", "dashboard_address": f"{HOST}:0", "processes": False}
    nodes = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "local_directory": tmp_path,
        "worker_dashboard_address": f"{HOST}:0",
    }
    with distributed.LocalCluster(**local, **nodes) as running:
        report = distributed.versions.get_versions()
        report["packages"]["distributed"] = "2000.1.0"
        (running.scheduler if machine == "scheduler" else running.workers[0]).handlers["versions"] = lambda: report
        ran = cli(
            "sweep", scalar, "--vary", "a=0:1:3", "-o", tmp_path / "out", "--scheduler", running.scheduler_address
        )
        assert (ran.code, running.scheduler.n_tasks) == (2, 0)
    assert f"the {machine} at tcp://{HOST}" in ran.err
    assert f"has Dask 2000.1.0, but this machine has {distributed.__version__}" in ran.err


def test_another_minor_version_of_python_is_refused_but_not_another_patch():
    def report(python):
        return {"packages": {"python": python, "distributed": distributed.__version__}}

    versions.require_same_dask("a worker", report(f"3.{sys.version_info.minor}.99.final.0"))
    with pytest.raises(InputError, match=r"a worker has Python 3\.9, but"):
        versions.require_same_dask("a worker", report("3.9.1.final.0"))


def test_two_commits_with_one_version_number_are_told_apart(tmp_path, monkeypatch):
    (tmp_path / "sweep").mkdir()
    monkeypatch.setattr(versions, "__file__", str(tmp_path / "sweep" / "versions.py"))
    found = []
    for source in (b"x = 1\n", b"x = 1\r\n", b"x = 2\n"):
        (tmp_path / "sweep" / "plan.py").write_bytes(source)
        found.append(versions.exactbisim_version.__wrapped__())
    assert found[0] == found[1] != found[2]


def test_an_unreachable_scheduler_is_reported_and_leaves_no_folder(cli, scalar, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    address = f"tcp://{HOST}:{free_ports(1)[0]}"
    ran = cli("sweep", scalar, "--vary", "a=0:1:3", "-o", tmp_path / "out", "--scheduler", address)
    assert (ran.code, len(ran.err.splitlines())) == (2, 1)
    assert f"cannot reach a Dask scheduler at '{address}'" in ran.err
    assert not (tmp_path / "out").exists()


def test_without_dask_the_extra_is_named(cli, scalar, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    address = f"tcp://{HOST}:{free_ports(1)[0]}"
    ran = cli("sweep", scalar, "--vary", "a=0:1:3", "-o", tmp_path / "out", "--scheduler", address)
    assert ran.code == 2
    assert "exactbisim[cluster]" in ran.err


def test_a_worker_with_another_release_does_no_work():
    with pytest.raises(InputError, match=r"but this is 0\.0\.0"):
        cluster.solve_batch("0.0.0", b"", [(0,)], 1)


def test_the_task_can_be_opened_where_exactbisim_is_missing(monkeypatch):
    import cloudpickle

    sent = cloudpickle.dumps(cluster._task())
    monkeypatch.setitem(sys.modules, "exactbisim.sweeps.cluster", None)
    task = cloudpickle.loads(sent)  # a failure here would take a Dask worker down
    with pytest.raises(ImportError):
        task()
