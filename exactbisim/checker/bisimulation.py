"""The claim that the classes X_b = ⋃ {c(w) + S : w starts in block b} are a finite uniform bisimulation."""

from fractions import Fraction
from typing import Any

from .algebra import Mat, least_determinant
from .connection import rule_spanning
from .norms import Norm, rule_contraction
from .paper import rule_paper
from .plant import Plant
from .reading import count, fields, items, rational, reject, require, shown, spend
from .separation import Word, rule_separation

MAX_WORD = 64


def rule_partition(plant: Plant, value: Any, depth: int) -> list[list[Word]]:
    """At least two blocks, none empty, that hold each word of one length m ≤ depth once."""
    place = "claim.blocks"
    blocks = [
        [tuple(count(letter, place, 0, plant.q - 1) for letter in items(word, place)) for word in items(block, place)]
        for block in items(value, place, least=2)
    ]
    words = [word for block in blocks for word in block]
    m = len(words[0])
    require(m <= MAX_WORD, "limit", place, f"a word has more than {MAX_WORD} letters")
    require(m <= depth, "partition", place, "the words are longer than the depth")
    require(all(len(word) == m for word in words), "partition", place, "the words differ in length")
    require(len(set(words)) == len(words) == plant.q**m, "partition", place, "a word is missing or repeated")
    return blocks


def rule_successor(plant: Plant, blocks: list[list[Word]]) -> None:
    """Each input sends all words of a block into one block."""
    block_of = {word: index for index, block in enumerate(blocks) for word in block}
    for index, block in enumerate(blocks):
        heads = {word[:-1] for word in block}
        for u in range(plant.q) if len(heads) > 1 else ():
            spend(10 * len(heads))
            if len({block_of[u, *head] for head in heads}) > 1:
                reject("successor", f"claim.blocks[{index}]", f"input {u} sends it into two blocks")


def power_above(base: Fraction, power: int, bits: int) -> Fraction:
    """At least base^power, for 0 < base < 1: square and multiply, rounding up to `bits` binary places."""
    spend(4 * power.bit_length(), bits, bits)
    scaled = 1 << bits
    for bit in f"{power:b}":
        factor = base if bit == "1" else 1
        scaled = -(-scaled * scaled * factor.numerator // (factor.denominator << bits))
    return Fraction(scaled, 1 << bits)


def rule_closure(plant: Plant, norm: Norm, gamma: Fraction, alpha: Fraction, k: int, r: Fraction, terms: Any) -> None:
    """γr + ‖AᵏBu‖ + αR + β ≤ r, with ‖AᵏBu‖ ≤ γ^(k−t)·‖AᵗBu‖ for t = `terms`."""
    t = count(terms, "proof.terms", 0, k)
    drift = norm.size(plant.digits @ plant.A.T**t)
    room = (1 - gamma) * r
    if plant.is_box:
        beta = norm.size_within(plant.error(plant.U, plant.U_radius))
        room -= alpha * (r + norm.size(plant.digits) / (1 - gamma)) + beta
    if t < k and room > 0:
        drift *= power_above(gamma, k - t, 128 + (drift // room).bit_length())
    require(drift <= room, "closure", "claim.radius", "an input can take a point out of the cells")


def rule_refinement(plant: Plant, blocks: list[list[Word]]) -> None:
    """Each block is one map f_u, and the maps are one to one."""
    place = "claim.refinements"
    require(len(blocks[0][0]) == 1, "format", place, "it needs blocks of single inputs")
    steps = [(block[0][0], word[0]) for block in blocks for word in block[1:]]
    same = not any(plant.difference(step) or plant.difference_error(step) for step in steps)
    require(same, "refinement", place, "two inputs of one block differ in Bu")
    require(least_determinant(plant.A, plant.A_radius), "refinement", place, "A is not shown to be invertible")


def check_bisimulation(plant: Plant, claim: Any, proof: Any) -> str:
    fields(claim, "claim", "kind norm contraction depth radius blocks refinements", "paper finest")
    extra = ("closest " if "paper" in claim else "") + ("links covers" if "finest" in claim else "")
    fields(proof, "proof", f"terms cuts branches pairs {extra}")
    depth, eta = count(claim["depth"], "claim.depth", 1), count(claim["refinements"], "claim.refinements")
    radius = rational(claim["radius"], "claim.radius")
    require(radius > 0, "partition", "claim.radius", "it is not positive, so the classes are empty")
    blocks = rule_partition(plant, claim["blocks"], depth)
    rule_successor(plant, blocks)
    norm, gamma, alpha = rule_contraction(plant, claim, "claim")
    rule_closure(plant, norm, gamma, alpha, depth, radius, proof["terms"])
    distance = rule_paper(plant, norm, gamma, radius, blocks, claim, proof["closest"]) if "paper" in claim else None

    def gap(c: Mat) -> Fraction:
        return 2 * radius * norm.support(c) if distance is None else distance * c.T.largest_row_sum()

    rule_separation(plant, norm, gamma, depth, blocks, gap, proof)
    if eta:
        rule_refinement(plant, blocks)
    classes = shown(len(blocks) ** (eta + 1)) if eta < 40 else f"{len(blocks)}^{eta + 1}"
    made = f"depth {depth}, radius {shown(radius)}" + f", refinements {eta}" * (eta > 0)
    statement = (
        f"The {classes} classes ({made}) are non-empty, open and disjoint, and each input sends each class into one "
        "class: they are a regular finite uniform bisimulation on an invariant set."
    )
    if eta and plant.is_box:
        statement += " Each system refines them by its own maps."
    if distance is not None:
        where = " at the midpoint" * plant.is_box
        statement += f" For these blocks{where}, d_k, l_k and kappa have the recorded values or bounds."
    if "finest" in claim:
        require(claim["finest"] is True and len(blocks[0][0]) == 1, "format", "claim.finest", "expected true, m = 1")
        rule_spanning(plant, [[word[0] for word in block] for block in blocks], proof)
        statement += " No block of inputs splits into parts whose pieces are disjoint."
    return statement
