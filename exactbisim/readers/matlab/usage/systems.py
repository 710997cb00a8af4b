"""Which variables are transfer functions, by how they are made, so that an unknown one is not overlooked."""

from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Block, Expression
from exactbisim.readers.matlab.usage.lineage import called, factors

_MAKE = frozenset({"tf", "zpk", "filt", "pid", "pidstd", "pidtune", "idtf", "idproc", "tfest", "procest"})
_CONVERT = frozenset({"tf", "zpk", "ss", "minreal", "c2d", "d2c", "d2d"})
_PASS_ON = _CONVERT | {"feedback", "series", "parallel", "pade", "exp", "inv", "append", "connect", "balred", "modred"}
_TAKE_MODEL = frozenset({"feedback", "c2d", "bode", "margin", "nyquist", "rlocus", "step", "lsim", "pidtune"})


def transfer_functions(body: Block) -> dict[str, str]:
    """Each name, in the order of the script, with the name of which it is just another form, or else its own."""
    found: dict[str, str] = {}
    telling = set(_MAKE)  # the names that a statement must have to make one

    def is_made(node: Expression) -> bool:
        match node:
            case nodes.Index() if called(node) in _MAKE or called(node) in _PASS_ON:
                return called(node) in _MAKE or any(map(is_made, node.arguments))
            case nodes.Chain():
                return any(map(is_made, node.operands))
            case nodes.Unary():
                return is_made(node.operand)
            case nodes.Brackets() if not node.is_cell:
                return any(is_made(entry) for row in node.rows for entry in row)
        return nodes.dotted(node) in found

    for statement in nodes.statements(body):
        if not isinstance(statement, nodes.Assign) or not statement.targets or not statement.names & telling:
            continue
        source, target = statement.value, statement.targets[0]
        while isinstance(source, nodes.Index) and called(source) in _CONVERT and source.arguments:
            source = source.arguments[0]
        if (name := nodes.dotted(target) or nodes.root(target)) and is_made(statement.value):
            found[name] = found.get(nodes.dotted(source) or "", name)
            telling.add(name.partition(".")[0])
    for statement in nodes.statements(body) if found else ():  # the plant may come from a file or a function
        for node in nodes.parts(*statement.expressions) if statement.names & _TAKE_MODEL else ():
            if isinstance(node, nodes.Index) and called(node) in _TAKE_MODEL and node.arguments:
                for name in filter(None, map(nodes.dotted, factors(node.arguments[0]))):
                    if not name.startswith(("k", "K")):  # a gain
                        found.setdefault(name, name)
    return found
