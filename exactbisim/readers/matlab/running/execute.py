"""Go through the statements in MATLAB's order, and keep for each variable its exact value or why it is unknown.

Where the way through is not known, every statement that might be reached is skipped: what it assigns becomes unknown.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from exactbisim.readers.matlab.arithmetic import indexing, operators, scalars
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import COST_OF_CALL, MAX_CALLS, Unknown, current, spend
from exactbisim.readers.matlab.arithmetic.values import EMPTY, UNSET, Held, Matrix, Struct, Value, as_matrix
from exactbisim.readers.matlab.running.effects import Effects
from exactbisim.readers.matlab.running.evaluate import Evaluator
from exactbisim.readers.matlab.running.needs import needed
from exactbisim.readers.matlab.running.scope import Scope
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Block, Expression, Statement

Watcher = Callable[[Statement, Evaluator], None]  # sees each main statement that may be reached, once, first


class _Leave(Exception):
    """`break`, `continue` or `return`. With a `doubt`, the jump may or may not happen."""

    def __init__(self, word: str, doubt: Unknown | None = None) -> None:
        self.word, self.doubt = word, doubt


class Script:
    """What the calls in one reading share."""

    def __init__(self, program: nodes.Program, watcher: Watcher) -> None:
        self.program, self.watcher, self.effects = program, watcher, Effects(program)
        self.functions = {name: partial(self._call, function) for name, function in program.functions.items()}
        self.needed: set[Statement] = set()
        self.seen: set[Statement] = set()
        self.analysed: set[nodes.Function] = set()
        self.calls = 0  # that are open

    def run(self, results: Iterable[str]) -> Scope:
        main, scope = self.program.main, Scope()
        self.needed |= needed(main.body, results)
        for name in main.inputs:
            why = Unknown(f"takes {name} as an argument", main.line, f"set {name} in the function")
            scope.set(name, why, main.line)
        if main.inputs:  # as when it is run with none, so that `if nargin < 1` sets the defaults
            scope.set("nargin", scalars.ZERO, main.line)
        _Call(self, scope).run(main.body)
        _conform(main.declarations, main.outputs, scope)
        return scope

    def _call(self, function: nodes.Function, arguments: Sequence[Held], count: int) -> list[Held]:
        if self.calls >= MAX_CALLS:
            raise Unknown(f"passes the limit of {MAX_CALLS} calls within one another")
        if function.is_nested or len(arguments) > len(function.inputs) or "varargin" in function.inputs:
            raise Unknown("calls a function that is nested, or takes any number of arguments")
        spend(COST_OF_CALL)
        if current().is_needed and function not in self.analysed:
            self.analysed.add(function)
            self.needed |= needed(function.body, function.outputs)
        scope = Scope()
        counts = {"nargin": scalars.whole(len(arguments)), "nargout": scalars.whole(count)}
        for name, held in (*counts.items(), *zip(function.inputs, arguments)):
            scope.set(name, held, function.line)
        _conform(function.declarations, function.inputs, scope)
        self.calls += 1
        try:
            (call := _Call(self, scope)).run(function.body)
        finally:
            self.calls -= 1
        _conform(function.declarations, function.outputs, scope)
        return [call.evaluator.held(nodes.Name(name), function.line) for name in function.outputs]


class _Call:
    def __init__(self, script: Script, scope: Scope) -> None:
        self.script, self.scope = script, scope
        self.evaluator = Evaluator(scope, script.functions)
        self.is_needed = current().is_needed
        self.loops = 0

    def run(self, body: Block) -> None:
        try:
            self.block(body)
        except _Leave:
            pass
        finally:
            current().is_needed = self.is_needed
        self.scope.close()

    def block(self, body: Block) -> None:
        for statement in body:
            self.begin(statement, is_certain=True)
            match statement:
                case nodes.Assign():
                    self.assign(statement)
                case nodes.Choice():
                    self.choose(statement)
                case nodes.Loop():
                    self.loop(statement)
                case nodes.Try():
                    self.attempt(statement)
                case nodes.Included():
                    self.include(statement)
                case nodes.Jump():
                    raise _Leave(statement.word)

    def include(self, statement: nodes.Included) -> None:
        try:
            self.block(statement.body)
        except _Leave as leave:
            if leave.word != "return":
                raise

    def begin(self, statement: Statement, is_certain: bool) -> None:
        script, ledger = self.script, current()
        ledger.line, is_new = statement.line, statement not in script.seen
        if is_new:
            script.seen.add(statement)
            ledger.is_needed = False
            ledger.allow(statement.size)
        if is_new and not script.calls:
            script.watcher(statement, self.evaluator)
        ledger.is_needed = self.is_needed and statement in script.needed
        if is_new:
            ledger.allow(statement.size)
        else:
            ledger.owe(6 if isinstance(statement, nodes.Assign) else 1)
        script.effects.apply(statement, self.scope, is_certain)

    def assign(self, statement: nodes.Assign) -> None:
        targets, value = statement.targets, statement.value
        try:
            results = self.evaluator.outputs(value, len(targets))
        except Unknown as why:
            results = [why] * len(targets)
        deletes = isinstance(value, nodes.Brackets) and not value.rows and not value.is_cell
        for target, held in zip(targets, results):
            self.store(target, None if deletes else held, statement.line)

    def store(self, target: Expression, held: Held | None, line: int) -> None:
        if (name := nodes.root(target)) is None:
            return
        path: list[nodes.Index | nodes.Field] = []
        while isinstance(step := path[0].base if path else target, nodes.Index | nodes.Field):
            path.insert(0, step)
        variable = self.scope.variables.get(name)
        old = variable.held if variable else self.scope.others or UNSET
        held = None if held is None else self.labelled(held, nodes.dotted(target), line)
        is_private = bool(variable and variable.is_private)
        try:
            new = self.evaluator.changed(old, path, held, is_private)
        except Unknown as why:
            new = why.at(line)
        is_fresh = len(path) == 1 and isinstance(new, Matrix) and new is not EMPTY
        self.scope.set(name, new, line, in_part=bool(path)).is_private = is_fresh

    def labelled(self, held: Held, name: str | None, line: int) -> Held:
        """A scalar that is given a name becomes a parameter, except in a loop, where one name has many values."""
        if isinstance(held, Unknown):
            return held.at(line)
        if isinstance(held, Scalar):
            is_named = name is not None and not current().loops
            return scalars.named(held, name, line) if is_named else scalars.shortened(held)
        if isinstance(held, Struct) and not held.is_model and name and len(held.fields) < 100:
            is_new = {key for key, x in held.fields.items() if isinstance(x, Scalar) and x.is_plain}
            fields = {key: self.labelled(held.fields[key], f"{name}.{key}", line) for key in sorted(is_new)}
            return replace(held, fields={**held.fields, **fields})
        return held

    def choose(self, choice: nodes.Choice) -> None:
        for k, condition in enumerate(choice.conditions):
            try:
                is_taken = self.evaluator.condition(condition)
            except Unknown as why:
                return self.skip(choice.bodies[k:], _through(why.at(choice.line), choice.line, "a condition"))
            if is_taken:
                return self.block(choice.bodies[k])
        self.block(choice.bodies[-1])

    def attempt(self, statement: nodes.Try) -> None:
        """Nothing says whether a statement that is not run would fail."""
        why = Unknown("begins a try block, where it is not known what fails", statement.line, "set it outside try")
        self.skip(statement.blocks, why)

    def loop(self, loop: nodes.Loop) -> None:
        why: Unknown | None = Unknown("begins a loop that was not run", loop.line)
        self.loops += 1
        current().loops += 1
        try:
            why = self.repeat(loop) if current().is_needed else why
        except Unknown as cause:
            why = _through(cause.at(loop.line), loop.line, "a loop")
        finally:
            self.loops -= 1
            current().loops -= 1
        if why:
            self.skip([(loop,)], why)

    def repeat(self, loop: nodes.Loop) -> Unknown | None:
        """Run the loop. If it is not known where it ends, say why."""
        for _ in self.steps(loop):
            try:
                self.block(loop.body)
            except _Leave as leave:
                if leave.doubt or leave.word == "break":
                    return leave.doubt
                if leave.word == "return":
                    raise
            current().is_needed = True
        return None

    def steps(self, loop: nodes.Loop) -> Iterator[None]:
        if loop.variable is None:
            if loop.tests_last:
                yield
            while self.evaluator.condition(loop.head) != loop.tests_last:
                current().step()
                yield
            return
        count, element = self.elements(loop.head)
        if not count:
            self.scope.forget(loop.variable, Unknown("begins a loop with no steps", loop.line))
        for k in range(count):
            current().step(ahead=count - k - 1)
            self.scope.set(loop.variable, element(k), loop.line)
            yield

    def elements(self, head: Expression) -> tuple[int, Callable[[int], Value]]:
        if isinstance(head, nodes.Chain) and head.operators[0] == ":":
            return operators.steps(*map(self.evaluator.value, head.operands))
        matrix = as_matrix(self.evaluator.value(head))
        if not matrix.rows and matrix.columns:
            raise Unknown("loops over a matrix with no rows")
        return matrix.columns, lambda k: indexing.read(matrix, [None, scalars.whole(k + 1)])

    def skip(self, blocks: Sequence[Block], why: Unknown) -> None:
        words = set(self.forget(blocks, why))
        if "return" in words or (words and not self.loops):
            self.scope.stops.append(Unknown(f"{why.cause}, and the script may end there", why.line, why.advice))
        if words - {"return"} and self.loops:
            raise _Leave("break", why)

    def forget(self, blocks: Sequence[Block], why: Unknown) -> Iterator[str]:
        """Make all that the blocks assign unknown. Gives the jumps that lead out of them."""
        for statement in (statement for block in blocks for statement in block):
            self.begin(statement, is_certain=False)
            if isinstance(statement, nodes.Assign):
                for target in statement.targets:
                    self.store(_widest(target), why, statement.line)
            elif isinstance(statement, nodes.Jump):
                yield statement.word
            elif isinstance(statement, nodes.Loop):
                if statement.variable:
                    self.scope.forget(statement.variable, why)
                yield from (word for word in self.forget(statement.blocks, why) if word == "return")
            else:
                yield from self.forget(statement.blocks, why)


def _conform(declarations: Sequence[nodes.Declaration], names: Sequence[str], scope: Scope) -> None:
    """An `arguments` block reshapes and converts. What it would change becomes unknown."""
    for declared in declarations:
        held = scope.variables[declared.name].held if declared.name in scope.variables else None
        if declared.name in names and isinstance(held, Matrix | Scalar | bool):
            matrix = as_matrix(held)
            fits = len(declared.sides) in (0, 2) and declared.kind in ("", "logical" if matrix.is_logical else "double")
            if not fits or any(side not in (":", str(own)) for side, own in zip(declared.sides, matrix.shape)):
                cause = f"gives {declared.name} another size or class in an arguments block"
                scope.forget(declared.name, Unknown(cause, declared.line, "pass it with that size and class"))


def _widest(target: Expression) -> Expression:
    """`p.x` for `p.x(k).y`: in a statement that is skipped, the subscript could be anything."""
    while isinstance(target, nodes.Index | nodes.Field) and not nodes.dotted(target):
        target = target.base
    return target


def _through(why: Unknown, line: int, what: str) -> Unknown:
    if why.line == line:
        return why
    return Unknown(f"has {what} that is not known, as line {why.line} {why.cause}"[:300], line, why.advice)
