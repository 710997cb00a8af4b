"""The claim that the classes X_b = ⋃ {c(w) + S : w starts in block b} are a finite uniform bisimulation."""

from fractions import Fraction
from typing import Any

from .algebra import Mat, least_determinant
from .balls import pivots
from .connection import rule_spanning
from .norms import rule_contraction
from .paper import rule_paper
from .plant import Plant
from .reading import count, fields, items, rational, reject, require, shown, spend
from .reduction import rule_reduction
from .separation import Cells, Word, rule_separation
from .system import System

MAX_WORD = 64
PROOF_KEYS = {"paper": "closest", "finest": "links covers", "reduction": "reduction"}  # for these keys of a claim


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


def rule_closure(cells: Cells, terms: Any, disturbance: Fraction) -> None:
    """γr + ‖AᵏBu‖ + αR + β ≤ r, with ‖AᵏBu‖ ≤ γ^(k−t)·‖AᵗBu‖ for t = `terms`."""
    plant, norm, gamma, k, r = cells.plant, cells.norm, cells.gamma, cells.depth, cells.radius
    t = count(terms, "proof.terms", 0, k)
    drift = norm.size(plant.digits @ plant.A.T**t)
    room = (1 - gamma) * r
    if plant.is_box or disturbance:
        beta = norm.size_within(plant.error(plant.U, plant.U_radius) + Mat.of([[disturbance] * plant.n]))
        room -= cells.alpha * (r + norm.size(plant.digits) / (1 - gamma)) + beta
    if t < k and room > 0:
        drift *= power_above(gamma, k - t, 128 + (drift // room).bit_length())
    require(drift <= room, "closure", "claim.radius", "an input can take a point out of the cells")


def rule_refinement(plant: Plant, blocks: list[list[Word]], reduced: bool) -> None:
    """Each block is one map f_u, and the maps are one to one. The plant may be continuous."""
    place, A = "claim.refinements", plant.balls[0]
    require(len(blocks[0][0]) == 1, "format", place, "it needs blocks of single inputs")
    steps = [(block[0][0], word[0]) for block in blocks for word in block[1:]]
    same = not any(plant.difference(step) or plant.difference_error(step) for step in steps)
    require(same, "refinement", place, "two inputs of one block differ in Bu")
    invertible = plant.dt or (pivots(A.T @ A) if reduced else least_determinant(A.mid, A.rad))
    require(invertible, "refinement", place, "A is not shown to be invertible")


def read_cells(plant: Plant, claim: dict[str, Any]) -> Cells:
    depth, radius = count(claim["depth"], "claim.depth", 1), rational(claim["radius"], "claim.radius")
    require(radius > 0, "partition", "claim.radius", "it is not positive, so the classes are empty")
    blocks = rule_partition(plant, claim["blocks"], depth)
    rule_successor(plant, blocks)
    return Cells(plant, *rule_contraction(plant, claim, "claim"), depth, radius, blocks)


def check_bisimulation(system: System, claim: Any, proof: Any) -> str:
    reduced = "reduction" in claim
    optional = "reduction finest" if reduced else "paper finest"
    fields(claim, "claim", "kind norm contraction depth radius blocks refinements", optional)
    needed = " ".join(keys for key, keys in PROOF_KEYS.items() if key in claim)
    fields(proof, "proof", f"terms cuts branches pairs {needed}", "volumes filters" if "finest" in claim else "")
    eta = count(claim["refinements"], "claim.refinements")
    if reduced:
        plant, disturbance = rule_reduction(system.plant, claim["reduction"], proof["reduction"])
    else:
        plant, disturbance = system.box, Fraction(0)
    cells = read_cells(plant, claim)
    rule_closure(cells, proof["terms"], disturbance)
    rule_separation(cells, rule_paper(cells, claim["paper"], proof["closest"]) if "paper" in claim else None, proof)
    if eta:
        rule_refinement(system.plant if reduced else plant, cells.blocks, reduced)
    if "finest" in claim:
        single, stable = len(cells.blocks[0][0]) == 1, not reduced or "ellipsoid" in claim["reduction"]
        require(claim["finest"] is True and single, "format", "claim.finest", "expected true, m = 1")
        require(stable, "spanning", "claim.finest", "without an ellipsoid there may be no attractor")
        rule_spanning(system, [[word[0] for word in block] for block in cells.blocks], proof)
    return statement_of(cells, eta, claim, system)


def statement_of(cells: Cells, eta: int, claim: dict[str, Any], system: System) -> str:
    blocks, reduction = len(cells.blocks), claim.get("reduction")
    classes = shown(blocks ** (eta + 1)) if eta < 40 else f"{blocks}^{eta + 1}"
    made = f"depth {cells.depth}, radius {shown(cells.radius)}" + f", refinements {eta}" * (eta > 0)
    statement = (
        f"The {classes} classes ({made}) are non-empty, open and disjoint, and each input sends each class into one "
        "class: they are a regular finite uniform bisimulation on an invariant set."
    )
    if reduction:
        where = "within an invariant ellipsoid" if "ellipsoid" in reduction else "with no bound on the rest of x"
        statement += f" They are made from y = Cx (coordinates: {cells.plant.n}), {where}."
    if not eta:
        statement += system.drift()
    elif system.plant.is_box:
        statement += " Each system refines them by its own maps."
    if "paper" in claim:
        where = " at the midpoint" * cells.plant.is_box
        if system.plant.dt or system.lifted:
            where = " at the numbers system.A, B and U"
        statement += f" For these blocks{where}, d_k, l_k and kappa have the recorded values or bounds."
    if "finest" in claim:
        statement += " No block of inputs splits into parts whose pieces are disjoint."
    return statement
