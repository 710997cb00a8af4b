"""`exactbisim plot`."""

import io
import os

import click

from exactbisim.cli.common import Exit, check_output, json_option, note, report, timeout_option
from exactbisim.errors import InputError
from exactbisim.figures.plotting import plot
from exactbisim.files import write_atomically

FORMATS = ("pdf", "svg", "png")


@click.command()
@click.argument("certificate", metavar="CERT", type=click.Path())
@click.option("-o", "--output", metavar="FILE", required=True, help="The file to write: .pdf, .svg or .png.")
@click.option(
    "--view",
    "views",
    metavar="VIEW",
    multiple=True,
    help="classes (the default), zoom, machine or distances. Several, with commas between, become panels.",
)
@click.option("--class", "number", metavar="N", help="The class to zoom on, and to box among the classes.")
@click.option("--states", metavar="I,J", help="One or two states to draw, counted from 1.  [default: 1,2]")
@click.option("--projection", metavar="C", help='Draw Cx instead, for one or two rows: "[1 0 1/2; 0 1 1/3]".')
@click.option("--title", metavar="TEXT", help='In place of the system\'s name; "" for none.')
@click.option("--xlabel", metavar="TEXT", help="A name for the horizontal axis of the classes.")
@click.option("--ylabel", metavar="TEXT", help="And for the vertical one.")
@click.option("--input-names", metavar="NAMES", help="A name for each row of U, with commas between: off,on.")
@click.option("--width", metavar="INCHES", type=float, help="[default: 3.5 for one view, 7.16 for more]")
@click.option(
    "--dpi", type=click.IntRange(50, 1200), default=600, show_default=True, help="Of a PNG, or of dense parts."
)
@timeout_option("the distances")
@json_option
def command(
    certificate: str,
    output: str,
    views: tuple[str, ...],
    number: str | None,
    states: str | None,
    projection: str | None,
    title: str | None,
    xlabel: str | None,
    ylabel: str | None,
    input_names: str | None,
    width: float | None,
    dpi: int,
    timeout: float,
    as_json: bool,
) -> Exit:
    """Check a certificate, and draw its classes, its machine or the paper's test."""
    check_output(output, certificate)
    kind = os.path.splitext(output)[1][1:].lower()
    if kind not in FORMATS:
        raise InputError(f"{output}: the name must end in .pdf, .svg or .png, which chooses the format")
    figure = plot(
        certificate,
        ",".join(views) if views else "classes",
        class_=number,
        states=states,
        projection=projection,
        title=title,
        xlabel=xlabel,
        ylabel=ylabel,
        input_names=input_names,
        width=width,
        timeout=timeout,
    )
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=dpi)
    write_atomically(output, stream.getvalue())
    for words in figure.notes:
        note(f"note: {words}")
    note(f"Wrote {output}")
    if as_json:
        report(True, {"output": output, "notes": list(figure.notes)}, "")
    return Exit.YES
