"""The summary of each verdict: the object that --json prints. Its words claim no more than was proved."""

from typing import Any

from exactbisim.certificate.parse import parse
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Bisimulation, L1Norm
from exactbisim.certificate.write import bounds_record
from exactbisim.machine.cells import CellMachine
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.system import System
from exactbisim.search.decide import Request, Search, Separated
from exactbisim.search.linalg.exact import is_zero, largest_row_sum
from exactbisim.search.paper.loop import Row, outward
from exactbisim.search.sharp.classes import MAX_WORDS
from exactbisim.search.sharp.open_pairs import open_pairs
from exactbisim.search.witness import Pair

Summary = dict[str, Any]
MAX_LISTED_PAIRS = 50


def whole(verdict: str, system: System, request: Request, details: Summary) -> Summary:
    """The keys that every verdict has, round the `details` that one of the functions below gives."""
    summary = {"verdict": verdict, "classes": None, "name": system.name}
    summary |= {"method": "paper" if request.paper else "sharp"} | details
    return summary | {"notes": [*details.get("notes", ()), *system.notes]}


def connected(record: Record, request: Request) -> Summary:
    refused = request.paper and request.classes
    return {"notes": ["Algorithm 2 does not apply: the pieces are not disjoint."] if refused else []}


def rows_summary(rows: list[Row]) -> list[Summary]:
    return [{"k": row.k, "d_k": bounds_record(row.d), "kappa_l_k": bounds_record(row.bar)} for row in rows]


def not_stable(verdict: str, plant: Enclosure, whole_box: bool, try_unbounded: bool = False) -> Summary:
    whole = " for every system in the box" if whole_box else ""
    if verdict == "marginal":
        message = (
            f"ρ(A) = 1 exactly{whole}. Theorem 1 of Fan and Tarraf needs ρ(A) < 1, and Theorem 4 needs ρ(A) > 1 to "
            "rule anything out, so neither applies. A bisimulation may still exist; `verify` tests classes of your own."
        )
        return {"message": message}
    if len(plant.A) == 1:
        source, rest = "Corollary 2", "0 lies in the interior of its class"
    else:
        source, rest = "Theorem 4", "0 lies in the interior of its class and that class is bounded"
    ruled_out = f"rules out a regular finite uniform bisimulation on an invariant set in which {rest}"
    inputs = list(zip(plant.U, plant.radius.U if plant.radius else [(0,) * len(u) for u in plant.U]))
    if any(not any(u) and not any(radii) for u, radii in inputs):
        claim = f"Since 0 ∈ U, {source} of Fan and Tarraf {ruled_out}. It rules out nothing else"
    elif any(all(abs(x) <= r for x, r in zip(u, radii)) for u, radii in inputs):
        claim = f"For 0 ∈ U, {source} of Fan and Tarraf {ruled_out}. But 0 is not shown to be an input here"
    else:
        claim = (
            f"For 0 ∈ U, {source} of Fan and Tarraf {ruled_out}. But 0 is not an input here, so that hypothesis fails"
        )
    return {
        "message": f"ρ(A) > 1{whole}. {claim}: other bisimulations may exist, and `verify` tests classes of your own."
    }


def _paper(found: Separated, search: Search, claim: Bisimulation) -> Summary:
    if found.paper is None or not isinstance(claim.norm, L1Norm):
        return {}
    k, steps = found.cells.depth, found.paper.closest
    details = {
        "algorithm": found.algorithm,
        "h": str(largest_row_sum(search.dynamics.digits)),
        "gamma": text(claim.norm.gamma),
        "T": matrix_text(claim.norm.T),
        **({"T_imaginary": matrix_text(claim.norm.T_imaginary)} if claim.norm.T_imaginary else {}),
        "k_is_first": found.paper.is_first,
        "closest_words": [[step[side] for step in steps] + [0] * (k - len(steps)) for side in (0, 1)],
    }
    values = {"d_k": found.paper.d, "l_k": found.paper.l, "kappa": found.paper.kappa}
    paper: Summary = {"k": k, **{key: bounds_record(bounds) for key, bounds in values.items()}}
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


def separated(record: Record, found: Separated, search: Search) -> Summary:
    """With a reduced model, `found` and `search` are those of the small system."""
    certificate, wanted = parse(record), search.request.classes
    claim = certificate.claim
    assert isinstance(claim, Bisimulation)
    count = claim.class_count
    summary: Summary = {"classes": count}
    summary |= {"classes_requested": wanted} if wanted else {}
    summary |= {"depth": claim.depth, "radius": text(claim.radius), "contraction": text(claim.norm.gamma)}
    summary |= {"refinements": claim.refinements, "blocks": [list(map(list, block)) for block in claim.blocks]}
    summary |= {"finest": claim.finest is not None, "diameter": text(CellMachine(certificate, claim).diameter)}
    summary |= _paper(found, search, claim)
    notes = _shortfall(found, count, wanted, search.dynamics.q)
    if found.paper and not found.paper.is_first:
        notes.append("This k passes, but is not proved to be the first that does: some d_k before it is only bounded.")
    if found.paper and search.dynamics.is_box:
        notes.append("d_k, l_k and κ are those of the box's midpoint, and k may be larger so that all of it is closed.")
    return summary | {"notes": notes}


def undecided(message: str, search: Search | None, blocked: list[Pair]) -> Summary:
    """What is known so far."""
    summary: Summary = {"message": message}
    notes = []
    if search and search.pieces:
        count, near = open_pairs(search.pieces, blocked, MAX_LISTED_PAIRS)
        within = [{"inputs": list(pair), "within": str(outward((d, d), 3)[1])} for pair, d in near]
        summary |= {"remaining_count": count, "remaining_pairs": within}
        notes.append(
            "A is Schur stable." if is_zero(search.dynamics.A_radius) else "Every A in the box is Schur stable."
        )
        if search.dynamics.is_box and count:
            notes.append("The distances are those at the box's midpoint.")
    if search and search.rows:
        summary["paper_rows"] = rows_summary(search.rows)
        notes.append("The sharp method needs no minimum, and may well settle this system.")
    return summary | {"notes": notes}
