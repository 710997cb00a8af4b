"""For a sampled plant that is connected, a longer sampling time at which it is separated.

The longer an input is held, the less the state remembers of earlier ones, so the pieces shrink and tend to come apart.
That is no law, as an oscillation can bring them together again. So only the time that was tried is ever claimed.
"""

import math
from bisect import bisect_left
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from exactbisim.api.outcome import Task
from exactbisim.api.routes.attempt import attempt
from exactbisim.budget import SECOND, Budget
from exactbisim.errors import InputError
from exactbisim.model.enclosure.box import Continuous
from exactbisim.model.enclosure.of_system import enclose_continuous
from exactbisim.model.numbers import exponent
from exactbisim.model.system import System, definition
from exactbisim.rigorous.algebra import quiet_floats, quotient

TRIES, EFFORT = 6, 2 * SECOND  # a hint is worth a few short tries
LEADING_DIGITS = (1, 2, 5)
DECADES = 12


def _round_times(above: Fraction) -> list[Fraction]:
    first = exponent(above)
    times = (digit * Fraction(10) ** power for power in range(first, first + DECADES) for digit in LEADING_DIGITS)
    return [time for time in times if time > above]


def _first_guess(plant: Continuous, times: list[Fraction]) -> int:
    """The first time in which the fastest mode falls by the square of the number of inputs."""
    with quiet_floats(), suppress(np.linalg.LinAlgError):
        A = np.array([[quotient(x.numerator, x.denominator) for x in row] for row in plant.matrices.A])
        if (rate := -np.linalg.eigvals(A).real.min()) > 0:
            return min(bisect_left(times, 2 * math.log(len(plant.matrices.U)) / float(rate)), len(times) - 1)
    return 0


def separated_dt(system: System, budget: Budget) -> Fraction | None:
    """A round sampling time for which `certify` has proved `separated`, as short as a few tries find."""
    plant = enclose_continuous(system)
    times = _round_times(plant.dt + plant.dt_radius)
    # Stride ever farther until one is separated, and then halve the way back to the last that was not.
    failed, found, index, stride = -1, None, _first_guess(plant, times), 1
    for _ in range(TRIES):
        if index <= failed or budget.timed_out:
            break
        if _is_separated(system, times[index], budget):
            found = index
        else:
            failed, stride = index, 2 * stride
        index = min(failed + stride, len(times) - 1) if found is None else max(found - 2, (failed + found) // 2)
    return None if found is None else times[found]


def _is_separated(system: System, dt: Fraction, budget: Budget) -> bool:
    with budget.at_most(EFFORT), suppress(InputError):  # the time may be past a limit on numbers
        keys: dict[str, Any] = definition(system) | {"dt": dt}
        return attempt(Task(System(**keys), any_classes=True), budget).verdict == "separated"
    return False
