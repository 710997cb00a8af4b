"""The verdict on the classes: a certificate that the checker accepts, or a counterexample. No tolerance enters."""

from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import combinations
from typing import Literal

from flint import fmpq_mat

from exactbisim.budget import SECOND, Budget, OutOfTime
from exactbisim.certificate.norms import stated
from exactbisim.certificate.record import Record, accept
from exactbisim.certificate.types import Bisimulation
from exactbisim.certificate.write import bisimulation_claim, envelope, polyhedra_claim
from exactbisim.crosscheck.classes import Classes, Counterexample
from exactbisim.crosscheck.escape import find_escape
from exactbisim.crosscheck.overlap import separate
from exactbisim.crosscheck.values import OUT_OF_TIME, Gap
from exactbisim.errors import InvalidCertificate
from exactbisim.model.exact import to_flint, to_fraction, to_matrix
from exactbisim.model.polyhedra import Hull, Union
from exactbisim.model.system import System
from exactbisim.rigorous.algebra import row_basis, stack
from exactbisim.search.obstacles import Obstacle
from exactbisim.search.paper.partition import as_words
from exactbisim.search.polyhedra.decide import decide
from exactbisim.search.polyhedra.hull import facets
from exactbisim.search.polyhedra.refutation import Refutation

MAX_FACETS = 1024  # of all the cells together, where they are written out


@dataclass(frozen=True)
class ClassesVerdict:
    """`words` is the statement proved, or why there is no answer."""

    verdict: Literal["holds", "refuted", "undecided"]
    words: str = ""
    certificate: Record | None = None
    counterexample: Counterexample | None = None


def judge_classes(system: System, classes: Classes, gap: Gap, budget: Budget) -> ClassesVerdict:
    try:
        found = _settle(classes, gap, budget)
        if isinstance(found, Counterexample):
            return ClassesVerdict("refuted", counterexample=found)
        budget.say("checking the certificate")
        record = envelope(system, classes.dynamics.enclosure, *found)
        return ClassesVerdict("holds", accept(record, budget.tick), record)
    except OutOfTime:
        return ClassesVerdict("undecided", f"{OUT_OF_TIME}; a longer --timeout may settle it")
    except Obstacle as error:
        return ClassesVerdict("undecided", str(error))
    except InvalidCertificate as error:
        return ClassesVerdict("undecided", f"the checker did not accept what the search found ({error})")


def _settle(classes: Classes, gap: Gap, budget: Budget) -> Counterexample | tuple[Record, Record]:
    dynamics, norm, r = classes.dynamics, classes.norm, classes.radius
    if r <= 0:
        return Counterexample("empty")
    is_closed = norm.gamma < 1 and norm.gamma * r + norm.size(dynamics.digits * dynamics.At**classes.k) <= r
    escape = None
    if not is_closed and not classes.is_flattened:
        budget.say("looking for a point that leaves the classes")
        escape = find_escape(classes, budget)
    budget.say("separating the classes")
    if escape:
        # An overlap is the plainer fault, but with an escape in hand it is not worth much.
        with budget.optional(3 * SECOND), suppress(Obstacle):
            if isinstance(overlap := separate(classes, gap, budget), Counterexample):
                return overlap
        return escape
    apart = separate(classes, gap, budget)
    if isinstance(apart, Counterexample):
        return apart
    if classes.is_flattened:
        cause = "A is singular, which Algorithm 2 does not allow for eta > 0"
        return _flat_overlap(classes, budget) or _cell_by_cell(classes, cause, budget)
    if not is_closed:
        cause = "the classes are disjoint and no point that leaves them was found, but they miss the checker's rule"
        return _cell_by_cell(classes, f"{cause} ‖T⁻¹AT‖₁·r + ‖T⁻¹AᵏBu‖₁ ≤ r", budget)
    cells = Bisimulation(
        stated(norm), classes.k, to_fraction(r), as_words(classes.blocks), classes.k, apart, classes.eta
    )
    return bisimulation_claim(cells)


def _flat_overlap(classes: Classes, budget: Budget) -> Counterexample | None:
    """Two points of different unrefined classes that A^η cannot tell apart, sought near the centres."""
    dynamics, (V, W) = classes.dynamics, classes.norm.inverse
    kept = row_basis(dynamics.A**classes.eta)
    spread = (V.transpose() * V + W.transpose() * W).inv()
    for (u,), (v,) in combinations(classes.blocks, 2):
        budget.tick()
        one, other = (classes.centre([letter] + [0] * (classes.k - 1)) for letter in (u, v))
        half = one * 0
        if kept.nrows():  # the least-squares half of the way from `one` to `other`, as far as A^η sees it
            half = (other - one) * kept.transpose() * (kept * spread * kept.transpose()).inv() * kept * spread / 2
        newest = (0,) * classes.eta
        numbers, point = classes.refined(one + half, newest, [classes.block_of[u], classes.block_of[v]])
        if classes.is_in_cell(one + half, one) and classes.moved(other - half, newest) == point:
            return Counterexample("overlap", tuple(sorted(numbers)), point)
    return None


def _cell_by_cell(classes: Classes, cause: str, budget: Budget) -> Counterexample | tuple[Record, Record]:
    """For a real T the cells are polytopes, and a few of them can be decided one by one."""
    dynamics, norm = classes.dynamics, classes.norm
    if not norm.is_real:
        raise Obstacle(f"{cause}, and with a complex T the cells are no polyhedra")
    if dynamics.q ** (classes.k + classes.eta) * 2**dynamics.n > MAX_FACETS:
        raise Obstacle(f"{cause}, and the cells are too many to decide one by one")
    if find_spec("z3") is None:
        raise Obstacle(f"{cause}; to decide them cell by cell, pip install 'exactbisim[verify]'")
    budget.say("writing out the cells")
    corners = stack(norm.real.transpose(), -norm.real.transpose()) * dynamics.At**classes.eta * classes.radius
    ones = fmpq_mat([[1]] * corners.nrows())
    unions: list[Union] = []
    for number in range(classes.count):
        *newest, block = classes.label(number)
        head = [classes.blocks[index][0] for index in newest]
        cells = {to_matrix(corners + ones * classes.centre([*head, *word])) for word in classes.words(block)}
        unions.append(tuple(facets(Hull(vertices, True), budget.tick) for vertices in sorted(cells)))
    found = decide(dynamics.enclosure, unions, budget)
    if not isinstance(found, Refutation):
        return polyhedra_claim(tuple(f"X{number}" for number in range(classes.count)), unions, found)
    if found.reason == "overlap":
        return Counterexample("overlap", found.classes, to_flint(found.points))
    if None not in found.targets:
        raise Obstacle(f"{cause}, and an input splits a class, which crosscheck cannot report")
    point, image = (to_flint([rows[found.targets.index(None)]]) for rows in (found.points, found.images))
    return Counterexample("escape", found.classes, point, found.letter, image)
