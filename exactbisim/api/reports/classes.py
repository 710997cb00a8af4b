"""The lines of a report that describe the classes."""

from collections.abc import Iterator
from fractions import Fraction

from exactbisim.api.outcome import Classes
from exactbisim.api.reports.wording import decimal, listed, number, unbroken
from exactbisim.certificate.parse import parse
from exactbisim.certificate.record import Record
from exactbisim.machine.base import Machine
from exactbisim.machine.build import machine_of
from exactbisim.model.entries import counted
from exactbisim.model.exact import identity, to_matrix
from exactbisim.model.numbers import Vector, approximate, exponent, round_down, round_up
from exactbisim.model.polyhedra import Polyhedron

MAX_ENTRIES = 12  # of C
MAX_CLASSES, MAX_STATES = 8, 4  # for their ranges to be listed
MAX_ROWS = 64  # of all polytopes together
TINY = Fraction(1, 1000)  # a margin, beside the diameter


def class_lines(classes: Classes, record: Record) -> Iterator[tuple[str, str]]:
    """Labels, each with its words."""
    blocks = classes.blocks
    if len(blocks[0][0]) == 1:
        names = [unbroken("{" + listed([f"u{u}" for (u,) in block], ", ") + "}") for block in blocks]
        finest = f", {'proved' if classes.is_finest else 'not proved'} to be the finest possible"
        yield "blocks", listed(names) + (finest if classes.is_finest or max(map(len, blocks)) > 1 else "")
    else:
        yield "blocks", f"{len(blocks)}, of words of {len(blocks[0][0])} inputs"
    if C := classes.C:
        entries = "; ".join(" ".join(map(number, row)) for row in C) if len(C) * len(C[0]) <= MAX_ENTRIES else ""
        which = f"with C = [{entries}]" if entries else f"which has {counted(len(C), 'coordinate')}"
        yield "model", f"the classes are read from y = Cx, {which}"
    if classes.radius is not None:
        refined = f", refined {counted(classes.refinements, 'time')}" if classes.refinements else ""
        yield "cells", f"depth {classes.depth}, radius {number(classes.radius)}{refined}"
    if classes.polytopes:
        yield from _polytopes(classes)
    certificate = parse(record) if classes.count <= MAX_CLASSES else None
    if certificate and (n := len(certificate.plant.A)) <= MAX_STATES and (machine := machine_of(certificate)):
        for state in range(classes.count):
            yield "" if state else "ranges", f"class {state} ({machine.label(state)}): {_ranges(machine, state, n)}"
    if classes.diameter is None:
        yield "diameter", "infinite, since the classes leave the rest of the state free"
    else:
        yield "diameter", f"at most {approximate(classes.diameter)} for each class, in the 1-norm"
    if classes.margin:
        words = f"a settled state is located if it is measured to within {approximate(classes.margin)}, in the 1-norm"
        if classes.refinements and classes.diameter and classes.margin < TINY * classes.diameter:
            words += ". Refining has made that tiny; fewer classes, or convex ones, leave more room"
        yield "margin", words


def _ranges(machine: Machine, state: int, n: int) -> str:
    ranges = []
    for i, axis in enumerate(to_matrix(identity(n))):
        low, high = machine.bounds(state, axis)
        if isinstance(low, Fraction) and isinstance(high, Fraction):
            digits = min(12, 3 + max(0, exponent(max(-low, high)) - exponent(high - low)))
            ends = (approximate(end, digits) for end in (round_down(low, digits), round_up(high, digits)))
            ranges.append(unbroken("{} from {} to {}".format(_state(i, n), *ends)))
        else:
            ranges.append(unbroken(f"{_state(i, n)} free"))
    return ", ".join(ranges)


def _polytopes(classes: Classes) -> Iterator[tuple[str, str]]:
    members = [member for union in classes.polytopes for member in union]
    if (rows := sum(map(len, members))) > MAX_ROWS:
        yield "classes", f"{len(members)} polytopes with {rows} inequalities in all, which the certificate lists"
        return
    for state, union in enumerate(classes.polytopes):
        for index, member in enumerate(union):
            yield "  or" if index else f"class {state}", ",  ".join(map(unbroken, _inequalities(member)))


def _inequalities(member: Polyhedron) -> Iterator[str]:
    """All are strict. Two that bound the same sum are written as one."""
    ends: dict[Vector, list[str]] = {}
    for g in sorted(member, key=lambda g: -g.b):  # of two in one direction, the tighter comes last
        if next(filter(None, g.a)) > 0:
            ends.setdefault(g.a, ["", ""])[1] = f" < {_exactly(g.b)}"
        else:
            ends.setdefault(g.negated().a, ["", ""])[0] = f"{_exactly(-g.b)} < "
    for a, (low, high) in sorted(ends.items(), key=lambda item: [(not x, x) for x in item[0]]):
        terms = [(" - " if x < 0 else " + ", abs(x), _state(i, len(a))) for i, x in enumerate(a) if x]
        total = "".join(sign + (name if size == 1 else f"{_exactly(size)}*{name}") for sign, size, name in terms)
        yield low + total[3:] + high


def _exactly(value: Fraction) -> str:
    return approximate(value, 15) if round_down(value, 15) == value else decimal(value)


def _state(index: int, n: int) -> str:
    return f"x{index + 1}" if n > 1 else "x"
