"""Within how many steps a state comes into the classes, whatever the inputs.

Write the state as c(w) + s, the centre of a cell and an offset. A step moves the centre to that of the next word, and
the offset to As plus a push that the rule `closure` bounds. So after t steps

    ‖s_t‖ ≤ ‖Aᵗs‖ + (gᵗ − γᵗ)‖s‖ + L,

where g = γ + α is the contraction over the whole box and L = push/(1 − g). `closure` says that L is at most the radius.
If it is less, the rest fits into the difference from some t on, and the classes keep what has once come in.
"""

from bisect import bisect_left
from collections.abc import Callable

from flint import arb, arb_mat, ctx, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.types import Ellipsoid, Reduction
from exactbisim.machine.diameter import shrinking
from exactbisim.machine.norms import root
from exactbisim.machine.region import PointBox, Region
from exactbisim.model.exact import identity, to_fmpq
from exactbisim.rigorous.algebra import balls_of, dot
from exactbisim.rigorous.bounds import ClosureBound
from exactbisim.rigorous.dynamics import Dynamics

MAX_DOUBLINGS = 48
MAX_STARTS = 16  # centres from which the offset is measured


def steps_to_enter(region: Region, box: PointBox, budget: Budget) -> int | None:
    """A number of steps after which the point is in the region, or None if the bounds leave no room to show one."""
    reduction = region.claim.reduction
    with ctx.workprec(region.cells.bits + 16 * MAX_DOUBLINGS):
        if region.is_in_ellipsoid(box):
            return _into_cells(region, region.reduced(box).balls(), budget)
        assert reduction and region.ellipsoid
        # The small system describes y only inside the ellipsoid, so wait for that, and then assume the worst of y.
        first = _into_ellipsoid(region, region.ellipsoid, box)
        then = _into_cells(region, _shadow(reduction, region.ellipsoid), budget)
        return None if first is None or then is None else first + then


def _first(suffices: Callable[[int], bool]) -> int | None:
    """A number that suffices; the least, if all after one that suffices do so too."""
    enough = next((2**i for i in range(MAX_DOUBLINGS) if suffices(2**i)), None)
    return enough and bisect_left(range(enough), True, enough // 2 + 1, key=suffices)


def _rows(matrix: arb_mat) -> list[arb_mat]:
    return [arb_mat([row]) for row in matrix.tolist()]


def _into_cells(region: Region, y: arb_mat, budget: Budget) -> int | None:
    claim, dynamics, length = region.claim, region.dynamics, region.cells.measure.length
    disturbance = fmpq_mat([[to_fmpq(claim.reduction.disturbance)] * dynamics.n]) if claim.reduction else None
    closure = ClosureBound(Dynamics(dynamics.enclosure, budget.spend, disturbance), region.norm)
    At, digits, gamma = arb_mat(dynamics.At), arb_mat(dynamics.digits), arb(region.norm.gamma)
    last = At**claim.depth
    push = max(length(row).upper() for row in _rows(digits * last)) + arb(closure.cost)
    room = arb(to_fmpq(claim.radius)) - push / arb(closure.rate)
    if not (closure.rate > 0 and room > 0):
        return None
    one = arb_mat(identity(dynamics.n))
    centres = digits * (one - At).inv() * (one - last)  # of the words that repeat one input
    offsets = sorted((y - centre for centre in _rows(centres)), key=lambda s: length(s).upper())[:MAX_STARTS]

    def suffices(t: int) -> bool:
        budget.tick()
        power, excess = At**t, arb(1 - closure.rate) ** t - gamma**t
        return any(length(s * power) + excess * length(s) < room for s in offsets)

    return _first(suffices)


def _into_ellipsoid(region: Region, ellipsoid: Ellipsoid, box: PointBox) -> int | None:
    """In the ellipsoid's norm, the state falls toward max‖Bu‖/rate at least as fast as the plant decays."""
    plant, P = Dynamics(region.certificate.plant), arb_mat(region.P)
    B, U = balls_of(plant.B, plant.B_radius), balls_of(plant.U, plant.U_radius)
    push = max(root(dot(row * P, row)).upper() for row in _rows(U * B.transpose()))
    room = arb(to_fmpq(ellipsoid.radius)) - push / arb(to_fmpq(ellipsoid.decay.rate))
    size, rate = root(dot(box.balls() * P, box.balls())), shrinking(region.certificate, ellipsoid)
    return _first(lambda t: bool(size * (-rate * t).exp() < room))


def _shadow(reduction: Reduction, ellipsoid: Ellipsoid) -> arb_mat:
    """Balls that hold Cx for each x in the ellipsoid, by Cauchy and Schwarz from P ≥ floor·diag(P)."""
    weights = [
        arb(to_fmpq(ellipsoid.radius**2 / (ellipsoid.floor * row[j]))) for j, row in enumerate(ellipsoid.decay.P)
    ]
    squares = (sum((w * arb(to_fmpq(c * c)) for w, c in zip(weights, row)), arb(0)) for row in reduction.C)
    return arb_mat([[arb(0, root(square).upper()) for square in squares]])
