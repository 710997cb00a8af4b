"""From a file to the statement that it proves."""

import json
import sys
from collections.abc import Callable
from typing import Any

from .bisimulation import check_bisimulation
from .connection import check_connected
from .polyhedra import check_polyhedra
from .reading import METER, Meter, Rejected, fields, reject, require
from .system import System

MAX_BYTES = 2**28
CLAIMS = {"bisimulation": check_bisimulation, "connected": check_connected, "polyhedra": check_polyhedra}
VERSION_2 = {"system": {"continuous", "algebraic"}, "claim": {"reduction"}, "proof": {"decay", "volumes", "filters"}}
VERSION_3 = {"system": {"parts"}, "proof": {"boxes"}}


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "format", "file", "an object repeats a key")
    return dict(pairs)


def read_certificate(path: str) -> Any:
    with open(path, "rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    require(len(data) <= MAX_BYTES, "limit", "file", f"more than {MAX_BYTES} bytes")
    try:
        return json.loads(data, object_pairs_hook=unique_keys)
    except (ValueError, RecursionError) as error:
        reject("format", "file", f"it is no certificate (not JSON), or is cut short: {error}")


def check_certificate(certificate: Any, tick: Callable[[], None] = lambda: None) -> str:
    """Return the statement proved, or raise Rejected."""
    METER.set(Meter(tick))
    record = fields(certificate, "certificate", "format version system claim proof")
    require(record["format"] == "exactbisim-certificate", "format", "format", "this is no exactbisim certificate")
    version = record["version"]
    require(type(version) is int and version in (1, 2, 3), "format", "version", "this checker reads versions 1 to 3")
    least = 1
    for number, added in ((2, VERSION_2), (3, VERSION_3)):
        if any(isinstance(record[part], dict) and keys & record[part].keys() for part, keys in added.items()):
            least = number
    require(version == least, "format", "version", f"its keys are those of version {least}")
    kind = record["claim"].get("kind") if isinstance(record["claim"], dict) else None
    if not isinstance(kind, str) or kind not in CLAIMS:
        reject("format", "claim.kind", f"expected one of {', '.join(CLAIMS)}")
    system = System(record["system"])
    statement = CLAIMS[kind](system, record["claim"], record["proof"])
    return f"For {system.subject()} (states: {system.plant.n}, inputs: {system.plant.q}): {statement}"


def run_checker(arguments: list[str]) -> int:
    """Exit 0: accepted. 1: rejected. 2: no file, or past a limit. 70: the checker itself failed."""
    if len(arguments) != 1:
        print("usage: python3 -I -S CHECKER.py CERTIFICATE.json", file=sys.stderr)
        return 2
    try:
        certificate = read_certificate(arguments[0])
        print("ACCEPTED.", check_certificate(certificate))
    except Rejected as error:
        print("REJECTED by rule '{}' at {}: {}".format(*error.args))
        return 2 if error.args[0] == "limit" else 1
    except OSError as error:
        print(f"cannot read the certificate: {error}", file=sys.stderr)
        return 2
    except Exception as error:
        print(f"internal error, which is no answer: {error!a}", file=sys.stderr)
        return 70
    if "source" in certificate["system"]:
        print("Not checked here: that these numbers enclose system.source (`exactbisim check` does that).")
    return 0
