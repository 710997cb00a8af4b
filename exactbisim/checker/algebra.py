"""Rational matrices as integers over one denominator. A vector is a matrix with one row."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, compress, cycle
from math import isqrt, lcm
from operator import mul
from typing import Any

from .reading import items, rational, spend

ROOT_BITS = 128


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    total: int = sum(map(mul, left, right))
    return total


def common_multiple(numbers: set[int]) -> int:
    multiple = 1
    for number in numbers:
        spend(4, multiple.bit_length(), number.bit_length())
        multiple = lcm(multiple, number)
    return multiple


def root_above(square: int) -> int:
    """The ceiling of √square · 2^ROOT_BITS."""
    spend(4, square.bit_length(), square.bit_length())
    return isqrt((square << 2 * ROOT_BITS) - 1) + 1 if square else 0


def packed_product(left: Sequence[Sequence[int]], right: Sequence[Sequence[int]], bits: int) -> list[list[int]]:
    """left·right, if no entry of it or of `right` has more than `bits` bits.

    Each row of `right` is one long integer, with an entry as each digit in the base 256^size, so that Python's own
    arithmetic does the inner loop. Adding half the base to each digit makes all of them non-negative.
    """
    size, width = bits // 8 + 1, len(right[0])
    half = 1 << 8 * size - 1
    halves = int.from_bytes(half.to_bytes(size) * width)
    packed = [int.from_bytes(b"".join([(x + half).to_bytes(size) for x in row])) - halves for row in right]
    rows = []
    for row in left:
        spend(1)
        digits = sum(map(mul, filter(None, row), compress(packed, row)), halves).to_bytes(size * width)
        rows.append([int.from_bytes(digits[at : at + size]) - half for at in range(0, size * width, size)])
    return rows


class Mat:
    """The matrix rows/den, with den > 0. Callers see to it that shapes agree."""

    def __init__(self, rows: Sequence[Sequence[int]], den: int = 1) -> None:
        self.rows, self.den, self.height, self.width = rows, den, len(rows), len(rows[0])
        self.size, self.bits = self.height * self.width, max(map(int.bit_length, chain([den], *rows)))

    @staticmethod
    def of(rows: Sequence[Sequence[Fraction | int]]) -> "Mat":
        den = common_multiple({x.denominator for row in rows for x in row})
        spend(0, den.bit_length(), kept=len(rows) * len(rows[0]))
        spend(len(rows) * len(rows[0]), den.bit_length(), 20_000)
        return Mat([[x.numerator * (den // x.denominator) for x in row] for row in rows], den)

    @staticmethod
    def identity(size: int) -> "Mat":
        spend(size * size * 20, kept=size * size)
        return Mat([[int(i == j) for j in range(size)] for i in range(size)])

    @staticmethod
    def stacked(parts: Sequence["Mat"]) -> "Mat":
        """The parts, one below the other."""
        den, size = common_multiple({part.den for part in parts}), sum(part.size for part in parts)
        spend(size, max(part.bits for part in parts), den.bit_length(), size)
        return Mat([row for part in parts for row in (part * (den // part.den)).rows], den)

    @cached_property
    def T(self) -> "Mat":
        return Mat(list(zip(*self.rows)), self.den)

    def __bool__(self) -> bool:
        return any(map(any, self.rows))

    def __abs__(self) -> "Mat":
        return Mat([list(map(abs, row)) for row in self.rows], self.den)

    def __mul__(self, factor: Fraction | int) -> "Mat":
        spend(self.size, self.bits, (abs(factor.numerator) + factor.denominator).bit_length(), self.size)
        return Mat([[x * factor.numerator for x in row] for row in self.rows], self.den * factor.denominator)

    def __add__(self, other: "Mat", sign: int = 1) -> "Mat":
        """The sum; if `other` has one row, it is added to each row."""
        spend(2 * self.size, self.bits, other.bits, self.size)
        den = lcm(self.den, other.den)
        a, b = den // self.den, sign * den // other.den
        return Mat([[a * x + b * y for x, y in zip(*pair)] for pair in zip(self.rows, cycle(other.rows))], den)

    def __sub__(self, other: "Mat") -> "Mat":
        return self.__add__(other, -1)

    def __le__(self, other: "Mat") -> bool:
        """Entry by entry."""
        return max(chain(*(self - other).rows)) <= 0

    def __matmul__(self, other: "Mat") -> "Mat":
        spend(self.height * (self.width + 20) * other.width, self.bits, other.bits, self.height * other.width)
        if self.height >= 12 and other.width >= 12 and self.bits <= 4 * other.bits + 256:  # else packing is slower
            spend(0, self.bits, other.bits, other.size)
            bits = self.bits + other.bits + self.width.bit_length()
            return Mat(packed_product(self.rows, other.rows, bits), self.den * other.den)
        columns = other.T.rows
        return Mat([[dot(row, column) for column in columns] for row in self.rows], self.den * other.den)

    def __pow__(self, power: int) -> "Mat":
        if power <= 1:
            return self if power else Mat.identity(self.height)
        spend(self.height**3, self.bits * power // 4, self.bits * power // 4)  # so that a hopeless power fails now
        half = self ** (power // 2)
        return half @ half @ self if power % 2 else half @ half

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "Mat":
        spend(len(rows) * len(columns), kept=len(rows) * len(columns))
        return Mat([[self.rows[i][j] for j in columns] for i in rows], self.den)

    def row(self, index: int) -> "Mat":
        return Mat([self.rows[index]], self.den)

    def entries(self) -> list[Fraction]:
        spend(4 * self.size, self.bits, self.bits)
        return [Fraction(x, self.den) for x in chain(*self.rows)]

    def largest_row_sum(self) -> Fraction:
        spend(4, self.bits, self.bits)
        return Fraction(max(sum(map(abs, row)) for row in self.rows), self.den)

    def inverted(self) -> tuple[Fraction, "Mat | None"]:
        """|det| and the inverse, by Gauss-Jordan elimination in Bareiss's form, whose divisions are exact."""
        n, last = self.height, 1
        spend(2 * n**3, n * self.bits // 2, n * self.bits // 2)
        rows = [[*row, *unit] for row, unit in zip(self.rows, Mat.identity(n).rows)]
        for i in range(n):
            spend(1)
            found = next((j for j in range(i, n) if rows[j][i]), None)
            if found is None:
                return Fraction(0), None
            rows[i], rows[found] = rows[found], rows[i]
            top = rows[i]
            rows = [r if r is top else [(top[i] * x - r[i] * y) // last for x, y in zip(r, top)] for r in rows]
            last = top[i]
        return Fraction(abs(last), self.den**n), Mat([row[n:] for row in rows]) * Fraction(self.den, last)

    def is_semidefinite(self) -> bool:
        """For a symmetric matrix: no pivot is negative, and a zero pivot has a zero row."""
        rows, last = self.rows, 1
        spend(self.height**3, self.height * self.bits // 2, self.height * self.bits // 2)
        while rows:
            spend(1)
            (pivot, *top), *rest = rows
            if pivot < 0 or (pivot == 0 and any(top)):
                return False
            rows = [[(pivot * x - r[0] * y) // last if pivot else x for x, y in zip(r[1:], top)] for r in rest]
            last = pivot or last
        return True


def matrix(value: Any, place: str, height: int | None = None, width: int | None = None) -> Mat:
    rows = items(value, place, height)
    width = len(items(rows[0], f"{place}[0]", width))
    placed = ((row, f"{place}[{i}]") for i, row in enumerate(rows))
    return Mat.of([[0 if x == "0" else rational(x, at) for x in items(row, at, width)] for row, at in placed])


def least_determinant(middle: Mat, radius: Mat) -> Fraction:
    """A lower bound on |det| over all matrices within `radius` of `middle` (lemma `least_determinant`)."""
    size, inverse = middle.inverted()
    if inverse is None or not radius:
        return size
    relative = abs(inverse) @ radius
    if middle.height > 4:  # round up, or the second inverse would have far longer entries than the first
        relative = Mat([[-(-(x << 64) // relative.den) for x in row] for row in relative.rows], 1 << 64)
    shrink, series = (Mat.identity(middle.height) - relative).inverted()
    return size * shrink if series is not None and min(chain(*series.rows)) >= 0 else Fraction(0)
