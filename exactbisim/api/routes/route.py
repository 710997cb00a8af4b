"""What all ways of deciding a system share: they believe only the checker, and say why if they get nowhere."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from exactbisim.api.reports import summary as summaries
from exactbisim.api.result import Result
from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.record import Record, accept
from exactbisim.errors import InvalidCertificate, Undecided
from exactbisim.model.algebraic.field import MAX_DEGREE
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.system import System
from exactbisim.rigorous.algebra import quiet_floats
from exactbisim.search.decide import Request, Search
from exactbisim.search.large.exact_rows import has_exact_rows
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.obstacles import Obstacle, TooWide


@dataclass(frozen=True)
class RouteResult:
    """`was_cut_short` if the clock ended the search for more classes."""

    result: Result
    was_cut_short: bool = False

    @property
    def is_decided(self) -> bool:
        return self.result.verdict != "undecided"

    @property
    def classes(self) -> int:
        return self.result.summary["classes"] or 0


def _explained(error: Exception, system: System) -> tuple[str, str]:
    """The summary's cause, and its message."""
    match error:
        case OutOfTime():
            return "timeout", "The time ran out before either answer was proved. A longer timeout may settle it."
        case MemoryError():
            return "limit", "The memory ran out before either answer was proved."
        case TooWide() if has_tolerances(system):
            return "box too wide", f"The box is too wide: {error}. Narrower tolerances may settle it."
        case TooWide():
            return "box too wide", (
                f"The enclosure is too wide even at the highest precision: {error}. No box keeps an exact equality, "
                "such as pieces that just touch. That is decided only for algebraic entries, up to the degree "
                f"{MAX_DEGREE}."
            )
        case Undecided():
            return "box too wide", f"The box is too wide: {error}."
        case InvalidCertificate():
            return "limit", f"The checker did not accept what the search found ({error}), so nothing is proved."
    return "limit", f"Neither answer was proved: {error}."


class Route(ABC):
    """One try at a system. `search` is the latest search of it, if that has something to tell about the system."""

    def __init__(self, system: System, request: Request, unbounded: bool, budget: Budget) -> None:
        self.system, self.request, self.unbounded, self.budget = system, request, unbounded, budget
        self.search: Search | None = None
        self.was_cut_short = False

    @classmethod
    def take(cls, system: System, request: Request, unbounded: bool, budget: Budget) -> RouteResult:
        route = cls(system, request, unbounded, budget)
        with quiet_floats():
            try:
                return RouteResult(route.decide(), route.was_cut_short)
            except (OutOfTime, MemoryError, Obstacle, Undecided, InvalidCertificate) as error:
                return RouteResult(route.given_up(error))

    @abstractmethod
    def decide(self) -> Result:
        """A verdict, or one of the exceptions that `take` puts into words."""

    def given_up(self, error: Exception) -> Result:
        """The verdict "undecided", with the cause and with what is known so far."""
        cause, message = _explained(error, self.system)
        blocked = error.pairs if isinstance(error, TooWide) else []
        return self.result("undecided", {"cause": cause} | summaries.undecided(message, self.search, blocked))

    def not_stable(self, verdict: str, plant: BalancedPlant, whole_box: bool) -> Result:
        could_help = not self.unbounded and has_exact_rows(plant, self.budget)
        return self.result(verdict, summaries.not_stable(verdict, plant.box, whole_box, could_help))

    def checked(self, record: Record) -> summaries.Summary:
        """The checker's statement. Raises InvalidCertificate if it makes none."""
        self.budget.say("checking the certificate")
        return {"message": accept(record, self.budget.tick)}

    def result(self, verdict: str, details: summaries.Summary, record: Record | None = None) -> Result:
        return Result(verdict, summaries.whole(verdict, self.system, self.request, details), record)
