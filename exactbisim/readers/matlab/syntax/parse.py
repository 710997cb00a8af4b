"""Text into a `Program`, by the tree-sitter grammar for MATLAB.

A statement that the grammar rejects need not spoil the script: it is kept as one that leaves its variables unknown.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import tree_sitter_matlab
from tree_sitter import Language, Node, Parser

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_NESTING, quoted
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Block, Expression, Statement
from exactbisim.readers.matlab.syntax.precedence import grouped
from exactbisim.readers.matlab.syntax.source import (
    ARGUMENTS,
    KEYWORDS,
    TABLE,
    TOLERANCE,
    Piece,
    Source,
    original,
    prepare,
)

_LANGUAGE = Language(tree_sitter_matlab.language())
_KEYWORD = re.compile(rf"(?:{KEYWORDS})\b")
_OPERATIONS = {f"{kind}_operator" for kind in ("binary", "unary", "postfix", "comparison", "boolean", "not")} | {
    "range"
}
_DECLARATION = re.compile(r"([\w.]+) *(?:\(([^)]*)\))? *([A-Za-z][\w.]*)?")
_FUNCTION = re.compile(r"function\b(?:[^=(]*=)? *(\w+)")
_JUMPS = ("break_statement", "continue_statement", "return_statement")


def parse(text: str, file: str = "") -> nodes.Program:
    """`file` names one beside the script. Its lines then carry that name, and so do its local functions."""
    source = prepare(text)
    pieces = _with_while_for_do(_with_declarations(source.pieces))
    if pieces and pieces[0].code.startswith("classdef"):
        raise InputError("it defines a class, but only scripts and functions are read")
    if head := next((piece for piece in pieces if piece.fault and _KEYWORD.match(piece.code)), None):
        raise InputError(f"line {head.line} {head.fault}")
    if any(piece.fault for piece in pieces) or (tree := _tree(pieces)).has_error:
        pieces = [piece if _KEYWORD.match(piece.code) else _checked(piece) for piece in pieces]
        if (tree := _tree(pieces)).has_error:
            error = _syntax_error(tree, pieces)
            # A last `end` is often left behind when the head of a function is commented out.
            if pieces.pop().code != "end" or (tree := _tree(pieces)).has_error:
                raise error
    return _Builder([_in_file(piece, file) for piece in pieces] if file else pieces, source, file).program(tree)


def _in_file(piece: Piece, file: str) -> Piece:
    declarations = tuple(replace(each, line=nodes.Line(each.line, file)) for each in piece.declarations)
    return replace(piece, line=nodes.Line(piece.line, file), declarations=declarations)


def _with_declarations(pieces: Iterable[Piece]) -> list[Piece]:
    """Move the `arguments` blocks into the heads of their functions. An argument that has a default stays unknown."""
    kept: list[Piece] = []
    is_inside = False
    for piece in pieces:
        if is_inside and piece.code != "end" and (found := _DECLARATION.match(piece.code)):
            sides = tuple(side.strip() for side in found[2].split(",")) if found[2] else ()
            declared = nodes.Declaration(piece.line, original(found[1]), sides, found[3] or "")
            kept[-1] = replace(kept[-1], declarations=(*kept[-1].declarations, declared))
        elif is_inside or (ARGUMENTS.fullmatch(piece.code) and kept and re.match(r"function\b", kept[-1].code)):
            is_inside = piece.code != "end"
        else:
            kept.append(piece)
    return kept


def _with_while_for_do(pieces: list[Piece]) -> list[Piece]:
    """Octave's `do ... until c` becomes a `while c ... end` that is marked as such."""
    open_loops = []
    for k, piece in enumerate(pieces):
        if piece.code == "do":
            open_loops.append(k)
        elif open_loops and (found := re.fullmatch(r"until\b(.+)", piece.code, re.S)):
            start = open_loops.pop()
            pieces[start] = Piece(pieces[start].line, f"while {found[1]}", piece.fault, tests_last=True)
            pieces[k] = Piece(piece.line, "end")
    return pieces


def _tree(pieces: list[Piece]) -> Node:
    """Row k of what the grammar sees is piece k. After `catch`, a comma keeps the next row from naming the error."""
    rows = ("0" if piece.fault else "catch," if piece.code == "catch" else piece.code for piece in pieces)
    return Parser(_LANGUAGE).parse("".join(f"{row}\n" for row in rows).encode(errors="replace")).root_node


def _checked(piece: Piece) -> Piece:
    return replace(piece, fault="has a syntax error") if not piece.fault and _tree([piece]).has_error else piece


def _syntax_error(node: Node, pieces: list[Piece]) -> InputError:
    while not node.is_error and (inner := [child for child in node.children if child.has_error]):
        node = inner[0]
    piece = pieces[min(node.start_point[0], len(pieces) - 1)]
    return InputError(f"line {piece.line}, {quoted(piece.code)}: a syntax error, or a block without its end")


def _written(node: Node) -> str:
    return (node.text or b"").decode()


def _child(node: Node, kind: str) -> Node | None:
    return next((child for child in node.named_children if child.type == kind), None)


class _Builder:
    def __init__(self, pieces: list[Piece], source: Source, file: str) -> None:
        self.pieces, self.source, self.file = pieces, source, file
        heads = [_FUNCTION.match(piece.code) for piece in pieces] if file else []
        self.local = {original(head[1]) for head in heads[1:] if head}  # the first of a function file is not local
        self.functions: dict[str, nodes.Function] = {}
        self.depth = self.open_functions = 0

    def program(self, tree: Node) -> nodes.Program:
        body = self.block(tree)
        is_function_file = self.functions and not body
        main = min(self.functions.values(), key=lambda function: function.line) if is_function_file else None
        return nodes.Program(main or nodes.Function(0, (), (), body), self.functions)

    def name(self, written: str) -> str:
        name = original(written.strip())
        return f"{name}_of_{self.file.removesuffix('.m')}" if name in self.local else name

    def identifiers(self, node: Node | None) -> tuple[str, ...]:
        return tuple(self.name(_written(child)) for child in node.named_children) if node else ()

    def piece(self, node: Node) -> Piece:
        return self.pieces[node.start_point[0]]

    def block(self, node: Node | None) -> Block:
        if node is None:
            return ()
        self.depth += 1
        if self.depth > MAX_NESTING + 1:
            raise InputError(f"line {self.piece(node).line}: blocks are nested too deeply: the limit is {MAX_NESTING}")
        body = tuple(statement for child in node.named_children if (statement := self.statement(child)))
        self.depth -= 1
        return body

    def body(self, node: Node | None) -> Block:
        return self.block(_child(node, "block")) if node else ()

    def statement(self, node: Node) -> Statement | None:
        piece, children = self.piece(node), node.named_children
        line = piece.line
        if piece.fault:
            return _faulty(piece)
        match node.type:
            case "assignment":
                left = children[0].named_children if children[0].type == "multioutput_variable" else children[:1]
                return nodes.Assign(line, tuple(map(self.expression, left)), self.expression(children[-1]))
            case "if_statement" | "switch_statement":
                return self.choice(node, line)
            case "for_statement":
                variable, head = (_child(node, "iterator") or children[0]).named_children
                return nodes.Loop(line, self.name(_written(variable)), self.expression(head), self.body(node))
            case "while_statement":
                return nodes.Loop(line, None, self.expression(children[0]), self.body(node), piece.tests_last)
            case "try_statement":
                return nodes.Try(line, self.body(node), self.rescue(_child(node, "catch_clause"), line))
            case "spmd_statement":
                return nodes.Try(line, self.body(node), ())
            case "function_definition":
                self.function(node, line)
                return None
            case "command" if len(children) == 1 and _written(node).strip().isidentifier():
                return self.lone_word(self.name(_written(node)), piece)
            case "command":
                return _faulty(replace(piece, fault="has a syntax error"))
            case kind if kind in _JUMPS:
                return nodes.Jump(line, kind.removesuffix("_statement"))
        return nodes.Command(line, self.expression(node))

    def lone_word(self, word: str, piece: Piece) -> Statement:
        if word in ("exit", "quit"):
            return nodes.Command(piece.line, nodes.Name("error")) if self.file else nodes.Jump(piece.line, "return")
        return nodes.Command(piece.line, nodes.Name(word))

    def rescue(self, clause: Node | None, line: int) -> Block:
        """`catch e` sets e."""
        name = clause and _child(clause, "identifier")
        caught = [nodes.Assign(line, (self.expression(name),), nodes.Unsupported("catches an error"))] if name else []
        return (*caught, *self.body(clause))

    def choice(self, node: Node, line: int) -> Statement:
        first = self.expression(node.named_children[0])
        clauses = [child for child in node.named_children if child.type in ("elseif_clause", "case_clause")]
        conditions = [self.expression(clause.named_children[0]) for clause in clauses]
        if node.type == "if_statement":
            conditions, clauses = [first, *conditions], [node, *clauses]
        else:
            conditions = [nodes.Chain(("case",), (first, case)) for case in conditions]
        last = _child(node, "else_clause") or _child(node, "otherwise_clause")
        return nodes.Choice(line, tuple(conditions), tuple(map(self.body, [*clauses, last])))

    def function(self, node: Node, line: int) -> None:
        output = _child(node, "function_output")
        outputs = self.identifiers(output and (_child(output, "multioutput_variable") or output))
        self.open_functions += 1
        body = self.body(node)
        self.open_functions -= 1
        inputs = self.identifiers(_child(node, "function_arguments"))
        name = self.name(_written(node.child_by_field_name("name") or node))
        declarations = self.piece(node).declarations
        if name in self.functions:
            raise InputError(f"line {line}: the function {name} is defined twice")
        self.functions[name] = nodes.Function(line, inputs, outputs, body, self.open_functions > 0, declarations)

    def expression(self, node: Node) -> Expression:
        kind = node.type
        if kind == "number":
            return nodes.Number(_written(node))
        if kind == "identifier":
            name = self.name(_written(node))
            return self.numbered(name.removeprefix(TABLE), self.source.tables) if TABLE in name else nodes.Name(name)
        if kind in _OPERATIONS:
            return grouped(self.tokens(node))
        children = node.named_children
        match kind:
            case "string":
                return self.numbered(_written(node)[1:-1], self.source.texts)
            case "parenthesis":
                return nodes.Unary("(", self.expression(children[0]))
            case "matrix" | "cell":
                rows = tuple(tuple(map(self.expression, row.named_children)) for row in children)
                return nodes.Brackets(tuple(row for row in rows if row), kind == "cell")
            case "function_call" | "field_expression":
                return self.postfixes(None, node)
            case "spread_operator" | "end_keyword" | "ignored_argument":
                return nodes.Mark(_written(node))
            case "lambda":
                return nodes.Lambda(self.identifiers(_child(node, "arguments")), self.expression(children[-1]))
            case "handle_operator":
                return nodes.Handle(self.name(_written(node)[1:]))
        return nodes.Unsupported(f"has {quoted(_written(node))}, which is not read")

    def numbered(self, number: str, listed: Sequence[str | nodes.Table]) -> Expression:
        if not number.isdigit() or int(number) >= len(listed):
            return nodes.Unsupported("has a syntax error")
        item = listed[int(number)]
        return nodes.Text(item) if isinstance(item, str) else item

    def postfixes(self, base: Expression | None, node: Node) -> Expression:
        """The grammar holds `p.x(2)` as p and x(2). Here it becomes p, then .x, then (2)."""
        children = node.named_children
        if node.type == "field_expression":
            for child in children:
                base = self.postfixes(base, child)
            assert base
            return base
        if node.type == "function_call":
            listed = _child(node, "arguments")
            arguments = tuple(self.arguments(listed)) if listed else ()
            return nodes.Index(self.postfixes(base, children[0]), arguments, node.children[-1].type == "}")
        if base is None:
            return self.expression(node)
        is_dynamic = node.type == "indirect_access"
        return nodes.Field(base, self.expression(children[0]) if is_dynamic else nodes.Text(original(_written(node))))

    def arguments(self, node: Node) -> Iterator[Expression]:
        """`f(Name=value)` means `f('Name', value)`."""
        children = node.children
        for child, after in zip(children, [*children[1:], node]):
            if child.is_named:
                yield nodes.Text(_written(child)) if after.type == "=" else self.expression(child)

    def tokens(self, node: Node) -> list[Expression | str]:
        tokens: list[Expression | str] = []
        waiting, number_end = [node], -1
        while waiting:
            node = waiting.pop()
            if node.type in _OPERATIONS:
                waiting += node.children[::-1]
            elif not node.is_named:
                # The grammar gives the dot of 1./x to the number, and MATLAB to the operator.
                has_dot = node.start_byte == number_end and node.type in ("*", "/", "\\", "^")
                tokens.append("." * has_dot + node.type)
            else:
                tokens.append(operand := self.expression(node))
                number_end = node.end_byte if isinstance(operand, nodes.Number) and operand.written[-1] == "." else -1
                if isinstance(operand, nodes.Name) and operand.name == TOLERANCE.strip("+ ") and waiting:
                    tokens[-2:] = ["+/-"]
                    waiting.pop()
        return tokens


def _faulty(piece: Piece) -> Statement:
    """An assignment of something unknown to every name that the statement might set."""
    if found := re.search(r"\b(evalc?|evalin|assignin|load|run|clear|clearvars|return|break|continue)\b", piece.code):
        raise InputError(f"line {piece.line} {piece.fault}, so it is not known what its {found[0]} does")
    if re.match(r"cd +\.", piece.code):  # a command, although it looks like an operator
        return nodes.Command(piece.line, nodes.Index(nodes.Name("cd"), (nodes.Text(piece.code[2:].strip()),)))
    signs = [sign.start() for sign in re.finditer(r"(?<![=<>~])=(?!=)|\+\+|--", piece.code)]
    names = dict.fromkeys(re.findall(r"\b[A-Za-z]\w*", piece.code[: max(signs, default=0)]))
    targets = tuple(nodes.Name(original(name)) for name in names)
    return nodes.Assign(piece.line, targets, nodes.Unsupported(piece.fault))
