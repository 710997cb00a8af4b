"""`exactbisim check`."""

from collections.abc import Callable

import click

from exactbisim.api.check import checked
from exactbisim.api.wording import sentences, wrapped
from exactbisim.cli.common import Exit, json_option, report
from exactbisim.cli.system_options import system_options
from exactbisim.errors import InvalidCertificate
from exactbisim.model.system import System


@click.command()
@click.argument("certificate", metavar="CERT", type=click.Path())
@click.option("--system", type=click.Path(), help="Also check that the certificate is about this system.")
@system_options
@json_option
def command(certificate: str, system: str | None, read: Callable[[str], System], as_json: bool) -> Exit:
    """Check a certificate, and print the statement proved.

    Exit codes: 0 valid, 1 invalid, 2 unreadable or past the checker's limits.
    """
    try:
        accepted, statement = checked(certificate, None if system is None else read(system))
    except InvalidCertificate as error:
        summary = {"valid": False, "rule": error.rule, "place": error.place, "cause": error.cause}
        report(as_json, summary, wrapped(f"REJECTED by {error}", indent=2))
        return Exit.BAD_INPUT if error.rule == "limit" else Exit.NO
    report(
        as_json,
        {"valid": True, "kind": accepted.claim.kind, "statement": statement},
        sentences(statement, "ACCEPTED. "),
    )
    return Exit.YES
