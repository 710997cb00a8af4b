"""Self-covering sets: unions of boxes, in a basis of the certificate's choosing, that lie in K − K."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from operator import add, itemgetter, sub
from typing import Any

from .algebra import Mat, matrix
from .plant import Plant, Step
from .reading import count, fields, integer, items, reject, require, spend

Blame = tuple[str, str]  # the rule and the place that a rejection names


def lines(low: Sequence[int], high: Sequence[int], held: int = 0) -> Iterator[tuple[int, ...]]:
    """The lines of unit cells, along the last axis, that make up a box. The caller holds `held` lines already."""
    number = prod(map(sub, high[:-1], low))
    spend(10 * number, sum(map(int.bit_length, low)) + 64 * len(low), 100, 12 * (number + held))
    return product(*map(range, low[:-1], high))


class Cover:
    """A set W in the span of the first `dimension` columns of `basis`. Building one checks the rule `cover`."""

    def __init__(self, plant: Plant, value: Any, place: str) -> None:
        given = fields(value, place, "basis extent shift parts")
        self.extent = [integer(x, f"{place}.extent") for x in items(given["extent"], f"{place}.extent")]
        require(min(self.extent) > 0, "cover", f"{place}.extent", "it is not positive")
        self.dimension = s = count(len(self.extent), f"{place}.extent", 1, plant.n)
        self.shift = count(given["shift"], f"{place}.shift", 0, 0 if plant.is_box else plant.n)
        basis = matrix(given["basis"], f"{place}.basis", plant.n, plant.n)
        inverse = basis.inverted()[1]
        if inverse is None:
            reject("cover", place, "the basis is singular")
        self.to_basis, spanning = inverse.T, basis.T.part(range(s), range(plant.n))
        back = self.inside(spanning @ plant.A.T @ self.to_basis, ("cover", place)).inverted()[1]
        if back is None:
            reject("cover", place, "A is singular on the subspace")
        self.plant, self.back, self.lift = plant, back, plant.A.T**self.shift @ self.to_basis
        self.drift = Mat([self.extent]) @ abs(spanning) @ plant.A_radius.T

        parts, boxes = [], []
        for index, entry in enumerate(items(given["parts"], f"{place}.parts")):
            at = f"{place}.parts[{index}]"
            part = fields(entry, at, "step boxes")
            corners = [[integer(x, at) for x in items(box, at, 2 * s)] for box in items(part["boxes"], at)]
            for box in corners:
                require(min(map(sub, box[s:], box)) > 0, "format", at, "a box is empty")
                spend(200 * prod(map(sub, box[s:-1], box)))  # before any box is drawn
                boxes.append(box)
            centres, halves = (Mat([list(map(op, box[s:], box)) for box in corners], 2) for op in (add, sub))
            parts.append((plant.step(part["step"], at), centres, halves, ("cover", at)))
        self.ends: dict[tuple[int, ...], list[int]] = {}  # of each line's maximal runs: start, end, start, end, ...
        mirrored = [[-x for x in box[s:] + box[:s]] for box in boxes]
        for box in sorted(boxes + mirrored, key=itemgetter(s - 1)):
            start, end, held = box[s - 1], box[-1], len(self.ends)
            for line in lines(box[:s], box[s:], held):
                ends = self.ends.setdefault(line, [])
                if ends and start <= ends[-1]:
                    ends[-1] = max(ends[-1], end)
                else:
                    ends += start, end
            spend(500 * (len(self.ends) - held))
        for step, centres, halves, blame in parts:
            self.require_within(*self.preimages(step, centres, halves, blame), blame)

    def inside(self, vectors: Mat, blame: Blame) -> Mat:
        """The coordinates of vectors that must lie in the subspace."""
        require(not any(any(row[self.dimension :]) for row in vectors.rows), *blame, "it leaves the subspace")
        return vectors.part(range(vectors.height), range(self.dimension))

    def preimages(self, step: Step, centres: Mat, halves: Mat, blame: Blame) -> tuple[Mat, Mat]:
        """For each box, one that holds, for each of its x and each system, a y with x = A^shift·(Bu − Bv) + Ay."""
        digit = self.inside(self.plant.difference(step) @ self.lift, blame)
        error = self.inside((self.plant.difference_error(step) + self.drift) @ abs(self.to_basis), blame)
        centres, halves = (centres - digit) @ self.back, (halves + error) @ abs(self.back)
        require(abs(centres) + halves <= Mat([self.extent]), *blame, "a preimage leaves the extent")
        return centres, halves

    def require_within(self, centres: Mat, halves: Mat, blame: Blame) -> None:
        lows, highs = centres - halves, centres + halves
        for index, (lower, upper) in enumerate(zip(lows.rows, highs.rows)):
            low = [x // lows.den for x in lower]
            high = [max(-(-x // highs.den), start + 1) for x, start in zip(upper, low)]  # a point still needs a cell
            for line in lines(low, high):
                ends = self.ends.get(line, ())
                position = bisect_right(ends, low[-1])
                if position % 2 == 0 or ends[position] < high[-1]:
                    reject(*blame, f"the preimage of box {index} is not in the set")

    def rule_landing(self, steps: list[Step], place: str) -> None:
        """The steps lead from 0 into W, so they go on for ever with the sum 0."""
        blame = "landing", place
        require(len(steps) >= self.shift, *blame, "there are fewer steps than the shift")
        centre = self.inside(self.plant.total(steps[: self.shift]) @ self.to_basis * -1, blame)
        box = centre, centre * 0
        for step in steps[self.shift :]:
            box = self.preimages(step, *box, blame)
        self.require_within(*box, blame)
