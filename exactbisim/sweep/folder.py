"""A sweep's folder: claiming it, finding what earlier runs finished, and adding to it.

A point counts as finished only if its journal line passes its check and its certificate has the line's SHA-256. So
nothing here waits for the disk: what a crash or a power cut tears is found out, and done again.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from exactbisim.certificate.record import dumps
from exactbisim.errors import InputError
from exactbisim.files import write_atomically
from exactbisim.model.entries import counted
from exactbisim.model.limits import quoted
from exactbisim.sweep import journal, lock, manifest
from exactbisim.sweep.grid import Axis, Point
from exactbisim.sweep.journal import JournalLine
from exactbisim.sweep.plan import Plan
from exactbisim.sweep.results import PointResult, WorkerReply

JOURNAL = "journal.jsonl"
CERTIFICATES = "certificates"
_SCRATCH = ".exactbisim-*.tmp"  # as `write_atomically` names its own
_NOBODYS_WORK = (lock.NAME, _SCRATCH, ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", ".gitignore")


def certificate_name(axes: tuple[Axis, ...], point: Point) -> str:
    """Relative to the folder. Padded, so that the files sort in the grid's order."""
    indices = (str(index).zfill(len(str(axis.count - 1))) for axis, index in zip(axes, point))
    return f"{CERTIFICATES}/{'-'.join(indices)}.json"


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
        path = self.path / JOURNAL
        data = path.read_bytes() if path.exists() else b""
        rows = data.decode(json.detect_encoding(data), errors="replace").splitlines()
        lines = [journal.parsed(row, self._seal) for row in rows if row.strip()]
        latest = {line.result.point: line for line in lines if line}
        self._lines = {point: line for point, line in latest.items() if self._is_intact(line)}
        if damaged := sum(line is None for line in lines):
            note(f"note: {path}: left out {counted(damaged, 'damaged line')}")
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
