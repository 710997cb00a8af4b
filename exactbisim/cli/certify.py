"""`exactbisim certify`."""

from collections.abc import Callable

import click

from exactbisim.api.certify import decide, diameter_of, request_of, task_of
from exactbisim.api.reports.advice import advice_for
from exactbisim.api.reports.report import report_text
from exactbisim.api.reports.summary import summary_of
from exactbisim.budget import budget_of
from exactbisim.cli.common import Exit, check_output, json_option, report, timeout_option, write_certificate
from exactbisim.cli.progress import status_line
from exactbisim.cli.system_options import system_options
from exactbisim.cli.voice import ShellVoice
from exactbisim.model.system import System


@click.command()
@click.argument("system", type=click.Path())
@click.option("-o", "--output", metavar="CERT", type=click.Path(), help="Write the certificate here.")
@click.option(
    "--method",
    type=click.Choice(["sharp", "paper"]),
    default="sharp",
    show_default=True,
    help="The paper's is Fan and Tarraf's Algorithm 1 or 2.",
)
@click.option("--classes", metavar="Z", help="Ask for at least Z classes. With --method paper: Algorithm 2.")
@click.option("--diameter", metavar="D", help="Ask for enough classes that each is at most D wide in the 1-norm.")
@click.option("--gamma", metavar="G", help="The paper's ρ(A) + ε.")
@click.option("--transform", metavar="T", help='The paper\'s T, real or complex: "[1 1; 0 1]".')
@click.option("--unbounded", is_flag=True, help="For an unstable or marginal plant, look for unbounded classes.")
@click.option("--convex", is_flag=True, help="Make the classes polytopes, given by their inequalities.")
@timeout_option("the search and its check")
@system_options
@json_option
def command(
    system: str,
    output: str | None,
    method: str,
    classes: str | None,
    diameter: str | None,
    gamma: str | None,
    transform: str | None,
    unbounded: bool,
    convex: bool,
    timeout: float,
    read: Callable[[str], System],
    as_json: bool,
) -> Exit:
    """Decide a system, and write the certificate.

    SYSTEM is a .toml, .json, .mat, .npz, .m or .ifs file. Exit codes: 0 separated; 1 connected, unstable or marginal;
    3 undecided, or the classes are fewer or wider than was asked.
    """
    check_output(output, system)
    request, widest = request_of(method, classes, gamma, transform), diameter_of(diameter)
    task = task_of(read(system), request, widest, unbounded, convex)
    with status_line() as show:
        outcome = decide(task, budget := budget_of(timeout, show))
    write_certificate(output, outcome.record)
    words = ""
    if not as_json:
        with status_line() as budget.progress:
            advice = list(advice_for(task, outcome, ShellVoice(click.get_current_context()), budget))
        words = report_text(task, outcome, advice, system_notes=False)  # `read` has shown those
    report(as_json, summary_of(task, outcome), words)
    if outcome.is_decided and not outcome.classes:
        return Exit.NO
    return Exit.YES if outcome.fulfils(task) else Exit.UNDECIDED
