"""What a statement can do to variables without assigning them: `clear`, `load`, `eval`, another script, `global`."""

import re
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase

from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.values import Closure, Struct
from exactbisim.readers.matlab.functions import library, models, symbols
from exactbisim.readers.matlab.functions.vocabulary import BUILT_IN, SOLVERS
from exactbisim.readers.matlab.running.scope import Scope
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression, Statement

_SET_ANYTHING = frozenset({"evalc", "assignin"})  # wherever they stand
_AS_COMMANDS = frozenset({"eval", "evalin", "run", "source", "uiopen", "uiload", "uiimport", "keyboard", "v2struct"})
_SYMBOLIC = "makes {} a symbol"
_DECLARATIONS = {
    **dict.fromkeys(("syms", "toms", "sdpvar", "binvar", "intvar", "mpol", "pvar"), _SYMBOLIC),
    **dict.fromkeys(("variable", "variables", "expression", "expressions"), _SYMBOLIC),
    "global_": "declares {} global, so that its value comes from elsewhere",
}
_CLEAR_NO_VARIABLE = ("functions", "mex", "java", "import", "-f", "-functions")
_CLEAR_ALL = ("all", "-all", "-a", "variables", "-variables", "-v", "classes")
_IDENTIFIER = re.compile(r"[A-Za-z]\w*")


def _call(statement: Statement) -> tuple[str | None, Sequence[Expression]]:
    if not isinstance(statement, nodes.Command):
        return None, ()
    node = statement.value
    return (nodes.dotted(node.base), node.arguments) if isinstance(node, nodes.Index) else (nodes.dotted(node), ())


def _words(arguments: Sequence[Expression]) -> list[str] | None:
    """The arguments, if all of them are written as text."""
    words = [argument.value for argument in arguments if isinstance(argument, nodes.Text)]
    return words if len(words) == len(arguments) else None


def declared(statement: Statement) -> list[str]:
    """The names in `syms x y(t)`, `global g` and their like."""
    name, arguments = _call(statement)
    words = (_words(arguments) or ()) if name in _DECLARATIONS else ()
    if name == "syms":
        return [each for word in words if word not in symbols.ASSUMPTIONS for each in _IDENTIFIER.findall(word)]
    return [found[0] for word in words if (found := _IDENTIFIER.match(word))]


def assigned(statement: Statement) -> list[str]:
    if isinstance(statement, nodes.Assign):
        return [name for target in statement.targets if (name := nodes.root(target))]
    return [statement.variable] if isinstance(statement, nodes.Loop) and statement.variable else []


class Effects:
    def __init__(self, program: nodes.Program) -> None:
        self.functions = {name for name, function in program.functions.items() if function is not program.main}
        self.shared: set[str] = set()  # what nested functions assign
        self.shared_if_global: set[str] = set()
        self.functions_set_anything = False
        for function in map(program.functions.__getitem__, self.functions):
            body = list(nodes.statements(function.body))
            names = {name for statement in body for name in assigned(statement)}
            self.shared |= names - {*function.inputs, *function.outputs} if function.is_nested else set()
            self.shared_if_global |= names & {name for statement in body for name in declared(statement)}
            self.functions_set_anything |= any(
                statement.names & {"assignin", "evalin"} or (function.is_nested and self._runs_code(statement))
                for statement in body
            )

    def _runs_code(self, statement: Statement) -> bool:
        return _call(statement)[0] in (*_AS_COMMANDS, "load", "clear", "clearvars")

    def apply(self, statement: Statement, scope: Scope, is_certain: bool) -> None:
        """`is_certain` is false for a statement that may or may not be reached."""
        line = statement.line
        if culprits := sorted(name for name in statement.names & _SET_ANYTHING if name not in scope.variables):
            scope.forget_all(Unknown(f"calls {culprits[0]}, which is not run and could set any variable", line))
        if self.functions or scope.globals:
            self._through_functions(statement, scope)
        if isinstance(statement, nodes.Command) and "ans" in scope.variables:
            scope.forget("ans", Unknown("may set ans", line))
        name, arguments = _call(statement)
        if name is None or name in self.functions or name.partition(".")[0] in scope.variables:
            return
        if name in ("clear", "clearvars"):
            _clear(_words(arguments), scope, line, is_certain)
        elif name == "load":
            _load(_words(arguments[1:]), scope, line)
        elif name in _DECLARATIONS:
            _declare(statement, scope, is_certain)
        elif name == "set" and arguments:
            _set_property(arguments, scope, line)
        elif name == "error" and is_certain:
            scope.stops.append(Unknown("stops the script with an error", line))
        elif name in _AS_COMMANDS or (name == "feval" and len(arguments) == 1):
            scope.forget_all(Unknown(f"calls {name}, which is not run and could set any variable", line))
        elif not arguments and name not in BUILT_IN and name not in library.NAMES:
            cause = f"calls {name}, which may be a script that sets any variable, and nothing is run"
            scope.forget_all(Unknown(cause, line, "put that script's text in place of the call"))

    def _through_functions(self, statement: Statement, scope: Scope) -> None:
        """A function of this file can set what it shares. One of another file can set any global variable."""
        line, names = statement.line, statement.names - set(assigned(statement))
        texts = {part.value for part in nodes.parts(*statement.expressions) if isinstance(part, nodes.Text)}
        if names & {*SOLVERS, "feval"}:  # which take a function by its name
            names |= set(filter(_IDENTIFIER.fullmatch, texts))
        variables = {name: scope.variables[name].held for name in names if name in scope.variables}
        called = names - variables.keys()
        exposed: set[str] = set()
        if called & self.functions or any(isinstance(held, Closure) for held in variables.values()):
            if self.functions_set_anything:
                scope.forget_all(Unknown("calls a function that could set any variable", line))
            exposed |= self.shared | (self.shared_if_global & scope.globals)
        if called - self.functions - BUILT_IN - library.NAMES - _inputs(statement):
            exposed |= scope.globals
        for name in exposed:
            scope.forget(name, Unknown(f"calls a function that shares {name} and could set it", line))


def _declare(statement: Statement, scope: Scope, is_certain: bool) -> None:
    """Only `syms x y` gives values to compute with: not `syms x(t)` or `syms M [2 2]`."""
    name, arguments = _call(statement)
    words = {word for word in _words(arguments) or () if "(" not in word}
    are_scalars = name == "syms" and is_certain and all(map(_IDENTIFIER.fullmatch, words))
    for each in declared(statement):
        if are_scalars and each in words:
            scope.set(each, symbols.symbol(each), statement.line)
        elif name != "global_" or each not in scope.globals or each not in scope.variables:
            scope.set(each, Unknown(_DECLARATIONS[str(name)].format(each), statement.line), statement.line)
        scope.globals |= {each} if name == "global_" else set()


def _inputs(statement: Statement) -> set[str]:
    parts = nodes.parts(*statement.expressions)
    return {name for part in parts if isinstance(part, nodes.Lambda) for name in part.inputs}


def _matching(patterns: Sequence[str]) -> Callable[[str], bool]:
    return lambda name: any(fnmatchcase(name, pattern) for pattern in patterns)


def _clear(words: list[str] | None, scope: Scope, line: int, is_certain: bool) -> None:
    why = Unknown("may clear variables", line)
    if words is None or (options := {word for word in words if word[:1] == "-"}) - {
        *(*_CLEAR_ALL, *_CLEAR_NO_VARIABLE, "-except", "-x", "-exclusive", "-global")
    }:
        for name in list(scope.variables):
            scope.forget(name, why)
        return
    split = next((k for k, word in enumerate(words) if word in ("-except", "-x", "-exclusive")), len(words))
    listed, kept = words[:split], _matching(words[split + 1 :])
    is_all = not listed or (listed[0] in _CLEAR_ALL and listed[0] not in scope.variables)
    if listed[:1] in (["global"], ["-global"]):
        names = [name for name in scope.globals if len(listed) == 1 or _matching(listed[1:])(name)]
    elif is_all or any("*" in word or "?" in word for word in listed):
        names = [name for name in scope.variables if is_all or _matching(listed)(name)]
    else:
        names = [] if options & set(_CLEAR_NO_VARIABLE) else listed
    for name in [name for name in names if name in scope.variables and not kept(name)]:
        if is_certain:
            scope.clear(name, line)
        else:
            scope.forget(name, why)
    if is_all and is_certain and split == len(words):
        scope.others = None


def _load(words: list[str] | None, scope: Scope, line: int) -> None:
    """`words` follow the file's name. If they name variables, no others are loaded."""
    why = Unknown("calls load, which could set it, and no other file is opened", line, "set it after that line")
    names = [word for word in words or () if word not in ("-mat", "-ascii")]
    if names and all(map(_IDENTIFIER.fullmatch, names)):
        for name in names:
            scope.set(name, why, line)
    else:
        scope.forget_all(why)


def _set_property(arguments: Sequence[Expression], scope: Scope, line: int) -> None:
    """`set(model, 'A', ...)` changes its first argument."""
    variable = scope.variables.get(name := nodes.root(arguments[0]) or "")
    keys = _words(arguments[1::2])
    if variable and isinstance(variable.held, Struct) and not (keys and all(map(models.is_label, keys))):
        scope.forget(name, Unknown("changes a model with set", line))
