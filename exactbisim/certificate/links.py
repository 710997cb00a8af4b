"""The part of a certificate that shows pieces to meet: links, and the sets that they refer to."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactbisim.model.numbers import Matrix, Vector
from exactbisim.rigorous.dynamics import Step


@dataclass(frozen=True, eq=False)
class Cover:
    """A set that covers itself, and so lies in K − K.

    Each of the `parts` is a step, and the boxes (lower corner, then upper) that undoing it takes back into the set.
    """

    basis: Matrix
    extent: tuple[int, ...]
    shift: int
    parts: Sequence[tuple[Step, Sequence[Sequence[int]]]]


@dataclass(frozen=True, eq=False)
class Volume:
    """An invariant subspace on which a step of the plant keeps half of each volume."""

    basis: Matrix | None  # by rows, in echelon form; None for the whole space


@dataclass(frozen=True, eq=False)
class Filter:
    """A noise-shaping quantiser that never overloads: each cell of `grid` is rounded to its member of `steps`."""

    frame: Matrix
    basis: Matrix
    grid: tuple[Vector, ...]
    steps: tuple[Step, ...]
    taps: Matrix
    inverse: Matrix
    slack: Vector


@dataclass(frozen=True)
class Link:
    """A proof that the pieces of the two inputs steps[0] meet, by one of these rules:

    periodic      the steps, with the last `number` of them repeated for ever, sum to 0
    determinant   |det A| ≥ 1/2 on the states that the step moves
    cyclic        the same on the smallest invariant subspace that holds the step, which has `number` dimensions
    cover         the steps lead into `cover`
    volume        the step lies in `volume`
    filter        after these steps, `filter` takes over

    In a link read from a record, `number` is also where the record lists the cover, the volume or the filter.
    """

    rule: str
    steps: tuple[Step, ...]
    number: int = 0
    cover: Cover | None = None
    volume: Volume | None = None
    filter: Filter | None = None
