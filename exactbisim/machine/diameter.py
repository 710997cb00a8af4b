"""A bound on the diameter of the classes (the remark after Corollary 1 of Fan and Tarraf)."""

from fractions import Fraction

from flint import ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.model.exact import midpoint, to_fraction
from exactbisim.model.numbers import round_up
from exactbisim.search.apart.cuts import HullWidth
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.linalg.exact import is_zero, largest_row_sum, part
from exactbisim.search.stability import balls
from exactbisim.search.witness import Blocks, Norm


def _spread(dynamics: Dynamics, outer: fmpq_mat, blocks: Blocks) -> fmpq:
    """How far the words of one block can lie apart, axis by axis, after `outer`."""
    shared, spread = [block for block in blocks if len(block) > 1], fmpq(0)
    levels = range(len(shared[0][0]) if shared else 0)
    moved = [(dynamics.digits * dynamics.At**i * outer.transpose()).tolist() for i in levels]
    for block in shared:
        centres = [map(sum, zip(*(moved[i][u] for i, u in enumerate(word)))) for word in block]
        spread = max(spread, sum(max(values) - min(values) for values in zip(*centres)))
    return spread


def diameter_bound(dynamics: Dynamics, norm: Norm, depth: int, radius: fmpq, blocks: Blocks, eta: int) -> Fraction:
    """In the 1-norm. A class is a translate of A^η·X_b, so add up the widths of that along the axes."""
    exact, level = is_zero(dynamics.A_radius) and eta <= 20, len(blocks[0][0])
    outer, reach = dynamics.A ** (eta if exact else 0), HullWidth(dynamics, norm)
    total = _spread(dynamics, outer, blocks)
    for axis in range(dynamics.n):
        direction = part(outer, [axis], None)
        cell = 2 * radius * norm.support(direction)
        for terms, width, row in reach.sums(direction * dynamics.A**level, Budget(None)):
            rest = reach.rest(row) if level + terms < depth else 0
            if 10 * rest <= width + cell or terms >= 100:
                total += width + rest + cell
                break
    if not exact and eta:  # each system of a box has its own A^η, and a high power is too long to write out
        with ctx.workprec(256 + 16 * eta.bit_length()):
            power = balls(dynamics.At, dynamics.A_radius.transpose()) ** eta
            total *= largest_row_sum(fmpq_mat([[midpoint(abs(x).upper()) for x in row] for row in power.tolist()]))
    return round_up(to_fraction(total), 3)
