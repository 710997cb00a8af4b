"""Algorithms 1 and 2 in NumPy as a user would write them, and the classes of a claim by plain enumeration."""

import itertools
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np


def solve(A, B, U, T, epsilon, algorithm=1, deepest=9):
    """The claim, or None if no k up to `deepest` passes."""
    A, B, U, T = np.array(A, float), np.array(B, float), np.array(U, float), np.array(T, complex)
    kappa = 2 * abs(np.linalg.cond(T, 1)) / (1 - abs(np.linalg.eigvals(A)).max() - epsilon)
    digits, inputs = U @ B.T, range(len(U))
    halves = [[[u for u in inputs if m >> u & 1 == s] for s in (0, 1)] for m in range(1, 2 ** (len(U) - 1))]
    sums = digits[:, None, :]
    for k in range(1, deepest + 1):
        l = abs(digits).sum(axis=1).max() * np.linalg.norm(np.linalg.matrix_power(A, k), 1)
        for blocks in halves if algorithm == 1 else [[[u] for u in inputs]]:
            sets = [sums[block].reshape(-1, len(A)) for block in blocks]
            d = min(abs(one[:, None] - other).sum(axis=2).min() for one, other in itertools.combinations(sets, 2))
            if d >= kappa * l:
                return {
                    "system": {"A": A.tolist(), "B": B.tolist(), "U": U.tolist()},
                    "algorithm": algorithm,
                    "T": T.real.tolist(),
                    "T_imaginary": T.imag.tolist(),
                    "epsilon": epsilon,
                    "k": k,
                    "blocks": blocks,
                    "d_k": d,
                    "l_k": l,
                    "kappa": kappa,
                    "radius": d / (2 * np.linalg.norm(T, 1)),
                }
        sums = digits[:, None, :] + sums.reshape(-1, len(A)) @ A.T
    return None


def exact(value):
    return np.vectorize(lambda x: Fraction(str(x)), otypes=[object])(np.array(value, object))


def inverse(matrix):
    n = len(matrix)
    rows = [list(row) + [Fraction(i == j) for j in range(n)] for i, row in enumerate(matrix)]
    for i in range(n):
        rows[i:] = sorted(rows[i:], key=lambda row: not row[i])
        top = [x / rows[i][i] for x in rows[i]]
        rows = [top if j == i else [x - row[i] * y for x, y in zip(row, top)] for j, row in enumerate(rows)]
    return np.array([row[n:] for row in rows], object)


class Enumerated:
    """Shares no code with exactbisim. Sums of square roots are taken to 200 digits."""

    def __init__(self, claim, judged):
        system = claim["system"]
        self.A, self.k, self.eta, self.blocks = exact(system["A"]), judged["k"], judged["eta"], judged["blocks"]
        self.digits = exact(system["U"]) @ exact(system["B"]).T if "B" in system else exact(system["U"])
        X = exact(claim["T"])
        Y = exact(claim["T_imaginary"]) if "T_imaginary" in claim else X * 0
        self.inverse = inverse(np.block([[X, -Y], [Y, X]]))[:, : len(X)]
        self.radius = Fraction(judged["radius"])
        sums = [[digit] for digit in self.digits]
        for _ in range(self.k - 1):
            older = [self.A @ x for row in sums for x in row]
            sums = [[digit + x for x in older] for digit in self.digits]
        self.centres = [[x for u in block for x in sums[u]] for block in self.blocks]

    def is_short(self, x, radius):
        real, imaginary = np.split(self.inverse @ x, 2)
        if not imaginary.any():
            return abs(real).sum() < radius
        with localcontext(prec=200):
            roots = ((Decimal(s.numerator) / s.denominator).sqrt() for s in real**2 + imaginary**2)
            return Fraction(sum(roots)) < radius

    def classes_of(self, x, eta=None):
        x, eta = exact(x), self.eta if eta is None else eta
        if eta == 0:
            return [
                i for i, centres in enumerate(self.centres) if any(self.is_short(x - c, self.radius) for c in centres)
            ]
        back = [inverse(self.A) @ (x - self.digits[block[0]]) for block in self.blocks]
        return [i * len(back) ** eta + j for i, y in enumerate(back) for j in self.classes_of(y, eta - 1)]

    def overlap(self):
        pairs = (pair for both in itertools.combinations(self.centres, 2) for pair in itertools.product(*both))
        return any(self.is_short(x - y, 2 * self.radius) for x, y in pairs)

    def confirms(self, found):
        if found["reason"] == "empty":
            return self.radius <= 0
        if not set(found["classes"]) <= set(self.classes_of(found["points"][0])):
            return False
        if found["reason"] == "overlap":
            return len(set(found["classes"])) == 2
        image = self.A @ exact(found["points"][0]) + self.digits[found["input"]]
        return list(image) == list(exact(found["images"][0])) and not self.classes_of(image)
