"""Why pieces of the attractor meet, and the proposition of a claim `connected`."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from exactbisim.certificate.record import Record
from exactbisim.checker.algebra import Mat, least_determinant
from exactbisim.checker.plant import Plant, Step
from exactbisim.exports.latex.markup import counted, indices, listed
from exactbisim.exports.latex.numbers import bound, chain, exact
from exactbisim.exports.latex.system import contraction, norm_definition

MAX_LINKS = 10  # of each rule


def determinant_bound(plant: Plant, states: Sequence[int], symbol: str, least: Fraction) -> str:
    """|det| on these states is at least `least`, or positive if that is 0."""
    size = least_determinant(plant.A.part(states, states), plant.A_radius.part(states, states))
    if least:
        return chain(exact(least), [least], rf"|\det {symbol}|", size).removeprefix(rf"{exact(least)} \le ")
    return rf"0 < {bound(size, up=False)} \le |\det {symbol}|"


def _pair(link: Record) -> str:
    return "({}, {})".format(*link["steps"][0])


def _items(items: list[str]) -> list[str]:
    rest = [rf"and {len(items) - MAX_LINKS:,} more in \texttt{{proof.links}}"] if len(items) > MAX_LINKS else []
    return [rf"\ebitem{{{item}.}}" for item in items[:MAX_LINKS] + rest]


def _letters(letters: Sequence[int]) -> str:
    return listed(list(map(str, letters)), 16, r"\ \allowbreak ")


def _periodic(plant: Plant, proof: Record, links: list[Record]) -> list[str]:
    def point(word: Sequence[int], period: int) -> str:
        return rf"\pi({_letters(word[:-period])}\ ({_letters(word[-period:])})^\omega)".replace(r"(\ (", "((")

    equal = (" = ".join(point(word, link["period"]) for word in zip(*link["steps"])) for link in links)
    return [
        r"Two infinite words, whose ends $(\cdots)^\omega$ repeat for ever, reach the same point",
        r"$\pi(w) = \sum_i A^i B u_{w_i}$, and so the pieces of their first letters meet:",
        *_items([f"${equation}$" for equation in equal]),
    ]


def _squared_determinant(plant: Plant, step: Step, degree: int) -> Fraction:
    """The ratio of Gram determinants that the rule `cyclic` compares with 1/4."""
    axes = [axis for axis, e in zip(Mat.identity(plant.n).rows, plant.difference_error(step).rows[0]) if e]
    members = [Mat([*plant.difference(step).rows, *axes])]
    while len(members) <= degree:
        members.append(members[-1] @ plant.A.T)
    before, after = (Mat.of([member.entries() for member in part]) for part in (members[:-1], members[1:]))
    return (after @ after.T).inverted()[0] / (before @ before.T).inverted()[0]


def _volume(plant: Plant, proof: Record, links: list[Record]) -> list[str]:
    pairs: dict[tuple[int, ...] | Fraction, list[str]] = defaultdict(list)
    for link in links:
        step = link["steps"][0][0], link["steps"][0][1]
        cyclic = link["rule"] == "cyclic"
        key = _squared_determinant(plant, step, link["degree"]) if cyclic else tuple(plant.reached([step]))
        pairs[key].append(_pair(link))
    items = []
    for key, joined in pairs.items():
        if isinstance(key, Fraction):
            space = "the least such $V$"
            inequality = chain("1/4", [Fraction(1, 4)], r"(\det A|_V)^2", key).removeprefix(r"1/4 \le ")
        else:
            axes = f"$V$ spanned by the axes ${indices(i + 1 for i in key)}$"
            space = "$V$ the whole space" if len(key) == plant.n else axes
            inequality = determinant_bound(plant, key, "A|_V", Fraction(1, 2))
        items.append(rf"$(j, l) = {listed(joined, 12)}$, with {space}:\ebgap ${inequality}$")
    return [
        r"If $V$ is an invariant subspace that holds $B(u_j - u_l)$ and $|\det A|_V| \ge 1/2$, then $K_j$ meets $K_l$.",
        "Otherwise a small neighbourhood in $V$ of the attractor of these two inputs would hold two disjoint images of",
        "itself with room to spare, each of at least half its volume. This applies to",
        *_items(items),
    ]


def _cover(plant: Plant, proof: Record, links: list[Record]) -> list[str]:
    items = []
    for link in links:
        cover = proof["covers"][link["cover"]]
        boxes, (w, v) = sum(len(part["boxes"]) for part in cover["parts"]), map(_letters, zip(*link["steps"]))
        items.append(
            rf"$w = {w}$ and $w' = {v}$, with $N = {len(link['steps'])}$, $\nu = {cover['shift']}$, and for $Z$ the "
            rf"{counted(boxes, 'box', 'boxes')} of dimension {len(cover['extent'])} in "
            rf"\texttt{{proof.covers[{link['cover']}]}} together with the mirror image"
        )
    return [
        r"Let $Z$ be bounded, with $Z \subset \bigcup_{j,l} (A^\nu B(u_j - u_l) + AZ)$. If two words of $N$ letters",
        r"have $\sum_{i<N} A^i B(u_{w'_i} - u_{w_i}) \in A^{N-\nu} Z$, then they go on for ever to a common point,",
        "and the pieces of their first letters meet. Both conditions hold, box by box, for",
        *_items(items),
    ]


def meetings(plant: Plant, proof: Record) -> list[str]:
    lines = [
        r"\emph{Pieces that meet.} The attractor $K = \{\sum_{i \ge 0} A^i B u_{w_i}\}$ is the union of its pieces",
        "$K_j = AK + Bu_j$.",
    ]
    for rules, write in ((["periodic"], _periodic), (["determinant", "cyclic"], _volume), (["cover"], _cover)):
        if links := [link for link in proof["links"] if link["rule"] in rules]:
            lines += write(plant, proof, links)
    return lines


def statement(plant: Plant, record: Record) -> list[str]:
    return [
        r"Then $A$ is Schur stable, and the attractor $K = \{\sum_{i \ge 0} A^i B u_{w_i}\}$ is connected.",
        "So Theorem~1 of Fan and Tarraf does not apply, and no disjoint open classes that cover $K$ split it.",
        "This does not say that no finite uniform bisimulation exists.",
    ]


def proof(plant: Plant, record: Record) -> list[str]:
    formula, display = norm_definition(record["proof"], "proof")
    lines = [f"Use the norm ${formula}$ with", display, *contraction(plant, record["proof"]), ""]
    if plant.q == 1:
        return [*lines, "With one input, $K$ is a single point."]
    ending = "These links join any two pieces by a chain of pieces that meet, so $K$ is connected (Hata's criterion)."
    return [*lines, *meetings(plant, record["proof"]), ending]
