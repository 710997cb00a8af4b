"""The query: is a class empty, is a point in two classes, or does an input take a point out of its successor?"""

from collections.abc import Sequence
from fractions import Fraction

from exactbisim.certificate.types import Bisimulation, Polyhedra
from exactbisim.errors import InputError
from exactbisim.exports.smt.cells import define_cells, require_small
from exactbisim.exports.smt.terms import Script, Terms, call, combination, every, image, number, some, vector
from exactbisim.exports.source import Source
from exactbisim.machine.base import Machine
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.numbers import Matrix
from exactbisim.model.polyhedra import Inequality

MAX_INEQUALITIES = 20_000


def _entries(script: Script, name: str, middle: Matrix, radius: Matrix | None) -> list[list[Fraction | str]]:
    """The entries of a matrix: numbers, or unknowns that range over the box."""
    rows: list[list[Fraction | str]] = [list(row) for row in middle]
    for i, row in enumerate(radius or ()):
        for j in (j for j, half in enumerate(row) if half):
            unknown = rows[i][j] = f"entry.{name}.{i}.{j}"
            script.declare([unknown])
            low, high = number(middle[i][j] - row[j]), number(middle[i][j] + row[j])
            script.lines.append(f"(assert (<= {low} {unknown} {high}))")
    return rows


def _define_system(script: Script, system: Enclosure) -> None:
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


def _define_polyhedra(script: Script, claim: Polyhedra, inputs: int) -> list[Terms]:
    """Define the classes, and return a point of each."""
    size = sum(max(1, len(member)) for union in claim.classes for member in union) * inputs
    if size > MAX_INEQUALITIES:
        raise InputError(
            f"it is too large for --to smt2: inequalities times inputs is {size:,}, and the limit is "
            f"{MAX_INEQUALITIES:,}"
        )

    def inequality(g: Inequality) -> str:
        return f"({'<' if g.strict else '<='} {combination(g.a, script.y)} {number(g.b)})"

    script.remark("The classes: unions of polyhedra. Whether they are regular is not asked here.")
    for i, union in enumerate(claim.classes):
        script.define_set(f"class.{i}", some(every(map(inequality, member)) for member in union))
    return [list(map(number, points[0])) for points in claim.proof.points]


def _define_faults(script: Script, machine: Machine, points: Sequence[Terms]) -> list[str]:
    x, states = vector("x", script.n), range(machine.class_count)
    script.remark("Fault 1: a class misses the point named for it, and so may be empty.")
    script.define("empty", "Bool", some(f"(not {call(f'class.{i}', point)})" for i, point in enumerate(points)))

    script.remark("Fault 2: x is in two classes. upto.i says that x is in one of the classes 0 to i.")
    for i in states:
        script.define(f"in.{i}", "Bool", call(f"class.{i}", x))
        script.define(f"upto.{i}", "Bool", f"(or upto.{i - 1} in.{i})" if i else "in.0")
    script.define("overlap", "Bool", some(f"(and upto.{i - 1} in.{i})" for i in states[1:]))

    script.remark("Fault 3: x is in a class, and an input takes it outside the successor that the machine names.")
    escapes = (
        f"(and in.{i} (not {call(f'class.{j}', image(f'f.{u}', script.n, x))}))"
        for i, j, u in sorted(machine.graph().edges, key=lambda edge: edge[::2])
    )
    script.define("escape", "Bool", some(escapes))
    return ["empty", "overlap", "escape"]


def smt2(source: Source) -> str:
    """Nothing here reads the proof of a claim about cells, so a certificate that was tampered with gives `sat`."""
    claim, system, machine = source.certificate.claim, source.certificate.cell_system, source.machine()
    script = Script(len(system.A))
    script.remark("The point that the solver looks for.")
    script.declare(vector("x", script.n))
    if isinstance(claim, Bisimulation):
        require_small(claim, system)
        _define_system(script, system)
        points, faults = define_cells(script, claim, system)
    else:
        assert isinstance(claim, Polyhedra)
        _define_system(script, system)
        points, faults = _define_polyhedra(script, claim, len(system.U)), []
    faults += _define_faults(script, machine, points)
    proved = "a finite uniform bisimulation" if machine.class_count > 1 else "one invariant set"
    head = [
        *([f"; System: {source.name!a}"] if source.name else []),
        f"; Written by exactbisim from the certificate with SHA-256 {source.sha256}",
        f"; unsat: the classes below are {proved}{' for every system of the box' if system.radius else ''}.",
        "; sat: they are not. Add (get-value (x.0 empty overlap escape)) at the end to see why.",
        "(set-info :smt-lib-version 2.6)",
        "(set-option :produce-models true)",
        f"(set-logic {'QF_LRA' if script.is_linear else 'QF_NRA'})",
    ]
    # The two mean the same, but the second makes z3 try linear reasoning first, which is far quicker here.
    ask = "(check-sat)" if script.is_linear else "(check-sat-assuming (true))"
    return "\n".join([*head, *script.lines, "", f"(assert {some(faults)})", ask, ""])
