"""A case: its line in a file, the request that a program gets, and the check that a test calls."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.numbers import Matrix, matrix_text, text
from exactbisim.oracle.answers import number, parse_object, printable, shown, whole
from exactbisim.oracle.families import draw_problem
from exactbisim.oracle.judge import TOLERANCE, CaseOutcome, judge
from exactbisim.oracle.reference import Problem, diagonal
from exactbisim.readers.document import read_text
from exactbisim.readers.tolerance import read_tolerance

FORMAT = "exactbisim-oracle-case"
VERSION = 1
COUNT = 200
MAX_COUNT = 10_000  # about 5 MB, which the reader of text files still takes
MAX_SIZE = 8  # states, columns of B, and inputs

_MATRICES = ("A", "B", "U", "T", "T_imaginary")
_KEYS = ("format", "version", "id", "family", "algorithm", "z", *_MATRICES, "gamma", "expected")


@dataclass(frozen=True)
class OracleCase:
    """One problem for an implementation of Algorithm 1 or 2: give it `request`, and its answer to `check`."""

    id: str
    family: str
    _problem: Problem = field(repr=False)

    def __str__(self) -> str:
        return self.id

    @property
    def request(self) -> dict[str, Any]:
        """What `oracle run` sends: the data as "p/q" strings under "exact", and as floats under "float"."""
        head = {"version": VERSION, "id": self.id, **_algorithm(self._problem)}
        return {**head, "exact": _data(self._problem, text), "float": _data(self._problem, float)}

    @property
    def expected(self) -> dict[str, Any]:
        """k, l_k and κ, each partition that passes at k with its d_k and radius, and the least number of classes."""
        problem, level = self._problem, self._problem.solution
        partitions = [
            {
                "blocks": list(map(list, blocks)),
                "d_k": text(level.d(blocks)),
                "radius": text(problem.radius(level.d(blocks))),
            }
            for blocks in problem.passing(level)
        ]
        classes = 2 if problem.z is None else next(problem.class_counts())
        values = {"k": level.k, "l_k": text(level.l), "kappa": text(problem.kappa)}
        return {**values, "classes": classes, "partitions": partitions}

    def check(
        self, answer: Mapping[str, Any], *, tolerance: float | str = TOLERANCE, allow_rounding: bool = False
    ) -> None:
        """Raise AssertionError, with the reasons, unless the paper allows this answer; {"skip": why} skips the test."""
        __tracebackhide__ = True  # pytest then points at the user's test
        if not isinstance(answer, Mapping):
            raise AssertionError(f"{self.id}: garbage: the answer is a {type(answer).__name__}, not a dict")
        judgement = judge(self._problem, answer, read_tolerance(tolerance))
        if judgement.outcome is CaseOutcome.SKIPPED:
            from unittest import SkipTest

            raise SkipTest(judgement.reasons[0])
        if judgement.outcome is not CaseOutcome.PASSED and not (
            allow_rounding and judgement.outcome is CaseOutcome.ROUNDING
        ):
            heading = f"{self.id}: {judgement.outcome}"
            raise AssertionError("\n  ".join([heading, *judgement.reasons, statement(self)]))


def problem_of(case: OracleCase) -> Problem:
    """For the rest of this package; a case shows its users only plain data."""
    return case._problem


def _algorithm(problem: Problem) -> dict[str, int]:
    return {"algorithm": 1} if problem.z is None else {"algorithm": 2, "z": problem.z}


def _data(problem: Problem, write: Callable[[Fraction], object]) -> dict[str, Any]:
    matrices = {key: [list(map(write, row)) for row in getattr(problem, key)] for key in _MATRICES}
    return {**matrices, "gamma": write(problem.gamma)}


def statement(case: OracleCase) -> str:
    """The problem on one line, for people."""
    problem = problem_of(case)
    keys = _MATRICES if any(map(any, problem.T_imaginary)) else _MATRICES[:-1]
    parts = [f"{key} = [{'; '.join(map(' '.join, matrix_text(getattr(problem, key))))}]" for key in keys]
    parts += [f"gamma = {text(problem.gamma)}"] + [f"z = {problem.z}"] * (problem.z is not None)
    return f"Algorithm {problem.algorithm}: {', '.join(parts)}"


def size(case: OracleCase) -> tuple[int, int, int, int]:
    """What makes a case hard to follow by hand: states, inputs, depth, digits."""
    problem = problem_of(case)
    return len(problem.A), len(problem.U), problem.solution.k, len(statement(case))


def case_line(case: OracleCase) -> str:
    problem = problem_of(case)
    head = {"format": FORMAT, "version": VERSION, "id": case.id, "family": case.family}
    record = {**head, **_algorithm(problem), **_data(problem, text), "expected": case.expected}
    return json.dumps(record, separators=(",", ":")) + "\n"


def generate(seed: int, count: int) -> Iterator[OracleCase]:
    seed, count = whole(seed, "the seed"), whole(count, "the count")
    if seed < 0:
        raise InputError(f"the seed is {seed}, but must not be negative")
    if not 1 <= count <= MAX_COUNT:
        raise InputError(f"the count is {count}, but must lie between 1 and {MAX_COUNT:,}")
    for index in range(count):
        family, problem = draw_problem(seed, index)
        yield OracleCase(f"{family}-{seed}-{index}", family, problem)


def oracle_cases(seed: int = 0, count: int = COUNT) -> list[OracleCase]:
    """The cases of `exactbisim oracle generate`. A greater count only adds cases at the end.

    >>> case = oracle_cases(seed=0, count=2)[1]
    >>> case.id, case.expected["k"]
    ('binary-tie-0-1', 1)
    """
    return list(generate(seed, count))


def load_oracle_cases(path: str | os.PathLike[str]) -> list[OracleCase]:
    """The cases in a JSON Lines file. Expected values are computed anew, and those in the file must agree."""
    cases, lines = [], dict[str, int]()
    for place, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        try:
            case = _read_case(parse_object(line.strip().removeprefix("\ufeff")), f"line-{place}")
            if lines.setdefault(case.id, place) != place:
                raise InputError(f'the id "{case.id}" is already that of line {lines[case.id]}')
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: line {place}: {error}") from None
        cases.append(case)
    if not cases:
        raise InputError(f"{os.fspath(path)}: no cases; `exactbisim oracle generate` writes some")
    return cases


def _read_case(record: Mapping[str, Any], default_id: str) -> OracleCase:
    if record.get("format") != FORMAT:
        raise InputError(f'not an oracle case: "format" must be "{FORMAT}"')
    if (version := whole(record.get("version"), "the version")) != VERSION:
        raise InputError(f"the version is {version}, but this exactbisim reads version {VERSION}")
    if unknown := [key for key in record if key not in _KEYS]:
        raise InputError(f"unknown key {shown(unknown[0])}; a case has {', '.join(_KEYS)}")
    if missing := [key for key in ("algorithm", "A", "U", "gamma") if key not in record]:
        raise InputError(f"the case lacks {', '.join(missing)}")
    names = {"id": record.get("id", default_id), "family": record.get("family", "own")}
    for key, name in names.items():
        if not isinstance(name, str) or not name or printable(name) != name:
            raise InputError(f"{key} is {shown(name)}, but must be a string of 1 to 200 printable characters")
    case = OracleCase(names["id"], names["family"], _read_problem(record))
    expected = case.expected
    if "expected" in record:
        _confirm(record["expected"], expected, "expected")
    return case


def _read_problem(record: Mapping[str, Any]) -> Problem:
    n = len(_read_matrix(record["A"], "A"))
    defaults = {"B": diagonal([1] * n), "T": diagonal([1] * n), "T_imaginary": diagonal([0] * n)}
    given = {key: _read_matrix(record[key], key) if key in record else defaults[key] for key in _MATRICES}
    m, q = len(given["B"][0]), len(given["U"])
    for key, shape in zip(_MATRICES, ((n, n), (n, m), (q, m), (n, n), (n, n))):
        if (found := (len(given[key]), len(given[key][0]))) != shape:
            raise InputError(f"{key} is {found[0]}×{found[1]}, but must be {shape[0]}×{shape[1]}")
    if q < 2:
        raise InputError("U needs at least two inputs, one a row")
    algorithm = whole(record["algorithm"], "algorithm")
    z = whole(record["z"], "z") if "z" in record else None
    if algorithm != (1 if z is None else 2) or (z is not None and z < 1):
        raise InputError("algorithm must be 1, without z, or 2, with a positive z")
    A, B, U, T, T_imaginary = given.values()
    return Problem(A, B, U, T, T_imaginary, _entry(record["gamma"], "gamma"), z)


def _read_matrix(rows: object, name: str) -> Matrix:
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) and row for row in rows)):
        raise InputError(f'{name} must be a list of rows, such as [["1/2"], ["0"]]')
    if len({len(row) for row in rows}) > 1:
        raise InputError(f"the rows of {name} differ in length")
    if max(len(rows), len(rows[0])) > MAX_SIZE:
        raise InputError(f"{name} is {len(rows)}×{len(rows[0])}, past the oracle's limit of {MAX_SIZE}×{MAX_SIZE}")
    return tuple(
        tuple(_entry(x, f"{name}, row {i}, column {j}") for j, x in enumerate(row, 1)) for i, row in enumerate(rows, 1)
    )


def _entry(value: object, name: str) -> Fraction:
    """Short enough to enumerate with, and well inside the range of the floats that a request also carries."""
    exact = number(value, name)
    if max(abs(exact.numerator), exact.denominator) > 10**100:
        raise InputError(f"{name} has a numerator or denominator past the oracle's limit of 10^100")
    return exact


def _confirm(stated: object, exact: object, place: str) -> None:
    """A stale or edited value would mislead whoever reads the file, so it is refused, not passed over."""
    if isinstance(exact, dict) and isinstance(stated, dict) and stated.keys() <= exact.keys():
        for key, value in stated.items():
            _confirm(value, exact[key], f"{place}.{key}")
    elif isinstance(exact, list) and isinstance(stated, list) and len(stated) == len(exact):
        for index, pair in enumerate(zip(stated, exact)):
            _confirm(*pair, f"{place}[{index}]")
    elif isinstance(exact, dict | list) or number(stated, place) != number(exact, place):
        raise InputError(f"{place} does not agree with the data, which give {printable(json.dumps(exact), 400)}")
