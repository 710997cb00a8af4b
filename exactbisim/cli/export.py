"""`exactbisim export`."""

import click

from exactbisim.cli.common import Exit, check_output, json_option, report


@click.command()
@click.argument("certificate", metavar="[CERT]", required=False, type=click.Path())
@click.option("--to", "target", required=True, type=click.Choice(["checker"]), help="What to write.")
@click.option("-o", "--output", metavar="FILE", required=True, help="The file to write.")
@json_option
def command(certificate: str | None, target: str, output: str, as_json: bool) -> Exit:
    """Write the checker as one file, for a referee."""
    from exactbisim.certificate.checking import opened
    from exactbisim.export.checker import standalone_checker
    from exactbisim.files import write_atomically

    check_output(output, *filter(None, [certificate]))
    if certificate is not None:
        opened(certificate)
    write_atomically(output, standalone_checker())
    report(as_json, {"to": target, "output": output}, f"Wrote {output}")
    return Exit.YES
