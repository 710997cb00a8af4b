"""What every route promises. tests/api/routes/test_every_route.py holds each of them to it.

- `take` returns an `Outcome`. It raises only InputError, for an option that does not fit the system.
- "separated" and "connected" come with a record that the checker has accepted, and "undecided" with a cause.
- Unless the budget has timed out, the outcome depends on the task alone.
"""

from abc import ABC, abstractmethod

from exactbisim.api.outcome import Cause, Outcome, Task
from exactbisim.api.routes import outcomes
from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.record import Record, accept
from exactbisim.errors import InvalidCertificate, Undecided
from exactbisim.model.algebraic.field import MAX_DEGREE
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.system import System
from exactbisim.rigorous.algebra import quiet_floats
from exactbisim.search.decide import Search
from exactbisim.search.large.exact_rows import has_exact_rows
from exactbisim.search.large.plant import BalancedPlant
from exactbisim.search.obstacles import Obstacle, TooWide


def _explained(error: Exception, system: System) -> tuple[Cause, str]:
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

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.system, self.request, self.budget = task, task.system, task.request, budget
        self.search: Search | None = None

    @classmethod
    def take(cls, task: Task, budget: Budget) -> Outcome:
        route = cls(task, budget)
        with quiet_floats():
            try:
                return route.decide()
            except (OutOfTime, MemoryError, Obstacle, Undecided, InvalidCertificate) as error:
                return route.given_up(error)

    @abstractmethod
    def decide(self) -> Outcome:
        """A verdict, or one of the exceptions that `take` puts into words."""

    def given_up(self, error: Exception) -> Outcome:
        """The verdict "undecided", with the cause and with what is known so far."""
        blocked = error.pairs if isinstance(error, TooWide) else []
        return outcomes.undecided(self.task, *_explained(error, self.system), self.search, blocked)

    def not_stable(self, verdict: str, plant: BalancedPlant, whole_box: bool) -> Outcome:
        could_help = not self.task.unbounded and has_exact_rows(plant, self.budget)
        return outcomes.not_stable(verdict, plant.box, whole_box, could_help)

    def checked(self, record: Record) -> str:
        """The checker's statement. Raises InvalidCertificate if it makes none."""
        self.budget.say("checking the certificate")
        return accept(record, self.budget.tick)

    def connected(self, record: Record) -> Outcome:
        return outcomes.connected(self.task, record, self.checked(record))
