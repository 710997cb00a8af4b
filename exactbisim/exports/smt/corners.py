"""Polyhedra for a set of systems. The query stays linear, since it asks about one corner at a time."""

from fractions import Fraction
from itertools import product

from exactbisim.certificate.polyhedra import Image
from exactbisim.certificate.types import Certificate, Polyhedra
from exactbisim.exports.smt.terms import SmtScript, call, combination, every, number, some, vector


def define_escape(script: SmtScript, certificate: Certificate, claim: Polyhedra) -> None:
    """`member.i.p` must be defined, as polyhedron p of class i."""
    box, x = certificate.cell_system, vector("x", script.n)
    u, after = vector("u", len(box.U[0])), vector("next", script.n)
    script.remark(
        "next is the successor of x under the input u, for some [A B] within the radius of some corner.",
        "Every system is a convex combination of such matrices. If they all send x into one polyhedron, so does it.",
    )
    script.declare([*u, *after])
    sizes = script.define_vector("size", [f"(ite (< {z} 0) (- {z}) {z})" for z in (*x, *u)])
    steps = []
    for index, part in enumerate(certificate.sampled_parts):
        errors = script.define_vector(f"error.{index}", [combination(row, sizes) for row in part.radius])
        for corner in part.corners:
            rows = zip(corner, errors, after)
            steps.append(every(f"(<= (- {e}) (- {y} {combination(row, [*x, *u])}) {e})" for row, e, y in rows))
    script.define("step", "Bool", some(steps))
    for letter, row in enumerate(box.U):
        radii = box.radius.U[letter] if box.radius else [Fraction(0)] * len(row)
        ranges = (f"(<= {number(m - r)} {name} {number(m + r)})" for m, r, name in zip(row, radii, u))
        script.define(f"input.{letter}", "Bool", every(ranges))
    script.remark("Fault 3: x is in a polyhedron, and next misses the one named for it in the successor class.")
    escapes = []
    for i, letter in product(range(len(claim.classes)), range(len(box.U))):
        for p, image in enumerate(claim.proof.images[i][letter]):
            assert isinstance(image, Image)
            target = call(f"member.{claim.transitions[i][letter]}.{image.target}", after)
            escapes.append(f"(and input.{letter} {call(f'member.{i}.{p}', x)} (not {target}))")
    script.define("escape", "Bool", f"(and step {some(escapes)})")
