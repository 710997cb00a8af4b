"""A system into polynomials in θ, these into the form of a certificate, and the proof that such a form is a system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from flint import ctx, fmpq_poly, fmpz_poly

from exactbisim.model.algebraic import evaluation
from exactbisim.model.algebraic.field import MAX_EXTENSION, Extension, NoField, NumberField, X, adjoin, fields_of_roots
from exactbisim.model.enclosure.box import Algebraic, Enclosure
from exactbisim.model.exact import to_fmpq, to_fraction
from exactbisim.model.expressions.intervals import binary_exponent, from_ball
from exactbisim.model.expressions.ranges import Tick
from exactbisim.model.limits import Refusal
from exactbisim.model.numbers import Matrix
from exactbisim.model.system import System, resolved

Polynomials: TypeAlias = Sequence[Sequence[fmpq_poly]]


@dataclass(frozen=True)
class FieldSystem:
    """x⁺ = Ax + Bu with each entry a number of `field`."""

    field: NumberField
    A: Polynomials
    B: Polynomials
    U: Polynomials

    def entries(self) -> list[fmpq_poly]:
        return [entry for rows in (self.A, self.B, self.U) for row in rows for entry in row]


def in_one_field(system: System, tick: Tick = lambda: None, largest: int = MAX_EXTENSION) -> FieldSystem | None:
    """None if the system is sampled, has a tolerance or a transcendental entry, or needs too large a field."""
    values = resolved(system)
    if values.dt is not None:
        return None
    matrices = values.A, values.B, values.U
    try:
        field, numbers = evaluation.in_one_field([x for rows in matrices for row in rows for x in row], largest, tick)
    except (NoField, Refusal):  # an angle that is at a limit already cannot be divided by π
        return None
    entries = iter(numbers)
    return FieldSystem(field, *([[next(entries) for _ in row] for row in rows] for rows in matrices))


def as_certified(system: FieldSystem, box: Enclosure) -> Algebraic:
    """With an interval round θ so narrow that Horner's rule on it stays in `box`, which holds the system.

    An irrational entry lies inside its box by more than 2⁻³⁰ of the radius, and an interval of width w moves
    Σ c_i·θⁱ by less than w·Σ i·|c_i|·(|θ| + 1)ⁱ.
    """
    field, radius = system.field, box.radius
    radii = [x for rows in ((radius.A, radius.B, radius.U) if radius else ()) for row in rows for x in row if x]
    reach = abs(field.theta().abs_upper().ceil().unique_fmpz()) + 1
    slope = max(x.numer().height_bits() - x.denom().bit_length() for x in system.entries())
    slope += field.degree * reach.bit_length() + 2 * field.degree.bit_length()
    places = 32 + max(0, slope - min(map(binary_exponent, radii), default=0))
    polynomial = fmpq_poly(field.polynomial)
    while True:
        with ctx.workprec(places + reach.bit_length() + 16):
            middle = round(from_ball(field.theta()).centre * 2**places)
        low, high = Fraction(middle - 1, 2**places), Fraction(middle + 1, 2**places)
        if polynomial(to_fmpq(low)) * polynomial(to_fmpq(high)) < 0:
            break
        places *= 2  # another root is as near
    A, B, U = map(_by_powers, (system.A, system.B, system.U))
    return Algebraic(tuple(map(int, field.polynomial.coeffs())), (low, high), A, B, U)


def _by_powers(rows: Polynomials) -> tuple[Matrix, ...]:
    powers = range(max(1, *(len(entry) for row in rows for entry in row)))
    return tuple(tuple(tuple(to_fraction(entry[power]) for entry in row) for row in rows) for power in powers)


def denotes(certified: Algebraic, system: System, tick: Tick = lambda: None) -> bool:
    """True only if, at some root in the interval, the polynomials are proved to be the system's entries."""
    if not (own := in_one_field(system, tick)) or len(certified.polynomial) > MAX_EXTENSION + 1:
        return False
    stated = FieldSystem(own.field, *map(_by_entries, (certified.A, certified.B, certified.U)))
    if any([*map(len, getattr(own, key))] != [*map(len, getattr(stated, key))] for key in "ABU"):
        return False
    try:
        for root in _roots_in_interval(certified):
            both = _common_field(own.field, root, tick)
            pairs = zip(own.entries(), stated.entries())
            if all(both.field.composed(x, both.former) == both.field.composed(y, both.number) for x, y in pairs):
                return True
    except NoField:
        pass
    return False


def _by_entries(powers: Sequence[Matrix]) -> Polynomials:
    return [[fmpq_poly(list(map(to_fmpq, entry))) for entry in zip(*rows)] for rows in zip(*powers)]


def _roots_in_interval(certified: Algebraic) -> Iterator[NumberField]:
    low, high = sorted(certified.interval)
    for root in fields_of_roots(fmpz_poly(list(certified.polynomial))):
        if root.sign(root.reduced(X - to_fmpq(low))) >= 0 >= root.sign(root.reduced(X - to_fmpq(high))):
            yield root


def _common_field(own: NumberField, other: NumberField, tick: Tick) -> Extension:
    """Another program may have chosen another θ."""
    if own == other:
        return Extension(own, X, X)
    *lower, leading = other.polynomial.coeffs()
    return adjoin(own, [fmpq_poly([x]) / leading for x in lower], other.theta, tick)
