"""The one step that the checker leaves to others: from the system as it was given to the numbers of a certificate."""

from fractions import Fraction
from typing import Literal

from exactbisim.certificate.types import Certificate
from exactbisim.model.system import System, resolved

Subject = Literal["box", "continuous", "algebraic"]


def subject_of(certificate: Certificate) -> Subject:
    """What the checker's statement is about."""
    return "algebraic" if certificate.algebraic else "continuous" if certificate.continuous else "box"


def unchecked_step(subject: Subject, system: System) -> str:
    """A sentence that names what this step rests on. It is empty where the step only compares rationals."""
    values = resolved(system)
    if subject == "algebraic":
        return "That these algebraic numbers are the entries given rests on exact algebra outside the checker."
    if subject == "box" and values.dt is not None:
        return "That the box holds the sampled plant rests on the ball arithmetic of Arb, outside the checker."
    if values.rational and isinstance(values.dt, Fraction | None):
        return ""
    return "That its numbers enclose the entries given rests on interval arithmetic with Arb, outside the checker."
