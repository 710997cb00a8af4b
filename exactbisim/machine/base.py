"""The finite state machine of a bisimulation (Definition 3 of Fan and Tarraf), read from an accepted certificate."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import networkx

from exactbisim.budget import Budget, OutOfTime, budget_of
from exactbisim.certificate.types import Certificate
from exactbisim.errors import InputError, Undecided
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.entries import exact_vector
from exactbisim.model.numbers import Vector, readable, text
from exactbisim.model.system import System

MAX_EDGES = 2_000_000


def _vector(value: object, place: str) -> Vector:
    """Rationals pass as they are, at any length: an exact simulation soon outgrows the limit on typed numbers."""
    if isinstance(value, list | tuple) and value and all(type(x) in (int, Fraction) for x in value):
        return tuple(map(Fraction, value))
    return exact_vector(value, place)


@dataclass(frozen=True)
class Outside:
    """Why a point is in no class, and after how many `steps` it is in one whatever the inputs, if that is shown."""

    reason: str
    steps: int | None = None


class Machine(ABC):
    """The classes are the states, numbered from 0. An input is given by its value, a row of U."""

    def __init__(self, certificate: Certificate) -> None:
        self._certificate, self._enclosure = certificate, certificate.plant

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._certificate, self._certificate.claim)  # flint's caches cannot be pickled

    def __repr__(self) -> str:
        return f"<bisimulation with {text(self.class_count)} classes and {len(self.inputs)} inputs>"

    @property
    @abstractmethod
    def class_count(self) -> int: ...

    @abstractmethod
    def label(self, state: int) -> str:
        """A short description of a class, for people."""

    @abstractmethod
    def _locate(self, point: Vector, budget: Budget) -> int | None: ...

    @abstractmethod
    def _outside(self, point: Vector, budget: Budget) -> Outside: ...

    @abstractmethod
    def _step(self, state: int, letter: int) -> int: ...

    @abstractmethod
    def _bounds(self, state: int, c: Vector) -> tuple[Fraction | float, Fraction | float]: ...

    @property
    @abstractmethod
    def diameter(self) -> Fraction | float:
        """A bound on the 1-norm distance between two points of one class; infinite if the classes are unbounded."""

    @property
    def inputs(self) -> tuple[Vector, ...]:
        """The rows of U; their midpoints, where U is only enclosed."""
        return self._enclosure.U

    @cached_property
    def _letters(self) -> dict[Vector, list[int]]:
        found: dict[Vector, list[int]] = {}
        for letter, row in enumerate(self.inputs):
            found.setdefault(row, []).append(letter)
        return found

    def _letter(self, u: object) -> int:
        """Which input `u` is. An irrational or uncertain one can be named by any value in its enclosure."""
        radius = self._enclosure.radius
        if radius and any(map(any, radius.U)):
            return self._enclosed_letter(u, radius.U)
        value = _vector(u, "input")
        if value not in self._letters:
            raise self._no_such_input(value)
        return self._letters[value][0]

    def _enclosed_letter(self, u: object, radii: tuple[Vector, ...]) -> int:
        width = len(radii[0])
        given = enclose(System(A=[[0]], B=[[0] * width], U=[u]), 2048)  # finer than any box that `certify` makes
        value, doubt = given.U[0], given.radius.U[0] if given.radius else (0,) * width
        gaps = [[r - abs(x - y) for x, y, r in zip(value, row, radius)] for row, radius in zip(self.inputs, radii)]
        near = [i for i, gap in enumerate(gaps) if all(map(operator.le, doubt, gap))]
        if not near and any(min(gap) >= 0 for gap in gaps):
            raise InputError("input: its tolerance is wider than that of the row of U in which its centre lies")
        if not near:
            raise self._no_such_input(value)
        if len({self._step(0, letter) for letter in near}) != 1 or len({self.inputs[i] for i in near}) != 1:
            raise InputError(f"input: it lies in the enclosures of {len(near)} rows of U, so it is ambiguous")
        return near[0]

    def _no_such_input(self, value: Vector) -> InputError:
        nearest = min(self.inputs, key=lambda row: sum(abs(x - y) for x, y in zip(row, value)))
        advice = f"the nearest is `inputs[{self.inputs.index(nearest)}]`, which `step` takes as it is"
        cause = f"({', '.join(map(readable, value))}) is not a row of U, and an input goes by its value, not its index"
        return InputError(f"input: {cause}; {advice}")

    def _state(self, state: Any) -> int:
        if state is None:
            raise InputError("state: None is no class (`locate` returns it for a point that lies in none)")
        try:
            number = operator.index(state)
        except TypeError:
            raise InputError(f"state: expected the number of a class, not {type(state).__name__}") from None
        if not 0 <= number < self.class_count:
            raise InputError(
                f"state: there is no class {text(number)}; they run from 0 to {text(self.class_count - 1)}"
            )
        return number

    def _of_each_state(self, value: object, place: str) -> Vector:
        vector, n = _vector(value, place), len(self._enclosure.A)
        if len(vector) != n:
            raise InputError(f"{place}: it has {len(vector)} coordinate(s), but the system has {n} state(s)")
        return vector

    def bounds(self, state: int, c: object) -> tuple[Fraction | float, Fraction | float]:
        """Two numbers between which c·x lies, for each x in the class. An end that is missing is a float infinity."""
        return self._bounds(self._state(state), self._of_each_state(c, "c"))

    def locate(self, point: object, *, timeout: float | None = 60) -> int | None:
        """The class that holds `point`, or None. Raises Undecided rather than guess."""
        x = self._of_each_state(point, "point")
        try:
            return self._locate(x, budget_of(timeout))
        except OutOfTime:
            raise Undecided(f"could not decide within {timeout:g} s whether the point lies in a class") from None

    def step(self, state: int, u: object) -> int:
        """The class that input `u` sends all of class `state` into."""
        return self._step(self._state(state), self._letter(u))

    def run(self, state: int, word: Iterable[object]) -> list[int]:
        """The classes visited, from `state` on, as the inputs of `word` are applied in turn."""
        if not isinstance(word, Iterable) or isinstance(word, str):
            raise InputError(f"word: expected a list of inputs, not {type(word).__name__}")
        visited = [self._state(state)]
        for u in word:
            visited.append(self._step(visited[-1], self._letter(u)))
        return visited

    def graph(self) -> networkx.MultiDiGraph:
        """A node for each class, with its `label`; an edge for each input, keyed by its index, with its `input`."""
        if self.class_count * len(self.inputs) > MAX_EDGES:
            raise InputError(
                f"graph: {text(self.class_count)} classes are past the limit of {MAX_EDGES} edges; use `step`"
            )
        graph, states = networkx.MultiDiGraph(), range(self.class_count)
        graph.add_nodes_from((state, {"label": self.label(state)}) for state in states)
        for letter, u in enumerate(self.inputs):
            graph.add_edges_from((state, self._step(state, letter), letter, {"input": u}) for state in states)
        return graph


def successor(machine: Machine, state: int, letter: int) -> int:
    """`Machine.step` for the input with this index into U, which is how the rest of the package names inputs."""
    return machine._step(state, letter)


def why_outside(machine: Machine, point: Vector, budget: Budget) -> Outside:
    """For a point that `Machine.locate` found in no class."""
    try:
        return machine._outside(point, budget)
    except OutOfTime:
        return Outside("there was no time left to say more")
