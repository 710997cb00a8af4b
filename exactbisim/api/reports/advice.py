"""What to do after a verdict. The advice is the same everywhere; a `Voice` spells it for Python or for a shell."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

from exactbisim.api.reports.wording import decimal
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.numbers import approximate, from_text, round_up, text
from exactbisim.model.system import System, resolved


@dataclass(frozen=True)
class Advice:
    words: str
    command: str = ""


class Voice(Protocol):
    def again(self, **options: str | bool) -> str:
        """The same call of `certify`, with these options."""

    def sampled(self, dt: str) -> str:
        """A plain call of `certify` on the same plant, at another sampling time."""

    def certificate(self, system: System) -> list[Advice]:
        """How to keep the certificate of classes, or how to use it."""


class PythonVoice:
    def again(self, **options: str | bool) -> str:
        def spelt(value: str | bool) -> str:
            return str(value) if isinstance(value, bool) or value[0].isdigit() else f'"{value}"'

        return f"certify(system, {', '.join(f'{key}={spelt(value)}' for key, value in options.items())})"

    def sampled(self, dt: str) -> str:
        return f'certify(System(..., dt="{dt}"))  # or load(path, dt="{dt}")'

    def certificate(self, system: System) -> list[Advice]:
        return [
            Advice("Find the class of a state x, or keep the proof", "result.bisimulation.locate(x)\nresult.save(path)")
        ]


def advice_for(
    summary: Mapping[str, Any], system: System, voice: Voice, longer_dt: Callable[[], Fraction | None]
) -> Iterator[Advice]:
    """`longer_dt` looks for a sampling time that is separated. It takes time, so it is called only where it helps."""
    match summary["verdict"]:
        case "separated":
            yield from voice.certificate(system)
            yield from _narrower(summary, voice)
        case "connected" if len(set(system.U)) == 1:
            yield Advice("Give at least two different inputs: with one, there is nothing to tell apart")
        case "connected":
            yield from _slower(system, voice, longer_dt)
            yield from _own_classes(system)
        case "unstable" | "marginal":
            if summary.get("unbounded_may_help"):
                words = "Look for classes that follow the stable modes, and leave the others unbounded"
                yield Advice(words, voice.again(unbounded=True))
            else:
                yield Advice("If a controller stabilises the plant, certify the closed loop")
            yield from _own_classes(system)
        case _:
            yield from _unsettled(summary, system, voice, longer_dt)


def _narrower(summary: Mapping[str, Any], voice: Voice) -> Iterator[Advice]:
    is_promising = "C" not in summary and all(len(block) == 1 for block in summary["blocks"])
    if is_promising and not {"classes_requested", "diameter_requested"} & summary.keys():
        tenth = round_up(from_text(summary["diameter"]) / 10, 1)
        yield Advice("Ask for narrower classes", voice.again(diameter=approximate(tenth)))


def _slower(system: System, voice: Voice, longer_dt: Callable[[], Fraction | None]) -> Iterator[Advice]:
    if system.time != "continuous":
        yield Advice("Fewer input levels, or a plant that decays faster in a step, may be separated")
    elif dt := longer_dt():
        spelt = decimal(dt) if dt < 10**9 else text(dt)
        yield Advice(
            f"With dt = {spelt} it is separated; nothing is claimed for the times between", voice.sampled(spelt)
        )
    else:
        yield Advice("A longer sampling time may be separated, though a short look found none")


def _own_classes(system: System) -> Iterator[Advice]:
    if system.time != "continuous" and resolved(system).rational:  # `verify` takes no other
        yield Advice("If you have classes of your own, `verify` proves or refutes them")


def _unsettled(
    summary: Mapping[str, Any], system: System, voice: Voice, longer_dt: Callable[[], Fraction | None]
) -> Iterator[Advice]:
    if summary["method"] == "paper":
        yield Advice("The sharp method needs no minimum, and may well settle this system", voice.again(method="sharp"))
    outlooks = {pair["outlook"] for pair in summary.get("remaining_pairs", ())}
    is_all_listed = summary.get("remaining_count") == len(summary.get("remaining_pairs", ()))
    if is_all_listed and outlooks and outlooks <= {"meet", "closing"} and not has_tolerances(system):
        yield Advice("The attractor is probably connected, so more time is unlikely to give classes")
        yield from _slower(system, voice, longer_dt)
        return
    if summary["cause"] == "timeout":
        yield Advice("Allow more time", voice.again(timeout="600"))
    if summary["cause"] == "box too wide" and has_tolerances(system):
        yield Advice("Narrow the tolerances, or cut their range into parts and certify each")
    elif system.time == "continuous":
        yield Advice("Try another sampling time; `sweep` maps the verdict over many")
