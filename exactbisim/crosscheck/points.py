"""Which classes hold a claimed point. They may overlap, and A may not contract in the norm of T."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from flint import fmpq_mat

from exactbisim.budget import Budget, OutOfTime
from exactbisim.crosscheck.classes import Classes
from exactbisim.crosscheck.items import Item
from exactbisim.crosscheck.values import OUT_OF_TIME, ExactValues
from exactbisim.errors import Undecided
from exactbisim.machine.base import Machine
from exactbisim.machine.membership import Membership
from exactbisim.machine.norms import is_shorter
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_flint, to_matrix
from exactbisim.readers.claim import Point
from exactbisim.rigorous.dynamics import Dynamics, Word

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


class PointItems:
    """A point is misplaced only by rounding if a radius within the tolerance puts it where the claim does."""

    def __init__(
        self, values: ExactValues, classes: Classes, machine: Machine | None, holds: bool, budget: Budget
    ) -> None:
        self.base, self.machine, self.holds, self.budget = values.claim.base, machine, holds, budget
        radii = (classes.radius * (1 + sign * values.tolerance) for sign in (0, -1, 1))
        self.exact, self.narrow, self.wide = (Locator(replace(classes, radius=radius), budget) for radius in radii)

    def _named(self, number: int | None) -> int | str:
        return "none" if number is None else number + self.base

    def _found(self, point: Point) -> int | None:
        if self.machine:
            try:
                return self.machine.locate(point.x, timeout=max(0.0, self.budget.remaining()))
            finally:
                self.budget.timed_out |= self.budget.remaining() < 0
        x = to_flint([point.x])
        if point.label is not None and self.exact.holds(x, point.label):
            return point.label
        return self.exact.first(x, self.holds)

    def _is_near(self, point: Point) -> bool:
        x = to_flint([point.x])
        if self.exact.classes.is_flattened:
            return False
        return self.narrow.first(x, self.holds) is None if point.label is None else self.wide.holds(x, point.label)

    def item(self, index: int, point: Point) -> Item:
        name = f"point {index + self.base}"
        item = Item("points", name, self._named(point.label), None)
        try:
            found = self._found(point)
            item = replace(item, exact=self._named(found))
            if found == point.label:
                return item
            exact, claimed = ("no class" if x is None else f"class {x + self.base}" for x in (found, point.label))
            item = replace(item, status="wrong", reason=f"{name} lies in {exact}, but is claimed to lie in {claimed}")
            if self._is_near(point):
                return replace(item, status="rounding", reason=f"{item.reason}; it is within rounding of the border")
        except (Undecided, OutOfTime) as error:
            if item.status != "wrong":
                return replace(item, status="undecided", reason=f"{name} was not located: {str(error) or OUT_OF_TIME}")
        return item
