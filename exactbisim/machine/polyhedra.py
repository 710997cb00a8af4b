"""The machine of a claim `polyhedra`, whose classes and transitions the certificate lists."""

from exactbisim.budget import Budget
from exactbisim.certificate.types import Certificate, Polyhedra
from exactbisim.machine.base import Machine, Outside
from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import class_of


class PolyhedralMachine(Machine):
    """State i is the i-th class of the claim."""

    def __init__(self, certificate: Certificate, claim: Polyhedra) -> None:
        super().__init__(certificate)
        self._claim = claim

    @property
    def class_count(self) -> int:
        return len(self._claim.classes)

    def label(self, state: int) -> str:
        return self._claim.names[self._state(state)]

    def _locate(self, point: Vector, budget: Budget) -> int | None:
        return class_of(point, self._claim.classes)

    def _outside(self, point: Vector, budget: Budget) -> Outside:
        return Outside("it lies in none of the polyhedra")

    def _step(self, state: int, letter: int) -> int:
        return self._claim.transitions[state][letter]
