"""A certificate as text for a paper, a solver, a graph tool or a referee."""

from collections.abc import Callable

from exactbisim.api.check import Given, checked_with_hash
from exactbisim.errors import InputError
from exactbisim.exports.checker import standalone_checker
from exactbisim.exports.coq.document import coq
from exactbisim.exports.graphs import dot, graphml
from exactbisim.exports.latex.document import latex
from exactbisim.exports.smt.query import smt2
from exactbisim.exports.source import Exported, ExportSource

WRITERS: dict[str, Callable[[ExportSource], str | Exported]] = {
    "latex": latex,
    "smt2": smt2,
    "coq": coq,
    "dot": dot,
    "graphml": graphml,
}


def source_of(given: Given | None) -> ExportSource:
    if given is None:
        raise InputError("certificate: it is None; only the checker can be exported without one")
    return ExportSource(*checked_with_hash(given))


def written(source: ExportSource | None, to: str, standalone: bool) -> Exported:
    if source is None or to == "checker":
        return Exported(standalone_checker())
    result = latex(source, standalone=True) if standalone else WRITERS[to](source)
    return Exported(result) if isinstance(result, str) else result
