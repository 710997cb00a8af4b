"""What a sweep is asked: everything that its answers depend on, but for the time allowed."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactbisim.api.certify import request_of
from exactbisim.errors import InputError
from exactbisim.model.entries import Entry, exact_number, gaussian_matrix
from exactbisim.model.expressions.parser import parse
from exactbisim.model.limits import quoted
from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.system import System, definition, with_values
from exactbisim.search.decide import Request
from exactbisim.sweep.grid import Axis, Point


@dataclass(frozen=True)
class Plan:
    """The options are kept as they were typed, since a `Request` cannot be pickled."""

    system: System
    axes: tuple[Axis, ...]
    method: str = "sharp"
    classes: str | None = None
    gamma: str | None = None
    transform: str | None = None

    @property
    def request(self) -> Request:
        return request_of(self.method, self.classes, self.gamma, self.transform)

    def system_at(self, point: Point) -> System:
        return with_values(self.system, {axis.name: axis.value(index) for axis, index in zip(self.axes, point)})

    def to_record(self) -> dict[str, Any]:
        """Equal for equal questions, however they were spelt. The file's values of what is varied play no part."""
        varied = {axis.name for axis in self.axes}
        system: dict[str, Any] = {"name": self.system.name} | definition(self.system)
        fixed = {name: value for name, value in system.pop("parameters", {}).items() if name not in varied}
        if "dt" in varied:
            system.pop("dt", None)
        T = None if self.transform is None else gaussian_matrix(self.transform, "transform")
        return {
            "system": system | {"parameters": fixed},
            "vary": [{"name": a.name, "from": text(a.first), "to": text(a.last), "count": a.count} for a in self.axes],
            "options": {
                "method": self.method,
                "classes": None if self.classes is None else text(exact_number(self.classes, "classes")),
                "gamma": None if self.gamma is None else text(exact_number(self.gamma, "gamma")),
                "transform": None if T is None else {"T": matrix_text(T[0]), "T_imaginary": matrix_text(T[1])},
            },
        }


def samples(axes: Sequence[Axis]) -> list[dict[str, Fraction]]:
    """A few points of the grid, at one of which to read a file that has no usable values of its own."""
    spread = ([axis.value(i) for i in sorted({0, axis.count // 3, axis.count // 2, axis.count - 1})] for axis in axes)
    return [{axis.name: value for axis, value in zip(axes, values)} for values in itertools.product(*spread)]


def with_dt_for_ts(axes: tuple[Axis, ...], system: System) -> tuple[Axis, ...]:
    """MATLAB's name for the sampling time means dt, unless the system has a Ts of its own."""
    if system.dt is None or "Ts" in system.parameters or any(axis.name == "dt" for axis in axes):
        return axes
    return tuple(replace(axis, name="dt") if axis.name == "Ts" else axis for axis in axes)


def _named(system: System) -> dict[str, Entry]:
    return ({} if system.dt is None else {"dt": system.dt}) | dict(system.parameters)


def _used(system: System, varied: set[str]) -> set[str]:
    """The names on which the system depends, once those in `varied` are plain numbers."""
    named, found = _named(system), set[str]()
    waiting = {entry for row in (*system.A, *system.B, *system.U) for entry in row if isinstance(entry, str)}
    waiting |= {"dt"} if system.time == "continuous" else set()
    while waiting:
        for name in parse(waiting.pop()).names - found:
            found.add(name)
            if name not in varied and isinstance(entry := named.get(name), str):
                waiting.add(entry)
    return found


def validate(plan: Plan) -> list[str]:
    """Refuse what would be wrong at every point, and return what the user should know about the rest."""
    system, T = plan.system, plan.request.transform
    if T and (T[0].nrows(), T[0].ncols()) != (n := len(system.A), n):
        raise InputError(f"transform: T is {T[0].nrows()}×{T[0].ncols()} but A is {n}×{n}")
    named, used, notes = _named(system), _used(system, {axis.name for axis in plan.axes}), []
    for name in (axis.name for axis in plan.axes):
        if name == "dt" and name not in used:
            raise InputError(
                '--vary dt: the system is in discrete time and no entry uses dt; say time = "continuous" '
                "(--time continuous) if A and B are to be sampled"
            )
        if name not in named:
            choices = ", ".join(sorted(named)[:40]) or "none: name its entries in a [parameters] table"
            raise InputError(f"--vary: the system has no parameter {quoted(name)}; it has {choices}")
        if name not in used:
            raise InputError(f"--vary: nothing in the system depends on {quoted(name)}, so all points would be alike")
        if isinstance(entry := named[name], str) and "+/-" in entry:
            notes.append(f"the grid's exact values replace {name} = {entry}, tolerance and all")
    return notes
