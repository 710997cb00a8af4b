"""A claim file: what another implementation of Algorithm 1 or 2 returned. docs/crosscheck.md gives the format."""

import difflib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.entries import counted, exact_matrix, exact_number, exact_vector, gaussian_matrix, rows_of
from exactbisim.model.limits import quoted
from exactbisim.model.numbers import Matrix, Vector, readable
from exactbisim.model.system import System
from exactbisim.readers.document import check_header, located, read_document, system_from_document
from exactbisim.readers.load import load

MAX_DEPTH = 100_000
MAX_ETA = 200
MAX_INPUTS = 256
VALUES = ("epsilon", "gamma", "kappa", "l_k", "d_k", "radius")
KEYS = ("format", "version", "system", "algorithm", "T", "T_imaginary", *VALUES, "k", "index_base", "blocks")
KEYS_OF_REFINEMENT = ("eta", "z", "words")
ALL_KEYS = (*KEYS, *KEYS_OF_REFINEMENT, "classes", "transitions", "points")
SPELLINGS = {"ε": "epsilon", "eps": "epsilon", "γ": "gamma", "κ": "kappa", "η": "eta", "r": "radius", "d": "d_k"}
SPELLINGS |= {"l": "l_k", "partition": "blocks", "transform": "T", "t_imag": "T_imaginary", "refinements": "eta"}

Table = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Point:
    x: Vector
    label: int | None  # None: in no class


@dataclass(frozen=True)
class Claim:
    """Indices count from 0 here; `base` is what the file counts from, and what the report adds back."""

    system: System
    enclosure: Enclosure
    algorithm: int
    T: tuple[Matrix, Matrix]
    epsilon: Fraction | None
    gamma: Fraction | None
    kappa: Fraction | None
    l_k: Fraction | None
    d_k: Fraction | None
    radius: Fraction | None
    k: int | None
    base: int
    blocks: Table | None
    eta: int
    z: int | None
    classes: int | None
    words: Table | None
    transitions: Table | None
    points: tuple[Point, ...]
    notes: tuple[str, ...]
    sources: tuple[str, ...]  # other files that were read


def read_claim(path: str | os.PathLike[str]) -> Claim:
    document, _ = read_document(path)  # a claim has no text that a code page could spoil
    with located(os.fspath(path)):
        return claim_of(document, Path(path).parent)


def claim_of(document: Mapping[str, Any], folder: Path) -> Claim:
    """`folder` is where the name of a system file starts from. A null stands for a key left out."""
    given = _keys(document)
    system, enclosure = _system(given, folder)
    n, q = len(enclosure.A), len(enclosure.U)
    values = {key: exact_number(given[key], key) if key in given else None for key in VALUES}
    k, z, classes = (_optional(given, *row) for row in (("k", 1, MAX_DEPTH), ("z", 0, None), ("classes", 0, None)))
    base = _base(given, q)
    blocks = _blocks(given["blocks"], q, base) if "blocks" in given else None
    algorithm = _algorithm(given, blocks, q)
    words = _table(given["words"], "words", q, base, "input") if "words" in given else None
    eta, notes = _eta(given, q, words, classes, z) if algorithm == 2 else (0, ())
    if base and "index_base" not in given:
        notes += ("No index_base is given, so inputs and classes are counted from 1, as the blocks are.",)
    count = 2 if algorithm == 1 else q ** (eta + 1)
    if words and not (len(words) == len(set(words)) == count and {len(word) for word in words} == {eta + 1}):
        raise InputError(f"words: with eta = {eta} it must list each word of {counted(eta + 1, 'input')} once")
    transitions = _transitions(given["transitions"], count, q, base) if "transitions" in given else None
    points = _points(given["points"], n, count, base) if "points" in given else ()
    if algorithm == 1 and blocks is None:
        if transitions and len(set(transitions[0])) == 2:
            blocks = tuple(tuple(u for u in range(q) if transitions[0][u] == side) for side in (0, 1))
            notes += ("No blocks are given, so they are read from the first row of the transitions.",)
        elif points and q > 2:
            raise InputError("points: their classes mean nothing without blocks, which say which class is which")
    return Claim(
        system=system,
        enclosure=enclosure,
        algorithm=algorithm,
        T=_transform(given, n),
        k=k,
        base=base,
        blocks=blocks,
        eta=eta,
        z=z,
        classes=classes,
        words=words,
        transitions=transitions,
        points=points,
        notes=(*system.notes, *notes),
        sources=(str(folder / given["system"]),) if isinstance(given["system"], str) else (),
        **values,
    )


def _keys(document: Mapping[str, Any]) -> dict[str, Any]:
    given = {key.strip(): value for key, value in document.items()}
    if len(given) < len(document):
        raise InputError("a key is repeated, with spaces around it")
    check_header(given, "claim")
    spellings = {key.lower(): key for key in ALL_KEYS} | SPELLINGS
    for key in given:
        if key in ("A", "B", "U"):
            raise InputError(f"the key {key!r} belongs under 'system'")
        if key not in ALL_KEYS:
            close = difflib.get_close_matches(key.lower(), spellings, 1, 0.65)
            hint = f"did you mean {spellings[close[0]]!r}?" if close else f"the keys are {', '.join(ALL_KEYS)}"
            raise InputError(f"the key {quoted(key)} is unknown: {hint}")
    # MATLAB writes a field that was never set as [].
    given = {key: value for key, value in given.items() if value is not None and value != []}
    if "system" not in given:
        raise InputError("'system' is missing: give a table with A, B and U, or the name of a system file")
    for key in ALL_KEYS[3:]:
        if isinstance(given["system"], Mapping) and key in given["system"]:
            raise InputError(f"{key} is no part of the system: move it out, in TOML to above [system]")
    if "T" not in given:
        raise InputError("T is missing: the classes depend on it, so give it even if it is the identity")
    if "epsilon" not in given and "gamma" not in given:
        raise InputError("give epsilon, or gamma for ρ(A) + ε")
    return given


def _system(given: Mapping[str, Any], folder: Path) -> tuple[System, Enclosure]:
    value, missing = given["system"], [key for key in ALL_KEYS[3:] if key not in given]
    system = load(folder / value) if isinstance(value, str) else system_from_document(value, "system", outer=missing)
    enclosure = enclose(system)
    if enclosure.radius:
        raise InputError(
            "system: it has a tolerance, an irrational entry or sampling. Give the discrete-time A, B and U that "
            "your program computed with, as decimals"
        )
    if not 2 <= len(enclosure.U) <= MAX_INPUTS:
        raise InputError(f"system: it has {counted(len(enclosure.U), 'input')}, but must have 2 to {MAX_INPUTS}")
    return system, enclosure


def _transform(given: Mapping[str, Any], n: int) -> tuple[Matrix, Matrix]:
    real, imaginary = gaussian_matrix(given["T"], "T")
    if "T_imaginary" in given:
        if any(map(any, imaginary)):
            raise InputError("T has complex entries and T_imaginary is given too: keep one")
        imaginary = exact_matrix(given["T_imaginary"], "T_imaginary")
    for name, half in (("T", real), ("T_imaginary", imaginary)):
        if (len(half), len(half[0])) != (n, n):
            raise InputError(f"{name} is {len(half)}×{len(half[0])} but A is {n}×{n}")
    return real, imaginary


def _whole(value: Any, place: str, low: int, high: int | None, hint: str = "") -> int:
    number = exact_number(value, place)
    if number.denominator != 1 or number < low or (high is not None and number > high):
        span = f"from {low} to {readable(Fraction(high))}" if high is not None else f"of {low} or more"
        raise InputError(f"{place} is {readable(number)}, but must be a whole number {span}{hint}")
    return int(number)


def _optional(given: Mapping[str, Any], key: str, low: int, high: int | None) -> int | None:
    return _whole(given[key], key, low, high) if key in given else None


def _base(given: Mapping[str, Any], q: int) -> int:
    """Blocks hold every input once, so they show the base. Nothing else does for certain."""
    if "index_base" in given:
        return _whole(given["index_base"], "index_base", 0, 1)
    listed = [key for key in ("blocks", "words", "transitions", "points") if key in given]
    indices = sorted(exact_number(x, "blocks") for row in _rows(given.get("blocks", []), "blocks") for x in row)
    if indices == list(range(1, q + 1)):
        return 1
    if listed and 0 not in indices:
        raise InputError(
            f"{listed[0]}: say what inputs and classes are counted from, with index_base = 0 or index_base = 1"
            + (f"; blocks hold positions among the {q} rows of U, not values" if indices else "")
        )
    return 0


def _rows(value: Any, place: str) -> list[list[Any]]:
    """A row of one item may stand without its brackets, as MATLAB's jsonencode writes it."""
    if isinstance(value, str):
        return [list(row) for row in rows_of(value, place)[0]]
    if not isinstance(value, list):
        raise InputError(f"{place}: expected a list of lists of whole numbers")
    return [row if isinstance(row, list) else [row] for row in value]


def _index(value: Any, place: str, count: int, base: int, thing: str, hint: str = "") -> int:
    return _whole(value, place, base, count - 1 + base, f": the position of {thing}, counted from {base}{hint}") - base


def _table(value: Any, place: str, count: int, base: int, thing: str) -> Table:
    named = "an input in U" if thing == "input" else "a class"
    return tuple(
        tuple(_index(x, f"{place}, row {i}, item {j}", count, base, named) for j, x in enumerate(row, 1))
        for i, row in enumerate(_rows(value, place), 1)
    )


def _blocks(value: Any, q: int, base: int) -> Table:
    blocks = _table(value, "blocks", q, base, "input")
    listed = [u for block in blocks for u in block]
    for u in range(q):
        if listed.count(u) != 1:
            raise InputError(f"blocks: input {u + base} is listed {listed.count(u)} times, but each must be once")
    if len(blocks) < 2 or not all(blocks):
        raise InputError("blocks: there must be two or more, and none empty")
    return blocks


def _algorithm(given: Mapping[str, Any], blocks: Table | None, q: int) -> int:
    refining = [key for key in KEYS_OF_REFINEMENT if key in given]
    algorithm = _optional(given, "algorithm", 1, 2) or (2 if refining or (blocks and len(blocks) > 2) else 1)
    if algorithm == 1 and refining:
        raise InputError(f"{refining[0]} belongs to Algorithm 2, but algorithm is 1")
    if "algorithm" not in given and algorithm == 1 and (_optional(given, "classes", 0, None) or 0) > 2:
        raise InputError("classes: Algorithm 1 gives two, so say which this is, with algorithm = 1 or algorithm = 2")
    if blocks and len(blocks) != (2 if algorithm == 1 else q):
        raise InputError(
            f"blocks: there are {len(blocks)}, but Algorithm 1 has two, and Algorithm 2 one for each input"
        )
    return algorithm


def _eta(
    given: Mapping[str, Any], q: int, words: Table | None, classes: int | None, z: int | None
) -> tuple[int, tuple[str, ...]]:
    if "eta" in given:
        return _whole(given["eta"], "eta", 0, MAX_ETA), ()
    rows = len(_rows(given["transitions"], "transitions")) if "transitions" in given else None
    sources = {"words": words and len(words), "classes": classes, "transitions": rows, "z": z and z + 1}
    for key, count in sources.items():
        if count:
            eta = next((eta for eta in range(MAX_ETA + 1) if q ** (eta + 1) >= count), None)
            if eta is None:
                raise InputError(f"{key}: so many classes need an eta above the limit {MAX_ETA}")
            return eta, (f"No eta is given, so it is {eta}, the least that suits the key '{key}'.",)
    return 0, ("No eta is given, so it is 0: one class for each input.",)


def _transitions(value: Any, count: int, q: int, base: int) -> Table:
    rows = _rows(value, "transitions")
    if len(rows) != count or any(len(row) != q for row in rows):
        raise InputError(
            f"transitions: expected a row for each of the {readable(Fraction(count))} classes, "
            f"with a column for each of the {q} inputs"
        )
    return _table(rows, "transitions", count, base, "class")


def _points(value: Any, n: int, count: int, base: int) -> tuple[Point, ...]:
    points = []
    for number, entry in enumerate(value if isinstance(value, list) else [value], base):
        place = f"point {number}"
        if not isinstance(entry, Mapping) or sorted(key.strip() for key in entry) != ["class", "x"]:
            stray = [key for key in entry if key in ALL_KEYS] if isinstance(entry, Mapping) else []
            hint = f"; in TOML, move {stray[0]} to above [[points]]" if stray else ""
            raise InputError(f'{place}: expected a table with the keys "x" and "class", and no others{hint}')
        table = {key.strip(): item for key, item in entry.items()}
        x, label = exact_vector(table["x"], f"{place}: x"), table["class"]
        if len(x) != n:
            raise InputError(f"{place}: x has {counted(len(x), 'coordinate')}, but A is {n}×{n}")
        if label in (None, []) or (isinstance(label, str) and label.strip().lower() == "none"):
            points.append(Point(x, None))
        else:
            points.append(Point(x, _index(label, f"{place}: class", count, base, "a class", ', or "none"')))
    return tuple(points)
