"""The classes that a claim describes, and the exact reasons why they may be no bisimulation."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product
from typing import Literal

from flint import fmpq, fmpq_mat

from exactbisim.crosscheck.values import Blocks
from exactbisim.machine.norms import is_shorter
from exactbisim.model.exact import to_fraction
from exactbisim.model.numbers import exponent
from exactbisim.rigorous.algebra import is_zero, part, root_above
from exactbisim.rigorous.dynamics import Dynamics, Word, blocks_of_class, word_sum
from exactbisim.rigorous.transform import Transform

GRAIN = 2**120


@dataclass(frozen=True)
class Counterexample:
    """`point` lies in all of `classes`. For "escape", the input `letter` takes it to `image`, which is in none."""

    reason: Literal["empty", "overlap", "escape"]
    classes: tuple[int, ...] = ()
    point: fmpq_mat | None = None
    letter: int | None = None
    image: fmpq_mat | None = None


@dataclass(frozen=True, eq=False)
class Classes:
    """The sets f_w(C_b + {‖T⁻¹x‖₁ < radius}) for the words w of `eta` inputs and the blocks b.

    The label of a class is the blocks of w's inputs, newest first, and then b. `labels` lists them in the claim's
    order, if that is not the lexicographic one.
    """

    dynamics: Dynamics
    norm: Transform
    k: int
    blocks: Blocks
    radius: fmpq
    eta: int
    labels: tuple[Word, ...] | None

    @property
    def count(self) -> int:
        return int(len(self.blocks) ** (self.eta + 1))

    @cached_property
    def block_of(self) -> dict[int, int]:
        return {u: index for index, block in enumerate(self.blocks) for u in block}

    @cached_property
    def is_flattened(self) -> bool:
        """Whether a singular A flattens the refined classes. Algorithm 2 assumes that it does not."""
        return self.eta > 0 and not self.dynamics.A.det()

    @cached_property
    def _numbers(self) -> dict[Word, int]:
        return {label: number for number, label in enumerate(self.labels or ())}

    def label(self, number: int) -> Word:
        if self.labels:
            return self.labels[number]
        return blocks_of_class(number, len(self.blocks), self.eta)

    def number(self, label: Word) -> int:
        if self.labels:
            return self._numbers[label]
        return int(sum(digit * len(self.blocks) ** i for i, digit in enumerate(reversed(label))))

    def successor(self, number: int, letter: int) -> int:
        """Where the input sends the class, if the classes are closed."""
        return self.number((self.block_of[letter], *self.label(number)[:-1]))

    def centre(self, word: Sequence[int]) -> fmpq_mat:
        """c(w), newest input first."""
        return word_sum(part(self.dynamics.digits, word, None), self.dynamics.At)

    def moved(self, x: fmpq_mat, word: Sequence[int]) -> fmpq_mat:
        """f_w(x)."""
        return self.centre(word) + x * self.dynamics.At ** len(word)

    def is_in_cell(self, x: fmpq_mat, centre: fmpq_mat) -> bool:
        return is_shorter(self.norm, x - centre, self.radius)

    def words(self, block: int) -> Iterator[Word]:
        return product(self.blocks[block], *[range(self.dynamics.q)] * (self.k - 1))

    def refined(self, x: fmpq_mat, newest: Word, blocks: Sequence[int]) -> tuple[tuple[int, ...], fmpq_mat]:
        """For x in the unrefined classes of `blocks`: the classes that hold f_newest(x), and that point."""
        head = tuple(self.block_of[u] for u in newest)
        return tuple(self.number((*head, block)) for block in blocks), self.moved(x, newest)


def phase(real: fmpq, imaginary: fmpq) -> tuple[fmpq, fmpq]:
    """Nearly z/|z|, and never of modulus above 1. It is exact for a real z."""
    size = root_above(real * real + imaginary * imaginary) if imaginary else abs(real)
    a, b = (fmpq((abs(x) * GRAIN / size).floor() * (1 if x > 0 else -1), GRAIN) if x else x for x in (real, imaginary))
    return a, b


def norming(norm: Transform, x: fmpq_mat) -> fmpq_mat:
    """A direction c with c·y ≤ ‖y‖ for every y, and with c·x equal to ‖x‖, or nearly so if T is complex."""
    V, W = norm.inverse
    phases = [phase(a, b) for a, b in zip((x * V.transpose()).entries(), (x * W.transpose()).entries())]
    return fmpq_mat([[a for a, _ in phases]]) * V + fmpq_mat([[b for _, b in phases]]) * W


def shortened(x: fmpq_mat, serves: Callable[[fmpq_mat], bool]) -> fmpq_mat:
    """x with as few decimals as will still serve. This is where a counterexample is confirmed."""
    if not serves(x):
        raise RuntimeError("the search proposed a counterexample that exact arithmetic does not confirm")
    if is_zero(x):
        return x
    top, length = exponent(to_fraction(max(map(abs, x.entries())))), max(e.q.bit_length() for e in x.entries())
    for digits in (step if step < 40 else 40 << step - 40 for step in count()):
        if 3 * (digits - top) > length:
            break
        unit = fmpq(10) ** (top - digits)
        if serves(short := fmpq_mat([[(e / unit).round() * unit for e in x.entries()]])):
            return short
    return x
