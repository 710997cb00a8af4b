"""Checking a stored certificate: the checker's claim, and that its numbers are those of the system meant."""

import os
from collections.abc import Mapping
from typing import Any

from exactbisim.certificate.record import Record, accept, read
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.machine.base import Machine
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.enclosure.of_system import contains
from exactbisim.model.system import System

Certificate = Mapping[str, Any] | str | os.PathLike[str]


def system_of(record: Record) -> System:
    """The system of an accepted record, as its user gave it if the record says so."""
    embedded = record["system"]
    try:
        return System(
            **embedded.get("source", {key: embedded[key] for key in "ABU"}), name=embedded.get("name") or None
        )
    except InputError as error:
        raise InvalidCertificate("source", "system.source", str(error)) from None
    except TypeError:
        raise InvalidCertificate("source", "system.source", "its keys are not those of a system") from None


def _holds(record: Record, system: System, rule: str, place: str, cause: str) -> None:
    try:
        held = contains(Enclosure.from_record(record["system"]), system)
    except InputError as error:
        raise InvalidCertificate(rule, place, str(error)) from None
    if not held:
        raise InvalidCertificate(rule, place, cause)


def opened(certificate: Certificate, system: System | None = None) -> tuple[Record, str]:
    """The record, once accepted, and the statement that it proves."""
    if hasattr(certificate, "verdict"):
        raise InputError("certificate: this is a result; pass its attribute `certificate`")
    if certificate is None:
        raise InputError("certificate: it is None; only 'separated', 'connected' and 'holds' come with one")
    record: Any = read(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    if isinstance(record, dict) and "verdict" in record:
        raise InvalidCertificate("format", "certificate", "this is a summary; the certificate is what -o writes")
    statement = accept(record)
    relation = "The box holds" if "radius" in record["system"] else "The numbers are those of"
    if "source" in record["system"]:
        _holds(record, system_of(record), "source", "system.source", "the numbers are not shown to enclose it")
        statement += f" {relation} the expressions in system.source: that was checked too."
    if system is not None:
        if not isinstance(system, System):
            raise InputError(f"system: expected a System, not {type(system).__name__}")
        cause = "the certificate is about another system (A, B, U and the order of U all count)"
        _holds(record, system, "system", "system", cause)
        statement += f" {relation} the system given."
    return record, statement


def check(certificate: Certificate, system: System | None = None) -> str:
    """The statement that a certificate (a dict or a path) proves. Raises InvalidCertificate if it proves none.

    With `system`, it must also be about that system.
    """
    return opened(certificate, system)[1]


def machine_of(record: Record) -> Machine | None:
    """The machine of an accepted record, if its claim has one."""
    if record["claim"]["kind"] == "connected":
        return None
    if record["claim"]["kind"] == "bisimulation":
        from exactbisim.machine.cells import CellMachine

        return CellMachine(record)
    from exactbisim.certificate.polyhedra import PolyhedralMachine

    return PolyhedralMachine(record)


def load_bisimulation(certificate: Certificate) -> Machine:
    """Check a certificate (a dict or a path), and return its classes and their machine."""
    machine = machine_of(opened(certificate)[0])
    if machine is None:
        raise InputError("certificate: it proves that the attractor is connected, and has no classes")
    return machine
