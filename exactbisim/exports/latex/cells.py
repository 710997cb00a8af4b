"""The proposition, the proof and the transitions of a claim `bisimulation`."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactbisim.certificate.types import Bisimulation, Block, Bounds, Certificate, PaperValues
from exactbisim.exports.latex import links, plant, reduction, stability
from exactbisim.exports.latex.margins import Margins, determinant
from exactbisim.exports.latex.markup import CITE, counted, line, listed, middle, place, point, side_by_side
from exactbisim.exports.latex.numbers import bound, chain, equals, exact, is_short, outward
from exactbisim.exports.latex.table import MAX_STATES, table
from exactbisim.machine.cells import CellMachine
from exactbisim.model.exact import to_fraction
from exactbisim.rigorous.dynamics import Word
from exactbisim.rigorous.transform import Transform

MAX_BLOCKS = 12
MAX_LEAVES = 8


def _word(word: Word) -> str:
    return str(word[0]) if len(word) == 1 else f"({listed(list(map(str, word)), 8, '{,}')})"


def _blocks(blocks: Sequence[Block], stop: str) -> str:
    shown = [
        rf"$W_{{{b}}} = \{{{listed(list(map(_word, block)), 12)}\}}$" for b, block in enumerate(blocks[:MAX_BLOCKS])
    ]
    if len(blocks) > MAX_BLOCKS or max(map(len, blocks)) > 12 or len(blocks[0][0]) > 8:
        shown.append(f"and so on as in {place('claim.blocks')}")
    return side_by_side(shown, stop)


def _is_one_for_each_input(claim: Bisimulation) -> bool:
    return all(block == ((u,),) for u, block in enumerate(claim.blocks))


def _enclosed(symbol: str, value: Bounds) -> str:
    low, high = value
    if low == high and is_short(low):
        return f"${symbol} = {exact(low)}$"
    return rf"${bound(low, up=False)} \le {symbol} \le {bound(high, up=True)}$"


def statement(claim: Bisimulation) -> list[str]:
    size, eta = len(claim.blocks), claim.refinements
    count = f"{size:,}"
    if eta:
        count = f"${size}^{{{eta + 1}}}" + (
            f" = {size ** (eta + 1)}$" if eta < 64 and size ** (eta + 1) < 10**18 else "$"
        )
    extent = "unbounded" if claim.reduction and not claim.reduction.ellipsoid else "bounded"
    if claim.reduction and extent == "unbounded" and len(claim.reduction.C) >= len(claim.reduction.C[0]):
        extent = ""
    lines = [
        f"Then the system has a regular finite uniform bisimulation~{CITE} with {count} classes. That is, there are",
        f"{count} non-empty, disjoint, {extent} open sets of states" + (" $X_b$," if not eta else ","),
    ]
    if eta or claim.word_length > 1:
        lines += [
            "and each input sends each of them into one of them. The class that a state has reached depends only on",
            f"the last {eta + claim.word_length:,} inputs.",
        ]
    elif _is_one_for_each_input(claim):
        lines.append("and the input $u_j$ sends each of them into $X_j$.")
    else:
        lines += ["and the input $u_j$ sends each of them into the $X_b$ with $j \\in W_b$, for the blocks"]
        lines.append(_blocks(claim.blocks, "."))
    if claim.finest:
        lines += [
            f"Consider also {links.ATTRACTOR}. Inputs that lead into the same classes cannot be split into two groups",
            "whose pieces $AK + Bu_j$ are disjoint.",
        ]
    return lines


def _cells(margins: Margins, claim: Bisimulation) -> list[str]:
    A, B, u = (middle(margins.box, letter) for letter in "ABu")
    lines = [
        rf"\emph{{Cells.}} Let $k = {claim.depth}$, $r {equals(claim.radius)}$ and $S = \{{\, s : \|s\| < r \,\}}$.",
        r"For a word $w = (w_0, \dots, w_{k-1})$ of indices, newest input first, let",
        rf"$c(w) = \sum_{{i<k}} {A}^i {B} {u}_{{w_i}}$.",
    ]
    if not _is_one_for_each_input(claim) and (claim.refinements or claim.word_length > 1):
        things = "indices of the inputs" if claim.word_length == 1 else f"words of {claim.word_length} letters"
        lines += [f"Split the {things} into the {len(claim.blocks):,} blocks", _blocks(claim.blocks, ".")]
    begins = "w_0 = b" if _is_one_for_each_input(claim) else r"w \text{ begins in } W_b"
    return [*lines, "Define the open sets", line(rf"X_b = \bigcup \{{\, c(w) + S : {begins} \,\}}", "."), ""]


def _closure(margins: Margins, claim: Bisimulation) -> list[str]:
    A, B, u = (middle(margins.box, letter) for letter in "ABu")
    moved, left = rf"{A}^k {B} {u}_{{w_{{k-1}}}} + {A}s", rf"\gamma r + \max_j \|{A}^k {B} {u}_j\|"
    errors, notation = ["e"] if claim.reduction and claim.reduction.disturbance else [], []
    if margins.box.radius:
        moved, left = moved + r" + (A - \bar A)x", left + r" + \alpha R"
        errors.insert(0, rf"Bu_j - \bar B{middle(margins.box, 'u')}_j")
        notation.append(rf"Here $\|x\| \le R = r + \max_j \|\bar B{middle(margins.box, 'u')}_j\|/(1 - \gamma)$.")
    if error := " + ".join(errors):
        moved, left = f"{moved} + {error}", left + r" + \beta"
        notation.append(rf"Let $\beta$ be the largest $\|{error}\|$ within the bounds above.")
    same = "The new word begins with $j$, whatever $w$ was."
    if claim.word_length > 1:
        same = "For each $j$, words $w$ that begin in one block give new words that begin in one block."
    return [
        r"\emph{Invariance.} The input $u_j$ takes $x = c(w) + s$ to $c(j, w_0, \dots, w_{k-2}) + s'$, where",
        f"$s' = {moved}$.",
        *notation,
        r"Then $\|s'\| < r$, because $\|s\| < r$ and",
        line(chain(left, margins.closure(claim), "r", claim.radius, is_value=True), "."),
        same,
        "",
    ]


def _separation(margins: Margins, claim: Bisimulation) -> list[str]:
    groups = margins.separation(claim)
    A, B, u = (middle(margins.box, letter) for letter in "ABu")
    if claim.paper:
        gap, conclusion = r"d\,\|a\|_\infty", r"Hence $\|c(w) - c(w')\|_1 \ge d$, that is, $d_k \ge d$."
        gap_words = f"$g = {gap}$ with $d {equals(claim.paper.d_k[0])}$"
    else:
        conclusion = r"Hence $|a \cdot (c(w) - c(w'))| \ge g$, whereas $|a \cdot (s' - s)| < g$ for $s, s' \in S$."
        gap_words = r"$g = 2r \max_{\|s\| \le 1} a \cdot s$"
    tightest = sorted(groups, key=lambda group: group.least / (group.width + group.gap))[:MAX_LEAVES]
    lines = [
        r"\emph{Separation.} Take $w$ and $w'$ from different sets $X_b$. The first $m$ terms of $c(w) - c(w')$ sum to",
        r"some $p$. Along a direction $a$, the other terms add at most $\sigma = \sum_{m \le i < k} \max_{j,l}",
        rf"a \cdot {A}^i {B}({u}_j - {u}_l)$ in absolute value. Let {gap_words}.",
    ]
    if (count := sum(group.count for group in groups)) > 1:
        lines.append(f"The certificate divides all such pairs of words into {count:,} cases by their first terms, and")
    lines.append("gives each case an $a$" if count > 1 else r"Up to its sign there is only one $p$, and an $a$")
    lines.append(r"with $\sigma + g \le |a \cdot p|$" + ("." if len(groups) > MAX_LEAVES else ":"))
    if len(groups) > MAX_LEAVES:
        lines.append(f"The {MAX_LEAVES} tightest of the {len(groups):,} combinations of $m$ and $a$ are:")
    for group in (group for group in groups if group in tightest):
        a = list(map(Fraction, claim.trees.cuts[group.cut].direction))
        named = f"$a {point(a)}$" if len(a) <= 8 else f"$a$ from {place(f'proof.cuts[{group.cut}]')}"
        inequality = chain(r"\sigma + g", [group.width, group.gap], r"|a \cdot p|", group.least)
        lines.append(rf"\ebitem{{$m = {group.level}$, {named}, {counted(group.count, 'case')}:\ebgap ${inequality}$.}}")
    return [
        *lines,
        conclusion,
        *(_paper(margins, claim.radius, claim.paper) if claim.paper else []),
        "So the $X_b$ are disjoint.",
        "",
    ]


def _paper(margins: Margins, radius: Fraction, paper: PaperValues) -> list[str]:
    d, l, kappa = paper.d_k[0], paper.l_k[1], paper.kappa[1]
    A, B, u = (middle(margins.box, letter) for letter in "ABu")
    assert isinstance(margins.norm, Transform)
    across = 2 * radius * to_fraction(margins.norm.stretch)
    values = map(_enclosed, ("d_k", "l_k", r"\kappa"), (paper.d_k, paper.l_k, paper.kappa))
    test = outward([kappa, l, d], [True, True, False], lambda kappa, l, d: kappa * l <= d)
    numbers = rf"({test[0]}) \cdot ({test[1]}) \le {test[2]} \le " if test else ""
    return [
        r"Here $d_k$ is the least such distance, $\kappa = 2\|T\|_1\|T^{-1}\|_1/(1 - \gamma)$ and",
        rf"$l_k = \|{A}^k\|_1 \max_j \|{B}{u}_j\|_1$. They are {', '.join(values)}.",
        rf"So the test of Fan and Tarraf~{CITE} is passed{' at the midpoint' * bool(margins.box.radius)}:",
        line(rf"\kappa\, l_k \le {numbers}d_k", "."),
        "Two points of $S$ are closer in the 1-norm than",
        line(chain(r"2r\|T\|_1", [across], "d", d, is_value=True), "."),
    ]


def _refinement(certificate: Certificate, margins: Margins, claim: Bisimulation) -> list[str]:
    eta = claim.refinements
    if certificate.continuous:
        reason = ["$A$ is an exponential."]
    elif claim.reduction:
        reason = [r"$A^\top A \succ 0$."]
    else:
        least = bound(determinant(margins.plant, range(margins.plant.n)), up=False)
        reason = [line(rf"0 < {least} \le |\det A|", ".")]
    maps = "f_{b_0}" if eta == 1 else rf"f_{{b_0}} \circ \dots \circ f_{{b_{{{eta - 1}}}}}"
    which = (
        "$f_b(x) = Ax + Bu_b$."
        if _is_one_for_each_input(claim)
        else r"$f_b(x) = Ax + Bu_j$, the same for all $j \in W_b$."
    )
    return [
        rf"\emph{{Refinement.}} Let {which} The classes are the sets ${maps}(X_{{b_{{{eta}}}}})$.",
        "Each $f_b$ is a homeomorphism, because",
        *reason,
        "And $f_b$ sends all the $X_i$ into $X_b$. By induction on the number of maps, the classes are open and",
        r"disjoint. The map $f_b$ sends the class of $(b_0, b_1, \dots)$ into that of $(b, b_0, b_1, \dots)$, with the",
        "last index dropped.",
        "",
    ]


def proof(certificate: Certificate, claim: Bisimulation) -> list[str]:
    margins = Margins(certificate.cell_system, claim.norm)
    lines = stability.contraction(margins, claim.norm, "claim.norm")
    lines += [*_cells(margins, claim), *_closure(margins, claim), *_separation(margins, claim)]
    if reduced := claim.reduction:
        lines = reduction.to_small_system(certificate, reduced) + reduction.of_small_system(lines)
        lines += reduction.back_to_plant(reduced)
    else:
        lines = plant.enclosure(certificate) + lines
    if claim.refinements:
        lines += _refinement(certificate, margins, claim)
    if claim.finest:
        lines += [*links.meetings(certificate, claim.finest), "So the pieces of each block are joined up."]
    return lines


def transitions(certificate: Certificate, claim: Bisimulation) -> list[str]:
    size, eta, level = len(claim.blocks), claim.refinements, claim.word_length
    if not eta:
        rule = "$b = j$" if _is_one_for_each_input(claim) else r"$j \in W_b$"
        if level > 1:
            rule = "$W_b$ holds $j$ followed by any word of $W_i$ less its last letter"
        opening = f"The input $u_j$ sends class $X_i$ into $X_b$, where {rule}. The entries are $b$."
        return [opening, *table(CellMachine(certificate, claim), "class", lambda i: f"$X_{{{i}}}$")]
    shift = f"{size}^{{{eta}}}" if eta > 1 else str(size)
    lines = [
        rf"Number a class by reading its indices $b_0, b_1, \dots$ as the digits of $i$ in base {size}. The map",
        rf"$f_b$ sends class $i$ into class ${shift}\, b + \lfloor i/{size} \rfloor$.",
    ]
    if eta < MAX_STATES and size ** (eta + 1) <= MAX_STATES:

        def describe(i: int) -> str:
            *maps, last = (i // size**place % size for place in range(eta, -1, -1))
            return "$" + "".join(f"f_{{{b}}}" for b in maps) + f"(X_{{{last}}})$"

        return [*lines, *table(CellMachine(certificate, claim), "class", describe)]
    coarse = CellMachine(certificate, replace(claim, refinements=0))
    lines.append("There are too many classes to list. The table is that of the sets $X_i$, which they refine.")
    return [*lines, *table(coarse, "set", lambda i: f"$X_{{{i}}}$")]
