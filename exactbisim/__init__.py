"""Exact, certified finite bisimulations of linear systems with finitely many inputs.

The public API is `__all__`. Everything else may change without notice.
"""

import importlib
from typing import TYPE_CHECKING, Any

from exactbisim.errors import ExactbisimError, InputError, InvalidCertificate, Undecided

if TYPE_CHECKING:
    from exactbisim.certificate.checking import check, load_bisimulation
    from exactbisim.certificate.machine import Machine
    from exactbisim.certification.result import Result
    from exactbisim.certification.run import certify
    from exactbisim.model.system import System
    from exactbisim.oracle.cases import OracleCase, load_oracle_cases, oracle_cases
    from exactbisim.readers.load import load
    from exactbisim.verification import Verification, verify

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
    "load",
    "load_bisimulation",
    "load_oracle_cases",
    "oracle_cases",
    "verify",
]

# Each name is imported when it is first used, so that a command loads only what it needs.
_HOMES = {
    "Machine": "certificate.machine",
    "OracleCase": "oracle.cases",
    "Result": "certification.result",
    "System": "model.system",
    "Verification": "verification",
    "certify": "certification.run",
    "check": "certificate.checking",
    "load": "readers.load",
    "load_bisimulation": "certificate.checking",
    "load_oracle_cases": "oracle.cases",
    "oracle_cases": "oracle.cases",
    "verify": "verification",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactbisim' has no attribute {name!r}")
    globals()[name] = value = getattr(importlib.import_module(f"exactbisim.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
