"""Intervals with rational ends. Arithmetic on exact ends is exact; functions go through Arb, one end at a time.

Arb's own balls would do for points, but a wide ball has a 30-bit radius and overestimates every product.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx, fmpz

from exactbisim.model.exact import midpoint, to_fmpq, to_fraction
from exactbisim.model.limits import MAX_BITS, Refusal, bounded, too_long
from exactbisim.model.numbers import text

_TINY_BITS = 4 * MAX_BITS  # anything smaller is only known to be that small


class Unsure(Refusal):
    """The operation is not defined on the whole interval. More precision may yet show it defined on the value."""


@dataclass(frozen=True)
class Interval:
    """`exact` says that no rounding went into the ends."""

    low: Fraction
    high: Fraction
    exact: bool = True

    @property
    def centre(self) -> Fraction:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> Fraction:
        return (self.high - self.low) / 2

    @property
    def magnitude(self) -> Fraction:
        return max(-self.low, self.high)

    def __add__(self, other: "Interval") -> "Interval":
        return _trimmed(self.low + other.low, self.high + other.high, self.exact and other.exact)

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low, self.exact)

    def __mul__(self, other: "Interval") -> "Interval":
        ends = [a * b for a in self.ends() for b in other.ends()]
        return _trimmed(min(ends), max(ends), self.exact and other.exact)

    def __abs__(self) -> "Interval":
        return Interval(max(self.low, -self.high, Fraction(0)), self.magnitude, self.exact)

    def __and__(self, other: "Interval") -> "Interval":
        """Two enclosures of the same thing."""
        if other.holds(self) or self.holds(other):
            return self if other.holds(self) else other
        return Interval(max(self.low, other.low), min(self.high, other.high), self.exact and other.exact)

    def ends(self) -> tuple[Fraction, ...]:
        return (self.low,) if self.low == self.high else (self.low, self.high)

    def holds(self, other: "Interval") -> bool:
        return self.low <= other.low and other.high <= self.high

    def meets(self, other: "Interval") -> bool:
        return self.low <= other.high and other.low <= self.high

    def halves(self) -> tuple["Interval", "Interval"]:
        return Interval(self.low, self.centre), Interval(self.centre, self.high)

    def ball(self) -> arb:
        if self.low == self.high:
            return arb(to_fmpq(self.low))
        return arb(to_fmpq(self.centre)) + arb(0, 1) * arb(to_fmpq(self.radius))


def point(value: Fraction | int) -> Interval:
    return Interval(Fraction(value), Fraction(value))


ZERO, ONE = point(0), point(1)
UNIT = Interval(Fraction(-1), Fraction(1))


def hull(parts: Iterable[Interval]) -> Interval:
    parts = list(parts)
    return Interval(min(x.low for x in parts), max(x.high for x in parts), all(x.exact for x in parts))


def length(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def binary_exponent(value: Fraction) -> int:
    """log₂|value|, give or take 1."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def _trimmed(low: Fraction, high: Fraction, exact: bool) -> Interval:
    if max(binary_exponent(low), binary_exponent(high)) > MAX_BITS + 1:
        raise Unsure(str(too_long()))
    longest = max(length(low), length(high))
    if exact and longest <= 4 * MAX_BITS:
        return Interval(low, high)
    if longest <= 3 * ctx.prec and not exact:
        return Interval(low, high, False)
    return Interval(_rounded_down(low), -_rounded_down(-high), False)


def _rounded_down(value: Fraction) -> Fraction:
    shift = max(0, min(ctx.prec - binary_exponent(value), _TINY_BITS + ctx.prec))
    return Fraction((value.numerator << shift) // value.denominator, 1 << shift)


def from_ball(ball: arb) -> Interval:
    if not ball.is_finite() or not ball.abs_upper() < arb(2) ** (MAX_BITS + 1):
        raise Unsure(str(too_long()))
    if ball.is_zero():
        return ZERO
    tiny = arb(2) ** -_TINY_BITS
    low, high = ball.lower(), ball.upper()
    low = (-tiny if low < 0 else arb(0)) if abs(low) < tiny else low
    high = (tiny if high > 0 else arb(0)) if abs(high) < tiny else high
    return Interval(to_fraction(midpoint(low)), to_fraction(midpoint(high)), bool(low == high))


def text_from_ball(ball: arb) -> str:
    """A user's own ball, as a value with a tolerance."""
    if not ball.is_finite():
        raise Refusal("the ball is not finite")
    parts = ball.mid(), ball.rad()
    if any(abs(part.man_exp()[1]) > 2 * MAX_BITS for part in parts):
        raise too_long()
    return " +/- ".join(text(bounded(to_fraction(midpoint(part)))) for part in parts)


def inverse(x: Interval) -> Interval:
    if x.meets(ZERO):
        raise Unsure("division by a value that may be zero")
    return _trimmed(1 / x.high, 1 / x.low, x.exact)


def power(x: Interval, exponent: int) -> Interval:
    """For an exponent ≥ 1."""
    x = x if exponent % 2 else abs(x)
    if exponent * max(length(x.low), length(x.high)) <= 4 * MAX_BITS and (x.exact or exponent <= 4):
        return _trimmed(x.low**exponent, x.high**exponent, x.exact)
    return _monotone(lambda end: end ** fmpz(exponent), x)


def root(x: Interval, y: Interval) -> Interval:
    """xʸ is monotone in each of x and y, so its extremes are at corners."""
    if x.low < 0:
        raise Unsure("a root or a fractional power of a value that may be negative is complex, but entries are real")
    if not x.low and y.low <= 0:
        raise Unsure("division by a value that may be zero")
    corners = [point(a).ball() ** point(b).ball() if a else arb(0) for a in x.ends() for b in y.ends()]
    return hull(map(from_ball, corners))


def _monotone(function: Callable[[arb], arb], x: Interval) -> Interval:
    return hull(from_ball(function(arb(to_fmpq(end)))) for end in x.ends())


def pi() -> Interval:
    return from_ball(arb.pi())


def _wave(function: Callable[[arb], arb], x: Interval, peak: Fraction) -> Interval:
    """Sine or cosine, which is (−1)ᵏ at (peak + k)π and monotone between those points."""
    turns = x * inverse(pi()) + point(-peak)
    first, last = -(-turns.low // 1), turns.high // 1
    extremes = [point(-1 if k % 2 else 1) for k in range(first, min(last, first + 1) + 1)]
    return hull([_monotone(function, x), *extremes]) & UNIT


def function(name: str, x: Interval) -> Interval:
    if name == "abs":
        return abs(x)
    if name in ("sin", "cos"):
        return _wave(getattr(arb, name), x, Fraction(name == "sin", 2))
    if name == "log" and x.low <= 0:
        raise Unsure("the logarithm of a value that may be zero or negative is not a real number")
    if name in ("asin", "acos") and not UNIT.holds(x):
        raise Unsure(f"{name} of a value that may lie outside [-1, 1] is complex, but entries are real")
    if name == "tan" and function("cos", x).meets(ZERO):
        raise Unsure("tan is taken at what may be a pole")
    if name == "exp" and x.high < -_TINY_BITS:
        return Interval(Fraction(0), Fraction(1, 1 << _TINY_BITS), False)
    return _monotone(getattr(arb, name), abs(x) if name == "cosh" else x)


def derivative(name: str, x: Interval, value: Interval) -> Interval:
    """The slopes of the function `name` on x, where it takes `value`."""
    if name in ("asin", "acos"):
        slope = root(ONE + -power(x, 2), point(Fraction(-1, 2)))
        return slope if name == "asin" else -slope
    rules: dict[str, Callable[[], Interval]] = {
        "abs": lambda: ONE if x.low >= 0 else -ONE if x.high <= 0 else UNIT,
        "inverse": lambda: -power(value, 2),
        "exp": lambda: value,
        "log": lambda: inverse(x),
        "sin": lambda: function("cos", x),
        "cos": lambda: -function("sin", x),
        "tan": lambda: ONE + power(value, 2),
        "atan": lambda: inverse(ONE + power(x, 2)),
        "sinh": lambda: function("cosh", x),
        "cosh": lambda: function("sinh", x),
        "tanh": lambda: ONE + -power(value, 2),
    }
    return rules[name]()
