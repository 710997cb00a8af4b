"""Checking a stored certificate: the checker's claim, and that its numbers are those of the system meant."""

import os
from collections.abc import Mapping
from typing import Any, Protocol

from exactbisim.certificate.parse import parse
from exactbisim.certificate.record import Record, accept, read
from exactbisim.certificate.types import Certificate as Certificate_
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.machine import build
from exactbisim.machine.base import Machine
from exactbisim.model.enclosure.of_system import contains
from exactbisim.model.system import System


class Answer(Protocol):
    """A `Result` or a `Verification`."""

    @property
    def verdict(self) -> str: ...

    @property
    def certificate(self) -> Record | None: ...


Given = Answer | Mapping[str, Any] | str | os.PathLike[str]  # what may stand wherever a certificate goes
Certificate = Given


def record_of(given: Given) -> Any:
    """The JSON of a certificate in any of its forms, not yet checked."""
    if hasattr(given, "verdict") and hasattr(given, "certificate"):
        if given.certificate is None:
            raise InputError(f"certificate: the verdict is {given.verdict!r}, which has no certificate")
        return given.certificate
    if given is None:
        raise InputError("certificate: it is None; only 'separated', 'connected' and 'holds' come with one")
    return read(given) if isinstance(given, str | os.PathLike) else given


def checked(given: Given, system: System | None = None) -> tuple[Certificate_, str]:
    """The certificate, once accepted, and the statement that it proves."""
    record = record_of(given)
    statement = accept(record)
    certificate = parse(record)
    relation = "The box holds" if certificate.box and certificate.box.radius else "The numbers are those of"
    if certificate.source is not None:
        _holds(certificate, certificate.system, "source", "system.source", "the numbers are not shown to enclose it")
        statement += f" {relation} the expressions in system.source: that was checked too."
    if system is not None:
        if not isinstance(system, System):
            raise InputError(f"system: expected a System, not {type(system).__name__}")
        cause = "the certificate is about another system (A, B, U and the order of U all count)"
        _holds(certificate, system, "system", "system", cause)
        statement += f" {relation} the system given."
    return certificate, statement


def _holds(certificate: Certificate_, system: System, rule: str, place: str, cause: str) -> None:
    try:
        held = contains(certificate.box or certificate.plant, system)
    except InputError as error:
        raise InvalidCertificate(rule, place, str(error)) from None
    if not held:
        raise InvalidCertificate(rule, place, cause)


def check(certificate: Given, system: System | None = None) -> str:
    """The statement that a certificate (a result, a dict or a path) proves, or InvalidCertificate.

    With `system`, it must also be about that system.
    """
    return checked(certificate, system)[1]


def load_bisimulation(certificate: Given) -> Machine:
    """Check a certificate (a result, a dict or a path), and return its classes and their machine."""
    machine = build.machine_of(checked(certificate)[0])
    if machine is None:
        raise InputError("certificate: it proves that the attractor is connected, and has no classes")
    return machine


def opened(given: Given, system: System | None = None) -> tuple[Record, str]:
    return (record := record_of(given)), checked(record, system)[1]


def system_of(record: Record) -> System:
    return parse(record).system


def machine_of(record: Record) -> Machine | None:
    return build.machine_of(parse(record))
