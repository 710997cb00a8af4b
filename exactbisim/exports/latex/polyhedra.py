"""The proposition, the proof and the transitions of a claim `polyhedra`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, product
from operator import add, mul, sub

from exactbisim.certificate.polyhedra import Image, Irregularity, Multipliers, Steps
from exactbisim.certificate.types import Certificate, Polyhedra
from exactbisim.exports.latex.markup import CITE, counted, escaped, point, shortened, side_by_side
from exactbisim.exports.latex.numbers import SHORT, exact, length, outward
from exactbisim.exports.latex.plant import enclosure, parts
from exactbisim.exports.latex.table import table
from exactbisim.machine.polyhedra import PolyhedralMachine
from exactbisim.model.exact import to_matrix
from exactbisim.model.numbers import Matrix, Vector
from exactbisim.model.polyhedra import Inequality, Polyhedron
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.simplex import dot

MAX_POLYHEDRA = 16
MAX_TERMS = 60  # in one polyhedron
MAX_SHOWN = 10
MAX_NAME = 40  # in the table


def _relation(side: Inequality) -> str:
    return "<" if side.strict else r"\le"


def _is_printable(side: Inequality) -> bool:
    return sum(map(bool, side.a)) <= 8 and all(length(x) <= 4 * SHORT for x in (*side.a, side.b))


def _is_decimal(numbers: Vector) -> bool:
    """Whether they look like rounded decimals rather than like fractions."""
    return any(x.denominator % 5 == 0 or abs(x.numerator) > 20 for x in numbers) and all(
        10**20 % x.denominator == 0 for x in numbers
    )


def _form(a: Vector, x: str) -> str:
    terms, decimal = [], _is_decimal(a)
    for i, weight in ((i, weight) for i, weight in enumerate(a, 1) if weight):
        size = "" if abs(weight) == 1 else exact(abs(weight), decimal)
        size = f"({size})" if "/" in size or "^" in size else size
        terms.append(f"{'-' if weight < 0 else '+'} {size}{x}" + (f"_{{{i}}}" if len(a) > 1 else ""))
    return " ".join(terms).removeprefix("+ ") or "0"


def _written(side: Inequality) -> str:
    decimal = _is_decimal((*side.a, side.b))
    if max(side.a) <= 0 and any(side.a):
        return f"{exact(-side.b, decimal)} {_relation(side)} {_form(side.negated().a, 'x')}"
    return f"{_form(side.a, 'x')} {_relation(side)} {exact(side.b, decimal)}"


Members = list[tuple[str, Polyhedron]]  # the polyhedra of a class, each with its symbol


def _classes(claim: Polyhedra) -> list[Members]:
    return [
        [(f"P_{{{i},{p}}}" if len(union) > 1 else f"X_{{{i}}}", member) for p, member in enumerate(union)]
        for i, union in enumerate(claim.classes)
    ]


def _sum(sides: Sequence[Inequality], multipliers: Multipliers, first: int, n: int) -> Inequality:
    """The weighted sum of these inequalities, which stand from position `first` on in the multipliers' list."""
    used = [(sides[i - first], weight) for i, weight in multipliers if 0 <= i - first < len(sides)]
    a = tuple(sum((weight * side.a[i] for side, weight in used), Fraction(0)) for i in range(n))
    b = sum((weight * side.b for side, weight in used), Fraction(0))
    return Inequality(a, b, any(side.strict for side, _ in used))


def statement(claim: Polyhedra) -> list[str]:
    classes = _classes(claim)
    members = [member for union in classes for member in union]
    lines = ["Let"]
    for symbol, sides in members[:MAX_POLYHEDRA]:
        if (
            all(_is_printable(side) for side in sides)
            and sum(sum(map(bool, side.a)) + 1 for side in sides) <= MAX_TERMS
        ):
            conditions = " : " + r",\ \allowbreak ".join(map(_written, sides)) if sides else r" \text{ arbitrary}"
            lines.append(rf"\ebitem{{${symbol} = \{{\, x{conditions} \,\}}$,}}")
        else:
            lines.append(rf"\ebitem{{${symbol}$ be given by its {len(sides):,} rows in \texttt{{claim.classes}},}}")
    if len(members) > MAX_POLYHEDRA:
        lines.append(rf"\ebitem{{and so on for the {len(members):,} polyhedra in \texttt{{claim.classes}},}}")
    if len(members) > len(classes):
        lines.append(r"and, for a class of several polyhedra, $X_i = \bigcup_p P_{i,p}$.")
    else:
        lines[-1] = lines[-1].removesuffix(",}") + ".}"
    if len(classes) == 1:
        return [*lines, "Then $X_0$ is non-empty and invariant under each input. (One class is no bisimulation.)"]
    return [
        *lines,
        f"Then the {len(classes):,} sets $X_i$ are non-empty and disjoint, and each input sends each of them into one",
        f"of them. They are the classes of a finite uniform bisimulation~{CITE} on their union.",
        "It is regular." if claim.regular else "It is not regular.",
    ]


def _apart(classes: list[Members], multipliers: list[Multipliers], n: int) -> Iterator[str]:
    pairs = (pair for both in combinations(classes, 2) for pair in product(*both))
    for ((P, these), (Q, those)), weights in zip(pairs, multipliers):
        halves = _sum(these, weights, 0, n), _sum(those, weights, len(these), n)
        if scale := max(map(abs, halves[0].a)):
            scale = scale if any(weight != 1 for _, weight in weights) else Fraction(1)
            one, other = (Inequality(tuple(x / scale for x in h.a), h.b / scale, h.strict) for h in halves)
            if _is_printable(one) and _is_printable(other):
                yield f"${_written(one)}$ on ${P}$, but ${_written(other)}$ on ${Q}$"


def _within(plant: Dynamics, own: Polyhedron, target: Polyhedron, u: int, steps: Steps) -> list[str] | None:
    """If the steps show each inequality of one target in turn: what they show about y = Ax + Bu."""
    closing = [step for step in steps if not isinstance(step, int)]
    if not len(closing) == len(target) == len(steps) - 1:
        return None
    columns, digit = to_matrix(plant.At), [Fraction(x, plant.den) for x in plant.points[u]]
    known, shown = list(own), []
    for side, weights in zip(target, closing):
        offset = sum(map(mul, side.a, digit), Fraction(0))
        weight = sum(w for i, w in weights if i == len(known))  # of the negated inequality
        if not weight or not _is_printable(side):
            return None
        implied = _sum(known, weights, 0, plant.n)
        most = implied.b / weight + offset
        if most == side.b:
            shown.append(f"{_form(side.a, 'y')} {_relation(side)} {exact(side.b)}")
        elif printed := outward([most], [True], side.b.__gt__):
            shown.append(rf"{_form(side.a, 'y')} \le {printed[0]} < {exact(side.b)}")
        else:
            return None
        known.append(
            Inequality(tuple(sum(map(mul, side.a, c), Fraction(0)) for c in columns), side.b - offset, side.strict)
        )
    return shown if 0 < len(shown) <= 12 else None


def _images(plant: Dynamics, claim: Polyhedra, classes: list[Members]) -> Iterator[str]:
    for (i, union), u in product(enumerate(classes), range(plant.q)):
        targets = classes[claim.transitions[i][u]]
        for (P, own), steps in zip(union, claim.proof.images[i][u]):
            if (
                isinstance(steps, list)
                and isinstance(steps[0], int)
                and (shown := _within(plant, own, targets[steps[0]][1], u, steps))
            ):
                yield rf"$u_{{{u}}}$ sends ${P}$ into ${targets[steps[0]][0]}$:\ebgap " + ", ".join(
                    f"${s}$" for s in shown
                )


def _highest(own: Polyhedron, ends: Matrix, corner: Matrix, radius: Matrix, g: Vector, terms: Multipliers) -> Fraction:
    """The bound on g·y that the rule `image` gives for one corner."""
    *used, (_, weight) = terms
    implied, total = _sum(own, tuple(used), 0, len(g)), Fraction(0)
    for j, (column, errors, both) in enumerate(zip(zip(*corner), zip(*radius), zip(*ends))):
        slope = dot(g, column) - (implied.a[j] / weight if j < len(g) else 0)
        total += max(slope * end + dot(tuple(map(abs, g)), errors) * abs(end) for end in both)
    return total + implied.b / weight


def _bounded_images(certificate: Certificate, claim: Polyhedra, classes: list[Members]) -> Iterator[str]:
    box = certificate.cell_system
    corners = [(corner, part.radius) for part in certificate.sampled_parts for corner in part.corners]
    for (i, union), (u, middle) in product(enumerate(classes), enumerate(box.U)):
        radii = box.radius.U[u] if box.radius else [Fraction(0)] * len(middle)
        for (P, own), bounding, image in zip(union, (claim.proof.boxes or [])[i], claim.proof.images[i][u]):
            assert isinstance(image, Image)
            (Q, target), shown = classes[claim.transitions[i][u]][image.target], []
            ends = (*bounding.lower, *map(sub, middle, radii)), (*bounding.upper, *map(add, middle, radii))
            for side, by_corner in zip(target, zip(*image.multipliers)) if len(target) <= 12 else ():
                most = max(_highest(own, ends, *corner, side.a, terms) for corner, terms in zip(corners, by_corner))
                if most < side.b and _is_printable(side) and (printed := outward([most], [True], side.b.__gt__)):
                    shown.append(rf"${_form(side.a, 'y')} \le {printed[0]} < {exact(side.b, decimal=True)}$")
            if len(shown) == len(target) > 0:
                yield rf"$u_{{{u}}}$ sends ${P}$ into ${Q}$:\ebgap " + ", ".join(shown)


def _invariance(certificate: Certificate, claim: Polyhedra, classes: list[Members]) -> list[str]:
    count = sum(map(len, classes)) * len(certificate.plant.U)
    if claim.proof.boxes:
        return [
            r"\emph{Invariance.} Each polyhedron lies in a box. For each input, and each inequality of the polyhedron",
            "that must hold the successor $y = Ax + Bu$, a positive combination of the inequalities on $x$ bounds",
            "the left side. What does not cancel is bounded over the box, and so are the radii.",
            *(
                ["This is done at each corner, which is enough since a polyhedron is convex."]
                if certificate.parts
                else []
            ),
            f"There are {counted(count, 'image')}." if count > 1 else "There is one image.",
            *_some(_bounded_images(certificate, claim, classes), count),
        ]
    return [
        r"\emph{Invariance.} For each polyhedron and input, the points $x$ whose successor $y = Ax + Bu$ would miss",
        "the class named below are divided into cases, and a positive combination of inequalities shows each to be",
        f"empty ({counted(count, 'image')}).",
        *_some(_images(Dynamics(certificate.cell_system), claim, classes), count),
    ]


def _some(items: Iterator[str], count: int) -> list[str]:
    shown = [rf"\ebitem{{{item}.}}" for item in islice(items, MAX_SHOWN)]
    return (["For instance:"] if 0 < len(shown) < count else []) + shown


def proof(certificate: Certificate, claim: Polyhedra) -> list[str]:
    classes, given = _classes(claim), claim.proof
    points = [rf"$z_{{{i}}} {point(listed[0])}$" for i, listed in enumerate(given.points[:MAX_SHOWN])]
    lines = parts(certificate) if certificate.parts and not certificate.continuous else enclosure(certificate)
    lines += [
        r"\emph{Points.} Each $X_i$ holds a point $z_i$:",
        side_by_side(points + [r"and so on as in \texttt{proof.points}"] * (len(classes) > MAX_SHOWN)),
    ]
    if pairs := len(given.disjoint):
        lines += [
            r"\emph{Separation.} For each pair of polyhedra in different classes, the certificate gives a positive",
            f"combination of their inequalities that no point satisfies ({counted(pairs, 'pair')}).",
            *_some(_apart(classes, given.disjoint, len(certificate.plant.A)), pairs),
            "",
        ]
    lines += _invariance(certificate, claim, classes)
    if claim.regular:
        lines += [
            "",
            r"\emph{Regularity.} Each polyhedron has an interior point, or lies in the closures of those of its class",
            "that have one. So each class lies in the closure of its interior.",
        ]
    if isinstance(given.regularity, Irregularity):
        z, i = point(given.regularity.point), given.regularity.index
        lines += [
            "",
            rf"\emph{{Irregularity.}} The point $z {z}$ lies in $X_{{{i}}}$, and each polyhedron of that class that",
            "comes arbitrarily close to it has no interior. So it is not in the closure of the interior of its class.",
        ]
    return lines


def transitions(certificate: Certificate, claim: Polyhedra) -> list[str]:
    machine = PolyhedralMachine(certificate, claim)

    def name(i: int) -> str:
        return escaped(shortened(machine.label(i), MAX_NAME))

    return ["Input $u_j$ sends class $X_i$ into $X_b$. The entries are $b$.", *table(machine, "name", name)]
