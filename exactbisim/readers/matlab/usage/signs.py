"""Signs that a matrix belongs to continuous or to discrete time, such as that it goes into `lqr` or into `dlqr`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import current
from exactbisim.readers.matlab.arithmetic.naming import lone_reference
from exactbisim.readers.matlab.arithmetic.values import Matrix, Struct, as_matrix
from exactbisim.readers.matlab.functions.vocabulary import SOLVERS
from exactbisim.readers.matlab.running.evaluate import Evaluator
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression, Statement
from exactbisim.readers.matlab.usage.lineage import Lineage, Version, called, factors, is_step, terms

CONTINUOUS, DISCRETE = "continuous", "discrete"

_RESPONSES = ("step", "impulse", "lsim", "bode", "nyquist", "nichols", "printsys", "freqs")
# Functions that take A first, and the least number of arguments with which they do: many also take a model.
_TAKE_A = {
    CONTINUOUS: {
        **{"lqr": 4, "lqr2": 4, "lqry": 6, "lqrd": 5, "lqe": 5, "lqe2": 5, "lqed": 6, "care": 3, "icare": 3, "are": 3},
        **{"lyap": 2, "lyapchol": 2, "c2d": 3, "c2dm": 5, "c2dt": 5, "linearSys": 2},
        **dict.fromkeys(("initial", "sigma", "margin", "dcgain", "pck", "ltisys", *_RESPONSES), 4),
    },
    DISCRETE: {
        **{"dlqr": 4, "dlqry": 6, "dlqe": 5, "dare": 3, "idare": 3, "dlyap": 2, "dlyapchol": 2, "dgram": 2, "d2cm": 5},
        **dict.fromkeys(("dstep", "dimpulse", "dinitial", "dlsim", "dbode", "dnyquist"), 4),
        **{"linearSysDT": 3},
    },
}
_MODELS = {"ss": 4, "dss": 5, "idss": 6, "tf": 2, "zpk": 3}  # and the number of arguments before the sampling time
_HINTS = {*SOLVERS, "tf2ss", "jacobian"}  # which mostly serve continuous plants, whatever their arguments
_WITHOUT_B = re.compile("lyap|lqe|tf|zpk|are")  # whose second argument need not be the input matrix
_RATE = re.compile(r"(?i)\w*(dot|deriv|punto|ponto)\w*|d_?[xzyq]\w*")
_STATE = re.compile(r"(?i)[xz]\w*|\w*state\w*")
_NEXT = re.compile(r"(?i)[xz]\w*(next|new|plus|pred\w*|k_?p?1)")
_VARIABLE_OF = {"s": CONTINUOUS, "z": DISCRETE}


@dataclass(frozen=True)
class Sign:
    """`evidence` completes "line 7 ...". `step` samples the subject, and `partner` names the B that goes with it."""

    time: str
    line: int
    evidence: str
    subject: Version
    step: Scalar | None = None
    partner: str | None = None
    is_descriptor: bool = False

    def __str__(self) -> str:
        return f"line {self.line} {self.evidence}"


class Signs:
    """Shown the statements of one script or function in turn, it gathers their signs. `state` names A."""

    def __init__(self, state: str) -> None:
        self.state = state
        self.lineage = Lineage(state, self._is_scalar)
        self.products: dict[str | None, list[tuple[Version, str]]] = {}  # the terms A*x that each name was last set to
        self.found: list[Sign] = []
        self.samplings: list[Sign] = []  # every c2d, whatever it samples
        self.hints: list[Sign] = []  # every call of one of _HINTS

    def watch(self, statement: Statement, evaluator: Evaluator) -> None:
        self.evaluator, self.line = evaluator, statement.line
        for node in nodes.parts(*statement.expressions) if statement.names else ():
            if isinstance(node, nodes.Index) and node.arguments:
                if (name := called(node)) and name not in evaluator.scope.variables:
                    self._call(name, node.arguments)
            elif isinstance(node, nodes.Chain) and node.operators[0] in ("+", "-"):
                self._sum(node)
            elif isinstance(node, nodes.Chain) and node.operators == ("==",):  # a constraint of predictive control
                self._equation(nodes.root(node.operands[0]) or "", node.operands[1])
        if isinstance(statement, nodes.Assign) and statement.targets:
            self._equation(name := nodes.root(statement.targets[0]) or "", statement.value)
            self.products[name] = list(self._products(statement.value))[:4]
            is_euler = self.lineage.euler(statement.value)
            self.lineage.record(statement)
            if is_euler and (made := self.lineage.version(nodes.dotted(statement.targets[0]))):
                self._note(DISCRETE, f"makes {made.name} by an Euler step", made)

    def _is_scalar(self, name: str) -> bool:
        variable = self.evaluator.scope.variables.get(name)
        return variable is not None and isinstance(variable.held, Scalar)

    def _is_symbol(self, node: Expression) -> bool:
        return isinstance(held := self.evaluator.held(node), Scalar) and held.is_symbolic

    def _scalar(self, node: Expression) -> Scalar | None:
        held = self.evaluator.held(node)
        return held if isinstance(held, Scalar) and not held.is_symbolic else None

    def _step(self, node: Expression) -> Scalar | None:
        """A statement is seen only once, so in a loop a step counts only if it cannot change."""
        step = self._scalar(node)
        is_fixed = not current().loops or isinstance(node, nodes.Number) or (step and lone_reference(step) is not None)
        return step if is_fixed else None

    def _note(self, time: str, evidence: str, subject: Version, step: Scalar | None = None) -> None:
        self.found.append(Sign(time, self.line, evidence, subject, step))

    def _call(self, name: str, arguments: Sequence[Expression]) -> None:
        time = next((time for time, least in _TAKE_A.items() if len(arguments) >= least.get(name, 99)), None)
        partner = nodes.dotted(arguments[1]) if arguments[1:] and not _WITHOUT_B.search(name) else None
        step = None
        if name in ("c2d", "c2dm", "lqrd"):
            at = {"c2dm": 4, "lqrd": len(arguments) - 1}.get(name, 2 if self._is_matrix(arguments) else 1)
            step = self._step(arguments[at]) if at < len(arguments) else None
            sampled = self.lineage.subject(arguments[0])
            self.samplings.append(Sign(CONTINUOUS, self.line, f"calls {name}", sampled, step))
        if name in _HINTS or (name == "diff" and any(map(self._is_symbol, arguments[1:]))):
            self.hints.append(Sign(CONTINUOUS, self.line, f"calls {name}", Version("")))
        if time and self._is_matrix(arguments):
            subject = self.lineage.subject(arguments[0])
            self.found.append(Sign(time, self.line, f"passes {_called(subject)} to {name}", subject, step, partner))
        elif name in _RESPONSES and called(self.lineage.defined(arguments[0])) == "ss2tf":
            subject = Version("", self.lineage.within(arguments[0]))
            self._note(CONTINUOUS, f"passes {_called(subject)} to {name}", subject)
        elif name in _MODELS and len(arguments) > 1 and not isinstance(arguments[1], nodes.Text):
            self._model(name, arguments, partner)
        elif name == "expm" or name in SOLVERS or (name == "real" and self._are_eigenvalues(arguments[0])):
            steps = [self._step(factor) for factor in factors(arguments[0]) if is_step(factor) and name == "expm"]
            for version in self.lineage.within(*arguments):
                self._note(CONTINUOUS, f"passes {version.name} to {name}", version, steps[0] if steps else None)
        elif name == "damp" and (matrix := self.lineage.lead(arguments[0])) and not self._is_model(arguments[0]):
            self._note(CONTINUOUS, f"passes {matrix.name} to damp", matrix)
        elif name == "lmiterm" and isinstance(last := arguments[-1], nodes.Text) and last.value == "s":
            for matrix in filter(None, map(self.lineage.lead, arguments[1:3])):
                self._note(CONTINUOUS, f"forms {matrix.name}'P + P{matrix.name}", matrix)
        elif name in ("place", "acker") and len(arguments) >= 3 and self._has_fast_pole(arguments[2]):
            subject = self.lineage.subject(arguments[0])
            self._note(CONTINUOUS, f"places a pole of {_called(subject)} at -1 or further left", subject)

    def _is_matrix(self, arguments: Sequence[Expression]) -> bool:
        """Whether A comes first, and not a model as in `step(sys, 'r', other, 'b')` or `c2d(sys, T, 'zoh')`."""
        has_text = any(isinstance(x, nodes.Text) for x in arguments[:3])
        return len(arguments) > 1 and not has_text and not self._is_model(arguments[0])

    def _is_model(self, node: Expression) -> bool:
        maker = called(self.lineage.defined(node))
        return maker in (*_MODELS, "c2d", "feedback") or isinstance(self.evaluator.held(node), Struct)

    def _are_eigenvalues(self, node: Expression) -> bool:
        return called(self.lineage.defined(node)) == "eig"

    def _has_fast_pole(self, poles: Expression) -> bool:
        """In discrete time such a pole would be unstable. Of a complex pole only the first term is worked out."""
        listed = self.lineage.defined(poles)
        if isinstance(listed, nodes.Index) and called(listed) == "roots" and listed.arguments:
            row = self.evaluator.held(listed.arguments[0])  # whose second entry gives the mean of the roots
            is_monic = isinstance(row, Matrix) and row.rows == 1 and row[0, 0].value == 1
            return isinstance(row, Matrix) and is_monic and row[0, 1].double >= row.columns - 1
        entries = [entry for row in listed.rows for entry in row] if isinstance(listed, nodes.Brackets) else []
        parts = [self._scalar(terms(self.lineage.defined(entry))[0]) for entry in entries]
        if isinstance(held := self.evaluator.held(poles), Matrix | Scalar):
            parts += as_matrix(held).entries.values()
        return any(part and part.double <= -1 for part in parts)

    def _model(self, name: str, arguments: Sequence[Expression], partner: str | None) -> None:
        rest = arguments[_MODELS[name] :]
        keyed = [after for key, after in pairwise(rest) if isinstance(key, nodes.Text) and key.value.lower() == "ts"]
        given = keyed or [node for node in rest[:1] if self._may_be_step(node)]
        is_discrete = bool(given) and ((step := self._scalar(given[0])) is None or step.value != 0)
        is_transfer = name in ("tf", "zpk")
        subject = Version("", self.lineage.within(*arguments)) if is_transfer else self.lineage.subject(arguments[0])
        evidence = f"passes {_called(subject)} to {name} with {'a' if is_discrete else 'no'} sampling time"
        time = DISCRETE if is_discrete else CONTINUOUS
        self.found.append(Sign(time, self.line, evidence, subject, None, partner, name == "dss"))

    def _may_be_step(self, node: Expression) -> bool:
        """The name of a property, a list of them or a model to take them from may stand in the step's place."""
        is_list = isinstance(node, nodes.Index) and node.in_braces
        return not is_list and not isinstance(self.evaluator.held(node), str | Struct)

    def _sum(self, node: nodes.Chain) -> None:
        lineage, products = self.lineage, [factors(term) for term in terms(node)]
        if euler := lineage.euler(node):
            self._note(CONTINUOUS, f"takes an Euler step with {euler[0].name}", euler[0], self._step(euler[1]))
        elif any(map(lineage.is_identity, products[0])) and (matrix := lineage.lead(node.operands[1])):
            for letter in sorted(nodes.names_in(*products[0]) & _VARIABLE_OF.keys()):
                self._note(_VARIABLE_OF[letter], f"forms {letter}I - {matrix.name}", matrix)
        pairs = [tuple(map(self._stem, product)) for product in products[:8] if len(product) == 2]
        is_lyapunov = node.operators[0] == "+" and any(pair[::-1] in pairs and len(set(pair)) == 2 for pair in pairs)
        if is_lyapunov and any(self.state in pair for pair in pairs) and (matrix := lineage.version(self.state)):
            self._note(CONTINUOUS, f"forms {self.state}'P + P{self.state}", matrix)

    def _stem(self, node: Expression) -> str | None:
        """A, for A and for A + B*K."""
        return nodes.dotted(terms(node)[0])

    def _products(self, node: Expression) -> Iterator[tuple[Version, str]]:
        """The matrix and the name of the vector in each term A*x."""
        for product in map(factors, terms(node)):
            if len(product) == 2 and (matrix := self.lineage.lead(product[0])) and (vector := nodes.root(product[1])):
                yield matrix, vector

    def _equation(self, name: str, value: Expression) -> None:
        """x = A*x + ... is discrete. xdot = A*x + ..., and x = x + dt*(A*x + ...), are continuous."""
        alone = set(filter(None, map(nodes.root, terms(value))))
        for product in map(factors, terms(value)) if alone else ():
            is_scaled = any(is_step(factor) or isinstance(factor, nodes.Number) for factor in product)
            rates = [term for factor in product if is_scaled for term in terms(factor)]
            inner = [pair for rate in rates for pair in self.products.get(nodes.root(rate)) or self._products(rate)]
            if len(product) == 3 and any(map(is_step, product)):  # x + dt*A*x
                rest = tuple(factor for factor in product if not is_step(factor))
                inner += self._products(nodes.Chain(("*",), rest)) if len(rest) == 2 else ()
            for matrix in [matrix for matrix, vector in inner if vector in alone]:
                steps = [self._step(factor) for factor in product if is_step(factor)]
                self._note(CONTINUOUS, f"takes an Euler step with {matrix.name}", matrix, steps[0] if steps else None)
        for matrix, vector in self._products(value.body if isinstance(value, nodes.Lambda) else value):
            if (vector == name or _NEXT.fullmatch(name)) and _STATE.fullmatch(vector) and name not in alone:
                self._note(DISCRETE, f"steps {name} forward with {matrix.name}", matrix)
            elif _RATE.fullmatch(name) and not _RATE.fullmatch(vector):
                self._note(CONTINUOUS, f"takes the derivative {name} with {matrix.name}", matrix)


def _called(subject: Version) -> str:
    return subject.name or f"what it made of {', '.join(source.name for source in subject.sources[:3]) or 'numbers'}"
