"""The module `Plant`: the user's system, its classes and its machine, and the proposition about them.

With theories/Statement.v and theories/Classes.v, this is all that a reader of the exported file has to trust.
"""

from fractions import Fraction

from flint import fmpq_mat

from exactbisim.certificate.types import Bisimulation, Certificate, L1Norm, QuadraticNorm
from exactbisim.exports.coq import terms
from exactbisim.exports.source import printable
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_flint, to_matrix
from exactbisim.model.numbers import Matrix, text


def plant_definitions(certificate: Certificate, claim: Bisimulation) -> str:
    plant = discrete_plant(certificate)
    parts = [
        f"Definition name := {terms.string(printable(certificate.name))}%string.\n" if certificate.name else "",
        "(** The system x+ = Ax + Bu. Each row of U is an input. *)",
        *(terms.definition(key, "qmatrix", terms.matrix(getattr(plant, key))) for key in "ABU"),
        "Definition plant : qsystem := {| qA := A; qB := B; qU := U |}.\n",
        "(** How far each entry may lie from the one above. *)" if plant.radius else "",
        terms.definition("tolerances", "qsystem", radii_of(plant)) if plant.radius else "",
        *_classes(claim, len(plant.A)),
        *_machine(claim, len(plant.U)),
        terms.definition("claim", "Prop", _proposition(claim, is_box=plant.radius is not None)),
    ]
    return "\n".join(filter(None, parts))


def discrete_plant(certificate: Certificate) -> Enclosure:
    """The system of the theorem. For a sampled plant it is the box, not the continuous matrices."""
    assert certificate.box, "only a reduced continuous plant has no box, and that is refused"
    return certificate.box


def radii_of(system: Enclosure) -> str:
    """An empty matrix is 0."""
    radii = {f"q{key}": getattr(system.radius, key, ()) for key in "ABU"}
    return terms.record(**{key: terms.matrix(rows if any(map(any, rows)) else ()) for key, rows in radii.items()})


def complex_parts(norm: L1Norm) -> tuple[Matrix, Matrix]:
    return norm.T, norm.T_imaginary or ((Fraction(0),) * len(norm.T),) * len(norm.T)


def inverse(matrix: fmpq_mat) -> fmpq_mat:
    """A singular matrix is returned as it is, for Coq to reject."""
    return matrix.inv() if matrix.rank() == matrix.nrows() else matrix


def _norm(norm: QuadraticNorm | L1Norm) -> str:
    if isinstance(norm, QuadraticNorm):
        return terms.applied("Quadratic", terms.matrix(norm.P))
    X, Y = complex_parts(norm)
    # The inverse of the real matrix [X −Y; Y X] has the same form, and holds the parts of (X + iY)⁻¹.
    blocks = [[*x, *(-entry for entry in y)] for x, y in zip(X, Y)] + [[*y, *x] for x, y in zip(X, Y)]
    rows = [row[: len(X)] for row in to_matrix(inverse(to_flint(blocks)))]
    return terms.applied("L1", terms.complex_rows(rows[: len(X)], rows[len(X) :]))


def _classes(claim: Bisimulation, dimension: int) -> list[str]:
    blocks = terms.stacked(terms.listed(f"[{'; '.join(map(str, word))}]" for word in block) for block in claim.blocks)
    layout = terms.record(
        cell_norm=_norm(claim.norm), cell_radius=text(claim.radius), depth=str(claim.depth), blocks=f"{blocks}%nat"
    )
    cells = terms.definition("layout", "cells", layout)
    if claim.reduction is None:
        return ["(** The classes. *)", cells, terms.definition("X", "nat -> set", "classes_of plant layout")]
    small, ellipsoid = claim.reduction.system, claim.reduction.ellipsoid
    bound = "None"
    if ellipsoid:
        bound = terms.applied("Some", terms.pair(terms.matrix(ellipsoid.decay.P), text(ellipsoid.radius)))
    model = terms.record(qA=terms.matrix(small.A), qB=terms.matrix(small.B), qU=terms.matrix(small.U))
    return [
        "(** The classes, whose cells are those of a small model of y = Cx. *)",
        terms.definition("C", "qmatrix", terms.matrix(claim.reduction.C)),
        terms.definition("small_model", "qsystem", model),
        terms.definition("ellipsoid", "option (qmatrix * Q)", bound),
        cells,
        terms.definition("X", "nat -> set", f"reduced_classes (in_region {dimension} ellipsoid) C small_model layout"),
    ]


def _machine(claim: Bisimulation, inputs: int) -> list[str]:
    block_of = {word: number for number, block in enumerate(claim.blocks) for word in block}
    nowhere = len(claim.blocks)  # only in a false claim
    table = [
        [block_of.get((u, *word[:-1]), nowhere) for word in block[:1] for u in range(inputs)] for block in claim.blocks
    ]
    rounds = claim.refinements
    refined = f"(** The classes and the table above are refined; rounds: {rounds}. *)" if rounds else ""
    return [
        "(** The transition table: row i holds, for each input, the class into which it sends class i. *)",
        terms.definition("table", "list (list nat)", f"{terms.matrix(table)}%nat"),
        refined,
        terms.definition(
            "M", "machine", f"refined_machine (machine_of table) {rounds}" if rounds else "machine_of table"
        ),
    ]


def _proposition(claim: Bisimulation, is_box: bool) -> str:
    system = "sys" if is_box else "(real_system plant)"
    refined = f"(refined_classes {system} X (machine_of table) {claim.refinements})"
    bisimilar = f"bisimilar {system} {refined if claim.refinements else 'X'} M"
    in_box = "in_box (real_system plant) (real_system tolerances)"
    return f"{in_box} (real_system plant) /\\\nforall sys, {in_box} sys ->\n  {bisimilar}" if is_box else bisimilar
