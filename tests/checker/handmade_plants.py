"""Short ways to write a certificate of version 2 by hand, as handmade.py has for version 1."""

import math
from fractions import Fraction

from checker.handmade import Twins, cells, connected, identity, link, matrix, text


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


def by_volume(A, B, U="0; 1", dt=None, /, *, P=None, rate="1/1000", basis=None, **radius):
    n = len(matrix(A))
    P = matrix(P) if P else identity(n)
    proof = {"decay": {"P": P, "rate": text(rate)}, "covers": [], "links": [link("volume", (1, 0), volume=0)]}
    proof["volumes"] = [{"basis": matrix(basis)} if basis else {}]
    record = {"format": "exactbisim-certificate", "version": 2, "system": plant_of(A, B, U, dt, radius)}
    return record | {"claim": {"kind": "connected"}, "proof": proof}


def held(certificate, dt):
    """The same claim and proof, with its one-state A and B taken as a continuous plant, and a box round its hold."""
    system = certificate["system"]
    given = system.get("continuous", system)
    a, b, time = Fraction(given["A"][0][0]), Fraction(given["B"][0][0]), Fraction(dt)
    step, gain = (f"{x:.3f}" for x in (math.exp(a * time), b * math.expm1(a * time) / a))
    radius = {"A": matrix("0.001"), "B": matrix("0.001"), "U": [["0"]] * len(system["U"])}
    box = {"A": matrix(step), "B": matrix(gain), "radius": radius}
    return version_2(certificate, box | {"continuous": continuous(a, b, dt)})


def sampled(a="-1", b="1", time=1, **radius):
    """e⁻¹ = 0.3679, so the box holds the plant with no change."""
    return version_2(lag(), {"continuous": continuous(a, b, time, **radius)})


def lag():
    """Two classes for ẋ = −x + u over dt = 1."""
    return cells("0.3", "0.368", B="0.632", box={"A": "0.001", "B": "0.001"}, depth=3)


def reduced(A="1/3 0.01; 0 1/2", B="1; 1", U="-1; 1", dt=None, *, small=None, eps="0.05", R=4, radius=None, **more):
    """Classes of y, which is x without its last state. `more` has P, and the keys of the proof of the reduction."""
    claim, axes = small or cells("0.6", "1/3"), identity(len(matrix(A)))
    reduction = {"C": axes[:-1], "system": claim["system"], "disturbance": text(eps)}
    proof = {"W": matrix(more.pop("W")) if "W" in more else [row[:-1] for row in axes]}
    if R is not None:
        reduction["ellipsoid"] = {"P": matrix(more.pop("P")) if "P" in more else axes, "radius": text(R)}
        proof |= {"rate": "2/5", "floor": "99/100"} | ({"damping": "9/10"} if dt else {})
    proof |= {key: text(value) for key, value in more.items()}
    record = version_2(claim, claim={"reduction": reduction}, proof={"reduction": proof})
    return record | {"system": plant_of(A, B, U, dt, radius or {})}


def reduced_lag(coupling, dt=1, **more):
    return reduced(f"-1 {coupling}; 0 -1", dt=dt, small=lag(), **more)


def refined(A, **more):
    return version_2(reduced(A, **more), claim={"refinements": 1})


def finest(certificate):
    return version_2(certificate, claim={"finest": True}, proof={"links": [], "covers": []})


def by_filter(a="1/3", U="0; 1; 2; 3", *, end="3.5", prefix=(), A=None, B=None, box=None, gamma=None, **given):
    """A filter for x⁺ = ax + u, with a cell for each step from −3 to 3, and the one tap 1/a. `given` replaces its keys.

    An error of 1/2 adds 1/(2a) to what is due. The pieces of U = {0, 1, 2, 3} meet exactly if |a| ≥ 1/4.
    """
    exact, grid = 1 / Fraction(a), f"-{end} -2.5 -1.5 -0.5 0.5 1.5 2.5 {end}"
    keys = {"frame": 1, "basis": 1, "grid": grid, "taps": exact, "inverse": exact, "slack": 0} | given
    found = {key: matrix(value) for key, value in keys.items()}
    found |= {"slack": found["slack"][0], "steps": [[0, 3], [0, 2], [0, 1], [0, 0], [1, 0], [2, 0], [3, 0]]}
    links = [link("filter", (u + 1, u), *prefix, filter=0) for u in range(len(matrix(U)) - 1)]
    return version_2(connected(A or a, U, *links, B=B, box=box, gamma=gamma), proof={"filters": [found]})


def in_field(certificate, polynomial, interval, **entries):
    """`entries` has the coefficients of θ⁰, θ¹, … between bars. A matrix that it leaves out is the box's midpoint."""
    field = {"polynomial": polynomial.split(), "interval": matrix(interval)[0]}
    field |= {key: [certificate["system"][key]] for key in "ABU"}
    field |= {key: list(map(matrix, value.split("|"))) for key, value in entries.items()}
    return version_2(certificate, {"algebraic": field})


def thirds(polynomial="-2 0 1", interval="1.4142 1.4143", a="1/3"):
    """a = 1/3 and U = {0, θ, 2θ}: each piece ends where the next begins."""
    links = [link("periodic", (u + 1, u), (0, 2), period=1) for u in range(2)]
    claim = connected(a, "0; 1.4142; 2.8285", *links, box={"U": "0; 0.001; 0.001"})
    return in_field(claim, polynomial, interval, U="0; 0; 0 | 0; 1; 2")
