"""The paper's test d_k ≥ κ·l_k with d_k > 0, and the first k that passes it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq

from exactbisim.budget import Budget
from exactbisim.crosscheck.items import Item, Shown, Status, error_in_words, in_words
from exactbisim.crosscheck.values import OUT_OF_TIME, ExactValues, Gap
from exactbisim.rigorous.algebra import Bounds

SHORT_BITS = 20  # float64 makes no error in a few products and sums of such dyadic numbers


@dataclass(frozen=True)
class StoppingTest:
    """The test at one depth for one partition. `slack` is how far the tolerance lets the two sides move."""

    k: int
    gap: Gap
    bar: Bounds  # κ·l_k
    slack: fmpq

    @property
    def passes(self) -> bool:
        return bool(self.gap.d[0] >= self.bar[1] and self.gap.d[0] > 0)

    @property
    def fails(self) -> bool:
        return bool(self.gap.d[1] < self.bar[0] or self.gap.d[1] == 0)

    @property
    def passes_clearly(self) -> bool:
        return self.passes and bool(self.gap.d[0] - self.bar[1] > self.slack)

    @property
    def fails_clearly(self) -> bool:
        return bool(self.bar[0] - self.gap.d[1] > self.slack or self.gap.d[1] == 0)

    @property
    def is_close(self) -> bool:
        d = self.gap.d
        return bool(d[0] > 0 and max(d[1] - self.bar[0], self.bar[1] - d[0]) <= self.slack)

    @property
    def is_tie(self) -> bool:
        return bool(self.gap.d[0] == self.gap.d[1] == self.bar[0] == self.bar[1])


def stopping_test(values: ExactValues, kappa: Bounds, k: int, gap: Gap) -> StoppingTest:
    l = values.l_k(k)
    bar = kappa[0] * l[0], kappa[1] * l[1]
    return StoppingTest(k, gap, bar, values.tolerance * max(bar[1], gap.d[1], values.d_floor(gap)))


def candidates(values: ExactValues, kappa: Bounds, last: int, budget: Budget) -> Iterator[StoppingTest]:
    """The best partition at each k ≤ last where the test is not shown to fail. Raises OutOfTime.

    d_k never grows with k, since two words can go on with equal letters. So one upper bound serves later depths.
    """
    known: fmpq | None = None
    for k in range(1, last + 1):
        budget.say(f"looking for the first k that passes: {k}")
        l = values.l_k(k, exactly=False)
        bar = kappa[0] * l[0], kappa[1] * l[1]
        if known is not None and known < bar[0]:
            continue
        gap = values.best_gap(values.search(k, budget), bar)
        known = gap.d[1] if known is None else min(known, gap.d[1])
        if known == 0:
            return
        if known >= bar[0] and not (found := stopping_test(values, kappa, k, gap)).fails:
            yield found


@dataclass(frozen=True)
class DepthScan:
    """The depths that are not shown to fail, up to the first that passes clearly. All others up to the end fail."""

    tests: tuple[StoppingTest, ...]
    is_complete: bool

    @property
    def first(self) -> int | None:
        return self.tests[0].k if self.tests and self.tests[0].passes else None


def scan(values: ExactValues, kappa: Bounds, last: int, budget: Budget, to_first: bool = False) -> DepthScan:
    """With `to_first`, stop at the first depth that is not shown to fail."""
    tests = []
    with budget.optional():
        for found in candidates(values, kappa, last, budget):
            tests.append(found)
            if found.passes_clearly or to_first:
                break
        return DepthScan(tuple(tests), True)
    return DepthScan(tuple(tests), False)


def _sides(found: StoppingTest) -> str:
    k, d, bar = found.k, found.gap.d, found.bar
    if found.is_tie:
        return f"d_{k} = κ·l_{k} = {in_words(d)} exactly"
    if found.is_close and (found.passes or found.fails):
        side, margin = "above" if found.passes else "below", abs(d[0] / bar[0] - 1)
        return f"d_{k} is {side} κ·l_{k} by a relative {error_in_words(margin)}"
    return f"d_{k} is {in_words(d)} and κ·l_{k} is {in_words(bar)}"


def stopping_item(found: StoppingTest, best: StoppingTest | None) -> Item:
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


def _is_exact_in_floats(values: ExactValues, found: StoppingTest) -> bool:
    """With ε, γ comes from computed eigenvalues, and those round."""
    dynamics, norm = values.dynamics, values.norm
    if not (found.is_tie and norm.is_real and values.kappa and values.claim.epsilon is None):
        return False
    matrices = (dynamics.A, dynamics.A**found.k, dynamics.B, dynamics.U, norm.real, norm.inverse[0])
    numbers = [values.gamma[0], values.kappa[0], found.bar[0], *(x for matrix in matrices for x in matrix.entries())]
    return all(x.q & (x.q - 1) == 0 and max(abs(x.p), x.q).bit_length() <= SHORT_BITS for x in numbers)


def depth_item(values: ExactValues, k: int, here: StoppingTest, before: DepthScan, first: Shown) -> Item:
    """Whether an earlier k passes. `here` is the test at k itself, which has an item of its own."""
    item = Item("first-k", "k", values.claim.k, first)
    for found in before.tests:
        if found.passes_clearly or _is_exact_in_floats(values, found):
            hint = ", and floats round nothing here: is > written for ≥?" if found.is_tie else ""
            reason = f"k = {k} is not the first: the test passes at k = {found.k}, where {_sides(found)}{hint}"
            return replace(item, status="wrong", reason=reason)
    for found in before.tests:
        if not found.is_close:
            return replace(item, status="undecided", reason=f"the test at k = {found.k} is open: {_sides(found)}")
    if not before.is_complete:
        return replace(item, status="undecided", reason=f"{OUT_OF_TIME} before all earlier k were tested")
    if before.tests:
        found = before.tests[0]
        verb = "passes" if found.passes else "is too close to call"
        return replace(item, status="rounding", reason=f"the test {verb} at k = {found.k} already: {_sides(found)}")
    return item if here.passes or first == k else replace(item, status=stopping_item(here, None).status)
