"""Inputs that move the state alike, such as the two zero vectors of an inverter. No box can keep that equality."""

from collections.abc import Sequence
from fractions import Fraction

from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.expressions.terms import apply
from exactbisim.model.system import System, resolved

MAX_SYMBOLIC_ENTRIES = 200  # of B


def act_alike(system: System, inputs: Sequence[int]) -> bool:
    """True only if Bu is proved to be the same for these rows of U, at every value of the parameters."""
    values, (first, *others) = resolved(system), inputs
    changes = [
        [apply("sum", [x, apply("negative", [y])]) for x, y in zip(values.U[u], values.U[first])] for u in others
    ]
    moves = [
        apply("sum", [apply("product", pair) for pair in zip(row, change)]) for change in changes for row in values.B
    ]
    if not all(first_range(move).low <= 0 <= first_range(move).high for move in moves):
        return False
    if all(isinstance(move, Fraction) for move in moves):
        return True
    entries = [entry for row in (*system.B, *(system.U[u] for u in inputs)) for entry in row]
    if len(entries) > MAX_SYMBOLIC_ENTRIES or any("+/-" in str(entry) for entry in entries):
        return False
    written = system.to_sympy()
    return all(
        entry.expand() == 0
        for u in others
        for entry in written["B"] * (written["U"].row(u) - written["U"].row(first)).T
    )
