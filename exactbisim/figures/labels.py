"""Labels next to what they name, so that no figure depends on colour alone."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from numpy.typing import NDArray

from exactbisim.figures.panel import Tag, add_shape
from exactbisim.figures.series import Floats
from exactbisim.figures.style import INK, SMALL

MAX_TAGS = 32
_ANGLES = np.pi / 2 + np.arange(24) * np.pi / 12
_DISTANCES = np.arange(2.5, 50, 1.5)  # from the anchor to the edge of the label, in points
_STEPS = np.linspace(0, 1, 24)[:, None]


def _cover(ink: NDArray[np.bool_], places: Floats, half: Floats) -> Floats:
    """The share of ink in the box round each place."""
    lows, highs = (np.clip(np.rint(places + side).astype(int), 0, ink.shape) for side in (-half, half))
    first, last = lows.min(axis=0), highs.max(axis=0)
    table = np.pad(ink[first[0] : last[0], first[1] : last[1]].cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    (x0, y0), (x1, y1) = (lows - first).T, (highs - first).T
    share: Floats = (table[x1, y1] - table[x0, y1] - table[x1, y0] + table[x0, y0]) / (4 * half.prod())
    return share


class Labeller:
    """Puts each label on the nearest clear spot. `image[x, y]` is the figure so far, from 0 for black to 255."""

    def __init__(self, axes: Axes, image: NDArray[np.uint8], crowded: bool) -> None:
        self.axes, self.crowded = axes, crowded
        steps = sum(abs(np.diff(image.astype(int), axis=axis, prepend=255)) for axis in (0, 1))
        self.ink, self.dark = image < 245, (image < 165) | (steps > 25)  # dots in a light colour show by their edges
        self.taken = np.zeros_like(self.ink)
        self.point, self.back = axes.figure.dpi / 72, axes.transAxes.inverted()

    def _pixels(self, points: Floats) -> tuple[NDArray[np.int64], ...]:
        return tuple(np.moveaxis(np.clip(np.rint(points).astype(int), 0, np.array(self.ink.shape) - 1), -1, 0))

    def _beside(self, anchor: Floats, half: Floats) -> tuple[Floats, Floats]:
        """The best place for a label, and the points of the line from the anchor to it."""
        around = np.tile(np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1), (len(_DISTANCES), 1))
        lengths = np.repeat(_DISTANCES, len(_ANGLES))
        reaches = around * (lengths * self.point)[:, None]
        places = anchor + reaches + around / (np.abs(around) / half).max(axis=1, keepdims=True)
        leaders = anchor + reaches[:, None] * _STEPS
        crossed, inked, frame = self._pixels(leaders), _cover(self.ink, places, half), self.axes.get_window_extent()
        cost = lengths * (1 + self.ink[crossed].mean(axis=1)) + 30 * (inked > 0)
        darkened = _cover(self.dark, places, half)
        cost += 20 * darkened + 15 * (darkened > 0) + 100 * self.taken[crossed].mean(axis=1)
        cost += 1000 * _cover(self.taken, places, half + self.point)
        cost += 1e4 * ((places - half < frame.min) | (places + half > frame.max)).any(axis=1)
        best = np.argmin(np.round(cost, 6))
        return places[best], leaders[best]

    def _within(self, tag: Tag, anchor: Floats, half: Floats) -> Floats | None:
        """The nearest place at which a label lies inside its shape, clear of dots and of other labels."""
        around = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
        places = anchor + np.vstack([[0, 0], *(around * distance * self.point for distance in _DISTANCES)])
        corners = self.back.transform((places[:, None] + half * [[-1, -1], [-1, 1], [1, -1], [1, 1]]).reshape(-1, 2))
        fits = tag.body.contains_points(corners).reshape(-1, 4).all(axis=1)
        clear = fits & (_cover(self.taken, places, half) == 0) & (_cover(self.dark, places, half + self.point) == 0)
        return np.asarray(places[clear.argmax()]) if clear.any() else None

    def _lead(self, tag: Tag, leader: Floats) -> None:
        self.taken[self._pixels(leader)] = True
        points = self.back.transform(leader)
        within = np.flatnonzero(tag.body.contains_points(points) & self.ink[self._pixels(leader)])
        start = within[-1] if len(within) else 0
        if self.crowded or not len(within) or np.hypot(*(leader[-1] - leader[start])) > 3 * self.point:
            line = Path(points[[max(0, start - self.crowded), -1]])
            add_shape(self.axes, line, fill=False, edgecolor=INK, linewidth=0.35, zorder=8)

    def place(self, tag: Tag) -> None:
        axes, size = self.axes, SMALL if self.crowded else 8.5
        text = axes.text(*tag.anchor, tag.words, size=size, color=INK, ha="center", va="center_baseline", zorder=9)
        text.set(transform=axes.transAxes, parse_math=tag.is_math, in_layout=False)
        half = np.array(text.get_window_extent().size) / 2 + 0.6 * self.point
        place = axes.transAxes.transform(tag.anchor)
        if tag.inside and (inside := self._within(tag, place, half)) is not None:
            text.set_position(tuple(self.back.transform(place := inside)))
        else:
            if tag.optional:
                text.remove()
                return
            place, leader = self._beside(place, half)
            text.set_position(tuple(self.back.transform(place)))
            self._lead(tag, leader)
        if _cover(self.dark, place[None], half)[0] > 0.12:
            text.set_bbox({"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.9})
        (x0, x1), (y0, y1) = self._pixels(np.array([place - half, place + half]))
        self.taken[x0:x1, y0:y1] = True


def place_tags(axes: Axes, tags: Sequence[Tag], image: NDArray[np.uint8]) -> None:
    labeller = Labeller(axes, image, crowded=sum(not tag.optional for tag in tags) > 12)
    for tag in sorted(tags, key=lambda tag: tag.optional):
        labeller.place(tag)
