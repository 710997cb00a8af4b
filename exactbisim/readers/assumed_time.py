"""Where nothing in a file gives its time, discrete time is assumed, and the numbers are asked for a second opinion.

A plant that was sampled has its eigenvalues near 1. One with none to the right of the imaginary axis is very likely
continuous. This only words a note, so it is judged at the middle of the tolerances and to within rounding.
"""

from fractions import Fraction

from exactbisim.model.exact import to_flint
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.system import Caution, System, resolved

_ASSUMED = "nothing in the file says whether time is continuous, so discrete time was assumed"
# Floats split a repeated eigenvalue, such as the 0 of a free mass, by the square root of their rounding or more.
# The characteristic polynomial does not, and is quick up to this size.
_MOST_EXACT_STATES = 16
_ROUNDING_EXACT, _ROUNDING_FLOATS = 1e-13, 1e-7  # real parts below this share of the largest entry count as 0


def assumed_note(system: System) -> str:
    if not (kind := _as_continuous(system)):
        return f"{_ASSUMED}; if A and B are continuous, add --time continuous and --dt"
    return Caution(
        f"{_ASSUMED}. But A is {kind} as a continuous plant, so it very likely is one: "
        "add --time continuous --dt STEP (the sampling time), or else --time discrete"
    )


def _as_continuous(system: System) -> str | None:
    """ "stable" or "marginally stable", unless A is 0 or has an eigenvalue to the right of the imaginary axis."""
    rows = [[x if isinstance(x, Fraction) else first_range(x).centre for x in row] for row in resolved(system).A]
    if sum(row[i] for i, row in enumerate(rows)) > 0:  # the sum of the eigenvalues
        return None
    if not (largest := max((abs(x) for row in rows for x in row if x), default=0)):
        return None
    if len(rows) <= _MOST_EXACT_STATES:
        matrix = to_flint([[(x / largest).limit_denominator(2**64) for x in row] for row in rows])
        rightmost = max(float(root.real) for root, _ in matrix.charpoly().complex_roots())
        rounding = _ROUNDING_EXACT
    else:
        import numpy

        scaled = [[float(x / largest) if x else 0.0 for x in row] for row in rows]
        rightmost, rounding = numpy.linalg.eigvals(numpy.array(scaled)).real.max(), _ROUNDING_FLOATS
    if rightmost > rounding:
        return None
    return "stable" if rightmost < -rounding else "marginally stable"
