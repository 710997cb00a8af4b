"""A breadth-first walk from one pair's node, which can be paused and taken up again."""

from exactbisim.budget import Budget
from exactbisim.rigorous.dynamics import Step
from exactbisim.search.apart.graph import MAX_SIZE, Difference, DifferenceGraph

MAX_LEVEL = 4000
MICROSECONDS = 3  # in a unit of the graph's effort, as measured on the benchmark


class Walk:
    """It ends when the root is dead, when `cycle` is set, or when it is `stuck` at a limit or in the clearance.

    `current` holds the nodes of `level` that are still to visit, and `coming` their children. `origin` has the parent
    and the step by which each node was first reached.
    """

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
        self._merged = False  # whether two paths have met since the last search for a cycle; only then can there be one
        self._searched_at = 0  # the number of nodes at that search

    @property
    def is_over(self) -> bool:
        return self.root.dead or self.cycle is not None or self.stuck

    def advance(self, effort: int, widest: float, budget: Budget) -> None:
        """Take one turn. A walk with more than `widest` nodes waiting gives up: its pieces most likely overlap."""
        graph, counted, stop = self.graph, self.graph.effort, self.graph.effort + effort
        if self.turns:
            self._settle_ties(graph.effort + effort // 2, 120 if effort < 500_000 else 720, budget)
        self.turns += 1
        while not self.is_over and graph.effort < stop:
            budget.spend((graph.effort - counted) * MICROSECONDS)
            counted = graph.effort
            if not self.current:
                self.level, self.current, self.coming = self.level + 1, self.coming, []
                if self.current and self._had_better_wait():
                    break
            if not self.current or self._is_at_limit(widest):
                self.stuck = True
                break
            self._visit(self._next_batch(), budget)
            if self._merged and len(self.origin) >= 2 * self._searched_at:
                self._find_cycle()
        if self._merged and not self.root.dead and self.cycle is None:
            self._find_cycle()

    def _had_better_wait(self) -> bool:
        """For a near tie at the root, more digits in the next turn make a shorter proof than a deep tree."""
        return self.turns == 1 and self.root.near and self.level > self.first_level + 6

    def _is_at_limit(self, widest: float) -> bool:
        return len(self.current) + len(self.coming) > widest or self.graph.size > MAX_SIZE or self.level > MAX_LEVEL

    def _fan_out(self) -> int:
        """The number of children of a node. Listing the steps costs q², so the root, which often closes, counts 0."""
        return 0 if self.level == self.first_level else len(self.graph.frames.dynamics.steps)

    def _next_batch(self) -> list[Difference]:
        """Enough nodes to keep NumPy busy, and few enough that later ones gain from the directions found for these."""
        children = self._fan_out()
        size = max(4, 1500 // children) if children else 1
        if self.graph.frames.at(self.level).dimension > 3:
            size = min(size, 16)
        batch, self.current = self.current[:size], self.current[size:]
        return batch

    def _patience(self, nodes: int) -> int:
        """How often the search for a new direction may fail among so many nodes, before they are branched instead.

        In the plane the first directions leave little to gain. In many dimensions new ones are everything, and with
        many inputs a branch costs far more than the search for one.
        """
        frame = self.graph.frames.at(self.level)
        if frame.dimension > 3 or (frame.dimension > 1 and self._fan_out() > 200):
            patience = nodes
        else:
            patience = 2 if frame.dimension == 3 else int(frame.dimension == 2 and nodes > 40)
        is_slow = len(frame.hull.table) > 256
        return max(patience, int(is_slow or self.graph.clearance is not None or self.level == self.first_level))

    def _visit(self, batch: list[Difference], budget: Budget) -> None:
        """Close the nodes that a direction closes, and branch the others."""
        graph, level = self.graph, self.level
        fresh = [node for node in batch if node.closers is None]  # another walk may have branched the rest
        graph.close(fresh, level, self._patience(len(fresh)), budget)
        self._note_ties(batch, budget)
        fresh = [node for node in fresh if not node.dead]
        if graph.is_blocked(fresh, level):
            self.stuck = True
            return
        if fresh:
            graph.branch(fresh, level)
        graph.effort += 60 + len(batch)
        self._queue_children(batch)

    def _queue_children(self, batch: list[Difference]) -> None:
        for node in batch:
            for index, child in () if node.dead else node.children.items():
                if child in self.origin:
                    self._merged |= not child.dead
                elif not child.dead:
                    self.origin[child] = node, index
                    self.coming.append(child)

    def _note_ties(self, batch: list[Difference], budget: Budget) -> None:
        """Keep near ties for the next turn, unless they lie on a line or a known precise direction closes them."""
        frame = self.graph.frames.at(self.level)
        for node in batch:
            if not node.near or node.dead or self.graph.clearance is not None:
                continue
            if frame.dimension == 1:
                self.graph.close_on_line(node, self.level)
                continue
            self.near.append((node, self.level))
            if frame.precise:
                self.graph.close_precisely(node, self.level, 0, budget)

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
        """Depth first among the living nodes. NetworkX would need a copy of this growing graph for each search."""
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
        """The path from the root."""
        steps = []
        while origin := self.origin[node]:
            node, index = origin
            steps.append(self.graph.frames.dynamics.steps[index])
        return steps[::-1]

    def deepest(self, count: int) -> list[Difference]:
        """The living nodes of the newest level that lie nearest the middle of the hull."""
        living = [node for node in self.coming or self.current if not node.dead] or [self.root]
        return sorted(living, key=lambda node: sum(x * x for x in node.place))[:count]
