"""Where a picture lies: the plane that is drawn, and axes that floats can hold at any size and distance."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations, product

from exactbisim.certificate.types import Bisimulation, Certificate, Connectedness, Polyhedra, Reduction
from exactbisim.errors import InputError
from exactbisim.model.entries import exact_matrix, exact_vector
from exactbisim.model.exact import identity, to_flint, to_matrix
from exactbisim.model.numbers import Matrix, Vector, approximate, exponent, round_down

MAX_OFFSET_DIGITS = 9
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Plane:
    """The picture shows `rows`·x. With one row it is a line. `words` say so, unless it is simply the state.

    With `is_reduced`, x is the state of a reduced model. `names` are symbols in TeX, and `labels` the user's text.
    """

    rows: Matrix
    names: tuple[str, ...]
    words: str | None
    is_lossy: bool
    is_reduced: bool = False
    labels: tuple[str | None, str | None] = (None, None)

    @property
    def is_line(self) -> bool:
        return len(self.rows) == 1


def plane_of(certificate: Certificate, states: object, projection: object) -> Plane:
    n, claim = len(certificate.plant.A), certificate.claim
    if states is not None and projection is not None:
        raise InputError("states and projection both say what to draw: give only one")
    is_gap = isinstance(projection, str) and projection == "gap"
    if isinstance(claim, Bisimulation) and claim.reduction:
        if is_gap or (states is None and projection is None):
            return _reduced(claim, claim.reduction, is_gap)
        if not claim.reduction.ellipsoid:
            raise InputError(
                f"{'projection' if states is None else 'states'}: the classes are unbounded, and there may be no "
                "attractor. Without this option they are drawn in the coordinates y = Cx that define them"
            )
    if is_gap:
        if isinstance(claim, Connectedness):
            raise InputError("projection: 'gap' needs a certificate with classes")
        return _oblique(n, _across_gaps(claim, n), "directions C that separate classes in the proof")
    if projection is not None:
        return _oblique(n, exact_matrix(projection, "projection"))
    chosen = range(1, min(n, 2) + 1) if states is None else exact_vector(states, "states")
    if len(set(chosen)) != len(chosen) or len(chosen) > 2 or any(j not in range(1, n + 1) for j in chosen):
        raise InputError(f"states: expected one or two different numbers from 1 to {n}, such as 1,{n}")
    rows = tuple(tuple(Fraction(i == j) for i in range(1, n + 1)) for j in chosen)
    loss = f"Projection of {n} states onto {' and '.join(f'x{j}' for j in chosen)}" if len(rows) < n else None
    return Plane(rows, tuple(f"x_{{{j}}}" for j in chosen), loss, loss is not None)


def _is_parallel(first: Vector, second: Vector) -> bool:
    pivot = next((j for j, x in enumerate(first) if x), None)
    return pivot is None or all(x * second[pivot] == y * first[pivot] for x, y in zip(first, second))


def _formula(rows: Matrix, unnamed: str) -> str:
    sign = "=" if all(x == round_down(x, 3) for row in rows for x in row) else "≈"
    written = "[" + "; ".join(" ".join(approximate(x, 3) for x in row) for row in rows) + "]"
    return f"y {sign} {written} x" if len(written) <= 60 else f"y = Cx for {unnamed}"


def _names(rows: Matrix) -> tuple[str, ...]:
    return ("y_1", "y_2") if len(rows) == 2 else ("y",)


def _oblique(n: int, rows: Matrix, unnamed: str = "the given C") -> Plane:
    if len(rows) > 2 or len(rows[0]) != n:
        raise InputError(f"projection: expected 'gap', or a matrix with one or two rows and {n} columns")
    if not any(rows[0]) or any(_is_parallel(rows[0], row) for row in rows[1:]):
        raise InputError("projection: its rows must be linearly independent")
    words = f"{'Projection' if len(rows) < n else 'Coordinates'} {_formula(rows, unnamed)}"
    return Plane(rows, _names(rows), words, len(rows) < n)


def _parting_directions(claim: Bisimulation | Polyhedra) -> Iterator[Vector]:
    """One for each use in the proof."""
    if isinstance(claim, Bisimulation):
        entries = (entry for listed in (claim.trees.pairs, *claim.trees.branches) for entry in listed if entry >= 0)
        return (tuple(map(Fraction, claim.trees.cuts[entry].direction)) for entry in entries)
    pairs = (p + q for both in combinations(claim.classes, 2) for p, q in product(*both))
    return (a for rows, terms in zip(pairs, claim.proof.disjoint) if any(a := rows[terms[0][0]].a))


def _across_gaps(claim: Bisimulation | Polyhedra, n: int) -> Matrix:
    """Along the two directions that the proof uses most to keep classes apart. A state serves if there is one only."""
    rows: list[Vector] = []
    cuts = (direction for direction, _ in Counter(_parting_directions(claim)).most_common())
    for cut in chain(cuts, (tuple(Fraction(i == j) for i in range(n)) for j in range(n))):
        largest = max(cut, key=abs)
        if not rows or not _is_parallel(rows[0], cut):
            rows.append(tuple(x / largest for x in cut))
        if len(rows) == 2:
            break
    return tuple(rows)


def _reduced(claim: Bisimulation, reduction: Reduction, is_gap: bool) -> Plane:
    """The coordinates in which the classes of a reduced model are defined; or of more than two, those of the gaps."""
    size, n = len(reduction.C), len(reduction.C[0])
    rows = _across_gaps(claim, size) if is_gap or size > 2 else to_matrix(identity(size))
    seen = to_matrix(to_flint(rows) * to_flint(reduction.C))
    states = [row.index(1) + 1 for row in seen if 1 in row and sum(map(bool, row)) == 1]
    if len(states) == size:
        others = "an invariant ellipsoid bounds the classes" if reduction.ellipsoid else "the classes are unbounded"
        words = f"Along the other states, {others}" if size < n else None
        return Plane(rows, tuple(f"x_{{{j}}}" for j in states), words, False, is_reduced=True)
    formula = _formula(seen, f"{'rows' if size > 1 else 'a row'} C from the reduced model")
    if size > 2:
        words = f"Projection of the {n} states, {formula}"
    else:
        within = " of an invariant ellipsoid" * bool(reduction.ellipsoid)
        words = f"A class holds the states{within} whose y lies in its set, where {formula}"
    return Plane(rows, _names(rows), words, size > 2, is_reduced=True)


@dataclass(frozen=True)
class AxisScale:
    """One axis, from `low` to `high`. The value x is drawn at (x − offset)/10^power."""

    low: Fraction
    high: Fraction
    offset: Fraction
    power: int

    @staticmethod
    def of(low: Fraction, high: Fraction) -> "AxisScale":
        size, middle = exponent(high - low), (low + high) / 2
        unit = Fraction(10) ** size
        if abs(middle) < 300 * (high - low):
            return AxisScale(low, high, Fraction(0), 0 if -2 <= size <= 3 else size)
        return AxisScale(low, high, round(middle / unit) * unit, 0 if -2 <= size <= 3 else size)

    def length(self, value: Fraction) -> float:
        return float(value / Fraction(10) ** self.power)

    def at(self, value: Fraction) -> float:
        return self.length(value - self.offset)

    @property
    def limits(self) -> tuple[float, float]:
        return self.at(self.low), self.at(self.high)

    def label(self, name: str) -> str:
        """In Matplotlib's TeX."""
        if self.offset:
            digits = exponent(self.offset) - exponent(self.high - self.low) + 1
            written = approximate(abs(self.offset), min(digits, 40))
            mantissa, _, power = written.partition("e")
            if (
                len(mantissa.replace(".", "").lstrip("0")) > MAX_OFFSET_DIGITS or digits > 40
            ):  # the offset has more digits than an axis has room for
                mantissa = mantissa[: 4 if power else 8] + r"\ldots"
            name += ("-" if self.offset > 0 else "+") + mantissa + (rf"\cdot 10^{{{power}}}" if power else "")
            name = f"({name})" if self.power else name
        return rf"${name}\,/\,10^{{{self.power}}}$" if self.power else f"${name}$"

    def plain_label(self, words: str) -> str:
        """The same for a user's words, which must not pass through TeX."""
        before, after = self.label("@").strip("$").split("@")
        after = re.sub(r"\^\{(-?\d+)\}", lambda power: power[1].translate(RAISED), after)
        for tex, sign in ((r"\,", " "), (r"\ldots", "…"), (r"\cdot ", "·"), ("-", " − "), ("+", " + ")):
            after = after.replace(tex, sign)
        return before + words + after


def scales_around(lows: Sequence[Fraction], highs: Sequence[Fraction], margin: Fraction) -> tuple[AxisScale, ...]:
    """Axes with a margin on each side. One along which nothing varies borrows its size."""
    widest = max(high - low for low, high in zip(lows, highs))
    pads = [(high - low) * margin or max(widest, abs(low)) / 2 or Fraction(1) for low, high in zip(lows, highs)]
    return tuple(AxisScale.of(low - pad, high + pad) for low, high, pad in zip(lows, highs, pads))


def squared(plane: Plane, scales: Sequence[AxisScale]) -> tuple[AxisScale, ...]:
    """Lengthen the shorter axis, if a little of that lets the picture be true to scale."""
    width, height = (scale.high - scale.low for scale in scales)
    if plane.is_line or not Fraction(1, 3) <= height / width <= Fraction(5, 2):
        return tuple(scales)
    pads = max(height - width, Fraction(0)) / 2, max(width * Fraction(7, 10) - height, Fraction(0)) / 2
    return tuple(AxisScale.of(scale.low - pad, scale.high + pad) for scale, pad in zip(scales, pads))
