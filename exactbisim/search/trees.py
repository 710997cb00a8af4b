"""Writes the graph of any search as the numbered trees that a certificate holds (see `witness.CutTrees`)."""

from collections.abc import Callable, Hashable, Iterable

from exactbisim.budget import Budget


class BranchList:
    """Gives each branch one entry, however many parents it has.

    Its children are asked for only later, by `finish`, since a tree may be deeper than Python's recursion goes.
    """

    def __init__(self) -> None:
        self._entries: dict[Hashable, int] = {}
        self._due: list[tuple[int, Callable[[], Iterable[int]]]] = []

    def entry(self, key: Hashable, children: Callable[[], Iterable[int]]) -> int:
        if key not in self._entries:
            self._due.append((len(self._entries), children))
            self._entries[key] = -1 - len(self._entries)
        return self._entries[key]

    def finish(self, budget: Budget) -> list[list[int]]:
        """The entries of each branch's children. Listing them may bring further branches."""
        branches: dict[int, list[int]] = {}
        while self._due:
            budget.tick()
            index, children = self._due.pop()
            branches[index] = list(children())
        return [branches[index] for index in range(len(branches))]
