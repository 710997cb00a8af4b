"""Gathers proofs that pieces meet, for an exact system or for a whole box."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import Protocol

from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.links import Link
from exactbisim.rigorous.dynamics import Dynamics, Pair
from exactbisim.search.groups import Groups
from exactbisim.search.touching.cover import MAX_DIMENSION, Start, Subspace
from exactbisim.search.touching.determinants import Determinants, equal_links, holds_exactly
from exactbisim.search.touching.filters.links import FilterSearch


class ExactLinks(Protocol):
    """A search that knows the user's own entries. Its links hold for those, and not for the box or its midpoint."""

    def advance(self, effort: int, budget: Budget) -> list[Link]:
        """Go on for about so many microseconds, and return all links so far."""


GRIDS = (0, 4000, 25_000, 160_000, 640_000, 2_000_000, 6_000_000)  # cells, round by round; 0 tries segments only
MAX_SUBSPACES = 16


class Contacts:
    """`touching` joins the inputs whose pieces are proved to hang together, by as few `links` as will do."""

    def __init__(self, dynamics: Dynamics, rho: fmpq, budget: Budget) -> None:
        self.dynamics, self.rho, self.budget = dynamics, rho, budget
        self.touching, self.links = Groups(dynamics.q), list[Link]()
        self._determinants, self._tried = Determinants(dynamics, rho), set[Pair]()
        self._has_filtered = False
        self._spans: dict[Pair, fmpq_mat] = {}
        self._subspaces: dict[tuple[object, ...], Subspace | None] = {}
        self.add(equal_links(dynamics))
        self.try_determinants([(0, v) for v in range(1, dynamics.q)], 100, budget)

    def add(self, links: Iterable[Link]) -> None:
        for link in links:
            if self.touching.join(*link.steps[0]):
                self.links.append(link)

    def try_determinants(self, pairs: Iterable[Pair], most: int, budget: Budget) -> None:
        """Until the rule has failed for `most` pairs."""
        for pair in pairs if self._determinants.possible else ():
            if pair not in self._tried and not self.touching.together(*pair):
                budget.spend(50 + self.dynamics.n**3 // 10)
                self._tried.add(pair)
                if link := self._determinants.link(pair):
                    self.add([link])
                elif (most := most - 1) <= 0:
                    return

    def try_filters(self, budget: Budget) -> None:
        """Once is enough, since this rule has no finer setting."""
        if not self._has_filtered and self.touching.count > 1:
            self._has_filtered = True
            budget.say("looking for a filter")
            self.add(FilterSearch(self.dynamics, self.touching, budget).links())

    def _subspace(self, basis: fmpq_mat, shift: int) -> Subspace | None:
        key = (shift, *basis.entries())
        if key not in self._subspaces and len(self._subspaces) < MAX_SUBSPACES and 0 < basis.nrows() <= MAX_DIMENSION:
            self.budget.tick()
            found = Subspace(self.dynamics, basis, shift, self.rho, self.budget)
            self._subspaces[key] = found if found.has_volume else None
        return self._subspaces.get(key)

    def try_covers(
        self,
        pairs: Sequence[Pair],
        core: fmpq_mat,
        shift: int,
        starts_of: Callable[[Pair], list[Start]],
        cells: int,
        budget: Budget,
    ) -> None:
        """In the least subspace of each pair, where K − K may be solid though it is not in the core; then in that."""
        pairs = pairs[: 8 * self.dynamics.q]
        work: dict[Subspace, list[Start]] = {}
        for pair in pairs if core.nrows() > 1 or shift else ():
            budget.tick()
            if pair not in self._spans:
                self._spans[pair] = self.dynamics.invariant_span([pair])
            if self._spans[pair] != core and (subspace := self._subspace(self._spans[pair], 0)):
                work.setdefault(subspace, []).append((pair,))
        if subspace := self._subspace(core, shift):
            starts = [start for pair in pairs for start in starts_of(pair)]
            work[subspace] = [start for start in starts if subspace.holds(self.dynamics.total(start[:shift]))]
        for subspace, starts in work.items():

            def needed(start: Start) -> bool:
                return not self.touching.together(*start[0])

            if any(map(needed, starts)):
                found = subspace.grid_links(starts, needed, cells, budget) if cells else subspace.segment_links(starts)
                self.add(found)


def for_box(box: Dynamics, at_midpoint: Contacts, grids: int, budget: Budget, exact: ExactLinks | None) -> Contacts:
    """Joins again, for every system of the box, as much as it can of what hangs together at the midpoint."""
    contacts, known = Contacts(box, at_midpoint.rho, budget), at_midpoint.links

    def is_done() -> bool:
        return contacts.touching.count <= at_midpoint.touching.count

    contacts.add(link for link in known if link.rule == "periodic" and holds_exactly(box, link.steps))
    if any(link.filter for link in known):
        contacts.try_filters(budget)
    pairs: list[Pair] = [link.steps[0] for link in known]
    pairs += [pair for group in at_midpoint.touching.members() for pair in combinations(group[:64], 2)]
    contacts.try_determinants(pairs, len(pairs), budget)
    for round_, cells in enumerate(GRIDS[:grids]):
        if exact and not is_done():
            contacts.add(exact.advance(3000 + cells // 4, budget))
        if not is_done():
            budget.say("covering for the whole box")
            core = box.invariant_span([(u, 0) for u in range(box.q)])
            contacts.try_covers(pairs, core, 0, lambda pair: [(pair,)], cells, budget)
        if not is_done() and round_ == min(3, grids - 1):
            contacts.try_filters(budget)
    return contacts
