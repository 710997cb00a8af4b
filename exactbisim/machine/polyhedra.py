"""The machine of a claim `polyhedra`, whose classes and transitions the certificate lists."""

import math
from fractions import Fraction
from functools import cached_property

from exactbisim.budget import Budget
from exactbisim.certificate.types import Certificate, Polyhedra
from exactbisim.machine.base import Machine, Outside
from exactbisim.machine.extent import Ends
from exactbisim.model.exact import identity, to_matrix
from exactbisim.model.numbers import Vector, round_up
from exactbisim.model.polyhedra import class_of, lies_in
from exactbisim.rigorous.simplex import Simplex, dot, point_in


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

    def _bounds(self, state: int, c: Vector) -> Ends:
        lows: list[Fraction | float] = []
        highs: list[Fraction | float] = []
        for member in self._claim.classes[state]:
            known = (point for point in self._claim.proof.points[state] if lies_in(point, [member]))
            if start := next(known, None) or point_in(member, len(c)):
                walk = Simplex(member, start)
                lowest, highest = walk.maximise([-x for x in c]), walk.maximise(c)
                lows.append(-math.inf if lowest is None else dot(c, lowest))
                highs.append(math.inf if highest is None else dot(c, highest))
        return min(lows), max(highs)

    @cached_property
    def diameter(self) -> Fraction | float:
        """The sum of a class's widths along the axes, from the boxes of the proof where it has them."""
        axes, boxes = to_matrix(identity(len(self._enclosure.A))), self._claim.proof.boxes
        widest: Fraction | float = Fraction(0)
        for state in range(self.class_count):
            if boxes:
                lowers, uppers = zip(*(box.lower for box in boxes[state])), zip(*(box.upper for box in boxes[state]))
                ends = list(zip(map(min, lowers), map(max, uppers)))
            else:
                ends = [self._bounds(state, axis) for axis in axes]
            widest = max(widest, sum(high - low for low, high in ends))
        return round_up(widest, 3) if isinstance(widest, Fraction) else widest
