"""Algorithm 1 of Fan and Tarraf as printed, in float64, with SciPy's k-d tree for the distances."""

from itertools import product

import numpy as np
from scipy.spatial import cKDTree


class TooManyPoints(Exception):
    pass


def algorithm_1(A, digits, T, gamma, most_points):
    """The first k at which some binary partition passes."""
    q, norm = len(digits), lambda M: np.linalg.norm(M, 1)
    h, kappa = np.abs(digits).sum(axis=1).max(), 2 * norm(T) * norm(np.linalg.inv(T)) / (1 - gamma)
    older, k = np.zeros((1, len(A))), 1
    while len(older) * q <= most_points:
        pieces = digits[:, None] + older @ A.T
        bar = kappa * h * norm(np.linalg.matrix_power(A, k))
        for sides in product((False, True), repeat=q - 1):
            second = np.array([False, *sides])
            if second.any():
                tree = cKDTree(pieces[~second].reshape(-1, len(A)))
                if tree.query(pieces[second].reshape(-1, len(A)), p=1)[0].min() >= bar:
                    return k
        older, k = pieces.reshape(-1, len(A)), k + 1
    raise TooManyPoints
