"""How many values first:step:last has in doubles. MATLAB and Octave each allow for rounding in their own way."""

import math
import sys

_EPS = sys.float_info.epsilon


def _is_countable(first: float, step: float, last: float) -> bool:
    return bool(step) and (last >= first if step > 0 else last <= first) and math.isfinite((last - first + step) / step)


def octave_count(first: float, step: float, last: float) -> int:
    def is_last(count: int) -> bool:
        value = first + (count - 1) * step
        return abs(value - last) < 3 * _EPS * max(abs(value), abs(last))

    if not _is_countable(first, step, last):
        return 0
    if first + step > last if step > 0 else first + step < last:
        return 1
    quotient = (last - first + step) / step
    count = math.floor(quotient + min(0.5, 3 * _EPS * (1 + math.floor(quotient))))
    return next((near for near in (count, count - 1, count + 1) if is_last(near)), count)


def matlab_count(first: float, step: float, last: float) -> int:
    if not _is_countable(first, step, last):
        return 0
    if first.is_integer() and step.is_integer():
        return 1 + int((last - first) // step)
    steps = math.floor((last - first) / step + 0.5)
    overshoot = (first + steps * step - last) * math.copysign(1, step)
    return steps if overshoot > 2 * _EPS * max(abs(first), abs(last)) else steps + 1
