"""The value of an expression, and what a variable becomes when a part of it is assigned."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import cast

from exactbisim.model.limits import MAX_ENTRIES, quoted
from exactbisim.readers.matlab.arithmetic import indexing, operators, properties, scalars
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import COST_OF_CALL, MAX_CALLS, Unknown, current, spend
from exactbisim.readers.matlab.arithmetic.values import (
    EMPTY,
    UNSET,
    Cell,
    Closure,
    Complex,
    Held,
    Matrix,
    Struct,
    Value,
    as_matrix,
    as_text,
    filled,
    known,
    settled,
    shape_of,
)
from exactbisim.readers.matlab.functions import library, symbols
from exactbisim.readers.matlab.running.scope import Scope
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression

LocalCall = Callable[[Sequence[Held], int], list[Held]]  # from arguments and the number of outputs to the outputs

_ASK_SHAPE = ("size", "length", "numel")


class Evaluator:
    def __init__(self, scope: Scope, functions: Mapping[str, LocalCall], depth: int = 0) -> None:
        self.scope, self.functions, self.depth = scope, functions, depth
        self._ends: list[int] = []  # what `end` means in each open subscript

    def held(self, node: Expression, line: int = 0) -> Held:
        try:
            return self.value(node)
        except Unknown as why:
            return why.at(line)

    def value(self, node: Expression) -> Value:
        spend(1)
        match node:
            case nodes.Number() if node.written[-1] in "ijIJ":
                return Complex(scalars.ZERO, scalars.literal(node.written[:-1]))
            case nodes.Number():
                return scalars.literal(node.written)
            case nodes.Name() if variable := self.scope.variables.get(node.name):
                variable.is_private = False
                return known(variable.held)
            case nodes.Chain():
                return self._chain(node)
            case nodes.Name() | nodes.Index():
                return known(self.outputs(node, 1)[0])
            case nodes.Unary():
                return operators.unary(node.operator, self.value(node.operand))
            case nodes.Brackets():
                return self._brackets(node)
            case nodes.Table():
                return _table(node)
            case nodes.Stored():
                return cast(Value, node.read())
            case nodes.Text():
                return node.value
            case nodes.Field():
                return known(_field(self.value(node.base), as_text(self.value(node.name))))
            case nodes.Mark("end") if self._ends:
                return scalars.whole(self._ends[-1])
            case nodes.Lambda() | nodes.Handle():
                names = nodes.names_in(node.body) if isinstance(node, nodes.Lambda) else ()
                is_held = [name for name in names if name in self.scope.variables or self._is_unset(name)]
                return Closure(node, {name: self.held(nodes.Name(name)) for name in is_held})
        raise Unknown(node.cause if isinstance(node, nodes.Unsupported) else "has : or end outside a subscript")

    def _is_unset(self, name: str) -> bool:
        return name not in self.functions and name not in library.NAMES

    def _chain(self, node: nodes.Chain) -> Value:
        if node.operators[0] == ":":
            return operators.colon(*map(self.value, node.operands))
        if node.operators[0] in ("&&", "||"):
            truths = (operators.is_true(self.value(operand)) for operand in node.operands)
            return all(truths) if node.operators[0] == "&&" else any(truths)
        result = self.value(node.operands[0])
        for sign, operand in zip(node.operators, node.operands[1:]):
            result = operators.binary(sign, result, self.value(operand))
        return result

    def condition(self, node: Expression) -> bool:
        """In an `if` or a `while`, | and & stop at a left side that settles them, as || and && do."""
        return operators.is_true(self._short_circuited(node))

    def _short_circuited(self, node: Expression) -> Value:
        if isinstance(node, nodes.Unary) and node.operator == "(":
            return self._short_circuited(node.operand)
        if not isinstance(node, nodes.Chain) or (sign := node.operators[0]) not in ("|", "&"):
            return self.value(node)
        left, settles = self._short_circuited(node.operands[0]), sign == "|"
        for operand in node.operands[1:]:
            if not isinstance(left, Matrix) and operators.is_true(left) == settles:
                return settles
            right = self._short_circuited(operand)
            result = operators.binary(sign, left, right)
            is_open = settles and isinstance(left, Matrix) and not as_matrix(result).count
            if is_open and (operators.is_true(left) or operators.is_true(right)):
                raise Unknown("has | between a true array and an empty one in a condition", advice="write ||")
            left = result
        return left

    def _brackets(self, node: nodes.Brackets) -> Value:
        if not node.is_cell:
            return operators.join([operators.join(list(map(self.value, row)), 1) for row in node.rows], 0)
        items = {(i, j): self.held(entry) for i, row in enumerate(node.rows) for j, entry in enumerate(row)}
        if len(set(map(len, node.rows))) > 1 or any(isinstance(item, Cell) for item in items.values()):
            raise Unknown("has a cell array with ragged rows, or with cell arrays in it")
        return Cell(len(node.rows), len(items) // max(len(node.rows), 1), items)

    def outputs(self, node: Expression, count: int) -> list[Held]:
        """The first `count` values of a call. Anything else has one value."""
        base, arguments = (node.base, node.arguments) if isinstance(node, nodes.Index) else (node, None)
        if isinstance(base, nodes.Name) and base.name not in self.scope.variables:
            results = self._call(base.name, arguments, count)
        elif isinstance(node, nodes.Index):
            results = self._index(node, count)
        else:
            results = [self.value(node)]
        if len(results) < count:
            raise Unknown("asks for outputs that are not worked out")
        return results[:count]

    def _call(self, name: str, arguments: Sequence[Expression] | None, count: int) -> list[Held]:
        if name in self.functions:
            return self.functions[name](self.arguments(arguments or ()), count)
        if name in ("subs", "eval") and arguments and len(arguments) == 1:
            if isinstance(value := self.value(arguments[0]), str):
                raise library.not_worked_out(name)
            return [symbols.with_variables(value, self._variable)]
        if name in library.NAMES:
            listed = list(map(self._glance, arguments or ())) if name in _ASK_SHAPE else self.arguments(arguments or ())
            return library.call(name, listed, count)
        if name == "exist" and arguments and len(arguments) == 2 and self.value(arguments[1]) == "var":
            return [self._exists(as_text(self.value(arguments[0])))]
        if arguments is not None or name in ("rand", "randn"):
            raise library.not_worked_out(name)
        if self.scope.others:
            raise self.scope.others.at(0)
        if name in current().supplied:
            return [current().supplied[name]]
        if name in ("i", "j"):
            return [Complex(scalars.ZERO, scalars.ONE)]
        if name.lower() in ("inf", "nan"):
            raise Unknown(f"has {name}, which is not a finite number")
        advice = "write exp(1)" if name == "e" else f"set {name} before that line"
        raise Unknown(f"uses {name}, which has no value there", advice=advice)

    def arguments(self, listed: Sequence[Expression]) -> list[Held]:
        """`options{:}` stands for all of its cells."""
        found: list[Held] = []
        for node in listed:
            match node:
                case nodes.Index(base, (nodes.Mark(":"),), True) if isinstance(cell := self.held(base), Cell):
                    spend(cell.rows * cell.columns)
                    found += [cell.items.get((i, j), EMPTY) for j in range(cell.columns) for i in range(cell.rows)]
                case _:
                    found.append(self.held(node))
        return found

    def _variable(self, name: str) -> Held | None:
        if self.depth:
            raise Unknown("puts variables in for symbols inside an anonymous function")
        variable = self.scope.variables.get(name)
        return variable.held if variable else self.scope.others

    def _exists(self, name: str) -> Scalar:
        """The script is read as if it ran alone. An unknown variable may be one that was never set."""
        variable = self.scope.variables.get(name)
        if doubt := variable.held if variable else self.scope.others:
            known(doubt)
        return scalars.whole(int(variable is not None))

    def _glance(self, node: Expression) -> Held:
        """A value that will not be kept, so that a variable's matrix stays private."""
        variable = self.scope.variables.get(node.name) if isinstance(node, nodes.Name) else None
        return variable.held if variable else self.held(node)

    def _index(self, node: nodes.Index, count: int) -> list[Held]:
        base = known(self._glance(node.base))
        if isinstance(base, Closure) and not node.in_braces:
            return self._apply(base, [self.held(argument) for argument in node.arguments], count)
        if isinstance(base, Cell) and node.in_braces:
            return [indexing.read_cell(base, self._subscripts(base, node))]
        if node.in_braces:
            raise Unknown("has braces after something that is no cell array")
        return [indexing.read(as_matrix(base), self._subscripts(base, node))]

    def _apply(self, closure: Closure, arguments: list[Held], count: int) -> list[Held]:
        if self.depth >= MAX_CALLS:
            raise Unknown(f"passes the limit of {MAX_CALLS} calls within one another")
        spend(COST_OF_CALL + len(closure.captured))
        code, scope = closure.code, Scope()
        inputs = code.inputs if isinstance(code, nodes.Lambda) else tuple(map(str, range(len(arguments))))
        if len(inputs) != len(arguments) or "varargin" in inputs:
            raise Unknown("calls a function with another number of arguments than it has")
        for name, held in (*closure.captured.items(), *zip(inputs, arguments)):
            scope.set(name, held, 0)
        if isinstance(code, nodes.Handle):
            body: Expression = nodes.Index(nodes.Name(code.name), tuple(map(nodes.Name, inputs)))
        else:
            body = code.body
        return Evaluator(scope, self.functions, self.depth + 1).outputs(body, count)

    def _subscripts(self, base: Value, node: nodes.Index) -> list[indexing.Subscript]:
        rows, columns = shape_of(base)
        extents = [rows * columns] if len(node.arguments) == 1 else [rows, columns, *[1] * len(node.arguments)]
        subscripts: list[indexing.Subscript] = []
        for argument, extent in zip(node.arguments, extents):
            self._ends.append(extent)
            try:
                is_colon = isinstance(argument, nodes.Mark) and argument.sign == ":"
                subscripts.append(None if is_colon else self.value(argument))
            finally:
                self._ends.pop()
        return subscripts

    def changed(self, old: Held, path: Sequence[nodes.Index | nodes.Field], new: Held | None, in_place: bool) -> Held:
        """`old` with `new` put at `path`. None is the `[]` that deletes. An unknown spoils only its field or cell."""
        if not path:
            return EMPTY if new is None else new
        step, rest = path[0], path[1:]
        if isinstance(step, nodes.Field):
            return self._with_field(old, as_text(self.value(step.name)), rest, new)
        if isinstance(new, Unknown) and not step.in_braces:
            return new
        if step.in_braces:
            cell = Cell(0, 0, {}) if old in (EMPTY, UNSET) else known(old)
            if not isinstance(cell, Cell):
                raise Unknown("has braces after something that is no cell array")
            subscripts = self._subscripts(cell, step)
            inner = indexing.read_cell(cell, subscripts) if rest else EMPTY
            return indexing.write_cell(cell, subscripts, self.changed(inner, rest, new, False))
        if rest:
            raise Unknown("makes an array of structs")
        matrix = as_matrix(old)
        subscripts = self._subscripts(matrix, step)
        if new is None:
            return indexing.delete(matrix, subscripts)
        if old is UNSET:
            matrix = Matrix(0, 0, {}, as_matrix(new).is_logical)
        return indexing.write(matrix, subscripts, known(new), in_place)

    def _with_field(self, old: Held, name: str, rest: Sequence[nodes.Index | nodes.Field], new: Held | None) -> Held:
        if isinstance(old, Unknown) or old in (EMPTY, UNSET):
            old = Struct({}, old if isinstance(old, Unknown) else None)
        if not isinstance(old, Struct):
            raise Unknown(f"sets the field {name} of something that is no struct")
        try:
            inner = self.changed(old.fields.get(old.key(name), old.others or UNSET), rest, new, False)
        except Unknown as why:
            inner = why.at(0)
        spend(len(old.fields) // 100)
        return replace(old, fields={**old.fields, old.key(name): inner})


def _table(node: nodes.Table) -> Value:
    spend(sum(map(len, node.rows)) // 100)
    rows = [row.replace(",", " ").split() for row in node.rows]
    if len(widths := sorted(set(map(len, rows)))) > 1:
        raise Unknown(f"has ragged rows, with {widths[0]} and {widths[1]} columns", advice="correct the matrix")
    if len(rows) * widths[0] > MAX_ENTRIES:
        raise Unknown(f"lists {len(rows) * widths[0]:,} entries, but the limit is {MAX_ENTRIES:,}")
    spend(len(rows) * widths[0] // 4)
    entries = (((i, j), scalars.literal(word)) for i, row in enumerate(rows) for j, word in enumerate(row))
    return settled(filled(len(rows), widths[0], entries))


def _field(base: Value, name: str) -> Held:
    if not isinstance(base, Struct):
        raise Unknown(f"takes the field {quoted(name)} of something that is no struct")
    held = properties.field(base, name)
    return Unknown(f"takes the field {quoted(name)}, which is not set") if held is None else held
