"""A tree and its parameters into a value: a `Fraction` if it is rational, else a term that Arb can enclose."""

import difflib
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from flint import fmpz

from exactbisim.model.expressions.identities import is_equal
from exactbisim.model.expressions.intervals import length
from exactbisim.model.expressions.parser import FUNCTIONS, Node, Tree
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.values import Term, Value
from exactbisim.model.limits import MAX_BITS, MAX_DEPTH, Refusal, bounded, quoted, too_long
from exactbisim.model.numbers import simplest_between

Gaussian: TypeAlias = tuple[Fraction, Fraction]
ONE = Fraction(1)


def fold(tree: Tree, known: Mapping[str, Value]) -> Value:
    """The value of a tree, in which the names have the `known` values."""
    if isinstance(tree, str):
        return known[tree] if tree in known else _constant(tree, known)
    if not isinstance(tree, Node):
        return tree
    if tree.op == "sum":
        return _sum(tree, known)
    return apply(tree.op, [fold(arg, known) for arg in tree.args])


def toleranced(centre: Fraction, radius: Fraction, is_percent: bool) -> Term:
    """A short number ± another, neither of them 0, without the work of `fold`. A dense matrix has many."""
    radius = centre * radius / 100 if is_percent else radius
    error = Term("product", (radius, Term("noise", (), True, 1, 1, 0)), True, 2, 3, length(radius))
    return Term("sum", (centre, error), True, 3, 5, error.bits + length(centre))


def _constant(name: str, known: Mapping[str, Value]) -> Value:
    if name in ("pi", "π"):
        return _term("pi", ())
    if name.lower() in ("nan", "inf", "infinity"):
        raise Refusal(f"{'NaN' if name.lower() == 'nan' else 'infinity'} is not a finite number")
    close = [other for other in known if other.lower() == name.lower()] or difflib.get_close_matches(name, known, 1)
    if close:
        hint = f"did you mean {quoted(close[0])}?"
    elif name in ("i", "j", "I", "J"):
        hint = "if it is the imaginary unit, the entry is complex, but entries must be real"
    elif name in ("e", "E"):
        hint = "write exp(1) for Euler's number"
    elif name in FUNCTIONS:
        hint = f"write {name}(x), with no space, for the function"
    else:
        hint = "give it a value under parameters"
    raise Refusal(f"the name {quoted(name)} is not defined: {hint}")


def _sum(tree: Node, known: Mapping[str, Value]) -> Value:
    terms: list[Value] = []
    for arg in tree.args:
        if not isinstance(arg, Node) or arg.op not in ("tolerance", "percent"):
            terms.append(fold(arg, known))
            continue
        radius = fold(arg.args[0], known)
        if (radius if isinstance(radius, Fraction) else first_range(radius).low) < 0:
            raise Refusal("a tolerance is negative")
        error = apply("product", [radius, _term("noise", ())])
        if arg.op == "tolerance":
            terms.append(error)
        else:
            factor = apply("sum", [ONE, apply("product", [Fraction(1, 100), error])])
            terms = [apply("product", [apply("sum", terms), factor])]
    return apply("sum", terms)


def apply(op: str, args: Sequence[Value]) -> Value:
    """One operation of a `Node`. Rationals are computed with, and the rarer functions are written in the others."""
    first = args[0]
    if op in ("sum", "product"):
        return _gather(op, args)
    if op == "negative":
        return -first if isinstance(first, Fraction) else _gather("product", [-ONE, first])
    if op == "inverse" and isinstance(first, Fraction):
        if not first:
            raise Refusal("division by zero")
        return 1 / first
    if op == "power":
        return _power(first, args[1])
    if op == "abs" and isinstance(first, Fraction):
        return abs(first)
    if op == "sqrt":
        return _power(first, Fraction(1, 2))
    if op in ("sind", "cosd", "tand"):
        return apply(op[:3], [_gather("product", [first, _term("pi", ()), Fraction(1, 180)])])
    if op in ("log10", "log2"):
        return _gather("product", [apply("log", args), apply("inverse", [apply("log", [Fraction(op[3:])])])])
    if op in ("sec", "csc"):
        return apply("inverse", [apply("cos" if op == "sec" else "sin", args)])
    if op == "cot":
        return _gather("product", [apply("cos", args), apply("csc", args)])
    return _term(op, tuple(args))


def _gather(op: str, args: Sequence[Value]) -> Value:
    neutral = 0 if op == "sum" else 1
    number: Fraction | None = None
    rest: list[Value] = []
    for arg in args:
        if isinstance(arg, Term):
            rest.append(arg)
        else:
            number = arg if number is None else bounded(number + arg if op == "sum" else number * arg)
    if number is not None and (not rest or (op == "product" and not number)):
        return number
    if number is not None and number != neutral:
        rest.insert(0, number)
    return rest[0] if len(rest) == 1 else _term(op, tuple(rest))


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        if exponent < 0:
            return _power(apply("inverse", [base]), -exponent)
        if not exponent:
            return ONE
        if isinstance(base, Term):
            return _term("power", (base, exponent))
        if (max(base.numerator.bit_length(), base.denominator.bit_length()) - 1) * exponent > MAX_BITS:
            raise too_long()
        return bounded(base**exponent.numerator)
    if isinstance(base, Fraction) and isinstance(exponent, Fraction) and base >= 0:
        degree = min(exponent.denominator, 2 * MAX_BITS)  # past this only 0 and 1 have rational roots
        top, bottom = (int(fmpz(part).root(degree)) for part in (base.numerator, base.denominator))
        if (top**degree, bottom**degree) == (base.numerator, base.denominator):
            return _power(Fraction(top, bottom), Fraction(exponent.numerator))
    return _term("root", (base, exponent))


def _term(op: str, args: tuple[Value, ...]) -> Value:
    """Apply `op`: refuse it unless it is defined and within the limits, and return a `Fraction` if it is rational."""
    terms = [arg for arg in args if isinstance(arg, Term)]
    term = Term(
        op,
        args,
        uncertain=op == "noise" or any(arg.uncertain for arg in terms),
        depth=1 + max((arg.depth for arg in terms), default=0),
        size=1 + len(args) - len(terms) + sum(arg.size for arg in terms),
        bits=sum(arg.bits if isinstance(arg, Term) else length(arg) for arg in args),
    )
    if term.depth > MAX_DEPTH:
        raise Refusal(f"with its parameters written out, it is nested too deeply: the limit is {MAX_DEPTH} operations")
    if _is_surely_defined(term):
        return term  # its range is left to whoever needs it, and pays for it
    if term.uncertain or not _may_be_rational(term):
        first_range(term)
        return term
    # A rational value has about as many digits as went into it, and shows as one far simpler than its neighbours.
    growth = abs(args[1].numerator) if op == "power" and isinstance(args[1], Fraction) else 1
    growth = 16 if op == "exp" else growth  # exp(c·log x) is a power too
    found = first_range(term, min(64 + 3 * term.bits * growth, 4096))
    guess = simplest_between(found.low, found.high)
    if not found.radius:
        return bounded(guess)
    is_plausible = not guess or found.radius * guess.denominator**2 < Fraction(1, 2**32)
    return bounded(guess) if is_plausible and is_equal(term, guess) else term


def _is_surely_defined(term: Term) -> bool:
    """Sums and products of tolerances and short rationals cannot fail. Only such a term has no range yet."""
    if not term.uncertain or term.op not in ("noise", "sum", "product") or term.bits + term.size > MAX_BITS // 2:
        return False
    return not any(isinstance(arg, Term) and arg.ranges for arg in term.args)


def _may_be_rational(term: Term) -> bool:
    """False where it takes a rational argument to give a rational, or where that has been tried already."""
    count = sum(isinstance(arg, Term) for arg in term.args)
    if term.op in ("sum", "product"):
        return count > 1
    return term.op not in ("pi", "inverse", "abs") and (term.op != "root" or count > 0)


def fold_complex(tree: Tree) -> Gaussian:
    """The real and imaginary parts of a Gaussian rational, in which i and j are the imaginary unit."""
    zero = Fraction(0)
    if tree in ("i", "j", "I", "J"):
        return zero, ONE
    if not isinstance(tree, Node) or tree.op not in ("sum", "product", "negative", "inverse"):
        tolerance = isinstance(tree, Node) and tree.op in ("tolerance", "percent")
        if tolerance or not isinstance(value := fold(tree, {}), Fraction):
            raise Refusal("the real and imaginary parts must be exact rationals; write decimals or fractions")
        return value, zero
    (a, b), *rest = map(fold_complex, tree.args)
    if tree.op == "negative":
        return -a, -b
    if tree.op == "inverse":
        if not (norm := a * a + b * b):
            raise Refusal("division by zero")
        return a / norm, -b / norm
    for c, d in rest:
        a, b = map(bounded, (a + c, b + d) if tree.op == "sum" else (a * c - b * d, a * d + b * c))
    return a, b
