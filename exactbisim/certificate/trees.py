"""Walking the trees of a claim `bisimulation`, whose nodes the certificate leaves to be derived."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

from flint import fmpq_mat

from exactbisim.certificate.types import Bisimulation
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_flint
from exactbisim.rigorous.dynamics import word_sum


@dataclass(frozen=True)
class Leaf:
    """`trees.cuts[cut]` keeps apart the cells of two words whose first `level` letters differ by the row `p`."""

    cut: int
    level: int
    p: fmpq_mat


def leaves(system: Enclosure, claim: Bisimulation) -> Iterator[Leaf]:
    """Each leaf, for the midpoint of a certificate's `cell_system`. A branch that is shared is entered once."""
    At, trees = to_flint(system.A).transpose(), claim.trees
    digits = [fmpq_mat([row]) for row in (to_flint(system.U) * to_flint(system.B).transpose()).tolist()]

    @cache
    def moves(level: int) -> list[fmpq_mat]:
        if level:
            return [move * At for move in moves(level - 1)]
        return [fmpq_mat([row]) for row in sorted({tuple((d - e).entries()) for d, e in product(digits, repeat=2)})]

    centres = [
        [word_sum(fmpq_mat([digits[u].entries() for u in word]), At) for word in block] for block in claim.blocks
    ]
    roots = (x - y for both in combinations(centres, 2) for x, y in product(*both))
    entered = set()
    for first, root in zip(trees.pairs, roots):
        stack = [(first, claim.word_length, root)]
        while stack:
            entry, level, p = stack.pop()
            if entry >= 0:
                yield Leaf(entry, level, p)
            elif entry not in entered:
                entered.add(entry)
                stack += [(child, level + 1, p + move) for child, move in zip(trees.branches[-1 - entry], moves(level))]
