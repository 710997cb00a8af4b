"""Valid certificates of every kind: some as `certify` writes them, and some by hand."""

from functools import cache

from checker.twins_of_classes import CLASSES
from checker.twins_of_connection import CONNECTION

import exactbisim

PLANE = {"A": [["1/4", "-3/20"], [0, "1/10"]], "U": [[1, 0], [-1, 0], [0, 1]]}
TURNING = {"A": [["1/5", "-1/5"], ["1/5", "1/5"]], "U": [[0, 0], [1, 0]]}
SEARCHED = {
    "sharp": (PLANE | {"U": [[1, 0], [0, 1]]}, {}),
    "paper": (PLANE, {"method": "paper", "gamma": "3/10", "transform": [[1, 1], [0, 1]]}),
    "complex T": (TURNING, {"method": "paper", "gamma": "3/10", "transform": [["1", "1"], ["1j", "-1j"]]}),
    "refined": (TURNING, {"classes": 8}),
    "deeper blocks": ({"A": [["1/3", 0], [0, 0]], "U": [[0, 0], [1, 0]]}, {"classes": 4}),
    "box": ({"A": [["0.2 +/- 0.01"]], "B": [["1 +/- 0.01"]], "U": [[-1], [1]]}, {}),
    "finest": ({"A": [["1/5"]], "U": [[0], [1], [4], [5]]}, {}),
    "connected": ({"A": [["0.35"]], "U": [[0], [1], [2]]}, {}),
}
HANDMADE = {
    "branches": CLASSES["every child of a branch is closed"],
    "shared branch": CLASSES["a shared branch is at one point"],
    "refined box": CLASSES["it is one map in all of the box"],
    "periodic": CONNECTION["exact in the columns that it reaches"],
    "determinant": CONNECTION["through the radius of A"],
    "cyclic": CONNECTION["the cyclic determinant is a half"],
    "cover in a box": CONNECTION["the error of a step widens a preimage"],
    "cover in the plane": CONNECTION["a point is held to a cell"],
    "cover with a shift": CONNECTION["a shifted link starts in it"],
}
KINDS = [*SEARCHED, *HANDMADE]


@cache
def sample(kind):
    if kind in HANDMADE:
        return HANDMADE[kind].true
    system, options = SEARCHED[kind]
    return exactbisim.certify(exactbisim.System(**system), **options).certificate
