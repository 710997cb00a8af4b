"""What a certificate is about: a box of discrete-time systems, a continuous plant, or one algebraic system."""

from typing import Any

from .algebraic import rule_algebraic
from .balls import read_ball
from .hold import rule_hold
from .plant import Plant, read_box
from .reading import fields, reject, require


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


class System:
    """`plant` is the system as it was given, in continuous or discrete time. `box` holds its discrete-time form."""

    def __init__(self, value: Any) -> None:
        sampled = isinstance(value, dict) and "continuous" in value
        matrices = "U" if sampled and "A" not in value else "A B U"
        system = fields(value, "system", matrices, "name radius source " + ("continuous" if sampled else "algebraic"))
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

    @property
    def box(self) -> Plant:
        return self._box or reject("format", "system", "this proof needs the discrete-time A and B")

    def subject(self) -> str:
        if self.lifted:
            return "the system with algebraic entries in this certificate, at each root in its interval"
        if self.plant.dt:
            which = "every continuous plant in the box" if self.plant.is_box else "the continuous plant"
            return f"{which} in this certificate, sampled with a zero-order hold"
        return ("every system in the box" if self.plant.is_box else "the system") + " in this certificate"
