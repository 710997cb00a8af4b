"""The transition table, or its corner if it is too large for a page."""

from collections.abc import Callable

from exactbisim.exports.latex.plant import SHOWN_INPUTS
from exactbisim.machine.base import Machine, successor

MAX_STATES = 32
CORNER = 8


def table(machine: Machine, heading: str, describe: Callable[[int], str]) -> list[str]:
    count, q = machine.class_count, len(machine.inputs)
    states, letters = range(count if count <= MAX_STATES else CORNER), range(q if q <= SHOWN_INPUTS else CORNER)
    more = [r"$\cdots$"] * (len(letters) < q)
    rows = [["$i$", heading, *(f"$u_{{{u}}}$" for u in letters), *more]]
    rows += [[str(i), describe(i), *(str(successor(machine, i, u)) for u in letters), *more] for i in states]
    rows += [[r"$\vdots$"] + [""] * (len(rows[0]) - 1)] * (len(states) < count)
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    return [
        r"\par\nopagebreak\medskip",
        rf"\noindent\makebox[\linewidth]{{\ebfit{{\begin{{tabular}}{{rl|{'r' * (len(rows[0]) - 2)}}}",
        rf"\hline {head} \hline",
        *body,
        r"\hline \end{tabular}}}\par\medskip",
    ]
