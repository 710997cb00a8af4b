"""What became of one point."""

from dataclasses import dataclass

from exactbisim.sweeps.grid import Point

# After the five of `certify`: there is no system at this point; and exactbisim itself broke down there.
VERDICTS = ("separated", "connected", "unstable", "marginal", "undecided", "invalid", "failed")
CERTIFIED = ("separated", "connected")
FEWER_THAN_SOME = "some of its plants have more classes"  # the journal keeps this note


@dataclass(frozen=True, slots=True)
class PointResult:
    """`timeout` is the time that the point was given, if more might give a better answer; else None."""

    point: Point
    verdict: str
    classes: int | None = None
    note: str = ""
    timeout: float | None = None

    @property
    def may_gain_by_cutting(self) -> bool:
        return self.verdict in ("undecided", "invalid") or self.note == FEWER_THAN_SOME

    def is_due(self, timeout: float) -> bool:
        """Whether a run with this timeout tries again. An equal one does not, or every restart would wait it out."""
        return self.verdict == "failed" or (self.timeout is not None and self.timeout < timeout)


@dataclass(frozen=True)
class WorkerReply:
    """What a worker sends back. The certificate travels as bytes, since a worker may be on another machine."""

    result: PointResult
    certificate: bytes | None = None


def timed_out(point: Point, timeout: float) -> WorkerReply:
    return WorkerReply(PointResult(point, "undecided", note="timeout", timeout=timeout))


def failed(point: Point, cause: str) -> WorkerReply:
    return WorkerReply(PointResult(point, "failed", note=cause))
