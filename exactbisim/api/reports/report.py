"""An outcome as text for people: the verdict, what it means for their plant, the facts, and what to do next."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from exactbisim.api.outcome import Classes, Outcome, Task
from exactbisim.api.reports.advice import Advice
from exactbisim.api.reports.classes import class_lines
from exactbisim.api.reports.paper_report import paper_lines
from exactbisim.api.reports.wording import (
    decimal,
    listed,
    number,
    printable,
    statement_text,
    unbroken,
    wrapped,
)
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.entries import Entry, counted
from exactbisim.model.numbers import approximate, text
from exactbisim.model.system import System, cautions

SHOWN_INPUTS = 8
LEAST_SHARE = 1e-12  # that floats can see
MAX_PAIRS = 6
TIMED_OUT = "The time ran out before all the work was done. With a longer timeout, the result may be another."


def headline(verdict: str, count: int | None) -> str:
    return f"{verdict}: {text(count) if count < 10**30 else number(count)} classes" if count else verdict


def report_text(task: Task, outcome: Outcome, advice: Iterable[Advice], system_notes: bool = True) -> str:
    system = task.system
    name, notes = printable(system.name or ""), list(outcome.notes)
    notes += [words for words in system.notes if system_notes and words not in cautions(system)]
    if outcome.timed_out and outcome.cause != "timeout":
        notes.insert(0, TIMED_OUT)
    first = headline(outcome.verdict, outcome.count) + (f" ({name})" if name else "")
    opening = [wrapped(first), wrapped(_meaning(outcome, system))]
    opening += [wrapped(f"Caution: {words}.") for words in cautions(system)]
    labelled = [*_facts(outcome, system), *(("note", statement_text(printable(words))) for words in notes)]
    facts = [wrapped(words, f"  {label:<10}") for label, words in labelled]
    steps = [line for step in advice for line in _advice_lines(step)]
    parts = (opening, facts, list(paper_lines(outcome.paper)), ["Next:", *steps] if steps else [])
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _advice_lines(advice: Advice) -> Iterator[str]:
    yield wrapped(advice.words + (":" if advice.command else "."), "  ")
    yield from (f"    {line}" for line in advice.command.splitlines())


def _entry(entry: Entry) -> str:
    if isinstance(entry, Fraction):
        return decimal(entry)
    return printable(entry if len(entry) <= 24 else f"{entry[:23]}…")


def _meaning(outcome: Outcome, system: System) -> str:
    """One sentence that needs none of the project's terms."""
    plant = "each plant within these tolerances" if has_tolerances(system) else "this plant"
    if system.time == "continuous" and system.dt:
        plant += f", sampled with {unbroken('dt = ' + _entry(system.dt))}"
        plant += " or faster," if outcome.every_shorter_dt else ","
    if classes := outcome.classes:
        settled = "its stable modes have" if classes.diameter is None else "it has"
        return (
            f"Once {settled} settled, the state of {plant} tells {_told(classes)}, and a machine with "
            f"{number(classes.count)} states tracks that exactly."
        )
    match outcome.verdict:
        case "connected":
            return (
                f"{plant[0].upper()}{plant[1:]} settles on one connected set of states, so open classes that cover "
                "this set cannot tell its inputs apart."
            )
        case "unstable":
            return f"A mode of {plant} grows without bound, so its state does not settle."
        case "marginal":
            return f"A mode of {plant} never dies out, as with an integrator, so its state does not settle."
    return f"It is not known whether the state of {plant} tells its last inputs: neither answer was proved."


def _told(classes: Classes) -> str:
    blocks = classes.blocks
    memory = len(blocks[0][0]) + classes.refinements
    if all(len(block) == 1 for block in blocks):
        return "which input came last" if memory == 1 else f"the last {memory} inputs"
    if memory == 1:
        return f"in which of {len(blocks)} groups the last input was"
    return f"something of the last {memory} inputs"


def _facts(outcome: Outcome, system: System) -> Iterator[tuple[str, str]]:
    if outcome.classes or outcome.open_count:
        values = [listed(list(map(_entry, u)), ", ", 6) for u in system.U]
        named = [f"u{i} = {f'({words})' if len(system.U[0]) > 1 else words}" for i, words in enumerate(values)]
        yield "inputs", listed(list(map(unbroken, named)), ", ", SHOWN_INPUTS)
    if outcome.classes and outcome.record:
        yield from class_lines(outcome.classes, outcome.record)
    yield "proved" if outcome.is_decided else "cause", statement_text(outcome.message)
    if count := outcome.open_count:
        pairs = [
            unbroken("u{} and u{} within {}".format(*near.pair, approximate(near.within)))
            for near in outcome.open_pairs[:MAX_PAIRS]
        ]
        shown = ", ".join([*pairs, "…"] if count > len(pairs) else pairs)
        yield "open", f"for {counted(count, 'pair')} of inputs, the pieces come close in the 1-norm: {shown}"
        if outlook := " ".join(_outlook(outcome)):
            yield "guess", f"{outlook} This is no proof."


def _outlook(outcome: Outcome) -> Iterator[str]:
    """What a search over words in floating point makes of the open pairs."""
    may_part = "; a longer search may part them" if outcome.cause != "box too wide" else ""
    findings = {
        "meet": "almost surely meet: they come within {} of the attractor's size.",
        "closing": "probably meet: they come within {} of the attractor's size, and were still closing in.",
        "apart": "came no closer than {} of the attractor's size" + may_part + ".",
    }
    for outlook, finding in findings.items():
        if pairs := [near for near in outcome.open_pairs if near.outlook == outlook]:
            share = (min if outlook == "apart" else max)(near.share or 0 for near in pairs)
            whose = "u{} and u{}".format(*pairs[0].pair) if len(pairs) == 1 else f"{len(pairs)} pairs"
            yield f"The pieces of {whose} {finding.format(f'{max(share, LEAST_SHARE):.2g}')}"
