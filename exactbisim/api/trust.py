"""The step that the checker leaves to others: from the system as it was given to the numbers of a certificate."""

from fractions import Fraction

from exactbisim.certificate.types import Certificate, Connectedness
from exactbisim.model.system import System, moves_with_dt, resolved

EVERY_SHORTER = ", at this sampling time and at every shorter one"  # the checker's words


def qualified(statement: str, certificate: Certificate, system: System) -> str:
    """The checker's statement, as far as it is true of this system, and what the step to the system rests on."""
    if not holds_when_faster(certificate, system):
        statement = statement.replace(EVERY_SHORTER, "")
    return f"{statement} {unchecked_step(certificate, system)}".rstrip()


def holds_when_faster(certificate: Certificate, system: System) -> bool:
    """Whether the system is connected at every shorter sampling time. The checker proves that for fixed A, B and U."""
    claim = certificate.claim
    if not certificate.continuous or not isinstance(claim, Connectedness):
        return False
    return all(link.volume for link in claim.links) and not moves_with_dt(system)


def unchecked_step(certificate: Certificate, system: System) -> str:
    """A sentence that names what this step rests on. It is empty where the step only compares rationals."""
    values = resolved(system)
    if certificate.algebraic:
        return "That these algebraic numbers are the entries given rests on exact algebra outside the checker."
    if certificate.parts:
        return "That the box and its parts hold the plant rests on the ball arithmetic of Arb, outside the checker."
    if not certificate.continuous and values.dt is not None:
        return "That the box holds the sampled plant rests on the ball arithmetic of Arb, outside the checker."
    if values.rational and isinstance(values.dt, Fraction | None):
        return ""
    return "That its numbers enclose the entries given rests on interval arithmetic with Arb, outside the checker."
