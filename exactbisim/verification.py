"""`verify`: prove or refute the user's own polyhedral classes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from exactbisim.certificate.polyhedra import PolyhedralMachine, claim_and_proof
from exactbisim.certificate.record import accept, envelope
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.model.numbers import matrix_text
from exactbisim.readers.partition import Hull, Partition, read_partition
from exactbisim.search.budget import Budget, OutOfTime, budget_of
from exactbisim.search.polyhedra.decide import decide
from exactbisim.search.polyhedra.hull import facets
from exactbisim.search.polyhedra.refutation import Refutation

Verdict = Literal["holds", "refuted", "undecided"]


@dataclass(frozen=True)
class Verification:
    """What `verify` found. `summary` is what --json prints; `certificate` is set when the verdict is "holds"."""

    verdict: Verdict
    summary: dict[str, Any]
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def bisimulation(self) -> PolyhedralMachine | None:
        """The finite machine, if two or more classes hold."""
        return PolyhedralMachine(self.certificate) if self.certificate and self.summary["bisimulation"] else None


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
    return verify_within(budget_of(timeout), partition, floats)


def verify_within(budget: Budget, partition: str | os.PathLike[str] | Mapping[str, Any], floats: str) -> Verification:
    given = read_partition(partition, floats)
    try:
        return _settle(given, budget)
    except OutOfTime:
        return _result("undecided", given, {"reason": "the time ran out"})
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
    claim, proof = claim_and_proof(given.names, classes, found)
    record = envelope(given.system, given.enclosure, claim, proof)
    budget.say("checking the certificate")
    details = {
        "bisimulation": len(classes) > 1,
        "regular": claim.get("regular"),
        "transitions": [list(row) for row in claim["transitions"]],
        "statement": accept(record, budget.tick),
    }
    if "irregular" in proof:
        details["irregular"] = {"class": proof["irregular"]["class"], "point": list(proof["irregular"]["point"])}
    return _result("holds", given, details, record)


def _refutation(found: Refutation) -> dict[str, Any]:
    details = {"reason": found.reason, "classes": list(found.classes), "points": matrix_text(found.points)}
    if found.letter is None:
        return details
    return {**details, "input": found.letter, "images": matrix_text(found.images), "targets": list(found.targets)}


def _result(
    verdict: Verdict, given: Partition, details: dict[str, Any], certificate: dict[str, Any] | None = None
) -> Verification:
    common = {"classes": len(given.names), "names": list(given.names), "inputs": matrix_text(given.enclosure.U)}
    return Verification(verdict, {"verdict": verdict, **common, **details, "notes": list(given.notes)}, certificate)
