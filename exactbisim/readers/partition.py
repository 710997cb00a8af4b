"""A partition file: a system, and classes that are unions of polyhedra. docs/verify.md gives the format."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from pathlib import Path
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.entries import Reader, convert, counted, placed, rows_of, width
from exactbisim.model.expressions.parser import Node, Tree, parse, plain
from exactbisim.model.expressions.terms import apply
from exactbisim.model.limits import Refusal, bounded, quoted
from exactbisim.model.numbers import Matrix, Vector
from exactbisim.model.polyhedra import Hull, Inequality, Polyhedron
from exactbisim.model.system import System
from exactbisim.readers.document import (
    check_header,
    located,
    read_document,
    system_from_document,
)
from exactbisim.readers.load import load

SHAPES = {"inequalities": (), "H": ("h", "strict"), "vertices": ("open",)}  # each with the keys that go with it
SPELLINGS = str.maketrans({"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">="} | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789")))
RELATION = re.compile(r"(<=|>=|==|<|>|=)")
VARIABLE = re.compile(r"x(?:_?([0-9]{1,9}))?")


@dataclass(frozen=True)
class Partition:
    system: System
    names: tuple[str, ...]
    classes: tuple[tuple[Polyhedron | Hull, ...], ...]
    notes: tuple[str, ...]
    sources: tuple[str, ...]  # other files that were read


def read_partition(source: str | os.PathLike[str] | Mapping[str, Any], floats: str = "shortest") -> Partition:
    """Read a TOML or JSON file, or a mapping with the same keys."""
    if isinstance(source, Mapping):
        return _partition(source, "partition", Path(), Reader(floats))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"partition: expected a path or a mapping, not a {type(source).__name__}")
    document, notes = read_document(source)
    found = _partition(document, os.fspath(source), Path(source).parent, Reader(floats))
    return replace(found, notes=(*found.notes, *notes))


def _partition(document: Mapping[str, Any], place: str, folder: Path, reader: Reader) -> Partition:
    with located(place):
        check_header(document, "partition")
    if "system" not in document:
        raise InputError(f"{place}: 'system' is missing: give a [system] table with A, B and U, or a system file")
    _refuse_unknown(document, ("format", "version", "system", "classes"), place)
    system = _system(document["system"], f"{place}: system", folder, reader.floats)
    names: dict[str, int] = {}
    classes = []
    for index, value in enumerate(_list(document.get("classes"), f"{place}: classes", "[[classes]] tables")):
        table = dict(_table(value, f"{place}: classes, item {index + 1}"))
        name = table.pop("name", f"X{index}")
        if not isinstance(name, str) or not name.strip() or re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
            raise InputError(f"{place}: classes, item {index + 1}: its name must be one line of text, in quotes")
        if names.setdefault(name, index) != index:
            raise InputError(
                f"{place}: classes, items {names[name] + 1} and {index + 1}: both are called {quoted(name)}"
            )
        classes.append(_members(table, f"{place}: class {quoted(name)}", len(system.A), reader))
    notes = tuple(dict.fromkeys((*system.notes, *reader.notes)))
    sources = (str(folder / document["system"]),) if isinstance(document["system"], str | os.PathLike) else ()
    return Partition(system, tuple(names), tuple(classes), notes, sources)


def _system(value: Any, place: str, folder: Path, floats: str) -> System:
    if isinstance(value, System):
        return value
    if isinstance(value, str | os.PathLike):
        return load(folder / value, floats=floats)
    return system_from_document(value, place, floats)


def _members(table: Mapping[str, Any], place: str, n: int, reader: Reader) -> tuple[Polyhedron | Hull, ...]:
    if "polyhedra" not in table:
        return (_shape(table, place, n, reader),)
    _refuse_unknown(table, ("name", "polyhedra"), place)
    members = _list(table["polyhedra"], f"{place}: polyhedra", "tables")
    places = (f"{place}, polyhedron {index + 1}" for index in range(len(members)))
    return tuple(_shape(_table(member, here), here, n, reader) for member, here in zip(members, places))


def _shape(table: Mapping[str, Any], place: str, n: int, reader: Reader) -> Polyhedron | Hull:
    kinds = [key for key in SHAPES if key in table]
    if len(kinds) != 1:
        found = ", ".join(map(quoted, table)) or "nothing"
        raise InputError(f"{place}: give exactly one of 'inequalities', 'H' (with 'h') and 'vertices'; found {found}")
    kind = kinds[0]
    _refuse_unknown(table, (kind, *SHAPES[kind]), place)
    if kind == "vertices":
        vertices = _rows(table[kind], f"{place}: vertices", n, reader)
        return Hull(vertices, _flag(table.get("open", False), f"{place}: open"))
    if kind == "H":
        return _matrix_form(table, place, n, reader)
    lines = [table[kind]] if isinstance(table[kind], str) else table[kind]
    if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
        raise InputError(f'{place}: inequalities: expected a list of strings such as "0 < x1 <= 1/2"')
    return tuple(g for line in lines for g in placed(line, f"{place}: {quoted(line)}", partial(_chain, n=n)))


def _matrix_form(table: Mapping[str, Any], place: str, n: int, reader: Reader) -> Polyhedron:
    if "h" not in table:
        raise InputError(f"{place}: 'h' is missing: the polyhedron is Hx <= h")
    H, h = _rows(table["H"], f"{place}: H", n, reader), _rows(table["h"], f"{place}: h", 1, reader)
    strict = table.get("strict", False)
    strict = strict.tolist() if hasattr(strict, "tolist") else strict
    flags = strict if isinstance(strict, list | tuple) else [strict] * len(H)
    for key, given in (("h", h), ("strict", flags)):
        if len(given) != len(H):
            entries = counted(len(given), "entry", "entries")
            raise InputError(f"{place}: {key} has {entries} but H has {counted(len(H), 'row')}")
    return tuple(Inequality(a, b, _flag(flag, f"{place}: strict")) for a, (b,), flag in zip(H, h, flags))


def _rows(value: Any, place: str, length: int, reader: Reader) -> Matrix:
    """Rows of this length. Rows of one entry may come as a flat list, but not as one bracketed row."""
    rows, flat = rows_of(value, place)
    if length == 1 and len(rows) == 1 and (flat or isinstance(value, str)):
        rows = [[x] for x in rows[0]]
    if (found := width(rows, place)) != length:
        raise InputError(f"{place}: a row has {counted(found, 'entry', 'entries')} but must have {length}")
    return convert(rows, place, reader.rational)


def _chain(line: str, n: int) -> list[Inequality]:
    """The inequalities of a line such as "0 < x1 - 2*x2 <= 1/3"."""
    parts = RELATION.split(plain(line).translate(SPELLINGS))
    if len(parts) == 1 or "!" in line or not all(part.strip() for part in parts):
        raise Refusal("expected linear expressions with <, <=, =, >= or > between them")
    if re.search(r"[;&|]|\b(and|or)\b|,(?![0-9])", line):
        raise Refusal("give each inequality a string of its own; for a union, use polyhedra")
    sides = [_linear(parse(part.strip()).tree, n) for part in parts[::2]]
    found = []
    for left, relation, right in zip(sides, parts[1::2], sides[1:]):
        for low, high in {"<": [(left, right)], ">": [(right, left)]}.get(relation[0], [(left, right), (right, left)]):
            *a, constant = (x - y for x, y in zip(low, high))
            found.append(Inequality(tuple(a), -constant, relation in ("<", ">")))
    return found


def _linear(tree: Tree, n: int) -> Vector:
    """The coefficients of x1, …, xn and 1."""
    if isinstance(tree, str):
        variable = VARIABLE.fullmatch(tree)
        if variable and 1 <= (axis := int(variable[1] or n == 1)) <= n:
            return tuple(Fraction(i == axis - 1) for i in range(n + 1))
        raise Refusal(f"{quoted(tree)} is no state: use rational numbers and x1" + f" to x{n}" * (n > 1))
    if not isinstance(tree, Node):
        return (*[Fraction(0)] * n, tree)
    if tree.op in ("tolerance", "percent"):
        raise Refusal("a class cannot have a tolerance")
    args = [_linear(arg, n) for arg in tree.args]
    if tree.op == "sum":
        return tuple(reduce(lambda x, y: bounded(x + y), column) for column in zip(*args))
    varying = [arg for arg in args if any(arg[:n])]
    if len(varying) > (tree.op in ("product", "negative")):
        raise Refusal("it is not linear in the states")
    factor = apply(tree.op, [Fraction(1) if arg in varying else arg[n] for arg in args])
    if not isinstance(factor, Fraction):
        raise Refusal("a coefficient is not an exact rational; write a decimal or a fraction")
    return tuple(bounded(factor * x) for x in varying[0]) if varying else _linear(factor, n)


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
            raise InputError(
                f"{place}: the key {quoted(key)} has no meaning here; expected {', '.join(map(repr, known))}"
            )
