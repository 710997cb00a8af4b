"""The system of a certificate: a midpoint (A, B, U) and, if it is a box, a radius for each entry."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from .algebra import Mat, dot, matrix
from .reading import count, fields, items, require, spend

Step = tuple[int, int]  # the inputs (u, v) of two words at one position; it stands for Bu − Bv


class Plant:
    def __init__(self, value: Any) -> None:
        system = fields(value, "system", "A B U", "name radius source")
        require(isinstance(system.get("name", ""), str), "format", "system.name", "expected a string")
        require(isinstance(system.get("source", {}), dict), "format", "system.source", "expected an object")
        self.n = len(items(system["A"], "system.A"))
        self.A = matrix(system["A"], "system.A", self.n, self.n)
        self.B = matrix(system["B"], "system.B", self.n)
        self.U = matrix(system["U"], "system.U", None, self.B.width)
        self.q, self.is_box = self.U.height, "radius" in system
        self.digits = self.U @ self.B.T  # row u is Bu
        given = fields(system["radius"], "system.radius", "A B U") if self.is_box else {}
        self.A_radius, self.B_radius, self.U_radius = (
            matrix(given[key], f"system.radius.{key}", like.height, like.width) if given else like * 0
            for key, like in (("A", self.A), ("B", self.B), ("U", self.U))
        )
        least = min(chain(*self.A_radius.rows, *self.B_radius.rows, *self.U_radius.rows))
        require(least >= 0, "radius", "system.radius", "a radius is negative")

    def error(self, inputs: Mat, radii: Mat) -> Mat:
        """Entrywise bounds on how far Bu is from its midpoint, for each row u of `inputs` ± `radii`."""
        return (abs(inputs) + radii) @ self.B_radius.T + radii @ abs(self.B).T

    def step(self, value: Any, place: str) -> Step:
        u, v = (count(letter, place, 0, self.q - 1) for letter in items(value, place, 2))
        return u, v

    def steps(self, value: Any, place: str) -> list[Step]:
        return [self.step(step, place) for step in items(value, place)]

    def difference(self, step: Step) -> Mat:
        return self.digits.row(step[0]) - self.digits.row(step[1])

    def difference_error(self, step: Step) -> Mat:
        u, v = step
        if u == v or not self.is_box:
            return Mat([[0] * self.n])
        return self.error(self.U.row(u) - self.U.row(v), self.U_radius.row(u) + self.U_radius.row(v))

    def total(self, steps: Sequence[Step]) -> Mat:
        """Σ Aⁱ(Bu_i − Bv_i) at the midpoint."""
        spend(len(steps) * self.n**2, len(steps) * self.A.bits + self.digits.bits, self.A.bits + 1000)
        total, scale, digits = [0] * self.n, 1, self.digits.rows
        for u, v in reversed(steps):
            spend(20 * self.n, scale.bit_length(), self.digits.bits)
            scale *= self.A.den
            total = [dot(row, total) + (a - b) * scale for row, a, b in zip(self.A.rows, digits[u], digits[v])]
        return Mat([total], self.digits.den * scale)

    def reached(self, steps: Sequence[Step]) -> list[int]:
        """The states that these differences can move, in any system of the box; every A keeps their span."""
        moved = [abs(self.difference(step)) + self.difference_error(step) for step in set(steps)]
        states = [i for i in range(self.n) if any(vector.rows[0][i] for vector in moved)]
        spend(10 * self.n**2)
        for j in states:  # the list grows as it is walked
            states += [i for i in range(self.n) if (self.A.rows[i][j] or self.A_radius.rows[i][j]) and i not in states]
        return sorted(states)
