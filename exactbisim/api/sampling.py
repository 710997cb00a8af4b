"""For a sampled plant that is connected, a longer sampling time at which it is separated.

The longer an input is held, the less the state remembers of earlier ones, so the pieces shrink and tend to come apart.
That is no law, as an oscillation can bring them together again. So only the time that was tried is ever claimed.
"""

from fractions import Fraction

from exactbisim.api.attempt import Attempt
from exactbisim.budget import Budget
from exactbisim.errors import InputError
from exactbisim.model.enclosure.of_system import enclose_continuous
from exactbisim.model.numbers import exponent
from exactbisim.model.system import System, definition
from exactbisim.search.decide import Request

LOOK_SECONDS = 4
LEADING_DIGITS = (1, 2, 5)
DECADES = 12


def _round_times(above: Fraction) -> list[Fraction]:
    first = exponent(above)
    times = (digit * Fraction(10) ** power for power in range(first, first + DECADES) for digit in LEADING_DIGITS)
    return [time for time in times if time > above]


def longer_separated_dt(system: System, seconds: float) -> Fraction | None:
    """A round sampling time for which `certify` has proved `separated`, as short as could be found in the time."""
    plant = enclose_continuous(system)
    budget = Budget(seconds)
    times = _round_times(plant.dt + plant.dt_radius)

    def is_separated(index: int) -> bool:
        try:
            slower = System(**dict(definition(system), dt=times[index]))
            return Attempt(slower, Request(), budget.portion(0.4)).result().verdict == "separated"
        except InputError:  # the time is past a limit on numbers
            return False

    # Stride ever farther until one is separated, and then halve the way back to the last that was not.
    failed, found = -1, None
    while budget.remaining() > 0 and failed + 1 < (len(times) if found is None else found):
        index = min(2 * failed + 3, len(times) - 1) if found is None else (failed + found) // 2
        if is_separated(index):
            found = index
        else:
            failed = index
    return None if found is None else times[found]
