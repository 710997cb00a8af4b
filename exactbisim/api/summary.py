"""The summary of each verdict: the object that --json prints. Its words claim no more than was proved."""

from typing import Any

from exactbisim.certificate.claims import bounds_record
from exactbisim.certificate.record import Record
from exactbisim.machine.diameter import diameter_bound
from exactbisim.model.numbers import text
from exactbisim.search.decide import Search, Separated
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import is_zero, largest_row_sum
from exactbisim.search.paper.loop import Row, outward
from exactbisim.search.sharp.classes import MAX_WORDS
from exactbisim.search.sharp.open_pairs import open_pairs
from exactbisim.search.witness import Pair

Summary = dict[str, Any]
MAX_LISTED_PAIRS = 50


def rows_summary(rows: list[Row]) -> list[Summary]:
    return [{"k": row.k, "d_k": bounds_record(row.d), "kappa_l_k": bounds_record(row.bar)} for row in rows]


def not_stable(verdict: str, dynamics: Dynamics, whole_box: bool) -> Summary:
    whole = " for every system in the box" if whole_box else ""
    if verdict == "marginal":
        message = (
            f"ρ(A) = 1 exactly{whole}. Theorem 1 of Fan and Tarraf needs ρ(A) < 1, and Theorem 4 needs ρ(A) > 1 to "
            "rule anything out, so neither applies. A bisimulation may still exist; `verify` tests classes of your own."
        )
        return {"message": message}
    if dynamics.n == 1:
        source, rest = "Corollary 2", "0 lies in the interior of its class"
    else:
        source, rest = "Theorem 4", "0 lies in the interior of its class and that class is bounded"
    ruled_out = f"rules out a regular finite uniform bisimulation on an invariant set in which {rest}"
    inputs = list(zip(dynamics.U.tolist(), dynamics.U_radius.tolist()))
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


def _paper(found: Separated, search: Search, claim: Record) -> Summary:
    if found.paper is None:
        return {}
    k, steps = found.cells.depth, found.paper.closest
    details = {
        "algorithm": found.algorithm,
        "h": str(largest_row_sum(search.dynamics.digits)),
        "gamma": claim["contraction"],
        **{key: value for key, value in claim["norm"].items() if key != "kind"},
        "k_is_first": found.paper.is_first,
        "closest_words": [[step[side] for step in steps] + [0] * (k - len(steps)) for side in (0, 1)],
    }
    return {"paper": {"k": k} | claim["paper"], "paper_details": details, "paper_rows": rows_summary(search.rows)}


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


def separated(found: Separated, search: Search, record: Record) -> Summary:
    cells, claim, wanted = found.cells, record["claim"], search.request.classes
    count = len(cells.blocks) ** (found.refinements + 1)
    diameter = diameter_bound(search.dynamics, cells.norm, cells.depth, cells.radius, cells.blocks, found.refinements)
    summary: Summary = {"classes": count}
    summary |= {"classes_requested": wanted} if wanted else {}
    summary |= {key: claim[key] for key in ("depth", "radius", "contraction", "refinements")}
    summary |= {"blocks": [[list(word) for word in block] for block in claim["blocks"]]}
    summary |= {"finest": found.links is not None, "diameter": text(diameter)}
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
