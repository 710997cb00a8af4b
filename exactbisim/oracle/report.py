"""A run as words, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from xml.etree import ElementTree

from exactbisim.model.entries import counted
from exactbisim.model.numbers import approximate, text
from exactbisim.oracle.answers import printable
from exactbisim.oracle.cases import statement
from exactbisim.oracle.judge import CaseOutcome
from exactbisim.oracle.run import Run, Trial

FAULTS = (CaseOutcome.WRONG, CaseOutcome.CRASHED, CaseOutcome.HUNG, CaseOutcome.GARBAGE)
SHOWN = 5


@dataclass(frozen=True)
class Report:
    run: Run
    tolerance: Fraction
    allow_rounding: bool

    def having(self, *outcomes: CaseOutcome) -> list[Trial]:
        return [trial for trial in self.run.trials if trial.judgement.outcome in outcomes]

    @property
    def verdict(self) -> str:
        if self.having(*FAULTS) or (self.having(CaseOutcome.ROUNDING) and not self.allow_rounding):
            return "disagrees"
        return "agrees" if self.having(CaseOutcome.PASSED, CaseOutcome.ROUNDING) else "undecided"

    def summary(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "cases": len(self.run.trials),
            "tolerance": text(self.tolerance),
            "counts": {str(outcome): len(self.having(outcome)) for outcome in CaseOutcome},
            # Near ties are among the smallest cases, and in one list they would bury the faults.
            "failures": [_record(trial) for trial in self.having(*FAULTS)],
            "rounding": [_record(trial) for trial in self.having(CaseOutcome.ROUNDING)],
            "notes": list(self.run.notes),
        }

    def words(self) -> str:
        """The verdict never stands without the count of skipped cases, about which it says nothing."""
        counts = ", ".join(f"{len(trials)} {outcome}" for outcome in CaseOutcome if (trials := self.having(outcome)))
        total, tolerance = counted(len(self.run.trials), "case"), approximate(self.tolerance)
        headline = f"{self.verdict}: {counts} of {total} (tolerance {tolerance} on floats)"
        faults, rounded = self.having(*FAULTS), self.having(CaseOutcome.ROUNDING)
        lines = [headline, *_skips(self.having(CaseOutcome.SKIPPED))]
        if listing := _section("Failures", faults, SHOWN) + _section("Rounding on near ties", rounded, 1):
            lines += ["", *listing, headline]  # once more, since the first has scrolled away
        if rounded and not faults and not self.allow_rounding:
            lines.append("No wrong formula showed: all that differs is rounding, which --allow-rounding accepts.")
        return "\n".join(lines)

    def junit(self) -> bytes:
        root = ElementTree.Element("testsuites")
        suite = ElementTree.SubElement(root, "testsuite", name="exactbisim oracle", tests=str(len(self.run.trials)))
        tags = dict.fromkeys(FAULTS, "error") | {CaseOutcome.WRONG: "failure", CaseOutcome.SKIPPED: "skipped"}
        if not self.allow_rounding:
            tags[CaseOutcome.ROUNDING] = "failure"
        for trial in self.run.trials:
            outcome, reasons = trial.judgement.outcome, trial.judgement.reasons
            names = {"classname": f"oracle.{trial.case.family}", "name": trial.case.id}
            element = ElementTree.SubElement(suite, "testcase", names, time=f"{trial.seconds:.3f}")
            details = "\n".join(_details(trial)) if reasons else ""
            if outcome is CaseOutcome.SKIPPED:
                ElementTree.SubElement(element, "skipped", message=reasons[0])
            elif outcome in tags:
                ElementTree.SubElement(element, tags[outcome], type=str(outcome), message=reasons[0]).text = details
            elif outcome is CaseOutcome.ROUNDING:
                ElementTree.SubElement(element, "system-out").text = f"rounding\n{details}"
        for attribute, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
            suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
        suite.set("time", f"{sum(trial.seconds for trial in self.run.trials):.3f}")
        ElementTree.indent(root)
        return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _stderr_lines(trial: Trial) -> list[str]:
    return [printable(line) for line in trial.stderr.splitlines() if line.strip()][-20:]


def _record(trial: Trial) -> dict[str, Any]:
    return {
        "id": trial.case.id,
        "family": trial.case.family,
        "outcome": str(trial.judgement.outcome),
        "reasons": list(trial.judgement.reasons),
        "request": trial.case.request,
        "expected": trial.case.expected,
        "output": trial.output,
        "stderr": "\n".join(_stderr_lines(trial)),
    }


def _details(trial: Trial) -> list[str]:
    output = [f"output: {trial.output}"] if trial.output else []
    stderr = [f"stderr: {line}" for line in _stderr_lines(trial)]
    return [*trial.judgement.reasons, statement(trial.case), *output, *stderr]


def _skips(trials: Sequence[Trial]) -> list[str]:
    commonest = Counter(trial.judgement.reasons[0] for trial in trials).most_common(SHOWN)
    if others := len(trials) - sum(count for _, count in commonest):
        commonest.append(("other reasons", others))
    return [f"Skipped {count}, and so not tested: {reason}" for reason, count in commonest]


def _section(title: str, trials: Sequence[Trial], most: int) -> list[str]:
    if not trials:
        return []
    lines = [f"{title}, smallest first:", ""]
    for trial in trials[:most]:
        lines += [f"{trial.case.id}: {trial.judgement.outcome}", *(f"  {line}" for line in _details(trial)), ""]
    if len(trials) > most:
        families = Counter(trial.case.family for trial in trials[most:])
        listed = ", ".join(f"{count} {family}" for family, count in families.most_common())
        lines += [f"And {len(trials) - most} more ({listed}); --json lists them all.", ""]
    return lines
