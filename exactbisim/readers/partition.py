"""A partition file: a system, and classes that are unions of polyhedra. docs/verify.md gives the format."""

import ast
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from operator import mul
from pathlib import Path
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.enclose import enclose
from exactbisim.model.enclosure import Enclosure
from exactbisim.model.entries import exact_matrix, exact_number, exact_vector
from exactbisim.model.numbers import Matrix, Vector
from exactbisim.model.system import System
from exactbisim.readers.document import read_document, system_from_document

SHAPES = {"inequalities": (), "H": ("h", "strict"), "vertices": ("open",)}  # each with the keys that go with it
SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "·": "*", "×": "*", "^": "**"})
RELATION = re.compile(r"(<=|>=|==|<|>|=)")
VARIABLE = re.compile(r"\bx_?([0-9]{0,9})\b")


@dataclass(frozen=True)
class Inequality:
    """a·x < b if strict, else a·x ≤ b."""

    a: Vector
    b: Fraction
    strict: bool

    def holds_at(self, point: Vector) -> bool:
        height: Fraction = sum(map(mul, self.a, point))
        return height < self.b if self.strict else height <= self.b

    def negated(self) -> "Inequality":
        return Inequality(tuple(-x for x in self.a), -self.b, not self.strict)

    @cached_property
    def scale(self) -> Fraction:
        """The positive factor that turns `a` into coprime integers."""
        return Fraction(lcm(*(x.denominator for x in self.a)), gcd(*(x.numerator for x in self.a)) or 1)

    @cached_property
    def direction(self) -> tuple[int, ...]:
        return tuple(int(x * self.scale) for x in self.a)


Polyhedron = tuple[Inequality, ...]
Union = tuple[Polyhedron, ...]


@dataclass(frozen=True)
class Hull:
    """The convex hull of the vertices; if open, its interior within its affine hull."""

    vertices: Matrix
    open: bool


@dataclass(frozen=True)
class Partition:
    system: System
    enclosure: Enclosure
    names: tuple[str, ...]
    classes: tuple[tuple[Polyhedron | Hull, ...], ...]


def lies_in(point: Vector, union: Iterable[Polyhedron]) -> bool:
    return any(all(g.holds_at(point) for g in member) for member in union)


def class_of(point: Vector, classes: Iterable[Union]) -> int | None:
    return next((index for index, union in enumerate(classes) if lies_in(point, union)), None)


def read_partition(source: str | os.PathLike[str] | Mapping[str, Any]) -> Partition:
    """Read a TOML or JSON file, or a mapping with the same keys."""
    if isinstance(source, Mapping):
        return _partition(source, "partition", Path())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"partition: expected a path or a mapping, not {type(source).__name__}")
    return _partition(read_document(source), os.fspath(source), Path(source).parent)


def _partition(document: Mapping[str, Any], place: str, folder: Path) -> Partition:
    version = document.get("version", 1)
    if "system" not in document:
        raise InputError(f"{place}: 'system' is missing: give a [system] table with A, B and U, or a system file's path")
    if isinstance(version, bool) or version not in (1, "1"):
        raise InputError(f"{place}: version: this exactbisim reads version 1 of partition files")
    _refuse_unknown(document, ("version", "system", "classes"), place)
    system = _system(document["system"], f"{place}: system", folder)
    enclosure = enclose(system)
    if enclosure.radius:
        raise InputError(
            f"{place}: system: verify needs exact rational A, B and U, but these are only enclosed (a tolerance, an "
            "irrational entry or sampling). Give the rational system that you mean"
        )
    names: dict[str, int] = {}
    classes = []
    for index, value in enumerate(_list(document.get("classes"), f"{place}: classes", "[[classes]] tables")):
        table = dict(_table(value, f"{place}: class {index + 1}"))
        name = table.pop("name", f"X{index + 1}")
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"{place}: class {index + 1}: its name must be one line of text, in quotes")
        if names.setdefault(name, index) != index:
            raise InputError(f"{place}: classes {names[name] + 1} and {index + 1} are both called {name!r}")
        classes.append(_members(table, f"{place}: class {name!r}", len(enclosure.A)))
    return Partition(system, enclosure, tuple(names), tuple(classes))


def _system(value: Any, place: str, folder: Path) -> System:
    if isinstance(value, System):
        return value
    if isinstance(value, str | os.PathLike):
        return load(folder / value)
    return system_from_document(_table(value, place), place)


def _members(table: Mapping[str, Any], place: str, n: int) -> tuple[Polyhedron | Hull, ...]:
    if "polyhedra" not in table:
        return (_shape(table, place, n),)
    _refuse_unknown(table, ("name", "polyhedra"), place)
    members = _list(table["polyhedra"], f"{place}: polyhedra", "tables")
    places = (f"{place}, polyhedron {index + 1}" for index in range(len(members)))
    return tuple(_shape(_table(member, here), here, n) for member, here in zip(members, places))


def _shape(table: Mapping[str, Any], place: str, n: int) -> Polyhedron | Hull:
    kinds = [key for key in SHAPES if key in table]
    if len(kinds) != 1:
        found = ", ".join(map(repr, table)) or "nothing"
        raise InputError(f"{place}: give exactly one of 'inequalities', 'H' (with 'h') and 'vertices'; found {found}")
    kind = kinds[0]
    _refuse_unknown(table, (kind, *SHAPES[kind]), place)
    if kind == "vertices":
        return Hull(_rows(table[kind], f"{place}: vertices", n), _flag(table.get("open", False), f"{place}: open"))
    if kind == "H":
        return _matrix_form(table, place, n)
    lines = [table[kind]] if isinstance(table[kind], str) else table[kind]
    if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
        raise InputError(f'{place}: inequalities: expected a list of strings such as "0 < x1 <= 1/2"')
    return tuple(g for line in lines for g in _chain(line, f"{place}: inequality {line[:60]!r}", n))


def _matrix_form(table: Mapping[str, Any], place: str, n: int) -> Polyhedron:
    if "h" not in table:
        raise InputError(f"{place}: 'h' is missing: the polyhedron is Hx <= h")
    H, h = _rows(table["H"], f"{place}: H", n), exact_vector(table["h"], f"{place}: h")
    strict = table.get("strict", False)
    flags = strict if isinstance(strict, list | tuple) else [strict] * len(H)
    for key, given in (("h", h), ("strict", flags)):
        if len(given) != len(H):
            raise InputError(f"{place}: {key} has {len(given)} entries but H has {len(H)} rows")
    return tuple(Inequality(a, b, _flag(flag, f"{place}: strict")) for a, b, flag in zip(H, h, flags))


def _rows(value: Any, place: str, n: int) -> Matrix:
    rows = exact_matrix(value, place)
    if n == 1 and len(rows) == 1:
        return tuple((x,) for x in rows[0])
    if len(rows[0]) != n:
        raise InputError(f"{place}: a row has {len(rows[0])} entries but the system has {n} states")
    return rows


def _chain(line: str, place: str, n: int) -> list[Inequality]:
    """The inequalities of a line such as "0 < x1 - 2*x2 <= 1/3"."""
    parts = RELATION.split(line.translate(SPELLINGS))
    if len(parts) == 1 or "!" in line or not all(part.strip() for part in parts):
        raise InputError(f"{place}: expected linear expressions with <, <=, =, >= or > between them")
    sides = [_side(" ".join(part.split()), place, n) for part in parts[::2]]
    found = []
    for left, relation, right in zip(sides, parts[1::2], sides[1:]):
        for low, high in {"<": [(left, right)], ">": [(right, left)]}.get(relation[0], [(left, right), (right, left)]):
            *a, constant = (x - y for x, y in zip(low, high))
            found.append(Inequality(tuple(a), -constant, relation in ("<", ">")))
    return found


def _side(written: str, place: str, n: int) -> Vector:
    """The coefficients of x1, …, xn and 1. Python's parser only finds the structure: nothing is run."""
    if not re.fullmatch(r"[0-9A-Za-z_.+*/() -]*", written):
        raise InputError(f"{place}: use only numbers, x1 to x{n}, + - * / ^ and brackets; one inequality a string")
    try:
        return _linear(ast.parse(written, mode="eval").body, written, place, n)
    except SyntaxError:
        raise InputError(f"{place}: cannot read {written[:60]!r}; write a product as 2*x1") from None
    except (RecursionError, MemoryError):
        raise InputError(f"{place}: it is too long or too deeply nested; give H and h instead") from None


def _linear(node: ast.expr, written: str, place: str, n: int) -> Vector:
    source = written[node.col_offset : node.end_col_offset]
    if isinstance(node, ast.Name):
        variable = VARIABLE.fullmatch(source)
        if variable and 1 <= (axis := int(variable[1] or n == 1)) <= n:
            return tuple(Fraction(i == axis - 1) for i in range(n + 1))
        raise InputError(f"{place}: {source[:60]!r} is no state; they are called x1" + f" to x{n}" * (n > 1))
    if not any(isinstance(part, ast.Name) for part in ast.walk(node)):
        return (*[Fraction(0)] * n, exact_number(source, place))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.UAdd | ast.USub):
        return tuple(-x if isinstance(node.op, ast.USub) else x for x in _linear(node.operand, written, place, n))
    if isinstance(node, ast.BinOp):
        left, right = (_linear(part, written, place, n) for part in (node.left, node.right))
        if isinstance(node.op, ast.Add | ast.Sub):
            return tuple(x + y if isinstance(node.op, ast.Add) else x - y for x, y in zip(left, right))
        if isinstance(node.op, ast.Mult) and not (any(left[:n]) and any(right[:n])):
            return tuple(x * right[n] for x in left) if any(left[:n]) else tuple(left[n] * y for y in right)
        if isinstance(node.op, ast.Div) and not any(right[:n]):
            if not right[n]:
                raise InputError(f"{place}: it divides by zero")
            return tuple(x / right[n] for x in left)
    raise InputError(f"{place}: {source[:60]!r} is not linear with rational coefficients")


def _table(value: Any, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected a table of keys and values")
    return value


def _list(value: Any, place: str, of: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple) or not value:
        raise InputError(f"{place}: expected a list of one or more {of}")
    return value


def _flag(value: Any, place: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, without quotes")
    return value


def _refuse_unknown(table: Mapping[str, Any], known: Sequence[str], place: str) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"{place}: the key {key!r} has no meaning here; expected {', '.join(map(repr, known))}")
