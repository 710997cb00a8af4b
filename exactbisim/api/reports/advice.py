"""What to do after a verdict. The advice is the same everywhere; a `Voice` spells it for Python or for a shell."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from exactbisim.api.outcome import Outcome, Task
from exactbisim.api.reports.wording import decimal
from exactbisim.api.sampling import separated_dt
from exactbisim.budget import Budget
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.limits import MAX_RANGES
from exactbisim.model.numbers import approximate, round_up, text
from exactbisim.model.special_case import toleranced
from exactbisim.model.system import System, resolved

FEW_STATES = 4  # of more, convex classes have too many inequalities to read


@dataclass(frozen=True)
class Advice:
    words: str
    command: str = ""


class Voice(Protocol):
    def again(self, **options: str | bool) -> str:
        """The same call of `certify`, with these options."""

    def sampled(self, dt: str) -> str:
        """A plain call of `certify` on the same plant, at another sampling time."""

    def sweep(self, vary: list[str]) -> str:
        """A sweep of the same plant."""

    def certificate(self, system: System) -> list[Advice]:
        """How to keep the certificate of classes, or how to use it."""


class PythonVoice:
    def again(self, **options: str | bool) -> str:
        def spelt(value: str | bool) -> str:
            return str(value) if isinstance(value, bool) or value[0].isdigit() else f'"{value}"'

        return f"certify(system, {', '.join(f'{key}={spelt(value)}' for key, value in options.items())})"

    def sampled(self, dt: str) -> str:
        return f'certify(System(..., dt="{dt}"))  # or load(path, dt="{dt}")'

    def sweep(self, vary: list[str]) -> str:
        return f'sweep(system, {json.dumps(vary, ensure_ascii=False)}, "parts")'

    def certificate(self, system: System) -> list[Advice]:
        return [
            Advice("Find the class of a state x, or keep the proof", "result.bisimulation.locate(x)\nresult.save(path)")
        ]


def advice_for(task: Task, outcome: Outcome, voice: Voice, budget: Budget) -> Iterator[Advice]:
    """The budget is for the look for another sampling time."""
    system = task.system
    match outcome.verdict:
        case "separated":
            yield from voice.certificate(system)
            yield from _narrower(task, outcome, voice)
        case "connected" if len(set(system.U)) == 1:
            yield Advice("Give at least two different inputs: with one, there is nothing to tell apart")
        case "connected":
            yield from _slower(system, voice, budget)
            yield Advice("At this sampling time, an approximate abstraction is the tool to use")
            yield from _own_classes(system)
        case "unstable" | "marginal":
            if outcome.unbounded_may_help:
                words = "Look for classes that follow the stable modes, and leave the others unbounded"
                yield Advice(words, voice.again(unbounded=True))
            else:
                yield Advice("If a controller stabilises the plant, certify the closed loop")
            yield from _own_classes(system)
        case _:
            yield from _unsettled(task, outcome, voice, budget)


def _narrower(task: Task, outcome: Outcome, voice: Voice) -> Iterator[Advice]:
    classes = outcome.classes
    if not classes or not classes.diameter or task.request.classes or task.diameter:
        return
    if not classes.polytopes and len(task.system.A) <= FEW_STATES and not task.request.paper:
        yield Advice("Ask for classes that can be printed, and that leave more room", voice.again(convex=True))
    if not classes.polytopes and not classes.C and all(len(block) == 1 for block in classes.blocks):
        yield Advice("Ask for narrower classes", voice.again(diameter=approximate(round_up(classes.diameter / 10, 1))))


def _slower(system: System, voice: Voice, budget: Budget) -> Iterator[Advice]:
    if system.time != "continuous":
        yield Advice("Fewer input levels, or a plant that decays faster in a step, may be separated")
    elif dt := separated_dt(system, budget):
        spelt = decimal(dt) if dt < 10**9 else text(dt)
        yield Advice(
            f"With dt = {spelt} it is separated; nothing is claimed for the times between", voice.sampled(spelt)
        )
    elif budget.timed_out:
        yield Advice("A longer sampling time may be separated; the time ran out in the look for one")
    else:
        yield Advice("A longer sampling time may be separated, though a short look found none")


def _own_classes(system: System) -> Iterator[Advice]:
    if system.time != "continuous" and resolved(system).rational:  # others need room, and so a stable plant with gaps
        yield Advice("If you have classes of your own, `verify` proves or refutes them")


def _unsettled(task: Task, outcome: Outcome, voice: Voice, budget: Budget) -> Iterator[Advice]:
    system, pairs = task.system, outcome.open_pairs
    if task.request.paper:
        yield Advice("The sharp method needs no minimum, and may well settle this system", voice.again(method="sharp"))
    all_meet = outcome.open_count == len(pairs) > 0 and all(pair.outlook in ("meet", "closing") for pair in pairs)
    if all_meet and not has_tolerances(system):
        yield Advice("The attractor is probably connected, so more time is unlikely to give classes")
        yield from _slower(system, voice, budget)
        return
    if task.convex:
        yield Advice("Cells may do where polytopes do not: leave out the option convex")
    if outcome.cause == "timeout":
        yield Advice("Allow more time", voice.again(timeout="600"))
    if outcome.cause == "box too wide" and has_tolerances(system):
        if names := toleranced(system)[:MAX_RANGES]:
            yield Advice("Cut the tolerances into parts, each with classes of its own", voice.sweep(names))
        else:
            yield Advice("Narrow the tolerances; or name them as parameters, so that `sweep` can cut them into parts")
    elif system.time == "continuous":
        yield Advice("Try another sampling time; `sweep` gives the verdict for a whole range")
