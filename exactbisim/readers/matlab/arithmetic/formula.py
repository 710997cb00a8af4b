"""A real number in three forms: its exact value, its text as an entry of a `System`, and MATLAB's double.

The text keeps the script's scalars as parameters, written {k} for the ledger's parameter k until they get their names.
The exact value decides sizes and branches. The double decides nothing: where it would lead MATLAB another way, as in
floor(0.3/0.1), the result is unknown.
"""

import re
from dataclasses import dataclass
from fractions import Fraction

from exactbisim.model.expressions.values import Term, Value

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)
REFERENCE = re.compile(r"\{(\d+)\}")
SYMBOLIC = Term("symbol", (), True, 0, 0, 0)  # in the place of the value of whatever holds a symbol from `syms`


@dataclass(frozen=True, eq=False, slots=True)
class Scalar:
    value: Value
    text: str
    level: int  # of the loosest operator in the text
    double: float

    @property
    def is_plain(self) -> bool:
        """Whether it is a rational number that no parameter changes."""
        return type(self.value) is Fraction and "{" not in self.text

    @property
    def is_symbolic(self) -> bool:
        return self.value is SYMBOLIC

    @property
    def has_names(self) -> bool:
        """Whether its text names a parameter or pi. A `System` keeps such an entry as it is written."""
        return "{" in self.text or "pi" in self.text

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


@dataclass(frozen=True)
class Parameter:
    """A scalar under a name. One with no name only keeps a long expression from being written twice."""

    name: str | None
    line: int
    definition: Scalar
