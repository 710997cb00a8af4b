"""A record that the checker has accepted, into a `Certificate`. Nothing is validated here: the checker has done it."""

from collections.abc import Mapping
from copy import deepcopy
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactbisim.certificate import links, types
from exactbisim.certificate.polyhedra import Bounding, Image, Irregularity, Multipliers, Proof, Steps
from exactbisim.certificate.record import Record
from exactbisim.model.enclosure.box import Algebraic, Cell, Continuous, Enclosure, Part, Radii
from exactbisim.model.numbers import Matrix, Vector, from_text
from exactbisim.model.polyhedra import Inequality, Union

_recurring = lru_cache(1024)(from_text)  # most short entries are the same few, and a Fraction is slow to make


def parse(record: Record) -> types.Certificate:
    """The result shares nothing with `record`, which its owner may go on to edit."""
    system, claim = record["system"], record["claim"]
    read = {"bisimulation": _bisimulation, "connected": _connected, "polyhedra": _polyhedra}[claim["kind"]]
    return types.Certificate(
        name=system.get("name", ""),
        box=_enclosure(system) if "A" in system else None,
        continuous=_continuous(system) if "continuous" in system else None,
        algebraic=_algebraic(system["algebraic"]) if "algebraic" in system else None,
        source=deepcopy(system.get("source")),
        claim=read(claim, record["proof"]),
        parts=tuple(map(_part, system.get("parts", ()))),
    )


def has_only_a_box(record: Record) -> bool:
    """Whether the system is just its A, B and U, so that the checker's statement is all there is to say of it."""
    return not {"source", "continuous", "algebraic", "parts"} & record["system"].keys()


def is_continuous(record: Record) -> bool:
    """Whether the claim is about a continuous plant, and not only about a box round its samples."""
    return "continuous" in record["system"]


def _vector(written: list[str]) -> Vector:
    return tuple(_recurring(x) if len(x) < 8 else from_text(x) for x in written)


def _matrix(rows: list[list[str]]) -> Matrix:
    return tuple(map(_vector, rows))


def _integers(written: list[str]) -> tuple[int, ...]:
    return tuple(from_text(x).numerator for x in written)


def _tuples(rows: list[list[int]]) -> tuple[Any, ...]:
    return tuple(map(tuple, rows))


def _enclosure(system: Record) -> Enclosure:
    A, B, U = (_matrix(system[key]) for key in "ABU")
    radius = Radii(*(_matrix(system["radius"][key]) for key in "ABU")) if "radius" in system else None
    return Enclosure(A, B, U, radius)


def _continuous(system: Record) -> Continuous:
    plant = system["continuous"]
    A, B, U = map(_matrix, (plant["A"], plant["B"], system["U"]))
    radii = dict(plant.get("radius", {}))
    radii |= {"U": system["radius"]["U"]} if "radius" in system else {}

    def radius(key: str, like: Matrix) -> Matrix:
        return _matrix(radii[key]) if key in radii else ((Fraction(0),) * len(like[0]),) * len(like)

    spread = Radii(radius("A", A), radius("B", B), radius("U", U))
    is_exact = not any(any(row) for matrix in (spread.A, spread.B, spread.U) for row in matrix)
    matrices = Enclosure(A, B, U, None if is_exact else spread)
    return Continuous(matrices, from_text(plant["dt"]), from_text(radii.get("dt", "0")))


def _part(part: Record) -> Part:
    cell = None
    if given := part.get("cell"):
        sides = tuple((low, high) for low, high in _matrix(given["sides"]))
        cell = Cell(sides, tuple(given["degrees"]), given["order"])
    return Part(tuple(map(_matrix, part["corners"])), _matrix(part["radius"]), cell)


def _algebraic(field: Record) -> Algebraic:
    lower, upper = sorted(_vector(field["interval"]))
    A, B, U = (tuple(map(_matrix, field[key])) for key in "ABU")
    return Algebraic(_integers(field["polynomial"]), (lower, upper), A, B, U)


def _norm(holder: Record) -> types.Norm:
    norm, gamma = holder["norm"], from_text(holder["contraction"])
    if norm["kind"] == "quadratic":
        return types.QuadraticNorm(_matrix(norm["P"]), gamma)
    imaginary = _matrix(norm["T_imaginary"]) if "T_imaginary" in norm else None
    return types.L1Norm(_matrix(norm["T"]), imaginary, gamma)


def bounds(written: str | Mapping[str, str]) -> types.Bounds:
    """A rational, or a lower and an upper bound, as certificates and summaries spell them."""
    lower, upper = (written, written) if isinstance(written, str) else (written["lower"], written["upper"])
    return from_text(lower), from_text(upper)


def _bisimulation(claim: Record, proof: Record) -> types.Claim:
    cuts = tuple(types.Cut(_integers(cut["direction"]), cut["terms"]) for cut in proof["cuts"])
    paper = None
    if "paper" in claim:
        d_k, l_k, kappa = (bounds(claim["paper"][key]) for key in ("d_k", "l_k", "kappa"))
        paper = types.PaperValues(d_k, l_k, kappa, _tuples(proof["closest"]))
    return types.Bisimulation(
        norm=_norm(claim),
        depth=claim["depth"],
        radius=from_text(claim["radius"]),
        blocks=tuple(map(_tuples, claim["blocks"])),
        refinements=claim["refinements"],
        terms=proof["terms"],
        trees=types.CutTrees(cuts, _tuples(proof["branches"]), tuple(proof["pairs"])),
        paper=paper,
        finest=_links(proof) if "finest" in claim else None,
        reduction=_reduction(claim["reduction"], proof["reduction"]) if "reduction" in claim else None,
    )


def _reduction(claim: Record, proof: Record) -> types.Reduction:
    ellipsoid = None
    if given := claim.get("ellipsoid"):
        decay = types.Decay(_matrix(given["P"]), from_text(proof["rate"]))
        damping = from_text(proof["damping"]) if "damping" in proof else None
        ellipsoid = types.Ellipsoid(decay, from_text(given["radius"]), from_text(proof["floor"]), damping)
    C, W = _matrix(claim["C"]), _matrix(proof["W"])
    return types.Reduction(C, W, _enclosure(claim["system"]), from_text(claim["disturbance"]), ellipsoid)


def _decay(decay: Record) -> types.Decay:
    return types.Decay(_matrix(decay["P"]), from_text(decay["rate"]))


def _connected(claim: Record, proof: Record) -> types.Claim:
    if decay := proof.get("decay"):
        return types.Connectedness(
            tuple(map(_decay, decay)) if isinstance(decay, list) else _decay(decay), _links(proof)
        )
    return types.Connectedness(_norm(proof), _links(proof))


def _links(proof: Record) -> tuple[links.Link, ...]:
    listed: dict[str, list[Any]] = {
        "cover": list(map(_cover, proof["covers"])),
        "volume": [links.Volume(_matrix(volume["basis"]) if volume else None) for volume in proof.get("volumes", ())],
        "filter": list(map(_filter, proof.get("filters", ()))),
    }

    def read(link: Record) -> links.Link:
        rule, steps = link["rule"], _tuples(link["steps"])
        if rule in listed:
            return links.Link(rule, steps, link[rule], **{rule: listed[rule][link[rule]]})
        if rule == "determinant":
            return links.Link(rule, steps)
        return links.Link(rule, steps, link[{"periodic": "period", "cyclic": "degree"}[rule]])

    return tuple(map(read, proof["links"]))


def _cover(cover: Record) -> links.Cover:
    parts = [(tuple(part["step"]), tuple(map(_integers, part["boxes"]))) for part in cover["parts"]]
    return links.Cover(_matrix(cover["basis"]), _integers(cover["extent"]), cover["shift"], parts)


def _filter(given: Record) -> links.Filter:
    frame, basis, grid, taps, inverse = (_matrix(given[key]) for key in ("frame", "basis", "grid", "taps", "inverse"))
    return links.Filter(frame, basis, grid, _tuples(given["steps"]), taps, inverse, _vector(given["slack"]))


def _polyhedra(claim: Record, proof: Record) -> types.Claim:
    regularity: list[list[Steps]] | Irregularity | None = None
    if "regular" in proof:
        regularity = [list(map(_steps, members)) for members in proof["regular"]]
    elif irregular := proof.get("irregular"):
        point = _vector(irregular["point"])
        regularity = Irregularity(irregular["class"], point, list(map(_multipliers, irregular["flat"])))
    return types.Polyhedra(
        names=tuple(given["name"] for given in claim["classes"]),
        classes=tuple(_union(given["polyhedra"]) for given in claim["classes"]),
        proof=Proof(
            points=[list(_matrix(points)) for points in proof["points"]],
            disjoint=list(map(_multipliers, proof["disjoint"])),
            transitions=list(map(list, claim["transitions"])),
            images=[[list(map(_image, members)) for members in row] for row in proof["images"]],
            regularity=regularity,
            boxes=[list(map(_bounding, members)) for members in proof["boxes"]] if "boxes" in proof else None,
        ),
    )


def _union(polyhedra: list[list[Record]]) -> Union:
    return tuple(tuple(map(_inequality, member)) for member in polyhedra)


def _inequality(g: Record) -> Inequality:
    return Inequality(_vector(g["a"]), from_text(g["b"]), g["relation"] == "<")


def _multipliers(terms: list[list[Any]]) -> Multipliers:
    return tuple((index, int(weight) if len(weight) < 600 else from_text(weight).numerator) for index, weight in terms)


def _steps(steps: list[Any]) -> Steps:
    return [step if isinstance(step, int) else _multipliers(step) for step in steps]


def _bounding(box: Record) -> Bounding:
    lower, upper = _matrix(box["ends"])
    return Bounding(lower, upper, _steps(box["steps"]))


def _image(image: Any) -> Steps | Image:
    if isinstance(image, list):
        return _steps(image)
    return Image(image["target"], [list(map(_multipliers, rows)) for rows in image["multipliers"]])
