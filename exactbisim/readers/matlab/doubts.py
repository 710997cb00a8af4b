"""Where the rest of a script shows that the chosen variables are not its plant, or not all of it."""

import re
from collections.abc import Iterator, Mapping, Sequence

from exactbisim.errors import InputError
from exactbisim.model import attached
from exactbisim.readers.matlab.arithmetic import properties
from exactbisim.readers.matlab.arithmetic.values import Held, Sampled, Struct
from exactbisim.readers.matlab.outcome import LIKE_A, Outcome, shape_or_none
from exactbisim.readers.matlab.usage.inputs import Inputs, Term, Use
from exactbisim.readers.matlab.usage.signs import Signs
from exactbisim.readers.matlab.usage.timing import Evidence
from exactbisim.readers.workspace import (
    check_fields,
    check_ignored,
    descriptors,
    left_out,
    listing,
    other_pairs,
    pairs_note,
)

_INPUT = re.compile(r"(?i)u\w*|\w*input\w*")


class Doubts:
    """`names` has the variable for each key."""

    def __init__(self, outcome: Outcome, names: Mapping[str, str], signs: Signs, inputs: Inputs) -> None:
        self.outcome, self.variables, self.signs, self.inputs = outcome, outcome.variables, signs, inputs
        self.names, self.A, self.B = names, names["A"], names.get("B")
        self.version = signs.lineage.of_variable(self.A)
        self.uses = [use for use in inputs.uses if use.subject.family is self.version.family]
        self.own_uses = [use for use in self.uses if use.subject.name == self.A]

    def check(self, unused: Sequence[str], evidence: Evidence) -> None:
        self._check_models()
        for use in self.own_uses:
            self._check_terms(use)
        A, held, shapes = self.A, self.outcome.held, self.outcome.shapes
        if shapes[A] == (1, 1) and "A" not in self.variables and not evidence.direct:
            used = {sign.subject.name for sign in self.signs.found}
            if rivals := [name for name in self.outcome.squares() if name in used or LIKE_A.fullmatch(name)]:
                raise InputError(
                    f"{A} is a single number, and the plant may rather be {listing(rivals)}: "
                    f"choose with --variables A={rivals[0]},B=NAME, or A={A}"
                )
        explained = {"a", "b"} if evidence.direct and self.B else set()
        for E in descriptors(self.names, shapes):
            is_beside = "." not in E and (evidence.direct or shapes[E] == (1, 1))  # and not a field of the plant
            explained |= {E} if is_beside or properties.is_identity(held[E]) else set()
        doubtful = [name for name in unused if name not in explained]
        check_ignored(self.names, shapes, doubtful, self.variables, self._is_zero)
        for copy in [name for name in held if name.endswith(".A") and name != A and held[name] is held[A]]:
            fields = [name for name in held if name.startswith(copy[:-1])]
            check_fields(copy, shapes, fields, self.variables, self._is_zero)

    def _is_zero(self, name: str) -> bool:
        return properties.is_zero(self.outcome.held[name])

    def _is_chosen(self, matrix: Held | None) -> bool:
        own = self.outcome.held[self.A]
        return (matrix.continuous if isinstance(matrix, Sampled) else matrix) is own

    def _check_models(self) -> None:
        """A larger matrix that is built round A may be the very one that has the delay as states."""
        for each in self.inputs.attachments:
            is_kin = each.subject.family is self.version.family
            fits = shape_or_none(each.matrix) in (None, self.outcome.shapes[self.A])
            if (is_kin and fits) or self._is_chosen(each.matrix):
                why = each.why
                raise InputError(
                    f"line {why.line} {why.cause}, so {self.A} and B are not the whole plant; {why.advice}"
                )
        for name, model in self._models():  # also those that a function made
            if self._is_chosen(model.fields["A"]) and (objection := properties.first_objection(model)):
                cause = objection.cause.removeprefix("takes ")
                raise InputError(f"{name} is {cause}, so {self.A} and B are not the whole plant; {objection.advice}")

    def _models(self) -> Iterator[tuple[str, Struct]]:
        for name, held in self.outcome.held.items():
            if isinstance(held, Struct) and held.is_model and "A" in held.fields:
                yield name, held

    def _others(self, use: Use) -> list[Term]:
        return [term for term in use.terms if term.gain != self.B and term.gain not in left_out(self.variables)]

    def _check_terms(self, use: Use) -> None:
        driven = [term for term in use.terms if term.gain == self.B]
        others, is_open = self._others(use), self.B is None and "B" not in self.variables
        if any(term.is_late for term in others) or (driven and all(term.is_late for term in driven)):
            raise InputError(f"line {use.line} steps the state with a value from an earlier step; {attached.DELAY}")
        for term in others:
            if is_open and term.has_gain:
                way_out = f"say --variables B={term.gain}" if term.gain else "set B to it"
                raise InputError(
                    f"there is no variable B, and line {use.line} has {term.gain or 'another matrix'} in its place: "
                    f"{way_out}, or --variables B= if B is the identity"
                )
            # Without B, a constant that stands alone beside A*x may be the input itself.
            is_input = self.B is None and (
                _INPUT.fullmatch(term.gain) or (len(use.terms) == 1 and (not is_open or self._is_number(term)))
            )
            if term.is_constant and (driven or self.B is None) and not is_input:
                name, ways_out = term.gain, [attached.OFFSET]
                ways_out += [f"if it is the input matrix, say --variables B={name}"] if is_open and term.gain else []
                ways_out += [f"to leave it out, say --variables {name}="] if term.gain in self.outcome.held else []
                raise InputError(
                    f"line {use.line} adds {name or 'a term'}, a constant, to {self.A}*x, so {self.A} and B are not "
                    f"the whole plant; {'; '.join(ways_out)}"
                )

    def _is_number(self, term: Term) -> bool:
        return not term.gain and self.outcome.shapes[self.A] == (1, 1)

    def notes(self) -> Iterator[str]:
        held, lineage = self.outcome.held, self.signs.lineage
        pairs = [pair for pair in other_pairs(self.names, self.outcome.shapes) if held[pair[0]] is not held[self.A]]
        for name, model in self._models():
            if lineage.of_variable(name).family is not self.version.family and not self._is_chosen(model.fields["A"]):
                pairs.append((f"{name}.A", f"{name}.B"))
        gains = [term.gain for use in self.own_uses for term in use.terms if term.has_gain]
        if self.B and self.B not in gains:
            pairs += [
                (self.A, gain) for gain in dict.fromkeys(gains) if held.get(gain, held[self.B]) is not held[self.B]
            ]
        yield from pairs_note(pairs)
        for use in self.own_uses:
            if len(use.terms) > len(others := self._others(use)) > 0:
                added = listing(dict.fromkeys(term.gain or "noise" for term in others))
                yield f"line {use.line} also adds a term with {added}, which is left out; {attached.DISTURBANCE}"
                break
