"""The checker and docs/certificate.md draw each line in the same place."""

import random
from fractions import Fraction
from itertools import product

import pytest
from checker import plain
from checker.by_the_spec import least, principal_minors, verdict_by_the_spec
from checker.handmade import cells, cut, l1, quadratic, verdict
from checker.twins_of_classes import CLASSES

from exactbisim.checker.algebra import Mat, least_determinant
from exactbisim.checker.reading import METER, Meter


@pytest.mark.parametrize("condition", CLASSES)
def test_they_agree_on_the_handmade_claims(condition):
    rule, _, true, false = CLASSES[condition]
    assert verdict_by_the_spec(true) == "accepted"
    if rule not in ("format", "spanning"):
        assert verdict_by_the_spec(false) == rule


def spelled(rows):
    return "; ".join(" ".join(map(str, row)) for row in rows)


def entries(rng, height, width, scale=1, low=-9):
    return [
        [Fraction(rng.randint(low, 9), rng.choice([9, 10, 14])) * scale for _ in range(width)] for _ in range(height)
    ]


def random_family(seed):
    """Certificates with a free radius and γ, in which no matrix is symmetric that need not be."""
    rng = random.Random(seed)
    n, m, depth = rng.choice([2, 2, 3]), rng.choice([1, 2]), rng.choice([2, 3])
    A, B, U = entries(rng, n, n, Fraction(1, 25)), entries(rng, n, m, low=1), entries(rng, 2, m, low=1)
    U[1] = [-x for x in U[1]]
    T = plain.combined(plain.identity(n), entries(rng, n, n, Fraction(1, 3)))
    norm = [quadratic(spelled(plain.times(plain.transposed(T), T))), l1(spelled(T))][seed % 2]
    if seed % 4 == 3:
        norm = l1(spelled(T), spelled(entries(rng, n, n, Fraction(1, 3))))
    box = {key: spelled(entries(rng, len(M), len(M[0]), Fraction(1, 999), 0)) for key, M in zip("ABU", (A, B, U))}
    more = {"norm": norm, "depth": depth, "terms": rng.randint(0, depth), "box": box if seed % 3 else None}
    more["cuts"] = [cut(" ".join(str(rng.randint(1, 5)) for _ in range(n)), rng.randint(0, depth)) for _ in range(2)]
    more |= rng.choice(
        [{}, {"pairs": [-1], "branches": [[0, 1, 0]]}, {"blocks": "00 01 | 10 11", "pairs": [0, 1, 1, 0]}]
    )
    return lambda radius, gamma: cells(radius, spelled(A), spelled(U), B=spelled(B), gamma=gamma, **more)


def around_the_change(build, low, high):
    """Two certificates, a millionth of the range apart, on either side of a change of verdict."""
    first = verdict(build(low))
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if verdict(build(middle)) == first else (low, middle)
    return build(low), build(high)


@pytest.mark.parametrize("seed", range(12))
def test_they_agree_on_both_sides_of_each_threshold(seed):
    family, tiny, gamma = random_family(seed), Fraction(1, 10**9 + 7), Fraction(3, 11)
    rims = [
        *around_the_change(lambda g: family(tiny, g), tiny, gamma),
        *around_the_change(lambda g: family(tiny, g), gamma, Fraction(1)),
        *around_the_change(lambda r: family(r, gamma), tiny, Fraction(9)),
        *around_the_change(lambda r: family(r, gamma), Fraction(9), tiny),
    ]
    verdicts = list(map(verdict, rims))
    assert verdicts == list(map(verdict_by_the_spec, rims))
    assert {"contraction", "closure", "separation"} <= set(verdicts)


def test_elimination_agrees_with_minors():
    METER.set(Meter(lambda: None))
    rng = random.Random(0)
    for a, b, c, d, e, f in product((-1, 0, 2), repeat=6):
        M = [[a, b, c], [b, d, e], [c, e, f]]
        assert Mat(M, 3).is_semidefinite() == (min(principal_minors(M)) >= 0)
    for n in [1, 2, 3, 4] * 50 + [5] * 10:
        M = [[x * rng.randint(0, 1) for x in row] for row in entries(rng, n, n)]
        size, inverse = Mat.of(M).inverted()
        assert size == abs(plain.determinant(M))
        assert inverse is None if not size else inverse.entries() == [x for row in plain.inverse(M) for x in row]
        radius = entries(rng, n, n, Fraction(1, 20), 0)
        assert least_determinant(Mat.of(M), Mat.of(radius)) == least(M, radius)
