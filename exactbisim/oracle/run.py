"""Running the cases through a program, smallest first."""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactbisim.errors import InputError
from exactbisim.oracle.answers import KEYS, parse_object, printable, shown
from exactbisim.oracle.cases import OracleCase, problem_of, size
from exactbisim.oracle.judge import CaseOutcome, Judgement, judge
from exactbisim.oracle.program import GRACE, ProgramUnderTest

HOPELESS = 5  # if the program hangs on this many cases before it does anything else, the rest are not tried


@dataclass(frozen=True)
class Trial:
    case: OracleCase
    judgement: Judgement
    output: str = ""
    stderr: str = ""
    seconds: float = 0.0


@dataclass(frozen=True)
class Run:
    trials: tuple[Trial, ...]  # smallest first
    notes: tuple[str, ...]


def run_cases(
    cases: Sequence[OracleCase],
    command: Sequence[str],
    timeout: float,
    tolerance: Fraction,
    advance: Callable[[int], object] = lambda _: None,
) -> Run:
    program = ProgramUnderTest(command, timeout)
    trials: list[Trial] = []
    unread: set[str] = set()
    hopeless = False
    try:
        for case in sorted(cases, key=size):
            if hopeless:
                trials.append(Trial(case, Judgement(CaseOutcome.SKIPPED, (f"the first {HOPELESS} cases all hung",))))
            else:
                trials.append(_try(program, case, tolerance, unread))
                hopeless = len(trials) == HOPELESS and all(t.judgement.outcome is CaseOutcome.HUNG for t in trials)
            advance(1)
        program.stop(GRACE)
    finally:
        program.stop()
    notes = []
    if unread:
        notes.append(f"These keys of the answers were not checked: {printable(', '.join(sorted(unread)))}.")
    if program.needs_end_of_input:
        notes.append(
            "The program answers only once its input ends, so it was started anew for each case. "
            "It will run faster if it reads a line at a time and flushes each answer."
        )
    return Run(tuple(trials), tuple(notes))


def _try(program: ProgramUnderTest, case: OracleCase, tolerance: Fraction, unread: set[str]) -> Trial:
    start = time.monotonic()
    reply = program.ask(json.dumps(case.request))
    seconds, stderr = time.monotonic() - start, reply.stderr
    if reply.fault:
        return Trial(case, Judgement(reply.fault, (reply.cause,)), "", stderr, seconds)
    try:
        record = parse_object(reply.line)
        # Without the id, one line too many would shift every later answer onto the wrong case.
        if record.get("id") != case.id:
            found = f"has the id {shown(record['id'])}" if "id" in record else "has no id"
            raise InputError(f"the answer {found}, but must repeat the request's")
    except InputError as error:
        judgement = Judgement(
            CaseOutcome.GARBAGE, (f"{error}; write only answers to standard output, one line for each",)
        )
        stderr = program.stop()[1] or stderr  # there is no telling where its next answer would begin
    else:
        judgement = judge(problem_of(case), record, tolerance)
        if judgement.outcome is not CaseOutcome.GARBAGE and len(unread) < 100:
            unread.update(printable(key, 40) for key in record if key not in KEYS)
    return Trial(case, judgement, printable(reply.line, 500), stderr, seconds)
