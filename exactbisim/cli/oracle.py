"""`exactbisim oracle`: test another implementation of Algorithms 1 and 2."""

import contextlib
import signal
import threading
from collections.abc import Iterator

import click

from exactbisim.cli.common import Exit, Seconds, check_output, json_option, note, report
from exactbisim.cli.progress import counter
from exactbisim.errors import InputError
from exactbisim.files import write_atomically

EXITS = {"agrees": Exit.YES, "disagrees": Exit.NO, "undecided": Exit.UNDECIDED}


@click.group("oracle")
def command() -> None:
    """Test another implementation of Algorithms 1 and 2."""


@command.command()
@click.option("--seed", type=int, default=0, show_default=True, metavar="N", help="The same seed gives the same bytes.")
@click.option("--count", type=int, default=200, show_default=True, metavar="N", help="How many cases.")
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
def generate(seed: int, count: int, output: str | None) -> Exit:
    """Write cases with exact expected values, as JSON Lines."""
    from exactbisim.oracle import cases

    check_output(None if output == "-" else output)
    lines = []
    with counter(count, "case") as advance:
        for case in cases.generate(seed, count):
            lines.append(cases.case_line(case))
            advance(1)
    if output in (None, "-"):
        click.echo("".join(lines).encode(), nl=False)  # as bytes, so that Windows leaves the newlines alone
    else:
        write_atomically(str(output), "".join(lines))
        note(f"Wrote {output}")
    return Exit.YES


@command.command()
@click.argument("path", metavar="CASES")
@click.argument("program", metavar="-- COMMAND...", nargs=-1, required=True)
@click.option(
    "--timeout", type=Seconds(), default=10, show_default=True, metavar="S", help="For one answer; inf for no limit."
)
@click.option("--tolerance", default="1e-9", show_default=True, metavar="TOL", help="Relative error allowed in floats.")
@click.option("--allow-rounding", is_flag=True, help="Accept answers that differ only by rounding on a near tie.")
@click.option("--junit", metavar="FILE", help="Also write the results as JUnit XML.")
@json_option
def run(
    path: str,
    program: tuple[str, ...],
    timeout: float,
    tolerance: str,
    allow_rounding: bool,
    junit: str | None,
    as_json: bool,
) -> Exit:
    """Send each case to COMMAND, and judge its answers.

    \b
    COMMAND reads one line of JSON for each case from standard input:
      {"version": 1, "id": ..., "algorithm": 1, "exact": DATA, "float": DATA}
    DATA has A, B, U, T, T_imaginary and gamma, as "p/q" and as numbers.
    It writes one line for each, with values in either form:
      {"id": ..., "k": 2, "blocks": [[0], [1, 2]], "d_k": 0.75, "l_k": "1/16", "kappa": 4}
    For Algorithm 2 the request also has "z", and the answer "classes" in place of "blocks".
    {"id": ..., "skip": "why"} declines a case.
    """
    from exactbisim.oracle.cases import load_oracle_cases
    from exactbisim.oracle.report import Report
    from exactbisim.oracle.run import run_cases
    from exactbisim.readers.tolerance import read_tolerance

    if not timeout:
        raise InputError("--timeout is 0, in which no program can answer; inf sets no limit")
    allowed = read_tolerance(tolerance)
    cases = load_oracle_cases(path)
    check_output(junit, path, *program)
    with _interrupted_by_signals(), counter(len(cases), "case") as advance:
        result = Report(run_cases(cases, program, timeout, allowed, advance), allowed, allow_rounding)
    if junit is not None:
        write_atomically(junit, result.junit())
        note(f"Wrote {junit}")
    for words in result.run.notes:
        note(f"note: {words}")
    report(as_json, result.summary(), result.words())
    return EXITS[result.verdict]


@contextlib.contextmanager
def _interrupted_by_signals() -> Iterator[None]:
    """The program has a session of its own, so a signal that ended us outright would leave it running."""
    with contextlib.ExitStack() as stack:
        for name in ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ():
            if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
                stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        yield
