"""The bytes of a file, within a limit, and its text in whatever encoding it was saved."""

import codecs
import json
import os
import re
import sys
from collections import Counter
from typing import TypeAlias

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_LINES, MAX_PARAMETERS, MAX_TEXT_BYTES, at_most

Path: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STAND_INS = (  # what a clone or a download leaves in a file's place
    (rb"version https://git-lfs\.", "it is a Git LFS pointer, not the file itself: fetch that with git lfs pull"),
    (rb"[./]*(git)?/annex/objects/", "it is a git-annex pointer, not the file itself: fetch that with git annex get"),
    (rb"\s*<(!doctype )?html", "it is a web page, not the file itself: download the raw file"),
)
# Byte by byte, so that one stray byte does not spoil the ± of a file that is otherwise UTF-8.
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}


class TextLimits:
    """Counts a file, and those that it calls, before they are parsed, which for one past a limit would take seconds."""

    def __init__(self) -> None:
        self._counts = Counter[str]()

    def count(self, text: str) -> None:
        place = "with the files read before, it" if self._counts else "it"
        for count, limit, things in (
            (text.count("\n"), MAX_LINES, "lines"),
            (text.count(","), MAX_LINES, "commas"),
            (text.count("="), 10 * MAX_PARAMETERS, "keys or = signs"),
            (len(text), MAX_TEXT_BYTES, "characters"),
        ):
            self._counts[things] += count
            at_most(self._counts[things], limit, things, place)


def read_bytes(path: Path, limit: int) -> bytes:
    """The path "-" is standard input."""
    data: bytes | None
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limit + 1)
        else:
            with open(path, "rb") as stream:
                data = None if os.fstat(stream.fileno()).st_size > limit else stream.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{os.fspath(path)}: cannot read: {getattr(error, 'strerror', None) or error}") from None
    if data is None or len(data) > limit:
        raise InputError(f"{os.fspath(path)}: the file is too large: the limit is {limit // 2**20} MiB")
    for start, cause in _STAND_INS:
        if re.match(start, data[:100], re.I):
            raise InputError(f"{os.fspath(path)}: {cause}")
    return data


def decoded(data: bytes) -> tuple[str, bool]:
    """The text in UTF-8, -16, -32 or else Windows-1252, with bare newlines; and whether the last was assumed."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding, assumed = marked or json.detect_encoding(data), False  # which tells wide encodings by their zero bytes
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if marked or encoding != "utf-8":
            raise InputError(f"the file is cut short, or is not text in {encoding.upper()}") from None
        text, assumed = data.decode("utf-8", errors="surrogateescape").translate(_LEGACY), True
    if "\0" in text:
        raise InputError("this is not a text file")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a"), assumed
