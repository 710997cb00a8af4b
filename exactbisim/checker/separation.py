"""The trees that keep the cells of different blocks apart."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import ceil
from operator import add, sub
from typing import Any

from .algebra import Mat, dot
from .norms import Norm
from .plant import Plant
from .reading import count, fields, integer, items, reject, require, spend

Word = tuple[int, ...]
Gap = Callable[[Mat], Fraction]


def reach(plant: Plant, row: Mat, terms: int) -> tuple[Fraction, Mat]:
    """Σ_{i<terms} (max_u − min_u of row·AⁱBu), and row·A^terms."""
    A, digits, c, total = plant.A, plant.digits, row.rows[0], 0
    spend(terms * (plant.n + 4) * (plant.n + plant.q), row.bits + terms * A.bits, A.bits + digits.bits, plant.q)
    for _ in range(terms):
        spend(1)
        heights = [dot(c, digit) for digit in digits.rows]
        total = (total + max(heights) - min(heights)) * A.den
        c = [dot(c, column) for column in A.T.rows]
    den = row.den * A.den**terms
    return Fraction(total, den * digits.den), Mat([c], den)


def rule_separation(
    plant: Plant, norm: Norm, gamma: Fraction, depth: int, blocks: list[list[Word]], gap: Gap, proof: dict[str, Any]
) -> None:
    """For words w, w' of length `depth` that start in different blocks, |c·(c(w) − c(w'))| ≥ gap(c) for some c ≠ 0.

    A partial difference at level j is held as integers over digits.den · A.den^j.
    """
    A, cuts = plant.A, []
    for index, value in enumerate(items(proof["cuts"], "proof.cuts")):
        place = f"proof.cuts[{index}]"
        cut = fields(value, place, "direction terms")
        direction = [integer(x, place) for x in items(cut["direction"], f"{place}.direction", plant.n)]
        require(any(direction), "separation", place, "the direction is zero")
        cuts.append((direction, count(cut["terms"], f"{place}.terms")))
    branches = items(proof["branches"], "proof.branches", least=0)
    tail = 2 * norm.size(plant.digits - plant.digits.row(0)) / (1 - gamma)
    power = cache(A.__pow__)
    size = max(abs(x) for c, _ in cuts for x in c).bit_length()

    @cache
    def threshold(index: int, level: int) -> int:
        c, terms = Mat([cuts[index][0]]), min(cuts[index][1], depth - level)
        bound, rest = reach(plant, c @ power(level), terms)
        bounds = Mat.of([[bound, norm.support(rest) * tail if level + terms < depth else 0, gap(c)]])
        return ceil((bounds * plant.digits.den * power(level).den).largest_row_sum())

    differences: set[tuple[int, ...]] = set()
    for digit in plant.digits.rows if branches else ():
        spend(20 * plant.digits.size, plant.digits.bits, 1000, len(differences) * plant.n)
        differences.update(tuple(map(sub, digit, other)) for other in plant.digits.rows)
        items(branches[0], "proof.branches[0]", least=len(differences))  # so Δ gets no larger than the file

    @cache
    def moves(level: int) -> list[list[int]]:
        """A^level·δ for each δ in Δ, in the order of δ."""
        return [[x * A.den for x in row] for row in (Mat(sorted(differences)) @ power(level).T).rows]

    opened: dict[int, tuple[int, list[int]]] = {}
    due: list[int] = []

    def close(entries: list[Any], level: int, nodes: Iterable[list[int]], place: str) -> None:
        """Check the entries that are cuts, and put those that are new branches on the list of work."""
        for i, (entry, p) in enumerate(zip(entries, nodes, strict=True)):
            if i % 1024 == 1023:
                spend(1)
            if type(entry) is not int or not -len(branches) <= entry < len(cuts):
                reject("format", f"{place}[{i}]", "expected the index of a cut, or -1 - the index of a branch")
            if entry >= 0:
                if abs(dot(cuts[entry][0], p)) < threshold(entry, level):
                    reject("separation", f"{place}[{i}]", f"cut {entry} does not close this node at level {level}")
            elif entry in opened:
                require(opened[entry] == (level, p), "separation", f"{place}[{i}]", "one branch is used for two nodes")
            else:
                require(level < depth, "separation", f"{place}[{i}]", "a branch lies below the last level")
                opened[entry] = level, p
                due.append(entry)

    @cache
    def centre(word: Word) -> list[int]:
        if not word:
            return [0] * plant.n
        spend(plant.n**2, plant.digits.bits + len(word) * A.bits, A.bits, words * plant.n)
        older, scale = centre(word[1:]), A.den ** len(word)
        return [dot(row, older) + d * scale for row, d in zip(A.rows, plant.digits.rows[word[0]])]

    level, words = len(blocks[0][0]), sum(map(len, blocks))
    pairs = items(proof["pairs"], "proof.pairs", (words**2 - sum(len(block) ** 2 for block in blocks)) // 2)
    spend(len(pairs) * (plant.n + 20), plant.digits.bits + level * A.bits, size, len(branches) * plant.n)
    centres = [[centre(word) for word in block] for block in blocks]
    roots = (list(map(sub, x, y)) for both in combinations(centres, 2) for x, y in product(*both))
    close(pairs, level, roots, "proof.pairs")
    while due:
        level, p = opened[entry := due.pop()]
        place, scaled = f"proof.branches[{-1 - entry}]", [x * A.den for x in p]
        bits = plant.digits.bits + level * A.bits
        spend(len(moves(level)) * (plant.n + 20), bits, size + A.bits, len(branches) * plant.n)
        children = (list(map(add, scaled, move)) for move in moves(level))
        close(items(branches[-1 - entry], place, len(moves(level))), level + 1, children, place)
    require(len(opened) == len(branches), "format", "proof.branches", "a branch is never used")
