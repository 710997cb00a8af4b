"""A summary as text for people: the verdict, what it means for their plant, the facts, and what to do next."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from exactbisim.api.reports.advice import Advice
from exactbisim.api.reports.paper_report import paper_lines
from exactbisim.api.reports.wording import (
    decimal,
    enclosed,
    listed,
    number,
    printable,
    statement_text,
    unbroken,
    wrapped,
)
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.entries import Entry, counted
from exactbisim.model.numbers import approximate, from_text, text
from exactbisim.model.system import System, cautions

Summary = Mapping[str, Any]
MAX_INPUTS = 8
MAX_ENTRIES = 12
LEAST_SHARE = 1e-12  # that floats can see
MAX_PAIRS = 6


def headline(summary: Summary) -> str:
    count = summary["classes"]
    if not count:
        return str(summary["verdict"])
    return f"{summary['verdict']}: {text(count) if count < 10**30 else number(count)} classes"


def report_text(summary: Summary, system: System | None, advice: Iterable[Advice] = ()) -> str:
    name = printable(summary.get("name") or "")
    opening = [wrapped(headline(summary) + (f" ({name})" if name else "")), wrapped(_meaning(summary, system))]
    opening += [wrapped(f"Caution: {words}.") for words in (cautions(system) if system else ())]
    facts = [wrapped(words, f"  {label:<10}") for label, words in _facts(summary, system)]
    steps = [line for step in advice for line in _advice_lines(step)]
    parts = (opening, facts, list(paper_lines(summary)), ["Next:", *steps] if steps else [])
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _advice_lines(advice: Advice) -> Iterator[str]:
    yield wrapped(advice.words + (":" if advice.command else "."), "  ")
    yield from (f"    {line}" for line in advice.command.splitlines())


def _entry(entry: Entry) -> str:
    if isinstance(entry, Fraction):
        return decimal(entry)
    return printable(entry if len(entry) <= 24 else f"{entry[:23]}…")


def _meaning(summary: Summary, system: System | None) -> str:
    """One sentence that needs none of the project's terms."""
    plant = "each plant within these tolerances" if system and has_tolerances(system) else "this plant"
    if system and system.time == "continuous" and system.dt:
        plant += f", sampled with {unbroken('dt = ' + _entry(system.dt))}"
        plant += " or faster," if summary.get("every_shorter_dt") else ","
    match summary["verdict"]:
        case "separated":
            settled = "its stable modes have" if summary["diameter"] is None else "it has"
            return (
                f"Once {settled} settled, the state of {plant} tells {_told(summary)}, and a machine with "
                f"{number(summary['classes'])} states tracks that exactly."
            )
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


def _told(summary: Summary) -> str:
    blocks = summary["blocks"]
    memory = len(blocks[0][0]) + summary["refinements"]
    if all(len(block) == 1 for block in blocks):
        return "which input came last" if memory == 1 else f"the last {memory} inputs"
    if memory == 1:
        return f"in which of {len(blocks)} groups the last input was"
    return f"something of the last {memory} inputs"


def _facts(summary: Summary, system: System | None) -> Iterator[tuple[str, str]]:
    if system and (summary["classes"] or summary.get("remaining_count")):
        values = [listed(list(map(_entry, u)), ", ", 6) for u in system.U]
        named = [f"u{i} = {f'({words})' if len(system.U[0]) > 1 else words}" for i, words in enumerate(values)]
        yield "inputs", listed(list(map(unbroken, named)), ", ", MAX_INPUTS)
    if summary["classes"]:
        yield from _classes(summary)
    yield "cause" if summary["verdict"] == "undecided" else "proved", statement_text(summary["message"])
    if count := summary.get("remaining_count"):
        pairs = [
            unbroken("u{} and u{} within {}".format(*pair["inputs"], approximate(from_text(pair["within"]))))
            for pair in summary["remaining_pairs"][:MAX_PAIRS]
        ]
        shown = ", ".join(pairs) + ", …" * (count > len(pairs))
        yield "open", f"for {counted(count, 'pair')} of inputs, the pieces come close in the 1-norm: {shown}"
        if outlook := " ".join(_outlook(summary)):
            yield "guess", f"{outlook} This is no proof."
    said = cautions(system) if system else ()
    yield from (("note", statement_text(printable(words))) for words in summary["notes"] if words not in said)


def _outlook(summary: Summary) -> Iterator[str]:
    """What a search over words in floating point makes of the open pairs."""
    may_part = "; a longer search may part them" if summary["cause"] != "box too wide" else ""
    findings = {
        "meet": "almost surely meet: they come within {} of the attractor's size.",
        "closing": "probably meet: they come within {} of the attractor's size, and were still closing in.",
        "apart": "came no closer than {} of the attractor's size" + may_part + ".",
    }
    for outlook, finding in findings.items():
        if pairs := [pair for pair in summary["remaining_pairs"] if pair["outlook"] == outlook]:
            share = (min if outlook == "apart" else max)(pair["share"] for pair in pairs)
            whose = "u{} and u{}".format(*pairs[0]["inputs"]) if len(pairs) == 1 else f"{len(pairs)} pairs"
            yield f"The pieces of {whose} {finding.format(f'{max(share, LEAST_SHARE):g}')}"


def _classes(summary: Summary) -> Iterator[tuple[str, str]]:
    blocks = summary["blocks"]
    if len(blocks[0][0]) == 1:
        names = [unbroken("{" + listed([f"u{u}" for (u,) in block], ", ") + "}") for block in blocks]
        finest = f", {'proved' if summary['finest'] else 'not proved'} to be the finest possible"
        yield "blocks", listed(names) + (finest if summary["finest"] or max(map(len, blocks)) > 1 else "")
    else:
        yield "blocks", f"{len(blocks)}, of words of {len(blocks[0][0])} inputs"
    if C := summary.get("C"):
        entries = "; ".join(" ".join(map(enclosed, row)) for row in C) if len(C) * len(C[0]) <= MAX_ENTRIES else ""
        which = f"with C = [{entries}]" if entries else f"which has {counted(len(C), 'coordinate')}"
        yield "model", f"the classes are read from y = Cx, {which}"
    refined = f", refined {counted(summary['refinements'], 'time')}" if summary["refinements"] else ""
    yield "cells", f"depth {summary['depth']}, radius {number(from_text(summary['radius']))}{refined}"
    if summary["diameter"] is None:
        yield "diameter", "infinite, since the classes leave the rest of the state free"
    else:
        yield "diameter", f"at most {approximate(from_text(summary['diameter']))} for each class, in the 1-norm"
