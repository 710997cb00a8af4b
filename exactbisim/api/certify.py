"""`certify`: the user's options, checked, and the attempts that answer them."""

from dataclasses import replace
from fractions import Fraction

from exactbisim.api.accuracy import MAX_CLASSES, narrow_classes
from exactbisim.api.outcome import Outcome, Task
from exactbisim.api.reports.summary import summary_of
from exactbisim.api.result import Result
from exactbisim.api.routes.attempt import attempt
from exactbisim.budget import Budget, budget_of
from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number, gaussian_matrix
from exactbisim.model.exact import to_flint, to_fmpq
from exactbisim.model.system import System
from exactbisim.search.convex.classes import MAX_POLYTOPES, MAX_STATES
from exactbisim.search.decide import Request


def request_of(method: object, classes: object, gamma: object, transform: object) -> Request:
    if method not in ("sharp", "paper"):
        raise InputError(f"method: expected 'sharp' or 'paper', not {method!r}")
    if method == "sharp" and (gamma is not None or transform is not None):
        raise InputError("gamma and transform belong to the method 'paper'; the sharp method chooses its own norm")
    wanted = None if classes is None else exact_number(classes, "classes")
    if wanted is not None and (wanted.denominator != 1 or not 1 <= wanted <= MAX_CLASSES):
        raise InputError("classes: expected a whole number from 1 to 10^1000")
    T = None if transform is None else gaussian_matrix(transform, "transform")
    return Request(
        paper=method == "paper",
        classes=None if wanted is None else int(wanted),
        gamma=None if gamma is None else to_fmpq(exact_number(gamma, "gamma")),
        transform=None if T is None else (to_flint(T[0]), to_flint(T[1])),
    )


def diameter_of(diameter: object) -> Fraction | None:
    if diameter is None:
        return None
    if (wanted := exact_number(diameter, "diameter")) <= 0:
        raise InputError("diameter: expected a number above 0")
    return wanted


def task_of(system: System, request: Request, diameter: Fraction | None, unbounded: bool, convex: bool) -> Task:
    for name, value in (("unbounded", unbounded), ("convex", convex)):
        if value not in (True, False):
            raise InputError(f"{name}: expected True or False, not {value!r}")
    if convex and (request.paper or unbounded):
        other = "the method 'paper' makes cells" if request.paper else "polytopes are bounded"
        raise InputError(f"convex: it does not go with {'that method' if request.paper else 'unbounded'}, as {other}")
    for count, most, things in ((len(system.A), MAX_STATES, "states"), (len(system.U), MAX_POLYTOPES, "inputs")):
        if convex and count > most:
            raise InputError(f"convex: the limit is {most} {things}, and the system has {count}; cells take more")
    return Task(system, request, diameter, unbounded, convex)


def decide(task: Task, budget: Budget) -> Outcome:
    """`certify`, once its options are read."""
    outcome = attempt(task, budget) if task.diameter is None else narrow_classes(task, task.diameter, budget)
    return replace(outcome, timed_out=budget.timed_out)


def certify(
    system: System,
    *,
    method: str = "sharp",
    classes: int | None = None,
    diameter: object = None,
    unbounded: bool = False,
    convex: bool = False,
    gamma: object = None,
    transform: object = None,
    timeout: float | None = 60,
) -> Result:
    """Decide whether the attractor of x⁺ = Ax + Bu falls apart, and certify the answer.

    `classes` asks for at least so many, and `diameter` for enough that each is at most so wide in the 1-norm. With
    method="paper", either selects Algorithm 2 of Fan and Tarraf; `gamma` (their ρ + ε) and `transform` (their T) are
    checked if given, and chosen if not. `unbounded` lets an unstable or marginal plant have unbounded classes.
    `convex` asks for polytopes, which are otherwise tried only under tolerances. `timeout` is in seconds, or None.

    >>> certify(System(A="1/3", U=[0, 1])).summary["classes"]
    2
    """
    if not isinstance(system, System):
        raise InputError(f"system: expected a System (from System(...) or load(path)), not {type(system).__name__}")
    task = task_of(system, request_of(method, classes, gamma, transform), diameter_of(diameter), unbounded, convex)
    outcome = decide(task, budget_of(timeout))
    return Result(outcome.verdict, summary_of(task, outcome), outcome.record, (task, outcome))
