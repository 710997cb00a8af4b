"""What the search on a large plant hands to the certificate. docs/certificate-v2.md has the rule for each."""

from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from exactbisim.model.enclosure.box import Enclosure
from exactbisim.search.witness import Step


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
