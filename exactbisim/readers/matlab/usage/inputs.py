"""What a script puts beside A: its input matrix, and whatever would make the plant more than x⁺ = Ax + Bu."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from exactbisim.model import attached
from exactbisim.readers.matlab.arithmetic import properties, transfer
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.values import Held, Matrix, Struct, as_matrix
from exactbisim.readers.matlab.functions import models
from exactbisim.readers.matlab.running.evaluate import Evaluator
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression, Statement
from exactbisim.readers.matlab.usage.lineage import Lineage, Version, bare, called, factors, terms

_TAKE_B = re.compile(  # right after A
    r"ctrbf?|place|acker|d?lqr[2yd]?|c2d[mt]?|d2cm?|ss2(tf|zp)|d?(step|impulse|initial|lsim|bode|nyquist)|ltitr"
)
_NOISE = frozenset({"rand", "randn", "normrnd", "mvnrnd"})
_STEP_RESULT = re.compile(r"(?i)[xzf]\w*|d\w+|k\d|rhs|\w*(next|new|dot|state|con)\w*")
_OBSERVER = re.compile(r"L\w?|L_\w+")
_MOST_TERMS = 8


@dataclass(frozen=True)
class Attachment:
    """`matrix` is the A that the model holds, if that is known."""

    subject: Version
    why: Unknown
    matrix: Held | None = None


@dataclass(frozen=True)
class Term:
    """What stands beside A: an argument in the place of B, or a term that is added to A*x.

    `gain` names its matrix, or the whole of a lone term, and is empty if that is written out. A product `has_gain`.
    """

    gain: str
    has_gain: bool = True
    is_constant: bool = False
    is_late: bool = False  # as u(k-2) is beside x(k)


@dataclass(frozen=True)
class Use:
    line: int
    subject: Version
    terms: tuple[Term, ...]


class Inputs:
    """Shown the statements in turn, before `lineage` has recorded them. `varying` are the names that loops set."""

    def __init__(self, lineage: Lineage, varying: Collection[str]) -> None:
        self.lineage, self.varying = lineage, varying
        self.uses: list[Use] = []
        self.attachments: list[Attachment] = []

    def watch(self, statement: Statement, evaluator: Evaluator) -> None:
        self.evaluator, self.line = evaluator, statement.line
        self.target = None
        if isinstance(statement, nodes.Assign) and statement.targets and not isinstance(statement.value, nodes.Lambda):
            self.target = nodes.root(statement.targets[0])
        for node in nodes.parts(*statement.expressions) if statement.names else ():
            if isinstance(node, nodes.Index) and node.arguments:
                if (name := called(node)) and name not in evaluator.scope.variables:
                    self._call(name, node.arguments)
            elif isinstance(node, nodes.Chain) and node.operators[0] in ("+", "-"):
                self._sum(terms(node)[:_MOST_TERMS])
            elif isinstance(node, nodes.Chain) and node.operators[0] in ("*", "\\"):
                self._product(node)
        for target in statement.targets if isinstance(statement, nodes.Assign) else ():
            while isinstance(target, nodes.Index) or (
                isinstance(target, nodes.Field) and not self._is_model(target.base)
            ):
                target = target.base
            if isinstance(target, nodes.Field) and isinstance(statement, nodes.Assign):
                self._set(target.base, evaluator.held(target.name), statement.value)

    def _attach(self, model: Expression, why: Unknown | None) -> None:
        held = self.evaluator.held(model)
        matrix = held.fields.get("A") if isinstance(held, Struct) else held
        if why:
            self.attachments.append(Attachment(self.lineage.subject(model), why.at(self.line), matrix))

    def _is_model(self, node: Expression) -> bool:
        if called(self.lineage.defined(node)) in (*models.MAKERS, "c2d", "tf", "zpk"):
            return True
        held = self.evaluator.held(node) if nodes.dotted(node) else None
        return isinstance(held, Struct) and held.is_model

    def _set(self, model: Expression, key: Held, value: Expression) -> None:
        name = key if isinstance(key, str) else "of unknown name"
        self._attach(model, properties.objection(name.capitalize(), self.evaluator.held(value)))

    def _call(self, name: str, arguments: Sequence[Expression]) -> None:
        if name in models.MAKERS:
            return self._make(name, arguments)
        if name == "set" and self._is_model(arguments[0]):
            for key, value in zip(arguments[1::2], arguments[2::2]):
                self._set(arguments[0], self.evaluator.held(key), value)
        elif name == "series":
            self._series(arguments)
        elif name in ("c2dt", "setDelayModel") and not properties.is_zero(self.evaluator.held(arguments[-1])):
            self._attach(arguments[0], Unknown(f"calls {name} with a delay", advice=attached.DELAY))
        if name not in ("set", "struct"):
            self._options(arguments)
        is_plain = nodes.dotted(arguments[0]) and not self._is_model(arguments[0])  # and so not A' with C'
        if _TAKE_B.fullmatch(name) and is_plain and arguments[1:] and not isinstance(arguments[1], nodes.Text):
            self._beside(arguments[0], arguments[1])

    def _options(self, arguments: Sequence[Expression]) -> None:
        """Those of a function that is not known, such as another toolbox's model. It has A first, or after 'A'."""
        options = {key.value: value for key, value in pairwise(arguments) if isinstance(key, nodes.Text)}
        A = options.get("A", arguments[0])
        for key, value in options.items() if self.lineage.lead(A) else ():
            held, own = self.evaluator.held(value), self.evaluator.held(A)
            shape = held.shape if isinstance(held, Matrix) else None
            way_out = attached.of_field(key, shape, own.rows if isinstance(own, Matrix) else 1)
            if way_out and key.isidentifier() and not isinstance(held, str) and not properties.is_zero(held):
                self._attach(A, Unknown(f"passes {key} with the model", advice=way_out))

    def _make(self, maker: str, arguments: Sequence[Expression]) -> None:
        values = self.evaluator.arguments(arguments)
        if not (places := models.places_in(maker, values)) or max(places["A"], places["B"]) >= len(arguments):
            return
        A, B = arguments[places["A"]], arguments[places["B"]]
        for key, held in models.made(maker, values).fields.items():
            self._attach(A, properties.objection(key, held))
        if isinstance(arguments[-1], nodes.Index) and arguments[-1].in_braces and isinstance(values[-1], Unknown):
            self._attach(A, properties.objection("of unknown name", values[-1]))
        if (divided := _divided(A)) and (other := _divided(B)) and nodes.dotted(divided[0]) == nodes.dotted(other[0]):
            self._descriptor(*divided)
        self._beside(A, B)

    def _beside(self, A: Expression, B: Expression) -> None:
        if not properties.is_identity(self.evaluator.held(B)):
            self.uses.append(Use(self.line, self.lineage.subject(A), (Term(nodes.dotted(bare(B)) or ""),)))

    def _descriptor(self, E: Expression, A: Expression) -> None:
        if nodes.dotted(E) and nodes.dotted(A) and not properties.is_identity(self.evaluator.held(E)):
            self._attach(A, Unknown(f"divides the model by {nodes.dotted(E)}", advice=attached.DESCRIPTOR))

    def _product(self, node: nodes.Chain) -> None:
        if (divided := _divided(node)) and len(summed := terms(divided[1])) > 1:  # E\(A*x + B*u)
            if len(product := factors(summed[0])) == 2 and nodes.root(product[1]):
                self._descriptor(divided[0], product[0])
        else:
            self._series(node.operands)

    def _series(self, parts: Sequence[Expression]) -> None:
        """A model times exp(-s*T)."""
        for model in filter(self._is_model, parts[:_MOST_TERMS]):
            for held in (self.evaluator.held(part) for part in parts[:_MOST_TERMS] if part is not model):
                why = (
                    properties.first_objection(held)
                    if isinstance(held, Struct) and transfer.is_transfer(held)
                    else held
                )
                if isinstance(why, Unknown) and why.advice == attached.DELAY:
                    self._attach(model, Unknown("puts a delay in series with the model", advice=attached.DELAY))

    def _sum(self, summed: Sequence[Expression]) -> None:
        for term in summed:
            product = factors(term)
            if not (matrix := self.lineage.lead(product[0])) or not nodes.dotted(product[0]):
                continue
            if len(product) == 2 and nodes.root(product[1]):
                others = (self._term(other, product[1]) for other in summed if other is not term)
                self.uses.append(Use(self.line, matrix, tuple(filter(None, others))))
            elif len(product) == 1 and len(summed) == 2 and term is summed[0]:  # A - B*K
                names = [nodes.dotted(factor) or "" for factor in factors(summed[1])]
                if len(names) == 2 and names[0] and names[1].startswith(("K", "F")):
                    self._beside(term, factors(summed[1])[0])

    def _term(self, term: Expression, state: Expression) -> Term | None:
        product, names = factors(term), nodes.names_in(term)
        if len(product) == 1 and nodes.root(term) == nodes.root(state):
            return None
        if names & _NOISE and (len(product) == 1 or not self.lineage.lead(product[0])):
            return Term("", has_gain=False)
        held = None if nodes.root(state) in names or not names.isdisjoint(self.varying) else self.evaluator.held(term)
        if held is not None and len(product) == 1 and properties.is_zero(held):
            return None
        is_constant = _is_constant_column(held) and self._is_step_of(state)
        is_constant &= not _OBSERVER.fullmatch(nodes.dotted(product[0]) or "")
        gain = next((x for x in product[:-1] if self.lineage.lead(x)), product[0])
        if len(product) == 2 and properties.is_identity(self.evaluator.held(gain)):
            gain, product = product[1], product[1:]
        (counter, lag), (own_counter, own_lag) = self._lag(product[-1]), self._lag(state)
        is_late = counter is not None and counter == own_counter and lag > own_lag
        return Term(nodes.dotted(gain) or called(gain) or "", len(product) > 1, is_constant, is_late)

    def _is_step_of(self, state: Expression) -> bool:
        """Whether the statement gives the next state or its rate, and not an error or an output."""
        target = self.target
        return target is None or (nodes.root(state) or "") in target or bool(_STEP_RESULT.fullmatch(target))

    def _lag(self, node: Expression) -> tuple[str | None, Fraction]:
        """k and 2, for u(:, k-2). A lag that is not known counts as 1."""
        subscripts = [x for x in node.arguments if nodes.names_in(x)] if isinstance(node, nodes.Index) else []
        if not subscripts:
            return None, Fraction(0)
        first, *rest = terms(last := bare(subscripts[-1]))
        lag = Fraction(0)
        for sign, part in zip(getattr(last, "operators", ()), rest):
            value = getattr(self.evaluator.held(part), "value", None)
            lag += (value if isinstance(value, Fraction) else 1) * (1 if sign == "-" else -1)
        return nodes.dotted(first), lag


def _is_constant_column(held: Held | None) -> bool:
    if not isinstance(held, Matrix | Scalar) or properties.is_zero(held):
        return False
    return as_matrix(held).columns == 1 and not any(x.is_symbolic for x in as_matrix(held).entries.values())


def _divided(node: Expression) -> tuple[Expression, Expression] | None:
    """E and A, for E\\A and for inv(E)*A."""
    if not isinstance(node := bare(node), nodes.Chain) or len(node.operands) != 2:
        return None
    left, right = node.operands
    if node.operators == ("*",) and isinstance(left, nodes.Index) and called(left) == "inv" and left.arguments:
        return left.arguments[0], right
    return (left, right) if node.operators == ("\\",) else None
