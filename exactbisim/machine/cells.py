"""The machine of a bisimulation claim, whose classes are unions of cells c(w) + S."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat

from exactbisim.machine.base import Machine
from exactbisim.machine.diameter import diameter_bound
from exactbisim.machine.membership import Membership
from exactbisim.model.exact import to_flint, to_fmpq
from exactbisim.model.numbers import Vector, from_text, matrix_from_text
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import absolute, part
from exactbisim.search.linalg.norms import Quadratic
from exactbisim.search.paper.transform import Transform
from exactbisim.search.witness import Word


def norm_of(claim: dict[str, Any], A: fmpq_mat) -> Quadratic | Transform:
    """The norm of an accepted claim."""
    given, gamma = claim["norm"], to_fmpq(from_text(claim["contraction"]))
    if given["kind"] == "quadratic":
        return Quadratic(to_flint(matrix_from_text(given["P"])), gamma)
    real = to_flint(matrix_from_text(given["T"]))
    imaginary = to_flint(matrix_from_text(given["T_imaginary"])) if "T_imaginary" in given else real * 0
    found = Transform.of(real, imaginary, A)
    if found is None:
        raise ValueError("the checker accepts no singular T")
    return Transform(real, imaginary, found.inverse, gamma)


class CellMachine(Machine):
    """With η refinements, a class is η + 1 blocks, newest first, and its number has those as its digits."""

    def __init__(self, record: dict[str, Any]) -> None:
        super().__init__(record)
        claim = record["claim"]
        self._blocks: list[list[Word]] = [[tuple(word) for word in block] for block in claim["blocks"]]
        self._block_of = {word: index for index, block in enumerate(self._blocks) for word in block}
        self._eta: int = claim["refinements"]
        self._leading: int = len(self._blocks) ** self._eta

    @cached_property
    def _dynamics(self) -> Dynamics:
        return Dynamics(self._enclosure)

    @cached_property
    def _norm(self) -> Quadratic | Transform:
        return norm_of(self._record["claim"], self._dynamics.A)

    @cached_property
    def _radius(self) -> fmpq:
        return to_fmpq(from_text(self._record["claim"]["radius"]))

    @cached_property
    def _membership(self) -> Membership:
        return Membership(self._dynamics, self._norm, self._record["claim"]["depth"], self._radius)

    @property
    def class_count(self) -> int:
        return self._leading * len(self._blocks)

    def _digits(self, state: int) -> list[int]:
        digits = []
        for _ in range(self._eta + 1):
            state, digit = divmod(state, len(self._blocks))
            digits.append(digit)
        return digits[::-1]

    def label(self, state: int) -> str:
        """The inputs that lead into the class, by index, newest first; "|" separates alternatives."""
        names = []
        for block in (self._blocks[digit] for digit in self._digits(self._state(state))):
            name = "|".join(" ".join(f"u{letter}" for letter in word) for word in block[:6]) + "|…" * (len(block) > 6)
            names.append(f"({name})" if self._eta and len(block) > 1 else name)
        return " ".join(names)

    def _step(self, state: int, letter: int) -> int:
        if self._eta:
            return self._block_of[letter,] * self._leading + state // len(self._blocks)
        return self._block_of[letter, *self._blocks[state][0][:-1]]

    def _locate(self, point: Vector) -> int | None:
        """f_w(X_b) lies in the block of w's newest input, so find that block, undo the input, and go on."""
        x, state, level = to_flint([point]), 0, len(self._blocks[0][0])
        error = x * 0
        for undone in range(self._eta + 1):
            word = self._membership.word_of(x, error, self._budget)
            if word is None:
                return None
            state = state * len(self._blocks) + self._block_of[word[:level]]
            if undone < self._eta:
                x, error = self._undo(x, error, word[0])
        return state

    def _undo(self, x: fmpq_mat, error: fmpq_mat, letter: int) -> tuple[fmpq_mat, fmpq_mat]:
        """A⁻¹(x − Bu), and how far that can be off for the other systems of a box."""
        dynamics = self._dynamics
        inverse = dynamics.At.inv()
        y = (x - part(dynamics.digits, [letter], None)) * inverse
        if not dynamics.is_box:
            return y, error
        error = error + dynamics.error(part(dynamics.U, [letter], None), part(dynamics.U_radius, [letter], None))
        # |y' − y| ≤ (error + |y'|·radius)·|inverse|, solved for |y' − y|; the rule `refinement` makes that possible.
        spill = dynamics.A_radius.transpose() * absolute(inverse)
        return y, (error * absolute(inverse) + absolute(y) * spill) * (spill**0 - spill).inv()

    @cached_property
    def diameter(self) -> Fraction:
        """A bound on the 1-norm distance between two points of one class."""
        depth = self._record["claim"]["depth"]
        return diameter_bound(self._dynamics, self._norm, depth, self._radius, self._blocks, self._eta)
