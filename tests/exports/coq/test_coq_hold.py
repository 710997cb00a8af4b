"""The theorem about a differential equation. The twins of its rules are in test_coq_verdicts.py."""

from fractions import Fraction

import pytest
from checker.handmade import cells, verdict
from checker.handmade_plants import continuous, lag, reduced, reduced_lag, version_2
from exports.coq.prover import proved
from exports.exported import record

import exactbisim as eb

PLANTS = [
    {"A": [[-50, -500], [10000, "-10000/6"]], "B": [[24000], [0]], "U": [-1, 0, 1], "dt": "0.001"},  # badly scaled
    {"A": [[-2, 0], [1, -3]], "B": [[0, 0], [1, 2]], "U": [[0, 0], [1, 1]], "dt": 1},  # entries that stay exactly 0
    {"A": [[-1, 40], [-40, -1]], "B": [[0], [1]], "U": [0, 1], "dt": 2},  # many turns in a step
    {"A": [["-sqrt(2)"]], "U": [0, "pi"], "dt": "sqrt(3)"},
    {"A": [[-300]], "U": [0, 1], "dt": 1},
]


def test_coq_proves_the_hold_of_what_the_search_finds(prover):
    found = [eb.certify(eb.System(**plant, time="continuous")).certificate for plant in PLANTS]
    free_mass = eb.System([[0, 1], [0, -2]], [[0], [1]], U=[0, 1], time="continuous", dt=1)
    found.append(eb.certify(free_mass, unbounded=True).certificate)
    assert all("continuous" in certificate["system"] for certificate in found)
    prover.output(*map(proved, found))


def test_the_sampled_system_of_an_integrator_is_exact(prover):
    """x⁺ = x + u/2 keeps (−∞, 0) for u = −1, and does so in a box with no radius."""
    negative = [[{"a": ["1"], "relation": "<", "b": "0"}]]
    claim = {"kind": "polyhedra", "classes": [{"name": "X", "polyhedra": negative}], "transitions": [[0]]}
    proof = {"points": [[["-1"]]], "disjoint": [], "images": [[[[0, [[0, "1"], [1, "1"]]]]]]}
    system = {"A": [["1"]], "B": [["1/2"]], "U": [["-1"]]}
    base = {"format": "exactbisim-certificate", "system": system, "claim": claim, "proof": proof}
    true, false = (version_2(base, {"continuous": continuous("0", b, "1/2")}) for b in ("1", "-1"))
    assert [verdict(true), verdict(false)] == prover.verdicts([true, false]) == ["accepted", "hold"]
    prover.output(proved(true))


def test_a_reduced_continuous_plant_is_refined_if_its_inputs_act_alike(prover):
    def merged(b):
        U, radius = "-1 0; 1 0; 1 1", {"A": "0.001", "B": "0.001 0"}
        small = cells("0.3", "0.368", U, B="0.632 0", box=radius, depth=3, blocks="0 | 1 2")
        return version_2(reduced("-1 0; 0 -1", f"1 0; 0 {b}", U, 1, small=small, R=8), claim={"refinements": 1})

    both = [merged(0), merged(1)]
    assert list(map(verdict, both)) == prover.verdicts(both) == ["accepted", "refinement"]
    prover.output(proved(both[0]))


@pytest.mark.parametrize("rule", ["hold", "reduction"])
def test_coq_judges_the_edge_of_the_box_as_the_python_checker_does(prover, rule):
    """e^(−dt) leaves 0.368 ± 0.001 at dt = 0.99695863…"""

    def at(dt):
        return (
            reduced_lag("0.01", dt) if rule == "reduction" else version_2(lag(), {"continuous": continuous(-1, 1, dt)})
        )

    both = [at(Fraction("0.99695864")), at(Fraction("0.99695863"))]
    assert list(map(verdict, both)) == prover.verdicts(both) == ["accepted", rule]


def test_the_file_of_another_plant_does_not_compile(prover):
    true = proved(record("room"))
    false = true.replace("Definition dt : Q := 3600.", "Definition dt : Q := 3601.")
    ran = prover.run(false)
    assert false != true and ran.returncode == 1 and "Accepted" in ran.stderr
