"""What every export starts from: a certificate that the checker has accepted, and the hash of its file."""

import hashlib
import tempfile
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from exactbisim.api.check import machine_of, opened
from exactbisim.certificate.record import Record
from exactbisim.checker.main import MAX_BYTES
from exactbisim.errors import InputError
from exactbisim.machine.base import Machine

MAX_NAME = 200


@dataclass(frozen=True)
class Source:
    record: Record
    sha256: str

    @property
    def name(self) -> str:
        return printable(self.record["system"].get("name", ""))

    def machine(self) -> Machine:
        machine = machine_of(self.record)
        if machine is None:
            raise InputError("it proves that the attractor is connected, so it has no classes and no machine")
        return machine


def open_source(path: str) -> Source:
    """The file is read once and a copy is checked, so the hash is of the very bytes accepted, also from a pipe."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from None
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "certificate.json")
        copy.write_bytes(data)
        return Source(opened(copy)[0], hashlib.sha256(data).hexdigest())


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def printable(words: str) -> str:
    """A user's text on one line, without the characters that UTF-8 or XML cannot hold, and cut if it is very long."""
    line = " ".join(words.split())
    line = line if len(line) <= MAX_NAME else line[:MAX_NAME] + "…"
    return "".join(code_point(c) if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in line)
