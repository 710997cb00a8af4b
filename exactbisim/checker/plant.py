"""A linear system: a midpoint (A, B, U) and, if it is a box, a radius for each entry."""

from collections.abc import Sequence
from typing import Any

from .algebra import Mat, dot
from .balls import Ball, read_ball
from .reading import count, fields, items, spend

Step = tuple[int, int]  # the inputs (u, v) of two words at one position; it stands for Bu − Bv


class Plant:
    """With `dt` the plant is in continuous time, and only the rules that say so may be given it."""

    def __init__(self, A: Ball, B: Ball, U: Ball, is_box: bool, dt: Ball | None = None) -> None:
        self.balls, self.is_box, self.dt = (A, B, U), is_box, dt
        self.A, self.B, self.U = A.mid, B.mid, U.mid
        self.A_radius, self.B_radius, self.U_radius = A.rad, B.rad, U.rad
        self.n, self.q = self.A.height, self.U.height
        self.digits = self.U @ self.B.T  # row u is Bu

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


def read_box(system: dict[str, Any], place: str) -> Plant:
    """The discrete-time A, B and U of an object whose keys the caller has checked."""
    if "radius" in system:
        fields(system["radius"], f"{place}.radius", "A B U")
    n = len(items(system["A"], f"{place}.A"))
    A, B = read_ball(system, "A", place, n, n), read_ball(system, "B", place, n)
    return Plant(A, B, read_ball(system, "U", place, None, B.mid.width), "radius" in system)
