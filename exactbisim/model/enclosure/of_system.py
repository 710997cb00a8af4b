"""A system into a box of discrete-time systems with rational corners, and the proof that a box holds a system."""

from collections.abc import Callable
from typing import cast

from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.expressions.terms import Term
from exactbisim.model.numbers import Matrix
from exactbisim.model.system import System, resolved


def has_tolerances(system: System) -> bool:
    """Whether a tolerance reaches the system, so that more bits cannot shrink its box to a point."""
    values = resolved(system)
    rows = (*values.A, *values.B, *values.U, (values.dt,))
    return any(isinstance(value, Term) and value.uncertain for row in rows for value in row)


def _exactly(system: System) -> Enclosure | None:
    values = resolved(system)
    if not values.rational or values.dt is not None:
        return None
    return Enclosure(cast(Matrix, values.A), cast(Matrix, values.B), cast(Matrix, values.U))


def enclose(system: System, bits: int = 64, tick: Callable[[], None] | None = None) -> Enclosure:
    """A box that holds the discrete-time system, each entry to about `bits` bits unless a tolerance is wider.

    `tick` is called regularly, and may raise to end the work. Raises `Undecided` if the hold cannot be bounded.
    """
    if exact := _exactly(system):
        return exact
    from exactbisim.model.enclosure.inexact import box_around

    return box_around(resolved(system), bits, tick or (lambda: None))


def contains(enclosure: Enclosure, system: System, tick: Callable[[], None] | None = None) -> bool:
    """True only if the box is proved to hold every system that `system` denotes, with the inputs in the same order."""
    if enclosure.radius is None and (exact := _exactly(system)):
        return exact == enclosure
    from exactbisim.model.enclosure.inexact import box_holds

    return box_holds(enclosure, resolved(system), tick or (lambda: None))
