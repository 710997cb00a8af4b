"""A system into a box with rational corners, and the proof that a box holds a system."""

from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import replace
from typing import cast

from exactbisim.model.enclosure.box import Continuous, Enclosure, Part, Radii
from exactbisim.model.enclosure.narrowing import around_values, box_around, box_holds, hold_values
from exactbisim.model.enclosure.parts.coordinates import Coordinates
from exactbisim.model.enclosure.parts.corners import parts_hold
from exactbisim.model.expressions.ranges import Tick
from exactbisim.model.expressions.values import Term
from exactbisim.model.numbers import Matrix
from exactbisim.model.resolution import Resolved
from exactbisim.model.system import System, resolved

# Under tolerances a box takes about a second, and one route after another asks for it.
_last: ContextVar[tuple[Resolved, dict[int, Enclosure]] | None] = ContextVar("last boxes", default=None)


def has_tolerances(system: System) -> bool:
    """Whether a tolerance reaches the system, so that more bits cannot shrink its box to a point."""
    values = resolved(system)
    rows = () if values.rational else (*values.A, *values.B, *values.U)
    return any(isinstance(value, Term) and value.uncertain for row in (*rows, (values.dt,)) for value in row)


def enclose(system: System, bits: int = 64, tick: Tick = lambda: None) -> Enclosure:
    """A box that holds the discrete-time system, each entry to about `bits` bits unless a tolerance is wider.

    `tick` is called regularly, and may raise to end the work. Raises `Undecided` if the hold cannot be bounded.
    """
    values = resolved(system)
    if exact := _exactly(values):
        return exact
    if (last := _last.get()) is None or last[0] is not values:
        _last.set(last := (values, {}))
    if bits not in last[1]:
        last[1][bits] = box_around(values, bits, tick)
    return last[1][bits]


def enclose_continuous(system: System, bits: int = 64, tick: Tick = lambda: None) -> Continuous:
    """The own numbers of a continuous plant, before it is sampled. Rational ones stay exact."""
    values = resolved(system)
    if values.dt is None:
        raise ValueError("the system is in discrete time")
    unsampled = replace(values, dt=None)
    matrices = _exactly(unsampled) or box_around(unsampled, bits, tick)
    return Continuous(matrices, *around_values([values.dt], bits, tick)[0])


def contains(enclosure: Enclosure, system: System, tick: Tick = lambda: None) -> bool:
    """True only if the box is proved to hold every system that `system` denotes, with the inputs in the same order."""
    return _holds(enclosure, resolved(system), tick)


def contains_continuous(plant: Continuous, system: System, tick: Tick = lambda: None) -> bool:
    """As `contains`, for the numbers of a continuous plant. False for a system in discrete time."""
    values = resolved(system)
    if values.dt is None or not hold_values([(plant.dt, plant.dt_radius)], [values.dt], tick):
        return False
    return _holds(plant.matrices, replace(values, dt=None), tick)


def box_of(parts: Sequence[Part], inputs: Enclosure) -> Enclosure:
    """The least box round these parts, with the U of `inputs`."""
    n, middle, radius = len(inputs.A), [], []
    for i in range(n):
        ends = [
            [corner[i][j] + sign * part.radius[i][j] for part in parts for corner in part.corners for sign in (-1, 1)]
            for j in range(len(parts[0].radius[i]))
        ]
        middle.append([(max(values) + min(values)) / 2 for values in ends])
        radius.append([(max(values) - min(values)) / 2 for values in ends])
    (A, B), (A_radius, B_radius) = (zip(*((tuple(row[:n]), tuple(row[n:])) for row in M)) for M in (middle, radius))
    U_radius = inputs.radius.U if inputs.radius else tuple(tuple(0 * x for x in row) for row in inputs.U)
    return Enclosure(A, B, inputs.U, Radii(A_radius, B_radius, U_radius))


def contains_parts(box: Enclosure, parts: Sequence[Part], system: System, is_sampled: bool) -> bool:
    """True only if each plant of the system is proved to lie in one of the parts, and the box to hold it too.

    The parts are those of the discrete-time system if `is_sampled`, and else of the system's own A and B.
    """
    values = resolved(system)
    if (len(values.A), len(values.B[0]), len(values.U)) != (len(box.A), len(box.B[0]), len(box.U)):
        return False
    if not parts_hold(parts, Coordinates(values, values.dt if is_sampled else None, lambda: None)):
        return False
    if box.radius and box == box_of(parts, box):  # which saves a second bound on the hold
        inputs = [pair for rows in zip(box.U, box.radius.U) for pair in zip(*rows)]
        return hold_values(inputs, [value for row in values.U for value in row], lambda: None)
    return _holds(box, values if is_sampled else replace(values, dt=None), lambda: None)


def _exactly(values: Resolved) -> Enclosure | None:
    if not values.rational or values.dt is not None:
        return None
    return Enclosure(cast(Matrix, values.A), cast(Matrix, values.B), cast(Matrix, values.U))


def _holds(enclosure: Enclosure, values: Resolved, tick: Tick) -> bool:
    if enclosure.radius is None and (exact := _exactly(values)):
        return exact == enclosure
    return box_holds(enclosure, values, tick)
