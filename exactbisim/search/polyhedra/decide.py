"""Prove or refute that unions of polyhedra are a bisimulation. docs/certificate-polyhedra.md specifies the proof."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import TypeVar

from exactbisim.budget import Budget
from exactbisim.certificate.polyhedra import Irregularity, Proof, Steps
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.numbers import Vector
from exactbisim.model.polyhedra import Polyhedron, Union, class_of, lies_in, pulled_back
from exactbisim.search.polyhedra import refutation
from exactbisim.search.polyhedra.feasibility import Feasibility
from exactbisim.search.polyhedra.refutation import Refutation, successor

_Found = TypeVar("_Found")


@dataclass(frozen=True)
class _Outside:
    """A point of a region that lies in no target."""

    point: Vector


def decide(system: Enclosure, classes: Sequence[Union], budget: Budget) -> Proof | Refutation:
    """Raises OutOfTime. The first failure is reported: an empty class, then an overlap, then a bad transition."""
    solver = Feasibility(len(system.A), budget)
    sets = decide_sets(solver, classes, budget)
    return sets if isinstance(sets, Refutation) else follow(solver, system, classes, sets, budget)


def decide_sets(solver: Feasibility, classes: Sequence[Union], budget: Budget) -> Proof | Refutation:
    """The part of a proof that no system enters. It has no transitions yet."""
    points = []
    for index, union in enumerate(classes):
        budget.say(f"finding points of class {index + 1} of {len(classes)}")
        points.append([point for member in union if (point := _sample(solver, member))])
        if not points[-1]:
            return refutation.empty(classes, index, [_surely(solver.multipliers(member)) for member in union])

    disjoint = []
    for first, second in combinations(range(len(classes)), 2):
        budget.say(f"separating class {first + 1} of {len(classes)} from the others")
        for p, q in product(classes[first], classes[second]):
            terms = solver.multipliers(p + q)
            if terms is None:
                return refutation.overlap(classes, first, second, _surely(_sample(solver, p + q)))
            disjoint.append(terms)

    budget.say("deciding regularity")
    return Proof(points, disjoint, [], [], _regularity(solver, classes, points) if len(classes) > 1 else None)


def follow(
    solver: Feasibility, system: Enclosure, classes: Sequence[Union], sets: Proof, budget: Budget
) -> Proof | Refutation:
    """The transitions under the midpoint of the system."""
    transitions: list[list[int]] = [[] for _ in classes]
    images: list[list[Sequence[Steps]]] = [[] for _ in classes]
    for index, letter in product(range(len(classes)), range(len(system.U))):
        budget.say(f"following class {index + 1} of {len(classes)} under input {letter + 1} of {len(system.U)}")
        start = sets.points[index][0]
        target = class_of(successor(system, start, letter), classes)
        if target is None:
            return refutation.departure(system, classes, index, letter, start)
        found = _cover_all(solver, classes[index], [pulled_back(system, p, letter) for p in classes[target]])
        if isinstance(found, _Outside):
            return refutation.departure(system, classes, index, letter, start, found.point)
        transitions[index].append(target)
        images[index].append(found)
    return replace(sets, transitions=transitions, images=images)


def _regularity(
    solver: Feasibility, classes: Sequence[Union], points: list[list[Vector]]
) -> list[list[Steps]] | Irregularity:
    proofs = []
    for index, (union, samples) in enumerate(zip(classes, points)):
        solid = [any(lies_in(point, [inside]) for point in samples) for inside in map(_interior, union)]
        closures = [_relaxed(member) for member, is_solid in zip(union, solid) if is_solid]
        found = _cover_all(solver, [member for member, is_solid in zip(union, solid) if not is_solid], closures)
        if isinstance(found, _Outside):
            near = [member for member in union if lies_in(found.point, [_relaxed(member)])]
            return Irregularity(index, found.point, [_surely(solver.multipliers(_interior(p))) for p in near])
        proofs.append(found)
    return proofs


def _cover_all(
    solver: Feasibility, regions: Sequence[Polyhedron], targets: Sequence[Polyhedron]
) -> list[Steps] | _Outside:
    """For each region, the steps that show it to lie in the union of the targets.

    A case is split by a target that holds one of its points. No new case meets that target, so this ends.
    """
    proofs = []
    for region in regions:
        steps: Steps = []
        cases = [region]
        while cases:
            case = cases.pop()
            if terms := solver.multipliers(case):
                steps.append(terms)
                continue
            point = _surely(_sample(solver, case))
            chosen = next((index for index, target in enumerate(targets) if lies_in(point, [target])), None)
            if chosen is None:
                return _Outside(point)
            steps.append(chosen)
            target = targets[chosen]
            cases += [(*case, *target[:i], target[i].negated()) for i in reversed(range(len(target)))]
        proofs.append(steps)
    return proofs


def _sample(solver: Feasibility, region: Polyhedron) -> Vector | None:
    """A point of the region, from its interior if it has one: such a counterexample is no matter of boundaries."""
    return solver.point(_interior(region)) or solver.point(region)


def _surely(found: _Found | None) -> _Found:
    if found is None:
        raise RuntimeError("the solver found neither a point nor multipliers")
    return found


def _interior(region: Polyhedron) -> Polyhedron:
    return tuple(g if g.strict or not any(g.a) else replace(g, strict=True) for g in region)


def _relaxed(region: Polyhedron) -> Polyhedron:
    return tuple(replace(g, strict=False) for g in region)
