"""Proving that a term is rational, by writing its functions as exponentials and multiplying out.

SymPy's simplification would not do. It takes signs and zeros from floats, and so finds that sin(log(1 + exp(−400)))
is 0. Every term here is real and known to be defined, so no rule needs to look at a domain again.
"""

import math
from fractions import Fraction
from functools import reduce
from operator import add, mul

from flint import fmpz

from exactbisim.model.expressions.forms import UNIT, Atom, Form, TooLarge, atom
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.expressions.vanishing import is_zero

MAX_SIZE = 200
_1, _HALF = Fraction(1), Fraction(1, 2)
ONE, TWO, PI, I = Form.of(1), Form.of(2), Form.of(1, (atom("pi"), _1)), Form.of(1, (atom("turn"), _HALF))


def is_equal(term: Term, guess: Fraction) -> bool:
    """True only with a proof. For a term with no tolerance in it."""
    try:
        return term.size <= MAX_SIZE and is_zero(_form(term) - Form.of(guess))
    except TooLarge:
        return False


def _form(value: Value) -> Form:
    if not isinstance(value, Term):
        return Form.of(value)
    op, args = value.op, [_form(arg) for arg in value.args]
    if op == "pi":
        return PI
    if op in ("sum", "product"):
        return reduce(add if op == "sum" else mul, args)
    if op == "inverse":
        return args[0] ** -1
    if op in ("power", "root") and isinstance(exponent := value.args[1], Fraction):
        return args[0] ** int(exponent) if op == "power" else _root(args[0], exponent)
    if op == "root":
        positive = first_range(value.args[0]).low > 0
        return _exp(args[1] * _log(args[0])) if positive else _opaque("power", tuple(args))
    if op == "abs":
        found = first_range(value.args[0])
        return args[0] if found.low >= 0 else args[0] * Form.of(-1) if found.high <= 0 else _opaque(op, args[0])
    if op in ("asin", "acos", "atan"):
        return _angle(value, args[0])
    return _log(args[0]) if op == "log" else _exp(args[0]) if op == "exp" else _wave(op, args[0])


def _opaque(kind: str, of: object, exponent: Fraction = _1) -> Form:
    return Form.of(1, (atom(kind, of), exponent))


def _positive_powers(x: Form) -> list[tuple[Atom, Fraction]] | None:
    """x as a product of powers of positive atoms, if it is seen to be one."""
    if not x.single or x.single[1] < 0 or any(base.kind not in ("integer", "pi", "exp") for base, _ in x.single[0]):
        return None
    powers, coefficient = x.single
    parts = (coefficient.numerator, _1), (coefficient.denominator, -_1)
    factors = [(int(p), sign * int(e)) for part, sign in parts for p, e in _factors(part)]
    return [*powers, *((atom("integer", p), e) for p, e in factors)]


def _factors(number: int) -> list[tuple[int, int]]:
    """Any factors serve. Primes make more forms agree, but are too costly to find in a long number."""
    if number.bit_length() <= 100:
        return list(fmpz(number).factor())
    if number.bit_length() > 20_000:
        raise TooLarge
    found = []
    for p in range(2, 1000):
        count = 0
        while number % p == 0:
            number, count = number // p, count + 1
        found += [(p, count)] if count else []
    return found + (_factors(number) if number.bit_length() <= 100 else [(number, 1)])


def _root(x: Form, exponent: Fraction) -> Form:
    """For x ≥ 0."""
    if not x.top:
        return x
    if (powers := _positive_powers(x)) is None:
        return _opaque("root", x, exponent)
    return Form.of(1, *((base, e * exponent) for base, e in powers))


def _log(x: Form) -> Form:
    if (powers := _positive_powers(x)) is None:
        return _opaque("log", x)
    total = Form.of(0)
    for base, exponent in powers:
        own = Form.of(base.of) if base.kind == "integer" else PI
        total += Form.of(exponent) * (base.of if base.kind == "exp" else _opaque("log", own))
    return total


def _summands(x: Form) -> list[tuple[Fraction, Form, Atom | None]]:
    """A real x as a sum of rational multiples of real forms; with each form, the atom that it is, if it is one."""
    if x.bottom != UNIT or any(base.kind in ("turn", "cis") for monomial, _ in x.top for base, _ in monomial):
        return [(_1, x, None)]
    alone = {frozenset([(base, _1)]): base for monomial, _ in x.top for base, _ in monomial}
    return [(coefficient, Form.of(1, *monomial), alone.get(monomial)) for monomial, coefficient in x.top]


def _exp(x: Form) -> Form:
    factors = (
        _root(base.of, multiple) if base and base.kind == "log" else _opaque("exp", part, multiple)
        for multiple, part, base in _summands(x)
    )
    return reduce(mul, factors, ONE)


def _cis(x: Form) -> Form:
    """exp(ix)."""
    total = ONE
    for multiple, part, base in _summands(x):
        if part == PI:
            total *= _opaque("turn", None, multiple)
        elif base and base.kind in ("asin", "acos", "atan") and multiple.denominator == 1:
            total *= _cis_of_angle(base.kind, base.of) ** int(multiple)
        else:
            total *= _opaque("cis", part, multiple)
    return total


def _cis_of_angle(kind: str, x: Form) -> Form:
    if kind == "atan":
        return (ONE + I * x) * _root(ONE + x * x, -_HALF)
    other = _root(ONE - x * x, _HALF)
    return other + I * x if kind == "asin" else x + I * other


def _wave(op: str, x: Form) -> Form:
    circular = op in ("sin", "cos", "tan")
    up = _cis(x) if circular else _exp(x)
    even, odd = (up + up**-1) / TWO, (up - up**-1) / (TWO * I if circular else TWO)
    return odd / even if op in ("tan", "tanh") else {"sin": odd, "sinh": odd, "cos": even, "cosh": even}[op]


def _angle(term: Term, x: Form) -> Form:
    """A float proposes a multiple of π. It is taken if it lies in the function's range and is proved to give x."""
    near = float(first_range(term).centre) / math.pi
    turns = Fraction(near).limit_denominator(360)
    in_range = {"asin": abs(turns) <= _HALF, "acos": 0 <= turns <= 1, "atan": abs(turns) < _HALF}[term.op]
    if abs(turns - near) < 1e-12 and in_range and is_zero(_wave(term.op[1:], Form.of(turns) * PI) - x):
        return Form.of(turns) * PI
    return _opaque(term.op, x)
