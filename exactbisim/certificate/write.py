"""A claim into a record: a function for each kind of claim, and `envelope` to go round them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactbisim.certificate.links import Cover, Filter, Link, Volume
from exactbisim.certificate.polyhedra import Bounding, Image, Irregularity, Multipliers, Proof, Steps
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import (
    Bisimulation,
    Bounds,
    Connectedness,
    Decay,
    Norm,
    PaperValues,
    QuadraticNorm,
    Reduction,
)
from exactbisim.model.enclosure.box import Algebraic, Continuous, Enclosure, Part
from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.polyhedra import Inequality, Union
from exactbisim.model.system import System, definition, is_plain, resolved

KEYS_OF_VERSION_2 = {"continuous", "algebraic", "reduction", "decay", "volumes", "filters"}
KEYS_OF_VERSION_3 = {"parts", "boxes"}


def envelope(
    system: System,
    box: Enclosure | None,
    claim: Record,
    proof: Record,
    plant: Continuous | Algebraic | None = None,
    parts: Sequence[Part] = (),
) -> Record:
    """The whole record, in the oldest version of the format that can hold it. Only a continuous plant needs no box."""
    embedded = ({"name": system.name} if system.name else {}) | (_enclosure(box) if box else {})
    if isinstance(plant, Continuous):
        embedded |= {} if box else _inputs(plant.matrices)
        embedded["continuous"] = _continuous(plant)
    elif plant:
        embedded["algebraic"] = _algebraic(plant)
    if parts:
        embedded["parts"] = list(map(_part, parts))
    is_repeated = not box and not system.parameters and resolved(system).rational and isinstance(system.dt, Fraction)
    if not is_plain(system) and not is_repeated:  # a source that only repeats a large plant would double the file
        embedded["source"] = definition(system, as_matrices=True)
    return _whole(embedded, claim, proof)


def _whole(embedded: Record, claim: Record, proof: Record) -> Record:
    keys = {*embedded, *claim, *proof}
    version = 3 if keys & KEYS_OF_VERSION_3 else 2 if keys & KEYS_OF_VERSION_2 else 1
    return {"format": "exactbisim-certificate", "version": version, "system": embedded, "claim": claim, "proof": proof}


def about_the_box(record: Record) -> Record:
    """The same claim, made for the whole box and not only for the plant in it. The checker may well reject that."""
    embedded = {key: value for key, value in record["system"].items() if key not in ("continuous", "algebraic")}
    return _whole(embedded, record["claim"], record["proof"])


def resized(record: Record, cells: Bisimulation) -> Record:
    """The same proof, for the depth, the radius and the refinements of `cells`. It must be checked again."""
    sizes = {"depth": cells.depth, "radius": text(cells.radius), "refinements": cells.refinements}
    return record | {"claim": record["claim"] | sizes}


def _inputs(plant: Enclosure) -> Record:
    record: Record = {"U": matrix_text(plant.U)}
    if plant.radius and any(map(any, plant.radius.U)):
        record["radius"] = {"U": matrix_text(plant.radius.U)}
    return record


def _continuous(plant: Continuous) -> Record:
    matrices, radii = plant.matrices, plant.matrices.radius
    record: Record = {"A": matrix_text(matrices.A), "B": matrix_text(matrices.B), "dt": text(plant.dt)}
    if plant.dt_radius or (radii and any(map(any, (*radii.A, *radii.B)))):
        A, B = (radii.A, radii.B) if radii else ([[0] * len(row) for row in M] for M in (matrices.A, matrices.B))
        record["radius"] = {"A": matrix_text(A), "B": matrix_text(B), "dt": text(plant.dt_radius)}
    return record


def _part(part: Part) -> Record:
    record: Record = {"corners": list(map(matrix_text, part.corners)), "radius": matrix_text(part.radius)}
    if cell := part.cell:
        record["cell"] = {"sides": matrix_text(cell.sides), "degrees": list(cell.degrees), "order": cell.order}
    return record


def _algebraic(field: Algebraic) -> Record:
    record: Record = {"polynomial": list(map(text, field.polynomial)), "interval": list(map(text, field.interval))}
    return record | {key: list(map(matrix_text, getattr(field, key))) for key in "ABU"}


def _enclosure(box: Enclosure) -> Record:
    record: Record = {key: matrix_text(getattr(box, key)) for key in "ABU"}
    if box.radius:
        record["radius"] = {key: matrix_text(getattr(box.radius, key)) for key in "ABU"}
    return record


def bounds_record(bounds: Bounds) -> str | dict[str, str]:
    lower, upper = map(text, bounds)
    return lower if lower == upper else {"lower": lower, "upper": upper}


def paper_record(paper: PaperValues) -> Record:
    return {"d_k": bounds_record(paper.d_k), "l_k": bounds_record(paper.l_k), "kappa": bounds_record(paper.kappa)}


def _contraction(norm: Norm) -> Record:
    described: Record
    if isinstance(norm, QuadraticNorm):
        described = {"kind": "quadratic", "P": matrix_text(norm.P)}
    else:
        described = {"kind": "l1", "T": matrix_text(norm.T)}
        if norm.T_imaginary:
            described["T_imaginary"] = matrix_text(norm.T_imaginary)
    return {"norm": described, "contraction": text(norm.gamma)}


def _cover(cover: Cover) -> Record:
    parts = [{"step": list(step), "boxes": matrix_text(boxes)} for step, boxes in cover.parts]
    extent = list(map(text, cover.extent))
    return {"basis": matrix_text(cover.basis), "extent": extent, "shift": cover.shift, "parts": parts}


def _filter(found: Filter) -> Record:
    record: Record = {"frame": matrix_text(found.frame), "basis": matrix_text(found.basis)}
    record |= {"grid": matrix_text(found.grid), "steps": list(map(list, found.steps))}
    record |= {"taps": matrix_text(found.taps), "inverse": matrix_text(found.inverse)}
    return record | {"slack": list(map(text, found.slack))}


def _links(links: Sequence[Link]) -> Record:
    covers: dict[Cover, int] = {}
    volumes: dict[Volume, int] = {}
    filters: dict[Filter, int] = {}
    listed = []
    for link in links:
        entry: Record = {"rule": link.rule, "steps": [list(step) for step in link.steps]}
        if link.cover:
            entry["cover"] = covers.setdefault(link.cover, len(covers))
        elif link.volume:
            entry["volume"] = volumes.setdefault(link.volume, len(volumes))
        elif link.filter:
            entry["filter"] = filters.setdefault(link.filter, len(filters))
        elif link.number:
            entry["period" if link.rule == "periodic" else "degree"] = link.number
        listed.append(entry)
    proof: Record = {"links": listed, "covers": list(map(_cover, covers))}
    if volumes:
        proof["volumes"] = [{"basis": matrix_text(volume.basis)} if volume.basis else {} for volume in volumes]
    if filters:
        proof["filters"] = list(map(_filter, filters))
    return proof


def _reduction(reduction: Reduction) -> tuple[Record, Record]:
    claim: Record = {"C": matrix_text(reduction.C), "system": _enclosure(reduction.system)}
    claim["disturbance"] = text(reduction.disturbance)
    proof: Record = {"W": matrix_text(reduction.W)}
    if ellipsoid := reduction.ellipsoid:
        claim["ellipsoid"] = {"P": matrix_text(ellipsoid.decay.P), "radius": text(ellipsoid.radius)}
        proof |= {"rate": text(ellipsoid.decay.rate), "floor": text(ellipsoid.floor)}
        if ellipsoid.damping is not None:
            proof["damping"] = text(ellipsoid.damping)
    return claim, proof


def _decay(decay: Decay) -> Record:
    return {"P": matrix_text(decay.P), "rate": text(decay.rate)}


def connected_claim(found: Connectedness) -> tuple[Record, Record]:
    proof: Record
    if isinstance(found.stability, Decay):
        proof = {"decay": _decay(found.stability)}
    elif isinstance(found.stability, tuple):
        proof = {"decay": list(map(_decay, found.stability))}
    else:
        proof = _contraction(found.stability)
    return {"kind": "connected"}, proof | _links(found.links)


def bisimulation_claim(cells: Bisimulation) -> tuple[Record, Record]:
    claim = {"kind": "bisimulation"} | _contraction(cells.norm) | {"depth": cells.depth, "radius": text(cells.radius)}
    claim |= {"blocks": [list(map(list, block)) for block in cells.blocks], "refinements": cells.refinements}
    trees = cells.trees
    cuts = [{"direction": list(map(text, cut.direction)), "terms": cut.terms} for cut in trees.cuts]
    proof: Record = {"terms": cells.terms, "cuts": cuts, "branches": trees.branches, "pairs": trees.pairs}
    if paper := cells.paper:
        claim["paper"] = paper_record(paper)
        proof["closest"] = [list(step) for step in paper.closest]
    if cells.finest is not None:
        claim["finest"] = True
        proof |= _links(cells.finest)
    if cells.reduction:
        claim["reduction"], proof["reduction"] = _reduction(cells.reduction)
    return claim, proof


def polyhedra_claim(names: Sequence[str], classes: Sequence[Union], found: Proof) -> tuple[Record, Record]:
    claim: Record = {
        "kind": "polyhedra",
        "classes": [
            {"name": name, "polyhedra": [list(map(_inequality, member)) for member in union]}
            for name, union in zip(names, classes)
        ],
        "transitions": found.transitions,
    }
    proof: Record = {
        "points": list(map(matrix_text, found.points)),
        "disjoint": list(map(_multipliers, found.disjoint)),
        "images": [[list(map(_image, members)) for members in row] for row in found.images],
    }
    if found.boxes:
        proof["boxes"] = [list(map(_bounding, members)) for members in found.boxes]
    if isinstance(found.regularity, Irregularity):
        claim["regular"] = False
        proof["irregular"] = {
            "class": found.regularity.index,
            "point": list(map(text, found.regularity.point)),
            "flat": list(map(_multipliers, found.regularity.flat)),
        }
    elif found.regularity is not None:
        claim["regular"] = True
        proof["regular"] = [list(map(_steps, members)) for members in found.regularity]
    return claim, proof


def _inequality(g: Inequality) -> Record:
    return {"a": list(map(text, g.a)), "relation": "<" if g.strict else "<=", "b": text(g.b)}


def _multipliers(terms: Multipliers) -> list[list[int | str]]:
    return [[index, text(weight)] for index, weight in terms]


def _steps(steps: Steps) -> list[Any]:
    return [step if isinstance(step, int) else _multipliers(step) for step in steps]


def _bounding(box: Bounding) -> Record:
    return {"ends": matrix_text((box.lower, box.upper)), "steps": _steps(box.steps)}


def _image(image: Steps | Image) -> Any:
    if not isinstance(image, Image):
        return _steps(image)
    return {"target": image.target, "multipliers": [list(map(_multipliers, rows)) for rows in image.multipliers]}
