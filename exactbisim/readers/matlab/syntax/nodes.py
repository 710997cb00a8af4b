"""A script as a tree of statements and expressions. Nodes are compared by identity."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias


class String(str):
    """Text in double quotes, which MATLAB compares as a whole and does not join in brackets."""


class Line(int):
    """A line of another file than the script. In a message it reads "3 of values.m"."""

    file: str

    def __new__(cls, number: int, file: str) -> "Line":
        line = super().__new__(cls, number)
        line.file = file
        return line

    def __str__(self) -> str:
        return f"{int(self)} of {self.file}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and (int(self), self.file) == (int(other), other.file)

    def __hash__(self) -> int:
        return hash((int(self), self.file))


@dataclass(frozen=True, eq=False)
class Number:
    written: str


@dataclass(frozen=True, eq=False)
class Text:
    value: str


@dataclass(frozen=True, eq=False)
class Name:
    name: str


@dataclass(frozen=True, eq=False)
class Handle:
    """`@name`."""

    name: str


@dataclass(frozen=True, eq=False)
class Mark:
    """`:` or `end` in a subscript, or `~` for an output that is thrown away."""

    sign: str


@dataclass(frozen=True, eq=False)
class Unsupported:
    cause: str


@dataclass(frozen=True, eq=False)
class Brackets:
    rows: tuple[tuple["Expression", ...], ...]
    is_cell: bool


@dataclass(frozen=True, eq=False)
class Table:
    """A long matrix of plain decimals, as programs write them: one line of text for each row."""

    rows: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Stored:
    """A variable of a saved file."""

    read: Callable[[], object]


@dataclass(frozen=True, eq=False)
class Unary:
    """A sign, `~`, the transpose `'`, or `(` for round brackets."""

    operator: str
    operand: "Expression"


@dataclass(frozen=True, eq=False)
class Chain:
    """Operators of one precedence, applied from the left. There is one between each two operands."""

    operators: tuple[str, ...]
    operands: tuple["Expression", ...]


@dataclass(frozen=True, eq=False)
class Index:
    """`base(arguments)`, which is a call if `base` names no variable, or `base{arguments}`."""

    base: "Expression"
    arguments: tuple["Expression", ...]
    in_braces: bool = False


@dataclass(frozen=True, eq=False)
class Field:
    base: "Expression"
    name: "Expression"


@dataclass(frozen=True, eq=False)
class Lambda:
    inputs: tuple[str, ...]
    body: "Expression"


Leaf: TypeAlias = Number | Text | Name | Handle | Mark | Unsupported | Table | Stored
Expression: TypeAlias = Leaf | Brackets | Unary | Chain | Index | Field | Lambda


def parts(*expressions: Expression) -> Iterator[Expression]:
    """The expressions and all that is in them, from the left."""
    waiting = list(expressions[::-1])
    while waiting:
        yield (node := waiting.pop())
        match node:
            case Number() | Name():
                pass
            case Chain():
                waiting += node.operands[::-1]
            case Index():
                waiting += (*node.arguments[::-1], node.base)
            case Unary():
                waiting.append(node.operand)
            case Brackets():
                waiting += [entry for row in node.rows for entry in row][::-1]
            case Field():
                waiting += (node.name, node.base)
            case Lambda():
                waiting.append(node.body)


def names_in(*expressions: Expression) -> frozenset[str]:
    return frozenset(node.name for node in parts(*expressions) if isinstance(node, Name | Handle))


def root(target: Expression) -> str | None:
    """The variable that `p.x(2).y` is part of."""
    while isinstance(target, Index | Field):
        target = target.base
    return target.name if isinstance(target, Name) else None


def dotted(node: Expression) -> str | None:
    """ "A" or "plant.A", if the expression is no more than that."""
    if isinstance(node, Field) and isinstance(node.name, Text) and (base := dotted(node.base)):
        return f"{base}.{node.name.value}"
    return node.name if isinstance(node, Name) else None


@dataclass(frozen=True, eq=False)
class Statement:
    line: int

    @property
    def expressions(self) -> tuple[Expression, ...]:
        """Its own, without those of the blocks in it."""
        return ()

    @property
    def blocks(self) -> tuple["Block", ...]:
        return ()

    @cached_property
    def names(self) -> frozenset[str]:
        return names_in(*self.expressions)

    @cached_property
    def size(self) -> int:
        return 1 + sum(1 for _ in parts(*self.expressions))


Block: TypeAlias = tuple[Statement, ...]


@dataclass(frozen=True, eq=False)
class Assign(Statement):
    targets: tuple[Expression, ...]
    value: Expression

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return (self.value, *self.targets)


@dataclass(frozen=True, eq=False)
class Command(Statement):
    """An expression on its own. `clear a b` is held as `clear('a', 'b')`, which MATLAB takes it for."""

    value: Expression
    unread: str = ""  # why the file that it names could not be read

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return (self.value,)


@dataclass(frozen=True, eq=False)
class Choice(Statement):
    """An `if` or a `switch`. It has one more body than conditions: that of `else`."""

    conditions: tuple[Expression, ...]
    bodies: tuple[Block, ...]

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return self.conditions

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self.bodies


@dataclass(frozen=True, eq=False)
class Loop(Statement):
    """`for variable = head`, or `while head` if there is no variable. With `tests_last` it is `do ... until head`."""

    variable: str | None
    head: Expression
    body: Block
    tests_last: bool = False

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return (self.head,)

    @property
    def blocks(self) -> tuple[Block, ...]:
        return (self.body,)


@dataclass(frozen=True, eq=False)
class Try(Statement):
    body: Block
    rescue: Block

    @property
    def blocks(self) -> tuple[Block, ...]:
        return (self.body, self.rescue)


@dataclass(frozen=True, eq=False)
class Included(Statement):
    """What another script or a saved file does, in the place of the call. A `return` ends only this."""

    body: Block

    @property
    def blocks(self) -> tuple[Block, ...]:
        return (self.body,)


@dataclass(frozen=True, eq=False)
class Jump(Statement):
    """`break`, `continue` or `return`."""

    word: str


def statements(*blocks: Iterable[Statement]) -> Iterator[Statement]:
    """The statements of the blocks and of all blocks in them, in the order of the file."""
    for block in blocks:
        for statement in block:
            yield statement
            yield from statements(*statement.blocks)


@dataclass(frozen=True)
class Declaration:
    """A line of an `arguments` block, such as `v (:,1) double`."""

    line: int
    name: str
    sides: tuple[str, ...]
    kind: str


@dataclass(frozen=True, eq=False)
class Function:
    """A nested function shares the variables of the one around it."""

    line: int
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    body: Block
    is_nested: bool = False
    declarations: tuple[Declaration, ...] = ()


@dataclass(frozen=True, eq=False)
class Program:
    """`main` is the script itself, or the first function of a function file."""

    main: Function
    functions: dict[str, Function]
