"""The connected components of a graph whose edges come one at a time."""

from collections.abc import Iterable

from networkx.utils import UnionFind

from exactbisim.rigorous.dynamics import Pair


class Groups:
    """A partition of 0 … size − 1 into `count` groups.

    >>> Groups(4, [(3, 0)]).members()
    [[0, 3], [1], [2]]
    """

    def __init__(self, size: int, edges: Iterable[Pair] = ()) -> None:
        self.size = self.count = size
        self._sets = UnionFind(range(size))
        for a, b in edges:
            self.join(a, b)
            if self.count == 1:
                break

    def together(self, a: int, b: int) -> bool:
        return a == b or bool(self._sets[a] == self._sets[b])

    def join(self, a: int, b: int) -> bool:
        """Whether they were in different groups until now."""
        if self.together(a, b):
            return False
        self._sets.union(a, b)
        self.count -= 1
        return True

    def labels(self) -> list[int]:
        """For each item, the member that stands for its group."""
        if self.count == self.size:
            return list(range(self.size))
        return [self._sets[item] for item in range(self.size)]

    def members(self) -> list[list[int]]:
        groups: dict[int, list[int]] = {}
        for item, label in enumerate(self.labels()):
            groups.setdefault(label, []).append(item)
        return list(groups.values())
