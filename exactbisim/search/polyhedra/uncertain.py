"""Given classes, and a plant that is only enclosed: a proof for all of an enclosure, or a real plant that refutes."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from exactbisim.budget import Budget
from exactbisim.certificate.polyhedra import Image, Proof
from exactbisim.model.enclosure.box import Enclosure, Part, as_one_part
from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import Inequality, Union, lies_in
from exactbisim.rigorous.simplex import deep_point, dot
from exactbisim.search.convex.plants import Plants
from exactbisim.search.convex.proof import Polytope
from exactbisim.search.polyhedra.refutation import Refutation, successor


class BoundedClasses:
    """Raises Obstacle unless each polyhedron is bounded and has an interior."""

    def __init__(self, classes: Sequence[Union], n: int, budget: Budget) -> None:
        self.inside = [[deep_point(member, n) for member in union] for union in classes]
        self.polytopes = [[Polytope(*pair, budget) for pair in zip(*both)] for both in zip(classes, self.inside)]
        self.boxes = [[polytope.bounding() for polytope in union] for union in self.polytopes]

    def follow(self, box: Enclosure, parts: Sequence[Part], sets: Proof) -> Proof | None:
        """The proof, if each polyhedron goes into a single one under all these systems."""
        plants, corner = Plants.of(box, parts), (parts or [as_one_part(box)])[0].corners[0]
        transitions: list[list[int]] = [[] for _ in self.boxes]
        images: list[list[list[Image]]] = [[] for _ in self.boxes]
        for i, (letter, u) in product(range(len(self.boxes)), enumerate(box.U)):
            found: list[tuple[int, Image]] = []
            for source, bounding, point in zip(self.polytopes[i], self.boxes[i], self.inside[i]):
                after = tuple(dot(row, (*point, *u)) for row in corner)
                tries = (
                    (j, source.image(bounding, plants, letter, target, index))
                    for j, union in enumerate(self.polytopes)
                    for index, target in enumerate(union)
                    if lies_in(after, [target.exact])
                )
                found += [(j, image) for j, image in tries if image][:1]
            if len(found) < len(self.boxes[i]) or len({j for j, _ in found}) > 1:
                return None
            transitions[i].append(found[0][0])
            images[i].append([image for _, image in found])
        return replace(sets, transitions=transitions, images=images, boxes=self.boxes)


def holds_throughout(found: Refutation, box: Enclosure, classes: Sequence[Union]) -> bool:
    """Whether a refutation for the midpoint of a narrow box is one for each system in it."""
    assert found.letter is not None
    u, spread = box.U[found.letter], box.radius.U[found.letter] if box.radius else [Fraction(0)] * len(box.U[0])
    part = as_one_part(box)

    def is_everywhere(g: Inequality, point: Vector) -> bool:
        sizes = (*map(abs, point), *(abs(x) + r for x, r in zip(u, spread)))
        errors = [dot(radii, sizes) + dot(tuple(map(abs, row)), spread) for radii, row in zip(part.radius, box.B)]
        return replace(g, b=g.b - dot(tuple(map(abs, g.a)), errors)).holds_at(successor(box, point, found.letter or 0))

    def lands(point: Vector, target: int | None) -> bool:
        if target is None:
            return all(any(is_everywhere(g.negated(), point) for g in member) for union in classes for member in union)
        return any(all(is_everywhere(g, point) for g in member) for member in classes[target])

    return all(map(lands, found.points, found.targets))
