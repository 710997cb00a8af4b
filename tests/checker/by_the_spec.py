"""A second checker for well-formed `bisimulation` claims, which follows docs/certificate.md and makes no haste.

It leaves out `finest`, whose links are those of the claim `connected`.
"""

from fractions import Fraction
from itertools import combinations, product
from math import ceil

from checker import plain
from checker.plain import absolute, apply, combined, dot, inverse, numbers, plus, power, series, times, transposed


def principal_minors(M):
    subsets = (s for size in range(len(M)) for s in combinations(range(len(M)), size + 1))
    return [plain.determinant([[M[i][j] for j in s] for i in s]) for s in subsets]


def norm_of(norm, A, gamma):
    """within(y), support(c) and whether A contracts; or None if this is no norm."""
    if norm["kind"] == "quadratic":
        P = numbers(norm["P"])
        if transposed(P) != P or min(principal_minors(P)) <= 0:
            return None
        room = combined([[gamma**2 * x for x in row] for row in P], times(transposed(A), times(P, A)), -1)
        return (
            lambda y: plain.root(dot(y, apply(absolute(P), y))),
            lambda c: plain.root(dot(c, apply(inverse(P), c))),
            min(principal_minors(room)) >= 0,
        )
    try:
        X, Y, V, W = plain.transform(norm)
    except ZeroDivisionError:
        return None
    AX, AY = times(A, X), times(A, Y)
    moved = plain.moduli(combined(times(V, AX), times(W, AY), -1), combined(times(V, AY), times(W, AX)))
    return (
        lambda y: sum(apply(plain.moduli(V, W), y)),
        lambda c: max(map(plain.modulus, apply(transposed(X), c), apply(transposed(Y), c))),
        plain.one_norm(moved) <= gamma,
    )


def least(A, radius):
    if not plain.determinant(A):
        return 0
    G = times(absolute(inverse(A)), radius)
    if len(A) > 4:
        G = [[Fraction(ceil(x * 2**64), 2**64) for x in row] for row in G]
    rest = combined(plain.identity(len(A)), G, -1)
    return (
        abs(plain.determinant(A)) * plain.determinant(rest)
        if plain.determinant(rest) and min(map(min, inverse(rest))) >= 0
        else 0
    )


def conditions(system, claim, proof):
    """Each rule with whether it holds, in the order in which exactbisim tries them."""
    A, B, U = (numbers(system[key]) for key in "ABU")
    rad = {
        key: numbers(system["radius"][key]) if "radius" in system else combined(M, M, -1)
        for key, M in zip("ABU", (A, B, U))
    }
    d, q = [apply(B, u) for u in U], len(U)
    k, r, gamma = claim["depth"], Fraction(claim["radius"]), Fraction(claim["contraction"])
    blocks = [list(map(tuple, block)) for block in claim["blocks"]]
    m = len(blocks[0][0])

    def error(v, rho):
        return plus(apply(rad["B"], plus(list(map(abs, v)), rho)), apply(absolute(B), rho))

    def block_of(word):
        return next(index for index, block in enumerate(blocks) if word in block)

    yield "radius", all(x >= 0 for M in rad.values() for row in M for x in row)
    yield "partition", r > 0 and m <= k and sorted(w for b in blocks for w in b) == list(product(range(q), repeat=m))
    yield "successor", all(len({block_of((u, *w[:-1])) for w in block}) == 1 for block in blocks for u in range(q))
    yield "norm", (found := norm_of(claim["norm"], A, gamma))
    (within, support, contracts), length = found, plain.length_in(claim["norm"])
    alpha = within(apply(rad["A"], list(map(support, plain.identity(len(A))))))
    yield "contraction", contracts and gamma > 0 and gamma + alpha < 1

    t, R = proof["terms"], r + max(map(length, d)) / (1 - gamma)
    beta = max(within(error(u, rho)) for u, rho in zip(U, rad["U"]))
    yield (
        "closure",
        gamma * r + gamma ** (k - t) * max(length(apply(power(A, t), x)) for x in d) + alpha * R + beta <= r,
    )

    if "paper" in claim:
        d_k, l_k, kappa = (plain.bounds(claim["paper"][key]) for key in ("d_k", "l_k", "kappa"))
        yield "paper", l_k[0] <= plain.one_norm(transposed(d)) * plain.one_norm(power(A, k)) <= l_k[1]
        doubt = Fraction(1, 2**127) if any(map(any, plain.transform(claim["norm"])[1])) else 0
        yield "paper", kappa[0] / (1 - doubt) <= plain.kappa(claim) <= kappa[1]
        steps = proof["closest"]
        yield "paper", len(steps) <= k and block_of((steps[0][0],)) != block_of((steps[0][1],))
        yield "paper", sum(map(abs, series(A, [plus(d[u], d[v], -1) for u, v in steps]))) <= d_k[1]
        stretch = plain.one_norm(plain.moduli(*plain.transform(claim["norm"])[:2]))
        yield "paper", d_k[0] >= kappa[1] * l_k[1] and 2 * r * stretch <= d_k[0]

    deltas, nodes = sorted({tuple(plus(x, y, -1)) for x in d for y in d}), {}

    def closes(entry, j, p):
        if entry < 0:
            if j >= k or nodes.setdefault(entry, (j, p)) != (j, p):
                return False
            children = zip(proof["branches"][-1 - entry], deltas, strict=True)
            return all(closes(child, j + 1, plus(p, apply(power(A, j), delta))) for child, delta in children)
        c, t = list(map(int, proof["cuts"][entry]["direction"])), min(proof["cuts"][entry]["terms"], k - j)
        heights = [[dot(c, apply(power(A, i), x)) for x in d] for i in range(j, j + t)]
        spread = 2 * max(length(plus(x, d[0], -1)) for x in d) / (1 - gamma)
        tail = support(apply(transposed(power(A, j + t)), c)) * spread if j + t < k else 0
        gap = d_k[0] * max(map(abs, c)) if "paper" in claim else 2 * r * support(c)
        return abs(dot(c, p)) >= sum(max(h) - min(h) for h in heights) + tail + gap

    yield "separation", all(any(map(int, cut["direction"])) for cut in proof["cuts"])
    pairs = [pair for a, b in combinations(blocks, 2) for pair in product(a, b)]
    for entry, words in zip(proof["pairs"], pairs, strict=True):
        yield "separation", closes(entry, m, series(A, [plus(d[u], d[v], -1) for u, v in zip(*words)]))

    if claim["refinements"]:
        for (u,), (v,) in (pair for block in blocks for pair in combinations(block, 2)):
            yield "refinement", d[u] == d[v] and not any(error(plus(U[u], U[v], -1), plus(rad["U"][u], rad["U"][v])))
        yield "refinement", least(A, rad["A"]) > 0


def verdict_by_the_spec(certificate):
    rules = conditions(certificate["system"], certificate["claim"], certificate["proof"])
    return next((rule for rule, holds in rules if not holds), "accepted")
