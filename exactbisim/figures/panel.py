"""What a view hands back, and the axes that the views of the state space share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D
from matplotlib.typing import ColorType

from exactbisim.figures.frame import AxisScale, Plane
from exactbisim.figures.series import Floats
from exactbisim.figures.style import INK, printable

TINY = 5e-3  # of the picture


@dataclass(frozen=True)
class Tag:
    """A label for the point `anchor`, in fractions of the axes. Its leader line ends on reaching `body`.

    With `inside`, it stands on the anchor if `body` has room for it. If `optional`, it stands there or nowhere.
    """

    words: str
    anchor: tuple[float, float]
    body: Path
    inside: bool = False
    optional: bool = False
    is_math: bool = False


@dataclass(frozen=True)
class Panel:
    """`shape` is the height of the axes over their width. `key` explains the picture; `notes` qualify it."""

    title: str
    shape: float
    key: str = ""
    notes: Sequence[str] = ()
    tags: Sequence[Tag] = ()


def set_axes(axes: Axes, plane: Plane, scales: Sequence[AxisScale]) -> float:
    """Label and limit the axes, and return their shape: true to scale unless that makes a sliver."""
    axes.set_xlim(*scales[0].limits)
    for name, label, scale, axis in zip(plane.names, plane.labels, scales, (axes.xaxis, axes.yaxis)):
        words = scale.label(name) if label is None else scale.plain_label(printable(label, 80))
        axis.set_label_text(words, parse_math=label is None)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if plane.is_line:
        axes.set_ylim(0, 1)
        axes.set_yticks([])
        axes.spines[["left", "right", "top"]].set_visible(False)
        return 0.6 if plane.is_lossy else 0.25
    axes.set_ylim(*scales[1].limits)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    shape = (scales[1].high - scales[1].low) / (scales[0].high - scales[0].low)
    return float(shape) if 0.69 <= shape <= 1 else 0.8


def lane(plane: Plane, index: int, count: int) -> tuple[float, float]:
    """The middle and the height of a bar on a line. Projected classes may overlap, so each has a lane of its own."""
    if not plane.is_lossy:
        return 0.35, 0.3
    return 0.92 - 0.86 * (index + 0.5) / count, min(0.2, 0.55 / count)


def projection_notes(plane: Plane, things: str) -> list[str]:
    caution = f": disjoint {things} may seem to overlap" * plane.is_lossy
    return [f"{plane.words}{caution}."] if plane.words else []


def add_shape(axes: Axes, path: Path, **look: object) -> None:
    """Draw a path that is given in fractions of the axes."""
    patch = PathPatch(path, transform=axes.transAxes, joinstyle="round", snap=False, in_layout=False)
    patch.set(**look)
    axes.add_artist(patch)


def add_dots(axes: Axes, points: Floats, tone: ColorType) -> None:
    axes.plot(*points.T, "o", color=tone, markersize=2.5, markeredgewidth=0, transform=axes.transAxes, zorder=1.5)


def mark(axes: Axes, plane: Plane, outer: Sequence[AxisScale], inner: Sequence[AxisScale]) -> None:
    """Box the class that the zoom shows, at a size that can be seen."""
    ends = [[float((x - o.low) / (o.high - o.low)) for x in (i.low, i.high)] for o, i in zip(outer, inner)]
    if plane.is_line:
        ends[1] = [0.03, 0.97] if plane.is_lossy else [0.12, 0.58]
    middle, size = np.mean(ends, axis=1), np.maximum(np.ptp(ends, axis=1), 0.012) + 0.012
    box = Path.unit_rectangle().transformed(Affine2D().scale(*size).translate(*(middle - size / 2)))
    add_shape(axes, box, fill=False, edgecolor=INK, linewidth=0.5, joinstyle="miter", zorder=5)
