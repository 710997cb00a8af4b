"""Certificates of every kind, and a reader of the inequalities that a LaTeX export prints."""

import hashlib
import json
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

from checker.twins_of_plants import PLANTS, thirds

import exactbisim as eb
from exactbisim.certificate.parse import parse
from exactbisim.exports.source import ExportSource

ROOT = Path(__file__).parents[2]
CROSS = [[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]]
EXAMPLE_4 = {"A": [[0.25, -0.15], [0, 0.1]], "U": CROSS}
PAPER = {"method": "paper"}
ROOM = {
    "name": "Heated room",
    "time": "continuous",
    "dt": 3600,
    "A": [["-1/1200", "1/2400"], ["1/9000", "-1/6000"]],
    "B": "[1/60; 0]",
    "U": [0, 1],
}
MOTOR = {  # P. Tabuada, DC Motor Example, CyPhyLab, 2009
    "time": "continuous",
    "dt": "0.05",
    "A": [["-B/J", "k/J"], ["-k/L", "-R/L"]],
    "B": [[0], ["1/L"]],
    "U": [-10, 10],
    "parameters": {"J": "0.00025", "B": "0.0001", "k": "0.05", "L": "0.0015", "R": "0.5"},
}
MADE = {
    "trillion": (EXAMPLE_4, {"classes": 10**12}),
    "googol": (EXAMPLE_4, {"classes": 10**900}),
    "tiny gap": ({"A": [["1/2 - 1e-30"]], "U": [0, 1]}, {}),
    "tiny gap, paper": ({"A": [["1/4"]], "U": [0, 1, "1/3 + 1e-30"]}, {"classes": 3, **PAPER}),
    "long tie": ({"A": [["1/7"]], "U": [0, f"{3**600}/{7**340}"]}, PAPER),
    "box": ({"A": [["0.25 +/- 0.001", -0.15], [0, 0.1]], "B": [["1 +/- 0.01", 0], [0, 1]], "U": CROSS}, {}),
    "scalar box": ({"A": [["0.25 +/- 0.001"]], "U": [0, "1 +/- 0.01"]}, {}),
    "refined box": ({"A": [["0.25 +/- 0.001"]], "U": [0, "1 +/- 0.01"]}, {"classes": 4}),
    "irrational, paper": ({"A": [["sqrt(2)/8"]], "U": [0, 1]}, PAPER),
    "sampled": ({"A": [["-R_1"]], "U": [0, 1], "time": "continuous", "dt": 1, "parameters": {"R_1": 2}}, {}),
    "complex": (
        {"A": [[0.3, -0.3], [0.3, 0.3]], "U": [[0, 0], [1, 0]]},
        {"transform": "[1 1; 1i -1i]", "gamma": "0.45", **PAPER},
    ),
    "skew": ({"A": [[0.1, 0.6], [0, 0.1]], "U": [[0, 0], [0, 1]]}, {}),
    "refined ellipses": ({"A": [[0.1, 0.6], [0, 0.1]], "U": [[0, 0], [0, 1]]}, {"classes": 4}),
    "deep blocks": ({"A": [["1/4"]], "U": [0, 1, "1.1"]}, {"classes": 5}),
    "branches": ({"A": [[0.07, -0.69], [0.69, 0.07]], "U": [[0, 0], [1, 0]]}, {}),
    "slow": ({"A": [[0.999, 0], [0, 0.1]], "U": [[0, 0], [1, 1]]}, {}),
    "many inputs": ({"A": [["1/100"]], "U": list(range(40))}, {}),
    "many states": (
        {"A": [[f"{(i * j + i) % 7}/99" for j in range(12)] for i in range(12)], "B": [[1]] * 12, "U": [0, 1]},
        {},
    ),
    "determinant": ({"A": [["sqrt(2)/2"]], "U": [0, 1, 5]}, {}),
    "cyclic": ({"A": [[0.4, 0.3], [0.3, 0.4]], "U": [[0, 0], [1, 1]]}, {}),
    "periodic": ({"A": [["1/3"]], "U": [0, 1, 2]}, {}),
    "room": (ROOM, {}),
    "room, often": (ROOM | {"dt": 60}, {}),
    "refined room": (ROOM, {"classes": 8}),
    "room, paper": (ROOM, PAPER),
    "motor": (MOTOR, {}),
    "uncertain motor": (MOTOR | {"parameters": MOTOR["parameters"] | {"R": "0.5 +/- 2%"}}, {}),
    "golden": ({"A": "1/3", "U": [0, "phi", "2*phi"], "parameters": {"phi": "(1 + sqrt(5))/2"}}, {}),
    "cover": ({"A": [[0.36, -0.57], [0.57, 0.36]], "U": [[0, 0], [1, 0]]}, {}),
}
STORED = {
    path.name.removesuffix(".json").removesuffix(".cert"): path
    for pattern in ("proofs/example*.json", "proofs/classes/*.cert.json", "tests/frozen/certificate-v1-polyhedra*.json")
    for path in sorted(ROOT.glob(pattern))
}
# Small certificates with the keys of version 2, from the checker's tests.
VERSION_2 = {
    name: PLANTS[twin].true
    for name, twin in {
        "hold": "for each dt of one",
        "trace": "the trace is within ln 2",
        "trace on a subspace": "a slanted one too",
        "volume": "for each of a box",
        "reduced": "the small box holds Λ",
        "reduced and sampled": "over a sampling time",
        "reduced box": "under each B of a box",
        "reduced and refined": "refinement needs the whole A invertible",
        "unbounded": "with no ellipsoid nothing else moves y",
        "filter": "a prefix lands",
        "filter in a box": "and absorbs the radius of A",
    }.items()
} | {"algebraic": thirds()}
NAMES = [*STORED, *MADE, *VERSION_2]


@cache
def _text(name):
    if name in STORED:
        return STORED[name].read_text()
    if name in VERSION_2:
        return json.dumps(VERSION_2[name])
    system, options = MADE[name]
    return json.dumps(eb.certify(eb.System(**system), **options).certificate)


def record(name):
    return json.loads(_text(name))


def source(certificate):
    """Unchecked, so that a test can hand over a record that it has tampered with."""
    given = record(certificate) if isinstance(certificate, str) else certificate
    return ExportSource(parse(given), hashlib.sha256(json.dumps(given).encode()).hexdigest())


def value(tex):
    """A printed number, or a sum or product of them. None for anything else."""
    tex = tex.replace(r"\allowbreak", "").replace(r"\penalty500\relax", "").replace(" ", "")
    for sign, join in (("+", lambda a, b: a + b), (r"\cdot", lambda a, b: a * b)):
        if sign in tex:
            parts = [value(part) for part in tex.split(sign, 1)]
            return None if None in parts else join(*parts)
    tex = re.sub(r"^\((.*)\)$", r"\1", tex)
    tex = re.sub(r"^(-?)10\^", r"\g<1>1\\times10^", tex)
    tex = re.sub(r"\\times10\^\{(-?\d+)\}$", r"e\1", tex)
    return Fraction(tex) if re.fullmatch(r"-?\d+(/\d+|(\.\d+)?(e-?\d+)?)", tex) else None


def comparisons(tex):
    """Each (left, relation, right) of neighbours in a formula."""
    for formula in re.findall(r"\$([^$]*)\$", tex):
        parts = [part.strip() for part in re.split(r"(\\le(?![a-z])|\\ge(?![a-z])|<|=)", formula)]
        yield from zip(parts[::2], parts[1::2], parts[2::2])


def with_parameters(names, certificate="room"):
    """The certificate, with these parameters beside its own. The first of them stands in A."""
    changed = record(certificate)
    written = changed["system"].setdefault("source", {key: changed["system"][key] for key in "ABU"})
    written["parameters"] = written.get("parameters", {}) | dict.fromkeys(names, "1")
    written["A"] = [[f"({written['A'][0][0]})*{names[0]}", *written["A"][0][1:]], *written["A"][1:]]
    return source(changed)
