"""The entries of a matrix exponential that are exactly rational: structural zeros, and chains of integrators."""

import itertools
from fractions import Fraction

from flint import fmpq_mat, nmod_mat

from exactbisim.model.enclosure.hold.modes import Place
from exactbisim.model.exact import identity, to_flint, to_fraction
from exactbisim.model.expressions.ranges import Tick
from exactbisim.model.expressions.values import Term, Value

_PRIME = 2**61 - 1


def rational_entries(M: dict[Place, Value], states: int, size: int, tick: Tick) -> dict[Place, Fraction]:
    """The entries of exp(M) whose series ends, and involves only rational entries of M.

    Entry (i, j) of Mᵏ sums over the paths from i to j. If it vanishes for size ≤ k < 2·size, then by Cayley–Hamilton
    it vanishes for all k ≥ size.
    """
    reach = [1 << i for i in range(size)]  # as sets of bits, which beat a graph library on a dense matrix
    for i, j in M:
        reach[i] |= 1 << j
    for k, i in itertools.product(range(size), repeat=2):
        reach[i] |= reach[k] if reach[i] >> k & 1 else 0
    tainted = [0] * size  # what each state reaches through an entry that is not rational
    for (a, b), value in M.items():
        tainted[a] |= reach[b] if isinstance(value, Term) else 0
    for k, i in itertools.product(range(size), repeat=2):
        tainted[i] |= tainted[k] if reach[i] >> k & 1 else 0
    places = list(itertools.product(range(states), range(size)))
    exact = {(i, j): Fraction(0) for i, j in places if not reach[i] >> j & 1}
    rational = {place: value for place, value in M.items() if isinstance(value, Fraction)}
    candidates = _ending_modulo_prime(
        rational, size, [(i, j) for i, j in places if (reach[i] & ~tainted[i]) >> j & 1], tick
    )
    if not candidates:
        return exact
    nodes = [k for k in range(size) if any(reach[i] >> k & reach[k] >> j & 1 for i, j in candidates)]
    index = {node: number for number, node in enumerate(nodes)}
    part = to_flint([[rational.get((i, j), 0) for j in nodes] for i in nodes])
    term = total = identity(len(nodes))
    for k in range(1, 2 * len(nodes)):
        tick()
        term = term * part / k
        if term == fmpq_mat(len(nodes), len(nodes)):
            break
        if k < len(nodes):
            total = total + term
        else:
            candidates = [(i, j) for i, j in candidates if term[index[i], index[j]] == 0]
    return exact | {(i, j): to_fraction(total[index[i], index[j]]) for i, j in candidates}


def _ending_modulo_prime(M: dict[Place, Fraction], size: int, places: list[Place], tick: Tick) -> list[Place]:
    """A quick filter, as exact powers are long: what is not zero modulo a prime is not zero."""
    if not places or any(value.denominator % _PRIME == 0 for value in M.values()):
        return places
    residues = nmod_mat(size, size, _PRIME)
    for place, value in M.items():
        residues[place] = value.numerator * pow(value.denominator, -1, _PRIME) % _PRIME
    power = residues**size
    for _ in range(size):
        tick()
        if not (places := [place for place in places if power[place] == 0]):
            break
        power *= residues
    return places
