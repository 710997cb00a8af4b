"""Groups of words, as sets in the unit square of a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactbisim.certificate.types import Bisimulation, Certificate
from exactbisim.figures.frame import AxisScale, Plane, scales_around
from exactbisim.figures.large import large_series_of
from exactbisim.figures.outlines import MinkowskiSum, Outlines
from exactbisim.figures.series import LEAST_TERMS, Floats, Series, series_of
from exactbisim.model.enclosure.of_system import has_tolerances

MAX_STATES = 20  # for an attractor to be worked out in long numbers
Words = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Scene:
    """Group i covers `heads[i]` + `attractor` of the attractor, and its class is `heads[i]` + `shift` + `cells`."""

    heads: list[Floats]
    attractor: MinkowskiSum
    shift: Floats
    cells: MinkowskiSum | None
    is_estimate: bool

    def size(self, head: Floats) -> Floats:
        low, high = (self.cells or self.attractor).bounds
        extent: Floats = np.ptp(head, axis=0) + high - low
        return extent

    def middle(self, head: Floats) -> Floats:
        """A point of the attractor near the middle of a group: each term steers the sum towards it."""
        point: Floats = head[np.argmin(np.hypot(*(head - head.mean(axis=0)).T))]
        means, error = self.attractor.terms.mean(axis=1), np.zeros(2)
        for term, mean in zip(self.attractor.terms[:LEAST_TERMS], means):
            error += term[np.argmin(np.hypot(*(error + term - mean).T))] - mean
        return np.asarray(point + means.sum(axis=0) + error)


def series_in(certificate: Certificate, plane: Plane, word: Sequence[int] = ()) -> Series | None:
    """With the cells, if they lie in the space that is drawn. Else the attractor alone. None if A is not stable."""
    claim = certificate.claim
    if isinstance(claim, Bisimulation):
        return (large_series_of if claim.reduction and not plane.is_reduced else series_of)(certificate, plane, word)
    exact = series_of(certificate, plane) if certificate.box and len(certificate.box.A) <= MAX_STATES else None
    return exact if exact and not exact.is_loose else large_series_of(certificate, plane) or exact


def _scene(series: Series, groups: Sequence[Words], start: Floats, stretch: Floats) -> Scene:
    level, terms, rest = len(groups[0][0]), series.terms * stretch, series.rest * stretch[:, None]
    heads = [start + terms[np.arange(level), np.array(words, dtype=int)].sum(axis=1) for words in groups]
    cells = None
    if series.cell is not None:
        cells = MinkowskiSum(
            terms[level : series.depth], rest * (series.depth > len(terms)), series.cell * stretch[:, None]
        )
    return Scene(heads, MinkowskiSum(terms[level:], rest), series.shift * stretch, cells, series.is_estimate)


def window_of(series: Series, groups: Sequence[Words], margin: Fraction) -> tuple[AxisScale, ...]:
    """Axes that hold the groups."""
    scene = _scene(series, groups, np.zeros(2), np.ones(2))
    ends = [scene.attractor.bounds, *([scene.cells.bounds + scene.shift] if scene.cells else [])]
    points = np.concatenate(scene.heads)
    low, high = points.min(axis=0) + np.min(ends, axis=(0, 1)), points.max(axis=0) + np.max(ends, axis=(0, 1))
    lows, highs = ([o + u * Fraction(x) for o, u, x in zip(series.origin, series.unit, end)] for end in (low, high))
    return scales_around(lows, highs, margin)


def scene_of(series: Series, groups: Sequence[Words], scales: Sequence[AxisScale]) -> Scene:
    spans = [scale.high - scale.low for scale in scales]
    stretch = np.array([float(unit / span) for unit, span in zip(series.unit, spans)])
    start = np.array([float((o - scale.low) / span) for o, scale, span in zip(series.origin, scales, spans)])
    return _scene(series, groups, start, stretch)


def attractor_notes(scene: Scene, drawn: Outlines) -> list[str]:
    if scene.is_estimate:
        return ["The outline of the attractor is an estimate: a mode is so slow that old inputs are only sampled."]
    return [] if drawn.sharp else ["Outer bounds of the attractor."]


def is_uncertain(certificate: Certificate) -> bool:
    """Whether the system is a box by its user's tolerances. The enclosure of a known system is too thin to see."""
    is_box = bool(certificate.plant.radius or (certificate.continuous and certificate.continuous.dt_radius))
    return is_box and (certificate.source is None or has_tolerances(certificate.system))
