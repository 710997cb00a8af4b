"""The options of a figure, checked against the certificate before anything is drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

from exactbisim.budget import budget_of
from exactbisim.certificate.types import Bisimulation, Certificate, Claim, Connectedness, Polyhedra
from exactbisim.errors import InputError
from exactbisim.figures.frame import Plane, plane_of
from exactbisim.model.entries import exact_number
from exactbisim.model.limits import quoted
from exactbisim.model.numbers import text

VIEWS = ("classes", "zoom", "machine", "distances")
COLUMN, PAGE = 3.5, 7.16  # inches: one column of a two-column journal, and both


@dataclass(frozen=True)
class PlotRequest:
    views: tuple[str, ...]
    plane: Plane
    number: int | None
    title: str | None
    width: float
    timeout: float | None
    input_names: tuple[str, ...] | None


def _views(view: object, claim: Claim) -> tuple[str, ...]:
    views = tuple(part.strip() for part in view.split(",")) if isinstance(view, str) else view
    if not isinstance(views, Sequence) or not views or any(name not in VIEWS for name in views):
        raise InputError(f"view: expected one or more of {', '.join(VIEWS)}, not {quoted(view)}")
    if len(set(views)) < len(views):
        raise InputError("view: each view can be given only once")
    for name in ("zoom", "machine"):
        if name in views and isinstance(claim, Connectedness):
            raise InputError(
                f"view {name!r}: the certificate proves that the attractor is connected, and has no classes"
            )
    return tuple(views)


def _number(given: object, views: Sequence[str], claim: Claim) -> int | None:
    if given is None:
        return 0 if "zoom" in views else None
    if isinstance(claim, Connectedness):
        raise InputError("class: the certificate proves that the attractor is connected, and has no classes")
    if "classes" not in views and "zoom" not in views:
        raise InputError("class: only the views 'classes' and 'zoom' show one class")
    names = claim.names if isinstance(claim, Polyhedra) else ()
    if isinstance(given, str) and names.count(given) == 1:
        return names.index(given)
    if isinstance(given, str) and names and not given.isdecimal():
        raise InputError(f"class: {names.count(given)} classes have the name {quoted(given)}; give a number")
    number = exact_number(given, "class")
    # No typed number reaches 2^20000.
    count = len(claim.blocks) ** min(claim.refinements + 1, 20_000) if isinstance(claim, Bisimulation) else len(names)
    if number.denominator != 1 or not 0 <= number < count:
        last = f"to {text(count - 1)}" if count < 10**40 else "on"
        raise InputError(f"class: there is no class {quoted(given)}; they are numbered from 0 {last}")
    return int(number)


def _input_names(given: object, views: Sequence[str], certificate: Certificate) -> tuple[str, ...] | None:
    if given is None:
        return None
    count = len(certificate.plant.U)
    names = given.split(",") if isinstance(given, str) and count > 1 else [given] if isinstance(given, str) else given
    if not isinstance(names, Sequence) or not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError(f"input names: expected some text for each input, not {quoted(given)}")
    if len(names) != count:
        raise InputError(f"input names: there are {len(names)}, but the system has {count} input(s), the rows of U")
    if len({name.strip() for name in names}) < count:
        raise InputError("input names: two inputs have the same name")
    if "machine" not in views and ("classes" not in views or isinstance(certificate.claim, Polyhedra)):
        raise InputError("input names: these views show no inputs; the view 'machine' does")
    return tuple(name.strip() for name in names)


def _text(given: object, place: str) -> str | None:
    if not isinstance(given, str | None):
        raise InputError(f"{place}: expected text, not {type(given).__name__}")
    return given


def request_of(
    certificate: Certificate,
    view: object,
    *,
    number: object,
    states: object,
    projection: object,
    title: object,
    xlabel: object,
    ylabel: object,
    input_names: object,
    width: object,
    timeout: float | None,
) -> PlotRequest:
    views = _views(view, certificate.claim)
    plane = plane_of(certificate, states, projection)
    if (states is not None or projection is not None) and "classes" not in views and "zoom" not in views:
        raise InputError("states and projection belong to the views 'classes' and 'zoom'")
    if (xlabel is not None or ylabel is not None) and "classes" not in views and "zoom" not in views:
        raise InputError("xlabel and ylabel belong to the views 'classes' and 'zoom'")
    if ylabel is not None and plane.is_line:
        raise InputError("ylabel: the picture has only one axis; xlabel names it")
    plane = replace(plane, labels=(_text(xlabel, "xlabel"), _text(ylabel, "ylabel")))
    width = (COLUMN if len(views) == 1 else PAGE) if width is None else width
    if not isinstance(width, Real) or math.isnan(width) or not 2 <= float(width) <= 20:
        raise InputError(f"width: expected 2 to 20 inches, not {quoted(width)}")
    budget_of(timeout)
    chosen, names = _number(number, views, certificate.claim), _input_names(input_names, views, certificate)
    return PlotRequest(views, plane, chosen, _text(title, "title"), float(width), timeout, names)
