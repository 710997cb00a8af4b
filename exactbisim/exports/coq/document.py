"""The exported file: first what is claimed, which a reader must confirm, and then why, which Coq confirms."""

import re
import textwrap
from pathlib import PurePath

from exactbisim.certificate.types import Bisimulation, Certificate, Connectedness
from exactbisim.errors import InputError
from exactbisim.exports.coq import cost, library, proof
from exactbisim.exports.coq.claim import Classes, has_tolerances, parts_of, plant_module, trusted
from exactbisim.exports.source import Exported, ExportSource

BORDER = "(** * The claim ends here. Coq checks all that follows. *)\n"
LONG = 60  # seconds
REFEREE = "Require F. Check (F.claim_holds : F.Plant.claim). Print Assumptions F.claim_holds."


def coq(source: ExportSource) -> Exported:
    text, seconds = text_and_seconds(source)
    notes = [f"Coq does not prove {what}; `exactbisim check` does." for what in _left_out_of_system(source.certificate)]
    if seconds > LONG:
        notes.append(
            f"coqc may take {_roughly(seconds)} on this file, give or take a factor of three. "
            "Fewer states, or fewer digits in A, make it quicker."
        )
    return Exported(text, tuple(notes))


def text_and_seconds(source: ExportSource) -> tuple[str, float]:
    """The file, and a guess at how long coqc takes on it."""
    certificate = source.certificate
    claim = statable(certificate)
    steps, to_read = proof.steps(certificate, claim), trusted(certificate, claim)
    theories = library.with_dependencies([*to_read, *proof.theories(steps)])
    plant, data = plant_module(certificate, claim), proof.data(steps)
    parts = [
        _preface(certificate, claim, source.sha256),
        library.standard_library(theories),
        library.modules(to_read),
        plant,
        BORDER,
        library.modules(name for name in theories if name not in to_read),
        data,
        proof.theorem(certificate, steps),
        "Print Plant.claim.\nCheck claim_holds.\nPrint Assumptions claim_holds.\n",
    ]
    return "\n".join(parts), cost.of_reading(len(theories), plant + data) + sum(step.seconds for step in steps)


def _roughly(seconds: float) -> str:
    """To one significant digit."""
    unit, count = ("minute", seconds / 60) if seconds < 5400 else ("hour", seconds / 3600)
    rounded = int(float(f"{count:.0e}"))
    return f"about {rounded} {unit}{'s' * (rounded > 1)}"


def statable(certificate: Certificate) -> Classes:
    if isinstance(certificate.claim, Connectedness):
        raise InputError("the Coq theorem is about classes, and this certificate has none: it proves `connected`")
    return certificate.claim


def name_note(path: str) -> str | None:
    """What to tell a user whose output file `coqc` would refuse for its name alone."""
    name = PurePath(path)
    if name.suffix == ".v" and re.fullmatch(r"[^\W\d][\w']*", name.stem):
        return None
    return "coqc takes only names like Plant.v: a letter, then letters, digits or _, then .v. Rename the file first."


def _preface(certificate: Certificate, claim: Classes, sha256: str) -> str:
    """No text of the user's goes in here, since a comment could be closed from within."""
    paragraphs = [
        "A theorem about a linear system and its classes. Check this file with coqc; it was written for Coq 8.16, and "
        "needs only the standard library. It ends by printing its assumptions, which are the axioms of Coq's reals.",
        f"PROVED, for {_subject(certificate)}: {_conclusion(claim)}",
        *(f"NOT PROVED here: {what}." for what in _left_out_of_system(certificate) + _left_out_of_claim(claim)),
        f"TO READ: the modules {', '.join(trusted(certificate, claim))} (the definitions) and Plant (the numbers and "
        "the claim). The theorem claim_holds, at the end, proves that claim.",
        "TO BE SURE that it is that claim, since a file can be edited: compile this file, say as F.v, and then a file "
        f"of your own that says only this. {REFEREE}",
        f"Written by exactbisim from the certificate with the SHA-256 hash {sha256}.",
    ]
    return "(** " + "\n\n    ".join("\n    ".join(textwrap.wrap(words, 110)) for words in paragraphs) + " *)\n"


def _subject(certificate: Certificate) -> str:
    many = has_tolerances(certificate)
    if certificate.continuous is None:
        within = " that lies in one of its parts" if parts_of(certificate) else ""
        return f"{'every real system in the box' if many else 'the system'} of the module Plant{within}"
    which = "every real plant and sampling time in the box" if many else "the differential equation"
    return f"{which} of the module Plant, with the input held between the samples"


def _conclusion(claim: Classes) -> str:
    cells = isinstance(claim, Bisimulation)
    regular = True if isinstance(claim, Bisimulation) else claim.regular
    if regular is None:
        return "the one set is non-empty and invariant. One class is no bisimulation."
    return (
        f"the classes are non-empty{', open' * cells} and disjoint, and each input sends each class into the one that "
        f"the machine M names. So they are a {'regular ' * regular}finite uniform bisimulation on an invariant set, by "
        + (
            "Definitions 1 and 2 of Fan and Tarraf."
            if regular
            else "Definition 1 of Fan and Tarraf. It is not regular."
        )
    )


def _left_out_of_system(certificate: Certificate) -> list[str]:
    if certificate.continuous is None and certificate.source and certificate.system.time == "continuous":
        within = " and in one of its parts" if parts_of(certificate) else ""
        return [f"that the continuous plant, sampled with a zero-order hold, lies in the box{within}"]
    if certificate.algebraic:
        return ["that the algebraic entries of the system lie in the box"]
    # A source of plain fractions only repeats the numbers that the module Plant shows.
    written = str([value for key, value in (certificate.source or {}).items() if key != "time"])
    if re.fullmatch(r"[-\d/\[\]', ]*", written):
        return []
    return ["that the rational numbers in the file hold the system as its user wrote it"]


def _left_out_of_claim(claim: Classes) -> list[str]:
    if not isinstance(claim, Bisimulation):
        return []
    finest = ["that no block of inputs can be split further (finest)"] if claim.finest is not None else []
    return finest + (["the values of d_k, l_k and kappa (paper)"] if claim.paper else [])
