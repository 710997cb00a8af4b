"""Taylor models: polynomials whose coefficients are balls, of numbers or of matrices.

A model holds a function of θ ∈ [−1, 1]ᵏ if, at each θ, some coefficients within the balls give its value. Terms past
the order are bounded, and go into the constant term.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import add
from typing import Any, TypeAlias

from flint import arb, arb_mat, arb_series, ctx

from exactbisim.model.exact import identity
from exactbisim.model.expressions.intervals import Unsure
from exactbisim.model.expressions.ranges import Tick

Powers: TypeAlias = tuple[int, ...]  # of the coordinates, in one term

SHRINK, TERMS = 8, 12  # the series of exp is summed for a matrix of norm below 2^−SHRINK
MAX_SQUARINGS = 100


@dataclass(frozen=True)
class Taylor:
    """The constant term comes first."""

    terms: Mapping[Powers, Any]
    order: int

    def constant(self, value: Any) -> "Taylor":
        """Of the same coordinates and order."""
        return Taylor({next(iter(self.terms)): value}, self.order)

    def __add__(self, other: "Taylor") -> "Taylor":
        terms = dict(self.terms)
        for powers, value in other.terms.items():
            terms[powers] = terms[powers] + value if powers in terms else value
        return Taylor(terms, self.order)

    def __mul__(self, other: "Taylor") -> "Taylor":
        terms: dict[Powers, Any] = {}
        mine, theirs = self._by_degree(), other._by_degree()
        for i, left in mine.items():
            kept = [term for j, right in theirs.items() if i + j <= self.order for term in right]
            for a, x in left:
                for b, y in kept:
                    powers = tuple(map(add, a, b))
                    terms[powers] = terms[powers] + x * y if powers in terms else x * y
        first, sizes = next(iter(terms)), {j: _spread(right) for j, right in theirs.items()}
        for i, left in mine.items():
            if dropped := [size for j, size in sizes.items() if i + j > self.order]:
                terms[first] += _spread(left) * sum(dropped[1:], dropped[0])
        return Taylor(terms, self.order)

    def _by_degree(self) -> dict[int, list[tuple[Powers, Any]]]:
        groups: dict[int, list[tuple[Powers, Any]]] = {}
        for powers, value in self.terms.items():
            groups.setdefault(sum(powers), []).append((powers, value))
        return groups

    def scaled(self, factor: Any) -> "Taylor":
        return Taylor({powers: value * factor for powers, value in self.terms.items()}, self.order)

    def range(self) -> Any:
        (_, constant), *rest = self.terms.items()
        return constant + _spread(rest) if rest else constant

    def through(self, function: Callable[[Any], Any], over: arb) -> "Taylor":
        """A function of this number, which lies in `over`: its Taylor sum, and Lagrange's remainder."""
        centre, length = next(iter(self.terms.values())).mid(), self.order + 2

        def coefficients(at: arb) -> list[arb]:
            found = function(arb_series([at, 1], prec=length)).coeffs()
            return [*found, *[arb(0)] * (length - len(found))]

        cap, ctx.cap = ctx.cap, length  # FLINT cuts every series off there
        try:
            *leading, _ = coefficients(centre)
            last = coefficients(over.union(centre))[-1]
        except (ValueError, ZeroDivisionError):
            raise Unsure("a function has no Taylor series there") from None
        finally:
            ctx.cap = cap
        if not all(x.is_finite() for x in (*leading, last)):
            raise Unsure("a function has no Taylor series there")
        offset, total = self + self.constant(-centre), self.constant(last)
        for coefficient in reversed(leading):
            total = total * offset + self.constant(coefficient)
        return total


def _spread(terms: list[tuple[Powers, Any]]) -> Any:
    """A ball round 0 that holds the sum of these terms."""
    balls = [value * arb(0, 1) for _, value in terms]
    return sum(balls[1:], balls[0])


def exponential(matrix: Taylor, tick: Tick) -> Taylor:
    """By Taylor's series for a 2ˢ-th of the matrix, squared s times."""
    rows = matrix.range().tolist()
    size, norm = len(rows), max(sum((x.abs_upper() for x in row), arb(0)).upper() for row in rows)
    if not norm < arb(2) ** (MAX_SQUARINGS - SHRINK):
        raise Unsure("the matrix is too large")
    mantissa, power = norm.man_exp()
    squarings = max(0, int(power) + mantissa.bit_length() + SHRINK)
    with ctx.workprec(ctx.prec + squarings):
        small, one = matrix.scaled(arb(2) ** -squarings), matrix.constant(arb_mat(identity(size)))
        total = one
        for k in range(TERMS, 0, -1):
            tick()
            total = one + (small * total).scaled(1 / arb(k))
        # The tail of the series has a norm below twice its first term, and no entry exceeds the norm.
        tail = arb(0, 2) * arb(2) ** (-SHRINK * (TERMS + 1)) / arb.fac_ui(TERMS + 1)
        total += matrix.constant(arb_mat(size, size, [tail] * size**2))
        for _ in range(squarings):
            tick()
            total *= total
    return total
