"""The claim `polyhedra`: writing it, and the machine that is read from it."""

from collections.abc import Sequence
from typing import Any

from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.polyhedra import Inequality, Union
from exactbisim.search.polyhedra.witness import Irregularity, Multipliers, Proof, Steps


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


def PolyhedralMachine(record: Any) -> Any:
    from exactbisim.api.check import machine_of

    return machine_of(record)
