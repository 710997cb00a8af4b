"""What a statement can do to variables without assigning them: `clear`, `load`, `eval`, another script, `global`."""

import re
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase

from exactbisim.readers.matlab.arithmetic import properties
from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.values import Closure, Struct
from exactbisim.readers.matlab.functions import library, symbols
from exactbisim.readers.matlab.functions.vocabulary import BUILT_IN, SOLVERS
from exactbisim.readers.matlab.running.scope import Scope
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression, Statement

_SET_ANYTHING = frozenset({"evalc", "assignin"})  # wherever they stand
_AS_COMMANDS = frozenset({"eval", "evalin", "run", "source", "uiopen", "uiload", "uiimport", "keyboard", "v2struct"})
_RUN_CODE = _SET_ANYTHING | _AS_COMMANDS | {"load", "clear", "clearvars"}
_CALL_BY_NAME = frozenset({"feval", "builtin", "cellfun", "arrayfun", "str2func"})
_FORMATS = re.compile(r"-(mat|ascii|text|binary|mat-binary|v?[467])")
_MOST_SCANNED = 1_000_000  # names, by all wildcards of `clear` together
_SYMBOLIC = "makes {} a symbol"
_DECLARATIONS = {
    **dict.fromkeys(("syms", "toms", "sdpvar", "binvar", "intvar", "mpol", "pvar"), _SYMBOLIC),
    **dict.fromkeys(("variable", "variables", "expression", "expressions"), _SYMBOLIC),
    "global_": "declares {} global, so that its value comes from elsewhere",
}
_CLEAR_NO_VARIABLE = ("functions", "mex", "java", "import", "-f", "-functions")
_CLEAR_ALL = ("all", "-all", "-a", "variables", "-variables", "-v", "classes")
_CLEAR_OPTIONS = {*_CLEAR_ALL, *_CLEAR_NO_VARIABLE, "-except", "-x", "-exclusive", "-global"}
_WITHOUT_FILE = "put the file in the script's folder, or comment that line out if the plant does not need it"
_LABEL = re.compile("(?i)name|unit|group|notes")
_IDENTIFIER = re.compile(r"[A-Za-z]\w*")


def call_in(statement: Statement) -> tuple[str | None, Sequence[Expression]]:
    if not isinstance(statement, nodes.Command):
        return None, ()
    node = statement.value
    return (nodes.dotted(node.base), node.arguments) if isinstance(node, nodes.Index) else (nodes.dotted(node), ())


def words_in(arguments: Sequence[Expression]) -> list[str] | None:
    """The arguments, if all of them are written as text."""
    words = [argument.value for argument in arguments if isinstance(argument, nodes.Text)]
    return words if len(words) == len(arguments) else None


def declared(statement: Statement) -> list[str]:
    """The names in `syms x y(t)`, `global g` and their like."""
    name, arguments = call_in(statement)
    words = (words_in(arguments) or ()) if name in _DECLARATIONS else ()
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
        self.own = {name for name in self.functions if not isinstance(program.functions[name].line, nodes.Line)}
        self.shared: set[str] = set()  # what nested functions assign
        self.shared_if_global: set[str] = set()
        self.functions_set_anything = False
        self.runners: set[str] = set()  # the variables that may hold a handle to `eval` or its like
        self.scanned = 0
        for function in map(program.functions.__getitem__, self.functions):
            body = list(nodes.statements(function.body))
            names = {name for statement in body for name in assigned(statement)}
            self.shared |= names - {*function.inputs, *function.outputs} if function.is_nested else set()
            self.shared_if_global |= names & {name for statement in body for name in declared(statement)}
            self.functions_set_anything |= any(
                _reaches_out(statement) or (function.is_nested and self._runs_code(statement)) for statement in body
            )

    def _runs_code(self, statement: Statement) -> bool:
        return call_in(statement)[0] in _RUN_CODE

    def apply(self, statement: Statement, scope: Scope, is_certain: bool) -> None:
        """`is_certain` is false for a statement that may or may not be reached."""
        line = statement.line
        if culprits := sorted(name for name in statement.names & _SET_ANYTHING if name not in scope.variables):
            scope.forget_all(Unknown(f"calls {culprits[0]}, which is not run and could set any variable", line))
        if culprit := self._called_indirectly(statement, scope):
            scope.forget_all(Unknown(f"may call {culprit}, which is not run and could set any variable", line))
        if self.functions or scope.globals:
            self._through_functions(statement, scope)
        if isinstance(statement, nodes.Command) and "ans" in scope.variables:
            scope.forget("ans", Unknown("may set ans", line))
        name, arguments = call_in(statement)
        if name is None or name in self.functions or name.partition(".")[0] in scope.variables:
            return
        if name in ("clear", "clearvars"):
            self._clear(words_in(arguments), scope, line, is_certain)
        elif name == "load":
            why = Unknown(
                f"calls load, which could set it, {_unread(statement, 'it names no file')}", line, _WITHOUT_FILE
            )
            _load(words_in(load_arguments(arguments)[1:]), scope, why)
        elif name in _DECLARATIONS:
            _declare(statement, scope, is_certain)
        elif name == "set" and arguments:
            _set_property(arguments, scope, line)
        elif name == "error" and is_certain:
            scope.stops.append(Unknown("stops the script with an error", line))
        elif name in ("run", "source"):
            cause = f"calls {name}, which could set any variable, {_unread(statement, 'it names no script')}"
            scope.forget_all(Unknown(cause, line, _WITHOUT_FILE))
        elif name in _AS_COMMANDS or (name == "feval" and len(arguments) == 1):
            scope.forget_all(Unknown(f"calls {name}, which is not run and could set any variable", line))
        elif not arguments and name not in BUILT_IN and name not in library.NAMES:
            cause = f"calls {name}, which may be a script that sets any variable, {_unread(statement, 'there is none')}"
            scope.forget_all(Unknown(cause, line, _WITHOUT_FILE))

    def _called_indirectly(self, statement: Statement, scope: Scope) -> str | None:
        """`eval` or its like, in `feval('eval', ...)`, in `cellfun(@eval, ...)`, or through a handle that was kept."""
        if not statement.names & (_RUN_CODE | _CALL_BY_NAME) and self.runners.isdisjoint(statement.names):
            return None
        found = sorted(self.runners & statement.names)
        for part in nodes.parts(*statement.expressions):
            if isinstance(part, nodes.Handle) and part.name in _RUN_CODE:
                found.append(part.name)
            elif isinstance(part, nodes.Index) and nodes.dotted(part.base) in _CALL_BY_NAME and part.arguments:
                if isinstance(first := part.arguments[0], nodes.Text):
                    called: object = first.value
                else:
                    called = getattr(scope.variables.get(nodes.dotted(first) or ""), "held", None)
                if called in _RUN_CODE or called in _CALL_BY_NAME:
                    found.append(str(called))
        self.runners.update(assigned(statement) if found else ())
        return found[0] if found else None

    def _clear(self, words: list[str] | None, scope: Scope, line: int, is_certain: bool) -> None:
        why = Unknown("may clear variables", line)
        if words is None or (options := {word for word in words if word[:1] == "-"}) - _CLEAR_OPTIONS:
            return scope.forget_all(why, adds_others=False)
        split = next((k for k, word in enumerate(words) if word in ("-except", "-x", "-exclusive")), len(words))
        listed, kept = words[:split], _matching(words[split + 1 :])
        is_all = not listed or (listed[0] in _CLEAR_ALL and listed[0] not in scope.variables)
        if self.scanned > _MOST_SCANNED and (is_all or any("*" in word or "?" in word for word in listed)):
            return scope.forget_all(Unknown(f"passes the limit of {_MOST_SCANNED:,} names that clear looks at", line))
        if listed[:1] in (["global"], ["-global"]):
            names = [name for name in scope.globals if len(listed) == 1 or _matching(listed[1:])(name)]
        else:
            patterns = ["*"] if is_all else [] if options & set(_CLEAR_NO_VARIABLE) else listed
            names = [name for pattern in patterns for name in self._matches(pattern, scope)]
        for name in [name for name in names if name in scope.variables and not kept(name)]:
            if is_certain:
                scope.clear(name, line)
            else:
                scope.forget(name, why)
        if is_all and is_certain and split == len(words):
            scope.others = None

    def _matches(self, pattern: str, scope: Scope) -> list[str]:
        if (start := re.split(r"[*?[]", pattern)[0]) == pattern:
            return [pattern]
        names = scope.starting_with(start)
        self.scanned += len(names)
        return [name for name in names if fnmatchcase(name, pattern)]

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
        if called - self.own - BUILT_IN - library.NAMES - _inputs(statement):
            exposed |= scope.globals
        for name in exposed:
            scope.forget(name, Unknown(f"calls a function that shares {name} and could set it", line))


def _reaches_out(statement: Statement) -> bool:
    """Whether a function's statement can set its caller's variables. `evalin('base', 'mass')` only reads one."""
    if "evalin" not in statement.names or "assignin" in statement.names:
        return "assignin" in statement.names
    call = statement.value if isinstance(statement, nodes.Assign) else None
    words = words_in(call.arguments) if isinstance(call, nodes.Index) else None
    return not (words and all(map(_IDENTIFIER.fullmatch, words)))


def _unread(statement: Statement, absent: str) -> str:
    return f"and {getattr(statement, 'unread', '') or f'{absent} in the folder of the script'}"


def _declare(statement: Statement, scope: Scope, is_certain: bool) -> None:
    """Only `syms x y` gives values to compute with: not `syms x(t)` or `syms M [2 2]`."""
    name, arguments = call_in(statement)
    words = {word for word in words_in(arguments) or () if "(" not in word}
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


def load_arguments(arguments: Sequence[Expression]) -> list[Expression]:
    """The file and then the variables, without the options for the format, which may stand anywhere."""
    return [x for x in arguments if not (isinstance(x, nodes.Text) and _FORMATS.fullmatch(x.value))]


def _load(names: list[str] | None, scope: Scope, why: Unknown) -> None:
    """If variables are named, no others are loaded."""
    if names and all(map(_IDENTIFIER.fullmatch, names)):
        for name in names:
            scope.set(name, why, why.line)
    else:
        scope.forget_all(why)


def _set_property(arguments: Sequence[Expression], scope: Scope, line: int) -> None:
    """`set(model, 'A', ...)` changes its first argument."""
    variable = scope.variables.get(name := nodes.root(arguments[0]) or "")
    keys = words_in(arguments[1::2])
    if variable and isinstance(variable.held, Struct) and not (keys and all(map(_LABEL.search, keys))):
        why = Unknown("changes a model with set")
        objections = (properties.objection(key.capitalize(), why, sees_output=True) for key in keys or ())
        scope.forget(name, next(filter(None, objections), why).at(line))
