"""What Coq's checker confirms but does not compute: inverses, weights and sums of squares.

Nothing here is trusted. For a false claim the hints are of no use, and Coq rejects.
"""

from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq, fmpq_mat

from exactbisim.certificate.types import Ellipsoid, L1Norm, Norm
from exactbisim.exports.coq import terms
from exactbisim.exports.coq.claim import complex_parts, inverse
from exactbisim.exports.coq.squares import Squares, rounded_squares, squares
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import identity, to_flint, to_fmpq, to_fraction, to_matrix
from exactbisim.model.numbers import text
from exactbisim.rigorous.algebra import absolute, diagonal, is_zero, log2

NO_SPILL = terms.record(spill="[]", squares_of_spill="[]")


def _written(found: Squares) -> str:
    return terms.stacked(terms.pair(text(weight), terms.vector(vector)) for weight, vector in found)


def _vector(values: list[fmpq]) -> str:
    return terms.vector(map(to_fraction, values))


def _diagonal_of(matrix: fmpq_mat) -> list[fmpq]:
    return [matrix[i, i] for i in range(matrix.nrows())]


def _A_and_radius(system: Enclosure) -> tuple[fmpq_mat, fmpq_mat]:
    A = to_flint(system.A)
    return A, to_flint(system.radius.A) if system.radius else A * 0


def norm_hint(norm: Norm, system: Enclosure) -> str:
    fields = dict.fromkeys(("inverse_of_P", "squares_of_P", "squares_of_loss", "columns_of_T"), "[]")
    if isinstance(norm, L1Norm):
        real, imaginary = complex_parts(norm)
        fields["columns_of_T"] = terms.complex_rows(zip(*real), zip(*imaginary))
    else:
        P, A = to_flint(norm.P), to_flint(system.A)
        fields["inverse_of_P"] = terms.matrix(to_matrix(inverse(P)))
        fields["squares_of_P"] = _written(squares(P))
        fields["squares_of_loss"] = _written(squares(P * to_fmpq(norm.gamma**2) - A.transpose() * P * A))
    return terms.record(**fields)


def decay_hint(ellipsoid: Ellipsoid | None, plant: Enclosure) -> str:
    if ellipsoid is None:
        return f"Build_decay_proof 0 [] [] {NO_SPILL} []"
    P, (A, radius) = to_flint(ellipsoid.decay.P), _A_and_radius(plant)
    floor = [to_fmpq(ellipsoid.floor) * entry for entry in _diagonal_of(P)]
    loss = P * to_fmpq((1 - ellipsoid.decay.rate) ** 2) - A.transpose() * P * A
    spill, rest = _despite_radii(loss, _congruence_radius(P, A, radius))
    return terms.record(
        decay_rate=text(ellipsoid.decay.rate),
        floor_of_P=_vector(floor),
        squares_of_floor=_written(squares(P - diagonal(floor))),
        decay_spill=spill,
        squares_of_decay=_written(rest or []),
    )


def invertibility(plant: Enclosure, large: bool) -> str:
    """By the inverse of A; or by AᵀA, since the exact inverse of a large A has very long entries."""
    (A, radius), unit = _A_and_radius(plant), identity(len(plant.A))
    if not large:
        W = inverse(A)
        weights = fmpq_mat([[1] * len(plant.A)]) * inverse(unit - absolute(W) * radius)
        return terms.applied("by_inverse", terms.matrix(to_matrix(W)), _vector(weights.entries()))
    gram = A.transpose() * A
    floor = [entry / 2**256 for entry in _diagonal_of(gram)]
    spill, rest = _despite_radii(gram - diagonal(floor), _congruence_radius(unit, A, radius))
    return terms.applied("by_gram", _vector(floor), spill, _written(rest or []))


def _congruence_radius(P: fmpq_mat, A: fmpq_mat, radius: fmpq_mat) -> fmpq_mat:
    """The radius of AᵀPA, as in theories/Congruence.v."""
    mixed = radius.transpose() * absolute(P * A)
    return mixed + mixed.transpose() + radius.transpose() * absolute(P) * radius


def _despite_radii(middle: fmpq_mat, radius: fmpq_mat) -> tuple[str, Squares | None]:
    """A diagonal matrix that outweighs `radius`, and the squares for what it leaves of `middle`."""
    if is_zero(radius):
        return NO_SPILL, squares(middle)
    for scales in _scalings(middle):
        weighted = (radius * fmpq_mat([[scale] for scale in scales])).entries()
        spill = [total / scale * fmpq(4097, 4096) for total, scale in zip(weighted, scales)]
        if (rest := rounded_squares(middle - diagonal(spill))) is not None:
            outweighs = _written(squares(diagonal(spill) - radius))
            return terms.record(spill=_vector(spill), squares_of_spill=outweighs), rest
    return NO_SPILL, None


def _scalings(middle: fmpq_mat) -> Iterator[list[fmpq]]:
    """Powers of two that bring the diagonal near 1. How they are rounded matters where there is little room."""
    sizes = [log2(entry) if entry > 0 else 0 for entry in _diagonal_of(middle)]
    for offset in range(8):
        yield [to_fmpq(Fraction(2) ** -round(size / 2 + offset / 8)) for size in sizes]
