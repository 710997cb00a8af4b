"""Whether closed boxes cover a box."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

Sides: TypeAlias = Sequence[tuple[Fraction, Fraction]]  # of a box: for each axis its two ends, the lower first


def gap(whole: Sides, boxes: Sequence[Sides]) -> Sides | None:
    """A box within `whole` whose interior none of the boxes meets, or None if they cover it. Its sides must be long."""
    waiting = [(whole, boxes)]
    while waiting:
        region, near = waiting.pop()
        near = [box for box in near if all(max(a, c) < min(b, d) for (a, b), (c, d) in zip(region, box, strict=True))]
        if not near:
            return region
        inner = [[(i, end) for i, (a, b) in enumerate(region) for end in box[i] if a < end < b] for box in near]
        if all(inner):  # else one of them holds the region
            axis, at = sorted(cuts := [cut for ends in inner for cut in ends])[len(cuts) // 2]
            for side in ((at, region[axis][1]), (region[axis][0], at)):
                waiting.append(([*region[:axis], side, *region[axis + 1 :]], near))
    return None
