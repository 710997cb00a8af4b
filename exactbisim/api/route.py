"""What all ways of deciding a system share: they believe only the checker, and say why if they get nowhere."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from exactbisim.api import summary as summaries
from exactbisim.api.result import Result
from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.record import Record, accept
from exactbisim.errors import InvalidCertificate, Undecided
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.system import System
from exactbisim.search.decide import Request, Search
from exactbisim.search.large.exact_rows import has_exact_rows
from exactbisim.search.large.plant import Plant
from exactbisim.search.linalg.exact import quiet_floats
from exactbisim.search.witness import Obstacle, Pair, TooWide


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
            return RouteResult(route._decided_or_not(), route.was_cut_short)

    @abstractmethod
    def decide(self) -> Result:
        """A verdict, or one of the exceptions that `_decided_or_not` puts into words."""

    def _decided_or_not(self) -> Result:
        try:
            return self.decide()
        except OutOfTime:
            return self.out_of_time()
        except TooWide as error:
            if has_tolerances(self.system):
                message = f"The box is too wide: {error}. Narrower tolerances may settle it."
            else:
                advice = (
                    "No box keeps an exact equality, such as pieces that just touch. "
                    "That is decided only for algebraic entries, up to the degree 48."
                )
                message = f"The enclosure is too wide even at the highest precision: {error}. {advice}"
            return self.undecided("box too wide", message, error.pairs)
        except Undecided as error:
            return self.undecided("box too wide", f"The box is too wide: {error}.")
        except Obstacle as error:
            return self.undecided("limit", f"Neither answer was proved: {error}.")
        except InvalidCertificate as error:
            message = f"The checker did not accept what the search found ({error}), so nothing is proved."
            return self.undecided("limit", message)

    def out_of_time(self) -> Result:
        message = "The time ran out before either answer was proved. A longer timeout may settle it."
        return self.undecided("timeout", message)

    def undecided(self, cause: str, message: str, blocked: list[Pair] | None = None) -> Result:
        return self.result("undecided", {"cause": cause} | summaries.undecided(message, self.search, blocked or []))

    def not_stable(self, verdict: str, plant: Plant, whole_box: bool) -> Result:
        could_help = not self.unbounded and has_exact_rows(plant, self.budget)
        return self.result(verdict, summaries.not_stable(verdict, plant.box, whole_box, could_help))

    def checked(self, record: Record) -> summaries.Summary:
        """The checker's statement. Raises InvalidCertificate if it makes none."""
        self.budget.say("checking the certificate")
        return {"message": accept(record, self.budget.tick)}

    def result(self, verdict: str, details: summaries.Summary, record: Record | None = None) -> Result:
        return Result(verdict, summaries.whole(verdict, self.system, self.request, details), record)
