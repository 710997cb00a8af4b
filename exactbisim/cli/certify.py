"""`exactbisim certify`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from exactbisim.cli.common import Exit, check_output, json_option, report, timeout_option, write_certificate
from exactbisim.cli.progress import status_line
from exactbisim.cli.system_options import system_options

if TYPE_CHECKING:
    from exactbisim.model.system import System


@click.command()
@click.argument("system", type=click.Path())
@click.option("-o", "--output", metavar="CERT", type=click.Path(), help="Write the certificate here.")
@click.option("--method", type=click.Choice(["sharp", "paper"]), default="sharp", show_default=True)
@click.option("--classes", metavar="Z", help="Ask for at least Z classes. With --method paper: Algorithm 2.")
@click.option("--gamma", metavar="G", help="The paper's ρ(A) + ε.")
@click.option("--transform", metavar="T", help='The paper\'s T, real or complex: "[1 1; 0 1]".')
@click.option("--unbounded", is_flag=True, help="For an unstable or marginal plant, look for unbounded classes.")
@timeout_option("the search and its check")
@system_options
@json_option
def command(
    system: str,
    output: str | None,
    method: str,
    classes: str | None,
    gamma: str | None,
    transform: str | None,
    unbounded: bool,
    timeout: float,
    read: "Callable[[str], System]",
    as_json: bool,
) -> Exit:
    """Decide a system, and write the certificate.

    SYSTEM is a .toml, .json, .mat, .npz, .m or .ifs file. Exit codes: 0 separated; 1 connected, unstable or marginal;
    3 undecided, or fewer classes than were asked for.
    """
    from exactbisim.api.attempt import Attempt
    from exactbisim.api.certify import request_of
    from exactbisim.api.report import report_text
    from exactbisim.budget import budget_of

    check_output(output, system)
    request, model = request_of(method, classes, gamma, transform), read(system)
    with status_line() as show:
        result = Attempt(model, request, budget_of(timeout, show), unbounded).result()
    write_certificate(output, result.certificate)
    summary = result.summary
    unseen = [words for words in summary["notes"] if words not in model.notes]  # `read` has shown the others
    report(as_json, summary, report_text(summary | {"notes": unseen}))
    if result.verdict == "separated":
        return Exit.YES if summary["classes"] >= (request.classes or 0) else Exit.UNDECIDED
    return Exit.UNDECIDED if result.verdict == "undecided" else Exit.NO
