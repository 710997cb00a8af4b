"""The lines of a sweep's journal: one for each finished point."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from exactbisim.model.numbers import text
from exactbisim.sweeps.grid import point_of, point_record
from exactbisim.sweeps.results import CERTIFIED, VERDICTS, PointResult


@dataclass(frozen=True, slots=True)
class JournalLine:
    result: PointResult
    sha256: str | None  # of the certificate's file


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def written(line: JournalLine, seal: str) -> bytes:
    """`seal` stands for the sweep, so a line that was changed, or that is another sweep's, fails its check."""
    result = line.result
    record = {
        "point": point_record(result.point),
        "verdict": result.verdict,
        "classes": None if result.classes is None else text(result.classes),
        "note": result.note,
        "timeout": None if result.timeout is None else repr(float(result.timeout)),
        "sha256": line.sha256,
    }
    return json.dumps(record | {"check": digest([seal, record])[:16]}).encode() + b"\n"


def parsed(words: str, seal: str) -> JournalLine | None:
    """None for a line that is not as it was written."""
    try:
        record = json.loads(words)
        if record.pop("check") != digest([seal, record])[:16]:
            return None
        verdict, classes, timeout, sha256 = (record[key] for key in ("verdict", "classes", "timeout", "sha256"))
        if verdict not in VERDICTS or (verdict in CERTIFIED) != (sha256 is not None):
            return None
        point = point_of(record["point"])
        return JournalLine(
            PointResult(point, verdict, classes and int(classes), record["note"], timeout and float(timeout)), sha256
        )
    except (ValueError, TypeError, KeyError, AttributeError, ZeroDivisionError, RecursionError):
        return None
