"""Each claimed item beside the exact one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from flint import fmpq

from exactbisim.crosscheck.classes import Classes
from exactbisim.crosscheck.values import ExactValues, Gap
from exactbisim.model.exact import to_fmpq, to_fraction
from exactbisim.model.numbers import approximate, readable
from exactbisim.readers.claim import Claim
from exactbisim.rigorous.algebra import Bounds
from exactbisim.rigorous.transform import Transform

Status = Literal["right", "rounding", "wrong", "undecided"]
Kind = Literal["hypothesis", "values", "test", "first-k", "transitions", "points"]
Shown = Bounds | int | str | None


@dataclass(frozen=True)
class Item:
    """`error` is relative. `reason` says what is amiss, unless the item is right."""

    kind: Kind
    name: str
    claimed: Shown
    exact: Shown
    status: Status = "right"
    reason: str = ""
    error: fmpq | None = None


def in_words(bounds: Bounds) -> str:
    lower, upper = (approximate(to_fraction(x), 10) for x in bounds)
    if bounds[0] == bounds[1] and "≈" not in (short := readable(to_fraction(bounds[0]))) and len(short) <= 12:
        return short
    return f"≈{lower}" if lower == upper else f"between {lower} and {upper}"


def error_in_words(error: fmpq) -> str:
    return approximate(to_fraction(error), 2)


def compared(name: str, claimed: Fraction | None, exact: Bounds, tolerance: fmpq, floor: fmpq | int = 0) -> Item:
    """The error is relative to the exact value, or to `floor` if that is larger."""
    if claimed is None:
        return Item("values", name, None, exact)
    value = to_fmpq(claimed)
    scale = max(abs(exact[0]), abs(exact[1]), floor) or abs(value) or 1
    least, most = max(exact[0] - value, value - exact[1], fmpq(0)) / scale, max(abs(value - x) for x in exact) / scale
    item = Item("values", name, (value, value), exact, error=most)
    if most <= tolerance:
        return item
    if least > tolerance:
        return replace(item, status="wrong", reason=f"{name} is {in_words(exact)}, not {in_words((value, value))}")
    return replace(item, status="undecided", reason=f"{name} is not known closely enough: it is {in_words(exact)}")


def _other_convention(values: ExactValues) -> str:
    norm = values.norm
    for name, T in (("T⁻¹", norm.inverse), ("Tᵀ", (norm.real.transpose(), norm.imaginary.transpose()))):
        other = Transform.of(T[0], T[1], values.dynamics.A)
        if other and other.gamma <= values.gamma[0] * (1 + values.tolerance):
            return f"; {name} in place of T would do"
    return ""


def hypotheses(values: ExactValues) -> Iterator[Item]:
    """ρ(A) < γ < 1 and ‖T⁻¹AT‖₁ ≤ γ, and κ, which rests on them."""
    claim, rho, gamma, norm = values.claim, values.rho, values.gamma, values.contraction
    yield Item("hypothesis", "rho", None, rho)
    item = compared("gamma", claim.gamma, gamma, values.tolerance)
    if gamma[0] >= 1 or gamma[1] <= rho[0] or (claim.epsilon is not None and claim.epsilon <= 0):
        reason = (
            f"γ = ρ(A) + ε is {in_words(gamma)}, but must lie strictly between ρ(A), which is {in_words(rho)}, and 1"
        )
        item = replace(item, kind="hypothesis", status="wrong", reason=reason)
    elif gamma[1] >= 1:
        item = replace(item, kind="hypothesis", status="undecided", reason="γ is too close to 1 to tell from it")
    yield item
    item = Item("hypothesis", "contraction", None, norm)
    if norm[1] > gamma[0]:
        excess = (norm[1] - gamma[0]) / norm[1]
        if norm[0] <= gamma[1]:
            item = replace(item, status="undecided", reason="‖T⁻¹AT‖₁ is too close to γ to tell which is greater")
        else:
            reason = f"‖T⁻¹AT‖₁ is {in_words(norm)}, above γ by a relative {error_in_words(excess)}"
            item = replace(item, status="wrong", reason=reason, error=excess)
        if excess <= values.tolerance:
            item = replace(item, status="rounding")
        elif item.status == "wrong":
            item = replace(item, reason=item.reason + _other_convention(values))
    yield item
    if values.kappa:
        yield compared("kappa", claim.kappa, values.kappa, values.tolerance)


def sizes(values: ExactValues, k: int, gap: Gap) -> Iterator[Item]:
    claim, tolerance, floor = values.claim, values.tolerance, values.d_floor(gap)
    yield compared("l_k", claim.l_k, values.l_k(k), tolerance, values.l_floor(k))
    yield compared("d_k", claim.d_k, gap.d, tolerance, floor)
    yield compared("radius", claim.radius, values.radius(gap.d), tolerance, values.radius((floor, floor))[0])


def counts(claim: Claim, classes: Classes) -> Iterator[Item]:
    item = Item("values", "classes", claim.classes, classes.count)
    there_are = f"there are {readable(Fraction(classes.count))} classes"
    if claim.classes not in (None, classes.count):
        item = replace(item, status="wrong", reason=f"{there_are}, not {readable(Fraction(claim.classes or 0))}")
    elif claim.z is not None and classes.count <= claim.z:
        item = replace(item, status="wrong", reason=f"{there_are}, but Algorithm 2 returns more than z")
    yield item


def transitions_item(claim: Claim, classes: Classes) -> Iterator[Item]:
    """If the classes are closed, each cell goes into the cell of the shifted word, so no other table can be right."""
    if claim.transitions is None:
        return
    table, base = claim.transitions, claim.base
    exact = tuple(tuple(classes.successor(state, u) for u in range(len(row))) for state, row in enumerate(table))
    wrong = [(state, u) for state, row in enumerate(table) for u, target in enumerate(row) if target != exact[state][u]]
    size = len(table) * len(table[0])
    item = Item("transitions", "transitions", f"{size} entries", f"{size - len(wrong)} agree")
    if wrong:
        reasons = [
            f"input {u + base} sends class {state + base} to class {exact[state][u] + base}, "
            f"not {table[state][u] + base}"
            for state, u in wrong[:3]
        ]
        reason = "; ".join(reasons) + (f"; and {len(wrong) - 3} more" if len(wrong) > 3 else "")
        if tuple(zip(*table)) == exact:
            reason += ". The table is transposed: a row is a class, and a column an input"
        item = replace(item, status="wrong", reason=reason)
    yield item
