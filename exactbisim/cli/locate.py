"""`exactbisim locate`."""

import re
from typing import Any

import click

from exactbisim.api.check import load_bisimulation
from exactbisim.api.reports.wording import listed, number, wrapped
from exactbisim.budget import budget_of
from exactbisim.cli.common import Exit, json_option, report, timeout_option
from exactbisim.cli.progress import counter
from exactbisim.errors import InputError, Undecided
from exactbisim.machine.base import Machine, why_outside
from exactbisim.model.entries import counted, exact_vector
from exactbisim.model.limits import quoted
from exactbisim.model.numbers import Vector, text


# Unknown options are let through because a point may begin with a minus sign.
@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("certificate", metavar="CERT", type=click.Path())
@click.argument("points", metavar="POINT...", nargs=-1, required=True)
@timeout_option("a point")
@json_option
def command(certificate: str, points: tuple[str, ...], timeout: float, as_json: bool) -> Exit:
    """Give the class of each point, or say why it is in none.

    A POINT is one argument, such as 1,0 or "[1/2 -0.3]". Exit codes: 0 every point is in a class, 1 some point is in
    none, 3 some point could not be decided.
    """
    for point in points:
        if re.match(r"--\w|-h$", point):
            raise click.NoSuchOption(point)
    vectors = [exact_vector(point, f"point {point!r}") for point in points]
    machine = load_bisimulation(certificate)
    found, lines = [], []
    with counter(len(points), "point") as advance:
        for given, vector in zip(points, vectors):
            try:
                entry, words = _place(machine, vector, timeout)
            except InputError as error:
                raise InputError(f"{quoted(given)}: {error}. Give each point as one argument, such as 1,0") from None
            found.append(entry)
            lines.append(words)
            advance(1)
    report(as_json, {"points": found}, "\n".join(lines))
    if not all(entry["decided"] for entry in found):
        return Exit.UNDECIDED
    return Exit.NO if any(entry["class"] is None for entry in found) else Exit.YES


def _place(machine: Machine, point: Vector, timeout: float) -> tuple[dict[str, Any], str]:
    """What is known of one point, for --json and for people."""
    entry: dict[str, Any] = {"point": list(map(text, point)), "class": None, "decided": True}
    shown, budget = f"({listed(list(map(number, point)), ', ', 8)})", budget_of(timeout)
    try:
        state = entry["class"] = machine.locate(point, timeout=timeout)
    except Undecided as error:
        return entry | {"decided": False}, wrapped(f"{shown}: {error}", indent=2)
    if state is not None:
        return entry, wrapped(f"{shown}: class {text(state)} ({machine.label(state)})", indent=2)
    outside = why_outside(machine, point, budget)
    words = f"{outside.reason[0].upper()}{outside.reason[1:]}."
    if outside.steps is not None:
        words += f" Whatever the inputs, it is in a class within {counted(outside.steps, 'step')}."
    entry |= {"reason": outside.reason, "enters_within": outside.steps}
    return entry, wrapped(f"{shown}: in no class", indent=2) + "\n" + wrapped(words, "  ")
