"""Why pieces of the attractor meet, and the proposition and proof of a claim `connected`."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from exactbisim.api.trust import holds_when_faster
from exactbisim.certificate.links import Link
from exactbisim.certificate.types import Certificate, Connectedness, Decay
from exactbisim.exports.latex import margins, plant, stability
from exactbisim.exports.latex.markup import CITE, HATA, counted, indices, listed, place
from exactbisim.exports.latex.numbers import chain, exact
from exactbisim.rigorous.dynamics import Dynamics

MAX_LINKS = 10  # of each rule
HALF = Fraction(1, 2)


def _of_rule(links: Sequence[Link], *rules: str) -> list[Link]:
    return [link for link in links if link.rule in rules]


def _pairs(links: Sequence[Link]) -> str:
    return f"$(j, l) = {listed(['({}, {})'.format(*link.steps[0]) for link in links], 12)}$"


def _items(items: list[str]) -> list[str]:
    rest = [f"and {len(items) - MAX_LINKS:,} more in {place('proof.links')}"] if len(items) > MAX_LINKS else []
    return [rf"\ebitem{{{item}.}}" for item in items[:MAX_LINKS] + rest]


def _letters(letters: Sequence[int]) -> str:
    return listed(list(map(str, letters)), 16, r"\ \allowbreak ")


def _at_least(least: Fraction, quantity: str, lower: Fraction) -> str:
    return chain(exact(least), [least], quantity, lower).removeprefix(rf"{exact(least)} \le ")


def _periodic(links: list[Link]) -> list[str]:
    def point(word: Sequence[int], period: int) -> str:
        return rf"\pi({_letters(word[:-period])}\ ({_letters(word[-period:])})^\infty)".replace(r"(\ (", "((")

    equal = (" = ".join(point(word, link.number) for word in zip(*link.steps)) for link in links)
    return [
        r"Two infinite words, whose ends $(\cdots)^\infty$ repeat for ever, reach the same point",
        r"$\pi(w) = \sum_i A^i B u_{w_i}$, and so the pieces of their first letters meet:",
        *_items([f"${equation}$" for equation in equal]),
    ]


def _determinant(certificate: Certificate, link: Link, box: Dynamics | None) -> str:
    """The subspace V of a link, and the inequality that gives |det A| ≥ 1/2 on it."""
    whole = "$V$ the whole space"
    if link.volume:
        basis = link.volume.basis
        space = (
            f"$V$ spanned by the {counted(len(basis), 'row')} of {place(f'proof.volumes[{link.number}]')}"
            if basis
            else whole
        )
        if certificate.continuous:
            loss = margins.trace_loss(certificate.continuous, basis)
            inequality = chain(r"-h \operatorname{tr} A_{\mathrm{c}}|_V", [loss], r"\ln 2", margins.LN_2)
        elif least := margins.kept_volume(certificate.plant, basis):
            inequality = _at_least(HALF, r"|\det A|_V|", least)
        else:
            return f"{space}, by the pivots of a Cholesky factor"
    elif box and link.rule == "cyclic":
        space = "the least such $V$"
        inequality = _at_least(HALF**2, r"(\det A|_V)^2", margins.squared_determinant(box, link))
    else:
        assert box, "the checker accepts the rule `determinant` only with a box"
        states = box.reached(link.steps)
        space = whole if len(states) == box.n else f"$V$ spanned by the axes ${indices(i + 1 for i in states)}$"
        inequality = _at_least(HALF, r"|\det A|_V|", margins.determinant(box, states))
    return rf"{space}:\ebgap ${inequality}$"


def _volumes(certificate: Certificate, links: list[Link]) -> list[str]:
    box = Dynamics(certificate.box) if certificate.box and not all(link.volume for link in links) else None
    alike: dict[object, list[Link]] = defaultdict(list)
    for link in links:
        if link.volume:
            alike[link.volume].append(link)
        elif box and link.rule == "cyclic":
            alike[link.rule, margins.squared_determinant(box, link)].append(link)
        elif box:
            alike[box.reached(link.steps)].append(link)
    lines = [
        r"If $V$ is an invariant subspace that holds $B(u_j - u_l)$ and $|\det A|_V| \ge 1/2$, then $K_j$ meets $K_l$.",
        "Otherwise a small neighbourhood in $V$ of the attractor of these two inputs would hold two disjoint images of",
        "itself with room to spare, each of at least half its volume.",
    ]
    if certificate.continuous and any(link.volume for link in links):
        lines += [
            r"A subspace that $A_{\mathrm{c}}$ keeps and that holds $B_{\mathrm{c}}(u_j - u_l)$ will do at any",
            r"sampling time, and on it $\det A|_V = \exp(h \operatorname{tr} A_{\mathrm{c}}|_V)$,",
            "which grows as $h$ falls.",
        ]
    items = [f"{_pairs(same)}, with {_determinant(certificate, same[0], box)}" for same in alike.values()]
    return [*lines, "This applies to", *_items(items)]


def _covers(links: list[Link]) -> list[str]:
    items = []
    for link in links:
        cover = link.cover
        assert cover
        boxes, (w, v) = sum(len(boxes) for _, boxes in cover.parts), map(_letters, zip(*link.steps))
        items.append(
            rf"$w = {w}$ and $w' = {v}$, with $N = {len(link.steps)}$, $\nu = {cover.shift}$, and for $Z$ the "
            rf"{counted(boxes, 'box', 'boxes')} of dimension {len(cover.extent)} in "
            rf"{place(f'proof.covers[{link.number}]')} together with the mirror image"
        )
    return [
        r"Let $Z$ be bounded, with $Z \subset \bigcup_{j,l} (A^\nu B(u_j - u_l) + AZ)$. If two words of $N$ letters",
        r"have $\sum_{i<N} A^i B(u_{w'_i} - u_{w_i}) \in A^{N-\nu} Z$, then they go on for ever to a common point,",
        "and the pieces of their first letters meet. Both conditions hold, box by box, for",
        *_items(items),
    ]


def _filters(certificate: Certificate, links: list[Link]) -> list[str]:
    items = []
    for index, found in {link.number: link.filter for link in links if link.filter}.items():
        users = [link for link in links if link.number == index]
        load, limit = margins.filter_load(certificate.plant, found)
        items.append(
            f"{_pairs(users)}, with the {counted(len(found.taps) // len(found.frame), 'tap')} and "
            f"{counted(len(found.steps), 'cell')} of {place(f'proof.filters[{index}]')}, after at most "
            rf"{counted(max(len(link.steps) for link in users), 'given step')}:\ebgap "
            f"${chain('L', [load], 'M', limit)}$"
        )
    return [
        r"A \emph{filter} continues two words for ever, like a noise-shaping quantiser. It has a matrix $D$ and taps",
        r"$H_i$ with $D = \sum_{i \ge 1} A^i DH_i$. At each step it rounds the vector $q$ that is due to some $z$ with",
        r"$Dz = B(u_j - u_l)$, and adds $H_i(q - z)$ to what is due $i$ steps later. Where these equations hold only",
        r"nearly, a bounded correction absorbs the rest. Let $L$ bound what can fall due in a coordinate, and let $M$",
        r"be the range in which it can be rounded. If $L \le M$ in each coordinate, and the first steps of the words",
        "leave no more due than that, then the words reach a common point, and the pieces of their first letters meet.",
        "This applies as follows, with the numbers of the tightest coordinate:",
        *_items(items),
    ]


def meetings(certificate: Certificate, links: Sequence[Link]) -> list[str]:
    lines = [r"\emph{Pieces that meet.} The attractor $K$ is the union of its pieces $K_j = AK + Bu_j$."]
    if periodic := _of_rule(links, "periodic"):
        lines += _periodic(periodic)
    if volumes := _of_rule(links, "determinant", "cyclic", "volume"):
        lines += _volumes(certificate, volumes)
    if covered := _of_rule(links, "cover"):
        lines += _covers(covered)
    if filtered := _of_rule(links, "filter"):
        lines += _filters(certificate, filtered)
    return lines


ATTRACTOR = r"the attractor $K$, the set of the sums $\sum_{i \ge 0} A^i B u_{w_i}$ over all sequences $w$"


def statement(certificate: Certificate, claim: Connectedness) -> list[str]:
    lines = [
        f"Then $A$ is Schur stable, and {ATTRACTOR}, is connected.",
        f"So if a finite uniform bisimulation~{CITE} has open classes that cover $K$, one class holds all of $K$.",
    ]
    if holds_when_faster(certificate, certificate.system):
        lines.append(r"For these $A_{\mathrm{c}}$ and $B_{\mathrm{c}}$, the same holds at every shorter sampling time.")
    return lines


def proof(certificate: Certificate, claim: Connectedness) -> list[str]:
    lines = []
    if not isinstance(claim.stability, Decay | tuple) or not all(link.volume for link in claim.links):
        lines += plant.enclosure(certificate)
    if isinstance(claim.stability, tuple):
        lines += [*plant.parts(certificate), *stability.decay_by_parts(certificate.continuous is not None), ""]
    elif isinstance(claim.stability, Decay):
        lines += [*stability.decay(claim.stability, certificate.continuous is not None, "proof.decay.P"), ""]
    else:
        bounds = margins.Margins(certificate.cell_system, claim.stability)
        lines += stability.contraction(bounds, claim.stability, "proof.norm")
    if len(certificate.plant.U) == 1:
        return [*lines, "With one input, $K$ is a single point."]
    ending = rf"So any two pieces are joined by a chain of pieces that meet, and $K$ is connected~\cite{{{HATA}}}."
    return [*lines, *meetings(certificate, claim.links), ending]
