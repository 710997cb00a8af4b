"""Which variables of a workspace make up the system.

A workspace is what a script leaves behind, or what a .mat or .npz file holds. Unlike a system file it has other
variables too, so these rules choose among them, and refuse where one that is left out might be part of the plant.
They look only at names and shapes. A struct's field is named as in MATLAB: `plant.A`.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from exactbisim.errors import InputError
from exactbisim.model import attached
from exactbisim.model.entries import exact_number
from exactbisim.model.limits import quoted

Shapes: TypeAlias = Mapping[str, tuple[int, ...] | None]  # None where the value is unknown, or is no array

VARIABLES = ("A", "B", "U", "levels", "name", "time", "dt", "Ts", "numerator", "denominator")
COEFFICIENTS = ("numerator", "denominator")
_RIVALS = {"U": "levels", "levels": "U", "dt": "Ts", "Ts": "dt"}  # two ways to say one thing
_LIKE_B = re.compile(r"b|B_?(?:[a-z0-9]|dis[ck]?|cont?)|b_?[cd]")  # at any size
_LIKE_B_MATRIX = re.compile(r"B\w*|G_?[cd]?|(?i:gam(ma)?)_?[cd]?")  # where it is a matrix with a row for each state
_TEXTBOOK_PAIRS = {"F": ("G",), "G": ("H",), "Phi": ("Gamma", "Gam"), "phi": ("gamma", "gam")}


@dataclass(frozen=True)
class Found:
    """Arguments of `System` as a file gives them, and what to tell the user about it."""

    keys: dict[str, Any]
    notes: tuple[str, ...] = ()
    is_time_assumed: bool = False


def listing(names: Iterable[str], most: int = 12) -> str:
    shown = [name if re.fullmatch(r"[\w.]{1,49}", name) else quoted(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "") or "nothing"


def checked_variables(variables: Any) -> dict[str, str]:
    """The argument `variables` of `load`: from keys of a system file to names.

    An empty name leaves that key out, or a variable of that name.
    """
    if variables is None:
        return {}
    if not isinstance(variables, Mapping) or not all(isinstance(name, str) for name in variables.values()):
        raise InputError('variables must map keys to names, as in {"A": "Ad", "B": "Bd"}')
    for key, name in variables.items():
        if key not in (*VARIABLES, "parameters") and (name.strip() or not isinstance(key, str)):
            raise _no_key(key)
        if name.strip() and variables.get(_RIVALS.get(key, ""), "").strip():
            raise InputError(f"variables (--variables): both {key} and {_RIVALS[key]} are named: keep one")
    return {key: name.strip() for key, name in variables.items()}


def _no_key(key: str) -> InputError:
    return InputError(
        f"variables (--variables): {quoted(key)} is no key of a system; the keys are "
        f"{', '.join(key for key in VARIABLES if key != 'Ts')} and parameters, "
        "and each stands before its name, as in A=Ad"
    )


def left_out(variables: Mapping[str, str]) -> list[str]:
    """The variables that the user says are no part of the plant."""
    return [key for key in variables if key not in (*VARIABLES, "parameters")]


def choose(shapes: Shapes, variables: Mapping[str, str], entry: str | None = None) -> dict[str, str]:
    """The name that holds each key. The field k of a struct of parameters has the key "parameters.k"."""
    prefix = _struct_prefix(shapes, variables, entry)
    for name in left_out(variables):
        if name != "E" and name not in shapes and prefix + name not in shapes:
            raise _no_key(name)
    named: dict[str, str] = {}
    for key, name in variables.items():
        if name and key == "parameters":
            named |= _parameter_names(shapes, name)
        elif name:
            is_step = key == "dt" and name.rpartition(".")[2] == "Ts"  # which may be one of MATLAB's markers
            named["Ts" if is_step else key] = _existing(shapes, prefix + name if entry else name, name)
    taken = {*variables, *(_RIVALS.get(key) for key, name in variables.items() if name)}
    own = {key: prefix + key for key in VARIABLES if key not in taken and prefix + key in shapes}
    # A struct's sampling time, and its inputs, often stand beside it. Those of another A are not its own.
    outside = ("time", "dt", "Ts") if "A" in shapes else ("time", "dt", "Ts", "B", "U", "levels")
    own |= {key: key for key in outside if key in shapes and not {key, _RIVALS.get(key, key)} & own.keys()}
    names = {key: name for key, name in own.items() if key not in taken and name not in named.values()} | named
    if named.keys() & COEFFICIENTS or ("A" not in names and names.keys() >= {*COEFFICIENTS}):
        if named.keys() & {"A", "B"} or not names.keys() >= {*COEFFICIENTS}:
            raise InputError("variables (--variables): name both numerator and denominator, in place of A and B")
        return {key: name for key, name in names.items() if key not in ("A", "B")}
    names = {key: name for key, name in names.items() if key not in COEFFICIENTS}
    if "A" not in names:
        raise _no_state_matrix(shapes, "A")
    twin = _sibling(names["A"], "B")
    if "B" not in variables and twin in shapes and twin not in names.values():
        raise InputError(f"A is {names['A']}, but B is not named: add B={twin} to --variables, or the B that is meant")
    return names


def _struct_prefix(shapes: Shapes, variables: Mapping[str, str], entry: str | None) -> str:
    """What the names of the system's variables begin with: "plant.", or nothing."""
    if entry is not None:
        if not any(name.startswith(f"{entry}.") for name in shapes):
            structs = dict.fromkeys(name.rpartition(".")[0] for name in shapes if "." in name)
            raise InputError(f"there is no struct {quoted(entry)}; its structs are: {listing(structs)}")
        return f"{entry}."
    if "A" in variables or "A" in shapes:
        return "".join(variables.get("A", "").rpartition(".")[:2])
    holders = [name.removesuffix(".A") for name in shapes if name.endswith(".A")]
    if len(holders) > 1:
        raise InputError(
            f"there is no variable A; choose a struct with --variables A={holders[0]}.A, "
            f"or in a .mat file with entry (--entry): {listing(holders)}"
        )
    return f"{holders[0]}." if holders else ""


def _existing(shapes: Shapes, *candidates: str) -> str:
    for name in candidates:
        if name in shapes:
            return name
    raise _no_state_matrix(shapes, quoted(candidates[-1]))


def _parameter_names(shapes: Shapes, struct: str) -> dict[str, str]:
    fields = {name.removeprefix(f"{struct}."): name for name in shapes if name.rpartition(".")[0] == struct}
    if not fields:
        raise InputError(f"there is no struct {quoted(struct)} to take parameters from; it holds {listing(shapes)}")
    return {f"parameters.{field}": name for field, name in fields.items()}


def _no_state_matrix(shapes: Shapes, name: str) -> InputError:
    squares = [other for other, shape in shapes.items() if shape and len(shape) == 2 and shape[0] == shape[1] > 1]
    words = f"there is no variable {name}; it holds {listing(shapes)}"
    tops, bottoms = ([other for other in shapes if other.lower().startswith(start)] for start in ("num", "den"))
    if tops and bottoms and not squares:
        return InputError(
            f"{words}. For a transfer function, say --variables numerator={tops[0]},denominator={bottoms[0]}"
        )
    if not squares:
        return InputError(f"{words}. Name the matrices with --variables A=NAME,B=NAME")
    twin = _sibling(squares[0], "B")
    example = f"A={squares[0]},B={twin if twin in shapes else 'NAME'}"
    return InputError(f"{words}. Its square matrices are {listing(squares, 30)}: choose as in --variables {example}")


def _sibling(state_matrix: str, letter: str) -> str:
    """The name that goes with that of A: Bd with Ad, sys.b with sys.a."""
    struct, dot, field = state_matrix.rpartition(".")
    if field[:1] not in ("A", "a"):
        return ""
    return struct + dot + (letter if field[0] == "A" else letter.lower()) + field[1:]


def descriptors(names: Mapping[str, str], shapes: Shapes) -> list[str]:
    """The variables that may be the E of Eẋ = Ax + Bu: they have its name and the shape of A."""
    if (A := names.get("A")) is None:
        return []
    candidates = dict.fromkeys([_sibling(A, "E"), "".join(A.rpartition(".")[:2]) + "E"])
    return [name for name in candidates if shapes.get(name) and shapes[name] == shapes[A]]


def check_fields(
    A: str, shapes: Shapes, unused: Iterable[str], variables: Mapping[str, str], is_zero: Callable[[str], bool]
) -> None:
    """Refuse a delay or an offset in the struct that holds A."""
    own, states = A.rpartition(".")[0], (shapes[A] or (1,))[0]
    for name in unused:
        struct, _, field = name.rpartition(".")
        is_own = (own and struct == own) or (not struct and field.lower() in ("inputdelay", "iodelay"))
        way_out = attached.of_field(field, shapes[name], states) if is_own else None
        if way_out and not {name, field} & {*left_out(variables)} and not is_zero(name):
            raise InputError(
                f"{name} stands beside {A}; {way_out}; or, if {name} is something else, leave it out with "
                f"--variables {name}="
            )


def check_ignored(
    names: Mapping[str, str],
    shapes: Shapes,
    unused: Collection[str],
    variables: Mapping[str, str],
    is_zero: Callable[[str], bool],
) -> None:
    """Refuse where the system would be another one if a variable in `unused` were meant as part of it."""
    A = names.get("A") or names["denominator"]
    states, prefix = (shapes[A] or (1,))[0], "".join(A.rpartition(".")[:2])
    unused = dict.fromkeys(x for x in unused if not {x, x.removeprefix(prefix)} & {*left_out(variables)})
    check_fields(A, shapes, unused, variables, is_zero)
    if "A" not in names:
        return
    for key in [key for key in "AB" if key not in variables and key in names]:
        other, size = prefix + key.lower(), shapes[names[key]]
        if other in unused and size and shapes[other] == size and max(size) > 1:
            raise InputError(
                f"the variable {other!r} stands beside {names[key]!r}: "
                f"keep the one that is meant, or name it with --variables {key}={names[key]}"
            )
    for name, shape in shapes.items() if "B" not in names and "B" not in variables else ():
        is_named_so = name in unused and _LIKE_B.fullmatch(name.removeprefix(prefix)) and states in (shape or [states])
        is_matrix = shape and shape[0] == states > 1 and name not in names.values()
        if is_named_so or (is_matrix and _LIKE_B_MATRIX.fullmatch(name.rpartition(".")[2])):
            raise InputError(
                f"there is a variable {name!r} but no 'B': say --variables B={name}, or B= if B is the identity"
            )
    for name in descriptors(names, shapes) if "E" not in variables else ():
        if name in unused:
            raise InputError(
                f"{name} has the size of {A}, so this may be a descriptor system Eẋ = Ax + Bu: give E\\A and E\\B as "
                f"A and B; or, if {name} is something else, leave it out with --variables E="
            )


def other_pairs(names: Mapping[str, str], shapes: Shapes) -> list[tuple[str, str]]:
    """The pairs of variables, but for the chosen one, that have the names and the shapes of an A and a B."""
    least = 1 if shapes.get(names.get("A", "")) == (1, 1) else 2
    pairs = []
    for name, shape in shapes.items():
        is_square = shape is not None and len(shape) == 2 and shape[0] == shape[1] >= (least if name != "a" else 2)
        is_unknown = shape is None and name.rpartition(".")[2].startswith("A")
        for twin in (_sibling(name, "B"), *_TEXTBOOK_PAIRS.get(name, ())) if is_square or is_unknown else ():
            other = shapes.get(twin)
            if twin in shapes and name != names.get("A") and (not shape or not other or shape[0] in other):
                pairs.append((name, twin))
    return pairs


def pairs_note(pairs: list[tuple[str, str]]) -> tuple[str, ...]:
    if not pairs:
        return ()
    shown = "; ".join(f"{listing([A])} and {listing([B])}" for A, B in pairs[:6]) + "; and more" * (len(pairs) > 6)
    A, B = (listing([name]) for name in pairs[0])
    return (f"the plant could also be {shown}: to choose, say --variables A={A},B={B}",)


def with_step(values: Mapping[str, Any]) -> dict[str, Any]:
    """`Ts` is MATLAB's name for dt, where 0 marks continuous time and -1 discrete time with no stated step."""
    keys = dict(values)
    if "Ts" not in keys:
        return keys
    step = keys.pop("Ts")
    if marker := {0: "continuous", -1: "discrete"}.get(_number(step)):
        if str(keys.setdefault("time", marker)).strip().lower() != marker:
            raise InputError(f"Ts marks {marker} time, but time says otherwise")
    elif step != "dt":
        if "dt" in keys and str(keys["dt"]) not in (str(step), "Ts"):
            raise InputError("Ts stands beside dt, with another value: keep one, or name it with --variables dt=Ts")
        keys["dt"] = step
        if "Ts" in keys.get("parameters", ()):  # so that another dt reaches the entries that name Ts
            keys["parameters"] = keys["parameters"] | {"Ts": "dt"}
    return keys


def _number(step: Any) -> Any:
    try:
        return exact_number(step, "Ts")
    except InputError:
        return None  # an expression, or something that `System` will refuse in its own words


def unused_note(unused: Collection[str]) -> tuple[str, ...]:
    return (f"these variables are not used: {listing(unused)}",) if unused else ()
