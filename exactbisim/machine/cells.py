"""The machine of a bisimulation claim, whose classes are unions of cells c(w) + S."""

from collections import deque
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import chain

from exactbisim.budget import Budget
from exactbisim.certificate.types import Bisimulation, Certificate
from exactbisim.errors import Undecided
from exactbisim.machine.backward import Family
from exactbisim.machine.base import Machine, Outside
from exactbisim.machine.diameter import diameters
from exactbisim.machine.entry import steps_to_enter
from exactbisim.machine.extent import Ends, Extents
from exactbisim.machine.membership import Straddles
from exactbisim.machine.region import PointBox, Region
from exactbisim.model.numbers import Vector, text
from exactbisim.rigorous.dynamics import Word, blocks_of_class, word_label

MAX_FAMILIES = 800  # parts of a box in which one point is located


class CellMachine(Machine):
    """With η refinements, a class is η + 1 blocks, newest first, and its number has those as its digits."""

    def __init__(self, certificate: Certificate, claim: Bisimulation) -> None:
        super().__init__(certificate)
        self._claim, self._blocks, self._eta = claim, claim.blocks, claim.refinements
        self._block_of = {word: index for index, block in enumerate(self._blocks) for word in block}
        self._leading: int = len(self._blocks) ** self._eta

    @cached_property
    def _region(self) -> Region:
        return Region(self._certificate, self._claim)

    @cached_property
    def _extents(self) -> Extents:
        return Extents(self._region)

    @cached_property
    def _family(self) -> Family:
        return Family.of(self._certificate)

    @property
    def class_count(self) -> int:
        return self._leading * len(self._blocks)

    def _digits(self, state: int) -> Word:
        return blocks_of_class(state, len(self._blocks), self._eta)

    def label(self, state: int) -> str:
        return word_label([self._blocks[digit] for digit in self._digits(self._state(state))])

    def _step(self, state: int, letter: int) -> int:
        if self._eta:
            return self._block_of[letter,] * self._leading + state // len(self._blocks)
        return self._block_of[letter, *self._blocks[state][0][:-1]]

    def _locate(self, point: Vector, budget: Budget) -> int | None:
        """Each system of a box refines the classes by its own maps, and the answer must be that of them all.

        Where the box as a whole leaves it open, it is cut into parts until they agree, or two of its systems differ.
        """
        answers: set[int | None] = set()
        due = deque([self._family if self._eta else None])
        for _ in range(MAX_FAMILIES):
            family, undone = due.popleft(), set[int]()
            try:
                answers.add(self._trace_back(point, family, undone, budget))
            except Straddles:
                assert family, "a single point straddles nothing"
                due += family.finer(undone)
                for single in chain([family.centre], family.corners() if family is self._family else ()):
                    with suppress(Straddles):
                        answers.add(self._trace_back(point, single, set(), budget))
                    if len(answers) > 1:
                        break
            if len(answers) > 1:
                one, other = sorted("no class" if state is None else f"class {text(state)}" for state in answers)[:2]
                raise Undecided(f"could not decide: some systems of the box put it in {one}, and others in {other}")
            if not due:
                return answers.pop()
        raise Undecided("could not decide: for some system of the box, it is at or near the edge of a class")

    def _trace_back(self, point: Vector, family: Family | None, undone: set[int], budget: Budget) -> int | None:
        """f_w(X_b) lies in the block of w's newest input, so find that block, undo the input, and go on.

        Only the last block settles the matter. Where an earlier one is left open, each is tried.
        """
        due = [(PointBox.at(point), 0, self._eta)]
        while due:
            box, state, left = due.pop()
            try:
                word = self._region.word_of(box, budget)
                blocks = [self._block_of[word[: self._claim.word_length]]] if word else []
            except Straddles:
                if not left:
                    raise
                blocks = list(range(len(self._blocks)))
            for block in blocks:
                if not (left and family):
                    return state * len(self._blocks) + block
                letter = self._blocks[block][0][0]  # the inputs of one block move the state alike
                undone.add(letter)
                due.append((family.undo(box, letter, budget), state * len(self._blocks) + block, left - 1))
        return None

    def _outside(self, point: Vector, budget: Budget) -> Outside:
        box = PointBox.at(point)
        if not self._region.is_in_ellipsoid(box):
            reason = "it lies outside the ellipsoid that bounds the classes"
        elif self._eta and self._region.word_of(box, budget):
            return Outside("it lies in an unrefined class, but refining has made the classes thinner", self._eta)
        elif self._claim.reduction:
            reason = "the classes lie close round the values that y = Cx settles on, and its y is too far from those"
        else:
            reason = "the classes lie close round the attractor, where states settle, and it is too far from that"
        steps = steps_to_enter(self._region, box, budget)
        return Outside(reason, None if steps is None else steps + self._eta)

    def _bounds(self, state: int, c: Vector) -> Ends:
        return self._extents.bounds(self._digits(state), c)

    @cached_property
    def diameter(self) -> Fraction | float:
        return diameters(self._certificate, self._claim)(self._eta)
