"""`read_script`: from the text of a script to the arguments of `System`."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from exactbisim.errors import InputError
from exactbisim.model.entries import exact_number
from exactbisim.model.expressions.values import Value
from exactbisim.model.limits import MAX_ENTRIES, MAX_INPUTS, at_most
from exactbisim.readers.matlab import transfer_plant
from exactbisim.readers.matlab.arithmetic import ledger, naming, scalars
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.values import EMPTY, Cell, Held, Matrix, as_matrix, as_scalar, as_text
from exactbisim.readers.matlab.doubts import Doubts
from exactbisim.readers.matlab.folder import Folder
from exactbisim.readers.matlab.outcome import Outcome
from exactbisim.readers.matlab.running.effects import assigned
from exactbisim.readers.matlab.running.evaluate import Evaluator
from exactbisim.readers.matlab.running.execute import Script
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.usage import timing
from exactbisim.readers.matlab.usage.inputs import Inputs
from exactbisim.readers.matlab.usage.signs import CONTINUOUS, DISCRETE, Signs
from exactbisim.readers.matlab.usage.systems import transfer_functions
from exactbisim.readers.workspace import COEFFICIENTS, Found, choose, listing, unused_note, with_step

T = TypeVar("T")
Rows = list[list[Scalar]]
Steps = dict[str, Scalar]  # under "dt" and "Ts"

_PLANT, _INPUTS, _STEPS = ("A", "B", *COEFFICIENTS), ("U", "levels"), ("dt", "Ts")


def read_script(text: str, folder: Folder, variables: Mapping[str, str], given: Mapping[str, Any]) -> Found:
    """`variables` maps keys of a system to names in the script.

    `given` has what the caller supplies or replaces: U, levels, dt, time, and the parameters of a sweep.
    """
    try:
        with ledger.opened():
            found = _Reading(folder.program(text), variables, given).found()
    except RecursionError:
        raise InputError("an expression, or a chain of calls, is nested too deeply") from None
    files = ", ".join(name if name.isprintable() else repr(name) for name in folder.read)
    read = [f"these files beside the script were read too: {files}"] if files else []
    return replace(found, notes=(*found.notes, *read, *folder.reader.notes))


class _Reading:
    def __init__(self, program: nodes.Program, variables: Mapping[str, str], given: Mapping[str, Any]) -> None:
        self.variables, self.given = variables, given
        self.replaced = {*(_INPUTS if given.keys() & _INPUTS else ()), *(_STEPS if "dt" in given else ())}
        _supply(program, given)
        ledger.current().is_octave = any("pkg" in each.names for each in nodes.statements(program.main.body))
        self.made = transfer_functions(program.main.body)
        self.signs = Signs(variables.get("A") or variables.get("denominator") or "A")
        self.inputs = Inputs(self.signs.lineage, _set_in_loops(program.main.body))
        script = Script(program, self._watch)
        self.outcome = Outcome(script.run(self._results(program)), variables)
        ledger.current().is_needed = False
        needed = script.needed & script.seen
        self.used = {name for statement in needed for name in statement.names}
        self.used_fields = _fields_read(needed)
        self.transfer = self._chosen_transfer(needed)
        if self.transfer:
            self.names = choose(self.outcome.shapes, {**variables, "A": self.transfer, "B": ""})
            del self.names["A"]
        else:
            self.outcome.check_functions(program)
            self.names = self.outcome.choose()
        state = self.transfer or self.names.get("A") or self.names["denominator"]
        self.evidence = timing.gather(self.signs, program, script.seen, state)
        self.notes: list[str] = []

    def _watch(self, statement: nodes.Statement, evaluator: Evaluator) -> None:
        self.signs.evaluator = evaluator  # by which the lineage tells scalars from matrices
        self.inputs.watch(statement, evaluator)
        self.signs.watch(statement, evaluator)

    def _results(self, program: nodes.Program) -> set[str]:
        """The variables that must be worked out. Without an A, a struct or a transfer function may hold the system."""
        keys = [key for key in ("A", "B", *_INPUTS, *_STEPS) if key not in self.replaced]
        names = {self.variables.get(key, key) for key in keys}
        body = [statement for statement in nodes.statements(program.main.body) if isinstance(statement, nodes.Assign)]
        values = {nodes.dotted(target) or "": statement.value for statement in body for target in statement.targets}
        if "numerator" in self.variables or ("A" not in values and "A" not in self.variables):
            names |= {self.variables.get(key, key) for key in COEFFICIENTS}
        if "A" not in self.variables and "numerator" not in self.variables:
            names |= {target for target in values if target.endswith(".A") and "A" not in values}
            names |= set() if "A" in values and _may_be_square(values["A"]) else {*self.made}
        return {name.partition(".")[0] for name in names}

    def _chosen_transfer(self, needed: Collection[nodes.Statement]) -> str | None:
        with_signs = {sign.subject.name for sign in self.signs.found}
        read = {name for each in needed if isinstance(each, nodes.Assign) for name in nodes.names_in(each.value)}
        name = transfer_plant.chosen(self.outcome, self.made, with_signs, read)
        if name and self.variables.get("B"):
            raise InputError(f"{name} is a transfer function, which needs no B: leave B out of --variables")
        if name and name.partition(".")[0] not in self.used:  # a function made it, so what it needs was not worked out
            raise InputError(f"the plant may be the transfer function {name}: say --variables A={name}")
        return name

    def found(self) -> Found:
        outcome = self.outcome
        self._unsample()
        matrices = {key: rows for key in (*_PLANT, *_INPUTS) if (rows := self._rows(key)) is not None}
        if "A" in self.names and "B" not in self.names:
            outcome.check_present("B", "".join(self.names["A"].rpartition(".")[:2]) + "B", self.names["A"])
        texts, steps = self._texts(), self._steps()
        chosen = {self.names[key] for key in (*matrices, *texts, *steps)}
        unused = [name for name in outcome.held if name not in chosen and not self._is_used(name)]
        self.notes.append(self._origin(matrices.keys() - self.replaced))
        if "A" in self.names:
            doubts = Doubts(outcome, self.names, self.signs, self.inputs)
            doubts.check(unused, self.evidence)
            self.notes += doubts.notes()
        if "tf2ss" in self.used:
            self.notes.append(
                "tf2ss gives MATLAB's controller canonical form; the classes depend on that choice of state"
            )
        states_time = "time" in texts
        if self.transfer:
            coefficients, texts["time"] = self._transfer_function(self.transfer, steps)
            matrices |= coefficients
        else:
            texts |= self._time(texts, steps, matrices.get("A", []))
        numbers = {number for rows in matrices.values() for row in rows for number in row}
        time = str(self.given.get("time", texts.get("time"))).strip().lower()
        if time == CONTINUOUS:
            steps = self._sampling(steps, numbers, ("Ts",) if states_time else _STEPS)
        if (time == DISCRETE or "dt" in self.given) and len(_durations(steps)) > 1:
            steps = {}  # dt and Ts differ, and neither is needed as the sampling time
        keys = with_step(self._written(matrices, steps, numbers) | texts)
        self._check_swept(keys["parameters"])
        unused = [name for name in unused if outcome.shapes[name] not in (None, (1, 1))]
        return Found(keys, (*self.notes, *unused_note(unused)), is_time_assumed="time" not in {*keys, *self.given})

    def _is_used(self, name: str) -> bool:
        """Whether the plant is computed from it. Beside A in a struct, that is asked of the field itself."""
        struct = self.names.get("A", "").rpartition(".")[0]
        return (
            name in self.used_fields
            if struct and name.startswith(f"{struct}.")
            else name.partition(".")[0] in self.used
        )

    def _transfer_function(self, name: str, steps: Steps) -> tuple[dict[str, Rows], str]:
        """Its coefficients, and its time, which it always states."""
        rows, step, held_for = transfer_plant.parts(self.outcome, name)
        if step.value:
            return rows, DISCRETE
        if held_for:
            self.evidence = replace(self.evidence, step=(self.outcome.lines(name)[-1], held_for))
            self.notes.append(f"the plant is the continuous transfer function that {name} samples")
        if not self.given.keys() & {"time", "dt"}:
            flags = timing.continuous_flags(self.evidence, steps.get("Ts") or steps.get("dt"))
            also = "" if self._has_inputs() else "; and give the inputs with --inputs or --levels"
            raise InputError(
                f"the plant is the transfer function {name}, which is continuous in time: add {flags}{also}"
            )
        return rows, CONTINUOUS

    def _unsample(self) -> None:
        if hold := self.outcome.unsample(self.names, str(self.given.get("time")).strip().lower() == CONTINUOUS):
            if hold.step.is_symbolic:
                raise InputError(f"line {hold.line} samples with a step that is a symbol")
            self.evidence = replace(self.evidence, direct=(), step=(hold.line, hold.step))
            self.notes.append(f"A and B are the continuous matrices that line {hold.line} samples")

    def _check_swept(self, parameters: Collection[str]) -> None:
        """A sweep adds the names that a file lacks. One that is put in as a number would be varied to no effect."""
        own = self.used - {*parameters, *ledger.current().supplied, *_STEPS}
        if names := [name for name in self.given.get("parameters", ()) if name in own]:
            raise InputError(
                f"{names[0]} cannot be varied: it is a matrix, is set in a loop, "
                "or is put in as a number, as one that decides a size or a branch is"
            )

    def _is_optional(self, key: str) -> bool:
        """Whether a variable of that name may well be something else, as `time` or `U` in a simulation often is."""
        is_chosen = self.names[key] in self.variables.values()
        return key in self.replaced or (key in ("name", "time", *_STEPS) and not is_chosen)

    def _rows(self, key: str) -> Rows | None:
        if (name := self.names.get(key)) is None:
            return None
        held = self.outcome.held[name]
        try:
            if isinstance(held, Cell) and key in _INPUTS:
                return _cell_rows(held)
            matrix = as_matrix(naming.unwrapped(held, key) if isinstance(held, Scalar) else held)
        except Unknown as why:
            if self._is_optional(key):
                return None
            raise self.outcome.refusal(key, name, why) from None
        if self._is_optional(key) and matrix.count > MAX_INPUTS:
            return None
        at_most(matrix.count, MAX_ENTRIES, "entries", name)
        return _matrix_rows(matrix)

    def _texts(self) -> dict[str, str]:
        return self._each(("name", "time"), lambda held: str(as_text(held)))

    def _steps(self) -> Steps:
        return self._each(_STEPS, as_scalar)

    def _each(self, keys: tuple[str, ...], convert: Callable[[Held], T]) -> dict[str, T]:
        values = {}
        for key in [key for key in keys if key in self.names]:
            try:
                values[key] = convert(self.outcome.held[self.names[key]])
            except Unknown as why:
                if not self._is_optional(key):
                    raise self.outcome.refusal(key, self.names[key], why) from None
        return values

    def _origin(self, keys: Collection[str]) -> str:
        def lines(name: str) -> str:
            numbers = self.outcome.lines(name)
            more = f" and {len(numbers) - 6} more" * (len(numbers) > 6)
            return f"{name} comes from line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:6]))}{more}"

        parts = {"B": "B is the identity"} if "A" in self.names else {}
        parts |= {"A": f"the transfer function {lines(self.transfer)}"} if self.transfer else {}
        parts |= {key: lines(self.names[key]) for key in keys}
        return "; ".join(parts[key] for key in (*_PLANT, *_INPUTS) if key in parts)

    def _time(self, texts: dict[str, str], steps: Steps, A: Rows) -> dict[str, str]:
        """What the signs add. A time that is stated, by the user or in the script, comes before them."""
        marker = steps["Ts"].value if "Ts" in steps else None
        if stated := self.given.get("time") or texts.get("time"):
            self.notes += timing.overruled(self.evidence, str(stated).strip().lower())
        elif marker == 0 and not self.evidence.first(DISCRETE):
            return {"time": CONTINUOUS}
        elif sign := timing.shown_time(self.evidence, steps.get("Ts") or steps.get("dt"), self._has_inputs()):
            self.notes.append(f"time is discrete, as {sign}")
            return {} if "dt" in self.given else {"time": DISCRETE}
        elif A and "dt" not in self.given and any(timing.is_discretised(A, step) for step in steps.values()):
            self.notes.append("time is discrete, as A is the identity for a sampling time of zero")
            return {"time": DISCRETE}
        return {}

    def _has_inputs(self) -> bool:
        return any(key in self.given or key in self.names for key in _INPUTS)

    def _sampling(self, steps: Steps, numbers: set[Scalar], doubtful: Collection[str]) -> Steps:
        """In continuous time the `doubtful` names may be anything: Ts a time constant, or dt a tyre's damping."""
        values, is_named = _durations(steps), bool(self.variables.keys() & _STEPS)
        if "dt" in self.given:
            inside = naming.reached(k for number in numbers for k in naming.references(number))
            samples = (self.evidence.step and self.evidence.step[1].value, _rational(self.given["dt"]))
            for key in [key for key in doubtful if key in steps and not is_named]:
                if steps[key].value not in samples and not inside.isdisjoint(naming.references(steps[key])):
                    self.notes.append(
                        f"{key} keeps its value in the entries, as nothing shows that it is the sampling time"
                    )
                    steps = {other: step for other, step in steps.items() if other != key}
        elif self.evidence.step and not is_named:
            line, step = self.evidence.step
            self.notes.append(f"the sampling time is that of line {line}")
            return steps if values == {step.value} else {"dt": step}
        elif values and not is_named and (doubt := timing.doubt_of_step(self.evidence, values)):
            raise InputError(f"{doubt}, so {listing(self.names[key] for key in steps)} may not be it: give --dt")
        elif values:
            self.notes.append(f"{listing(self.names[key] for key in steps)} is taken as the sampling time")
        return steps

    def _written(self, matrices: dict[str, Rows], steps: Steps, numbers: set[Scalar]) -> dict[str, Any]:
        owners: dict[str, int | None] = {"dt": None} if steps or "dt" in self.given else {}
        owners |= {key: naming.lone_reference(step) for key, step in steps.items()}
        steps = {key: naming.unwrapped(step, key) for key, step in steps.items()}
        names = naming.Naming({*numbers, *steps.values()}, owners, self.variables.get("parameters", ""))
        self.notes += names.notes()
        entries = {number: names.entry(number) for number in numbers}
        keys: dict[str, Any] = {key: [[entries[x] for x in row] for row in rows] for key, rows in matrices.items()}
        channels = len((keys.get("B") or keys.get("A", [[0]]) or [[]])[0])
        for key in [key for key in _INPUTS if len(keys.get(key, ())) == 1 and (key == "levels" or channels == 1)]:
            keys[key] = keys[key][0]  # a row is MATLAB's flat list
        return keys | {key: names.entry(step) for key, step in steps.items()} | {"parameters": names.parameters()}


def _supply(program: nodes.Program, given: Mapping[str, Any]) -> None:
    """A script may use dt, or a name that is swept, without setting it. Their values here serve only to find faults."""
    values = {"dt": _rational(given.get("dt")), **given.get("parameters", {})}
    own = {name for statement in nodes.statements(program.main.body) for name in assigned(statement)}
    for name, value in values.items():
        if value is not None and name not in own:
            ledger.current().supplied[name] = scalars.named(scalars.rational(value), name, 0)


def _may_be_square(value: nodes.Expression) -> bool:
    """False for a row of coefficients, and for a formula such as that of an area."""
    if isinstance(value, nodes.Brackets):
        return len(value.rows) > 1
    return any(isinstance(part, nodes.Brackets | nodes.Table | nodes.Index) for part in nodes.parts(value))


def _set_in_loops(body: nodes.Block) -> set[str]:
    loops = [statement for statement in nodes.statements(body) if isinstance(statement, nodes.Loop)]
    return {name for statement in nodes.statements(loops) for name in assigned(statement)}


def _fields_read(statements: Collection[nodes.Statement]) -> set[str | None]:
    values = [statement.value for statement in statements if isinstance(statement, nodes.Assign)]
    return {nodes.dotted(part) for part in nodes.parts(*values) if isinstance(part, nodes.Field)}


def _durations(steps: Steps) -> set[Value]:
    """Ts = 0 and Ts = -1 only mark the kind of time."""
    return {step.value for step in steps.values()} - {Fraction(0), Fraction(-1)}


def _rational(step: Any) -> Fraction | None:
    try:
        return exact_number(step, "dt")
    except InputError:
        return None


def _matrix_rows(matrix: Matrix) -> Rows:
    return [[matrix[i, j] for j in range(matrix.columns)] for i in range(matrix.rows)]


def _cell_rows(cell: Cell) -> Rows:
    """`{0, 1}` is read as `[0, 1]`, and `{[0 1], [0 1 2]}` as one row for each vector."""
    items: list[list[Held]] = [[cell.items.get((i, j), EMPTY) for j in range(cell.columns)] for i in range(cell.rows)]
    if not any(isinstance(item, Matrix) for row in items for item in row):
        return [list(map(as_scalar, row)) for row in items]
    vectors = [as_matrix(item) for row in items for item in row]
    if any(1 not in vector.shape for vector in vectors):
        raise Unknown("has a cell array of something other than vectors")
    return [[entry for row in _matrix_rows(vector) for entry in row] for vector in vectors]
