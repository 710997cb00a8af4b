"""The search's witnesses into a record: a function for each kind of claim, and `envelope` to go round them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mat

from exactbisim.certificate.polyhedra import Irregularity, Multipliers, Proof, Steps
from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Bisimulation
from exactbisim.certificate.witness import (
    Connected,
    CoverSet,
    DecayWitness,
    FilterWitness,
    Link,
    ReductionWitness,
    Separated,
    VolumeWitness,
)
from exactbisim.model.enclosure.box import Algebraic, Continuous, Enclosure
from exactbisim.model.numbers import matrix_text, text
from exactbisim.model.polyhedra import Inequality, Union
from exactbisim.model.system import System, definition, is_plain, resolved
from exactbisim.rigorous.algebra import Bounds
from exactbisim.rigorous.norms import Norm, Quadratic
from exactbisim.rigorous.transform import Transform

KEYS_OF_VERSION_2 = {"continuous", "algebraic", "reduction", "decay", "volumes", "filters"}


def envelope(
    system: System, box: Enclosure | None, claim: Record, proof: Record, plant: Continuous | Algebraic | None = None
) -> Record:
    """The whole record, in the oldest version of the format that can hold it. Only a continuous plant needs no box."""
    embedded = ({"name": system.name} if system.name else {}) | (_enclosure(box) if box else {})
    if isinstance(plant, Continuous):
        embedded |= {} if box else _inputs(plant.matrices)
        embedded["continuous"] = _continuous(plant)
    elif plant:
        embedded["algebraic"] = _algebraic(plant)
    is_repeated = not box and not system.parameters and resolved(system).rational and isinstance(system.dt, Fraction)
    if not is_plain(system) and not is_repeated:  # a source that only repeats a large plant would double the file
        embedded["source"] = definition(system, as_matrices=True)
    return _whole(embedded, claim, proof)


def _whole(embedded: Record, claim: Record, proof: Record) -> Record:
    version = 2 if KEYS_OF_VERSION_2 & {*embedded, *claim, *proof} else 1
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


def _algebraic(field: Algebraic) -> Record:
    record: Record = {"polynomial": list(map(text, field.polynomial)), "interval": list(map(text, field.interval))}
    return record | {key: list(map(matrix_text, getattr(field, key))) for key in "ABU"}


def _enclosure(box: Enclosure) -> Record:
    record: Record = {key: matrix_text(getattr(box, key)) for key in "ABU"}
    if box.radius:
        record["radius"] = {key: matrix_text(getattr(box.radius, key)) for key in "ABU"}
    return record


def bounds_record(bounds: Bounds) -> str | dict[str, str]:
    return str(bounds[0]) if bounds[0] == bounds[1] else {"lower": str(bounds[0]), "upper": str(bounds[1])}


def _matrix(matrix: fmpq_mat) -> list[list[str]]:
    return [list(map(str, row)) for row in matrix.tolist()]


def _contraction(norm: Norm) -> Record:
    described: Record
    if isinstance(norm, Transform):
        described = {"kind": "l1", "T": _matrix(norm.real)}
        described |= {} if norm.is_real else {"T_imaginary": _matrix(norm.imaginary)}
    elif isinstance(norm, Quadratic):
        described = {"kind": "quadratic", "P": _matrix(norm.P)}
    else:
        raise TypeError(f"no record for {norm!r}")
    return {"norm": described, "contraction": str(norm.gamma)}


def _cover(cover: CoverSet) -> Record:
    parts = [
        {"step": list(step), "boxes": [list(map(text, box)) for box in boxes]} for step, boxes in cover.parts.items()
    ]
    return {
        "basis": _matrix(cover.basis),
        "extent": list(map(text, cover.extent)),
        "shift": cover.shift,
        "parts": parts,
    }


def _filter(found: FilterWitness) -> Record:
    record: Record = {"frame": _matrix(found.frame), "basis": _matrix(found.basis)}
    record |= {"grid": [list(map(str, ends)) for ends in found.grid], "steps": list(map(list, found.steps))}
    return record | {"taps": _matrix(found.taps), "inverse": _matrix(found.inverse), "slack": _matrix(found.slack)[0]}


def _links(links: Sequence[Link], volumes: Sequence[VolumeWitness]) -> Record:
    covers: dict[CoverSet, int] = {}
    filters: dict[FilterWitness, int] = {}
    listed = []
    for link in links:
        entry: Record = {"rule": link.rule, "steps": [list(step) for step in link.steps]}
        if link.cover:
            entry["cover"] = covers.setdefault(link.cover, len(covers))
        elif link.filter:
            entry["filter"] = filters.setdefault(link.filter, len(filters))
        elif link.number:
            entry["period" if link.rule == "periodic" else "degree"] = link.number
        listed.append(entry)
    for index, volume in enumerate(volumes):
        listed += [{"rule": "volume", "steps": [list(step)], "volume": index} for step in volume.steps]
    proof: Record = {"links": listed, "covers": [_cover(cover) for cover in covers]}
    if volumes:
        proof["volumes"] = [{} if volume.basis is None else {"basis": _matrix(volume.basis)} for volume in volumes]
    return proof | ({"filters": list(map(_filter, filters))} if filters else {})


def _reduction(reduction: ReductionWitness) -> tuple[Record, Record]:
    claim: Record = {"C": _matrix(reduction.C), "system": _enclosure(reduction.system)}
    claim["disturbance"] = str(reduction.disturbance)
    proof: Record = {"W": _matrix(reduction.W)}
    if ellipsoid := reduction.ellipsoid:
        claim["ellipsoid"] = {"P": _matrix(ellipsoid.decay.P), "radius": str(ellipsoid.radius)}
        proof |= {"rate": str(ellipsoid.decay.rate), "floor": str(ellipsoid.floor)}
        proof |= {} if ellipsoid.damping is None else {"damping": str(ellipsoid.damping)}
    return claim, proof


def connected_claim(found: Connected, volumes: Sequence[VolumeWitness] = ()) -> tuple[Record, Record]:
    return {"kind": "connected"}, _contraction(found.norm) | _links(found.links, volumes)


def connected_by_decay(decay: DecayWitness, volumes: Sequence[VolumeWitness]) -> tuple[Record, Record]:
    return {"kind": "connected"}, {"decay": {"P": _matrix(decay.P), "rate": str(decay.rate)}} | _links((), volumes)


def bisimulation_claim(
    found: Separated, reduction: ReductionWitness | None = None, volumes: Sequence[VolumeWitness] = ()
) -> tuple[Record, Record]:
    """With a `reduction`, the cells are those of its small system. `volumes` count only beside `found.links`."""
    cells, trees = found.cells, found.cells.trees
    claim = {"kind": "bisimulation"} | _contraction(cells.norm)
    claim |= {"depth": cells.depth, "radius": str(cells.radius)}
    claim |= {"blocks": [[list(word) for word in block] for block in cells.blocks], "refinements": found.refinements}
    cuts = [{"direction": list(map(text, cut.direction)), "terms": cut.terms} for cut in trees.cuts]
    proof: Record = {"terms": cells.terms, "cuts": cuts, "branches": trees.branches, "pairs": trees.pairs}
    if paper := found.paper:
        values = {"d_k": paper.d, "l_k": paper.l, "kappa": paper.kappa}
        claim["paper"] = {key: bounds_record(bounds) for key, bounds in values.items()}
        proof["closest"] = [list(step) for step in paper.closest]
    if found.links is not None:
        claim["finest"] = True
        proof |= _links(found.links, volumes)
    if reduction:
        claim["reduction"], proof["reduction"] = _reduction(reduction)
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
        "images": [[list(map(_steps, members)) for members in row] for row in found.images],
    }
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
