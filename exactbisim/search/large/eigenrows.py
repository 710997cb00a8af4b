"""Left eigenvectors to any number of digits, as the real rows C of a reduced model.

Newton's method does it. Each step takes the residual CA − ΛC at full precision, and finds a correction in floats, from
one factorisation for each mode.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, ctx

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.rigorous.large.matrix import StateMatrix, midpoints_of
from exactbisim.search.large.modes import Mode

FLOAT_BITS = 46  # what LAPACK's eigenvectors are good for


class _Eigenpair:
    """One real row, or the real and imaginary parts of a complex one, with the block Λ that goes with them."""

    def __init__(self, mode: Mode) -> None:
        # This phase makes the two parts orthogonal, so that neither hides in the other.
        self.mode, self.row = mode, mode.row * np.exp(-0.5j * np.angle(mode.row @ mode.row))
        self.C, self.block = self._parts(self.row), self._block(mode.value)
        self._factors: tuple[Array, Array] | None = None

    def _parts(self, row: Array) -> arb_mat:
        return arb_mat([row.real.tolist(), row.imag.tolist()][: self.mode.dimension])

    def _block(self, z: complex) -> arb_mat:
        return arb_mat([[z.real, -z.imag], [z.imag, z.real]] if self.mode.dimension == 2 else [[z.real]])

    def correction(self, A: Array, residual: Array) -> tuple[arb_mat, arb_mat]:
        """Solves δw·(A − λ) − δλ·w = −residual, with δw orthogonal to w."""
        from scipy.linalg.lapack import zgetrf, zgetrs

        if self._factors is None:
            # A shift a little off λ keeps the equations regular where λ is a multiple eigenvalue.
            shift = self.mode.value + 1e-12 * abs(A).max()
            bordered = np.block([[A.T - shift * np.eye(len(A)), -self.row[:, None]], [self.row.conj(), np.zeros(1)]])
            self._factors = zgetrf(bordered)[:2]
        right = np.append(-np.array([1, 1j][: len(residual)]) @ residual, 0)
        change = np.nan_to_num(zgetrs(*self._factors, right)[0])
        return self._parts(change[:-1]), self._block(complex(change[-1]))


def _residuals(pairs: Sequence[_Eigenpair], A: arb_mat, scale: arb) -> list[Array]:
    """All in one product, since Arb spends most of a thin one on reading A."""
    C = arb_mat([row for pair in pairs for row in pair.C.tolist()])
    modal = arb_mat([row for pair in pairs for row in (pair.block * pair.C).tolist()])
    ends = np.cumsum([pair.mode.dimension for pair in pairs])
    return np.split(midpoints_of((C * A - modal) * scale), ends[:-1])


def eigenrows(A: StateMatrix, modes: Sequence[Mode], bits: int, budget: Budget) -> arb_mat:
    """Rows of about unit length, good to `bits`, or as good as they get: a defective mode cannot be improved."""
    pairs = [_Eigenpair(mode) for mode in modes]
    size, known = abs(A.floats).max() or 1.0, FLOAT_BITS
    best = {pair: (np.inf, pair.C) for pair in pairs}
    active, middle = (pairs, A.balls().mid()) if bits > FLOAT_BITS else ([], None)
    while active:
        budget.tick()
        scale, improving = arb(2) ** known, []
        for pair, residual in zip(active, _residuals(active, middle, scale)):
            budget.tick()
            error = np.log2(abs(residual).max() / size) - known
            if not error < best[pair][0] - 2:
                continue
            best[pair] = error, pair.C
            if error > -bits:
                rows, block = pair.correction(A.floats, residual)
                pair.C, pair.block = (pair.C + rows / scale).mid(), (pair.block + block / scale).mid()
                improving.append(pair)
        active, known = improving, min(known + 30, ctx.prec)
    return arb_mat([row for pair in pairs for row in best[pair][1].tolist()])
