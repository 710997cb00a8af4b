"""What every machine of a cluster must share with this one: Python, Dask and exactbisim.

Work travels as pickles, which only the same code can open. Another Dask does not say so: its worker dies of the first
task, or its scheduler drops the client. So versions are compared before any work is sent.
"""

import functools
import hashlib
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from exactbisim.errors import InputError


@functools.cache
def exactbisim_version() -> str:
    """The release, with a digest of the source: two commits can have one version number."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(f"{name}\n{(package / name).read_text('utf-8')}".encode())
    try:
        release = metadata.version("exactbisim")
    except metadata.PackageNotFoundError:
        release = "0"
    return f"{release}+{digest.hexdigest()[:8]}"


def require_same_dask(machine: str, report: Mapping[str, Any]) -> None:
    """`report` is what a scheduler or a worker answers to Dask's request "versions"."""
    import distributed

    theirs = report["packages"]
    their_python = ".".join(str(theirs["python"]).split(".")[:2])
    for name, there, here in (
        ("Python", their_python, f"{sys.version_info.major}.{sys.version_info.minor}"),
        ("Dask", theirs["distributed"], distributed.__version__),
    ):
        if there != here:
            raise InputError(
                f"--scheduler: {machine} has {name} {there}, but this machine has {here}; install the same on both"
            )
