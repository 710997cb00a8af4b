"""proofs/slips.md, item by item."""

from fractions import Fraction as F
from itertools import product

import z3
from listing import EXAMPLE_4, PROOFS, centre, exact, norm1, pair_distances, power

import exactbisim as eb


def test_a_nilpotent_a_passes_the_printed_test_with_empty_classes():
    A, U = exact([[0, 1], [0, 0]]), [[0, 0], [1, 0], [0, 1]]
    between = pair_distances(A, U, 2)
    assert min(between[0, 1], between[0, 2]) == 0 == norm1(power(A, 2))
    summary = eb.certify(eb.System(A=A, U=U), method="paper").summary
    assert (summary["paper"]["d_k"], summary["blocks"]) == ("1", [[[0], [1]], [[2]]])


def test_no_real_t_serves_for_a_stable_turn():
    a, b, c, d = z3.Reals("a b c d")
    similar = [5 * (a + d) == 6, 25 * (a * d - b * c) == 18]
    solver = z3.SolverFor("QF_NRA")
    solver.add(*similar, 5 * (z3.Abs(a) + z3.Abs(c)) < 6, 5 * (z3.Abs(b) + z3.Abs(d)) < 6)
    assert solver.check() == z3.unsat
    system = eb.System(A=[["0.6", "-0.6", 0], ["0.6", "0.6", 0], [0, 0, 0]], U=[[0, 0, 0], [0, 0, 1]])
    assert "T_imaginary" in eb.certify(system, method="paper").certificate["claim"]["norm"]


def test_five_classes_need_no_refinement():
    assert eb.certify(eb.System(**EXAMPLE_4), method="paper", classes=5).summary["refinements"] == 0


def test_example_2_has_three_segments_as_printed_and_two_as_drawn():
    for name, axis, lines in [("printed", 1, {-1, 0, 1}), ("drawn", 0, {0, 1})]:
        system = eb.load(PROOFS / f"example2-{name}.toml")
        assert {centre(system.A, system.U, word)[axis] for word in product(range(4), repeat=4)} == lines
        summary = eb.certify(system).summary
        assert (summary["classes"], summary["finest"]) == (len(lines), True)


def test_the_boxes_of_example_4_sit_at_the_inputs():
    A, U = exact(EXAMPLE_4["A"]), EXAMPLE_4["U"]

    def covered(centres):
        points = (centre(A, U, word) for word in product(range(5), repeat=4))
        return all(any(abs(x - a) <= F(4, 9) and abs(y - b) <= F(1, 9) for a, b in centres) for x, y in points)

    assert covered(U)
    assert not covered([*product((-1, 1), repeat=2), (0, 0)])
