"""`exactbisim locate`."""

import re
from typing import Any

import click

from exactbisim.cli.common import Exit, json_option, report, timeout_option
from exactbisim.cli.progress import counter
from exactbisim.errors import InputError, Undecided


# Unknown options are let through because a point may begin with a minus sign.
@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("certificate", metavar="CERT", type=click.Path())
@click.argument("points", metavar="POINT...", nargs=-1, required=True)
@timeout_option("a point")
@json_option
def command(certificate: str, points: tuple[str, ...], timeout: float, as_json: bool) -> Exit:
    """Give the class of each point, or say that it is in none.

    A POINT is one argument, such as 1,0 or "[1/2 -0.3]". Exit codes: 0 every point is in a class, 1 some point is in
    none, 3 some point could not be decided.
    """
    from exactbisim.api.check import load_bisimulation
    from exactbisim.model.entries import exact_vector
    from exactbisim.model.numbers import text

    for point in points:
        if re.match(r"--\w|-h$", point):
            raise click.NoSuchOption(point)
    vectors = [exact_vector(point, f"point {point!r}") for point in points]
    machine = load_bisimulation(certificate)
    found: list[dict[str, Any]] = []
    lines = []
    with counter(len(points), "point") as advance:
        for given, vector in zip(points, vectors):
            entry: dict[str, Any] = {"point": list(map(text, vector)), "class": None, "decided": True}
            try:
                state = entry["class"] = machine.locate(vector, timeout=timeout)
                words = "in no class" if state is None else f"class {text(state)} ({machine.label(state)})"
            except Undecided as error:
                entry["decided"], words = False, str(error)
            except InputError as error:
                raise InputError(f"{given!r}: {error}. Give each point as one argument, such as 1,0") from None
            found.append(entry)
            lines.append(f"({', '.join(entry['point'])}): {words}")
            advance(1)
    report(as_json, {"points": found}, "\n".join(lines))
    if not all(entry["decided"] for entry in found):
        return Exit.UNDECIDED
    return Exit.NO if any(entry["class"] is None for entry in found) else Exit.YES
