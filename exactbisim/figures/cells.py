"""The views `classes` and `zoom` for claims made of cells, and the pieces of a connected attractor."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from exactbisim.certificate.types import Bisimulation, Certificate
from exactbisim.errors import InputError
from exactbisim.figures.frame import Plane, squared
from exactbisim.figures.labels import MAX_TAGS
from exactbisim.figures.outlines import MAX_CELLS, Outlines, area, outlines
from exactbisim.figures.panel import TINY, Panel, Tag, add_dots, add_shape, lane, mark, projection_notes, set_axes
from exactbisim.figures.scene import Scene, Words, attractor_notes, is_uncertain, scene_of, series_in, window_of
from exactbisim.figures.series import Floats, Series, cell_is_exact
from exactbisim.figures.style import PALETTE, colour, counted, raised
from exactbisim.rigorous.dynamics import blocks_of_class

MAX_CLASSES = 256  # refined classes that are drawn one by one
MAX_REFINEMENTS = 4000  # for one class to be drawn; `certify` stays below it
MAX_VERTICES = 40_000  # past this, a vector file gets the shapes as an image
MAX_RIMS = 16
MAX_SPELT, MAX_LABEL = 5, 24  # classes whose labels spell their inputs, and the characters of each
MARGIN = Fraction(1, 12)


class Painting:
    """Classes are light with a dark rim, and the attractor in them is dark. Sets that pile up get only their rims.

    A scene without cells has pieces of the attractor, one for each `owner`: an input, or a class.
    """

    def __init__(self, plane: Plane, scene: Scene, owner: str = "input") -> None:
        self.plane, self.scene, self.owner = plane, scene, owner
        self.may_overlap = (plane.is_lossy or not scene.cells) and not plane.is_line and len(scene.heads) > 1
        shifted = [head + scene.shift for head in scene.heads]
        # Classes that overlap are drawn translucent, and then the edge of every cell would show.
        limit = 2 * len(shifted) if self.may_overlap else MAX_CELLS
        self.cells = outlines(shifted, scene.cells, plane.is_line, limit) if scene.cells else None
        self.pieces = outlines(scene.heads, scene.attractor, plane.is_line)
        self.bodies = self._in_lanes(self.cells or self.pieces, 1)
        middles = np.array([head.mean(axis=0) for head in scene.heads])
        self.is_pile = self.may_overlap and bool((np.ptp(middles, axis=0) < 0.4 * scene.size(middles[:1])).all())
        self.is_tiny = max(scene.size(head)[: len(plane.rows)].max() for head in scene.heads) < TINY

    def _in_lanes(self, found: Outlines, height: float) -> list[Path]:
        if not self.plane.is_line:
            return found.paths
        placed = []
        for index, path in enumerate(found.paths):
            middle, full = lane(self.plane, index, len(found.paths))
            move = Affine2D().translate(0, -np.asarray(path.vertices)[:, 1].min() - 0.5)
            placed.append(path.transformed(move.scale(1, full * height).translate(0, middle)))
        return placed

    def paint(self, axes: Axes, colours: Sequence[int]) -> None:
        if sum(map(len, self.bodies + self.pieces.paths)) > MAX_VERTICES:
            axes.set_rasterization_zorder(1.4)
        if self.is_pile:
            self._paint_pile(axes, colours)
            return
        if self.cells:
            self._paint_classes(axes, colours, self.cells.listed)
        self._paint_pieces(axes, colours)

    def _paint_pile(self, axes: Axes, colours: Sequence[int]) -> None:
        stride = -(-len(colours) // MAX_RIMS)
        for index, body, piece in zip(colours, self.bodies, self.pieces.paths):
            style = ("solid", (0, (4, 2)), (0, (1, 1.2)))[index % 3 if len(colours) <= len(PALETTE) else 0]
            add_shape(axes, piece, color="0.85", linewidth=0.3, zorder=1.0)
            if index % stride == 0:
                rim = colour(index // stride)
                add_shape(axes, body, fill=False, edgecolor=rim, linewidth=0.7, linestyle=style, zorder=1.1)

    def _paint_classes(self, axes: Axes, colours: Sequence[int], listed: bool) -> None:
        cell = self.scene.cells.cell if self.scene.cells else None
        few = sum(int((np.asarray(path.codes) == Path.MOVETO).sum()) for path in self.bodies) <= 130
        show_cells = listed and few and cell is not None and np.abs(cell).max(axis=(0, 2)).min() > 0.05
        for index, path in zip(colours, self.bodies):
            rim = colour(index, -0.15)
            if self.may_overlap:
                add_shape(axes, path, facecolor=(*colour(index), 0.25), linewidth=0, zorder=1.1)
                add_shape(axes, path, fill=False, edgecolor=rim, linewidth=0.25 if listed else 0.4, zorder=1.15)
                continue
            # A rim under the fill shows only round the union of the cells.
            add_shape(axes, path, fill=False, edgecolor=rim, linewidth=0.9, zorder=1.0)
            add_shape(axes, path, facecolor=colour(index, 0.62), linewidth=0, zorder=1.1)
            if show_cells:
                add_shape(axes, path, fill=False, edgecolor=colour(index, 0.1), linewidth=0.25, zorder=1.15)

    def _paint_pieces(self, axes: Axes, colours: Sequence[int]) -> None:
        first, (low, high) = self.pieces.paths[0], self.scene.attractor.bounds
        sparse = self.cells is not None and area(first) < 0.5 * area(self.cells.paths[0])
        points = np.asarray(first.vertices)
        thin = area(first) < 1.5e-3 * np.hypot(*np.diff(points, axis=0).T)[np.asarray(first.codes)[1:] > 1].sum()
        width = 0.45 if thin and (sparse or area(first) < 0.01) else 0.1
        dots = (high - low).max() < TINY and sum(map(len, self.scene.heads)) <= MAX_TAGS and not self.plane.is_line
        solid = 1 if width > 0.1 or not self.may_overlap else 0.5 if self.cells else 0.75
        for index, head, path in zip(colours, self.scene.heads, self._in_lanes(self.pieces, 0.4 if self.cells else 1)):
            tone = (*colour(index, -0.45 if sparse else -0.1 if self.cells else 0), solid)
            add_shape(axes, path, facecolor=tone, edgecolor=tone, linewidth=width, zorder=1.2)
            if dots:
                add_dots(axes, head + (low + high) / 2, tone)

    def tags(self, names: Sequence[str], is_math: bool) -> list[Tag]:
        """A pile's labels point at its rims, each where it sticks out. Too many labels would hide the picture."""
        if len(names) > (len(PALETTE) if self.is_pile else MAX_TAGS):
            return []
        tags, centre = [], np.concatenate(self.scene.heads).mean(axis=0)
        for index, (name, head, body) in enumerate(zip(names, self.scene.heads, self.bodies)):
            anchors = [self.scene.middle(part) for part in self._parts(head)]
            if self.is_pile:
                rim = np.asarray(body.vertices)[np.asarray(body.codes) != Path.CLOSEPOLY]
                anchors = [rim[np.argmax(rim @ (head.mean(axis=0) - centre))]]
            if self.plane.is_line:
                middle, height = lane(self.plane, index, len(names))
                anchors = [np.array([x, middle + height / 2]) for x, _ in anchors]
            tags += [Tag(name, (x, y), body, is_math=is_math) for x, y in anchors]
        return tags

    def _parts(self, head: Floats) -> list[Floats]:
        """A class that is spread out gets its label more than once, while there is room."""
        if sum(map(len, self.scene.heads)) > 12:
            return [head]
        parts: list[Floats] = []
        for point in head:
            if all((np.abs(point - part[0]) > 0.8 * self.scene.size(part)).any() for part in parts):
                parts.append(point[None])
        return parts

    def key(self) -> str:
        repeat = " Colours repeat." * (len(self.bodies) > len(PALETTE))
        if self.is_pile:
            return (
                f"Lines: {'classes' if self.cells else f'the piece of each {self.owner}'}. Grey: the attractor.{repeat}"
            )
        return ("Light: classes. Dark: the attractor." if self.cells else f"One piece for each {self.owner}.") + repeat

    def notes(self, certificate: Certificate) -> list[str]:
        claim = certificate.claim if isinstance(certificate.claim, Bisimulation) else None
        notes = projection_notes(self.plane, "classes" if self.cells else "pieces")
        if claim and self.cells and not self.cells.listed:
            depth = claim.depth + claim.refinements
            notes.append(f"Outer bounds of the classes: the cells of depth {depth:,} are too many to draw.")
        elif claim and self.cells and not cell_is_exact(claim.norm):
            notes.append("Outer bounds of the cells, since T is complex.")
        if claim and not self.cells:
            notes.append("The classes are slices of an ellipsoid, of which only the attractor is drawn.")
        elif claim and claim.reduction and claim.reduction.disturbance and claim.refinements:
            notes.append("The refined classes are those of the reduced model, without what the other modes add.")
        if self.is_pile and len(self.bodies) > MAX_RIMS:
            notes.append(f"Of the {len(self.bodies)} rims, one in {-(-len(self.bodies) // MAX_RIMS)} is drawn.")
        if self.is_tiny:
            notes.append(f"The {'classes' if self.cells else 'pieces'} are too small to see, and are drawn larger.")
        notes += attractor_notes(self.scene, self.pieces)
        if is_uncertain(certificate):
            same = claim and not claim.refinements
            notes.append(f"The {'attractor' if same else 'picture'} is that of the midpoint of the box of systems.")
        return notes


def _series(certificate: Certificate, plane: Plane, word: Sequence[int] = ()) -> Series:
    series = series_in(certificate, plane, word)
    if series is None:
        raise InputError(
            "certificate: the spectral radius is too close to 1, or an entry too large, to draw the attractor"
        )
    return series


def _one_class(certificate: Certificate, claim: Bisimulation, plane: Plane, number: int) -> tuple[Series, list[Words]]:
    """The class f_w(X_b), as the series of f_w and the words of b."""
    blocks, eta = claim.blocks, claim.refinements
    if eta > MAX_REFINEMENTS:
        raise InputError(f"class: one class can be drawn for up to {MAX_REFINEMENTS} refinements, not {eta}")
    *newer, oldest = blocks_of_class(number, len(blocks), eta)
    return _series(certificate, plane, [blocks[digit][0][0] for digit in newer]), [blocks[oldest]]


def _groups(certificate: Certificate) -> tuple[list[Words], bool]:
    """The words that each drawn set begins with, and whether these sets are the classes themselves."""
    claim = certificate.claim
    if not isinstance(claim, Bisimulation):
        return [[[u]] for u in range(len(certificate.plant.U))], False
    blocks, eta = claim.blocks, claim.refinements
    if not eta:
        return list(blocks), True
    if eta > 8 or len(blocks) ** (eta + 1) > MAX_CLASSES:
        return [block[:1] for block in blocks], False
    return [[word] for word in product([block[0][0] for block in blocks], repeat=eta + 1)], True


def _names(groups: Sequence[Words], single: bool, inputs: Sequence[str]) -> list[str]:
    """The label of each set. A class has its number, and with the user's `inputs` its words too, if they are short."""
    if not single:
        return [inputs[words[0][0]] if inputs else f"$u_{{{words[0][0]}}}$" for words in groups]
    if inputs and len(groups) <= MAX_SPELT:
        spelt = [" or ".join(", ".join(inputs[u] for u in word) for word in words) for words in groups]
        if max(map(len, spelt)) <= MAX_LABEL:
            return [f"{index}: {words}" for index, words in enumerate(spelt)]
    return [str(index) for index in range(len(groups))]


def draw_classes(
    axes: Axes, certificate: Certificate, plane: Plane, marked: int | None, inputs: Sequence[str]
) -> Panel:
    claim, (groups, single), series = certificate.claim, _groups(certificate), _series(certificate, plane)
    scales = squared(plane, window_of(series, groups, MARGIN))
    painting = Painting(plane, scene_of(series, groups, scales), "class" if single else "input")
    painting.paint(axes, range(len(groups)))
    if marked is not None and isinstance(claim, Bisimulation):
        mark(axes, plane, scales, window_of(*_one_class(certificate, claim, plane, marked), Fraction(1, 50)))
    names, key = _names(groups, single, inputs), painting.key()
    if single and names[0] != "0":
        key += " Labels: the class, and the inputs that led to it" + (
            ", newest first." if len(groups[0][0]) > 1 else "."
        )
    title, notes = "connected attractor", painting.notes(certificate)
    if isinstance(claim, Bisimulation):
        base, power = len(claim.blocks), claim.refinements + 1
        title = f"{counted(base**power) if power * np.log10(base) < 15 else raised(base, power)} classes"
        notes += ["The classes are too many to draw apart: all with one newest input share a colour."] * (not single)
    shape = set_axes(axes, plane, scales)
    if plane.is_line and plane.is_lossy:
        shown = range(0, len(names), -(-len(names) // 16))
        axes.set_yticks(
            [lane(plane, i, len(names))[0] for i in shown], [names[i] for i in shown], parse_math=not inputs
        )
        axes.tick_params(axis="y", length=0)
        return Panel(title, shape, key, notes)
    return Panel(title, shape, key, notes, painting.tags(names, not single and not inputs))


def draw_zoom(axes: Axes, certificate: Certificate, claim: Bisimulation, plane: Plane, number: int) -> Panel:
    (series, block), (groups, single) = _one_class(certificate, claim, plane, number), _groups(certificate)
    scales = squared(plane, window_of(series, block, MARGIN))
    painting = Painting(plane, scene_of(series, block, scales), "class")
    painting.paint(axes, [number if single else number // len(groups) ** claim.refinements])
    return Panel(f"class {counted(number)}", set_axes(axes, plane, scales), painting.key(), painting.notes(certificate))
