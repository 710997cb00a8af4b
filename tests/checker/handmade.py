"""Short ways to write a certificate by hand. A matrix is a string, as in MATLAB: "1/2 0; 0 0.3"."""

from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from exactbisim.checker.main import check_certificate
from exactbisim.checker.reading import Rejected

HAIR = Fraction(1, 10**60)  # finer than the checker's rounding, so that its direction shows


class Twins(NamedTuple):
    """A true claim, and a false one like it that one condition of `rule` stops. `flaw` is why it is false."""

    rule: str
    flaw: str
    true: dict
    false: dict


def twins(rule, flaw, build, true, false):
    return Twins(rule, flaw, build(true), build(false))


def verdict(certificate):
    """The rule that rejects it, or "accepted"."""
    try:
        check_certificate(certificate)
    except Rejected as error:
        return error.args[0]
    return "accepted"


def text(number):
    return str(Fraction(number))


def matrix(rows):
    return [list(map(text, row.split())) for row in str(rows).split(";")]


def identity(n):
    return [[str(int(i == j)) for j in range(n)] for i in range(n)]


def quadratic(P):
    return {"kind": "quadratic", "P": matrix(P)}


def l1(T, imaginary=None):
    return {"kind": "l1", "T": matrix(T)} | ({"T_imaginary": matrix(imaginary)} if imaginary else {})


def envelope(A, U, B, box, claim, proof):
    system = {"A": matrix(A), "B": matrix(B) if B else identity(len(matrix(A))), "U": matrix(U)}
    if box:
        zeros = {key: [["0"] * len(row) for row in rows] for key, rows in system.items()}
        system["radius"] = zeros | {key: matrix(radius) for key, radius in box.items()}
    return {"format": "exactbisim-certificate", "version": 1, "system": system, "claim": claim, "proof": proof}


def contraction(A, norm, gamma):
    norm = norm or {"kind": "quadratic", "P": identity(len(matrix(A)))}
    return {"norm": norm, "contraction": text(abs(Fraction(A)) if gamma is None else gamma)}


def cut(direction, terms):
    return {"direction": matrix(direction)[0], "terms": terms}


def cells(radius, A="1/3", U="-1; 1", *, B=None, box=None, norm=None, gamma=None, depth=1, blocks=None, **more):
    """A bisimulation. Blocks are spelled "00 01 | 10 | 11". By default one cut, along the first axis, closes all."""
    spelled = blocks or " | ".join(map(str, range(len(matrix(U)))))
    if isinstance(spelled, str):
        spelled = [[list(map(int, word)) for word in block.split()] for block in spelled.split("|")]
    claim = {"kind": "bisimulation"} | contraction(A, norm, gamma)
    claim |= {"depth": depth, "radius": text(radius), "blocks": spelled, "refinements": 0}
    proof = {"terms": depth, "cuts": [cut("1" + " 0" * A.count(";"), depth)], "branches": []}
    proof["pairs"] = [0] * sum(len(a) * len(b) for a, b in combinations(spelled, 2))
    if "links" in more:
        claim["finest"], proof["covers"] = True, []
    for key, value in more.items():
        (claim if key in ("refinements", "paper") else proof)[key] = value
    return envelope(A, U, B, box, claim, proof)


def connected(A, U, *links, covers=(), B=None, box=None, norm=None, gamma=None):
    proof = contraction(A, norm, gamma) | {"links": list(links), "covers": list(covers)}
    return envelope(A, U, B, box, {"kind": "connected"}, proof)


def link(rule, *steps, **more):
    return {"rule": rule, "steps": [list(step) for step in steps]} | more


def cover(extent, parts, basis="1", shift=0):
    """`parts` maps a step to its boxes, one a row."""
    listed = [{"step": list(step), "boxes": matrix(boxes)} for step, boxes in parts.items()]
    return {"basis": matrix(basis), "extent": matrix(extent)[0], "shift": shift, "parts": listed}
