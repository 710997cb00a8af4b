"""Checking a stored certificate: the checker's claim, and that its numbers are those of the system meant."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, Protocol

from exactbisim.api.trust import qualified
from exactbisim.certificate.parse import has_only_a_box, parse
from exactbisim.certificate.record import IS_A_SYSTEM, Record, accept, dumps, read, read_with_hash
from exactbisim.certificate.types import Certificate
from exactbisim.certificate.write import about_the_box
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.machine.base import Machine
from exactbisim.machine.build import machine_of
from exactbisim.model.algebraic.of_system import denotes
from exactbisim.model.enclosure.of_system import contains, contains_continuous, contains_parts
from exactbisim.model.special_case import is_within
from exactbisim.model.system import System
from exactbisim.readers.text import read_bytes

MAX_POINTER_BYTES = 2**20
SYSTEM_SUFFIXES = (".toml", ".m", ".mat", ".npz", ".ifs")


class AnyResult(Protocol):
    """A `Result` or a `Verification`."""

    @property
    def verdict(self) -> str: ...

    @property
    def certificate(self) -> Record | None: ...


Given = AnyResult | Mapping[str, Any] | str | os.PathLike[str]  # what may stand wherever a certificate goes


def record_of(given: Given) -> Any:
    """The JSON of a certificate in any of its forms, not yet checked."""
    if hasattr(given, "verdict") and hasattr(given, "certificate"):
        if given.certificate is None:
            raise InputError(f"certificate: the verdict is {given.verdict!r}, which has no certificate")
        return given.certificate
    if isinstance(given, System):
        raise InputError("certificate: this is a System; pass the result of certify(system)")
    if given is None:
        raise InputError("certificate: it is None; only 'separated', 'connected' and 'holds' come with one")
    if not isinstance(given, str | os.PathLike):
        return given
    with _explained(given):
        return read(given)


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    """Say what a file that is not JSON seems to be instead."""
    try:
        yield
    except InvalidCertificate as error:
        if error.rule == "format" and os.path.isfile(path) and os.path.getsize(path) < MAX_POINTER_BYTES:
            read_bytes(os.path.abspath(path), MAX_POINTER_BYTES)  # which names what a clone left in the file's place
        if error.rule == "format" and os.fspath(path).lower().endswith(SYSTEM_SUFFIXES):
            raise InvalidCertificate("format", "file", IS_A_SYSTEM) from None
        raise


def checked(given: Given, system: System | None = None) -> tuple[Certificate, str]:
    """The certificate, once accepted, and the statement that it proves."""
    record = record_of(given)
    return _compared(record, accept(record), system)


def checked_with_hash(given: Given) -> tuple[Certificate, str]:
    """The certificate, once accepted, and the SHA-256 of its file; or of the file that `save` would write for it."""
    if not isinstance(given, str | os.PathLike):
        return checked(given)[0], hashlib.sha256(dumps(record_of(given)).encode()).hexdigest()
    with _explained(given):
        record, sha256 = read_with_hash(given)
    return _compared(record, accept(record), None)[0], sha256


def _compared(record: Record, statement: str, system: System | None) -> tuple[Certificate, str]:
    """An accepted record, whose numbers must be those of its own source and of `system`."""
    if not isinstance(system, System | None):
        raise InputError(f"system: expected a System, not {type(system).__name__}")
    certificate, statements = parse(record), [statement]
    if certificate.source is not None:
        if not _is_about(certificate, certificate.system, "source", "system.source"):
            raise InvalidCertificate("source", "system.source", "the numbers are not shown to enclose it")
        statements.append(f"{_relation(certificate)} the expressions in system.source: that was checked too.")
    meant = certificate
    if system is not None:
        if not _is_about(certificate, system, "system", "system"):
            meant, weaker = _for_its_box(record, certificate, system)
            statements = [weaker]
        statements.append(f"{_relation(meant)} the system given.")
    if compared := system or (certificate.source is not None and certificate.system):
        return certificate, qualified(" ".join(statements), meant, compared)
    return certificate, " ".join(statements)


def _for_its_box(record: Record, certificate: Certificate, system: System) -> tuple[Certificate, str]:
    """The same claim for the whole discrete-time box, and its statement, if that is valid and holds the system."""
    wider = replace(certificate, continuous=None, algebraic=None)
    if (
        certificate.box
        and not certificate.parts
        and wider != certificate
        and _is_about(wider, system, "system", "system")
    ):
        with suppress(InvalidCertificate):
            return wider, accept(about_the_box(record))
    cause = "the certificate is about another system (A, B, U, the order of U and the sampling time all count)"
    raise InvalidCertificate("system", "system", cause)


def _is_about(certificate: Certificate, system: System, rule: str, place: str) -> bool:
    try:
        if certificate.algebraic:
            return denotes(certificate.algebraic, system)
        if certificate.parts and certificate.source is not None and system is not certificate.system:
            return is_within(system, certificate.system)  # parts are made for the coordinates of their own source
        plant, parts = certificate.continuous, certificate.parts
        if plant and not contains_continuous(plant, system):
            return False
        if parts:
            return contains_parts(certificate.plant, parts, system, is_sampled=not plant)
        if plant:
            return True
        return contains(certificate.plant, system)
    except InputError as error:
        raise InvalidCertificate(rule, place, str(error)) from None


def _relation(certificate: Certificate) -> str:
    if certificate.parts:
        return "The box and its parts hold"
    is_box = certificate.plant.radius or (certificate.continuous and certificate.continuous.dt_radius)
    return "The box holds" if is_box and not certificate.algebraic else "The numbers are those of"


def check(certificate: Given, system: System | None = None) -> str:
    """The statement that a certificate (a result, a dict or a path) proves, or InvalidCertificate.

    With `system`, it must also be about that system.
    """
    record = record_of(certificate)
    statement = accept(record)
    return statement if system is None and has_only_a_box(record) else _compared(record, statement, system)[1]


def load_bisimulation(certificate: Given) -> Machine:
    """Check a certificate (a result, a dict or a path), and return its classes and their machine."""
    machine = machine_of(checked(certificate)[0])
    if machine is None:
        raise InputError("certificate: it proves that the attractor is connected, and has no classes")
    return machine
