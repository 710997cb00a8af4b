"""A guess at the seconds that coqc will take, from the sizes and digits of what it must read and multiply.

Coq multiplies bit by bit. The constants are fitted to tests/benchmarks/coq_speed.py, which prints the guess beside
each measured time. The guess only words a note.
"""

import re
from dataclasses import dataclass

from flint import fmpq_mat

from exactbisim.certificate.polyhedra import Image
from exactbisim.certificate.types import Bisimulation, Certificate, Polyhedra, QuadraticNorm, Reduction
from exactbisim.exports.coq.balls import Ball
from exactbisim.exports.coq.hold import Hold, Scheme
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_flint
from exactbisim.model.numbers import Matrix
from exactbisim.rigorous.algebra import is_zero

PER_THEORY = 0.4
PER_NUMERAL, PER_DIGIT, PER_DIGIT_SQUARED = 7e-5, 4e-5, 6e-7
PER_ZERO = 3e-7  # a product with 0, which is only looked at
PER_BIT_PAIR, OVERHEAD_BITS = 6e-9, 12
TRIMMED_BITS = 256  # of a long vector, as in theories/Rationals.v
SQUARE_BITS = 32  # usual in a Cholesky factor


@dataclass(frozen=True)
class _Size:
    """Of a matrix over one denominator: the share of its entries that are not 0, and their mean length."""

    density: float
    bits: float

    @staticmethod
    def of(matrix: fmpq_mat | Matrix) -> "_Size":
        entries = (matrix if isinstance(matrix, fmpq_mat) else to_flint(matrix)).numer_denom()[0].entries()
        lengths = [abs(int(entry)).bit_length() for entry in entries if entry]
        return _Size(len(lengths) / len(entries), sum(lengths) / max(len(lengths), 1))

    def times(self, other: "_Size", inner: int) -> "_Size":
        return _Size(min(1, self.density * other.density * inner), self.bits + other.bits)


def _products(count: float, left: _Size, right: _Size) -> float:
    """Of so many products of an entry of each, with their sum."""
    pair = PER_BIT_PAIR * (left.bits + OVERHEAD_BITS) * (right.bits + OVERHEAD_BITS)
    return count * (PER_ZERO + left.density * right.density * pair)


def of_reading(theories: int, data: str) -> float:
    lengths = map(len, re.findall(r"\d+", data))
    return theories * PER_THEORY + sum(PER_NUMERAL + PER_DIGIT * n + PER_DIGIT_SQUARED * n * n for n in lengths)


def of_hold(hold: Hold, scheme: Scheme) -> float:
    n, m = hold.B.mid.nrows(), hold.B.mid.ncols()
    A, motion = _Size.of(hold.A.mid), _Size(_Size.of(hold.target[0].mid).density, scheme.places)
    roundings = _products(n * (n + m) * (scheme.terms + scheme.halvings), motion, _Size(1, A.bits + 100))
    taylor = _products(n * n * (n + m) * scheme.terms, A, motion)
    return roundings + 4 * (taylor + _products(n * n * (n + m) * scheme.halvings, motion, motion))


def _of_congruence(n: int, P: _Size, A: _Size) -> float:
    """Of AᵀPA, and of the squares that show a matrix like it to be definite."""
    PA, square = P.times(A, n), _Size(A.density, SQUARE_BITS)
    return _products(n**3, P, A) + _products(n**3, A, PA) + _products(n**3, square, square)


def of_cells(system: Enclosure, claim: Bisimulation) -> float:
    n, inputs, A = len(system.A), len(system.U), _Size.of(system.A)
    P = _Size.of(claim.norm.P if isinstance(claim.norm, QuadraticNorm) else claim.norm.T)
    inverse = _Size(P.density, P.bits * n)

    def of_powers(terms: int, rows: int) -> float:
        vector = _Size(1, min(A.bits * terms / 2, TRIMMED_BITS) + A.bits)
        return _products(terms * rows * n, A, vector) + _products(n * n, inverse, vector)

    trees, digit = claim.trees, _Size(1, 2 * A.bits)
    cuts = sum(of_powers(min(cut.terms, claim.depth), n + inputs) for cut in trees.cuts)
    nodes = len(trees.pairs) + sum(map(len, trees.branches)) * (n + 1)
    closure = 2 * inputs * of_powers(claim.terms, n)
    return _of_congruence(n, P, A) + _products(n**3, inverse, P) + closure + cuts + _products(n * nodes, digit, digit)


def of_reduction(plant: Enclosure, reduction: Reduction, coarse: Ball, continuous: bool) -> float:
    n, count = len(plant.A), len(plant.A) ** 2 * len(reduction.C)
    A, C, W = _Size.of(plant.A), _Size.of(reduction.C), _Size.of(reduction.W)
    modes = _products(count, C, A) + _products(count, W, C) + _products(count, C.times(A, n), W.times(C, 1))
    if reduction.ellipsoid is None:
        return modes
    P, short = _Size.of(reduction.ellipsoid.decay.P), _Size.of(coarse.mid)
    square = _Size(max(P.density, short.density), SQUARE_BITS)
    decay = _products(n**3, P, short) + _products(n**3, square, square) if continuous else _of_congruence(n, P, short)
    radii = _Size(float(not is_zero(coarse.rad)), short.bits)
    return 2 * (modes + decay) + 4 * _products(n**3, radii, square)


def of_inverse(plant: Enclosure) -> float:
    return 2 * _of_congruence(len(plant.A), _Size(1 / len(plant.A), 1), _Size.of(plant.A))


def of_images(certificate: Certificate, claim: Polyhedra) -> float:
    """An exact system's steps are cheap beside reading them."""
    proofs = (proof for of_class in claim.proof.images for of_input in of_class for proof in of_input)
    rows = sum(len(corner) for proof in proofs if isinstance(proof, Image) for corner in proof.multipliers)
    n, A = len(certificate.plant.A), _Size(1, _Size.of(certificate.cell_system.A).bits)
    return _products(rows * n * (n + 10), A, _Size(1, 2 * A.bits))
