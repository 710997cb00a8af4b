"""The radius and the depth at which cells are closed under every input.

A cell is a ball of radius r round the point c(w) = Σ_{i<k} AⁱBw_i of a word w of k inputs. An input u takes it to a
ball of radius γr round c(uw), and that lies ‖AᵏBw_{k−1}‖ from the centre of a cell, since the word loses its oldest
input. So the cells are closed if γr + max‖AᵏBu‖ ≤ r. The cuts limit r, and k is then made large enough.
"""

import math
from bisect import bisect_left

from flint import fmpq

from exactbisim.budget import Budget
from exactbisim.certificate.norms import stated
from exactbisim.certificate.types import Bisimulation
from exactbisim.model.exact import to_fraction
from exactbisim.rigorous.algebra import log2, simplest, to_float
from exactbisim.rigorous.bounds import ClosureBound
from exactbisim.rigorous.dynamics import Blocks, Dynamics
from exactbisim.search.apart.cuts import Separation
from exactbisim.search.obstacles import Obstacle

MAX_DEPTH = 10**7


def close_cells(
    dynamics: Dynamics, closure: ClosureBound, blocks: Blocks, apart: Separation, budget: Budget
) -> Bisimulation:
    """A short radius among those that the cuts allow, and the least depth that suits it, or nearly."""
    norm = closure.norm
    largest = apart.largest_radius(norm)
    radius = simplest((largest + closure.least_radius) / 2, largest)
    room = closure.room(radius)

    def drift(terms: int) -> fmpq:
        budget.tick()
        return norm.size(dynamics.digits * dynamics.At**terms)

    def steps_needed(size: fmpq) -> int:
        """For γ^steps·size to fall safely below the room. The checker rounds, so a tie would not do."""
        rate = -math.log1p(-to_float(1 - norm.gamma)) / math.log(2) if norm.gamma > fmpq(1, 2) else -log2(norm.gamma)
        return math.ceil(min(2.0 * MAX_DEPTH, (log2(size / room) + 0.01) / max(rate, 1e-12))) if size > room else 0

    # Exact powers give the least depth, but their numbers grow, so past `exact` terms γ does the rest.
    exact = max(
        dynamics.n, min(256, 2 * 10**7 // (dynamics.n**2 * (dynamics.A.numer_denom()[1].bit_length() + 64) * 8))
    )
    terms = max(1, min(exact, steps_needed(drift(0))))
    depth = terms + steps_needed(drift(terms))
    if depth == terms:
        depth = terms = bisect_left(range(terms), True, 1, key=lambda k: drift(k) <= room)
    if depth > MAX_DEPTH:
        raise Obstacle(f"the pieces are apart, but a mode is so slow that the depth would pass the limit {MAX_DEPTH}")
    return Bisimulation(stated(norm), max(depth, apart.depth), to_fraction(radius), blocks, terms, apart.trees)
