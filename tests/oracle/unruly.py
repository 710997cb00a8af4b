"""A program that looks its answers up and misbehaves as told: unruly.py CASES LOG MANNER [ID]."""

import json
import os
import signal
import subprocess
import sys
import time

path, log, manner, *only = sys.argv[1:]
with open(path) as lines:
    expected = {case["id"]: case["expected"] for case in map(json.loads, lines)}


def record(process):
    with open(log, "a") as stream:
        print(process, file=stream)


def spawn():
    record(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]).pid)


record(os.getpid())
held = []
for served, line in enumerate(sys.stdin.readlines() if manner == "reads all" else sys.stdin):
    name = json.loads(line)["id"]
    values = dict(expected[name])
    answer = {"id": name, **values.pop("partitions")[0], **values}
    match manner if name in (only or [name]) else None:
        case "raises":
            raise RuntimeError("out of \x1b[31mcheese\x00 <&>")
        case "is killed":
            os.kill(os.getpid(), signal.SIGKILL)
        case "exits quietly":
            sys.exit(0)
        case "leaves a child":
            spawn()
            sys.exit(4)
        case "wears out" if served == 2:
            sys.exit(5)
        case "hangs":
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            spawn()
            time.sleep(60)
        case "babbles":
            os.write(1, b"\xff\xfe\x00 ]]> \x07\n")
        case "floods" | "floods lines" | "floods blanks" | "floods stderr":
            chunk = {"floods lines": b"{}\n", "floods blanks": b"\n"}.get(manner, b"x") * 10_000
            while True:
                os.write(2 if manner == "floods stderr" else 1, chunk)
        case "answers another":
            answer["id"] = "other"
        case "skips":
            answer = {"id": name, "skip": "not today"}
        case "makes excuses":
            answer = {"id": name, "skip": f"not {name}"}
        case "misspells":
            answer["raduis"] = answer.pop("radius")
    text = json.dumps(answer)
    if manner == "writes as Windows":
        os.write(1, f"\ufeff{text}\r\n\r\n".encode())
    elif manner == "never flushes":
        held.append(text)
    else:
        print(text, end="" if manner == "answers once" else "\n", flush=True)
    if manner == "answers once":
        break
print(*held, sep="\n")
