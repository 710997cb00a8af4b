"""`exactbisim sweep`."""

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

LOG_SECONDS = 10.0


@contextmanager
def _progress(total: int, unit: str, done: int) -> Iterator[Callable[[int], object]]:
    """A bar on a terminal. A batch job's log gets a line now and then."""
    last = time.monotonic()

    def log(count: int) -> None:
        nonlocal done, last
        done += count
        if time.monotonic() >= last + LOG_SECONDS:
            note(f"{done} of {total} points done" if unit == "point" else f"{done / total:.1%} of the volume done")
            last = time.monotonic()

    with counter(total, unit, done) as bar:
        yield bar if sys.stderr.isatty() else log


def _exit_code(summary: dict[str, Any]) -> Exit:
    counts = summary["verdicts"]
    if counts["failed"]:
        return Exit.INTERNAL
    if counts["invalid"] == sum(counts.values()):
        return Exit.BAD_INPUT
    return Exit.UNDECIDED if counts["undecided"] or summary["too_few_classes"] else Exit.YES


@click.command()
@click.argument("system", type=click.Path())
@click.option(
    "--vary",
    metavar="NAME[=LO:HI[:COUNT]]",
    multiple=True,
    required=True,
    help="A parameter or dt: every value from LO to HI, or in its tolerance; up to six times. With COUNT, a grid.",
)
@click.option("-o", "--output", metavar="DIR", type=click.Path(), required=True, help="A new folder, or this sweep's.")
@click.option("--resolution", metavar="R", help="Stop cutting an undecided part at this share.  [default: 0.01]")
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
    help="Give up on a part or a point after S seconds; inf for never. A later run with more time tries those again.",
)
@system_options
@json_option
def command(
    system: str,
    vary: tuple[str, ...],
    output: str,
    resolution: str | None,
    jobs: int | None,
    scheduler: str | None,
    timeout: float,
    read: "Callable[..., System]",
    as_json: bool,
    **options: Any,
) -> Exit:
    """Decide a system over ranges of its parameters, or over a grid.

    Writes a CSV, the certificates and a map to DIR. If it is stopped, the same command goes on from there. Exit codes:
    0 all is settled, whatever the verdicts; 3 some is undecided; 70 some failed.
    """
    from exactbisim.sweeps.grid import axes_of
    from exactbisim.sweeps.plan import Plan, fitted, samples, validate
    from exactbisim.sweeps.run import Watcher, run, solver
    from exactbisim.sweeps.summary import summary_text
    from exactbisim.sweeps.sweeping import resolution_of

    axes = axes_of(vary)
    model = read(system, samples(axes))
    plan = Plan(model, fitted(axes, model), **options)
    for words in validate(plan):
        note(f"note: {words}")
    finest = resolution_of(resolution, plan)
    with solver(jobs, scheduler, note) as solve:  # first, so that a wrong address leaves no folder behind
        results, summary = run(plan, output, finest, timeout, solve, Watcher(note, _progress))
    note("Wrote " + " and ".join(filter(None, (summary["csv"], summary["map"]))))
    report(as_json, summary, summary_text(plan, results, summary))
    return _exit_code(summary)
