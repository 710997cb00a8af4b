"""What `verify` found, as text for people."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from exactbisim.api.reports.wording import WIDTH, enclosed, wrapped
from exactbisim.model.numbers import approximate, from_text


def verification_text(summary: Mapping[str, Any]) -> str:
    lines = [wrapped(line, indent=2) for line in _findings(summary)]
    return "\n".join([*lines, *(_transition_table(summary) if summary.get("bisimulation") else ())])


def _findings(summary: Mapping[str, Any]) -> list[str]:
    names = summary["names"]
    if summary["verdict"] != "holds":
        return f"{summary['verdict']}: {summary['message']}".splitlines()
    if not summary["bisimulation"]:
        return [f"holds: {names[0]} is invariant. One class is no bisimulation, and none is claimed."]
    regularity = "It is regular: each class lies in the closure of its interior."
    if not summary["regular"]:
        point, name = _point(summary["irregular"]["point"]), names[summary["irregular"]["class"]]
        regularity = f"It is not regular: the point {point} of {name} is not in the closure of that class's interior."
    return [f"holds: the {len(names)} classes are a finite uniform bisimulation.", regularity]


def _transition_table(summary: Mapping[str, Any]) -> Iterator[str]:
    """A column for each input, in as many tables as it takes to fit."""

    def column(head: str, entries: Iterable[str]) -> list[str]:
        cells = [head, *entries]
        width = max(map(len, cells))
        return [cell.ljust(width) for cell in cells]

    names, first = summary["names"], column("class", summary["names"])
    tables = [first]
    for u, targets in zip(summary["inputs"], zip(*summary["transitions"])):
        cells = column(f"u = {_point(u)}", (names[target] for target in targets))
        if tables[-1] is not first and len(tables[-1][0]) + 2 + len(cells[0]) > WIDTH:
            tables.append(first)
        tables[-1] = [f"{line}  {cell}" for line, cell in zip(tables[-1], cells)]
    for table in tables:
        yield from ("", *map(str.rstrip, table))


def refutation_text(summary: Mapping[str, Any]) -> str:
    found, names = summary["refutation"], summary["names"]
    name = names[found["classes"][0]]
    if found["reason"] == "empty":
        return f"{name} is empty."
    if found["reason"] == "overlap":
        return f"the point {_point(found['points'][0])} lies in both {name} and {names[found['classes'][1]]}."
    where = "into two classes" if found["reason"] == "split" else "out of the classes"
    values = ", ".join(f"{key} = {enclosed(value)}" for key, value in found.get("plant", {}).items())
    opening = f"with {values}, " if values else ""
    lines = [f"{opening}the input u = {_point(summary['inputs'][found['input']])} sends points of {name} {where}."]
    for point, image, target in zip(found["points"], found["images"], found["targets"]):
        if not found.get("exact_images", True):
            image = [f"≈{approximate(from_text(x))}" for x in image]
        lines.append(f"  {_point(point)} goes to {_point(image)}, in {'no class' if target is None else names[target]}")
    return "\n".join(lines)


def _point(entries: Sequence[str]) -> str:
    return entries[0] if len(entries) == 1 else f"({', '.join(entries)})"
