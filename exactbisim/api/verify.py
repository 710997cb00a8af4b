"""`verify`: prove or refute the user's own polyhedral classes."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exactbisim.api.check import load_bisimulation
from exactbisim.api.reports.wording import WIDTH, wrapped
from exactbisim.api.result import Result
from exactbisim.budget import Budget, OutOfTime, budget_of
from exactbisim.certificate.polyhedra import Irregularity
from exactbisim.certificate.record import accept
from exactbisim.certificate.write import envelope, polyhedra_claim
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.machine.base import Machine
from exactbisim.model.entries import counted
from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.polyhedra import Hull
from exactbisim.readers.partition import Partition, read_partition
from exactbisim.search.polyhedra.decide import decide
from exactbisim.search.polyhedra.hull import facets
from exactbisim.search.polyhedra.refutation import Refutation


@dataclass(frozen=True, repr=False)
class Verification(Result):
    """What `verify` found: `verdict` is "holds", "refuted" or "undecided". `print` gives the report."""

    @cached_property
    def bisimulation(self) -> Machine | None:
        """The finite machine, if two or more classes hold."""
        return load_bisimulation(self) if self.certificate and self.summary["bisimulation"] else None

    def __str__(self) -> str:
        return _report_text(self.summary)

    def __repr__(self) -> str:
        return f"<Verification {self.verdict}: {counted(self.summary['classes'], 'class', 'classes')}>"


def verify(
    partition: str | os.PathLike[str] | Mapping[str, Any],
    *,
    timeout: float | None = 60,
    floats: str = "shortest",
) -> Verification:
    """Decide whether unions of polyhedra are the classes of a finite uniform bisimulation.

    `partition` is the path of a partition file, or a mapping with its keys. One class alone is tested for invariance.
    The verdict is "undecided" only if `timeout` seconds do not suffice. This needs the extra `verify` (z3).
    `floats` is as for `System`.

    >>> classes = [{"inequalities": "0 < x < 1"}, {"inequalities": "1 < x < 2"}]
    >>> verify({"system": {"A": [["1/2"]], "U": [0, 1]}, "classes": classes}).summary["transitions"]
    [[0, 1], [0, 1]]
    """
    return verify_within(budget_of(timeout), read_partition(partition, floats))


def verify_within(budget: Budget, given: Partition) -> Verification:
    try:
        return _settle(given, budget)
    except OutOfTime:
        return _result("undecided", given, {"cause": "timeout", "message": "the time ran out. Raise --timeout."})
    except InvalidCertificate as error:
        if error.rule == "limit":
            raise InputError(f"these classes are past a limit of the checker: {error.cause}") from None
        # As an InvalidCertificate this would exit with 1, and read as "refuted".
        raise RuntimeError(f"the checker rejected the proof that the search found: {error}") from error


def _settle(given: Partition, budget: Budget) -> Verification:
    budget.say("turning vertices into inequalities")
    classes = [tuple(facets(p, budget.tick) if isinstance(p, Hull) else p for p in union) for union in given.classes]
    found = decide(given.enclosure, classes, budget)
    if isinstance(found, Refutation):
        return _result("refuted", given, {"refutation": _refutation(found)})
    record = envelope(given.system, given.enclosure, *polyhedra_claim(given.names, classes, found))
    budget.say("checking the certificate")
    details: dict[str, Any] = {
        "bisimulation": len(classes) > 1,
        "regular": found.regular,
        "transitions": list(map(list, found.transitions)),
        "message": accept(record, budget.tick),
    }
    if isinstance(found.regularity, Irregularity):
        details["irregular"] = {"class": found.regularity.index, "point": list(map(text, found.regularity.point))}
    return _result("holds", given, details, record)


def _refutation(found: Refutation) -> dict[str, Any]:
    details = {"reason": found.reason, "classes": list(found.classes), "points": matrix_text(found.points)}
    if found.letter is None:
        return details
    return {**details, "input": found.letter, "images": matrix_text(found.images), "targets": list(found.targets)}


def _result(
    verdict: str, given: Partition, details: dict[str, Any], certificate: dict[str, Any] | None = None
) -> Verification:
    summary: dict[str, Any] = {"verdict": verdict, "name": given.system.name, "classes": len(given.names)}
    summary |= {"names": list(given.names), "inputs": matrix_text(given.enclosure.U), **details}
    if verdict == "refuted":
        summary["message"] = _refutation_text(summary)
    return Verification(verdict, summary | {"notes": list(given.notes)}, certificate)


def _report_text(summary: Mapping[str, Any]) -> str:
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


def _refutation_text(summary: Mapping[str, Any]) -> str:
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
