"""`exactbisim verify`: prove or refute the user's own polyhedral classes."""

import click

from exactbisim.api.verify import verify_within
from exactbisim.budget import budget_of
from exactbisim.cli.common import Exit, check_output, json_option, note, report, timeout_option, write_certificate
from exactbisim.cli.progress import status_line
from exactbisim.readers.partition import read_partition

EXITS = {"holds": Exit.YES, "refuted": Exit.NO, "undecided": Exit.UNDECIDED}


@click.command()
@click.argument("partition", type=click.Path())
@click.option("-o", "--output", metavar="CERT", type=click.Path(), help="Write the certificate here, if they hold.")
@timeout_option("the search and its check")
@json_option
def command(partition: str, output: str | None, timeout: float, as_json: bool) -> Exit:
    """Prove or refute your own polyhedral classes.

    PARTITION is a TOML or JSON file with a system and its classes, each a union of polyhedra. One class alone is
    tested for invariance. Exit codes: 0 holds, 1 refuted, 3 undecided.
    """
    given = read_partition(partition)
    check_output(output, partition, *given.sources)
    with status_line() as show:
        result = verify_within(budget_of(timeout, show), given)
    for words in result.summary["notes"]:
        note(f"note: {words}")
    write_certificate(output, result.certificate)
    report(as_json, result.summary, str(result))
    return EXITS[result.verdict]
