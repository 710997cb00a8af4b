"""True and false claims about continuous plants, stability by decay, and volumes."""

from fractions import Fraction

from checker.handmade import HAIR, Twins, cells, connected, cover, link
from checker.handmade_plants import by_filter, by_volume, held, sampled, twins
from checker.witnesses import APART, FORKS, GROWS, LEAKS

LN_2 = Fraction("0.6931471805599453094172321")  # to 25 places


def misread(rule, flaw, certificate, dt):
    """A claim that is true of x⁺ = ax + bu, and the same one about ẋ = ax + bu, of which it is false."""
    return Twins(rule, flaw, certificate, held(certificate, dt))


def halves(a, rule, *steps, **more):
    return connected(a, "0; 1", link(rule, (1, 0), *steps, **more))


COVERED = connected("-0.6", "0; 4", link("cover", (1, 0), cover=0), covers=[cover(7, {(1, 0): "0 7"})])

HOLD = {
    "the box holds exp(A·dt)": twins("hold", LEAKS, sampled, "-1", "-0.1"),
    "and the sampled B": twins("hold", LEAKS, lambda b: sampled(b=b), "1", "0"),
    "at the sampling time": twins("hold", FORKS, lambda dt: sampled(time=dt), 1, "0.1"),
    "for each A of a tolerance": twins("hold", LEAKS, lambda r: sampled(A=r), "0.0001", "0.9"),
    "for each B of one": twins("hold", LEAKS, lambda r: sampled(B=r), "0.0001", "1"),
    "for each dt of one": twins("hold", FORKS, lambda r: sampled(dt=r), "0.0001", "0.9"),
    "dt is positive": twins("radius", GROWS, lambda dt: by_volume("-1", "1", "0; 1", dt), "1/2", "-1/2"),
    "each dt of a box is": twins("radius", GROWS, lambda r: by_volume("-1", "1", "0; 1", "0.2", dt=r), "0.1", "0.3"),
    "a continuous radius is not negative": twins(
        "radius", APART, lambda a, r: by_volume(a, "1", "0; 1", 1, A=r), ("-1/2", "0"), ("-1", "-1/2")
    ),
    "cells speak of the box": misread("closure", LEAKS, cells("0.7", "-1/3", gamma="0.45"), "2.5"),
    "so does the norm": misread("contraction", GROWS, halves("1/2", "determinant"), 1),
    "so does a determinant": misread("determinant", APART, halves("-1/2", "determinant"), 5),
    "so does a cyclic link": misread("cyclic", APART, halves("-1/2", "cyclic", degree=1), 5),
    "so does a periodic link": misread("periodic", APART, halves("-1/2", "periodic", (1, 0), (0, 1), period=2), 5),
    "so does a cover": misread("cover", APART, COVERED, 5),
    "so does a filter": misread("filter", APART, by_filter("-1/3"), 9),
    "a volume speaks of the plant, though the box may be too wide": twins(
        "volume", APART, lambda dt: held(by_volume("-1", "1", "0; 1", dt), dt), "0.693", "0.694"
    ),
}

DECAY = {
    "a continuous plant decays": twins("decay", GROWS, lambda a: by_volume(a, "1", "0; 1", 1), "-1/2", "1/2"),
    "a discrete one does": twins("decay", GROWS, lambda a: by_volume(a, "1"), "0.9", 1 + HAIR),
    "each of a box does": twins("decay", GROWS, lambda r: by_volume("0.9", "1", A=r), "0.05", "0.15"),
    "each of a continuous box does": twins(
        "decay", GROWS, lambda r: by_volume("-0.1 0; 0 -0.1", "1; 1", "0; 1", 1, A=f"0 {r}; {r} 0"), "0.05", "0.15"
    ),
    "P is positive": twins("decay", GROWS, lambda s: by_volume(-s, "1", "0; 1", "1/2", P=s), 1, -1),
    "P is symmetric": Twins(
        "decay",
        GROWS,
        by_volume("-0.3 0; 0 -0.3", "1; 1", "0; 1", 1, P="2 1; 1 2"),
        by_volume("-0.1 1; 1 -0.1", "1; 0", "0; 1", 1, P="1 -9; 0 1"),
    ),
    "the rate is positive": twins(
        "decay", GROWS, lambda a, rate: by_volume(a, "1", "0; 1", 1, rate=rate), ("-0.2", "0.1"), ("0.2", "-1")
    ),
    "and below 1 in discrete time": twins(
        "decay", GROWS, lambda x, y: by_volume(x, "1", rate=y), ("0.9", "0.01"), ("2", "4")
    ),
    "each state decays": twins("decay", GROWS, lambda a: by_volume(f"0.9 0; 0 {a}", "1; 1"), "0.9", "1.1"),
    "P is what measures it": twins(
        "decay", GROWS, lambda c: by_volume(f"0.8 1; {c} 0.8", "1; 1", P="1 0; 0 100"), "0.01", "0.05"
    ),
}

VOLUME = {
    "the trace is within ln 2": twins(
        "volume",
        APART,
        lambda dt: by_volume("-1", "1", "0; 1", dt),
        LN_2 - Fraction(1, 10**22),
        LN_2 + Fraction(1, 10**22),
    ),
    "for each trace of a box": twins("volume", APART, lambda r: by_volume("-0.6", "1", "0; 1", 1, A=r), "0.09", "0.1"),
    "for each dt of a box": twins("volume", APART, lambda r: by_volume("-1", "1", "0; 1", "0.6", dt=r), "0.09", "0.1"),
    "the determinant is 1/2": twins("volume", APART, lambda a: by_volume(a, "1"), "0.5000001", Fraction(1, 2) - HAIR),
    "for each of a box": twins("volume", APART, lambda r: by_volume("0.6", "1", A=r), "0.05", "0.11"),
    "a singular A has no volume": twins("volume", APART, lambda a: by_volume(a, "1"), "0.6", "0"),
    "the step lies in the subspace": twins(
        "volume", APART, lambda B: by_volume("0.6 0; 0 0.1", B, basis="1 0"), "1; 0", "1; 0.001"
    ),
    "with its error": twins(
        "volume", APART, lambda r: by_volume("0.6 0; 0 0.1", "1; 0", basis="1 0", B=r), "0.1; 0", "0; 0.001"
    ),
    "the subspace is invariant": twins(
        "volume", APART, lambda c: by_volume(f"-0.6 0; {c} -9", "1; 0", "0; 1", 1, basis="1 0"), "0", "0.001"
    ),
    "a slanted one too": twins(
        "volume", APART, lambda c: by_volume(f"-1.6 1; {c} -1.6", "1; 1", "0; 1", 1, basis="1 1"), "1", "1.001"
    ),
    "the basis is in echelon form": twins(
        "volume", APART, lambda x, y: by_volume(x, "1", basis=y), ("0.6", "1"), ("0.3", "2")
    ),
    "the trace has the last state": twins(
        "volume", APART, lambda a: by_volume(f"-0.1 0; 0 {a}", "1; 1", "0; 1", 1), "-0.5", "-9"
    ),
    "and the first state": twins(
        "volume", APART, lambda a: by_volume(f"{a} 0; 0 -0.1", "1; 1", "0; 1", 1), "-0.5", "-9"
    ),
    "the determinant has each state": twins(
        "volume", APART, lambda a: by_volume(f"0.9 0; 0 {a}", "1; 1"), "0.6", "0.4"
    ),
    "it comes from F·Fᵀ, as F·F is not symmetric": twins(
        "volume", APART, lambda A: by_volume(A, "1; 0", P="11.56 0; 0 1"), "0.85 0.01; 0.1 0.85", "0.64 0.1; 1.156 0.64"
    ),
    "on a subspace too it is that of each of a box": twins(
        "volume", APART, lambda r: by_volume("0.6 0; 0 0.1", "1; 0", basis="1 0", A=f"{r} 0; 0 0"), "0.05", "0.11"
    ),
    "the first state counts in a determinant": twins(
        "volume", APART, lambda a: by_volume(f"{a} 0; 0 0.9", "1; 1"), "0.6", "0.4"
    ),
    "the step has no part in any other state": twins(
        "volume", APART, lambda b: by_volume("0.6 0 0; 0 0.2 0; 0 0 0.1", f"1; 0; {b}", basis="1 0 0"), "0", "0.001"
    ),
    "each of a box keeps the subspace": twins(
        "volume", APART, lambda r: by_volume("0.6 0; 0 0.1", "1; 0", basis="1 0", A=r), "0 0.01; 0 0", "0 0; 0.01 0"
    ),
    "a pivot need not come first": twins(
        "volume", APART, lambda B: by_volume("0.1 0; 0 0.6", B, basis="0 1"), "0; 1", "0.001; 1"
    ),
}
