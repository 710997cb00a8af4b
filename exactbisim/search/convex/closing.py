"""Rows are added to the polytopes until these map into each other, and are apart where they must be."""

import numpy as np

from exactbisim.budget import Budget
from exactbisim.rigorous.algebra import Array
from exactbisim.search.convex.cloud import Words
from exactbisim.search.convex.parting import Parting
from exactbisim.search.convex.template import CAP, SLACK, Template

MAX_ROWS = 200  # of one polytope
MOST_SIDES = 16  # of half a polygon
ENOUGH = 0.5  # of the gap between the points of two words
PATIENCE = 40  # rounds in which they do not close; one in which they close and gain next to nothing counts as five


class Gaps:
    """Between polytopes of different classes. For each pair, one has a parting row and the other its negative."""

    def __init__(self, template: Template, parting: Parting) -> None:
        first, (s, t, i) = len(template.rows), parting.pairs.T
        self.low, self.high = (s, first + i), (t, first + (i ^ 1))
        present = np.zeros((template.words.count, len(parting.directions)), bool)
        present[s, i] = present[t, i ^ 1] = True
        template.add(parting.directions, present)
        self.classes = np.unique(parting.labels, axis=0, return_inverse=True)[1].ravel()  # by word

    def between(self, bounds: Array) -> Array:
        return np.asarray(-bounds[self.low] - bounds[self.high])

    def shares(self, template: Template, bounds: Array) -> Array:
        """Of the gaps between the words' points. Where those have closed, it is very negative."""
        most = self.between(template.words.heights(template.rows))
        return np.asarray(np.where(most > 0, self.between(bounds) / np.maximum(most, 1e-100), -1e100))


def _first_rows(words: Words, back: Array) -> Array:
    """The states, which are plainest to read; the modes, whose boxes shrink; and Schur's axes, where modes coincide."""
    from scipy.linalg import schur

    W, A = words.cloud.whitening, words.cloud.middle
    values, vectors = np.linalg.eig((W @ A @ back).T)
    frames = [] if np.linalg.cond(vectors) < 1e4 else [schur(W @ A @ back)[1].T]
    for value, vector in zip(values[values.imag >= 0], vectors.T[values.imag >= 0]):
        # A mode that turns needs a polygon so round that it still shrinks.
        sides = np.ceil(np.pi / 2 / np.arccos(min(1 - 1e-9, 2 * abs(value) / (1 + abs(value)))))
        count = int(np.clip(sides, 2, MOST_SIDES)) if value.imag else 1
        frames.append((np.exp(1j * np.pi * np.arange(count) / count)[:, None] * vector).real)
    rows = np.vstack([np.eye(len(A)), *(frame @ W for frame in frames)])
    return np.asarray(np.kron(rows[rows.any(axis=1)], [[1], [-1]]))


def _descend(template: Template) -> Array:
    """Lower the bounds as far as the rows allow. Returns the rows that still do not hold their images."""
    floor = template.words.heights(template.rows)
    for _ in range(12):
        template.weigh()
        before = template.bounds
        reach = template.images(before, template.sizes(before))[0]
        unheld = template.present & (reach > before)
        bounds = template.least(floor)
        if bounds is None or (bounds - floor)[template.present].max() > CAP:
            bounds = template.least(floor, held=unheld) if unheld.any() else None
        if bounds is None:
            bounds = np.where(template.present, np.minimum(before, reach + SLACK * (1 + abs(reach))), before)
        template.bounds = bounds
        if ((before - bounds) <= 0.02 * abs(bounds - floor) + 1e-8)[template.present].all():
            break
    reach = template.images(template.bounds, template.sizes(template.bounds))[0]
    return np.asarray(template.present & (reach > template.bounds))


def _add_rows(template: Template, blame: Array, unheld: Array) -> bool:
    """Add rows g·A, where a polytope reaches far beyond its points along one, and that costs most."""
    from scipy.sparse.linalg import spsolve

    words, bounds, n = template.words, template.bounds, template.plants.n
    _, source, corner = template.images(bounds, template.sizes(bounds))
    dependence = template.dependence(template.present & ~unheld, source, corner)
    cost = np.nan_to_num(spsolve(dependence.T.tocsc(), blame.ravel())).reshape(blame.shape)
    target, row = np.nonzero(template.present & (cost > 1e-9 * cost.max()))
    s, k = source[target, row], corner[target, row]
    pulled = np.einsum("di,dij->dj", template.rows[row], template.plants.A[k])
    reach = (template.weights[s, k, row] * bounds[s[:, None], template.bases[s, k, row]]).sum(axis=1)
    loss = cost[target, row] * (reach - words.heights(pulled)[s, np.arange(len(s))])
    most = max(n, words.count)
    top = np.argsort(-loss, kind="stable")[: 4 * most]
    loss = cost[target[top], row[top]] * (reach[top] - words.reach(pulled[top], s[top]))
    added = 0
    for index in top[np.argsort(-loss, kind="stable")][: (loss > max(0, loss.max() / 20)).sum()]:
        wanted = np.isin(np.arange(words.count), words.sources[target[index]])
        round_row = pulled[index] @ template.back
        distances = np.linalg.norm(template.rows @ template.back - round_row / np.linalg.norm(round_row), axis=1)
        if added < most and not (template.present[s[index]] & (distances < 1e-7)).any():
            template.add(pulled[index][None], wanted[:, None])
            added += 1
    return added > 0


def close(words: Words, parting: Parting, budget: Budget) -> tuple[Template, Gaps] | None:
    template = Template(words, budget)
    gaps, rows = Gaps(template, parting), _first_rows(words, template.back)
    template.add(rows, np.ones((words.count, len(rows)), bool))
    best, patience = -np.inf, PATIENCE
    while True:
        unheld = _descend(template)
        shares = gaps.shares(template, template.bounds)
        share = -np.inf if unheld.any() else shares.min()
        if share > ENOUGH:
            return template, gaps
        patience = PATIENCE if 1 - share < 0.9 * (1 - best) else patience - (1 if unheld.any() else 5)
        best, blame = max(best, share), unheld.astype(float)
        for side in (gaps.low, gaps.high):
            np.add.at(blame, side, (shares <= ENOUGH) * np.minimum(1 - shares, 1e6))
        is_over = patience <= 0 or shares.min() < -1e99 or template.present.sum(axis=1).max() >= MAX_ROWS
        if is_over or not _add_rows(template, blame, unheld):
            return (template, gaps) if share > 0.01 else None
