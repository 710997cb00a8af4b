"""Algorithms 1 and 2 as the paper prints them, in rationals or in floats, with a fault planted on request.

It lists every sum and shares nothing with the oracle. As a program: by_the_book.py exact|float [FAULT].
"""

import json
import math
import sys
from fractions import Fraction
from itertools import combinations

import numpy as np


def exact_moduli(T, T_imaginary):
    """|T| and |T⁻¹| by Gauss–Jordan elimination on the real form of T."""
    n = len(T)
    rows = np.hstack([np.block([[T, -T_imaginary], [T_imaginary, T]]), np.eye(2 * n, dtype=int).astype(object)])
    for j in range(2 * n):
        pivot = next(i for i in range(j, 2 * n) if rows[i, j])
        rows[[j, pivot]] = rows[[pivot, j]]
        rows[j] = rows[j] / Fraction(rows[j, j])
        for i in range(2 * n):
            if i != j:
                rows[i] = rows[i] - rows[i, j] * rows[j]
    root = np.frompyfunc(lambda x: Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator)), 1, 1)
    return root(T**2 + T_imaginary**2), root(rows[:n, 2 * n : 3 * n] ** 2 + rows[n:, 2 * n : 3 * n] ** 2)


def solve(request, kind, fault=None, order=list):
    """`order` arranges the partitions, and may leave some out."""
    data = request[kind]
    read = np.frompyfunc(Fraction, 1, 1) if kind == "exact" else np.array
    A, B, U, T, T_imaginary, gamma = (read(data[key]) for key in ("A", "B", "U", "T", "T_imaginary", "gamma"))
    if kind == "exact":
        T, T_inverse = exact_moduli(T, T_imaginary)
    else:
        T, T_inverse = T + 1j * T_imaginary, np.linalg.inv(T + 1j * T_imaginary)
    if fault == "A transposed":
        A = A.T

    def lengths(columns, where):
        return abs(columns).max(axis=0) if fault in ("inf-norm", f"inf-norm in {where}") else abs(columns).sum(axis=0)

    def norm(matrix, where):
        return abs(matrix).sum(axis=int(fault in ("inf-norm", f"inf-norm in {where}"))).max()

    q, digits = len(U), B @ U.T
    h = lengths(digits, "h").max()
    kappa = (1 if fault == "kappa without 2" else 2) * norm(T, "kappa") * norm(T_inverse, "kappa") / (1 - gamma)
    if request["algorithm"] == 1:
        sides = [side for size in range(1, q) for side in combinations(range(1, q), size)]
        partitions = order([[[u for u in range(q) if u not in side], list(side)] for side in sides])
    else:
        partitions = [[[u] for u in range(q)]]
    if fault == "partition left out":
        partitions = partitions[:-1] or partitions

    tails, power, k = np.zeros((len(A), 1), dtype=int), np.eye(len(A), dtype=int), 0
    while tails.shape[1] <= 250:
        k, previous, power = k + 1, power, power @ A
        l = h * norm(previous if fault == "power k-1" else power, "l")
        # Scaled to integers, the exact sums subtract twenty times faster.
        sums = [digits[:, [u]] + tails for u in range(q)]
        scale = math.lcm(*(x.denominator for block in sums for x in block.flat)) if kind == "exact" else 1
        if kind == "exact":
            sums = [np.frompyfunc(int, 1, 1)(block * scale) for block in sums]
        apart = {
            frozenset((u, v)): lengths(sums[u][:, :, None] - sums[v][:, None, :], "d").min() / Fraction(scale)
            for u, v in combinations(range(q), 2)
        }
        for blocks in partitions:
            d = min(apart[frozenset((u, v))] for a, b in combinations(blocks, 2) for u in a for v in b)
            bound = kappa * l - (1e-12 if fault == "absolute slack" else 0)
            if (d > bound if fault == "strict" else d >= bound) and (d > 0 or fault == "zero accepted"):
                write = str if kind == "exact" else float
                values = {"d_k": d, "l_k": l, "kappa": kappa, "radius": d / (2 * norm(T, "radius"))}
                answer = {"id": request["id"], "k": k, **{key: write(value) for key, value in values.items()}}
                if request["algorithm"] == 1:
                    return {**answer, "blocks": blocks}
                classes = q
                while classes < request["z"] + (fault != "at least z"):
                    classes *= q
                return {**answer, "classes": classes}
        tails = np.hstack([tails + (power @ digits)[:, [u]] for u in range(q)])
    # Giving up must not count as a catch.
    return {"id": request["id"], "skip": "too deep"}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line), *sys.argv[1:])), flush=True)
