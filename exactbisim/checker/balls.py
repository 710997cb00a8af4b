"""Balls of matrices: a midpoint, and a radius for each entry. Each operation holds all its results (lemma `balls`)."""

from fractions import Fraction
from itertools import chain
from math import ceil, isqrt
from typing import Any

from .algebra import Mat, dot, matrix
from .reading import require, spend


class Ball:
    def __init__(self, mid: Mat, rad: Mat | None = None) -> None:
        self.mid, self.rad = mid, Mat([[0] * mid.width] * mid.height) if rad is None else rad

    @property
    def T(self) -> "Ball":
        return Ball(self.mid.T, self.rad.T)

    def __abs__(self) -> Mat:
        """The largest modulus of each entry."""
        return abs(self.mid) + self.rad if self.rad else abs(self.mid)

    def __mul__(self, factor: Fraction | int) -> "Ball":
        return Ball(self.mid * factor, abs(self.rad * factor))

    def __add__(self, other: "Ball") -> "Ball":
        return Ball(self.mid + other.mid, self.rad + other.rad)

    def __sub__(self, other: "Ball") -> "Ball":
        return Ball(self.mid - other.mid, self.rad + other.rad)

    def __matmul__(self, other: "Ball") -> "Ball":
        radius = abs(self.mid) @ other.rad if other.rad else None
        if self.rad:
            radius = self.rad @ abs(other) if radius is None else self.rad @ abs(other) + radius
        return Ball(self.mid @ other.mid, radius)

    def scaled(self, factor: "Ball") -> "Ball":
        """The product with a ball of one entry."""
        (mid,), (rad,) = factor.mid.entries(), factor.rad.entries()
        return Ball(self.mid * mid, self.rad * abs(mid) + abs(self) * rad)

    def part(self, rows: range | list[int], columns: range | list[int]) -> "Ball":
        return Ball(self.mid.part(rows, columns), self.rad.part(rows, columns))

    def rounded(self, bits: int) -> "Ball":
        """A ball round this one, with so many binary places. An exact entry that needs no more stays exact."""
        mid, rad = self.mid, self.rad
        spend(2 * mid.size, mid.bits + bits, mid.bits + rad.bits, mid.size)
        floors = [[divmod(x << bits, mid.den) for x in row] for row in mid.rows]
        radii = [[-(-(r << bits) // rad.den) + (f[1] > 0) for r, f in zip(*both)] for both in zip(rad.rows, floors)]
        return Ball(Mat([[f[0] for f in row] for row in floors], 1 << bits), Mat(radii, 1 << bits))

    def holds(self, other: "Ball") -> bool:
        return abs(other - Ball(self.mid)) <= self.rad


def read_ball(holder: dict[str, Any], key: str, place: str, height: int | None, width: int | None = None) -> Ball:
    """`holder[key]` ± `holder["radius"][key]`. The caller has checked the keys."""
    mid = matrix(holder[key], f"{place}.{key}", height, width)
    if "radius" not in holder:
        return Ball(mid)
    rad = matrix(holder["radius"][key], f"{place}.radius.{key}", mid.height, mid.width)
    require(min(chain(*rad.rows)) >= 0, "radius", f"{place}.radius", "a radius is negative")
    return Ball(mid, rad)


def pivots(ball: Ball) -> list[Fraction]:
    """No numbers, or n: then each symmetric member is positive definite, with a determinant of at least their product.

    The midpoint must be symmetric. It is scaled to a diagonal in [1/4, 1) and factored (lemma `pivots`).
    """
    mid, n = ball.mid, ball.mid.height
    shifts = [(mid.rows[i][i].bit_length() + 1) // 2 for i in range(n)]
    spread = (Mat.of([[Fraction(mid.den, 1 << shift) for shift in shifts]]) @ ball.rad.T).entries()
    for bits in (59, 239):
        factor: list[list[int]] = []
        for i, (row, shift) in enumerate(zip(mid.rows, shifts)):
            spend(i * i + 20 * i, bits, bits + mid.bits, n * n)
            scaled = [(x << 2 * bits) >> (shift + other) for x, other in zip(row[: i + 1], shifts)]
            start = next((j for j, x in enumerate(scaled) if x), i)  # the factor is 0 before it
            line: list[int] = []
            for j in range(start, i):
                line.append((scaled[j] - dot(line, factor[j][start:])) // factor[j][j])
            square = scaled[i] - dot(line, line) - ceil(spread[i] * 4**bits / 2**shift) - (n << bits)
            if square <= 0:
                break
            factor.append([0] * start + line + [isqrt(square)])
        else:
            return [Fraction((line[-1] << shift) ** 2, mid.den << 2 * bits) for line, shift in zip(factor, shifts)]
    return []
