"""What was asked of `certify`, and what came of it. Routes and reports work with these; users get a dict of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from exactbisim.certificate.record import Record
from exactbisim.certificate.types import Block
from exactbisim.model.numbers import Matrix
from exactbisim.model.polyhedra import Union
from exactbisim.model.system import System
from exactbisim.search.decide import Request
from exactbisim.search.sharp.open_pairs import Approach

Verdict = Literal["separated", "connected", "unstable", "marginal", "undecided"]
Cause = Literal["timeout", "limit", "box too wide"]


@dataclass(frozen=True)
class Task:
    """One call of `certify`, with its options checked."""

    system: System
    request: Request = field(default_factory=Request)
    diameter: Fraction | None = None
    unbounded: bool = False
    convex: bool = False
    most_blocks: float = math.inf  # of inputs that any classes can tell apart, as far as is known
    has_checked_hold: bool = False  # whether cells are known whose sampling the checker proves
    any_classes: bool = False  # no nicer classes are sought, and no margin of convex ones


@dataclass(frozen=True)
class Classes:
    """`diameter` bounds each in the 1-norm, unless they are unbounded. With `C`, they are read from y = Cx."""

    count: int
    blocks: Sequence[Block]
    refinements: int
    diameter: Fraction | None
    is_finest: bool
    margin: Fraction | None  # how far each point of the attractor lies inside its class, in the 1-norm
    depth: int | None = None  # these three are for cells
    radius: Fraction | None = None
    contraction: Fraction | None = None
    C: Matrix | None = None
    polytopes: Sequence[Union] = ()  # by class, if they are convex


@dataclass(frozen=True)
class Outcome:
    """`message` is the statement proved, or says why there is none."""

    verdict: Verdict
    message: str
    record: Record | None = None
    notes: tuple[str, ...] = ()
    classes: Classes | None = None
    every_shorter_dt: bool | None = None  # None unless it is `connected` for a plant in continuous time
    unbounded_may_help: bool = False
    cause: Cause | None = None
    open_count: int | None = None  # of the pairs of inputs that are unsettled, if the search came so far
    open_pairs: Sequence[Approach] = ()  # the first of them
    paper: Mapping[str, Any] = field(default_factory=dict)  # the summary's keys paper…, which are only shown
    timed_out: bool = False

    @property
    def is_decided(self) -> bool:
        return self.verdict != "undecided"

    @property
    def count(self) -> int:
        return self.classes.count if self.classes else 0

    def is_narrow(self, wanted: Fraction) -> bool:
        return self.classes is not None and self.classes.diameter is not None and self.classes.diameter <= wanted

    def fulfils(self, task: Task) -> bool:
        """Whether there are classes, as many and as narrow as was asked."""
        return self.count >= (task.request.classes or 2) and (task.diameter is None or self.is_narrow(task.diameter))
