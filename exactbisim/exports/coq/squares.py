"""Hints that a symmetric matrix M is semidefinite: squares d·llᵀ that leave of M a diagonally dominant rest."""

from fractions import Fraction
from math import isqrt
from operator import mul

from flint import fmpq_mat

from exactbisim.model.exact import to_fraction
from exactbisim.model.numbers import Vector

Squares = list[tuple[Fraction, Vector]]
PRECISIONS = (16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 1024)


def squares(M: fmpq_mat) -> Squares:
    """Short ones where M is definite, else exact ones. If M is not semidefinite, Coq rejects what is returned."""
    found = rounded_squares(M)
    return _exact_squares(M) if found is None else found


def rounded_squares(M: fmpq_mat) -> Squares | None:
    """A Cholesky factor in fixed point, with as few bits as will do, since Coq multiplies bit by bit."""
    numerators, den = (M + M.transpose()).numer_denom()
    rows = [[int(x) for x in row] for row in numerators.tolist()]
    if all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(rows)):
        return []
    used = [i for i, row in enumerate(rows) if any(row)]
    largest = max(abs(x) for row in rows for x in row).bit_length() - (2 * int(den)).bit_length() + 1
    for bits in PRECISIONS:
        unit = Fraction(2) ** (largest - 2 * bits)
        factor = 1 / (2 * int(den) * unit)
        scaled = [[rows[i][j] * factor.numerator // factor.denominator for j in used] for i in used]
        if lower := _cholesky(scaled, margin=len(used) * (2**bits + 1)):
            entries = dict(zip(used, lower))
            padded = [entries.get(i, []) + [0] * len(used) for i in range(len(rows))]
            return [(unit, tuple(Fraction(row[j]) for row in padded)) for j in range(len(used))]
    return None


def _cholesky(M: list[list[int]], margin: int) -> list[list[int]] | None:
    """An integer L for which M − LLᵀ has at least `margin` on its diagonal, and less than a pivot elsewhere."""
    lower: list[list[int]] = []
    for i, given in enumerate(M):
        row: list[int] = []
        for j, earlier in enumerate(lower):
            row.append((given[j] - sum(map(mul, row, earlier))) // earlier[j])
        square = given[i] - margin - sum(map(mul, row, row))
        if square <= 0:
            return None
        lower.append([*row, isqrt(square)])
    return lower


def _exact_squares(M: fmpq_mat) -> Squares:
    """The LDLᵀ factorisation, for a matrix on the very border."""
    rest, found = (M + M.transpose()) / 2, []
    for j in range(M.nrows()):
        if (pivot := rest[j, j]) > 0:
            row = fmpq_mat([rest.tolist()[j]])
            rest -= row.transpose() * row / pivot
            found.append((to_fraction(1 / pivot), tuple(map(to_fraction, row.entries()))))
    return found
