"""Why given classes fail. Each refutation is built here, and only after plain exact arithmetic has confirmed it."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul
from typing import Literal

from exactbisim.certificate.polyhedra import Multipliers
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import Polyhedron, Union, class_of, lies_in


@dataclass(frozen=True)
class Refutation:
    """`points` lie in all of `classes`. The input `letter` takes them to `images`, which lie in `targets`."""

    reason: Literal["empty", "overlap", "escape", "split"]
    classes: tuple[int, ...]
    points: tuple[Vector, ...] = ()
    letter: int | None = None
    images: tuple[Vector, ...] = ()
    targets: tuple[int | None, ...] = ()


def successor(system: Enclosure, point: Vector, letter: int) -> Vector:
    both = (*point, *system.U[letter])
    return tuple(sum(map(mul, a + b, both)) for a, b in zip(system.A, system.B))


def empty(classes: Sequence[Union], index: int, proofs: Sequence[Multipliers]) -> Refutation:
    _confirm(all(_contradicts(member, terms) for member, terms in zip(classes[index], proofs, strict=True)))
    return Refutation("empty", (index,))


def overlap(classes: Sequence[Union], first: int, second: int, point: Vector) -> Refutation:
    _confirm(first != second and lies_in(point, classes[first]) and lies_in(point, classes[second]))
    return Refutation("overlap", (first, second), (point,))


def departure(system: Enclosure, classes: Sequence[Union], index: int, letter: int, *points: Vector) -> Refutation:
    """The last point leaves all classes, or else two points of one class part ways."""
    _confirm(all(lies_in(point, classes[index]) for point in points))
    images = tuple(successor(system, point, letter) for point in points)
    targets = tuple(class_of(image, classes) for image in images)
    if targets[-1] is None:
        return Refutation("escape", (index,), points[-1:], letter, images[-1:], (None,))
    _confirm(not any(all(lies_in(image, union) for image in images) for union in classes))
    return Refutation("split", (index,), points, letter, images, targets)


def _contradicts(region: Polyhedron, terms: Multipliers) -> bool:
    used, weights = [region[index] for index, _ in terms], [weight for _, weight in terms]
    *a, b = (sum(map(mul, weights, column)) for column in zip(*((*g.a, g.b) for g in used)))
    return min(weights) > 0 and not any(a) and (b < 0 or (b == 0 and any(g.strict for g in used)))


def _confirm(condition: bool) -> None:
    if not condition:
        raise RuntimeError("the solver's counterexample is not confirmed by exact arithmetic")
