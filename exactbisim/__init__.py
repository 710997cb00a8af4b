"""Exact, certified finite bisimulations of linear systems with finitely many inputs.

The public API is `__all__`. Everything else may change without notice.
"""

import importlib
from typing import TYPE_CHECKING, Any

from exactbisim.api.certify import certify
from exactbisim.api.check import load_bisimulation
from exactbisim.api.result import Result
from exactbisim.errors import ExactbisimError, InputError, InvalidCertificate, Undecided
from exactbisim.machine.base import Machine
from exactbisim.model.system import System
from exactbisim.readers.load import load
from exactbisim.stored import check, export

if TYPE_CHECKING:
    from exactbisim.api.verify import Verification, verify
    from exactbisim.figures.plotting import plot
    from exactbisim.oracle.cases import OracleCase, load_oracle_cases, oracle_cases
    from exactbisim.sweeps.sweeping import sweep

__all__ = [
    "ExactbisimError",
    "InputError",
    "InvalidCertificate",
    "Machine",
    "OracleCase",
    "Result",
    "System",
    "Undecided",
    "Verification",
    "certify",
    "check",
    "export",
    "load",
    "load_bisimulation",
    "load_oracle_cases",
    "oracle_cases",
    "plot",
    "sweep",
    "verify",
]

# These are imported when first used, so that the main job does not wait for them.
_HOMES = {
    "OracleCase": "oracle.cases",
    "Verification": "api.verify",
    "load_oracle_cases": "oracle.cases",
    "oracle_cases": "oracle.cases",
    "plot": "figures.plotting",
    "sweep": "sweeps.sweeping",
    "verify": "api.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactbisim' has no attribute {name!r}")
    return getattr(importlib.import_module(f"exactbisim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
