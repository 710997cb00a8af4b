"""Draws the pictures of the README and of docs/concepts.md: `python docs/figures/draw.py`.

Each verdict, block and cell comes from `certify`. Only the drawing is in floats.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from scipy.linalg import expm

import exactbisim as eb

COLOURS = ("#0072B2", "#D98A00", "#009E73", "#B8508A")
INK = "#333333"
STYLE = {"font.size": 9.5, "axes.titlesize": 10.5, "axes.spines.top": False, "axes.spines.right": False}
A_RATE, B_RATE, TOLERANCE = Fraction("0.01"), Fraction("0.008"), Fraction("0.02")


def floats(rows):
    return np.array([[float(Fraction(entry)) for entry in row] for row in rows])


def tint(colour, white):
    return tuple(part + white * (1 - part) for part in to_rgb(colour))


@dataclass(frozen=True)
class Sampled:
    """The sampled plant and its claim, as the certificate has them. `pushes` has the row Bu for each input."""

    A: np.ndarray
    pushes: np.ndarray
    claim: dict

    @classmethod
    def of(cls, result):
        A, B, U = (floats(result.certificate["system"][key]) for key in "ABU")
        return cls(A, U @ B.T, result.certificate["claim"])

    def step(self, points, u):
        return points @ self.A.T + self.pushes[u]

    def reached(self, steps):
        """Where the words of so many inputs lead from 0."""
        points = np.zeros((1, 2))
        for _ in range(steps):
            points = np.vstack([self.step(points, u) for u in range(len(self.pushes))])
        return points

    def piece(self, u):
        """Ends of random runs. Some switch seldom, or none would get to the tips."""
        random, count, q = np.random.default_rng(u), 12_000, len(self.pushes)
        points, inputs, restless = np.zeros((count, 2)), random.integers(q, size=count), random.random(count)
        for _ in range(60):
            inputs = np.where(random.random(count) < restless, random.integers(q, size=count), inputs)
            points = self.step(points, inputs)
        return self.step(points, u)

    def cells(self, u):
        """The outlines of the ellipses round the points that the words with the last input u reach."""
        angles = np.linspace(0, 2 * np.pi, 80)
        circle = np.column_stack([np.cos(angles), np.sin(angles)]) * float(Fraction(self.claim["radius"]))
        ellipse = circle @ np.linalg.inv(np.linalg.cholesky(floats(self.claim["norm"]["P"])))
        return self.step(self.reached(self.claim["depth"] - 1), u)[:, None] + ellipse


def certified_tanks(verdict, dt=120, U=(0, 1), a=A_RATE, b=B_RATE, **options):
    system = eb.System([["-a", 0], ["a", "-b"]], [0.01, 0], U, time="continuous", dt=dt, parameters={"a": a, "b": b})
    result = eb.certify(system, **options)
    assert result.verdict == verdict
    return Sampled.of(result)


def panels(*titles):
    figure = Figure((3.3 * len(titles), 3.3), layout="constrained")
    for axes, title in zip(figure.subplots(1, len(titles)), titles):
        axes.set(xlabel="upper level (m)", ylabel="lower level (m)", xlim=(-0.25, 1.25), ylim=(-0.35, 1.6))
        axes.set(xticks=(0, 0.5, 1), yticks=(0, 0.5, 1, 1.5))
        axes.set_title(title, loc="left")
    return figure, *figure.axes


def dots(axes, points, colour, size=1.6):
    axes.plot(*points.T, ".", markersize=size, markeredgewidth=0, color=colour)


def mingled(axes, pieces, colours):
    """In turns, so that no piece hides another."""
    points = np.stack(pieces, axis=1).reshape(-1, 2)
    axes.scatter(*points.T, s=0.9, linewidths=0, c=np.tile([to_rgb(colour) for colour in colours], (len(pieces[0]), 1)))


def union(axes, cells, colour, white=0.72):
    """Filled over their own outlines, which leaves the outline of the union."""
    axes.add_collection(PolyCollection(cells, facecolors="none", edgecolors=colour, linewidths=1.2))
    axes.add_collection(PolyCollection(cells, facecolors=[tint(colour, white)], linewidths=0))


def say(axes, words, at, colour=INK, pointing=None):
    arrow = {"arrowstyle": "-", "color": colour, "linewidth": 0.6} if pointing is not None else None
    axes.annotate(words, at if pointing is None else pointing, at, color=colour, ha="center", arrowprops=arrow)


def attractor():
    figure, run, apart, meeting = panels("(a) The attractor", "(b) Every 120 s: separated", "(c) Every 30 s: connected")
    slow, fast = certified_tanks("separated"), certified_tanks("connected", dt=30)
    states = [np.array([0, 1.5])]
    for u in (1, 0, 0, 1):
        states.append(slow.step(states[-1], u))
    for before, after in pairwise(states):
        run.annotate("", after, before, arrowprops={"arrowstyle": "->", "color": COLOURS[3], "linewidth": 0.9})
    run.plot(*np.transpose(states), "o", markersize=3.5, color=COLOURS[3], zorder=3)
    say(run, "a run", (0.5, 1.42), COLOURS[3])
    say(run, "attractor", (0.55, -0.1), pointing=(0.06, 0.15))
    for u in (0, 1):
        dots(run, slow.piece(u), INK)
        dots(apart, slow.piece(u), COLOURS[u])
    mingled(meeting, [fast.piece(0), fast.piece(1)], COLOURS[:2])
    say(apart, "piece:\npump was off", (0.12, 1.0), COLOURS[0])
    say(apart, "piece:\npump was on", (0.85, 0.02), COLOURS[1])
    say(meeting, "the pieces\noverlap", (0.9, 0.05), pointing=(0.5, 0.62))
    return figure


def classes():
    figure, two, four, grouped = panels("(a) Cells and classes", "(b) Four classes", "(c) Blocks, with three speeds")
    tanks = certified_tanks("separated", classes=4)
    for u in (0, 1):
        union(two, tanks.cells(u), COLOURS[u])
        two.plot(*tanks.cells(u).T, color=tint(COLOURS[u], 0.45), linewidth=0.4)
        dots(two, tanks.piece(u), COLOURS[u])
    cell = tanks.cells(0)[-1]
    two.plot(*cell.T, color=INK, linewidth=1.1)
    say(two, "a cell", (0.0, 1.35), pointing=cell[cell[:, 1].argmax()])
    say(two, "class 0", (0.42, -0.2), COLOURS[0])
    say(two, "class 1", (1.08, 0.1), COLOURS[1])

    places = ((0.3, -0.22), (0.2, 1.1), (0.8, 0.02), (0.72, 1.35))
    for colour, place, (older, newer) in zip((0, 2, 3, 1), places, ((0, 0), (1, 0), (0, 1), (1, 1))):
        union(four, tanks.step(tanks.cells(older), newer), COLOURS[colour])
        dots(four, tanks.step(tanks.piece(older), newer), COLOURS[colour])
        say(four, "{}, then {}".format(*(("off", "on")[u] for u in (older, newer))), place, COLOURS[colour])

    speeds = certified_tanks("separated", dt=60, U=(0, 0.1, 1))
    assert (speeds.claim["blocks"], speeds.claim.get("finest")) == ([[[0], [1]], [[2]]], True)
    mingled(grouped, [speeds.piece(u) for u in range(3)], [COLOURS[i] for i in (0, 2, 1)])
    say(grouped, "off", (-0.1, 0.1), COLOURS[0])
    say(grouped, "slow", (0.62, 1.2), COLOURS[2])
    say(grouped, "full", (1.1, 1.05), COLOURS[1])
    say(grouped, "one block:\n{off, slow}", (0.02, 1.05), pointing=(0.22, 0.5))
    say(grouped, "another:\n{full}", (0.95, -0.05), pointing=(0.68, 0.42))
    return figure


def box():
    figure, rates, states = panels("(a) A box of plants", "(b) One pair of classes for all")
    a, b = (f"{rate} +/- {rate * TOLERANCE}" for rate in (A_RATE, B_RATE))
    every = certified_tanks("separated", a=a, b=b)
    for u in (0, 1):
        union(states, every.cells(u), "#999999", 0.8)
    low, size = np.array([A_RATE, B_RATE]) * (1 - TOLERANCE), np.array([A_RATE, B_RATE]) * 2 * TOLERANCE
    rates.add_patch(Rectangle(low.astype(float), *size.astype(float), facecolor="#EBEBEB", edgecolor="#999999"))
    for colour, corner in zip(COLOURS, product((0, 1), repeat=2)):
        a, b = low + size * corner
        rates.plot(float(a), float(b), "o", color=colour)
        one = certified_tanks("separated", a=a, b=b)
        dots(states, np.vstack([one.piece(0), one.piece(1)]), colour, 1.1)
    rates.set(xlabel="a (1/s)", ylabel="b (1/s)", xticks=(0.0098, 0.01, 0.0102), yticks=(0.00784, 0.008, 0.00816))
    rates.set(xlim=(0.00965, 0.01035), ylim=(0.00772, 0.00828))
    say(rates, "a and b,\neach ± 2%", (0.01, 0.00797))
    say(states, "the attractors of\nthe four corners", (0.88, -0.28), pointing=(0.7, 0.37))
    return figure


def a_day(axes, plane, system, machine, heater):
    """The room's temperatures, with a dot on the hour in the colour of the class that `locate` finds."""
    A, B, parts = floats(system.A), floats(system.B), 30
    flow = expm(np.block([[A, B], [np.zeros((1, 3))]]) * float(system.dt) / parts)[:2]
    states = [np.zeros(2)]
    for u in np.repeat(heater, parts):
        states.append(flow @ [*states[-1], u])
    for curve, style, name in zip(np.transpose(states), ("-", "--"), ("air", "walls")):
        axes.plot(np.arange(len(curve)) / parts, curve, style, color=INK, linewidth=0.9)
        axes.text(len(heater) + 0.3, curve[-1], name, va="center")
    for hour, state in enumerate(states[::parts]):
        colour = COLOURS[machine.locate(state)]
        axes.plot(hour, state[0], "o", markersize=5, color=colour)
        plane.plot(*state, "o", markersize=3.5, color=colour)
    for hour in np.flatnonzero(heater):
        axes.axvspan(hour, hour + 1, color=tint(COLOURS[1], 0.88), linewidth=0)
    axes.set(xlabel="hours (shaded: heater on)", ylabel="°C above outside", xlim=(-0.3, len(heater) + 1.8))


def diagram(axes, machine):
    arrow = {"arrowstyle": "-|>", "mutation_scale": 11, "linewidth": 1.1}
    for state, u in product(range(2), repeat=2):
        target = machine.step(state, u)
        if target == state:
            start, end, bend, gap, height = (state - 0.08, 0.15), (state + 0.08, 0.15), -2.2, 0, 0.42
        else:
            start, end, bend, gap, height = (state, 0), (target, 0), 0.3, 17, 0.23 * (state - target)
        style = arrow | {
            "color": COLOURS[target],
            "connectionstyle": f"arc3,rad={bend}",
            "shrinkA": gap,
            "shrinkB": gap,
        }
        axes.annotate("", end, start, arrowprops=style)
        axes.text((state + target) / 2, height, ("off", "on")[u], ha="center", va="center", color=COLOURS[target])
    for state in range(2):
        axes.add_patch(Circle((state, 0), 0.17, facecolor=tint(COLOURS[state], 0.72), edgecolor=COLOURS[state]))
        axes.text(state, 0, str(state), ha="center", va="center", size=12)
    axes.set(xlim=(-0.25, 1.25), ylim=(-0.65, 0.7), aspect="equal", anchor="N")
    axes.set_axis_off()


def room():
    A = [["-1/1200", "1/2400"], ["1/9000", "-1/6000"]]
    system = eb.System(A, ["1/60", 0], [0, 1], time="continuous", dt=3600)
    result = eb.certify(system)
    plant, figure = Sampled.of(result), Figure((10, 2.6), layout="constrained")
    day, states, machine = figure.subplots(1, 3, width_ratios=(1.5, 1.2, 0.9))
    a_day(day, states, system, result.bisimulation, (1, 1, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1))
    for u, place in enumerate(((2, 16), (29, 5))):
        union(states, plant.cells(u), COLOURS[u])
        say(states, f"class {u}", place, COLOURS[u])
    states.set(xlabel="air (°C above outside)", ylabel="walls", xlim=(-4, 34), ylim=(-4, 23))
    diagram(machine, result.bisimulation)
    for axes, title in zip(figure.axes, ("The plant", "Its state on the hour lies in a class", "The exact model")):
        axes.set_title(title, loc="left")
    return figure


def main(folder, dpi=170):
    with rc_context(STYLE):
        room().savefig(folder / "room.png", dpi=dpi)
        for draw in (attractor, classes, box):
            draw().savefig(folder / f"concepts-{draw.__name__}.png", dpi=dpi)


if __name__ == "__main__":
    main(Path(__file__).parent)
