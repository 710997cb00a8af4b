"""With the cells listed, two solvers agree with the checker, and they notice each kind of fault."""

from fractions import Fraction

import pytest
from exports.exported import record, source
from exports.solvers import asking, both, by_z3, query, with_radius

from exactbisim.certificate.types import L1Norm
from exactbisim.errors import InputError
from exactbisim.exports.smt.terms import number

PAPERS = ["example2-printed-paper", "example2-drawn-paper", "example4-2", "example4-5", "example4-25"]
NONLINEAR = ["complex", "refined box"]


@pytest.fixture(autouse=True)
def _list_a_box(monkeypatch):
    """Only with a complex T are the cells of a box listed, which is too slow to test."""
    monkeypatch.setattr(
        "exactbisim.exports.smt.query._is_linear_as_a_list",
        lambda claim, system: len(system.A) == 1 or isinstance(claim.norm, L1Norm),
    )


POLYHEDRA = ["example3-strips", "example4-boxes", "example4-parallelogram", "halves-open"]


@both
@pytest.mark.parametrize("name", [*PAPERS, *NONLINEAR, *POLYHEDRA, "deep blocks", "certificate-v1-polyhedra-irregular"])
def test_an_accepted_certificate_is_unsat(solve, name):
    assert solve(query(name)) == "unsat"


@both
@pytest.mark.parametrize("name", [*PAPERS, *NONLINEAR])
def test_too_large_a_radius_is_sat(solve, name):
    tampered = record(name)
    tampered["claim"]["radius"] = "3"
    assert query(tampered).split("; unsat")[1] == with_radius(query(name), 3).split("; unsat")[1]
    assert solve(query(tampered)) == "sat"


@pytest.mark.parametrize(
    ("radius", "faults"), [("1", ["overlap"]), ("(/ 1 1000)", ["escape"]), ("0", ["empty"]), ("(/ 1 8)", [])]
)
def test_each_fault_is_told_apart(radius, faults):
    """The certificate has r = 3/32. Our lemmas would refuse 1/8, but the definition does not."""
    script = with_radius(query("example4-5"), radius)
    assert [fault for fault in ("empty", "overlap", "escape") if by_z3(asking(script, fault)) == "sat"] == faults


@both
def test_a_wrong_transition_or_a_shared_face_is_sat(solve):
    wrong, closed = record("halves-open"), record("halves-open")
    wrong["claim"]["transitions"][0][1] = 0
    for entry in closed["claim"]["classes"]:
        for inequality in entry["polyhedra"][0]:
            inequality["relation"] = "<="
    assert solve(query(wrong)) == solve(query(closed)) == "sat"


@pytest.mark.parametrize("key", "ABU")
def test_a_wider_box_is_sat(key):
    tampered = record("refined box")
    tampered["system"]["radius"][key][0][0] = "1/2"
    assert by_z3(query(tampered)) == "sat"


def test_a_box_with_a_singular_member_cannot_be_refined():
    tampered = record("refined box")
    tampered["system"]["radius"]["A"] = [["1/4"]]
    assert by_z3(asking(query(tampered), "singular")) == "sat"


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


@pytest.mark.parametrize("given", ["example4-25", "complex", "deep blocks", lopsided, mixed])
def test_the_classes_are_those_of_locate(given):
    certificate = given() if callable(given) else record(given)
    machine, radius = source(certificate).machine(), Fraction(certificate["claim"]["radius"])
    n, script = len(certificate["system"]["A"]), asking(query(certificate), "true")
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
        query(changed)


def test_a_name_stays_in_its_comment():
    changed = record("example4-2")
    changed["system"]["name"] = "x\n(assert false)\r(exit)\u2028\ud800"
    script = with_radius(query(changed), 3)
    assert script.isascii()
    assert by_z3(script) == "sat"


def test_what_is_too_large_is_refused_with_a_way_out():
    deep = record("complex")
    deep["claim"]["depth"] = 11
    for certificate, way_out in ((deep, "without --method paper"), ("slow", "--to checker")):
        with pytest.raises(InputError, match=rf"too large for --to smt2: .* the limit is .*{way_out}"):
            query(certificate)


@pytest.mark.parametrize("name", ["reduced", "reduced and sampled", "unbounded"])
def test_a_reduced_model_is_refused_with_a_way_out(name):
    with pytest.raises(InputError, match=r"cannot state classes that come from a reduced model.*--to checker"):
        query(name)
