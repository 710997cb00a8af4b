"""How long coqc takes on exported files, the library included. Unix only.

    python tests/benchmarks/coq_speed.py [CASES.jsonl]

Without an argument it takes the paper's Example 4 and a few generated systems. A file of cases has one JSON object a
line, with a `name` and the keys of a system under `system`; those that are separated are measured. The exit code is 1
if Coq rejects a file, or if a time is past its target.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import exactbisim as eb

PROOFS = Path(__file__).parents[2] / "proofs"
EXAMPLE_TARGET, CASE_TARGET = 60, 300  # seconds


def dense(states, inputs, radius):
    """The first seeded draw that is separated: normal entries with three decimals, and A scaled to this radius."""
    draw = random.Random(0)
    while True:
        A, U = (np.array([[draw.gauss(0, 1) for _ in range(states)] for _ in range(rows)]) for rows in (states, inputs))
        A *= radius / max(abs(np.linalg.eigvals(A)))
        result = eb.certify(eb.System(A=A.round(3).tolist(), U=U.round(3).tolist()), timeout=20)
        if result.verdict == "separated":
            return result


def rod(states):
    """Heat along a rod whose rings are of two metals, in discrete time, heated at one end or not."""
    A = [[(0.3 + i % 2 / 10 if i == j else 0.25 * (abs(i - j) == 1)) for j in range(states)] for i in range(states)]
    return eb.certify(eb.System(A=A, B=[[int(i == 0)] for i in range(states)], U=[0, 1]))


def generated():
    yield "Example 4", PROOFS / "example4-sharp.json", EXAMPLE_TARGET
    yield "Example 4, the paper's 25 classes", PROOFS / "example4-25.json", EXAMPLE_TARGET
    for shape in [(3, 64, 0.1), (10, 2, 0.9), (20, 16, 0.8)]:
        yield "{} states, {} inputs, ρ = {}".format(*shape), dense(*shape), CASE_TARGET
    yield "a rod of 64 states", rod(64), CASE_TARGET


def listed(path):
    for case in map(json.loads, Path(path).read_text("utf-8").splitlines()):
        if (result := eb.certify(eb.System(**case["system"]))).verdict == "separated":
            yield case["name"], result, CASE_TARGET


def seconds_in_coq(certificate):
    with tempfile.TemporaryDirectory() as folder:
        eb.export(certificate, "coq", Path(folder, "Plant.v"))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(["coqc", "Plant.v"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    print("| system | CPU time of coqc |\n|---|---|")
    late = False
    for name, certificate, target in listed(sys.argv[1]) if sys.argv[1:] else generated():
        seconds = seconds_in_coq(certificate)
        late |= seconds > target
        print(f"| {name} | {seconds:.0f} s |", flush=True)
    return int(late)


if __name__ == "__main__":
    sys.exit(main())
