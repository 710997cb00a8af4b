"""Systems in rational numbers alone: what the search and the certificate speak of."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactbisim.model.numbers import Matrix, matrix_from_text, matrix_text


@dataclass(frozen=True)
class Radii:
    """How far each entry may lie from the midpoint. The shapes are those of A, B and U."""

    A: Matrix
    B: Matrix
    U: Matrix


@dataclass(frozen=True)
class Enclosure:
    """The midpoint x⁺ = Ax + Bu, with one input a row of U. `radius` is None when the system is exactly that."""

    A: Matrix
    B: Matrix
    U: Matrix
    radius: Radii | None = None

    def to_record(self) -> dict[str, Any]:
        """The numbers of a certificate's "system"."""
        record: dict[str, Any] = {key: matrix_text(getattr(self, key)) for key in "ABU"}
        if self.radius:
            record["radius"] = {key: matrix_text(getattr(self.radius, key)) for key in "ABU"}
        return record

    @staticmethod
    def from_record(record: dict[str, Any]) -> "Enclosure":
        """Read the "system" of a certificate that the checker has accepted."""
        A, B, U = (matrix_from_text(record[key]) for key in "ABU")
        radius = Radii(*(matrix_from_text(record["radius"][key]) for key in "ABU")) if "radius" in record else None
        return Enclosure(A, B, U, radius)


@dataclass(frozen=True)
class Continuous:
    """ẋ = Ax + Bu, with the input held for the time dt ± dt_radius."""

    matrices: Enclosure
    dt: Fraction
    dt_radius: Fraction


@dataclass(frozen=True)
class Algebraic:
    """Each of A, B and U as coefficients of θ⁰, θ¹, …, where θ is a root of `polynomial` in `interval`."""

    polynomial: tuple[int, ...]
    interval: tuple[Fraction, Fraction]
    A: tuple[Matrix, ...]
    B: tuple[Matrix, ...]
    U: tuple[Matrix, ...]
