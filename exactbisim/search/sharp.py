"""The sharp method: from pieces that are apart to classes, as many as were asked for."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq

from exactbisim.search.budget import Budget, OutOfTime
from exactbisim.search.closure import Allowance, close_cells
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.forest import grow_forest
from exactbisim.search.linear import is_zero
from exactbisim.search.links import least_determinant
from exactbisim.search.lyapunov import whitening
from exactbisim.search.neighbours import Neighbours
from exactbisim.search.norms import Quadratic, plain_norm, quadratic_norms
from exactbisim.search.pairs import Groups, Pairs
from exactbisim.search.survey import split
from exactbisim.search.witness import Blocks, Cells, TooWide

STRADDLES = "it could not be shown to lie on one side of ρ(A) = 1"
MAX_WORDS = 2200  # of a deeper level; the certificate has an entry for each pair of them


def stable_norms(dynamics: Dynamics, rho: fmpq, budget: Budget) -> Iterator[tuple[Quadratic, Allowance]]:
    """Norms in which every A of the box contracts, the plainest first."""

    def candidates() -> Iterator[Quadratic]:
        yield plain_norm(dynamics.A, rho, dynamics.scales, budget)
        yield from quadratic_norms(dynamics.A, rho, dynamics.extents, budget)

    found = False
    for norm in candidates():
        if (allowance := Allowance(dynamics, norm)).rate > 0:
            found = True
            yield norm, allowance
    if not found:
        raise TooWide(STRADDLES)


@dataclass(frozen=True)
class Classes:
    """Cells, with what it took to make them, so that deeper levels can be tried in the same way."""

    cells: Cells
    allowance: Allowance
    graph: Neighbours


def _classes(dynamics: Dynamics, pairs: Pairs, allowance: Allowance, budget: Budget) -> Classes:
    blocks = pairs.blocks()
    apart = grow_forest(pairs, blocks, allowance.norm, allowance.least_radius * fmpq(101, 100), budget)
    return Classes(close_cells(dynamics, allowance, blocks, apart, budget), allowance, pairs.graph)


def _blurred(pairs: Pairs, norm: Quadratic, allowance: Allowance) -> Neighbours:
    """A graph whose nodes must leave room for the least cells that the box allows."""
    bits = 128
    while (F := whitening(norm.P, bits)) is None:
        bits *= 2
    return Neighbours(pairs.graph.stages, F.transpose() * (allowance.least_radius * fmpq(204, 100)))


def first_level(dynamics: Dynamics, pairs: Pairs, rho: fmpq, budget: Budget) -> Classes:
    """`pairs` has at least two blocks at the midpoint. A box may need another norm, other trees, or fewer blocks."""
    budget.say("making the separation exact")
    norms = stable_norms(dynamics, rho, budget)
    first = norm, allowance = next(norms)
    blocks = pairs.blocks()
    apart = grow_forest(pairs, blocks, norm, fmpq(0), budget)
    if apart.largest_radius(norm) > allowance.least_radius:
        return Classes(close_cells(dynamics, allowance, blocks, apart, budget), allowance, pairs.graph)
    ranked = sorted([first, *norms], key=lambda item: item[1].least_radius / apart.largest_radius(item[0]))
    best: tuple[int, Pairs, Allowance] | None = None
    for norm, allowance in ranked[:3]:
        budget.say("leaving room for the whole box")
        found = split(_blurred(pairs, norm, allowance), 1, pairs.groups(), budget.portion(0.4))
        if (count := found.groups().count) > (best[0] if best else 1):
            best = count, found, allowance
        if count == len(blocks):
            break
    if best is None:
        raise TooWide(
            "the pieces of its midpoint are apart, but not by enough for one set of classes to serve all of it",
            found.unsettled(),
        )
    return _classes(dynamics, best[1], best[2], budget)


def refinement_obstacle(dynamics: Dynamics, blocks: Blocks) -> str | None:
    """Why f_w(X_b) would not be classes again, or None if they would."""
    if not least_determinant(dynamics.A, dynamics.A_radius):
        return "A is singular" if is_zero(dynamics.A_radius) else "A is not shown to be invertible over the box"
    steps = [(block[0][0], word[0]) for block in blocks for word in block[1:]]
    if steps and not (is_zero(dynamics.differences(steps)) and is_zero(dynamics.errors(steps))):
        return "some pieces are not apart"
    return None


def refinements_for(blocks: int, wanted: int) -> int:
    """The least η with blocks^(η+1) ≥ wanted."""
    eta, count = 0, blocks
    while count < wanted:
        eta, count = eta + 1, count * blocks
    return eta


def deeper(dynamics: Dynamics, classes: Classes, wanted: int, budget: Budget) -> Cells:
    """The components of ever deeper levels, until there are `wanted` or the words are too many. The best found."""
    best, level, searching = classes.cells, 2, budget.portion(0.7)
    with suppress(OutOfTime):
        while len(best.blocks) < wanted and dynamics.q**level <= MAX_WORDS:
            searching.say(f"level {level}: {len(best.blocks)} classes so far")
            pairs = split(classes.graph, level, Groups(dynamics.q**level), searching.portion(0.5))
            if pairs.groups().count > len(best.blocks):
                # Checking takes about as long as this, and the half that is kept back pays for it.
                best = _classes(dynamics, pairs, classes.allowance, searching.portion(0.6)).cells
            level += 1
    return best
