"""`verify`: prove or refute the user's own polyhedral classes."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exactbisim.api.check import load_bisimulation
from exactbisim.api.reports.verification import refutation_text, verification_text
from exactbisim.api.result import Result
from exactbisim.api.routes.tolerances import NO_FLOATS, plant_sets
from exactbisim.api.trust import qualified
from exactbisim.budget import Budget, OutOfTime, budget_of
from exactbisim.certificate.parse import parse
from exactbisim.certificate.polyhedra import Irregularity, Proof
from exactbisim.certificate.record import Record, accept
from exactbisim.certificate.types import Polyhedra
from exactbisim.certificate.write import bounds_record, envelope, polyhedra_claim
from exactbisim.errors import InputError, InvalidCertificate, Undecided
from exactbisim.machine.base import Machine
from exactbisim.model.enclosure.narrowing import around_values, box_around
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.entries import counted
from exactbisim.model.expressions.values import Value
from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.polyhedra import Hull, Union
from exactbisim.model.special_case import extreme_plants, outer_range
from exactbisim.model.system import resolved
from exactbisim.readers.partition import Partition, read_partition
from exactbisim.rigorous.algebra import quiet_floats
from exactbisim.search.convex.classes import MAX_STATES
from exactbisim.search.obstacles import Obstacle
from exactbisim.search.polyhedra.decide import decide, decide_sets, follow
from exactbisim.search.polyhedra.feasibility import Feasibility
from exactbisim.search.polyhedra.hull import facets
from exactbisim.search.polyhedra.refutation import Refutation
from exactbisim.search.polyhedra.uncertain import BoundedClasses, holds_throughout

BITS = 64


@dataclass(frozen=True, repr=False)
class Verification(Result):
    """What `verify` found: `verdict` is "holds", "refuted" or "undecided". `print` gives the report."""

    @cached_property
    def bisimulation(self) -> Machine | None:
        """The finite machine, if two or more classes hold."""
        return load_bisimulation(self) if self.certificate and self.summary["bisimulation"] else None

    def __str__(self) -> str:
        return verification_text(self.summary)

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
    For a rational system in discrete time, the verdict is "undecided" only if `timeout` seconds do not suffice. This
    needs the extra `verify` (z3).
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
    except Obstacle as error:
        return _result("undecided", given, {"cause": "limit", "message": f"{error}."})
    except InvalidCertificate as error:
        if error.rule == "limit":
            raise InputError(f"these classes are past a limit of the checker: {error.cause}") from None
        # As an InvalidCertificate this would exit with 1, and read as "refuted".
        raise RuntimeError(f"the checker rejected the proof that the search found: {error}") from error


def _settle(given: Partition, budget: Budget) -> Verification:
    budget.say("turning vertices into inequalities")
    classes = [tuple(facets(p, budget.tick) if isinstance(p, Hull) else p for p in union) for union in given.classes]
    values = resolved(given.system)
    if values.rational and values.dt is None:
        box = enclose(given.system)
        found = decide(box, classes, budget)
        if isinstance(found, Refutation):
            return _result("refuted", given, {"refutation": _refutation(found)})
        record = envelope(given.system, box, *polyhedra_claim(given.names, classes, found))
        budget.say("checking the certificate")
        return _holds(given, found, record, accept(record, budget.tick))
    return _settle_enclosed(given, classes, budget)


def _settle_enclosed(given: Partition, classes: list[Union], budget: Budget) -> Verification:
    """For a plant that is sampled, irrational or uncertain."""
    system, n = given.system, len(given.system.A)
    if n > MAX_STATES:
        raise InputError(f"system: it has {n} states, and for a sampled or uncertain one the limit is {MAX_STATES}")
    sets = decide_sets(solver := Feasibility(n, budget), classes, budget)
    if isinstance(sets, Refutation):
        return _result("refuted", given, {"refutation": _refutation(sets)})
    cause = "no one polyhedron was shown to hold the image of each, for all of the plant's enclosure"
    with quiet_floats():
        try:
            bounded = BoundedClasses(classes, n, budget)
            for plants in plant_sets(system, budget):
                if found := bounded.follow(plants.box, plants.parts, sets):
                    record = plants.record(system, Polyhedra(given.names, tuple(classes), found))
                    with suppress(InvalidCertificate):
                        statement = qualified(accept(record, budget.tick), parse(record), system)
                        return _holds(given, found, record, statement)
        except (Obstacle, Undecided, *NO_FLOATS) as error:
            cause = str(error) if isinstance(error, Obstacle | Undecided) else "the numbers span more than floats can"
    for named, values in extreme_plants(system):
        box = box_around(values, BITS, budget.tick)
        failed = follow(solver, box, classes, sets, budget)
        if isinstance(failed, Refutation) and holds_throughout(failed, box, classes):
            plant = {name: _value(value) for name, value in named.items()}
            details = _refutation(failed) | {"plant": plant, "exact_images": box.radius is None}
            return _result("refuted", given, {"refutation": details})
    raise Obstacle(f"{cause}. No plant that refutes the classes was found either")


def _value(value: Value) -> str | dict[str, str]:
    ends = outer_range(value)
    return bounds_record((ends.low, ends.high))


def _holds(given: Partition, found: Proof, record: Record, statement: str) -> Verification:
    details: dict[str, Any] = {
        "bisimulation": len(given.names) > 1,
        "regular": found.regular,
        "transitions": list(map(list, found.transitions)),
        "message": statement,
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
    inputs = [[middle for middle, _ in around_values(row, BITS, lambda: None)] for row in resolved(given.system).U]
    summary: dict[str, Any] = {"verdict": verdict, "name": given.system.name, "classes": len(given.names)}
    summary |= {"names": list(given.names), "inputs": matrix_text(inputs), **details}
    if verdict == "refuted":
        summary["message"] = refutation_text(summary)
    return Verification(verdict, summary | {"notes": list(given.notes)}, certificate)
