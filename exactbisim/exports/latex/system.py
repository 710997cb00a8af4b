"""The system and the norm, which every kind of proposition begins with."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactbisim.certificate.types import Certificate, Norm, QuadraticNorm
from exactbisim.exports.latex.margins import Margins
from exactbisim.exports.latex.markup import counted, escaped, fits, grid, line, listed, matrix, point, side_by_side
from exactbisim.exports.latex.numbers import bound, chain, equals, is_short
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.exact import to_fraction
from exactbisim.model.numbers import Matrix, matrix_text
from exactbisim.search.dynamics import Dynamics
from exactbisim.search.paper.transform import Transform

MAX_INPUTS = 16
MAX_WRITTEN = 800  # characters


def middle(plant: Dynamics, symbol: str) -> str:
    """In a box, the midpoint wears a bar, and plain letters are any one system of the box."""
    return rf"\bar {symbol}" if plant.is_box else symbol


def _inputs(symbol: str, rows: Matrix, key: str) -> list[str]:
    if len(rows) > MAX_INPUTS or len(rows[0]) > 8:
        return [rf"${symbol.format('j')}$: row $j$ of \texttt{{{key}}}"]
    return [f"${symbol.format(j)} {point(row)}$" for j, row in enumerate(rows)]


def _is_small(rows: Any) -> bool:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return False
    return fits(rows) and all(len(str(x)) < 60 for row in rows for x in row)


def _written(source: Mapping[str, Any], box: Enclosure) -> list[str]:
    """The system as its user wrote it, where that differs from the numbers above and is not too long."""

    def code(value: Any) -> str:
        return rf"\texttt{{{escaped(str(value))}}}"

    sampled = source.get("time") == "continuous"
    opening = "This covers the system" + (r" $\dot x = A_c x + B_c u$, under a zero-order hold," if sampled else "")
    symbols = zip("ABU", ("A_c", "B_c", "U") if sampled else "ABU")
    matrices = {
        s: source[key]
        for key, s in symbols
        if key in source and (s != key or source[key] != matrix_text(getattr(box, key)))
    }
    named = {**({"dt": source["dt"]} if source.get("dt") is not None else {}), **(source.get("parameters") or {})}
    shown = [f"{code(name)}~=~{code(value)}" for name, value in named.items()]
    if not all(map(_is_small, matrices.values())) or len(str(named)) > MAX_WRITTEN or not (shown or matrices):
        return [rf"{opening} that is written out in \texttt{{system.source}}."]
    grids = [rf"\ebfit{{${s} = {grid([list(map(code, row)) for row in rows])}$}}" for s, rows in matrices.items()]
    remark = " (a row of $U$ is an input)" if "U" in matrices else ""
    return [f"{opening} that was given as{remark}", side_by_side(grids + shown)]


def _radii(key: str, rows: Matrix) -> str:
    """Radii that come from rounding are long and tiny, and one bound on them says more than their digits."""
    symbol, entries = rf"\operatorname{{rad}} {key}", [x for row in rows for x in row]
    if not any(entries):
        return f"${symbol} = 0$"
    if fits(rows) and all(map(is_short, entries)):
        return matrix(symbol, rows, "")
    return rf"${symbol} \le {bound(max(entries), up=True)}$ (as in \texttt{{system.radius.{key}}})"


def setting(certificate: Certificate) -> list[str]:
    plant = Dynamics(certificate.cell_system)
    system, name = certificate.cell_system, f" ``{escaped(certificate.name)}''," if certificate.name else ""
    letters = listed([f"u_{{{j}}}" for j in range(plant.q)], 3)
    space = rf"\mathbb{{R}}^{{{plant.n}}}" if plant.n > 1 else r"\mathbb{R}"
    lines = [
        f"Consider the system{name} $x^+ = Ax + Bu$ with $x \\in {space}$ and {counted(plant.q, 'input')} ${letters}$,",
        "for any $A$, $B$ and inputs that lie, entry by entry, around the midpoint" if plant.is_box else "where",
        side_by_side(matrix(middle(plant, key), getattr(system, key), f"system.{key}") for key in "AB"),
        side_by_side(_inputs(middle(plant, "u") + "_{{{}}}", system.U, "system.U")),
    ]
    if system.radius:
        lines += ["within the radii", side_by_side(_radii(key, getattr(system.radius, key)) for key in "ABU")]
    return lines + (_written(certificate.source, system) if certificate.source else [])


def norm_definition(norm: Norm, place: str) -> tuple[str, str]:
    """The formula of the norm, and the display of its matrix."""
    if isinstance(norm, QuadraticNorm):
        return r"\|x\| = \sqrt{x^\top P x}", side_by_side([matrix("P", norm.P, f"{place}.norm.P")])
    parts = [matrix(r"\operatorname{Re} T" if norm.T_imaginary else "T", norm.T, f"{place}.norm.T")]
    if norm.T_imaginary:
        parts.append(matrix(r"\operatorname{Im} T", norm.T_imaginary, rf"{place}.norm.T\_imaginary"))
    return r"\|x\| = \|T^{-1}x\|_1", side_by_side(parts)


def contraction(margins: Margins) -> list[str]:
    plant, norm, gamma, alpha = margins.plant, margins.norm, to_fraction(margins.norm.gamma), to_fraction(margins.alpha)
    A = middle(plant, "A")
    lines = [
        rf"\emph{{Contraction.}} Let $\gamma {equals(gamma)}$. Then $\|{A}x\| \le \gamma\|x\|$ for all $x$, because"
    ]
    if isinstance(norm, Transform) and (least := Transform.of(norm.real, norm.imaginary, plant.A)):
        stretch = to_fraction(least.gamma)
        lines.append(line(chain(rf"\|T^{{-1}}{A}T\|_1", [stretch], r"\gamma", gamma), "."))
    else:
        lines.append(rf"exact elimination shows that $P \succ 0$ and $\gamma^2 P - {A}^\top P {A} \succeq 0$.")
    if plant.is_box:
        below = chain(r"\gamma + \alpha", [gamma, alpha], "1", Fraction(1), strict=True)
        return [
            *lines,
            r"With $\alpha$ the largest $\|A - \bar A\|$ within the radii,",
            line(below, ","),
            "so $A$ is Schur stable.",
        ]
    return [*lines, r"As $\gamma < 1$, $A$ is Schur stable."]
