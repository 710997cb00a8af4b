"""`load`: a file of any kind that exactbisim reads into a `System`."""

import os
from typing import Any

from exactbisim.model.system import System
from exactbisim.readers.document import Path, read_document, system_from_document


def load(
    path: Path,
    *,
    U: Any = None,
    levels: Any = None,
    entry: str | None = None,
    dt: Any = None,
    time: str | None = None,
    floats: str = "shortest",
) -> System:
    given = {key: value for key, value in {"U": U, "levels": levels, "dt": dt, "time": time}.items() if value is not None}
    return system_from_document(read_document(path) | given, os.fspath(path), floats)
