"""The data on which Coq runs its checker, and the theorem that follows if it accepts.

The steps name the box of discrete-time systems `whole`, and the continuous plants `plant_box`.
"""

from exactbisim.certificate.types import Bisimulation, Certificate, CutTrees, L1Norm, Reduction
from exactbisim.exports.coq import cost, hints, terms
from exactbisim.exports.coq.balls import Ball
from exactbisim.exports.coq.claim import Classes, has_tolerances, midpoint_of, radii_of
from exactbisim.exports.coq.hold import Hold
from exactbisim.exports.coq.polyhedra import polyhedral_steps
from exactbisim.exports.coq.step import Step
from exactbisim.model.exact import to_flint
from exactbisim.model.numbers import text

TABLE = "(machine_of Plant.table)"


def steps(certificate: Certificate, claim: Classes) -> list[Step]:
    """Only a reduced model has no box of the sampled plants."""
    reduction = claim.reduction if isinstance(claim, Bisimulation) else None
    found = [_boxes(certificate, claim)]
    if not isinstance(claim, Bisimulation):
        found += polyhedral_steps(certificate, claim)
    else:
        found += [_reduction(certificate, reduction)] if reduction else []
        found += [_cells(certificate, claim)]
        found += [_refinement(certificate, claim)] if claim.refinements else []
    return found + ([_hold(certificate)] if certificate.continuous and not reduction else [])


def theories(found: list[Step]) -> list[str]:
    """The file holds no more of the library than its theorem needs."""
    return [name for step in found for name in step.theories]


def data(found: list[Step]) -> str:
    opening = f"Import {' '.join(theories(found))}.\n{terms.RATIONAL}"
    return "\n".join([opening, *(definition for step in found for definition in step.data)])


def theorem(certificate: Certificate, found: list[Step]) -> str:
    """`vm_cast_no_check` leaves the computation to the kernel, which makes it once, at `Qed`."""
    computed = "Proof. vm_cast_no_check (@eq_refl verdict Accepted). Qed.\n"
    lemmas = [f"Lemma {step.name}_accepted : {step.check} = Accepted.\n{computed}" for step in found if step.check]
    sound = ""
    for step in found:
        sound = step.sound.format(sound)
    if certificate.continuous:
        sound = f"{'each_plant' if has_tolerances(certificate) else 'the_plant'} _ _ ({sound})"
    elif not has_tolerances(certificate):
        sound = f"at_midpoint _ _ ({sound})"
    return "\n".join([*lemmas, f"Theorem claim_holds : Plant.claim.\nProof. exact ({sound}). Qed.\n"])


def _boxes(certificate: Certificate, claim: Classes) -> Step:
    uncertain = has_tolerances(certificate)
    given = terms.record(midpoint="Plant.plant", radii="Plant.tolerances" if uncertain else "Build_qsystem [] [] []")
    if certificate.continuous is None:
        return Step("boxes", [], [terms.definition("whole", "box", given)])
    plants = terms.record(equations=given, period="Plant.dt", period_radius="Plant.dt_tolerance" if uncertain else "0")
    boxes = [terms.definition("plant_box", "plants", plants)]
    if not (isinstance(claim, Bisimulation) and claim.reduction):
        box = certificate.cell_system
        midpoint = "Plant.cell_model" if isinstance(claim, Bisimulation) else midpoint_of(box)
        boxes.append(terms.definition("whole", "box", terms.record(midpoint=midpoint, radii=radii_of(box))))
    return Step("boxes", [], boxes)


def _hold(certificate: Certificate) -> Step:
    assert certificate.continuous
    A, B = (Ball.of(certificate.plant, key) for key in "AB")
    hint, seconds = _hold_hint(Hold.of(A, B, certificate.continuous, certificate.cell_system))
    check = "check_hold plant_box whole hold_data"
    return Step("hold", ["Hold"], [hint], check, "hold_sound _ _ _ _ hold_accepted ({})", seconds)


def _hold_hint(hold: Hold) -> tuple[str, float]:
    scheme = hold.scheme()
    return terms.definition("hold_data", "hold_hint", hold.hint(scheme)), cost.of_hold(hold, scheme)


def _reduction(certificate: Certificate, reduction: Reduction) -> Step:
    plant, continuous = certificate.plant, certificate.continuous
    decaying, coarse = hints.decay(reduction.ellipsoid, plant, continuous is not None)
    fields = terms.record(
        small_radii=radii_of(reduction.system),
        right_inverse=terms.matrix(reduction.W),
        largest_disturbance=text(reduction.disturbance),
        decaying=decaying,
    )
    given, seconds = (
        [terms.definition("reduction_data", "reduction_proof", fields)],
        cost.of_reduction(plant, reduction, coarse, continuous is not None),
    )
    model = "Plant.ellipsoid Plant.C Plant.cell_model reduction_data"
    if continuous is None:
        return Step("reduction", ["Reduction"], given, f"check_reduction whole {model}", seconds=seconds)
    C, W = Ball.point(to_flint(reduction.C)), Ball.point(to_flint(reduction.W))
    modes = C @ Ball.of(plant, "A") @ W
    hint, more = _hold_hint(Hold.of(modes, C @ Ball.of(plant, "B"), continuous, reduction.system))
    given += [hint, terms.definition("damping_data", "damping_proof", hints.damping(reduction.ellipsoid, modes))]
    check = f"check_held_reduction plant_box {model} hold_data damping_data"
    return Step("reduction", ["HeldReduction"], given, check, seconds=seconds + more)


def _cells(certificate: Certificate, claim: Bisimulation) -> Step:
    rules = hints.norm_rules(claim.norm, certificate.cell_system)
    fields = (f"({text(claim.norm.gamma)}) norm_data {claim.terms}", _trees(claim.trees, claim.depth))
    given = [
        terms.definition("norm_data", "norm_rules (cell_norm Plant.layout)", rules),
        terms.definition("cells_data", "cells_proof Plant.layout", terms.applied("Build_cells_proof _", *fields)),
    ]
    box, sound = "whole 0", "cells_sound _ _ _ _"
    if claim.reduction:
        box = "(small_box Plant.cell_model reduction_data) (largest_disturbance reduction_data)"
        sound = "held_reduction_sound _ _" if certificate.continuous else "reduction_sound"
        sound += " _ _ _ _ _ _ _ _ reduction_accepted"
    theories = ["Cells", "L1Norm" if isinstance(claim.norm, L1Norm) else "QuadraticNorm"]
    check, seconds = f"check_cells {box} Plant.layout {TABLE} cells_data", cost.of_cells(certificate.cell_system, claim)
    return Step("cells", theories, given, check, f"{sound} cells_accepted", seconds)


def _trees(trees: CutTrees, depth: int) -> str:
    cuts = (f"Build_cut {terms.vector(cut.direction)} {min(cut.terms, depth)}" for cut in trees.cuts)
    return terms.record(
        cuts=terms.stacked(cuts), branches=f"{terms.matrix(trees.branches)}%Z", pairs=f"{terms.vector(trees.pairs)}%Z"
    )


def _refinement(certificate: Certificate, claim: Bisimulation) -> Step:
    rest, large = f"{claim.refinements} ({{}}) refinement_accepted", claim.reduction is not None
    if certificate.continuous and large:
        check = f"check_held_refinement plant_box {TABLE}"
        return Step("refinement", ["HeldRefinement"], [], check, f"held_refinement_sound _ _ _ {rest}")
    box = certificate.plant if large else certificate.cell_system
    given = [terms.definition("invertible", "invertibility", hints.invertibility(box, large))]
    check, seconds = f"check_refinement whole {TABLE} invertible", cost.of_inverse(box)
    return Step("refinement", ["Invertible"], given, check, f"refinement_sound _ _ _ _ {rest}", seconds)
