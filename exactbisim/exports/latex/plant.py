"""The plant as its user gave it, which opens the proposition; and the rational numbers that enclose it in the proof."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from exactbisim.certificate.types import Bisimulation, Certificate, Connectedness
from exactbisim.exports.latex.expressions import Typesetter
from exactbisim.exports.latex.markup import (
    counted,
    escaped,
    fits,
    grid,
    line,
    listed,
    matrix,
    middle,
    place,
    point,
    side_by_side,
    too_large,
)
from exactbisim.exports.latex.numbers import bound, equals, exact, given, is_short
from exactbisim.model.enclosure.box import Algebraic, Enclosure
from exactbisim.model.numbers import Matrix
from exactbisim.model.system import System

SHOWN_INPUTS = 16
MAX_PARAMETERS = 40
MAX_EXPRESSION = 120  # characters
AC, BC = r"A_{\mathrm{c}}", r"B_{\mathrm{c}}"
Rows = Sequence[Sequence[Fraction | str]]


def typesetter_for(system: System) -> Typesetter:
    return Typesetter([*system.parameters, *(["dt"] if system.dt is not None else [])], system.time == "continuous")


def typesetter_of(certificate: Certificate) -> Typesetter:
    return Typesetter((), sampled=False) if certificate.source is None else typesetter_for(certificate.system)


def _is_legible(rows: Rows) -> bool:
    return all(len(entry) <= MAX_EXPRESSION for row in rows for entry in row if isinstance(entry, str))


def _set(rows: Rows, typeset: Typesetter) -> tuple[str, list[list[str]]]:
    """The relation = or ≈, and the entries to follow it."""
    pairs = [[equals(x).split(" ", 1) if isinstance(x, Fraction) else ["=", typeset(x)] for x in row] for row in rows]
    relation = "=" if all(sign == "=" for row in pairs for sign, _ in row) else r"\approx"
    return relation, [[entry for _, entry in row] for row in pairs]


def _numbers(rows: Rows) -> Matrix | None:
    numbers = tuple(tuple(x for x in row if isinstance(x, Fraction)) for row in rows)
    return numbers if sum(map(len, numbers)) == sum(map(len, rows)) else None


def _matrix(symbol: str, rows: Rows, key: str, typeset: Typesetter) -> str:
    if numbers := _numbers(rows):
        return matrix(symbol, numbers, key)
    if not fits(rows) or not _is_legible(rows):
        return too_large(symbol, rows, key)
    relation, entries = _set(rows, typeset)
    return rf"\ebfit{{${symbol} {relation} {grid(entries)}$}}"


def _levels(rows: Rows) -> str | None:
    """The inputs as a product of sets, if they are all combinations of some levels that are few or evenly spaced."""
    numbers = _numbers(rows) or ()
    channels = [sorted(set(channel)) for channel in zip(*numbers)]
    if not 0 < len(channels) <= 8 or not math.prod(map(len, channels)) == len(set(numbers)) == len(rows):
        return None
    sets = []
    for levels in channels:
        relation, shown = given(levels)
        if relation != "=" or (len(levels) > 8 and len({b - a for a, b in pairwise(levels)}) > 1):
            return None
        sets.append(rf"\{{{listed(shown, 8 if len(levels) <= 8 else 4)}\}}")
    return f"{sets[0]}^{{{len(sets)}}}" if len(set(sets)) == 1 < len(sets) else r" \times ".join(sets)


def _inputs(letter: str, rows: Rows, key: str, typeset: Typesetter | None = None) -> list[str]:
    if len(rows) > SHOWN_INPUTS or len(rows[0]) > 8 or not _is_legible(rows):
        within = rf" \in {levels}" if (levels := _levels(rows)) else ""
        return [f"${letter}_j{within}$, the rows of {place(key)}"]
    shown = []
    for j, row in enumerate(rows):
        if numbers := _numbers([row]):
            shown.append(f"${letter}_{{{j}}} {point(numbers[0])}$")
        elif typeset:
            relation, (entries,) = _set([row], typeset)
            value = entries[0] if len(row) == 1 else rf"\left({', '.join(entries)}\right)"
            shown.append(rf"\ebfit{{${letter}_{{{j}}} {relation} {value}$}}")
    return shown


def _value(symbol: str, entry: Fraction | str, typeset: Typesetter) -> str:
    if not _is_legible([[entry]]):
        return f"${symbol}$ as in {place('system.source')}"
    relation, ((value,),) = _set([[entry]], typeset)
    if isinstance(entry, Fraction) and is_short(entry):
        value = exact(entry, decimal=True)
    return rf"\ebfit{{${symbol} {relation} {value}$}}"


def _radii(box: Enclosure, symbols: Sequence[str], key: str) -> str:
    """Radii that come from rounding are long and tiny, and one bound on them says more than their digits."""
    shown = []
    for symbol, rows in zip(symbols, (box.radius.A, box.radius.B, box.radius.U) if box.radius else ()):
        entries = [x for row in rows for x in row]
        if any(entries) and fits(rows) and all(map(is_short, entries)):
            shown.append(matrix(rf"\operatorname{{rad}} {symbol}", rows, key))
        elif any(entries):
            shown.append(rf"$\operatorname{{rad}} {symbol} \le {bound(max(entries), up=True)}$")
    return side_by_side(shown or ["all $0$"], ".")


def _opening(name: str, stated: System | Enclosure, sampled: bool) -> str:
    n, title = len(stated.A), f" ``{escaped(name)}''," if name else ""
    space = rf"\mathbb{{R}}^{{{n}}}" if n > 1 else r"\mathbb{R}"
    law = rf"plant{title} $\dot x = {AC}x + {BC}u$" if sampled else f"system{title} $x^+ = Ax + Bu$"
    return rf"Consider the {law} with $x \in {space}$ and"


def _matrices(stated: System | Enclosure, sampled: bool, key: str, typeset: Typesetter) -> list[str]:
    (A, B), q = (AC, BC) if sampled else "AB", len(stated.U)
    return [
        side_by_side([_matrix(A, stated.A, f"{key}.A", typeset), _matrix(B, stated.B, f"{key}.B", typeset)], "."),
        f"The input $u$ takes {'one of the ' if q > 1 else ''}{counted(q, 'value')}",
        side_by_side(_inputs("u", stated.U, f"{key}.U" if isinstance(stated, System) else "system.U", typeset), "."),
    ]


def _hold(time: str) -> list[str]:
    return [
        f"The input is held for the sampling time {time}, so the samples follow",
        rf"$x^+ = Ax + Bu$ with $A = \exp(h{AC})$ and $B = \int_0^h \exp(t{AC})\,\mathrm{{d}}t\; {BC}$.",
    ]


def as_written(system: System, typeset: Typesetter, ranges: Mapping[str, str]) -> list[str]:
    """The sentences before a claim. `ranges` has what to say of some parameters, in place of their values."""
    sampled = system.time == "continuous"
    lines = [_opening(system.name or "", system, sampled), *_matrices(system, sampled, "system.source", typeset)]
    lines += _parameters(system, typeset, ranges)
    if sampled:
        lines += _hold(ranges.get("dt") or _value("h", system.parameters.get("dt", system.dt or ""), typeset))
    return lines


def proposition(certificate: Certificate, typeset: Typesetter) -> list[str]:
    """A certificate with no source has only its own numbers to give."""
    if certificate.source is not None:
        return as_written(certificate.system, typeset, {})
    plant, continuous = certificate.plant, certificate.continuous
    lines, key = [_opening(certificate.name, plant, bool(continuous))], "system.continuous" if continuous else "system"
    if certificate.algebraic:
        return [*lines, f"the $A$, $B$ and {counted(len(plant.U), 'input')} $u_j$ of {place('system.algebraic')}."]
    lines += _matrices(plant, bool(continuous), key, typeset)
    if plant.radius:
        symbols = (AC, BC, "u") if continuous else "ABu"
        lines += ["Each entry may have any value around these, within the radii", _radii(plant, symbols, key)]
    if certificate.parts:
        lines.append(f"Only the plants that lie in one of {place('system.parts')} are meant.")
    if continuous:
        spread = f" (to within ${bound(continuous.dt_radius, up=False)}$)" if continuous.dt_radius else ""
        lines += _hold(_value("h", continuous.dt, typeset) + spread)
    return lines


def _parameters(system: System, typeset: Typesetter, ranges: Mapping[str, str]) -> list[str]:
    values = ({} if system.dt is None else {"dt": system.dt}) | dict(system.parameters)
    entries = [
        *(values[name] for name in values.keys() - ranges.keys()),
        *(entry for row in (*system.A, *system.B, *system.U) for entry in row),
    ]
    if system.time == "continuous":
        del values["dt"]
    lines = []
    if len(values) > MAX_PARAMETERS:
        lines.append(f"The {len(values):,} parameters are in {place('system.source.parameters')}.")
    elif values:
        shown = (ranges.get(name) or _value(typeset.symbol(name), value, typeset) for name, value in values.items())
        lines += ["The parameters are" if len(values) > 1 else "The parameter is", side_by_side(shown, ".")]
    if any("+/-" in entry for entry in entries if isinstance(entry, str)):
        lines.append(r"A quantity with $\pm$ may have any value in its range.")
    return lines


def midpoint(box: Enclosure, key: str) -> list[str]:
    """The numbers of a box, to end a sentence that has named A, B and the inputs."""
    A, B, u = (middle(box, letter) for letter in "ABu")
    shown = [matrix(A, box.A, f"{key}.A"), matrix(B, box.B, f"{key}.B")]
    if not box.radius:
        return ["are", side_by_side(shown, ".")]
    inputs = _inputs(u, box.U, f"{key}.U") if any(map(any, box.radius.U)) else []
    lines = ["lie, entry by entry, around the midpoint", side_by_side(shown + inputs)]
    return [*lines, f"within the radii of {place(key + '.radius')}:", _radii(box, "ABu", key)]


def _field(algebraic: Algebraic) -> list[str]:
    terms = [
        f"{'-' if c < 0 else '+'} {exact(abs(c)) * (abs(c) != 1 or not i)}"
        + r"\theta" * (i > 0)
        + f"^{{{i}}}" * (i > 1)
        for i, c in reversed(list(enumerate(algebraic.polynomial)))
        if c
    ]
    return [
        r"Each entry is exactly a polynomial in a number $\theta$ between",
        f"${bound(min(algebraic.interval), up=False)}$ and ${bound(max(algebraic.interval), up=True)}$,",
        f"as given in {place('system.algebraic')}, where",
        line(f"{listed(terms, 12, ' ').removeprefix('+ ')} = 0", "."),
        r"Equations between points are checked modulo this polynomial, and inequalities for all of the enclosure.",
    ]


def enclosure(certificate: Certificate) -> list[str]:
    """The paragraph that leads from the user's plant to the box in which a proof computes, if the two differ."""
    box = certificate.box
    if not box or not box.radius:
        return []
    if certificate.source is None and not certificate.continuous and not certificate.algebraic:
        inputs = r", and $\bar u_j$ for the inputs," if any(map(any, box.radius.U)) else ""
        return [rf"Write $\bar A$ and $\bar B$ for the matrices above{inputs} without their radii.", ""]
    which = "$A$, $B$ and the inputs" if any(map(any, box.radius.U)) else "$A$ and $B$"
    lines = [rf"\emph{{Enclosure.}} Interval arithmetic shows that {which}", *midpoint(box, "system")]
    closing = _field(certificate.algebraic) if certificate.algebraic else ["What follows holds for all such systems."]
    return [*lines, *closing, ""]


def drift(certificate: Certificate) -> list[str]:
    """For a plant with tolerances: whether its values must stay as they are."""
    claim = certificate.claim
    if certificate.is_one_plant or certificate.algebraic:
        return []
    if isinstance(claim, Connectedness) or (isinstance(claim, Bisimulation) and claim.refinements):
        return ["This holds for each choice of the values, if they stay fixed."]
    return ["One set of classes serves all these plants, so the values may change from step to step."]


def parts(certificate: Certificate) -> list[str]:
    count = sum(len(part.corners) for part in certificate.parts)
    matrix = r"[A_{\mathrm{c}}\ B_{\mathrm{c}}]" if certificate.continuous else r"[A\ B]"
    largest = max(x for part in certificate.parts for row in part.radius for x in row)
    return [
        rf"\emph{{Parts.}} For each plant, ${matrix}$ is within a radius of the convex hull of a part's corners.",
        f"{place('system.parts')} lists {counted(len(certificate.parts), 'part')},",
        f"with {counted(count, 'corner')} in all.",
        f"No entry of a radius is above ${bound(largest, up=True)}$.",
        "",
    ]
