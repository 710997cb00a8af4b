"""Times proofs for large plants beside SciPy's analysis of them. Run: python tests/benchmarks/large_plants.py

Each measurement has a process of its own, so that peak memory is its own too. docs/benchmark.md has the method.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from compare import peak_megabytes

from exactbisim.api.outcome import Task

sys.path.insert(0, str(Path(__file__).parents[1]))

PLANTS = {"heat": 1, "chain": 2}  # with their sampling times
SIZES = (30, 100, 300, 500)


def system_of(name, n):
    import plants

    return getattr(plants, name)(n, PLANTS[name])


def run_floats(name, n, path):
    from scipy import linalg

    A, times = np.array(system_of(name, n).A, float), []
    for _ in range(3):
        start = time.process_time()
        linalg.expm(A * PLANTS[name])
        linalg.eig(A)
        linalg.solve_continuous_lyapunov(A.T, -np.eye(n))
        times.append(time.process_time() - start)
    return {"seconds": statistics.median(times), "megabytes": peak_megabytes()}


def run_proof(name, n, path):
    from exactbisim.api.routes.few_modes import FewModes
    from exactbisim.budget import Budget

    search = {}

    def note_the_end_of_the_search(words):
        if not search and words == "checking the certificate":
            search.update(seconds=time.process_time() - start, megabytes=peak_megabytes())

    FewModes.take(Task(system_of(name, 10)), Budget(None))  # for the imports
    system, start = system_of(name, n), time.process_time()
    result = FewModes.take(Task(system), Budget(None, note_the_end_of_the_search))
    seconds = time.process_time() - start
    assert result.count == 2
    result.save(path)
    return {"seconds": seconds, "megabytes": peak_megabytes(), "search": search}


def run_check(name, n, path):
    from exactbisim.certificate.record import accept

    start = time.process_time()
    accept(json.loads(Path(path).read_text(encoding="utf-8")))
    return {"seconds": time.process_time() - start, "megabytes": peak_megabytes()}


RUNS = {"floats": run_floats, "proof": run_proof, "check": run_check}


def measure(*arguments):
    command = [sys.executable, __file__, "--child", json.dumps(arguments)]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.run(command, env=one_thread, text=True, stdout=subprocess.PIPE, check=True).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--child", help=argparse.SUPPRESS)
    if child := parser.parse_args().child:
        run, *arguments = json.loads(child)
        print(json.dumps(RUNS[run](*arguments)))
        return
    print("| plant | states | search | MB | check | MB | whole proof | MB | SciPy | MB | ratio | file |")
    print("|---" * 12 + "|")
    growth = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        for name in PLANTS:
            seconds = []
            for n in SIZES:
                floats, proof, check = (measure(run, name, n, str(path)) for run in RUNS)
                cells = [
                    f"{x['seconds']:.2g} s | {x['megabytes']:.0f}" for x in (proof["search"], check, proof, floats)
                ]
                ratio, size = proof["seconds"] / floats["seconds"], path.stat().st_size / 2**20
                print(f"| {name} | {n} | {' | '.join(cells)} | {ratio:.0f} | {size:.2g} MB |", flush=True)
                seconds.append(proof["seconds"])
            growth.append(f"{math.log(seconds[-1] / seconds[1], SIZES[-1] / SIZES[1]):.1f} for the {name}")
    print(f"\nFrom {SIZES[1]} to {SIZES[-1]} states the whole proof grows as n to the power {' and '.join(growth)}.")


if __name__ == "__main__":
    main()
