"""The proposition, the proof and the transitions of a claim `bisimulation`."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactbisim.certificate.types import Bisimulation, Block, Bounds, Certificate, PaperValues, Word
from exactbisim.exports.latex import links
from exactbisim.exports.latex.margins import Margins
from exactbisim.exports.latex.markup import counted, indices, line, listed, point, side_by_side
from exactbisim.exports.latex.numbers import bound, chain, equals, exact, is_short, outward
from exactbisim.exports.latex.system import contraction, middle, norm_definition
from exactbisim.exports.latex.table import MAX_STATES, table
from exactbisim.machine.cells import CellMachine
from exactbisim.model.exact import to_fraction
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.paper.transform import Transform

MAX_BLOCKS = 12
MAX_LEAVES = 8


def _word(word: Word) -> str:
    return str(word[0]) if len(word) == 1 else f"({listed(list(map(str, word)), 8, '{,}')})"


def _blocks(plant: Dynamics, blocks: Sequence[Block]) -> list[str]:
    level = len(blocks[0][0])
    if list(blocks) == [((u,),) for u in range(plant.q)]:
        return [rf"Each input is a block of its own: $W_b = \{{b\}}$ for $b \in {indices(range(plant.q), 4)}$."]
    things = "indices of the inputs" if level == 1 else f"words of {level} letters"
    shown = [
        rf"$W_{{{b}}} = \{{{listed(list(map(_word, block)), 12)}\}}$" for b, block in enumerate(blocks[:MAX_BLOCKS])
    ]
    if len(blocks) > MAX_BLOCKS or max(map(len, blocks)) > 12 or level > 8:
        shown.append(r"and so on as in \texttt{claim.blocks}")
    return [f"Split the {things} into the {len(blocks):,} blocks", side_by_side(shown)]


def _enclosed(symbol: str, value: Bounds) -> str:
    low, high = value
    if low == high and is_short(low):
        return f"${symbol} = {exact(low)}$"
    return rf"${bound(low, up=False)} \le {symbol} \le {bound(high, up=True)}$"


def statement(plant: Dynamics, claim: Bisimulation) -> list[str]:
    size, eta, (formula, display) = len(claim.blocks), claim.refinements, norm_definition(claim.norm, "claim")
    A, B, u = (middle(plant, letter) for letter in "ABu")
    lines = [
        f"Let $k = {claim.depth}$, $r {equals(claim.radius)}$ and ${formula}$ with",
        display,
        rf"For a word $w = (w_0, \dots, w_{{k-1}})$ of indices, newest input first, let "
        rf"$c(w) = \sum_{{i<k}} {A}^i {B} {u}_{{w_i}}$.",
        *_blocks(plant, claim.blocks),
        "Define",
        line(r"X_b = \bigcup \{\, c(w) + S : w \text{ begins in } W_b \,\}", r",\ebgap $S = \{\, s : \|s\| < r \,\}$."),
    ]
    if eta:
        count = f"{size}^{{{eta + 1}}}" + (f" = {size ** (eta + 1)}" if eta < 64 and size ** (eta + 1) < 10**18 else "")
        maps = "f_{b_0}" if eta == 1 else rf"f_{{b_0}} \circ \dots \circ f_{{b_{{{eta - 1}}}}}"
        lines += [
            "Let $f_b(x) = Ax + Bu_j$ for $j \\in W_b$.",
            f"Then the ${count}$ sets ${maps}(X_{{b_{{{eta}}}}})$",
        ]
    else:
        lines.append(f"Then the {size:,} sets $X_b$")
    lines += [
        "are non-empty, open and disjoint, and each input sends each of them into one of them. They are the classes of",
        "a regular finite uniform bisimulation on their union, which is invariant.",
    ]
    if paper := claim.paper:
        d, l, kappa = (_enclosed(*pair) for pair in zip(("d_k", "l_k", r"\kappa"), (paper.d_k, paper.l_k, paper.kappa)))
        at = "At the midpoint, the" if plant.is_box else "The"
        lines.append(rf"{at} test $d_k \ge \kappa\, l_k$ of Fan and Tarraf is passed, with {d}, {l} and {kappa}.")
    if claim.finest and claim.finest.links:
        lines.append("No block can be split into two parts whose pieces of the attractor are disjoint.")
    return lines


def _closure(margins: Margins, claim: Bisimulation) -> list[str]:
    plant = margins.plant
    A, B, u = (middle(plant, letter) for letter in "ABu")
    moved, left = rf"{A}^k {B} {u}_{{w_{{k-1}}}} + {A}s", rf"\gamma r + \max_j \|{A}^k {B} {u}_j\|"
    notation = []
    if plant.is_box:
        moved, left = moved + r" + (A - \bar A)x + (Bu_j - \bar B\bar u_j)", left + r" + \alpha R + \beta"
        notation = [
            r"Here $\|x\| \le R = r + \max_j \|\bar B\bar u_j\|/(1 - \gamma)$, and $\beta$ is the largest",
            r"$\|Bu_j - \bar B\bar u_j\|$ within the radii.",
        ]
    same = "The new word begins with $j$, so the successor is the block of $j$."
    if claim.word_length > 1:
        same = "For each $j$, words $w$ that begin in one block give new words that begin in one block."
    return [
        r"\emph{Invariance.} Input $u_j$ takes $x = c(w) + s$ to $c(j, w_0, \dots, w_{k-2}) + s'$, where",
        f"$s' = {moved}$.",
        *notation,
        r"So $\|s'\| < r$, because $\|s\| < r$ and",
        line(chain(left, margins.closure(claim), "r", claim.radius), "."),
        same,
    ]


def _separation(margins: Margins, claim: Bisimulation) -> list[str]:
    plant, groups = margins.plant, margins.separation(claim)
    A, B, u = (middle(plant, letter) for letter in "ABu")
    if claim.paper:
        gap, conclusion = r"d\,\|a\|_\infty", r"Hence $\|c(w) - c(w')\|_1 \ge d$, that is, $d_k \ge d$."
        gap_words = f"$g = {gap}$ with $d {equals(claim.paper.d_k[0])}$"
    else:
        conclusion = r"Hence $|a \cdot (c(w) - c(w'))| \ge g$, whereas $|a \cdot (s' - s)| < g$ for $s, s' \in S$."
        gap_words = r"$g = 2r \max_{\|s\| \le 1} a \cdot s$"
    tightest = sorted(groups, key=lambda group: group.least / (group.width + group.gap))[:MAX_LEAVES]
    lines = [
        r"\emph{Separation.} Let $w$ and $w'$ begin in different blocks. The first $m$ terms of $c(w) - c(w')$ sum to",
        r"some $p$. Along a direction $a$, the other terms add at most $\sigma = \sum_{m \le i < k} \max_{j,l}",
        rf"a \cdot {A}^i {B}({u}_j - {u}_l)$ in absolute value. Let {gap_words}.",
        f"The certificate divides all such pairs of words into {counted(sum(g.count for g in groups), 'case')}",
        r"by their first terms, and gives each case an $a$ with $\sigma + g \le |a \cdot p|$"
        + ("." if len(groups) > MAX_LEAVES else ":"),
    ]
    if len(groups) > MAX_LEAVES:
        lines.append(f"The {MAX_LEAVES} tightest of the {len(groups):,} combinations of $m$ and $a$ are:")
    for group in (group for group in groups if group in tightest):
        a = list(map(Fraction, claim.trees.cuts[group.cut].direction))
        named = f"$a {point(a)}$" if len(a) <= 8 else rf"$a$ from \texttt{{proof.cuts[{group.cut}]}}"
        inequality = chain(r"\sigma + g", [group.width, group.gap], r"|a \cdot p|", group.least)
        lines.append(rf"\ebitem{{$m = {group.level}$, {named}, {counted(group.count, 'case')}:\ebgap ${inequality}$.}}")
    return [
        *lines,
        conclusion,
        *(_paper(margins, claim.radius, claim.paper) if claim.paper else []),
        "So the $X_b$ are disjoint.",
    ]


def _paper(margins: Margins, radius: Fraction, paper: PaperValues) -> list[str]:
    d, l, kappa = paper.d_k[0], paper.l_k[1], paper.kappa[1]
    A, B, u = (middle(margins.plant, letter) for letter in "ABu")
    assert isinstance(margins.norm, Transform)
    across = 2 * radius * to_fraction(margins.norm.stretch)
    test = outward([kappa, l, d], [True, True, False], lambda kappa, l, d: kappa * l <= d)
    numbers = rf"({test[0]}) \cdot ({test[1]}) \le {test[2]} \le " if test else ""
    return [
        r"Here $d_k$ is the least such distance, $\kappa = 2\|T\|_1\|T^{-1}\|_1/(1 - \gamma)$ and",
        rf"$l_k = \|{A}^k\|_1 \max_j \|{B}{u}_j\|_1$, and the test reads",
        line(rf"\kappa\, l_k \le {numbers}d_k", "."),
        "Two points of $S$ are closer in the 1-norm than",
        line(chain(r"2r\|T\|_1", [across], "d", d), "."),
    ]


def proof(margins: Margins, claim: Bisimulation) -> list[str]:
    plant = margins.plant
    lines = [*contraction(margins), "", *_closure(margins, claim), "", *_separation(margins, claim)]
    if claim.refinements:
        lines += [
            "",
            r"\emph{Refinement.} The inputs of a block share one $Bu$, and",
            line(links.determinant_bound(plant, list(range(plant.n)), "A", Fraction(0)), "."),
            "So each $f_b$ is a homeomorphism, and sends all the sets into $X_b$. By induction on the number of maps,",
            "the images are open and disjoint. An input of block $b$ sends the set of $(b_0, b_1, \\dots)$ into",
            r"that of $(b, b_0, b_1, \dots)$, with the last index dropped.",
        ]
    if claim.finest and claim.finest.links:
        lines += ["", *links.meetings(plant, claim.finest), "These links join up the inputs of each block."]
    return lines


def transitions(certificate: Certificate, claim: Bisimulation) -> list[str]:
    size, eta, level = len(claim.blocks), claim.refinements, claim.word_length
    if not eta:
        rule = (
            "the block of $j$"
            if level == 1
            else "the block that holds $j$ followed by any word of $W_i$ less its last letter"
        )
        opening = f"Input $u_j$ sends class $X_i$ into $X_b$, where $W_b$ is {rule}. The entries are $b$."
        return [opening, *table(CellMachine(certificate, claim), "class", lambda i: f"$X_{{{i}}}$")]
    shift = f"{size}^{{{eta}}}" if eta > 1 else str(size)
    lines = [
        rf"Number a class by reading its indices $b_0, b_1, \dots$ as the digits of $i$ in base {size}. An input of",
        rf"block $b$ sends class $i$ into class ${shift}\, b + \lfloor i/{size} \rfloor$.",
    ]
    if eta < MAX_STATES and size ** (eta + 1) <= MAX_STATES:

        def describe(i: int) -> str:
            *maps, last = (i // size**place % size for place in range(eta, -1, -1))
            return "$" + "".join(f"f_{{{b}}}" for b in maps) + f"(X_{{{last}}})$"

        return [*lines, *table(CellMachine(certificate, claim), "class", describe)]
    coarse = CellMachine(certificate, replace(claim, refinements=0))
    lines.append("There are too many classes to list. The table is that of the sets $X_i$, which they refine.")
    return [*lines, *table(coarse, "set", lambda i: f"$X_{{{i}}}$")]
