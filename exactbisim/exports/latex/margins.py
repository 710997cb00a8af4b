"""The numbers in the checker's inequalities for a claim `bisimulation`, worked out with the checker's own bounds."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from operator import sub

from exactbisim.certificate.record import Record
from exactbisim.checker.algebra import Mat, dot
from exactbisim.checker.bisimulation import power_above
from exactbisim.checker.norms import rule_contraction
from exactbisim.checker.paper import bounds
from exactbisim.checker.plant import Plant
from exactbisim.checker.separation import reach
from exactbisim.model.numbers import from_text


@dataclass(frozen=True)
class Leaves:
    """The leaves of one level that one direction a closes: width + gap ≤ least ≤ |a·p| for each of their p."""

    cut: int
    level: int
    count: int
    least: Fraction
    width: Fraction
    gap: Fraction


def closure_terms(plant: Plant, record: Record) -> list[Fraction]:
    """Upper bounds on γr and max‖AᵏBu‖, and in a box on αR and β too. Their sum is at most r."""
    claim, terms = record["claim"], record["proof"]["terms"]
    (norm, gamma, alpha), r = rule_contraction(plant, claim, "claim"), from_text(claim["radius"])
    box = []
    if plant.is_box:
        box.append(alpha * (r + norm.size(plant.digits) / (1 - gamma)))
        box.append(norm.size_within(plant.error(plant.U, plant.U_radius)))
    drift, room = norm.size(plant.digits @ plant.A.T**terms), (1 - gamma) * r - sum(box)
    if terms < claim["depth"] and room > 0:
        drift *= power_above(gamma, claim["depth"] - terms, 128 + (drift // room).bit_length())
    return [gamma * r, drift, *box]


def _heights(plant: Plant, record: Record, directions: list[list[int]]) -> dict[tuple[int, int], list[int]]:
    """For each cut and level, |a·p| at its leaves, as integers over digits.den · A.den^level."""
    A, digits, blocks, proof = plant.A, plant.digits.rows, record["claim"]["blocks"], record["proof"]
    differences = Mat(sorted({tuple(map(sub, d, e)) for d, e in product(digits, repeat=2)})) if proof["branches"] else A
    moves = cache(lambda level: (differences @ A.T**level).rows)

    def centre(word: list[int]) -> list[int]:
        total = [0] * plant.n
        for age, letter in enumerate(reversed(word), 1):
            total = [dot(row, total) + d * A.den**age for row, d in zip(A.rows, digits[letter])]
        return total

    centres = [list(map(centre, block)) for block in blocks]
    roots = (list(map(sub, x, y)) for both in combinations(centres, 2) for x, y in product(*both))
    heights, seen = defaultdict(list), set()
    for first, root in zip(proof["pairs"], roots):
        stack = [(first, len(blocks[0][0]), root)]
        while stack:
            entry, level, p = stack.pop()
            if entry >= 0:
                heights[entry, level].append(abs(dot(directions[entry], p)))
            elif entry not in seen:
                seen.add(entry)
                for child, move in zip(proof["branches"][-1 - entry], moves(level)):
                    stack.append((child, level + 1, [(x + y) * A.den for x, y in zip(p, move)]))
    return heights


def leaves(plant: Plant, record: Record) -> list[Leaves]:
    """In the order of level, then cut."""
    claim, cuts = record["claim"], record["proof"]["cuts"]
    norm, gamma, _ = rule_contraction(plant, claim, "claim")
    directions = [[from_text(x).numerator for x in cut["direction"]] for cut in cuts]
    tail, power = 2 * norm.size(plant.digits - plant.digits.row(0)) / (1 - gamma), cache(plant.A.__pow__)
    found = []
    for (cut, level), heights in _heights(plant, record, directions).items():
        a, terms = Mat([directions[cut]]), min(cuts[cut]["terms"], claim["depth"] - level)
        width, rest = reach(plant, a @ power(level), terms)
        if level + terms < claim["depth"]:
            width += norm.support(rest) * tail
        if "paper" in claim:
            gap = bounds(claim["paper"]["d_k"], "")[0] * a.T.largest_row_sum()
        else:
            gap = 2 * from_text(claim["radius"]) * norm.support(a)
        least = Fraction(min(heights), plant.digits.den * plant.A.den**level)
        found.append(Leaves(cut, level, len(heights), least, width, gap))
    return sorted(found, key=lambda group: (group.level, group.cut))
