"""What the search hands to the certificate: `Cells` for pieces that are apart, and a `Link` for two that meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget

Word = tuple[int, ...]  # indices into U, newest input first
Step = tuple[int, int]  # the inputs (u, v) of two words at one position; it stands for Bu − Bv
Pair = tuple[int, int]  # two inputs, or the numbers of two words, the smaller first
Blocks = list[list[Word]]


class Norm(Protocol):
    """A norm in which A contracts by `gamma`. Each method gives an upper bound, no less than the checker's."""

    @property
    def gamma(self) -> fmpq: ...

    def size(self, vectors: fmpq_mat) -> fmpq:
        """On ‖x‖ for each row x."""

    def size_within(self, bounds: fmpq_mat) -> fmpq:
        """On ‖x‖ for each x with |x| ≤ some row, entry by entry."""

    def support(self, direction: fmpq_mat) -> fmpq:
        """On c·x for ‖x‖ ≤ 1."""


@dataclass(frozen=True)
class Cut:
    """A direction that closes nodes of a tree, and how many terms of the hull's width along it are summed exactly."""

    direction: tuple[int, ...]
    terms: int


@dataclass(frozen=True)
class CutTrees:
    """The trees that keep blocks apart. An entry i ≥ 0 is cuts[i], and an entry −1 − i is branches[i].

    `pairs` has an entry for each two words of different blocks, and a branch has one for each step that may follow.
    """

    cuts: Sequence[Cut]
    branches: Sequence[Sequence[int]]
    pairs: Sequence[int]


@dataclass(frozen=True, eq=False)
class CoverSet:
    """A self-covering set: for each step, the boxes (lower corner, then upper) that it maps back into the set."""

    basis: fmpq_mat
    extent: tuple[int, ...]
    shift: int
    parts: dict[Step, list[list[int]]]


@dataclass(frozen=True, eq=False)
class FilterWitness:
    """A noise-shaping filter, with the names and shapes that it has in a certificate. `slack` is one row."""

    frame: fmpq_mat
    basis: fmpq_mat
    grid: list[list[fmpq]]
    steps: list[Step]
    taps: fmpq_mat
    inverse: fmpq_mat
    slack: fmpq_mat


@dataclass(frozen=True)
class Link:
    """A proof that the pieces of steps[0] meet. `number` is the period or the degree, where the rule has one."""

    rule: str
    steps: tuple[Step, ...]
    number: int = 0
    cover: CoverSet | None = None
    filter: FilterWitness | None = None


class ExactLinks(Protocol):
    """A search that knows the user's own entries. Its links hold for those, and not for the box or its midpoint."""

    def advance(self, effort: int, budget: Budget) -> list[Link]:
        """Go on for about so many microseconds, and return all links so far."""


@dataclass(frozen=True)
class Cells:
    """Classes made of the cells c(w) + S, with the proof that they are closed and disjoint."""

    norm: Norm
    depth: int
    radius: fmpq
    terms: int
    blocks: Blocks
    trees: CutTrees


class Obstacle(Exception):
    """A search that has ended without a witness. The message tells the user why."""


class TooWide(Obstacle):
    """The obstacle is the width of the box; a narrower one might be decided."""

    def __init__(self, cause: str, pairs: list[Step] | None = None) -> None:
        super().__init__(cause)
        self.pairs = pairs or []  # of inputs whose pieces are apart at the midpoint, but not by enough
