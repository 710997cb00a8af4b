"""From a box of systems to the witnesses of a verdict: its stability, then its pieces, then classes or links.

The pieces are settled for the midpoint alone, which is exact. Only then is the answer made to hold for the whole box.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq, fmpq_mat

from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.links import Link
from exactbisim.certificate.norms import stated
from exactbisim.certificate.types import Bisimulation, Connectedness
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.rigorous.algebra import is_zero, quiet_floats
from exactbisim.rigorous.dynamics import Blocks, Dynamics
from exactbisim.rigorous.stability import spectrum, unstable_box_verdict
from exactbisim.rigorous.transform import Complex, Transform
from exactbisim.search.apart.pairs import WordPairs
from exactbisim.search.obstacles import Obstacle, TooWide
from exactbisim.search.paper.loop import PaperResult, PaperRun, Row
from exactbisim.search.paper.transform import paper_norm
from exactbisim.search.sharp.classes import (
    STRADDLES,
    deeper,
    first_level,
    refinement_obstacle,
    refinements_for,
    stable_norms,
)
from exactbisim.search.sharp.pieces import SETTLING_GRIDS, PieceSearch
from exactbisim.search.touching.contacts import GRIDS, ExactLinks, for_box


@dataclass(frozen=True)
class Request:
    """The method, the least number of classes, and the paper's γ and T if the user chose them."""

    paper: bool = False
    classes: int | None = None
    gamma: fmpq | None = None
    transform: Complex | None = None
    disturbance: fmpq_mat | None = None  # see Dynamics

    @property
    def apart_only(self) -> bool:
        """That pieces of the undisturbed system meet proves nothing about the disturbed one."""
        return self.disturbance is not None


@dataclass(frozen=True)
class NotStable:
    verdict: str


@dataclass(frozen=True)
class Separated:
    """`obstacle` is why Algorithm 2's refinement does not apply."""

    cells: Bisimulation
    obstacle: str | None
    paper: PaperResult | None = None
    algorithm: int | None = None


class Search:
    """One attempt. When `run` raises Obstacle or OutOfTime, the attributes tell what is known so far."""

    def __init__(self, enclosure: Enclosure, request: Request, budget: Budget, exact: ExactLinks | None = None) -> None:
        self.dynamics = Dynamics(enclosure, budget.spend, request.disturbance)
        self.request, self.budget, self.exact = request, budget, exact
        self.pieces: PieceSearch | None = None
        self.deeper: Iterator[Separated] = iter(())  # with ever more classes, if `run` gave too few
        self._paper: PaperRun | None = None

    @property
    def rows(self) -> list[Row]:
        return self._paper.rows if self._paper else []

    def run(self) -> NotStable | Connectedness | Separated:
        with quiet_floats():
            found = self._spectrum()
            return found if isinstance(found, NotStable) else self._stable(found)

    def _spectrum(self) -> NotStable | fmpq:
        """The verdict on a system that is not stable, or else a bound on ρ(A) at the midpoint."""
        dynamics, budget = self.dynamics, self.budget
        budget.say("locating the eigenvalues")
        found = spectrum(dynamics.A, budget)
        if found.verdict == "stable":
            return found.rho
        verdict = found.verdict if is_zero(dynamics.A_radius) else unstable_box_verdict(dynamics, budget)
        if verdict is None:
            raise TooWide(STRADDLES)
        return NotStable(verdict)

    def _stable(self, rho: fmpq) -> Connectedness | Separated:
        """Settle the pieces of the midpoint, and then make that answer hold for the whole box."""
        dynamics, request, budget = self.dynamics, self.request, self.budget
        # A bad T or γ, or a box that is not all stable, should fail now and not after the search.
        given = request.gamma is not None or request.transform is not None
        norm = paper_norm(dynamics.A, rho, request.transform, request.gamma, budget) if given else None
        if dynamics.is_box:
            next(stable_norms(dynamics, rho, budget))

        self.pieces = pieces = PieceSearch(dynamics.midpoint, rho, budget, request.apart_only, self.exact)
        if request.paper and not request.classes:
            pieces.run(2, ample=3)  # Algorithm 1's two blocks are then not the finest, whatever else is found
        else:
            pieces.run(dynamics.q if request.paper else max(2, min(request.classes or 2, dynamics.q)))
        if pieces.is_connected and not request.apart_only:
            return self._connected(pieces)
        if pieces.pairs is None or pieces.pairs.groups().count == 1:
            raise OutOfTime if pieces.was_stopped else Obstacle("the search reached its limits on memory and depth")
        if request.paper:
            return self._by_paper(pieces, pieces.pairs, norm or paper_norm(dynamics.A, rho, None, None, budget))
        return self._sharply(pieces, pieces.pairs)

    def _connected(self, pieces: PieceSearch) -> Connectedness:
        links = self._links(pieces, [[(u,) for u in range(self.dynamics.q)]], len(GRIDS))
        if links is None:
            raise TooWide("the attractor of its midpoint is connected, but no proof of that covers all of it")
        return Connectedness(stated(next(stable_norms(self.dynamics, pieces.rho, self.budget))[0]), links)

    def _links(self, pieces: PieceSearch, blocks: Blocks, grids: int) -> tuple[Link, ...] | None:
        """Links that span each block in every system of the box, if they can be found."""
        contacts = pieces.contacts
        if contacts.touching.count != len(blocks) or len(blocks[0][0]) > 1:
            return None
        if self.dynamics.is_box:
            contacts = for_box(self.dynamics, contacts, grids, self.budget, self.exact)
        return tuple(contacts.links) if contacts.touching.count == len(blocks) else None

    def _finest(self, pieces: PieceSearch, blocks: Blocks) -> tuple[Link, ...] | None:
        if not self.request.apart_only:
            with self.budget.optional():
                return self._links(pieces, blocks, SETTLING_GRIDS)
        return None

    def _sharply(self, pieces: PieceSearch, pairs: WordPairs) -> Separated:
        classes, wanted = first_level(self.dynamics, pairs, pieces.rho, self.budget), self.request.classes or 2
        cells, refinements, obstacle = classes.cells, 0, None
        if len(cells.blocks) < wanted:
            # Whether a disturbed system may be refined is for the caller to know, so it gets longer words.
            obstacle = None if self.request.apart_only else refinement_obstacle(self.dynamics, cells.blocks)
            if obstacle or self.request.apart_only:
                levels = deeper(self.dynamics, pairs, classes, self.budget)
                self.deeper = (Separated(found, obstacle) for found in levels)
            else:
                refinements = refinements_for(len(cells.blocks), wanted)
        return Separated(replace(cells, refinements=refinements, finest=self._finest(pieces, cells.blocks)), obstacle)

    def _by_paper(self, pieces: PieceSearch, pairs: WordPairs, norm: Transform) -> Separated:
        """Algorithm 2 if classes were asked for and the pieces are disjoint, else Algorithm 1."""
        dynamics, wanted, obstacle = self.dynamics, self.request.classes, None
        if wanted and pieces.contacts.links:
            (u, v), *_ = pieces.contacts.links[0].steps  # they meet at the midpoint, which may not be the system
            obstacle = f"the pieces of inputs {u} and {v} are not {'shown to be ' * dynamics.is_box}disjoint"
        elif wanted and (unsettled := pairs.unsettled()):
            obstacle = "the pieces of inputs {} and {} are not shown to be disjoint".format(*min(unsettled))
        binary = not wanted or obstacle is not None
        self._paper = PaperRun(dynamics, norm, binary, pairs, self.request.transform is not None)
        result, refinements = self._paper.run(self.budget), 0
        if wanted and not binary:
            obstacle = refinement_obstacle(dynamics, result.cells.blocks)
            refinements = 0 if obstacle else refinements_for(dynamics.q, wanted)
        cells = replace(result.cells, refinements=refinements, finest=self._finest(pieces, result.cells.blocks))
        return Separated(cells, obstacle, result, 1 if binary else 2)
