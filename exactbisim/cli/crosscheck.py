"""`exactbisim crosscheck`."""

import click

from exactbisim.cli.common import Exit, check_output, json_option, note, report, timeout_option, write_certificate
from exactbisim.cli.progress import status_line

EXITS = {"right": Exit.YES, "rounding": Exit.YES, "wrong": Exit.NO, "refuted": Exit.NO, "undecided": Exit.UNDECIDED}


@click.command()
@click.argument("claim", type=click.Path())
@click.option(
    "-o", "--output", metavar="CERT", type=click.Path(), help="Write the certificate here, if the classes hold."
)
@click.option("--tolerance", metavar="TOL", default="1e-9", show_default=True, help="Relative error allowed in values.")
@timeout_option("the comparison")
@json_option
def command(claim: str, output: str | None, tolerance: str, timeout: float, as_json: bool) -> Exit:
    """Hold another program's float results against the exact ones.

    CLAIM is a TOML or JSON file with the system, T, epsilon or gamma, and what the program returned. Exit codes:
    0 right, or off only by rounding; 1 wrong or refuted; 3 undecided.
    """
    from exactbisim.budget import budget_of
    from exactbisim.crosscheck.report import report_text, summary
    from exactbisim.crosscheck.run import crosscheck
    from exactbisim.readers.claim import read_claim
    from exactbisim.readers.document import located
    from exactbisim.readers.tolerance import MOST_FOR_CLAIMS, read_tolerance

    allowed, given = read_tolerance(tolerance, MOST_FOR_CLAIMS), read_claim(claim)
    check_output(output, claim, *given.sources)
    with status_line() as show, located(claim):
        findings = crosscheck(given, allowed, budget_of(timeout, show))
    for words in findings.notes:
        note(f"note: {words}")
    write_certificate(output, findings.judged.certificate)
    report(as_json, summary(findings), report_text(findings))
    return EXITS[findings.verdict]
