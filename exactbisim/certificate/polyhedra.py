"""The claim `polyhedra`: writing it, and the machine that is read from it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from exactbisim.machine.base import Machine
from exactbisim.model.numbers import Vector, from_text, matrix_text, text
from exactbisim.readers.partition import Inequality, Union, class_of
from exactbisim.search.polyhedra.decide import Irregularity, Proof, Steps
from exactbisim.search.polyhedra.feasibility import Multipliers


def claim_and_proof(
    names: Sequence[str], classes: Sequence[Union], found: Proof
) -> tuple[dict[str, Any], dict[str, Any]]:
    claim: dict[str, Any] = {
        "kind": "polyhedra",
        "classes": [
            {"name": name, "polyhedra": [list(map(_inequality, member)) for member in union]}
            for name, union in zip(names, classes)
        ],
        "transitions": found.transitions,
    }
    proof: dict[str, Any] = {
        "points": list(map(matrix_text, found.points)),
        "disjoint": list(map(_multipliers, found.disjoint)),
        "images": [[list(map(_steps, members)) for members in row] for row in found.images],
    }
    if isinstance(found.regularity, Irregularity):
        claim["regular"] = False
        proof["irregular"] = {
            "class": found.regularity.index,
            "point": list(map(text, found.regularity.point)),
            "flat": list(map(_multipliers, found.regularity.flat)),
        }
    elif found.regularity is not None:
        claim["regular"] = True
        proof["regular"] = [list(map(_steps, members)) for members in found.regularity]
    return claim, proof


def _inequality(g: Inequality) -> dict[str, Any]:
    return {"a": list(map(text, g.a)), "relation": "<" if g.strict else "<=", "b": text(g.b)}


def _multipliers(terms: Multipliers) -> list[list[int | str]]:
    return [[index, text(weight)] for index, weight in terms]


def _steps(steps: Steps) -> list[Any]:
    return [step if isinstance(step, int) else _multipliers(step) for step in steps]


class PolyhedralMachine(Machine):
    """The classes and transitions of an accepted claim `polyhedra`. State i is `claim.classes[i]`."""

    def __init__(self, record: dict[str, Any]) -> None:
        super().__init__(record)
        self._given: list[dict[str, Any]] = record["claim"]["classes"]
        self._table: list[list[int]] = record["claim"]["transitions"]

    @cached_property
    def _unions(self) -> list[Union]:
        def read(g: dict[str, Any]) -> Inequality:
            return Inequality(tuple(map(from_text, g["a"])), from_text(g["b"]), g["relation"] == "<")

        return [tuple(tuple(map(read, member)) for member in given["polyhedra"]) for given in self._given]

    @property
    def class_count(self) -> int:
        return len(self._given)

    def label(self, state: int) -> str:
        name: str = self._given[self._state(state)]["name"]
        return name

    def _locate(self, point: Vector) -> int | None:
        return class_of(point, self._unions)

    def _step(self, state: int, letter: int) -> int:
        return self._table[state][letter]
