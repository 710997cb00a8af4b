"""What a sweep is asked: everything that its answers depend on, but for the time allowed."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactbisim.api.certify import request_of
from exactbisim.errors import InputError
from exactbisim.model.entries import Entry, exact_number, gaussian_matrix
from exactbisim.model.expressions.parser import parse
from exactbisim.model.expressions.values import Term
from exactbisim.model.limits import quoted
from exactbisim.model.numbers import exponent, matrix_text, round_down, round_up, text
from exactbisim.model.special_case import outer_range, toleranced
from exactbisim.model.system import System, definition, scope_of, with_values
from exactbisim.search.decide import Request
from exactbisim.sweeps.grid import Axis, Point, exact_text


@dataclass(frozen=True)
class Plan:
    """The options are kept as they were typed, since a `Request` cannot be pickled."""

    system: System
    axes: tuple[Axis, ...]
    method: str = "sharp"
    classes: object = None
    gamma: object = None
    transform: object = None

    def __post_init__(self) -> None:
        if self.transform is not None and not isinstance(self.transform, str):  # an array could not be compared
            real, imaginary = gaussian_matrix(self.transform, "transform")
            rows = ([f"{text(x)}+({text(y)})*i" for x, y in zip(*both)] for both in zip(real, imaginary))
            object.__setattr__(self, "transform", "[" + "; ".join(map(", ".join, rows)) + "]")

    @property
    def request(self) -> Request:
        return request_of(self.method, self.classes, self.gamma, self.transform)

    @property
    def is_cover(self) -> bool:
        return not self.axes[0].count

    def system_with(self, values: Mapping[str, Entry]) -> System:
        return with_values(self.system, values)

    def system_at(self, point: Point) -> System:
        if self.is_cover:
            values = [f"{exact_text((low + high) / 2)} +/- {exact_text((high - low) / 2)}" for low, high in point]
            return self.system_with({axis.name: value for axis, value in zip(self.axes, values)})
        return self.system_with({axis.name: axis.value(index) for axis, index in zip(self.axes, point)})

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
            "vary": [
                {"name": a.name, "from": text(a.first), "to": text(a.last)} | ({"count": a.count} if a.count else {})
                for a in self.axes
            ],
            "options": {
                "method": self.method,
                "classes": None if self.classes is None else text(exact_number(self.classes, "classes")),
                "gamma": None if self.gamma is None else text(exact_number(self.gamma, "gamma")),
                "transform": None if T is None else {"T": matrix_text(T[0]), "T_imaginary": matrix_text(T[1])},
            },
        }


def samples(axes: Sequence[Axis]) -> list[dict[str, Fraction]]:
    """A few points, at one of which to read a file that has no usable values of its own."""
    grids = [axis if axis.count else replace(axis, count=7) for axis in axes if axis.count or axis.first < axis.last]
    spread = ([axis.value(i) for i in sorted({0, axis.count // 3, axis.count // 2, axis.count - 1})] for axis in grids)
    found = [{axis.name: value for axis, value in zip(grids, values)} for values in itertools.product(*spread)]
    return found[:: 1 + len(found) // 17] if grids else []


def fitted(axes: tuple[Axis, ...], system: System) -> tuple[Axis, ...]:
    """With the tolerances looked up. MATLAB's Ts means dt, unless the system has a Ts of its own."""
    if system.dt is not None and "Ts" not in system.parameters and all(axis.name != "dt" for axis in axes):
        axes = tuple(replace(axis, name="dt") if axis.name == "Ts" else axis for axis in axes)
    return tuple(axis if axis.count or axis.first < axis.last else _tolerance(axis.name, system) for axis in axes)


def _tolerance(name: str, system: System) -> Axis:
    value = scope_of(system).known.get(name)
    if value is None:
        raise _no_parameter(name, system)
    if not isinstance(value, Term) or not value.uncertain:
        raise InputError(f"--vary: the system gives {quoted(name)} no tolerance; give a range, as in {name}=LO:HI")
    ends = outer_range(value)
    digits = 6 + max(0, exponent(ends.magnitude) - exponent(ends.radius))
    return Axis(name, round_down(ends.low, digits), round_up(ends.high, digits), 0)


def _no_parameter(name: str, system: System) -> InputError:
    choices = ", ".join(sorted(_named(system))[:40]) or "none: name its entries in a [parameters] table"
    return InputError(f"--vary: the system has no parameter {quoted(name)}; it has {choices}")


def _named(system: System) -> dict[str, Entry]:
    return ({} if system.dt is None else {"dt": system.dt}) | dict(system.parameters)


def _used(system: System, varied: set[str]) -> set[str]:
    """The names on which the system depends, once those in `varied` are plain numbers."""
    named, found = _named(system), set[str]()
    waiting = {entry for row in (*system.A, *system.B, *system.U) for entry in row if isinstance(entry, str)}
    if system.parameters:  # at the file's values, a factor of a transfer function may have cancelled
        waiting |= {entry for key in ("numerator", "denominator") for entry in definition(system).get(key, ())}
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
    for axis in plan.axes:
        name = axis.name
        if name == "dt" and name not in used:
            raise InputError(
                '--vary dt: the system is in discrete time and no entry uses dt; say time = "continuous" '
                "(--time continuous) if A and B are to be sampled"
            )
        if name not in named:
            raise _no_parameter(name, system)
        if name not in used:
            raise InputError(f"--vary: nothing in the system depends on {quoted(name)}, so all points would be alike")
        if isinstance(entry := named[name], str) and name in toleranced(system) and axis != _tolerance(name, system):
            which = "the range replaces" if plan.is_cover else "the grid's exact values replace"
            notes.append(f"{which} {name} = {entry}, tolerance and all")
    return notes
