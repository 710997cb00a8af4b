"""Proofs that two pieces meet, and the claim that the attractor is connected."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

from .algebra import Mat, least_determinant
from .cover import Cover
from .norms import rule_contraction
from .plant import Plant, Step
from .reading import count, fields, items, require, spend

LINK_KEYS = {"periodic": "period", "determinant": "", "cyclic": "degree", "cover": "cover"}


def has_exact_dynamics(plant: Plant, steps: list[Step]) -> bool:
    return not any(row[j] for j in plant.reached(steps) for row in plant.A_radius.rows)


def rule_periodic(plant: Plant, steps: list[Step], period: int, place: str) -> None:
    """The steps, with the last `period` of them repeated for ever, sum to 0."""
    exact = not plant.is_box or (has_exact_dynamics(plant, steps) and not any(map(plant.difference_error, steps)))
    require(exact, "periodic", place, "an equality at the midpoint does not hold on the box")
    # (I − A^period) times the infinite sum telescopes to this.
    rest = plant.total(steps) - plant.total(steps[:-period]) @ plant.A.T**period
    require(not rest, "periodic", place, "the two words do not reach the same point")


def rule_determinant(plant: Plant, step: Step, least: Callable[[tuple[int, ...]], Fraction], place: str) -> None:
    """|det A| ≥ 1/2 on the states that the difference can move."""
    states = tuple(plant.reached([step]))
    require(states and 2 * least(states) >= 1, "determinant", place, "the determinant is not shown to be 1/2 or more")


def rule_cyclic(plant: Plant, step: Step, degree: int, place: str) -> None:
    """|det A| ≥ 1/2 on the smallest invariant subspace that holds the difference, by Gram determinants."""
    require(has_exact_dynamics(plant, [step]), "cyclic", place, "A is not exact on the states that are moved")
    uncertain = [axis for axis, e in zip(Mat.identity(plant.n).rows, plant.difference_error(step).rows[0]) if e]
    orbit = [Mat([*plant.difference(step).rows, *uncertain])]
    for _ in range(degree):
        orbit.append(orbit[-1] @ plant.A.T)
    vectors = Mat.of([member.entries() for member in orbit])
    gram = vectors @ vectors.T
    before, after, whole = (
        gram.part(r, r).inverted()[0] for r in (range(degree), range(1, degree + 1), range(degree + 1))
    )
    require(before and not whole, "cyclic", place, "the subspace has another dimension")
    require(4 * after >= before, "cyclic", place, "the determinant is less than 1/2")


def rule_spanning(plant: Plant, groups: list[list[int]], proof: dict[str, Any]) -> None:
    """In each group, any two inputs are joined by a chain of that group's pieces that meet."""
    listed = enumerate(items(proof["covers"], "proof.covers", least=0))
    covers = [Cover(plant, value, f"proof.covers[{index}]") for index, value in listed]
    least = cache(lambda states: least_determinant(plant.A.part(states, states), plant.A_radius.part(states, states)))
    label, home = list(range(plant.q)), {u: group for group in groups for u in group}
    for index, value in enumerate(items(proof["links"], "proof.links", least=0)):
        place = f"proof.links[{index}]"
        rule = fields(value, place, "rule steps", "period degree cover")["rule"]
        require(isinstance(rule, str) and rule in LINK_KEYS, "format", place, "unknown rule")
        link = fields(value, place, f"rule steps {LINK_KEYS[rule]}")
        steps = plant.steps(link["steps"], f"{place}.steps")
        if rule == "periodic":
            rule_periodic(plant, steps, count(link["period"], f"{place}.period", 1, len(steps)), place)
        elif rule == "cover":
            covers[count(link["cover"], f"{place}.cover", 0, len(covers) - 1)].rule_landing(steps, place)
        elif rule == "cyclic":
            rule_cyclic(plant, items(steps, place, 1)[0], count(link["degree"], f"{place}.degree", 1, plant.n), place)
        else:
            rule_determinant(plant, items(steps, place, 1)[0], least, place)
        require(home[steps[0][0]] is home[steps[0][1]], "spanning", place, "it joins two blocks")
        spend(plant.q)
        kept, merged = (label[letter] for letter in steps[0])
        label = [kept if old == merged else old for old in label]
    for group in groups:
        stray = [u for u in group if label[u] != label[group[0]]]
        require(not stray, "spanning", "proof.links", f"no chain joins input {group[0]} to {stray[:1]}")


def check_connected(plant: Plant, claim: Any, proof: Any) -> str:
    fields(claim, "claim", "kind")
    rule_contraction(plant, fields(proof, "proof", "norm contraction links covers"), "proof")
    rule_spanning(plant, [list(range(plant.q))], proof)
    return (
        "A is Schur stable and the attractor is connected. So Theorem 1 of Fan and Tarraf does not apply, and no "
        "disjoint open classes that cover the attractor split it. This does not say that no bisimulation exists."
    )
