"""A certificate's numbers as lists of Fractions. It shares no code with exactbisim."""

from fractions import Fraction
from math import isqrt


def numbers(rows):
    return [[Fraction(x) for x in row] for row in rows]


def transposed(M):
    return [list(column) for column in zip(*M)]


def absolute(M):
    return [[abs(x) for x in row] for row in M]


def identity(n):
    return [[Fraction(i == j) for j in range(n)] for i in range(n)]


def dot(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


def plus(x, y, factor=1):
    return [a + factor * b for a, b in zip(x, y, strict=True)]


def apply(M, x):
    return [dot(row, x) for row in M]


def times(M, N):
    return [apply(transposed(N), row) for row in M]


def combined(M, N, factor=1):
    return [plus(x, y, factor) for x, y in zip(M, N)]


def power(M, k):
    result = identity(len(M))
    for _ in range(k):
        result = times(result, M)
    return result


def minor(M, i, j):
    return [row[:j] + row[j + 1 :] for row in M[:i] + M[i + 1 :]]


def determinant(M):
    return sum((-1) ** j * x * determinant(minor(M, 0, j)) for j, x in enumerate(M[0])) if M else Fraction(1)


def inverse(M):
    size, indices = determinant(M), range(len(M))
    return [[(-1) ** (i + j) * determinant(minor(M, j, i)) / size for j in indices] for i in indices]


def root(x):
    """Exact if rational, and otherwise good to 120 digits, which is far finer than the checker's roots."""
    x = Fraction(x)
    return Fraction(isqrt(x.numerator * x.denominator << 800), x.denominator << 400)


def modulus(a, b):
    return root(a * a + b * b) if b else abs(a)


def moduli(real, imaginary):
    return [list(map(modulus, x, y)) for x, y in zip(real, imaginary)]


def one_norm(M):
    return max(map(sum, transposed(absolute(M))))


def transform(norm):
    """The real and imaginary parts of T, and then those of its inverse."""
    X = numbers(norm["T"])
    n = len(X)
    Y = numbers(norm.get("T_imaginary", [[0] * n] * n))
    both = inverse([x + [-e for e in y] for x, y in zip(X, Y)] + [y + x for x, y in zip(X, Y)])
    return X, Y, [row[:n] for row in both[:n]], [row[:n] for row in both[n:]]


def length_in(norm):
    if norm["kind"] == "quadratic":
        P = numbers(norm["P"])
        return lambda x: root(dot(x, apply(P, x)))
    _, _, V, W = transform(norm)
    return lambda x: sum(map(modulus, apply(V, x), apply(W, x)))


def kappa(claim):
    X, Y, V, W = transform(claim["norm"])
    return 2 * one_norm(moduli(X, Y)) * one_norm(moduli(V, W)) / (1 - Fraction(claim["contraction"]))


def bounds(value):
    return [Fraction(value[key] if isinstance(value, dict) else value) for key in ("lower", "upper")]


def series(A, vectors):
    """Σ Aⁱ·vectors[i]."""
    total = [0] * len(A)
    for vector in reversed(vectors):
        total = plus(apply(A, total), vector)
    return total
