"""Which routes a system takes, and in which order. Only the system and counted effort choose, never the clock.

    system                                     first                     then
    one state, or small for the paper's method WholeState
    up to three states                         WholeState                FewModes, if undecided
    small                                      WholeState, briefly       as for a large one, if undecided
    large, with long entries or a slow mode    FewModes                  WholeState, unless it is connected

WholeState's classes are preferred, since they need no ellipsoid and every export takes them.
Under tolerances, StableParts and Convex follow if that leaves it undecided. `Unbounded` follows
if it was asked for and the plant is not stable.
"""

import math
from contextlib import nullcontext, suppress
from dataclasses import replace

from exactbisim.api.outcome import Outcome, Task
from exactbisim.api.routes.few_modes import FewModes, Unbounded, has_slow_mode
from exactbisim.api.routes.tolerances import Convex, StableParts
from exactbisim.api.routes.whole_state import NotQuick, QuickWholeState, WholeState
from exactbisim.budget import SECOND, Budget, OutOfTime
from exactbisim.certificate.parse import is_continuous
from exactbisim.errors import InputError
from exactbisim.isolation import isolated
from exactbisim.model.enclosure.of_system import has_tolerances
from exactbisim.model.system import is_plain
from exactbisim.rigorous.stability import MAX_EXACT_STATES
from exactbisim.search.convex.classes import MAX_STATES
from exactbisim.search.decide import Request

MAX_PLAIN_STATES, MAX_BOX_STATES = 256, 59  # rational and discrete, or any other: past these the whole state is slow
FEW_STATES = 3  # of so few, FewModes has little to leave out
MAX_PREFERRED_STATES = 55  # the whole state takes about (n/26)⁴ seconds, and this is a third of the default timeout
BRIEF_EFFORT = 3 * SECOND  # most small systems take less; so does a slow mode that the inputs leave alone
PREFERRED_EFFORT = 15 * SECOND  # for nicer classes than those in hand: a quarter of the default timeout
SMALL_EFFORT = 45 * SECOND  # the same for a small system, where they are more often within reach
NONE_UNBOUNDED = (
    "No unbounded classes were found. They need stable modes that tell the inputs apart, and that rational "
    "coordinates part from the other modes."
)


def attempt(task: Task, budget: Budget) -> Outcome:
    T, n = task.request.transform, len(task.system.A)
    if T and (T[0].nrows(), T[0].ncols()) != (n, n):
        raise InputError(f"transform: T is {T[0].nrows()}×{T[0].ncols()} but A is {n}×{n}")
    if task.convex:
        outcome = _convex(task, budget)
    elif has_tolerances(task.system) and not task.request.paper and n <= MAX_STATES:
        outcome = _under_tolerances(task, budget)
    else:
        outcome = _by_the_table(task, budget)
    if task.unbounded and outcome.verdict in ("unstable", "marginal"):
        return _unbounded(task, outcome, budget)
    return outcome


def _under_tolerances(task: Task, budget: Budget) -> Outcome:
    """Cells are preferred. Where they take long, the other routes go first, so that there is an answer in hand."""
    cells = None
    with budget.at_most(BRIEF_EFFORT):
        cells = _by_the_table(task, budget)
    if cells and (cells.is_decided or cells.cause == "timeout"):
        return cells
    found = StableParts.take(task, budget)
    has_connected_middle = cells and cells.open_pairs and all(near.within == 0 for near in cells.open_pairs)
    if not found.is_decided and not has_connected_middle and task.most_blocks >= 2:
        found = Convex.take(task, budget)
    if cells is None and found.verdict != "connected":
        with budget.optional(PREFERRED_EFFORT) if found.is_decided else nullcontext():
            cells = _by_the_table(task, budget)
    if cells and (cells.is_decided or found.cause in ("box too wide", "limit")):
        return cells
    return found


def _convex(task: Task, budget: Budget) -> Outcome:
    """The other routes say quickly where no classes exist, and how many blocks there are."""
    plain = replace(task, request=Request(), diameter=None, any_classes=True)
    with budget.at_most(BRIEF_EFFORT):
        known = _by_the_table(plain, budget)
        if known.cause == "box too wide" and has_tolerances(task.system):
            known = StableParts.take(task, budget)
        if known.is_decided and not known.classes:
            return known
        if known.classes and known.record:
            most = known.count if known.classes.is_finest else math.inf
            task = replace(task, most_blocks=most, has_checked_hold=is_continuous(known.record))
    return Convex.take(task, budget)


def _by_the_table(task: Task, budget: Budget) -> Outcome:
    request, n = task.request, len(task.system.A)
    is_small = n <= MAX_EXACT_STATES
    if request.transform or request.gamma is not None or (is_small and request.paper) or n == 1:
        return _whole_state(task, budget)
    if is_small and has_slow_mode(task.system):
        return _few_modes_first(task, BRIEF_EFFORT, budget)
    if is_small:
        with suppress(NotQuick):
            return _whole_state_first(task, budget)
    return _few_modes_first(task, PREFERRED_EFFORT if n <= MAX_PREFERRED_STATES else 0, budget)


def _whole_state_first(task: Task, budget: Budget) -> Outcome:
    """Raises NotQuick for long entries."""
    with budget.at_most(BRIEF_EFFORT if len(task.system.A) > FEW_STATES else math.inf):
        whole = QuickWholeState.take(task, budget)
        if whole.is_decided or whole.cause == "timeout":
            return whole
        modal = FewModes.take(task, budget)
        return modal if modal.is_decided else whole
    return _few_modes_first(task, SMALL_EFFORT, budget)


def _few_modes_first(task: Task, patience: int, budget: Budget) -> Outcome:
    """With classes in hand, WholeState gets `patience`, in effort, to give the preferred ones."""
    modal = FewModes.take(task, budget)
    if modal.classes and patience and not task.any_classes:
        with budget.optional(patience):
            if (whole := _whole_state(task, budget)).count >= modal.count:
                return whole
    if modal.is_decided or len(task.system.A) > (MAX_PLAIN_STATES if is_plain(task.system) else MAX_BOX_STATES):
        return modal
    whole = _whole_state(task, budget)
    return modal if (modal.cause, whole.cause) == ("box too wide", "timeout") else whole


def _whole_state(task: Task, budget: Budget) -> Outcome:
    """In a process of its own, unless each of its steps is short."""
    if len(task.system.A) <= MAX_EXACT_STATES:
        with suppress(NotQuick):
            return QuickWholeState.take(task, budget)
    try:
        return isolated(WholeState.take, (task,), budget)
    except (OutOfTime, MemoryError) as error:
        return WholeState(task, budget).given_up(error)


def _unbounded(task: Task, not_stable: Outcome, budget: Budget) -> Outcome:
    found = Unbounded.take(task, budget)
    if found.is_decided:
        return found
    note = "The time ran out in the search for unbounded classes." if found.cause == "timeout" else NONE_UNBOUNDED
    return replace(not_stable, notes=(note, *not_stable.notes))
