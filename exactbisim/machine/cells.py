"""The machine of a bisimulation claim, whose classes are unions of cells c(w) + S."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat

from exactbisim.certificate.types import Norm, QuadraticNorm
from exactbisim.machine.base import Machine
from exactbisim.machine.diameter import diameter_bound
from exactbisim.machine.membership import Membership
from exactbisim.model.exact import to_flint, to_fmpq
from exactbisim.model.numbers import Vector
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import absolute, part
from exactbisim.search.linalg.norms import Quadratic
from exactbisim.search.paper.transform import Transform


def search_norm(norm: Norm, A: fmpq_mat) -> Quadratic | Transform:
    """The norm of a certificate, as an object that measures vectors."""
    if isinstance(norm, QuadraticNorm):
        return Quadratic(to_flint(norm.P), to_fmpq(norm.gamma))
    real = to_flint(norm.T)
    imaginary = real * 0 if norm.T_imaginary is None else to_flint(norm.T_imaginary)
    found = Transform.of(real, imaginary, A)
    if found is None:
        raise ValueError("the checker accepts no singular T")
    return Transform(real, imaginary, found.inverse, to_fmpq(norm.gamma))


def norm_of(claim: dict[str, Any], A: fmpq_mat) -> Quadratic | Transform:
    from exactbisim.certificate.parse import _norm

    return search_norm(_norm(claim), A)


class CellMachine(Machine):
    """With η refinements, a class is η + 1 blocks, newest first, and its number has those as its digits."""

    def __init__(self, certificate: Any, claim: Any = None) -> None:
        if claim is None:  # a record
            from exactbisim.certificate.parse import parse

            certificate, claim = parse(certificate), parse(certificate).claim
        super().__init__(certificate)
        self._claim, self._eta = claim, claim.refinements
        self._blocks = [list(block) for block in claim.blocks]
        self._block_of = {word: index for index, block in enumerate(self._blocks) for word in block}
        self._leading: int = len(self._blocks) ** self._eta

    @cached_property
    def _dynamics(self) -> Dynamics:
        return Dynamics(self._certificate.cell_system)

    @cached_property
    def _norm(self) -> Quadratic | Transform:
        return search_norm(self._claim.norm, self._dynamics.A)

    @cached_property
    def _radius(self) -> fmpq:
        return to_fmpq(self._claim.radius)

    @cached_property
    def _membership(self) -> Membership:
        return Membership(self._dynamics, self._norm, self._claim.depth, self._radius)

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
        depth = self._claim.depth
        return diameter_bound(self._dynamics, self._norm, depth, self._radius, self._blocks, self._eta)
