"""Lays the views out on one sheet, with their titles, labels and notes."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from matplotlib.transforms import Bbox

from exactbisim.certificate.types import Bisimulation, Certificate, Polyhedra
from exactbisim.errors import InputError
from exactbisim.figures.cells import MAX_REFINEMENTS, draw_classes, draw_zoom
from exactbisim.figures.distances import draw_distances
from exactbisim.figures.labels import place_tags
from exactbisim.figures.machine import draw_machine
from exactbisim.figures.panel import Panel
from exactbisim.figures.polyhedra import draw_polyhedra
from exactbisim.figures.request import PlotRequest
from exactbisim.figures.style import SMALL, Sheet, house_style, printable
from exactbisim.machine.build import machine_of

DPI = 144
MAX_NAME = 16  # characters, of an input
EDGE, GUTTER = 0.04, 0.14  # inches


def _draw(axes: Axes, view: str, certificate: Certificate, request: PlotRequest) -> Panel:
    claim, names = certificate.claim, [printable(name, MAX_NAME) for name in request.input_names or ()]
    if view == "distances":
        return draw_distances(axes, certificate, request.timeout)
    if view == "machine":
        is_too_fine = isinstance(claim, Bisimulation) and claim.refinements > MAX_REFINEMENTS
        machine = None if is_too_fine else machine_of(certificate)
        if machine is None:
            raise InputError(f"view 'machine': it can be drawn for up to {MAX_REFINEMENTS} refinements")
        return draw_machine(axes, machine, names, named=isinstance(claim, Polyhedra))
    if isinstance(claim, Polyhedra):
        return draw_polyhedra(axes, certificate, claim, request.plane, request.number, view == "zoom")
    if view == "zoom" and isinstance(claim, Bisimulation):
        return draw_zoom(axes, certificate, claim, request.plane, request.number or 0)
    return draw_classes(axes, certificate, request.plane, request.number, names)


def _wrapped(words: str, size: float, inches: float) -> list[str]:
    """Matplotlib's own wrapping would read a user's dollar signs as TeX."""
    ruler, font, lines = TextToPath(), FontProperties(size=size), [""]
    for word in re.findall(r"\S{1,30}\s*", words):
        if lines[-1] and ruler.get_text_width_height_descent(lines[-1] + word, font, False)[0] > 70 * inches:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines if line]


def _margins(axes: Axes, canvas: FigureCanvasAgg) -> list[float]:
    """The inches that ticks, labels and title take to the left, below, to the right and above."""
    inner = axes.get_window_extent()
    outer = Bbox.union([inner, axes.get_tightbbox(canvas.get_renderer(), for_layout_only=True) or inner])  # type: ignore[no-untyped-call]
    return [*(np.subtract(inner.min, outer.min) / DPI), *(np.subtract(outer.max, inner.max) / DPI)]


def _arrange(sheet: Sheet, canvas: FigureCanvasAgg, panels: Sequence[Panel], above: float, below: float) -> None:
    """Rows of axes that have one height and their own shapes. The sheet is as high as they need."""
    width, per_row = sheet.get_figwidth(), 2 if len(panels) == 4 else len(panels)
    if width / per_row < 2:
        per_row = 1
    for _ in range(3):  # ticks, and with them margins, change with the size
        margins, places, depth = np.array([_margins(axes, canvas) for axes in sheet.axes]), [], above
        for first in range(0, len(panels), per_row):
            shapes = np.array([panel.shape for panel in panels[first : first + per_row]])
            left, bottom, right, top = margins[first : first + per_row].T
            room = max(width / 3, width - 2 * EDGE - GUTTER * (per_row - 1) - left.sum() - right.sum())
            widths = 1 / np.maximum(shapes, 0.7)
            widths *= room / widths.sum()
            height = (widths * shapes).max()
            x, depth = EDGE, depth + top.max() + height
            for j, w in enumerate(widths):
                places.append((x + left[j], depth - height + w * shapes[j], w, w * shapes[j]))
                x += left[j] + w + right[j] + GUTTER
            lowest = max(place[1] + under for place, under in zip(places[first:], bottom))
            depth = lowest + (GUTTER if first + per_row < len(panels) else 0)
        total = np.ceil((depth + below) * 50) / 50
        sheet.set_size_inches(width, total)
        for axes, (x, y, w, h) in zip(sheet.axes, places):
            axes.set_position((x / width, 1 - y / total, w / width, h / total))


def _centre(axes: Axes, row: Sequence[Axes]) -> None:
    """Move a flat panel from the top of its row to the middle, and leave its title in line with the others."""
    box = axes.get_position()
    drop = (max(other.get_position().height for other in row) - box.height) / 2
    axes.set_position(box.translated(0, -drop))
    axes.title.set_y(1 + drop / box.height)


def compose(certificate: Certificate, request: PlotRequest) -> Sheet:
    with house_style():
        sheet = Sheet(figsize=(request.width, request.width), dpi=DPI)
        canvas, several = FigureCanvasAgg(sheet), len(request.views) > 1
        panels = [_draw(sheet.add_axes((0.2, 0.2, 0.6, 0.6)), view, certificate, request) for view in request.views]
        name = printable(certificate.name, 200)
        title = name if several else f"{name}: {panels[0].title}" if name else panels[0].title
        title = title if request.title is None else printable(request.title, 200)
        for letter, axes, panel in zip("abcd" * several, sheet.axes, panels):
            axes.set_title(f"({letter}) {panel.title}", y=1)
        sheet.notes = tuple(dict.fromkeys(note for panel in panels for note in panel.notes))
        key = dict.fromkeys(part for panel in panels for part in re.split(r"(?<=\.) ", panel.key) if part)
        heading = _wrapped(title, 10, request.width - 0.6)
        footer = _wrapped(" ".join([*key, *sheet.notes]), SMALL, request.width - 2 * EDGE)
        top = sheet.suptitle("\n".join(heading), size=10, va="top", parse_math=False)
        above, below = top.get_window_extent().height / DPI * bool(heading), len(footer) * SMALL * 1.2 / 72
        _arrange(sheet, canvas, panels, above + EDGE + 0.05 * bool(heading), below + EDGE + 0.05 * bool(footer))
        for row in [list(row) for _, row in groupby(sheet.axes, lambda axes: round(axes.get_position().y1, 6))]:
            for axes in (axes for axes in row if not axes.axison):  # a diagram, with no labels below it
                _centre(axes, row)
        height = sheet.get_figheight()
        middle = 0.5 if several else min(sheet.axes[0].get_position().intervalx.mean(), 0.5 + 0.25 / request.width)
        top.set_position((middle, 1 - EDGE / height))
        for i, line in enumerate(reversed(footer)):
            y = (EDGE + (2 + 1.2 * SMALL * i) / 72) / height
            sheet.text(0.5, y, re.sub(r"\bx(\d+)", r"$x_{\1}$", line), size=SMALL, color="0.25", ha="center")
        if any(panel.tags for panel in panels):
            canvas.draw()  # type: ignore[no-untyped-call]
            image = np.asarray(canvas.buffer_rgba())[::-1, :, :3].mean(axis=2).astype(np.uint8).T  # type: ignore[no-untyped-call]
            for axes, panel in zip(sheet.axes, panels):
                place_tags(axes, panel.tags, image)
        return sheet
