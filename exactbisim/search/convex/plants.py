"""A set of plants in floats: the corners of its parts, each with a radius."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactbisim.model.enclosure.box import Enclosure, Part, as_one_part
from exactbisim.rigorous.algebra import Array


@dataclass(frozen=True)
class Plants:
    """The first axis of `M` = [A B] and of its radius `R` runs over the corners."""

    M: Array
    R: Array
    U: Array
    U_radius: Array

    @staticmethod
    def of(box: Enclosure, parts: Sequence[Part]) -> "Plants":
        parts = parts or [as_one_part(box)]
        M = np.array([corner for part in parts for corner in part.corners], float)
        R = np.repeat(np.array([part.radius for part in parts], float), [len(part.corners) for part in parts], axis=0)
        U = np.array(box.U, float)
        return Plants(M, R, U, np.array(box.radius.U, float) if box.radius else 0 * U)

    @property
    def n(self) -> int:
        return int(self.M.shape[1])

    @property
    def q(self) -> int:
        return len(self.U)

    @cached_property
    def A(self) -> Array:
        return np.ascontiguousarray(self.M[:, :, : self.n])

    @cached_property
    def B(self) -> Array:
        return np.ascontiguousarray(self.M[:, :, self.n :])

    def pushes(self, rows: Array) -> Array:
        """By input, corner and row g: the most that the input adds to g·x."""
        gains, errors = rows @ self.B, abs(rows) @ self.R[:, :, self.n :]
        total = gains @ self.U.T + abs(gains) @ self.U_radius.T + errors @ (abs(self.U) + self.U_radius).T
        return np.asarray(total.transpose(2, 0, 1))
