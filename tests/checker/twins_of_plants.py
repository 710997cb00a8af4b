"""True and false claims of version 2: sampling, decay, reduced models, volumes, filters and algebraic entries.

`enumeration.flaw` cannot judge these, so each twin says in words why its false claim is false.
"""

from fractions import Fraction

from checker.handmade import HAIR, Twins, cells, connected, link, matrix, text

LN_2 = Fraction("0.6931471805599453094172321")  # to 25 places


def twins(rule, flaw, build, *both):
    """A tuple stands for several arguments."""
    return Twins(rule, flaw, *(build(*given) if isinstance(given, tuple) else build(given) for given in both))


def version_2(certificate, system=None, claim=None, proof=None):
    more = {"system": system, "claim": claim, "proof": proof}
    return certificate | {"version": 2} | {key: certificate[key] | (more[key] or {}) for key in more}


def continuous(A, B, dt, /, **radius):
    plant = {"A": matrix(A), "B": matrix(B), "dt": text(dt)}
    if radius:
        zeros = {key: [["0"] * len(row) for row in plant[key]] for key in "AB"} | {"dt": "0"}
        plant["radius"] = zeros | {key: text(r) if key == "dt" else matrix(r) for key, r in radius.items()}
    return plant


def plant_of(A, B, U, dt, radius):
    """A "system" with no box if there is a dt."""
    if dt is not None:
        return {"continuous": continuous(A, B, dt, **radius), "U": matrix(U)}
    return connected(A, U, B=B, box=radius, gamma=0)["system"]


def sampled(a="-1", b="1", time=1, **radius):
    """e⁻¹ = 0.3679, so the box holds the plant with no change."""
    claim = cells("0.3", "0.368", "-1; 1", B="0.632", box={"A": "0.001", "B": "0.001"}, depth=3)
    return version_2(claim, {"continuous": continuous(a, b, time, **radius)})


def by_volume(A, B, U="0; 1", dt=None, /, *, P=None, rate="1/1000", basis=None, **radius):
    n = len(matrix(A))
    P = matrix(P) if P else [[str(int(i == j)) for j in range(n)] for i in range(n)]
    proof = {"decay": {"P": P, "rate": text(rate)}, "covers": [], "links": [link("volume", (1, 0), volume=0)]}
    proof["volumes"] = [{"basis": matrix(basis)} if basis else {}]
    record = {"format": "exactbisim-certificate", "version": 2, "system": plant_of(A, B, U, dt, radius)}
    return record | {"claim": {"kind": "connected"}, "proof": proof}


def reduced(A="1/3 0.01; 0 1/2", B="1; 1", U="-1; 1", dt=None, *, small=None, eps="0.05", R=4, radius=None, **more):
    """The classes of y = x₁, which x₂ disturbs. `more` goes to the proof of the reduction."""
    claim = small or cells("0.6", "1/3")
    reduction = {"C": matrix("1 0"), "system": claim["system"], "disturbance": text(eps)}
    proof = {"W": matrix("1; 0")}
    if R is not None:
        reduction["ellipsoid"] = {"P": matrix(more.pop("P", "1 0; 0 1")), "radius": text(R)}
        proof |= {"rate": "2/5", "floor": "99/100"} | ({"damping": "9/10"} if dt else {})
    proof |= {key: text(value) for key, value in more.items()}
    record = version_2(claim, claim={"reduction": reduction}, proof={"reduction": proof})
    return record | {"system": plant_of(A, B, U, dt, radius or {})}


def reduced_lag(coupling, **more):
    small = cells("0.3", "0.368", B="0.632", box={"A": "0.001", "B": "0.001"}, depth=3)
    return reduced(f"-1 {coupling}; 0 -1", dt=1, small=small, **more)


def by_filter(a="1/3", U="0; 1; 2; 3", *, tap=None, grid=None, slack=0, box=None, prefix=None, basis="1", gamma=None):
    """One state, and the one tap 1/a. With unit steps from −3 to 3, an error of 1/2 adds 1/(2a) to what is due."""
    q = len(matrix(U))
    steps = [[0, d] for d in range(q - 1, 0, -1)] + [[d, 0] for d in range(q)]
    found = {"frame": [["1"]], "basis": matrix(basis), "steps": steps, "slack": [text(slack)]}
    found["grid"] = matrix(grid or " ".join(str(Fraction(2 * d - 1, 2)) for d in range(1 - q, q + 1)))
    found |= {"taps": matrix(tap or 1 / Fraction(a)), "inverse": matrix(1 / Fraction(a))}
    links = [link("filter", (u + 1, u), *(prefix or ()), filter=0) for u in range(q - 1)]
    return version_2(connected(a, U, *links, box=box, gamma=gamma), proof={"filters": [found]})


def thirds(polynomial="-2 0 1", interval="1.4142 1.4143", last="0 2", a="1/3", middle="2.8285"):
    """a = 1/3 and U = {0, θ, 2θ}: each piece ends where the next begins."""
    links = [link("periodic", (u + 1, u), (0, 2), period=1) for u in range(2)]
    claim = connected(a, f"0; 1.4142; {middle}", *links, box={"U": "0; 0.001; 0.001"})
    U = [matrix(f"0; {middle}; {end}") for middle, end in zip((0, 1), last.split())]
    field = {
        "polynomial": polynomial.split(),
        "interval": matrix(interval)[0],
        "A": [matrix(a)],
        "B": [[["1"]]],
        "U": U,
    }
    return version_2(claim, {"algebraic": field})


def with_claim(certificate, **keys):
    return version_2(certificate, claim=keys)


def finest(certificate):
    return version_2(certificate, claim={"finest": True}, proof={"links": [], "covers": []})


def refined(A, **more):
    return with_claim(reduced(A, **more), refinements=1)


def merged(U, B):
    """Inputs 1 and 2 are one block, and act alike on y."""
    small = cells("0.6", "1/3", U, B="1 0", blocks="0 | 1 2")
    return with_claim(reduced("1/3 0; 0 1/2", B, U, small=small, R=8, eps=0), refinements=1)


APART, SLOW, GROWS = "the pieces are apart", "|a| > 1/2, so the pieces meet", "the plant is unstable"
LEAVES, SHAKEN = "an input leaves the ellipsoid", "x₂ carries y out of its cell"
PLANTS = {
    "the box holds exp(A·dt)": twins("hold", SLOW, sampled, "-1", "-0.1"),
    "and the sampled B": twins("hold", "the inputs do nothing", lambda b: sampled(b=b), "1", "0"),
    "at the sampling time": twins("hold", SLOW, lambda dt: sampled(time=dt), 1, "0.1"),
    "for each A of a tolerance": twins("hold", SLOW, lambda r: sampled(A=r), "0.0001", "0.9"),
    "for each B of one": twins("hold", "B may be 0", lambda r: sampled(B=r), "0.0001", "1"),
    "for each dt of one": twins("hold", SLOW, lambda r: sampled(dt=r), "0.0001", "0.9"),
    "dt is positive": twins("radius", GROWS, lambda dt: by_volume("-1", "1", "0; 1", dt), "1/2", "-1/2"),
    "a continuous radius is not negative": twins(
        "radius", APART, lambda a, r: by_volume(a, "1", "0; 1", 1, A=r), ("-1/2", "0"), ("-1", "-1/2")
    ),
    # decay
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
    # volume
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
    # reduction
    "the small box holds Λ": twins("reduction", SLOW, lambda a: reduced(f"{a} 0.01; 0 1/2"), "1/3", "0.55"),
    "and CB": twins("reduction", "the inputs do not move y", lambda b: reduced(B=f"{b}; 1"), "1", "0"),
    "and U": twins("reduction", "the inputs are equal", lambda U: reduced(U=U), "-1; 1", "1; 1"),
    "and the sampled Λ": twins(
        "reduction",
        SLOW,
        lambda dt: version_2(reduced_lag("0.01"), {"continuous": continuous("-1 0.01; 0 -1", "1; 1", dt)}),
        1,
        "0.1",
    ),
    "with no ellipsoid nothing else moves y": twins(
        "reduction", SHAKEN, lambda c: reduced(f"1/3 {c}; 1 2", R=None, eps=0), "0", HAIR
    ),
    "not in any system of a box": twins(
        "reduction", SHAKEN, lambda r: reduced("1/3 0; 1 2", R=None, eps=0, radius={"A": r}), "0 0; 1 1", "0 0.001; 0 0"
    ),
    "the whole plant decays": twins("decay", GROWS, lambda a: reduced(f"1/3 0.01; 0 {a}"), "1/2", "2"),
    "the ellipsoid is invariant": twins("ellipsoid", LEAVES, lambda R: reduced(R=R), 4, 2),
    "under each B of a box": twins("ellipsoid", LEAVES, lambda r: reduced(radius={"B": f"0; {r}"}), "0.1", "3"),
    "its radius is positive": twins("ellipsoid", "the classes are empty", lambda R: reduced(R=R), 4, -4),
    "the disturbance bounds Ex": twins("ellipsoid", SHAKEN, lambda c: reduced(f"1/3 {c}; 0 1/2"), "0.01", "0.1"),
    "for each A of a box": twins("ellipsoid", SHAKEN, lambda r: reduced(radius={"A": f"0 {r}; 0 0"}), "0.001", "0.07"),
    "over a sampling time": twins("ellipsoid", SHAKEN, reduced_lag, "0.01", "0.15"),
    "the disturbance is not negative": twins(
        "ellipsoid",
        "the cells overlap or leak",
        lambda x, y: reduced(small=cells(x, "1/3", box={"B": "0.05"}), eps=y),
        ("0.65", "0.05"),
        ("0.5", "-0.05"),
    ),
    "the floor bounds P": twins(
        "decay", SHAKEN, lambda x, y: reduced(f"1/3 {x}; 0 1/2", floor=y), ("0.01", "0.99"), ("0.1", "100")
    ),
    "and is positive": twins(
        "decay", SHAKEN, lambda x, y: reduced(f"1/3 {x}; 0 1/2", floor=y), ("0.01", "0.99"), ("0.1", "-1")
    ),
    "the modes are damped as stated": twins(
        "decay", SHAKEN, lambda x, y: reduced_lag(x, damping=y), ("0.01", "0.9"), ("0.15", "100")
    ),
    "the cells have room for the disturbance": twins(
        "closure", SHAKEN, lambda r: reduced(small=cells(r, "1/3")), "0.6", "0.5"
    ),
    "refinement needs the whole A invertible": twins(
        "refinement", "the refined classes are not open", lambda a: refined(f"1/3 0.01; 0 {a}"), "1/2", "0"
    ),
    "and inputs that act alike on the whole plant": twins(
        "refinement",
        "one input of a block leaves the refined classes",
        lambda b: merged("-1 0; 1 0; 1 1", f"1 0; 0 {b}"),
        "0",
        "1",
    ),
    "finest needs an attractor": twins(
        "spanning", "there is none", lambda a, R: finest(reduced(f"1/3 0; 0 {a}", R=R)), ("1/2", 4), ("2", None)
    ),
    # filter
    "what falls due stays in the grid": twins("filter", APART, by_filter, "1/3", "1/8"),
    "the first step lands": twins("landing", APART, by_filter, "1/3", "1/5"),
    "a prefix lands": twins("landing", APART, lambda a: by_filter(a, prefix=[(0, 3)]), "0.27", "0.24"),
    "the taps solve KH = b": twins("filter", APART, lambda a: by_filter(a, tap="3"), "1/3", "1/5"),
    "the slack pays for rounded taps": twins(
        "landing", APART, lambda a: by_filter(a, tap="3", slack=1 - 3 * Fraction(a)), "0.33", "0.2"
    ),
    "the slack is not negative": twins("filter", APART, lambda x, y: by_filter(x, slack=y), ("1/3", 0), ("1/5", "-1")),
    "and absorbs the radius of A": twins(
        "filter", APART, lambda r: by_filter("0.4", slack="0.1", box={"A": r}), "0.01", "0.2"
    ),
    "and that of U": twins(
        "filter", APART, lambda r: by_filter("0.4", slack="0.1", box={"U": f"0; 0; 0; {r}"}), "0.01", "9"
    ),
    "each step is near its cell": twins("filter", APART, lambda U: by_filter(U=U), "0; 1; 2; 3", "0; 1; 2; 30"),
    "the grid is no wider than the steps": twins(
        "filter",
        APART,
        lambda x, y: by_filter(x, grid=f"-{y} -2.5 -1.5 -0.5 0.5 1.5 2.5 {y}"),
        ("1/3", "3.5"),
        ("1/5", "6"),
    ),
    # algebraic
    "the words meet modulo p": twins("periodic", APART, lambda a: thirds(a=a), "1/3", Fraction(1, 3) - HAIR),
    "p has a root in the interval": twins("algebraic", "there is no such system", thirds, "-2 0 1", "2 0 1"),
    "the box holds the algebraic entries": twins(
        "algebraic", "the box is about other numbers", lambda m: thirds(middle=m), "2.8285", "2.9"
    ),
}
