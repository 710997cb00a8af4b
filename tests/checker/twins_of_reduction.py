"""True and false claims about reduced models.

By default y = x₁ has the cells ±1 ± 0.6 and moves by y⁺ = y/3 + u, so it leaves them if x₂ adds more than 1/15.
"""

from checker.handmade import HAIR, Twins, cells, quadratic
from checker.handmade_plants import finest, lag, reduced, reduced_lag, refined, twins, version_2
from checker.witnesses import FORKS, LEAKS, LEAVES

SLANTED = "1 0.99; 0.99 1"  # at y = 1.6 its ellipse reaches x₂ = −5.58, beyond R = 4


def merged(U, B):
    """Inputs 1 and 2 are one block, and act alike on y."""
    small = cells("0.6", "1/3", U, B="1 0", blocks="0 | 1 2")
    return version_2(reduced("1/3 0; 0 1/3", B, U, small=small, R=8, eps=0), claim={"refinements": 1})


def within(key, small, plant):
    """The small system and the plant have these radii of one matrix."""
    return reduced(small=cells("0.6", "1/3", box={key: small}), radius={key: plant})


def uneven(U, b):
    return reduced(B=f"1; {b}", U=U, small=cells("0.6", "1/3", U))


def second_channel(r):
    """An uncertain input that moves x₂ alone."""
    U, radius = "-1 0; 1 0", {"U": f"0 {r}; 0 {r}"}
    return reduced(B="1 0; 0 1", U=U, small=cells("0.6", "1/3", U, B="1 0", box=radius), radius=radius)


def slanted(coupling, P, floor):
    return reduced(f"1/3 {coupling}; 0 1/3", "1; 0", P=P, floor=floor)


def slow_lag(coupling):
    """The lag at a tenth of its speed, so that a disturbance acts ten times as long."""
    A = f"-0.1 {coupling}; 0 -0.1"
    return reduced(A, "0.1; 0.1", dt=10, small=lag(), eps="0.15", rate="0.04", damping="0.09")


def two_modes(coupling, eps):
    """x₃ disturbs y₂, in which the cells are ten times as narrow."""
    small = cells("0.6", "1/3 0; 0 1/3", B="1; 0", norm=quadratic("1 0; 0 100"), gamma="1/3")
    return reduced(f"1/3 0 0; 0 1/3 {coupling}; 0 0 1/2", "1; 0; 1", small=small, eps=eps)


def one_block(b):
    """Inputs 1 and 2 act alike on y, and are said to have pieces that meet."""
    certificate = finest(merged("-1 0; 1 0; 1 1", f"1 0; 0 {b}"))
    links = [{"rule": "periodic", "steps": [[2, 1]], "period": 1}]
    return version_2(certificate, claim={"refinements": 0}, proof={"links": links})


REDUCTION = {
    "the small box holds Λ": twins("reduction", LEAKS, lambda a: reduced(f"{a} 0.01; 0 1/2"), "1/3", "0.55"),
    "and CB": twins("reduction", LEAKS, lambda b: reduced(B=f"{b}; 1"), "1", "0"),
    "with no ellipsoid nothing else moves y": twins(
        "reduction", LEAKS, lambda c: reduced(f"1/3 {c}; 1 2", R=None, eps=0), "0", HAIR
    ),
    "not in any system of a box": twins(
        "reduction", LEAKS, lambda r: reduced("1/3 0; 1 2", R=None, eps=0, radius={"A": r}), "0 0; 1 1", "0 0.001; 0 0"
    ),
    "the whole plant decays": twins("decay", LEAVES, lambda a: reduced(f"1/3 0.01; 0 {a}"), "1/2", "2"),
    "the ellipsoid is invariant": twins("ellipsoid", LEAVES, lambda R: reduced(R=R), 4, 2),
    "under each B of a box": twins("ellipsoid", LEAVES, lambda r: reduced(radius={"B": f"0; {r}"}), "0.1", "3"),
    "the disturbance bounds Ex": twins("ellipsoid", LEAKS, lambda c: reduced(f"1/3 {c}; 0 1/2"), "0.01", "0.1"),
    "for each A of a box": twins("ellipsoid", LEAKS, lambda r: reduced(radius={"A": f"0 {r}; 0 0"}), "0.001", "0.07"),
    "over a sampling time": twins("ellipsoid", LEAKS, reduced_lag, "0.01", "0.15"),
    "the disturbance is not negative": twins(
        "ellipsoid",
        LEAKS,
        lambda x, y: reduced(small=cells(x, "1/3", box={"B": "0.05"}), eps=y),
        ("0.65", "0.05"),
        ("0.5", "-0.05"),
    ),
    "the floor bounds P": twins(
        "decay", LEAKS, lambda x, y: reduced(f"1/3 {x}; 0 1/2", floor=y), ("0.01", "0.99"), ("0.1", "100")
    ),
    "and is positive": twins(
        "decay", LEAKS, lambda x, y: reduced(f"1/3 {x}; 0 1/2", floor=y), ("0.01", "0.99"), ("0.1", "-1")
    ),
    "the modes are damped as stated": twins(
        "decay", LEAKS, lambda x, y: reduced_lag(x, damping=y), ("0.01", "0.9"), ("0.15", "100")
    ),
    "the cells have room for the disturbance": twins(
        "closure", LEAKS, lambda r: reduced(small=cells(r, "1/3")), "0.6", "0.5"
    ),
    "refinement needs the whole A invertible": twins(
        "refinement", "not open", lambda a: refined(f"1/3 0.01; 0 {a}"), "1/2", "0"
    ),
    "and inputs that act alike on the whole plant": twins(
        "refinement",
        "wrong count",
        lambda b: merged("-1 0; 1 0; 1 1", f"1 0; 0 {b}"),
        "0",
        "1",
    ),
    "the small box holds U": twins("reduction", LEAKS, lambda U: reduced(U=U), "-1; 1", "-1; 0"),
    "and each U of a box": twins("reduction", LEAKS, lambda r: within("U", "0.01; 0.01", f"0; {r}"), "0.01", "0.1"),
    "and each Λ of one": twins("reduction", LEAKS, lambda r: within("A", "0.005", f"{r} 0; 0 0"), "0.005", "0.2"),
    "and each CB of one": twins("reduction", LEAKS, lambda r: within("B", "0.01", f"{r}; 0"), "0.01", "0.1"),
    "Λ is CAW, for a W that is not Cᵀ": twins(
        "reduction", LEAKS, lambda a: reduced(f"{a} 0.01; 0 1/2", W="1; 1", eps="0.06"), "97/300", "0.55"
    ),
    "and the sampled Λ": twins("reduction", FORKS, lambda dt: reduced_lag("0.01", dt), 1, "0.1"),
    "the plant decays at the rate": twins("decay", LEAVES, lambda a: reduced(f"1/3 0.01; 0 {a}"), "0.59", "0.77"),
    "each plant of a box does": twins("decay", LEAVES, lambda r: reduced(radius={"A": f"0 0; 0 {r}"}), "0.05", "0.3"),
    "a continuous plant does": twins(
        "decay", LEAVES, lambda a: reduced(f"-1 0; 0 {a}", dt=1, small=lag()), "-0.41", "-0.21"
    ),
    "in the norm of P, not of its inverse": twins(
        "decay", LEAVES, lambda c: reduced(f"-1 0; {c} -1", "1; 0", dt=1, small=lag(), P="1 0; 0 100"), "0.1", "1"
    ),
    "the floor is below 1, or a negative P would pass": Twins(
        "decay", LEAKS, reduced(), reduced(P="-1 0; 0 -1", floor=100, rate="0.9")
    ),
    "P is above its floor": twins("decay", LEAKS, lambda P: slanted("-0.0124", P, "0.99"), "1 0.005; 0.005 1", SLANTED),
    "an input moves x by at most σR": twins("ellipsoid", LEAVES, lambda b: reduced(B=f"1; {b}"), "1.2", "2.3"),
    "the last input does": twins("ellipsoid", LEAVES, lambda b: uneven("-0.5; 1", b), "1", "2.9"),
    "and the first input": twins("ellipsoid", LEAVES, lambda b: uneven("-1; 0.5", b), "1", "2.9"),
    "and each input of a box": twins("ellipsoid", LEAVES, second_channel, "1", "3"),
    "in the norm of P": twins("ellipsoid", LEAVES, lambda b: reduced(B=f"1; {b}", P="1 0; 0 9"), "0.4", "1"),
    "the disturbance grows with R": twins("ellipsoid", LEAKS, lambda c: reduced(f"1/3 {c}; 0 1/2"), "0.012", "0.02"),
    "and with a long axis of P": twins(
        "ellipsoid", LEAKS, lambda c: reduced(f"1/3 {c}; 0 1/2", P="1 0; 0 0.01"), "0.001", "0.01"
    ),
    "and with a low floor": twins("ellipsoid", LEAKS, lambda c: slanted(c, SLANTED, "0.009"), "-0.001", "-0.0124"),
    "and with a long sampling time": twins("ellipsoid", LEAKS, slow_lag, "0.003", "0.011"),
    "each mode has room for it": twins("closure", LEAKS, two_modes, ("0.001", "0.005"), ("0.01", "0.05")),
    "refinement needs each A of a box invertible": twins(
        "refinement", "not open", lambda r: refined("1/3 0.01; 0 0.2", radius={"A": f"0 0; 0 {r}"}), "0.05", "0.25"
    ),
    "by AᵀA, as A·A is not symmetric": twins(
        "refinement", "not open", lambda a: refined(f"1/3 0.01; 0.003 {a}"), "1/2", "0.00009"
    ),
    "the links of finest speak of the plant": twins("periodic", "a block splits", one_block, "0", "1"),
}
