"""Algorithms 1 and 2 on small problems, by exact enumeration. It shares no code with the search."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from operator import add, mul, sub

from exactbisim.errors import InputError
from exactbisim.model.exact import to_flint, to_matrix
from exactbisim.model.numbers import Matrix, Vector, approximate, readable

Blocks = tuple[tuple[int, ...], ...]

MAX_DEPTH = 64
MAX_WORK = 2_000_000  # entries of differences formed at one depth


def times(left: Matrix, right: Matrix) -> Matrix:
    columns = transposed(right)
    return tuple(tuple(sum(map(mul, row, column), Fraction(0)) for column in columns) for row in left)


def transposed(matrix: Matrix) -> Matrix:
    return tuple(zip(*matrix))


def absolute(matrix: Matrix) -> Matrix:
    return tuple(tuple(map(abs, row)) for row in matrix)


def diagonal(entries: Sequence[Fraction | int]) -> Matrix:
    return tuple(tuple(Fraction(x if i == j else 0) for j in range(len(entries))) for i, x in enumerate(entries))


def norm(matrix: Matrix) -> Fraction:
    """The induced 1-norm: the greatest column sum."""
    return max(sum(map(abs, column), Fraction(0)) for column in zip(*matrix))


def inverse(matrix: Matrix) -> Matrix | None:
    exact = to_flint(matrix)
    return to_matrix(exact.inv()) if exact.det() != 0 else None


def realified(real: Matrix, imaginary: Matrix) -> Matrix:
    """[X −Y; Y X], which multiplies and inverts as X + iY does."""
    upper = tuple(x + tuple(-entry for entry in y) for x, y in zip(real, imaginary))
    return upper + tuple(y + x for x, y in zip(real, imaginary))


def moduli(matrix: Matrix) -> tuple[Matrix, bool]:
    """Upper bounds on the moduli of a realified matrix's entries, and whether they are all exact."""
    n = len(matrix) // 2
    squares = [[matrix[i][j] ** 2 + matrix[n + i][j] ** 2 for j in range(n)] for i in range(n)]
    bounds = tuple(tuple(map(_root_above, row)) for row in squares)
    return bounds, all(x * x == square for row, given in zip(bounds, squares) for x, square in zip(row, given))


def _root_above(square: Fraction) -> Fraction:
    scaled = square.numerator * square.denominator << 256
    return Fraction(math.isqrt(scaled - 1) + 1, square.denominator << 128) if scaled else square


def binary_partitions(q: int) -> list[Blocks]:
    """All 2^(q−1) − 1 of them, each with input 0 in its first block."""
    return [
        tuple(tuple(u for u in range(q) if 2 * mask >> u & 1 == side) for side in (0, 1))
        for mask in range(1, 2 ** (q - 1))
    ]


@dataclass(frozen=True)
class Level:
    """What the loop sees at depth k. The sizes are what l_k and d_k would be if nothing cancelled."""

    k: int
    l: Fraction
    distances: tuple[Vector, ...]  # [v][u] for u < v: between the sums that begin with u and with v
    l_size: Fraction
    d_size: Fraction

    def d(self, blocks: Blocks) -> Fraction:
        pairs = (pair for one, other in combinations(blocks, 2) for pair in product(one, other))
        return min(self.distances[max(pair)][min(pair)] for pair in pairs)


class Levels:
    """The levels of one system, each computed when it is first asked for."""

    def __init__(self, A: Matrix, B: Matrix, U: Matrix) -> None:
        self._A = A
        self._digits = times(B, transposed(U))
        self.h = norm(self._digits)
        self._h_size = norm(times(absolute(B), absolute(transposed(U))))
        self._powers = [diagonal([1] * len(A))]
        self._power_sizes = self._powers[:]
        self._known: list[Level] = []
        # Every Σ_{0<i<k} Aⁱ(Bu_i − Bv_i), as integers over one denominator; equal sums merge.
        self._tails: set[tuple[int, ...]] = {(0,) * len(A)}
        self._denominator = _common_denominator(self._digits)

    def power(self, k: int) -> Matrix:
        while len(self._powers) <= k:
            self._powers.append(times(self._powers[-1], self._A))
            self._power_sizes.append(times(self._power_sizes[-1], absolute(self._A)))
        return self._powers[k]

    def l_k(self, k: int) -> tuple[Fraction, Fraction]:
        """l_k = h‖Aᵏ‖₁, and its size."""
        return self.h * norm(self.power(k)), self._h_size * norm(self._power_sizes[k])

    def at(self, k: int) -> Level:
        while len(self._known) < k:
            self._known.append(self._next())
        return self._known[k - 1]

    def _next(self) -> Level:
        k = len(self._known) + 1
        if k > 1:
            self._extend_tails(k)
        digits = self._integers(self._digits)
        distances = tuple(
            tuple(self._distance(tuple(map(sub, u, v))) for u in digits[:index]) for index, v in enumerate(digits)
        )
        l, l_size = self.l_k(k)
        d_size = self._known[-1].d_size + 2 * self._known[-1].l_size if self._known else 2 * self._h_size
        return Level(k, l, distances, l_size, d_size)

    def _extend_tails(self, k: int) -> None:
        n, q = len(self._digits), len(self._digits[0])
        if k > MAX_DEPTH or len(self._tails) * (q * (q - 1)) ** 2 * n > MAX_WORK:
            raise InputError(f"the test passes at no k below {k}, and the oracle enumerates no further")
        moved = times(self.power(k - 1), self._digits)
        factor = math.lcm(self._denominator, _common_denominator(moved)) // self._denominator
        self._denominator *= factor
        steps = {tuple(map(sub, u, v)) for u, v in product(self._integers(moved), repeat=2)}
        tails = [[factor * x for x in tail] for tail in self._tails]
        self._tails = {tuple(map(add, tail, step)) for tail in tails for step in steps}

    def _integers(self, columns: Matrix) -> list[tuple[int, ...]]:
        return [tuple(int(x * self._denominator) for x in column) for column in zip(*columns)]

    def _distance(self, head: tuple[int, ...]) -> Fraction:
        return Fraction(min(sum(map(abs, map(add, head, tail))) for tail in self._tails), self._denominator)


def _common_denominator(matrix: Matrix) -> int:
    return math.lcm(*(x.denominator for row in matrix for x in row))


@dataclass(frozen=True)
class Problem:
    """One call of Algorithm 1, or of Algorithm 2 if z is given. The transform is T + i·T_imaginary; gamma is ρ + ε."""

    A: Matrix
    B: Matrix
    U: Matrix
    T: Matrix
    T_imaginary: Matrix
    gamma: Fraction
    z: int | None = None

    @property
    def algorithm(self) -> int:
        return 1 if self.z is None else 2

    @cached_property
    def levels(self) -> Levels:
        return Levels(self.A, self.B, self.U)

    @cached_property
    def partitions(self) -> list[Blocks]:
        """The partitions that the algorithm tries."""
        q = len(self.U)
        return binary_partitions(q) if self.z is None else [tuple((u,) for u in range(q))]

    @cached_property
    def _transform(self) -> tuple[Matrix, Matrix]:
        forward = realified(self.T, self.T_imaginary)
        backward = inverse(forward)
        if backward is None:
            raise InputError("T is singular")
        return forward, backward

    @cached_property
    def transform_moduli(self) -> tuple[Matrix, Matrix]:
        """|T| and |T⁻¹|, entry by entry."""
        (forward, exact), (backward, exact_too) = map(moduli, self._transform)
        if not (exact and exact_too):
            raise InputError("an entry of T or T⁻¹ has an irrational modulus, so κ has no exact value to expect")
        return forward, backward

    @cached_property
    def contraction(self) -> Fraction:
        """‖T⁻¹AT‖₁, rounded up if it is irrational."""
        forward, backward = self._transform
        A = realified(self.A, diagonal([0] * len(self.A)))
        return norm(moduli(to_matrix(to_flint(backward) * to_flint(A) * to_flint(forward)))[0])

    @cached_property
    def kappa(self) -> Fraction:
        forward, backward = self.transform_moduli
        return 2 * norm(forward) * norm(backward) / (1 - self.gamma)

    def radius(self, d: Fraction) -> Fraction:
        return d / (2 * norm(self.transform_moduli[0]))

    def passes(self, level: Level, blocks: Blocks) -> bool:
        """The paper's test, and d_k > 0: with A nilpotent, d_k = 0 would pass and leave the classes empty."""
        d = level.d(blocks)
        return d > 0 and d >= self.kappa * level.l

    def passing(self, level: Level) -> list[Blocks]:
        return [blocks for blocks in self.partitions if self.passes(level, blocks)]

    def best(self, level: Level) -> Blocks:
        return max(self.partitions, key=level.d)

    def last_level(self, limit: int = MAX_DEPTH + 1) -> Level | None:
        """The level at which the loop ends, if that is within the limit."""
        levels = (self.levels.at(k) for k in range(1, limit + 1))
        return next((level for level in levels if self.passing(level)), None)

    @cached_property
    def solution(self) -> Level:
        """The level at which the loop ends. Raises InputError if the paper's hypotheses fail or it is too deep."""
        if not 0 < self.gamma < 1:
            raise InputError(f"gamma is {readable(self.gamma)}, but must lie between 0 and 1")
        if self.contraction > self.gamma:
            raise InputError(f"‖T⁻¹AT‖₁ = {approximate(self.contraction)} exceeds gamma = {readable(self.gamma)}")
        if self.z is not None and inverse(self.A) is None:
            raise InputError("Algorithm 2 needs an invertible A")
        level = self.last_level()
        assert level is not None  # past MAX_DEPTH, the levels themselves refuse
        return level

    def class_counts(self) -> Iterator[int]:
        """Each q^(η+1) > z. The paper lets η be chosen, and its own Example 4 takes η = 0."""
        count = 1
        while True:
            count *= len(self.U)
            if count > (self.z or 0):
                yield count

    def exact_in_binary(self, level: Level) -> bool:
        """Whether float64 computes both sides of the test at this level without rounding, in any order.

        Every intermediate is then a multiple of one power of two, and less than 2⁵³ times that.
        """
        if any(map(any, self.T_imaginary)) or (1 - self.gamma).numerator != 1:
            return False
        parts = (self.A, self.B, self.U, *self.transform_moduli, ((self.gamma,),), ((self.kappa,),))
        if any(_common_denominator(part).bit_count() != 1 for part in parts):
            return False
        A, B, U, *_, kappa = (_binary_unit(x for row in part for x in row) for part in parts)
        unit = min(A, Fraction(1)) ** level.k * B * U
        return max(level.d_size, level.l_size * self.kappa / kappa) < unit * 2**53


def _binary_unit(values: Iterable[Fraction]) -> Fraction:
    """The greatest power of two of which these dyadic rationals are all multiples."""
    return min((Fraction(x.numerator & -x.numerator, x.denominator) for x in values if x), default=Fraction(1))
