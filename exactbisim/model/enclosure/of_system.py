"""A system into a box with rational corners, and the proof that a box holds a system."""

from dataclasses import replace
from typing import cast

from exactbisim.model.enclosure.box import Continuous, Enclosure
from exactbisim.model.enclosure.narrowing import around_values, box_around, box_holds, hold_values
from exactbisim.model.expressions.ranges import Tick
from exactbisim.model.expressions.values import Term
from exactbisim.model.numbers import Matrix
from exactbisim.model.resolution import Resolved
from exactbisim.model.system import System, resolved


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
    return _exactly(values) or box_around(values, bits, tick)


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


def _exactly(values: Resolved) -> Enclosure | None:
    if not values.rational or values.dt is not None:
        return None
    return Enclosure(cast(Matrix, values.A), cast(Matrix, values.B), cast(Matrix, values.U))


def _holds(enclosure: Enclosure, values: Resolved, tick: Tick) -> bool:
    if enclosure.radius is None and (exact := _exactly(values)):
        return exact == enclosure
    return box_holds(enclosure, values, tick)
