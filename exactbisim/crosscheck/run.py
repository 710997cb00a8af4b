"""One crosscheck: fill in what the claim leaves out, judge its classes, and compare its items."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from exactbisim.api.outcome import Task
from exactbisim.api.routes.attempt import attempt
from exactbisim.budget import SECOND, Budget, OutOfTime
from exactbisim.certificate.parse import parse
from exactbisim.crosscheck import items
from exactbisim.crosscheck.classes import Classes
from exactbisim.crosscheck.depth import DepthScan, depth_item, scan, stopping_item, stopping_test
from exactbisim.crosscheck.items import Item, Shown
from exactbisim.crosscheck.points import PointItems
from exactbisim.crosscheck.values import OUT_OF_TIME, ExactValues, Gap
from exactbisim.crosscheck.verdict import ClassesVerdict, judge_classes
from exactbisim.machine.build import machine_of
from exactbisim.model.exact import to_fmpq, to_fraction
from exactbisim.model.numbers import round_down
from exactbisim.readers.claim import MAX_DEPTH, Claim
from exactbisim.search.obstacles import Obstacle
from exactbisim.search.paper.partition import PartitionSearch

RADIUS_DIGITS = 30
FURTHER = 200  # depths past a k that fails, in which the first that passes is sought only to be shown
SIDE_EFFORT = 5 * SECOND  # for work that only adds to the report


@dataclass(frozen=True)
class Findings:
    """`classes` is None if the claim does not pin them down. `safe_radius` is one that mends refuted classes."""

    claim: Claim
    tolerance: Fraction
    items: tuple[Item, ...]
    classes: Classes | None
    judged: ClassesVerdict
    safe_radius: fmpq | None
    notes: tuple[str, ...]
    timed_out: bool

    @property
    def verdict(self) -> str:
        statuses = {item.status for item in self.items}
        if self.judged.verdict == "refuted":
            return "refuted"
        if "wrong" in statuses:
            return "wrong"
        if self.judged.verdict == "undecided" or "undecided" in statuses:
            return "undecided"
        return "rounding" if "rounding" in statuses else "right"

    @property
    def cause(self) -> str:
        """Why something is undecided, in the words of `certify`."""
        return "timeout" if self.timed_out else "limit"


class _Crosscheck:
    def __init__(self, claim: Claim, tolerance: Fraction, budget: Budget) -> None:
        self.claim, self.tolerance, self.budget = claim, tolerance, budget
        self.values = ExactValues(claim, to_fmpq(tolerance), budget)
        self.items: list[Item] = []
        self.notes = list(claim.notes)
        self.classes: Classes | None = None
        self.judged = ClassesVerdict("undecided", f"{OUT_OF_TIME}; a longer --timeout may settle it")
        self.safe_radius: fmpq | None = None

    def findings(self) -> Findings:
        try:
            self._run()
        except Obstacle as error:
            self.judged = ClassesVerdict("undecided", str(error))
        except OutOfTime:
            self.items.append(Item("values", "the rest", None, None, "undecided", OUT_OF_TIME))
        if self.budget.timed_out:
            self.notes.append(f"Some work was stopped, as {OUT_OF_TIME}. A longer --timeout may show more.")
        found = tuple(self.items), self.classes, self.judged, self.safe_radius, tuple(self.notes)
        return Findings(self.claim, self.tolerance, *found, self.budget.timed_out)

    def _run(self) -> None:
        values, budget = self.values, self.budget
        budget.say("locating the eigenvalues")
        self.items += items.hypotheses(values)
        search = values.search(self.claim.k, budget) if self.claim.k else self._first_depth()
        k = search.levels.k
        budget.say(f"computing d_{k}")
        gap = self._gap(search)
        self.classes = classes = self._classes(k, gap)
        self.items += [*items.sizes(values, k, gap), *items.counts(self.claim, classes)]
        self.items += items.transitions_item(self.claim, classes)
        self.judged = judge_classes(self.claim.system, classes, gap, budget)
        self._compare_depth(k, gap)
        self._compare_points(classes)
        self._mend(classes, gap)

    @cached_property
    def _is_connected(self) -> bool:
        with self.budget.optional(SIDE_EFFORT):
            return attempt(Task(self.claim.system, any_classes=True), self.budget).verdict == "connected"
        return False

    def _never_stops(self) -> bool:
        """Under the paper's hypotheses, classes that pass the test cover the attractor and split it."""
        values = self.values
        return values.rho[1] < values.gamma[0] >= values.contraction[1] and self._is_connected

    def _first_depth(self) -> PartitionSearch:
        values = self.values
        if values.kappa is None:
            raise Obstacle("no k is given, and without γ < 1 there is no test to find one")
        if self._never_stops():
            reason = "no k passes the test, since the attractor is connected"
            self.items.append(Item("test", "k", None, "none", "wrong", reason))
            raise Obstacle("no k is given, and none passes the test")
        last = min(values.deepest, FURTHER if self._is_connected else MAX_DEPTH)
        found = scan(values, values.kappa, last, self.budget, to_first=True)
        if found.first is None:
            late = "" if found.is_complete else f" before {OUT_OF_TIME}"
            raise Obstacle(f"no k is given, and the first that passes the test was not found{late}")
        self.notes.append(f"No k is given, so it is {found.first}, the first that passes the test.")
        return found.tests[0].gap.search

    def _gap(self, search: PartitionSearch) -> Gap:
        claim, values = self.claim, self.values
        if claim.blocks:
            return values.gap(search, [list(block) for block in claim.blocks])
        if claim.algorithm == 2 or values.dynamics.q == 2:
            return values.gap(search, [[u] for u in range(values.dynamics.q)])
        gap, why = values.best_gap(search), "the partition with the greatest d_k"
        target = claim.d_k if claim.radius is None else claim.d_k or 2 * claim.radius * to_fraction(values.stretch[1])
        if target is not None and items.compared("d_k", target, gap.d, values.tolerance).status == "wrong":
            near = values.gap_near(search, to_fmpq(target))
            gap, why = (near, "a partition that has the claimed d_k or radius") if near else (gap, why)
        shown = [[u + claim.base for u in block] for block in gap.blocks]
        self.notes.append(f"No blocks are given, so they are {shown}, {why}. Yours may differ.")
        return gap

    def _classes(self, k: int, gap: Gap) -> Classes:
        claim, values = self.claim, self.values
        if claim.radius is not None:
            radius = to_fmpq(claim.radius)
        else:
            d = gap.d if claim.d_k is None else (to_fmpq(claim.d_k),) * 2
            if d[0] == 0 < d[1]:
                raise Obstacle("neither the radius nor d_k is given, and d_k was not told from 0")
            radius, upper = values.radius(d)
            source = "claimed" if claim.d_k is not None else "exact" if d[0] == d[1] else "lower bound on"
            rounded = f", rounded down to {RADIUS_DIGITS} digits" if radius != upper else ""
            radius = to_fmpq(round_down(to_fraction(radius), RADIUS_DIGITS)) if rounded else radius
            self.notes.append(f"No radius is given, so it is d_k/(2‖T‖₁) for the {source} d_k{rounded}.")
        block_of = {u: index for index, block in enumerate(gap.blocks) for u in block}
        labels = claim.words and tuple(tuple(block_of[u] for u in word) for word in claim.words)
        classes = Classes(values.dynamics, values.norm, k, gap.blocks, radius, claim.eta, labels)
        if classes.is_flattened:
            reason = "A is singular, but Algorithm 2 refines the classes only for an invertible A"
            self.items.append(Item("hypothesis", "eta", claim.eta, 0, "wrong", reason))
        return classes

    def _compare_depth(self, k: int, gap: Gap) -> None:
        values, kappa = self.values, self.values.kappa
        if kappa is None:
            return
        here, best = stopping_test(values, kappa, k, gap), None
        before = scan(values, kappa, k - 1, self.budget) if self.claim.k else DepthScan((), True)
        first: Shown = before.first
        if not here.passes:
            best = stopping_test(values, kappa, k, values.best_gap(gap.search, here.bar))
        if before.is_complete and not before.tests:
            first = k if best is None or best.passes else self._later_depth(k) if best.fails else None
        self.items += [depth_item(values, k, here, before, first), stopping_item(here, best)]

    def _later_depth(self, k: int) -> Shown:
        if self.values.kappa is None or self._never_stops():
            return "none"
        last = min(k + FURTHER, self.values.deepest)
        with self.budget.at_most(SIDE_EFFORT):
            return scan(self.values, self.values.kappa, last, self.budget, to_first=True).first or f"> {k}"
        return f"> {k}"

    def _compare_points(self, classes: Classes) -> None:
        if not self.claim.points:
            return
        certificate = self.judged.certificate
        machine = machine_of(parse(certificate)) if certificate and classes.is_flattened else None
        locate = PointItems(self.values, classes, machine, certificate is not None, self.budget)
        self.items += [locate.item(index, point) for index, point in enumerate(self.claim.points)]

    def _mend(self, classes: Classes, gap: Gap) -> None:
        """The paper's cells may touch, so a radius that was rounded up is enough to make them overlap."""
        exact = self.values.radius(gap.d)[0]
        if self.judged.verdict == "refuted" and 0 < exact < classes.radius:
            safe = to_fmpq(round_down(to_fraction(exact), 12))
            with self.budget.optional(SIDE_EFFORT):
                if judge_classes(self.claim.system, replace(classes, radius=safe), gap, self.budget).verdict == "holds":
                    self.safe_radius = safe


def crosscheck(claim: Claim, tolerance: Fraction, budget: Budget) -> Findings:
    return _Crosscheck(claim, tolerance, budget).findings()
