"""Looks for a counterexample to a certificate's claim, by listing cells and running the system. It reads no proof."""

import json
import random
from fractions import Fraction
from functools import cache
from itertools import combinations, product

from checker import plain
from checker.plain import apply, dot, numbers, plus, series, times

ALMOST = 1 - Fraction(1, 10**80)
LEVELS = 12


def members(system):
    """(A, [Bu]) at the midpoint, and then at up to 16 other points of the box, mostly corners."""
    radius = system.get("radius", {})
    loose = [(key, i, j) for key in radius for i, row in enumerate(radius[key]) for j, x in enumerate(row) if x != "0"]
    choose = random.Random(0).choice
    ends = (-1, 1, Fraction(-1, 2), Fraction(1, 2)) if len(loose) == 1 else (-1, 1)
    corners = (
        product(ends, repeat=len(loose)) if len(loose) <= 4 else ([choose(ends) for _ in loose] for _ in range(16))
    )
    for signs in [(), *filter(None, corners)]:
        moved = {key: numbers(system[key]) for key in "ABU"}
        for sign, (key, i, j) in zip(signs, loose):
            moved[key][i][j] += sign * Fraction(radius[key][i][j])
        yield moved["A"], [apply(moved["B"], u) for u in moved["U"]]


def shrinking_power(A):
    """An N with ‖Aᴺ‖₁ ≤ 1/2, or None if there is none up to 512."""
    for doublings in range(10):
        if plain.one_norm(A) <= Fraction(1, 2):
            return 2**doublings
        A = times(A, A)
    return None


def directions(A):
    """Any directions are sound. These are the axes, their sums and differences, and a triangular A's eigenvectors."""
    axes = plain.identity(len(A))
    found = axes + [plus(x, y, sign) for x, y in combinations(axes, 2) for sign in (1, -1)]
    for kept in range(len(A)):
        M = axes
        for j in set(range(len(A))) - {kept}:
            M = times(M, plain.combined(A, axes, -A[j][j]))
        found += [row for row in M if any(row) and row not in found]
    return found


def is_split(A, digits, group):
    """Whether the pieces of these inputs are shown to fall into two parts that do not meet."""
    deltas = [list(delta) for delta in {tuple(plus(d, e, -1)) for d in digits for e in digits}]
    N, moves = shrinking_power(A), [deltas]
    for _ in range(LEVELS + 6 * N):
        moves.append([apply(A, move) for move in moves[-1]])
    # Each further N terms are at most half as long as the N before.
    tail = sum(max(sum(map(abs, move)) for move in level) for level in moves[-N:])
    reaches = []
    for c in directions(A):
        terms = [max(dot(c, move) for move in level) for level in moves]
        reaches.append((c, [sum(terms[j:]) + max(map(abs, c)) * tail for j in range(LEVELS + 1)]))

    def may_return(p, level):
        if any(abs(dot(c, p)) > reach[level] for c, reach in reaches):
            return False
        children = sorted((plus(p, move) for move in moves[level]), key=lambda x: max(map(abs, x)))
        return level == LEVELS or any(may_return(child, level + 1) for child in children)

    joined = group[:1]
    for u in joined:
        joined += [v for v in group if v not in joined and may_return(plus(digits[u], digits[v], -1), 1)]
    return len(joined) < len(group)


def against_connected(system, claim):
    for A, digits in members(system):
        if shrinking_power(A) is None:
            yield "unstable"
        elif is_split(A, digits, list(range(len(digits)))):
            yield "disconnected"


def against_paper(A, digits, claim, across):
    values = {
        "d_k": min(sum(map(abs, p)) for p in across),
        "l_k": plain.one_norm(plain.transposed(digits)) * plain.one_norm(plain.power(A, claim["depth"])),
        "kappa": plain.kappa(claim),
    }
    for key, value in values.items():
        lower, upper = plain.bounds(claim["paper"][key])
        if not lower <= value <= upper:
            yield f"wrong {key}"
    if values["d_k"] < values["kappa"] * values["l_k"]:
        yield "test failed"


def against_motion(A, digits, cells, samples, is_inside):
    """Run one step from points of every cell. A cell is (word, block, centre)."""
    by_word, targets = {cell[0]: cell for cell in cells}, {}
    for (word, block, centre), sample, u in product(cells, samples, range(len(digits))):
        image = plus(apply(A, plus(centre, sample)), digits[u])
        likely = by_word.get((u, *word[:-1]), cells[0])
        target = next((b for _, b, c in (likely, *cells) if is_inside(*plus(image, c, -1))), None)
        if target is None:
            yield "not invariant"
        elif targets.setdefault((block, u), target) != target:
            yield "two successors"


def against_bisimulation(system, claim):
    A, digits = next(members(system))
    blocks, radius, length = claim["blocks"], Fraction(claim["radius"]), plain.length_in(claim["norm"])
    cells = [
        (word, index, series(A, [digits[u] for u in word]))
        for word in product(range(len(digits)), repeat=claim["depth"])
        for index, block in enumerate(blocks)
        if any(list(word[: len(start)]) == start for start in block)
    ]
    if radius <= 0 or len({block for _, block, _ in cells}) < len(blocks):
        yield "empty class"
    if len(blocks) < 2:
        yield "one class"
    across = {tuple(plus(x, y, -1)) for (_, a, x), (_, b, y) in combinations(cells, 2) if a != b}
    if any(length(p) < 2 * radius for p in across):
        yield "overlap"
    if "paper" in claim:
        yield from against_paper(A, digits, claim, across)
    rays = [ray for ray in product((-1, 0, 1), repeat=len(A)) if any(ray)]
    samples = [[0] * len(A)] + [[x * radius * ALMOST / length(ray) for x in ray] for ray in rays]
    signs, is_inside = set(), cache(lambda *x: length(x) < radius)
    for A, digits in members(system):
        yield from against_motion(A, digits, cells, samples, is_inside)
        signs |= {plain.determinant(A) >= 0 and "+", plain.determinant(A) <= 0 and "-"}
        if claim["refinements"] and {"+", "-"} <= signs:  # the box is connected, so it holds a singular A
            yield "not open"
        if claim["refinements"] and len(set(map(tuple, digits))) != len(blocks):
            yield "wrong count"
        if "finest" in claim and any(is_split(A, digits, [word[0] for word in block]) for block in blocks):
            yield "a block splits"


@cache
def _first_flaw(text):
    system, claim = json.loads(text)
    return next(
        {"bisimulation": against_bisimulation, "connected": against_connected}[claim["kind"]](system, claim), None
    )


def flaw(certificate):
    """What makes the claim false, or None if nothing was found."""
    system = {key: value for key, value in certificate["system"].items() if key not in ("name", "source")}
    return _first_flaw(json.dumps([system, certificate["claim"]]))
