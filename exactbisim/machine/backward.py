"""One step of the plant undone: from Ax + Bu back to x, for all the plants that a certificate speaks of at once."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.certificate.types import Certificate
from exactbisim.errors import Undecided
from exactbisim.machine.membership import Straddles
from exactbisim.machine.region import PointBox
from exactbisim.model.exact import identity, midpoint, to_flint
from exactbisim.rigorous.algebra import absolute, balls_of, is_zero, largest_row_sum, part
from exactbisim.rigorous.dynamics import Dynamics

EXACT_STATES = 64  # up to which an exact A is inverted exactly
CORNERS = 48
MAX_BITS = 2**14
MAX_GROWTH = 10**6  # of a mode in one step back, as a natural logarithm


def _magnitudes(matrix: arb_mat) -> arb_mat:
    return arb_mat(matrix.nrows(), matrix.ncols(), [x.abs_upper() for x in matrix.entries()])


def _changed(matrix: fmpq_mat, place: tuple[int, int], value: fmpq) -> fmpq_mat:
    copy = fmpq_mat(matrix)
    copy[place] = value
    return copy


@dataclass(frozen=True, eq=False)
class Family:
    """The plants within `radii` of `middles`, computed with to `bits`. The keys are A, B, U and, if sampled, dt."""

    middles: dict[str, fmpq_mat]
    radii: dict[str, fmpq_mat]
    scales: list[fmpq]  # roughly how far each state moves
    bits: int = 256
    _flows: list[arb_mat] = field(default_factory=list, init=False)  # `_flow`, once it is known

    @staticmethod
    def of(certificate: Certificate) -> "Family":
        plant = Dynamics(certificate.plant)
        middles = {"A": plant.A, "B": plant.B, "U": plant.U}
        radii = {"A": plant.A_radius, "B": plant.B_radius, "U": plant.U_radius}
        if sampled := certificate.continuous:
            middles["dt"], radii["dt"] = to_flint([[sampled.dt]]), to_flint([[sampled.dt_radius]])
            plant = Dynamics(certificate.box) if certificate.box else plant
        return Family(middles, radii, plant.extents if certificate.box else [fmpq(1)] * plant.n)

    @cached_property
    def is_single(self) -> bool:
        return all(map(is_zero, self.radii.values()))

    @property
    def centre(self) -> "Family":
        return self if self.is_single else replace(self, radii={key: x * 0 for key, x in self.radii.items()})

    def corners(self) -> Iterator["Family"]:
        """A few single plants at corners, where the family's systems are the likeliest to differ."""
        choose = random.Random(0).choice
        for _ in range(0 if self.is_single else CORNERS):
            signed = {key: [[choose((-r, r)) for r in row] for row in x.tolist()] for key, x in self.radii.items()}
            yield replace(self.centre, middles={key: x + fmpq_mat(signed[key]) for key, x in self.middles.items()})

    def finer(self, letters: Iterable[int]) -> list["Family"]:
        """The same plants, held more tightly for undoing these inputs: in two halves, or with more bits."""
        effect, key, place = max(self._effects(list(letters)))
        if not effect:
            if self.bits >= MAX_BITS:
                raise Undecided("could not decide: it is at or too near the edge of a class")
            return [replace(self, bits=4 * self.bits)]
        middle, half = self.middles[key], self.radii[key][place] / 2
        radii = self.radii | {key: _changed(self.radii[key], place, half)}
        middles = (self.middles | {key: _changed(middle, place, middle[place] + move)} for move in (-half, half))
        return [replace(self, middles=moved, radii=radii) for moved in middles]

    def _effects(self, letters: list[int]) -> Iterator[tuple[fmpq, str, tuple[int, int]]]:
        """Roughly how far each entry's radius moves a state in a step, against that state's scale."""
        B, U, radii, s = self.middles["B"], self.middles["U"], self.radii, self.scales
        states, channels = range(B.nrows()), range(B.ncols())
        yield from ((radii["A"][i, j] * s[j] / s[i], "A", (i, j)) for i, j in product(states, states))
        for i, j, u in product(states, channels, letters):
            yield radii["B"][i, j] * (abs(U[u, j]) + radii["U"][u, j]) / s[i], "B", (i, j)
            yield radii["U"][u, j] * (abs(B[i, j]) + radii["B"][i, j]) / s[i], "U", (u, j)
        if "dt" in radii:  # the others are then rates, so this is made one too
            dt = self.middles["dt"][0, 0]
            yield radii["dt"][0, 0] / dt * (largest_row_sum(self.middles["A"]) + 1 / dt), "dt", (0, 0)

    def undo(self, box: PointBox, letter: int, budget: Budget) -> PointBox:
        """A box that holds each state from which this input leads into the given box."""
        u, u_radius = part(self.middles["U"], [letter], None), part(self.radii["U"], [letter], None)
        if self.is_single and "dt" not in self.middles and len(self.scales) <= EXACT_STATES:
            return PointBox((box.centre - u * self.middles["B"].transpose()) * self._exact_inverse, box.error)
        budget.tick()
        with ctx.workprec(self.bits):
            if "dt" in self.middles:
                both = arb_mat([box.balls().entries() + balls_of(u, u_radius).entries()])
                return PointBox.around(arb_mat([(both * self._flow(budget)).entries()[: len(self.scales)]]))
            return self._solved(box.balls() - balls_of(u, u_radius) * self._balls("B").transpose())

    def _balls(self, key: str) -> arb_mat:
        return balls_of(self.middles[key], self.radii[key])

    @cached_property
    def _exact_inverse(self) -> fmpq_mat:
        return self.middles["A"].transpose().inv()

    def _solved(self, image: arb_mat) -> PointBox:
        """The rows y with y·Aᵀ in `image`. For Z ≈ (Aᵀ)⁻¹ they have y = image·Z + y·(I − AᵀZ), which bounds y − y₀."""
        Z, residual, series = self._inverse
        near = image * Z
        error = _magnitudes(near - near.mid()) + _magnitudes(near.mid()) * residual
        return PointBox(
            PointBox.around(near).centre, fmpq_mat([[midpoint(x) for x in _magnitudes(error * series).entries()]])
        )

    @cached_property
    def _inverse(self) -> tuple[arb_mat, arb_mat, arb_mat]:
        """Z, the bound `residual` on |I − AᵀZ|, and the sum of the powers of that."""
        one, At = arb_mat(identity(len(self.scales))), self._balls("A").transpose()
        Z = At.mid().solve(one, algorithm="approx", nonstop=True).mid()
        residual = _magnitudes(one - At * Z)
        series = (one - residual).solve(one, nonstop=True)
        # The powers have a sum if residual shrinks some positive vector.
        weights = (series * arb_mat([[1]] * one.nrows())).mid()
        if not all(w > 0 and moved < w for w, moved in zip(weights.entries(), (residual * weights).entries())):
            raise Straddles
        return Z, residual, series

    def _flow(self, budget: Budget) -> arb_mat:
        """exp(−dt·[A B; 0 0]), transposed: the held input carries the state backward in time."""
        if not self._flows:
            growth = largest_row_sum(absolute(self.middles["A"]) + self.radii["A"]) * self.middles["dt"][0, 0]
            A, B = self._balls("A").tolist(), self._balls("B").tolist()
            rows = [a + b for a, b in zip(A, B)] + [[arb(0)] * (len(A) + len(B[0]))] * len(B[0])
            squarings = 8 + int(growth.ceil().bit_length())
            flow = (arb_mat(rows) * (-self._balls("dt")[0, 0] / 2**squarings)).exp()
            for _ in range(squarings):
                budget.tick()
                flow = flow * flow
            if any(x.abs_lower() > arb(MAX_GROWTH).exp() for x in flow.entries()):
                raise Undecided("could not decide: a mode is too fast to be followed backward in time")
            if not all(x.abs_upper() < arb(2 * MAX_GROWTH).exp() for x in flow.entries()):
                raise Straddles
            self._flows.append(flow.transpose())
        return self._flows[0]
