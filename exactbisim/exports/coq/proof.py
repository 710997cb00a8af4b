"""The data on which Coq runs its checker, and the theorem that follows if it accepts."""

from exactbisim.certificate.types import Bisimulation, Certificate, CutTrees
from exactbisim.exports.coq import hints, terms
from exactbisim.exports.coq.claim import discrete_plant, radii_of
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.numbers import text


def theories_for(claim: Bisimulation) -> list[str]:
    """The file holds no more of the library than its theorem needs."""
    return ["Cells"] + ["Reduction"] * (claim.reduction is not None) + ["Refinement"] * (claim.refinements > 0)


def checks(claim: Bisimulation) -> dict[str, str]:
    """The calls of the checker that must give `Accepted`, each under the name of the lemma that says so."""
    cells = "Plant.layout (machine_of Plant.table) cells_data"
    calls = {"cells_accepted": f"check_cells whole 0 {cells}"}
    if claim.reduction:
        calls = {
            "reduction_accepted": "check_reduction whole Plant.ellipsoid Plant.C Plant.small_model reduction_data",
            "cells_accepted": f"check_cells small (largest_disturbance reduction_data) {cells}",
        }
    if claim.refinements:
        calls["refinement_accepted"] = "check_refinement whole (machine_of Plant.table) invertible"
    return calls


def data(certificate: Certificate, claim: Bisimulation) -> str:
    plant = discrete_plant(certificate)
    tolerances = "Plant.tolerances" if plant.radius else "Build_qsystem [] [] []"
    cells = terms.record(
        rate_of_A=text(claim.norm.gamma),
        hint_of_norm=hints.norm_hint(claim.norm, certificate.cell_system),
        closure_terms=str(claim.terms),
        separating=_trees(claim.trees, claim.depth),
    )
    parts = [
        terms.definition("whole", "box", terms.record(midpoint="Plant.plant", radii=tolerances)),
        terms.definition("cells_data", "cells_proof", cells),
        *_reduction(claim, plant),
    ]
    if claim.refinements:
        reason = hints.invertibility(plant, large=claim.reduction is not None)
        parts.append(terms.definition("invertible", "invertibility", reason))
    return "\n".join(parts)


def theorem(certificate: Certificate, claim: Bisimulation) -> str:
    """`vm_cast_no_check` leaves the computation to the kernel, which makes it once, at `Qed`."""
    computed = "Proof. vm_cast_no_check (@eq_refl verdict Accepted). Qed.\n"
    lemmas = [f"Lemma {name} : {call} = Accepted.\n{computed}" for name, call in checks(claim).items()]
    sound = "cells_sound _ _ _ _ cells_accepted"
    if claim.reduction:
        sound = "reduction_sound _ _ _ _ _ _ _ _ reduction_accepted cells_accepted"
    if claim.refinements:
        sound = f"refinement_sound _ _ _ _ {claim.refinements} ({sound}) refinement_accepted"
    if discrete_plant(certificate).radius is None:
        sound = f"at_midpoint _ _ _ ({sound})"
    return "\n".join([*lemmas, f"Theorem claim_holds : Plant.claim.\nProof. exact ({sound}). Qed.\n"])


def _trees(trees: CutTrees, depth: int) -> str:
    cuts = (f"Build_cut {terms.vector(cut.direction)} {min(cut.terms, depth)}" for cut in trees.cuts)
    return terms.record(
        cuts=terms.stacked(cuts), branches=f"{terms.matrix(trees.branches)}%Z", pairs=f"{terms.vector(trees.pairs)}%Z"
    )


def _reduction(claim: Bisimulation, plant: Enclosure) -> list[str]:
    if claim.reduction is None:
        return []
    reduction = terms.record(
        small_radii=radii_of(claim.reduction.system),
        right_inverse=terms.matrix(claim.reduction.W),
        largest_disturbance=text(claim.reduction.disturbance),
        decaying=hints.decay_hint(claim.reduction.ellipsoid, plant),
    )
    small = terms.record(midpoint="Plant.small_model", radii="small_radii reduction_data")
    return [terms.definition("reduction_data", "reduction_proof", reduction), terms.definition("small", "box", small)]
