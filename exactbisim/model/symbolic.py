"""To and from SymPy. Expressions are built node by node: `sympify` would run a user's text as code."""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any

import sympy

from exactbisim.model.expressions.parser import FUNCTIONS, NAME, Node, Tree, decimal, from_decimal, parse
from exactbisim.model.limits import MAX_BITS, MAX_EXPRESSION, MAX_NESTING, Refusal, bounded, quoted, too_long
from exactbisim.model.numbers import text

_CONSTANTS = {sympy.pi: "π", sympy.E: "exp(1)", sympy.GoldenRatio: "((1 + sqrt(5))/2)"}  # `pi` may be a parameter


class PlusMinus(sympy.Function):  # type: ignore[misc]
    """A value with a tolerance."""

    nargs = 2

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        centre, radius = (printer._print(arg) for arg in self.args)
        radius = rf"\left({radius}\right)" if self.args[1].is_Add else radius
        return rf"\left({centre} \pm {radius}\right)" + (f"^{{{exp}}}" if exp else "")


def to_sympy(entry: Fraction | str, parameters: Collection[str] = ()) -> Any:
    """An entry, a parameter's value or dt of a `System`, with a symbol for each name."""
    return _from_tree(parse(entry).tree if isinstance(entry, str) else entry, parameters)


def _from_tree(tree: Tree, parameters: Collection[str]) -> Any:
    if isinstance(tree, str):
        return sympy.pi if tree in ("pi", "π") and tree not in parameters else sympy.Symbol(tree)
    if not isinstance(tree, Node):
        return sympy.Rational(tree.numerator, tree.denominator)
    if tree.op == "sum":
        total = sympy.Integer(0)
        for arg in tree.args:
            if isinstance(arg, Node) and arg.op in ("tolerance", "percent"):
                radius = _from_tree(arg.args[0], parameters)
                total = PlusMinus(total, radius) if arg.op == "tolerance" else total * PlusMinus(1, radius / 100)
            else:
                total += _from_tree(arg, parameters)
        return total
    args = [_from_tree(arg, parameters) for arg in tree.args]
    if tree.op in ("power", "exp") and any(abs(x) > 1000 or x.q > 10**6 for x in args[-1].atoms(sympy.Rational)):
        args[-1] = sympy.UnevaluatedExpr(args[-1])  # or SymPy multiplies the power out
    return _applied(tree.op, args)


def _applied(op: str, args: list[Any]) -> Any:
    if op in ("sind", "cosd", "tand"):
        return _applied(op[:3], [args[0] * sympy.pi / 180])
    special: dict[str, Callable[..., Any]] = {
        "product": sympy.Mul,
        "power": sympy.Pow,
        "abs": sympy.Abs,
        "negative": lambda x: -x,
        "inverse": lambda x: 1 / x,
        "log10": lambda x: sympy.log(x, 10),
        "log2": lambda x: sympy.log(x, 2),
    }
    return (special.get(op) or getattr(sympy, op))(*args)


def text_from_sympy(expression: Any, read_float: Callable[[float], Fraction], binary: bool) -> str:
    """A user's SymPy expression as the text of an entry."""

    def number(value: Any) -> Fraction:
        if value.is_Rational:
            return bounded(Fraction(int(value.p), int(value.q)))
        if abs(value._mpf_[2]) > 2 * MAX_BITS:
            raise too_long()
        if value._prec == 53 and math.isfinite(value) and sympy.Float(float(value)) == value:
            return read_float(float(value))
        return number(sympy.Rational(value)) if binary else from_decimal(decimal(str(value)))

    def words(node: Any, depth: int) -> str:
        if depth > MAX_NESTING:
            raise Refusal(f"an expression is nested too deeply: the limit is {MAX_NESTING} levels")
        if not isinstance(node, sympy.Expr) or node.is_Matrix:
            raise Refusal(f"expected a number or an expression, but found a {type(node).__name__}")
        if node.is_Rational or node.is_Float:
            written = text(number(node))
            return written if written.isdigit() else f"({written})"
        if node.is_Symbol and NAME.fullmatch(node.name) and not node.is_Dummy:
            return str(node.name)
        if node.is_Atom:
            return _constant(node)
        name, args = type(node).__name__.lower(), []
        for arg in node.args:
            args.append(words(arg, depth + 1))
            if sum(map(len, args)) > MAX_EXPRESSION:
                raise Refusal(f"an expression is too long: the limit is {MAX_EXPRESSION:,} characters")
        if node.is_Pow and node.exp == sympy.S.Half:
            return f"sqrt({args[0]})"
        if sign := {"add": " + ", "mul": "*", "pow": "^", "plusminus": " +/- "}.get(name):
            return f"({sign.join(args)})"
        if name not in FUNCTIONS or len(args) != 1 or isinstance(node, sympy.core.function.AppliedUndef):
            raise Refusal(f"SymPy's {type(node).__name__} is not supported; the functions are {', '.join(FUNCTIONS)}")
        return f"{name}({args[0]})"

    return words(expression, 0)


def _constant(node: Any) -> str:
    if node in _CONSTANTS:
        return _CONSTANTS[node]
    if node is sympy.I:
        raise Refusal("it is complex, but entries must be real")
    if node in (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise Refusal(f"{'NaN' if node is sympy.nan else 'infinity'} is not a finite number")
    raise Refusal(f"{quoted(node)} cannot serve as a name: use letters, digits and _")
