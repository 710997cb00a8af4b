"""`exactbisim check`."""

import sys
from collections.abc import Callable

import click

from exactbisim.api.check import checked
from exactbisim.api.reports.wording import sentences, wrapped
from exactbisim.cli.common import Exit, json_option, report
from exactbisim.cli.system_options import system_options
from exactbisim.errors import InvalidCertificate
from exactbisim.model.system import System
from exactbisim.stored import check, folder_of


def _checked(certificate: str, system: str | None, read: Callable[..., System]) -> tuple[str, str]:
    """The kind of claim, and the statement."""
    if folder := folder_of(certificate):
        from exactbisim.sweeps import manifest, plan

        return "sweep", check(
            folder, None if system is None else read(system, plan.samples(manifest.read(folder)[0].axes))
        )
    accepted, statement = checked(certificate, None if system is None else read(system))
    return accepted.claim.kind, statement


@click.command()
@click.argument("certificate", metavar="CERT|DIR", type=click.Path())
@click.option("--system", type=click.Path(), help="Also check that the certificate is about this system.")
@system_options
@json_option
def command(certificate: str, system: str | None, read: Callable[..., System], as_json: bool) -> Exit:
    """Check a certificate or a sweep's folder, and print the statement proved.

    Exit codes: 0 valid, 1 invalid, 2 unreadable or past the checker's limits.
    """
    is_terminal = sys.stdout.isatty()  # a script gets one line, the same as the stand-alone checker's
    try:
        kind, statement = _checked(certificate, system, read)
    except InvalidCertificate as error:
        summary = {"valid": False, "rule": error.rule, "place": error.place, "cause": error.cause}
        words = f"REJECTED by {error}"
        report(as_json, summary, wrapped(words, indent=2) if is_terminal else words)
        return Exit.BAD_INPUT if error.rule == "limit" else Exit.NO
    words = sentences(statement, "ACCEPTED. ") if is_terminal else f"ACCEPTED. {statement}"
    report(as_json, {"valid": True, "kind": kind, "statement": statement}, words)
    return Exit.YES
