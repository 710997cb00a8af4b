"""`check` and `export`, which take a sweep's folder as well as a certificate."""

import os
from pathlib import Path

from exactbisim.api import check as certificates
from exactbisim.api.check import Given
from exactbisim.errors import InputError
from exactbisim.files import write_atomically
from exactbisim.model.limits import quoted
from exactbisim.model.system import System


def folder_of(given: object) -> Path | None:
    return Path(given) if isinstance(given, str | os.PathLike) and os.path.isdir(given) else None


def check(certificate: Given, system: System | None = None) -> str:
    """The statement that a certificate (a result, a dict or a path) or a sweep's folder proves, or InvalidCertificate.

    With `system`, it must also be about that system.
    """
    if (folder := folder_of(certificate)) is None:
        return certificates.check(certificate, system)
    from exactbisim.sweeps.claim import checked_folder, statement

    if not isinstance(system, System | None):
        raise InputError(f"system: expected a System, not {type(system).__name__}")
    return statement(checked_folder(folder, system), system is not None)


def folder_text(folder: Path, to: str, standalone: bool) -> tuple[str, str]:
    """The export of a sweep's folder, and the SHA-256 that it prints."""
    from exactbisim.sweeps.claim import checked_folder
    from exactbisim.sweeps.proposition import proposition

    if to != "latex":
        raise InputError(f"{folder}: a sweep's folder goes only to latex; export one of its certificates instead")
    claim = checked_folder(folder)
    return proposition(claim, standalone), claim.sha256


def export(
    certificate: Given | None, to: str, path: str | os.PathLike[str] | None = None, *, standalone: bool = False
) -> str:
    """Check a certificate (a result, a dict or a path), and return the text that `exactbisim export` writes for it.

    `to` is "latex", "smt2", "coq", "dot", "graphml" or "checker"; for the last, the certificate may be None. A sweep's
    folder goes to "latex". With `path`, the text is also written there. `standalone` makes the LaTeX a whole document.

    >>> from exactbisim import System, certify
    >>> export(certify(System(A="1/3", U=[0, 1])), "dot").splitlines()[1]
    'digraph bisimulation {'
    """
    from exactbisim.exports.exporting import WRITERS, source_of, written

    if to not in (*WRITERS, "checker"):
        raise InputError(f"to: expected one of {', '.join(WRITERS)} or checker, not {quoted(to)}")
    if standalone and to != "latex":
        raise InputError("standalone belongs to to='latex'")
    if not isinstance(path, str | os.PathLike | None):
        raise InputError(f"path: expected the name of a file, not {type(path).__name__}")
    if folder := folder_of(certificate):
        text = folder_text(folder, to, standalone)[0]
    else:
        source = None if certificate is None and to == "checker" else source_of(certificate)
        existing = path if path and os.path.exists(path) else None
        if existing and isinstance(certificate, str | os.PathLike) and os.path.samefile(certificate, existing):
            raise InputError(f"{os.fspath(existing)}: writing there would overwrite the certificate")
        text = written(source, to, standalone).text
    if path is not None:
        write_atomically(path, text)
    return text
