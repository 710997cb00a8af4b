"""True and false claims about systems whose entries are polynomials in a root θ of p."""

from fractions import Fraction

from checker.handmade import HAIR, Twins, connected, link
from checker.handmade_plants import in_field, thirds, twins
from checker.witnesses import APART

SILVER, SMALL = "-1 2 1", "-1 2 9"  # with the roots 0.41421 and 0.24025


def by_relation(polynomial, a, *digits, shift=0):
    """A = θ + shift is near a, and U = {0, 1, 2}. The links say that 1 + d₁A + d₂A² + … = 0 for these digits."""
    steps = [(max(d, 0), max(-d, 0)) for d in (*digits, 0)]
    links = [link("periodic", (u + 1, u), *steps, period=1) for u in range(2)]
    interval = " ".join(str(Fraction(a) - shift + Fraction(sign, 100)) for sign in (-1, 1))
    return in_field(
        connected(a, "0; 1; 2", *links, box={"A": "0.01"}, gamma="1/2"), polynomial, interval, A=f"{shift} | 1"
    )


def near_three_fifths(polynomial, interval):
    """A = θ, and the proof is that of the box 0.6 ± 0.03."""
    claim = connected("0.6", "0; 1", link("determinant", (1, 0)), box={"A": "0.03"})
    return in_field(claim, polynomial, interval, A="0 | 1")


def on_an_axis(**entries):
    """θ = √2. In the box the inputs move only the first state, and the least trace of them in the second parts them."""
    box = {"B": "0.02 0; 0 0", "U": "0 0; 0.02 0"}
    claim = connected("0.6 0; 0 0.1", "0 0; 1 0", link("determinant", (1, 0)), box=box, gamma="0.6")
    return in_field(claim, "-2 0 1", "1.414 1.415", **entries)


def zero_divisor(a, interval, U):
    """p = θ² − θ is reducible, and the second input is 1 at one root of it and 0 at the other."""
    claim = connected(a, "0; 1", link("periodic", (1, 0), (0, 1), period=1), box={"U": "0; 0.1"})
    return in_field(claim, "0 -1 1", interval, U=U)


GOLDEN = ("-1 1 1", "0.61 0.62")

ALGEBRAIC = {
    "the words meet modulo p": twins("periodic", APART, lambda a: thirds(a=a), "1/3", Fraction(1, 3) - HAIR),
    "p has a root in the interval": twins("algebraic", "no such system", thirds, "-2 0 1", "2 0 1"),
    "θ² is what p says": twins(
        "periodic", APART, lambda p, a: by_relation(p, a, -2, -1), ("-3 6 3", "0.41"), (SMALL, "0.24")
    ),
    "with its sign": Twins(
        "periodic", APART, by_relation(SILVER, "0.41", -2, -1), by_relation("-1 0 4", 0, 2, 2, shift=Fraction(-1, 2))
    ),
    "and so is θ³": twins(
        "periodic", APART, lambda p, a: by_relation(p, a, -2, -1, -1), ("-1 2 1 1", "0.39"), ("-1 2 1 20", "0.27")
    ),
    "an input θ is not taken for 0": twins(
        "periodic", APART, lambda a: zero_divisor(a, "0.9 1.1", "0; 0 | 0; 1"), "1/2", "1/3"
    ),
    "nor is 1 − θ": twins("periodic", APART, lambda a: zero_divisor(a, "-0.1 0.1", "0; 1 | 0; -1"), "1/2", "1/3"),
    "the box holds the algebraic A": twins("algebraic", APART, near_three_fifths, GOLDEN, (SILVER, "0.41 0.42")),
    "on the whole interval": twins("algebraic", APART, near_three_fifths, GOLDEN, (SILVER, "0.4 0.8")),
    "whichever end comes first": twins(
        "algebraic", APART, near_three_fifths, ("-1 1 1", "0.62 0.61"), (SILVER, "0.8 0.4")
    ),
    "it holds the algebraic B": twins(
        "algebraic", APART, lambda b: on_an_axis(B=f"0 0; 0 1 | 0.7 0; {b} 0"), "0", "0.001"
    ),
    "and the algebraic U": twins("algebraic", APART, lambda u: on_an_axis(U=f"0 0; 0 0 | 0 0; 0.7 {u}"), "0", "0.001"),
}
