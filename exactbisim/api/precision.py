"""The boxes that stand in for a system that is not rational, and what can be said without one."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import cast

from exactbisim.budget import Budget
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.exact import to_flint
from exactbisim.model.numbers import Matrix
from exactbisim.model.system import System, resolved
from exactbisim.search.stability import continuous_verdict
from exactbisim.search.touching.determinants import least_determinant

PRECISIONS = (64, 256, 1024)


def _is_narrower(new: Enclosure, old: Enclosure) -> bool:
    """Whether more bits have halved some radius."""
    if new.radius is None or old.radius is None:
        return old.radius is not None
    rows = (pair for key in "ABU" for pair in zip(getattr(new.radius, key), getattr(old.radius, key)))
    return any(2 * x < y for pair in rows for x, y in zip(*pair))


def _narrowing(system: System, budget: Budget) -> Iterator[Enclosure]:
    last = None
    for bits in PRECISIONS:
        box = enclose(system, bits, budget.tick)
        if last and not _is_narrower(box, last):
            return
        yield (last := box)


def enclosures(system: System, invertible: bool, budget: Budget) -> Iterator[Enclosure]:
    """Ever narrower boxes. With `invertible`, from the first in which det A ≠ 0, as refinement needs, if any."""
    boxes, passed = _narrowing(system, budget), []
    for box in boxes if invertible else ():
        if not box.radius or least_determinant(to_flint(box.A), to_flint(box.radius.A)):
            return chain([box], boxes)
        passed.append(box)
    return chain(passed, boxes)


def plant_verdict(system: System, budget: Budget) -> str | None:
    """A sampled plant's own eigenvalues, if A is rational, settle what no box round its hold can: an undamped mode."""
    plant = resolved(system)
    if plant.dt is None or not all(isinstance(x, Fraction) for row in plant.A for x in row):
        return None
    return continuous_verdict(to_flint(cast(Matrix, plant.A)), budget)
