"""`certify` with convex classes, and under tolerances that cells do not bear."""

import json
import random
from fractions import Fraction as F
from functools import cache

import numpy as np
import pytest
from exports.solvers import by_z3
from scipy.linalg import expm

import exactbisim as eb
from exactbisim.certificate.parse import parse
from exactbisim.model.numbers import round_down

ROOM = eb.System("[-1/1200 1/2400; 1/9000 -1/6000]", ["1/60", 0], [0, 1], time="continuous", dt=3600)
NOMINAL = {"L": 2e-3, "C": 100e-6, "R": 6}


def converter(tolerance="", dt="0.001", r="0.1"):
    A, parameters = [[f"-{r}/L", "-1/L"], ["1/C", "-1/(R*C)"]], {key: f"{x}{tolerance}" for key, x in NOMINAL.items()}
    return eb.System(A, ["48/L", 0], [-1, 0, 1], time="continuous", dt=dt, parameters=parameters)


@cache
def real_converter():
    return eb.certify(converter(" +/- 5%"))


def polytopes(result):
    return [member for union in parse(result.certificate).claim.classes for member in union]


@pytest.mark.parametrize("system", [ROOM, converter()], ids=["room", "converter"])
def test_the_classes_can_be_printed_and_the_checker_proves_the_hold(system):
    result = eb.certify(system, convex=True)
    assert (result.summary["classes"], result.summary["finest"]) == (len(system.U), True)
    assert "continuous" in result.certificate["system"]
    for member in polytopes(result):
        assert len(member) <= 8
        assert all(round_down(x, 4) == x for g in member for x in (*g.a, g.b))
    assert all(f"class {state}   " in str(result) for state in range(len(system.U)))
    assert eb.certify(system).summary.keys() <= result.summary.keys()


def test_the_machine_tracks_a_plant_that_drifts_from_states_at_the_edges():
    result, draw = real_converter(), random.Random(1)
    machine, members = result.bisimulation, polytopes(result)
    assert "may change from step to step" in result.summary["message"]
    for state, member in enumerate(members):
        a, b = np.array([g.a for g in member], float), np.array([g.b for g in member], float)
        inside = np.array(parse(result.certificate).claim.proof.points[state][0], float)
        for _ in range(40):
            ray = np.array([draw.gauss(0, 1), draw.gauss(0, 4)])
            x, now = inside + ray * (1 - 1e-9) / ((a @ ray) / (b - a @ inside)).max(), state
            for _ in range(4):
                L, C, R = (value * draw.choice([0.95, 1.05, draw.uniform(0.95, 1.05)]) for value in NOMINAL.values())
                u = draw.choice([-1, 0, 1])
                step = expm(np.array([[-0.1 / L, -1 / L, 48 / L], [1 / C, -1 / (R * C), 0], [0, 0, 0]]) / 1000)
                x, now = step[:2] @ [*x, u], machine.step(now, u)
                assert machine.locate(x) == now


def test_the_parts_are_about_the_system_and_its_special_cases_alone():
    record = json.loads(json.dumps(real_converter().certificate))
    assert (record["version"], "parts" in record["system"]) == (3, True)
    for inside in (converter(" +/- 5%"), converter(" +/- 1%"), converter()):
        assert "hold the system given" in eb.check(record, inside)
    for other in (converter(" +/- 6%"), converter(" * 1.06"), converter(dt="0.0011"), converter(r="0.2")):
        with pytest.raises(eb.InvalidCertificate, match="another system"):
            eb.check(record, other)
    record["system"]["source"]["parameters"]["R"] = "6 +/- 5.1%"
    with pytest.raises(eb.InvalidCertificate, match="source"):
        eb.check(record)


def test_the_exports_and_the_figure_follow():
    record = eb.certify(eb.System("a", "1 - a", [0, 1], parameters={"a": "0.3 +/- 0.15"})).certificate
    query = eb.export(record, "smt2")
    assert (record["version"], "parts" in record["system"], by_z3(query)) == (3, True, "unsat")
    assert by_z3(query.replace("(<= 1 u.0 1)", "(<= 0 u.0 1)")) == "sat"
    page = eb.export(real_converter(), "latex")
    assert all(words in page for words in ("X_{2} = ", "may change from step to step", "corners", "sends $X_{0}$"))
    assert eb.export(real_converter(), "dot").count("->") == 9
    pytest.importorskip("matplotlib")
    assert any("middle of the tolerances" in note for note in eb.plot(real_converter(), projection="gap").notes)


def test_a_rational_system_gets_version_1_and_unions_where_hulls_meet():
    result = eb.certify(eb.System("1/10", U=[0, "0.05", 1]), convex=True)
    assert (result.certificate["version"], result.summary["classes"]) == (1, 3)
    assert len(polytopes(result)) == 9


def test_more_classes_and_narrower_ones_go_as_far_as_the_tolerances_allow():
    system = eb.System("0.3 +/- 0.01", U=[0, 1])
    narrow = eb.certify(system, convex=True, diameter="0.15")
    assert F(narrow.summary["diameter"]) == narrow.bisimulation.diameter <= F("0.15")
    assert narrow.bisimulation.label(narrow.bisimulation.run(0, [1, 0, 0])[-1]).startswith("u0 u0")
    most = eb.certify(system, convex=True, classes=1000).summary
    assert 4 <= most["classes"] < 128
    assert "were asked for and not reached" in most["notes"][0]


def test_inputs_with_one_piece_share_a_class_and_are_finest():
    B = [["2*V/3", "-V/3", "-V/3"], [0, "V/sqrt(3)", "-V/sqrt(3)"]]
    keys = {"levels": [0, 1], "time": "continuous", "dt": 2, "parameters": {"V": "400 +/- 1%"}}
    summary = eb.certify(eb.System("[-1 0; 0 -1]", B, **keys)).summary
    assert (summary["classes"], summary["finest"], summary["blocks"][0]) == (7, True, [[0], [7]])
    B[1][2] += " + exp(-400)"
    assert eb.certify(eb.System("[-1 0; 0 -1]", B, **keys)).summary["finest"] is False


@pytest.mark.parametrize(
    "system",
    [
        eb.System(
            [[0, 1], ["-k", "-0.1"]], [0, 1], [0, 1], time="continuous", dt="0.01", parameters={"k": "25 +/- 20%"}
        ),
        eb.System("[0 1; -25 -0.001]", [0, 1], [0, 1], time="continuous", dt="0.1 +/- 0.09"),
    ],
    ids=["lightly damped", "only dt"],
)
def test_a_stable_plant_that_is_finely_sampled_is_connected(system):
    result = eb.certify(system)
    assert (result.verdict, result.summary["every_shorter_dt"]) == ("connected", True)
    assert "may change" not in eb.check(result, system) + eb.export(result, "latex")


def test_a_plant_that_is_not_stable_throughout_is_not_connected():
    keys = {"time": "continuous", "dt": "0.01", "parameters": {"c": "0.1 +/- 0.11"}}
    assert eb.certify(eb.System([[0, 1], [-25, "-c"]], [0, 1], [0, 1], **keys)).verdict == "undecided"


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        (eb.System(np.eye(13) / 4, np.ones(13), [0, 1]), {}, "the limit is 12 states"),
        (eb.System("1/1000", U=list(range(129))), {}, "the limit is 128 inputs"),
        (ROOM, {"method": "paper"}, "does not go with"),
        (ROOM, {"unbounded": True}, "does not go with"),
    ],
)
def test_what_convex_classes_cannot_do_is_refused(system, options, words):
    with pytest.raises(eb.InputError, match=words):
        eb.certify(system, convex=True, **options)


def test_the_readme_s_machine_locates_readings_to_a_tenth_of_a_degree():
    assert F(eb.certify(ROOM, convex=True, classes=4).summary["margin"]) > F(1, 10)
