"""Systems whose pieces just touch at irrational numbers, from their entries to a checked certificate."""

import copy
import random
import subprocess
import sys
from pathlib import Path

import pytest
import sympy

import exactbisim as eb

PENTAGON = eb.System(
    [["r", 0], [0, "r"]],
    U=[[f"cosd({72 * k})", f"sind({72 * k})"] for k in range(5)],
    parameters={"r": "(3 - sqrt(5))/2"},
)
THIRDS = eb.System("1/3", U=[0, "sqrt(2)", "sqrt(8)"])
DEGREE_48 = eb.System("-1/3", U=[0, "sind(1)", "2*cosd(89)"])


@pytest.mark.parametrize("system", [PENTAGON, THIRDS, DEGREE_48], ids=["pentagon", "thirds", "degree 48"])
def test_pieces_that_just_touch_are_connected(system):
    result = eb.certify(system)
    assert (result.verdict, "algebraic" in result.certificate["system"]) == ("connected", True)
    assert "the system given" in eb.check(result, system)


@pytest.mark.parametrize(
    ("system", "classes"),
    [
        (eb.System("a", U=[0, "a", "1 - a"], parameters={"a": "2^(1/3)/5"}), 2),
        (eb.System("1/5", U=["sqrt(8)", "2*sqrt(2)", 0]), 2),
        (eb.System("[1/4 0; 0 1/4]", U="[0 0; √2 0; 3*√2 0; 0 √3; 0 3*√3]"), 3),
    ],
)
def test_blocks_of_touching_pieces_are_finest(system, classes):
    result = eb.certify(system)
    assert (result.verdict, result.summary["classes"], result.certificate["claim"]["finest"]) == (
        "separated",
        classes,
        True,
    )
    assert "the system given" in eb.check(result, system)


def test_what_a_box_decides_stays_at_version_1():
    for a in ("1/3 - 1e-12", "1/3 + 1e-12", "sqrt(2)/2"):
        assert eb.certify(eb.System(a, U=THIRDS.U)).certificate["version"] == 1


def test_a_system_in_the_same_box_is_another_system():
    certificate, near = eb.certify(THIRDS).certificate, "sqrt(2) + 1e-300"
    with pytest.raises(eb.InvalidCertificate, match="another system"):
        eb.check(certificate, eb.System("1/3", U=[0, near, "sqrt(8)"]))
    forged = copy.deepcopy(certificate)
    forged["system"]["source"]["U"][1] = [near]
    with pytest.raises(eb.InvalidCertificate, match="source"):
        eb.check(forged)


def test_one_state_is_decided_by_the_gaps_between_hulls():
    """The hulls of the pieces are intervals of the length |a|·(largest − least input)/(1 − |a|)."""
    draw, verdicts = random.Random(7), []
    for _ in range(8):
        gaps = draw.choices([1, sympy.sqrt(2), sympy.cbrt(3), 2 * sympy.cos(sympy.pi / 7)], k=draw.randint(2, 4))
        U, widest = [sum(gaps[:k]) for k in range(len(gaps) + 1)], max(gaps)
        nudge = draw.choice([0, 0, 1, -1]) * sympy.Rational(1, 10 ** draw.choice([3, 25]))
        a = draw.choice([1, -1]) * (widest / (widest + U[-1]) + nudge)
        verdicts.append(eb.certify(eb.System(a, U=draw.sample(U, len(U)))).verdict)
        assert verdicts[-1] == ("connected" if nudge >= 0 else "separated")
    assert len(set(verdicts)) == 2
    assert eb.certify(eb.System("1/3 + 1e-400", U=THIRDS.U)).verdict == "connected"


def test_a_transcendental_tie_is_only_enclosed():
    result = eb.certify(eb.System("1/3", U=[0, "pi", "2*pi"]))
    assert (result.verdict, result.summary["cause"]) == ("undecided", "box too wide")


def test_no_step_needs_sympy():
    program = (
        "import sys, exactbisim as eb; eb.check(eb.certify(eb.System('1/3', U=[0, 'sqrt(2)', 'sqrt(8)'])));"
        "print('sympy' in sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", program], cwd=Path(eb.__file__).parent.parent, capture_output=True)
    assert ran.stdout.strip() == b"False"
