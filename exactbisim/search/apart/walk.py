"""A breadth-first walk from one pair's node, which can be paused and taken up again."""

from exactbisim.budget import Budget
from exactbisim.search.apart.graph import MAX_SIZE, Difference, DifferenceGraph
from exactbisim.search.witness import Step

MAX_LEVEL = 4000


class Walk:
    """It ends when the root is dead, when `cycle` is set, or when it is `stuck` at a limit or in the blur."""

    def __init__(self, graph: DifferenceGraph, root: Difference, level: int) -> None:
        self.graph, self.root, self.first_level = graph, root, level
        self.cycle: tuple[list[Step], int] | None = None  # steps from the root, and how many of the last repeat
        self.stuck = False
        self.turns = 0
        self._restart()

    def _restart(self) -> None:
        self.level, self.current = self.first_level, [self.root]
        self.coming: list[Difference] = []
        self.origin: dict[Difference, tuple[Difference, int] | None] = {self.root: None}
        self.near: list[tuple[Difference, int]] = []
        self._merged, self._searched_at = False, 0

    @property
    def is_over(self) -> bool:
        return self.root.dead or self.cycle is not None or self.stuck

    def advance(self, effort: int, widest: float, budget: Budget) -> None:
        """A walk that has more than `widest` nodes waiting gives up: its pieces most likely overlap."""
        graph, stop = self.graph, self.graph.effort + effort
        if self.turns and graph.blur is None:
            self._settle_ties(graph.effort + effort // 2, 120 if effort < 500_000 else 720, budget)
        self.turns += 1
        while not self.is_over and graph.effort < stop:
            budget.tick()
            if not self.current:
                self.level, self.current, self.coming = self.level + 1, self.coming, []
                if self.turns == 1 and self.root.near and self.level > self.first_level + 6 and self.current:
                    break  # more digits at the root, in the next turn, make a shorter proof than a deep tree
            too_wide = len(self.current) + len(self.coming) > widest
            if not self.current or too_wide or graph.size > MAX_SIZE or self.level > MAX_LEVEL:
                self.stuck = True
                break
            self._visit(budget)
            if self._merged and len(self.origin) >= 2 * self._searched_at:
                self._find_cycle()
        if self._merged and not self.root.dead and self.cycle is None:
            self._find_cycle()

    def _visit(self, budget: Budget) -> None:
        graph, level = self.graph, self.level
        frame = graph.frames.at(level)
        children = 0 if level == self.first_level else len(graph.frames.dynamics.steps)  # Δ only when it is needed
        size = max(4, 1500 // children) if children else 1
        size = min(size, 16) if frame.dimension > 3 else size
        batch, self.current = self.current[:size], self.current[size:]
        fresh = [node for node in batch if node.closers is None]
        # In the plane the fan leaves little for new directions to gain. In many dimensions they are everything, and
        # with many inputs a branch costs far more than the search for one.
        patience = [0, 0, int(len(fresh) > 40), 2, len(fresh)][min(frame.dimension, 4)]
        patience = len(fresh) if children > 200 and frame.dimension > 1 else patience
        if graph.blur is not None or level == self.first_level or frame.hull.table.shape[0] > 256:
            patience = max(patience, 1)
        graph.close(fresh, level, patience, budget)
        for node in batch:
            if node.near and not node.dead:
                self.near.append((node, level))
                if frame.precise and graph.blur is None:
                    graph.close_precisely(node, level, 0, budget)
        fresh = [node for node in fresh if not node.dead]
        if graph.is_blocked(fresh, level):
            self.stuck = True
            return
        if fresh:
            graph.branch(fresh, level)
        graph.effort += 60 + len(batch)
        for node in batch:
            for index, child in () if node.dead else node.children.items():
                if child in self.origin:
                    self._merged |= not child.dead
                elif not child.dead:
                    self.origin[child] = node, index
                    self.coming.append(child)

    def _settle_ties(self, stop: int, digits: int, budget: Budget) -> None:
        """Give the shallowest near ties more digits. What lies below one that closes need not be walked."""
        for node, level in self.near:
            if self.graph.effort > stop:
                return
            if not node.dead and node.digits < digits:
                self.graph.close_precisely(node, level, digits, budget)
                if node.dead:
                    self._restart()
                    return

    def _find_cycle(self) -> None:
        self._merged, self._searched_at = False, len(self.origin)
        steps = self.graph.frames.dynamics.steps
        trail = [(self.root, iter(self.root.children.items()))]
        taken: list[int] = []
        position, finished = {self.root: 0}, set[Difference]()
        while trail:
            node, children = trail[-1]
            for index, child in children:
                self.graph.effort += 1
                if child in position:
                    self.cycle = [steps[i] for i in (*taken, index)], len(trail) - position[child]
                    return
                if not child.dead and child not in finished:
                    position[child] = len(trail)
                    trail.append((child, iter(child.children.items())))
                    taken.append(index)
                    break
            else:
                finished.add(node)
                del position[node], trail[-1], taken[-1:]

    def steps_to(self, node: Difference) -> list[Step]:
        steps = []
        while origin := self.origin[node]:
            node, index = origin
            steps.append(self.graph.frames.dynamics.steps[index])
        return steps[::-1]

    def deepest(self, count: int) -> list[Difference]:
        """The living nodes of the newest level that lie nearest the middle of the hull."""
        living = [node for node in self.coming or self.current if not node.dead] or [self.root]
        return sorted(living, key=lambda node: sum(x * x for x in node.place))[:count]
