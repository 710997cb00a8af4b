"""The ball arithmetic of theories/Balls.v and theories/Exponential.v, with the same results, for finding hints."""

from dataclasses import dataclass

from flint import fmpq, fmpq_mat, fmpz_mat

from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_flint
from exactbisim.rigorous.algebra import absolute


def _rounded_down(matrix: fmpq_mat, places: int) -> fmpq_mat:
    numerators, denominator = matrix.numer_denom()
    floors = [(entry << places) // denominator for entry in numerators.entries()]
    return fmpq_mat(fmpz_mat(matrix.nrows(), matrix.ncols(), floors)) / 2**places


@dataclass(frozen=True)
class Ball:
    mid: fmpq_mat
    rad: fmpq_mat

    @staticmethod
    def point(mid: fmpq_mat) -> "Ball":
        return Ball(mid, mid * 0)

    @staticmethod
    def of(system: Enclosure, key: str) -> "Ball":
        """The ball of the system's A, B or U."""
        mid = to_flint(getattr(system, key))
        return Ball(mid, to_flint(getattr(system.radius, key))) if system.radius else Ball.point(mid)

    def magnitude(self) -> fmpq_mat:
        return absolute(self.mid) + self.rad

    def __add__(self, other: "Ball") -> "Ball":
        return Ball(self.mid + other.mid, self.rad + other.rad)

    def __matmul__(self, other: "Ball") -> "Ball":
        return Ball(self.mid * other.mid, absolute(self.mid) * other.rad + self.rad * other.magnitude())

    def scaled(self, factor: fmpq, radius: fmpq) -> "Ball":
        return Ball(self.mid * factor, self.rad * abs(factor) + self.magnitude() * radius)

    def radii_about(self, mid: fmpq_mat) -> fmpq_mat:
        return absolute(self.mid - mid) + self.rad

    def rounded(self, places: int) -> "Ball":
        mid = _rounded_down(self.mid, places)
        return Ball(mid, -_rounded_down(-self.radii_about(mid), places))

    def holds(self, other: "Ball") -> bool:
        return bool(min((self.rad - other.radii_about(self.mid)).entries()) >= 0)
