"""Why pieces of the attractor meet, and the proposition of a claim `connected`."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat

from exactbisim.certificate.links import Connection, Cover, CoverLink, CyclicLink, DeterminantLink, Link, PeriodicLink
from exactbisim.certificate.types import Connected, Norm
from exactbisim.exports.latex.margins import Margins
from exactbisim.exports.latex.markup import counted, indices, listed
from exactbisim.exports.latex.numbers import bound, chain, exact
from exactbisim.exports.latex.system import contraction, norm_definition
from exactbisim.model.exact import to_fraction
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import part
from exactbisim.search.touching.determinants import least_determinant

MAX_LINKS = 10  # of each rule


def determinant_bound(plant: Dynamics, states: Sequence[int], symbol: str, least: Fraction) -> str:
    """|det| on these states is at least `least`, or positive if that is 0."""
    size = to_fraction(least_determinant(part(plant.A, states, states), part(plant.A_radius, states, states)))
    if least:
        return chain(exact(least), [least], rf"|\det {symbol}|", size).removeprefix(rf"{exact(least)} \le ")
    return rf"0 < {bound(size, up=False)} \le |\det {symbol}|"


def _pair(link: Link) -> str:
    return "({}, {})".format(*link.steps[0])


def _items(items: list[str]) -> list[str]:
    rest = [rf"and {len(items) - MAX_LINKS:,} more in \texttt{{proof.links}}"] if len(items) > MAX_LINKS else []
    return [rf"\ebitem{{{item}.}}" for item in items[:MAX_LINKS] + rest]


def _letters(letters: Sequence[int]) -> str:
    return listed(list(map(str, letters)), 16, r"\ \allowbreak ")


def _periodic(links: list[PeriodicLink]) -> list[str]:
    def point(word: Sequence[int], period: int) -> str:
        return rf"\pi({_letters(word[:-period])}\ ({_letters(word[-period:])})^\omega)".replace(r"(\ (", "((")

    equal = (" = ".join(point(word, link.period) for word in zip(*link.steps)) for link in links)
    return [
        r"Two infinite words, whose ends $(\cdots)^\omega$ repeat for ever, reach the same point",
        r"$\pi(w) = \sum_i A^i B u_{w_i}$, and so the pieces of their first letters meet:",
        *_items([f"${equation}$" for equation in equal]),
    ]


def _squared_determinant(plant: Dynamics, link: CyclicLink) -> Fraction:
    """The ratio of Gram determinants that the rule `cyclic` compares with 1/4."""
    orbit = [(plant.seeds(link.steps) * plant.At**i).entries() for i in range(link.degree + 1)]
    before, after = fmpq_mat(orbit[:-1]), fmpq_mat(orbit[1:])
    return to_fraction((after * after.transpose()).det() / (before * before.transpose()).det())


def _volume(plant: Dynamics, links: list[Link]) -> list[str]:
    pairs: dict[tuple[int, ...] | Fraction, list[str]] = defaultdict(list)
    for link in links:
        key = _squared_determinant(plant, link) if isinstance(link, CyclicLink) else plant.reached(link.steps)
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


def _cover(covers: Sequence[Cover], links: list[CoverLink]) -> list[str]:
    items = []
    for link in links:
        cover = covers[link.cover]
        boxes, (w, v) = sum(len(piece.boxes) for piece in cover.parts), map(_letters, zip(*link.steps))
        items.append(
            rf"$w = {w}$ and $w' = {v}$, with $N = {len(link.steps)}$, $\nu = {cover.shift}$, and for $Z$ the "
            rf"{counted(boxes, 'box', 'boxes')} of dimension {len(cover.extent)} in "
            rf"\texttt{{proof.covers[{link.cover}]}} together with the mirror image"
        )
    return [
        r"Let $Z$ be bounded, with $Z \subset \bigcup_{j,l} (A^\nu B(u_j - u_l) + AZ)$. If two words of $N$ letters",
        r"have $\sum_{i<N} A^i B(u_{w'_i} - u_{w_i}) \in A^{N-\nu} Z$, then they go on for ever to a common point,",
        "and the pieces of their first letters meet. Both conditions hold, box by box, for",
        *_items(items),
    ]


def meetings(plant: Dynamics, connection: Connection) -> list[str]:
    lines = [
        r"\emph{Pieces that meet.} The attractor $K = \{\sum_{i \ge 0} A^i B u_{w_i}\}$ is the union of its pieces",
        "$K_j = AK + Bu_j$.",
    ]
    if periodic := [link for link in connection.links if isinstance(link, PeriodicLink)]:
        lines += _periodic(periodic)
    if volumes := [link for link in connection.links if isinstance(link, DeterminantLink | CyclicLink)]:
        lines += _volume(plant, list(volumes))
    if covered := [link for link in connection.links if isinstance(link, CoverLink)]:
        lines += _cover(connection.covers, covered)
    return lines


STATEMENT = [
    r"Then $A$ is Schur stable, and the attractor $K = \{\sum_{i \ge 0} A^i B u_{w_i}\}$ is connected.",
    "So Theorem~1 of Fan and Tarraf does not apply, and no disjoint open classes that cover $K$ split it.",
    "This does not say that no finite uniform bisimulation exists.",
]


def proof(margins: Margins, norm: Norm, claim: Connected) -> list[str]:
    plant, (formula, display) = margins.plant, norm_definition(norm, "proof")
    lines = [f"Use the norm ${formula}$ with", display, *contraction(margins), ""]
    if plant.q == 1:
        return [*lines, "With one input, $K$ is a single point."]
    ending = "These links join any two pieces by a chain of pieces that meet, so $K$ is connected (Hata's criterion)."
    return [*lines, *meetings(plant, claim.connection), ending]
