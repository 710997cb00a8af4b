"""The cheap proofs that two pieces meet: equal digits, determinants, and a segment that covers itself."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import pairwise
from operator import itemgetter

from flint import fmpq, fmpq_mat, nmod_mat

from exactbisim.certificate.links import Cover, Link
from exactbisim.model.exact import to_matrix
from exactbisim.rigorous.algebra import absolute, completed, integers, is_zero, modular, part, pivots
from exactbisim.rigorous.bounds import least_determinant
from exactbisim.rigorous.dynamics import Dynamics, Step


def holds_exactly(dynamics: Dynamics, steps: tuple[Step, ...]) -> bool:
    """Whether these steps have the same sum in every system of the box."""
    return is_zero(dynamics.errors(steps)) and dynamics.is_exact_on(dynamics.reached(steps))


def equal_links(dynamics: Dynamics) -> Iterator[Link]:
    alike: dict[tuple[int, ...], list[int]] = {}
    for v, point in enumerate(dynamics.points):
        u = next((u for u in alike.setdefault(point, []) if is_zero(dynamics.errors([(u, v)]))), None)
        if u is None:
            alike[point].append(v)
        else:
            yield Link("periodic", ((u, v), (u, u)), 1)


class Determinants:
    """The determinant rule, on the states that a difference moves or on the least invariant subspace.

    If A keeps at least half of each volume there, the two pieces of a two-input system cannot lie apart: each would
    have half the volume of the whole. No subspace of more than `longest` dimensions can keep that much.
    """

    def __init__(self, dynamics: Dynamics, rho: fmpq) -> None:
        self.dynamics = dynamics
        self.possible = 2 * rho >= 1
        self.longest = next((s for s in range(1, dynamics.n) if 2 * rho ** (s + 1) < 1), dynamics.n)
        self.least = cache(lambda J: least_determinant(part(dynamics.A, J, J), part(dynamics.A_radius, J, J)))

    @cached_property
    def _modular_At(self) -> nmod_mat:
        return modular(self.dynamics.At)

    def _orbit(self, member: fmpq_mat | nmod_mat, At: fmpq_mat | nmod_mat, most: int) -> fmpq_mat | nmod_mat:
        """The rows x, Ax, A²x, …, of the same kind as x."""
        rows = []
        for _ in range(min(most, self.longest + 1)):
            rows.append(member.entries())
            member = member * At
        return nmod_mat(rows, At.modulus()) if isinstance(At, nmod_mat) else fmpq_mat(rows)

    def link(self, step: Step) -> Link | None:
        dynamics = self.dynamics
        states = dynamics.reached([step])
        if states and 2 * self.least(states) >= 1:
            return Link("determinant", (step,))
        if not states or not dynamics.is_exact_on(states):
            return None
        member = dynamics.seeds([step])
        # An orbit that spans all these states has the determinant that has just failed, and a long one has less.
        if self._orbit(modular(member), self._modular_At, len(states)).rank() == min(len(states), self.longest + 1):
            return None
        # The first dependent member gives the polynomial, and its constant term is the determinant.
        reduced, degree = self._orbit(member, dynamics.At, self.longest + 1).transpose().rref()
        if degree <= self.longest and 2 * abs(reduced[0, degree]) >= 1:
            return Link("cyclic", (step,), degree)
        return None


def segment_links(
    dynamics: Dynamics, line: fmpq_mat, steps: list[Step], shift: int, starts: list[tuple[Step, ...]]
) -> Iterator[Link]:
    """Links into the segment [−L, L] that these steps span on an invariant line, if it covers itself.

    If a scalar attractor is connected it is an interval, and then so is K − K. So this rule misses no such case. In a
    box, A shrinks as much as it can, and each step is as far off as the worst.
    """
    (axis,) = pivots(line)
    a = abs((line * dynamics.At)[0, axis]) - (absolute(line) * dynamics.A_radius.transpose())[0, axis]
    error = max(part(dynamics.errors(steps), None, [axis]).entries())
    moves = sorted(zip(part(dynamics.differences(steps) * dynamics.At**shift, None, [axis]).entries(), steps))
    half = (moves[-1][0] - error) / (1 - a)
    reach = a * half - error  # of each step, to either side
    if min(a, reach) <= 0 or any(y - x > 2 * reach for (x, _), (y, _) in pairwise(moves)):
        return
    ends, chosen = [fmpq(0)], []
    while ends[-1] < half:
        move, step = moves[bisect_right(moves, ends[-1] + reach, key=itemgetter(0)) - 1]
        ends.append(move + reach)
        chosen.append(step)
    (marks,), den = integers(fmpq_mat([ends]))
    parts = {step: [box] for step, box in zip(chosen, pairwise(marks))}
    cover = Cover(to_matrix(completed(line / den, line)), (marks[-1],), shift, list(parts.items()))
    for start in starts:
        distance = abs(dynamics.total(start)[0, axis]) + dynamics.errors(start[:1])[0, axis]
        if distance < half * a ** (len(start) - shift):  # an end of the segment is for the periodic rule
            yield Link("cover", start, cover=cover)
