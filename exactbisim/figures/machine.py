"""The view `machine`: a state diagram if it is small, and otherwise a chart of the successors."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from exactbisim.figures.panel import Panel
from exactbisim.figures.series import Floats
from exactbisim.figures.style import INK, PALETTE, SMALL, colour, counted, printable
from exactbisim.machine.base import Machine, successor
from exactbisim.model.numbers import approximate, exponent, readable

MAX_NODES = 8
MAX_COLUMNS = 256
MARKERS = "os^Dv<>P"
NODE = 0.17


def _inputs(machine: Machine, given: Sequence[str], letters: Sequence[int], values: bool) -> str:
    """The names of some inputs. If the user has `given` none they are in TeX, and a single one has its value too."""
    if len(letters) == len(machine.inputs) > 1:
        return "any input"
    names = ", ".join(given[u] if given else f"$u_{{{u}}}$" for u in letters[: 4 if len(letters) == 4 else 3])
    if len(letters) > 4:
        return f"{names}, … ({len(letters)})"
    row = machine.inputs[letters[0]]
    value = ", ".join(readable(x) if x.denominator < 1000 else f"≈{approximate(x, 3)}" for x in row).replace("-", "−")
    if given or not values or len(letters) > 1 or len(value) > 14:
        return names
    return f"{names} = ({value})" if len(row) > 1 else f"{names} = {value}"


def _arrow(axes: Axes, points: Sequence[Floats], index: int) -> None:
    codes = [Path.MOVETO] + [Path.CURVE3 if len(points) == 3 else Path.CURVE4] * (len(points) - 1)
    style = "-|>,head_length=0.45,head_width=0.16"
    arrow = FancyArrowPatch(path=Path(np.array(points), codes), arrowstyle=style, mutation_scale=8, linewidth=0.6)
    arrow.set_color(colour(index, -0.15))
    axes.add_patch(arrow)


def _polar(angle: float) -> Floats:
    return np.array([np.cos(angle), np.sin(angle)])


def _edge(axes: Axes, angles: Floats, source: int, target: int) -> Floats:
    """Draw an edge in the colour of its target, and return the place for its label."""
    start, end = _polar(angles[source]), _polar(angles[target])
    if source == target:
        out, back = _polar(angles[source] + 0.5), _polar(angles[source] - 0.5)
        _arrow(axes, [start + NODE * out, start + 0.56 * out, start + 0.56 * back, start + NODE * back], target)
        return start * 1.5
    chord = end - start
    bend = (start + end) / 2 + np.array([chord[1], -chord[0]]) * (0.2 if len(angles) == 2 else 0.09)
    start, end = (p + NODE * (bend - p) / np.hypot(*(bend - p)) for p in (start, end))
    _arrow(axes, [start, bend, end], target)
    t = 0.5 if len(angles) == 2 else 0.3
    place: Floats = (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end
    return place


def _diagram(axes: Axes, machine: Machine, names: Sequence[str], table: list[list[int]], named: bool) -> Panel:
    count = len(table)
    angles = (np.pi if count == 2 else np.pi / 2) - 2 * np.pi * np.arange(count) / count
    edges: dict[tuple[int, int], list[int]] = defaultdict(list)
    for source, row in enumerate(table):
        for letter, target in enumerate(row):
            edges[source, target].append(letter)
    entering = [{tuple(letters) for (_, to), letters in edges.items() if to == state} for state in range(count)]
    # Mostly all arrows into a class carry the same inputs. One label at the class then does for all of them.
    shared = count > 2 and all(len(kinds) <= 1 for kinds in entering)
    outside = [[printable(machine.label(state), 16)] if named else [] for state in range(count)]
    for (source, target), letters in edges.items():
        x, y = _edge(axes, angles, source, target)
        level = "center"
        if count == 2 and source == target:  # text keeps its size, so in a narrow panel it must grow away from the node
            x, y, level = 0.87 * x, 1.25 * NODE, "bottom"
        if not shared:
            ground = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0}
            words = _inputs(machine, names, letters, count == 2)
            axes.text(
                x,
                y,
                words,
                size=SMALL + (count <= 3),
                ha="center",
                va=level,
                bbox=ground,
                color=INK,
                parse_math=not names,
            )
    for state, angle in enumerate(angles):
        x, y = _polar(angle)
        axes.add_patch(Circle((x, y), NODE, facecolor=colour(state, 0.62), edgecolor=colour(state, -0.15), lw=0.7))
        axes.text(x, y, str(state), size=9, ha="center", va="center_baseline", color=INK)
        lines = [(words, False) for words in outside[state]]
        lines += [(_inputs(machine, names, letters, True), not names) for letters in entering[state] if shared]
        up, side = 1 if y > 0.1 else -1, "center"
        if (state, state) in edges:  # clear of the loop, and of its label if it has one
            reach = 1.3 if abs(y) < 0.9 else 1.24
            x, y = reach * x + 0.12 * np.sign(round(x, 3)), reach * y + up * (0.28 if shared or count == 2 else 0.42)
        elif abs(y) < 0.5:
            x, side = 1.22 * x, "left" if x > 0 else "right"
        else:
            x, y = 1.15 * x, y + up * 0.3
        for line, (words, is_math) in enumerate(lines):
            axes.text(x, y + up * 0.19 * line, words, size=8, ha=side, va="center", color=INK, parse_math=is_math)
    spare = 0.17 * named + 0.12 * (not shared)
    heights = 1.3 * np.sin(angles)
    low, high = min(heights.min(), 0) - 0.42 - spare, heights.max() + 0.4 + spare
    axes.set(xlim=(-1.85, 1.85), ylim=(low, high))
    axes.set_axis_off()
    key = "All arrows into a class carry the inputs written next to it." if shared else ""
    return Panel("machine", (high - low) / 3.7, key)


def _chart(axes: Axes, machine: Machine, names: Sequence[str], states: list[int], table: list[list[int]]) -> Panel:
    count, q = machine.class_count, len(machine.inputs)
    power = exponent(Fraction(count)) if count > 10**4 else 0
    unit, scale = 10**power, rf" $/\,10^{{{power}}}$" if power else ""
    xs, ys = np.array([s / unit for s in states]), np.array([[s / unit for s in row] for row in table])
    axes.set_xlabel("class" + scale)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=not power, steps=[1, 2, 5, 10]))
    if q <= len(PALETTE):
        for u in range(q):
            size = float(np.clip(80 / len(states), 1.2, 4))
            axes.plot(xs, ys[:, u], MARKERS[u], color=colour(u), markersize=size, markeredgewidth=0, label=str(u))
        axes.set_ylabel("next class" + scale)
        axes.grid(color="0.9", linewidth=0.4)
        legend = axes.legend(
            loc="center left", bbox_to_anchor=(1, 0.5), markerscale=4 / size, handletextpad=0, borderpad=0, reverse=True
        )
        for text in legend.get_texts():  # afterwards, since a legend drops a label that begins with _
            text.set(text=_inputs(machine, names, [int(text.get_text())], True), parse_math=not names)
    else:
        extent = (-0.5 / unit if unit < 10**9 else 0, (2 * count - 1) / (2 * unit), -0.5, q - 0.5)
        image = axes.imshow(ys.T, "cividis", origin="lower", aspect="auto", extent=extent, interpolation="nearest")
        bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.04, 1)), label="next class" + scale)
        bar.locator = MaxNLocator(6, integer=not power)
        axes.set_ylabel("input")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        if names:
            shown = range(0, q, -(-q // 16))
            axes.set_yticks(shown, [names[u] for u in shown], parse_math=False)
    notes = [f"The machine is shown at {len(states)} of its {counted(count)} classes."] * (len(states) < count)
    return Panel("machine", 0.9, notes=notes)


def draw_machine(axes: Axes, machine: Machine, names: Sequence[str], named: bool) -> Panel:
    """`names` are those of the inputs, if any. `named` says that the classes have names of the user's."""
    count = machine.class_count
    shown = min(count, MAX_COLUMNS)
    states = [i * (count - 1) // max(1, shown - 1) for i in range(shown)]
    # By index and not by value: two inputs of a box can have one midpoint.
    table = [[successor(machine, state, letter) for letter in range(len(machine.inputs))] for state in states]
    return (
        _diagram(axes, machine, names, table, named)
        if count <= MAX_NODES
        else _chart(axes, machine, names, states, table)
    )
