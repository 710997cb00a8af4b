"""The query: is a class empty, is a point in two classes, or does an input take a point out of its successor?"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactbisim.certificate.types import Bisimulation, L1Norm, Polyhedra, QuadraticNorm
from exactbisim.errors import InputError
from exactbisim.exports.smt import corners, generic, listed
from exactbisim.exports.smt.terms import SmtScript, Terms, call, combination, every, image, number, some, vector
from exactbisim.exports.source import Exported, ExportSource
from exactbisim.machine.base import Machine
from exactbisim.machine.cells import CellMachine
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.numbers import Matrix
from exactbisim.model.polyhedra import Inequality

MAX_CELLS = 1024  # to be listed
MAX_FACES = 6  # states, for a ball that is written as its 2ⁿ faces, and for cells to be listed
MAX_PRODUCTS, QUICK_PRODUCTS = 500_000, 10_000  # that the solver works out, for cells that are not listed
MAX_BITS = 50_000  # in the last power of A
MAX_INEQUALITIES = 20_000
INSTEAD = "--to checker gives a referee an independent check of any certificate"


def _entries(script: SmtScript, name: str, middle: Matrix, radius: Matrix | None) -> list[list[Fraction | str]]:
    """The entries of a matrix: numbers, or unknowns that range over the box."""
    rows: list[list[Fraction | str]] = [list(row) for row in middle]
    for i, row in enumerate(radius or ()):
        for j in (j for j, half in enumerate(row) if half):
            unknown = rows[i][j] = f"entry.{name}.{i}.{j}"
            script.declare([unknown])
            low, high = number(middle[i][j] - row[j]), number(middle[i][j] + row[j])
            script.require(f"(<= {low} {unknown} {high})")
    return rows


def _define_system(script: SmtScript, system: Enclosure) -> None:
    script.remark(
        "The system. Input u takes y to f.u(y) = A(y) + d.u, where d.u = B(U[u]). A last index is a coordinate."
    )
    A, B, U = (_entries(script, key, getattr(system, key), getattr(system.radius, key, None)) for key in "ABU")
    script.define_map("A", A)
    script.define_map("B", B)
    for u, row in enumerate(U):
        value = [entry if isinstance(entry, str) else number(entry) for entry in row]
        digit = script.define_vector(f"d.{u}", image("B", script.n, value))
        moved = zip(image("A", script.n, script.y), digit)
        script.define_vector(f"f.{u}", [f"(+ {a} {d})" for a, d in moved], script.y)


def _define_polyhedra(script: SmtScript, claim: Polyhedra, inputs: int) -> list[Terms]:
    """Define the classes, and return a point of each."""
    size = sum(max(1, len(member)) for union in claim.classes for member in union) * inputs
    if size > MAX_INEQUALITIES:
        raise InputError(
            f"it is too large for --to smt2: inequalities times inputs is {size:,}, and the limit is "
            f"{MAX_INEQUALITIES:,}. {INSTEAD}"
        )

    def inequality(g: Inequality) -> str:
        return f"({'<' if g.strict else '<='} {combination(g.a, script.y)} {number(g.b)})"

    script.remark("The classes: unions of polyhedra. Whether they are regular is not asked here.")
    for i, union in enumerate(claim.classes):
        members = [script.define_set(f"member.{i}.{p}", every(map(inequality, rows))) for p, rows in enumerate(union)]
        script.define_set(f"class.{i}", some(call(member, script.y) for member in members))
    return [list(map(number, points[0])) for points in claim.proof.points]


def _define_empty_and_overlap(script: SmtScript, points: Sequence[Terms]) -> None:
    x, states = vector("x", script.n), range(len(points))
    script.remark("Fault 1: a class misses the point named for it, and so may be empty.")
    script.define("empty", "Bool", some(f"(not {call(f'class.{i}', point)})" for i, point in enumerate(points)))

    script.remark("Fault 2: x is in two classes. upto.i says that x is in one of the classes 0 to i.")
    for i in states:
        script.define(f"in.{i}", "Bool", call(f"class.{i}", x))
        script.define(f"upto.{i}", "Bool", f"(or upto.{i - 1} in.{i})" if i else "in.0")
    script.define("overlap", "Bool", some(f"(and upto.{i - 1} in.{i})" for i in states[1:]))


def _define_faults(script: SmtScript, machine: Machine, points: Sequence[Terms]) -> list[str]:
    _define_empty_and_overlap(script, points)
    x = vector("x", script.n)
    script.remark("Fault 3: x is in a class, and an input takes it outside the successor that the machine names.")
    escapes = (
        f"(and in.{i} (not {call(f'class.{j}', image(f'f.{u}', script.n, x))}))"
        for i, j, u in sorted(machine.graph().edges, key=lambda edge: edge[::2])
    )
    script.define("escape", "Bool", some(escapes))
    return ["empty", "overlap", "escape"]


def _with_state(n: int) -> SmtScript:
    script = SmtScript(n)
    script.remark("The state that the solver looks for.")
    script.declare(vector("x", n))
    return script


def _opening(system: Enclosure, radius: Fraction | None) -> SmtScript:
    script = _with_state(len(system.A))
    _define_system(script, system)
    if radius is not None:
        script.remark("The radius r. Make it too large, and the answer turns to sat.")
        script.define("radius", "Real", number(radius))
    return script


def _products(claim: Bisimulation, system: Enclosure) -> int:
    n = len(system.A)
    return claim.depth * len(system.U) * n * (n + len(claim.trees.cuts))


def _is_linear_as_a_list(claim: Bisimulation, system: Enclosure) -> bool:
    if system.radius and any(map(any, system.radius.A + system.radius.B)):
        return False
    return listed.is_interval(claim.norm) if isinstance(claim.norm, QuadraticNorm) else not claim.norm.T_imaginary


def _lists_cells(claim: Bisimulation, system: Enclosure) -> bool:
    """A list is the definition itself, but solvers finish only on one that is short and linear."""
    n, q, k, blocks, eta = len(system.A), len(system.U), claim.depth, len(claim.blocks), claim.refinements
    has_no_choice = isinstance(claim.norm, L1Norm) and (claim.norm.T_imaginary is not None or n > MAX_FACES)
    if k + eta <= MAX_CELLS and q**k * blocks**eta <= MAX_CELLS and n <= MAX_FACES:
        return has_no_choice or _is_linear_as_a_list(claim, system)
    if has_no_choice:
        cells = f"{q}^{k}" + (f" × {blocks}^{eta}" if eta else "")
        raise InputError(
            f"it is too large for --to smt2: with this T the {cells} cells in {n} states must be listed, and the limit "
            f"is {MAX_CELLS:,} in {MAX_FACES}. Certify without --method paper, and export that certificate"
        )
    bits = k * max(max(abs(x.numerator), x.denominator).bit_length() for row in system.A for x in row)
    for size, limit, things in (
        (bits, MAX_BITS, "bits in a number"),
        (_products(claim, system), MAX_PRODUCTS, "products"),
    ):
        if size > limit:
            raise InputError(
                f"it is too large for --to smt2: at the depth {k:,} a solver would need {size:,} {things}, and the "
                f"limit is {limit:,}. {INSTEAD}"
            )
    return False


def _head(source: ExportSource, machine: Machine, is_listed: bool) -> list[str]:
    certificate = source.certificate
    proved = "a finite uniform bisimulation" if machine.class_count > 1 else "one invariant set"
    lines = [f"System: {source.name!a}"] if source.name else []
    lines.append(f"Written by exactbisim from the certificate with SHA-256 {source.sha256}")
    holder = "parts" if certificate.parts and isinstance(certificate.claim, Polyhedra) else "box"
    which = f" for every system of the {holder}" if certificate.cell_system.radius else ""
    lines.append(f"unsat: the classes below are {proved}{which}.")
    if isinstance(certificate.claim, Polyhedra) and certificate.claim.proof.boxes:
        lines.append("sat: this argument fails. Add (get-value (x.0 empty overlap escape)) at the end to see where.")
    elif is_listed:
        lines.append("sat: they are not. Add (get-value (x.0 empty overlap escape)) at the end to see why.")
    else:
        lines += [
            "A class is the union of the cells c(w) + S whose word w begins in its block; c(w) adds up the terms",
            "c.i.u of its letters. The comments on faults 3, 4 and 6 give the steps that are taken for granted.",
            "sat: this argument fails. Add (get-value (empty bulge overlap escape astray)) at the end to see where.",
        ]
    if certificate.cell_system.radius and (certificate.source is not None or certificate.continuous):
        lines.append(
            f"That the plant as it was given is in the {holder} is not asked here. `exactbisim check` confirms it."
        )
    return [f"; {line}" for line in lines]


def smt2(source: ExportSource) -> Exported:
    """The proof of a claim about cells serves only as a guide, so a false claim is never `unsat`."""
    claim, machine, notes = source.certificate.claim, source.machine(), []
    if isinstance(claim, Bisimulation) and claim.reduction:
        raise InputError(
            "--to smt2 cannot state classes that come from a reduced model: the query speaks of one discrete-time "
            f"system, and not of how its states follow from those of the plant. {INSTEAD}"
        )
    system, is_listed, is_long = source.certificate.cell_system, True, False
    if isinstance(claim, Polyhedra) and claim.proof.boxes:
        script, faults = _with_state(len(system.A)), ["empty", "overlap", "escape"]
        _define_empty_and_overlap(script, _define_polyhedra(script, claim, len(system.U)))
        corners.define_escape(script, source.certificate, claim)
    elif isinstance(claim, Polyhedra):
        script = _opening(system, None)
        faults = _define_faults(script, machine, _define_polyhedra(script, claim, len(system.U)))
    else:
        assert isinstance(claim, Bisimulation), "there is a machine"
        script, is_listed = _opening(system, claim.radius), _lists_cells(claim, system)
        if is_listed:
            points, faults = listed.define_cells(script, claim, system)
            faults += _define_faults(script, machine, points)
        else:
            coarse = CellMachine(source.certificate, replace(claim, refinements=0))
            faults = generic.define_faults(script, claim, system, coarse)
        is_long = not is_listed and _products(claim, system) > QUICK_PRODUCTS
    if not is_listed:
        notes.append(
            f"The query {'would be too long' if script.is_linear else 'is nonlinear'}, so it speaks of any one cell, "
            "by steps that its comments give. unsat proves the claim; sat would not refute it."
        )
    if is_long or not (script.is_linear or script.is_easy):
        notes.append(f"The query is {'long' if is_long else 'nonlinear'}, so a solver may not finish. {INSTEAD}.")
    logic = "QF_LRA" if script.is_linear else "QF_NRA"
    options = ["(set-info :smt-lib-version 2.6)", "(set-option :produce-models true)", f"(set-logic {logic})"]
    # The two mean the same, but the second makes z3 try linear reasoning first, which is far quicker here.
    ask = "(check-sat)" if script.is_linear else "(check-sat-assuming (true))"
    lines = [*_head(source, machine, is_listed), *options, *script.lines, "", f"(assert {some(faults)})", ask, ""]
    return Exported("\n".join(lines), tuple(notes))
