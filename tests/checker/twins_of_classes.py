"""For each condition on a bisimulation, a true and a false claim that differ in it.

The default system is x⁺ = x/3 ± 1. At depth 1 its cells are invariant for r ≥ 1/2 and disjoint for r ≤ 1.
"""

from fractions import Fraction
from math import isqrt

from checker.handmade import HAIR, Twins, cells, cut, l1, link, quadratic, text, twins

HALF_ROOT_TWO = Fraction(isqrt(10**120 // 2), 10**60)  # less than a hair below it
NEAR = "0; 10; 11"  # with a = 1/100 and r = 1, only the last two cells overlap


def paper(radius="1/2", closest=((1, 0), (0, 1)), norm=None, blocks=None, direction=1, **record):
    """For a = 1/10 and k = 2."""
    record = {"d_k": "9/5", "l_k": "1/100", "kappa": "5/2"} | record
    more = {"paper": record, "closest": [list(step) for step in closest], "cuts": [cut(direction, 2)]}
    return cells(radius, "1/10", norm=norm or l1(1), gamma="1/5", depth=2, blocks=blocks, **more)


def plane_paper(A, gamma, l_k, kappa, T="1 0; 0 1"):
    record = {"d_k": "2", "l_k": l_k, "kappa": kappa}
    return cells("1/4", A, "-1 0; 1 0", norm=l1(T), gamma=gamma, paper=record, closest=[[0, 1]])


def five_states(coupling):
    """A = 0.03·I. In the box, the first two states have the determinant 0.02² − coupling² at one corner."""
    A = ";".join(" ".join("0.03" if i == j else "0" for j in range(5)) for i in range(5))
    radius = f"0.01 {coupling} 0 0 0; {coupling} 0.01 0 0 0" + "; 0 0 0 0 0" * 3
    return cells("1/2", A, "-1 0 0 0 0; 1 0 0 0 0", gamma="0.03", refinements=1, box={"A": radius})


def between(lower, upper):
    return {"lower": text(lower), "upper": text(upper)}


def thirds(blocks, *links):
    """The pieces for U = {−1, 0, 1} touch in a row, while the open cells are disjoint."""
    return cells("1/2", U="-1; 0; 1", blocks=blocks, links=list(links))


TOUCH = [link("periodic", (u + 1, u), (0, 2), period=1) for u in (0, 1)]

CLASSES = {
    "no radius is negative": twins(
        "radius", "not invariant", lambda box: cells("0.6", box=box), {"B": "0.01"}, {"B": "1/2", "U": "-1/3; -1/3"}
    ),
    "gamma is not zero": Twins(
        "contraction",
        "not invariant",
        cells("1/2", "0", gamma="0.1", box={"U": "0.45; 0.45"}),
        cells("1/2", "0", gamma="0", box={"U": "1/2; 1/2"}),
    ),
    "the l1 norm of A goes by columns": twins(
        "contraction",
        "not invariant",
        lambda both: cells(both[0], "0.2 0; 0.2 0", "-1 0; 1 0", norm=l1("1 0; 0 1"), gamma=both[1]),
        ("2/3", "0.4"),
        ("1/2", "0.2"),
    ),
    "r is positive": twins("partition", "empty class", lambda r: cells(r, "0", gamma="1/2"), HAIR, 0),
    "there are two blocks": twins("format", "one class", lambda blocks: cells("1/2", blocks=blocks), "0 | 1", "0 1"),
    "no block is empty": twins("format", "empty class", lambda blocks: cells("1/2", blocks=blocks), "0|1", "0|1|"),
    "words are no longer than the depth": twins(
        "partition", "empty class", lambda k: cells("1/6", depth=k, blocks="00 | 01 | 10 | 11"), 2, 1
    ),
    "words have one length": twins(
        "partition", "not invariant", lambda blocks: cells("1/6", depth=2, blocks=blocks), "0 | 1", "0 | 11"
    ),
    "no word is missing": twins(
        "partition", "not invariant", lambda blocks: cells("1/2", U="-1; 0; 1", blocks=blocks), "0 | 1 2", "0 | 1"
    ),
    "no word is repeated": twins(
        "partition", "not invariant", lambda blocks: cells("1/2", U="-1; 0; 1", blocks=blocks), "0 | 1 2", "0 | 1 1"
    ),
    "a letter does not count from the end": twins(
        "format", "not invariant", lambda u: cells("1/2", U="-1; 0; 1", blocks=[[[0]], [[u], [2]]]), 1, -1
    ),
    "an input sends a block into one block": twins(
        "successor", "two successors", lambda b: cells("1/6", depth=2, blocks=b), "00 | 01 | 10 | 11", "01 | 00 11 | 10"
    ),
    "the last input does so too": twins(
        "successor", "two successors", lambda b: cells("1/6", depth=2, blocks=b), "00 01 | 10 | 11", "10 | 00 01 11"
    ),
    "the words of a block may differ early on": twins(
        "successor",
        "two successors",
        lambda b: cells("1/18", depth=3, blocks=b),
        "000 001 010 011 | 100 101 110 111",
        "000 001 010 011 100 | 101 110 111",
    ),
    "cells are closed under the inputs": twins("closure", "not invariant", cells, "1/2", Fraction(1, 2) - HAIR),
    "the longest input counts": twins("closure", "not invariant", lambda r: cells(r, U="0; 1"), "1/2", "0.49"),
    "terms are no more than the depth": Twins("format", "not invariant", cells("1/2"), cells("0.1", terms=5)),
    "the power of gamma is rounded up": twins(
        "closure", "not invariant", lambda r: cells(r, depth=3, terms=0), "0.0556", Fraction(1, 18) - HAIR
    ),
    "the radius of A acts on all of the cells": twins(
        "closure", "not invariant", lambda r: cells(r, depth=3, box={"A": "0.1"}), "0.34", "0.3"
    ),
    "the radii of B and U multiply": twins(
        "closure", "not invariant", lambda r: cells(r, box={"B": "0.1", "U": "0.1; 0.1"}), "0.815", "0.81"
    ),
    "errors add up whatever the signs": twins(
        "closure",
        "not invariant",
        lambda r: cells(r, U="-1 0; 0 -1", B="1 -1", box={"U": "0.1 0.1; 0.1 0.1"}),
        "0.8",
        "0.79",
    ),
    "cells are disjoint": twins("separation", "overlap", cells, 1, 1 + HAIR),
    "a quadratic root is rounded up": twins(
        "separation", "overlap", lambda r: cells(r, norm=quadratic("1/2")), "0.707", HALF_ROOT_TWO + HAIR
    ),
    "a modulus is rounded up": twins(
        "separation", "overlap", lambda r: cells(r, norm=l1(1, 1), gamma="0.34"), "0.707", HALF_ROOT_TWO + HAIR
    ),
    "later letters bring cells closer": twins("separation", "overlap", lambda r: cells(r, depth=2), "2/3", "0.67"),
    "the tail bounds the terms left out": twins(
        "separation", "overlap", lambda r: cells(r, "0.1", "0; -1; 1", depth=3, cuts=[cut(1, 0)]), "0.38", "0.395"
    ),
    "one last term is a tail too": twins(
        "separation", "overlap", lambda r: cells(r, "0.1", depth=3, cuts=[cut(1, 1)]), "0.87", "0.895"
    ),
    "a direction is not zero": Twins("separation", "overlap", cells(1, cuts=[cut(-7, 0)]), cells(2, cuts=[cut(0, 0)])),
    "every pair of blocks is apart": twins("separation", "overlap", lambda r: cells(r, "0.01", NEAR), "1/2", 1),
    "every word of a block is apart": twins(
        "separation", "overlap", lambda blocks: cells(1, "0.01", NEAR, blocks=blocks), "0 | 1 2", "0 1 | 2"
    ),
    "no pair is left out": Twins("format", "overlap", cells("1/2", "0.01", NEAR), cells(1, "0.01", NEAR, pairs=[0, 0])),
    "longer words have closer centres": twins(
        "separation", "overlap", lambda r: cells(r, depth=2, blocks="00 | 01 | 10 | 11"), "1/3", "0.34"
    ),
    "every child of a branch is closed": twins(
        "separation", "overlap", lambda r: cells(r, depth=3, pairs=[-1], branches=[[0, 0, -2], [0] * 3]), "5/9", "0.56"
    ),
    "no child is left out": Twins(
        "format",
        "overlap",
        cells("2/3", depth=2, pairs=[-1], branches=[[0, 0, 0]]),
        cells("0.6", depth=3, pairs=[-1], branches=[[0, 0, -2], [0, 0]]),
    ),
    "a shared branch is at one point": Twins(
        "separation",
        "overlap",
        cells("1/4", "0.01", "0; 1; 2", depth=2, pairs=[-1, 0, -1], branches=[[0] * 5]),
        cells(1, "0.01", NEAR, depth=2, pairs=[-1, 0, -1], branches=[[0] * 7]),
    ),
    "a branch does not close itself": twins(
        "separation",
        "overlap",
        lambda both: cells(both[0], "0", gamma="1/2", depth=3, pairs=[-1], branches=both[1]),
        (1, [[-2] * 3, [0] * 3]),
        (2, [[-1] * 3]),
    ),
    "l_k is not too small": Twins("paper", "wrong l_k", paper(), paper(l_k="1/101")),
    "l_k is not too large": Twins("paper", "wrong l_k", paper(l_k=between(0, "0.02")), paper(l_k="1/99")),
    "l_k goes by columns": twins(
        "paper", "wrong l_k", lambda l: plane_paper("0.1 0.1; 0 0", "0.2", l, "5/2"), "1/10", "1/5"
    ),
    "l_k has the factor h": twins(
        "paper",
        "wrong l_k",
        lambda l: cells(
            1, "0.1", "-1; 2", norm=l1(1), gamma="1/5", paper={"d_k": "3", "l_k": l, "kappa": "5/2"}, closest=[[0, 1]]
        ),
        "1/5",
        "1/10",
    ),
    "kappa is not too small": Twins("paper", "wrong kappa", paper(kappa=between(2, 3)), paper(kappa="12/5")),
    "kappa is not too large": Twins("paper", "wrong kappa", paper(norm=l1("1/2")), paper(kappa="13/5")),
    "a complex T leaves kappa in doubt": twins(
        "paper",
        "wrong kappa",
        lambda lower: paper(norm=l1(1, 1), kappa=between(lower, 3)),
        "2.4999",
        Fraction(5, 2) + HAIR,
    ),
    "kappa goes by columns": twins(
        "paper", "wrong kappa", lambda k: plane_paper("0 0; 0 0", "1/2", "0", k, "2 1; 0 1"), "12", "8"
    ),
    "d_k is not too large": Twins("separation", "wrong d_k", paper(d_k=between(1, 2)), paper(d_k="181/100")),
    "whatever the length of a direction": twins(
        "separation", "wrong d_k", lambda d: paper(d_k=d, direction=3), "9/5", "2"
    ),
    "d_k is not too small": Twins("paper", "wrong d_k", paper(closest=[(0, 1), (1, 0)]), paper(d_k="179/100")),
    "the closest words have k letters at most": Twins(
        "paper",
        "wrong d_k",
        paper(d_k=between(1, 2), closest=[(0, 1)]),
        paper(d_k="89/50", closest=[(1, 0), (0, 1), (0, 1)]),
    ),
    "the closest words start in two blocks": Twins("paper", "wrong d_k", paper(), paper(d_k="3/2", closest=[(0, 0)])),
    "the paper's blocks are single inputs": Twins(
        "format", "wrong d_k", paper("1/20"), paper("1/20", [(0, 0)], blocks="00 | 01 | 10 | 11", d_k="1/10")
    ),
    "the paper's test is passed": Twins(
        "paper",
        "test failed",
        plane_paper("0 0; 0 1/2", "1/2", "1/2", "4"),
        plane_paper("0 0; 0 1/2", "3/5", between(0, "1/2"), between(0, 5)),
    ),
    "the paper's radius fits d_k": twins("paper", "overlap", lambda r: paper(r, norm=l1(2)), "0.45", "0.46"),
    "a refined block is one map": twins(
        "refinement",
        "wrong count",
        lambda U: cells("0.6", U=U, blocks="0 | 1 2", refinements=1),
        "-1; 1; 1",
        "-1; 1; 1.01",
    ),
    "it is one map in all of the box": twins(
        "refinement",
        "wrong count",
        lambda box: cells("0.6", U="-1; 1; 1", blocks="0 | 1 2", refinements=2, box=box),
        {"B": "0.01"},
        {"U": "0; 0; 0.01"},
    ),
    "refined blocks are single inputs": twins(
        "format", "wrong count", lambda b: cells("1/6", depth=2, blocks=b, refinements=1), "0 | 1", "00 | 01 | 10 | 11"
    ),
    "a refined A is invertible": twins(
        "refinement", "not open", lambda a: cells("1/2", a, gamma="1/3", refinements=1), "-1/3", "0"
    ),
    "so is each A at the rim of the box": twins(
        "refinement", "not open", lambda e: cells("0.6", "0.1", refinements=1, box={"A": e}), "0.09", "0.1"
    ),
    "so is each A inside the box": twins(
        "refinement", "not open", lambda e: cells("0.6", "0.1", refinements=1, box={"A": e}), "0.05", "0.2"
    ),
    "with five states, the bound is rounded the safe way": twins(
        "refinement", "not open", five_states, "0.019", "0.02"
    ),
    "each finest block is joined up": Twins(
        "spanning", "a block splits", thirds("0 | 1 2", TOUCH[1]), thirds("1 | 0 2")
    ),
    "not by way of another block": Twins(
        "spanning", "a block splits", thirds("0 1 | 2", TOUCH[0]), thirds("0 2 | 1", *TOUCH)
    ),
}
