"""The steps that prove a claim about unions of polyhedra."""

from collections.abc import Iterable, Sequence
from itertools import islice

from exactbisim.certificate.polyhedra import Bounding, Image, Irregularity, Multipliers, Steps
from exactbisim.certificate.types import Certificate, Polyhedra
from exactbisim.exports.coq import cost, terms
from exactbisim.exports.coq.claim import parts_of
from exactbisim.exports.coq.step import Step

CLASSES = "Plant.classes Plant.M"


def polyhedral_steps(certificate: Certificate, claim: Polyhedra) -> list[Step]:
    """The theorem about the images takes the other steps' results as its arguments."""
    proof = claim.proof
    fields = terms.record(
        points_of=terms.stacked(map(terms.matrix, proof.points)), disjointness=_all_multipliers(proof.disjoint)
    )
    given = [terms.definition("partition_data", "partition_proof", fields)]
    partition = Step("partition", ["Partition"], given, f"check_partition whole {CLASSES} partition_data")
    regularity = _regularity(claim, len(certificate.plant.A))
    conclusion = "(fun _ kept => kept)"
    if regularity:
        name = regularity[0].name
        conclusion = f"({name}_sound {'_ ' * (5 if claim.regular else 6)}{name}_accepted)"
    return [partition, *regularity, _images(certificate, claim, f"partition_accepted images_accepted {conclusion}")]


def _regularity(claim: Polyhedra, dimension: int) -> list[Step]:
    reason = claim.proof.regularity
    if reason is None:
        return []
    if isinstance(reason, Irregularity):
        given = [
            terms.definition("lone_point", "qvector", terms.vector(reason.point)),
            terms.definition("flat", "list multipliers", _all_multipliers(reason.flat)),
        ]
        check = f"check_irregular {dimension} {CLASSES} {reason.index} lone_point flat"
        return [Step("irregular", ["Irregular"], given, check)]
    covers = terms.stacked(terms.stacked(map(_cases, by_polyhedron)) for by_polyhedron in reason)
    given = [terms.definition("covers", "list (list (list case_step))", covers)]
    return [
        Step("regular", ["Regular"], given, f"check_regular {dimension} {CLASSES} (points_of partition_data) covers")
    ]


def _images(certificate: Certificate, claim: Polyhedra, arguments: str) -> Step:
    parts, boxes, seconds = parts_of(certificate), claim.proof.boxes, cost.of_images(certificate, claim)
    sizes = [len(part.corners) for part in parts] or [1]

    def by_input(i: int, proofs: Sequence[Steps | Image]) -> str:
        return terms.stacked(
            _image(proof, f"bounds_{i}_{j}", sizes) if isinstance(proof, Image) else _cases(proof)
            for j, proof in enumerate(proofs)
        )

    images = terms.stacked(
        terms.stacked(by_input(i, proofs) for proofs in of_class) for i, of_class in enumerate(claim.proof.images)
    )
    if boxes is None:
        given = [terms.definition("images", "list (list (list (list case_step)))", images)]
        check = f"check_preimages (midpoint whole) {CLASSES} images"
        return Step(
            "images", ["Preimages"], given, check, f"preimages_sound (midpoint whole) _ _ _ _ _ {arguments}", seconds
        )
    given = [_bounding(f"bounds_{i}_{j}", box) for i, of_class in enumerate(boxes) for j, box in enumerate(of_class)]
    given.append(terms.definition("images", "list (list (list image_proof))", images))
    check = f"check_images whole {'Plant.parts' if parts else '[whole_part whole]'} {CLASSES} images"
    sound = f"{'parts_sound _' if parts else 'images_sound'} _ _ _ _ _ _ {arguments}"
    return Step("images", ["Images"], given, check, sound, seconds)


def _bounding(name: str, box: Bounding) -> str:
    fields = terms.record(
        lower=terms.vector(box.lower), upper=terms.vector(box.upper), bounding_steps=_cases(box.steps)
    )
    return terms.definition(name, "bounding", fields)


def _image(image: Image, bounds: str, sizes: list[int]) -> str:
    """The certificate has the multipliers by corner and row, and Coq takes them by part, row and corner."""

    def weights(multipliers: Multipliers) -> str:
        return terms.pair(str(multipliers[-1][1]), _multipliers(multipliers[:-1]))

    corners = iter(image.multipliers)
    by_part = (terms.stacked(terms.stacked(map(weights, row)) for row in zip(*islice(corners, n))) for n in sizes)
    return terms.applied("Build_image_proof", f"{bounds} {image.target}", terms.stacked(by_part))


def _multipliers(multipliers: Multipliers) -> str:
    return terms.listed(f"({position}%nat, {weight})" for position, weight in multipliers)


def _all_multipliers(each: Iterable[Multipliers]) -> str:
    return terms.stacked(map(_multipliers, each))


def _cases(steps: Steps) -> str:
    return terms.stacked(
        f"split_by {step}" if isinstance(step, int) else terms.after("empty_by ", _multipliers(step)) for step in steps
    )
