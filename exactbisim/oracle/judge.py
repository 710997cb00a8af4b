"""Whether an answer is one that the paper allows and, if not, whether rounding accounts for it."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.numbers import approximate, readable
from exactbisim.oracle.answers import Answer, printable, read_answer
from exactbisim.oracle.reference import MAX_DEPTH, Blocks, Level, Problem, norm, times, transposed
from exactbisim.readers.tolerance import CANCELLATION

TOLERANCE = "1e-9"


class CaseOutcome(StrEnum):
    PASSED = "passed"
    ROUNDING = "rounding"
    WRONG = "wrong"
    CRASHED = "crashed"
    HUNG = "hung"
    GARBAGE = "garbage"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Judgement:
    outcome: CaseOutcome
    reasons: tuple[str, ...] = ()


def judge(problem: Problem, record: Mapping[str, Any], tolerance: Fraction) -> Judgement:
    if record.get("skip"):
        return Judgement(CaseOutcome.SKIPPED, (printable(str(record["skip"])),))
    try:
        answer = read_answer(record, problem)
    except InputError as error:
        return Judgement(CaseOutcome.GARBAGE, (str(error),))
    findings = list(_Comparison(problem, answer, Fraction(0) if answer.exact else tolerance).findings())
    for outcome in (CaseOutcome.WRONG, CaseOutcome.ROUNDING):
        if reasons := tuple(reason for kind, reason in findings if kind is outcome):
            return Judgement(outcome, reasons)
    return Judgement(CaseOutcome.PASSED)


_Findings = Iterator[tuple[CaseOutcome, str]]


@dataclass(frozen=True)
class _Comparison:
    """Values are held against the exact ones at the program's own k and partition, so that one fault shows once."""

    problem: Problem
    answer: Answer
    tolerance: Fraction

    def findings(self) -> _Findings:
        k = self.answer.k
        yield from self.kappa()
        yield from self.classes()
        if not 1 <= k <= MAX_DEPTH:
            yield CaseOutcome.WRONG, f"k is {k}, not {self.problem.solution.k}"
            return
        yield from self.l_k()
        try:
            for earlier in range(1, k):
                missed = list(self.went_past(self.problem.levels.at(earlier)))
                yield from missed
                if any(kind is CaseOutcome.WRONG for kind, _ in missed):
                    return
            level = self.problem.levels.at(k)
        except InputError:
            yield CaseOutcome.WRONG, f"k is {k}, not {self.problem.solution.k}, and too deep to put down to rounding"
            return
        if self.answer.blocks not in self.problem.partitions:
            blocks = printable(json.dumps(self.answer.blocks), 60)
            yield CaseOutcome.WRONG, f"blocks {blocks} do not split the {len(self.problem.U)} inputs in two"
            return
        yield from self.d_k(level)
        yield from self.stopped_at(level)

    def slack(self, exact: Fraction, size: Fraction) -> Fraction:
        return self.tolerance * max(abs(exact), size * CANCELLATION)

    def value(
        self, name: str, given: Fraction, exact: Fraction, size: Fraction, slips: Mapping[str, Fraction]
    ) -> _Findings:
        """Compare one value, and name the familiar slips that would give it."""
        if abs(given - exact) <= self.slack(exact, size):
            return
        write = readable if self.answer.exact else approximate
        words = f"{name} is {write(given)}, not {write(exact)}"
        if matches := [slip for slip, result in slips.items() if abs(given - result) <= self.slack(result, size)]:
            words += f", as with {' or '.join(matches)}"
        if abs(given - exact) < abs(exact) / 10**4:
            words += f" (relative error {approximate(abs(given / exact - 1), 2)}"
            words += "; rationals must be exact)" if self.answer.exact else ")"
        yield CaseOutcome.WRONG, words

    def kappa(self) -> _Findings:
        kappa, room = self.problem.kappa, 1 - self.problem.gamma
        forward, backward = map(transposed, self.problem.transform_moduli)
        slips = {
            "κ without its 2": kappa / 2,
            "the ∞-norm of T": 2 * norm(forward) * norm(backward) / room,
            "T left out": 2 / room,
        }
        return self.value("kappa", self.answer.kappa, kappa, kappa / room, slips)

    def l_k(self) -> _Findings:
        levels, k = self.problem.levels, self.answer.k
        by_rows = norm(transposed(levels.power(k)))
        largest_entry = max(abs(x) for row in times(self.problem.B, transposed(self.problem.U)) for x in row)
        slips = {
            "Aᵏ⁻¹ for Aᵏ": levels.l_k(k - 1)[0],
            "Aᵏ⁺¹ for Aᵏ": levels.l_k(k + 1)[0],
            "‖A‖ᵏ for ‖Aᵏ‖": levels.h * norm(self.problem.A) ** k,
            "A transposed or its ∞-norm": levels.h * by_rows,
            "the ∞-norm of Bu": largest_entry * norm(levels.power(k)),
            "the ∞-norm throughout": largest_entry * by_rows,
        }
        return self.value(f"l_{k}", self.answer.l_k, *levels.l_k(k), slips)

    def d_k(self, level: Level) -> _Findings:
        d = level.d(self.answer.blocks)
        name = f"d_{level.k}{self.across(self.answer.blocks)}"
        yield from self.value(name, self.answer.d_k, d, level.d_size, {})
        if self.answer.radius is not None:
            radius, size = self.problem.radius(d), self.problem.radius(level.d_size)
            yield from self.value("radius", self.answer.radius, radius, size, {"the 2 left out": 2 * radius})

    def classes(self) -> _Findings:
        given, z, q = self.answer.classes, self.problem.z, len(self.problem.U)
        if given is None:
            return
        if z is None and given != 2:
            yield CaseOutcome.WRONG, f"classes is {given}, but Algorithm 1 returns 2"
        elif z is not None and given != next(count for count in self.problem.class_counts() if count >= given):
            yield CaseOutcome.WRONG, f"classes is {given}, which is not a power of q = {q} greater than z = {z}"

    def across(self, blocks: Blocks) -> str:
        return f" across {json.dumps(blocks)}" if self.problem.z is None else ""

    def free_of_rounding(self, level: Level) -> bool:
        # A program that reaches even a short binary κ inexactly, say by way of ρ(A) and ε, does round.
        exact_arithmetic = self.answer.exact or self.problem.exact_in_binary(level)
        return exact_arithmetic and self.answer.kappa == self.problem.kappa

    def could_round(self, level: Level, blocks: Blocks) -> bool:
        """Whether arithmetic that keeps to the tolerance could get this test the other way round."""
        if self.free_of_rounding(level):
            return False
        d, kappa = level.d(blocks), self.problem.kappa
        return abs(d - kappa * level.l) < self.slack(d, level.d_size) + kappa * self.slack(level.l, level.l_size)

    def test(self, level: Level, blocks: Blocks) -> str:
        d, bound, k = level.d(blocks), self.problem.kappa * level.l, level.k
        left = f"d_{k}{self.across(blocks)} is {readable(d)}"
        if d == bound:
            return f"{left}, exactly κ·l_{k}"
        if abs(d - bound) < bound / 10**4:
            side = "above" if d > bound else "below"
            return f"{left}, {side} κ·l_{k} by a relative {approximate(abs(d / bound - 1), 2)}"
        return f"{left} {'>' if d > bound else '<'} κ·l_{k} = {readable(bound)}"

    def went_past(self, level: Level) -> _Findings:
        """The loop went on at this level. If any partition passes, the best does, and by the widest margin."""
        best = self.problem.best(level)
        if not self.problem.passes(level, best):
            return
        words = f"k is {self.answer.k}, but the test passes at k = {level.k}: {self.test(level, best)}"
        if self.could_round(level, best):
            yield CaseOutcome.ROUNDING, words
        elif self.free_of_rounding(level) and level.d(best) == self.problem.kappa * level.l:
            yield CaseOutcome.WRONG, f"{words}, and nothing is rounded here; is > written for ≥?"
        else:
            lone = self.problem.passing(level) == [best] and len(self.problem.partitions) > 1
            yield CaseOutcome.WRONG, words + "; no other partition passes there" * lone

    def stopped_at(self, level: Level) -> _Findings:
        blocks = self.answer.blocks
        if self.answer.d_k <= 0 and not level.d(blocks):
            yield (
                CaseOutcome.WRONG,
                f"d_{level.k}{self.across(blocks)} is 0, which leaves the classes empty; require d_k > 0",
            )
        elif not self.problem.passes(level, blocks):
            k = self.problem.solution.k
            words = f"k is {level.k}, not {k}" if level.k < k else "this partition fails the test"
            words = f"the test fails at k = {level.k}" if level.k > k else words
            kind = CaseOutcome.ROUNDING if self.could_round(level, blocks) else CaseOutcome.WRONG
            yield kind, f"{words}: {self.test(level, blocks)}"
