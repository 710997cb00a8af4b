"""The module `Plant`: the user's system, its classes and its machine, and the proposition about them.

With the theories that `trusted` names, this is all that a reader of the exported file has to trust.
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat

from exactbisim.certificate.types import Bisimulation, Certificate, L1Norm, Polyhedra, QuadraticNorm
from exactbisim.exports.coq import terms
from exactbisim.exports.source import printable
from exactbisim.model.enclosure.box import Enclosure, Part
from exactbisim.model.exact import to_flint, to_matrix
from exactbisim.model.numbers import Matrix, text
from exactbisim.model.polyhedra import Inequality

Classes = Bisimulation | Polyhedra


def trusted(certificate: Certificate, claim: Classes) -> list[str]:
    """The theories that define the words of the claim."""
    sets = "Classes" if isinstance(claim, Bisimulation) else "Polyhedra"
    return [
        "Statement",
        *["Continuous"] * bool(certificate.continuous),
        "Data",
        sets,
        *["Parts"] * bool(parts_of(certificate)),
    ]


def parts_of(certificate: Certificate) -> tuple[Part, ...]:
    """The parts that the theorem speaks of. A proof that does not use them serves the whole box."""
    claim = certificate.claim
    is_used = isinstance(claim, Polyhedra) and claim.proof.boxes is not None and certificate.continuous is None
    return certificate.parts if is_used else ()


def has_tolerances(certificate: Certificate) -> bool:
    """Whether the claim is about more than one plant."""
    if certificate.continuous is None:
        return certificate.plant.radius is not None
    radii = (radius for key in "ABU" for row in getattr(certificate.plant.radius, key, ()) for radius in row)
    return any(radii) or certificate.continuous.dt_radius > 0


def plant_module(certificate: Certificate, claim: Classes) -> str:
    name = f"Definition name := {terms.string(printable(certificate.name))}%string.\n" if certificate.name else ""
    if isinstance(claim, Bisimulation):
        classes = [*_cells(certificate, claim), *_machine(_table(claim, len(certificate.plant.U)), claim.refinements)]
    else:
        classes = [*_polyhedra(claim, len(certificate.plant.A)), *_machine(claim.transitions)]
    proposition = terms.definition("claim", "Prop", _proposition(certificate, claim))
    opening = f"Module Plant.\nImport String {' '.join(trusted(certificate, claim))}.\n{terms.RATIONAL}"
    return "\n".join(filter(None, [opening, name, *_plant(certificate), *classes, proposition, "End Plant.\n"]))


def _plant(certificate: Certificate) -> list[str]:
    plant, continuous, parts = certificate.plant, certificate.continuous, parts_of(certificate)
    equation = "plant dx/dt = Ax + Bu, with u held for the time dt" if continuous else "system x+ = Ax + Bu"
    given = [
        f"(** The {equation}. Each row of U is an input. *)",
        *(terms.definition(key, "qmatrix", terms.matrix(getattr(plant, key))) for key in "ABU"),
        "Definition plant : qsystem := {| qA := A; qB := B; qU := U |}.\n",
        f"Definition dt : Q := {text(continuous.dt)}.\n" if continuous else "",
    ]
    if not has_tolerances(certificate):
        return given
    return [
        *given,
        "(** How far each entry may lie from the one above. An empty matrix is 0. *)",
        terms.definition("tolerances", "qsystem", radii_of(plant)),
        f"Definition dt_tolerance : Q := {text(continuous.dt_radius)}.\n" if continuous else "",
        terms.definition("parts", "list part", terms.stacked(map(_part, parts))) if parts else "",
    ]


def _part(part: Part) -> str:
    def halves(rows: Matrix) -> tuple[str, str]:
        return terms.matrix(row[: len(rows)] for row in rows), terms.matrix(row[len(rows) :] for row in rows)

    corners, (of_A, of_B) = terms.stacked(terms.pair(*halves(rows)) for rows in part.corners), halves(part.radius)
    return terms.record(corners=corners, radius_of_A=of_A, radius_of_B=of_B)


def midpoint_of(system: Enclosure) -> str:
    return terms.record(**{f"q{key}": terms.matrix(getattr(system, key)) for key in "ABU"})


def radii_of(system: Enclosure) -> str:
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


def _cells(certificate: Certificate, claim: Bisimulation) -> list[str]:
    blocks = terms.stacked(terms.listed(f"[{'; '.join(map(str, word))}]" for word in block) for block in claim.blocks)
    layout = terms.record(
        cell_norm=_norm(claim.norm), cell_radius=text(claim.radius), depth=str(claim.depth), blocks=f"{blocks}%nat"
    )
    cells = terms.definition("layout", "cells", layout)
    if claim.reduction is None and certificate.continuous is None:
        return ["(** The classes. *)", cells, terms.definition("X", "nat -> set", "classes_of plant layout")]
    model = terms.definition("cell_model", "qsystem", midpoint_of(certificate.cell_system))
    if claim.reduction is None:
        why = "(** The classes. The rounded system cell_model serves only to place the centres of their cells. *)"
        return [why, model, cells, terms.definition("X", "nat -> set", "classes_of cell_model layout")]
    ellipsoid, bound = claim.reduction.ellipsoid, "None"
    if ellipsoid:
        bound = terms.applied("Some", terms.pair(terms.matrix(ellipsoid.decay.P), text(ellipsoid.radius)))
    region = f"(in_region {len(certificate.plant.A)} ellipsoid)"
    return [
        "(** The classes, whose cells are those of a small model of y = Cx. *)",
        terms.definition("C", "qmatrix", terms.matrix(claim.reduction.C)),
        model,
        terms.definition("ellipsoid", "option (qmatrix * Q)", bound),
        cells,
        terms.definition("X", "nat -> set", f"reduced_classes {region} C cell_model layout"),
    ]


def _inequality(g: Inequality) -> str:
    return terms.after("less " if g.strict else "at_most ", terms.vector(g.a)) + f" ({text(g.b)})"


def _polyhedra(claim: Polyhedra, dimension: int) -> list[str]:
    unions = (terms.stacked(terms.stacked(map(_inequality, member)) for member in union) for union in claim.classes)
    return [
        "(** The classes, each a list of polyhedra. *)",
        terms.definition("classes", "list (list polyhedron)", terms.stacked(unions)),
        terms.definition("X", "nat -> set", f"polyhedral {dimension} classes"),
    ]


def _table(claim: Bisimulation, inputs: int) -> list[list[int]]:
    block_of = {word: number for number, block in enumerate(claim.blocks) for word in block}
    nowhere = len(claim.blocks)  # only in a false claim
    return [
        [block_of.get((u, *word[:-1]), nowhere) for word in block[:1] for u in range(inputs)] for block in claim.blocks
    ]


def _machine(table: Sequence[Sequence[int]], rounds: int = 0) -> list[str]:
    refined = f"(** The classes and the table above are refined; rounds: {rounds}. *)" if rounds else ""
    return [
        "(** The transition table: row i holds, for each input, the class into which it sends class i. *)",
        terms.definition("table", "list (list nat)", f"{terms.matrix(table)}%nat"),
        refined,
        terms.definition(
            "M", "machine", f"refined_machine (machine_of table) {rounds}" if rounds else "machine_of table"
        ),
    ]


def _property(claim: Classes, system: str) -> str:
    if isinstance(claim, Bisimulation):
        refined = f"(refined_classes {system} X (machine_of table) {claim.refinements})"
        return f"bisimilar {system} {refined if claim.refinements else 'X'} M"
    if claim.regular is None:
        return f"keeps {system} X M"
    return f"bisimulates {system} X M /\\ {'' if claim.regular else '~ '}are_regular X M"


def _proposition(certificate: Certificate, claim: Classes) -> str:
    """A claim about a box begins by saying that the box is not empty."""
    midpoint, of_sys = "(real_system plant)", _property(claim, "sys")
    in_box = f"in_box {midpoint} (real_system tolerances)"
    if not has_tolerances(certificate):
        sampled = f"exists sys, samples {midpoint} (real dt) sys /\\ {of_sys}"
        return sampled if certificate.continuous else _property(claim, midpoint)
    if certificate.continuous is None:
        within = " Exists (lies_in sys) parts ->" if parts_of(certificate) else ""
        return f"{in_box} {midpoint} /\\\nforall sys, {in_box} sys ->{within}\n  {of_sys}"
    return (
        f"{in_box} {midpoint} /\\ (0 <= real dt_tolerance)%R /\\\n"
        f"forall actual T, {in_box} actual ->\n"
        "  (Rabs (T - real dt) <= real dt_tolerance)%R ->\n"
        f"  exists sys, samples actual T sys /\\ {of_sys}"
    )
