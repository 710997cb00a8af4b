"""Which machine a certificate has."""

from exactbisim.certificate.types import Bisimulation, Certificate, Polyhedra
from exactbisim.machine.base import Machine
from exactbisim.machine.cells import CellMachine
from exactbisim.machine.polyhedra import PolyhedralMachine


def machine_of(certificate: Certificate) -> Machine | None:
    """None if the claim has no classes."""
    claim = certificate.claim
    if isinstance(claim, Bisimulation):
        return CellMachine(certificate, claim)
    return PolyhedralMachine(certificate, claim) if isinstance(claim, Polyhedra) else None
