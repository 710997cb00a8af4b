"""For each condition on a connected attractor, a true and a false claim that differ in it."""

from fractions import Fraction

from checker.handmade import HAIR, Twins, connected, cover, l1, link, quadratic, twins

TURN = l1("1 1; 0 0", "0 0; 1 -1")  # the eigenvectors of a rotation
DETERMINANT = link("determinant", (1, 0))
LANDING = link("cover", (1, 0), cover=0)


def stable(A, gamma=None, **more):
    """With one input the attractor is a point, so the claim is just that A is stable."""
    return connected(A, "0" + " 0" * A.count(";"), gamma=gamma, **more)


def halves(a, **more):
    """1 = a + a² + ... for a = 1/2."""
    return connected(a, "0; 1", link("periodic", (1, 0), (0, 1), period=1), **more)


def by_determinant(A, **more):
    return connected(A, "0 0; 1 0", DETERMINANT, gamma="0.7", **more)


def by_cycle(A, degree=1, U="0 0; 1 1", **more):
    return connected(A, U, link("cyclic", (1, 0), degree=degree), gamma="0.8", **more)


def segment(a, U="0; 4", half=8, extent=100, basis="1", **more):
    """W = [−half, half], whose upper half is covered by the step (1, 0)."""
    step = (1, 0) if basis == "1" else (0, 1)
    return connected(a, U, LANDING, covers=[cover(extent, {step: f"0 {half}"}, basis)], **more)


def flat(A, U="0 0; 4 0", half=8, shift=0, basis="1 0; 0 1", **more):
    """The same, along the first of two axes."""
    covers = [cover(half, {(1, 0): f"0 {half}"}, basis, shift)]
    return connected(A, U, LANDING, covers=covers, gamma="0.7", **more)


def row(a, U, shift=0, **more):
    """W = [−6, 6] is covered by the first three inputs, and each input is linked to the one before."""
    links = [link("cover", (u + 1, u), cover=0) for u in range(U.count(";"))]
    return connected(a, U, *links, covers=[cover(1000, {(0, 0): "0 2", (2, 0): "2 6"}, shift=shift)], **more)


def carpet(last):
    """Six inputs that tile [0, 6] × [0, 8], and one more to their right."""
    parts = {(3, 2): "-6 0 -2 8", (3, 0): "-2 0 2 8", (5, 0): "2 0 6 8"}
    links = [link("cover", step, cover=0) for step in [(1, 0), (2, 1), (3, 0), (4, 3), (5, 4), (2, 6)]]
    U = f"0 0; 2 0; 4 0; 0 4; 2 4; 4 4; {last} 0"
    return connected("1/3 0; 0 1/2", U, *links, covers=[cover("1000 8", parts, "1 0; 0 1")], gamma="1/2")


def dozen(radius, extent, parts):
    links = [link("cover", (u + 1, u), cover=0) for u in range(11)]
    return connected("0.1", ";".join(map(str, range(12))), *links, covers=[cover(extent, parts)], box={"A": radius})


CONNECTION = {
    "P is symmetric": Twins(
        "norm",
        "unstable",
        stable("0 0; 0 0.2", "1/2", norm=quadratic("2 1; 1 2")),
        stable("0 0; 0 2", "1/2", norm=quadratic("1 10; -10 1")),
    ),
    "P is not negative": Twins("norm", "unstable", stable("1/2"), stable("2", "1/2", norm=quadratic(-1))),
    "P is not singular": Twins(
        "norm", "unstable", stable("0 0; 0 1/2", "1/2"), stable("0 0; 0 2", "1/2", norm=quadratic("1 0; 0 0"))
    ),
    "gamma is not negative": Twins("contraction", "unstable", stable("-0.9"), stable("-2", "-2")),
    "gamma is below 1": twins("contraction", "unstable", stable, "0.9", "1"),
    "so is gamma + alpha": twins("contraction", "unstable", lambda e: stable("1/2", box={"A": e}), "0.4", "1/2"),
    "alpha ignores the signs in P": twins(
        "contraction",
        "unstable",
        lambda e: stable("0 0; 0 0", "0.01", norm=quadratic("1 -0.9; -0.9 1"), box={"A": f"{e} {e}; {e} {e}"}),
        "0.1",
        "1/2",
    ),
    "the first pivot is not negative": twins("contraction", "unstable", lambda a: stable(a, "1/2"), "1/2", "2"),
    "nor is a later one": twins("contraction", "unstable", lambda a: stable(f"{a} {a}; {a} {a}", "0.9"), "0.45", "0.6"),
    "a zero pivot has a zero row": twins(
        "contraction", "unstable", lambda A: stable(A, "0.9"), "0.54 0; 0.72 0", "0.54 0.54; 0.72 0.72"
    ),
    "a zero pivot is not the end": twins(
        "contraction", "unstable", lambda a: stable(f"1/2 0; 0 {a}", "1/2"), "1/4", "2"
    ),
    "A contracts in the l1 norm": twins(
        "contraction", "unstable", lambda a: stable(a, "1/2", norm=l1(3)), "-1/2", "-2"
    ),
    "imaginary parts count": twins(
        "contraction", "unstable", lambda a: stable(f"{a} -{a}; {a} {a}", "0.9", norm=TURN), "0.6", "0.8"
    ),
    "the links span the inputs": twins(
        "spanning",
        "disconnected",
        lambda U: connected("1/3", U, *(link("periodic", step, period=1) for step in [(0, 1), (1, 0)])),
        "0; 0",
        "0; 0; 1",
    ),
    "only a link's first step joins": twins(
        "spanning",
        "disconnected",
        lambda both: connected("0", both[0], link("periodic", (0, 1), both[1], period=1), gamma="1/2"),
        ("0; 0", (1, 0)),
        ("0; 0; 1", (0, 2)),
    ),
    "periodic words reach one point": twins("periodic", "disconnected", halves, "1/2", "0.49"),
    "A acts from the left": twins(
        "periodic",
        "disconnected",
        lambda A: connected(A, "0 0; 1 0", link("periodic", (1, 0), (0, 1), period=1), gamma="0.6"),
        "1/2 0.1; 0 0.1",
        "1/2 0; 0.1 0.1",
    ),
    "the period is as given": twins(
        "periodic",
        "disconnected",
        lambda a: connected(a, "0; 1", link("periodic", (1, 0), (1, 0), (0, 1), period=2)),
        "-1/2",
        "-0.49",
    ),
    "a periodic link has an exact A": Twins(
        "periodic",
        "disconnected",
        connected(
            "1/2 0; 0 0", "0 0; 1 0", link("periodic", (1, 0), (0, 1), period=1), gamma="1/2", box={"A": "0 0.1; 0 0.1"}
        ),
        halves("1/2", box={"A": "0.01"}),
    ),
    "exact in the columns that it reaches": twins(
        "periodic",
        "disconnected",
        lambda e: connected(
            "1/2 0; 0 0", "0 0; 1 0", link("periodic", (1, 0), (0, 1), period=1), gamma="1/2", box={"A": e}
        ),
        "0 0; 0 0.1",
        "0 0; 0.1 0",
    ),
    "a periodic link has exact steps": twins(
        "periodic",
        "disconnected",
        lambda box: connected("1/3", "1; 1", link("periodic", (1, 0), period=1), box=box),
        {"A": "0.1", "B": "0.1"},
        {"U": "0.01; 0"},
    ),
    "the determinant is a half": twins(
        "determinant", "disconnected", lambda a: connected(a, "0; 1", DETERMINANT), "-1/2", "-0.49"
    ),
    "in all of the box": twins(
        "determinant",
        "disconnected",
        lambda e: connected("0.55", "0; 1", DETERMINANT, box={"A": e}),
        "0.0499",
        Fraction(1, 20) + HAIR,
    ),
    "which may hold a singular A": twins(
        "determinant",
        "disconnected",
        lambda both: connected(both[0], "0; 1", DETERMINANT, box={"A": both[1]}),
        ("0.7", "0.1"),
        ("0.1", "0.7"),
    ),
    "the determinant has A's denominator n times": twins(
        "determinant",
        "disconnected",
        lambda a: connected(f"0 -{a}; {a} 0", "0 0; 1 0", DETERMINANT, gamma="0.8"),
        "0.71",
        "0.7",
    ),
    "states are reached through A": twins(
        "determinant", "disconnected", by_determinant, "1/2 0.1; 0 0.1", "1/2 0; 0.1 0.1"
    ),
    "through other states": twins(
        "determinant",
        "disconnected",
        lambda e: connected(f"3/4 0 0; 0.1 3/4 0; 0 {e} 0.1", "0 0 0; 1 0 0", DETERMINANT, gamma="0.9"),
        "0",
        "0.1",
    ),
    "through the radius of A": twins(
        "determinant",
        "disconnected",
        lambda e: by_determinant("1/2 0; 0 0.1", box={"A": e}),
        "0 0.1; 0 0",
        "0 0; 0.1 0",
    ),
    "and by the error of a step": twins(
        "determinant",
        "disconnected",
        lambda e: by_determinant("1/2 0; 0 0.1", box={"U": e}),
        "0 0; 0.1 0",
        "0 0; 0 0.1",
    ),
    "which does not cancel the step": twins(
        "determinant",
        "disconnected",
        lambda a: connected(f"0.75 0; 0 {a}", "0 0.1; 1 0", DETERMINANT, gamma="0.8", box={"U": "0 0; 0 0.1"}),
        "0.75",
        "0.1",
    ),
    "the cyclic determinant is a half": twins(
        "cyclic", "disconnected", by_cycle, "0.3 0.2; 0.2 0.3", "0.29 0.2; 0.2 0.29"
    ),
    "the degree is not too high": Twins(
        "cyclic", "disconnected", by_cycle("0 3/4; -3/4 0", 2), by_cycle("0.29 0.2; 0.2 0.29", 2)
    ),
    "the degree is not too low": twins(
        "cyclic", "disconnected", lambda A: by_cycle(A, U="0 0; 1 0"), "1/2 1/2; 0 0", "0 0; 1/2 0"
    ),
    "a cyclic link has an exact A": twins(
        "cyclic",
        "disconnected",
        lambda e: by_cycle("1/2 0; 0 0.1", U="0 0; 1 0", box={"A": e}),
        "0 0; 0 0.01",
        "0.01 0; 0 0",
    ),
    "an uncertain step spans more": twins(
        "cyclic", "disconnected", lambda A: by_cycle(A, box={"U": "0 0; 0.1 0"}), "1/2 0; 0 1/2", "0.3 0.2; 0.2 0.3"
    ),
    "a preimage ends in the set": Twins("cover", "disconnected", segment("1/2"), segment("0.49", half=9)),
    "its upper end is rounded up": twins("cover", "disconnected", lambda a: segment(a, "0; 4.4", 9), "0.52", "0.49"),
    "its lower end is rounded down": twins("cover", "disconnected", lambda u: row("1/3", f"0; 2; {u}"), "4", "4.01"),
    "a negative A widens a box too": twins(
        "cover",
        "disconnected",
        lambda a: connected(a, "0; 4", link("cover", (0, 1), cover=0), covers=[cover(100, {(1, 0): "0 9"})]),
        "-0.6",
        "-0.49",
    ),
    "a link lands in the set": twins("landing", "disconnected", lambda u: row("1/3", f"0; 2; 4; {u}"), 6, 100),
    "a point is held to a cell": twins("landing", "disconnected", carpet, 5, 100),
    "the radius of A drifts a preimage": twins(
        "cover", "disconnected", lambda e: segment("0.55", extent=9, box={"A": e}), "0.01", "0.1"
    ),
    "in a mirrored basis too": Twins(
        "cover",
        "disconnected",
        segment("0.55", extent=9, basis="-1", box={"A": "0.01"}),
        segment("0.55", half=9, extent=10, basis="-1", box={"A": "0.06"}),
    ),
    "the extent bounds the drift": Twins(
        "cover",
        "disconnected",
        segment("0.55", extent=8, box={"A": "0.01"}),
        segment("0.55", extent=1, box={"A": "0.1"}),
    ),
    "the extent is positive": Twins(
        "cover",
        "disconnected",
        dozen("0", 10, {(0, 0): "0 1", (2, 0): "1 3", (4, 0): "3 5", (6, 0): "5 7", (8, 0): "7 9", (10, 0): "9 10"}),
        dozen("0.2", -10, {(11, 0): "10 11"}),
    ),
    "the error of a step widens a preimage": twins(
        "landing", "disconnected", lambda e: row("0.35", "0; 2; 4", box={"U": f"0; {e}; 0"}), "0.01", "0.5"
    ),
    "A keeps the subspace": twins("cover", "disconnected", flat, "1/2 0.1; 0 0.1", "1/2 0; 0.1 0.1"),
    "as does each A of the box": twins(
        "cover", "disconnected", lambda e: flat("0.55 0; 0 0.1", box={"A": e}), "0 0.1; 0 0", "0 0; 0.1 0"
    ),
    "the basis is in the columns": twins(
        "cover",
        "disconnected",
        lambda U: flat("1/2 0; 0.4 0.1", U, half=4, shift=1, basis="1 0; 1 1"),
        "0 0; 4 4",
        "0 0; 4 0",
    ),
    "the steps lie in it": twins("cover", "disconnected", lambda U: flat("1/2 0; 0 0.1", U), "0 1; 4 1", "0 0; 4 1"),
    "and so do their errors": twins(
        "cover", "disconnected", lambda e: flat("0.55 0; 0 0.1", box={"U": e}), "0 0; 0.1 0", "0 0; 0 0.1"
    ),
    "a shifted link starts in it": twins(
        "landing", "disconnected", lambda U: flat("1/2 0; 0 0", U, half=4, shift=1), "0 1; 4 1", "0 0; 4 1"
    ),
    "and lands in the set": twins("landing", "disconnected", lambda u: row("1/3", f"0; 6; 12; {u}", shift=1), 17, 100),
    "a shift shrinks the steps": twins(
        "cover", "disconnected", lambda U: row("1/3", U, shift=1), "0; 6; 12; 18", "0; 2; 4; 10"
    ),
    "a box has no shift": Twins(
        "format",
        "disconnected",
        row("1/3", "0; 6; 12", shift=1),
        row("1/3", "0; 6; 12; 18", shift=1, box={"U": "0; 0; 0; 12"}),
    ),
}
