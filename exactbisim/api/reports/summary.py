"""The summary of each verdict: the object that --json prints. Its words claim no more than was proved."""

from fractions import Fraction
from typing import Any

from exactbisim.api.trust import subject_of, unchecked_step
from exactbisim.certificate.parse import has_only_a_box, parse
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Bisimulation, Connectedness, L1Norm
from exactbisim.certificate.write import bounds_record, paper_record
from exactbisim.machine.diameter import diameters
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.exact import to_fractions
from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.system import System
from exactbisim.rigorous.algebra import is_zero, largest_row_sum, outward
from exactbisim.rigorous.dynamics import Pair
from exactbisim.search.decide import Request, Search, Separated
from exactbisim.search.paper.loop import Row
from exactbisim.search.sharp.classes import MAX_WORDS
from exactbisim.search.sharp.open_pairs import Approach, approaches

Summary = dict[str, Any]
MAX_LISTED_PAIRS = 50
MEETING_SHARE = 1e-9  # in planar trials, pieces that meet came within 1e-12, and others no closer than 1e-5


class _AboutMidpoint(str):
    """A note that matters only to a plant with tolerances."""


def whole(verdict: str, system: System, request: Request, details: Summary) -> Summary:
    """The keys that every verdict has, round the `details` that one of the functions below gives."""
    summary: Summary = {"verdict": verdict, "classes": None, "name": system.name}
    summary |= {"method": "paper" if request.paper else "sharp"} | details
    if subject := summary.pop("subject", None):
        summary["message"] = f"{summary['message']} {unchecked_step(subject, system)}".rstrip()
    notes = details.get("notes", ())
    if not has_tolerances(system):  # its box is then only rounding
        notes = [note for note in notes if not isinstance(note, _AboutMidpoint)]
    return summary | {"notes": [*map(str, notes), *system.notes]}


def connected(record: Record, request: Request) -> Summary:
    if has_only_a_box(record) and not request.paper:  # parsing would add some percent to a small case
        return {}
    certificate = parse(record)
    assert isinstance(certificate.claim, Connectedness)
    summary: Summary = {"subject": subject_of(certificate)}
    if certificate.continuous:
        summary["every_shorter_dt"] = all(link.volume for link in certificate.claim.links)
    if request.paper and request.classes:
        cause = "the pieces are not disjoint" if len(certificate.plant.U) > 1 else "one input gives only one piece"
        summary["notes"] = [f"Algorithm 2 does not apply: {cause}."]
    return summary


def rows_summary(rows: list[Row]) -> list[Summary]:
    return [
        {"k": row.k, "d_k": bounds_record(to_fractions(row.d)), "kappa_l_k": bounds_record(to_fractions(row.bar))}
        for row in rows
    ]


def not_stable(verdict: str, plant: Enclosure, whole_box: bool, try_unbounded: bool = False) -> Summary:
    """`try_unbounded` says that looking for unbounded classes could help."""
    whole = " for every system in the box" if whole_box else ""
    if verdict == "marginal":
        message = (
            f"ρ(A) = 1 exactly{whole}. Theorem 1 of Fan and Tarraf needs ρ(A) < 1, and Theorem 4 needs ρ(A) > 1 to "
            "rule anything out, so neither applies. A bisimulation may still exist"
        )
    else:
        message = f"ρ(A) > 1{whole}. {_ruled_out(plant)}: other bisimulations may exist"
    if try_unbounded:
        return {"message": f"{message}, and --unbounded looks for one.", "unbounded_may_help": True}
    return {"message": f"{message}."}


def _ruled_out(plant: Enclosure) -> str:
    if len(plant.A) == 1:
        source, rest = "Corollary 2", "0 lies in the interior of its class"
    else:
        source, rest = "Theorem 4", "0 lies in the interior of its class and that class is bounded"
    says = f"{source} of Fan and Tarraf rules out a regular finite uniform bisimulation on an invariant set in which"
    inputs = list(zip(plant.U, plant.radius.U if plant.radius else [(Fraction(0),) * len(u) for u in plant.U]))
    if any(not any(u) and not any(radii) for u, radii in inputs):
        return f"Since 0 ∈ U, {says} {rest}. It rules out nothing else"
    if any(all(abs(x) <= r for x, r in zip(u, radii)) for u, radii in inputs):
        return f"For 0 ∈ U, {says} {rest}. But 0 is not shown to be an input here"
    return f"For 0 ∈ U, {says} {rest}. But 0 is not an input here, so that hypothesis fails"


def _paper(found: Separated, search: Search, claim: Bisimulation) -> Summary:
    if found.paper is None or claim.paper is None or not isinstance(claim.norm, L1Norm):
        return {}
    k, steps = found.cells.depth, claim.paper.closest
    details = {
        "algorithm": found.algorithm,
        "h": str(largest_row_sum(search.dynamics.digits)),
        "gamma": text(claim.norm.gamma),
        "T": matrix_text(claim.norm.T),
        **({"T_imaginary": matrix_text(claim.norm.T_imaginary)} if claim.norm.T_imaginary else {}),
        "k_is_first": found.paper.is_first,
        "partition_is_best": found.paper.is_best,
        "closest_words": [[step[side] for step in steps] + [0] * (k - len(steps)) for side in (0, 1)],
    }
    paper = {"k": k} | paper_record(claim.paper)
    return {"paper": paper, "paper_details": details, "paper_rows": rows_summary(search.rows)}


def _shortfall(found: Separated, count: int, wanted: int | None, q: int) -> list[str]:
    notes = []
    if found.obstacle and (found.paper or count < (wanted or 0)):
        ran = {1: " Algorithm 1 was run in its place.", 2: " Its first classes need no inverse, and stand."}
        notes.append(f"Algorithm 2 does not apply: {found.obstacle}.{ran.get(found.algorithm or 0, '')}")
    if wanted and count < wanted:
        if found.paper:
            how = "The sharp method also tries deeper levels."
        elif q * q > MAX_WORDS:
            how = f"The next level has more than {MAX_WORDS} words, which is the limit."
        else:
            how = f"Deeper levels were tried while they added classes, within the time and up to {MAX_WORDS} words."
        notes.append(f"{text(wanted)} classes were asked for and not reached; {count} is the best found. {how}")
    return notes


def sizes(claim: Bisimulation, diameter: Fraction | float) -> Summary:
    """How many the classes are, and how large."""
    summary: Summary = {"classes": claim.class_count, "depth": claim.depth, "radius": text(claim.radius)}
    bound = text(diameter) if isinstance(diameter, Fraction) else None
    return summary | {"refinements": claim.refinements, "diameter": bound}


def separated(record: Record, found: Separated, search: Search) -> Summary:
    """With a reduced model, `found` and `search` are those of the small system."""
    certificate, wanted = parse(record), search.request.classes
    claim = certificate.claim
    assert isinstance(claim, Bisimulation)
    summary = sizes(claim, diameters(certificate, claim)(claim.refinements)) | {"subject": subject_of(certificate)}
    summary |= {"classes_requested": wanted} if wanted else {}
    summary |= {"contraction": text(claim.norm.gamma), "finest": claim.finest is not None}
    summary |= {"blocks": [list(map(list, block)) for block in claim.blocks]}
    summary |= (
        {"reduced_states": len(claim.reduction.C), "C": matrix_text(claim.reduction.C)} if claim.reduction else {}
    )
    summary |= _paper(found, search, claim)
    notes = _shortfall(found, claim.class_count, wanted, search.dynamics.q)
    if found.paper and not found.paper.is_first:
        notes.append("This k passes, but is not proved to be the first that does: some d_k before it is only bounded.")
    if found.paper and not found.paper.is_best:
        stopped = "the search for it was stopped, and another may have a larger d_k"
        notes.append(f"These blocks are not proved to be the best partition: {stopped}.")
    if found.paper and search.dynamics.is_box:
        words = "d_k, l_k and κ are those of the box's midpoint, and k may be larger so that all of it is closed."
        notes.append(_AboutMidpoint(words))
    return summary | {"notes": notes}


def _approach(near: Approach) -> Summary:
    """`within` is proved. `share` and `outlook` come from floats, and are not."""
    entry: Summary = {"inputs": list(near.pair), "within": str(outward((near.within, near.within), 3)[1])}
    if near.share is None:
        return entry | {"share": None, "outlook": None}
    outlook = "meet" if near.share <= MEETING_SHARE else "closing" if near.is_falling else "apart"
    return entry | {"share": float(f"{near.share:.2g}"), "outlook": outlook}


def undecided(message: str, search: Search | None, blocked: list[Pair]) -> Summary:
    """What is known so far."""
    summary: Summary = {"message": message}
    notes = []
    if search and search.pieces:
        count, near = approaches(search.pieces, blocked, MAX_LISTED_PAIRS)
        summary |= {"remaining_count": count, "remaining_pairs": list(map(_approach, near))}
        notes.append(
            "A is Schur stable." if is_zero(search.dynamics.A_radius) else "Every A in the box is Schur stable."
        )
        if search.dynamics.is_box and count:
            notes.append(_AboutMidpoint("The distances are those at the box's midpoint."))
    if search and search.rows:
        summary["paper_rows"] = rows_summary(search.rows)
    return summary | {"notes": notes}
