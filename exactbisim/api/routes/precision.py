"""The boxes that stand in for a system that is not rational."""

from collections.abc import Iterator
from itertools import chain

from exactbisim.budget import Budget
from exactbisim.model.algebraic.of_system import in_one_field
from exactbisim.model.enclosure.box import Continuous, Enclosure
from exactbisim.model.enclosure.of_system import enclose, enclose_continuous, has_tolerances
from exactbisim.model.exact import to_flint
from exactbisim.model.system import System
from exactbisim.rigorous.bounds import least_determinant

PRECISIONS = (64, 256, 1024)
SCALAR_PRECISIONS = (4096, 16384, 65536)  # one state with algebraic entries is decided by a narrow enough box


def _is_narrower(new: Enclosure, old: Enclosure) -> bool:
    """Whether more bits have halved some radius."""
    if new.radius is None or old.radius is None:
        return old.radius is not None
    rows = (pair for key in "ABU" for pair in zip(getattr(new.radius, key), getattr(old.radius, key)))
    return any(2 * x < y for pair in rows for x, y in zip(*pair))


def _has_rounding(box: Enclosure) -> bool:
    """Whether some radius is so small that it may come from rounding, and not from a tolerance."""
    radii = (x for key in "ABU" for row in getattr(box.radius, key, ()) for x in row)
    largest = max(abs(x) for matrix in (box.A, box.B, box.U) for row in matrix for x in row)
    return any(0 < radius * 2**40 < largest for radius in radii)


def _precisions(system: System, budget: Budget) -> Iterator[int]:
    yield from PRECISIONS
    if len(system.A) == 1 and in_one_field(system, budget.tick):
        yield from SCALAR_PRECISIONS


def _narrowing(system: System, budget: Budget) -> Iterator[tuple[int, Enclosure]]:
    last = None
    for bits in _precisions(system, budget):
        box = enclose(system, bits, budget.tick)
        if last and not _is_narrower(box, last):
            return
        yield bits, (last := box)
        if has_tolerances(system) and not _has_rounding(box):
            return


def enclosures(system: System, invertible: bool, budget: Budget) -> Iterator[tuple[int, Enclosure]]:
    """Ever narrower boxes, with their bits. With `invertible`, from the first in which det A ≠ 0, if there is one."""
    boxes, passed = _narrowing(system, budget), []
    for bits, box in boxes if invertible else ():
        if not box.radius or least_determinant(to_flint(box.A), to_flint(box.radius.A)):
            return chain([(bits, box)], boxes)
        passed.append((bits, box))
    return chain(passed, boxes)


def own_numbers(system: System, bits: int, budget: Budget) -> Enclosure | Continuous:
    """A box round the system's own A, B and U. A continuous plant is not sampled."""
    return (enclose_continuous if system.time == "continuous" else enclose)(system, bits, budget.tick)
