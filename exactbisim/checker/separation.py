"""The trees that keep the cells of different blocks apart."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import ceil
from operator import add, sub
from typing import Any, NamedTuple

from .algebra import Mat, dot
from .norms import Norm
from .plant import Plant
from .reading import count, fields, integer, items, reject, require, spend

Word = tuple[int, ...]


class Cells(NamedTuple):
    """The cells c(w) + {‖s‖ < radius} for the words w of `depth` letters. A contracts by γ, and by γ + α in a box."""

    plant: Plant
    norm: Norm
    gamma: Fraction
    alpha: Fraction
    depth: int
    radius: Fraction
    blocks: list[list[Word]]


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


class Cuts:
    """The directions of a proof, and the least |c·p| with which each closes a node (level, p).

    A node's p is held as integers over digits.den · A.den^level.
    """

    def __init__(self, cells: Cells, distance: Fraction | None, value: Any) -> None:
        self.cells, self.distance, plant = cells, distance, cells.plant
        self.directions, self.terms = [], []
        for index, entry in enumerate(items(value, "proof.cuts")):
            place = f"proof.cuts[{index}]"
            cut = fields(entry, place, "direction terms")
            self.directions.append([integer(x, place) for x in items(cut["direction"], f"{place}.direction", plant.n)])
            require(any(self.directions[-1]), "separation", place, "the direction is zero")
            self.terms.append(count(cut["terms"], f"{place}.terms"))
        self.bits = Mat(self.directions).bits
        self.tail = 2 * cells.norm.size(plant.digits - plant.digits.row(0)) / (1 - cells.gamma)
        self.power, self.threshold = cache(plant.A.__pow__), cache(self.least_height)

    def least_height(self, index: int, level: int) -> int:
        """What the remaining steps can add along the direction, plus the gap that the cells need."""
        cells, c, power = self.cells, Mat([self.directions[index]]), self.power(level)
        norm, distance, terms = cells.norm, self.distance, min(self.terms[index], cells.depth - level)
        bound, rest = reach(cells.plant, c @ power, terms)
        tail = norm.support(rest) * self.tail if level + terms < cells.depth else 0
        gap = 2 * cells.radius * norm.support(c) if distance is None else distance * c.T.largest_row_sum()
        return ceil((Mat.of([[bound, tail, gap]]) * cells.plant.digits.den * power.den).largest_row_sum())


def centres(plant: Plant, blocks: list[list[Word]]) -> list[list[list[int]]]:
    """c(w) for each word of each block, from the centres of the words that are a letter shorter."""
    A = plant.A
    known: dict[Word, list[int]] = {(): [0] * plant.n}
    for length in range(1, len(blocks[0][0]) + 1):
        words, scale = plant.q**length, A.den**length
        spend(words * plant.n**2, plant.digits.bits + length * A.bits, A.bits, words * plant.n)
        aged = {word: [dot(row, centre) for row in A.rows] for word, centre in known.items()}
        known = {
            (u, *word): [x + d * scale for x, d in zip(older, digit)]
            for word, older in aged.items()
            for u, digit in enumerate(plant.digits.rows)
        }
    return [[known[word] for word in block] for block in blocks]


class Trees:
    """Derives each node of the proof's trees, and holds it against the entry that stands there."""

    def __init__(self, cells: Cells, cuts: Cuts, value: Any) -> None:
        self.cells, self.cuts, self.branches = cells, cuts, items(value, "proof.branches", least=0)
        self.opened: dict[int, tuple[int, list[int]]] = {}  # the node of each branch
        self.due: list[int] = []  # the branches whose children are still to be checked
        self.differences: set[tuple[int, ...]] = set()
        digits = cells.plant.digits
        for digit in digits.rows if self.branches else ():
            spend(20 * digits.size, digits.bits, 1000, len(self.differences) * digits.width)
            self.differences.update(tuple(map(sub, digit, other)) for other in digits.rows)
            items(self.branches[0], "proof.branches[0]", least=len(self.differences))  # so Δ is no larger than the file
        self.moves = cache(self.moves_at)

    def moves_at(self, level: int) -> list[list[int]]:
        """A^level·δ for each δ in Δ, in the order of δ."""
        moves = Mat(sorted(self.differences)) @ self.cuts.power(level).T
        return [[x * self.cells.plant.A.den for x in row] for row in moves.rows]

    def close(self, entries: list[Any], level: int, nodes: Iterable[list[int]], place: str) -> None:
        """Check the entries that are cuts, and put those that are new branches on the list of work."""
        directions, threshold, opened = self.cuts.directions, self.cuts.threshold, self.opened
        for i, (entry, p) in enumerate(zip(entries, nodes, strict=True)):
            if i % 1024 == 1023:
                spend(1)
            if type(entry) is not int or not -len(self.branches) <= entry < len(directions):
                reject("format", f"{place}[{i}]", "expected the index of a cut, or -1 - the index of a branch")
            if entry >= 0:
                if abs(dot(directions[entry], p)) < threshold(entry, level):
                    reject("separation", f"{place}[{i}]", f"cut {entry} does not close this node at level {level}")
            elif entry in opened:
                require(opened[entry] == (level, p), "separation", f"{place}[{i}]", "one branch is used for two nodes")
            else:
                require(level < self.cells.depth, "separation", f"{place}[{i}]", "a branch lies below the last level")
                opened[entry] = level, p
                self.due.append(entry)

    def close_roots(self, value: Any) -> None:
        """One node for each pair of words in different blocks."""
        plant, blocks = self.cells.plant, self.cells.blocks
        level, words = len(blocks[0][0]), sum(map(len, blocks))
        pairs = items(value, "proof.pairs", (words**2 - sum(len(block) ** 2 for block in blocks)) // 2)
        bits = plant.digits.bits + level * plant.A.bits
        spend(len(pairs) * (plant.n + 20), bits, self.cuts.bits, len(self.branches) * plant.n)
        roots = (list(map(sub, x, y)) for both in combinations(centres(plant, blocks), 2) for x, y in product(*both))
        self.close(pairs, level, roots, "proof.pairs")

    def close_children(self, entry: int) -> None:
        """One node for each difference of inputs, a level below the branch."""
        plant, (level, p) = self.cells.plant, self.opened[entry]
        place, moves, scaled = f"proof.branches[{-1 - entry}]", self.moves(level), [x * plant.A.den for x in p]
        bits = plant.digits.bits + level * plant.A.bits
        spend(len(moves) * (plant.n + 20), bits, self.cuts.bits + plant.A.bits, len(self.branches) * plant.n)
        children = (list(map(add, scaled, move)) for move in moves)
        self.close(items(self.branches[-1 - entry], place, len(moves)), level + 1, children, place)


def rule_separation(cells: Cells, distance: Fraction | None, proof: dict[str, Any]) -> None:
    """Cells that start in different blocks are disjoint; with `distance`, their centres are so far apart."""
    trees = Trees(cells, Cuts(cells, distance, proof["cuts"]), proof["branches"])
    trees.close_roots(proof["pairs"])
    while trees.due:
        trees.close_children(trees.due.pop())
    require(len(trees.opened) == len(trees.branches), "format", "proof.branches", "a branch is never used")
