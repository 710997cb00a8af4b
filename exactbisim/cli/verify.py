"""`exactbisim verify`: prove or refute the user's own polyhedral classes."""

from collections.abc import Sequence
from typing import Any

import click

from exactbisim.cli.common import Exit, check_output, json_option, note, report, timeout_option
from exactbisim.cli.progress import status_line
from exactbisim.files import write_atomically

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
    from exactbisim.certificate.record import dumps
    from exactbisim.search.budget import budget_of
    from exactbisim.verification import verify_within

    check_output(output, partition)
    with status_line() as show:
        result = verify_within(budget_of(timeout, show), partition, "shortest")
    for words in result.summary["notes"]:
        note(f"note: {words}")
    if output is not None and result.certificate:
        write_atomically(output, dumps(result.certificate))
        note(f"Wrote {output}")
    elif output is not None:
        note(f"There is no certificate, so nothing was written to {output}")
    report(as_json, result.summary, _words(result.summary))
    return EXITS[result.verdict]


def _words(summary: dict[str, Any]) -> str:
    if summary["verdict"] == "undecided":
        return f"undecided: {summary['reason']}. Raise --timeout."
    if summary["verdict"] == "refuted":
        return "refuted: " + _refutation(summary)
    names = summary["names"]
    if not summary["bisimulation"]:
        return f"holds: {names[0]} is invariant. One class is no bisimulation, and none is claimed."
    lines = [f"holds: the {len(names)} classes are a finite uniform bisimulation."]
    if summary["regular"]:
        lines.append("It is regular: each class lies in the closure of its interior.")
    else:
        point, name = _point(summary["irregular"]["point"]), names[summary["irregular"]["class"]]
        lines.append(f"It is not regular: the point {point} of {name} is not in the closure of that class's interior.")
    table = [["class", *(f"u = {_point(u)}" for u in summary["inputs"])]]
    table += [[name, *(names[target] for target in row)] for name, row in zip(names, summary["transitions"])]
    widths = [max(map(len, column)) for column in zip(*table)]
    return "\n".join([*lines, "", *("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)])


def _refutation(summary: dict[str, Any]) -> str:
    found, names = summary["refutation"], summary["names"]
    name = names[found["classes"][0]]
    if found["reason"] == "empty":
        return f"{name} is empty."
    if found["reason"] == "overlap":
        return f"the point {_point(found['points'][0])} lies in both {name} and {names[found['classes'][1]]}."
    where = "into two classes" if found["reason"] == "split" else "out of the classes"
    lines = [f"the input u = {_point(summary['inputs'][found['input']])} sends points of {name} {where}."]
    for point, image, target in zip(found["points"], found["images"], found["targets"]):
        lines.append(f"  {_point(point)} goes to {_point(image)}, in {'no class' if target is None else names[target]}")
    return "\n".join(lines)


def _point(entries: Sequence[str]) -> str:
    return entries[0] if len(entries) == 1 else f"({', '.join(entries)})"
