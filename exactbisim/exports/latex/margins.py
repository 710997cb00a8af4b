"""The numbers in the inequalities of a proof. A certificate holds none of them, so they are worked out again."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise, product
from operator import mul

from flint import arb, ctx, fmpq, fmpq_mat, fmpz, fmpz_mat

from exactbisim.certificate.links import Filter, Link
from exactbisim.certificate.norms import computable
from exactbisim.certificate.trees import leaves
from exactbisim.certificate.types import Bisimulation, Norm
from exactbisim.model.enclosure.box import Continuous, Enclosure
from exactbisim.model.exact import midpoint, to_flint, to_fmpq, to_fraction
from exactbisim.model.numbers import Matrix
from exactbisim.rigorous.algebra import absolute, part, pivots
from exactbisim.rigorous.bounds import least_determinant
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.norms import stretch

MAX_DETERMINANT = 32  # rows; past that an exact determinant takes longer than the whole check
LN_2 = sum((Fraction(1, i * 2**i) for i in range(1, 300)), Fraction(0))  # from below


@dataclass(frozen=True)
class Cases:
    """The leaves of one level that one direction a closes: width + gap ≤ least ≤ |a·p| for each of their p."""

    cut: int
    level: int
    count: int
    least: Fraction
    width: Fraction
    gap: Fraction


class Margins:
    """Upper bounds for a box of systems, in a certificate's norm."""

    def __init__(self, box: Enclosure, norm: Norm) -> None:
        self.box, self.plant = box, Dynamics(box)
        self.norm = computable(norm)

    @cached_property
    def alpha(self) -> fmpq:
        """On the norm of A less its midpoint."""
        return stretch(self.norm, self.plant.A_radius)

    def closure(self, claim: Bisimulation) -> list[Fraction]:
        """On γr and max‖AᵏBu‖, in a box on αR, and with a box or a disturbance on β. Their sum is at most r."""
        plant, norm, gamma, r = self.plant, self.norm, self.norm.gamma, to_fmpq(claim.radius)
        drift, box = norm.size(plant.digits * plant.At**claim.terms), []
        if plant.is_box:
            box.append(self.alpha * (r + norm.size(plant.digits) / (1 - gamma)))
        shaken = to_fmpq(claim.reduction.disturbance if claim.reduction else 0)
        if plant.is_box or shaken:
            errors = plant.error(plant.U, plant.U_radius)
            box.append(norm.size_within(errors + fmpq_mat(plant.q, plant.n, [shaken] * (plant.q * plant.n))))
        if claim.terms < claim.depth and drift:
            with ctx.workprec(256):
                rest = max((drift * arb(gamma) ** (claim.depth - claim.terms)).upper(), (r / arb(2) ** 4096).upper())
            drift = midpoint(rest)
        return [to_fraction(term) for term in (gamma * r, drift, *box)]

    def _width(self, direction: fmpq_mat, terms: int, has_tail: bool) -> fmpq:
        """On Σ_i (max_u − min_u of direction·AⁱBu): some terms exactly, and any others by the norm."""
        plant, total = self.plant, fmpz(0)
        (row, den), (A, A_den), digits = (
            direction.numer_denom(),
            plant.A.numer_denom(),
            fmpz_mat(plant.points).transpose(),
        )
        for _ in range(terms):
            heights = (row * digits).entries()
            total, row = (total + max(heights) - min(heights)) * A_den, row * A
        den *= A_den**terms
        tail = 2 * self.norm.size(plant.offsets) / (1 - self.norm.gamma) * has_tail
        return fmpq(total, den * plant.den) + self.norm.support(fmpq_mat(row) / den) * tail

    def separation(self, claim: Bisimulation) -> list[Cases]:
        """In the order of level, then cut."""
        found, power = [], cache(self.plant.A.__pow__)
        directions, reached = [fmpq_mat([cut.direction]).transpose() for cut in claim.trees.cuts], defaultdict(list)
        for leaf in leaves(self.box, claim):
            reached[leaf.cut, leaf.level].append(abs((leaf.p * directions[leaf.cut])[0, 0]))
        for (index, level), heights in reached.items():
            cut = claim.trees.cuts[index]
            a, terms = fmpq_mat([cut.direction]), min(cut.terms, claim.depth - level)
            width = to_fraction(self._width(a * power(level), terms, level + terms < claim.depth))
            if claim.paper:
                gap = claim.paper.d_k[0] * max(map(abs, cut.direction))
            else:
                gap = 2 * claim.radius * to_fraction(self.norm.support(a))
            found.append(Cases(index, level, len(heights), to_fraction(min(heights)), width, gap))
        return sorted(found, key=lambda cases: (cases.level, cases.cut))


def determinant(plant: Dynamics, states: Sequence[int]) -> Fraction:
    """A lower bound on |det A| on these states, over the box."""
    return to_fraction(least_determinant(part(plant.A, states, states), part(plant.A_radius, states, states)))


def squared_determinant(plant: Dynamics, link: Link) -> Fraction:
    """The ratio of Gram determinants that the rule `cyclic` compares with 1/4."""
    orbit = [(plant.seeds(link.steps) * plant.At**i).entries() for i in range(link.number + 1)]
    before, after = fmpq_mat(orbit[:-1]), fmpq_mat(orbit[1:])
    return to_fraction((after * after.transpose()).det() / (before * before.transpose()).det())


def _restricted(plant: Enclosure, basis: Matrix | None) -> tuple[fmpq_mat, fmpq_mat]:
    """The matrix of A on an invariant subspace, in its echelon basis: the midpoint and the radii."""
    A = to_flint(plant.A)
    radius = to_flint(plant.radius.A) if plant.radius else A * 0
    if basis is None:
        return A, radius
    rows = to_flint(basis)
    return part(A, pivots(rows), None) * rows.transpose(), part(radius, pivots(rows), None) * absolute(rows).transpose()


def trace_loss(plant: Continuous, basis: Matrix | None) -> Fraction:
    """An upper bound on −dt·tr A on the subspace, for a stable plant."""
    A, radius = _restricted(plant.matrices, basis)
    return to_fraction(sum(radius[i, i] - A[i, i] for i in range(A.nrows()))) * (plant.dt + plant.dt_radius)


def kept_volume(plant: Enclosure, basis: Matrix | None) -> Fraction | None:
    """A lower bound of 1/2 or more on |det A| on the subspace, if one is quickly found."""
    if len(basis or plant.A) > MAX_DETERMINANT:
        return None
    least = to_fraction(least_determinant(*_restricted(plant, basis)))
    return least if 2 * least >= 1 else None


def filter_load(plant: Enclosure, found: Filter) -> tuple[Fraction, Fraction]:
    """Σ g_i and Q_0 of the rule `filter`, in the coordinate where they are closest."""
    U, size = plant.U, len(found.frame)
    errors = [Fraction(0)] * size
    for (u, v), cell in zip(found.steps, product(*map(pairwise, found.grid))):
        for j, (row, ends) in enumerate(zip(found.frame, cell)):
            z = sum(weight * (a - b) for weight, a, b in zip(row, U[u], U[v]))
            errors[j] = max(errors[j], *(abs(end - z) for end in ends))
    loads = [
        sum(map(mul, map(abs, taps + inverse), [*errors, *found.slack]), Fraction(0))
        for taps, inverse in zip(found.taps, found.inverse)
    ]
    pairs = [(sum(loads[j::size], Fraction(0)), min(-ends[0], ends[-1])) for j, ends in enumerate(found.grid)]
    return max(pairs, key=lambda pair: pair[0] / pair[1] if pair[1] else 1)
