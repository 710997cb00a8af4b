"""`export`: a certificate as text for a paper, a solver, a graph tool or a referee."""

import os

from exactbisim.errors import InputError
from exactbisim.exports import checker, graphs
from exactbisim.exports.latex.document import latex
from exactbisim.exports.smt.query import smt2
from exactbisim.exports.source import open_source
from exactbisim.files import write_atomically

WRITERS = {"latex": latex, "smt2": smt2, "dot": graphs.dot, "graphml": graphs.graphml}


def export(certificate: str, to: str, path: str | os.PathLike[str] | None = None) -> str:
    """Check a certificate, and return what `exactbisim export --to` writes. With `path`, also write it there."""
    if to != "checker" and to not in WRITERS:
        raise InputError(f"to: expected one of {', '.join(WRITERS)}, checker")
    source = open_source(certificate)
    text = checker.standalone_checker() if to == "checker" else WRITERS[to](source)
    if path is not None:
        write_atomically(path, text)
    return text
