"""Coq on many certificates at once, against a library that is compiled once. The Python checker has no say here."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import exactbisim
from exactbisim.certificate.parse import parse
from exactbisim.exports.coq import library, proof
from exactbisim.exports.coq.claim import plant_module
from exactbisim.exports.coq.document import statable

THEORIES = Path(exactbisim.__file__).parent / "exports" / "coq" / "theories"
NAMES = sorted(file.stem for file in THEORIES.glob("*.v"))
ENDS = [name for name in NAMES if re.search(r"Theorem \w+_sound|Definition \w+_rules", library.theory(name))]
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
    """The module Plant and the checker's data, as in an exported file, with the certificate and the proof's steps."""
    certificate = parse(record)
    claim = statable(certificate)
    steps = proof.steps(certificate, claim)
    return plant_module(certificate, claim) + proof.data(steps), certificate, steps


def proved(record):
    text, certificate, steps = stated(record)
    return text + proof.theorem(certificate, steps)


@dataclass
class Prover:
    library: Path
    folder: Path

    def run(self, *texts, imports=False):
        """Each text is a module of its own. Its imports are slow, so by default all theories are imported once."""
        file = self.folder / "Batch.v"
        modules = "".join(f"Module Case{i}.\n{text}\nEnd Case{i}.\n" for i, text in enumerate(texts))
        if not imports:
            modules = f"Import String {' '.join(ENDS)}.\n" + re.sub(r"(?m)^Import .*", "", modules)
        file.write_text(f"{library.QUIET}From Exactbisim Require Import Library.\n{modules}", encoding="utf-8")
        return coqc(file, "-noglob", "-Q", str(self.library), "Exactbisim")

    def output(self, *texts, imports=False):
        ran = self.run(*texts, imports=imports)
        assert (ran.returncode, ran.stderr) == (0, ""), ran.stderr
        return ran.stdout

    def verdicts(self, records):
        """For each, the first rule by which Coq rejects it, or "accepted"."""
        texts = []
        for record in records:
            text, _, steps = stated(record)
            steps.sort(key=lambda step: step.name != "hold")  # as the Python checker does
            texts.append(f"{text}\nEval vm_compute in [{'; '.join(step.check for step in steps if step.check)}].")
        answers = self.output(*texts).split(": list verdict")[:-1]
        assert len(answers) == len(texts)
        assert all("Accepted" in answer or "Rejected rule_" in answer for answer in answers)
        return [next(iter(re.findall(r"rule_(\w+)", answer)), "accepted") for answer in answers]
