"""The files beside a script: other scripts, functions and saved variables.

Before anything is worked out, a call, `run` or `load` that names such a file literally is replaced by what it holds.
Nothing outside the script's own folder is opened. A file that cannot be read is left as the call that it was.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cached_property

from exactbisim.errors import InputError
from exactbisim.model.entries import Reader
from exactbisim.model.limits import MAX_BINARY_BYTES, MAX_TEXT_BYTES
from exactbisim.readers.document import located
from exactbisim.readers.matlab import stored
from exactbisim.readers.matlab.running.effects import assigned, call_in, declared, load_arguments, words_in
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Block, Expression, Program, Statement
from exactbisim.readers.matlab.syntax.parse import parse
from exactbisim.readers.text import TextLimits, decoded, read_bytes

MAX_READINGS = 200  # a script that is called twice is read twice
MAX_WITHIN = 16  # files within one another
_CD = {"cd", "chdir"}


class _Cycle(Exception):
    """No `InputError`, since it must not pass for a file that merely cannot be read."""


class Folder:
    """`read` lists the other files that were opened. `reader` turns their floats into exact numbers."""

    def __init__(self, script: str, reader: Reader, limits: TextLimits) -> None:
        self.path, self.reader, self.limits = os.path.dirname(script) or os.curdir, reader, limits
        self.read: dict[str, None] = {}
        self._open = [os.path.basename(script)]
        self._functions: dict[str, nodes.Function] = {}
        self._own: set[str] = set()  # the functions in the script's own file
        self._tried: set[str] = set()  # as functions
        self._written: list[str] = []  # patterns for the files that the script saves, which may be stale
        self._has_left = False  # by cd
        self._readings = self._binary_bytes = 0

    def program(self, text: str) -> Program:
        own = parse(text)
        self._own = {name for name, function in own.functions.items() if function is not own.main}
        self._tried |= own.functions.keys()
        try:
            main = self._function(own.main)
            for name, function in own.functions.items():
                self._functions[name] = main if function is own.main else self._function(function)
        except _Cycle as cycle:
            raise InputError(str(cycle)) from None
        return Program(main, self._functions)

    @cached_property
    def _names(self) -> frozenset[str]:
        try:
            return frozenset(os.listdir(self.path))
        except OSError:
            return frozenset()

    def _function(self, function: nodes.Function) -> nodes.Function:
        return replace(function, body=self._block(function.body, {*function.inputs}))

    def _block(self, body: Block, variables: set[str]) -> Block:
        """`variables` gathers the names that have been set so far, which are no calls."""
        return tuple(self._statement(statement, variables) for statement in body)

    def _statement(self, statement: Statement, variables: set[str]) -> Statement:
        self._heed(statement)
        if not self._has_left and (followed := self._followed(statement, variables)):
            return followed
        read = nodes.names_in(statement.value) if isinstance(statement, nodes.Assign) else statement.names
        for name in sorted(read - variables - self._tried - {*declared(statement)}) if not self._has_left else ():
            self._define(name)
        variables.update(assigned(statement), declared(statement))
        match statement:
            case nodes.Choice():
                return replace(statement, bodies=tuple(self._block(body, variables) for body in statement.bodies))
            case nodes.Loop():
                return replace(statement, body=self._block(statement.body, variables))
            case nodes.Try():
                body = self._block(statement.body, variables)
                return replace(statement, body=body, rescue=self._block(statement.rescue, variables))
        return statement

    def _heed(self, statement: Statement) -> None:
        """After `cd`, a name means another folder's file. After `save`, the file on the disk may be an old one."""
        name, arguments = call_in(statement)
        for part in nodes.parts(*statement.expressions) if statement.names & _CD else ():
            if isinstance(part, nodes.Index) and nodes.dotted(part.base) in _CD and part.arguments:
                inside = list(nodes.parts(*part.arguments))
                is_own = nodes.names_in(*part.arguments) == {"fileparts", "mfilename"} and len(inside) == 5
                self._has_left |= not is_own  # as cd(fileparts(mfilename('fullpath'))) is
        if name == "save":
            file = next((x for x in arguments if not (isinstance(x, nodes.Text) and x.value.startswith("-"))), None)
            stem = os.path.splitext(os.path.basename(file.value))[0] if isinstance(file, nodes.Text) else "*"
            self._written.append("matlab" if file is None else stem)

    def _followed(self, statement: Statement, variables: set[str]) -> Statement | None:
        name, arguments = call_in(statement)
        target = None
        if isinstance(statement, nodes.Assign) and isinstance(call := statement.value, nodes.Index):
            if nodes.dotted(call.base) != "load" or [*map(bool, map(nodes.dotted, statement.targets))] != [True]:
                return None
            name, arguments, target = "load", call.arguments, statement.targets[0]
        if name is None or name in variables or name in self._own:
            return None
        try:
            if name == "load":
                return self._load(arguments, target, statement.line, variables)
            if name in ("run", "source") and len(words := words_in(arguments) or []) == 1:
                return self._script(self._found(words[0], ".m"), statement.line, variables)
            if not arguments and f"{name}.m" not in self._names and self._names & {f"{name}.slx", f"{name}.mdl"}:
                return nodes.Included(statement.line, ())  # it opens a Simulink model
            return None if arguments else self._script(self._found(name, ".m"), statement.line, variables)
        except InputError as error:
            if isinstance(statement, nodes.Assign):
                variables.update(assigned(statement))
                return replace(statement, value=nodes.Unsupported(f"calls load, but {error}"))
            return replace(statement, unread=str(error)) if isinstance(statement, nodes.Command) else None

    def _found(self, written: str, suffix: str) -> str | None:
        name = re.sub(r"^\.[/\\]", "", written)
        name += "" if "." in name else suffix
        return name if name in self._names else None

    def _bytes(self, name: str, limit: int) -> bytes:
        self._readings += 1
        if self._readings > MAX_READINGS or len(self._open) > MAX_WITHIN:
            raise InputError(f"{name} passes the limit of {MAX_READINGS} files, {MAX_WITHIN} within one another")
        path = os.path.realpath(os.path.join(self.path, name))
        if os.path.dirname(path) != os.path.realpath(self.path) or not os.path.isfile(path):
            raise InputError(f"{name} is a link that leads out of the folder, or is no plain file")
        self.read[name] = None
        return read_bytes(path, limit)

    def _text(self, name: str) -> str:
        data = self._bytes(name, MAX_TEXT_BYTES)
        with located(name):
            text = decoded(data)[0]
            self.limits.count(text)
        return text

    def _parsed(self, name: str) -> Program:
        text = self._text(name)
        with located(name):
            program = parse(text, name)
        for function in (program.main, *program.functions.values()):
            body = list(nodes.statements(function.body))
            unset = {each for statement in body for each in statement.names} - {*function.inputs}
            if clashes := (unset - {each for statement in body for each in assigned(statement)}) & self._own:
                raise InputError(f"{name} calls {min(clashes)}, which is not the script's own function of that name")
        return program

    def _script(self, name: str | None, line: int, variables: set[str]) -> Statement | None:
        if name is None or not name.endswith(".m") or name.removesuffix(".m") in self._functions:
            return None
        if name in self._open:
            cycle = " → ".join([*self._open[self._open.index(name) :], name])
            raise _Cycle(f"line {line}: scripts call each other in a cycle: {cycle}")
        if (program := self._parsed(name)).main.line:
            return None  # it holds a function
        self._open.append(name)
        try:
            self._add(program.functions)
            return nodes.Included(line, self._block(program.main.body, variables))
        finally:
            self._open.pop()

    def _define(self, name: str) -> None:
        """If a file of that name holds a function, the script can call it."""
        if name in self._tried or (file := f"{name}.m") not in self._names or file in self._open:
            return
        self._tried.add(name)
        with suppress(InputError):
            if (program := self._parsed(file)).main.line:
                self._open.append(file)
                try:
                    self._add({name if x is program.main else key: x for key, x in program.functions.items()})
                finally:
                    self._open.pop()

    def _add(self, functions: dict[str, nodes.Function]) -> None:
        self._functions |= functions  # first, so that they can call one another
        self._functions |= {name: self._function(function) for name, function in functions.items()}

    def _load(
        self, arguments: Sequence[Expression], target: Expression | None, line: int, variables: set[str]
    ) -> Statement | None:
        file, *patterns = words_in(load_arguments(arguments)) or [""]
        if not (name := self._found(file, ".mat") or self._found(file, "")) or any(x[:1] == "-" for x in patterns):
            return None
        stem = os.path.splitext(name)[0]
        if any(fnmatchcase(stem, pattern) for pattern in self._written):
            raise InputError(f"the script may save {name} before, so the file in its folder may be an old one")
        body = tuple(self._loaded(name, patterns, target, line))
        variables.update(each for statement in body for each in assigned(statement))
        return nodes.Included(line, body)

    def _loaded(self, name: str, patterns: list[str], target: Expression | None, line: int) -> Iterator[Statement]:
        data = self._bytes(name, MAX_BINARY_BYTES)
        self._binary_bytes += len(data)
        with located(name):
            if self._binary_bytes > MAX_BINARY_BYTES:
                raise InputError(f"with the files loaded before, it passes the limit of {MAX_BINARY_BYTES >> 20} MiB")
            if table := stored.table(data):
                yield nodes.Assign(line, (target or nodes.Name(stored.named_after(name)),), table)
            else:
                yield from stored.assignments(data, patterns, target, line, self.reader)
