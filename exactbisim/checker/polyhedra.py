"""The claim that given unions of polyhedra are the classes of a finite uniform bisimulation."""

from fractions import Fraction
from itertools import combinations, product
from typing import Any

from .algebra import Mat, matrix
from .balls import Ball
from .plant import Plant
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


def read_multipliers(value: Any, size: int, rule: str, place: str) -> list[tuple[int, int]]:
    """Positions among so many inequalities, each with a positive weight."""
    terms = [items(term, place, 2) for term in items(value, place)]
    spend(size + 100 * len(terms))
    multipliers = [(count(i, place, 0, size - 1), integer(w, place)) for i, w in terms]
    require(all(weight > 0 for _, weight in multipliers), rule, place, "a multiplier is not positive")
    return multipliers


def rule_motzkin(region: Polyhedron, value: Any, place: str) -> None:
    """A positive combination of the inequalities reads c ≤ 0 with c > 0, or c < 0 with c ≥ 0: the region is empty."""
    positions, weights = zip(*read_multipliers(value, len(region), "motzkin", place))
    used = [region[i] for i in positions]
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


def rule_bounded(member: Polyhedron, value: Any, place: str, n: int) -> Mat:
    """The polyhedron lies between two points, entry by entry. Returns them as rows."""
    ends = matrix(fields(value, place, "ends steps")["ends"], f"{place}.ends", 2, n)
    sides = Mat.stacked([Mat.identity(n), ends.row(0) * -1]).T * -1, Mat.stacked([Mat.identity(n), ends.row(1) * -1]).T
    rule_cases(member, [[(side.row(i), False) for side in sides for i in range(n)]], value["steps"], f"{place}.steps")
    return ends


def rule_image(member: Polyhedron, ends: Mat, corners: list[Ball], target: Polyhedron, value: Any, place: str) -> None:
    """Each member of each corner sends (x, u) into the target, if x is in `member` and (x, u) between the two `ends`.

    For each row of the target, the multipliers add its negation after the step to rows of `member`. What does not
    cancel is bounded over the box, and the sum is then a contradiction.
    """
    proofs, n = [items(given, place, len(target)) for given in items(value, place, len(corners))], corners[0].mid.height
    if not target:
        return
    both = Mat.stacked([row for row, _ in [*target, *member]])  # over one denominator, which then plays no part
    linear, own, (lower, upper) = both.part(range(len(target)), range(n)), both.rows[len(target) :], ends.rows
    for corner, given in zip(corners, proofs):
        slopes, errors, den = linear @ corner.mid, abs(linear) @ corner.rad, corner.mid.den * corner.rad.den
        for k, (terms, (_, strict)) in enumerate(zip(given, target)):
            *used, (last, weight) = multipliers = read_multipliers(terms, len(member) + 1, "image", place)
            require(last == len(own) and all(i < last for i, _ in used), "format", place, "the target's row comes last")
            bits = max(w for _, w in multipliers).bit_length() + den.bit_length() + ends.bits
            spend((len(used) + 8) * ends.width, bits, both.bits + slopes.bits + errors.bits)
            slope, height = [weight * corner.rad.den * x for x in slopes.rows[k]], weight * both.rows[k][n]
            for i, w in used:
                slope[:n] = [x - w * den * y for x, y in zip(slope, own[i][:n])]
                height -= w * own[i][n]
            height *= den * ends.den
            for x, error, low, high in zip(slope, errors.rows[k], lower, upper):
                error *= weight * corner.mid.den
                height += max(x * low + error * abs(low), x * high + error * abs(high))
            is_enough = height < 0 or (height == 0 and (not strict or any(member[i][1] for i, _ in used)))
            require(is_enough, "image", place, "the image is not shown to keep an inequality of the target")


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


def preimages_of(union: list[Polyhedron], plant: Plant, u: int) -> list[Polyhedron]:
    columns: list[list[Fraction | int]] = [[*plant.A.T.row(j).entries(), 0] for j in range(plant.n)]
    step = Mat.of([*columns, [*plant.digits.row(u).entries(), 1]]).T  # takes (x, 1) to (Ax + Bu, 1)
    return [[(row @ step, strict) for row, strict in member] for member in union]


def check_image(
    system: System, member: Polyhedron, box: Mat, u: int, union: list[Polyhedron], value: Any, place: str
) -> None:
    """All corners send the polyhedron into the same one of the union, which is convex."""
    target = union[count(fields(value, place, "target multipliers")["target"], place, 0, len(union) - 1)]
    middle, radius = system.box.U.row(u), system.box.U_radius.row(u)
    ends = Mat.stacked([box.T, Mat.stacked([middle - radius, middle + radius]).T]).T
    rule_image(member, ends, system.corners(), target, value["multipliers"], f"{place}.multipliers")


def check_polyhedra(system: System, claim: Any, proof: Any) -> str:
    plant, bounded = system.box, isinstance(proof, dict) and "boxes" in proof
    require(bounded or not plant.is_box, "format", "system.radius", "without proof.boxes the system must be exact")
    n, size, regular = plant.n, len(items(claim.get("classes"), "claim.classes")), claim.get("regular")
    fields(claim, "claim", "kind classes transitions regular" if size > 1 else "kind classes transitions")
    require(size == 1 or type(regular) is bool, "format", "claim.regular", "expected true or false")
    fields(
        proof, "proof", "points disjoint images " + {True: "regular", False: "irregular", None: ""}[regular], "boxes"
    )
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
    for i, members in enumerate(classes):
        listed = items(items(proof["boxes"], "proof.boxes", size)[i], "proof.boxes", len(members)) if bounded else []
        boxes = [rule_bounded(*pair, f"proof.boxes[{i}][{j}]", n) for j, pair in enumerate(zip(members, listed))]
        for u, given in enumerate(items(images[i], f"proof.images[{i}]", plant.q)):
            target = classes[count(items(table[i], "claim.transitions", plant.q)[u], "claim.transitions", 0, size - 1)]
            preimages = [] if bounded else preimages_of(target, plant, u)
            for j, value in enumerate(items(given, f"proof.images[{i}][{u}]", len(members))):
                if bounded:
                    check_image(system, members[j], boxes[j], u, target, value, f"proof.images[{i}][{u}][{j}]")
                else:
                    rule_cases(members[j], preimages, value, f"proof.images[{i}][{u}][{j}]")
    if size == 1:
        invariant = "The one union of polyhedra is non-empty and invariant under each input."
        return f"{invariant} One class is no bisimulation.{system.drift()}"
    return (
        f"The {size} classes (unions of polyhedra) are non-empty and disjoint, and each input sends each class into "
        "the class that claim.transitions names: they are a finite uniform bisimulation on an invariant set. "
        + ("It is regular." if regular else "It is not regular.")
        + system.drift()
    )
