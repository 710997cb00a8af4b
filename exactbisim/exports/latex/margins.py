"""The numbers in the inequalities of a proof. A certificate holds none of them, so they are worked out again."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

from flint import arb, ctx, fmpq, fmpq_mat, fmpz, fmpz_mat

from exactbisim.certificate.trees import leaves
from exactbisim.certificate.types import Bisimulation, Norm
from exactbisim.machine.norms import search_norm
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import midpoint, to_fmpq, to_fraction
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.norms import stretch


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
        self.plant = Dynamics(box)
        self.norm = search_norm(norm, self.plant.A)

    @cached_property
    def alpha(self) -> fmpq:
        """On the norm of A less its midpoint."""
        return stretch(self.norm, self.plant.A_radius)

    def closure(self, claim: Bisimulation) -> list[Fraction]:
        """On γr and max‖AᵏBu‖, and in a box on αR and β too. Their sum is at most r."""
        plant, norm, gamma, r = self.plant, self.norm, self.norm.gamma, to_fmpq(claim.radius)
        drift, box = norm.size(plant.digits * plant.At**claim.terms), []
        if plant.is_box:
            box.append(self.alpha * (r + norm.size(plant.digits) / (1 - gamma)))
            box.append(norm.size_within(plant.error(plant.U, plant.U_radius)))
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
        plant, found, power = self.plant, [], cache(self.plant.A.__pow__)
        directions, reached = [fmpq_mat([cut.direction]).transpose() for cut in claim.trees.cuts], defaultdict(list)
        for leaf in leaves(plant.enclosure, claim):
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
