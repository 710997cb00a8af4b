"""The range of a term, and its slopes, as the unknowns behind its tolerances move in a box."""

import contextlib
import functools
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

from flint import ctx

from exactbisim.model.expressions import intervals
from exactbisim.model.expressions.intervals import ONE, UNIT, ZERO, Interval, Unsure, hull, point
from exactbisim.model.expressions.values import Term, Value

Box: TypeAlias = Mapping[Term, Interval]  # an unknown that is not listed ranges over [-1, 1]
Slopes: TypeAlias = dict[Term, Interval]
Tick: TypeAlias = Callable[[], None]

_READING_PRECISIONS = (256, 1024, 4096, 32768)


class Evaluation:
    """Ranges and slopes on one box at Arb's current precision. What a parameter shares is worked out once."""

    def __init__(self, box: Box, tick: Tick = lambda: None) -> None:
        self.box, self.tick = box, tick
        self._ranges: dict[Term, Interval] = dict(box)
        self._slopes: dict[Term, Slopes] = {}

    def range(self, value: Value) -> Interval:
        if not isinstance(value, Term):
            return Interval(value, value)
        if not (self.box and value.uncertain):
            if ctx.prec not in value.ranges:
                value.ranges[ctx.prec] = self._computed(value)
            return value.ranges[ctx.prec]
        if value not in self._ranges:
            self._ranges[value] = self._computed(value)
        return self._ranges[value]

    def _computed(self, term: Term) -> Interval:
        self.tick()
        args = []
        for arg in term.args:  # a comprehension would double the depth of the stack
            args.append(self.range(arg))
        if term.op in ("noise", "pi"):
            return UNIT if term.op == "noise" else intervals.pi()
        if term.op in ("sum", "product"):
            return functools.reduce(operator.add if term.op == "sum" else operator.mul, args)
        if term.op == "inverse":
            return intervals.inverse(args[0])
        if term.op == "power":
            return intervals.power(args[0], int(args[1].low))
        return intervals.root(*args) if term.op == "root" else intervals.function(term.op, args[0])

    def slopes(self, value: Value) -> Slopes:
        """The range of each partial derivative. Raises `Unsure` where one is unbounded, as for √x at 0."""
        if not isinstance(value, Term) or not value.uncertain:
            return {}
        if value.op == "noise":
            return {value: ONE}
        if value not in self._slopes:
            total: Slopes = {}
            for index, arg in enumerate(value.args):
                self.tick()
                if inner := self.slopes(arg):
                    outer = self._partial(value, index)
                    for unknown, slope in inner.items():
                        total[unknown] = total.get(unknown, ZERO) + outer * slope
            self._slopes[value] = total
        return self._slopes[value]

    def _partial(self, term: Term, index: int) -> Interval:
        if term.op == "sum":
            return ONE
        args, value = [self.range(arg) for arg in term.args], self.range(term)
        if term.op == "product":
            return functools.reduce(operator.mul, args[:index] + args[index + 1 :])
        if term.op == "power":
            exponent = int(args[1].low)
            return args[1] * intervals.power(args[0], exponent - 1) if exponent > 1 else ONE
        if term.op == "root" and index == 0:
            return args[1] * intervals.root(args[0], args[1] + -ONE)
        if term.op == "root":
            return value * intervals.function("log", args[0])
        return intervals.derivative(term.op, args[0], value)


def unknowns(values: Iterable[Value]) -> tuple[list[Term], bool]:
    """The unknowns in a fixed order, and whether any occurs twice."""
    seen: dict[Term, None] = {}
    stack, repeated = list(values)[::-1], False
    while stack:
        value = stack.pop()
        if isinstance(value, Term) and value.uncertain:
            repeated |= value in seen
            stack += () if value in seen else value.args[::-1]
            seen[value] = None
    return [term for term in seen if term.op == "noise"], repeated


def tight_range(value: Value, splits: int, tick: Tick) -> Interval:
    """The range over all tolerances. Plain interval arithmetic is already sharp where no unknown occurs twice."""
    plain = Evaluation({}, tick).range(value)
    free, repeated = unknowns([value])
    if not repeated:
        return plain
    box = dict.fromkeys(free, UNIT)
    low, high = (_around_extreme(value, box, upper, splits, tick) for upper in (False, True))
    return plain & Interval(low.low, high.high, low.exact and high.exact)


def _around_extreme(value: Value, box: Box, upper: bool, splits: int, tick: Tick) -> Interval:
    """An interval that holds the greatest value on the box if `upper`, else the least."""
    evaluation = Evaluation(box, tick)
    enclosure = evaluation.range(value)
    free = [unknown for unknown, side in box.items() if side.radius]
    try:
        slopes = evaluation.slopes(value) if free else {}
    except Unsure:
        slopes = {}
    # Along an unknown in which the value is monotone, the extreme lies on a face.
    faces = {
        unknown: point(box[unknown].high if (slopes[unknown].low >= 0) == upper else box[unknown].low)
        for unknown in free
        if slopes and not slopes[unknown].low < 0 < slopes[unknown].high
    }
    if faces:
        free = [unknown for unknown in free if unknown not in faces]
        box = {**box, **faces}
        enclosure = Evaluation(box, tick).range(value)
    if free and splits:
        widest = max(free, key=lambda unknown: box[unknown].radius)
        halves = box[widest].halves()
        return hull(_around_extreme(value, {**box, widest: half}, upper, splits - 1, tick) for half in halves)
    if free and slopes:  # the mean value theorem
        around = Evaluation({unknown: point(side.centre) for unknown, side in box.items()}, tick).range(value)
        for unknown in free:
            around += slopes[unknown] * UNIT * point(box[unknown].radius)
        enclosure &= around
    return enclosure


def first_range(value: Value, least: int = 0) -> Interval:
    """The range at the lowest precision at which every operation is seen to be defined."""
    if not isinstance(value, Term):
        return point(value)
    # Cancellation that the middle precisions cannot resolve takes long numbers.
    precisions = _READING_PRECISIONS if value.bits > 500 else _READING_PRECISIONS[:-1]
    for precision in precisions[:-1]:
        if precision >= least:
            with contextlib.suppress(Unsure), ctx.workprec(precision):
                return Evaluation({}).range(value)
    with ctx.workprec(precisions[-1]):
        return Evaluation({}).range(value)
