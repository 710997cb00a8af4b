"""Signs that a matrix belongs to continuous or to discrete time, such as that it goes into `lqr` or into `dlqr`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown, current
from exactbisim.readers.matlab.arithmetic.naming import lone_reference
from exactbisim.readers.matlab.arithmetic.scalars import ONE, ZERO, derive
from exactbisim.readers.matlab.arithmetic.values import Held, Matrix, Struct, as_matrix
from exactbisim.readers.matlab.functions import models
from exactbisim.readers.matlab.functions.vocabulary import BUILT_IN, SOLVERS
from exactbisim.readers.matlab.running.evaluate import Evaluator
from exactbisim.readers.matlab.running.scope import Scope
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Expression, Statement
from exactbisim.readers.matlab.usage.lineage import Lineage, Version, bare, called, factors, has_step, is_step, terms
from exactbisim.readers.matlab.usage.steps import multiplier

CONTINUOUS, DISCRETE = "continuous", "discrete"

_RESPONSES = ("step", "impulse", "lsim", "bode", "nyquist", "nichols", "printsys", "freqs")
# Functions that take A first, and the least number of arguments with which they do: many also take a model.
_TAKE_A = {
    CONTINUOUS: {
        **{"lqr": 4, "lqr2": 4, "lqry": 6, "lqrd": 5, "lqe": 5, "lqe2": 5, "lqed": 6, "care": 3, "icare": 3, "are": 3},
        **{"lyap": 2, "lyapchol": 2, "c2d": 3, "c2dm": 5, "c2dt": 5},
        **dict.fromkeys(("initial", "sigma", "margin", "dcgain", "pck", "ltisys", *_RESPONSES), 4),
    },
    DISCRETE: {
        **{"dlqr": 4, "dlqry": 6, "dlqe": 5, "dare": 3, "idare": 3, "dlyap": 2, "dlyapchol": 2, "dgram": 2, "d2cm": 5},
        **dict.fromkeys(("dstep", "dimpulse", "dinitial", "dlsim", "dbode", "dnyquist"), 4),
    },
}
_TRANSFERS = {"tf": 2, "zpk": 3}  # and the number of arguments before the sampling time
_HINTS = {*SOLVERS, "tf2ss", "jacobian"}  # which mostly serve continuous plants, whatever their arguments
_RATE = re.compile(r"(?i)\w*(dot|deriv|punto|ponto)\w*|d_?[xzyq]\w*")
_STATE = re.compile(r"(?i)[xz]\w*|\w*state\w*")
_NEXT = re.compile(r"(?i)[xz]\w*(next|new|plus|pred\w*|k_?p?1)")
_VARIABLE_OF = {"s": CONTINUOUS, "z": DISCRETE}


@dataclass(frozen=True)
class Sign:
    """`evidence` completes "line 7 ...". `step` samples the subject, unless it is a stage that `may_be_part` of one."""

    time: str
    line: int
    evidence: str
    subject: Version
    step: Scalar | None = None
    may_be_part: bool = False

    def __str__(self) -> str:
        return f"line {self.line} {self.evidence}"


class Signs:
    """Shown the statements of one script or function in turn, it gathers their signs. `state` names A."""

    def __init__(self, state: str) -> None:
        self.state, self.evaluator = state, Evaluator(Scope(), {})
        self.lineage = Lineage(state, self._is_scalar)
        self.products: dict[str | None, list[tuple[Version, str]]] = {}  # the terms A*x that each name was last set to
        self.found: list[Sign] = []
        self.samplings: list[Sign] = []  # every c2d, whatever it samples
        self.hints: list[Sign] = []  # every call of one of _HINTS
        self.scalings: list[Sign] = []  # where Ts or dt has a factor, so that it may not itself be the step
        self.backward: list[Sign] = []  # every I - A*T, which with I + A*T makes Tustin's step of 2T
        self.wholes: list[Sign] = []  # where the step of a series shows
        self.multiples: dict[Version, tuple[Version, Scalar | None]] = {}  # A and T, for the M of M = A*T
        self.powers: dict[Expression, Expression] = {}  # the exponent of I + A*T, or of the A*T in expm(A*T)

    def watch(self, statement: Statement, evaluator: Evaluator) -> None:
        self.evaluator, self.line = evaluator, statement.line
        for node in nodes.parts(*statement.expressions) if statement.names else ():
            if isinstance(node, nodes.Index) and node.arguments:
                if (name := called(node)) and name not in evaluator.scope.variables:
                    self._call(name, node.arguments)
            elif isinstance(node, nodes.Chain) and node.operators[0] in ("+", "-"):
                self._sum(node)
            elif isinstance(node, nodes.Chain) and node.operators == ("^",):
                base = bare(node.operands[0])
                self.powers[base.arguments[0] if isinstance(base, nodes.Index) and base.arguments else base] = (
                    node.operands[1]
                )
            elif isinstance(node, nodes.Chain) and node.operators[0] in ("*", ".*", "/") and has_step(node):
                self._product(node)
            elif isinstance(node, nodes.Chain) and node.operators == ("==",):  # a constraint of predictive control
                self._equation(nodes.root(node.operands[0]) or "", node.operands[1])
        if isinstance(statement, nodes.Assign) and statement.targets:
            self._equation(name := nodes.root(statement.targets[0]) or "", statement.value)
            self.products[name] = list(self._products(statement.value))[:4]
            is_euler = self.lineage.euler(statement.value)
            is_product = not isinstance(statement.value, nodes.Index) and len(terms(statement.value)) == 1
            multiple = self._multiple(statement.value) if is_product and has_step(statement.value) else None
            self.lineage.record(statement)
            if multiple and name != self.state and (made := self.lineage.version(nodes.dotted(statement.targets[0]))):
                self.multiples[made] = multiple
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
        variables = self.evaluator.scope.variables
        inside = [variables[name].held for name in nodes.names_in(node) & variables.keys()] if current().loops else []
        is_fixed = all(not isinstance(held, Scalar) or lone_reference(held) is not None for held in inside)
        return self._scalar(node) if is_fixed else None

    def _multiple(self, node: Expression) -> tuple[Version, Scalar | None] | None:
        """A and T, in A*T, in [A B; 0 0]*T, and in a variable that was set so. T is None if it is not known."""
        found: list[Version] = []

        def unit(part: Expression) -> Scalar | None:
            if found or is_step(part) or not (name := nodes.dotted(part)):
                return None
            own = self.lineage.version(name)
            matrix, factor = self.multiples[own] if own in self.multiples else (self.lineage.lead(part), ONE)
            found.extend([matrix] if matrix else [])
            if factor is None:
                raise Unknown("has a step that is not known")
            return factor if matrix else None

        try:
            step = multiplier(node, unit, self._step)
        except Unknown:
            step = None
        return (found[0], step) if found else None

    def _note(self, time: str, evidence: str, subject: Version, step: Scalar | None = None) -> None:
        self.found.append(Sign(time, self.line, evidence, subject, step))

    def _note_scaling(self, subject: Version, node: Expression) -> None:
        """If `node` has Ts or dt times another number."""
        parts = [part for factor in factors(node) for part in factors(factor)]
        numbers = [part for part in parts if is_step(part) or not self.lineage.within(part)]
        if len(numbers) > 1 and {"Ts", "dt"} & {(nodes.dotted(x) or "").rpartition(".")[2] for x in numbers}:
            self.scalings.append(Sign(CONTINUOUS, self.line, "gives the sampling time a factor", subject))

    def _product(self, node: nodes.Chain) -> None:
        product = factors(node)
        for matrix in filter(None, map(self.lineage.lead, product)):
            self._note_scaling(matrix, node)
        # In the series Psi = I + A*T/2 + ..., the step is not T/2, but the T of Psi*T*B.
        series = next(filter(None, (self.lineage.euler(self.lineage.defined(factor)) for factor in product)), None)
        if series and len(steps := [factor for factor in product if is_step(factor)]) == 1:
            self.wholes.append(Sign(CONTINUOUS, self.line, "sums a series", series[0], self._step(steps[0])))

    def _raised(self, step: Scalar | None, base: Expression) -> Scalar | None:
        """The power n puts the n parts of a step T/n together. With a whole step T, it rather looks n steps ahead."""
        is_part = step is not None and lone_reference(step) is None
        count = self._step(self.powers[base]) if is_part and base in self.powers else None
        return derive("*", step, count) if step and count and count.double > 0 else step

    def _call(self, name: str, arguments: Sequence[Expression]) -> None:
        time = next((time for time, least in _TAKE_A.items() if len(arguments) >= least.get(name, 99)), None)
        step = None
        if (first := self.lineage.lead(arguments[0])) and (name not in BUILT_IN or name.startswith("c2d")):
            for argument in arguments[1:]:
                self._note_scaling(first, argument)
        if name in ("c2d", "c2dm", "lqrd"):
            at = {"c2dm": 4, "lqrd": len(arguments) - 1}.get(name, 2 if self._is_matrix(arguments) else 1)
            step = self._step(arguments[at]) if at < len(arguments) else None
            sampled = self.lineage.subject(arguments[0])
            self.samplings.append(Sign(CONTINUOUS, self.line, f"calls {name}", sampled, step))
        if name in _HINTS or (name == "diff" and any(map(self._is_symbol, arguments[1:]))):
            self.hints.append(Sign(CONTINUOUS, self.line, f"calls {name}", Version("")))
        if time and self._is_matrix(arguments):
            subject = self.lineage.subject(arguments[0])
            self._note(time, f"passes {_called(subject)} to {name}", subject, step)
        elif name in _RESPONSES and called(self.lineage.defined(arguments[0])) == "ss2tf":
            subject = Version("", self.lineage.within(arguments[0]))
            self._note(CONTINUOUS, f"passes {_called(subject)} to {name}", subject)
        elif name in models.MAKERS:
            self._model(name, arguments)
        elif name in _TRANSFERS and len(arguments) > 1 and not any(isinstance(x, nodes.Text) for x in arguments[:2]):
            keys = (*map(str, range(_TRANSFERS[name])), "Ts")
            step_given = models.by_name(keys, self.evaluator.arguments(arguments)).get("Ts", ZERO)
            self._timed(name, Version("", self.lineage.within(*arguments)), step_given)
        elif name == "expm" or name in SOLVERS or (name == "real" and self._are_eigenvalues(arguments[0])):
            if name == "expm" and (multiple := self._multiple(arguments[0])):
                base, step = multiple[0], self._raised(multiple[1], arguments[0])
                self._note(CONTINUOUS, f"passes {base.name} to expm", base, None if step is ONE else step)
            for version in self.lineage.within(*arguments):
                self._note(CONTINUOUS, f"passes {version.name} to {name}", version)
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
        return maker in (*models.MAKERS, *_TRANSFERS, "c2d", "feedback") or isinstance(
            self.evaluator.held(node), Struct
        )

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

    def _model(self, name: str, arguments: Sequence[Expression]) -> None:
        values = self.evaluator.arguments(arguments)
        if (at := models.places_in(name, values).get("A", len(arguments))) < len(arguments):
            self._timed(name, self.lineage.subject(arguments[at]), models.made(name, values).fields["Ts"])

    def _timed(self, name: str, subject: Version, step: Held) -> None:
        is_discrete = not isinstance(step, Scalar) or step.value != 0
        how = f" with {'a' if is_discrete else 'no'} sampling time" if name in ("ss", "dss", *_TRANSFERS) else ""
        self._note(DISCRETE if is_discrete else CONTINUOUS, f"passes {_called(subject)} to {name}{how}", subject)

    def _sum(self, node: nodes.Chain) -> None:
        lineage, products = self.lineage, [factors(term) for term in terms(node)]
        if euler := lineage.euler(node):
            self._euler(node, *euler)
        elif any(map(lineage.is_identity, products[0])) and (matrix := lineage.lead(node.operands[1])):
            for letter in sorted(nodes.names_in(*products[0]) & _VARIABLE_OF.keys()):
                self._note(_VARIABLE_OF[letter], f"forms {letter}I - {matrix.name}", matrix)
        pairs = [tuple(map(self._stem, product)) for product in products[:8] if len(product) == 2]
        is_lyapunov = node.operators[0] == "+" and any(pair[::-1] in pairs and len(set(pair)) == 2 for pair in pairs)
        if is_lyapunov and any(self.state in pair for pair in pairs) and (matrix := lineage.version(self.state)):
            self._note(CONTINUOUS, f"forms {self.state}'P + P{self.state}", matrix)

    def _euler(self, node: nodes.Chain, matrix: Version, term: Expression) -> None:
        """I + A*T, I - A*T, or (I + A*T/n)^n."""
        self._note_euler(matrix, self._raised((self._multiple(term) or (matrix, None))[1], node))
        if any(sign == "-" and bare(operand) is term for sign, operand in zip(node.operators, node.operands[1:])):
            self.backward.append(self.found[-1])

    def _integrate(self, value: Expression, matrix: Version, states: set[str]) -> None:
        """x + T*(A*x + B*u), or x + T/2*(k1 + k2) where k1 and k2 are such rates."""

        def unit(part: Expression) -> Scalar | None:
            name = nodes.root(part) or ""
            rates = self.products.get(name) or self.products.get(re.sub(r"\d$", "1", name)) or ()  # k2 is as k1 is
            is_rate = any(each is matrix for each, _ in rates) and name not in states
            return ONE if is_rate or (nodes.dotted(part) and self.lineage.lead(part) is matrix) else None

        try:
            step = multiplier(value, unit, self._step, states)
        except Unknown:
            step = None
        self._note_euler(matrix, step)

    def _note_euler(self, matrix: Version, step: Scalar | None) -> None:
        is_scaled = step is not None and step.has_names and lone_reference(step) is None
        evidence = f"takes an Euler step with {matrix.name}"
        self.found.append(Sign(CONTINUOUS, self.line, evidence, matrix, step, may_be_part=is_scaled))

    def _stem(self, node: Expression) -> str | None:
        """A, for A and for A + B*K."""
        return nodes.dotted(terms(node)[0])

    def _products(self, node: Expression) -> Iterator[tuple[Version, str]]:
        """The matrix and the name of the vector in each term A*x."""
        for product in map(factors, terms(node)):
            if len(product) == 2 and (matrix := self.lineage.lead(product[0])) and (vector := nodes.root(product[1])):
                yield matrix, vector

    def _rates(self, term: Expression) -> Iterable[tuple[Version, str]]:
        """As `_products`, also for k1 and 2*k1 where k1 was set to A*x + B*u."""
        return [*self._products(term)] or self.products.get(nodes.root(factors(term)[-1])) or ()

    def _equation(self, name: str, value: Expression) -> None:
        """x = A*x + ... is discrete. xdot = A*x + ..., and x = x + dt*(A*x + ...), are continuous."""
        alone = set(filter(None, map(nodes.root, terms(value))))
        for added in terms(value) if alone else ():
            product = factors(added)
            is_scaled = any(has_step(factor) or isinstance(factor, nodes.Number) for factor in product)
            rates = [term for factor in product if is_scaled for term in terms(factor)]
            inner = [pair for rate in rates for pair in self._rates(rate)]
            if len(product) >= 3 and any(map(has_step, product)):  # x + dt*A*x
                rest = tuple(x for x in product if not is_step(x) and (nodes.root(x) in alone or self.lineage.lead(x)))
                inner += self._products(nodes.Chain(("*",), rest)) if len(rest) == 2 else ()
            for matrix in dict.fromkeys(matrix for matrix, vector in inner if vector in alone):
                self._integrate(value, matrix, alone)
                self._note_scaling(matrix, added)
        for matrix, vector in self._products(value.body if isinstance(value, nodes.Lambda) else value):
            if (vector == name or _NEXT.fullmatch(name)) and _STATE.fullmatch(vector) and name not in alone:
                self._note(DISCRETE, f"steps {name} forward with {matrix.name}", matrix)
            elif _RATE.fullmatch(name) and not _RATE.fullmatch(vector):
                self._note(CONTINUOUS, f"takes the derivative {name} with {matrix.name}", matrix)


def _called(subject: Version) -> str:
    return subject.name or f"what it made of {', '.join(source.name for source in subject.sources[:3]) or 'numbers'}"
