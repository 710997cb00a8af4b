"""Plain enumeration with `Fraction`, which shares nothing with the product, and systems to try it on."""

from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

from hypothesis import strategies as st

PROOFS = Path(__file__).parents[1] / "proofs"
EXAMPLE_4 = {"A": [["1/4", "-3/20"], [0, "1/10"]], "U": [[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]]}
PAPER_4 = {"method": "paper", "transform": [[1, 1], [0, 1]], "gamma": "3/10"}


def exact(rows):
    return [[Fraction(x) for x in row] for row in rows]


def times(M, x):
    return [sum(a * b for a, b in zip(row, x)) for row in M]


def successor(A, x, d):
    return [a + b for a, b in zip(times(A, x), d)]


def centre(A, digits, word):
    x = [0] * len(A)
    for letter in reversed(word):
        x = successor(A, x, digits[letter])
    return x


def distance(x, y):
    return sum(abs(a - b) for a, b in zip(x, y))


def norm1(M):
    return max(sum(abs(x) for x in column) for column in zip(*M))


def power(A, k):
    columns = [[Fraction(i == j) for i in range(len(A))] for j in range(len(A))]
    for _ in range(k):
        columns = [times(A, column) for column in columns]
    return [list(row) for row in zip(*columns)]


def pair_distances(A, digits, k):
    q = len(digits)
    points = [{tuple(centre(A, digits, (u, *rest))) for rest in product(range(q), repeat=k - 1)} for u in range(q)]
    return {(u, v): min(distance(x, y) for x in points[u] for y in points[v]) for u, v in combinations(range(q), 2)}


def best_d(A, digits, k, binary):
    """d_k of Algorithm 2, or the greatest d_k over all binary partitions."""
    between = pair_distances(A, digits, k)
    if not binary:
        return min(between.values())
    sides = (side for side in product((0, 1), repeat=len(digits)) if len(set(side)) == 2)
    return max(min(d for (u, v), d in between.items() if side[u] != side[v]) for side in sides)


@st.composite
def systems(draw, states=(1, 3), inputs=(2, 4), bound=30):
    """A in hundredths up to `bound`, often with zeros, and small whole digits."""
    n, q = draw(st.integers(*states)), draw(st.integers(*inputs))
    entry = st.one_of(st.integers(-bound, bound), st.sampled_from([0, bound, -bound])).map(lambda x: Fraction(x, 100))
    A = draw(st.lists(st.lists(entry, min_size=n, max_size=n), min_size=n, max_size=n))
    U = draw(st.lists(st.lists(st.integers(-3, 3), min_size=n, max_size=n), min_size=q, max_size=q))
    return A, U
