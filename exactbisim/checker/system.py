"""What a certificate is about: a box of discrete-time systems, a continuous plant, or one algebraic system."""

from typing import Any

from .algebra import matrix
from .algebraic import rule_algebraic
from .balls import Ball, read_ball
from .hold import rule_hold, side_by_side
from .plant import Plant, read_box
from .reading import count, fields, items, reject, require


def read_continuous(system: dict[str, Any]) -> Plant:
    place = "system.continuous"
    given = fields(system["continuous"], place, "A B dt", "radius")
    times: dict[str, Any] = {"dt": [[given["dt"]]]}
    if "radius" in given:
        times["radius"] = {"dt": [[fields(given["radius"], f"{place}.radius", "A B dt")["dt"]]]}
    dt, B = read_ball(times, "dt", place, 1, 1), read_ball(given, "B", place, None)
    require(not dt.mid <= dt.rad, "radius", f"{place}.dt", "it is not positive")
    A, U = read_ball(given, "A", place, B.mid.height, B.mid.height), read_ball(system, "U", "system", None, B.mid.width)
    return Plant(A, B, U, "radius" in given or bool(U.rad), dt)


def read_part(value: Any, place: str, plant: Plant) -> list[Ball]:
    """Its corners [A B], each with the radius. `cell` says how it was made, and no rule here depends on that."""
    part, shape = fields(value, place, "corners radius", "cell"), (plant.n, plant.n + plant.B.width)
    if "cell" in part:
        cell = fields(part["cell"], f"{place}.cell", "sides degrees order")
        sides = matrix(cell["sides"], f"{place}.cell.sides", None, 2)
        for number in [*items(cell["degrees"], f"{place}.cell.degrees", sides.height), cell["order"]]:
            count(number, f"{place}.cell")
    radius = matrix(part["radius"], f"{place}.radius", *shape)
    require(abs(radius) <= radius, "radius", f"{place}.radius", "a radius is negative")
    return [Ball(matrix(corner, f"{place}.corners", *shape), radius) for corner in items(part["corners"], place)]


class System:
    """`plant` is the system as it was given, in continuous or discrete time. `box` holds its discrete-time form.

    If there are `parts`, a claim is only about the members of `plant` that lie in the convex hull of one.
    """

    def __init__(self, value: Any) -> None:
        sampled = isinstance(value, dict) and "continuous" in value
        matrices = "U" if sampled and "A" not in value else "A B U"
        kinds = (
            "continuous parts" if sampled else "parts" if isinstance(value, dict) and "parts" in value else "algebraic"
        )
        system = fields(value, "system", matrices, f"name radius source {kinds}")
        require(isinstance(system.get("name", ""), str), "format", "system.name", "expected a string")
        require(isinstance(system.get("source", {}), dict), "format", "system.source", "expected an object")
        if "radius" in system:
            fields(system["radius"], "system.radius", matrices)
        self._box = read_box(system, "system") if "A" in system else None
        self.plant = read_continuous(system) if sampled else self.box
        if sampled and self._box:
            require(self.box.n == self.plant.n, "format", "system.A", "the plant has another number of states")
            A, B, _ = self.plant.balls
            rule_hold(A, B, self.plant.dt, self.box, "hold", "system")
        self.lifted = rule_algebraic(self.box, system["algebraic"]) if "algebraic" in system else None
        parts = items(system["parts"], "system.parts") if "parts" in system else []
        require(self.plant.is_box or not parts, "format", "system.parts", "only a box has parts")
        self.parts = [read_part(part, f"system.parts[{i}]", self.plant) for i, part in enumerate(parts)]

    @property
    def box(self) -> Plant:
        return self._box or reject("format", "system", "this proof needs the discrete-time A and B")

    def corners(self) -> list[Ball]:
        """Each discrete-time [A B] that a claim is about lies in the convex hull of these balls."""
        if self.parts and not self.plant.dt:
            return [corner for part in self.parts for corner in part]
        return [side_by_side(*self.box.balls[:2])]

    def subject(self) -> str:
        if self.lifted:
            return "the system with algebraic entries in this certificate, at each root in its interval"
        kind = "continuous plant" if self.plant.dt else "system"
        which = f"every {kind} in the box" if self.plant.is_box else f"the {kind}"
        within = " that lies in one of its parts" if self.parts else ""
        return f"{which} in this certificate{within}" + (", sampled with a zero-order hold" if self.plant.dt else "")

    def drift(self) -> str:
        """For classes that all the systems share, with their transitions (lemma `drift`)."""
        if not self.plant.is_box or self.lifted:
            return ""
        return " One set of classes serves all these systems, so the values may change from step to step."
