"""Symbols from `syms`, as far as a linearisation needs them: `jacobian`, `diff`, `solve`, and then `subs` or `eval`.

A symbol is a parameter with no value. Matrix arithmetic carries it along in the text of each `Scalar`, as it does any
parameter. To differentiate or to substitute, that text is parsed and built again.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import accumulate

from exactbisim.model.expressions.parser import Node, Tree, parse
from exactbisim.model.limits import Refusal
from exactbisim.readers.matlab.arithmetic import algebra, scalars
from exactbisim.readers.matlab.arithmetic.formula import ATOM, REFERENCE, SYMBOLIC, Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, current, spend
from exactbisim.readers.matlab.arithmetic.naming import lone_reference, reached, references
from exactbisim.readers.matlab.arithmetic.operators import entrywise
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, derive, is_zero, negated
from exactbisim.readers.matlab.arithmetic.values import (
    Cell,
    Equations,
    Held,
    Matrix,
    NotDouble,
    Struct,
    Value,
    as_double,
    as_matrix,
    as_scalar,
    from_list,
    known,
    shape_of,
)

Lookup = Callable[[str], Scalar]
Walk = Callable[[Tree, Lookup], Scalar]

ASSUMPTIONS = ("real", "positive", "integer", "rational", "clear")
_SLOPES = {
    **{"sin": "cos(a)", "cos": "-sin(a)", "tan": "1/cos(a)^2", "cot": "-1/sin(a)^2"},
    **{"sec": "sin(a)/cos(a)^2", "csc": "-cos(a)/sin(a)^2", "sind": "cosd(a)*pi/180", "cosd": "-sind(a)*pi/180"},
    **{"asin": "1/sqrt(1 - a^2)", "acos": "-1/sqrt(1 - a^2)", "atan": "1/(1 + a^2)"},
    **{"sinh": "cosh(a)", "cosh": "sinh(a)", "tanh": "1/cosh(a)^2", "exp": "exp(a)", "log": "1/a"},
    **{"sqrt": "1/(2*sqrt(a))", "abs": "a/abs(a)", "inverse": "-1/a^2", "negative": "-1"},
}


def symbol(name: str) -> Scalar:
    """As in MATLAB, two symbols with one name are the same."""
    declared = current().symbols
    if name not in declared:
        declared[name] = scalars.named(Scalar(SYMBOLIC, name, ATOM, 0.0), name, current().line)
    return declared[name]


def _within(numbers: Sequence[Scalar]) -> list[str]:
    """The names of the symbols that the numbers hold."""
    inside = reached(k for number in numbers if number.is_symbolic for k in references(number))
    return [name for name, each in current().symbols.items() if lone_reference(each) in inside]


def numeric(held: Held) -> Held:
    """What a variable holds, or an `Unknown` if a symbol is left in it."""
    if isinstance(held, NotDouble):
        return as_double(held)
    if isinstance(held, Cell):
        return Cell(held.rows, held.columns, {place: numeric(item) for place, item in held.items.items()})
    entries = held.entries.values() if isinstance(held, Matrix) else [held] if isinstance(held, Scalar) else []
    if not (names := _within([entry for entry in entries if entry.is_symbolic][:1])):
        return held
    line = current().parameters[references(symbol(names[0]))[0]].line
    return Unknown(f"makes {names[0]} a symbol", line, f"give {names[0]} a value with subs")


def _tree(number: Scalar) -> Tree:
    spend(len(number.text))
    try:
        return parse(REFERENCE.sub(r"p\1", number.text)).tree
    except Refusal as refusal:
        raise Unknown(f"fails: {refusal}") from None


def _built(tree: Tree, lookup: Lookup) -> Scalar:
    if isinstance(tree, Fraction):
        return scalars.rational(tree)
    if isinstance(tree, str):
        return scalars.pi() if tree == "pi" else lookup(tree)
    if tree.op in ("tolerance", "percent"):
        raise Unknown("has a tolerance beside a symbol", advice="give the uncertain number a name of its own")
    if tree.op in ("sum", "product"):
        return reduce(partial(_joined, tree.op, lookup), tree.args, ZERO if tree.op == "sum" else ONE)
    first, *rest = (_built(part, lookup) for part in tree.args)
    if tree.op == "power":
        return derive("^", first, rest[0])
    return negated(first) if tree.op == "negative" else scalars.shortened(scalars.function(tree.op, first))


def _joined(op: str, lookup: Lookup, left: Scalar, right: Tree) -> Scalar:
    """One step of a sum or a product, where the tree has a - b as a + (-b), and a/b as a*(1/b)."""
    if isinstance(right, Node) and (op, right.op) in (("sum", "negative"), ("product", "inverse")):
        return derive("-" if op == "sum" else "/", left, _built(right.args[0], lookup))
    return derive("+" if op == "sum" else "*", left, _built(right, lookup))


def _parameter(name: str) -> Scalar:
    """The parameter that `_tree` calls p7."""
    definition = current().parameters[int(name[1:])].definition
    return Scalar(definition.value, f"{{{name[1:]}}}", ATOM, definition.double)


def _slope(tree: Tree, slope_of: Lookup) -> Scalar:
    if isinstance(tree, Fraction | str):
        return ZERO if isinstance(tree, Fraction) or tree == "pi" else slope_of(tree)
    slopes = [_slope(part, slope_of) for part in tree.args]
    if tree.op == "sum" or all(map(is_zero, slopes)):
        return reduce(partial(derive, "+"), slopes)
    outer = (
        derive("*", _partial(tree.op, tree.args, k), slope) for k, slope in enumerate(slopes) if not is_zero(slope)
    )
    return reduce(partial(derive, "+"), outer)


def _partial(op: str, parts: Sequence[Tree], k: int) -> Scalar:
    """The derivative of an operation by its k-th operand."""
    if op == "product":
        return _built(Node(op, (*parts[:k], *parts[k + 1 :])), _parameter)
    if not (formula := ("b*a^(b - 1)", "log(a)*a^b")[k] if op == "power" else _SLOPES.get(op)):
        raise Unknown(f"takes the derivative of {op}")
    operands = {letter: _built(part, _parameter) for letter, part in zip("ab", parts)}
    return _built(parse(formula).tree, operands.__getitem__)


def _rewritten(value: Value, walk: Walk, ends: Mapping[str, Scalar], other: Lookup) -> Value:
    """Walk through the entries, and once through each parameter that holds a symbol.

    `ends` has the results for some of the symbols, and `other` gives those for all other parameters.
    """
    results = {f"p{lone_reference(symbol(name))}": result for name, result in ends.items()}
    spend(len(current().symbols))
    leaves = {f"p{lone_reference(each)}" for each in current().symbols.values()}

    @cache
    def lookup(name: str) -> Scalar:
        definition = current().parameters[int(name[1:])].definition
        if name in leaves or not definition.is_symbolic:
            return results.get(name) or other(name)
        return walk(_tree(definition), lookup)

    def rewritten(entry: Scalar) -> Scalar:
        return walk(_tree(entry), lookup) if entry.is_symbolic or walk is _slope else entry

    try:
        return entrywise(rewritten, value)
    except RecursionError:
        raise Unknown("has a formula with symbols that is nested too deeply") from None


def _substituted(value: Value, numbers: Mapping[str, Scalar]) -> Value:
    if isinstance(value, Equations):
        return Equations(as_matrix(_substituted(value.residuals, numbers)))
    return _rewritten(value, _built, numbers, _parameter)


def _differentiated(value: Value, name: str) -> Value:
    return _rewritten(value, _slope, {name: ONE}, lambda _: ZERO)


def _listed(value: Value) -> list[Scalar]:
    if isinstance(value, Cell) and len(value.items) == value.rows * value.columns and 1 in shape_of(value):
        return [entry for place in sorted(value.items) for entry in as_matrix(value.items[place]).listed()]
    return as_matrix(value).listed()


def _name(number: Scalar) -> str:
    """The symbol that a number is, under whatever names it went by."""
    while (k := lone_reference(number)) is not None:
        number = current().parameters[k].definition
    if not number.is_symbolic or number.text not in current().symbols:
        raise Unknown("has something else where a symbol belongs")
    return number.text


def subs(value: Value, old: Value, new: Value) -> Value:
    names, numbers = list(map(_name, _listed(old))), _listed(new)
    if not len(set(names)) == len(names) == len(numbers):
        raise Unknown("calls subs otherwise than with one number for each symbol")
    return _substituted(value, dict(zip(names, numbers)))


def with_variables(value: Value, variable: Callable[[str], Held | None]) -> Value:
    """`subs(value)` and `eval(value)` put in the variables that have the names of the symbols."""
    spend(len(current().parameters) // 10)
    found = {name: variable(name) for name in _within(list(as_matrix(value).entries.values()))}
    return _substituted(value, {name: as_scalar(held) for name, held in found.items() if held is not None})


def diff(value: Value, by: Value) -> Value:
    return _differentiated(value, _name(as_scalar(by)))


def jacobian(functions: Value, by: Value) -> Value:
    if 1 not in shape_of(functions) or 1 not in shape_of(by):
        raise Unknown("calls jacobian with something other than two vectors")
    columns = [_listed(_differentiated(functions, _name(each))) for each in _listed(by)]
    return from_list(as_matrix(functions).count, len(columns), (entry for column in columns for entry in column))


def solve(arguments: Sequence[Held], outputs: int) -> list[Held]:
    """`solve(equations, symbols)`, or with one argument for each, if the equations are linear in the symbols."""
    parts = [_listed(x.residuals if isinstance(x, Equations) else known(x)) for x in arguments]
    listed = [entry for part in parts for entry in part]
    count = len(listed) // 2
    if not count or len(listed) % 2 or count not in accumulate(map(len, parts)):
        raise Unknown("calls solve otherwise than with as many symbols as equations")
    residuals, names = from_list(count, 1, listed[:count]), list(map(_name, listed[count:]))
    slopes = as_matrix(jacobian(residuals, from_list(count, 1, listed[count:])))
    if {*names} & {*_within(list(slopes.entries.values()))}:
        raise Unknown("calls solve on equations that are not linear", advice="write the solution out")
    offsets = as_matrix(_substituted(residuals, dict.fromkeys(names, ZERO)))
    solution: list[Held] = [negated(entry) for entry in algebra.solve(slopes, offsets).listed()]
    if outputs not in (1, count):
        raise Unknown("asks for outputs that are not worked out")
    return solution if outputs == count else [Struct(dict(zip(names, solution)))]


def sym(first: Value, *rest: Value) -> Value:
    """`sym(number)`, `sym('x')`, or `sym('x', [3 1])` for the vector of x1, x2 and x3."""
    sizes = [each for each in rest if not isinstance(each, str) or each not in ASSUMPTIONS]
    if not isinstance(first, str) and not rest:
        return as_matrix(first)
    if isinstance(first, str) and re.fullmatch(r"[A-Za-z]\w*", first) and first != "pi":
        shape = [scalars.integer(side) for size in sizes for side in as_matrix(size).listed()]
        if not sizes:
            return symbol(first)
        if len(shape) == 2 and min(shape) == 1 < max(shape):
            spend(10 * max(shape))
            return from_list(shape[0], shape[1], (symbol(f"{first}{k + 1}") for k in range(max(shape))))
    raise Unknown("calls sym with arguments that are not read")
