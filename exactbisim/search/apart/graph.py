"""The graph of partial differences, which gives both answers.

Two words that begin with the inputs u and v have, after j steps, the partial difference Σ_{i<j} Aⁱδ_i. That is a node,
and each further step gives a child. The pieces of u and v meet exactly when some endless path has the sum 0, and so
stays within the convex hull of what the later steps can undo.

A node is dead if a direction separates it from the hull or if all its children are dead; two pieces are apart when
their node is dead. Nodes are exact, so equal ones merge, and a cycle is a pair of eventually periodic words that meet.
Where A⁻¹ and the digits keep a lattice the graph is finite, and one of the two must happen.
"""

from dataclasses import dataclass, field
from decimal import Context, Decimal, localcontext
from math import gcd
from operator import mul

import numpy as np
from flint import fmpq_mat

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import HUGE, Array, to_floats
from exactbisim.search.apart.frames import Frames, to_decimals
from exactbisim.search.hull import lengths, separating_direction

MAX_SIZE = 400_000  # nodes, each about 700 bytes
CLEAR = 1 + 1e-9  # floats close a node only this far beyond the hull's width
NOISE = 1e-13  # bounds the relative error of a short sum of products
NEAR = 1e-5  # a node this close to the hull's boundary may be a tie that floats cannot settle


@dataclass(eq=False, slots=True)
class Difference:
    """A node: exactly `point`/`den`, which in floats lies at `place` in the frame of its level."""

    point: tuple[int, ...]
    den: int
    place: tuple[float, ...]
    direction: int = -1  # in the frame's pool, if one closes this node
    closers: Array | None = None  # once branched: the direction that closes each child, or −1
    children: dict[int, "Difference"] = field(default_factory=dict)  # those at −1
    parents: list["Difference"] = field(default_factory=list)
    waiting: int = 0
    dead: bool = False
    near: bool = False
    digits: int = 0  # the precision at which a direction was last sought


def _bury(node: Difference) -> None:
    """Mark it dead, and with it each ancestor that has no living child left."""
    dying = [] if node.dead else [node]
    node.dead = True
    while dying:
        for parent in dying.pop().parents:
            parent.waiting -= 1
            if not parent.waiting and not parent.dead:
                parent.dead = True
                dying.append(parent)


class DifferenceGraph:
    """A node must also clear the ellipsoid clearance·(unit ball), if given, as the cells of a box of systems require.

    `effort` counts roughly microseconds of work, the same in every run.
    """

    def __init__(self, frames: Frames, clearance: fmpq_mat | None = None) -> None:
        self.frames = frames
        self.clearance, self._clearances = clearance, dict[int, Array]()
        self.nodes: dict[tuple[int, int, tuple[int, ...]], Difference] = {}
        self.effort = self.size = 0

    def clearance_at(self, level: int) -> Array | None:
        if self.clearance is not None and level not in self._clearances:
            self._clearances[level] = to_floats(
                self.frames.at(level).matrix * self.frames.rescaling(level) * self.clearance
            )
        return self._clearances.get(level)

    def is_blocked(self, nodes: list[Difference], level: int) -> bool:
        """Whether some node lies within the clearance, so that no tree can close it."""
        clearance = self.clearance_at(level)
        if clearance is None or not nodes:
            return False
        if abs(clearance).max() >= HUGE:
            return True
        places = np.array([node.place for node in nodes])
        return bool(lengths(np.linalg.lstsq(clearance, places.T, rcond=None)[0].T).min() < 1)

    def node(self, level: int, point: list[int], den: int) -> Difference:
        common = gcd(den, *point)
        reduced, den = tuple([x // common for x in point]), den // common
        key = (level if self.clearance is not None else min(level, self.frames.last), den, reduced)
        found = self.nodes.get(key)
        if found is None:
            found = self.nodes[key] = Difference(reduced, den, self.frames.at(level).place(reduced, den))
            self.size += 1 + len(point) * (100 + den.bit_length()) // 2000
        self.effort += 8 + len(point) ** 2 // 3
        return found

    def closers(self, places: Array, noise: Array | float, level: int, first: int | None = None) -> tuple[Array, Array]:
        """For each place, an early direction of the pool that closes it well, or −1; and the best margin."""
        frame, clearance = self.frames.at(level), self.clearance_at(level)
        pool = frame.pool[:first]
        widths = frame.widths[:first] * CLEAR + (0 if clearance is None else lengths(pool @ clearance))
        margins = abs(places @ pool.T) - widths
        best = margins.max(axis=1)
        self.effort += 20 + margins.size // 150
        # Taking the first good direction, not the best, keeps the number of cuts small.
        return np.where(best > 2 * noise, (margins >= best[:, None] / 2).argmax(axis=1), -1), best

    def sift(self, places: Array, noise: Array, level: int) -> Array:
        """`closers` for many places. Most lie far outside, where the first few directions will do."""
        found, frame = np.full(len(places), -1, np.int32), self.frames.at(level)
        if len(places) > 200:
            axes = places.shape[1]
            found[:] = self.closers(places, noise + frame.widths[:axes].min() / 4, level, axes)[0]
        left = np.flatnonzero(found < 0)
        for start in range(0, len(left), 4000):
            self.frames.budget.spend(4000)
            chunk = left[start : start + 4000]
            found[chunk] = self.closers(places[chunk], noise[chunk], level)[0]
        return found

    def close(self, nodes: list[Difference], level: int, patience: int, budget: Budget) -> None:
        """Close what the pool closes, and seek new directions until that has failed `patience` times too often."""
        frame = self.frames.at(level)
        hull = frame.hull.widened(self.clearance_at(level))
        while nodes := [node for node in nodes if not node.dead]:
            closers, margins = self.closers(np.array([node.place for node in nodes]), 0.0, level)
            for node, closer, margin in zip(nodes, closers.tolist(), margins.tolist()):
                node.near = margin > -NEAR
                if closer >= 0:
                    node.direction = closer
                    _bury(node)
            for node in (nodes[i] for i in np.argsort(-margins, kind="stable").tolist()):
                if patience <= 0:
                    return
                if node.dead or node.digits or node.near:
                    continue
                node.digits = 16
                # Aiming a little outward finds the supporting direction at a tie too, which marks the node as near.
                direction, iterations = separating_direction(hull, np.array(node.place) * (1 + NEAR / 50), 1e-9, budget)
                self.effort += iterations * (70 + hull.table.size // 1500)
                patience += -1 if direction is None else 1
                if direction is not None:
                    frame.add(direction)
                    break
            else:
                return

    def close_on_line(self, node: Difference, level: int) -> None:
        """Settle a near tie exactly, in a frame of one dimension."""
        frame = self.frames.at(level)
        if abs((fmpq_mat([node.point]) * frame.matrix.transpose())[0, 0]) > frame.half_length * node.den:
            node.direction = 0
            _bury(node)

    def close_precisely(self, node: Difference, level: int, digits: int, budget: Budget) -> None:
        """Settle a near tie with `digits` decimal digits; with digits = 0, only by directions already found so."""
        frame = self.frames.at(level)
        with localcontext(Context(prec=max([digits, *frame.precise_hulls]))) as context:
            accuracy = Decimal(10) ** (5 - context.prec // 2)
            place = to_decimals(fmpq_mat([node.point]) * frame.matrix.transpose() / node.den)[0]
            self.effort += 30 + 5 * len(frame.precise)
            found = next((i for i, (e, width) in frame.precise.items() if abs(e @ place) > width), None)
            if found is None and digits > node.digits:
                node.digits, hull = digits, frame.precise_hull(context.prec)
                direction, iterations = separating_direction(hull, place, accuracy, budget)
                self.effort += iterations * (300 + hull.table.size * digits // 100)
                if direction is not None and direction @ place > (width := hull.widths(direction[None])[0] + accuracy):
                    found = frame.add(direction.astype(float))
                    frame.precise[found] = direction, width
        if found is not None:
            node.direction = found
            _bury(node)

    def branch(self, nodes: list[Difference], level: int) -> None:
        """Give each node its children. Only those that floats cannot close at once are computed exactly."""
        level_map, steps = self.frames.level_map(level), self.frames.dynamics.steps
        G, moves, sizes = level_map.in_frames
        places = np.array([node.place for node in nodes])
        noise = NOISE * (abs(places) @ abs(G).T + sizes).sum(axis=1)
        children = ((places @ G.T)[:, None] + moves).reshape(-1, places.shape[1])
        closers = self.sift(children, np.repeat(noise, len(steps)), level + 1).reshape(len(nodes), -1)
        self.size += closers.size // 150
        images = [[sum(map(mul, row, node.point)) for row in level_map.rows] for node in nodes]
        for row, index in np.argwhere(closers < 0).tolist():
            node, (u, v) = nodes[row], steps[index]
            point = [x + (a - b) * node.den for x, a, b in zip(images[row], level_map.moves[u], level_map.moves[v])]
            child = node.children[index] = self.node(level + 1, point, node.den * level_map.den)
            if not child.dead:
                child.parents.append(node)
                node.waiting += 1
        for node, found in zip(nodes, closers):
            node.closers = found
        for node in nodes:
            if not node.waiting:
                _bury(node)
