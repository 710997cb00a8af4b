"""The step with which a script samples a matrix: all that multiplies it, as Ts/1000 does in `expm(A*Ts/1000)`."""

from collections.abc import Callable, Collection
from functools import reduce

from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, derive
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression
from exactbisim.readers.matlab.usage.lineage import bare

Lookup = Callable[[Expression], Scalar | None]


def multiplier(node: Expression, unit: Lookup, number: Lookup, vectors: Collection[str] = ()) -> Scalar | None:
    """How many times the expression holds something; None if it does not, and `Unknown` is raised if that is open.

    `unit` answers for a part that is the thing itself, and `number` gives the other factors, but for the `vectors`.
    """
    node = bare(node)
    if (found := unit(node)) is not None:
        return found
    if isinstance(node, nodes.Unary) and node.operator in "+-":  # Van Loan's formulas sample with -A too
        return multiplier(node.operand, unit, number, vectors)
    if isinstance(node, nodes.Brackets) and node.rows:
        return multiplier(node.rows[0][0], unit, number, vectors)
    if not isinstance(node, nodes.Chain) or not {*node.operators} <= {"+", "-", "*", ".*", "/", "./"}:
        return None
    inner = [multiplier(operand, unit, number, vectors) for operand in node.operands]
    if not any(inner):
        return None
    if node.operators[0] in "+-":
        pairs = zip(("+", *node.operators), inner)
        return reduce(lambda total, pair: derive(pair[0], total, pair[1] or ZERO), pairs, ZERO)
    result = ONE
    for sign, operand, part in zip(("*", *node.operators), node.operands, inner):
        if (factor := part or (ONE if nodes.root(bare(operand)) in vectors else number(operand))) is None:
            raise Unknown("has a step that is not known")
        result = derive(sign[-1], result, factor)
    return result
