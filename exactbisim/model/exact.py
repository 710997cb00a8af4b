"""The one boundary between `Fraction` and flint's rationals, which compare as unequal without a word."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import arb, fmpq, fmpq_mat

from exactbisim.model.numbers import Matrix


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def to_fractions(bounds: tuple[fmpq, fmpq]) -> tuple[Fraction, Fraction]:
    return to_fraction(bounds[0]), to_fraction(bounds[1])


def to_flint(rows: Sequence[Sequence[Fraction | int]]) -> fmpq_mat:
    return fmpq_mat(len(rows), len(rows[0]), [fmpq(x.numerator, x.denominator) for row in rows for x in row])


def to_column(vector: Iterable[Fraction | int]) -> fmpq_mat:
    return to_flint([[value] for value in vector])


def to_matrix(matrix: fmpq_mat) -> Matrix:
    return tuple(tuple(map(to_fraction, row)) for row in matrix.tolist())


def identity(size: int) -> fmpq_mat:
    matrix = fmpq_mat(size, size)
    for i in range(size):
        matrix[i, i] = 1
    return matrix


def midpoint(ball: arb) -> fmpq:
    """The centre of a finite ball, exactly."""
    return ball.mid().fmpq()
