"""`exactbisim sweep`."""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from exactbisim.cli.common import Exit, Seconds, json_option, note, report
from exactbisim.cli.progress import counter
from exactbisim.cli.system_options import system_options

if TYPE_CHECKING:
    from exactbisim.model.system import System
    from exactbisim.sweep.plan import Plan
    from exactbisim.sweep.run import Solve

LOG_SECONDS = 10.0


@contextmanager
def _solver(jobs: int | None, scheduler: str | None) -> "Iterator[Solve]":
    from exactbisim.sweep import cluster, local

    if scheduler is None:
        yield functools.partial(local.solve_locally, jobs or local.cores())
        return
    if jobs:
        note("note: --jobs is not used with --scheduler: the sweep takes every worker of the cluster")
    with cluster.connect(scheduler, note) as connected:
        yield connected.solve


@contextmanager
def _progress(total: int, done: int) -> Iterator[Callable[[int], object]]:
    """A bar on a terminal. A batch job's log gets a line now and then."""
    last = time.monotonic()

    def log(count: int) -> None:
        nonlocal done, last
        done += count
        if time.monotonic() >= last + LOG_SECONDS:
            note(f"{done} of {total} points done")
            last = time.monotonic()

    with counter(total, "point", done) as bar:
        yield bar if sys.stderr.isatty() else log


def _exit_code(summary: dict[str, Any]) -> Exit:
    counts = summary["verdicts"]
    if counts["failed"]:
        return Exit.INTERNAL
    if counts["invalid"] == summary["points"]:
        return Exit.BAD_INPUT
    return Exit.UNDECIDED if counts["undecided"] or summary["too_few_classes"] else Exit.YES


def _sweep(plan: "Plan", output: str, timeout: float, solve: "Solve", as_json: bool) -> Exit:
    from exactbisim.sweep import run, table
    from exactbisim.sweep.folder import opened
    from exactbisim.sweep.grid import size
    from exactbisim.sweep.summary import summary_of, summary_text

    with opened(output, plan, note) as folder:
        left, total = run.due(plan, folder, timeout), size(plan.axes)
        if len(folder):
            note(f"Going on in {output}: {total - len(left)} of {total} points are done")
        try:
            with _progress(total, total - len(left)) as advance:
                results = run.work(plan, folder, left, timeout, solve, advance)
        except (KeyboardInterrupt, Exception):
            note(f"{len(folder)} of {total} points are saved in {output}; the same command goes on from there")
            raise
        files = {"csv": str(folder.path / table.NAME), "map": None}
        if run.draw(plan, folder, results):
            files["map"] = str(folder.path / run.MAPS["png"])
        else:
            note("note: the map needs Matplotlib: pip install 'exactbisim[plot]', and repeat the command")
    note("Wrote " + " and ".join(filter(None, files.values())))
    summary = summary_of(plan, results) | {"computed": len(left)} | files
    report(as_json, summary, summary_text(plan, results, summary))
    return _exit_code(summary)


@click.command()
@click.argument("system", type=click.Path())
@click.option(
    "--vary",
    metavar="NAME=LO:HI:COUNT",
    multiple=True,
    required=True,
    help="COUNT evenly spaced values of a parameter or of dt, both ends included. Once or twice.",
)
@click.option("-o", "--output", metavar="DIR", type=click.Path(), required=True, help="A new folder, or this sweep's.")
@click.option("--jobs", metavar="N", type=click.IntRange(1, 1024), help="Use N processes.  [default: one a core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
@click.option("--method", type=click.Choice(["sharp", "paper"]), default="sharp", show_default=True)
@click.option("--classes", metavar="Z", help="As for certify, at every point; so too --method.")
@click.option("--gamma", metavar="G", help="As for certify.")
@click.option("--transform", metavar="T", help="As for certify.")
@click.option(
    "--timeout",
    metavar="S",
    type=Seconds(),
    default=10,
    show_default=True,
    help="Give up on a point after S seconds; inf for never. A later run with more time tries those points again.",
)
@system_options
@json_option
def command(
    system: str,
    vary: tuple[str, ...],
    output: str,
    jobs: int | None,
    scheduler: str | None,
    timeout: float,
    read: "Callable[..., System]",
    as_json: bool,
    **options: Any,
) -> Exit:
    """Decide a system over a grid of parameters.

    Writes a CSV, the certificates and a map to DIR. If it is stopped, the same command goes on from there. Exit codes:
    0 every point is settled, whatever its verdict; 3 some are undecided; 70 some failed.
    """
    from exactbisim.sweep.grid import axes_of
    from exactbisim.sweep.plan import Plan, samples, validate, with_dt_for_ts

    axes = axes_of(vary)
    model = read(system, samples(axes))
    plan = Plan(model, with_dt_for_ts(axes, model), **options)
    for words in validate(plan):
        note(f"note: {words}")
    with _solver(jobs, scheduler) as solve:  # first, so that a wrong address leaves no folder behind
        return _sweep(plan, output, timeout, solve, as_json)
