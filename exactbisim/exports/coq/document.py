"""The exported file: first what is claimed, which a reader must confirm, and then why, which Coq confirms."""

import re
import textwrap
from pathlib import PurePath

from exactbisim.certificate.types import Bisimulation, Certificate, Connectedness
from exactbisim.errors import InputError
from exactbisim.exports.coq import library, proof
from exactbisim.exports.coq.claim import discrete_plant, plant_definitions
from exactbisim.exports.source import Exported, ExportSource

TRUSTED = ("Statement", "Classes")
QUIET = 'Set Warnings "-abstract-large-number".\nUnset Lia Cache. Unset Nia Cache. Unset Nra Cache.\n'
RATIONAL = "Local Open Scope Q_scope.\n"
BORDER = "(** * The claim ends here. Coq checks all that follows. *)\n"


def coq(source: ExportSource) -> Exported:
    certificate = source.certificate
    claim = statable(certificate)
    theories = library.with_dependencies(proof.theories_for(claim))
    text = "\n".join(
        [
            _preface(certificate, claim, source.sha256),
            library.standard_library(theories) + QUIET,
            library.modules(TRUSTED),
            f"Module Plant.\nImport String Classes.\n{RATIONAL}",
            plant_definitions(certificate, claim),
            "End Plant.\n",
            BORDER,
            library.modules(name for name in theories if name not in TRUSTED),
            f"Import {' '.join(proof.theories_for(claim))}.\n{RATIONAL}",
            proof.data(certificate, claim),
            proof.theorem(certificate, claim),
            "Print Plant.claim.\nCheck claim_holds.\nPrint Assumptions claim_holds.\n",
        ]
    )
    notes = (f"Coq does not prove {what}; `exactbisim check` does." for what in _left_out_of_system(certificate))
    return Exported(text, tuple(notes))


def statable(certificate: Certificate) -> Bisimulation:
    claim = certificate.claim
    if isinstance(claim, Connectedness):
        raise InputError("the Coq theorem is about classes, and this certificate has none: it proves `connected`")
    if not isinstance(claim, Bisimulation):
        raise InputError("the Coq theorem is about classes made of cells, and these are polyhedra; try --to smt2")
    if certificate.continuous and claim.reduction:
        raise InputError(
            "the Coq theorem is about discrete time, and these classes come from a reduced model of a continuous "
            "plant: the zero-order hold is not proved in Coq. Publish the checker (--to checker), which proves it, or "
            "certify the sampled A and B as a discrete-time plant"
        )
    return claim


def name_note(path: str) -> str | None:
    """What to tell a user whose output file `coqc` would refuse for its name alone."""
    name = PurePath(path)
    if name.suffix == ".v" and re.fullmatch(r"[^\W\d][\w']*", name.stem):
        return None
    return "coqc takes only names like Plant.v: a letter, then letters, digits or _, then .v. Rename the file first."


def _preface(certificate: Certificate, claim: Bisimulation, sha256: str) -> str:
    """No text of the user's goes in here, since a comment could be closed from within."""
    subject = "every real system in the box" if discrete_plant(certificate).radius else "the system"
    paragraphs = [
        "A finite uniform bisimulation, proved in Coq. Check this file with coqc; it was written for Coq 8.16, and "
        "needs only the standard library. It ends by printing its assumptions, which are the axioms of Coq's reals.",
        f"PROVED, for {subject} of the module Plant: the classes are non-empty, open and disjoint, and each input "
        "sends each class into the one that the machine M names. So they are a regular finite uniform bisimulation "
        "on an invariant set, by Definitions 1 and 2 of Fan and Tarraf.",
        *(f"NOT PROVED here: {what}." for what in _left_out_of_system(certificate) + _left_out_of_claim(claim)),
        "TO READ: the modules Statement (the definitions), Classes (which sets are meant) and Plant (the numbers and "
        "the claim). The theorem claim_holds, at the end, proves that claim.",
        f"Written by exactbisim from the certificate with the SHA-256 hash {sha256}.",
    ]
    return "(** " + "\n\n    ".join("\n    ".join(textwrap.wrap(words, 110)) for words in paragraphs) + " *)\n"


def _left_out_of_system(certificate: Certificate) -> list[str]:
    if certificate.continuous or (certificate.source and certificate.system.time == "continuous"):
        return ["that the continuous plant, sampled with a zero-order hold, lies in the box"]
    if certificate.algebraic:
        return ["that the algebraic entries of the system lie in the box"]
    return ["that the rational numbers in the file hold the system as its user wrote it"] if certificate.source else []


def _left_out_of_claim(claim: Bisimulation) -> list[str]:
    finest = ["that no block of inputs can be split further (finest)"] if claim.finest is not None else []
    return finest + (["the values of d_k, l_k and kappa (paper)"] if claim.paper else [])
