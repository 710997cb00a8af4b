"""What a search hands over: `Cells` for pieces that are apart, and a `Link` for two that meet."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from exactbisim.model.enclosure.box import Enclosure
from exactbisim.rigorous.algebra import Bounds
from exactbisim.rigorous.dynamics import Blocks, Step
from exactbisim.rigorous.norms import Norm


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


@dataclass(frozen=True)
class Cells:
    """Classes made of the cells c(w) + S, with the proof that they are closed and disjoint."""

    norm: Norm
    depth: int
    radius: fmpq
    terms: int
    blocks: Blocks
    trees: CutTrees


@dataclass(frozen=True, eq=False)
class DecayWitness:
    """Without input, ‖x‖ = √(xᵀPx) falls at least like exp(−rate·t), or by the factor 1 − rate in a step."""

    P: fmpq_mat
    rate: fmpq


@dataclass(frozen=True)
class EllipsoidWitness:
    """The invariant set xᵀPx < radius². P exceeds floor·diag(P), and a continuous Λ decays by I and `damping`."""

    decay: DecayWitness
    radius: fmpq
    floor: fmpq
    damping: fmpq | None


@dataclass(frozen=True, eq=False)
class ReductionWitness:
    """y = Cx follows the small discrete-time `system`, but for a term no longer than `disturbance`. CW ≈ I."""

    C: fmpq_mat
    W: fmpq_mat
    system: Enclosure
    disturbance: fmpq
    ellipsoid: EllipsoidWitness | None


@dataclass(frozen=True, eq=False)
class VolumeWitness:
    """Links of the rule `volume`, one for each step, on the span of an echelon `basis`; None is the whole space."""

    basis: fmpq_mat | None
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class PaperResult:
    """`is_first`: each smaller k is proved to fail. `is_best`: no other partition has a larger d_k."""

    cells: Cells
    d: Bounds
    l: Bounds
    kappa: Bounds
    closest: tuple[Step, ...]
    is_first: bool
    is_best: bool


@dataclass(frozen=True)
class Connected:
    norm: Norm
    links: list[Link]


@dataclass(frozen=True)
class Separated:
    """`links` proves the blocks finest, if it is there. `obstacle` is why Algorithm 2's refinement does not apply."""

    cells: Cells
    refinements: int
    links: list[Link] | None
    obstacle: str | None
    paper: PaperResult | None = None
    algorithm: int | None = None
