"""Motzkin's alternative, decided by z3: a list of inequalities has a solution or has multipliers, and never both."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import isfinite

from exactbisim.budget import Budget, OutOfTime
from exactbisim.certificate.polyhedra import Multipliers, opposite_pair, whole_multipliers
from exactbisim.errors import InputError
from exactbisim.model.numbers import Vector, from_text, text
from exactbisim.model.polyhedra import Polyhedron

FEW = 10  # inequalities, up to which z3 is done before SciPy is loaded
LONGEST_WAIT = 2**31 - 1  # z3 counts milliseconds in 32 bits


class Feasibility:
    """Answers for regions of ℝⁿ.

    It has a z3 context of its own and passes text, so that no earlier use of z3 and no run of the garbage collector
    can change which solution is found.
    """

    def __init__(self, n: int, budget: Budget) -> None:
        try:
            import z3
        except ImportError:
            raise InputError("verify needs the solver z3: pip install 'exactbisim[verify]'") from None
        self._n, self._budget, self._declared = n, budget, 0
        self._solver = z3.SimpleSolver(ctx=z3.Context())
        self._solver.set("ctrl_c", False)  # or z3 swallows the interrupt and answers "unknown"

    def point(self, region: Polyhedron) -> Vector | None:
        if len(region) > FEW:
            from exactbisim.search.polyhedra.guesses import guessed_point, guessed_weights

            if (point := guessed_point(region)) or guessed_weights(region):
                return point
        conditions = [f"({'<' if g.strict else '<='} {_sum(g.direction)} {_term(g.bound)})" for g in region]
        return self._solve(self._n, conditions)

    def multipliers(self, region: Polyhedron) -> Multipliers | None:
        self._budget.tick()
        weights = opposite_pair(region) or self._combination(region)
        return whole_multipliers(region, weights) if weights else None

    def _combination(self, region: Polyhedron) -> dict[int, Fraction]:
        if not region:
            return {}
        if len(region) > FEW:
            from exactbisim.search.polyhedra.guesses import guessed_point, guessed_weights

            if (weights := guessed_weights(region)) or guessed_point(region):
                return weights
        bounds = [g.bound for g in region]
        conditions = [f"(>= v{i} 0)" for i in range(len(region))]
        conditions += [f"(= {_sum(column)} 0)" for column in zip(*(g.direction for g in region))]
        # Together: the bound is negative, or it is zero and a strict inequality has weight.
        conditions += [f"(<= {_sum(bounds)} 0)", f"(>= {_sum(g.strict - b for g, b in zip(region, bounds))} 1)"]
        return {index: weight for index, weight in enumerate(self._solve(len(region), conditions) or ()) if weight}

    def _solve(self, size: int, conditions: Sequence[str]) -> Vector | None:
        self._budget.tick()
        solver, seconds = self._solver, self._budget.remaining()
        if isfinite(seconds):
            solver.set("timeout", int(min(1000 * max(seconds, 0) + 1, LONGEST_WAIT)))
        solver.push()
        solver.from_string(self._declarations(size) + "".join(f"(assert {condition})" for condition in conditions))
        answer, found = str(solver.check()), None
        if answer == "unknown":  # linear arithmetic is decidable, so only the timer gives this
            self._budget.timed_out = True
            raise OutOfTime
        if answer == "sat":
            model = solver.model()
            values = {variable.name(): from_text(model[variable].as_string()) for variable in model}
            found = tuple(values.get(f"v{i}", Fraction(0)) for i in range(size))
        solver.pop()
        return found

    def _declarations(self, size: int) -> str:
        """A solver remembers its variables, and refuses to hear of one twice."""
        new, self._declared = range(self._declared, size), max(self._declared, size)
        return "".join(f"(declare-const v{i} Real)" for i in new)


def _term(value: Fraction | int) -> str:
    size = f"(/ {text(abs(value.numerator))}.0 {text(value.denominator)}.0)"
    return f"(- {size})" if value < 0 else size


def _sum(coefficients: Iterable[Fraction | int]) -> str:
    return "(+ 0.0 0.0" + "".join(f" (* {_term(c)} v{i})" for i, c in enumerate(coefficients) if c) + ")"
