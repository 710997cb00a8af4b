"""Classes as the union of all their cells, so that the query is the definition of a bisimulation and nothing else.

The solver itself works out every centre from A, B and U.
"""

from collections import Counter
from fractions import Fraction
from itertools import product

from exactbisim.certificate.norms import computable
from exactbisim.certificate.types import Bisimulation, Norm, QuadraticNorm
from exactbisim.errors import InputError
from exactbisim.exports.smt.terms import (
    SmtScript,
    Terms,
    call,
    combination,
    differ,
    every,
    image,
    minus,
    number,
    some,
    total,
    vector,
)
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_flint, to_matrix
from exactbisim.model.numbers import Matrix
from exactbisim.rigorous.dynamics import Word
from exactbisim.rigorous.transform import Transform


def _form(script: SmtScript, P: Matrix) -> str:
    """yᵀPy."""
    script.is_linear = False
    return combination((entry for row in P for entry in row), [f"(* {a} {b})" for a, b in product(script.y, repeat=2)])


def _transformed_ball(script: SmtScript, norm: Transform) -> str:
    """Σ |row·y| < radius over the rows of T⁻¹. Complex moduli are squared away; equal ones are gathered first."""
    lines: list[str] = []
    forms: Counter[Matrix] = Counter()
    for a, b in zip(*map(to_matrix, norm.inverse)):
        if any(a) and any(b):
            forms[tuple(tuple(p * s + q * t for s, t in zip(a, b)) for p, q in zip(a, b))] += 1
        else:
            lines.append(combination(a if any(a) else b, script.y))
    if not forms:  # solvers do far better with the 2ⁿ faces than with absolute values
        return every(f"(< {total(face)} radius)" for face in product(*((z, f"(- {z})") for z in lines)))
    if len(forms) > 2:
        raise InputError(
            "--to smt2 cannot state this norm: the rows of T⁻¹ give more than two complex moduli. "
            "Certify without --method paper, and export that certificate"
        )
    room = call("-", ["radius", *(f"(ite (< {z} 0) (- {z}) {z})" for z in lines)]) if lines else "radius"
    squares = [f"(* {times**2} {_form(script, form)})" for form, times in forms.items()]
    tests = ["(< 0 room)", f"(< {total(squares)} (* room room))"]
    if len(squares) == 2:
        # √a + √b < ρ exactly when ρ > 0, a + b < ρ² and 4ab < (ρ² − a − b)².
        rest = call("-", ["(* room room)", *squares])
        tests.append(f"(let ((rest {rest})) (< {call('* 4', squares)} (* rest rest)))")
    return f"(let ((room {room})) {every(tests)})"


def define_ball(script: SmtScript, norm: Norm) -> None:
    """For a 1-norm, or for a quadratic norm that `is_interval`."""
    if isinstance(norm, QuadraticNorm):
        script.remark("The open ball S.")
        script.define_set("ball", "(< (- radius) y.0 radius)")
    elif isinstance(transform := computable(norm), Transform):
        script.remark("The open ball S: the 1-norm of inverse(T) y is below r.")
        script.define_set("ball", _transformed_ball(script, transform))


def is_interval(norm: QuadraticNorm) -> bool:
    return ((Fraction(1),),) == norm.P


def define_terms(script: SmtScript, k: int, system: Enclosure) -> None:
    n, letters = script.n, range(len(system.U))
    script.remark(f"c.j.u = A^j B U[u]{', at the midpoint of the box' if system.radius else ''}.")
    A, B = ("middle.A", "middle.B") if system.radius else ("A", "B")
    if system.radius:
        script.define_map(A, system.A)
        script.define_map(B, system.B)
    for u in letters:
        term = script.define_vector(f"c.0.{u}", image(B, n, list(map(number, system.U[u]))))
        for j in range(1, k):
            term = script.define_vector(f"c.{j}.{u}", image(A, n, term))


def _define_blocks(script: SmtScript, claim: Bisimulation, system: Enclosure) -> list[Terms]:
    """Define the sets X_b as `block.b`, and return the centre of a cell of each."""
    n, k, letters, level = script.n, claim.depth, range(len(system.U)), claim.word_length
    define_terms(script, k, system)

    def centre(word: Word) -> list[str]:
        return [total(f"c.{j}.{u}.{i}" for j, u in enumerate(word)) for i in range(n)]

    script.remark(f"tail.j is the union of the sets c.j.u + ... + c.{k - 1}.v + S, over all inputs u, ..., v.")
    script.define_set(f"tail.{k}", call("ball", script.y))
    for j in reversed(range(level, k)):
        shifted = (call(f"tail.{j + 1}", minus(script.y, vector(f"c.{j}.{u}", n))) for u in letters)
        script.define_set(f"tail.{j}", some(shifted))
    script.remark("block.b is the union of the cells c(w) + S whose word w begins with a word of block b.")
    for b, block in enumerate(claim.blocks):
        script.define_set(f"block.{b}", some(call(f"tail.{level}", minus(script.y, centre(word))) for word in block))
    return [centre(block[0] + (0,) * (k - level)) for block in claim.blocks]


def _define_inverse(script: SmtScript, system: Enclosure) -> str:
    """Define `undo`, the inverse of A, and return the name of the fault that it is none."""
    n, x = script.n, vector("x", script.n)
    if system.radius is None or not any(map(any, system.radius.A)):
        script.remark("undo is the inverse of A. It is a fault if it is not.")
        script.define_map("undo", to_matrix(to_flint(system.A).inv()))
        return script.define("singular", "Bool", differ(image("A", n, image("undo", n, x)), x))
    script.remark("undo is the inverse of A, unless A takes some x other than 0 to 0, which is a fault.")
    rows, zero = [vector(f"entry.undo.{i}", n) for i in range(n)], ["0"] * n
    script.declare([entry for row in rows for entry in row])
    script.define_map("undo", rows)
    script.define("singular", "Bool", f"(and {differ(x, zero)} (not {differ(image('A', n, x), zero)}))")
    axes = ([number(Fraction(i == j)) for i in range(n)] for j in range(n))
    wrong = some(differ(image("A", n, image("undo", n, axis)), axis) for axis in axes)
    script.require(f"(or singular (not {wrong}))")
    return "singular"


def define_cells(script: SmtScript, claim: Bisimulation, system: Enclosure) -> tuple[list[Terms], list[str]]:
    """Define the classes. Return a point of each, and the faults that would make them other sets than meant."""
    define_ball(script, claim.norm)
    points = _define_blocks(script, claim, system)
    names = [f"block.{b}" for b in range(len(points))]
    faults = [_define_inverse(script, system)] if claim.refinements else []
    for level in range(1, claim.refinements + 1):
        script.remark(f"Refinement {level}: the image of each set so far under one input of each block.")
        pairs = list(product((block[0][0] for block in claim.blocks), zip(names, points)))
        names, points = [], []
        for i, (u, (name, point)) in enumerate(pairs):
            before = image("undo", script.n, minus(script.y, vector(f"d.{u}", script.n)))
            names.append(script.define_set(f"image.{level}.{i}", call(name, before)))
            points.append(script.define_vector(f"point.{level}.{i}", image(f"f.{u}", script.n, point)))
    script.remark("The classes.")
    for i, name in enumerate(names):
        script.define_set(f"class.{i}", call(name, script.y))
    return points, faults
