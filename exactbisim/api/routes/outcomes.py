"""From what a route found to an `Outcome`, whose words claim no more than was proved."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactbisim.api.outcome import Cause, Classes, Outcome, Task
from exactbisim.api.trust import holds_when_faster, qualified
from exactbisim.certificate.parse import has_only_a_box, parse
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Bisimulation, Certificate, L1Norm
from exactbisim.certificate.write import bounds_record, paper_record
from exactbisim.machine.diameter import diameters
from exactbisim.machine.extent import Extents
from exactbisim.machine.polyhedra import PolyhedralMachine
from exactbisim.machine.region import Region
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.equal_inputs import act_alike
from exactbisim.model.exact import to_fractions
from exactbisim.model.numbers import approximate, matrix_text, round_down, text
from exactbisim.rigorous.algebra import largest_row_sum
from exactbisim.rigorous.dynamics import Pair
from exactbisim.search.convex.classes import MAX_POLYTOPES, ConvexClasses
from exactbisim.search.decide import Search, Separated
from exactbisim.search.paper.loop import Row
from exactbisim.search.sharp.classes import MAX_WORDS
from exactbisim.search.sharp.open_pairs import approaches

MAX_LISTED_PAIRS = 50
EQUAL_INPUTS = "The inputs of each block have the same Bu. That rests on exact algebra outside the checker."


def connected(task: Task, record: Record, statement: str) -> Outcome:
    request, outcome = task.request, Outcome("connected", statement, record)
    if has_only_a_box(record) and not request.paper:  # parsing would add some percent to a small case
        return outcome
    certificate = parse(record)
    if certificate.continuous:
        outcome = replace(outcome, every_shorter_dt=holds_when_faster(certificate, task.system))
    if request.paper and request.classes:
        cause = "the pieces are not disjoint" if len(certificate.plant.U) > 1 else "one input gives only one piece"
        outcome = replace(outcome, notes=(f"Algorithm 2 does not apply: {cause}.",))
    return replace(outcome, message=qualified(statement, certificate, task.system))


def rows_summary(rows: list[Row]) -> list[dict[str, Any]]:
    return [
        {"k": row.k, "d_k": bounds_record(to_fractions(row.d)), "kappa_l_k": bounds_record(to_fractions(row.bar))}
        for row in rows
    ]


def not_stable(verdict: str, plant: Enclosure, whole_box: bool, try_unbounded: bool = False) -> Outcome:
    """`try_unbounded` says that looking for unbounded classes could help."""
    whole = " for every system in the box" if whole_box else ""
    if verdict == "marginal":
        message = (
            f"ρ(A) = 1 exactly{whole}. Theorem 1 of Fan and Tarraf needs ρ(A) < 1, and Theorem 4 needs ρ(A) > 1 to "
            "rule anything out, so neither applies. A bisimulation may still exist"
        )
    else:
        message = f"ρ(A) > 1{whole}. {_ruled_out(plant)}: other bisimulations may exist"
    message += ", and --unbounded looks for one." if try_unbounded else "."
    return Outcome("marginal" if verdict == "marginal" else "unstable", message, unbounded_may_help=try_unbounded)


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


def _paper(found: Separated, search: Search, claim: Bisimulation) -> dict[str, Any]:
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
            how = f"Deeper levels were tried while they added classes, up to {MAX_WORDS} words."
        notes.append(f"{text(wanted)} classes were asked for and not reached; {count} is the best found. {how}")
    return notes


def classes_of(certificate: Certificate) -> Classes:
    claim = certificate.claim
    assert isinstance(claim, Bisimulation)
    diameter = diameters(certificate, claim)(claim.refinements)
    return Classes(
        claim.class_count,
        claim.blocks,
        claim.refinements,
        diameter if isinstance(diameter, Fraction) else None,
        claim.finest is not None,
        Extents(Region(certificate, claim)).margin(),
        claim.depth,
        claim.radius,
        claim.norm.gamma,
        claim.reduction.C if claim.reduction else None,
    )


def separated(task: Task, record: Record, statement: str, found: Separated, search: Search) -> Outcome:
    """With a reduced model, `found` and `search` are those of the small system."""
    certificate, wanted = parse(record), search.request.classes
    claim = certificate.claim
    assert isinstance(claim, Bisimulation)
    notes = _shortfall(found, claim.class_count, wanted, search.dynamics.q)
    if found.paper and not found.paper.is_first:
        notes.append("This k passes, but is not proved to be the first that does: some d_k before it is only bounded.")
    if found.paper and not found.paper.is_best:
        stopped = "the search for it was stopped, and another may have a larger d_k"
        notes.append(f"These blocks are not proved to be the best partition: {stopped}.")
    if found.paper and has_tolerances(task.system):
        notes.append("d_k, l_k and κ are those of the box's midpoint, and k may be larger so that all of it is closed.")
    message, classes = qualified(statement, certificate, task.system), classes_of(certificate)
    return _with_equal_inputs(
        task, Outcome("separated", message, record, tuple(notes), classes, paper=_paper(found, search, claim))
    )


def convex(task: Task, record: Record, statement: str, found: ConvexClasses, margin: Fraction | None) -> Outcome:
    certificate, blocks = parse(record), [[(u,) for u in block] for block in found.blocks]
    machine, is_finest = PolyhedralMachine(certificate, found.claim), len(blocks) == len(task.system.U)
    sizes = Fraction(machine.diameter), is_finest, margin and round_down(margin, 2)
    classes = Classes(machine.class_count, blocks, found.memory - 1, *sizes, polytopes=found.claim.classes)
    message = qualified(statement, certificate, task.system)
    return _with_equal_inputs(task, Outcome("separated", message, record, classes=classes))


def _with_equal_inputs(task: Task, outcome: Outcome) -> Outcome:
    """Blocks are finest if the inputs of each have one piece."""
    classes = outcome.classes
    if not classes or classes.is_finest or classes.diameter is None or len(classes.blocks[0][0]) > 1:
        return outcome
    if not all(act_alike(task.system, [u for (u,) in block]) for block in classes.blocks if len(block) > 1):
        return outcome
    notes = (*outcome.notes, EQUAL_INPUTS) if max(map(len, classes.blocks)) > 1 else outcome.notes
    return replace(outcome, classes=replace(classes, is_finest=True), notes=notes)


def with_shortfall(task: Task, outcome: Outcome) -> Outcome:
    """For convex classes."""
    notes, cause = [], f"No more convex classes were found, in up to {MAX_POLYTOPES} polytopes."
    if outcome.count < (wanted := task.request.classes or 0):
        notes.append(f"{text(wanted)} classes were asked for and not reached; {outcome.count} is the best found.")
    if task.diameter and not outcome.is_narrow(task.diameter):
        notes.append(f"The diameter {approximate(task.diameter)} was asked for, and the classes do not reach it.")
    return replace(outcome, notes=(*(f"{note} {cause}" for note in notes), *outcome.notes))


def undecided(task: Task, cause: Cause, message: str, search: Search | None, blocked: list[Pair]) -> Outcome:
    """With what is known so far."""
    outcome = Outcome("undecided", message, cause=cause)
    if search and search.pieces:
        count, near = approaches(search.pieces, blocked, MAX_LISTED_PAIRS)
        notes = ["A is Schur stable."]
        if has_tolerances(task.system):
            notes = ["Every A in the box is Schur stable."]
            notes += ["The distances are those at the box's midpoint."] if count else []
        outcome = replace(outcome, notes=tuple(notes), open_count=count, open_pairs=near)
    return replace(outcome, paper={"paper_rows": rows_summary(search.rows)}) if search and search.rows else outcome
