"""Which classes hold a point. They may overlap, and A may not contract in the norm of T."""

from collections.abc import Iterator
from functools import cached_property

from flint import fmpq_mat

from exactbisim.budget import Budget
from exactbisim.crosscheck.classes import Classes
from exactbisim.errors import Undecided
from exactbisim.machine.membership import Membership, is_shorter
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_matrix
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.witness import Word

MAX_WORDS = 20_000


class Locator:
    """Its methods raise Undecided or OutOfTime rather than guess."""

    def __init__(self, classes: Classes, budget: Budget) -> None:
        self.classes, self.dynamics, self.budget = classes, classes.dynamics, budget

    @cached_property
    def _older(self) -> Membership:
        """x lies in a cell that starts with u when x − Bu lies in one of k − 1 letters of the system (A, AB)."""
        classes, system = self.classes, self.dynamics.enclosure
        older = Dynamics(Enclosure(system.A, to_matrix(self.dynamics.A * self.dynamics.B), system.U))
        return Membership(older, classes.norm, classes.k - 1, classes.radius)

    def _is_in_block(self, x: fmpq_mat, block: int) -> bool:
        classes = self.classes
        if classes.k > 1 and classes.norm.gamma < 1:
            rests = (x - classes.centre([u]) for u in classes.blocks[block])
            return any(self._older.word_of(rest, x * 0, self.budget) is not None for rest in rests)
        if self.dynamics.q**classes.k > MAX_WORDS:
            raise Undecided("A does not contract in the norm of T, and the cells are too many to try")
        for word in classes.words(block):
            self.budget.tick()
            if classes.is_in_cell(x, classes.centre(word)):
                return True
        return False

    def _undone(self, x: fmpq_mat, block: int) -> fmpq_mat:
        if self.classes.is_flattened:
            raise Undecided("A is singular, so an input cannot be undone")
        return (x - self.classes.centre(self.classes.blocks[block])) * self.dynamics.At.inv()

    def holds(self, x: fmpq_mat, number: int) -> bool:
        if self.classes.radius <= 0:
            return False
        *newest, block = self.classes.label(number)
        for index in newest:
            x = self._undone(x, index)
        return self._is_in_block(x, block)

    def _labels(self, x: fmpq_mat, eta: int, is_closed: bool) -> Iterator[Word]:
        norm = self.classes.norm
        if norm.gamma < 1 and not is_shorter(
            norm, x, norm.size(self.dynamics.digits) / (1 - norm.gamma) + self.classes.radius
        ):
            return  # it lies beyond every cell, however refined
        for block in range(len(self.classes.blocks)):
            self.budget.tick()
            # Closed classes lie in the block of their newest input, which spares trying every word.
            if (eta and not is_closed) or self._is_in_block(x, block):
                rests = self._labels(self._undone(x, block), eta - 1, is_closed) if eta else [()]
                yield from ((block, *older) for older in rests)

    def first(self, x: fmpq_mat, is_closed: bool) -> int | None:
        """A class that holds x, or None."""
        label = next(self._labels(x, self.classes.eta, is_closed), None) if self.classes.radius > 0 else None
        return None if label is None else self.classes.number(label)
