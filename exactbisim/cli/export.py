"""`exactbisim export`."""

import click

from exactbisim.cli.common import Exit, check_output, json_option, note, report
from exactbisim.errors import InputError
from exactbisim.exports.coq.document import name_note
from exactbisim.exports.exporting import source_of, written
from exactbisim.exports.source import Exported
from exactbisim.files import write_atomically
from exactbisim.stored import folder_of, folder_text

TARGETS = ("latex", "smt2", "coq", "dot", "graphml", "checker")


def _exported(certificate: str | None, target: str, standalone: bool) -> tuple[Exported, str | None]:
    """With the SHA-256 of what it was made from."""
    if folder := folder_of(certificate):
        text, sha256 = folder_text(folder, target, standalone)
        return Exported(text), sha256
    accepted = None if certificate is None else source_of(certificate)
    try:
        return written(accepted, target, standalone), accepted.sha256 if accepted else None
    except InputError as error:
        raise InputError(f"{certificate}: {error}") from None


@click.command()
@click.argument("certificate", metavar="[CERT]", required=False, type=click.Path())
@click.option("--to", "target", required=True, type=click.Choice(TARGETS), help="What to write.")
@click.option("-o", "--output", metavar="FILE", required=True, type=click.Path(), help="Or - for standard output.")
@click.option("--standalone", is_flag=True, help="With --to latex: a whole document, not a fragment to \\input.")
@json_option
def command(certificate: str | None, target: str, output: str, standalone: bool, as_json: bool) -> Exit:
    """Write a certificate for a paper, a solver or a graph tool.

    \b
    latex          the proposition, its proof and the transition table; also of a sweep's folder
    smt2           the claim of a bisimulation, for a solver to answer unsat
    coq            a theorem about the system, for coqc to check
    dot, graphml   the machine
    checker        the checker as one Python file for a referee; needs no CERT

    CERT is checked first. Exit codes: 0 written, 1 CERT is invalid, 2 bad input or past a limit.
    """
    if certificate is None and target != "checker":
        raise click.UsageError(f"--to {target} needs a certificate: CERT is missing.")
    if standalone and target != "latex":
        raise click.UsageError("--standalone belongs to --to latex.")
    if as_json and output == "-":
        raise click.UsageError("--json and -o - both want standard output: keep one.")
    check_output(None if output == "-" else output, *filter(None, [certificate]))
    result, sha256 = _exported(certificate, target, standalone)
    notes = list(result.notes)
    if target == "coq" and output != "-" and (advice := name_note(output)):
        notes.append(advice)
    for words in notes:
        note(f"note: {words}")
    if output == "-":
        click.echo(result.text.encode(), nl=False)  # as bytes, so that they are those of the file
        return Exit.YES
    write_atomically(output, result.text)
    is_fragment = target == "latex" and not standalone
    note(f"Wrote {output}. The BibTeX for what it cites is at its end." if is_fragment else f"Wrote {output}")
    if as_json:
        report(True, {"to": target, "output": output, "certificate_sha256": sha256, "notes": notes}, "")
    return Exit.YES
