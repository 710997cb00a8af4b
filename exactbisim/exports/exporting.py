"""`export`: a certificate as text for a paper, a solver, a graph tool or a referee."""

import os
from collections.abc import Callable

from exactbisim.api.check import Given, checked_with_hash
from exactbisim.errors import InputError
from exactbisim.exports.checker import standalone_checker
from exactbisim.exports.coq.document import coq
from exactbisim.exports.graphs import dot, graphml
from exactbisim.exports.latex.document import latex
from exactbisim.exports.smt.query import smt2
from exactbisim.exports.source import Exported, ExportSource
from exactbisim.files import write_atomically
from exactbisim.model.limits import quoted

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


def export(
    certificate: Given | None, to: str, path: str | os.PathLike[str] | None = None, *, standalone: bool = False
) -> str:
    """Check a certificate (a result, a dict or a path), and return the text that `exactbisim export` writes for it.

    `to` is "latex", "smt2", "coq", "dot", "graphml" or "checker"; for the last, the certificate may be None. With
    `path`, the text is also written there. `standalone` makes the LaTeX a whole document.

    >>> from exactbisim import System, certify
    >>> export(certify(System(A="1/3", U=[0, 1])), "dot").splitlines()[1]
    'digraph bisimulation {'
    """
    if to not in (*WRITERS, "checker"):
        raise InputError(f"to: expected one of {', '.join(WRITERS)} or checker, not {quoted(to)}")
    if standalone and to != "latex":
        raise InputError("standalone belongs to to='latex'")
    if not isinstance(path, str | os.PathLike | None):
        raise InputError(f"path: expected the name of a file, not {type(path).__name__}")
    source = None if certificate is None and to == "checker" else source_of(certificate)
    existing = path if path and os.path.exists(path) else None
    if existing and isinstance(certificate, str | os.PathLike) and os.path.samefile(certificate, existing):
        raise InputError(f"{os.fspath(existing)}: writing there would overwrite the certificate")
    text = written(source, to, standalone).text
    if path is not None:
        write_atomically(path, text)
    return text
