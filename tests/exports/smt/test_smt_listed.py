"""Two solvers agree with the checker, and they notice each kind of fault."""

import re
from fractions import Fraction

import pytest
from exports.exported import record, source

from exactbisim.errors import InputError
from exactbisim.exports.smt.query import smt2
from exactbisim.exports.smt.terms import number

z3, cvc5 = pytest.importorskip("z3"), pytest.importorskip("cvc5")
PAPERS = ["example2-printed-paper", "example2-drawn-paper", "example4-2", "example4-5", "example4-25"]
NONLINEAR = ["example2-printed", "complex", "scalar box", "refined box", "irrational, paper"]
POLYHEDRA = ["example3-strips", "example4-boxes", "example4-parallelogram", "halves-open"]


def by_z3(script):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), script).strip()


def by_cvc5(script):
    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "export")
    answers = []
    while not (command := parser.nextCommand()).isNull():
        answers.append(command.invoke(solver, parser.getSymbolManager()))
    return "".join(answers).strip()


both = pytest.mark.parametrize("solve", [by_z3, by_cvc5])


def with_radius(script, radius):
    edited, count = re.subn(r"(?m)^\(define-fun radius .*", f"(define-fun radius () Real {radius})", script)
    assert count == 1
    return edited


def asking(script, question):
    return re.sub(r"(?s)\(assert \(or[^()]* escape\)\).*", f"(assert {question})(check-sat)", script)


@both
@pytest.mark.parametrize("name", [*PAPERS, *NONLINEAR, *POLYHEDRA, "deep blocks", "certificate-v1-polyhedra-irregular"])
def test_an_accepted_certificate_is_unsat(solve, name):
    assert solve(smt2(source(name))) == "unsat"


@pytest.mark.parametrize("name", ["example4-sharp", "skew"])
def test_z3_settles_ellipses(name):
    assert by_z3(smt2(source(name))) == "unsat"


@both
@pytest.mark.parametrize("name", [*PAPERS, *NONLINEAR])
def test_too_large_a_radius_is_sat(solve, name):
    tampered = record(name)
    tampered["claim"]["radius"] = "3"
    assert smt2(source(tampered)).split("; unsat")[1] == with_radius(smt2(source(name)), 3).split("; unsat")[1]
    assert solve(smt2(source(tampered))) == "sat"


@pytest.mark.parametrize(
    ("radius", "faults"), [("1", ["overlap"]), ("(/ 1 1000)", ["escape"]), ("0", ["empty"]), ("(/ 1 8)", [])]
)
def test_each_fault_is_told_apart(radius, faults):
    """The certificate has r = 3/32. Our lemmas would refuse 1/8, but the definition does not."""
    script = with_radius(smt2(source("example4-5")), radius)
    assert [fault for fault in ("empty", "overlap", "escape") if by_z3(asking(script, fault)) == "sat"] == faults


@both
def test_a_wrong_transition_or_a_shared_face_is_sat(solve):
    wrong, closed = record("halves-open"), record("halves-open")
    wrong["claim"]["transitions"][0][1] = 0
    for entry in closed["claim"]["classes"]:
        for inequality in entry["polyhedra"][0]:
            inequality["relation"] = "<="
    assert solve(smt2(source(wrong))) == solve(smt2(source(closed))) == "sat"


@pytest.mark.parametrize("key", "ABU")
def test_a_wider_box_is_sat(key):
    tampered = record("scalar box")
    tampered["system"]["radius"][key][0][0] = "1/2"
    assert by_z3(smt2(source(tampered))) == "sat"


def test_a_box_with_a_singular_member_cannot_be_refined():
    tampered = record("refined box")
    tampered["system"]["radius"]["A"] = [["1/4"]]
    assert by_z3(asking(smt2(source(tampered)), "singular")) == "sat"


def lopsided():
    """The rows of T⁻¹ give two different moduli."""
    changed = record("complex")
    changed["claim"]["norm"] |= {"T": [["1", "2"], ["0", "1"]], "T_imaginary": [["0", "1"], ["1", "-1"]]}
    return changed


def mixed():
    """With a real row beside the complex pair."""
    changed = record("complex")
    changed["system"]["A"] = [[*row, "0"] for row in changed["system"]["A"]] + [["0", "0", "1/10"]]
    changed["system"]["B"].append(["1", "0"])
    for key, corner in (("T", "2"), ("T_imaginary", "0")):
        changed["claim"]["norm"][key] = [[*row, "0"] for row in changed["claim"]["norm"][key]] + [["0", "0", corner]]
    return changed


@pytest.mark.parametrize("given", ["example4-25", "complex", "skew", "deep blocks", lopsided, mixed])
def test_the_classes_are_those_of_locate(given):
    certificate = given() if callable(given) else record(given)
    machine, radius = source(certificate).machine(), Fraction(certificate["claim"]["radius"])
    n, script = len(certificate["system"]["A"]), asking(smt2(source(certificate)), "true")
    scale = radius / (40 if certificate["claim"]["refinements"] else 4)
    points = [[scale * ((7 * t + 3 * i * t * t) % 23 - 11) for i in range(n)] for t in range(23)]
    points += [[x / 4 for x in point] for point in points]
    terms = [f"(class.{i} {' '.join(map(number, point))})" for point in points for i in range(machine.class_count)]
    answers = by_z3(script + "".join(f"(simplify {term})" for term in terms)).split()[1:]
    located = list(map(machine.locate, points))
    assert answers == [str(i == found).lower() for found in located for i in range(machine.class_count)]
    assert None in located
    assert len(set(located)) > 1


def test_three_complex_moduli_are_refused():
    changed = mixed()
    changed["claim"]["norm"]["T_imaginary"] = [["1", "2", "3"], ["0", "1", "5"], ["7", "0", "1"]]
    with pytest.raises(InputError, match="cannot state this norm"):
        smt2(source(changed))


def test_a_name_stays_in_its_comment():
    changed = record("example4-2")
    changed["system"]["name"] = "x\n(assert false)\r(exit)\u2028\ud800"
    script = with_radius(smt2(source(changed)), 3)
    assert script.isascii()
    assert by_z3(script) == "sat"


@pytest.mark.parametrize("name", ["trillion", "googol", "slow", "tiny gap", "many states"])
def test_what_is_too_large_is_refused(name):
    with pytest.raises(InputError, match=r"too large for --to smt2: .* the limit is"):
        smt2(source(name))
