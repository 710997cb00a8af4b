"""From the signs in a script to the kind of time of its state matrix, or to a refusal that asks for it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exactbisim.errors import InputError
from exactbisim.model.expressions.parser import parse
from exactbisim.model.expressions.terms import fold
from exactbisim.model.expressions.values import Value
from exactbisim.model.limits import Refusal
from exactbisim.model.numbers import approximate, text
from exactbisim.readers.matlab.arithmetic.formula import REFERENCE, Scalar
from exactbisim.readers.matlab.arithmetic.ledger import current
from exactbisim.readers.matlab.arithmetic.naming import lone_reference, reached, references
from exactbisim.readers.matlab.arithmetic.scalars import derive, whole
from exactbisim.readers.matlab.running.effects import declared
from exactbisim.readers.matlab.running.evaluate import Evaluator
from exactbisim.readers.matlab.running.scope import Scope
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.usage.lineage import Version, tied
from exactbisim.readers.matlab.usage.signs import CONTINUOUS, DISCRETE, Sign, Signs


@dataclass(frozen=True)
class Evidence:
    """`direct` signs are on the family of the state matrix. `hints` are continuous signs on matrices near to it."""

    state: str
    direct: tuple[Sign, ...]
    hints: tuple[Sign, ...]
    step: tuple[int, Scalar] | None  # a line that samples it, and the step, if the script has only one
    steps: frozenset[Value]  # all with which it is sampled
    scaling: Sign | None  # a line that uses it with a multiple of Ts or dt

    def first(self, time: str) -> Sign | None:
        return next((sign for sign in self.direct if sign.time == time), None)


def gather(signs: Signs, program: nodes.Program, seen: Collection[nodes.Statement], state: str) -> Evidence:
    version = signs.lineage.of_variable(state)
    continuous = [sign for sign in signs.found if sign.time == CONTINUOUS]
    near = tied(version, [sign.subject for sign in (*continuous, *signs.samplings)])
    direct = [sign for sign in signs.found if sign.subject.family is version.family]
    hints = [sign for sign in continuous if sign.subject in near or sign.subject.name == state]
    hints += [*signs.samplings, *signs.hints, *_elsewhere(program, seen, state)]
    wholes = [sign for sign in signs.wholes if sign.subject.family is version.family]
    sampled = [s for s in signs.samplings if s.subject in near] or [s for s in (*direct, *wholes) if s.step is not None]
    steps = {sign.step.value if sign.step else None: sign for sign in _whole_steps(sampled, {*signs.backward})[::-1]}
    only = next(iter(steps.values())) if len(steps) == 1 else None
    scaling = next(
        (sign for sign in signs.scalings if sign.subject in near or sign.subject.family is version.family), None
    )
    step = (only.line, only.step) if only and only.step else None
    return Evidence(state, tuple(direct), tuple(hints), step, frozenset(filter(None, steps)), scaling)


def _whole_steps(sampled: Sequence[Sign], backward: Collection[Sign]) -> list[Sign]:
    """Without the stages of a step, and with the two halves of Tustin's step as one."""
    longest = max((sign.step.double for sign in sampled if sign.step), default=0)
    kept = [sign for sign in sampled if not (sign.may_be_part and sign.step and sign.step.double < longest)]
    back = {sign.step.value for sign in kept if sign.step and sign in backward}
    halves = back & {sign.step.value for sign in kept if sign.step and sign not in backward}
    return [replace(x, step=derive("*", whole(2), x.step)) if x.step and x.step.value in halves else x for x in kept]


def _elsewhere(program: nodes.Program, seen: Collection[nodes.Statement], state: str) -> list[Sign]:
    """The continuous signs in the branches that are not taken, and in local functions, whose arguments may be A."""
    untaken = [statement for statement in nodes.statements(program.main.body) if statement not in seen]
    found = [sign for sign in _continuous_signs(untaken, state, ()) if sign.subject.family.name == state]
    for function in program.functions.values():
        if function is not program.main:
            body = list(nodes.statements(function.body))
            shared = [name for statement in body for name in declared(statement)]
            found += _continuous_signs(body, state, (*function.inputs, *shared))
    return found


def _continuous_signs(body: Sequence[nodes.Statement], state: str, inputs: Sequence[str]) -> list[Sign]:
    signs, evaluator = Signs(state), Evaluator(Scope(), {})
    signs.lineage.latest = {name: Version(name) for name in (state, *inputs)}
    for statement in body:
        current().allow(statement.size)
        signs.watch(statement, evaluator)
    return [sign for sign in signs.found if sign.time == CONTINUOUS]


def shown_time(evidence: Evidence, step: Scalar | None, has_inputs: bool) -> Sign | None:
    """The sign of discrete time, if any. Other signs are refused; `step`, the script's Ts or dt, is then suggested."""
    continuous, discrete, A = evidence.first(CONTINUOUS), evidence.first(DISCRETE), evidence.state
    flags = continuous_flags(evidence, step)
    either = f"add {flags} if it is continuous, or else --time discrete"
    also = "" if has_inputs else "; and give the inputs with --inputs or --levels"
    if continuous and discrete:
        raise InputError(f"{continuous}, but {discrete}, so the time of {A} is not clear: {either}{also}")
    if continuous:
        raise InputError(f"{continuous}, so {A} is in continuous time: add {flags}{also}")
    if evidence.hints and not discrete:
        raise InputError(f"{evidence.hints[0]}, so {A} may be in continuous time: {either}{also}")
    return discrete


def is_discretised(rows: Sequence[Sequence[Scalar]], step: Scalar) -> bool:
    """Whether the matrix becomes the identity when the step goes to zero, as [1 dt; 0 1] does."""
    numbers = {number for row in rows for number in row}
    inside = sorted(reached(k for number in numbers for k in references(number)))
    if (vanishing := lone_reference(step)) not in inside:
        return False
    known: dict[str, Value] = {}

    def at_zero(number: Scalar) -> Value:
        return fold(parse(REFERENCE.sub(r"p\1", number.text)).tree, known)

    try:
        for k in inside:
            known[f"p{k}"] = Fraction(0) if k == vanishing else at_zero(current().parameters[k].definition)
        values = {number: at_zero(number) for number in numbers}
    except Refusal:
        return False
    return all(values[number] == (i == j) for i, row in enumerate(rows) for j, number in enumerate(row))


def doubt_of_step(evidence: Evidence, own: Collection[Value]) -> str | None:
    """Why the script's `own` Ts or dt may not be the sampling time, where no single step samples A."""
    if not evidence.steps.isdisjoint(own):
        return None
    if evidence.steps:
        return f"{evidence.state} is sampled with several values for the sampling time"
    return str(evidence.scaling) if evidence.scaling else None


def continuous_flags(evidence: Evidence, own: Scalar | None) -> str:
    if evidence.step:
        return flags_for(evidence.step[1])
    return flags_for(None if own is None or doubt_of_step(evidence, [own.value]) else own)


def flags_for(step: Scalar | None) -> str:
    """The script's own step needs no flag, which suits one such as pi/50."""
    if step is not None and not isinstance(step.value, Fraction) and not step.is_symbolic:
        return "--time continuous (the sampling time is then the script's own)"
    return f"--time continuous --dt {_flag(step)}"


def _flag(step: Scalar | None) -> str:
    if step is None or not isinstance(step.value, Fraction) or step.value <= 0:
        return "STEP (the sampling time)"
    decimal = approximate(step.value, 15)
    return decimal if Fraction(decimal) == step.value else text(step.value)


def overruled(evidence: Evidence, time: str) -> tuple[str, ...]:
    """A note, if the time that the user gave goes against the script."""
    against = [sign for sign in evidence.direct if sign.time != time]
    if not against or evidence.first(time):
        return ()
    return (f"time is {time} as given, although {against[0]}, which points to {against[0].time} time",)
