"""The claim that given unions of polyhedra are the classes of a finite uniform bisimulation."""

from fractions import Fraction
from itertools import combinations, product
from typing import Any

from .algebra import Mat, matrix
from .reading import count, fields, integer, items, require, spend
from .system import System

Inequality = tuple[Mat, bool]  # the row (a, −b), which is ≤ 0 at (x, 1), and whether it must be < 0
Polyhedron = list[Inequality]


def read_inequality(value: Any, place: str, n: int) -> Inequality:
    given = fields(value, place, "a relation b")
    require(given["relation"] in ("<", "<="), "format", place, "the relation must be '<' or '<='")
    *a, b = matrix([[*items(given["a"], f"{place}.a", n), given["b"]]], place).entries()
    return Mat.of([[*a, -b]]), given["relation"] == "<"


def read_class(value: Any, place: str, n: int) -> list[Polyhedron]:
    require(isinstance(fields(value, place, "name polyhedra")["name"], str), "format", place, "the name is no string")
    members = items(value["polyhedra"], f"{place}.polyhedra")
    return [[read_inequality(row, place, n) for row in items(member, place, least=0)] for member in members]


def satisfies(point: Mat, polyhedron: Polyhedron) -> bool:
    spend(20)
    return all((point @ row.T).rows[0][0] <= (-1 if strict else 0) for row, strict in polyhedron)  # on numerators


def interior_of(polyhedron: Polyhedron) -> Polyhedron:
    return [(row, strict or any(row.rows[0][:-1])) for row, strict in polyhedron]


def relaxed(polyhedron: Polyhedron) -> Polyhedron:
    return [(row, False) for row, _ in polyhedron]


def rule_member(members: list[Polyhedron], value: Any, place: str, n: int) -> Mat:
    """The point x lies in the class. Returns (x, 1)."""
    point = matrix([[*items(value, place, n), "1"]], place)
    require(any(satisfies(point, member) for member in members), "member", place, "the point is not in its class")
    return point


def rule_motzkin(region: Polyhedron, value: Any, place: str) -> None:
    """A positive combination of the inequalities reads c ≤ 0 with c > 0, or c < 0 with c ≥ 0: the region is empty."""
    terms = [items(term, place, 2) for term in items(value, place)]
    spend(len(region) + 100 * len(terms))
    used, weights = zip(*((region[count(i, place, 0, len(region) - 1)], integer(w, place)) for i, w in terms))
    require(min(weights) > 0, "motzkin", place, "a multiplier is not positive")
    *a, c = (Mat([weights]) @ Mat.of([row.entries() for row, _ in used])).rows[0]
    require(not any(a), "motzkin", place, "the variables do not cancel")
    require(c > 0 or (c == 0 and any(strict for _, strict in used)), "motzkin", place, "the sum is no contradiction")


def rule_cases(region: Polyhedron, targets: list[Polyhedron], steps: Any, place: str) -> None:
    """The region lies in the union of the targets. A step empties the next case, or takes one target away from it."""
    cases = [region]
    for index, step in enumerate(items(steps, place)):
        require(cases, "format", place, "there are more steps than cases")
        case, here = cases.pop(), f"{place}[{index}]"
        if isinstance(step, list):
            rule_motzkin(case, step, here)
        else:
            target = targets[count(step, here, 0, len(targets) - 1)]
            longest = len(case) + len(target)
            spend(10 * len(target) * longest, kept=(len(cases) + len(target)) * longest // 4)  # cases share their rows
            cases += [[*case, *target[:i], (row * -1, not strict)] for i, (row, strict) in enumerate(target)][::-1]
    require(not cases, "cases", place, "a case is left open")


def rule_regular(members: list[Polyhedron], points: list[Mat], proofs: Any, place: str) -> None:
    """Each polyhedron with none of the points in its interior lies in the closures of those with one."""
    solid = [any(satisfies(point, inside) for point in points) for inside in map(interior_of, members)]
    closures, rest = [relaxed(p) for p, s in zip(members, solid) if s], [p for p, s in zip(members, solid) if not s]
    require(closures, "regular", place, "no point is in the interior of a polyhedron")
    for index, (member, steps) in enumerate(zip(rest, items(proofs, place, len(rest)))):
        rule_cases(member, closures, steps, f"{place}[{index}]")


def rule_irregular(classes: list[list[Polyhedron]], value: Any, place: str, n: int) -> None:
    """A point of a class such that each of its polyhedra that comes arbitrarily close has no interior."""
    members = classes[count(fields(value, place, "class point flat")["class"], place, 0, len(classes) - 1)]
    point = rule_member(members, value["point"], f"{place}.point", n)
    near = [member for member in members if satisfies(point, relaxed(member))]
    flat = items(value["flat"], f"{place}.flat", least=0)
    require(len(flat) == len(near), "irregular", place, "it needs one proof for each polyhedron at the point")
    for index, (member, terms) in enumerate(zip(near, flat)):
        rule_motzkin(interior_of(member), terms, f"{place}.flat[{index}]")


def check_polyhedra(system: System, claim: Any, proof: Any) -> str:
    plant = system.box
    require(not plant.is_box, "format", "system.radius", "a claim about polyhedra needs an exact system")
    n, size, regular = plant.n, len(items(claim.get("classes"), "claim.classes")), claim.get("regular")
    fields(claim, "claim", "kind classes transitions" + " regular" * (size > 1))
    require(size == 1 or type(regular) is bool, "format", "claim.regular", "expected true or false")
    fields(proof, "proof", "points disjoint images " + {True: "regular", False: "irregular", None: ""}[regular])
    classes = [read_class(value, f"claim.classes[{i}]", n) for i, value in enumerate(claim["classes"])]
    for i, (members, given) in enumerate(zip(classes, items(proof["points"], "proof.points", size))):
        points = [rule_member(members, point, f"proof.points[{i}]", n) for point in items(given, "proof.points")]
        if regular:
            rule_regular(members, points, items(proof["regular"], "proof.regular", size)[i], f"proof.regular[{i}]")
    if regular is False:
        rule_irregular(classes, proof["irregular"], "proof.irregular", n)

    pairs = (sum(map(len, classes)) ** 2 - sum(len(members) ** 2 for members in classes)) // 2
    meets = (p + q for both in combinations(classes, 2) for p, q in product(*both))
    for i, (terms, region) in enumerate(zip(items(proof["disjoint"], "proof.disjoint", pairs), meets)):
        rule_motzkin(region, terms, f"proof.disjoint[{i}]")

    table, images = items(claim["transitions"], "claim.transitions", size), items(proof["images"], "proof.images", size)
    for u in range(plant.q):
        columns: list[list[Fraction | int]] = [[*plant.A.T.row(j).entries(), 0] for j in range(n)]
        step = Mat.of([*columns, [*plant.digits.row(u).entries(), 1]]).T  # takes (x, 1) to (Ax + Bu, 1)
        for i, members in enumerate(classes):
            target = classes[count(items(table[i], "claim.transitions", plant.q)[u], "claim.transitions", 0, size - 1)]
            preimages = [[(row @ step, strict) for row, strict in member] for member in target]
            proofs = items(items(images[i], f"proof.images[{i}]", plant.q)[u], f"proof.images[{i}][{u}]", len(members))
            for j, steps in enumerate(proofs):
                rule_cases(members[j], preimages, steps, f"proof.images[{i}][{u}][{j}]")
    if size == 1:
        return "The one union of polyhedra is non-empty and invariant under each input. One class is no bisimulation."
    return (
        f"The {size} classes (unions of polyhedra) are non-empty and disjoint, and each input sends each class into "
        "the class that claim.transitions names: they are a finite uniform bisimulation on an invariant set. "
        + ("It is regular." if regular else "It is not regular.")
    )
