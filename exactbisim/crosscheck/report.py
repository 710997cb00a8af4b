"""Findings as JSON and as text. Inputs, classes and points are counted as the claim counts them."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from exactbisim.api.reports.wording import wrapped
from exactbisim.certificate.write import bounds_record
from exactbisim.crosscheck.classes import Classes, Counterexample
from exactbisim.crosscheck.items import Item, Shown
from exactbisim.crosscheck.run import Findings
from exactbisim.model.exact import to_fraction
from exactbisim.model.numbers import approximate, readable, text
from exactbisim.rigorous.algebra import outward

LONGEST = 600  # bits of a value in JSON, past which it is enclosed
MOST_POINTS = 10  # rows of the table; the reasons are capped alike
ORDER = ("rho", "gamma", "contraction", "kappa", "k", "test", "l_k", "d_k", "radius", "eta", "classes", "transitions")
NAMES = {"rho": "ρ(A)", "gamma": "γ", "contraction": "‖T⁻¹AT‖₁", "kappa": "κ", "test": "d_k ≥ κ·l_k"}
FAULTS = {
    "hypothesis": "a hypothesis fails",
    "values": "values are off",
    "test": "the test fails",
    "first-k": "k is not the first",
    "transitions": "transitions are wrong",
    "points": "points are misplaced",
}


def _ordered(findings: Findings) -> list[Item]:
    return sorted(findings.items, key=lambda item: ORDER.index(item.name) if item.name in ORDER else len(ORDER))


def _kinds(findings: Findings, status: str) -> list[str]:
    return list(dict.fromkeys(item.kind for item in _ordered(findings) if item.status == status and item.reason))


def _stored(value: Shown) -> Any:
    if not isinstance(value, tuple):
        return value
    is_short = value[0] == value[1] and value[0].p.bit_length() + value[0].q.bit_length() <= LONGEST
    return bounds_record(value if is_short else outward(value, 25))


def _error(item: Item) -> str | None:
    return None if item.error is None else approximate(to_fraction(item.error), 2)


def _coordinates(x: fmpq_mat) -> list[str]:
    return [str(entry) for entry in x.entries()]


def _refutation(found: Counterexample, base: int) -> dict[str, Any]:
    """In the form that `verify` gives."""
    points = [] if found.point is None else [_coordinates(found.point)]
    details = {"reason": found.reason, "classes": [number + base for number in found.classes], "points": points}
    if found.image is None or found.letter is None:
        return details
    return details | {"input": found.letter + base, "images": [_coordinates(found.image)], "targets": [None]}


def _blocks(classes: Classes, base: int) -> list[list[int]]:
    return [[u + base for u in block] for block in classes.blocks]


def summary(findings: Findings) -> dict[str, Any]:
    classes, base = findings.classes, findings.claim.base
    judged: dict[str, Any] = {"verdict": findings.judged.verdict, "message": _about_classes(findings)}
    if classes:
        judged |= {"k": classes.k, "radius": str(classes.radius), "eta": classes.eta}
        judged["blocks"] = _blocks(classes, base)
    if counterexample := findings.judged.counterexample:
        judged["refutation"] = _refutation(counterexample, base)
    if findings.safe_radius:
        judged["safe_radius"] = str(findings.safe_radius)
    listed = [
        {"name": item.name, "claimed": _stored(item.claimed), "exact": _stored(item.exact), "error": _error(item)}
        | {"status": item.status, "reason": item.reason or None}
        for item in _ordered(findings)
    ]
    return {
        "verdict": findings.verdict,
        "name": findings.claim.system.name,
        "message": _headline(findings),
        "classes": classes.count if classes else None,
        "faults": _kinds(findings, "wrong"),
        "rounding": _kinds(findings, "rounding"),
        "algorithm": findings.claim.algorithm,
        "index_base": base,
        "tolerance": text(findings.tolerance),
        "items": listed,
        "judged": judged,
        "notes": list(findings.notes),
        "timed_out": findings.timed_out,
    } | ({"cause": findings.cause} if findings.verdict == "undecided" else {})


def _exactly(value: fmpq) -> str:
    """As a decimal if it is one, and otherwise as a fraction."""
    fraction, places = to_fraction(value), int(value.q.bit_length())
    if fraction.denominator == 1 or places > 400 or 10**places % fraction.denominator:
        return str(value)
    digits = Decimal(fraction.numerator * 10**places // fraction.denominator).as_tuple()
    return approximate(fraction, max(1, len(digits.digits)))


def _point(x: fmpq_mat) -> str:
    entries = [_exactly(entry) for entry in x.entries()]
    if max(map(len, entries)) > 120:
        return f"≈({', '.join(approximate(to_fraction(entry), 20) for entry in x.entries())}) (exact with --json)"
    return entries[0] if len(entries) == 1 else f"({', '.join(entries)})"


def _cell(value: Shown) -> str:
    if not isinstance(value, tuple):
        return "" if value is None else value if isinstance(value, str) else readable(Fraction(value))
    if value[0] == value[1] and len(exact := _exactly(value[0])) <= 24:
        return exact
    lower, upper = (approximate(to_fraction(x), 17) for x in value)
    return f"≈{lower}" if lower == upper else f"{lower} to {upper}"


def _about_classes(findings: Findings) -> str:
    judged, base = findings.judged, findings.claim.base
    found = judged.counterexample
    if judged.verdict == "holds":
        return judged.words
    if found is None:
        return f"The classes are undecided: {judged.words}."
    if found.point is None:
        return "The radius is not positive, so the classes are empty."
    names = [f"class {text(number + base)}" for number in found.classes]
    if found.image is None or found.letter is None:
        return f"The point {_point(found.point)} lies in both {names[0]} and {names[1]}."
    return (
        f"The point {_point(found.point)} lies in {names[0]}, and input {found.letter + base} takes it to "
        f"{_point(found.image)}, which lies in no class."
    )


def _headline(findings: Findings) -> str:
    verdict, holds = findings.verdict, findings.judged.verdict == "holds"
    if verdict == "right":
        return "the result agrees with exact arithmetic; its classes are a bisimulation."
    if verdict == "rounding":
        return "a comparison went the other way only by rounding, but the classes are a bisimulation all the same."
    if verdict == "refuted":
        return "the classes are not a bisimulation."
    about = "are a bisimulation" if holds else "are neither proved nor refuted"
    if verdict == "undecided":
        return f"no fault was found, but not everything was settled. The classes {about}."
    faults = "; ".join(FAULTS[kind] for kind in _kinds(findings, "wrong"))
    return f"{faults}. The classes {about}{' all the same' * holds}."


def _table(listed: list[Item]) -> list[str]:
    rows = [["item", "claimed", "exact", "error", ""]]
    for item in listed:
        name = NAMES.get(item.name, item.name)
        status = "" if item.status == "right" and item.claimed is None else item.status
        rows.append([name, _cell(item.claimed), _cell(item.exact), _error(item) or "", status])
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _remarks(findings: Findings, listed: list[Item]) -> Iterator[str]:
    yield from (f"{item.status}: {item.reason}." for item in listed if item.reason)
    if classes := findings.classes:
        algorithm, blocks = findings.claim.algorithm, _blocks(classes, findings.claim.base)
        refined, radius = f", eta = {classes.eta}" if algorithm == 2 else "", _cell((classes.radius,) * 2)
        yield f"Judged: Algorithm {algorithm} with k = {classes.k}, blocks {blocks}{refined} and radius {radius}."
    if findings.judged.verdict != "holds":
        yield _about_classes(findings)
    if findings.safe_radius:
        yield f"With the radius {_exactly(findings.safe_radius)} they would be a bisimulation."
    yield f"Values may be off by a relative {approximate(findings.tolerance)}. The classes are judged exactly."


def report_text(findings: Findings) -> str:
    listed = _ordered(findings)
    points = sorted((item for item in listed if item.kind == "points"), key=lambda item: item.status == "right")
    listed = [item for item in listed if item.kind != "points"] + points[:MOST_POINTS]
    lines = [wrapped(f"{findings.verdict}: {_headline(findings)}", indent=2), "", *_table(listed)]
    if hidden := points[MOST_POINTS:]:
        right = sum(item.status == "right" for item in hidden)
        lines.append(f"and {len(hidden)} more points, {right} of them right; --json lists all")
    return "\n".join([*lines, "", *(wrapped(remark, indent=2) for remark in _remarks(findings, listed))])
