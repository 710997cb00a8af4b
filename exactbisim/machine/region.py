"""The classes before any refinement, in the plant's own coordinates."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_mat, ctx, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.norms import computable
from exactbisim.certificate.types import Bisimulation, Certificate
from exactbisim.machine.membership import Membership, Straddles
from exactbisim.model.exact import midpoint, to_flint, to_fmpq
from exactbisim.model.numbers import Vector
from exactbisim.rigorous.algebra import absolute, balls_of, dot, is_zero
from exactbisim.rigorous.dynamics import Dynamics, Word


@dataclass(frozen=True)
class PointBox:
    """The points within `error` of `centre`, entry by entry. Both are rows."""

    centre: fmpq_mat
    error: fmpq_mat

    @staticmethod
    def at(point: Vector) -> "PointBox":
        return PointBox(to_flint([point]), fmpq_mat(1, len(point)))

    @staticmethod
    def around(row: arb_mat) -> "PointBox":
        if not all(x.is_finite() for x in row.entries()):
            raise Straddles
        centre, error = zip(*((midpoint(x), midpoint(x.rad())) for x in row.entries()))
        return PointBox(fmpq_mat([centre]), fmpq_mat([error]))

    def balls(self) -> arb_mat:
        return balls_of(self.centre, self.error)


class Region:
    """The union of the cells; with a reduced model, the points x of its ellipsoid with Cx in that union."""

    def __init__(self, certificate: Certificate, claim: Bisimulation) -> None:
        self.certificate, self.claim = certificate, claim
        self.dynamics = Dynamics(certificate.cell_system)
        self.norm = computable(claim.norm)
        self.cells = Membership(self.dynamics, self.norm, claim.depth, to_fmpq(claim.radius))
        self.ellipsoid = claim.reduction.ellipsoid if claim.reduction else None
        self._Ct = to_flint(claim.reduction.C).transpose() if claim.reduction else None

    @cached_property
    def P(self) -> fmpq_mat:
        assert self.ellipsoid
        return to_flint(self.ellipsoid.decay.P)

    def reduced(self, box: PointBox) -> PointBox:
        """The box in the coordinates of the cells."""
        return box if self._Ct is None else PointBox(box.centre * self._Ct, box.error * absolute(self._Ct))

    def is_in_ellipsoid(self, box: PointBox) -> bool:
        """Also true if there is none. Raises Straddles if only part of the box may be."""
        if self.ellipsoid is None:
            return True
        level = to_fmpq(self.ellipsoid.radius) ** 2
        if is_zero(box.error):
            return bool(dot(box.centre * self.P, box.centre) < level)
        with ctx.workprec(self.cells.bits):
            excess = dot(box.balls() * self.P, box.balls()) - arb(level)
        if not (excess < 0 or excess >= 0):
            raise Straddles
        return bool(excess < 0)

    def word_of(self, box: PointBox, budget: Budget) -> Word | None:
        """The word of a cell that holds all of the box, or None if none of it is in the region; else Straddles."""
        y = self.reduced(box)
        word = self.cells.word_of(y.centre, y.error, budget)
        return word if word and self.is_in_ellipsoid(box) else None
