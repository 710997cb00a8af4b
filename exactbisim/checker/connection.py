"""Proofs that two pieces meet, and the claim that the attractor is connected."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from .algebra import Mat, least_determinant, matrix
from .cover import Cover
from .decay import rule_decay
from .filter import Filter
from .norms import rule_contraction
from .plant import Plant, Step
from .reading import count, fields, items, rational, require, spend
from .system import System
from .volume import Volume

LINK_KEYS = {
    "periodic": "period",
    "determinant": "",
    "cyclic": "degree",
    "cover": "cover",
    "filter": "filter",
    "volume": "volume",
}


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


class Links:
    """The sets that links share, each checked once, and the rule for each kind of link."""

    def __init__(self, system: System, proof: dict[str, Any]) -> None:
        def listed(key: str) -> Iterator[tuple[Any, str]]:
            values = items(proof.get(key, []), f"proof.{key}", least=0)
            return ((value, f"proof.{key}[{index}]") for index, value in enumerate(values))

        self.system, self.least = system, cache(self.determinant_on)
        self.shared: dict[str, Sequence[Cover | Filter | Volume]] = {
            "cover": [Cover(system.box, *given) for given in listed("covers")],
            "filter": [Filter(system.box, *given) for given in listed("filters")],
            "volume": [Volume(system.plant, *given) for given in listed("volumes")],
        }

    def determinant_on(self, states: tuple[int, ...]) -> Fraction:
        box = self.system.box
        return least_determinant(box.A.part(states, states), box.A_radius.part(states, states))

    def check(self, value: Any, place: str) -> Step:
        """The two inputs whose pieces this link shows to meet."""
        system, rule = self.system, fields(value, place, "rule steps", " ".join(LINK_KEYS.values()))["rule"]
        require(isinstance(rule, str) and rule in LINK_KEYS, "format", place, "unknown rule")
        key = LINK_KEYS[rule]
        link = fields(value, place, f"rule steps {key}")
        steps, at = system.plant.steps(link["steps"], f"{place}.steps"), f"{place}.{key}"
        if rule in self.shared:
            self.shared[rule][count(link[key], at, 0, len(self.shared[rule]) - 1)].rule_landing(steps, place)
        elif rule == "periodic":
            rule_periodic(system.lifted or system.box, steps, count(link[key], at, 1, len(steps)), place)
        elif rule == "cyclic":
            rule_cyclic(system.box, items(steps, place, 1)[0], count(link[key], at, 1, system.box.n), place)
        else:
            rule_determinant(system.box, items(steps, place, 1)[0], self.least, place)
        return steps[0]


def rule_spanning(system: System, groups: list[list[int]], proof: dict[str, Any]) -> None:
    """In each group, any two inputs are joined by a chain of that group's pieces that meet."""
    links, q = Links(system, proof), system.plant.q
    label, home = list(range(q)), {u: group for group in groups for u in group}
    for index, value in enumerate(items(proof["links"], "proof.links", least=0)):
        u, v = links.check(value, place := f"proof.links[{index}]")
        require(home[u] is home[v], "spanning", place, "it joins two blocks")
        spend(q)
        kept, merged = label[u], label[v]
        label = [kept if old == merged else old for old in label]
    for group in groups:
        stray = [u for u in group if label[u] != label[group[0]]]
        require(not stray, "spanning", "proof.links", f"no chain joins input {group[0]} to {stray[:1]}")


def check_connected(system: System, claim: Any, proof: Any) -> str:
    fields(claim, "claim", "kind")
    plant, stability = system.plant, "decay" if isinstance(proof, dict) and "decay" in proof else "norm contraction"
    fields(proof, "proof", f"{stability} links covers", "volumes filters")
    if "decay" in proof:
        parts = system.parts or [[plant.balls[0]]]
        decays = items(proof["decay"], "proof.decay", len(parts)) if system.parts else [proof["decay"]]
        for index, (corners, decay) in enumerate(zip(parts, decays)):
            place, states = f"proof.decay[{index}]" if system.parts else "proof.decay", range(plant.n)
            P = matrix(fields(decay, place, "P rate")["P"], f"{place}.P", plant.n, plant.n)
            rate = rational(decay["rate"], f"{place}.rate")
            for corner in corners:
                rule_decay(corner.part(states, states), bool(plant.dt), P, rate, Fraction(0), place)
    else:
        rule_contraction(system.box, proof, "proof")
    rule_spanning(system, [list(range(plant.q))], proof)
    shorter = bool(plant.dt) and all(link["rule"] == "volume" for link in proof["links"])
    return (
        f"{'The sampled ' * bool(plant.dt)}A is Schur stable and the attractor is connected"
        f"{', at this sampling time and at every shorter one' * shorter}. So Theorem 1 of Fan and Tarraf does not "
        "apply, and no disjoint open classes that cover the attractor split it. This does not say that no "
        "bisimulation exists."
    )
