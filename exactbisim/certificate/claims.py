"""Witnesses into the "claim" and the "proof" of a record, as docs/certificate.md specifies them."""

from flint import fmpq_mat

from exactbisim.certificate.record import Record
from exactbisim.model.numbers import text
from exactbisim.search.decide import Connected, Separated
from exactbisim.search.linalg.norms import Quadratic
from exactbisim.search.paper.loop import Bounds
from exactbisim.search.paper.transform import Transform
from exactbisim.search.witness import CoverSet, Link, Norm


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


def _links(links: list[Link]) -> Record:
    covers: dict[CoverSet, int] = {}
    listed = []
    for link in links:
        entry: Record = {"rule": link.rule, "steps": [list(step) for step in link.steps]}
        if link.cover:
            entry["cover"] = covers.setdefault(link.cover, len(covers))
        elif link.number:
            entry["period" if link.rule == "periodic" else "degree"] = link.number
        listed.append(entry)
    return {"links": listed, "covers": [_cover(cover) for cover in covers]}


def connected_claim(found: Connected) -> tuple[Record, Record]:
    return {"kind": "connected"}, _contraction(found.norm) | _links(found.links)


def bisimulation_claim(found: Separated) -> tuple[Record, Record]:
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
        proof |= _links(found.links)
    return claim, proof
