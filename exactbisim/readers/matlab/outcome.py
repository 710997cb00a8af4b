"""The variables that a script leaves behind, and the refusals where they cannot be taken for the system."""

import re
from collections.abc import Iterator, Mapping

from exactbisim.errors import InputError
from exactbisim.model import attached
from exactbisim.readers.matlab.arithmetic import properties
from exactbisim.readers.matlab.arithmetic.formula import Scalar
from exactbisim.readers.matlab.arithmetic.ledger import Unknown
from exactbisim.readers.matlab.arithmetic.transfer import CHOICE_OF_STATE, is_transfer
from exactbisim.readers.matlab.arithmetic.values import Held, HeldModel, Matrix, Sampled, Struct, shape_of
from exactbisim.readers.matlab.functions.symbols import numeric
from exactbisim.readers.matlab.running.effects import assigned
from exactbisim.readers.matlab.running.scope import Scope
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.usage.timing import flags_for
from exactbisim.readers.workspace import choose, listing

_DEEPEST_FIELD = 3
_SAVE = "or run the script yourself and save the matrices in a .mat file"
_WAYS_OUT = {"U": "give the inputs with --inputs or --levels", "dt": "give --dt"}
_SAME_IN_A_FILE = (attached.DELAY, attached.OFFSET, attached.DISTURBANCE, attached.DESCRIPTOR, attached.UNKNOWN)
LIKE_A = re.compile(r"a|A\w{1,4}")


class Outcome:
    """`held` has the fields of structs as "plant.A". A model's are listed only if `variables` asks for one of them."""

    def __init__(self, scope: Scope, variables: Mapping[str, str]) -> None:
        self.scope, self.variables = scope, variables
        self.held = dict(pair for name, variable in scope.variables.items() for pair in self._flat(name, variable.held))
        for name in filter(None, variables.values()):
            if name not in self.held and (why := self._missing(name)):
                self.held[name] = why
        self.shapes = {name: shape_or_none(held) for name, held in self.held.items()}

    def _flat(self, name: str, held: Held) -> Iterator[tuple[str, Held]]:
        asked = [each for each in self.variables.values() if each.startswith(f"{name}.")]
        if not isinstance(held, Struct) or name.count(".") >= _DEEPEST_FIELD or (held.is_model and not asked):
            yield name, numeric(held)
            return
        spelt = {held.key(field): field for field in (each.removeprefix(f"{name}.") for each in asked)}
        for key, inner in held.fields.items():
            why = properties.field(held, key) if key in ("A", "B") else None
            if not held.is_model or key in (*"ABCD", "Ts"):
                yield from self._flat(f"{name}.{spelt.get(key, key)}", why if isinstance(why, Unknown) else inner)

    def _missing(self, name: str) -> Unknown | None:
        """Why a variable or a field that the script never sets might exist all the same."""
        first, *path = name.split(".")
        variable = self.scope.variables.get(first)
        held: Held | None = variable.held if variable else self.scope.others
        for key in path:
            held = held.fields.get(held.key(key), held.others) if isinstance(held, Struct) else held
        return held if isinstance(held, Unknown) else None

    def check_functions(self, program: nodes.Program) -> None:
        """Say so if the only state matrix is in a local function, as in the one that `ode45` calls."""
        if "A" in self.variables or self.squares() or any(name.rpartition(".")[2] == "A" for name in self.held):
            return
        for name, function in program.functions.items():
            lines = [each.line for each in nodes.statements(function.body) if "A" in assigned(each)]
            if lines and function is not program.main:
                raise InputError(
                    f"there is no variable A: line {lines[0]} sets one only inside the function {name}; "
                    "put that function in a file of its own, or set A and B in the script"
                )

    def choose(self) -> dict[str, str]:
        """The name that holds each key."""
        if not any(name.endswith(".A") for name in self.held) and "numerator" not in self.variables:
            self.check_present("A", "A")
        try:
            return choose(self.shapes, self.variables)
        except InputError as error:
            models = [name for name, held in self.held.items() if isinstance(held, Struct) and "A" in held.fields]
            if not models or "A" in self.held or "A" in self.variables:
                raise
            raise InputError(f"{error}; or take a model, as in --variables A={models[0]}.A") from None

    def unsample(self, names: Mapping[str, str], is_continuous: bool) -> HeldModel | None:
        """If A and B are what one `c2d` gave, put the plant that it samples in their place."""
        A, B = (self.held.get(names.get(key, "")) for key in "AB")
        if not (isinstance(A, Sampled) and isinstance(B, Sampled) and A.hold is B.hold and A.key + B.key == "AB"):
            return None
        if not is_continuous:
            raise InputError(
                f"line {self.lines(names['A'])[-1]}: {names['A']} and {names['B']} are what c2d gives on line "
                f"{A.hold.line}, which is rounded: add {flags_for(A.hold.step)} for the exact hold of the "
                f"plant that it samples; {_SAVE}"
            )
        self.held |= {names[each.key]: numeric(each.continuous) for each in (A, B)}
        return A.hold

    def lines(self, name: str) -> list[int]:
        variable = self.scope.variables.get(name.partition(".")[0])
        lines = list(variable.lines) if variable else []
        return lines if any(isinstance(line, nodes.Line) for line in lines) else sorted(lines)

    def refusal(self, key: str, name: str, why: Unknown) -> InputError:
        last = [why.line, *self.lines(name)][-1]
        culprit = "that line" if why.line in (0, last) else f"line {why.line}"
        advice = _WAYS_OUT.get({"levels": "U", "Ts": "dt"}.get(key, key))
        if not advice and why.advice in _SAME_IN_A_FILE:
            advice = why.advice
        advice = advice or f"{why.advice or f'write {name} out in numbers'}; {_SAVE}"
        if key == "A" and why.advice == CHOICE_OF_STATE and (functions := [*filter(self._is_transfer, self.held)]):
            advice += f"; or take the transfer function itself, as in --variables A={functions[-1]}"
        if key == "A" and "A" not in self.variables and (rivals := list(filter(LIKE_A.fullmatch, self.squares()))):
            advice += f"; or, if the plant is {listing(rivals)}, say --variables A={rivals[0]},B=NAME"
        return InputError(f"line {last}: {name} cannot be worked out, as {culprit} {why.cause}; {advice}")

    def _is_transfer(self, name: str) -> bool:
        return is_transfer(self.held[name])

    def squares(self) -> list[str]:
        return [name for name, shape in self.shapes.items() if shape and shape[0] == shape[1] > 1 and name != "A"]

    def check_present(self, key: str, name: str, since: str = "", or_else: str = _SAVE) -> None:
        """A variable that is not there must be known not to be, and not have been cleared after `since` was set."""
        if name in self.held or key in self.variables:
            return
        if why := self._missing(name):
            hint = ", or say --variables B= if B is the identity" * (key == "B")
            advice = f"{why.advice or f'set {name}'}{hint}; {or_else}"
            raise InputError(f"the script does not set {name}, but line {why.line} {why.cause}; {advice}")
        line, turn = self.scope.cleared.get(name, (0, 0))
        if line and turn >= getattr(self.scope.variables.get(since.partition(".")[0]), "turn", 0):
            raise InputError(f"line {line} clears {name}, so it is gone at the end of the script: remove that line")


def shape_or_none(held: Held | None) -> tuple[int, int] | None:
    return shape_of(held) if isinstance(held, Matrix | Sampled | Scalar | bool) else None
