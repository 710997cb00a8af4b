"""A certificate as a whole: its bytes, and its passage through the checker."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from exactbisim.checker.main import MAX_BYTES, check_certificate, read_certificate
from exactbisim.checker.reading import Rejected
from exactbisim.errors import InputError, InvalidCertificate

Record = dict[str, Any]
WIDTH = 100
IS_A_SYSTEM = "this seems to be a system, and no certificate; `exactbisim certify SYSTEM -o CERT` writes one for it"


def accept(record: object, tick: Callable[[], None] = lambda: None) -> str:
    """The statement that the checker finds proved."""
    if isinstance(record, dict) and "verdict" in record:
        raise InvalidCertificate("format", "certificate", "this is a summary; the certificate is what -o writes")
    if isinstance(record, dict) and "A" in record and "claim" not in record:
        raise InvalidCertificate("format", "certificate", IS_A_SYSTEM)
    try:
        return check_certificate(record, tick)
    except Rejected as error:
        raise InvalidCertificate(*error.args) from None


def read(path: str | os.PathLike[str]) -> Any:
    """The JSON in a file, not yet checked."""
    try:
        return read_certificate(os.fspath(path))
    except Rejected as error:
        raise InvalidCertificate(*error.args) from None
    except OSError as error:
        raise _unreadable(path, error) from None


def read_with_hash(path: str | os.PathLike[str]) -> tuple[Any, str]:
    """The same, with the SHA-256 of the very bytes that were parsed. The file is read once, as it may be a pipe."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise _unreadable(path, error) from None
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "certificate.json")
        copy.write_bytes(data)
        return read(copy), hashlib.sha256(data).hexdigest()


def _unreadable(path: str | os.PathLike[str], error: OSError) -> InputError:
    return InputError(f"{os.fspath(path)}: cannot read: {error.strerror or error}")


def _layout(value: Any, indent: str) -> str:
    """What fits on a line goes on one. A long list of numbers or of short lists fills its lines."""
    flat = json.dumps(value)
    if len(indent) + len(flat) <= WIDTH or not isinstance(value, dict | list):
        return flat
    inner = indent + " "
    if isinstance(value, dict):
        lines = [f"{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return f"{{\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}}}"
    lines = []
    for item in value:
        written = str(item) if type(item) is int else _layout(item, inner)
        if lines and len(inner) + len(lines[-1]) + len(written) + 2 <= WIDTH:
            lines[-1] += f", {written}"
        else:
            lines.append(written)
    return f"[\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}]"


def dumps(record: Record) -> str:
    """The text of a certificate file. Equal records with their keys in one order give equal bytes."""
    return _layout(record, "") + "\n"
