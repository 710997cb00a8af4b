"""Which matrices of a script come from which.

A name may hold several matrices in turn, so each assignment makes a `Version`. Versions that must share their kind of
time, such as A, a copy of it and A - B*K, form a family.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression

_KEEP_TIME = (
    "ss",
    "dss",
    "idss",
    "delayss",
    "linearSys",
    "linearSysDT",
    "LTISystem",
    "ssdata",
    "blkdiag",
    "double",
    "full",
    "sparse",
    "transpose",
)
_SAMPLERS = frozenset({"c2d", "c2dm", "c2dt", "expm"})
_STEP = re.compile(r"(?i)(\w+\.)?(d_?t\w?|t_?[sade0]?|h|tau|delta\w*|\w*(step|samp|period)\w*)")


@dataclass(eq=False)
class Version:
    """`sources` are the matrices that it was made from, and is not a sampled form of."""

    name: str
    sources: list["Version"] = field(default_factory=list)
    definition: Expression | None = None
    kin: "Version | None" = None

    @property
    def family(self) -> "Version":
        return self.kin or self


def bare(node: Expression) -> Expression:
    while isinstance(node, nodes.Unary) and node.operator in ("(", "'"):
        node = node.operand
    return node


def _operands(node: Expression, *operators: str) -> Sequence[Expression]:
    node = bare(node)
    return [*map(bare, node.operands)] if isinstance(node, nodes.Chain) and node.operators[0] in operators else [node]


def terms(node: Expression) -> Sequence[Expression]:
    return _operands(node, "+", "-")


def factors(node: Expression) -> Sequence[Expression]:
    return _operands(node, "*", ".*", "/")


def called(node: Expression | None) -> str | None:
    return nodes.dotted(node.base) if isinstance(node, nodes.Index) else None


def is_step(node: Expression) -> bool:
    """Whether it is named as sampling times are."""
    return bool(_STEP.fullmatch(nodes.dotted(node) or ""))


def has_step(node: Expression) -> bool:
    return any(map(is_step, nodes.parts(node)))


def _is_small(node: Expression) -> bool:
    """Whether it is a decimal such as 0.01 or 1e-3."""
    return isinstance(node, nodes.Number) and bool(re.fullmatch(r"0?\.[01]\d*|\de-\d+", node.written))


class Lineage:
    """Scalars tie nothing together, as many matrices may share them. The variable `state` counts even as a scalar."""

    def __init__(self, state: str, is_scalar: Callable[[str], bool]) -> None:
        self.state, self.is_scalar = state, is_scalar
        self.latest: dict[str, Version] = {}

    def version(self, name: str | None) -> Version | None:
        """A model stands for its A, so `sys.A` has the version of `sys` unless it was set by itself."""
        if name and name not in self.latest and name.endswith((".A", ".a")):
            name = name[:-2]
        return self.latest.get(name or "")

    def of_variable(self, name: str) -> Version:
        return self.version(name) or self.version(name.partition(".")[0]) or Version(name)

    def defined(self, node: Expression) -> Expression:
        """What a name was last set to. Anything else stands for itself."""
        version = self.version(nodes.dotted(node))
        return bare(version.definition if version and version.definition else node)

    def is_identity(self, node: Expression) -> bool:
        return called(self.defined(node)) in ("eye", "speye")

    def lead(self, node: Expression) -> Version | None:
        """The matrix whose time the expression has: A in A', A - B*K, [A 0; C 0], A(1:2, 1:2) or ss(A, ...)."""
        node = bare(node)
        if isinstance(node, nodes.Brackets) and node.rows:
            corner = self.lead(node.rows[0][0])
            return None if corner is None or self.is_scalar(corner.name) else corner
        if isinstance(node, nodes.Index):
            is_converted = called(node) in ("tf", "zpk") and len(node.arguments) == 1
            arguments = node.arguments if called(node) in _KEEP_TIME or is_converted else ()
            return self.lead(next((x for x in arguments if not isinstance(x, nodes.Text)), node.base))
        if len(summed := terms(node)) > 1:
            is_shifted = any(self.is_identity(factor) for term in summed for factor in factors(term))
            return None if is_shifted else self.lead(summed[0])
        return self._matrix(node)

    def _matrix(self, node: Expression) -> Version | None:
        name = nodes.dotted(node)
        return None if name is None or (self.is_scalar(name) and name != self.state) else self.version(name)

    def within(self, *expressions: Expression) -> list[Version]:
        return list(dict.fromkeys(filter(None, map(self._matrix, nodes.parts(*expressions)))))

    def subject(self, node: Expression) -> Version:
        return self.lead(node) or Version("", self.within(node))

    def euler(self, node: Expression) -> tuple[Version, Expression] | None:
        """The matrix and the term A*T in I + A*T."""
        summed = terms(node)
        signs = ("+", *chain.operators) if isinstance(chain := bare(node), nodes.Chain) else ()
        if len(summed) < 2 or not any(sign == "+" and self.is_identity(term) for sign, term in zip(signs, summed)):
            return None
        for term in summed:
            product = [inner for factor in factors(term) for inner in factors(factor)]
            steps = [factor for factor in product if is_step(factor) or (len(summed) == 2 and _is_small(factor))]
            others = [factor for factor in product if factor not in steps and not self.is_identity(factor)]
            if steps and (matrix := next(filter(None, map(self.lead, others)), None)):
                return matrix, term
        return None

    def record(self, statement: nodes.Assign) -> None:
        value = statement.value
        is_sampled = bool(statement.names & _SAMPLERS) or self.euler(value) is not None
        sources, lead = [] if is_sampled else self.within(value), self.lead(value)
        for target in statement.targets:
            if name := nodes.dotted(target):
                self.latest[name] = Version(name, list(sources), value, lead and lead.family)
            else:  # a part is set, and the matrix stays the one that it was
                name = called(target) or nodes.root(target) or ""
                self.latest.setdefault(name, Version(name)).sources += sources
            lead = None  # of several outputs only the first is the A


def _reached(start: Iterable[Version], following: Callable[[Version], Iterable[Version]]) -> set[Version]:
    found, waiting = set[Version](), list(start)
    while waiting:
        if (version := waiting.pop()) not in found:
            found.add(version)
            waiting += following(version)
    return found


def tied(version: Version, candidates: Iterable[Version]) -> set[Version]:
    """What `version` was made from, and those of the candidates that were made from its family."""
    known = _reached(candidates, lambda each: each.sources)
    uses = defaultdict(list)
    for each in known:
        for source in each.sources:
            uses[source].append(each)
    family = [each for each in known if each.family is version.family]
    return _reached([version], lambda each: each.sources) | _reached(family, uses.__getitem__)
