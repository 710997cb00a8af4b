"""From a certificate to floats: the terms C·Aⁱ(Bu − Bu₀) whose sums are the cells and the attractor, in a plane.

Powers of A are taken at 512 bits, and only the two drawn coordinates become floats, each in a unit of its own. So
neither the scaling of the states nor a class of size 10⁻¹⁰⁰⁰ costs accuracy. Nothing here proves anything.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from numpy.typing import NDArray

from exactbisim.budget import Budget
from exactbisim.certificate.types import Bisimulation, Certificate, Norm, QuadraticNorm
from exactbisim.figures.frame import Plane
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import identity, midpoint, to_flint, to_fmpq, to_fraction
from exactbisim.model.numbers import Vector
from exactbisim.rigorous.gramians import gramian

Floats = NDArray[np.float64]

BITS = 512
DOUBLINGS = 100
LEAST_TERMS = 64  # no word of a block is longer
NEGLIGIBLE = 1e-4  # of the picture
MAX_TERMS, MAX_POINTS, MAX_CONVERSIONS = 60_000, 2_000_000, 1_000_000


@dataclass(frozen=True)
class Series:
    """A point of the attractor is origin + unit·(Σ_i terms[i, w_i] + a point of `rest`·(unit disc)), axis by axis.

    The cells end after `depth` terms, and add `shift` and the convex hull of the ellipses `cell[j]`·(unit disc).
    """

    origin: Vector
    unit: Vector
    terms: Floats
    rest: Floats
    depth: int
    shift: Floats
    cell: Floats | None
    is_estimate: bool = False  # late terms each stand for many

    @property
    def is_loose(self) -> bool:
        """Whether `rest`, which is a crude bound, makes up much of the picture."""
        return bool((np.hypot(*self.rest.T) > 0.02 * np.ptp(self.terms, axis=1).sum(axis=0)).any())


def _total(A: arb_mat) -> arb:
    return sum((abs(x.mid()) for x in A.entries()), arb(0)).mid()


def _spectral_radius(A: arb_mat) -> arb:
    for _ in range(DOUBLINGS + 20):
        A = (A * A).mid()
    size = _total(A)
    return (size.log() / 2 ** (DOUBLINGS + 20)).exp().mid() if size > 0 else arb(0)


def _gramian(A: fmpq_mat, steps: fmpq_mat, rho: fmpq) -> arb_mat | None:
    """W with Σ_i max_u |c·Aⁱ·step_u| ≤ √(cᵀWc) for every c, by Cauchy-Schwarz with the weights γⁱ."""
    gamma = (1 + rho) / 2
    largest = max(x.p.bit_length() - x.q.bit_length() for x in A.entries())  # which the powers of A must outlast
    W = gramian(A, steps * steps.transpose(), rho, gamma, BITS + 4 * max(largest, 0), Budget(None))
    return None if W is None else arb_mat(W / (1 - gamma * gamma))


def _ellipse(rows: arb_mat, form: arb_mat) -> arb_mat:
    """G such that G·(unit disc) is the image under `rows` of the ellipsoid with the support √(cᵀ·form·c)."""
    (a, b), (_, c) = (rows * form * rows.transpose()).mid().tolist()
    first = abs(a).sqrt().mid()
    lean = (b / first).mid() if first > 0 else arb(0)
    return arb_mat([[first, 0], [lean, abs((c - lean * lean).mid()).sqrt()]]).mid()


def _sizes(ellipses: Sequence[arb_mat]) -> list[arb]:
    return [max([arb(0), *(abs(ellipse[j, i].mid()) for ellipse in ellipses for i in (0, 1))]) for j in (0, 1)]


def _floats(matrix: arb_mat) -> Floats:
    return np.array([float(x) for x in matrix.entries()]).reshape(matrix.nrows(), matrix.ncols())


def _diagonal(values: Sequence[arb]) -> arb_mat:
    return arb_mat([[x if i == j else 0 for j in range(len(values))] for i, x in enumerate(values)])


def _ellipses(claim: Bisimulation, rows: arb_mat) -> list[arb_mat]:
    """The image of S under `rows` is the hull of these images of the unit disc; see `cell_is_exact`."""
    norm, radius = claim.norm, arb(to_fmpq(claim.radius))
    if isinstance(norm, QuadraticNorm):
        return [_ellipse(rows, arb_mat(to_flint(norm.P).inv())) * radius]
    real = rows * arb_mat(to_flint(norm.T))
    imaginary = rows * arb_mat(to_flint(norm.T_imaginary)) if norm.T_imaginary else real * 0
    return [arb_mat([[real[i, j], imaginary[i, j]] for i in (0, 1)]) * radius for j in range(real.ncols())]


def cell_is_exact(norm: Norm) -> bool:
    """For a complex T the ellipses give S itself if the columns come in conjugate pairs, and else a larger set."""
    if isinstance(norm, QuadraticNorm) or norm.T_imaginary is None:
        return True
    columns = set(zip(zip(*norm.T), zip(*norm.T_imaginary)))
    return all((x, tuple(-e for e in y)) in columns or not any(x) for x, y in columns)


def _moving(rows: arb_mat, A: arb_mat, steps: arb_mat) -> list[bool]:
    """Whether the attractor has any extent along each axis. By Cayley-Hamilton, n terms tell."""
    moving = [False, False]
    for _ in range(A.nrows()):
        moving = [known or not all(x.contains(0) for x in row) for known, row in zip(moving, (rows * steps).tolist())]
        if all(moving):
            break
        rows = rows * A
    return moving


def _terms(rows: arb_mat, A: arb_mat, left: arb_mat, right: Floats, W: arb_mat) -> tuple[Floats, Floats]:
    """rows·Aⁱ·left·right until the rest is negligible or the limits are met, and a bound on that rest."""
    limit = min(MAX_TERMS, MAX_POINTS // right.shape[1], MAX_CONVERSIONS // (2 * left.ncols()))
    terms, extent = [], np.zeros(2)
    while True:
        chunk = []
        for _ in range(LEAST_TERMS):
            chunk.append(_floats(rows * left))
            rows = (rows * A).mid()
        terms.append((np.array(chunk) @ right).transpose(0, 2, 1))
        extent += np.ptp(terms[-1], axis=1).sum(axis=0)
        rest = _floats(_ellipse(rows, W))
        if (np.hypot(*rest.T) <= NEGLIGIBLE * extent).all() or len(terms) * LEAST_TERMS >= limit:
            return np.concatenate(terms), rest


def _differences(system: Enclosure) -> list[list[Fraction]]:
    return [[x - y for x, y in zip(u, system.U[0])] for u in system.U]


def _factors(system: Enclosure, steps: arb_mat) -> tuple[arb_mat, Floats]:
    """The steps as a product. Many inputs are cheaper as floats, each channel in its own unit."""
    if len(system.U) <= 32:
        return steps, np.eye(len(system.U))
    inputs = _differences(system)
    spans = [max(map(abs, channel)) for channel in zip(*inputs)]
    left = arb_mat(to_flint(system.B)) * _diagonal([arb(to_fmpq(span)) for span in spans])
    return left, np.array([[float(x / span) if x else 0.0 for x, span in zip(u, spans)] for u in inputs]).T


def series_of(certificate: Certificate, plane: Plane, word: Sequence[int] = ()) -> Series | None:
    """The picture of f_word(attractor) and of the cells in it. None if A is not stable."""
    system, claim = certificate.cell_system, certificate.claim
    n, exact_A, exact_B = len(system.A), to_flint(system.A), to_flint(system.B)
    exact_steps = exact_B * to_flint(_differences(system)).transpose()
    with ctx.workprec(BITS):
        A, steps = arb_mat(exact_A), arb_mat(exact_steps)
        rho = _spectral_radius(A)
        if not rho < 1 - arb(2) ** (10 - DOUBLINGS) or (W := _gramian(exact_A, exact_steps, midpoint(rho))) is None:
            return None
        fixed = arb_mat((identity(n) - exact_A).solve(exact_B * to_flint(system.U[:1]).transpose()))
        point = arb_mat(n, 1)
        for letter in reversed(word):
            point = (A * point + arb_mat([[steps[i, letter]] for i in range(n)])).mid()
        C = arb_mat(to_flint([*plane.rows, (Fraction(0),) * n][:2]))
        rows = C * A ** len(word)
        rows = _diagonal([arb(int(moves)) for moves in _moving(rows, A, steps)]) * rows
        depth, cell, shift = 0, [], arb_mat(2, 1)
        if isinstance(claim, Bisimulation):
            outer = C * A**claim.refinements
            depth, cell = claim.depth + claim.refinements - len(word), _ellipses(claim, outer)
            shift = outer * A**claim.depth * fixed * -1
        sizes = _sizes([_ellipse(rows, W), *cell])
        shrink = _diagonal([1 / size if size > 0 else arb(0) for size in sizes])
        terms, rest = _terms((shrink * rows).mid(), A, *_factors(system, steps), W)
        return Series(
            origin=tuple(to_fraction(midpoint(x)) for x in (C * (fixed + point)).entries()),
            unit=tuple(to_fraction(midpoint(size)) for size in sizes),
            terms=terms,
            rest=rest,
            depth=depth,
            shift=_floats(shrink * shift)[:, 0],
            cell=np.array([_floats(shrink * ellipse) for ellipse in cell]) if cell else None,
        )
