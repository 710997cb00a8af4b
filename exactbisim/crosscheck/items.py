"""Each claimed item beside the exact one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from flint import fmpq

from exactbisim.budget import Budget, OutOfTime
from exactbisim.crosscheck.classes import Classes
from exactbisim.crosscheck.depth import Scan, Trial
from exactbisim.crosscheck.points import Locator
from exactbisim.crosscheck.values import OUT_OF_TIME, Gap, Values
from exactbisim.errors import Undecided
from exactbisim.machine.base import Machine
from exactbisim.model.exact import to_flint, to_fmpq, to_fraction
from exactbisim.model.numbers import approximate, readable
from exactbisim.readers.claim import Claim, Point
from exactbisim.search.paper.loop import Bounds
from exactbisim.search.paper.transform import Transform

Status = Literal["right", "rounding", "wrong", "undecided"]
Kind = Literal["hypothesis", "values", "test", "first-k", "transitions", "points"]
Shown = Bounds | int | str | None

SHORT_BITS = 20  # float64 makes no error in a few products and sums of such dyadic numbers


@dataclass(frozen=True)
class Item:
    """`error` is relative. `reason` says what is amiss, unless the item is right."""

    kind: Kind
    name: str
    claimed: Shown
    exact: Shown
    status: Status = "right"
    reason: str = ""
    error: fmpq | None = None


def _about(bounds: Bounds) -> str:
    lower, upper = (approximate(to_fraction(x), 10) for x in bounds)
    if bounds[0] == bounds[1] and "≈" not in (short := readable(to_fraction(bounds[0]))) and len(short) <= 12:
        return short
    return f"≈{lower}" if lower == upper else f"between {lower} and {upper}"


def _small(error: fmpq) -> str:
    return approximate(to_fraction(error), 2)


def compared(name: str, claimed: Fraction | None, exact: Bounds, tolerance: fmpq, floor: fmpq | int = 0) -> Item:
    """The error is relative to the exact value, or to `floor` if that is larger."""
    if claimed is None:
        return Item("values", name, None, exact)
    value = to_fmpq(claimed)
    scale = max(abs(exact[0]), abs(exact[1]), floor) or abs(value) or 1
    least, most = max(exact[0] - value, value - exact[1], fmpq(0)) / scale, max(abs(value - x) for x in exact) / scale
    item = Item("values", name, (value, value), exact, error=most)
    if most <= tolerance:
        return item
    if least > tolerance:
        return replace(item, status="wrong", reason=f"{name} is {_about(exact)}, not {_about((value, value))}")
    return replace(item, status="undecided", reason=f"{name} is not known closely enough: it is {_about(exact)}")


def _other_convention(values: Values) -> str:
    norm = values.norm
    for name, T in (("T⁻¹", norm.inverse), ("Tᵀ", (norm.real.transpose(), norm.imaginary.transpose()))):
        other = Transform.of(T[0], T[1], values.dynamics.A)
        if other and other.gamma <= values.gamma[0] * (1 + values.tolerance):
            return f"; {name} in place of T would do"
    return ""


def hypotheses(values: Values) -> Iterator[Item]:
    """ρ(A) < γ < 1 and ‖T⁻¹AT‖₁ ≤ γ, and κ, which rests on them."""
    claim, rho, gamma, norm = values.claim, values.rho, values.gamma, values.contraction
    yield Item("hypothesis", "rho", None, rho)
    item = compared("gamma", claim.gamma, gamma, values.tolerance)
    if gamma[0] >= 1 or gamma[1] <= rho[0] or (claim.epsilon is not None and claim.epsilon <= 0):
        reason = f"γ = ρ(A) + ε is {_about(gamma)}, but must lie strictly between ρ(A), which is {_about(rho)}, and 1"
        item = replace(item, kind="hypothesis", status="wrong", reason=reason)
    elif gamma[1] >= 1:
        item = replace(item, kind="hypothesis", status="undecided", reason="γ is too close to 1 to tell from it")
    yield item
    item = Item("hypothesis", "contraction", None, norm)
    if norm[1] > gamma[0]:
        excess = (norm[1] - gamma[0]) / norm[1]
        if norm[0] <= gamma[1]:
            item = replace(item, status="undecided", reason="‖T⁻¹AT‖₁ is too close to γ to tell which is greater")
        else:
            reason = f"‖T⁻¹AT‖₁ is {_about(norm)}, above γ by a relative {_small(excess)}"
            item = replace(item, status="wrong", reason=reason, error=excess)
        if excess <= values.tolerance:
            item = replace(item, status="rounding")
        elif item.status == "wrong":
            item = replace(item, reason=item.reason + _other_convention(values))
    yield item
    if values.kappa:
        yield compared("kappa", claim.kappa, values.kappa, values.tolerance)


def sizes(values: Values, k: int, gap: Gap) -> Iterator[Item]:
    claim, tolerance, floor = values.claim, values.tolerance, values.d_floor(gap)
    yield compared("l_k", claim.l_k, values.l_k(k), tolerance, values.l_floor(k))
    yield compared("d_k", claim.d_k, gap.d, tolerance, floor)
    yield compared("radius", claim.radius, values.radius(gap.d), tolerance, values.radius((floor, floor))[0])


def _sides(found: Trial) -> str:
    k, d, bar = found.k, found.gap.d, found.bar
    if found.is_tie:
        return f"d_{k} = κ·l_{k} = {_about(d)} exactly"
    if found.is_close and (found.passes or found.fails):
        return f"d_{k} is {'above' if found.passes else 'below'} κ·l_{k} by a relative {_small(abs(d[0] / bar[0] - 1))}"
    return f"d_{k} is {_about(d)} and κ·l_{k} is {_about(bar)}"


def test_item(found: Trial, best: Trial | None) -> Item:
    """The test at the claim's k across its blocks. `best` is the same for the best partition."""
    item = Item("test", "test", "passes", "passes")
    if found.passes:
        return item
    if found.gap.d[1] == 0:
        return replace(item, exact="fails", status="wrong", reason=f"d_{found.k} is 0, and the test needs d_k > 0")
    if not found.fails:
        status: Status = "rounding" if found.is_close else "undecided"
        return replace(item, exact=None, status=status, reason=f"the test is too close to call: {_sides(found)}")
    reason = f"the test fails at k = {found.k}: {_sides(found)}"
    if found.is_close:
        return replace(item, exact="fails", status="rounding", reason=reason)
    if best and best.passes:
        reason += "; another partition passes there"
    return replace(item, exact="fails", status="wrong" if found.fails_clearly else "undecided", reason=reason)


def _is_exact_in_floats(values: Values, found: Trial) -> bool:
    """With ε, γ comes from computed eigenvalues, and those round."""
    dynamics, norm = values.dynamics, values.norm
    if not (found.is_tie and norm.is_real and values.kappa and values.claim.epsilon is None):
        return False
    matrices = (dynamics.A, dynamics.A**found.k, dynamics.B, dynamics.U, norm.real, norm.inverse[0])
    numbers = [values.gamma[0], values.kappa[0], found.bar[0], *(x for matrix in matrices for x in matrix.entries())]
    return all(x.q & (x.q - 1) == 0 and max(abs(x.p), x.q).bit_length() <= SHORT_BITS for x in numbers)


def depth_item(values: Values, k: int, here: Trial, before: Scan, first: Shown) -> Item:
    """Whether an earlier k passes. `here` is the test at k itself, which has an item of its own."""
    item = Item("first-k", "k", values.claim.k, first)
    for found in before.trials:
        if found.passes_clearly or _is_exact_in_floats(values, found):
            hint = ", and floats round nothing here: is > written for ≥?" if found.is_tie else ""
            reason = f"k = {k} is not the first: the test passes at k = {found.k}, where {_sides(found)}{hint}"
            return replace(item, status="wrong", reason=reason)
    for found in before.trials:
        if not found.is_close:
            return replace(item, status="undecided", reason=f"the test at k = {found.k} is open: {_sides(found)}")
    if not before.is_complete:
        return replace(item, status="undecided", reason=f"{OUT_OF_TIME} before all earlier k were tested")
    if before.trials:
        found = before.trials[0]
        verb = "passes" if found.passes else "is too close to call"
        return replace(item, status="rounding", reason=f"the test {verb} at k = {found.k} already: {_sides(found)}")
    return item if here.passes or first == k else replace(item, status=test_item(here, None).status)


def counts(claim: Claim, classes: Classes) -> Iterator[Item]:
    item = Item("values", "classes", claim.classes, classes.count)
    there_are = f"there are {readable(Fraction(classes.count))} classes"
    if claim.classes not in (None, classes.count):
        item = replace(item, status="wrong", reason=f"{there_are}, not {readable(Fraction(claim.classes or 0))}")
    elif claim.z is not None and classes.count <= claim.z:
        item = replace(item, status="wrong", reason=f"{there_are}, but Algorithm 2 returns more than z")
    yield item


def transitions_item(claim: Claim, classes: Classes) -> Iterator[Item]:
    """If the classes are closed, each cell goes into the cell of the shifted word, so no other table can be right."""
    if claim.transitions is None:
        return
    table, base = claim.transitions, claim.base
    exact = tuple(tuple(classes.successor(state, u) for u in range(len(row))) for state, row in enumerate(table))
    wrong = [(state, u) for state, row in enumerate(table) for u, target in enumerate(row) if target != exact[state][u]]
    size = len(table) * len(table[0])
    item = Item("transitions", "transitions", f"{size} entries", f"{size - len(wrong)} agree")
    if wrong:
        reasons = [
            f"input {u + base} sends class {state + base} to class {exact[state][u] + base}, "
            f"not {table[state][u] + base}"
            for state, u in wrong[:3]
        ]
        reason = "; ".join(reasons) + (f"; and {len(wrong) - 3} more" if len(wrong) > 3 else "")
        if tuple(zip(*table)) == exact:
            reason += ". The table is transposed: a row is a class, and a column an input"
        item = replace(item, status="wrong", reason=reason)
    yield item


class PointItems:
    """A point is misplaced only by rounding if a radius within the tolerance puts it where the claim does."""

    def __init__(self, values: Values, classes: Classes, machine: Machine | None, holds: bool, budget: Budget) -> None:
        self.base, self.machine, self.holds, self.budget = values.claim.base, machine, holds, budget
        radii = (classes.radius * (1 + sign * values.tolerance) for sign in (0, -1, 1))
        self.exact, self.narrow, self.wide = (Locator(replace(classes, radius=radius), budget) for radius in radii)

    def _named(self, number: int | None) -> int | str:
        return "none" if number is None else number + self.base

    def _found(self, point: Point) -> int | None:
        if self.machine:
            return self.machine.locate(point.x, timeout=max(0.0, self.budget.remaining()))
        x = to_flint([point.x])
        if point.label is not None and self.exact.holds(x, point.label):
            return point.label
        return self.exact.first(x, self.holds)

    def _is_near(self, point: Point) -> bool:
        x = to_flint([point.x])
        if self.exact.classes.is_flattened:
            return False
        return self.narrow.first(x, self.holds) is None if point.label is None else self.wide.holds(x, point.label)

    def item(self, index: int, point: Point) -> Item:
        name = f"point {index + self.base}"
        item = Item("points", name, self._named(point.label), None)
        try:
            found = self._found(point)
            item = replace(item, exact=self._named(found))
            if found == point.label:
                return item
            exact, claimed = ("no class" if x is None else f"class {x + self.base}" for x in (found, point.label))
            item = replace(item, status="wrong", reason=f"{name} lies in {exact}, but is claimed to lie in {claimed}")
            if self._is_near(point):
                return replace(item, status="rounding", reason=f"{item.reason}; it is within rounding of the border")
        except (Undecided, OutOfTime) as error:
            if item.status != "wrong":
                return replace(item, status="undecided", reason=f"{name} was not located: {str(error) or OUT_OF_TIME}")
        return item
