"""Coq on many certificates at once, against a library that is compiled once. The Python checker has no say here."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import exactbisim
from exactbisim.certificate.parse import parse
from exactbisim.exports.coq import proof
from exactbisim.exports.coq.claim import plant_definitions
from exactbisim.exports.coq.document import QUIET, RATIONAL, statable

THEORIES = Path(exactbisim.__file__).parent / "exports" / "coq" / "theories"
NAMES = sorted(file.stem for file in THEORIES.glob("*.v"))
AXIOMS_OF_THE_REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
}


def coqc(file, *options):
    return subprocess.run(["coqc", "-q", *options, file.name], cwd=file.parent, capture_output=True, text=True)


def assumptions(output):
    return {name for listed in output.split("Axioms:")[1:] for name in re.findall(r"^(\S+)\s+:", listed, re.MULTILINE)}


def stated(record):
    """The module Plant and the checker's data, as in an exported file, with the certificate and its claim."""
    certificate = parse(record)
    claim = statable(certificate)
    plant = f"Module Plant.\n{plant_definitions(certificate, claim)}End Plant.\n"
    return plant + proof.data(certificate, claim), certificate, claim


def proved(record):
    text, certificate, claim = stated(record)
    return text + proof.theorem(certificate, claim)


@dataclass
class Prover:
    library: Path
    folder: Path

    def run(self, *texts):
        """Each text is a module of its own."""
        file = self.folder / "Batch.v"
        modules = (f"Module Case{i}.\n{text}\nEnd Case{i}.\n" for i, text in enumerate(texts))
        loads = "From Exactbisim Require Import Library.\nImport String Reduction Refinement.\n"
        file.write_text(loads + QUIET + RATIONAL + "".join(modules), encoding="utf-8")
        return coqc(file, "-noglob", "-Q", str(self.library), "Exactbisim")

    def output(self, *texts):
        ran = self.run(*texts)
        assert (ran.returncode, ran.stderr) == (0, ""), ran.stderr
        return ran.stdout

    def verdicts(self, records):
        """For each, the first rule by which Coq rejects it, or "accepted"."""
        texts = []
        for record in records:
            text, _, claim = stated(record)
            texts.append(f"{text}\nEval vm_compute in [{'; '.join(proof.checks(claim).values())}].")
        answers = self.output(*texts).split(": list verdict")[:-1]
        assert len(answers) == len(texts)
        assert all("Accepted" in answer or "Rejected rule_" in answer for answer in answers)
        return [next(iter(re.findall(r"rule_(\w+)", answer)), "accepted") for answer in answers]
