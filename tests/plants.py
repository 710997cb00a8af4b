"""Plants of any size, generated from their equations."""

import numpy as np

import exactbisim as eb


def tridiagonal(n, below, on, above):
    return np.diag([below] * (n - 1), -1) + np.diag([on] * n) + np.diag([above] * (n - 1), 1)


def laplacian(conductances):
    """A rod with insulated ends, or free masses joined by these springs."""
    A = np.diag(conductances, 1) + np.diag(conductances, -1)
    return A - np.diag(A.sum(axis=1))


def masses(stiffness, damping):
    """Unit masses: the positions, and then the speeds."""
    k = len(stiffness)
    return np.block([[np.zeros((k, k)), np.eye(k)], [stiffness, damping]])


def axes(n, *states):
    return np.eye(n, dtype=int)[:, list(states)]


def plant(A, B, dt=None, levels="0 1"):
    return eb.System(A, B, levels=levels, **({} if dt is None else {"time": "continuous", "dt": dt}))


def heat(n, dt, B=None):
    """ẋ_i = x_{i−1} − 2x_i + x_{i+1}, heated at one end."""
    return plant(tridiagonal(n, 1, -2, 1), axes(n, 0) if B is None else B, dt)


def chain(n, dt):
    """n/2 masses between two walls, each joined to the next by a spring and a damper, and the first one pushed."""
    springs = tridiagonal(n // 2, 1, -2, 1)
    return plant(masses(springs, springs / 4), axes(n, n // 2), dt)


def with_tolerance(A, percent):
    return [[f"{x} +/- {percent}%" if x else 0 for x in row] for row in A.tolist()]
