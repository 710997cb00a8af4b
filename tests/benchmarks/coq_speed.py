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
from scipy.linalg import expm

import exactbisim as eb
from exactbisim.exports.coq.document import text_and_seconds
from exactbisim.exports.exporting import source_of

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


def heat(states):
    return np.eye(states, k=-1) - 2 * np.eye(states) + np.eye(states, k=1), np.eye(states, 1)


def held(A, B, dt, U=(0, 1), **more):
    return eb.certify(eb.System(A, B, U=list(U), time="continuous", dt=dt, **more))


def sampled_in_floats(states):
    """Dense, with 17 digits in each entry."""
    step = expm(np.block([list(heat(states)), [np.zeros((1, states + 1))]]))[:states]
    return eb.certify(eb.System(step[:, :states], step[:, states:], U=[0, 1]))


def generated():
    yield "the paper's Example 4", PROOFS / "example4-sharp.json", EXAMPLE_TARGET
    yield "five boxes for it, from `verify`", PROOFS / "classes/example4-boxes.cert.json", EXAMPLE_TARGET
    room = held([["-1/1200", "1/2400"], ["1/9000", "-1/6000"]], [["1/60"], [0]], 3600)
    yield "the README's room", room, EXAMPLE_TARGET
    converter = held([[-50, -500], [10000, "-10000/6"]], [[24000], [0]], "0.001", U=(-1, 0, 1))
    yield "the tutorial's converter", converter, EXAMPLE_TARGET
    spring = held([[0, 1], ["-k", "-c"]], [[0], [1]], "0.57", parameters={"k": "40 +/- 15%", "c": "4 +/- 15%"})
    yield "a mass on a spring, with two tolerances of 15%", spring, CASE_TARGET
    for shape in [(3, 64, 0.1), (20, 16, 0.8)]:
        yield "{} states, {} inputs, ρ = {}".format(*shape), dense(*shape), CASE_TARGET
    for states, proof in [(10, "on the whole state"), (20, "on the whole state"), (100, "by a reduced model")]:
        yield f"the rod of {states} states, {proof}", held(*heat(states), 1), CASE_TARGET
    yield "the rod of 100 states, given as sampled floats", sampled_in_floats(100), CASE_TARGET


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
    print("| system | CPU time of coqc | estimate |\n|---|---|---|")
    late = False
    for name, certificate, target in listed(sys.argv[1]) if sys.argv[1:] else generated():
        seconds = seconds_in_coq(certificate)
        late |= seconds > target
        print(f"| {name} | {seconds:.0f} s | {text_and_seconds(source_of(certificate))[1]:.0f} s |", flush=True)
    return int(late)


if __name__ == "__main__":
    sys.exit(main())
