"""The exact values for a claim's T and γ: κ, l_k and d_k. An irrational one is enclosed between close rationals."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx
from flint import arb, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.errors import InputError
from exactbisim.model.exact import midpoint, to_flint, to_fmpq
from exactbisim.readers.claim import Claim
from exactbisim.readers.tolerance import CANCELLATION as SHARE_OF_TERMS
from exactbisim.rigorous.algebra import Bounds, absolute, largest_row_sum, log2, part
from exactbisim.rigorous.dynamics import Dynamics, Step
from exactbisim.rigorous.stability import spectrum
from exactbisim.rigorous.transform import Transform, norm1
from exactbisim.search.paper.distance import narrowing
from exactbisim.search.paper.drift import EXACT_POWERS, Drift
from exactbisim.search.paper.levels import LevelTable
from exactbisim.search.paper.partition import PartitionSearch

Blocks = list[list[int]]

MAX_POWER_BITS = 4 * 10**7  # in all the entries of Aᵏ
MAX_LEVEL_BITS = 3 * 10**8  # in all the AⁱBu that a search holds
EFFORT = 1_000_000  # after this, an enclosure of d_k that is well within the tolerance will do
MOST_EFFORT = 20_000_000
CANCELLATION = to_fmpq(SHARE_OF_TERMS)
OUT_OF_TIME = "the time ran out"  # part of every reason that a longer timeout may remove


def spectral_radius(A: fmpq_mat, budget: Budget) -> Bounds:
    """Times A's denominator, ρ is an algebraic integer. So if it is rational there is one candidate to try."""
    polynomial, den = A.charpoly(), A.numer_denom()[1]
    if not any(polynomial.coeffs()[:-1]):
        return fmpq(0), fmpq(0)
    with ctx.workprec(200 + int((largest_row_sum(A) * den).ceil().bit_length())):
        moduli = [abs(root) for root, _ in (polynomial // polynomial.gcd(polynomial.derivative())).complex_roots()]
        lower, upper = (max(midpoint(end(x)) for x in moduli) for end in (arb.lower, arb.upper))
    candidate = fmpq((upper * den).floor(), den)
    if candidate >= lower and candidate and spectrum(A / candidate, budget).verdict == "marginal":
        return candidate, candidate
    return lower, upper


@dataclass(frozen=True)
class Gap:
    """d_k across `blocks`, the words that come closest, and the search that holds the proof of the lower bound."""

    blocks: Blocks
    d: Bounds
    closest: tuple[Step, ...]
    search: PartitionSearch


class ExactValues:
    """`norm.gamma` is the true ‖T⁻¹AT‖₁ or just above it, whatever the claim's γ is."""

    def __init__(self, claim: Claim, tolerance: fmpq, budget: Budget) -> None:
        self.claim, self.tolerance, self.budget = claim, tolerance, budget
        self.dynamics = dynamics = Dynamics(claim.enclosure)
        norm = Transform.of(to_flint(claim.T[0]), to_flint(claim.T[1]), dynamics.A)
        if norm is None:
            raise InputError("T is singular, so it gives no norm and no classes")
        self.norm = norm if norm.gamma else replace(norm, gamma=fmpq(1, 2))  # A = 0; the checker wants γ > 0
        self._drift = Drift(dynamics, 256)
        self.h = self._drift.h
        self.stretch = norm1(norm.real, norm.imaginary)
        top, den = dynamics.A.numer_denom()
        self._bits = max(int(x.bit_length()) for x in (den, *top.entries()))
        self.deepest = max(EXACT_POWERS, MAX_POWER_BITS // (self._bits * dynamics.n**2))
        self._span = max(EXACT_POWERS, math.isqrt(MAX_LEVEL_BITS // (self._bits * dynamics.n * dynamics.q)))
        if self.norm.gamma >= 1:
            self.deepest = min(self.deepest, self._span)
        else:  # the levels that are left out then weigh less than 2⁻²⁰⁰
            self._span = min(self._span, EXACT_POWERS + math.ceil(200 / max(-log2(self.norm.gamma), 1e-6)))
        if claim.k and claim.k > self.deepest:
            raise InputError(f"k is {claim.k}, but for this system and T the limit is {self.deepest}")

    @cached_property
    def contraction(self) -> Bounds:
        return self.norm.contraction(self.dynamics.A)

    @cached_property
    def rho(self) -> Bounds:
        return spectral_radius(self.dynamics.A, self.budget)

    @cached_property
    def gamma(self) -> Bounds:
        if self.claim.epsilon is None:
            return (to_fmpq(self.claim.gamma or 0),) * 2
        return self.rho[0] + to_fmpq(self.claim.epsilon), self.rho[1] + to_fmpq(self.claim.epsilon)

    @cached_property
    def kappa(self) -> Bounds | None:
        """None unless γ < 1."""
        if self.gamma[1] >= 1:
            return None
        ends = zip(self.stretch, norm1(*self.norm.inverse), self.gamma)
        lower, upper = (2 * stretch * inverse / (1 - gamma) for stretch, inverse, gamma in ends)
        return lower, upper

    def l_k(self, k: int, exactly: bool = True) -> Bounds:
        return (self._drift.exact(k),) * 2 if exactly else self._drift.bounds(k, 30)

    def l_floor(self, k: int) -> fmpq:
        """The last product of a nilpotent A cancels, and floats leave a trace of its terms."""
        At = self.dynamics.At
        return CANCELLATION * self.h * largest_row_sum(absolute(At) * absolute(At ** (k - 1)))

    def d_floor(self, gap: Gap) -> fmpq:
        return CANCELLATION * sum(largest_row_sum(part(self.dynamics.digits, [u], None)) for u in gap.closest[0])

    def radius(self, d: Bounds) -> Bounds:
        return d[0] / (2 * self.stretch[1]), d[1] / (2 * self.stretch[0])

    def search(self, k: int, budget: Budget) -> PartitionSearch:
        """If k is large, the norm bounds the last levels."""
        span = min(k, self._span)
        return PartitionSearch(LevelTable(self.dynamics, self.norm, k, span, budget), self.claim.algorithm == 1)

    def _is_sharp(self, d: Bounds, spent: int) -> bool:
        """The exact minimum can be a subset-sum problem. Long work pays only if there is a claimed value to judge."""
        if self.claim.d_k is None and self.claim.radius is None and d[0] > 0:
            return spent > EFFORT
        return spent > MOST_EFFORT or (spent > EFFORT // 10 and 100 * (d[1] - d[0]) < self.tolerance * d[0])

    def gap(self, search: PartitionSearch, blocks: Blocks) -> Gap:
        """d_k across these blocks: exact, or as close as is needed and the search's budget allows."""
        levels, crossing = search.levels, [distance for distance, _ in search.across(blocks)]
        start = levels.effort
        with levels.budget.optional():
            for bounds in narrowing(crossing):
                if self._is_sharp(bounds, levels.effort - start):
                    break
        upper, closest = search.closest(blocks)
        return Gap(blocks, (min(distance.lower for distance in crossing) / levels.den, upper), closest, search)

    def best_gap(self, search: PartitionSearch, bar: Bounds | None = None) -> Gap:
        """The greatest d_k that the claim's algorithm can find; its upper bound holds for every partition.

        With `bar`, only as closely as it takes to tell d_k from that.
        """
        levels, start, step, is_over = search.levels, search.levels.effort, EFFORT // 50, False
        while True:
            (blocks, lower), upper, spent = search.best(), search.upper(), levels.effort - start
            if bar is None:
                is_enough = self._is_sharp((lower, upper), spent)
            else:
                is_enough = upper < bar[0] or lower > 2 * self.tolerance * upper + bar[1] or spent > MOST_EFFORT
            if is_over or is_enough or lower == upper:
                return Gap(blocks, (lower, upper), search.closest(blocks)[1], search)
            is_over = True
            with levels.budget.optional():
                search.refine(step, bar[0] if bar else fmpq(0))
                is_over = levels.effort - start - spent < step and (search.best()[1], search.upper()) == (lower, upper)
            step += step // 2

    def gap_near(self, search: PartitionSearch, target: fmpq) -> Gap | None:
        """A binary partition whose d_k is `target`, within the tolerance.

        Its least crossing pair is that far apart and all closer pairs stay together, so the inputs linked to one of
        that pair by closer pairs will do as a block.
        """
        q, slack = self.dynamics.q, self.tolerance * max(target, 2 * CANCELLATION * self.h)
        apart = {pair: self.gap(search, [[pair[0]], [pair[1]]]).d for pair in search.distances}
        near = [pair for pair, d in apart.items() if d[0] - slack <= target <= d[1] + slack]
        for u, v in sorted(near, key=lambda pair: abs(apart[pair][1] - target)):
            closer = nx.empty_graph(q)
            closer.add_edges_from(pair for pair, d in apart.items() if d[1] < apart[u, v][0])
            block = nx.node_connected_component(closer, u)
            if v not in block:
                return self.gap(search, sorted([sorted(block), [b for b in range(q) if b not in block]]))
        return None
