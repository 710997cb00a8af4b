"""SMT-LIB terms as text. A vector is a list of terms; a map of vectors is one function for each coordinate."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactbisim.model.numbers import text

Terms = Sequence[str]


def number(value: Fraction) -> str:
    top = text(abs(value.numerator))
    top = f"(- {top})" if value < 0 else top
    return top if value.denominator == 1 else f"(/ {top} {text(value.denominator)})"


def call(name: str, arguments: Iterable[str]) -> str:
    return f"({name} {' '.join(arguments)})"


def _joined(operator: str, terms: Iterable[str], unit: str) -> str:
    """The standard gives `and`, `or` and `+` at least two arguments."""
    listed = list(terms)
    if len(listed) < 2:
        return listed[0] if listed else unit
    if sum(map(len, listed)) > 100:
        return f"({operator}" + "".join("\n" + term for term in listed).replace("\n", "\n  ") + ")"
    return call(operator, listed)


def some(terms: Iterable[str]) -> str:
    return _joined("or", terms, "false")


def every(terms: Iterable[str]) -> str:
    return _joined("and", terms, "true")


def total(terms: Iterable[str]) -> str:
    return _joined("+", terms, "0")


def combination(weights: Iterable[Fraction | str], terms: Terms) -> str:
    """Σ weight·term, where a weight is a number or the name of an unknown."""
    pairs = ((w if isinstance(w, str) else number(w), term) for w, term in zip(weights, terms) if w)
    return total(term if w == "1" else f"(* {w} {term})" for w, term in pairs)


def vector(name: str, size: int) -> list[str]:
    return [f"{name}.{i}" for i in range(size)]


def image(name: str, size: int, arguments: Terms) -> list[str]:
    return [call(coordinate, arguments) for coordinate in vector(name, size)]


def minus(left: Terms, right: Terms) -> list[str]:
    return [f"(- {a} {b})" for a, b in zip(left, right)]


def differ(left: Terms, right: Terms) -> str:
    return some(f"(distinct {a} {b})" for a, b in zip(left, right))


class SmtScript:
    """The commands so far. `y` is the parameter of every function of a point."""

    def __init__(self, n: int) -> None:
        self.n, self.y = n, vector("y", n)
        self.lines: list[str] = []
        self.is_linear = True
        self.is_easy = False  # whether hints leave a solver only linear reasoning to do

    def remark(self, *lines: str) -> None:
        self.lines += ["", *(f"; {line}" for line in lines)]

    def declare(self, names: Terms) -> None:
        self.lines += [f"(declare-const {name} Real)" for name in names]

    def require(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def name_vector(self, name: str, bodies: Terms) -> list[str]:
        """Unknowns that equal these terms. A solver sees a product of two such names as one term."""
        names = vector(name, len(bodies))
        self.declare(names)
        for unknown, body in zip(names, bodies):
            self.require(f"(= {unknown} {body})")
        return names

    def define(self, name: str, sort: str, body: str, parameters: Terms = ()) -> str:
        self.lines.append(f"(define-fun {name} ({' '.join(f'({p} Real)' for p in parameters)}) {sort} {body})")
        return name

    def define_set(self, name: str, body: str) -> str:
        return self.define(name, "Bool", body, self.y)

    def define_vector(self, name: str, bodies: Terms, parameters: Terms = ()) -> list[str]:
        return [self.define(f"{name}.{i}", "Real", body, parameters) for i, body in enumerate(bodies)]

    def define_map(self, name: str, rows: Sequence[Sequence[Fraction | str]]) -> None:
        parameters = vector("y", len(rows[0]))
        self.define_vector(name, [combination(row, parameters) for row in rows], parameters)
        self.is_linear &= not any(isinstance(entry, str) for row in rows for entry in row)
