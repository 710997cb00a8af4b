"""Real number fields Q(θ). A number in one is a polynomial in θ, taken modulo the minimal polynomial of θ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product

from flint import arb, arb_poly, ctx, fmpq_mat, fmpq_poly, fmpz_poly

from exactbisim.model.expressions.ranges import Tick
from exactbisim.model.limits import MAX_BITS

MAX_DEGREE = 48  # so the sines and cosines of all whole degrees fit
MAX_EXTENSION = 3 * MAX_DEGREE  # the degree of an extension before its polynomial is factored
MAX_WORK = 2_000_000  # its square times the bits of a coefficient, which keeps each of flint's steps to about a second
_PRECISIONS = tuple(128 << doublings for doublings in range(11))

X = fmpq_poly([0, 1])


class NoField(Exception):
    """The numbers are not seen to be algebraic, or their field is past the limits."""


@dataclass(frozen=True)
class NumberField:
    """θ is the real root of the irreducible `polynomial` that has `index` real roots below it."""

    polynomial: fmpz_poly
    index: int
    _thetas: dict[int, arb] = field(default_factory=dict, compare=False, repr=False)  # by precision

    @property
    def degree(self) -> int:
        return int(self.polynomial.degree())

    def theta(self) -> arb:
        """A ball at Arb's current precision, as from `ball`."""
        if ctx.prec not in self._thetas:
            self._thetas[ctx.prec] = self._refined()
        return self._thetas[ctx.prec]

    def _refined(self) -> arb:
        """Finding all roots is slow at a high precision. By the mean value theorem, θ = m − p(m)/p′(ξ) for any m."""
        precision, guard = ctx.prec, 64 + 2 * self.polynomial.height_bits() + 4 * self.degree
        if precision > 4 * guard:
            with ctx.workprec(precision // 2 + guard):
                coarse = self.theta()  # it holds m and θ, and so ξ
            with ctx.workprec(precision + guard):
                p = arb_poly(self.polynomial)
                fine = coarse.mid() - p(coarse.mid()) / p.derivative()(coarse)
            if fine.is_finite() and fine.rel_accuracy_bits() >= precision:
                return fine
        return _real_roots(self.polynomial)[self.index]

    def ball(self, number: fmpq_poly) -> arb:
        return arb_poly(number)(self.theta())

    def sign(self, number: fmpq_poly) -> int:
        """Only the zero polynomial is 0, so a ball that is narrow enough settles every other."""
        for precision in _PRECISIONS if number else ():
            with ctx.workprec(precision):
                if not (ball := self.ball(number)).contains(0):
                    return 1 if ball > 0 else -1
        if number:
            raise NoField
        return 0

    def reduced(self, number: fmpq_poly) -> fmpq_poly:
        remainder = number % fmpq_poly(self.polynomial)
        if height(remainder) > 2 * MAX_BITS:
            raise NoField
        return remainder

    def inverse(self, number: fmpq_poly) -> fmpq_poly:
        if number.degree() > 0 and self.degree * height(number) > 4 * MAX_BITS:  # about the height of the inverse
            raise NoField
        divisor, cofactor, _ = number.xgcd(fmpq_poly(self.polynomial))
        if divisor != 1:
            raise NoField
        return self.reduced(cofactor)

    def power(self, number: fmpq_poly, exponent: int) -> fmpq_poly:
        base, result = self.inverse(number) if exponent < 0 else number, fmpq_poly(1)
        for bit in bin(abs(exponent))[2:]:
            result = self.reduced(result * result * (base if bit == "1" else 1))
        return result

    def composed(self, outer: fmpq_poly, inner: fmpq_poly) -> fmpq_poly:
        """outer(inner), reduced at each step of Horner's rule."""
        if inner == X:
            return self.reduced(outer)
        result = fmpq_poly()
        for coefficient in reversed(outer.coeffs()):
            result = self.reduced(result * inner + coefficient)
        return result

    def coordinates(self, number: fmpq_poly) -> list[object]:
        return [number[power] for power in range(self.degree)]


RATIONALS = NumberField(fmpz_poly([0, 1]), 0)


def height(number: fmpq_poly) -> int:
    """The bits of the longest integer in it."""
    return int(max(number.numer().height_bits(), number.denom().bit_length()))


def _real_roots(polynomial: fmpz_poly) -> list[arb]:
    """Disjoint balls in rising order. FLINT gives a real root an imaginary part of exactly 0."""
    return sorted((root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()), key=arb.mid)


def fields_of_roots(polynomial: fmpz_poly) -> list[NumberField]:
    """One field for each real root."""
    factors = (factor for factor, _ in polynomial.factor()[1])
    return [NumberField(factor, index) for factor in factors for index in range(len(_real_roots(factor)))]


@dataclass(frozen=True)
class Extension:
    """A field, with the θ of the former one and the new number written in it."""

    field: NumberField
    former: fmpq_poly
    number: fmpq_poly


def adjoin(base: NumberField, lower: Sequence[fmpq_poly], ball: Callable[[], arb], tick: Tick) -> Extension:
    """The least field that holds `base` and a real number α, which `ball` encloses at Arb's current precision.

    α is a simple root of yʳ + Σ lower[i]·yⁱ. Compute with a formal y that obeys this equation and no other. Multiplying
    by t = y + kθ is a linear map, and t is a root of its characteristic polynomial. For all but a few integers k that
    has no repeated root, and then θ is a combination of the powers of t. Both equations stay true for y = α. So α + kθ
    is the new θ, and it is the one root of the polynomial that lies in its ball.
    """
    size = base.degree * len(lower)
    if size > MAX_EXTENSION or size**2 * max(map(height, (fmpq_poly(base.polynomial), *lower))) > MAX_WORK:
        raise NoField
    for k in range(size**2):
        tick()
        times_t = _multiplication(base, lower, k)
        polynomial = times_t.charpoly().numer()
        if polynomial.gcd(polynomial.derivative()).degree() == 0:
            break
    else:
        raise NoField
    larger = _field_at(polynomial, lambda: ball() + k * base.theta(), tick)
    if size**2 * polynomial.height_bits() > MAX_WORK:
        raise NoField
    powers = [fmpq_mat(1, size, [1, *[0] * (size - 1)])]
    for _ in range(size - 1):
        powers.append(powers[-1] * times_t)
    theta = base.coordinates(base.reduced(X)) + [0] * (size - base.degree)
    former = _expressed(theta, [power.entries() for power in powers])
    former = larger.reduced(former)
    number = larger.reduced(X - k * former)
    if larger.degree > base.degree:
        return Extension(larger, former, number)
    # α was there already. Going back to the former θ keeps the coefficients short.
    basis = [larger.coordinates(larger.power(former, exponent)) for exponent in range(base.degree)]
    return Extension(base, base.reduced(X), _expressed(larger.coordinates(number), basis))


def _multiplication(base: NumberField, lower: Sequence[fmpq_poly], k: int) -> fmpq_mat:
    """Multiplying by y + kθ. Rows and columns stand for the products yⁱ·θʲ, with j varying fastest."""
    rows = []
    for i, j in product(range(len(lower)), range(base.degree)):
        factor = [-low if i + 1 == len(lower) else fmpq_poly(int(at == i + 1)) for at, low in enumerate(lower)]
        factor[i] += k * X
        rows.append([x for part in factor for x in base.coordinates(base.reduced(part.left_shift(j)))])
    return fmpq_mat(rows)


def _expressed(vector: list[object], basis: list[list[object]]) -> fmpq_poly:
    """The vector's coefficients in the basis, as a polynomial."""
    return fmpq_poly(fmpq_mat(basis).transpose().solve(fmpq_mat([vector]).transpose()).entries())


def _field_at(polynomial: fmpz_poly, ball: Callable[[], arb], tick: Tick) -> NumberField:
    """For a real number that is known to be a root. Its ball always meets the ball of that root."""
    factors = [factor for factor, _ in polynomial.factor()[1]]
    for precision in _PRECISIONS:
        tick()
        with ctx.workprec(precision):
            wanted = ball()
            factors = [factor for factor in factors if arb_poly(factor)(wanted).contains(0)]
            if len(factors) != 1:
                continue
            if factors[0].degree() > MAX_DEGREE:
                break
            near = [index for index, root in enumerate(_real_roots(factors[0])) if root.overlaps(wanted)]
            if len(near) == 1:
                return NumberField(factors[0], near[0])
    raise NoField
