"""The variables of a workspace (.mat, .npz, .m) that make up a system. Unlike a system file, it may hold others."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number
from exactbisim.model.limits import quoted

VARIABLES = ("A", "B", "U", "levels", "name", "time", "dt", "Ts")


@dataclass(frozen=True)
class Found:
    """Arguments of `System` as a file gives them, and what to tell the user about it."""

    keys: dict[str, Any]
    notes: tuple[str, ...] = ()


def listing(names: Iterable[str], most: int = 12) -> str:
    shown = [name if name.isalnum() and len(name) < 50 else quoted(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "") or "nothing"


def check_spelling(unused: Collection[str], present: Collection[str]) -> None:
    """Ignoring `b` would make B the identity, and `a` beside `A` may be the matrix that was meant."""
    for key in ("A", "B"):
        if key.lower() in unused and key in present:
            raise InputError(f"the variable {key.lower()!r} stands beside {key!r}: keep the one that is meant")
        if key.lower() in unused:
            raise InputError(f"there is a variable {key.lower()!r} but no {key!r}: rename it")
    if "A" not in present:
        raise InputError(f"there is no variable A; it holds {listing([*present, *unused])}")
    if "B" not in present and (near := [name for name in unused if name in ("Bd", "Bc", "Bu", "B1", "B_d", "B_u")]):
        raise InputError(f"there is a variable {near[0]!r} but no 'B': rename it, or add B")


def from_variables(values: dict[str, Any], unused: Collection[str]) -> Found:
    """`Ts` is MATLAB's name for dt, where 0 marks continuous time and -1 discrete time with no stated step."""
    keys = dict(values)
    if "Ts" in keys:
        step = keys.pop("Ts")
        marker = {0: "continuous", -1: "discrete"}.get(_marker(step))
        if marker and keys.setdefault("time", marker) != marker:
            raise InputError(f"Ts marks {marker} time, but time says otherwise")
        if not marker and "dt" in keys and str(keys["dt"]) not in (str(step), "Ts") and step != "dt":
            raise InputError("Ts stands beside dt, with another value: keep one")
        if not marker and step != "dt":
            keys["dt"] = step
            if "Ts" in keys.get("parameters", ()):  # so that another dt reaches the entries that name Ts
                keys["parameters"] = keys["parameters"] | {"Ts": "dt"}
    return Found(keys, (f"these variables are not used: {listing(unused)}",) if unused else ())


def _marker(step: Any) -> Any:
    try:
        return exact_number(step, "Ts")
    except InputError:
        return None  # an expression, or something that `System` will refuse in its own words
