"""What a search finds and a certificate says, as frozen values.

docs/certificate.md gives each field its exact meaning. A `Certificate` is a system and one claim about it. Each claim
carries its proof.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from exactbisim.certificate.links import Link
from exactbisim.certificate.polyhedra import Proof
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.model.enclosure.box import Algebraic, Continuous, Enclosure, Part, as_one_part
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.numbers import Matrix
from exactbisim.model.polyhedra import Union
from exactbisim.model.system import System
from exactbisim.rigorous.dynamics import Step, Word

Block = Sequence[Word]
Bounds = tuple[Fraction, Fraction]  # lower and upper, equal where the value is exact


@dataclass(frozen=True)
class QuadraticNorm:
    """‖x‖² = xᵀPx, in which ‖Ax‖ ≤ gamma·‖x‖."""

    P: Matrix
    gamma: Fraction


@dataclass(frozen=True)
class L1Norm:
    """‖x‖ = ‖(T + i·T_imaginary)⁻¹x‖₁, in which ‖Ax‖ ≤ gamma·‖x‖."""

    T: Matrix
    T_imaginary: Matrix | None
    gamma: Fraction


Norm = QuadraticNorm | L1Norm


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


@dataclass(frozen=True)
class Decay:
    """√(xᵀPx) falls at least at this rate: by the factor 1 − rate in a step, or as exp(−rate·t)."""

    P: Matrix
    rate: Fraction


@dataclass(frozen=True)
class PaperValues:
    """The numbers of Fan and Tarraf's test d_k ≥ κ·l_k, and the steps of two words that attain d_k."""

    d_k: Bounds
    l_k: Bounds
    kappa: Bounds
    closest: tuple[Step, ...]


@dataclass(frozen=True)
class Ellipsoid:
    """The invariant set xᵀPx < radius², with P of `decay`. `floor` and `damping` serve to bound the disturbance."""

    decay: Decay
    radius: Fraction
    floor: Fraction
    damping: Fraction | None  # in continuous time


@dataclass(frozen=True)
class Reduction:
    """y = Cx follows the small `system`, to within `disturbance` in a step. W is nearly a right inverse of C.

    A class Y of the small system gives the class {x in the ellipsoid : Cx ∈ Y}; without an ellipsoid it is unbounded.
    """

    C: Matrix
    W: Matrix
    system: Enclosure
    disturbance: Fraction
    ellipsoid: Ellipsoid | None


@dataclass(frozen=True)
class Bisimulation:
    """The class of a block is the union of the open cells c(w) + {‖s‖ < radius}, over the words w of `depth` letters
    that begin in the block. Each of the `refinements` splits the classes by one more past input."""

    kind: ClassVar[str] = "bisimulation"
    norm: Norm
    depth: int
    radius: Fraction
    blocks: Sequence[Block]
    terms: int  # of the rule `closure`
    trees: CutTrees
    refinements: int = 0
    paper: PaperValues | None = None
    finest: tuple[Link, ...] | None = None  # they join up each block, so that none can be split
    reduction: Reduction | None = None  # with it, the cells are those of its small system

    @property
    def word_length(self) -> int:
        return len(self.blocks[0][0])

    @property
    def class_count(self) -> int:
        return int(len(self.blocks) ** (self.refinements + 1))


@dataclass(frozen=True)
class Connectedness:
    """A is stable, and the attractor is connected."""

    kind: ClassVar[str] = "connected"
    stability: Norm | Decay | tuple[Decay, ...]  # the last has one for each part
    links: tuple[Link, ...]


@dataclass(frozen=True)
class Polyhedra:
    """Unions of polyhedra are a bisimulation; or, if there is only one, an invariant set."""

    kind: ClassVar[str] = "polyhedra"
    names: tuple[str, ...]
    classes: tuple[Union, ...]
    proof: Proof

    @property
    def transitions(self) -> list[list[int]]:
        return self.proof.transitions

    @property
    def regular(self) -> bool | None:
        return self.proof.regular


Claim = Bisimulation | Connectedness | Polyhedra


@dataclass(frozen=True)
class Certificate:
    """`claim` is about the `continuous` or the `algebraic` system if there is one, and else about all of `box`."""

    name: str
    box: Enclosure | None  # in discrete time; a continuous plant may do without
    continuous: Continuous | None
    algebraic: Algebraic | None
    source: Mapping[str, Any] | None  # the keys of a system file, as the user gave them
    claim: Claim
    parts: tuple[Part, ...] = ()  # if there are any, the claim is only about the plants that lie in one

    @property
    def plant(self) -> Enclosure:
        """The plant's own A, B and U, in continuous time if it is `continuous`."""
        plant = self.continuous.matrices if self.continuous else self.box
        assert plant, "the checker accepts no certificate without a system"
        return plant

    @property
    def cell_system(self) -> Enclosure:
        """The discrete-time system in whose coordinates the classes are described: the reduced one, or the box."""
        reduction = self.claim.reduction if isinstance(self.claim, Bisimulation) else None
        system = reduction.system if reduction else self.box
        assert system, "only a claim `connected` can do without both"
        return system

    @property
    def is_one_plant(self) -> bool:
        """Whether any radii come only from rounding, and not from tolerances."""
        if self.source is not None:
            return not has_tolerances(self.system)
        return not self.plant.radius and not (self.continuous and self.continuous.dt_radius)

    @property
    def sampled_parts(self) -> tuple[Part, ...]:
        """Parts that hold the discrete-time system: the certificate's own, or else the box."""
        return self.parts if self.parts and not self.continuous else (as_one_part(self.cell_system),)

    @cached_property
    def system(self) -> System:
        """The system as its user gave it, if the certificate says so; else the midpoint of `plant`."""
        numbers: dict[str, Any] = {"A": self.plant.A, "B": self.plant.B, "U": self.plant.U}
        numbers |= {"time": "continuous", "dt": self.continuous.dt} if self.continuous else {}
        try:
            return System(**(numbers if self.source is None else self.source), name=self.name or None)
        except InputError as error:
            raise InvalidCertificate("source", "system.source", str(error)) from None
        except TypeError:
            raise InvalidCertificate("source", "system.source", "its keys are not those of a system") from None
