"""Scalars into the entries and the parameters of a `System`.

A scalar of the script keeps its name where a sweep over it would give what the script gives. One that decided a size,
a subscript or a branch is written as a number, since those would not follow it.
"""

from collections.abc import Collection, Iterable
from fractions import Fraction

from exactbisim.errors import InputError
from exactbisim.model.entries import Entry
from exactbisim.model.limits import MAX_PARAMETERS
from exactbisim.readers.matlab.arithmetic import scalars
from exactbisim.readers.matlab.arithmetic.formula import ATOM, REFERENCE, Scalar
from exactbisim.readers.matlab.arithmetic.ledger import current
from exactbisim.readers.workspace import listing

_MOST_UNNAMED = 500


def references(number: Scalar) -> list[int]:
    return list(map(int, REFERENCE.findall(number.text))) if "{" in number.text else []


def lone_reference(number: Scalar) -> int | None:
    found = REFERENCE.fullmatch(number.text)
    return int(found[1]) if found else None


def reached(start: Iterable[int], barred: Collection[int] = ()) -> set[int]:
    """The parameters in `start`, and those that they refer to, directly or not."""
    found, waiting, parameters = set[int](), list(start), current().parameters
    while waiting:
        if (k := waiting.pop()) not in found and k not in barred:
            found.add(k)
            waiting += references(parameters[k].definition)
    return found


def unwrapped(number: Scalar, name: str) -> Scalar:
    """What `name` was set to: in `A = 1/2`, A is the matrix and no parameter."""
    parameter = None if (k := lone_reference(number)) is None else current().parameters[k]
    return parameter.definition if parameter and parameter.name == name else number


class Naming:
    """Names for the parameters that `numbers` need.

    Of the values that one name had, the last keeps the name and the others gain their line. A name in `owners` is
    kept for the parameter given there, if any: `System` gives dt a meaning of its own. `struct` is left off its fields.
    """

    def __init__(self, numbers: Collection[Scalar], owners: dict[str, int | None], struct: str = "") -> None:
        self.all = current().parameters
        direct = {k for number in numbers for k in references(number)}
        decisive = reached(current().fixed)
        self.supplied = {k for number in current().supplied.values() for k in references(number)}
        if open_ones := decisive & self.supplied:
            name = self.all[min(open_ones)].name
            raise InputError(f"{name} decides a size, a subscript or a branch: set it in the script")
        self.as_numbers = {k for k in decisive if isinstance(self.all[k].definition.value, Fraction)}
        kept = reached(direct, self.as_numbers)
        self.is_crowded = len(kept) > MAX_PARAMETERS or sum(self.all[k].name is None for k in kept) > _MOST_UNNAMED
        self.is_crowded &= not kept & self.supplied
        if self.is_crowded:
            self.as_numbers |= {k for k in kept if isinstance(self.all[k].definition.value, Fraction)}
            kept = reached(direct, self.as_numbers)
        texts = [*(number.text for number in numbers), *(self.all[k].definition.text for k in kept)]
        owners = owners | ({"pi": None, "π": None} if any("pi" in text for text in texts) else {})
        self.names = self._names(sorted(kept, reverse=True), owners, struct)
        met = direct | {j for k in kept for j in references(self.all[k].definition)}
        self.fixed = sorted({name for k in met & decisive if (name := self.all[k].name)})

    def _names(self, kept: list[int], owners: dict[str, int | None], struct: str) -> dict[int, str]:
        wishes = {k: (self.all[k].name or "").removeprefix(f"{struct}.").replace(".", "_") for k in kept}
        names: dict[str, int] = {}
        for k in sorted(kept, key=lambda k: wishes[k] != self.all[k].name):
            if wishes[k] and (k in self.supplied or owners.get(wishes[k], k) == k):
                names.setdefault(wishes[k], k)
        served, counts = set(names.values()), dict[str, int]()
        for k in [k for k in reversed(kept) if k not in served]:
            name = stem = f"{wishes[k]}_line{int(self.all[k].line)}" if wishes[k] else "term"
            while name in names or name == "term":
                counts[stem] = counts.get(stem, 0) + 1
                name = f"{stem}_{counts[stem]}"
            names[name] = k
        return {k: name for name, k in names.items()}

    def entry(self, number: Scalar) -> Entry:
        if isinstance(number.value, Fraction) and (self.is_crowded or not number.has_names):
            return number.value
        return REFERENCE.sub(lambda found: self._written(int(found[1])), number.text)

    def _written(self, k: int) -> str:
        value = self.all[k].definition.value
        if k in self.as_numbers and isinstance(value, Fraction):
            return scalars.rational(value).within(ATOM)
        return self.names[k]

    def parameters(self) -> dict[str, Entry]:
        return {name: self.entry(self.all[k].definition) for k, name in self.names.items() if k not in self.supplied}

    def notes(self) -> list[str]:
        if self.is_crowded:
            return ["the entries would be too long as formulas, so scalars are put in as numbers and cannot be varied"]
        renamed = [
            f"{self.all[k].name} is {name}"
            for k, name in sorted(self.names.items())
            if self.all[k].name not in (None, name)
        ]
        notes = [f"as parameters, {', '.join(renamed[:6])}{' and so on' * (len(renamed) > 6)}"] if renamed else []
        if self.fixed:
            notes.append(
                "these decide a size, a subscript or a branch, or go into a large dense product or inverse, "
                f"so they cannot be varied: {listing(self.fixed)}"
            )
        return notes
