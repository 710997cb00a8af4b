"""Reading what a program under test answered. None of it is trusted."""

import json
import numbers
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.numbers import from_text
from exactbisim.oracle.reference import Blocks, Problem
from exactbisim.readers.syntax import unrepeated

KEYS = ("id", "k", "blocks", "d_k", "l_k", "kappa", "radius", "classes", "skip")

_RATIO = re.compile(r"[-+]?[0-9]+(/0*[1-9][0-9]*)?")
_DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?0*[0-9]{1,3})?")
_LONGEST_NUMBER = 20_000


@dataclass(frozen=True)
class Answer:
    k: int
    blocks: Blocks
    d_k: Fraction
    l_k: Fraction
    kappa: Fraction
    radius: Fraction | None
    classes: int | None
    exact: bool  # the values came as rationals, so neither the tolerance nor rounding excuses them


def printable(words: str, length: int = 200) -> str:
    """Foreign text made fit for a terminal and for XML: short, with control characters escaped."""
    escaped = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in words[:length])
    return escaped + "..." * (len(words) > length)


def parse_object(line: str) -> dict[str, Any]:
    """One JSON object, with its decimals as they were written."""
    try:
        record = json.loads(line, parse_float=Decimal, object_pairs_hook=unrepeated)
    except json.JSONDecodeError as error:
        raise InputError(f"not one line of JSON ({error.msg} at column {error.colno})") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError("a number is too long, or the nesting too deep") from None
    if not isinstance(record, dict):
        raise InputError("not a JSON object")
    return record


def shown(value: object) -> str:
    if isinstance(value, (list, dict)):
        return "a list" if isinstance(value, list) else "an object"
    return printable(json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool | None) else str(value), 40)


def number(value: object, name: str) -> Fraction:
    """A number or a string: "p/q", or a decimal, which means what was written."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return Fraction(value)
    written = "" if isinstance(value, list | dict) else str(value).strip()
    if len(written) <= _LONGEST_NUMBER:
        if _RATIO.fullmatch(written):
            return from_text(written)
        if _DECIMAL.fullmatch(written):
            return Fraction(Decimal(written))
    raise InputError(f'{name} is {shown(value)}, which is neither "p/q" nor a finite decimal')


def whole(value: object, name: str) -> int:
    exact = number(value, name)
    if exact.denominator != 1 or abs(exact) >= 10**100:
        raise InputError(f"{name} is {shown(value)}, which is not an integer of at most 100 digits")
    return exact.numerator


def read_answer(record: Mapping[str, Any], problem: Problem) -> Answer:
    needed = ("k", "d_k", "l_k", "kappa", "blocks" if problem.z is None else "classes")
    if missing := [key for key in needed if key not in record]:
        raise InputError(f"the answer lacks {', '.join(missing)}")
    given = {key: record[key] for key in ("d_k", "l_k", "kappa", "radius") if key in record}
    values = {key: number(value, key) for key, value in given.items()}
    # A bare integer says nothing: JavaScript writes the float 1.0 as 1, and exact code may write 0 for "0".
    telling = [value for value in given.values() if not isinstance(value, numbers.Integral)]
    return Answer(
        k=whole(record["k"], "k"),
        blocks=_blocks(record["blocks"], len(problem.U)) if problem.z is None else problem.partitions[0],
        d_k=values["d_k"],
        l_k=values["l_k"],
        kappa=values["kappa"],
        radius=values.get("radius"),
        classes=whole(record["classes"], "classes") if "classes" in record else None,
        exact=bool(telling) and all(map(_is_ratio, telling)),
    )


def _is_ratio(value: object) -> bool:
    if isinstance(value, Fraction | Decimal):
        return isinstance(value, Fraction)
    return bool(_RATIO.fullmatch(str(value).strip()))


def _is_list(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | Mapping)


def _blocks(value: Any, q: int) -> Blocks:
    if not _is_list(value):
        raise InputError(f"blocks is {shown(value)}, not a list of two lists of indices")
    # MATLAB and R write a list of one index as that index.
    blocks = [[whole(u, "an index in blocks") for u in (block if _is_list(block) else [block])] for block in value]
    # A partition names every input, so counting from 1 cannot be taken for counting from 0.
    first = int(sorted(u for block in blocks for u in block) == list(range(1, q + 1)))
    return tuple(sorted(tuple(sorted(u - first for u in block)) for block in blocks))
