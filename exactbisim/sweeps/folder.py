"""A sweep's folder: claiming it, finding what earlier runs finished, and adding to it.

A point counts as finished only if its journal line passes its check and its certificate has the line's SHA-256. So
nothing here waits for the disk: what a crash or a power cut tears is found out, and done again.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from exactbisim.certificate.record import dumps
from exactbisim.errors import InputError, InvalidCertificate
from exactbisim.files import write_atomically
from exactbisim.model.entries import counted
from exactbisim.model.limits import MAX_BINARY_BYTES, quoted
from exactbisim.readers.text import read_bytes
from exactbisim.sweeps import journal, lock, manifest
from exactbisim.sweeps.grid import Axis, Point, exact_text, point_of, point_record
from exactbisim.sweeps.journal import JournalLine
from exactbisim.sweeps.plan import Plan
from exactbisim.sweeps.results import PointResult, WorkerReply

JOURNAL = "journal.jsonl"
CERTIFICATES = "certificates"
_SCRATCH = ".exactbisim-*.tmp"  # as `write_atomically` names its own
_NOBODYS_WORK = (lock.NAME, _SCRATCH, ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", ".gitignore")
PARTS = "parts.json"  # those that make up a finished cover


def certificate_name(axes: tuple[Axis, ...], point: Point) -> str:
    """Relative to the folder. A part is named after its ends, and a point's indices are padded so that they sort."""
    if not axes[0].count:
        name = ",".join("_".join(map(exact_text, side)) for side in point)
        is_plain = len(name) <= 100 and "/" not in name
        return f"{CERTIFICATES}/{name if is_plain else journal.digest(point_record(point))[:16]}.json"
    indices = (str(index).zfill(len(str(axis.count - 1))) for axis, index in zip(axes, point))
    return f"{CERTIFICATES}/{'-'.join(indices)}.json"


def read_journal(place: Path, seal: str) -> tuple[dict[Point, JournalLine], int]:
    """The last line of each point, and the number of damaged lines."""
    data = (place / JOURNAL).read_bytes() if (place / JOURNAL).exists() else b""
    rows = data.decode(json.detect_encoding(data), errors="replace").splitlines()
    lines = [journal.parsed(row, seal) for row in rows if row.strip()]
    return {line.result.point: line for line in lines if line}, lines.count(None)


def write_parts(place: Path, parts: Sequence[Point]) -> None:
    write_atomically(place / PARTS, "[\n" + ",\n".join(json.dumps(point_record(part)) for part in parts) + "\n]\n")


def read_parts(place: Path, axes: int) -> list[Point]:
    if not (place / PARTS).exists():
        raise InvalidCertificate("part", PARTS, "it is missing; if the sweep was stopped, repeat its command")
    try:
        parts = list(map(point_of, json.loads(read_bytes(place / PARTS, MAX_BINARY_BYTES))))
        if all(len(part) == axes and all(len(side) == 2 for side in part) for part in parts):
            return parts
    except (ValueError, TypeError, ZeroDivisionError, RecursionError):
        pass
    raise InvalidCertificate("format", PARTS, "expected a list of parts, each with two ends for each parameter")


class Folder:
    """A folder that is locked, and known to be this plan's."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path, self._axes, self._seal = path, plan.axes, journal.digest(manifest.manifest_of(plan))
        self._lines: dict[Point, JournalLine] = {}
        self._stream: BinaryIO | None = None

    def __len__(self) -> int:
        return len(self._lines)

    def result(self, point: Point) -> PointResult | None:
        return line.result if (line := self._lines.get(point)) else None

    def _is_intact(self, line: JournalLine) -> bool:
        if line.sha256 is None:
            return True
        try:
            data = (self.path / certificate_name(self._axes, line.result.point)).read_bytes()
        except FileNotFoundError:
            return False
        return hashlib.sha256(data).hexdigest() == line.sha256

    def recover(self, note: Callable[[str], None]) -> None:
        (self.path / CERTIFICATES).mkdir(exist_ok=True)
        for scratch in self.path.glob(_SCRATCH):
            scratch.unlink()
        latest, damaged = read_journal(self.path, self._seal)
        self._lines = {point: line for point, line in latest.items() if self._is_intact(line)}
        if damaged:
            note(f"note: {self.path / JOURNAL}: left out {counted(damaged, 'damaged line')}")
        if lost := len(latest) - len(self._lines):
            note(f"note: {self.path}: {counted(lost, 'certificate')} missing or changed, to be made again")
        self.tidy()  # or the next line would be joined to a torn one

    def add(self, reply: WorkerReply) -> None:
        result, certificate = reply.result, reply.certificate
        old, path = self._lines.get(result.point), self.path / certificate_name(self._axes, result.point)
        if old and (old.result.classes or 0) > (result.classes or 0):  # a second try must not lose what was proved
            line = JournalLine(replace(old.result, timeout=result.timeout or old.result.timeout), old.sha256)
        elif certificate is None:
            path.unlink(missing_ok=True)
            line = JournalLine(result, None)
        else:
            scratch = self.path / _SCRATCH.replace("*", "certificate")
            scratch.write_bytes(certificate)
            os.replace(scratch, path)
            line = JournalLine(result, hashlib.sha256(certificate).hexdigest())
        self._stream = self._stream or open(self.path / JOURNAL, "ab")  # noqa: SIM115
        self._stream.write(journal.written(line, self._seal))
        self._stream.flush()
        self._lines[result.point] = line

    def tidy(self) -> None:
        """Rewrite the journal in the grid's order, so that it does not show how the work was shared out."""
        self.close()
        lines = (journal.written(self._lines[point], self._seal) for point in sorted(self._lines))
        write_atomically(self.path / JOURNAL, b"".join(lines))

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            stream.close()


def _is_new(path: Path, plan: Plan) -> bool:
    """False if the folder is this plan's. Any other folder that holds something is refused."""
    names = sorted(item.name for item in path.iterdir() if not any(map(item.match, _NOBODYS_WORK)))
    if manifest.NAME in names:
        manifest.confirm(path, manifest.manifest_of(plan))
    elif names:
        raise InputError(
            f"{path}: it holds {quoted(names[0])} but no {manifest.NAME}, so it is not a sweep's; "
            "choose a new or empty folder"
        )
    return not names


@contextmanager
def opened(place: str, plan: Plan, note: Callable[[str], None]) -> Iterator[Folder]:
    path = Path(place)
    try:
        if not place or (path.exists() and not path.is_dir()):
            raise InputError(f"{place!r}: cannot write: expected the name of a folder")
        path.mkdir(parents=True, exist_ok=True)
        _is_new(path, plan)  # before the lock too, whose file must not be left in someone else's folder
        with lock.locked(path, note):
            if _is_new(path, plan):
                write_atomically(path / manifest.NAME, dumps(manifest.manifest_of(plan)))
            folder = Folder(path, plan)
            try:
                folder.recover(note)
                yield folder
            finally:
                folder.close()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{error.filename or place}: cannot write: {error.strerror or error}") from None
