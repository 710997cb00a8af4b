"""The map of a sweep. Importing this module needs Matplotlib."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from exactbisim.figures.style import house_style, printable
from exactbisim.model.numbers import approximate
from exactbisim.sweeps.grid import Axis, exact_text
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import PointResult

MAX_MARKS = 30  # along an axis; a finer grid is drawn as tiles

# Blues against Okabe and Ito's warm colours, which also differ in lightness. Marks differ in shape as well.
_BLUES = (("#0072B2", "o"), ("#56B4E9", "p"), ("#003A66", "h"), ("#B5DDF5", "*"))
_OTHERS = {
    "connected": ("#E69F00", "s"),
    "unstable": ("#D4D4D4", "^"),
    "marginal": ("#F0E442", "D"),
    "undecided": ("#000000", "X"),
    "invalid": ("#FFFFFF", "v"),
    "failed": ("#882255", "P"),
}
# Names are the user's text, never mathematics.
_SETTINGS: dict[Any, Any] = {"text.parse_math": False, "font.size": 10, "axes.labelsize": 11, "axes.titlesize": 11}
_SETTINGS |= {"axes.formatter.useoffset": True, "axes.formatter.limits": (-5, 6)}  # farads must fit under an axis


@dataclass(frozen=True)
class Group:
    """Points that look alike. `indices` has a row for each point."""

    label: str
    colour: str
    marker: str
    indices: np.ndarray


def groups_of(results: Sequence[PointResult]) -> list[Group]:
    """One for each verdict. The separated points are split by their classes, into as many ranges as there are blues."""
    counts = sorted({result.classes for result in results if result.classes})
    shades, groups = min(len(counts), len(_BLUES)), []
    for shade, look in enumerate(_BLUES[:shades]):
        part = counts[shade * len(counts) // shades : (shade + 1) * len(counts) // shades]
        span = " to ".join(approximate(Fraction(count)) for count in sorted({part[0], part[-1]}))
        chosen = [result.point for result in results if part[0] <= (result.classes or 0) <= part[-1]]
        groups.append(Group(f"separated, {span} classes", *look, np.array(chosen)))
    for verdict, look in _OTHERS.items():
        if chosen := [result.point for result in results if result.verdict == verdict]:
            groups.append(Group(verdict, *look, np.array(chosen)))
    return groups


@dataclass(frozen=True)
class Scale:
    """Where an axis's points are drawn: at their values, or at their indices if floats cannot tell the values apart."""

    label: str
    first: float
    step: float
    count: int

    @classmethod
    def of(cls, axis: Axis) -> "Scale":
        if axis.count == 1:
            return cls(_start(axis), 0, 1, 1)
        if _fits_floats(axis):
            return cls(axis.name, float(axis.first), float(axis.step), axis.count)
        return cls(f"i, where {_start(axis)} + i × {approximate(axis.step)}", 0, 1, axis.count)

    def at(self, indices: np.ndarray) -> np.ndarray:
        return np.asarray(self.first + self.step * indices)

    @property
    def edges(self) -> tuple[float, float]:
        return self.first - self.step / 2, self.first + self.step * (self.count - 0.5)


def _fits_floats(axis: Axis) -> bool:
    largest = max(abs(axis.first), abs(axis.last))
    return 1e-100 < largest < 1e100 and abs(axis.step) * 10**9 > largest


def _start(axis: Axis) -> str:
    exact = exact_text(axis.first)
    return f"{axis.name} = {exact}" if len(exact) <= 34 else f"{axis.name} ≈ {approximate(axis.first, 25)}"


def _mark(frame: Axes, group: Group, x: np.ndarray, y: np.ndarray, size: float) -> None:
    crowded = len(x) > 200  # outlines would merge, and hide the colour
    edge = group.colour if crowded and group.colour != "#FFFFFF" else "#333333"
    frame.plot(x, y, ls="", marker=group.marker, ms=size, mfc=group.colour, mec=edge, mew=0.4, rasterized=len(x) > 5000)


def _line(frame: Axes, scale: Scale, groups: list[Group]) -> None:
    """A row for each verdict, so that a lone point cannot hide among its neighbours."""
    for row, group in enumerate(groups):
        _mark(frame, group, scale.at(group.indices[:, 0]), np.full(len(group.indices), row), 5.5)
    frame.set_yticks(range(len(groups)), [f"{group.label} ({len(group.indices):,})" for group in groups])
    frame.set_ylim(len(groups) - 0.4, -0.6)
    frame.grid(axis="x", color="#E8E8E8")


def _plane(figure: Figure, frame: Axes, across: Scale, up: Scale, groups: list[Group]) -> None:
    tiled = (most := max(across.count, up.count)) > MAX_MARKS
    if tiled:
        tiles = np.zeros((up.count, across.count, 3), dtype=np.uint8)
        for group in groups:
            tiles[group.indices[:, 1], group.indices[:, 0]] = [round(255 * part) for part in to_rgb(group.colour)]
        frame.imshow(tiles, origin="lower", extent=(*across.edges, *up.edges), aspect="auto", interpolation="none")
    else:
        for group in groups:
            _mark(frame, group, across.at(group.indices[:, 0]), up.at(group.indices[:, 1]), min(11, 190 / most))
    frame.set(xlim=sorted(across.edges), ylim=sorted(up.edges), ylabel=up.label)
    if up.count == 1:
        frame.set_yticks([])
    keys = [
        Line2D([], [], ls="", marker="s" if tiled else group.marker, ms=8, mfc=group.colour, mec="#333333", mew=0.4)
        for group in groups
    ]
    labels = [f"{group.label} ({len(group.indices):,})" for group in groups]
    figure.legend(keys, labels, loc="outside right center", frameon=False)


def _place(axis: Axis, values: np.ndarray) -> np.ndarray:
    """As floats; measured from the axis's start and in its length, if floats cannot tell the values apart."""
    return np.asarray(values if _fits_floats(axis) else (values - axis.first) / (axis.last - axis.first), float)


def _rectangles(figure: Figure, frame: Axes, plan: Plan, groups: list[Group]) -> None:
    """The parts of a cover. With one parameter, each verdict has a row."""
    for row, group in enumerate(groups):
        sides = [_place(axis, group.indices[:, i]) for i, axis in enumerate(plan.axes)]
        x, y = sides if len(sides) == 2 else (sides[0], np.tile([row - 0.3, row + 0.3], (len(sides[0]), 1)))
        corners = np.stack([x[:, [0, 1, 1, 0]], y[:, [0, 0, 1, 1]]], axis=2)
        edge = "#FFFFFF" if group.label.startswith(("separated", "connected", "unstable")) else group.colour
        frame.add_collection(PolyCollection(list(corners), facecolors=group.colour, edgecolors=edge, linewidths=0.3))
    for axis, key in zip(plan.axes, "xy"):
        ends, is_plain = _place(axis, np.array([axis.first, axis.last])), _fits_floats(axis)
        label = axis.name if is_plain else f"t, where {_start(axis)} + t × {approximate(axis.last - axis.first)}"
        scale = "log" if axis.spans_decades and is_plain else "linear"
        frame.set(**{f"{key}scale": scale, f"{key}lim": ends, f"{key}label": label})
        if scale == "log":  # its own labels would be mathematics, which is switched off
            line = frame.xaxis if key == "x" else frame.yaxis
            line.set_major_formatter("{x:g}")
            line.set_minor_formatter("")
    labels = [group.label for group in groups]
    if len(plan.axes) == 1:
        frame.set_yticks(range(len(groups)), labels)
        frame.set_ylim(len(groups) - 0.4, -0.6)
    else:
        figure.legend(
            [Patch(fc=g.colour, ec="#333333", lw=0.4) for g in groups],
            labels,
            loc="outside right center",
            frameon=False,
        )


def _points(figure: Figure, frame: Axes, plan: Plan, groups: list[Group]) -> None:
    scales = [Scale.of(axis) for axis in plan.axes]
    if len(scales) == 2:
        _plane(figure, frame, scales[0], scales[1], groups)
    else:
        _line(frame, scales[0], groups)
    frame.set_xlabel(scales[0].label)
    if scales[0].count == 1:
        frame.set_xticks([])
    else:
        frame.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def figure_of(plan: Plan, results: Sequence[PointResult]) -> Figure:
    groups = groups_of(results)
    figure = Figure((7.2, 5 if len(plan.axes) == 2 else 1.3 + 0.35 * len(groups)), layout="constrained")
    frame = figure.add_subplot()
    (_rectangles if plan.is_cover else _points)(figure, frame, plan, groups)
    name = printable(plan.system.name or "", 200)
    frame.set_title(textwrap.fill(name, 55, max_lines=2, placeholder=" …"))
    grid = " × ".join(f"{axis.count:,}" for axis in plan.axes)
    scope = f"Verdicts at {grid} grid points. Nothing is claimed between them."
    figure.supxlabel(
        "Each verdict holds for every value of its part." if plan.is_cover else scope, size=8, color="#555555"
    )
    return figure


def pictures(plan: Plan, results: Sequence[PointResult], kinds: Iterable[str]) -> dict[str, bytes]:
    found = {}
    with house_style(), rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = figure_of(plan, results)
        dpi = min(600, max(200, *(axis.count // 3 for axis in plan.axes)))  # a pixel for each tile, within reason
        for kind in kinds:
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, dpi=dpi, metadata={"CreationDate": None} if kind == "pdf" else None)
            found[kind] = stream.getvalue()
    return found
