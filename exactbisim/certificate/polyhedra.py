"""Going away."""

from typing import Any


def PolyhedralMachine(record: Any) -> Any:
    from exactbisim.api.check import machine_of

    return machine_of(record)
