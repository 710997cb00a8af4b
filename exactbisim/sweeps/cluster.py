"""Solving points on a Dask cluster."""

import asyncio
import logging
import pickle
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.limits import quoted
from exactbisim.sweeps.grid import Point
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import WorkerReply, failed
from exactbisim.sweeps.versions import exactbisim_version, require_same_dask
from exactbisim.sweeps.worker import TRIES, Worker

CONNECT_SECONDS = 5
BATCH_SECONDS = 1.0
MAX_BATCH = 32

_this_thread = threading.local()


def solve_batch(version: str, plan: bytes, points: Sequence[Point], timeout: float) -> list[WorkerReply]:
    """The Dask task: answers for the first points. The rest go back, so that they do not queue behind a slow one."""
    if version != exactbisim_version():
        raise InputError(f"a worker has exactbisim {exactbisim_version()}, but this is {version}")
    if not hasattr(_this_thread, "worker"):
        _this_thread.worker = Worker()
    replies, opened, end = [], pickle.loads(plan), time.monotonic() + BATCH_SECONDS
    for point in points:
        replies.append(_this_thread.worker.solve(opened, point, timeout))
        if time.monotonic() > end:
            break
    return replies


def _task() -> Callable[..., object]:
    """A nested function travels by value. A task that named this module would crash each Dask worker that lacks it."""

    def exactbisim_sweep(*arguments):  # type: ignore[no-untyped-def]
        import importlib

        return importlib.import_module("exactbisim.sweeps.cluster").solve_batch(*arguments)

    return exactbisim_sweep


class Cluster:
    def __init__(self, client: Any, address: str, note: Callable[[str], None]) -> None:
        self._client, self._address, self._note = client, address, note
        self._threads: int | None = None
        self._asked = -BATCH_SECONDS
        self._known_workers: set[str] = set()

    def _lost(self) -> InputError:
        return InputError(f"--scheduler: lost the Dask scheduler at {self._address}, or it cancelled the work")

    def _ask_scheduler(self, question: str, **details: object) -> dict[str, Any]:
        return dict(self._client.sync(getattr(self._client.scheduler, question), callback_timeout=60, **details))

    def _admit(self, workers: set[str]) -> None:
        if new := sorted(workers - self._known_workers):
            reports = self._ask_scheduler("broadcast", msg={"op": "versions"}, workers=new, on_error="ignore")
            for worker, report in reports.items():
                require_same_dask(f"the worker at {worker}", report)
            self._known_workers.update(new)

    def _capacity(self) -> int:
        """Asked again and again, since workers come and go."""
        if time.monotonic() > self._asked + BATCH_SECONDS:
            cores = self._ask_scheduler("ncores")
            self._admit(set(cores))
            if not (threads := sum(cores.values())) and self._threads != 0:
                self._note(f"The scheduler at {self._address} has no workers; waiting for one.")
                self._note("A worker with another version of Dask than the scheduler's may fail to join, or leave.")
            self._threads, self._asked = threads, time.monotonic()
        return self._threads or 1

    def solve(self, plan: Plan, points: Sequence[Point], timeout: float) -> Generator[WorkerReply, None, None]:
        try:
            yield from self._solve(plan, points, timeout)
        except Exception as error:
            # Dask has no one exception for a scheduler that is gone: it depends on the call that first notices.
            if isinstance(error, OSError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def _solve(self, plan: Plan, points: Sequence[Point], timeout: float) -> Iterator[WorkerReply]:
        from distributed import wait

        waiting, deaths, version, packed = deque(points), Counter[Point](), exactbisim_version(), pickle.dumps(plan)
        running: dict[Any, list[Point]] = {}
        while waiting or running:
            threads = self._capacity()
            while waiting and len(running) < 3 * threads + 2:
                count = 1 if deaths[waiting[0]] else max(1, min(MAX_BATCH, len(waiting) // (8 * threads)))
                batch = [waiting.popleft() for _ in range(count)]
                running[self._client.submit(_task(), version, packed, batch, timeout, pure=False)] = batch
            with suppress(TimeoutError):
                wait(list(running), timeout=BATCH_SECONDS, return_when="FIRST_COMPLETED")
            # A finished task whose worker has since died is "lost", and Dask runs it again.
            for future in [future for future in running if future.status in ("finished", "error", "cancelled")]:
                batch = running.pop(future)
                if (replies := self._replies(future)) is None:
                    deaths.update(batch)
                    yield from (failed(p, "its Dask worker died again and again") for p in batch if deaths[p] >= TRIES)
                    waiting.extendleft(point for point in batch if deaths[point] < TRIES)
                else:
                    waiting.extendleft(batch[len(replies) :])
                    yield from replies

    def _replies(self, future: Any) -> list[WorkerReply] | None:
        """None if the task killed the workers that took it."""
        from distributed import KilledWorker

        try:
            return list(future.result())
        except KilledWorker:
            return None
        except Exception as error:
            if future.cancelled():
                raise self._lost() from None
            raise InputError(
                f"--scheduler: the cluster could not run the sweep: {_first_line(error)}. "
                f"Every worker needs exactbisim {exactbisim_version()}"
            ) from None


def _first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__


async def _versions_of_scheduler(address: str) -> Any:
    """Asked without a `Client`, which fails in obscure ways on a scheduler of another version."""
    from distributed import Security, rpc

    async with rpc(address, timeout=CONNECT_SECONDS, connection_args=Security().get_connection_args("client")) as peer:
        return await asyncio.wait_for(peer.versions(), 2 * CONNECT_SECONDS)


def _client(address: str) -> Any:
    from distributed import Client

    try:
        with suppress(TypeError):  # TLS whose keys come from a plug-in, which only a `Client` loads
            require_same_dask(f"the scheduler at {address}", asyncio.run(_versions_of_scheduler(address)))
        with warnings.catch_warnings(action="ignore"):  # Dask's table of versions; `Cluster` names those that matter
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False, name="exactbisim")
    except InputError:
        raise
    except Exception as error:
        cause = f"no answer within {CONNECT_SECONDS} s" if isinstance(error, OSError) else _first_line(error)
        raise InputError(f"--scheduler: cannot reach a Dask scheduler at {quoted(address)}: {cause}") from None


@contextmanager
def connect(address: str, note: Callable[[str], None]) -> Iterator[Cluster]:
    if not (address := address.strip()):  # Dask would take that as a wish for a new cluster
        raise InputError("--scheduler: the address is empty; expected one such as tcp://HOST:8786")
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'exactbisim[cluster]'") from None
    logging.disable()  # Dask's many loggers print tracebacks for what is reported here in a line
    try:
        client = _client(address)
        try:
            with client.as_current():
                yield Cluster(client, address, note)
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_SECONDS)
    finally:
        logging.disable(logging.NOTSET)
