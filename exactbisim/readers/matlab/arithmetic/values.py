"""What a variable can hold. A 1×1 matrix is always held as a `Scalar` or a `bool`, and text as a `str`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import MAX_ELEMENTS, Unknown, spend
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, is_zero
from exactbisim.readers.matlab.syntax.nodes import Handle, Lambda

Place: TypeAlias = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Matrix:
    """`entries` leaves out the zeros, so that a large banded matrix is cheap. Places count from 0."""

    rows: int
    columns: int
    entries: dict[Place, Scalar]
    is_logical: bool = False

    def __post_init__(self) -> None:
        check_size(self.rows, self.columns)

    @property
    def shape(self) -> Place:
        return self.rows, self.columns

    @property
    def count(self) -> int:
        return self.rows * self.columns

    def __getitem__(self, place: Place) -> Scalar:
        return self.entries.get(place, ZERO)

    def listed(self) -> list[Scalar]:
        """Column by column, as MATLAB counts."""
        spend(self.count // 4)
        return [self[i, j] for j in range(self.columns) for i in range(self.rows)]


@dataclass(frozen=True, eq=False)
class Struct:
    """A struct, or a model from `ss`. `others` is why further fields may exist."""

    fields: Mapping[str, "Held"]
    others: Unknown | None = None
    is_model: bool = False

    def key(self, name: str) -> str:
        return name.capitalize() if self.is_model else name


@dataclass(frozen=True, eq=False)
class Cell:
    """`items` leaves out the cells that were never set."""

    rows: int
    columns: int
    items: Mapping[Place, "Held"]


@dataclass(frozen=True, eq=False)
class Closure:
    code: Lambda | Handle
    captured: Mapping[str, "Held"]


@dataclass(frozen=True, eq=False)
class HeldModel:
    """The continuous plant that `c2d` samples on some line."""

    A: Matrix
    B: Matrix
    step: Scalar
    line: int


@dataclass(frozen=True, eq=False)
class Sampled:
    """The A or the B that `c2d` gives. It can be passed on, but nothing is computed from it."""

    hold: HeldModel
    key: str

    @property
    def continuous(self) -> Matrix:
        return self.hold.A if self.key == "A" else self.hold.B


@dataclass(frozen=True, eq=False)
class Equations:
    """`left == right` where there is a symbol in it, as `solve` takes it."""

    residuals: Matrix


@dataclass(frozen=True, eq=False)
class NotDouble:
    """Integers, singles or truth values from a file. MATLAB's arithmetic rounds them, so only `double` takes them."""

    matrix: Matrix


@dataclass(frozen=True, eq=False)
class Complex:
    """Two parts of one shape. It serves only to list the roots of a polynomial."""

    real: "Value"
    imaginary: "Value"


Value: TypeAlias = Scalar | bool | Matrix | str | Struct | Cell | Closure | Sampled | Equations | NotDouble | Complex
Held: TypeAlias = Value | Unknown


def check_size(rows: int, columns: int) -> None:
    if max(rows, 1) * max(columns, 1) > MAX_ELEMENTS:
        raise Unknown(f"makes an array past the limit of {MAX_ELEMENTS:,} elements")


EMPTY = Matrix(0, 0, {})
UNSET = Matrix(0, 0, {})  # unlike [], which is double, it takes the class of what is first written into it


def known(held: Held) -> Value:
    if isinstance(held, Unknown):
        raise held.at(0)
    return held


def filled(rows: int, columns: int, entries: Iterable[tuple[Place, Scalar]], is_logical: bool = False) -> Matrix:
    check_size(rows, columns)
    return Matrix(rows, columns, {place: entry for place, entry in entries if not is_zero(entry)}, is_logical)


def from_list(rows: int, columns: int, listed: Iterable[Scalar], is_logical: bool = False) -> Matrix:
    return filled(rows, columns, (((k % rows, k // rows), entry) for k, entry in enumerate(listed)), is_logical)


def as_matrix(value: Held) -> Matrix:
    if isinstance(value, Matrix):
        return value
    number = as_scalar(value)
    return Matrix(1, 1, {} if is_zero(number) else {(0, 0): number}, isinstance(value, bool))


def as_scalar(value: Held) -> Scalar:
    if isinstance(value, Scalar):
        return value
    if isinstance(value := known(value), bool):
        return ONE if value else ZERO
    if isinstance(value, Matrix):
        raise Unknown(f"has a {value.rows}×{value.columns} matrix where a number belongs")
    if isinstance(value, Sampled):
        advice = "for the exact hold, name the continuous matrices with --variables and add --time continuous"
        raise Unknown("calls c2d, whose entries are not worked out", value.hold.line, advice)
    if isinstance(value, NotDouble):
        raise Unknown("computes with saved numbers that are not doubles", advice="convert them with double")
    if isinstance(value, Complex):
        raise Unknown("has a complex or imaginary number, but entries must be real")
    kinds = {str: "text", Cell: "a cell array", Closure: "a function", Equations: "an equation"}
    raise Unknown(f"computes with {kinds.get(type(value), 'a struct or a model')}")


def as_text(value: Held) -> str:
    if not isinstance(value := known(value), str):
        raise Unknown("has something else where text belongs")
    return value


def settled(value: Value) -> Value:
    if isinstance(value, Matrix) and value.rows == value.columns == 1:
        return bool(value.entries) if value.is_logical else value[0, 0]
    return value


def as_double(value: Value) -> Value:
    return settled(value.matrix) if isinstance(value, NotDouble) else value


def shape_of(value: Held) -> Place:
    if isinstance(value := known(value), Matrix | Cell):
        return value.rows, value.columns
    if isinstance(value, NotDouble | Complex):
        return shape_of(value.real if isinstance(value, Complex) else value.matrix)
    if isinstance(value, Sampled | Equations):
        return (value.continuous if isinstance(value, Sampled) else value.residuals).shape
    if isinstance(value, Struct) and (value.is_model or value.others):
        raise Unknown("asks for the size of a model")
    if isinstance(value, str):
        raise Unknown("asks for the size of text, which depends on its quotes")
    return 1, 1
