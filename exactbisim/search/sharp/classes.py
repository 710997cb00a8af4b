"""The sharp method: from pieces that are apart to classes, as many as were asked for."""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq

from exactbisim.budget import Budget
from exactbisim.certificate.types import Bisimulation
from exactbisim.rigorous.algebra import is_zero, quiet_floats
from exactbisim.rigorous.bounds import ClosureBound, least_determinant
from exactbisim.rigorous.dynamics import Blocks, Dynamics
from exactbisim.rigorous.gramians import whitening
from exactbisim.rigorous.norms import Quadratic, plain_norm, quadratic_norms, shaped_norm
from exactbisim.search.apart.closure import close_cells
from exactbisim.search.apart.cuts import TERMS, exact_trees
from exactbisim.search.apart.graph import DifferenceGraph
from exactbisim.search.apart.pairs import WordPairs
from exactbisim.search.groups import Groups
from exactbisim.search.obstacles import Obstacle, TooWide
from exactbisim.search.sharp.pieces import split

STRADDLES = "it could not be shown to lie on one side of ρ(A) = 1"
MAX_WORDS = 2200  # of a deeper level; the certificate has an entry for each pair of them


def stable_norms(dynamics: Dynamics, rho: fmpq, budget: Budget) -> Iterator[tuple[Quadratic, ClosureBound]]:
    """Norms in which every A of the box contracts, the plainest first."""

    def candidates() -> Iterator[Quadratic]:
        yield plain_norm(dynamics.A, rho, dynamics.scales, budget)
        yield from quadratic_norms(dynamics.A, rho, dynamics.extents, budget)

    found = False
    for norm in candidates():
        if (closure := ClosureBound(dynamics, norm)).rate > 0:
            found = True
            yield norm, closure
    if not found:
        raise TooWide(STRADDLES)


@dataclass(frozen=True)
class ClosedCells:
    """Cells, with their norm and its closure, so that deeper levels can be tried in the same way."""

    cells: Bisimulation
    norm: Quadratic
    closure: ClosureBound


def _classes(
    dynamics: Dynamics, pairs: WordPairs, norm: Quadratic, closure: ClosureBound, budget: Budget
) -> ClosedCells:
    blocks = pairs.blocks()
    apart = exact_trees(pairs, blocks, norm, closure.least_radius * fmpq(101, 100), budget)
    return ClosedCells(close_cells(dynamics, closure, blocks, apart, budget), norm, closure)


def _with_clearance(pairs: WordPairs, norm: Quadratic, closure: ClosureBound) -> DifferenceGraph:
    """A graph whose nodes must leave room for the least cells that the box allows."""
    bits = 128
    while (F := whitening(norm.P, bits)) is None:
        bits *= 2
    return DifferenceGraph(pairs.graph.frames, F.transpose() * (closure.least_radius * fmpq(204, 100)))


def first_level(dynamics: Dynamics, pairs: WordPairs, rho: fmpq, budget: Budget) -> ClosedCells:
    """`pairs` has at least two blocks at the midpoint. A box may need another norm, other trees, or fewer blocks."""
    budget.say("making the separation exact")
    norms = stable_norms(dynamics, rho, budget)
    norm, closure = next(norms)
    blocks = pairs.blocks()
    try:
        apart = exact_trees(pairs, blocks, norm, fmpq(0), budget, TERMS[:-1])
    except Obstacle:
        # A slow mode that the inputs hardly move swamps the bound on the later terms, unless the norm knows of it.
        shaped = shaped_norm(dynamics.A, dynamics.offsets, rho, dynamics.extents, budget)
        if (its_closure := ClosureBound(dynamics, shaped)).rate > 0:
            norm, closure = shaped, its_closure
        apart = exact_trees(pairs, blocks, norm, fmpq(0), budget)
    if apart.largest_radius(norm) > closure.least_radius:
        return ClosedCells(close_cells(dynamics, closure, blocks, apart, budget), norm, closure)
    ranked = sorted([(norm, closure), *norms], key=lambda item: item[1].least_radius / apart.largest_radius(item[0]))
    best: tuple[int, WordPairs, Quadratic, ClosureBound] | None = None
    for norm, closure in ranked[:3]:
        budget.say("leaving room for the whole box")
        found = split(_with_clearance(pairs, norm, closure), 1, pairs.groups(), budget)
        if (count := found.groups().count) > (best[0] if best else 1):
            best = count, found, norm, closure
        if count == len(blocks):
            break
    if best is None:
        raise TooWide(
            "the pieces of its midpoint are apart, but no one set of classes was found that serves all of it",
            found.unsettled(),
        )
    return _classes(dynamics, *best[1:], budget)


def refinement_obstacle(dynamics: Dynamics, blocks: Blocks) -> str | None:
    """Why f_w(X_b) would not be classes again, or None if they would."""
    if not least_determinant(dynamics.A, dynamics.A_radius):
        return "A is singular" if is_zero(dynamics.A_radius) else "A is not shown to be invertible over the box"
    steps = [(block[0][0], word[0]) for block in blocks for word in block[1:]]
    if steps and not (is_zero(dynamics.differences(steps)) and is_zero(dynamics.errors(steps))):
        return "some pieces are not shown to be apart"
    return None


def refinements_for(blocks: int, wanted: int) -> int:
    """The least η with blocks^(η+1) ≥ wanted."""
    eta, count = 0, blocks
    while count < wanted:
        eta, count = eta + 1, count * blocks
    return eta


def deeper(dynamics: Dynamics, first: WordPairs, classes: ClosedCells, budget: Budget) -> Iterator[Bisimulation]:
    """The components of ever deeper levels, while the words are few enough. After one that adds none, none does."""
    graph = _with_clearance(first, classes.norm, classes.closure) if classes.closure.least_radius else first.graph
    level, count = 2, len(classes.cells.blocks)
    while dynamics.q**level <= MAX_WORDS:
        budget.say(f"level {level}: {count} classes so far")
        with quiet_floats():
            pairs = split(graph, level, Groups(dynamics.q**level), budget)
            if pairs.groups().count <= count:
                return
            count = pairs.groups().count
            cells = _classes(dynamics, pairs, classes.norm, classes.closure, budget).cells
        yield cells
        level += 1
