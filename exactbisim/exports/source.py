"""What every export starts from, which is an accepted certificate with the hash of its file, and what it ends in."""

import unicodedata
from dataclasses import dataclass

from exactbisim.certificate.types import Certificate
from exactbisim.errors import InputError
from exactbisim.machine.base import Machine
from exactbisim.machine.build import machine_of

MAX_NAME = 200


@dataclass(frozen=True)
class ExportSource:
    certificate: Certificate
    sha256: str

    @property
    def name(self) -> str:
        return printable(self.certificate.name)

    def machine(self) -> Machine:
        machine = machine_of(self.certificate)
        if machine is None:
            raise InputError("it proves that the attractor is connected, so it has no classes and no machine")
        return machine


@dataclass(frozen=True)
class Exported:
    """The text of an export, and what its user should know about it."""

    text: str
    notes: tuple[str, ...] = ()


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def printable(words: str) -> str:
    """A user's text on one line, without the characters that UTF-8 or XML cannot hold, and cut if it is very long."""
    line = " ".join(words.split())
    line = line if len(line) <= MAX_NAME else line[:MAX_NAME] + "…"
    return "".join(code_point(c) if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in line)
