"""A system in the forms that exact computation needs."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from operator import sub

from flint import fmpq, fmpq_mat, nmod_mat

from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import identity, to_flint
from exactbisim.rigorous.algebra import (
    absolute,
    elimination_effort,
    integers,
    is_zero,
    log2,
    modular,
    part,
    row_basis,
    stack,
)

Word = tuple[int, ...]  # indices into U, newest input first
Step = tuple[int, int]  # the inputs (u, v) of two words at one position; it stands for Bu − Bv
Pair = tuple[int, int]  # two inputs, or the numbers of two words, the smaller first
Blocks = Sequence[Sequence[Word]]


def _reaches_everything(rows: fmpq_mat, At: fmpq_mat) -> bool:
    span, power = modular(rows), modular(At)
    for _ in range(At.nrows().bit_length()):
        reduced, rank = span.rref()
        span = nmod_mat(reduced.tolist()[:rank] + (reduced * power).tolist()[: max(1, rank)], span.modulus())
        power = power * power
    return bool(span.rank() == At.nrows())


class Dynamics:
    """Vectors are rows, so `x * At` is Ax. `digits` has the row Bu for each input, and `points / den` is the same."""

    def __init__(
        self, enclosure: Enclosure, spend: Callable[[int], None] = lambda _: None, disturbance: fmpq_mat | None = None
    ) -> None:
        """`disturbance` is a row that bounds, entry by entry, an unknown vector added to the state at each step."""
        self._spend, self.disturbance = spend, disturbance
        self.enclosure, self.is_box = enclosure, enclosure.radius is not None
        self.A, self.B, self.U = to_flint(enclosure.A), to_flint(enclosure.B), to_flint(enclosure.U)
        self.n, self.q = self.A.nrows(), self.U.nrows()
        self.At = self.A.transpose()
        self.digits = self.U * self.B.transpose()
        self.points, self.den = integers(self.digits)
        self.offsets = self.digits - fmpq_mat(self.q, self.n, self.digits.entries()[: self.n] * self.q)
        radius = enclosure.radius
        self.A_radius = to_flint(radius.A) if radius else self.A * 0
        self.B_radius = to_flint(radius.B) if radius else self.B * 0
        self.U_radius = to_flint(radius.U) if radius else self.U * 0

    @cached_property
    def midpoint(self) -> "Dynamics":
        box = self.enclosure
        return Dynamics(Enclosure(box.A, box.B, box.U), self._spend) if self.is_box else self

    @cached_property
    def steps(self) -> list[Step]:
        """One step for each member of Δ, in the order that the checker gives the children of a branch."""
        first: dict[tuple[int, ...], Step] = {}
        for u, d in enumerate(self.points):
            self._spend(0)
            for v, e in enumerate(self.points):
                first.setdefault(tuple(map(sub, d, e)), (u, v))
        return [first[difference] for difference in sorted(first)]

    @cached_property
    def extents(self) -> list[fmpq]:
        """Roughly how far each state moves. A state that never moves gets the least extent of the others."""
        (rows, den), (At, At_den) = self.offsets.numer_denom(), self.At.numer_denom()
        total = [fmpq(0)] * self.n
        for _ in range(min(self.n, 8) + 1):
            self._spend(0)
            total = [old + fmpq(max(map(abs, column)), den) for old, column in zip(total, rows.transpose().tolist())]
            rows, den = rows * At, den * At_den
        least = min((x for x in total if x), default=fmpq(1))
        return [x or least for x in total]

    @cached_property
    def scales(self) -> list[fmpq]:
        """Powers of ten that level the states, or ones if they are of like size."""
        logs = [log2(extent) / 3.3219 for extent in self.extents]
        spread = max(logs) - min(logs)
        return [fmpq(10) ** (round(x - min(logs)) if spread > 2 else 0) for x in logs]

    def differences(self, steps: Sequence[Step]) -> fmpq_mat:
        return fmpq_mat([list(map(sub, self.points[u], self.points[v])) for u, v in steps]) / self.den

    def total(self, steps: Sequence[Step]) -> fmpq_mat:
        """Σ Aⁱ(Bu_i − Bv_i)."""
        return word_sum(self.differences(steps), self.At)

    def error(self, inputs: fmpq_mat, radii: fmpq_mat) -> fmpq_mat:
        """Entrywise bounds on the distance of Bu from its midpoint, for each row u of `inputs` ± `radii`."""
        return (absolute(inputs) + radii) * self.B_radius.transpose() + radii * absolute(self.B).transpose()

    def errors(self, steps: Sequence[Step]) -> fmpq_mat:
        """The same for each Bu − Bv."""
        if not self.is_box or not steps:
            return fmpq_mat(len(steps), self.n)
        us, vs = zip(*steps)
        # A step from an input to itself is exactly 0, wherever that input lies in the box.
        radii = [[(x + y) * int(u != v) for x, y in zip(self._input_radii[u], self._input_radii[v])] for u, v in steps]
        return self.error(part(self.U, us, None) - part(self.U, vs, None), fmpq_mat(radii))

    @cached_property
    def _input_radii(self) -> list[list[fmpq]]:
        return list(self.U_radius.tolist())

    def reached(self, steps: Sequence[Step]) -> tuple[int, ...]:
        """The states that these differences can move in some system of the box."""
        moved = (absolute(self.differences(steps)) + self.errors(steps)).transpose().tolist()
        found = {i for i, column in enumerate(moved) if any(column)}
        while more := {i for j in found for i in self._driven[j]} - found:
            found |= more
        return tuple(sorted(found))

    @cached_property
    def _driven(self) -> list[list[int]]:
        columns = (absolute(self.A) + self.A_radius).transpose().tolist()
        return [[i for i, x in enumerate(column) if x] for column in columns]

    def is_exact_on(self, states: Iterable[int]) -> bool:
        return not self.is_box or is_zero(part(self.A_radius, None, states))

    def seeds(self, steps: Sequence[Step]) -> fmpq_mat:
        """Rows whose span holds these differences for every system of the box."""
        rows = self.differences(steps)
        if not self.is_box:
            return rows
        uncertain = [i for i, column in enumerate(self.errors(steps).transpose().tolist()) if any(column)]
        return stack(rows, part(identity(self.n), uncertain, None))

    def invariant_span(self, steps: Sequence[Step]) -> fmpq_mat:
        """An echelon basis of a small subspace that holds the differences and that every A of the box keeps."""
        if self.is_box and not self.is_exact_on(states := self.reached(steps)):
            return part(identity(self.n), states, None)
        rows, power = self.seeds(steps), self.At
        if self.n > 6 and _reaches_everything(rows, self.At):
            return identity(self.n)
        before, rank = -1, rows.numer_denom()[0].rank()
        while before < rank < self.n:
            self._spend(elimination_effort(power))
            if rows.nrows() > self.n:
                rows = row_basis(rows)
            rows, power = stack(rows, rows * power), power * power
            before, rank = rank, rows.numer_denom()[0].rank()
        return identity(self.n) if rank == self.n else row_basis(rows)


def word_sum(rows: fmpq_mat, At: fmpq_mat) -> fmpq_mat:
    """Σ Aⁱ·rows[i], as a row. For the rows Bu of a word's inputs, newest first, that is the word's centre."""
    count = rows.nrows()
    if count > 64:  # halving keeps most of the products small
        newer, older = part(rows, range(count // 2), None), part(rows, range(count // 2, count), None)
        return word_sum(newer, At) + word_sum(older, At) * At ** (count // 2)
    total = fmpq_mat(1, At.nrows())
    for row in reversed(rows.tolist()):
        total = total * At + fmpq_mat([row])
    return total


def blocks_of_class(number: int, blocks: int, refinements: int) -> Word:
    """The blocks of a refined class, newest first. They are the digits of its number, in the base `blocks`."""
    digits = []
    for _ in range(refinements + 1):
        number, digit = divmod(number, blocks)
        digits.append(digit)
    return tuple(reversed(digits))


def word_label(blocks: Sequence[Sequence[Word]]) -> str:
    """The inputs that lead into a class, by index, newest first; "|" separates the alternatives of one block."""
    names = []
    for block in blocks:
        words = [" ".join(f"u{letter}" for letter in word) for word in block[:6]]
        name = "|".join([*words, "…"] if len(block) > 6 else words)
        names.append(f"({name})" if len(blocks) > 1 and len(block) > 1 else name)
    return " ".join(names)
