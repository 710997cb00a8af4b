"""Gathers pairs of periodic words that reach exactly the same point."""

from collections import deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from exactbisim.budget import Budget
from exactbisim.certificate.links import Link
from exactbisim.model.algebraic.field import MAX_EXTENSION, NoField
from exactbisim.model.algebraic.of_system import FieldSystem, as_certified, in_one_field
from exactbisim.model.enclosure.box import Algebraic, Enclosure
from exactbisim.model.system import System, resolved
from exactbisim.rigorous.dynamics import Dynamics, Step
from exactbisim.search.algebraic.graph import Sum, SumGraph
from exactbisim.search.algebraic.lifting import Lifted
from exactbisim.search.groups import Groups
from exactbisim.search.touching.determinants import holds_exactly

MOST_FOR_EQUALITIES = 1000
MAX_EFFORT = 20_000_000  # in all, which bounds the memory
TURN, LONGER_TRY = 2000, 1_000_000  # of effort
# Most systems are decided on a box within milliseconds. So the field waits until the rest of the search has had this
# much effort, and one above QUICK_DEGREE, which may take a second, until it has had that much.
FIRST_PATIENCE, SECOND_PATIENCE = 15_000, 100_000
QUICK_DEGREE = 16

Lasso = tuple[list[Step], int]  # steps from a root, and how many of the last repeat


@dataclass(frozen=True)
class _Task:
    """Pairs of inputs with one difference, and the walk from it."""

    pairs: list[Step]
    walk: Generator[None, None, Lasso | None]


class ExactContacts:
    """`links` hold for the system itself, whatever box stands in for it, so one object serves all precisions."""

    def __init__(self, system: System) -> None:
        self.system, self.links, self._touching = system, list[Link](), Groups(len(system.U))
        self._exact: FieldSystem | None = None
        self._graph: SumGraph | None = None
        self._tasks: deque[_Task] = deque()
        self._waited = 0
        values = resolved(system)
        self._is_due = not values.rational and values.dt is None and len(system.U) <= MOST_FOR_EQUALITIES

    def advance(self, effort: int, budget: Budget) -> list[Link]:
        """Work for a third of the `effort` of the other search, on each pair in turn. Returns all links so far."""
        self._waited += effort
        if self._is_due and self._waited >= FIRST_PATIENCE + len(self.system.A) ** 3:
            is_late = self._waited >= SECOND_PATIENCE or len(self.system.A) == 1  # on a line, only ties get this far
            self._begin(MAX_EXTENSION if is_late else QUICK_DEGREE, budget)
        if not (graph := self._graph):
            return self.links
        stop = min(graph.effort + effort // 3, MAX_EFFORT)
        while self._tasks and graph.effort < stop and self._touching.count > 1:
            budget.tick()
            self._take_turn(graph, self._tasks.popleft())
        return self.links

    def has_found_more(self, budget: Budget) -> bool:
        """A longer try, for when a box has failed: its midpoint may have parted pieces that do touch."""
        known = len(self.links)
        return len(self.advance(LONGER_TRY, budget)) > known

    def certified(self, links: Iterable[Link], box: Enclosure) -> Algebraic | None:
        """What the certificate must say of the entries, if one of its links does not hold on the whole box."""
        if not self._exact:
            return None
        dynamics = Dynamics(box)
        if all(link.rule != "periodic" or holds_exactly(dynamics, link.steps) for link in links):
            return None
        return as_certified(self._exact, box)

    def _begin(self, largest: int, budget: Budget) -> None:
        self._exact = exact = in_one_field(self.system, budget.tick, largest)
        self._is_due = not exact and largest < MAX_EXTENSION
        if not exact:
            return
        with suppress(NoField):
            self._graph = graph = SumGraph(Lifted(exact))
            self._tasks += (_Task(pairs, _walk(graph, pairs[0])) for pairs in graph.close_pairs())

    def _take_turn(self, graph: SumGraph, task: _Task) -> None:
        graph.effort += len(task.pairs)
        if all(self._touching.together(*pair) for pair in task.pairs):
            return
        stop = graph.effort + TURN
        try:
            while graph.effort < stop:
                next(task.walk)
            self._tasks.append(task)
        except StopIteration as end:
            for pair in task.pairs if end.value else ():
                if self._touching.join(*pair):
                    self.links.append(Link("periodic", (pair, *end.value[0]), end.value[1]))


def _walk(graph: SumGraph, pair: Step) -> Generator[None, None, Lasso | None]:
    """Breadth first, so that the words are short. It pauses after each node, and returns None if all paths end."""
    root = graph.root(pair)
    seen, waiting = nx.DiGraph(), deque([root])
    seen.add_node(root)
    has_merged, searched_at = False, 0
    while waiting:
        node = waiting.popleft()
        for child, step in graph.children(node).items():
            has_merged |= child in seen
            waiting += [] if child in seen else [child]
            seen.add_edge(node, child, step=step)
        if has_merged and (not waiting or len(seen) >= 2 * searched_at):
            has_merged, searched_at = False, len(seen)
            graph.effort += 20 * len(seen)
            if lasso := _lasso(seen, root):
                return lasso
        yield
    return None


def _lasso(seen: nx.DiGraph, root: Sum) -> Lasso | None:
    try:
        cycle = nx.find_cycle(seen, root)
    except nx.NetworkXNoCycle:
        return None
    path = pairwise(nx.shortest_path(seen, root, cycle[0][0]))
    return [seen.edges[edge]["step"] for edge in (*path, *cycle)], len(cycle)
