"""Exact invariant subspaces of a large rational matrix, where they have a basis with short entries.

Elimination over the rationals makes very long numbers on its way to a short answer. So it is done modulo a prime, each
entry is read as the short fraction that it is congruent to, and the result is confirmed by one exact product.
"""

import math
from collections.abc import Sequence

from flint import fmpq, fmpq_mat, fmpq_poly, nmod_mat

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import part, pivots, row_basis, stack
from exactbisim.rigorous.stability import is_quick

PRIME = 2**61 - 1


def _residue(x: fmpq) -> int:
    """0 in the rare case that there is none; what follows from that fails its confirmation."""
    bottom = int(x.q) % PRIME
    return int(x.p) * pow(bottom, -1, PRIME) % PRIME if bottom else 0


def residues(matrix: fmpq_mat) -> nmod_mat:
    return nmod_mat(matrix.nrows(), matrix.ncols(), [_residue(x) if x else 0 for x in matrix.entries()], PRIME)


def _fraction(residue: int) -> fmpq:
    """Euclid's algorithm, stopped half way."""
    (larger, top), (older, bottom) = (PRIME, residue), (0, 1)
    while top > math.isqrt(PRIME // 2):
        whole = larger // top
        larger, top, older, bottom = top, larger - whole * top, bottom, older - whole * bottom
    return fmpq(top, bottom)


def holds(basis: fmpq_mat, rows: fmpq_mat) -> bool:
    """Whether the rows lie in the span of an echelon basis."""
    return bool(part(rows, None, pivots(basis)) * basis == rows)


def _lifted(span: nmod_mat, M: fmpq_mat) -> fmpq_mat | None:
    """The echelon basis of a proper subspace with these residues, if multiplying by M on the right keeps it."""
    reduced, rank = span.rref()
    if not 0 < rank < M.nrows():
        return None
    entries = [_fraction(int(x)) for x in reduced.entries()[: rank * M.nrows()]]
    if math.lcm(*{int(x.q) for x in entries}) > PRIME**4:  # guesses at entries that are not short
        return None
    basis = fmpq_mat(rank, M.nrows(), entries)
    return basis if holds(basis, basis * M) else None


def orbit_span(row: fmpq_mat, M: fmpq_mat, budget: Budget) -> fmpq_mat | None:
    """The span of row, row·M, row·M², …, unless that is everything or its basis is long."""
    n, step, members = M.nrows(), residues(M), [residues(row)]
    for _ in range(n - 1):
        budget.tick()
        members.append(members[-1] * step)
    span = nmod_mat([member.entries() for member in members], PRIME)
    if not is_quick(M):
        basis = _lifted(span, M)
        return basis if basis is not None and holds(basis, row) else None
    if not 0 < (rank := span.rank()) < n:
        return None
    basis = row_basis(stack(*(row * M**i for i in range(rank))))
    return basis if holds(basis, basis * M) else None


def left_kernel(factors: Sequence[fmpq_poly], M: fmpq_mat, budget: Budget) -> fmpq_mat | None:
    """The rows c with c·f(M) = 0 for the product f of the factors, if there are any and their basis is short."""
    n, is_small = M.nrows(), is_quick(M)
    step = M if is_small else residues(M)
    unit, value = step**0, step * 0
    for coefficient in reversed(math.prod(factors, start=fmpq_poly(1)).coeffs()):
        budget.tick()
        value = value * step + unit * (coefficient if is_small else _residue(coefficient))
    kernel, nullity = (value.numer_denom()[0] if is_small else value).transpose().nullspace()
    if not 0 < nullity < n:
        return None
    return row_basis(fmpq_mat(kernel.transpose())) if is_small else _lifted(kernel.transpose(), M)
