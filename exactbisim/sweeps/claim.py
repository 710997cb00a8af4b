"""What a sweep's folder proves. Nothing in it is believed: each certificate is checked against its own plants."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from exactbisim.api.check import checked
from exactbisim.api.trust import unchecked_step
from exactbisim.certificate.types import Connectedness, Polyhedra
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.model.entries import counted
from exactbisim.model.numbers import text
from exactbisim.model.system import System
from exactbisim.model.tiling import Sides, gap
from exactbisim.sweeps import manifest
from exactbisim.sweeps.cover import share, whole
from exactbisim.sweeps.folder import JOURNAL, PARTS, certificate_name, read_journal, read_parts
from exactbisim.sweeps.grid import Point, exact_text, points, where
from exactbisim.sweeps.journal import JournalLine, digest
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import CERTIFIED, PointResult
from exactbisim.sweeps.summary import Stretch, percent, state_note, stretches

MAX_STRETCHES = 20


@dataclass(frozen=True)
class FolderClaim:
    """`sha256` is that of the list of the certificates' own, in order, each on a line."""

    plan: Plan
    results: Sequence[PointResult]
    sha256: str
    rests_on_arb: bool  # for the step from the system to the certificates' numbers

    def having(self, verdict: str) -> list[PointResult]:
        return [result for result in self.results if result.verdict == verdict]

    def amount(self, verdict: str) -> str:
        found = self.having(verdict)
        if not self.plan.is_cover:
            return counted(len(found), "grid point")
        volume = percent(sum(share(self.plan.axes, result.point) for result in found))
        return f"{counted(len(found), 'part')}, which are {volume} of the volume"

    def sentences(self, spelt: Callable[[Stretch], str]) -> list[str]:
        """One for each stretch of a single parameter, or else for each verdict."""
        plan = self.plan
        runs = stretches(plan.axes[0], self.results) if len(plan.axes) == 1 else []
        if 0 < len(runs) <= MAX_STRETCHES:
            each = "For every value with" if plan.is_cover else "At each grid point with"
            return [f"{each} {spelt(run)}, {_proved([run])}." for run in runs if run.verdict in CERTIFIED]
        found = []
        for verdict in filter(self.having, CERTIFIED):
            scope = f"For every value in {self.amount(verdict)}" if plan.is_cover else f"At {self.amount(verdict)}"
            is_all = plan.is_cover and len(self.having(verdict)) == len(self.results)
            found.append(f"{'For all these values' if is_all else scope}, {_proved(self.having(verdict))}.")
        return found


def checked_folder(place: Path, system: System | None = None) -> FolderClaim:
    plan, stored = manifest.read(place)
    if system is not None and (difference := manifest.difference_from(plan, system)):
        raise InvalidCertificate("system", manifest.NAME, f"the sweep is about another system: {difference}")
    lines, results, hashes, unchecked = read_journal(place, digest(stored))[0], [], [], False
    for point in _tiles(place, plan) if plan.is_cover else points(plan.axes):
        if point not in lines:
            cause = f"{JOURNAL} has no intact line for it; if the sweep was stopped, repeat its command"
            raise InvalidCertificate("part", where(plan.axes, point), cause)
        results.append(lines[point].result)
        if lines[point].result.verdict in CERTIFIED:
            unchecked |= bool(_check_one(place, plan, lines[point]))
            hashes.append(f"{lines[point].sha256}\n")
    if not hashes:
        raise InvalidCertificate("part", str(place), "it holds no certificate, so it proves nothing")
    return FolderClaim(plan, results, hashlib.sha256("".join(hashes).encode()).hexdigest(), unchecked)


def _tiles(place: Path, plan: Plan) -> list[Point]:
    """The parts, once they are shown to cover the ranges with no gap and no overlap."""
    parts = read_parts(place, len(plan.axes))
    ranges = cast(Sides, whole(plan.axes))
    for part in parts:
        if not all(first <= low < high <= last for (low, high), (first, last) in zip(cast(Sides, part), ranges)):
            raise InvalidCertificate("part", where(plan.axes, part), "it does not lie within the ranges")
    if (missing := gap(ranges, cast(list[Sides], parts))) is not None:
        raise InvalidCertificate("part", where(plan.axes, tuple(missing)), f"no part in {PARTS} covers it")
    if sum(share(plan.axes, part) for part in parts) != 1:
        raise InvalidCertificate("part", PARTS, "some parts overlap")
    return sorted(parts)


def _check_one(place: Path, plan: Plan, line: JournalLine) -> str:
    """Returns what that rests on, beside the checker."""
    result = line.result
    name, part = certificate_name(plan.axes, result.point), where(plan.axes, result.point)
    try:
        data = (place / name).read_bytes()
    except OSError as error:
        raise InvalidCertificate("part", part, f"{name} cannot be read: {error.strerror}") from None
    if hashlib.sha256(data).hexdigest() != line.sha256:
        raise InvalidCertificate("part", part, f"{name} is not the file that the sweep wrote")
    try:
        certificate = checked(place / name, system := plan.system_at(result.point))[0]
    except InvalidCertificate as error:
        raise InvalidCertificate(error.rule, f"{part}, {name}, {error.place}", error.cause) from None
    except InputError as error:
        raise InvalidCertificate("part", part, str(error)) from None
    claim = certificate.claim
    proved: tuple[str, int | None] = "connected", None
    if not isinstance(claim, Connectedness):
        proved = "separated", len(claim.classes) if isinstance(claim, Polyhedra) else claim.class_count
    if proved != (result.verdict, result.classes) or result.classes == 1:
        raise InvalidCertificate("part", part, f"{name} proves something else than {JOURNAL} says")
    return unchecked_step(certificate, system)


def _proved(alike: Sequence[PointResult | Stretch]) -> str:
    counts = sorted({result.classes for result in alike if result.classes})
    if not counts:
        return "the attractor is connected"
    span = " to ".join(map(text, sorted({counts[0], counts[-1]})))
    return f"there is a finite uniform bisimulation with {span} classes"


def statement(claim: FolderClaim, is_compared: bool = False) -> str:
    """`is_compared` if the folder was checked against a system that was given."""
    plan, count = claim.plan, sum(len(claim.having(verdict)) for verdict in CERTIFIED)
    unit = "part" if plan.is_cover else "grid point"
    sentences = [f"Each certificate ({count} in all) is valid, and is about the system at its own {unit}."]
    if plan.is_cover:
        sentences.append(f"The parts cover {where(plan.axes, whole(plan.axes))} with no gap.")
    sentences += claim.sentences(lambda run: f" ≤ {run.name} ≤ ".join(map(exact_text, sorted((run.first, run.last)))))
    if len(claim.having("separated")) > 1:
        sentences.append(f"Each {unit} has classes of its own.")
    if count < len(claim.results) or not plan.is_cover:
        sentences.append("Nothing is claimed for other values.")
    sentences += filter(None, [state_note(plan)])
    if is_compared:
        names = ", ".join(axis.name for axis in plan.axes)
        sentences.append(f"It is the system given, except that its own {names} played no part.")
    if claim.rests_on_arb:
        sentences.append("That the certificates' numbers hold the system rests on Arb, outside the checker.")
    return " ".join(sentences)
