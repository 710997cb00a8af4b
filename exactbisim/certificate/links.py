"""The part of a certificate that shows pieces to meet: links, and the sets that they refer to."""

from dataclasses import dataclass
from typing import ClassVar

from exactbisim.model.numbers import Matrix, Vector
from exactbisim.rigorous.dynamics import Step


@dataclass(frozen=True)
class CoverPart:
    """Boxes (lower corner, then upper) that undoing `step` takes back into their cover."""

    step: Step
    boxes: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Cover:
    """A set that covers itself, and so lies in K − K."""

    basis: Matrix
    extent: tuple[int, ...]
    shift: int
    parts: tuple[CoverPart, ...]


@dataclass(frozen=True)
class Volume:
    """An invariant subspace on which a step of the plant keeps half of each volume."""

    basis: Matrix | None  # by rows; None for the whole space


@dataclass(frozen=True)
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
class StatedLink:
    """A proof that the pieces of the two inputs steps[0] meet. There is a subclass for each `rule`."""

    rule: ClassVar[str]
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class PeriodicLink(StatedLink):
    """The steps, with the last `period` of them repeated for ever, sum to 0."""

    rule = "periodic"
    period: int


@dataclass(frozen=True)
class DeterminantLink(StatedLink):
    """|det A| ≥ 1/2 on the states that the step moves."""

    rule = "determinant"


@dataclass(frozen=True)
class CyclicLink(StatedLink):
    """|det A| ≥ 1/2 on the smallest invariant subspace that holds the step, which has the dimension `degree`."""

    rule = "cyclic"
    degree: int


@dataclass(frozen=True)
class CoverLink(StatedLink):
    """The steps lead into `Connection.covers[cover]`."""

    rule = "cover"
    cover: int


@dataclass(frozen=True)
class VolumeLink(StatedLink):
    """The step lies in `Connection.volumes[volume]`."""

    rule = "volume"
    volume: int


@dataclass(frozen=True)
class FilterLink(StatedLink):
    """After these steps, `Connection.filters[filter]` takes over."""

    rule = "filter"
    filter: int


@dataclass(frozen=True)
class Connection:
    """Links that join up a set of inputs, and what they refer to."""

    links: tuple[StatedLink, ...]
    covers: tuple[Cover, ...]
    volumes: tuple[Volume, ...]
    filters: tuple[Filter, ...]
