"""What Coq's checker confirms but does not compute: inverses, weights and sums of squares.

Nothing here is trusted. For a false claim the hints are of no use, and Coq rejects.
"""

from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq, fmpq_mat

from exactbisim.certificate.types import Ellipsoid, L1Norm, Norm
from exactbisim.exports.coq import terms
from exactbisim.exports.coq.balls import Ball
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


def norm_rules(norm: Norm, system: Enclosure) -> str:
    if isinstance(norm, L1Norm):
        real, imaginary = complex_parts(norm)
        return terms.applied("l1_rules _", terms.complex_rows(zip(*real), zip(*imaginary)))
    P, A = to_flint(norm.P), to_flint(system.A)
    loss = P * to_fmpq(norm.gamma**2) - A.transpose() * P * A
    numerators, denominator = inverse(P).numer_denom()  # one denominator spares Coq the common divisors
    scaled = terms.applied(f"mscale (1/{text(int(denominator))})", terms.matrix(to_matrix(fmpq_mat(numerators))))
    inverted = terms.after("(", scaled) + ")"
    return terms.applied("quadratic_rules _", inverted, _written(squares(P)), _written(squares(loss)))


def decay(ellipsoid: Ellipsoid | None, plant: Enclosure, continuous: bool) -> tuple[str, Ball]:
    """The hint, and the ball of A that it is about: the coarsest of a few that still decays."""
    exact = Ball.of(plant, "A")
    if ellipsoid is None:
        return f"Build_decay_proof 0 [] [] {NO_SPILL} [] None", exact
    P, rate = to_flint(ellipsoid.decay.P), to_fmpq(ellipsoid.decay.rate)
    floor = [to_fmpq(ellipsoid.floor) * entry for entry in _diagonal_of(P)]
    longest = int(exact.mid.numer_denom()[1]).bit_length()
    for places in [*(places for places in (16, 24, 32, 48, 64) if places < longest - 8), None]:
        A = exact if places is None else exact.rounded(places)
        if continuous:
            spill, rest = _dissipation(Ball.point(P) @ A, P * rate)
        else:
            spill, rest = _despite_radii(P * (1 - rate) ** 2 - A.mid.transpose() * P * A.mid, _congruence_radius(P, A))
        if rest is not None:
            break
    fields = terms.record(
        decay_rate=text(ellipsoid.decay.rate),
        floor_of_P=_vector(floor),
        squares_of_floor=_written(squares(P - diagonal(floor))),
        decay_spill=spill,
        squares_of_decay=_written(rest or []),
        places_of_A="None" if places is None else f"Some {places}%nat",
    )
    return fields, A


def damping(ellipsoid: Ellipsoid | None, modes: Ball) -> str:
    if ellipsoid is None or ellipsoid.damping is None:
        return f"Build_damping_proof 0 {NO_SPILL} []"
    spill, rest = _dissipation(modes, identity(modes.mid.nrows()) * to_fmpq(ellipsoid.damping))
    return terms.record(damping=text(ellipsoid.damping), damping_spill=spill, squares_of_damping=_written(rest or []))


def _dissipation(G: Ball, floor: fmpq_mat) -> tuple[str, Squares | None]:
    """That xᵀGx ≤ −xᵀ·floor·x over the ball, as in theories/Dissipation.v."""
    half = -G.mid - floor
    return _despite_radii(half + half.transpose(), G.rad + G.rad.transpose())


def invertibility(plant: Enclosure, large: bool) -> str:
    """By AᵀA; or by the inverse of A, which bears wider boxes but has very long entries unless A is small."""
    A, unit = Ball.of(plant, "A"), identity(len(plant.A))
    if large or len(plant.A) > 4:
        gram = A.mid.transpose() * A.mid
        floor = [entry / 2**256 for entry in _diagonal_of(gram)]
        middle = gram - diagonal(floor)
        spill, rest = _despite_radii(middle, _congruence_radius(unit, A))
        if large or (rest is not None and rounded_squares(middle) is not None):
            return terms.applied("by_gram", _vector(floor), spill, _written(rest or []))
    W = inverse(A.mid)
    weights = fmpq_mat([[1] * len(plant.A)]) * inverse(unit - absolute(W) * A.rad)
    return terms.applied("by_inverse", terms.matrix(to_matrix(W)), _vector(weights.entries()))


def _congruence_radius(P: fmpq_mat, A: Ball) -> fmpq_mat:
    """The radius of AᵀPA, as in theories/Congruence.v."""
    mixed = A.rad.transpose() * absolute(P * A.mid)
    return mixed + mixed.transpose() + A.rad.transpose() * absolute(P) * A.rad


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
