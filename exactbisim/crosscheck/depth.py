"""The paper's test d_k ≥ κ·l_k with d_k > 0, and the first k that passes it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq

from exactbisim.budget import Budget, OutOfTime
from exactbisim.crosscheck.values import Gap, Values
from exactbisim.search.paper.loop import Bounds


@dataclass(frozen=True)
class Trial:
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


def trial(values: Values, kappa: Bounds, k: int, gap: Gap) -> Trial:
    l = values.l_k(k)
    bar = kappa[0] * l[0], kappa[1] * l[1]
    return Trial(k, gap, bar, values.tolerance * max(bar[1], gap.d[1], values.d_floor(gap)))


def candidates(values: Values, kappa: Bounds, last: int, budget: Budget) -> Iterator[Trial]:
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
        if known >= bar[0] and not (found := trial(values, kappa, k, gap)).fails:
            yield found


@dataclass(frozen=True)
class Scan:
    """The depths that are not shown to fail, up to the first that passes clearly. All others up to the end fail."""

    trials: tuple[Trial, ...]
    is_complete: bool

    @property
    def first(self) -> int | None:
        return self.trials[0].k if self.trials and self.trials[0].passes else None


def scan(values: Values, kappa: Bounds, last: int, budget: Budget, to_first: bool = False) -> Scan:
    """With `to_first`, stop at the first depth that is not shown to fail."""
    trials = []
    with suppress(OutOfTime):
        for found in candidates(values, kappa, last, budget):
            trials.append(found)
            if found.passes_clearly or to_first:
                break
        return Scan(tuple(trials), True)
    return Scan(tuple(trials), False)
