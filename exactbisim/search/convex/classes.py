"""From a set of plants to convex classes, with their proof."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from operator import mul

import numpy as np

from exactbisim.budget import Budget
from exactbisim.certificate.polyhedra import Image, Proof, Steps, opposite_pair, whole_multipliers
from exactbisim.certificate.types import Polyhedra
from exactbisim.model.enclosure.box import Enclosure, Part
from exactbisim.model.numbers import Vector, round_down
from exactbisim.model.polyhedra import Polyhedron, lies_in, pulled_back
from exactbisim.rigorous.algebra import Array
from exactbisim.rigorous.dynamics import word_label
from exactbisim.search.convex.closing import close
from exactbisim.search.convex.cloud import Cloud, Words
from exactbisim.search.convex.parting import Parting, part
from exactbisim.search.convex.plants import Plants
from exactbisim.search.convex.polish import polish
from exactbisim.search.convex.proof import Polytope
from exactbisim.search.obstacles import Obstacle

MAX_STATES, MAX_POLYTOPES = 12, 128


@dataclass(frozen=True)
class ConvexClasses:
    """A class tells the `blocks` of the last `memory` inputs. `inner` makes narrower classes that close too."""

    claim: Polyhedra
    inner: Callable[[], Polyhedra]  # raises Obstacle
    blocks: list[list[int]]
    memory: int


class ConvexSearch:
    """For the box, or for the parts of it if there are any. Raises TooWide if switching among them is unstable."""

    def __init__(self, box: Enclosure, parts: Sequence[Part], budget: Budget) -> None:
        self.box, self.parts, self.budget = box, parts, budget
        self.cloud = Cloud(Plants.of(box, parts), budget)

    def classes(self, length: int, memory: int, least: int, diameter: float = math.inf) -> ConvexClasses | None:
        """With a polytope for each word of this length, and `least` blocks of inputs or more."""
        self.budget.say(f"convex classes, from words of {length} input(s) and {len(self.cloud.plants.M)} corner(s)")
        words = Words(self.cloud, length)
        for _ in range(3):  # closing finds more points, which may call for other directions
            if not (parting := part(words, memory, least, self.budget)):
                return None
            known = words.heights(parting.directions)
            if closed := close(words, parting, self.budget):
                break
            s, t, i = parting.pairs.T
            now = words.heights(parting.directions)
            if (now[s, i] + now[t, i ^ 1] < 0.7 * (known[s, i] + known[t, i ^ 1])).all():
                return None
        if not parting or not closed or not (polytopes := polish(*closed, diameter, self.budget)):
            return None
        self.budget.say("making the classes exact")
        claim = self._claim(words, parting, polytopes.outer, self.box.radius is None)
        inner = partial(self._claim, words, parting, polytopes.inner, is_exact=False)
        return ConvexClasses(claim, inner, parting.blocks, memory)

    def _claim(self, words: Words, parting: Parting, rows: list[Polyhedron], is_exact: bool) -> Polyhedra:
        labels = sorted(set(parting.labels))
        members = [[word for word, own in enumerate(parting.labels) if own == label] for label in labels]
        home = {word: (number, index) for number, union in enumerate(members) for index, word in enumerate(union)}
        inside = [_inside(own, points) for own, points in zip(rows, words.points)]
        polytopes = [Polytope(own, point, self.budget) for own, point in zip(rows, inside)]
        boxes = [] if is_exact else [polytope.bounding() for polytope in polytopes]
        letters, successors = range(len(self.box.U)), words.successors.tolist()

        def image(word: int, letter: int) -> Steps | Image:
            target = successors[word][letter]
            if is_exact:
                return polytopes[word].within(pulled_back(self.box, rows[target], letter), home[target][1])
            if found := polytopes[word].image(
                boxes[word], self.cloud.plants, letter, polytopes[target], home[target][1]
            ):
                return found
            raise Obstacle("the polytopes that floats found do not bear exact arithmetic")

        meets = [rows[s] + rows[t] for both in combinations(members, 2) for s, t in product(*both)]
        proof = Proof(
            points=[[inside[word] for word in union] for union in members],
            disjoint=[whole_multipliers(region, opposite_pair(region)) for region in meets],
            transitions=[[home[successors[union[0]][u]][0] for u in letters] for union in members],
            images=[[[image(word, u) for word in union] for u in letters] for union in members],
            regularity=[[] for _ in members],
            boxes=None if is_exact else [[boxes[word] for word in union] for union in members],
        )
        names = tuple(word_label([[(u,) for u in parting.blocks[block]] for block in label]) for label in labels)
        return Polyhedra(names, tuple(tuple(rows[word] for word in union) for union in members), proof)


def _inside(rows: Polyhedron, points: Array) -> Vector:
    """A short point that is about as deep inside as the mean of these."""
    middle = tuple(Fraction(x) for x in np.mean(points, axis=0))
    core = [replace(g, b=(g.b + sum(map(mul, g.a, middle))) / 2) for g in rows]
    for digits in (1, 2, 4, 8, 17):
        if lies_in(point := tuple(round_down(x, digits) for x in middle), [tuple(core)]) and lies_in(point, [rows]):
            return point
    raise Obstacle("the polytopes that floats found do not bear exact arithmetic")
